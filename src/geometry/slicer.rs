//! A shape in floating point, as its *slices*: the intervals that it cuts from each vertical line of a square view.

use std::cmp::Ordering;

use super::chain::Chain;
use super::height::{Height, Resolution};
use super::level_set::LevelSet;
use super::tangents::vertical_tangents;
use crate::algebra::roots::float::{horner, sign_changes};
use crate::algebra::{Bivariate, Grid, Polynomial, Univariate, graded};
use crate::control::{Control, Result};
use crate::number::{Number, Ring};
use crate::shape::loops::RationalArc;
use crate::shape::path::Segment;
use crate::shape::polygon::{made_exact, sides, square};
use crate::shape::{Operation, Point, Region, Shape};

/// The square that a slicer sees as [-1, 1]^2.
#[derive(Debug, Clone)]
pub struct View {
    pub centre: Point,
    pub half_width: Number,
}

impl View {
    pub fn centred(half_width: &Number) -> Self {
        Self {
            centre: [0.into(), 0.into()],
            half_width: half_width.float_made_exact(),
        }
    }
}

/// Values on a square lattice.
pub struct Interpolant {
    pub values: Grid<f64>,
    pub spacing: f64,
    /// Both coordinates of the lattice's middle.
    pub middle: f64,
}

impl Interpolant {
    /// The coordinate at an index among `count`.
    fn place(&self, count: usize, index: f64) -> f64 {
        (index - 0.5 * (count - 1) as f64) * self.spacing + self.middle
    }
}

/// A shape in the form that gives its slices.
pub enum Slicer {
    /// A polynomial that is given in doubles. Row j holds the coefficients in x of y^j.
    Doubles(Vec<Vec<f64>>),
    Inequality(LevelSet),
    Outline(Chain),
    Combination(Operation, Box<[Slicer; 2]>),
    /// Where the bilinear interpolant of a grid is positive.
    Interpolated(Interpolant),
}

impl Slicer {
    pub fn new(shape: &Shape, view: &View, control: &Control) -> Result<Self> {
        shape.check_no_symbols()?;
        let part = |shape| Self::new(shape, view, control);
        let polygon = |vertices: &[Point]| {
            let side = |(a, b): (&Point, &Point)| {
                let [x, y] = [0, 1].map(|axis| {
                    Univariate::new(vec![
                        (&a[axis] + &b[axis]).over(2),
                        (&b[axis] - &a[axis]).over(2),
                    ])
                });
                RationalArc {
                    x,
                    y,
                    w: Univariate::from_int(1),
                }
            };
            let exact: Vec<Point> = made_exact(vertices);
            Self::outline(sides(&exact).map(side).collect(), view)
        };
        Ok(match shape.region() {
            Region::Inequality(polynomial) => Self::inequality(polynomial, view, control)?,
            Region::Polygon(vertices) => polygon(vertices),
            Region::Loop(path) => Self::outline(path.map(Number::float_made_exact).arcs(), view),
            Region::Path(path) => Self::outline(path.segments().map(Segment::arc).collect(), view),
            Region::Combination(operation, a, b) => {
                Self::Combination(*operation, Box::new([part(a)?, part(b)?]))
            }
            Region::Clip(inner, half_width) => {
                let frame = polygon(&square(half_width));
                Self::Combination(Operation::Intersection, Box::new([part(inner)?, frame]))
            }
        })
    }

    fn inequality(polynomial: &Polynomial, view: &View, control: &Control) -> Result<Self> {
        let mut polynomial = polynomial.map(Number::float_made_exact);
        let terms: Option<Vec<_>> = polynomial
            .plane_terms()
            .map(|(i, j, c)| Some((i, j, c.to_gmp()?)))
            .collect();
        if let Some(terms) = terms {
            // A repeated factor would blur its curve to the square or cube root of the rounding.
            polynomial = Bivariate::from_terms(&terms)
                .odd_part(control)?
                .to_polynomial();
        }
        if view
            .centre
            .iter()
            .any(|coordinate| !coordinate.is_plain_zero())
        {
            polynomial = polynomial.shift(&view.centre[0], &view.centre[1], control)?;
        }
        Ok(if polynomial.is_zero() {
            Self::from_coefficients(&[-1.0])
        } else {
            Self::Inequality(LevelSet::new(polynomial, &view.half_width))
        })
    }

    /// From coefficients in graded order, already in the view's coordinates.
    pub fn from_coefficients(coefficients: &[f64]) -> Self {
        let degree = graded::degree_for(coefficients.len());
        Self::Doubles(
            (0..=degree)
                .map(|j| {
                    (0..=degree - j)
                        .map(|i| coefficients[graded::index(i, j)])
                        .collect()
                })
                .collect(),
        )
    }

    fn outline(arcs: Vec<RationalArc<Number>>, view: &View) -> Self {
        Self::Outline(Chain::new(&arcs, &view.centre, &view.half_width))
    }

    /// The ends of the inside intervals at `x`, in increasing order and within [-1, 1].
    pub fn slice(&self, x: f64) -> Vec<f64> {
        let ends = self.heights(x, &Resolution::any());
        ends.iter().map(|end| end.high).collect()
    }

