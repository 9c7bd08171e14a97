//! Rational functions of symbols, as one more form of exact number.
//!
//! They are a field, so whatever is written for exact numbers gives formulas too. A formula is zero only if it
//! is zero for all values. Its *sign* is that at the symbols' `near` values, and is undecided if it is zero there.
//! It never mixes with a real or a float: the language refuses that, and arithmetic gives NaN.

mod gcd;
mod symbol;
pub mod terms;
#[cfg(test)]
mod tests;
mod text;

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::sync::Arc;

use super::surd::{Surd, Term};
use super::{Kind, Number, Ring, Storage};
use crate::control::{Control, Result, bail, ensure, invalid, limits};
use gcd::{content, gcd};
pub use symbol::Symbol;
use terms::Terms;
pub use text::{Notation, is_negative};

/// In lowest terms, with a monic denominator.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Formula {
    pub above: Terms,
    pub below: Terms,
    /// It comes from a shape, and so holds only while that keeps the arrangement that it has at the `near` values.
    pub is_conditional: bool,
}

impl From<Terms> for Formula {
    fn from(above: Terms) -> Self {
        Self {
            above,
            below: Terms::from_int(1),
            is_conditional: false,
        }
    }
}

/// Two polynomials without their gcd, and that gcd.
fn reduced(first: &Terms, second: &Terms) -> [Terms; 3] {
    let common = gcd(first, second);
    match (!common.is_constant()).then(|| first.divided(&common).zip(second.divided(&common))) {
        Some(Some((first, second))) => [first, second, common],
        _ => [first.clone(), second.clone(), Terms::from_int(1)],
    }
}

impl Formula {
    fn of_surd(surd: Surd) -> Self {
        let lowest = surd
            .terms
            .iter()
            .fold(0, |lowest, term| term.pi_power.min(lowest));
        let mut above = Terms::default();
        for term in surd.terms {
            let power = Terms::power(Symbol::pi(), (term.pi_power - lowest) as u32);
            above = above.plus(&power.scaled(&Number::from_surd(Surd::from_iter([Term {
                pi_power: 0,
                ..term
            }]))));
        }
        Self {
            below: Terms::power(Symbol::pi(), lowest.unsigned_abs()),
            ..above.into()
        }
    }

    /// The sum, with only the gcds that can be other than 1 (Henrici, 1956).
    pub(super) fn plus(&self, other: &Self) -> Self {
        let is_conditional = self.is_conditional || other.is_conditional;
        if self.below.is_constant() && other.below.is_constant() {
            return Self {
                is_conditional,
                ..self.above.plus(&other.above).into()
            };
        }
        let [first, second, common] = reduced(&self.below, &other.below);
        let sum = self.above.times(&second).plus(&other.above.times(&first));
        let [above, rest, _] = reduced(&sum, &common);
        Self {
            above,
            below: first.times(&second).times(&rest),
            is_conditional,
        }
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        let is_conditional = self.is_conditional || other.is_conditional;
        if self.below.is_constant() && other.below.is_constant() {
            return Self {
                is_conditional,
                ..self.above.times(&other.above).into()
            };
        }
        let ([above, other_below, _], [other_above, below, _]) = (
            reduced(&self.above, &other.below),
            reduced(&other.above, &self.below),
        );
        Self {
            above: above.times(&other_above),
            below: below.times(&other_below),
            is_conditional,
        }
    }

    pub(super) fn reciprocal(&self) -> Option<Self> {
        let scale = self.above.reciprocal_of_leading()?;
        Some(Self {
            above: self.below.scaled(&scale),
            below: self.above.scaled(&scale),
            ..*self
        })
    }

    pub fn parts(&self) -> [&Terms; 2] {
        [&self.above, &self.below]
    }

    pub(super) fn sign(&self) -> Option<Ordering> {
        let [above, below] = self
            .parts()
            .map(|terms| terms.at(&|symbol| symbol.near().clone()));
        (&above * &below).sign().filter(|sign| sign.is_ne())
    }

    /// NaN at a pole.
    pub(super) fn near_value(&self) -> Number {
        let [above, below] = self
            .parts()
            .map(|terms| terms.at(&|symbol| symbol.near().clone()));
        above
            .divide(&below, &Control::default())
            .unwrap_or(f64::NAN.into())
    }

    /// The square root that is positive at the `near` values, if that is a rational function.
    pub(super) fn square_root(&self) -> Option<Number> {
        let leading = self
            .above
            .0
            .values()
            .next_back()?
            .to_gmp()
            .filter(|leading| leading.is_positive())?;
        let scale = Number::from_surd(Surd::from_iter([Term::sqrt(&leading)]));
        let (above, below) = (
            self.above.monic().square_root()?.scaled(&scale),
            self.below.square_root()?,
        );
        Some(
            Number::from(Self {
                above,
                below,
                is_conditional: true,
            })
            .abs(),
        )
    }

