//! Polynomials and numbers as text, and that text read back.

use std::fmt;

use rug::Float;

use super::{Polynomial, Slot};
use crate::control::{Control, Result, bail, ensure, invalid};
use crate::number::real::{Real, bits_for};
use crate::number::{Number, Ring, parse_decimal};

const NAMES: [&str; 6] = ["x", "y", "t", "k", "cos(t)", "sin(t)"];

impl fmt::Display for Polynomial {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some(constant) = self.to_constant() {
            return write!(out, "{constant}");
        }
        for (index, (exponents, coefficient)) in self.terms_for_display().into_iter().enumerate() {
            let text = if coefficient.term_count() > 1 { format!("({coefficient})") } else { coefficient.to_string() };
            let (sign, size) = text.strip_prefix('-').map_or(("+", text.as_str()), |size| ("-", size));
            let powers = exponents.iter().zip(NAMES).filter(|(power, _)| **power > 0);
            let mut factors: Vec<String> =
                powers.map(|(&power, name)| if power == 1 { name.into() } else { format!("{name}^{power}") }).collect();
            if size != "1" || factors.is_empty() {
                factors.insert(0, size.into());
            }
            match (index, sign) {
                (0, "+") => write!(out, "{}", factors.join("*"))?,
                (0, _) => write!(out, "-{}", factors.join("*"))?,
                _ => write!(out, " {sign} {}", factors.join("*"))?,
            }
        }
        Ok(())
    }
}

/// What a number with a decimal point or an exponent stands for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Decimals {
    Exact,
    Float,
    /// A real that is right to its last digit, and shows at most this many.
    Real(u32),
}

impl Decimals {
    /// The reading that restores `numbers` from their text.
    pub fn of<'a>(numbers: impl IntoIterator<Item = &'a Number>) -> Self {
        numbers.into_iter().filter_map(|number| Some(number.as_real()?.digits)).max().map_or(Self::Float, Self::Real)
    }

    fn read(self, text: &str) -> Result<Number> {
        let is_whole = text.bytes().all(|byte| byte.is_ascii_digit());
        if self == Self::Float && !is_whole {
            return Ok(text.parse::<f64>().map_err(|_| invalid!("`{text}` is not a number"))?.into());
        }
        let (value, unit) = parse_decimal(text)?;
        Ok(match self {
            Self::Real(digits) if !is_whole => {
                // "0.0e-57" stands for anything below 1e-57, ten units of its last place.
                let share = if text == "0.0" {
                    0.0
                } else if value.is_zero() {
                    9.0
                } else {
                    0.5
                };
                let error = Float::with_val(53, unit) * share;
                Number::from_real(Real::new(Float::with_val(bits_for(digits), value), error, digits))
            }
            _ => Number::from_gmp(&value),
        })
    }
}

/// Reads sums of products of powers, with parentheses: the form in which values are written.
pub fn parse(text: &str, decimals: Decimals, control: &Control) -> Result<Polynomial> {
    let mut reader = Reader { rest: text, decimals, control };
    let value = reader.sum(0)?;
    ensure!(reader.rest.trim().is_empty(), "cannot read `{}`", reader.excerpt());
    Ok(value)
}

pub fn parse_number(text: &str, decimals: Decimals, control: &Control) -> Result<Number> {
    parse(text, decimals, control)?.to_constant().ok_or_else(|| invalid!("expected a number, found a polynomial"))
}

impl std::str::FromStr for Polynomial {
    type Err = crate::control::Error;

    /// Reads text such as `x^2 + 2*y^2 - 1/3`. Decimals are exact.
    fn from_str(text: &str) -> Result<Self> {
        parse(text, Decimals::Exact, &Control::default())
    }
}

impl std::str::FromStr for Number {
    type Err = crate::control::Error;

    /// Reads text such as `0.1` or `pi*sqrt(2)/2`. Decimals are exact.
    fn from_str(text: &str) -> Result<Self> {
        parse_number(text, Decimals::Exact, &Control::default())
    }
}

struct Reader<'a> {
    rest: &'a str,
    decimals: Decimals,
    control: &'a Control,
}

impl Reader<'_> {
    fn excerpt(&self) -> String {
        self.rest.trim().chars().take(20).collect()
    }

    fn take(&mut self, token: &str) -> bool {
        self.rest.trim_start().strip_prefix(token).inspect(|rest| self.rest = rest).is_some()
    }

    fn sum(&mut self, depth: usize) -> Result<Polynomial> {
        crate::control::limits::NESTING.check(depth)?;
        let mut sum = Polynomial::default();
        let mut is_first = true;
        loop {
            let sign = if self.take("-") { -1 } else { i64::from(self.take("+") || is_first) };
            if sign == 0 {
                return Ok(sum);
            }
            sum = sum.plus(&self.product(depth)?.times_int(sign));
            is_first = false;
        }
    }

    fn product(&mut self, depth: usize) -> Result<Polynomial> {
        let mut product = self.power(depth)?;
        loop {
            if self.take("*") {
                product = product.multiply(&self.power(depth)?, self.control)?;
            } else if self.take("/") {
                let quotient = product.divide(&self.power(depth)?, self.control)?;
                product = quotient.ok_or_else(|| invalid!("a division leaves a remainder"))?;
            } else {
                return Ok(product);
            }
        }
    }

    fn power(&mut self, depth: usize) -> Result<Polynomial> {
        let base = self.atom(depth)?;
        if !self.take("^") {
            return Ok(base);
        }
        let exponent = self.atom(depth)?.to_constant().and_then(|power| usize::try_from(power.to_i64()?).ok());
        base.pow(exponent.ok_or_else(|| invalid!("an exponent must be a whole number"))?, self.control)
    }

    fn atom(&mut self, depth: usize) -> Result<Polynomial> {
        let is_root = self.take("sqrt(");
        if is_root || self.take("(") {
            let inner = self.sum(depth + 1)?;
            ensure!(self.take(")"), "a parenthesis is not closed");
            return match inner.to_constant() {
                Some(radicand) if is_root => Ok(radicand.sqrt(self.control)?.into()),
                _ if is_root => bail!("sqrt takes a number"),
                _ => Ok(inner),
            };
        }
        for (name, value) in [("pi", Number::pi()), ("inf", f64::INFINITY.into()), ("nan", f64::NAN.into())] {
            if self.take(name) {
                return Ok(value.into());
            }
        }
        if let Some(slot) = NAMES.iter().position(|name| self.take(name)) {
            return Ok(Polynomial::of_slot(slot as Slot));
        }
        let literal = nom::number::complete::recognize_float::<_, ()>(self.rest.trim_start());
        let (rest, text) = literal.map_err(|_| invalid!("expected a number, found `{}`", self.excerpt()))?;
        self.rest = rest;
        Ok(self.decimals.read(text)?.into())
    }
}
