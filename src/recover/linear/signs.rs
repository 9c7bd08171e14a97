//! Annihilation constrained by the signs that the samples show: the quadratic program of the
//! paper's Section IV-B.
//!
//! As the paper writes it, the program is solved by zero. Here the mean signed value of p over the
//! constrained points is fixed at 1, and a constraint may be broken at a price, since noise can
//! make them contradictory.

use nalgebra::{DMatrix, DVector};

use super::equations::Equations;
use super::least_squares::whitening;
use crate::algebra::matrix::float::triangular_factor;
use crate::algebra::matrix::quadratic_program::QuadraticProgram;
use crate::control::{Control, Result, ensure};
use crate::recover::basis::{monomials, with_rows_scaled};
use crate::recover::problem::Problem;
use crate::recover::settings::Solver;

/// A sample this close to one half says nothing of the sign at its centre. The paper's epsilon is one half less
/// this. A narrower band lets noise and curvature flip signs; a wider one leaves more points near the curve
/// without a constraint.
const UNDECIDED_BAND: f64 = 0.15;

/// The norm to which M is scaled. Breaking a constraint by the mean size of p costs 1. Hundreds outweigh an
/// objective of this size, so it only chooses among the polynomials that break them least.
const OBJECTIVE_NORM: f64 = 10.0;

/// Each constraint as a row that is positive when it holds.
fn constraints(problem: &Problem, degree: usize) -> Result<DMatrix<f64>> {
    let sure = problem
        .lattice()
        .filter(|(_, v)| (v - 0.5).abs() > UNDECIDED_BAND);
    let (points, values): (Vec<_>, Vec<_>) = sure.unzip();
    let why = "no sample is clearly inside or outside, so there are no signs to impose";
    ensure!(!points.is_empty(), "{why}");

    let sides = DVector::from_vec(values).map(|value: f64| (0.5 - value).signum());
    Ok(with_rows_scaled(monomials(&points, degree), &sides))
}

/// Every solver but the paper's solves it twice, with the rows whitened at the first answer.
pub fn solve(
    problem: &Problem,
    equations: &Equations,
    solver: Solver,
    control: &Control,
) -> Result<DVector<f64>> {
    let non_negative = constraints(problem, equations.degree)?;
    let unit = non_negative.row_mean().transpose();
    let program = |matrix: DMatrix<f64>| {
        control.check()?;
        let root = triangular_factor(matrix);
        let root = &root * (OBJECTIVE_NORM / root.norm().max(f64::MIN_POSITIVE));
        QuadraticProgram {
            root: &root,
            unit: &unit,
            non_negative: &non_negative,
            slack_price: Some(1.0),
        }
        .solve()
    };

    let plain = program(equations.matrix.clone())?;
    match solver {
        Solver::Paper => Ok(plain),
        Solver::Weighted | Solver::Signed => {
            program(whitening(equations, &plain)? * &equations.matrix)
        }
    }
}
