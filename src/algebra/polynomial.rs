//! Sparse polynomials in x, y, t and k, and in cos(t) and sin(t), over any kind of number.

use std::collections::BTreeMap;

use super::{Univariate, graded};
use crate::control::{Control, Result, bail, ensure, invalid, limits};
use crate::number::{Kind, Number, Ring};

/// An indeterminate.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Variable {
    /// The horizontal coordinate.
    X,
    /// The vertical coordinate.
    Y,
    /// The parameter of a curve.
    T,
    /// The index of a sample.
    K,
}

/// A position in a monomial's exponents: the four indeterminates, then cos(t) and sin(t).
pub(crate) type Slot = usize;
pub(crate) type Exponents = [u16; 6];

/// Floats that differ by less than this share of the largest coefficient count as equal in
/// `divides` and `proportional`: a solver's output has lost about half its digits.
const FLOAT_TOLERANCE: f64 = 1e-8;

/// A polynomial whose coefficients are [`Number`]s.
#[derive(Debug, Clone, Default)]
pub struct Polynomial {
    /// No coefficient is zero, and sin(t)^2 is always rewritten, so the form is unique.
    terms: BTreeMap<Exponents, Number>,
}

fn total(exponents: &Exponents) -> usize {
    exponents.iter().map(|&power| usize::from(power)).sum()
}

impl From<Number> for Polynomial {
    fn from(value: Number) -> Self {
        Self::from_terms([([0; 6], value)])
    }
}

impl From<Variable> for Polynomial {
    fn from(variable: Variable) -> Self {
        Self::of_slot(variable as Slot)
    }
}

impl PartialEq for Polynomial {
    fn eq(&self, other: &Self) -> bool {
        self.terms.keys().chain(other.terms.keys()).all(|at| self.coefficient_of(at) == other.coefficient_of(at))
    }
}

impl Ring for Polynomial {
    fn from_int(value: i64) -> Self {
        Number::from(value).into()
    }

    fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    fn plus(&self, other: &Self) -> Self {
        let mut sum = self.clone();
        other.terms.iter().for_each(|(at, c)| sum.add_term(*at, c.clone()));
        sum
    }

    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.map(|c| -c))
    }

    fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        self.terms.iter().for_each(|(at, c)| product.add_multiple(at, c, other));
        product
    }
}

impl Polynomial {
    pub(crate) const COS: Slot = 4;
    pub(crate) const SIN: Slot = 5;

    pub(crate) fn of_slot(slot: Slot) -> Self {
        Self::from_terms([(std::array::from_fn(|at| u16::from(at == slot)), 1.into())])
    }

    fn from_terms(terms: impl IntoIterator<Item = (Exponents, Number)>) -> Self {
        let mut sum = Self::default();
        terms.into_iter().for_each(|(at, c)| sum.add_term(at, c));
        sum
    }

    /// The sum of c * x^i * y^j over (i, j, c).
    pub(crate) fn from_plane_terms(terms: impl IntoIterator<Item = (usize, usize, Number)>) -> Self {
        Self::from_terms(terms.into_iter().map(|(i, j, c)| ([i as u16, j as u16, 0, 0, 0, 0], c)))
    }

    pub(crate) fn from_univariate(source: &Univariate<Number>, variable: Variable) -> Self {
        Self::from_terms(source.coefficients().iter().enumerate().map(|(power, c)| {
            (std::array::from_fn(|at| if at == variable as Slot { power as u16 } else { 0 }), c.clone())
        }))
    }

    /// The polynomial in x and y with these coefficients, in graded order: 1, x, y, x^2, ...
    pub fn from_coefficients(coefficients: &[Number]) -> Result<Self> {
        let (length, degree) = (coefficients.len(), graded::degree_for(coefficients.len()));
        limits::POLYNOMIAL_DEGREE.check(degree)?;
        let full = graded::count(degree);
        ensure!(length == full, "{length} coefficients fit no degree; degree {degree} has {full}");
        Ok(Self::from_plane_terms(graded::exponents(degree).zip(coefficients).map(|((i, j), c)| (i, j, c.clone()))))
    }

