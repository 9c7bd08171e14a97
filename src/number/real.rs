//! MPFR numbers that carry an error bound (midpoint-radius arithmetic).
//!
//! If the operands hold their true values, so does the result: every radius is rounded upward and
//! every lower bound downward. An underflow leaves a radius above zero, and an overflow a ball that
//! is not finite, which has no sign and no digits.

use std::cmp::Ordering;
use std::fmt;

use rug::Float;
use rug::float::Round;
use rug::ops::{AddAssignRound, AssignRound, DivAssignRound, MulAssignRound, Pow};

/// Radii need few digits.
const RADIUS_BITS: u32 = 53;

/// The ends of a ball get this many bits more than its midpoint, so that they add little width.
const END_BITS: u32 = 32;

/// Kept beyond the digits shown, so that ordinary arithmetic does not shorten a result.
const GUARD_BITS: u32 = 40;

/// The working precision for a number of decimal digits.
pub fn bits_for(digits: u32) -> u32 {
    (f64::from(digits) * std::f64::consts::LOG2_10).ceil() as u32 + GUARD_BITS
}

/// |value| at the precision of a radius, rounded upward.
pub fn magnitude(value: &Float) -> Float {
    upward(&*value.as_abs())
}

pub fn zero_radius() -> Float {
    Float::new(RADIUS_BITS)
}

/// An operation that MPFR has yet to round.
pub trait Unrounded {
    fn rounded(self, bits: u32, direction: Round) -> (Float, Ordering);
}

impl<T> Unrounded for T
where
    Float: AssignRound<T, Round = Round, Ordering = Ordering>,
{
    fn rounded(self, bits: u32, direction: Round) -> (Float, Ordering) {
        Float::with_val_round(bits, self, direction)
    }
}

fn upward(value: impl Unrounded) -> Float {
    value.rounded(RADIUS_BITS, Round::Up).0
}

fn downward(value: impl Unrounded) -> Float {
    value.rounded(RADIUS_BITS, Round::Down).0
}

/// At least an ulp of `mid`, and never zero, so that it also covers an underflow.
fn rounding_error(mid: &Float) -> Float {
    let mut error = magnitude(mid) >> (mid.prec() - 1);
    if error.is_zero() {
        error.next_up();
    }
    error
}

/// A number that lies within `radius` of `mid`, shown with at most `digits` digits.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Real {
    #[cfg_attr(feature = "python", serde(with = "crate::number::serial"))]
    pub mid: Float,
    #[cfg_attr(feature = "python", serde(with = "crate::number::serial"))]
    pub radius: Float,
    pub digits: u32,
    /// The radius is believed, not proved. Whatever is computed from an estimate is one too.
    pub is_estimate: bool,
}

impl Real {
    /// Adds the rounding of `mid` to `error`. A `mid` of zero is taken not to have been rounded.
    pub fn new(mid: Float, error: Float, digits: u32) -> Self {
        let is_rounded = !mid.is_zero();
        Self::with_rounding(mid, is_rounded, magnitude(&error), digits)
    }

    /// `value` to `bits` bits. The radius is zero if those hold it exactly.
    pub fn nearest(value: impl Unrounded, bits: u32, digits: u32) -> Self {
        let (mid, direction) = value.rounded(bits, Round::Nearest);
        Self::with_rounding(mid, direction.is_ne(), zero_radius(), digits)
    }

    fn with_rounding(mid: Float, is_rounded: bool, mut radius: Float, digits: u32) -> Self {
        if is_rounded {
            radius.add_assign_round(rounding_error(&mid), Round::Up);
        }
        Self {
            mid,
            radius,
            digits,
            is_estimate: false,
        }
    }

