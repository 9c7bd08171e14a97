//! A shape from its moments alone: the null vector of their annihilation matrix, or the nearest to one.
//!
//! Moments do not show how noisy they are. So the status is "ok" only if the shape gives them back to
//! rounding, and otherwise says how near it comes.

use nalgebra::DVector;

use super::cells::{adding_up_to, within_limits};
use super::diagnosis::NEGLIGIBLE_RESIDUAL;
use crate::algebra::matrix::spectral::svd;
use crate::algebra::{Grid, Matrix, Polynomial, graded};
use crate::control::{Control, Result, bail, ensure, limits};
use crate::geometry::Views;
use crate::moments::{Moments, moments};
use crate::number::{Kind, Number, Ring};
use crate::shape::Shape;
use crate::theorem::annihilation_up_to;

pub struct MomentFit {
    /// Negative over most of the shape.
    pub polynomial: Polynomial,
    pub shape: Shape,
    pub degree: usize,
    pub status: String,
    /// The SNR in dB of the shape's own moments against the given ones, if they can be compared.
    pub moment_snr: Option<f64>,
}

/// With no degree, the lowest whose shape gives back the moments.
pub fn reconstruct(given: &Moments, degree: Option<usize>, control: &Control) -> Result<MomentFit> {
    given.as_samples()?;
    ensure!(!given.get(0, 0)?.is_zero(), "these moments have no area");
    if let Some(degree) = degree {
        return at_degree(given, degree, control);
    }
    let is_allowed = |degree: &usize| least_order(*degree) <= given.order();
    for degree in (2..=limits::SHAPE_DEGREE.max).take_while(is_allowed) {
        let fit = at_degree(given, degree, control)?;
        if fit.status == "ok" {
            return Ok(fit);
        }
    }
    bail!(
        "no degree that these moments allow gives them back to rounding; if they are noisy, give the degree"
    )
}

/// The rows r + s <= N use the moments up to order N + degree - 1, and must be as many as the unknowns
/// but one. The two of N = 0 say nothing of the constant, so N is at least 1.
fn least_order(degree: usize) -> usize {
    graded::degree_for(graded::count(degree) / 2).max(1) + degree - 1
}

fn at_degree(given: &Moments, degree: usize, control: &Control) -> Result<MomentFit> {
    ensure!(degree > 0, "the degree must be at least 1");
    limits::SHAPE_DEGREE.check(degree)?;
    let needed = least_order(degree).max(degree);
    ensure!(
        given.order() >= needed,
        "degree {degree} needs moments up to order {needed} at least, but these stop at order {}",
        given.order()
    );
    let highest_row = (given.order() + 1 - degree).min(2 * degree - 1);
    let matrix = annihilation_up_to(given, degree, highest_row)?;
    let unit = length_unit(given);
    let (polynomial, solutions) = null_polynomial(&matrix, degree, &unit, control)?;

    // The integral of p over the shape is negative.
    let term = |(i, j, c): (_, _, &Number)| Some(c.times(given.known(i, j)?));
    let terms = polynomial.plane_terms().filter_map(term);
    let integral = terms.fold(Number::from(0), |sum, term| sum.plus(&term));
    let polynomial = polynomial.times_int(if integral.is_positive() { -1 } else { 1 });

    let (shape, misfit) = best_shape(given, &polynomial, solutions > 0, &control.quiet())?;
    let status = match misfit {
        _ if solutions > 1 => format!(
            "not unique: other polynomials of degree {degree} satisfy the equations as well"
        ),
        _ if given.is_weighted() => {
            "undecided: the shape is not compared with moments under a weight".to_owned()
        }
        None => "poor fit: the polynomial bounds no shape that has these moments".to_owned(),
        Some(misfit) if misfit < NEGLIGIBLE_RESIDUAL => "ok".to_owned(),
        Some(misfit) if matrix.kind() == Kind::Exact => {
            format!("poor fit: the shape's moments are off by {misfit:.1e} of their size")
        }
        Some(misfit) => format!(
            "undecided: the shape's moments are off by {misfit:.1e} of their size, which may be noise or too low a degree"
        ),
    };
    Ok(MomentFit {
        polynomial,
        shape,
        degree,
        status,
        moment_snr: misfit.map(|misfit| -20.0 * misfit.log10()),
    })
}