    pub(super) fn term_count(&self) -> usize {
        self.above.0.len().max(self.below.0.len())
    }

    pub(super) fn degree(&self) -> usize {
        self.above.degree().max(self.below.degree()) as usize
    }
}

impl From<Formula> for Number {
    fn from(formula: Formula) -> Self {
        let is_plain = |terms: &Terms| {
            terms
                .0
                .keys()
                .flatten()
                .all(|(symbol, _)| symbol.0 == Symbol::pi())
        };
        let at_pi = |terms: &Terms| terms.at(&|_| Self::pi());
        match formula.parts() {
            [above, _] if above.is_zero() => 0.into(),
            [above, below]
                if is_plain(above)
                    && is_plain(below)
                    && let Some(value) = at_pi(above).divide_in_kind(&at_pi(below)) =>
            {
                value
            }
            _ => Self(Storage::Formula(Arc::new(formula))),
        }
    }
}

impl From<Symbol> for Number {
    fn from(symbol: Symbol) -> Self {
        Formula::from(Terms::power(symbol, 1)).into()
    }
}

impl Number {
    pub(crate) fn as_formula(&self) -> Option<&Formula> {
        let Storage::Formula(formula) = &self.0 else {
            return None;
        };
        Some(formula)
    }

    pub(crate) fn is_formula(&self) -> bool {
        self.as_formula().is_some()
    }

    /// Any exact number as a formula.
    pub(crate) fn to_formula(&self) -> Option<Arc<Formula>> {
        match &self.0 {
            Storage::Formula(formula) => Some(formula.clone()),
            Storage::Small(_) | Storage::Rational(_) => {
                Some(Arc::new(Terms::term(Vec::new(), self.clone()).into()))
            }
            _ => Some(Formula::of_surd(self.to_surd()?).into()),
        }
    }

