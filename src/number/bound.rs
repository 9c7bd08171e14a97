//! Non-negative numbers for error bounds: as quick as doubles, with exponents that cannot overflow.
//!
//! The operators round upward, so a formula in upper bounds gives an upper bound. A lower bound,
//! as a divisor needs, comes only from the methods that say `below`.

use std::ops::{Add, AddAssign, Div, Mul};

use rug::Float;
use rug::float::Round;

use super::real::Real;

/// mantissa * 2^exponent. The mantissa is in [1, 2), 0 or infinite, so the derived order is the true one.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub struct Bound {
    exponent: i64,
    mantissa: f64,
}

/// Far outside the range of MPFR, yet safe to raise to any degree that occurs.
const EXTREME_EXPONENT: i64 = 1 << 40;

/// A double's stored fraction has this many bits, and its stored exponent this bias.
const FRACTION_BITS: u32 = 52;
const BIAS: i64 = 1023;

/// 2^exponent, within the range of normal doubles.
fn double_power(exponent: i64) -> f64 {
    f64::from_bits(((exponent + BIAS) as u64) << FRACTION_BITS)
}

impl Bound {
    pub const ZERO: Self = Self {
        exponent: i64::MIN / 2,
        mantissa: 0.0,
    };
    pub const ONE: Self = Self::power_of_two(0);
    /// No bound at all. It stays so under every operation but a product with zero.
    pub const INFINITE: Self = Self {
        exponent: i64::MAX / 2,
        mantissa: f64::INFINITY,
    };

    pub const fn power_of_two(exponent: i64) -> Self {
        Self {
            exponent,
            mantissa: 1.0,
        }
    }

    /// Exactly value * 2^exponent, for a normal double; zero for anything less.
    fn scaled(value: f64, exponent: i64) -> Self {
        if value < f64::MIN_POSITIVE {
            return Self::ZERO;
        }
        if !value.is_finite() || exponent > Self::INFINITE.exponent / 2 {
            return Self::INFINITE;
        }
        let bits = value.to_bits();
        let fraction = bits & ((1 << FRACTION_BITS) - 1);
        Self {
            exponent: exponent + (bits >> FRACTION_BITS) as i64 - BIAS,
            mantissa: f64::from_bits(fraction | 1f64.to_bits()),
        }
    }

    /// At least |value|, and equal to it for a normal double.
    pub fn of(value: f64) -> Self {
        match value.abs() {
            0.0 => Self::ZERO,
            size if size.is_finite() => Self::scaled(size.max(f64::MIN_POSITIVE), 0),
            _ => Self::INFINITE,
        }
    }

    pub fn count(count: usize) -> Self {
        Self::of(count as f64)
    }

    /// At least |value|.
    pub fn above(value: &Float) -> Self {
        if !value.is_finite() {
            return Self::INFINITE;
        }
        let (mantissa, exponent) = value.as_abs().to_f64_exp_round(Round::Up);
        Self::scaled(mantissa, exponent.into())
    }

    /// At most |value|.
    pub fn below(value: &Float) -> Self {
        if !value.is_finite() {
            return Self::ZERO;
        }
        let (mantissa, exponent) = value.as_abs().to_f64_exp_round(Round::Down);
        Self::scaled(mantissa, exponent.into())
    }

    /// At least the magnitude of every number in the ball.
    pub fn above_ball(ball: &Real) -> Self {
        Self::above(&ball.mid) + Self::above(&ball.radius)
    }

    /// At most the magnitude of every number in the ball.
    pub fn below_ball(ball: &Real) -> Self {
        Self::below(&ball.mid).minus_below(Self::above(&ball.radius))
    }

    /// Some number near 2^exponent, for a search whose outcome is checked.
    pub fn near_power_of_two(exponent: f64) -> Self {
        let exponent = exponent.clamp(-EXTREME_EXPONENT as f64, EXTREME_EXPONENT as f64);
        Self::scaled(
            (exponent - exponent.floor()).exp2(),
            exponent.floor() as i64,
        )
    }

    /// Roughly, for plans and searches.
    pub fn log2(self) -> f64 {
        self.exponent as f64 + self.mantissa.log2()
    }

    /// At least this bound.
    pub fn to_float(self) -> Float {
        let lowest = i64::from(rug::float::exp_min());
        let exponent = self.exponent.clamp(lowest, i32::MAX.into());
        Float::with_val(53, self.mantissa) << exponent as i32
    }

    pub fn is_zero(self) -> bool {
        self.mantissa == 0.0
    }

    pub fn max(self, other: Self) -> Self {
        if self < other { other } else { self }
    }

