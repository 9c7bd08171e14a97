//! Algorithm 1 on exact or real samples, without passing them through doubles.
//!
//! The solver's row and column weights come from the run in doubles. They are invertible matrices,
//! taken as exact, so a true solution is kept to every digit and the estimator stays the same.

use nalgebra::DMatrix;
use rug::Float;

use super::equations::{Equations, highest_order};
use super::least_squares::Solution;
use crate::algebra::matrix::ball::singular;
use crate::algebra::{Grid, Matrix, Polynomial, graded};
use crate::control::{Control, Result, ensure, invalid};
use crate::moments::sample_moments;
use crate::number::real::Real;
use crate::number::{Kind, Number, Ring};
use crate::recover::problem::Problem;
use crate::sampling::Samples;
use crate::theorem::{Equation, rows};

/// The paper's solver fixes a00, which is to leave it out of the norm of a. Scaled by this, its share
/// of the squared norm is 1e-60, so the smallest singular vector solves the paper's problem.
const FREE_CONSTANT: f64 = 1e30;

pub const TOO_FEW_DIGITS: &str =
    "the samples have too few digits to determine any digit of the polynomial";

pub struct PreciseSolution {
    /// In the image plane, up to sign.
    pub polynomial: Polynomial,
    pub is_unique: bool,
}

fn exact(matrix: &DMatrix<f64>) -> Matrix {
    let entry = |row, column| Number::from(matrix[(row, column)]).float_made_exact();
    Matrix::from_grid(Grid::from_fn(matrix.nrows(), matrix.ncols(), entry))
}

/// Solves `equations` again, with the weights of their `solution` in doubles.
pub fn solve(
    samples: &Samples,
    problem: &Problem,
    equations: &Equations,
    solution: &Solution,
    control: &Control,
) -> Result<PreciseSolution> {
    let (degree, order) = (equations.degree, highest_order(equations.degree));
    let moments = sample_moments(samples, order, None, control)?;

    // The weights are for the problem's coordinates, so the moments are scaled to those.
    let unit = &Number::from(problem.scale).float_made_exact() * &samples.step().float_made_exact();
    let shrink = Number::from(1).divide(&unit, control)?.powers(order);
    let entry = |Equation { axis, test: [r, s] }: &Equation, i: usize, j: usize| {
        &moments.derivative(*axis, i + r, j + s).unwrap_or(0.into()) * &shrink[i + r + j + s]
    };
    let matrix = Matrix::from_grid(rows(degree, &equations.sources, entry));
    let in_plane = |vector: &[Number]| {
        let terms = graded::exponents(degree).zip(vector);
        Polynomial::from_plane_terms(terms.map(|((i, j), c)| (i, j, c * &shrink[i + j])))
    };

    if matrix.kind() == Kind::Exact
        && let [first, others @ ..] = matrix.nullspace(control)?.as_slice()
    {
        return Ok(PreciseSolution {
            polynomial: in_plane(first).normalized(),
            is_unique: others.is_empty(),
        });
    }

    let (column, nullity) = nearest_null_vector(&matrix, solution, control)?;
    let coefficients = column.grid().entries();
    let largest = Polynomial::from_coefficients(coefficients)?.largest();
    ensure!(!largest.is_zero(), "{TOO_FEW_DIGITS}");
    let polynomial = in_plane(coefficients).try_map(|c| c.divide(&largest, control))?;
    Ok(PreciseSolution {
        polynomial: with_zeros_centred(&polynomial),
        is_unique: nullity == 1,
    })
}

/// A coefficient that cannot be told from zero is centred there, so that its noise does not shape the
/// curve, and keeps its error, since it is not known to be zero. The degree is that of the others.
fn with_zeros_centred(polynomial: &Polynomial) -> Polynomial {
    let degree = polynomial.chopped().degree();
    let centred = |coefficient: &Number| match coefficient.as_real() {
        Some(real) if coefficient.is_zero() => Number::from_real(Real {
            mid: Float::new(real.mid.prec()),
            radius: real.upper_bound(),
            ..*real
        }),
        _ => coefficient.clone(),
    };
    let terms = polynomial.plane_terms().filter(|(i, j, _)| i + j <= degree);
    Polynomial::from_plane_terms(terms.map(|(i, j, c)| (i, j, centred(c))))
}

/// The weighted least-squares solution as a column, and the number of solutions that the digits
/// cannot tell apart.
fn nearest_null_vector(
    matrix: &Matrix,
    solution: &Solution,
    control: &Control,
) -> Result<(Matrix, usize)> {
    let mut normaliser = solution.normaliser.clone();
    if solution.has_constant_fixed {
        normaliser[(0, 0)] = FREE_CONSTANT;
    }
    let normaliser = exact(&normaliser);
    let weighted = exact(&solution.whitening)
        .multiply(matrix, control)?
        .multiply(&normaliser, control)?;

    let digits = Number::shown_digits(matrix.grid().entries()).unwrap_or(control.digits());
    let decomposition = singular(&weighted.balls(digits), digits, control)?;
    let unknowns = solution.coefficients.len();
    let nullity = (unknowns - decomposition.rank()).max(1);
    let vector = decomposition.trailing_vectors(unknowns - nullity).pop();
    let vector = vector.ok_or_else(|| invalid!("the equations have no unknowns"))?;

    let entries: Vec<_> = vector.into_iter().map(Number::from_real).collect();
    let column = Matrix::from_grid(Grid::new(entries.len(), 1, entries));
    Ok((normaliser.multiply(&column, control)?, nullity))
}