    /// The symbols of some numbers, in order, and without pi.
    pub(crate) fn symbols_of<'a>(numbers: impl IntoIterator<Item = &'a Self>) -> Vec<Symbol> {
        let parts = numbers
            .into_iter()
            .filter_map(Self::as_formula)
            .flat_map(Formula::parts);
        let all: BTreeSet<Symbol> = parts.flat_map(Terms::symbols).collect();
        all.into_iter()
            .filter(|&symbol| symbol != Symbol::pi())
            .collect()
    }

    /// Fails for a formula, with a message that says how to get a number from it.
    pub(crate) fn check_no_symbols(&self) -> Result<()> {
        if self.is_formula() {
            let symbols = Self::symbols_of([self]);
            bail!(
                "this needs numbers, not symbols; give them values first, as in substitute(..., {})",
                Symbol::near_values(&symbols)
            );
        }
        Ok(())
    }

    /// Fails unless these numbers can be worked on together.
    pub(crate) fn check_compatible<'a>(
        numbers: impl IntoIterator<Item = &'a Self, IntoIter: Clone>,
    ) -> Result<()> {
        let mut numbers = numbers.into_iter();
        if !numbers.clone().any(Self::is_formula) {
            return Ok(());
        }
        Symbol::check_together(&Self::symbols_of(numbers.clone()))?;
        match numbers.find(|number| number.kind() != Kind::Exact) {
            Some(inexact) => bail!(
                "symbols mix only with exact numbers, and {inexact} is not one; rationalize it, or substitute first"
            ),
            None => Ok(()),
        }
    }

    /// As `divide`, but a quotient such as 1/(1 + pi) is a formula and not a real.
    pub(crate) fn divide_as_formula(&self, divisor: &Self, control: &Control) -> Result<Self> {
        let as_formula = || {
            let reciprocal = divisor.to_formula()?.reciprocal()?;
            Some(self.to_formula()?.times(&reciprocal).into())
        };
        match self.divide_in_kind(divisor).or_else(as_formula) {
            Some(quotient) => Ok(quotient),
            None => self.divide(divisor, control),
        }
    }

    /// A quotient that can be worked on together with some other numbers, which may be formulas.
    pub(crate) fn divide_among<'a>(
        &self,
        divisor: &Self,
        others: impl IntoIterator<Item = &'a Self>,
        control: &Control,
    ) -> Result<Self> {
        match Symbol::any_exists() && others.into_iter().any(Self::is_formula) {
            true => self.divide_as_formula(divisor, control),
            false => self.divide(divisor, control),
        }
    }

    /// Marked as holding only while a shape keeps its arrangement.
    pub(crate) fn conditional(&self) -> Self {
        let marked = |formula: &Formula| {
            Formula {
                is_conditional: true,
                ..formula.clone()
            }
            .into()
        };
        self.as_formula().map_or_else(|| self.clone(), marked)
    }

    /// With the symbols that have a value replaced by it, all at once.
    pub(crate) fn substituted(
        &self,
        value_of: &impl Fn(Symbol) -> Option<Self>,
        control: &Control,
    ) -> Result<Self> {
        let Some(formula) = self.as_formula() else {
            return Ok(self.clone());
        };
        control.check()?;
        let value = |symbol: Symbol| value_of(symbol).unwrap_or(symbol.into());
        let values = Vec::from_iter(Self::symbols_of([self]).into_iter().map(value));
        Self::check_compatible(&values)?;
        for value in &values {
            value.check_finite()?;
            value.check_power(formula.degree() as f64)?;
        }
        let [above, below] = formula.parts().map(|terms| terms.at(&value));
        let pole = || Self::from(Formula::from(formula.below.clone()));
        ensure!(
            !below.may_be_zero(),
            "these values are at a pole, where {} is zero; give others",
            pole()
        );
        let result = above.divide(&below, control)?.within_limits()?;
        Ok(if formula.is_conditional {
            result.conditional()
        } else {
            result
        })
    }

    /// The value at the `near` values.
    pub(crate) fn at_near(&self, control: &Control) -> Result<Self> {
        self.substituted(&|symbol| Some(symbol.near().clone()), control)
    }

    /// Fails if a power of this number would be past the limits.
    pub(super) fn check_power(&self, exponent: f64) -> Result<()> {
        let Some(formula) = self.as_formula() else {
            return limits::EXACT_DIGITS.check_estimate(self.storage_digits() * exponent);
        };
        limits::FORMULA_DEGREE.check_estimate(formula.degree() as f64 * exponent)?;
        // Both the ways to choose terms and the monomials of that degree bound the terms of a power.
        let count = |degree: f64, kinds: usize| {
            (1..=kinds)
                .map(|kind| (degree + kind as f64) / kind as f64)
                .product::<f64>()
        };
        let monomials = count(
            formula.degree() as f64 * exponent,
            Self::symbols_of([self]).len() + 1,
        );
        limits::FORMULA_TERMS.check_estimate(
            count(exponent, formula.term_count() - 1)
                .min(monomials)
                .round(),
        )
    }

    pub(crate) fn derivative_in(&self, symbol: Symbol) -> Result<Self> {
        let Some(formula) = self.as_formula() else {
            return Ok(0.into());
        };
        let number = |above: Terms| {
            Self::from(Formula {
                is_conditional: formula.is_conditional,
                ..above.into()
            })
        };
        let [above, below] = formula
            .parts()
            .map(|terms| number(terms.derivative(symbol)));
        let change = &above - &self.checked_mul(&below)?;
        let quotient = change.divide_in_kind(&number(formula.below.clone()));
        quotient
            .ok_or_else(|| invalid!("the denominator has too many square roots"))?
            .within_limits()
    }

    /// What to divide some exact numbers by, to leave polynomials with whole coefficients and no common factor.
    /// The first then has a positive leading term.
    pub(crate) fn content_of(numbers: &[Self]) -> Self {
        let formulas = Vec::from_iter(numbers.iter().filter_map(Self::to_formula));
        let above = content(&Vec::from_iter(
            formulas.iter().map(|formula| formula.above.clone()),
        ));
        let multiple =
            |known: Terms, next: &Arc<Formula>| reduced(&next.below, &known)[0].times(&known);
        let below = formulas.iter().fold(Terms::from_int(1), multiple);
        let common = Self::from(Formula {
            below,
            ..above.into()
        });

        let rests = numbers
            .iter()
            .filter_map(|number| number.divide_in_kind(&common)?.to_formula());
        let rests = Vec::from_iter(rests.filter(|rest| !rest.above.is_zero()));
        let contents = Vec::from_iter(rests.iter().map(|rest| rest.above.rational_content()));
        let whole = contents
            .iter()
            .fold(rug::Integer::new(), |common, next| common.gcd(next.numer()));
        let unit = contents.iter().fold(rug::Integer::from(1), |common, next| {
            common.lcm(next.denom())
        });
        let is_negative = rests.first().is_some_and(|first| is_negative(&first.above));
        &common * &Self::from_gmp(&(if is_negative { -whole } else { whole }, unit).into())
    }
}
