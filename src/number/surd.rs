//! Sums of rational multiples of pi^e * sqrt(d).
//!
//! No two terms of a sum are rational multiples of each other. Such terms are linearly
//! independent (pi is transcendental; Besicovitch for the roots), so only the empty sum is zero.

use std::fmt;

use rug::float::{Constant, Round};
use rug::ops::{AddAssignRound, MulAssignRound, Pow};
use rug::{Float, Integer, Rational};

use super::real::{Real, magnitude};

/// Square factors are removed up to this prime; larger ones are found when terms meet.
const TRIAL_DIVISION_BOUND: u32 = 1000;

/// coefficient * pi^pi_power * sqrt(radicand)
#[derive(Debug, Clone)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Term {
    #[cfg_attr(feature = "python", serde(with = "crate::number::serial"))]
    pub coefficient: Rational,
    pub pi_power: i32,
    #[cfg_attr(feature = "python", serde(with = "crate::number::serial"))]
    pub radicand: Integer,
}

impl Term {
    pub fn rational(coefficient: Rational) -> Self {
        Self {
            coefficient,
            pi_power: 0,
            radicand: 1.into(),
        }
    }

    /// The square root of a positive rational.
    pub fn sqrt(value: &Rational) -> Self {
        let mut radicand = Integer::from(value.numer() * value.denom());
        let mut outside = Integer::from(1);
        for factor in 2..TRIAL_DIVISION_BOUND {
            if radicand.is_divisible_u(factor * factor) {
                let count = radicand.remove_factor_mut(&(factor * factor).into());
                outside *= Integer::from(factor).pow(count);
            }
        }
        if radicand.is_perfect_square() {
            outside *= std::mem::replace(&mut radicand, 1.into()).sqrt();
        }
        Self {
            coefficient: (outside, value.denom().clone()).into(),
            pi_power: 0,
            radicand,
        }
    }

    fn times(&self, other: &Self) -> Self {
        let common = Integer::from(self.radicand.gcd_ref(&other.radicand));
        let mut radicand =
            Integer::from(&self.radicand / &common) * Integer::from(&other.radicand / &common);
        let mut coefficient = Rational::from(&self.coefficient * &other.coefficient) * common;
        if radicand != 1 && radicand.is_perfect_square() {
            coefficient *= std::mem::replace(&mut radicand, 1.into()).sqrt();
        }
        Self {
            coefficient,
            pi_power: self.pi_power + other.pi_power,
            radicand,
        }
    }

    fn inverse(&self) -> Self {
        let coefficient = (self.coefficient.clone() * &self.radicand).recip();
        Self {
            coefficient,
            pi_power: -self.pi_power,
            radicand: self.radicand.clone(),
        }
    }

    /// This term's coefficient when written over the constant of `other`, if it can be.
    pub fn coefficient_over(&self, other: &Self) -> Option<Rational> {
        if self.pi_power != other.pi_power {
            return None;
        }
        if self.radicand == other.radicand {
            return Some(self.coefficient.clone());
        }
        let product = Integer::from(&self.radicand * &other.radicand);
        product
            .is_perfect_square()
            .then(|| self.coefficient.clone() * product.sqrt() / &other.radicand)
    }
}

#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Surd {
    pub terms: Vec<Term>,
}

impl FromIterator<Term> for Surd {
    fn from_iter<I: IntoIterator<Item = Term>>(source: I) -> Self {
        let mut terms: Vec<Term> = Vec::new();
        for term in source {
            let like = terms
                .iter()
                .enumerate()
                .find_map(|(at, known)| Some((at, term.coefficient_over(known)?)));
            match like {
                Some((at, coefficient)) => terms[at].coefficient += coefficient,
                None => terms.push(term),
            }
        }
        Self::from_unlike(terms)
    }
}

impl Surd {
    /// It stands apart from `from_iter`, so that its sort is not compiled for each kind of iterator.
    fn from_unlike(mut terms: Vec<Term>) -> Self {
        terms.retain(|term| !term.coefficient.is_zero());
        terms.sort_by(|a, b| (a.pi_power, &a.radicand).cmp(&(b.pi_power, &b.radicand)));
        Self { terms }
    }

    pub fn plus(&self, other: &Self) -> Self {
        self.terms.iter().chain(&other.terms).cloned().collect()
    }

    pub fn times(&self, other: &Self) -> Self {
        self.terms
            .iter()
            .flat_map(|a| other.terms.iter().map(move |b| a.times(b)))
            .collect()
    }

    fn negated_where(&self, chosen: impl Fn(&Term) -> bool) -> Self {
        let mut result = self.clone();
        for term in result.terms.iter_mut().filter(|term| chosen(term)) {
            term.coefficient *= -1;
        }
        result
    }

