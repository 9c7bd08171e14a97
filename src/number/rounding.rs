//! Integer parts and decimal places. A real is rounded only if every number in its ball gives the same.

use rug::{Float, Integer};

use super::real::{Real, bits_for};
use super::{Kind, Number};
use crate::control::{Control, Error, Result, invalid, limits};

impl Number {
    /// The nearest multiple of 10^-places, halves away from zero. With no places the result is an integer,
    /// exact unless it comes from an estimate; otherwise a float stays a float, and a real stays a real, which
    /// holds both neighbours if it may lie on either side of a half.
    ///
    /// # Errors
    /// If the number is not finite, or too few of its digits are known to decide the result.
    pub fn round(&self, places: i64) -> Result<Self> {
        self.check_finite()?;
        let control = Control::default();
        let scale = Self::from(10).pow(&places.into(), &control)?;
        if self.kind() == Kind::Real {
            return self.round_real(places, &scale, &control);
        }

        let scaled = self.float_made_exact().checked_mul(&scale)?;
        let size = (&scaled.abs() + &Self::fraction(1, 2)).floor()?;
        let nearest = if scaled.is_negative() { -&size } else { size };
        let rounded = nearest.divide(&scale, &control)?;
        Ok(if places > 0 && self.kind() == Kind::Float {
            rounded.to_f64().into()
        } else {
            rounded
        })
    }

    fn round_real(&self, places: i64, scale: &Self, control: &Control) -> Result<Self> {
        // A product with 1/100 would round even where the quotient does not.
        let scaled = if places < 0 {
            self.divide(&Self::from(1).divide(scale, control)?, control)?
        } else {
            self.checked_mul(scale)?
        };
        let scaled = scaled.as_real().expect("a real stays a real");
        let [least, most] = whole_ends(scaled, Float::round)?;

        let allowed_doubt = u32::from(places > 0);
        if Integer::from(&most - &least) > allowed_doubt {
            return Err(undecided(&format!("which way {self} rounds")));
        }
        if places <= 0 {
            let whole = Self::from_integer(least).divide(scale, control)?;
            return Ok(self.inheriting_estimate(whole));
        }

        let whole_digits = scaled.mid.clone().abs().log10().to_f64().floor() + 1.0;
        let digits = (whole_digits.max(1.0) as u32).min(scaled.digits);
        let neighbour = |count: Integer| -> Result<Real> {
            let value = Self::from_integer(count).divide(scale, control)?;
            Ok(value.ball(bits_for(digits), digits))
        };
        let (below, above) = (neighbour(least)?, neighbour(most)?);
        let ([low, _], [_, high]) = (below.ends(), above.ends());
        Ok(Self::from_real(Real {
            is_estimate: scaled.is_estimate,
            ..below.with_ends(&low, &high)
        }))
    }

    pub(crate) fn ceil(&self) -> Result<Self> {
        self.check_finite()?;
        Ok(-&(-self).floor()?)
    }

    /// An exact number that was decided from this one. If that is an estimate then so is the decision,
    /// and it becomes a real that says so.
    pub(super) fn inheriting_estimate(&self, decided: Self) -> Self {
        match self.as_real().filter(|real| real.is_estimate) {
            Some(real) if decided.kind() != Kind::Float => {
                let bits = real
                    .mid
                    .prec()
                    .max(bits_for(decided.storage_digits() as u32));
                Self::from_real(decided.ball(bits, real.digits).as_estimate())
            }
            _ => decided,
        }
    }

    /// As a count, an index or an exponent: a float is the rational that it is, and so is a rounded estimate.
    pub(crate) fn as_count(&self) -> Self {
        let is_whole = |real: &Real| real.is_rounded_estimate() && whole_bits(real).is_ok();
        if self.as_real().is_some_and(is_whole) {
            self.nominal()
        } else {
            self.float_made_exact()
        }
    }

    /// Whether it is exactly its nominal value, as a real that was never rounded is.
    pub(crate) fn has_no_error(&self) -> bool {
        self.as_real().is_none_or(|real| real.radius.is_zero())
    }

    /// The largest integer that is not above the number. It is exact, unless the number is an estimate.
    ///
    /// # Errors
    /// If the number is not finite, or is a real that may lie on either side of an integer.
    pub fn floor(&self) -> Result<Self> {
        self.check_no_symbols()?;
        self.check_finite()?;
        if let Some(rational) = self.float_made_exact().to_gmp() {
            return Ok(Self::from_gmp(&rational.floor()));
        }
        if let Some(real) = self.as_real() {
            let [least, most] = whole_ends(real, Float::floor)?;
            if least != most {
                return Err(undecided(&format!("the integer part of {self}")));
            }
            return Ok(self.inheriting_estimate(Self::from_integer(least)));
        }

        // The sign of an exact number is always decided, so any integer within 1 will do.
        let bits = whole_bits(&self.ball(64, 0))? + 64;
        let nearest = Self::from_integer(self.ball(bits, 0).mid.to_integer().unwrap_or_default());
        Ok(if (self - &nearest).is_negative() {
            &nearest - &1.into()
        } else {
            nearest
        })
    }
}

/// The bits before the point, if an exact number may have that many.
fn whole_bits(ball: &Real) -> Result<u32> {
    let bits = ball.upper_bound().get_exp().unwrap_or(0).max(0) as u32;
    limits::EXACT_DIGITS.check(bits as usize * 3 / 10)?;
    Ok(bits)
}

/// The least and the largest integer that a rule of rounding gives across a finite ball.
fn whole_ends(ball: &Real, rule: fn(Float) -> Float) -> Result<[Integer; 2]> {
    whole_bits(ball)?;
    Ok(ball
        .ends()
        .map(|end| rule(end).to_integer().unwrap_or_default()))
}

fn undecided(question: &str) -> Error {
    invalid!(
        "too few digits are known to decide {question}; compute it with more, by digits= or set_digits, or exactly if it may be a tie"
    )
}
