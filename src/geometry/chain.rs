//! The slices of a region inside closed chains of rational arcs, in double-doubles.

use super::height::{Height, Resolution};
use super::level_set::CONVERSION_BITS;
use crate::algebra::Univariate;
use crate::algebra::roots::float::{
    precise_derivative, precise_horner, precise_sign_changes, sign_changes,
};
use crate::number::{Double, Fused, Number, Ring};
use crate::shape::Point;
use crate::shape::loops::RationalArc;

/// Beyond this a vertex is as good as infinitely far, and products stay finite.
const FARTHEST: f64 = 1e100;

/// The arc (x(u), y(u)) / w(u) for u in [-1, 1], in the coordinates of a view.
struct PlacedArc {
    /// The coefficients of x and of y; as many of each as of w.
    coordinates: [Vec<Double>; 2],
    w: Vec<Double>,
    /// The x of its two ends, and of each point where it turns back.
    turning_points: Vec<f64>,
    /// The range of x that it covers, widened outward.
    span: [f64; 2],
    /// The rounding in its points.
    error: f64,
}

impl PlacedArc {
    fn new(arc: &RationalArc<Number>, centre: &Point, half_width: &Number) -> Self {
        let length = 1 + arc.x.degree().max(arc.y.degree()).max(arc.w.degree());
        let convert = |polynomial: &Univariate<Number>, unit: &Number| -> Vec<Double> {
            let unit = unit.ball(CONVERSION_BITS, 0).mid;
            let value = |power| polynomial.coefficient(power).ball(CONVERSION_BITS, 0).mid / &unit;
            (0..length)
                .map(|power| Double::from_float(&value(power).clamp(&-FARTHEST, &FARTHEST)))
                .collect()
        };
        let coordinates =
            [(&arc.x, &centre[0]), (&arc.y, &centre[1])].map(|(coordinate, centre)| {
                convert(&coordinate.minus(&arc.w.scaled(centre)), half_width)
            });
        let w = convert(&arc.w, &1.into());

        let rough = |coefficients: &[Double]| {
            Univariate::new(coefficients.iter().map(|c| c.high).collect())
        };
        let (x, rough_w) = (rough(&coordinates[0]), rough(&w));
        let speed = x
            .derivative()
            .times(&rough_w)
            .minus(&x.times(&rough_w.derivative()));
        let mut parameters = vec![-1.0, 1.0];
        sign_changes(speed.coefficients(), &mut parameters);
        let turning_points: Vec<f64> = parameters
            .iter()
            .map(|&u| {
                let [rough, correction] =
                    quotient(precise_horner(&coordinates[0], u), precise_horner(&w, u));
                rough + correction
            })
            .collect();

        let xs = || turning_points.iter().copied();
        let size: f64 = coordinates.iter().flatten().map(|c| c.high.abs()).sum();
        Self {
            span: [
                xs().fold(f64::INFINITY, f64::min).next_down(),
                xs().fold(f64::NEG_INFINITY, f64::max).next_up(),
            ],
            error: Double::EPSILON * size / w[0].high.abs(),
            coordinates,
            w,
            turning_points,
        }
    }

    /// Its coordinate along `axis` less `level`, times w.
    fn excess(&self, axis: usize, level: f64) -> Vec<Double> {
        let terms = self.w.iter().zip(&self.coordinates[axis]);
        terms
            .map(|(w, coordinate)| w.fused(Double::splat(-level), *coordinate))
            .collect()
    }

    /// The other coordinate, as a double and its correction, wherever that along `axis` is `level`.
    fn meetings(&self, axis: usize, level: f64) -> impl Iterator<Item = [f64; 2]> {
        let excess = self.excess(axis, level);
        let slope =
            |coefficients: &[Double], u| precise_horner(&precise_derivative(coefficients), u);

        precise_sign_changes(&excess).into_iter().map(move |u| {
            // One step of Newton's method gives the parameter more digits than a double holds.
            let step = -precise_horner(&excess, u).high / slope(&excess, u).high;
            let step = Double::splat(if step.is_finite() { step } else { 0.0 });
            let at_root = |coefficients: &[Double]| {
                slope(coefficients, u).fused(step, precise_horner(coefficients, u))
            };
            quotient(at_root(&self.coordinates[1 - axis]), at_root(&self.w))
        })
    }
}

/// A double near the quotient, and the correction to add to it.
fn quotient(dividend: Double, divisor: Double) -> [f64; 2] {
    let rough = dividend.high / divisor.high;
    let remainder = divisor.fused(Double::splat(-rough), dividend);
    [rough, remainder.high / divisor.high]
}

pub struct Chain(Vec<PlacedArc>);

impl Chain {
    pub fn new(arcs: &[RationalArc<Number>], centre: &Point, half_width: &Number) -> Self {
        Self(
            arcs.iter()
                .map(|arc| PlacedArc::new(arc, centre, half_width))
                .collect(),
        )
    }

    /// The ends of the inside intervals at `x`: those round which the chains wind.
    pub fn heights(&self, x: f64, resolution: &Resolution) -> Vec<Height> {
        let mut crossings = Vec::new();
        for arc in self
            .0
            .iter()
            .filter(|arc| arc.span[0] <= x && x <= arc.span[1])
        {
            resolution.record(arc.error);
            // An arc crosses a line in each direction in turn.
            let starts_left = precise_horner(&arc.excess(0, x), -1.0).high < 0.0;
            let directions = [1, -1].into_iter().cycle().skip(usize::from(starts_left));
            let heights = arc
                .meetings(0, x)
                .map(|[y, correction]| Height::new(y, correction));
            crossings.extend(heights.zip(directions));
        }
        crossings.sort_unstable_by(|a, b| a.0.order(b.0));

        let (mut ends, mut winding) = (Vec::new(), 0);
        for (height, direction) in crossings {
            if winding == 0 || winding + direction == 0 {
                ends.push(height);
            }
            winding += direction;
        }

        // Only a line through a vertex, to the last bit, can meet a closed chain oddly often.
        ends.truncate(ends.len() / 2 * 2);
        ends
    }

    /// The x of each vertex, and of each point where an arc turns back.
    pub fn turning_points(&self) -> impl Iterator<Item = f64> {
        self.0
            .iter()
            .flat_map(|arc| arc.turning_points.iter().copied())
    }

    /// The x at which the chain crosses the bottom or the top of the view.
    pub fn exits(&self) -> impl Iterator<Item = f64> {
        self.0
            .iter()
            .flat_map(|arc| arc.meetings(1, -1.0).chain(arc.meetings(1, 1.0)))
            .map(|[x, correction]| x + correction)
    }
}
