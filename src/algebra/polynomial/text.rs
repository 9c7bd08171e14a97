//! Polynomials and numbers as text, and that text read back.

use std::cell::Cell;
use std::fmt;

use rug::Float;

use super::grammar::{Arithmetic, ArithmeticGrammar, Production, Step, decimal};
use super::{Polynomial, Slot};
use crate::control::{Control, Result, bail, ensure, invalid, limits};
use crate::number::real::{Real, bits_for};
use crate::number::{Number, Ring, parse_decimal};

const NAMES: [&str; 6] = ["x", "y", "t", "k", "cos(t)", "sin(t)"];

impl fmt::Display for Polynomial {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some(constant) = self.to_constant() {
            return write!(out, "{constant}");
        }
        for (index, (exponents, coefficient)) in self.terms_for_display().into_iter().enumerate() {
            let text = if coefficient.term_count() > 1 {
                format!("({coefficient})")
            } else {
                coefficient.to_string()
            };
            let (sign, size) = text
                .strip_prefix('-')
                .map_or(("+", text.as_str()), |size| ("-", size));
            let powers = exponents.iter().zip(NAMES).filter(|(power, _)| **power > 0);
            let mut factors: Vec<String> = powers
                .map(|(&power, name)| {
                    if power == 1 {
                        name.into()
                    } else {
                        format!("{name}^{power}")
                    }
                })
                .collect();
            // A formula's denominator comes last, as in a*x/b.
            let (size, below) = size.split_at(
                fraction_bar(size)
                    .filter(|_| coefficient.is_formula())
                    .unwrap_or(size.len()),
            );
            if size != "1" || factors.is_empty() {
                factors.insert(0, size.into());
            }
            factors
                .last_mut()
                .into_iter()
                .for_each(|last| *last += below);
            match (index, sign) {
                (0, "+") => write!(out, "{}", factors.join("*"))?,
                (0, _) => write!(out, "-{}", factors.join("*"))?,
                _ => write!(out, " {sign} {}", factors.join("*"))?,
            }
        }
        Ok(())
    }
}

/// The place of a slash that is outside all brackets.
fn fraction_bar(text: &str) -> Option<usize> {
    let mut depth = 0;
    text.bytes().position(|byte| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth == 0 && byte == b'/'
    })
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
        numbers
            .into_iter()
            .filter_map(|number| Some(number.as_real()?.digits))
            .max()
            .map_or(Self::Float, Self::Real)
    }

    fn read(self, text: &str) -> Result<Number> {
        let is_whole = text.bytes().all(|byte| byte.is_ascii_digit());
        if self == Self::Float && !is_whole {
            return Ok(text
                .parse::<f64>()
                .map_err(|_| invalid!("`{text}` is not a number"))?
                .into());
        }
        let (value, unit) = parse_decimal(text)?;
        Ok(match self {
            Self::Real(digits) if !is_whole => {
                // Text records no radius. These errors are just small enough to be shown with the
                // same digits again: "0.0e-57" stands for anything below ten units of its last place.
                let error = if text == "0.0" {
                    Float::with_val(53, Float::u_pow_u(10, digits)).recip() * 0.9
                } else {
                    Float::with_val(53, unit) * if value.is_zero() { 9.0 } else { 0.4999 }
                };
                let mid = Float::with_val(bits_for(digits), value);
                Number::from_real(Real::new(mid, error, digits).as_estimate())
            }
            _ => Number::from_gmp(&value),
        })
    }
}

/// Reads sums of products of powers, with parentheses: the form in which values are written.
pub fn parse(text: &str, decimals: Decimals, control: &Control) -> Result<Polynomial> {
    parse_with(text, decimals, &[], control)
}

/// What each name of a symbol stands for.
pub type Names<'a> = &'a [(String, Number)];

/// The same, for text that may have these symbols.
pub fn parse_with(
    text: &str,
    decimals: Decimals,
    symbols: Names,
    control: &Control,
) -> Result<Polynomial> {
    let reader = Reader {
        symbols,
        decimals,
        depth: Cell::new(0),
        control,
    };
    let (rest, value) = reader.sum(text)?;
    ensure!(rest.trim().is_empty(), "cannot read `{}`", excerpt(rest));
    Ok(value)
}

pub fn parse_number(text: &str, decimals: Decimals, control: &Control) -> Result<Number> {
    parse(text, decimals, control)?
        .to_constant()
        .ok_or_else(|| invalid!("expected a number, found a polynomial"))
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

/// Works out each operation as it is read.
struct Reader<'c> {
    decimals: Decimals,
    symbols: Names<'c>,
    depth: Cell<usize>,
    control: &'c Control,
}

