//! Exact numbers, MPFR reals and doubles, behind one type.

mod angles;
mod arithmetic;
mod big;
mod bound;
mod decision;
mod double;
mod elementary;
mod enclosure;
pub mod formula;
mod functions;
mod lanes;
mod order;
pub mod primes;
mod random;
mod rationalize;
pub mod real;
mod ring;
mod rounding;
#[cfg(feature = "python")]
pub mod serial;
pub mod surd;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;

use std::fmt;
use std::sync::Arc;

use num_rational::BigRational;
use rug::{Float, Integer, Rational};

use crate::control::{Result, check_digits, ensure};
pub(crate) use bound::Bound;
pub(crate) use double::Double;
pub(crate) use lanes::{Fused, Lanes, vectorized};
pub(crate) use order::{hull, sorted};
pub(crate) use random::{seed_of, seeded};
pub(crate) use rationalize::{digits_to_locate, parse_decimal, simplest_between};
use real::{Real, bits_for, zero_radius};
pub(crate) use ring::{Ring, binomials};
use surd::{Surd, Term};

/// The three kinds of number, from the most precise to the least.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// A sum of rational multiples of `pi^e * sqrt(d)`, or a rational function of symbols. It is never rounded.
    Exact,
    /// An MPFR number with a bound on its error, which is proved or else marked as an estimate.
    Real,
    /// A double.
    Float,
}

impl Kind {
    /// The kind that results from mixing `numbers`.
    pub(crate) fn of<'a>(numbers: impl IntoIterator<Item = &'a Number>) -> Self {
        numbers
            .into_iter()
            .map(Number::kind)
            .max()
            .unwrap_or(Self::Exact)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::Exact => "exact",
            Self::Real => "real",
            Self::Float => "float",
        })
    }
}

/// A number of any [`Kind`]. Arithmetic on a mix gives the less precise kind; clones are cheap.
///
/// Reals compare equal when they agree in the digits that both show.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Number(Storage);

/// An exact value always takes the first form that can hold it.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
enum Storage {
    Small(i64),
    Rational(
        #[cfg_attr(feature = "python", serde(with = "crate::number::serial"))] Arc<BigRational>,
    ),
    Surd(Arc<Surd>),
    Formula(Arc<formula::Formula>),
    Real(Arc<Real>),
    Float(f64),
}

impl Number {
    /// The exact number pi.
    pub fn pi() -> Self {
        Self::from_surd(Surd::from_iter([Term {
            pi_power: 1,
            ..Term::rational(1.into())
        }]))
    }

    /// Which of the three kinds this is.
    pub fn kind(&self) -> Kind {
        match self.0 {
            Storage::Real(_) => Kind::Real,
            Storage::Float(_) => Kind::Float,
            _ => Kind::Exact,
        }
    }

    /// The value, if it is an exact rational.
    pub fn to_rational(&self) -> Option<BigRational> {
        match &self.0 {
            Storage::Small(value) => Some(BigRational::from_integer((*value).into())),
            Storage::Rational(value) => Some((**value).clone()),
            _ => None,
        }
    }

    /// The nearest double. It is NaN for a formula in symbols.
    pub fn to_f64(&self) -> f64 {
        match &self.0 {
            Storage::Formula(_) => f64::NAN,
            Storage::Small(value) => *value as f64,
            Storage::Float(value) => *value,
            _ => self.ball(128, 0).mid.to_f64(),
        }
    }

    /// The value as a real. A real keeps its error estimate, so it never gains digits.
    ///
    /// # Errors
    /// If the number is not finite, or `digits` is 0 or past the limit.
    pub fn to_real(&self, digits: u32) -> Result<Self> {
        check_digits(digits)?;
        self.check_no_symbols()?;
        self.check_finite()?;
        Ok(Self::from_real(self.ball(bits_for(digits), digits)))
    }

    /// The error estimate of a real; `None` for the other kinds. For bounds that are proved, see
    /// [`enclosure`](Self::enclosure).
    pub fn error_estimate(&self) -> Option<Self> {
        let radius = self.as_real()?.radius.clone();
        let size = Real::new(radius, zero_radius(), 2);
        Some(Self::from_real(size.as_estimate()))
    }

