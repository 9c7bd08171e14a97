//! The four operations and comparison, across the three kinds.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

use std::sync::Arc;

use rug::Rational;

use super::formula::Formula;
use super::real::{Real, bits_for};
use super::surd::Surd;
use super::{Kind, Number, Storage};
use crate::control::{Control, Result, ensure, invalid, limits};

/// Two numbers in the simplest form that holds both.
enum Pair {
    Rationals(Rational, Rational),
    Surds(Surd, Surd),
    Formulas(Arc<Formula>, Arc<Formula>),
    Reals(Real, Real),
    Floats(f64, f64),
}

fn unify(a: &Number, b: &Number) -> Pair {
    if a.is_formula() || b.is_formula() {
        return match a.to_formula().zip(b.to_formula()) {
            Some((a, b)) => Pair::Formulas(a, b),
            None => Pair::Floats(f64::NAN, f64::NAN),
        };
    }
    if a.kind() == Kind::Float || b.kind() == Kind::Float {
        return Pair::Floats(a.to_f64(), b.to_f64());
    }
    if let Some(digits) = Number::shown_digits([a, b]) {
        let bits = [a, b]
            .iter()
            .filter_map(|n| Some(n.as_real()?.mid.prec()))
            .fold(0, u32::max);
        return Pair::Reals(a.ball(bits, digits), b.ball(bits, digits));
    }
    match (a.to_gmp(), b.to_gmp()) {
        (Some(a), Some(b)) => Pair::Rationals(a, b),
        _ => Pair::Surds(
            a.to_surd().unwrap_or_default(),
            b.to_surd().unwrap_or_default(),
        ),
    }
}

impl Add for &Number {
    type Output = Number;
    fn add(self, other: Self) -> Number {
        if let (Storage::Small(a), Storage::Small(b)) = (&self.0, &other.0)
            && let Some(sum) = a.checked_add(*b)
        {
            return sum.into();
        }
        if self.to_i64() == Some(0) {
            return other.clone();
        }
        match unify(self, other) {
            Pair::Rationals(a, b) => Number::from_gmp(&(a + b)),
            Pair::Surds(a, b) => Number::from_surd(a.plus(&b)),
            Pair::Formulas(a, b) => a.plus(&b).into(),
            Pair::Reals(a, b) => Number::from_real(a.add(&b)),
            Pair::Floats(a, b) => (a + b).into(),
        }
    }
}

impl Mul for &Number {
    type Output = Number;
    fn mul(self, other: Self) -> Number {
        match (self.to_i64(), other.to_i64()) {
            (Some(1), _) => return other.clone(),
            (_, Some(1)) => return self.clone(),
            (Some(a), Some(b)) if a.checked_mul(b).is_some() => return (a * b).into(),
            _ => {}
        }
        match unify(self, other) {
            Pair::Rationals(a, b) => Number::from_gmp(&(a * b)),
            Pair::Surds(a, b) => Number::from_surd(a.times(&b)),
            Pair::Formulas(a, b) => a.times(&b).into(),
            Pair::Reals(a, b) => Number::from_real(a.mul(&b)),
            Pair::Floats(a, b) => (a * b).into(),
        }
    }
}

impl Neg for &Number {
    type Output = Number;
    fn neg(self) -> Number {
        match &self.0 {
            Storage::Real(real) => Number::from_real(real.neg()),
            _ => self * &Number::from(-1),
        }
    }
}

impl Sub for &Number {
    type Output = Number;
    fn sub(self, other: Self) -> Number {
        self.add(&other.neg())
    }
}

#[cfg(not(exact_layers))]
impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

#[cfg(not(exact_layers))]
impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        if let (Some(a), Some(b)) = (self.to_i64(), other.to_i64()) {
            return Some(a.cmp(&b));
        }
        match unify(self, other) {
            Pair::Rationals(a, b) => Some(a.cmp(&b)),
            Pair::Surds(..) => self.compare(other),
            Pair::Formulas(..) => (self - other).is_plain_zero().then_some(Ordering::Equal),
            Pair::Reals(a, b) => Some(a.compare(&b)),
            Pair::Floats(a, b) => a.partial_cmp(&b),
        }
    }
}