fn excerpt(text: &str) -> String {
    const LONGEST: usize = 20;
    text.trim().chars().take(LONGEST).collect()
}

impl Reader<'_> {
    /// What stands between a parenthesis that was just opened and its match.
    fn parenthesised<'a>(&self, inside: &'a str) -> Step<'a, Self> {
        let (rest, inner) = self.nested_operand(inside, Self::sum)?;
        let rest = rest.trim_start().strip_prefix(')');
        Ok((
            rest.ok_or_else(|| invalid!("a parenthesis is not closed"))?,
            inner,
        ))
    }

    fn apply(
        &self,
        left: Polynomial,
        (operator, right): (Arithmetic, Polynomial),
    ) -> Result<Polynomial> {
        match operator {
            Arithmetic::Add => Ok(left.plus(&right)),
            Arithmetic::Subtract => Ok(left.plus(&right.times_int(-1))),
            Arithmetic::Multiply => left.multiply(&right, self.control),
            Arithmetic::Divide
                if !self.symbols.is_empty() && right.degree() == 0 && !right.is_zero() =>
            {
                left.try_map(|c| c.divide_as_formula(&right.coefficient(0, 0), self.control))
            }
            Arithmetic::Divide => left
                .divide(&right, self.control)?
                .ok_or_else(|| invalid!("a division leaves a remainder")),
            Arithmetic::Remainder => bail!("cannot read `%`"),
            Arithmetic::Power => {
                let exponent = right
                    .to_constant()
                    .and_then(|power| usize::try_from(power.to_i64()?).ok());
                left.pow(
                    exponent.ok_or_else(|| invalid!("an exponent must be a whole number"))?,
                    self.control,
                )
            }
        }
    }
}

impl<'a> ArithmeticGrammar<'a> for Reader<'_> {
    type Term = Polynomial;
    type Failure = crate::control::Error;

    fn blank(&self, input: &'a str) -> &'a str {
        input.trim_start()
    }

    fn atom(&self, input: &'a str) -> Step<'a, Self> {
        let input = input.trim_start();
        if let Some(inside) = input.strip_prefix('(') {
            return self.parenthesised(inside);
        }
        let (word, rest) = input.split_at(
            input
                .find(|c: char| !c.is_alphanumeric() && c != '_')
                .unwrap_or(input.len()),
        );
        if let Some((_, symbol)) = self.symbols.iter().find(|(name, _)| name == word) {
            return Ok((rest, symbol.clone().into()));
        }
        if let Some(inside) = input.strip_prefix("sqrt(") {
            let (rest, inner) = self.parenthesised(inside)?;
            let radicand = inner
                .to_constant()
                .ok_or_else(|| invalid!("sqrt takes a number"))?;
            return Ok((rest, radicand.sqrt(self.control)?.into()));
        }
        for (name, value) in [
            ("pi", Number::pi()),
            ("inf", f64::INFINITY.into()),
            ("nan", f64::NAN.into()),
        ] {
            if let Some(rest) = input.strip_prefix(name) {
                return Ok((rest, value.into()));
            }
        }
        for (slot, name) in NAMES.iter().enumerate() {
            if let Some(rest) = input.strip_prefix(name) {
                return Ok((rest, Polynomial::of_slot(slot as Slot)));
            }
        }
        let (rest, digits) = decimal::<()>(input)
            .map_err(|_| invalid!("expected a number, found `{}`", excerpt(input)))?;
        self.literal(input, rest, digits)
    }

    /// Written values always have their `*`.
    fn juxtaposed(&self, _: &'a str) -> Option<&'a str> {
        None
    }

    fn operand(&self, input: &'a str, rule: Production<'a, Self>) -> Step<'a, Self> {
        rule(self, input)
    }

    fn nested_operand(&self, input: &'a str, rule: Production<'a, Self>) -> Step<'a, Self> {
        let depth = self.depth.get();
        limits::NESTING.check(depth + 1)?;
        self.depth.set(depth + 1);
        let read = rule(self, input);
        self.depth.set(depth);
        read
    }

    fn literal(&self, _: &'a str, rest: &'a str, digits: &str) -> Step<'a, Self> {
        Ok((rest, self.decimals.read(&digits.replace('−', "-"))?.into()))
    }

    fn negated(&self, _: &'a str, rest: &'a str, term: Polynomial) -> Step<'a, Self> {
        Ok((rest, term.times_int(-1)))
    }

    fn chained(
        &self,
        _: &'a str,
        rest: &'a str,
        first: Polynomial,
        links: Vec<(Arithmetic, Polynomial)>,
    ) -> Step<'a, Self> {
        let value = links
            .into_iter()
            .try_fold(first, |value, link| self.apply(value, link))?;
        Ok((rest, value))
    }
}
