//! The one kind of quadratic program that is needed, solved by Clarabel.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus, ZeroConeT,
};
use nalgebra::{DMatrix, DVector};

use crate::control::{Result, ensure};

/// Minimise |root z|^2 subject to unit . z = 1 and non_negative z >= 0.
pub struct QuadraticProgram<'a> {
    pub root: &'a DMatrix<f64>,
    pub unit: &'a DVector<f64>,
    pub non_negative: &'a DMatrix<f64>,
    /// With a price, an inequality may be broken at that cost per unit.
    pub slack_price: Option<f64>,
}

fn sparse(
    rows: usize,
    columns: usize,
    entries: impl Iterator<Item = (usize, usize, f64)>,
) -> CscMatrix<f64> {
    let (row_indices, (column_indices, values)) = entries
        .map(|(row, column, value)| (row, (column, value)))
        .unzip();
    CscMatrix::new_from_triplets(rows, columns, row_indices, column_indices, values)
}

impl QuadraticProgram<'_> {
    pub fn solve(&self) -> Result<DVector<f64>> {
        let (count, size) = self.non_negative.shape();
        let slacks = if self.slack_price.is_some() { count } else { 0 };
        let hessian = self.root.tr_mul(self.root) * 2.0;
        let upper = (0..size).flat_map(|column| (0..=column).map(move |row| (row, column)));
        let hessian = sparse(
            size + slacks,
            size + slacks,
            upper.map(|(row, column)| (row, column, hessian[(row, column)])),
        );
        let prices = [
            vec![0.0; size],
            vec![self.slack_price.unwrap_or(0.0); slacks],
        ]
        .concat();

        // Clarabel's form is A z + s = b with s in a cone: here the equality, then s >= 0.
        let equality = (0..size).map(|column| (0, column, self.unit[column]));
        let inequalities = self
            .non_negative
            .iter()
            .enumerate()
            .map(|(at, entry)| (1 + at % count, at / count, -entry));
        let slack_terms = (0..slacks)
            .flat_map(|at| [(1 + at, size + at, -1.0), (1 + count + at, size + at, -1.0)]);
        let constraints = sparse(
            1 + count + slacks,
            size + slacks,
            equality.chain(inequalities).chain(slack_terms),
        );
        let bounds = [vec![1.0], vec![0.0; count + slacks]].concat();
        let cones = [ZeroConeT(1), NonnegativeConeT(count + slacks)];
        let settings = DefaultSettings {
            verbose: false,
            ..DefaultSettings::default()
        };
        let mut solver =
            DefaultSolver::new(&hessian, &prices, &constraints, &bounds, &cones, settings);
        solver.solve();
        // A solve that merely stalls near the optimum is still of use; the caller judges the fit.
        let (status, solution) = (solver.solution.status, &solver.solution.x[..size]);
        let is_infeasible = matches!(
            status,
            SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible
        );
        ensure!(
            !is_infeasible && solution.iter().all(|z| z.is_finite()),
            "the quadratic program has no solution ({status})"
        );
        Ok(DVector::from_column_slice(solution))
    }
}
