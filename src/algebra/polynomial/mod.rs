//! Sparse polynomials in x, y, t and k, and in cos(t) and sin(t), over any kind of number.

pub mod bivariate;
mod division;
pub mod graded;
pub mod grammar;
pub mod integer;
pub mod near_factors;
pub mod shift;
mod substitution;
pub mod text;
pub mod univariate;

use std::collections::BTreeMap;

use super::Univariate;
use crate::control::{Control, Result, ensure, limits};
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

/// A polynomial whose coefficients are [`Number`]s.
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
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

#[cfg(not(exact_layers))]
impl PartialEq for Polynomial {
    fn eq(&self, other: &Self) -> bool {
        self.terms
            .keys()
            .chain(other.terms.keys())
            .all(|at| self.coefficient_of(at) == other.coefficient_of(at))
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
        other
            .terms
            .iter()
            .for_each(|(at, c)| sum.add_term(*at, c.clone()));
        sum
    }

    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.map(|c| -c))
    }

    fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        self.terms
            .iter()
            .for_each(|(at, c)| product.add_multiple(at, c, other));
        product
    }
}

impl Polynomial {
    pub(crate) const COS: Slot = 4;
    pub(crate) const SIN: Slot = 5;

    pub(crate) fn of_slot(slot: Slot) -> Self {
        Self::from_terms([(std::array::from_fn(|at| u16::from(at == slot)), 1.into())])
    }

    pub(crate) fn from_terms(terms: impl IntoIterator<Item = (Exponents, Number)>) -> Self {
        let mut sum = Self::default();
        terms.into_iter().for_each(|(at, c)| sum.add_term(at, c));
        sum
    }

    /// The sum of c * x^i * y^j over (i, j, c).
    pub(crate) fn from_plane_terms(
        terms: impl IntoIterator<Item = (usize, usize, Number)>,
    ) -> Self {
        Self::from_terms(
            terms
                .into_iter()
                .map(|(i, j, c)| ([i as u16, j as u16, 0, 0, 0, 0], c)),
        )
    }

    pub(crate) fn from_univariate(source: &Univariate<Number>, variable: Variable) -> Self {
        Self::from_terms(source.coefficients().iter().enumerate().map(|(power, c)| {
            (
                std::array::from_fn(|at| {
                    if at == variable as Slot {
                        power as u16
                    } else {
                        0
                    }
                }),
                c.clone(),
            )
        }))
    }

    /// The polynomial in x and y with these coefficients, in graded order: 1, x, y, x^2, ...
    ///
    /// # Errors
    /// If their number fits no degree.
    pub fn from_coefficients(coefficients: &[Number]) -> Result<Self> {
        let (length, degree) = (coefficients.len(), graded::degree_for(coefficients.len()));
        limits::POLYNOMIAL_DEGREE.check(degree)?;
        let full = graded::count(degree);
        ensure!(
            length == full,
            "{length} coefficients fit no degree; degree {degree} has {full}"
        );
        Ok(Self::from_plane_terms(
            graded::exponents(degree)
                .zip(coefficients)
                .map(|((i, j), c)| (i, j, c.clone())),
        ))
    }

    /// The coefficients of a polynomial in x and y, in graded order up to `degree`.
    ///
    /// # Errors
    /// If the polynomial has another indeterminate, or a higher degree.
    pub fn coefficients(&self, degree: usize) -> Result<Vec<Number>> {
        ensure!(
            self.is_planar(),
            "coefficient vectors are for polynomials in x and y"
        );
        limits::POLYNOMIAL_DEGREE.check(degree)?;
        ensure!(
            self.degree() <= degree,
            "the polynomial has degree {}, more than {degree}",
            self.degree()
        );
        Ok(graded::exponents(degree)
            .map(|(i, j)| self.coefficient(i, j))
            .collect())
    }

    fn add_term(&mut self, mut at: Exponents, coefficient: Number) {
        if at[Self::SIN] >= 2 {
            at[Self::SIN] -= 2;
            self.add_term(at, coefficient.clone());
            at[Self::COS] += 2;
            return self.add_term(at, -&coefficient);
        }
        let sum = self
            .terms
            .get(&at)
            .map_or(coefficient.clone(), |known| known + &coefficient);
        if sum.is_plain_zero() {
            self.terms.remove(&at);
        } else {
            self.terms.insert(at, sum);
        }
    }