    pub fn min(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    /// Exactly this times 2^bits.
    pub fn shifted(self, bits: i64) -> Self {
        Self::scaled(self.mantissa, self.exponent + bits)
    }

    /// The mantissa of a number that is no larger, on this one's exponent. One that is below
    /// the last place is taken as larger than it is.
    fn aligned(self, smaller: Self) -> f64 {
        const PAST_THE_LAST_PLACE: i64 = -60;
        smaller.mantissa * double_power((smaller.exponent - self.exponent).max(PAST_THE_LAST_PLACE))
    }

    /// At most the difference; zero if that is not positive.
    pub fn minus_below(self, other: Self) -> Self {
        if other >= self {
            return Self::ZERO;
        }
        Self::scaled(
            (self.mantissa - self.aligned(other)).next_down(),
            self.exponent,
        )
    }

    /// At most the product.
    pub fn times_below(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::ZERO;
        }
        Self::scaled(
            (self.mantissa * other.mantissa).next_down(),
            self.exponent + other.exponent,
        )
    }

    pub fn pow(self, power: usize) -> Self {
        match power {
            0 => Self::ONE,
            1 => self,
            _ if power % 2 == 1 => self * (self * self).pow(power / 2),
            _ => (self * self).pow(power / 2),
        }
    }

    pub fn sqrt(self) -> Self {
        let mantissa = self.mantissa * if self.exponent % 2 == 0 { 1.0 } else { 2.0 };
        Self::scaled(mantissa.sqrt().next_up(), self.exponent.div_euclid(2))
    }

    pub fn exp(self) -> Self {
        let mut value = self.to_float();
        value.exp_round(Round::Up);
        Self::above(&value)
    }

    /// The polynomial with these coefficients, from the constant up, at this bound.
    pub fn polynomial(self, coefficients: &[Self]) -> Self {
        coefficients
            .iter()
            .rev()
            .fold(Self::ZERO, |value, &c| value * self + c)
    }
}

impl Add for Bound {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let (larger, smaller) = (self.max(other), self.min(other));
        if smaller.is_zero() {
            return larger;
        }
        Self::scaled(
            (larger.mantissa + larger.aligned(smaller)).next_up(),
            larger.exponent,
        )
    }
}

impl AddAssign for Bound {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl std::iter::Sum for Bound {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

impl Mul for Bound {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::ZERO;
        }
        Self::scaled(
            (self.mantissa * other.mantissa).next_up(),
            self.exponent + other.exponent,
        )
    }
}

impl Div for Bound {
    type Output = Self;
    /// The divisor must be a lower bound.
    fn div(self, divisor: Self) -> Self {
        match (self.is_zero(), divisor.is_zero()) {
            (_, true) => Self::INFINITE,
            (true, _) => Self::ZERO,
            _ => Self::scaled(
                (self.mantissa / divisor.mantissa).next_up(),
                self.exponent - divisor.exponent,
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rug::Rational;

    use super::*;

    fn exact(bound: Bound) -> Rational {
        bound.to_float().to_rational().unwrap()
    }

    #[test]
    fn each_operation_errs_on_its_own_side_and_by_little() {
        let mut generator = crate::number::seeded(1, 0);
        let slack = Rational::from(((1i64 << 45) + 1, 1i64 << 45));
        let is_just_above = |high: Rational, low: Rational| low <= high && high <= low * &slack;
        for reach in [1, 60, 5000].repeat(500) {
            let mut draw = || {
                Bound::of(generator.random_range(0.5..4.0))
                    .shifted(generator.random_range(-reach..=reach))
            };
            let (a, b) = (draw(), draw());
            assert!(is_just_above(exact(a + b), exact(a) + exact(b)));
            assert!(is_just_above(exact(a * b), exact(a) * exact(b)));
            assert!(is_just_above(exact(a / b), exact(a) / exact(b)));
            assert!(is_just_above(
                exact(a.pow(3)),
                exact(a) * exact(a) * exact(a)
            ));
            assert!(is_just_above(exact(a.sqrt()).square(), exact(a)));
            assert!(is_just_above(exact(a) * exact(b), exact(a.times_below(b))));
            assert!(exact(a.minus_below(b)) <= (exact(a) - exact(b)).max(Rational::new()));
            assert_eq!(a < b, exact(a) < exact(b));

            let value = Float::with_val(200, exact(a) / 3u32);
            assert!(
                Bound::below(&value).to_float() <= value
                    && value <= Bound::above(&value).to_float()
            );
        }
    }

    #[test]
    fn zero_and_infinity_behave() {
        let tiny = Bound::power_of_two(-1 << 35);
        assert!(Bound::ZERO < tiny && tiny.to_float() > 0);
        assert!((Bound::ZERO * Bound::INFINITE).is_zero() && Bound::ZERO.sqrt().is_zero());
        assert!((Bound::ONE / Bound::ZERO).to_float().is_infinite());
        let (none, tiny) = (Bound::INFINITE, Bound::power_of_two(-EXTREME_EXPONENT));
        let still_none = [
            none * tiny,
            none / tiny.pow(2),
            none / none,
            none.sqrt(),
            none.shifted(-EXTREME_EXPONENT),
        ];
        assert!(still_none.iter().all(|&bound| bound == none));
        assert!(Bound::ONE / tiny.pow(9) < none);
        assert!(Bound::of(f64::NAN) == Bound::INFINITE && Bound::of(5e-324) > Bound::ZERO);
    }
}
