//! The irreducible factors of a formula, by the same method as those of a polynomial in x and y.

use std::collections::BTreeMap;

use rug::Integer;

use super::field::{FieldPolynomial, PI, PLACES, RootField};
use super::{Polynomial, Variable, common_denominator};
use crate::control::{Control, Result, ensure, limits};
use crate::number::formula::terms::{Terms, power_of};
use crate::number::formula::{Formula, Symbol, is_negative};
use crate::number::surd::{Surd, Term};
use crate::number::{Number, Ring};

/// The factors that have a symbol, each with its power. That is negative for those of the denominator.
pub fn of_number(number: &Number, control: &Control) -> Result<Vec<(Number, i64)>> {
    let mut factors = Vec::new();
    for (terms, sign) in number
        .as_formula()
        .into_iter()
        .flat_map(Formula::parts)
        .zip([1, -1])
    {
        let (monomial, rest) = terms.without_monomial();
        let powers = monomial
            .0
            .keys()
            .flatten()
            .filter(|(symbol, _)| symbol.0 != Symbol::pi());
        factors.extend(powers.map(|(symbol, power)| (symbol.0.into(), sign * i64::from(*power))));
        factors.extend(
            of_terms(&rest, control)?
                .into_iter()
                .map(|(factor, power)| (factor, sign * power as i64)),
        );
    }
    Ok(factors)
}

fn of_terms(terms: &Terms, control: &Control) -> Result<Vec<(Number, usize)>> {
    let mut symbols = Vec::from_iter(
        terms
            .symbols()
            .into_iter()
            .filter(|&symbol| symbol != Symbol::pi()),
    );
    limits::FACTORED_SYMBOLS.check(symbols.len())?;
    symbols.insert(PI, Symbol::pi());
    let surds = Vec::from_iter(
        terms
            .0
            .iter()
            .map(|(monomial, c)| (monomial, c.to_surd().unwrap_or_default())),
    );
    let parts = || {
        surds
            .iter()
            .flat_map(|(monomial, surd)| surd.terms.iter().map(move |term| (*monomial, term)))
    };
    let field = RootField::new(parts().map(|(_, term)| &term.radicand))?;
    let limit = if field.dimension() == 1 {
        limits::FACTORED_DEGREE
    } else {
        limits::IRRATIONAL_FACTORED_DEGREE
    };

    let located = |(monomial, term): (_, &Term)| {
        let (index, ratio) = field.locate(&term.radicand).expect("the field holds it");
        let powers = std::array::from_fn::<_, PLACES, _>(|at| {
            symbols
                .get(at)
                .map_or(0, |&symbol| power_of(monomial, symbol) as usize)
        });
        (powers, index, ratio * &term.coefficient)
    };
    let located = Vec::from_iter(parts().map(located));
    let (scale, mut whole) = (
        common_denominator(located.iter().map(|(.., c)| c.denom())),
        BTreeMap::new(),
    );
    for (powers, index, c) in located {
        powers.iter().try_for_each(|&power| limit.check(power))?;
        let element = whole
            .entry(powers)
            .or_insert_with(|| field.whole(Integer::new()));
        element[index] += (c * &scale).numer();
    }

    let number = |polynomial: FieldPolynomial| {
        let mut sum = Terms::default();
        for (powers, element) in polynomial.0 {
            let term = |(index, c): (usize, Integer)| {
                let (outside, radicand) = field.simplified(index);
                Term {
                    radicand,
                    ..Term::rational((c * outside).into())
                }
            };
            let coefficient =
                Number::from_surd(Surd::from_iter(element.into_iter().enumerate().map(term)));
            let powers = symbols
                .iter()
                .zip(powers)
                .map(|(&symbol, power)| Terms::power(symbol, power as u32));
            sum = sum.plus(
                &powers.fold(Terms::term(Vec::new(), coefficient), |all, next| {
                    all.times(&next)
                }),
            );
        }
        simplest_multiple(&Formula::from(sum).into())
    };
    let found = field.factors(&FieldPolynomial(whole), control)?;
    Ok(found
        .into_iter()
        .map(|(factor, power)| (number(factor), power))
        .collect())
}

/// Of a polynomial in symbols: with whole coefficients that share no factor, and a positive first term.
pub fn simplest_multiple(number: &Number) -> Number {
    let Some(formula) = number.as_formula() else {
        return number.clone();
    };
    let monic = formula.above.monic();
    let sign = if is_negative(&monic) { -1 } else { 1 };
    Formula::from(monic.scaled(&Number::from_gmp(
        &(monic.rational_content().recip() * sign),
    )))
    .into()
}

/// As `factors::factor`, for a polynomial with symbols in its coefficients. Its indeterminates count as more symbols.
pub fn of_polynomial(polynomial: &Polynomial, control: &Control) -> Result<Vec<(Polynomial, i64)>> {
    ensure!(
        !polynomial.is_trigonometric(),
        "factor takes neither cos(t) nor sin(t)"
    );
    let pairs = [
        (Variable::X, "x"),
        (Variable::Y, "y"),
        (Variable::T, "t"),
        (Variable::K, "k"),
    ];
    let pairs = pairs.map(|(variable, name)| (variable, Symbol::stored(name, &1.into())));
    let as_symbols = pairs.map(|(variable, symbol)| (variable, Number::from(symbol).into()));
    let mut rest = polynomial
        .substitute(&as_symbols, control)?
        .coefficient(0, 0);

    let back = |symbol: Symbol| match pairs.iter().find(|pair| pair.1 == symbol) {
        Some((variable, _)) => Polynomial::from(*variable),
        None => Number::from(symbol).into(),
    };
    let mut factors = Vec::new();
    for (factor, power) in of_number(&rest, control)? {
        let Some(formula) = factor.as_formula() else {
            continue;
        };
        // The first term is that in the indeterminates now.
        let in_variables: Polynomial = formula.above.at(&back);
        let first = in_variables.terms_for_display()[0].1.to_formula();
        let sign = if first.is_some_and(|first| is_negative(&first.above)) {
            -1
        } else {
            1
        };
        rest = rest.divide(
            &factor.times_int(sign).pow(&power.into(), control)?,
            control,
        )?;
        factors.push((in_variables.times_int(sign), power));
    }
    factors.sort_by_cached_key(|(factor, power)| {
        (
            *power < 0,
            factor.degree(),
            factor.to_string().len(),
            factor.to_string(),
        )
    });
    if !rest.is_same(&1.into()) {
        factors.insert(0, (rest.into(), 1));
    }
    Ok(factors)
}