    fn add_multiple(&mut self, monomial: &Exponents, factor: &Number, other: &Self) {
        for (at, c) in &other.terms {
            self.add_term(
                std::array::from_fn(|slot| monomial[slot] + at[slot]),
                factor * c,
            );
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
        self.terms
            .iter()
            .map(|(at, c)| (at[0].into(), at[1].into(), c))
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
        let occurs = |variable: &Variable| {
            self.uses(*variable as Slot) || *variable == Variable::T && self.is_trigonometric()
        };
        [Variable::X, Variable::Y, Variable::T, Variable::K]
            .into_iter()
            .filter(occurs)
            .collect()
    }

    /// The value, if the polynomial is a constant.
    pub fn to_constant(&self) -> Option<Number> {
        (self.degree() == 0).then(|| self.coefficient(0, 0))
    }

    /// The dense form in whichever indeterminate it has, if that is one at most.
    pub(crate) fn in_its_variable(&self) -> Option<Univariate<Number>> {
        self.to_univariate(self.variables().first().copied().unwrap_or(Variable::X))
    }

    /// The dense form, if no other indeterminate occurs.
    pub(crate) fn to_univariate(&self, variable: Variable) -> Option<Univariate<Number>> {
        let mut dense = vec![Number::from(0); self.degree() + 1];
        self.terms
            .iter()
            .for_each(|(at, c)| dense[total(at)] = c.clone());
        self.uses_only(&[variable as Slot])
            .then(|| Univariate::new(dense))
    }

    pub(crate) fn map(&self, mut convert: impl FnMut(&Number) -> Number) -> Self {
        Self::from_terms(self.terms.iter().map(|(at, c)| (*at, convert(c))))
    }

    pub(crate) fn try_map(
        &self,
        mut convert: impl FnMut(&Number) -> Result<Number>,
    ) -> Result<Self> {
        let terms: Result<Vec<_>> = self
            .terms
            .iter()
            .map(|(at, c)| Ok((*at, convert(c)?)))
            .collect();
        Ok(Self::from_terms(terms?))
    }

    pub(crate) fn scaled(&self, factor: &Number) -> Self {
        self.map(|c| c * factor)
    }

    /// Without the real coefficients that cannot be told from zero.
    pub(crate) fn chopped(&self) -> Self {
        self.map(|c| if c.may_be_zero() { 0.into() } else { c.clone() })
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
    ///
    /// # Errors
    /// If the degree, the terms or the digits would be past a limit.
    pub fn multiply(&self, other: &Self, control: &Control) -> Result<Self> {
        let terms = (self.terms.len() * other.terms.len()) as f64;
        let slots = (0..6)
            .filter(|&slot| self.uses(slot) || other.uses(slot))
            .count();
        check_size(
            self.degree() + other.degree(),
            slots,
            terms,
            self.longest_digits() + other.longest_digits(),
        )?;
        let mut product = Self::default();
        for (at, c) in &self.terms {
            control.check()?;
            product.add_multiple(at, c, other);
        }
        product.try_map(|c| c.clone().within_limits())
    }

    /// A power, refused beforehand if it would be past the limits.
    ///
    /// # Errors
    /// If the degree, the terms or the digits would be past a limit.
    pub fn pow(&self, exponent: usize, control: &Control) -> Result<Self> {
        if let Some(constant) = self.to_constant() {
            return Ok(constant.pow(&(exponent as i64).into(), control)?.into());
        }
        limits::POLYNOMIAL_DEGREE.check_estimate(self.degree() as f64 * exponent as f64)?;
        let slots = (0..6).filter(|&slot| self.uses(slot)).count();
        let terms = monomial_count(exponent, self.terms.len() - 1);
        check_size(
            self.degree() * exponent,
            slots,
            terms,
            self.longest_digits() * exponent as f64,
        )?;
        (0..exponent).try_fold(Self::from_int(1), |power, _| self.multiply(&power, control))
    }

    fn longest_digits(&self) -> f64 {
        self.numbers()
            .map(Number::storage_digits)
            .fold(0.0, f64::max)
    }

    /// The partial derivative.
    pub fn derivative(&self, variable: Variable) -> Self {
        let by_slot = |slot: Slot| {
            Self::from_terms(
                self.terms
                    .iter()
                    .filter(|(at, _)| at[slot] > 0)
                    .map(|(at, c)| {
                        let mut lowered = *at;
                        lowered[slot] -= 1;
                        (lowered, c.times_int(at[slot].into()))
                    }),
            )
        };
        if variable != Variable::T {
            return by_slot(variable as Slot);
        }
        let turning = by_slot(Self::SIN).times(&Self::of_slot(Self::COS));
        by_slot(variable as Slot)
            .plus(&turning)
            .minus(&by_slot(Self::COS).times(&Self::of_slot(Self::SIN)))
    }

    /// The antiderivative that vanishes where the indeterminate does.
    pub(crate) fn antiderivative(&self, variable: Variable) -> Result<Self> {
        self.check_algebraic_in(variable)?;
        limits::POLYNOMIAL_DEGREE.check(self.degree() + 1)?;
        Ok(Self::from_terms(self.terms.iter().map(|(at, c)| {
            let mut raised = *at;
            raised[variable as Slot] += 1;
            (raised, c.over(raised[variable as Slot].into()))
        })))
    }

    /// The coefficients of the powers of one indeterminate, which are polynomials in the others.
    pub(crate) fn collected(&self, variable: Variable) -> Result<Univariate<Self>> {
        self.check_algebraic_in(variable)?;
        let mut coefficients = vec![Self::default(); self.degree() + 1];
        for (at, c) in &self.terms {
            let mut others = *at;
            let power = std::mem::take(&mut others[variable as Slot]);
            coefficients[usize::from(power)].add_term(others, c.clone());
        }
        Ok(Univariate::new(coefficients))
    }

    fn check_algebraic_in(&self, variable: Variable) -> Result<()> {
        ensure!(
            variable != Variable::T || !self.is_trigonometric(),
            "this needs a polynomial in t, without cos(t) or sin(t)"
        );
        Ok(())
    }

    /// With the exact rationals that its floats are.
    pub(crate) fn floats_made_exact(&self) -> Result<Self> {
        self.try_map(|c| c.check_finite().map(|()| c.float_made_exact()))
    }

    /// Rounded to doubles if `kind` is float.
    pub(crate) fn in_kind(self, kind: Kind) -> Self {
        match kind {
            Kind::Float => self.map(|c| c.to_f64().into()),
            Kind::Exact | Kind::Real => self,
        }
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
    (1..=variables.min(degree))
        .map(|n| (degree.max(variables) + n) as f64 / n as f64)
        .product::<f64>()
        .round()
}

fn check_size(degree: usize, variables: usize, most_terms: f64, digits: f64) -> Result<()> {
    let terms = most_terms.min(monomial_count(degree, variables));
    limits::POLYNOMIAL_DEGREE.check(degree)?;
    limits::POLYNOMIAL_TERMS.check_estimate(terms)?;
    limits::EXACT_DIGITS.check_estimate(digits)?;
    limits::VALUE_DIGITS.check_estimate(digits * terms)
}
