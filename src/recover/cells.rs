//! Shapes that are not one inequality.
//!
//! Annihilation finds the curves that carry the boundary, and no more: a triangle gives its three
//! whole lines, and p <= 0 is then the triangle and three wedges. The shape is some of the cells that
//! the curves cut out. Its samples are the sum of those cells' own, so least squares gives each cell a
//! share of 0 or 1. The choice is kept only if its samples are the given ones.
//!
//! Cells meet at singular points, which any error in p opens. So the curves must be exact: p itself
//! if it is exact, or the short fractions that its digits show, or else its factors in doubles.

use nalgebra::{DMatrix, DVector};

use super::diagnosis::NEGLIGIBLE_RESIDUAL;
use super::fit::ROUNDING;
use super::problem::Problem;
use crate::algebra::matrix::float::least_squares;
use crate::algebra::polynomial::near_factors::near_factors;
use crate::algebra::{Grid, Polynomial, SurdBivariate};
use crate::control::{Control, Error, Result};
use crate::geometry::arrangement::Arrangement;
use crate::geometry::cell_shapes::shape_of_cells;
use crate::number::real::{Real, bits_for};
use crate::number::{Kind, Number, Ring};
use crate::sampling::{Precision, Samples, Sampling, sample};
use crate::shape::{Affine, Shape};

/// An interval of width w holds a fraction with denominator up to q by a chance of about w q^2. A
/// fraction is believed if that chance is below this.
const MOST_CHANCE: f64 = 1e-5;

/// `None` for work that is past a limit. Any other error stays one.
pub fn within_limits<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(Error::Limit { .. }) => Ok(None),
        other => other.map(Some),
    }
}

/// The cells that the samples show, and their own samples.
///
/// `None` if the samples are not those of any cells of the polynomial.
pub fn shown(
    samples: &Samples,
    problem: &Problem,
    polynomial: &Polynomial,
    control: &Control,
) -> Result<Option<(Shape, Grid<f64>)>> {
    // An even grid has no sample at the origin, which `sample` needs.
    let [rows, columns] = samples.size();
    if polynomial.degree() == 0 || rows * columns % 2 == 0 {
        return Ok(None);
    }
    let vector = |samples: &Samples| DVector::from_column_slice(samples.floats().entries());
    let like = |shape: &Shape, precision| sampled_like(shape, samples, precision, control);
    let rendered = |shape: &Shape| Ok(vector(&like(shape, Precision::Float)?));
    let (given, unit) = (vector(samples), (problem.scale * problem.step).into());
    let Some((exact, shape)) = adding_up_to(&given, polynomial, &unit, rendered, control)? else {
        return Ok(None);
    };
    // Cells with straight edges have exact samples, which must then be the given ones to the last digit.
    // For other cells the exact sampler declines.
    let found = rendered(&exact)?;
    let mut is_match = (&found - &given).norm() < NEGLIGIBLE_RESIDUAL * given.norm();
    if is_match && samples.kind().max(polynomial.kind()) == Kind::Exact {
        is_match = match like(&exact, Precision::Exact) {
            Err(Error::Invalid(_)) => true,
            exactly => exactly?.values() == samples.values(),
        };
    }
    let values = found / problem.mass_and_mean().0.powi(2);
    Ok(is_match.then(|| (shape, Grid::new(rows, columns, values.data.into()))))
}

/// The bounded cells of a polynomial's curve whose measures come nearest to adding up to the given one: as
/// they were measured, and in the polynomial's kind of number. Lengths are about as large as `unit`.
pub fn adding_up_to(
    given: &DVector<f64>,
    polynomial: &Polynomial,
    unit: &Number,
    measure: impl Fn(&Shape) -> Result<DVector<f64>>,
    control: &Control,
) -> Result<Option<(Shape, Shape)>> {
    let short = short_fractions(polynomial, control)?;
    let curves = match &short {
        Some(exact) => exact_factors(exact, control)?,
        None => float_factors(polynomial, unit, control)?,
    };
    if curves.is_empty() {
        return Ok(None);
    }
    let arrangement = Arrangement::new(curves, control)?;
    let mut cells = arrangement.inner_cells();
    let of_cell = |&cell: &usize| measure(&shape_of_cells(&arrangement, &[cell], control)?);
    let columns: Vec<_> = cells.iter().map(of_cell).collect::<Result<_>>()?;
    let matrix = DMatrix::from_fn(given.len(), cells.len(), |row, cell| columns[cell][row]);
    // The ridge gives 0 to a cell that the samples do not see, and is a little above their own error.
    let shares = least_squares(&matrix, &given.columns(0, 1).into(), 10.0 * ROUNDING)?;
    let mut shares = shares.iter();
    cells.retain(|_| shares.next() > Some(&0.5));
    if cells.is_empty() {
        return Ok(None);
    }
    let exact = shape_of_cells(&arrangement, &cells, control)?;
    // Cells of an inexact polynomial are reals if it showed short fractions, and else floats.
    let in_kind = match Number::shown_digits(polynomial.numbers()).filter(|_| short.is_some()) {
        _ if polynomial.kind() == Kind::Exact => exact.clone(),
        Some(digits) => exact.with_numbers(&|number| believed(number, digits)),
        None => exact.in_floats(control)?,
    };
    Ok(Some((exact, in_kind)))
}

