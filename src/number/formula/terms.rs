//! Sparse polynomials in symbols and pi, over the field of square roots.

use std::cmp::Reverse;
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use rug::{Integer, Rational};

use super::Symbol;
use crate::number::{Number, Ring};

/// Symbols in order, with positive powers. Compared as lists, monomials are in lexicographic order.
pub type Monomial = Vec<(Reverse<Symbol>, u32)>;

/// No coefficient is zero, and none has pi in it.
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Terms(pub BTreeMap<Monomial, Number>);

pub fn power_of(monomial: &Monomial, symbol: Symbol) -> u32 {
    let found = monomial.iter().find(|(factor, _)| factor.0 == symbol);
    found.map_or(0, |(_, power)| *power)
}

fn product(first: &Monomial, second: &Monomial) -> Monomial {
    let mut all = first.clone();
    for &(symbol, power) in second {
        match all.binary_search_by(|(known, _)| symbol.cmp(known)) {
            Ok(at) => all[at].1 += power,
            Err(at) => all.insert(at, (symbol, power)),
        }
    }
    all
}

fn quotient(dividend: &Monomial, divisor: &Monomial) -> Option<Monomial> {
    let mut rest = dividend.clone();
    for (symbol, power) in divisor {
        let (_, remaining) = rest.iter_mut().find(|(known, _)| known == symbol)?;
        *remaining = remaining.checked_sub(*power)?;
    }
    rest.retain(|(_, power)| *power > 0);
    Some(rest)
}

impl Ring for Terms {
    fn from_int(value: i64) -> Self {
        Self::term(Monomial::new(), value.into())
    }

    fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    fn plus(&self, other: &Self) -> Self {
        let mut sum = self.clone();
        sum.add_multiple(&Monomial::new(), &1.into(), other);
        sum
    }

    fn minus(&self, other: &Self) -> Self {
        let mut difference = self.clone();
        difference.add_multiple(&Monomial::new(), &(-1).into(), other);
        difference
    }

    fn times(&self, other: &Self) -> Self {
        let mut sum = Self::default();
        self.0
            .iter()
            .for_each(|(monomial, c)| sum.add_multiple(monomial, c, other));
        sum
    }
}

impl FromIterator<(Monomial, Number)> for Terms {
    fn from_iter<I: IntoIterator<Item = (Monomial, Number)>>(terms: I) -> Self {
        let mut sum = Self::default();
        terms
            .into_iter()
            .for_each(|(monomial, c)| sum.add_term(monomial, c));
        sum
    }
}

impl Terms {
    pub fn term(monomial: Monomial, coefficient: Number) -> Self {
        Self::from_iter([(monomial, coefficient)])
    }

    pub fn power(symbol: Symbol, power: u32) -> Self {
        Self::term(
            Vec::from_iter((power > 0).then_some((Reverse(symbol), power))),
            1.into(),
        )
    }

    fn add_term(&mut self, monomial: Monomial, coefficient: Number) {
        match self.0.entry(monomial) {
            _ if coefficient.is_plain_zero() => {}
            Entry::Vacant(place) => drop(place.insert(coefficient)),
            Entry::Occupied(mut known) => match known.get() + &coefficient {
                sum if sum.is_plain_zero() => drop(known.remove()),
                sum => drop(known.insert(sum)),
            },
        }
    }

    fn add_multiple(&mut self, monomial: &Monomial, factor: &Number, other: &Self) {
        other
            .0
            .iter()
            .for_each(|(at, c)| self.add_term(product(at, monomial), factor * c));
    }

    pub fn scaled(&self, factor: &Number) -> Self {
        self.0
            .iter()
            .map(|(monomial, c)| (monomial.clone(), c * factor))
            .collect()
    }

    pub fn is_constant(&self) -> bool {
        self.0.keys().all(Vec::is_empty)
    }

    pub fn symbols(&self) -> BTreeSet<Symbol> {
        self.0
            .keys()
            .flatten()
            .map(|(symbol, _)| symbol.0)
            .collect()
    }

    pub fn degree(&self) -> u32 {
        let total = |monomial: &Monomial| monomial.iter().map(|(_, power)| power).sum();
        self.0.keys().map(total).max().unwrap_or(0)
    }

    /// One over the leading coefficient, unless that has too many square roots to invert.
    pub fn reciprocal_of_leading(&self) -> Option<Number> {
        Number::from(1).divide_in_kind(self.0.values().next_back()?)
    }