    /// The coefficients of a polynomial in x and y, in graded order up to `degree`.
    pub fn coefficients(&self, degree: usize) -> Result<Vec<Number>> {
        ensure!(self.is_planar(), "coefficient vectors are for polynomials in x and y");
        limits::POLYNOMIAL_DEGREE.check(degree)?;
        ensure!(self.degree() <= degree, "the polynomial has degree {}, more than {degree}", self.degree());
        Ok(graded::exponents(degree).map(|(i, j)| self.coefficient(i, j)).collect())
    }

    fn add_term(&mut self, mut at: Exponents, coefficient: Number) {
        if at[Self::SIN] >= 2 {
            at[Self::SIN] -= 2;
            self.add_term(at, coefficient.clone());
            at[Self::COS] += 2;
            return self.add_term(at, -&coefficient);
        }
        let sum = self.terms.get(&at).map_or(coefficient.clone(), |known| known + &coefficient);
        if sum.is_plain_zero() {
            self.terms.remove(&at);
        } else {
            self.terms.insert(at, sum);
        }
    }

    fn add_multiple(&mut self, monomial: &Exponents, factor: &Number, other: &Self) {
        for (at, c) in &other.terms {
            self.add_term(std::array::from_fn(|slot| monomial[slot] + at[slot]), factor * c);
        }
    }

    pub(crate) fn terms(&self) -> impl Iterator<Item = (&Exponents, &Number)> {
        self.terms.iter()
    }

    pub(crate) fn numbers(&self) -> impl Iterator<Item = &Number> {
        self.terms.values()
    }

    /// The terms (i, j, c) of a polynomial in x and y.
    pub(crate) fn plane_terms(&self) -> impl Iterator<Item = (usize, usize, &Number)> {
        self.terms.iter().map(|(at, c)| (at[0].into(), at[1].into(), c))
    }

    pub(crate) fn coefficient_of(&self, at: &Exponents) -> Number {
        self.terms.get(at).cloned().unwrap_or(0.into())
    }

    /// The coefficient of x^i y^j.
    pub(crate) fn coefficient(&self, i: usize, j: usize) -> Number {
        self.coefficient_of(&[i as u16, j as u16, 0, 0, 0, 0])
    }

    /// The total degree; 0 for a constant.
    pub fn degree(&self) -> usize {
        self.terms.keys().map(total).max().unwrap_or(0)
    }

    /// The kind of its least precise coefficient.
    pub fn kind(&self) -> Kind {
        Kind::of(self.numbers())
    }

    pub(crate) fn uses(&self, slot: Slot) -> bool {
        self.terms.keys().any(|at| at[slot] > 0)
    }

    pub(crate) fn uses_only(&self, slots: &[Slot]) -> bool {
        (0..6).all(|slot| slots.contains(&slot) || !self.uses(slot))
    }

    pub(crate) fn is_planar(&self) -> bool {
        self.uses_only(&[Variable::X as Slot, Variable::Y as Slot])
    }

    pub(crate) fn is_trigonometric(&self) -> bool {
        self.uses(Self::COS) || self.uses(Self::SIN)
    }

    /// The indeterminates that occur; cos(t) and sin(t) count as t.
    pub(crate) fn variables(&self) -> Vec<Variable> {
        let occurs =
            |variable: &Variable| self.uses(*variable as Slot) || *variable == Variable::T && self.is_trigonometric();
        [Variable::X, Variable::Y, Variable::T, Variable::K].into_iter().filter(occurs).collect()
    }

    /// The value, if the polynomial is a constant.
    pub fn to_constant(&self) -> Option<Number> {
        (self.degree() == 0).then(|| self.coefficient(0, 0))
    }

    /// The dense form, if no other indeterminate occurs.
    pub(crate) fn to_univariate(&self, variable: Variable) -> Option<Univariate<Number>> {
        let mut dense = vec![Number::from(0); self.degree() + 1];
        self.terms.iter().for_each(|(at, c)| dense[total(at)] = c.clone());
        self.uses_only(&[variable as Slot]).then(|| Univariate::new(dense))
    }