    /// Zero for an exact number or a float; indistinguishable from zero for a real.
    #[cfg_attr(exact_layers, deprecated = "say may_be_zero or is_plain_zero")]
    pub fn is_zero(&self) -> bool {
        self.may_be_zero()
    }

    pub(crate) fn is_nan(&self) -> bool {
        matches!(self.0, Storage::Float(value) if value.is_nan())
    }

    pub(crate) fn check_finite(&self) -> Result<()> {
        match &self.0 {
            Storage::Float(value) => {
                ensure!(value.is_finite(), "expected a finite number, found {self}")
            }
            Storage::Real(real) => ensure!(
                real.upper_bound().is_finite(),
                "the result is too large to represent"
            ),
            _ => {}
        }
        Ok(())
    }

    pub(crate) fn fraction(numerator: i64, denominator: i64) -> Self {
        Self::from_gmp(&Rational::from((numerator, denominator)))
    }

    pub(crate) fn to_i64(&self) -> Option<i64> {
        if let Storage::Small(value) = self.0 {
            Some(value)
        } else {
            None
        }
    }

    pub(crate) fn from_gmp(value: &Rational) -> Self {
        match value.numer().to_i64().filter(|_| value.is_integer()) {
            Some(small) => Self(Storage::Small(small)),
            None => Self(Storage::Rational(Arc::new(big::from_gmp(value)))),
        }
    }

    pub(crate) fn from_integer(value: Integer) -> Self {
        Self::from_gmp(&value.into())
    }

    /// The value, if it is an exact rational.
    pub(crate) fn to_gmp(&self) -> Option<Rational> {
        self.to_fraction().map(Rational::from)
    }

    /// Numerator and denominator, if the value is an exact rational.
    pub(crate) fn to_fraction(&self) -> Option<(Integer, Integer)> {
        match &self.0 {
            Storage::Small(value) => Some(((*value).into(), 1.into())),
            Storage::Rational(value) => Some(big::parts_to_gmp(value)),
            _ => None,
        }
    }

    pub(crate) fn is_rational(&self) -> bool {
        matches!(self.0, Storage::Small(_) | Storage::Rational(_))
    }

    /// A finite float becomes the rational that it is; anything else stays.
    pub(crate) fn float_made_exact(&self) -> Self {
        match self.0 {
            Storage::Float(value) => {
                Rational::from_f64(value).map_or(self.clone(), |exact| Self::from_gmp(&exact))
            }
            _ => self.clone(),
        }
    }

    pub(crate) fn from_surd(surd: Surd) -> Self {
        match surd.terms.as_slice() {
            [] => Self::from(0),
            [term] if term.pi_power == 0 && term.radicand == 1 => Self::from_gmp(&term.coefficient),
            _ => Self(Storage::Surd(Arc::new(surd))),
        }
    }

    /// The terms of an exact number.
    pub(crate) fn to_surd(&self) -> Option<Surd> {
        match &self.0 {
            Storage::Surd(surd) => Some((**surd).clone()),
            _ => Some(Surd::from_iter([Term::rational(self.to_gmp()?)])),
        }
    }

    pub(crate) fn from_real(real: Real) -> Self {
        Self(Storage::Real(Arc::new(real)))
    }

    pub(crate) fn as_real(&self) -> Option<&Real> {
        if let Storage::Real(real) = &self.0 {
            Some(real)
        } else {
            None
        }
    }

    /// Whether this is a real whose error is not proved.
    pub(crate) fn is_estimate(&self) -> bool {
        self.as_real().is_some_and(|real| real.is_estimate)
    }

    /// A real with its radius no longer counted as proved. Any other number stays.
    pub(crate) fn marked_as_estimate(&self) -> Self {
        let marked = |real: &Real| Self::from_real(real.clone().as_estimate());
        self.as_real().map_or_else(|| self.clone(), marked)
    }