    pub fn monic(&self) -> Self {
        self.scaled(&self.reciprocal_of_leading().unwrap_or(1.into()))
    }

    /// The positive fraction by which to divide it, to leave whole numbers with no common factor.
    pub fn rational_content(&self) -> Rational {
        let (mut above, mut below) = (Integer::new(), Integer::from(1));
        for term in self
            .0
            .values()
            .filter_map(Number::to_surd)
            .flat_map(|surd| surd.terms)
        {
            above.gcd_mut(term.coefficient.numer());
            below.lcm_mut(term.coefficient.denom());
        }
        (above, below).into()
    }

    /// The greatest monomial that divides every term, and the quotient.
    pub fn without_monomial(&self) -> (Self, Self) {
        let mut common = self.0.keys().next().cloned().unwrap_or_default();
        for monomial in self.0.keys() {
            common
                .iter_mut()
                .for_each(|(symbol, power)| *power = power_of(monomial, symbol.0).min(*power));
        }
        common.retain(|(_, power)| *power > 0);
        let rest = self
            .0
            .iter()
            .filter_map(|(at, c)| Some((quotient(at, &common)?, c.clone())))
            .collect();
        (Self::term(common, 1.into()), rest)
    }

    /// The coefficients of the powers of one symbol, from the constant up.
    pub fn collected(&self, symbol: Symbol) -> Vec<Self> {
        let mut coefficients = Vec::new();
        for (monomial, c) in &self.0 {
            let power = power_of(monomial, symbol) as usize;
            coefficients.resize(coefficients.len().max(power + 1), Self::default());
            let others = monomial.iter().filter(|(factor, _)| factor.0 != symbol);
            coefficients[power].add_term(others.copied().collect(), c.clone());
        }
        coefficients
    }

    /// The quotient, if there is no remainder.
    pub fn divided(&self, divisor: &Self) -> Option<Self> {
        let (leading, reciprocal) = (
            divisor.0.keys().next_back()?,
            divisor.reciprocal_of_leading()?,
        );
        // The least term of a product is the product of the least terms, which ends most failures at once.
        if let Some((least, of_divisor)) = self.0.keys().next().zip(divisor.0.keys().next()) {
            quotient(least, of_divisor)?;
        }
        let (mut rest, mut result) = (self.clone(), Self::default());
        while let Some((monomial, c)) = rest.0.last_key_value() {
            let (monomial, factor) = (quotient(monomial, leading)?, c * &reciprocal);
            rest.add_multiple(&monomial, &-&factor, divisor);
            result.add_term(monomial, factor);
        }
        Some(result)
    }

    /// For a monic polynomial, the monic one whose square it is, if any. Each term follows from the leading one
    /// of what is left.
    pub fn square_root(&self) -> Option<Self> {
        let halved = |&(symbol, power): &(Reverse<Symbol>, u32)| {
            power.is_multiple_of(2).then_some((symbol, power / 2))
        };
        let leading: Monomial = self
            .0
            .keys()
            .next_back()?
            .iter()
            .map(halved)
            .collect::<Option<_>>()?;
        let mut root = Self::term(leading.clone(), 1.into());
        while let Some((monomial, c)) = self.minus(&root.times(&root)).0.pop_last() {
            root.add_term(
                quotient(&monomial, &leading).filter(|next| *next < leading)?,
                c.over(2),
            );
            if 2 * root.degree() > self.degree() {
                return None;
            }
        }
        Some(root)
    }

    pub fn derivative(&self, symbol: Symbol) -> Self {
        let lowered = |(monomial, c): (&Monomial, &Number)| {
            let lower = quotient(monomial, &vec![(Reverse(symbol), 1)])?;
            Some((lower, c.times_int(power_of(monomial, symbol).into())))
        };
        self.0.iter().filter_map(lowered).collect()
    }

    /// Its value, by Horner's rule in each symbol.
    pub fn at<T: Ring + From<Number>>(&self, value_of: &impl Fn(Symbol) -> T) -> T {
        match self.0.last_key_value() {
            None => T::from_int(0),
            Some((monomial, c)) if monomial.is_empty() => c.clone().into(),
            Some((monomial, _)) => {
                let (value, coefficients) =
                    (value_of(monomial[0].0.0), self.collected(monomial[0].0.0));
                let mut values = coefficients.iter().rev().map(|c| c.at(value_of));
                let leading = values.next().unwrap_or(T::from_int(0));
                values.fold(leading, |sum, next| sum.times(&value).plus(&next))
            }
        }
    }
}
