//! From decimals and approximations to exact rationals.

use rug::ops::Pow;
use rug::{Integer, Rational};

use super::{Kind, Number};
use crate::control::{Result, invalid, limits};

/// The exact value of an unsigned decimal such as `12`, `0.1` or `1e-30`, and the value of one
/// unit in its last place.
pub fn parse_decimal(text: &str) -> Result<(Rational, Rational)> {
    let malformed = || invalid!("`{text}` is not a number");
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent: f64 = exponent.parse().map_err(|_| malformed())?;
    limits::EXACT_DIGITS.check_estimate(mantissa.len() as f64 + exponent.abs() - 1.0)?;
    let digits: Integer = format!("{whole}{fraction}")
        .parse()
        .map_err(|_| malformed())?;
    let unit = Rational::from(10).pow(exponent as i32 - fraction.len() as i32);
    Ok((unit.clone() * digits, unit))
}

/// The rational with the smallest denominator in [low, high], by continued fractions.
pub fn simplest_between(mut low: Rational, mut high: Rational) -> Rational {
    if high.is_negative() {
        return -simplest_between(-high, -low);
    }
    if !low.is_positive() {
        return Rational::new();
    }
    let mut quotients = Vec::new();
    while Rational::from(low.ceil_ref()) > high {
        let whole = Rational::from(low.floor_ref());
        (low, high) = ((high - &whole).recip(), (low - &whole).recip());
        quotients.push(whole);
    }
    quotients
        .into_iter()
        .rev()
        .fold(low.ceil(), |tail, whole| whole + tail.recip())
}

impl Number {
    /// The simplest rational within `tolerance`. By default that is the error estimate of a real,
    /// and a few units in the last place of a float. An exact number with no tolerance stays.
    ///
    /// # Errors
    /// If the number or the tolerance is not finite.
    pub fn rationalize(&self, tolerance: Option<&Self>) -> Result<Self> {
        self.check_finite()?;
        if self.kind() == Kind::Exact && tolerance.is_none() {
            return Ok(self.clone());
        }
        let ball = self.ball(super::real::bits_for(self.storage_digits() as u32 + 100), 0);
        let radius = match tolerance {
            Some(tolerance) => tolerance.ball(64, 0).upper_bound(),
            None if self.kind() == Kind::Float => ball.upper_bound() >> 51,
            None => ball.radius.clone(),
        };
        for part in [&ball.mid, &radius] {
            limits::EXACT_DIGITS
                .check(part.get_exp().unwrap_or(0).unsigned_abs() as usize * 3 / 10)?;
        }
        let mid = self.to_gmp().or(ball.mid.to_rational()).unwrap_or_default();
        let radius = radius
            .to_rational()
            .ok_or_else(|| invalid!("the tolerance must be finite"))?;
        Ok(Self::from_gmp(&simplest_between(
            mid.clone() - &radius,
            mid + radius,
        )))
    }
}

/// About how many leading digits of a position are spent before it resolves something of this width.
pub fn digits_to_locate(position: &Rational, width: &Rational) -> u32 {
    let widths = Rational::from(position / width).abs().trunc();
    (f64::from(widths.numer().significant_bits()) * std::f64::consts::LOG10_2).round() as u32
}
