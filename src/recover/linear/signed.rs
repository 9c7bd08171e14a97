//! The signed solver: annihilation with the paper's sign constraint (Section IV-B) in soft form.
//!
//! The equations say that p vanishes on the edge, and nothing forbids it to vanish elsewhere too.
//! Under noise it does. So this solver adds a price on wrong signs (see `sides`) to chi^2, the squared
//! norm of M a in units of its own noise. On clean samples chi^2 decides alone, and the answer is the
//! weighted solver's. Under heavy noise the signs settle the topology, and chi^2 places the curve as
//! well as its kind of moment can. No shape is rendered. The solver is ours, and not the paper's.
//!
//! The noise in the rows depends on the answer, so they are whitened anew for each descent. The first
//! descents use only the rows along the edge, if there are any, since those need the least of a start.

use nalgebra::{DMatrix, DVector};

use super::edges::EdgeRows;
use super::equations::Equations;
use super::least_squares::Solution;
use super::sides::{ChiSquare, ROUNDS, Sides};
use crate::control::{Control, Result, invalid};
use crate::kernel::table::KernelTable;
use crate::recover::basis::gram;
use crate::recover::problem::Problem;
use crate::recover::residual::white_deviation;

/// The kernel's shifts match a small window less well than a wide one. Their error counts as noise
/// of this size in the edge rows, so that on cleaner samples the wide windows take over.
const EDGE_MISMATCH: f64 = 3e-3;

/// The signs have their own bias, so on such samples they fade along with the edge rows, down to
/// this share. They still have to choose among polynomials that the equations cannot tell apart.
const LEAST_SIGN_SHARE: f64 = 0.2;

/// The smallest singular value measures the noise, but reads low when the moments are few, as plain
/// ones are. So the samples' own estimate is taken, up to this many times that value. Beyond that it
/// is the edges that the estimate has seen.
const MOST_UNDERSTATEMENT: f64 = 5.0;

/// With `edge_kernel`, the edge rows of small windows made from it join the equations.
pub fn solve(
    problem: &Problem,
    equations: &Equations,
    edge_kernel: Option<&KernelTable>,
    control: &Control,
) -> Result<Solution> {
    let (noise, degree) = (white_deviation(&problem.values), equations.degree);
    let sides = Sides::new(problem, degree)?;
    let edges = edge_kernel.and_then(|table| EdgeRows::new(table, problem, degree, noise));
    // One descent on a form with the edge rows added, for noise of this variance.
    let descend = |mut chi_square: ChiSquare, variance: f64, coefficients: &mut DVector<f64>| {
        let edge_variance = variance + EDGE_MISMATCH * EDGE_MISMATCH;
        if let Some(rows) = edges.as_ref().and_then(|rows| rows.whitened(coefficients)) {
            chi_square.form += gram(&(rows * &chi_square.basis)) / edge_variance;
        }
        chi_square.form /= (variance / edge_variance).max(LEAST_SIGN_SHARE);
        sides.descend(&chi_square, coefficients, control)
    };

    let guess = sides.first_guess(edges.as_ref().map(EdgeRows::by_strength));
    let mut found =
        guess.ok_or_else(|| invalid!("the signs of the samples determine no polynomial"))?;
    let identity = DMatrix::identity(found.len(), found.len());
    for _ in 0..ROUNDS {
        let nothing = ChiSquare {
            basis: identity.clone(),
            inverse_basis: identity.clone(),
            form: &identity * 0.0,
        };
        descend(nothing, noise * noise, &mut found)?;
    }
    let mut unsigned = Solution::whitened_at(equations, &found)?;
    for round in 1..=ROUNDS {
        let least = unsigned.noise().max(f64::EPSILON);
        let variance = noise.clamp(least, MOST_UNDERSTATEMENT * least).powi(2);
        descend(chi_square_of(&unsigned, variance), variance, &mut found)?;
        if round < ROUNDS {
            unsigned = Solution::whitened_at(equations, &found)?;
        }
    }
    // Where noise hides the gap in the spectrum, it is the signs that single out the answer.
    unsigned.is_unique |= unsigned.noise() > EDGE_MISMATCH;
    unsigned.coefficients = found.normalize();
    Ok(unsigned)
}

/// The main equations' chi^2, in their own singular vectors. There it is diagonal, so clean samples
/// keep their digits, which forming M'M would halve.
fn chi_square_of(solution: &Solution, variance: f64) -> ChiSquare {
    // Noise adds about the least value in every direction. Taking off more would throw away the
    // weak directions that place an unbounded curve.
    let excess = |value: f64| (value * value - solution.noise().powi(2)).max(0.0) / variance;
    let (svd, normaliser) = (&solution.svd, &solution.normaliser);
    let identity = DMatrix::identity(normaliser.nrows(), normaliser.ncols());
    ChiSquare {
        basis: normaliser * &svd.vectors,
        inverse_basis: (svd.vectors)
            .tr_mul(&normaliser.solve_upper_triangular_unchecked(&identity)),
        form: DMatrix::from_diagonal(&svd.values.map(excess)),
    }
}
