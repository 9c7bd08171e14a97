//! Resultants, discriminants, and the equation of a parametric curve.

use std::collections::BTreeSet;

use super::factors::Renaming;
use super::matrix::determinant;
use super::{Grid, Matrix, Polynomial, Univariate, Variable, graded};
use crate::control::{Control, Error, Result, bail, ensure, limits};
use crate::number::{Kind, Number, Ring};

/// Sylvester's matrix: the coefficients, highest first, of each polynomial's multiples by the powers
/// below the other's degree. Its determinant is the resultant.
fn sylvester<T: Ring>(first: &Univariate<T>, second: &Univariate<T>) -> Grid<T> {
    let size = first.degree() + second.degree();
    Grid::from_fn(size, size, |row, column| {
        let (polynomial, shift) = match row.checked_sub(second.degree()) {
            None => (first, row),
            Some(shift) => (second, shift),
        };
        let power = (polynomial.degree() + shift).checked_sub(column);
        power.map_or(T::from_int(0), |power| polynomial.coefficient(power))
    })
}

/// The resultant in one indeterminate. That of floats is found exactly and rounded once.
pub fn resultant(
    first: &Polynomial,
    second: &Polynomial,
    variable: Variable,
    control: &Control,
) -> Result<Polynomial> {
    let kind = first.kind().max(second.kind());
    let pair = [first.floats_made_exact()?, second.floats_made_exact()?];
    let [first, second] = [pair[0].collected(variable)?, pair[1].collected(variable)?];
    if first.is_zero() || second.is_zero() {
        return Ok(Polynomial::default());
    }
    check_degree_is_known(&first)?;
    check_degree_is_known(&second)?;
    limits::POLYNOMIAL_DEGREE.check(degree_bound(&pair, [&first, &second]))?;

    let matrix = sylvester(&first, &second);
    let is_plain = first.degree().min(second.degree()) == 0
        || matrix.entries().iter().all(|entry| entry.degree() == 0);
    let quick = match is_plain {
        true => None,
        false => by_subresultants(&pair, variable, &matrix, control)?,
    };
    let result = quick.map_or_else(|| determinant::of_polynomials(&matrix, control), Ok)?;
    Ok(result.in_kind(kind))
}

/// A resultant jumps where a leading coefficient reaches zero, so no narrow ball would hold it.
fn check_degree_is_known(dense: &Univariate<Polynomial>) -> Result<()> {
    let leading = dense.leading();
    ensure!(
        dense.degree() == 0 || !leading.numbers().all(Number::may_be_zero),
        "the leading coefficient {leading} cannot be told from zero, so the degree is not known; try rationalize(p)"
    );
    Ok(())
}

/// The lesser of Bézout's bound and that of the rows of Sylvester's matrix.
fn degree_bound(pair: &[Polynomial; 2], [first, second]: [&Univariate<Polynomial>; 2]) -> usize {
    let highest = |polynomial: &Univariate<Polynomial>| {
        let degrees = polynomial.coefficients().iter().map(Polynomial::degree);
        degrees.max().unwrap_or(0)
    };
    let by_rows = highest(first) * second.degree() + highest(second) * first.degree();
    by_rows.min(pair[0].degree() * pair[1].degree())
}

/// For exact polynomials in two indeterminates. Subresultants give a multiple quickly, and the
/// determinant at one point then tells which.
fn by_subresultants(
    pair: &[Polynomial; 2],
    variable: Variable,
    sylvester: &Grid<Polynomial>,
    control: &Control,
) -> Result<Option<Polynomial>> {
    let renaming =
        Renaming::of(&pair.each_ref()).and_then(|renaming| renaming.with_second(variable));
    let is_exact = pair
        .iter()
        .all(|polynomial| polynomial.kind() == Kind::Exact);
    let Some(renaming) = renaming.filter(|_| is_exact) else {
        return Ok(None);
    };
    let [first, second] =
        [&pair[0], &pair[1]].map(|polynomial| renaming.apply(polynomial, control));
    let multiple = match first?.resultant_in_y(&second?, control) {
        Err(Error::Limit { .. }) => return Ok(None),
        outcome => outcome?.to_numbers(),
    };

    let mut points = (0..=multiple.degree() as i64).map(Number::from);
    let Some(point) = points.find(|point| !multiple.at(point).is_plain_zero()) else {
        return Ok(Some(Polynomial::default()));
    };
    let value_of = |entry: &Polynomial| {
        let only = entry.variables().first().copied().unwrap_or(variable);
        entry
            .to_univariate(only)
            .map_or(0.into(), |univariate| univariate.at(&point))
    };
    let value = determinant::of_numbers(&sylvester.map(value_of), control)?;
    let Some(scale) = value.divide_in_kind(&multiple.at(&point)) else {
        return Ok(None);
    };
    let in_x = Polynomial::from_univariate(&multiple.scaled(&scale), Variable::X);
    renaming.undo(&in_x, control).map(Some)
}