/// A power of two near the shape's distance from the origin. In that unit all moments are of like size.
pub(super) fn length_unit(given: &Moments) -> Number {
    let bits = |moment: &Number| moment.ball(64, 0).mid.abs().log2().to_f64();
    let size = |i, j| given.known(i, j).map_or(0.0, bits);
    // The highest even moments are the largest, so noise changes them least.
    let even = given.known_order() / 2 * 2;
    let exponent = (size(even, 0).max(size(0, even)) - size(0, 0)) / even as f64;
    let exponent = if exponent.is_finite() { exponent } else { 0.0 }.round() as i32;
    Number::from_gmp(&(rug::Rational::from(1) << exponent))
}

/// A solution of the lowest degree, and the number of independent ones. If there is none, the last singular
/// vector of the matrix with its lengths in the unit.
fn null_polynomial(
    matrix: &Matrix,
    degree: usize,
    unit: &Number,
    control: &Control,
) -> Result<(Polynomial, usize)> {
    let shrink = Number::from(1).divide(unit, control)?;
    let orders: Vec<usize> = graded::exponents(degree).map(|(i, j)| i + j).collect();
    let [rows, columns] = matrix.size();
    let powers = shrink.powers(degree + graded::degree_for(rows));
    // Two rows stand for each test monomial, in graded order.
    let scaled = Matrix::from_grid(Grid::from_fn(rows.max(columns), columns, |row, column| {
        let power = &powers[graded::degree_for(row.min(rows - 1) / 2 + 1) + orders[column]];
        let entry = matrix.get(row, column);
        entry.map_or(0.into(), |entry| entry * power)
    }));

    let null = scaled.nullspace(control)?;
    let vector = match null.first() {
        Some(first) => first.clone(),
        None => svd(&scaled, control)?.right.swap_remove(columns - 1),
    };
    let in_plane = Vec::from_iter((0..columns).map(|at| &vector[at] * &powers[orders[at]]));
    let polynomial = Polynomial::from_coefficients(&in_plane)?.normalized();
    Ok((polynomial, null.len()))
}

/// Some moments, for those that are known among the given ones, with their lengths in the unit.
pub(super) fn in_unit(moments: &Moments, given: &Moments, unit: &Number) -> DVector<f64> {
    let powers = unit.powers(given.order() + 2);
    let scaled = |(i, j)| {
        let moment = given.known(i, j).and(moments.known(i, j))?;
        Some(moment.divide_in_kind(&powers[i + j + 2])?.to_f64())
    };
    Vec::from_iter(graded::exponents(given.order()).filter_map(scaled)).into()
}

/// The inequality, or some cells of its curve if those do better; and how far its moments are from the given
/// ones, unless it is unbounded or past a limit.
fn best_shape(
    given: &Moments,
    polynomial: &Polynomial,
    is_solution: bool,
    control: &Control,
) -> Result<(Shape, Option<f64>)> {
    let (inequality, unit) = (Shape::inequality(polynomial.clone())?, length_unit(given));
    if given.is_weighted() {
        return Ok((inequality, None));
    }
    let target = in_unit(given, given, &unit);
    let measure = |shape: &Shape| {
        let nominal = shape.with_numbers(&Number::nominal);
        let found = moments(&nominal, given.order(), None, Some(f64::DIGITS), control)?;
        Ok(in_unit(&found, given, &unit))
    };
    let misfit_of = |shape: &Shape| {
        let is_bounded = Views::new(&shape.with_numbers(&Number::nominal)).is_bounded(control)?;
        let found = is_bounded.then(|| measure(shape)).transpose()?;
        Ok(found.map(|found| (found - &target).norm() / target.norm()))
    };
    let misfit = within_limits(misfit_of(&inequality))?.flatten();
    let cells = || adding_up_to(&target, polynomial, &unit, measure, control);
    if !misfit.is_some_and(|misfit| misfit < NEGLIGIBLE_RESIDUAL || !is_solution)
        && let Some((exact, cells)) = within_limits(cells())?.flatten()
        && let Some(of_cells) = within_limits(misfit_of(&exact))?.flatten()
        && misfit.is_none_or(|misfit| of_cells < misfit)
    {
        return Ok((cells, Some(of_cells)));
    }
    Ok((inequality, misfit))
}
