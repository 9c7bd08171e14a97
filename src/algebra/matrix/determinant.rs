//! Determinants of square grids of numbers, and of polynomials.

use rug::{Float, Integer, Rational};

use super::float::to_nalgebra;
use crate::algebra::{Grid, Polynomial, common_denominator};
use crate::control::{Control, Result, limits};
use crate::number::real::magnitude;
use crate::number::{Kind, Number, Ring};

pub fn of_numbers(matrix: &Grid<Number>, control: &Control) -> Result<Number> {
    if Kind::of(matrix.entries()) == Kind::Float {
        // The product of the pivots may pass the range of doubles on its way.
        let factors = to_nalgebra(&matrix.map(Number::to_f64)).lu();
        let sign = Float::with_val(f64::MANTISSA_DIGITS, factors.p().determinant::<f64>());
        let pivots = factors.u().diagonal();
        let product = pivots.iter().fold(sign, |product, &pivot| product * pivot);
        return Ok((product.to_f64() + 0.0).into());
    }
    let digits = matrix.entries().iter().map(Number::storage_digits);
    limits::EXACT_DIGITS.check_estimate(digits.fold(0.0, f64::max) * matrix.rows() as f64)?;
    match matrix.try_map(|entry| entry.to_gmp().ok_or(())) {
        Ok(rational) => Ok(Number::from_gmp(&of_rationals(&rational, control)?)),
        Err(()) => by_elimination(matrix.clone(), control),
    }
}

/// A determinant with float coefficients is found exactly and rounded once.
pub fn of_polynomials(matrix: &Grid<Polynomial>, control: &Control) -> Result<Polynomial> {
    let kinds = matrix.entries().iter().map(Polynomial::kind);
    let kind = kinds.fold(Kind::Exact, Kind::max);
    let exact = matrix.try_map(Polynomial::floats_made_exact)?;
    let value = match exact.try_map(|entry| entry.to_constant().ok_or(())) {
        Ok(numbers) => of_numbers(&numbers, control)?.into(),
        Err(()) => without_division(&exact, control)?,
    };
    Ok(value.in_kind(kind))
}

/// Bareiss's elimination (Math. Comp. 22, 1968), in which every entry is a minor, so a whole number.
fn of_rationals(matrix: &Grid<Rational>, control: &Control) -> Result<Rational> {
    let size = matrix.rows();
    let cleared = |row: &[Rational]| common_denominator(row.iter().map(Rational::denom));
    let scales: Vec<Integer> = matrix.iter_rows().map(cleared).collect();
    let mut whole = Grid::from_fn(size, size, |row, column| {
        (matrix[(row, column)].clone() * &scales[row])
            .into_numer_denom()
            .0
    });

    let (mut previous, mut sign) = (Integer::from(1), 1);
    for step in 0..size {
        let Some(pivot) = (step..size).find(|&row| !whole[(row, step)].is_zero()) else {
            return Ok(Rational::new());
        };
        whole.swap_rows(step, pivot);
        sign *= if pivot == step { 1 } else { -1 };
        for row in step + 1..size {
            control.check()?;
            for column in step + 1..size {
                let kept = Integer::from(&whole[(row, column)] * &whole[(step, step)]);
                let minor = kept - &whole[(row, step)] * &whole[(step, column)];
                whole[(row, column)] = minor.div_exact(&previous);
            }
        }
        previous = whole[(step, step)].clone();
    }
    Ok(Rational::from((
        previous * sign,
        scales.iter().product::<Integer>(),
    )))
}

/// From row `step` down, the row with the largest entry in that column that is surely not zero.
pub(super) fn pivot_row(matrix: &Grid<Number>, step: usize) -> Option<usize> {
    let size = |row: &usize| magnitude(&matrix[(*row, step)].ball(f64::MANTISSA_DIGITS, 0).mid);
    (step..matrix.rows())
        .filter(|&row| !matrix[(row, step)].may_be_zero())
        .max_by(|a, b| size(a).total_cmp(&size(b)))
}

/// Gaussian elimination, for as long as there is a pivot by which one can divide without rounding an
/// exact number.
fn by_elimination(mut matrix: Grid<Number>, control: &Control) -> Result<Number> {
    let (size, mut product) = (matrix.rows(), Number::from(1));
    for step in 0..size {
        let inverted = |row| Some((row, Number::from(1).divide_in_kind(&matrix[(row, step)])?));
        let Some((pivot, reciprocal)) = pivot_row(&matrix, step).and_then(inverted) else {
            let rest = Grid::from_fn(size - step, size - step, |row, column| {
                matrix[(step + row, step + column)].clone().into()
            });
            return product.checked_mul(&without_division(&rest, control)?.coefficient(0, 0));
        };
        matrix.swap_rows(step, pivot);
        let sign = if pivot == step { 1 } else { -1 };
        product = product.checked_mul(&matrix[(step, step)].times_int(sign))?;
        for row in step + 1..size {
            control.check()?;
            let factor = matrix[(row, step)].checked_mul(&reciprocal)?;
            for column in step + 1..size {
                let taken = factor.checked_mul(&matrix[(step, column)])?;
                matrix[(row, column)] = &matrix[(row, column)] - &taken;
            }
        }
    }
    Ok(product)
}

/// Bird's algorithm (Inf. Process. Lett. 111, 2011). Keep X above its diagonal, put on the diagonal minus
/// the sum of the diagonal entries below, and multiply by A. From X = A, n - 1 such steps leave the
/// determinant, up to sign, in the first entry.
fn without_division(matrix: &Grid<Polynomial>, control: &Control) -> Result<Polynomial> {
    let size = matrix.rows();
    limits::POLYNOMIAL_DETERMINANT.check(size)?;
    let mut current = matrix.clone();
    // Each step leaves one more row at zero.
    for rows in (1..size).rev() {
        let mut next = Grid::filled(size, size, Polynomial::default());
        let mut diagonal = Polynomial::default();
        for row in (0..rows).rev() {
            diagonal = diagonal.minus(&current[(row + 1, row + 1)]);
            for column in row..size {
                let mut sum = matrix[(row, column)].multiply(&diagonal, control)?;
                for at in row + 1..size {
                    sum = sum.plus(&matrix[(at, column)].multiply(&current[(row, at)], control)?);
                }
                next[(row, column)] = sum;
            }
        }
        current = next;
    }
    Ok(current[(0, 0)].times_int(if size % 2 == 1 { 1 } else { -1 }))
}
