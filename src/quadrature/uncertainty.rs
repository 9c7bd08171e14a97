//! How much a shape whose data are reals can differ from the one with their midpoints.
//!
//! Real data has no exact structure: within its error a repeated factor may split, or a part vanish.
//! But a point can change sides only if it is near the edge of one of the shape's leaves. So every
//! shape within the error differs from the midpoints' own on at most the area of those bands, and an
//! integral by at most that area times the integrand's largest value.

use super::monomial_integrals;
use crate::algebra::{Polynomial, Variable};
use crate::control::{Control, Error, Result, invalid};
use crate::geometry::{Views, moved_to_origin};
use crate::number::real::Real;
use crate::number::{Bound, Kind, Number, Ring};
use crate::shape::path::Segment;
use crate::shape::polygon::square;
use crate::shape::{Loop, Operation, Point, Region, Shape, sides};

/// Bounds that hold for every value of the data within its error.
pub struct DataUncertainty {
    /// The area of the set on which the shape differs from that of the midpoints.
    area: Bound,
    /// Bounds |x| and |y| on the shape.
    pub reach: [Bound; 2],
    /// The error of some number in the shape is only an estimate.
    is_estimate: bool,
}

impl DataUncertainty {
    /// `None` if no number in the shape is a real. Fails unless the shape is certainly bounded.
    pub fn of(shape: &Shape, control: &Control) -> Result<Option<Self>> {
        if !has_reals(shape.numbers()) {
            return Ok(None);
        }
        let is_estimate = shape
            .numbers()
            .iter()
            .any(|number| number.as_real().is_some_and(|real| real.is_estimate));
        let extent_of = |exact: Shape| Views::new(&exact).extent(control);
        let extent = extent_of(widest(shape)?).map_err(|error| match error {
            Error::Invalid(_) if narrowest(shape).and_then(extent_of).is_ok() => invalid!(
                "within the error of its data the shape may be unbounded; write the data exactly, or use clip(shape, half_width)"
            ),
            other => other,
        })?;
        let Some(ranges) = extent else {
            return Ok(Some(Self {
                area: Bound::ZERO,
                reach: [Bound::ZERO; 2],
                is_estimate,
            }));
        };

        let ranges = ranges.map(|ends| ends.map(|end| Number::from_gmp(&end)));
        let reach = ranges
            .each_ref()
            .map(|[low, high]| size(low).max(size(high)));
        let [x, y] = ranges;
        let corners = [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[i, j]| [x[i].clone(), y[j].clone()]);
        let bands = Bands {
            frame: Shape::new(Region::Polygon(corners.to_vec())),
            reach,
            control,
        };
        Ok(Some(Self {
            area: bands.area(shape)?,
            reach,
            is_estimate,
        }))
    }

    /// An integral over the shape of midpoints, widened for an integrand that is at most `size`.
    pub fn widen(&self, integral: &Real, size: Bound) -> Real {
        Real {
            is_estimate: integral.is_estimate || self.is_estimate,
            ..integral.widened(&(self.area * size).to_float())
        }
    }
}

fn has_reals<'a>(numbers: impl IntoIterator<Item = &'a Number>) -> bool {
    numbers
        .into_iter()
        .any(|number| number.kind() == Kind::Real)
}

fn size(number: &Number) -> Bound {
    Bound::above_ball(&number.ball(64, 0))
}

fn radius(number: &Number) -> Bound {
    number
        .as_real()
        .map_or(Bound::ZERO, |real| Bound::above(&real.radius))
}

/// A short rational that is no smaller, which keeps the exact work cheap. The limits on a shape's
/// numbers keep every bound here finite.
fn rational_above(bound: Bound) -> Number {
    let (short, _) = rug::Float::with_val_round(8, bound.to_float(), rug::float::Round::Up);
    Number::from_gmp(&short.to_rational().expect("the bound is finite"))
}

fn combined(operation: Operation, first: Shape, second: Shape) -> Shape {
    Shape::new(Region::Combination(operation, first, second))
}

