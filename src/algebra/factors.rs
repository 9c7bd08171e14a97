//! Factors and greatest common divisors of exact polynomials in any two indeterminates.

use rug::Integer;

use super::{Polynomial, SurdBivariate, Variable};
use crate::control::{Control, Result, ensure, invalid, limits};
use crate::number::primes::prime_factors;
use crate::number::{Kind, Number, Ring};

/// The indeterminates of some polynomials, renamed to x and y, in which the algorithms are written.
pub struct Renaming(Vec<Variable>);

impl Renaming {
    /// `None` if there are more than two, or cos(t) and sin(t).
    pub fn of(polynomials: &[&Polynomial]) -> Option<Self> {
        let mut used: Vec<_> = polynomials
            .iter()
            .flat_map(|polynomial| polynomial.variables())
            .collect();
        used.sort_by_key(|&variable| variable as usize);
        used.dedup();
        let is_algebraic = polynomials
            .iter()
            .all(|polynomial| !polynomial.is_trigonometric());
        (is_algebraic && used.len() <= 2).then_some(Self(used))
    }

    /// With this indeterminate as y, and the other, if there is one, as x.
    pub fn with_second(mut self, second: Variable) -> Option<Self> {
        self.0.retain(|&variable| variable != second);
        let unused = [Variable::X, Variable::Y]
            .into_iter()
            .find(|&variable| variable != second);
        let first = self.0.first().copied().or(unused)?;
        (self.0.len() <= 1).then(|| Self(vec![first, second]))
    }

    fn pairs(&self) -> impl Iterator<Item = (Variable, Variable)> {
        self.0.iter().copied().zip([Variable::X, Variable::Y])
    }

    /// A positive multiple, in x and y.
    pub fn apply(&self, polynomial: &Polynomial, control: &Control) -> Result<SurdBivariate> {
        let values: Vec<_> = self.pairs().map(|(old, new)| (old, new.into())).collect();
        let renamed = polynomial.substitute(&values, control)?;
        Ok(SurdBivariate::from_polynomial(&renamed))
    }

    pub fn undo(&self, polynomial: &Polynomial, control: &Control) -> Result<Polynomial> {
        let values: Vec<_> = self.pairs().map(|(old, new)| (new, old.into())).collect();
        polynomial.substitute(&values, control)
    }
}

fn renaming_for(task: &str, polynomials: &[&Polynomial]) -> Result<Renaming> {
    ensure!(
        polynomials
            .iter()
            .all(|polynomial| polynomial.kind() == Kind::Exact),
        "{task} needs exact coefficients, since any error changes the answer; try rationalize(p)"
    );
    Renaming::of(polynomials).ok_or_else(|| {
        invalid!("{task} takes at most two indeterminates, and neither cos(t) nor sin(t)")
    })
}

/// Factors with their powers, whose product is the polynomial: the constant unless it is 1, and then by
/// degree those that are irreducible over the field of the coefficients. An integer gives its primes.
pub fn factor(polynomial: &Polynomial, control: &Control) -> Result<Vec<(Polynomial, usize)>> {
    let renaming = renaming_for("factor", &[polynomial])?;
    ensure!(!polynomial.is_zero(), "0 has no factors");
    if let Some(whole) = polynomial
        .to_constant()
        .and_then(|constant| integer_of(&constant))
    {
        let sign = whole.is_negative().then(|| (Polynomial::from_int(-1), 1));
        let primes = prime_factors(whole.abs(), control)?.into_iter();
        let primes = primes.map(|(prime, power)| (Number::from_integer(prime).into(), power));
        return Ok(sign.into_iter().chain(primes).collect());
    }

    let planar = renaming.apply(polynomial, control)?;
    match planar.normalized().single_layer() {
        Some(_) => limits::FACTORED_DEGREE.check(polynomial.degree())?,
        None => limits::IRRATIONAL_FACTORED_DEGREE.check(polynomial.degree())?,
    }
    let mut factors = Vec::new();
    let mut leading_product = Number::from(1);
    for (factor, power) in planar.factors_as_written(control)? {
        let factor = renaming
            .undo(&factor.to_polynomial(), control)?
            .normalized();
        leading_product = &leading_product * &leading(&factor).powers(power)[power];
        factors.push((factor, power));
    }
    factors.sort_by_cached_key(|(factor, _)| (factor.degree(), factor.to_string()));

    let constant = leading(polynomial).divide(&leading_product, control)?;
    if !constant.is_same(&1.into()) {
        factors.insert(0, (constant.into(), 1));
    }
    Ok(factors)
}

/// The gcd, with a positive first term. If all coefficients are integers it has their gcd as a factor.
/// That of two fractions is the largest of which both are whole multiples.
pub fn gcd(first: &Polynomial, second: &Polynomial, control: &Control) -> Result<Polynomial> {
    let renaming = renaming_for("gcd", &[first, second])?;
    if first.is_zero() && second.is_zero() {
        return Ok(first.clone());
    }
    if let [Some(a), Some(b)] = [first, second].map(|polynomial| polynomial.to_constant()?.to_gmp())
    {
        let above = a.numer().clone().gcd(b.numer());
        let below = a.denom().clone().lcm(b.denom());
        return Ok(Number::from_gmp(&(above, below).into()).into());
    }
    let common = renaming
        .apply(first, control)?
        .common_divisor(&renaming.apply(second, control)?, control)?;
    let common = renaming
        .undo(&common.to_polynomial(), control)?
        .normalized();

    let mut numbers = first.numbers().chain(second.numbers());
    let content = numbers.try_fold(Integer::new(), |known, c| Some(known.gcd(&integer_of(c)?)));
    Ok(common.scaled(&content.map_or(1.into(), Number::from_integer)))
}

fn integer_of(number: &Number) -> Option<Integer> {
    let (above, below) = number.to_fraction()?;
    (below == 1).then_some(above)
}

/// The coefficient of the first term, of a polynomial that is not zero.
fn leading(polynomial: &Polynomial) -> Number {
    polynomial.terms_for_display()[0].1.clone()
}
