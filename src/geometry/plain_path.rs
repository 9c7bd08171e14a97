//! The edge of a path whose contours never meet, found without a decomposition.
//!
//! A Bézier curve lies in the convex hull of its control points, so a line between two sets of them proves that
//! the curves are apart. Where there is none, a curve is halved. All of it is in fractions, and any doubt is
//! left to the decomposition.

use rug::Rational;

use super::outline::PolynomialArc;
use super::solid::RationalPoint;
use crate::algebra::Univariate;
use crate::algebra::roots::float::{horner, sign_changes};
use crate::control::{Control, Result};
use crate::number::{Number, Ring};
use crate::shape::path::Segment;
use crate::shape::{Region, Shape};

/// A curve is halved so many times at most. Curves that still cannot be parted are within about 4^-8 of
/// their length, or meet.
const MOST_HALVINGS: usize = 8;

/// The control points of a line or a Bézier curve.
#[derive(Clone)]
pub struct Bezier(Vec<RationalPoint>);

/// The curves of a path's edge, with the inside on their left. `None` unless the shape is a path of lines and
/// Bézier curves in fractions, which are proved to meet only where one follows another.
pub fn edge_of(shape: &Shape, control: &Control) -> Result<Option<Vec<Bezier>>> {
    let Region::Path(path) = shape.region() else {
        return Ok(None);
    };
    let contours = path.contours.iter().map(|contour| advancing_parts(contour));
    let Some(contours) = contours.collect::<Option<Vec<_>>>() else {
        return Ok(None);
    };
    if !are_all_apart(&contours, control)? {
        return Ok(None);
    }
    // Such a contour has one winding number all along its outside, and the next one along its inside.
    let boxes = Vec::from_iter(
        contours
            .iter()
            .map(|parts| extent(parts.iter().flat_map(|part| &part.0))),
    );
    let mut edge = Vec::new();
    for (at, contour) in contours.iter().enumerate() {
        control.check()?;
        let point = &contour[0].0[0];
        let others =
            (0..contours.len()).filter(|&other| other != at && holds(&boxes[other], point));
        let outside: i32 = others
            .flat_map(|other| &contours[other])
            .map(|part| part.winding(point))
            .sum();
        let area: Rational = contour.iter().map(Bezier::area_beside).sum();
        match (outside, outside + if area.is_positive() { 1 } else { -1 }) {
            (0, 1) | (1, 0) => edge.extend_from_slice(contour),
            (0, -1) | (-1, 0) => edge.extend(contour.iter().map(Bezier::reversed)),
            _ => {}
        }
    }
    Ok(Some(edge))
}

/// A contour as three or more curves that each advance along their chord, and so never meet themselves.
fn advancing_parts(contour: &[Segment]) -> Option<Vec<Bezier>> {
    let (mut parts, least_halvings) = (Vec::new(), 2 / contour.len());
    for segment in contour {
        let points = segment.bezier_points()?;
        let fractions = points.iter().map(|[x, y]| Some([x.to_gmp()?, y.to_gmp()?]));
        let mut pending = vec![(Bezier(fractions.collect::<Option<_>>()?), 0)];
        while let Some((curve, halvings)) = pending.pop() {
            let heights = curve.heights(&curve.chord());
            if halvings >= least_halvings
                && heights.is_sorted()
                && heights.first() != heights.last()
            {
                parts.push(curve);
            } else if halvings < MOST_HALVINGS {
                pending.extend(
                    curve
                        .halves()
                        .into_iter()
                        .rev()
                        .map(|half| (half, halvings + 1)),
                );
            } else {
                return None;
            }
        }
    }
    Some(parts)
}