    pub(crate) fn map(&self, mut convert: impl FnMut(&Number) -> Number) -> Self {
        Self::from_terms(self.terms.iter().map(|(at, c)| (*at, convert(c))))
    }

    pub(crate) fn try_map(&self, mut convert: impl FnMut(&Number) -> Result<Number>) -> Result<Self> {
        let terms: Result<Vec<_>> = self.terms.iter().map(|(at, c)| Ok((*at, convert(c)?))).collect();
        Ok(Self::from_terms(terms?))
    }

    pub(crate) fn scaled(&self, factor: &Number) -> Self {
        self.map(|c| c * factor)
    }

    /// Without the real coefficients that cannot be told from zero.
    pub(crate) fn chopped(&self) -> Self {
        self.map(|c| if c.is_zero() { 0.into() } else { c.clone() })
    }

    /// The sum.
    pub fn add(&self, other: &Self) -> Self {
        self.plus(other)
    }

    /// The difference.
    pub fn subtract(&self, other: &Self) -> Self {
        self.minus(other)
    }

    /// The product, refused beforehand if it would be past the limits.
    pub fn multiply(&self, other: &Self, control: &Control) -> Result<Self> {
        let terms = (self.terms.len() * other.terms.len()) as f64;
        let slots = (0..6).filter(|&slot| self.uses(slot) || other.uses(slot)).count();
        check_size(self.degree() + other.degree(), slots, terms, self.longest_digits() + other.longest_digits())?;
        let mut product = Self::default();
        for (at, c) in &self.terms {
            control.check()?;
            product.add_multiple(at, c, other);
        }
        product.try_map(|c| c.clone().within_limits())
    }

    /// A power, refused beforehand if it would be past the limits.
    pub fn pow(&self, exponent: usize, control: &Control) -> Result<Self> {
        if let Some(constant) = self.to_constant() {
            return Ok(constant.pow(&(exponent as i64).into(), control)?.into());
        }
        limits::POLYNOMIAL_DEGREE.check_estimate(self.degree() as f64 * exponent as f64)?;
        let slots = (0..6).filter(|&slot| self.uses(slot)).count();
        let terms = monomial_count(exponent, self.terms.len() - 1);
        check_size(self.degree() * exponent, slots, terms, self.longest_digits() * exponent as f64)?;
        (0..exponent).try_fold(Self::from_int(1), |power, _| self.multiply(&power, control))
    }

    fn longest_digits(&self) -> f64 {
        self.numbers().map(Number::storage_digits).fold(0.0, f64::max)
    }

    /// The partial derivative.
    pub fn derivative(&self, variable: Variable) -> Self {
        let by_slot = |slot: Slot| {
            Self::from_terms(self.terms.iter().filter(|(at, _)| at[slot] > 0).map(|(at, c)| {
                let mut lowered = *at;
                lowered[slot] -= 1;
                (lowered, c.times_int(at[slot].into()))
            }))
        };
        if variable != Variable::T {
            return by_slot(variable as Slot);
        }
        let turning = by_slot(Self::SIN).times(&Self::of_slot(Self::COS));
        by_slot(variable as Slot).plus(&turning).minus(&by_slot(Self::COS).times(&Self::of_slot(Self::SIN)))
    }

    /// Replaces each of the given indeterminates, all at once.
    pub fn substitute(&self, values: &[(Variable, Self)], control: &Control) -> Result<Self> {
        let mut images: Vec<Self> = (0..6).map(Self::of_slot).collect();
        for (variable, value) in values {
            images[*variable as Slot] = value.clone();
            if *variable == Variable::T && self.is_trigonometric() {
                [images[Self::COS], images[Self::SIN]] = value.cos_and_sin(control)?;
            }
        }
        let degree_after = |at: &Exponents| (0..6).map(|slot| usize::from(at[slot]) * images[slot].degree()).sum();
        limits::POLYNOMIAL_DEGREE.check(self.terms.keys().map(degree_after).max().unwrap_or(0))?;
        let longest = images.iter().map(Self::longest_digits).fold(0.0, f64::max);
        limits::EXACT_DIGITS.check_estimate(longest * self.degree() as f64)?;
        horner(&self.terms.iter().collect::<Vec<_>>(), &images, control)
    }

