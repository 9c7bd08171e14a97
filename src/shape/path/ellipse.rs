//! An elliptical arc of SVG (version 1.1, appendix F.6) as one rational quadratic curve.
//!
//! In coordinates where the ellipse is a unit circle, let the arc turn by 2a, and let its chord have the
//! middle M and the half h. The curve with the weights 1, cos a and 1 then has the middle control point
//! cos(a) M + sin(a) h', where h' is h turned a quarter toward the arc. Multiplying the weights by 1, c and
//! c^2 keeps the curve, and with c near 1 a rational over sin a, only one square root is left.

use super::Segment;
use crate::control::{Control, Result};
use crate::number::{Number, Ring};
use crate::shape::{Affine, Point};

pub struct EllipticalArc {
    pub radii: [Number; 2],
    pub degrees: Number,
    pub is_large: bool,
    pub is_counter_clockwise: bool,
}

impl EllipticalArc {
    /// For ends that differ.
    pub fn between(&self, from: Point, to: Point, control: &Control) -> Result<Segment> {
        let [across, up] = self.radii.each_ref().map(Number::abs);
        if across.may_be_zero() || up.may_be_zero() {
            return Ok(Segment::polynomial(from, Vec::new(), to));
        }
        // Turning a circle would only bring in irrational numbers.
        let degrees = if across.is_same(&up) {
            &0.into()
        } else {
            &self.degrees
        };
        let from_circle = Affine::rotation(degrees, control)?.after(&Affine::scaling(&across, &up));

        let middle = [0, 1].map(|axis| from[axis].plus(&to[axis]).over(2));
        let half = [0, 1].map(|axis| to[axis].minus(&middle[axis]));
        let [x, y] = from_circle.inverse(control)?.on(&half);
        let side = if self.is_counter_clockwise { 1 } else { -1 };
        let toward_arc = from_circle.on(&[y.times_int(side), x.times_int(-side)]);

        // Radii that are too small grow until they just span the chord.
        let sin_squared = x.times(&x).plus(&y.times(&y));
        let cos_squared = Number::from(1).minus(&sin_squared);
        let [weight, pull, last_weight] =
            if cos_squared.is_negative() || cos_squared.is_plain_zero() {
                [0.into(), 1.into(), 1.into()]
            } else if sin_squared.is_rational() {
                let exponent = sin_squared.ball(64, 0).mid.get_exp().unwrap_or(0) / 2;
                let near_sin = Number::from_gmp(&(rug::Rational::from(1) << exponent));
                let cot = cos_squared.divide(&sin_squared, control)?.sqrt(control)?;
                let last_weight = near_sin.times(&near_sin).divide(&sin_squared, control)?;
                [cot.times(&near_sin), near_sin, last_weight]
            } else {
                [
                    cos_squared.sqrt_of_sum(control)?,
                    sin_squared.sqrt_of_sum(control)?,
                    1.into(),
                ]
            };

        let weight = weight.times_int(if self.is_large { -1 } else { 1 });
        let [x, y] = [0, 1].map(|axis| {
            weight
                .times(&middle[axis])
                .plus(&pull.times(&toward_arc[axis]))
        });
        let segment = Segment {
            ends: [from, to],
            inner: vec![[x, y, weight]],
            last_weight,
        };
        segment.hull().map(|_| segment)
    }
}