/// An exact polynomial itself, or the multiple of a real one with short fractions as coefficients, if there
/// plainly is one.
fn short_fractions(polynomial: &Polynomial, control: &Control) -> Result<Option<Polynomial>> {
    if polynomial.kind() == Kind::Exact {
        return Ok(Some(polynomial.clone()));
    }
    let largest = polynomial.largest();
    let scaled = polynomial.try_map(|c| c.divide(&largest, control))?;
    let is_believed = |coefficient: &Number| {
        // A ball that holds no short fraction is not believed.
        let Ok(Some((_, denominator))) = coefficient.rationalize(None).map(|c| c.to_fraction())
        else {
            return false;
        };
        let error = coefficient.error_estimate().unwrap_or(0.into());
        (&error * &Number::from_integer(denominator.square())).to_f64() < MOST_CHANCE
    };
    let is_short = scaled.kind() == Kind::Real && scaled.numbers().all(is_believed);
    let fractions = || scaled.try_map(|c| c.rationalize(None));
    is_short.then(fractions).transpose()
}

fn exact_factors(polynomial: &Polynomial, control: &Control) -> Result<Vec<Polynomial>> {
    let factors = SurdBivariate::from_polynomial(polynomial).factors(control)?;
    let curve = |(factor, _): &(SurdBivariate, _)| factor.to_polynomial().normalized();
    Ok(factors.iter().map(curve).collect())
}

/// Factors in doubles, each taken as the exact polynomial that it then is.
fn float_factors(
    polynomial: &Polynomial,
    unit: &Number,
    control: &Control,
) -> Result<Vec<Polynomial>> {
    let unit = unit.float_made_exact();
    let enlarge = Affine::scaling(&unit, &unit);
    let scaled = enlarge.pulled_back(&polynomial.chopped(), control)?;
    let factors = near_factors(&scaled.to_unit_floats(control)?, control)?;
    let shrink = enlarge.inverse(control)?;
    let back = |factor: &Polynomial| shrink.pulled_back(&factor.floats_made_exact()?, control);
    factors.iter().map(back).collect()
}

/// An exact number that was read off real ones of so many digits, and so is an estimate to that many.
fn believed(number: &Number, digits: u32) -> Number {
    if number.kind() == Kind::Float {
        return number.clone();
    }
    let ball = number.ball(bits_for(digits), digits);
    let last_place = rug::Float::with_val(53, -f64::from(digits) - 1.0).exp10();
    let error = ball.upper_bound() * last_place;
    Number::from_real(Real::new(ball.mid, error, digits).as_estimate())
}

/// A shape's samples on the grid of `samples`, whose sides are odd.
fn sampled_like(
    shape: &Shape,
    samples: &Samples,
    precision: Precision,
    control: &Control,
) -> Result<Samples> {
    let [rows, columns] = samples.size();
    let [start, end] = samples.kernel().support()?;
    let last_index = Number::from(rows.max(columns) as i64 / 2);
    let reach = Number::from_gmp(&end.max(-start)).plus(&last_index);
    let sampling = Sampling {
        half_width: reach.times(samples.step()),
        step: samples.step().clone(),
        precision,
    };
    let wide = sample(shape, samples.kernel(), &sampling, control)?;
    let [side, _] = wide.size();
    wide.cropped([(side - columns) / 2, (side - rows) / 2, columns, rows])
}