    /// p(x + x0, y + y0).
    pub fn shift(&self, x0: &Number, y0: &Number, control: &Control) -> Result<Self> {
        let moved = |variable, by: &Number| (variable, Self::from(variable).plus(&by.clone().into()));
        self.substitute(&[moved(Variable::X, x0), moved(Variable::Y, y0)], control)
    }

    /// The value of a polynomial in x and y.
    pub(crate) fn at(&self, [x, y]: &[Number; 2]) -> Number {
        let (xs, ys) = (x.powers(self.degree()), y.powers(self.degree()));
        self.plane_terms().fold(0.into(), |sum, (i, j, c)| &sum + &(&(c * &xs[i]) * &ys[j]))
    }

    /// The cosine and sine of n t + c, for an integer n, as polynomials in cos(t) and sin(t).
    pub fn cos_and_sin(&self, control: &Control) -> Result<[Self; 2]> {
        let line = self.to_univariate(Variable::T).filter(|line| line.degree() <= 1);
        let Some((turns, phase)) = line.and_then(|line| Some((line.coefficient(1).to_i64()?, line.coefficient(0))))
        else {
            bail!("cos and sin take a number, or an integer multiple of t plus a number");
        };
        limits::POLYNOMIAL_DEGREE.check_estimate((turns as f64).abs())?;
        let (step_cos, step_sin) = (Self::of_slot(Self::COS), Self::of_slot(Self::SIN).times_int(turns.signum()));
        let start = [phase.cos(control)?.into(), phase.sin(control)?.into()];
        Ok((0..turns.abs()).fold(start, |[cos, sin]: [Self; 2], _| {
            [cos.times(&step_cos).minus(&sin.times(&step_sin)), sin.times(&step_cos).plus(&cos.times(&step_sin))]
        }))
    }

    /// The quotient, if `divisor` divides this polynomial. Inexact remainders count as zero when
    /// they are within their error.
    pub fn divide(&self, divisor: &Self, control: &Control) -> Result<Option<Self>> {
        ensure!(!divisor.chopped().is_zero(), "division by zero");
        let Some((quotient, scale)) = self.divide_up_to_scale(divisor, control)? else { return Ok(None) };
        quotient.try_map(|c| c.divide(&scale, control)).map(Some)
    }

    /// Whether this polynomial is a factor of `multiple`.
    pub fn divides(&self, multiple: &Self, control: &Control) -> Result<bool> {
        if self.chopped().is_zero() {
            return Ok(multiple.chopped().is_zero());
        }
        Ok(multiple.divide_up_to_scale(self, control)?.is_some())
    }

    /// The q and s with s * self = q * divisor. The scale keeps the work inside the exact ring.
    fn divide_up_to_scale(&self, divisor: &Self, control: &Control) -> Result<Option<(Self, Number)>> {
        ensure!(!divisor.is_trigonometric(), "cannot divide by a polynomial in cos(t) or sin(t)");
        let is_float = self.kind().max(divisor.kind()) == Kind::Float;
        let floor_for = |p: &Self| if is_float { FLOAT_TOLERANCE * p.largest().to_f64().abs() } else { -1.0 };
        let counts = |c: &Number, floor: f64| !c.is_zero() && (!is_float || c.to_f64().abs() > floor);
        let (floor, divisor_floor) = (floor_for(self), floor_for(divisor));
        let leading = divisor.terms.iter().rfind(|(_, c)| counts(c, divisor_floor));
        let (lead_at, lead) = leading.ok_or_else(|| invalid!("the divisor has no finite coefficient"))?;
        let lower = Self::from_terms(divisor.terms.range(..*lead_at).map(|(at, c)| (*at, c.clone())));
        let (mut remainder, mut quotient, mut scale) = (self.clone(), Self::default(), Number::from(1));
        while let Some((at, c)) = remainder.terms.pop_last() {
            control.check()?;
            if (0..6).any(|slot| at[slot] < lead_at[slot]) || total(&at) > self.degree() {
                if counts(&c, floor) {
                    return Ok(None);
                }
                continue;
            }
            let factor = c.divide_in_kind(lead).unwrap_or_else(|| {
                (remainder, quotient, scale) = (remainder.scaled(lead), quotient.scaled(lead), &scale * lead);
                c
            });
            let monomial = std::array::from_fn(|slot| at[slot] - lead_at[slot]);
            remainder.add_multiple(&monomial, &-&factor, &lower);
            quotient.add_term(monomial, factor);
        }
        Ok(Some((quotient, scale)))
    }