/// From left to right, each curve is tried against those that begin before it ends.
fn are_all_apart(contours: &[Vec<Bezier>], control: &Control) -> Result<bool> {
    let mut places = Vec::new();
    for (contour, parts) in contours.iter().enumerate() {
        places.extend(
            parts
                .iter()
                .enumerate()
                .map(|(rank, part)| (extent(&part.0), contour, rank)),
        );
    }
    places.sort();
    for (at, ([[_, right], [bottom, top]], contour, rank)) in places.iter().enumerate() {
        control.check()?;
        let (parts, near) = (&contours[*contour], places[at + 1..].iter());
        for ([_, [low, high]], other_contour, other_rank) in
            near.take_while(|other| other.0[0][0] <= *right)
        {
            let (curve, other) = (&parts[*rank], &contours[*other_contour][*other_rank]);
            let follows = |first: usize, second: &usize| {
                contour == other_contour && (first + 1) % parts.len() == *second
            };
            let is_clear = match (follows(*rank, other_rank), follows(*other_rank, rank)) {
                (true, _) => only_join(curve, other, MOST_HALVINGS),
                (_, true) => only_join(other, curve, MOST_HALVINGS),
                _ => low > top || high < bottom || are_apart(curve, other, 2 * MOST_HALVINGS),
            };
            if !is_clear {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

fn are_apart(first: &Bezier, second: &Bezier, halvings: usize) -> bool {
    let parts = |direction: RationalPoint| {
        let [a, b] = [first, second].map(|curve| curve.heights(&direction));
        a.iter().max() < b.iter().min() || b.iter().max() < a.iter().min()
    };
    let mut chords = [first, second].into_iter().map(Bezier::chord);
    chords.any(|[x, y]| parts([-y.clone(), x.clone()]) || parts([x, y]))
        || halvings > 0
            && first
                .halves()
                .iter()
                .all(|half| are_apart(second, half, halvings - 1))
}

/// Whether a curve meets the next one nowhere but at their joint. It does if a line through the joint has one
/// on each side, with their far ends off it. Doubles propose the line that halves their angle.
fn only_join(first: &Bezier, second: &Bezier, halvings: usize) -> bool {
    let [a, b] = [first, second].map(|curve| {
        let [x, y] = curve.chord().map(|part| part.to_f64());
        [x, y].map(|part| part / x.hypot(y))
    });
    let direction = [0, 1].map(|axis| Rational::from_f64(a[axis] + b[axis]).unwrap_or_default());
    let [before, after] = [first, second].map(|curve| curve.heights(&direction));
    let joint = Some(&after[0]);
    if before.iter().max() == joint
        && after.iter().min() == joint
        && before.first() < joint
        && joint < after.last()
    {
        return true;
    }
    let ([far, near], [next, last]) = (first.halves(), second.halves());
    halvings > 0
        && are_apart(&far, second, 2 * halvings)
        && are_apart(&near, &last, 2 * halvings)
        && only_join(&near, &next, halvings - 1)
}

/// The least and the greatest x and y.
fn extent<'a>(
    points: impl IntoIterator<Item = &'a RationalPoint, IntoIter: Clone>,
) -> [[Rational; 2]; 2] {
    let points = points.into_iter();
    [0, 1].map(|axis| {
        let along = || points.clone().map(|point| &point[axis]);
        [along().min(), along().max()].map(|end| end.cloned().unwrap_or_default())
    })
}

fn holds(extent: &[[Rational; 2]; 2], point: &RationalPoint) -> bool {
    extent
        .iter()
        .zip(point)
        .all(|([low, high], at)| low <= at && at <= high)
}

impl Bezier {
    fn ends(&self) -> [&RationalPoint; 2] {
        [&self.0[0], &self.0[self.0.len() - 1]]
    }

    fn chord(&self) -> RationalPoint {
        let [from, to] = self.ends();
        [0, 1].map(|axis| to[axis].minus(&from[axis]))
    }

    /// How far each control point is along a direction.
    fn heights(&self, [across, up]: &RationalPoint) -> Vec<Rational> {
        self.0
            .iter()
            .map(|[x, y]| x.times(across) + y.times(up))
            .collect()
    }

    fn reversed(&self) -> Self {
        Self(self.0.iter().rev().cloned().collect())
    }

    /// By de Casteljau's algorithm.
    fn halves(&self) -> [Self; 2] {
        let (mut level, mut first, mut second) = (self.0.clone(), Vec::new(), Vec::new());
        while let Some(last) = level.last() {
            first.push(level[0].clone());
            second.insert(0, last.clone());
            let middle =
                |pair: &[RationalPoint]| [0, 1].map(|axis| pair[0][axis].plus(&pair[1][axis]) / 2);
            level = level.windows(2).map(middle).collect();
        }
        [Self(first), Self(second)]
    }

    /// How many more times it passes to the right of a point upward than downward. The point is not on it.
    fn winding(&self, point: &RationalPoint) -> i32 {
        let extent = extent(&self.0);
        if holds(&extent, point) {
            return self.halves().iter().map(|half| half.winding(point)).sum();
        }
        let [from, to] = self.ends().map(|end| i32::from(end[1] > point[1]));
        (to - from) * i32::from(extent[0][0] > point[0])
    }

    /// Its x and y, for a parameter from -1 to 1.
    fn coordinates(&self) -> [Univariate<Rational>; 2] {
        let share = Univariate::new(vec![Rational::from((1, 2)); 2]);
        [0, 1].map(|axis| {
            let mut level = Vec::from_iter(
                self.0
                    .iter()
                    .map(|point| Univariate::constant(point[axis].clone())),
            );
            while level.len() > 1 {
                let between = |pair: &[Univariate<Rational>]| {
                    pair[0].plus(&share.times(&pair[1].minus(&pair[0])))
                };
                level = level.windows(2).map(between).collect();
            }
            level.remove(0)
        })
    }

    /// The integral of x dy.
    fn area_beside(&self) -> Rational {
        let [x, y] = self.coordinates();
        x.times(&y.derivative()).integral(&(-1).into(), &1.into())
    }

    pub fn arc(&self) -> PolynomialArc {
        let [x, y] = self
            .coordinates()
            .map(|coordinate| coordinate.map(Number::from_gmp));
        let [from, to] = [-1, 1].map(Number::from);
        PolynomialArc { x, y, from, to }
    }

    /// Its least and greatest x and y, in doubles.
    pub fn ranges(&self) -> [[f64; 2]; 2] {
        self.coordinates().map(|coordinate| {
            let [values, slopes] =
                [&coordinate, &coordinate.derivative()].map(|exact| exact.map(Rational::to_f64));
            let mut turns = Vec::new();
            sign_changes(slopes.coefficients(), &mut turns);
            let ends = [-1, 1].map(|end| Number::from_gmp(&coordinate.at(&end.into())).to_f64());
            let all = turns
                .iter()
                .map(|&turn| horner(values.coefficients(), turn))
                .chain(ends);
            all.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], at| {
                [low.min(at), high.max(at)]
            })
        })
    }
}