impl Number {
    /// The quotient. One that leaves the exact ring becomes real.
    ///
    /// # Errors
    /// If the divisor is zero, or cannot be told from zero.
    pub fn divide(&self, divisor: &Self, control: &Control) -> Result<Self> {
        ensure!(!divisor.is_plain_zero(), "division by zero");
        if let Some(quotient) = self.divide_in_kind(divisor) {
            return Ok(quotient);
        }
        ensure!(
            !self.is_formula() && !divisor.is_formula(),
            "the divisor {divisor} has too many square roots"
        );
        let digits = control.digits();
        let real = |number: &Self| Self::from_real(number.ball(bits_for(digits), digits));
        real(self)
            .divide_in_kind(&real(divisor))
            .ok_or_else(|| invalid!("division by {divisor}, which cannot be told from zero"))
    }

    /// The quotient, unless the divisor may be zero or the result would change kind.
    pub(crate) fn divide_in_kind(&self, divisor: &Self) -> Option<Self> {
        if divisor.may_be_zero() {
            return None;
        }
        match unify(self, divisor) {
            Pair::Rationals(a, b) => Some(Self::from_gmp(&(a / b))),
            Pair::Surds(a, b) => a.divided_by(&b).map(Self::from_surd),
            Pair::Formulas(a, b) => Some(a.times(&b.reciprocal()?).into()),
            Pair::Reals(a, b) => a.div(&b).map(Self::from_real),
            Pair::Floats(a, b) => Some((a / b).into()),
        }
    }

    /// Division by a positive integer, which cannot fail.
    pub(crate) fn over(&self, divisor: usize) -> Self {
        match self.0 {
            Storage::Float(value) => (value / divisor as f64).into(),
            // A product with 1/3 would round even where the quotient is whole.
            Storage::Real(_) => self
                .divide_in_kind(&(divisor as i64).into())
                .expect("the divisor is positive"),
            _ => self * &Self::fraction(1, divisor as i64),
        }
    }

    /// The absolute value.
    pub fn abs(&self) -> Self {
        match &self.0 {
            Storage::Real(real) if real.mid.is_sign_negative() => -self,
            Storage::Float(value) => value.abs().into(),
            _ if self.is_negative() => -self,
            _ => self.clone(),
        }
    }

    /// Fails if the number is past the limits on exact numbers, or has overflowed.
    pub(crate) fn within_limits(self) -> Result<Self> {
        limits::EXACT_DIGITS.check_estimate(self.storage_digits())?;
        if let Some(formula) = self.as_formula() {
            limits::FORMULA_TERMS.check(formula.term_count())?;
            limits::FORMULA_DEGREE.check(formula.degree())?;
            return Ok(self);
        }
        limits::EXACT_TERMS.check(self.term_count())?;
        if self.kind() == Kind::Real {
            self.check_finite()?;
        }
        Ok(self)
    }

    /// The product, refused beforehand if it would be past the limits.
    pub(crate) fn checked_mul(&self, other: &Self) -> Result<Self> {
        if self.is_formula() || other.is_formula() {
            if Kind::of([self, other]) != Kind::Exact {
                Self::check_compatible([self, other])?;
            }
            limits::FORMULA_PRODUCTS.check(self.formula_size() * other.formula_size())?;
            return (self * other).within_limits();
        }
        let (terms, other_terms) = (self.term_count(), other.term_count());
        limits::EXACT_DIGITS.check_estimate(self.storage_digits() + other.storage_digits())?;
        // Like terms merge, but not enough to matter once there are this many products.
        limits::EXACT_TERMS.check(terms * other_terms / 40)?;
        let product = (self * other).within_limits()?;
        let underflowed = product.as_real().is_some_and(|real| real.mid.is_zero());
        ensure!(
            !underflowed || self.may_be_zero() || other.may_be_zero(),
            "the result is too small to represent"
        );
        Ok(product)
    }
}