    /// As `slice`, to a given resolution.
    pub(super) fn heights(&self, x: f64, resolution: &Resolution) -> Vec<Height> {
        let mut ends = match self {
            Self::Doubles(rows) => {
                let fibre: Vec<f64> = rows.iter().map(|row| horner(row, x)).collect();
                let mut ends = Vec::from_iter((horner(&fibre, -1.0) < 0.0).then_some(-1.0));
                sign_changes(&fibre, &mut ends);
                ends.into_iter().map(Height::from).collect()
            }
            Self::Inequality(set) => set.heights(x, resolution),
            Self::Outline(chain) => chain.heights(x, resolution),
            Self::Combination(operation, parts) => {
                let [first, second] = parts.each_ref().map(|part| part.heights(x, resolution));
                combine(&first, &second, |a, b| operation.apply(a, b))
            }
            Self::Interpolated(interpolant) => {
                let ends = interpolated_slice(interpolant, x);
                ends.into_iter().map(Height::from).collect()
            }
        };
        ends.extend((ends.len() % 2 == 1).then_some(Height::from(1.0)));
        ends
    }

    /// The inequalities, outlines and grids that it is combined from.
    pub(super) fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Combination(_, parts) => parts.iter().flat_map(Self::parts).collect(),
            Self::Doubles(_) | Self::Inequality(_) | Self::Outline(_) | Self::Interpolated(_) => {
                vec![self]
            }
        }
    }

    /// As `breakpoints`, at more cost: with sharp bends, and exactly where doubles cannot tell.
    pub(super) fn fine_breakpoints(&self, found: &mut Vec<f64>, control: &Control) -> Result<()> {
        for part in self.parts() {
            control.check()?;
            match part {
                Self::Inequality(set) => set.breakpoints(found, control)?,
                Self::Outline(chain) => found.extend(chain.turning_points().chain(chain.exits())),
                Self::Doubles(_) | Self::Combination(..) | Self::Interpolated(_) => {
                    part.breakpoints(found)
                }
            }
        }
        Ok(())
    }

    /// Appends the x at which a part's slices change in number or jump. Between them no component
    /// can hide from a quadrature rule.
    pub fn breakpoints(&self, found: &mut Vec<f64>) {
        match self {
            Self::Doubles(rows) | Self::Inequality(LevelSet { rows, .. }) => {
                for side in [-1.0, 1.0] {
                    let along: Univariate<f64> =
                        rows.iter().rev().fold(Univariate::from_int(0), |sum, row| {
                            sum.scaled(&side).plus(&Univariate::new(row.clone()))
                        });
                    sign_changes(along.coefficients(), found);
                }
                vertical_tangents(rows, found);
            }
            Self::Outline(chain) => found.extend(chain.turning_points()),
            Self::Combination(_, parts) => parts.iter().for_each(|part| part.breakpoints(found)),
            Self::Interpolated(interpolant) => {
                let count = interpolant.values.columns();
                found.extend((0..count).map(|column| interpolant.place(count, column as f64)));
            }
        }
    }

    /// The sorted breakpoints of all the slicers, from -1 to 1.
    pub fn strips(slicers: &[&Self]) -> Vec<f64> {
        let mut points = Vec::new();
        slicers
            .iter()
            .for_each(|slicer| slicer.breakpoints(&mut points));
        strips_between(points)
    }
}

/// The points that are in the view, sorted, with its two sides.
pub(super) fn strips_between(mut points: Vec<f64>) -> Vec<f64> {
    points.extend([-1.0, 1.0]);
    points.retain(|x| x.abs() <= 1.0);
    points.sort_unstable_by(f64::total_cmp);
    points.dedup();
    points
}

fn interpolated_slice(interpolant: &Interpolant, x: f64) -> Vec<f64> {
    let grid = &interpolant.values;
    let column = (x - interpolant.place(grid.columns(), 0.0)) / interpolant.spacing;
    let column = column.clamp(0.0, (grid.columns() - 1) as f64);
    let (left, right) = (column.floor() as usize, column.ceil() as usize);
    let values: Vec<f64> = grid
        .iter_rows()
        .map(|row| row[left] + column.fract() * (row[right] - row[left]))
        .collect();

    let mut ends = Vec::from_iter((values[0] > 0.0).then_some(-1.0));
    for (row, pair) in values
        .windows(2)
        .enumerate()
        .filter(|(_, pair)| (pair[0] > 0.0) != (pair[1] > 0.0))
    {
        ends.push(
            interpolant
                .place(grid.rows(), row as f64 + pair[0] / (pair[0] - pair[1]))
                .clamp(-1.0, 1.0),
        );
    }
    ends
}

/// A Boolean combination of two sets of intervals.
pub fn combine<T: Copy + PartialOrd>(
    first: &[T],
    second: &[T],
    rule: impl Fn(bool, bool) -> bool,
) -> Vec<T> {
    let (mut ends, mut a, mut b) = (Vec::new(), 0, 0);
    loop {
        let y = match (first.get(a), second.get(b)) {
            (Some(end), Some(other)) if other < end => *other,
            (Some(end), _) | (None, Some(end)) => *end,
            (None, None) => return ends,
        };
        let is_passed = |end: &&T| (*end).partial_cmp(&y) != Some(Ordering::Greater);
        a += first[a..].iter().take_while(is_passed).count();
        b += second[b..].iter().take_while(is_passed).count();
        if rule(a % 2 == 1, b % 2 == 1) != (ends.len() % 2 == 1) {
            ends.push(y);
        }
    }
}