fn inequality(polynomial: Polynomial) -> Shape {
    Shape::new(Region::Inequality(polynomial))
}

fn centred_square(half_width: Bound) -> Shape {
    Shape::new(Region::Polygon(
        square(&rational_above(half_width)).to_vec(),
    ))
}

/// An exact shape that holds every one within the error.
fn widest(shape: &Shape) -> Result<Shape> {
    if !has_reals(shape.numbers()) {
        return Ok(shape.clone());
    }
    let largest = || shape.numbers().into_iter().map(size);
    Ok(match shape.region() {
        Region::Inequality(polynomial) => envelope(polynomial, Operation::Union),
        Region::Polygon(_) => centred_square(largest().fold(Bound::ZERO, Bound::max)),
        // Closing a loop's midpoints may add as much again.
        Region::Loop(_) => centred_square(largest().sum::<Bound>().shifted(1)),
        Region::Path(path) => {
            let reaches = path
                .segments()
                .map(|segment| Ok(reach_and_drift(segment)?[0]));
            centred_square(
                reaches
                    .collect::<Result<Vec<_>>>()?
                    .into_iter()
                    .fold(Bound::ZERO, Bound::max),
            )
        }
        Region::Combination(Operation::Difference, a, b) => {
            combined(Operation::Difference, widest(a)?, narrowest(b)?)
        }
        Region::Combination(operation, a, b) => combined(*operation, widest(a)?, widest(b)?),
        Region::Clip(inner, half_width) => combined(
            Operation::Intersection,
            widest(inner)?,
            centred_square(size(half_width)),
        ),
    })
}

/// An exact shape inside every one within the error. Leaving out a bounded part is always safe.
fn narrowest(shape: &Shape) -> Result<Shape> {
    if !has_reals(shape.numbers()) {
        return Ok(shape.clone());
    }
    Ok(match shape.region() {
        Region::Inequality(polynomial) => envelope(polynomial, Operation::Intersection),
        Region::Polygon(_) | Region::Loop(_) | Region::Path(_) | Region::Clip(..) => {
            inequality(Polynomial::from_int(1))
        }
        Region::Combination(Operation::Difference, a, b) => {
            combined(Operation::Difference, narrowest(a)?, widest(b)?)
        }
        Region::Combination(operation, a, b) => combined(*operation, narrowest(a)?, narrowest(b)?),
    })
}

/// The union or the intersection of p <= 0 over every p within the error. In each quadrant one
/// choice of signs for the errors is the extreme one, so four polynomials are enough.
fn envelope(polynomial: &Polynomial, operation: Operation) -> Shape {
    let outward = if operation == Operation::Union { -1 } else { 1 };
    let mut extremes: Vec<Polynomial> = Vec::new();
    for [x_sign, y_sign] in [[1i64, 1], [-1, 1], [1, -1], [-1, -1]] {
        let moved = |(i, j, c): (usize, usize, &Number)| {
            let sign = outward * x_sign.pow(i as u32) * y_sign.pow(j as u32);
            (
                i,
                j,
                &c.nominal() + &rational_above(radius(c)).times_int(sign),
            )
        };
        let extreme = Polynomial::from_plane_terms(polynomial.plane_terms().map(moved));
        if !extremes.iter().any(|known| known.minus(&extreme).is_zero()) {
            extremes.push(extreme);
        }
    }
    let first = inequality(extremes.remove(0));
    extremes.into_iter().fold(first, |shape, next| {
        combined(operation, shape, inequality(next))
    })
}

/// The places where a leaf may change colour, within a frame that holds every possible shape.
struct Bands<'a> {
    frame: Shape,
    reach: [Bound; 2],
    control: &'a Control,
}