/// (-1)^(n (n - 1) / 2) times the resultant with the derivative, over the leading coefficient.
pub fn discriminant(
    polynomial: &Polynomial,
    variable: Variable,
    control: &Control,
) -> Result<Polynomial> {
    let exact = polynomial.floats_made_exact()?;
    let dense = exact.collected(variable)?;
    let degree = dense.degree();
    ensure!(
        degree > 0,
        "a discriminant needs a polynomial of degree 1 or more in its indeterminate"
    );

    check_degree_is_known(&dense)?;
    let is_rational = exact.numbers().all(Number::is_rational) && !exact.is_trigonometric();
    let quotient = match is_rational {
        true => resultant(&exact, &exact.derivative(variable), variable, control)?
            .divide(&dense.leading(), control)?,
        false => None,
    };
    let unsigned = quotient.map_or_else(|| without_division(&dense, control), Ok)?;
    let sign = if degree % 4 < 2 { 1 } else { -1 };
    Ok(unsigned.times_int(sign).in_kind(polynomial.kind()))
}

/// The leading coefficient is a factor of the first column of Sylvester's matrix, and is left out there.
fn without_division(dense: &Univariate<Polynomial>, control: &Control) -> Result<Polynomial> {
    let degree = dense.degree();
    let mut matrix = sylvester(dense, &dense.derivative());
    matrix[(0, 0)] = Polynomial::from_int(1);
    matrix[(degree - 1, 0)] = Polynomial::from_int(degree as i64);
    determinant::of_polynomials(&matrix, control)
}

/// The polynomial of lowest degree that vanishes on the curve (X / W, Y / W), for polynomials in t, or
/// in cos(t) and sin(t). It is the first linear relation among the X^i Y^j W^(n - i - j).
pub fn implicit([x, y, w]: [&Polynomial; 3], control: &Control) -> Result<Polynomial> {
    let highest = implicit_degree([x, y, w]);
    limits::SHAPE_DEGREE.check(highest)?;

    let mut products = vec![Polynomial::from_int(1)];
    for degree in 1..=highest {
        let previous = products[products.len() - degree..].to_vec();
        control.check()?;
        products
            .iter_mut()
            .for_each(|product| *product = product.times(w));
        products.extend(previous.iter().map(|product| product.times(x)));
        products.push(previous[degree - 1].times(y));

        let monomials: BTreeSet<_> = products
            .iter()
            .flat_map(|p| p.terms().map(|(at, _)| *at))
            .collect();
        let monomials: Vec<_> = monomials.into_iter().collect();
        let entry = |row: usize, column: usize| products[column].coefficient_of(&monomials[row]);
        let matrix =
            Matrix::from_grid(Grid::from_fn(monomials.len(), graded::count(degree), entry));
        match matrix.nullspace(control)?.as_slice() {
            [] => {}
            [_, _] if degree == 1 => bail!("the curve is a single point"),
            [relation, ..] => {
                return Ok(Polynomial::from_coefficients(relation)?
                    .chopped()
                    .normalized());
            }
        }
    }
    ensure!(highest > 0, "the curve is a single point");
    bail!("the curve's coefficients have too few digits to find its equation")
}

/// The most that the degree of [`implicit`] can be.
pub fn implicit_degree(coordinates: [&Polynomial; 3]) -> usize {
    let degree = |coordinate: &Polynomial| {
        coordinate.degree() * if coordinate.is_trigonometric() { 2 } else { 1 }
    };
    coordinates.map(degree).into_iter().fold(0, usize::max)
}