    /// The coefficient of greatest magnitude.
    pub(crate) fn largest(&self) -> Number {
        self.numbers().fold(Number::from(0), |best, c| if c.abs() > best.abs() { c.clone() } else { best })
    }

    /// Whether each is a non-zero multiple of the other, or both are zero.
    pub fn is_proportional_to(&self, other: &Self) -> bool {
        let largest = self.largest();
        let Some((at, own)) = self.terms.iter().find(|(_, c)| **c == largest && !c.is_zero()) else {
            return other.chopped().is_zero();
        };
        let theirs = other.coefficient_of(at);
        let (mine, scaled) = (self.scaled(&theirs), other.scaled(own));
        if mine.kind().max(scaled.kind()) == Kind::Float {
            let mismatch = mine.minus(&scaled).largest().to_f64().abs();
            return !theirs.is_zero() && mismatch <= FLOAT_TOLERANCE * (own * &theirs).to_f64().abs();
        }
        !theirs.is_zero() && mine == scaled
    }

    /// The simplest multiple: coprime integers if the ratios are rational, and in any case a
    /// positive first term.
    pub(crate) fn normalized(&self) -> Self {
        let Some((_, lead)) = self.terms_for_display().into_iter().find(|(_, c)| !c.is_zero()) else {
            return self.clone();
        };
        let ratios: Option<Vec<_>> = self.numbers().map(|c| c.divide_in_kind(lead)?.to_gmp()).collect();
        let Some(ratios) = ratios else { return self.times_int(if lead.is_negative() { -1 } else { 1 }) };
        let scale = super::common_denominator(ratios.iter().map(rug::Rational::denom));
        Self::from_terms(self.terms.keys().zip(ratios).map(|(at, ratio)| (*at, Number::from_gmp(&(ratio * &scale)))))
    }

    /// Highest degree first, and x before y.
    pub(crate) fn terms_for_display(&self) -> Vec<(&Exponents, &Number)> {
        let mut terms: Vec<_> = self.terms.iter().collect();
        terms.sort_by_key(|(at, _)| std::cmp::Reverse((total(at), **at)));
        terms
    }
}

/// How many monomials in `variables` variables have degree at most `degree`.
fn monomial_count(degree: usize, variables: usize) -> f64 {
    (1..=variables.min(degree)).map(|n| (degree.max(variables) + n) as f64 / n as f64).product::<f64>().round()
}

fn check_size(degree: usize, variables: usize, most_terms: f64, digits: f64) -> Result<()> {
    let terms = most_terms.min(monomial_count(degree, variables));
    limits::POLYNOMIAL_DEGREE.check(degree)?;
    limits::POLYNOMIAL_TERMS.check_estimate(terms)?;
    limits::EXACT_DIGITS.check_estimate(digits)?;
    limits::VALUE_DIGITS.check_estimate(digits * terms)
}

/// Evaluates sorted terms that agree in all but the last `images.len()` slots.
fn horner(terms: &[(&Exponents, &Number)], images: &[Polynomial], control: &Control) -> Result<Polynomial> {
    let Some((image, later)) = images.split_first() else { return Ok(terms[0].1.clone().into()) };
    let slot = 6 - images.len();
    let mut groups = terms.chunk_by(|a, b| a.0[slot] == b.0[slot]).rev().peekable();
    let mut value = Polynomial::default();
    while let Some(group) = groups.next() {
        value = value.plus(&horner(group, later, control)?);
        for _ in groups.peek().map_or(0, |next| next[0].0[slot])..group[0].0[slot] {
            value = image.multiply(&value, control)?;
        }
    }
    Ok(value)
}
