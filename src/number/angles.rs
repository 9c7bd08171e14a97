//! The tangent, and the inverses of the circular functions. Each is exact at multiples of pi/12.

use super::real::Real;
use super::{Kind, Number, Ring};
use crate::control::{Control, Result, ensure};

/// The finest angle whose sine and cosine are exact numbers is pi over this.
const STEPS_IN_PI: i64 = 12;

impl Number {
    pub(crate) fn tan(&self, control: &Control) -> Result<Self> {
        if self.kind() == Kind::Float {
            return Ok(self.to_f64().tan().into());
        }
        let cos = self.cos(control)?;
        ensure!(
            !cos.may_be_zero(),
            "the tangent has a pole at {self}, or too near it to tell"
        );
        self.sin(control)?.divide(&cos, control)
    }

    pub(crate) fn asin(&self, control: &Control) -> Result<Self> {
        self.check_within_one()?;
        self.angle(control, f64::asin, Real::asin, Self::sin)
    }

    pub(crate) fn acos(&self, control: &Control) -> Result<Self> {
        self.check_within_one()?;
        self.angle(control, f64::acos, Real::acos, Self::cos)
    }

    pub(crate) fn atan(&self, control: &Control) -> Result<Self> {
        self.angle(control, f64::atan, Real::atan, Self::tan)
    }

    /// The angle of the point (x, y), in (-pi, pi]; 0 at the origin.
    pub(crate) fn atan2(y: &Self, x: &Self, control: &Control) -> Result<Self> {
        if Kind::of([x, y]) == Kind::Float {
            return Ok(y.to_f64().atan2(x.to_f64()).into());
        }
        if x.is_positive() {
            return y.divide(x, control)?.atan(control);
        }
        if y.is_plain_zero() && (x.is_negative() || x.is_plain_zero()) {
            return Ok(Self::pi().times_int(x.is_negative().into()));
        }
        ensure!(
            !y.may_be_zero(),
            "the angle jumps on the negative x axis, and too few digits are known to tell the side"
        );
        let upright = Self::pi()
            .over(2)
            .times_int(if y.is_negative() { -1 } else { 1 });
        Ok(&upright - &x.divide(y, control)?.atan(control)?)
    }

    /// The cosine and sine of this many degrees. Those of a float are rounded only once, so that a
    /// right angle stays one.
    pub(crate) fn turn_in_degrees(&self, control: &Control) -> Result<[Self; 2]> {
        self.check_finite()?;
        let radians = (&self.float_made_exact() * &Self::pi()).over(180);
        let both = [radians.cos(control)?, radians.sin(control)?];
        Ok(both.map(|ratio| match self.kind() {
            Kind::Float => ratio.to_f64().into(),
            Kind::Exact | Kind::Real => ratio,
        }))
    }

    fn check_within_one(&self) -> Result<()> {
        let room = &Self::from(1) - &self.abs();
        ensure!(
            !room.is_negative(),
            "no angle has {self} as its sine or cosine"
        );
        ensure!(
            room.is_positive() || room.is_plain_zero() || self.kind() == Kind::Float,
            "too few digits are known to tell whether {self} is within [-1, 1]"
        );
        Ok(())
    }

    /// Doubles suggest a multiple of pi/12, which is kept if `forward` takes it exactly to this number.
    fn angle(
        &self,
        control: &Control,
        float: fn(f64) -> f64,
        real: fn(&Real) -> Real,
        forward: fn(&Self, &Control) -> Result<Self>,
    ) -> Result<Self> {
        if self.kind() == Kind::Exact {
            let steps = float(self.to_f64()) / std::f64::consts::PI * STEPS_IN_PI as f64;
            let guess = &Self::pi() * &Self::fraction(steps.round() as i64, STEPS_IN_PI);
            if forward(&guess, control).is_ok_and(|value| value.is_same(self)) {
                return Ok(guess);
            }
        }
        self.inexact(control, float, real)
    }
}