impl Bands<'_> {
    fn area(&self, shape: &Shape) -> Result<Bound> {
        Ok(match shape.region() {
            Region::Inequality(polynomial) => self.round_zeros(polynomial)?,
            Region::Polygon(vertices) => round_polygon(vertices),
            Region::Loop(path) => round_loop(path),
            Region::Path(path) => path.segments().map(round_segment).sum::<Result<_>>()?,
            Region::Combination(_, a, b) => self.area(a)? + self.area(b)?,
            Region::Clip(inner, half_width) => {
                self.area(inner)? + round_polygon(&square(half_width))
            }
        })
    }

    /// The area where |p| is within the error of p, itself by quadrature.
    fn round_zeros(&self, polynomial: &Polynomial) -> Result<Bound> {
        let [x, y] = self.reach;
        let error: Bound = polynomial
            .plane_terms()
            .map(|(i, j, c)| radius(c) * x.pow(i) * y.pow(j))
            .sum();
        if error.is_zero() {
            return Ok(Bound::ZERO);
        }
        let (middle, error) = (
            polynomial.map(Number::nominal),
            Polynomial::from(rational_above(error)),
        );
        let [below, above] =
            [middle.minus(&error), middle.plus(&error).times_int(-1)].map(inequality);
        let band = combined(
            Operation::Intersection,
            combined(Operation::Intersection, below, above),
            self.frame.clone(),
        );
        let band = Views::new(&band);
        let band = moved_to_origin(&band, self.control)?.unwrap_or(band);
        let area = monomial_integrals(
            band.bounded(self.control)?,
            None,
            0,
            1,
            &self.control.quiet(),
        )?;
        Ok(Bound::above_ball(&area[0]))
    }
}

/// The points within `distance` of a curve of this length have at most 2 d length + pi d^2 of area.
fn tube(length: Bound, distance: Bound) -> Bound {
    (distance * length).shifted(1) + (distance * distance).shifted(2)
}

fn round_polygon(vertices: &[Point]) -> Bound {
    let round_side = |(a, b): (&Point, &Point)| {
        let length = (0..2)
            .map(|axis| size(&(&a[axis].float_made_exact() - &b[axis].float_made_exact())))
            .sum();
        tube(length, a.iter().chain(b).map(radius).sum())
    };
    sides(vertices).map(round_side).sum()
}

fn round_loop(path: &Loop) -> Bound {
    // The parameter runs to at most 2 pi, and no monomial in it exceeds 1.
    const LONGEST_RANGE: usize = 7;
    let coordinates = [&path.x, &path.y].map(|coordinate| coordinate.map(Number::float_made_exact));
    let speed: Bound = coordinates
        .iter()
        .map(|coordinate| {
            coordinate
                .derivative(Variable::T)
                .numbers()
                .map(size)
                .sum::<Bound>()
        })
        .sum();
    // Closing the loop of midpoints may move it as far again.
    let distance = coordinates
        .iter()
        .flat_map(Polynomial::numbers)
        .map(radius)
        .sum::<Bound>()
        .shifted(1);
    tube((speed + distance) * Bound::count(LONGEST_RANGE), distance)
}

/// Bounds on a segment's coordinates, and on how far its points move within the error of its data.
///
/// A point is a mean N / W of control points. If those move by at most n, and their weights by w, it moves
/// by at most (n + w |N / W|) / W in each coordinate, and two versions are at most twice that apart.
fn reach_and_drift(segment: &Segment) -> Result<[Bound; 2]> {
    let hull = segment.hull()?;
    let largest =
        |of: &dyn Fn(&[Number; 3]) -> Bound| hull.iter().map(of).fold(Bound::ZERO, Bound::max);
    let over_weight = |[_, _, w]: &[Number; 3]| Bound::ONE / Bound::below_ball(&w.ball(64, 0));

    let reach = largest(&|point| size(&point[0]).max(size(&point[1])) * over_weight(point));
    let error = largest(&|[x, y, w]| radius(x) + radius(y) + (reach * radius(w)).shifted(1));
    Ok([reach, (error * largest(&over_weight)).shifted(1)])
}

fn round_segment(segment: &Segment) -> Result<Bound> {
    // Each of two coordinates runs across at most twice the reach, at most three times.
    const LENGTH_OVER_REACH: usize = 12;
    let [reach, drift] = reach_and_drift(segment)?;
    Ok(tube(reach * Bound::count(LENGTH_OVER_REACH), drift))
}