    /// The same ball, marked as having a radius that is not proved.
    #[allow(
        clippy::wrong_self_convention,
        reason = "it marks a ball that was just made, and so takes it"
    )]
    pub fn as_estimate(self) -> Self {
        Self {
            is_estimate: true,
            ..self
        }
    }

    /// A ball that holds `value` and everything within `error` of it, with the precision, digits and
    /// `is_estimate` of this one.
    pub(super) fn with_value(&self, value: impl Unrounded, error: Float) -> Self {
        let (mid, direction) = value.rounded(self.mid.prec(), Round::Nearest);
        Self {
            is_estimate: self.is_estimate,
            ..Self::with_rounding(mid, direction.is_ne(), error, self.digits)
        }
    }

    /// A ball that holds [low, high], with the precision, digits and `is_estimate` of this one.
    pub(super) fn with_ends(&self, low: &Float, high: &Float) -> Self {
        let mid = Float::with_val(self.mid.prec(), low + high) >> 1u32;
        let radius = upward(high - &mid).max(&upward(&mid - low));
        Self {
            mid,
            radius,
            digits: self.digits,
            is_estimate: self.is_estimate,
        }
    }

    /// A bound below the ball, and one above it.
    pub(super) fn ends(&self) -> [Float; 2] {
        let bits = self.mid.prec() + END_BITS;
        [
            (&self.mid - &self.radius).rounded(bits, Round::Down).0,
            (&self.mid + &self.radius).rounded(bits, Round::Up).0,
        ]
    }

    fn combine(&self, other: &Self, mid: impl Unrounded, error: Float) -> Self {
        let bits = self.mid.prec().max(other.mid.prec());
        let (mid, direction) = mid.rounded(bits, Round::Nearest);
        Self {
            is_estimate: self.is_estimate || other.is_estimate,
            ..Self::with_rounding(mid, direction.is_ne(), error, self.digits.min(other.digits))
        }
    }

    pub fn add(&self, other: &Self) -> Self {
        let error = upward(&self.radius + &other.radius);
        self.combine(other, &self.mid + &other.mid, error)
    }

    pub fn neg(&self) -> Self {
        let mut negated = self.clone();
        negated.mid = -negated.mid;
        negated
    }

    pub fn mul(&self, other: &Self) -> Self {
        let (mut error, mut from_self_radius) = (self.upper_bound(), magnitude(&other.mid));
        error.mul_assign_round(&other.radius, Round::Up);
        from_self_radius.mul_assign_round(&self.radius, Round::Up);
        error.add_assign_round(from_self_radius, Round::Up);
        self.combine(other, &self.mid * &other.mid, error)
    }

    /// `None` if the divisor may be zero.
    pub fn div(&self, other: &Self) -> Option<Self> {
        other.sign()?;
        let divisor = other.mid.as_abs();

        // For a +- r over b +- s, the error is at most (|a / b| s + r) / (|b| - s).
        let mut error = magnitude(&self.mid);
        error.div_assign_round(downward(&*divisor), Round::Up);
        error.mul_assign_round(&other.radius, Round::Up);
        error.add_assign_round(&self.radius, Round::Up);
        error.div_assign_round(downward(&*divisor - &other.radius), Round::Up);
        Some(self.combine(other, &self.mid / &other.mid, error))
    }

    pub fn widened(&self, error: &Float) -> Self {
        let mut wider = self.clone();
        wider.radius.add_assign_round(&*error.as_abs(), Round::Up);
        wider
    }

    /// The whole number that rounding an estimate gave.
    pub fn is_rounded_estimate(&self) -> bool {
        self.is_estimate && self.radius.is_zero() && self.mid.is_integer()
    }

    /// No number in the ball is larger than this in absolute value.
    pub fn upper_bound(&self) -> Float {
        let mut bound = magnitude(&self.mid);
        bound.add_assign_round(&self.radius, Round::Up);
        bound
    }

    /// `None` when the ball contains zero.
    pub fn sign(&self) -> Option<Ordering> {
        (*self.mid.as_abs() > self.radius)
            .then(|| self.mid.cmp0())
            .flatten()
    }

    /// Two reals are equal when they agree in the digits that both show.
    pub fn compare(&self, other: &Self) -> Ordering {
        let difference = self.add(&other.neg());
        let size = magnitude(&self.mid).max(&magnitude(&other.mid));
        difference
            .widened(&(half_unit(&size, difference.digits)))
            .sign()
            .unwrap_or(Ordering::Equal)
    }

    /// How many leading digits are right to within one unit of the last: half a unit for the
    /// radius, and half for rounding the midpoint to those digits.
    pub fn known_digits(&self) -> u32 {
        if self.sign().is_none() {
            return 0;
        }
        if self.radius.is_zero() {
            return u32::MAX;
        }

        // A midpoint within a twentieth of a unit below a power of ten is shown as that power.
        let nudge = self.radius.clone() >> 4u32;
        let bits = self.mid.prec() + END_BITS;
        let (size, _) = (&*self.mid.as_abs() + &nudge).rounded(bits, Round::Down);

        let width = self.radius.clone() << 1u32;
        match (decimal_ceiling(&size), decimal_ceiling(&width)) {
            (Some(first), Some(last)) => (first - last).max(0) as u32,
            _ => 0,
        }
    }
}

/// The least n with |value| < 10^n; `None` for zero, and for a value that is not finite.
fn decimal_ceiling(value: &Float) -> Option<i32> {
    value.to_sign_string_exp_round(10, Some(1), Round::Zero).2
}

/// Half a unit in the last of `digits` significant digits of `value`.
fn half_unit(value: &Float, digits: u32) -> Float {
    /// A value this little below a power of ten counts as that power, which is how it is shown.
    const SLACK: f64 = 1e-13;

    if value.is_zero() {
        return zero_radius();
    }
    let exponent = (magnitude(value).log10().to_f64() + SLACK).floor();
    Float::with_val(RADIUS_BITS, 10).pow(exponent + 1.0 - f64::from(digits)) / 2u32
}

impl fmt::Display for Real {
    /// A number with no digit known reads `0.0e-57`: it is smaller than 1e-57.
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let digits = self.known_digits().min(self.digits) as usize;
        if digits == 0 {
            let bound = self.upper_bound();
            return match decimal_ceiling(&bound) {
                Some(exponent) => write!(out, "0.0e{exponent}"),
                None if bound.is_zero() => write!(out, "0.0"),
                None => write!(out, "nan"),
            };
        }
        if self.is_rounded_estimate() && decimal_ceiling(&self.mid) < Some(digits as i32) {
            return write!(out, "{}.0", self.mid.to_integer().unwrap_or_default());
        }
        let (negative, text, point) = self.mid.to_sign_string_exp(10, Some(digits));
        let point = i64::from(point.unwrap_or(0));
        let sign = if negative { "-" } else { "" };
        if point > 0 && (point as usize) < text.len() {
            let (whole, fraction) = text.split_at(point as usize);
            write!(out, "{sign}{whole}.{fraction}")
        } else if (-4..=0).contains(&point) {
            write!(out, "{sign}0.{}{text}", "0".repeat(-point as usize))
        } else {
            let (first, rest) = text.split_at(1);
            let dot = if rest.is_empty() { "" } else { "." };
            write!(out, "{sign}{first}{dot}{rest}e{}", point - 1)
        }
    }
}