    /// The fewest digits that any real among `numbers` shows.
    pub(crate) fn shown_digits<'a>(numbers: impl IntoIterator<Item = &'a Self>) -> Option<u32> {
        numbers
            .into_iter()
            .filter_map(|number| Some(number.as_real()?.digits))
            .min()
    }

    /// The value as a ball of at least `bits` bits that shows `digits`. That of a formula is at the `near` values.
    pub(crate) fn ball(&self, bits: u32, digits: u32) -> Real {
        match &self.0 {
            Storage::Small(value) => Real::nearest(*value, bits, digits),
            Storage::Rational(value) => Real::nearest(big::to_gmp(value), bits, digits),
            Storage::Float(value) => Real::nearest(*value, bits.max(53), digits),
            Storage::Surd(surd) => surd.to_real(bits, digits),
            Storage::Formula(formula) => formula.near_value().ball(bits, digits),
            Storage::Real(real) => {
                let mid = Float::with_val(bits.max(real.mid.prec()), &real.mid);
                Real {
                    mid,
                    radius: real.radius.clone(),
                    digits,
                    is_estimate: real.is_estimate,
                }
            }
        }
    }

    /// Roughly the decimal digits needed to store the value; used to predict the cost of arithmetic.
    pub(crate) fn storage_digits(&self) -> f64 {
        let bits = match &self.0 {
            Storage::Small(value) => (value.unsigned_abs() as f64).max(1.0).log2(),
            Storage::Rational(value) => value.numer().bits().max(value.denom().bits()) as f64,
            Storage::Surd(surd) => {
                let bits = |term: &Term| {
                    let parts = [
                        term.coefficient.numer(),
                        term.coefficient.denom(),
                        &term.radicand,
                    ];
                    parts
                        .iter()
                        .map(|part| f64::from(part.significant_bits()))
                        .sum::<f64>()
                        + 2.0 * f64::from(term.pi_power.unsigned_abs())
                };
                surd.terms.iter().map(bits).sum()
            }
            Storage::Formula(formula) => {
                let coefficients = formula
                    .parts()
                    .into_iter()
                    .flat_map(|terms| terms.0.values());
                return coefficients.map(Self::storage_digits).fold(1.0, f64::max);
            }
            Storage::Real(real) => f64::from(real.mid.prec()),
            Storage::Float(_) => 0.0,
        };
        bits * std::f64::consts::LOG10_2
    }

    /// How many terms an exact number shows; 1 for every other number.
    pub(crate) fn term_count(&self) -> usize {
        match &self.0 {
            Storage::Surd(surd) => surd.terms.len(),
            Storage::Formula(formula) if formula.is_sum() => formula.term_count(),
            _ => 1,
        }
    }

    /// The terms of a formula, above or below; 0 for any other number.
    pub(crate) fn formula_size(&self) -> usize {
        self.as_formula().map_or(0, formula::Formula::term_count)
    }
}

impl From<i64> for Number {
    fn from(value: i64) -> Self {
        Self(Storage::Small(value))
    }
}

impl From<i32> for Number {
    fn from(value: i32) -> Self {
        Self(Storage::Small(value.into()))
    }
}

impl From<f64> for Number {
    fn from(value: f64) -> Self {
        Self(Storage::Float(value))
    }
}

impl From<BigRational> for Number {
    fn from(value: BigRational) -> Self {
        Self::from_gmp(&big::to_gmp(&value))
    }
}

impl fmt::Display for Number {
    /// Only an inexact number has a decimal point or an exponent.
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.0 {
            Storage::Small(value) => write!(out, "{value}"),
            Storage::Rational(value) => write!(out, "{}", big::to_gmp(value)),
            Storage::Surd(surd) => write!(out, "{surd}"),
            Storage::Formula(formula) => write!(out, "{formula}"),
            Storage::Real(real) => write!(out, "{real}"),
            Storage::Float(value) if value.is_nan() => write!(out, "nan"),
            Storage::Float(value) => write!(out, "{value:?}"),
        }
    }
}