    pub fn negated(&self) -> Self {
        self.negated_where(|_| true)
    }

    /// The quotient, if it is again such a sum: long division in pi.
    pub fn divided_by(&self, divisor: &Self) -> Option<Self> {
        let leading_inverse = divisor.leading_part().inverse_by_conjugates()?;
        let lowest =
            self.terms.first().map_or(0, |term| term.pi_power) - divisor.terms.first()?.pi_power;
        let (mut quotient, mut remainder) = (Self::default(), self.clone());
        while !remainder.terms.is_empty() {
            let step = remainder.leading_part().times(&leading_inverse);
            if step.terms[0].pi_power < lowest {
                return None;
            }
            remainder = remainder.plus(&step.times(divisor).negated());
            quotient = quotient.plus(&step);
        }
        Some(quotient)
    }

    fn leading_part(&self) -> Self {
        let highest = self.terms.last().map(|term| term.pi_power);
        self.terms
            .iter()
            .filter(|term| Some(term.pi_power) == highest)
            .cloned()
            .collect()
    }

    /// For a sum with one power of pi. Each conjugate clears one square root and may double the
    /// number of terms, so a sum with many roots is given up on.
    fn inverse_by_conjugates(&self) -> Option<Self> {
        const MOST_ROOTS: usize = 6;
        let mut numerator = Self::from_iter([Term::rational(1.into())]);
        let mut denominator = self.clone();
        for _ in 0..=MOST_ROOTS {
            if let [single] = denominator.terms.as_slice() {
                return Some(numerator.times(&Self::from_iter([single.inverse()])));
            }
            let radicands = || denominator.terms.iter().map(|term| &term.radicand);
            let shrink = |factor: Integer, radicand: &Integer| {
                let common = Integer::from(factor.gcd_ref(radicand));
                if common == 1 { factor } else { common }
            };
            let factor = radicands().fold(radicands().max()?.clone(), shrink);
            let conjugate = denominator.negated_where(|term| term.radicand.is_divisible(&factor));
            numerator = numerator.times(&conjugate);
            denominator = denominator.times(&conjugate);
        }
        None
    }

    /// The value to `bits` significant bits, however much the terms cancel.
    pub fn to_real(&self, bits: u32, digits: u32) -> Real {
        let mut working = bits + 32;
        loop {
            let (mut sum, mut size) = (Float::new(working), Float::new(64));
            for term in &self.terms {
                let pi_part = Float::with_val(working, Constant::Pi).pow(term.pi_power);
                let value =
                    pi_part * Float::with_val(working, &term.radicand).sqrt() * &term.coefficient;

                // Each rounding in the term and in the sum is charged twice its worst case, which
                // covers their products too.
                let roundings = term.pi_power.unsigned_abs() + self.terms.len() as u32 + 4;
                let mut share = magnitude(&value);
                share.mul_assign_round(roundings, Round::Up);
                size.add_assign_round(share, Round::Up);
                sum += value;
            }
            let error = size >> (working - 1);
            if error <= magnitude(&sum) >> bits {
                return Real::new(Float::with_val(bits, sum), error, digits);
            }
            working *= 2;
        }
    }
}

impl fmt::Display for Surd {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for (index, term) in self.terms.iter().enumerate() {
            let pi = match term.pi_power.abs() {
                0 => None,
                1 => Some("pi".to_owned()),
                power => Some(format!("pi^{power}")),
            };
            let (pi_above, pi_below) = if term.pi_power > 0 {
                (pi, None)
            } else {
                (None, pi)
            };
            let unless_one = |value: &Integer| (*value != 1).then(|| value.to_string());
            let root = unless_one(&term.radicand).map(|radicand| format!("sqrt({radicand})"));
            let above = [
                unless_one(&term.coefficient.numer().as_abs()),
                pi_above,
                root,
            ];
            let above: Vec<String> = above.into_iter().flatten().collect();
            let below: Vec<String> = [unless_one(term.coefficient.denom()), pi_below]
                .into_iter()
                .flatten()
                .collect();
            out.write_str(match (index, term.coefficient.is_negative()) {
                (0, false) => "",
                (0, true) => "-",
                (_, false) => " + ",
                (_, true) => " - ",
            })?;
            out.write_str(&if above.is_empty() {
                "1".to_owned()
            } else {
                above.join("*")
            })?;
            match below.as_slice() {
                [] => {}
                [single] => write!(out, "/{single}")?,
                _ => write!(out, "/({})", below.join("*"))?,
            }
        }
        Ok(())
    }
}
