//! Starting points from a shape with a soft edge: the scene is modelled as a sigmoid of -p.
//!
//! A sharp shape can only move the curve that it has. A soft one feels the samples everywhere, so
//! it can grow a hole or a component. A price on the size of p keeps the edge soft, and is eased.
//!
//! The scene is 1/2 - p / (2 sqrt(1 + p^2)) on a lattice of nodes. Lattice and kernel are both products
//! over the axes, so rendering is two matrix products. The price is on Bombieri's norm of p, which no
//! rotation changes, and which a small wiggle of the curve makes large. This is graduated non-convexity
//! (Blake and Zisserman, *Visual Reconstruction*, 1987). It gives only starts, and has no part in an answer.

use nalgebra::{DMatrix, DVector, DVectorView};

use super::Implicit;
use crate::algebra::graded;
use crate::control::{Control, Result};
use crate::recover::basis::{as_square, gram, with_rows_scaled};
use crate::recover::descent::{Expansion, LeastSquares, descend};
use crate::recover::fit::FINE_RESIDUAL;
use crate::recover::problem::{Problem, SEARCH_SIDE};

/// The price on p: first one that gives a blob, and then one that sharpens it by a step which a descent can
/// follow. Measured with the workload `recovery`.
const STIFFNESSES: [f64; 2] = [3e-2, 1e-3];

/// The patience at one stiffness, and a share of the cost that is not worth a step. A start needs only the
/// right topology, so it need not converge.
const SOFT_STEPS: usize = 5;
const SOFT_SETTLED: f64 = 0.01;

/// The soft model of one problem at one degree. Every matrix is indexed by x, then y.
pub struct Soft {
    degree: usize,
    /// For each axis, the powers of each node's coordinate.
    powers: [DMatrix<f64>; 2],
    /// For each axis and power: the matrix that takes the nodes, weighted by that power, to the samples.
    filters: [Vec<DMatrix<f64>>; 2],
    targets: DMatrix<f64>,
    /// The price of each coefficient's square.
    prices: DVector<f64>,
}

pub struct SoftFit {
    coefficients: DVector<f64>,
    /// The derivative of the scene in p, at the nodes.
    slopes: DMatrix<f64>,
    residual: DMatrix<f64>,
}

/// The powers and the filters of one axis. It has a node for each sample spacing, and on a tiny grid
/// enough to draw a curve of several lobes.
fn lattice(problem: &Problem, axis: usize, degree: usize) -> (DMatrix<f64>, Vec<DMatrix<f64>>) {
    let ([low, high], table) = (problem.visible(axis), problem.table(None, FINE_RESIDUAL));
    let extent = (high - low) * problem.scale;
    let nodes = (extent.ceil() as usize).max(SEARCH_SIDE / 2);
    let position =
        |node: usize, part: f64| low + (high - low) * (node as f64 + part) / nodes as f64;
    let powers = DMatrix::from_fn(nodes, degree + 1, |node, i| {
        position(node, 0.5).powi(i as i32)
    });

    // The integral of a sample's kernel over a node's cell, by the midpoint rule on its halves.
    let filter = DMatrix::from_fn(nodes, problem.counts()[axis], |node, sample| {
        let offset = problem.origin[axis] - sample as f64;
        let value = |part| table.value(position(node, part) * problem.scale + offset);
        (value(0.25) + value(0.75)) * extent / (2 * nodes) as f64 / table.mass
    });
    let weighted = |i| with_rows_scaled(filter.clone(), &powers.column(i).into());
    let filters = (0..=degree).map(weighted).collect();
    (powers, filters)
}

impl Soft {
    pub fn new(problem: &Problem, degree: usize) -> Self {
        let [(x_powers, x_filters), (y_powers, y_filters)] =
            [0, 1].map(|axis| lattice(problem, axis, degree));
        let x_filters = x_filters.iter().map(DMatrix::transpose).collect();
        let [columns, rows] = problem.counts();
        Self {
            degree,
            powers: [x_powers, y_powers.transpose()],
            filters: [x_filters, y_filters],
            targets: DMatrix::from_column_slice(columns, rows, problem.values.entries()),
            prices: DVector::zeros(graded::count(degree)),
        }
    }

    /// From p = 0, a uniform grey, descends at each stiffness in turn.
    pub fn eased(mut self, control: &Control) -> Result<Implicit> {
        let mut fit = self.evaluate(DVector::zeros(self.prices.len()));
        for stiffness in STIFFNESSES {
            for (price, (i, j)) in self.prices.iter_mut().zip(graded::exponents(self.degree)) {
                let binomial: f64 = (1..=j).map(|k| (i + k) as f64 / k as f64).product();
                *price = stiffness / binomial;
            }
            (fit, _) = descend(&self, fit, SOFT_STEPS, control)?;
        }
        Ok(Implicit::new(fit.coefficients))
    }

    fn evaluate(&self, coefficients: DVector<f64>) -> SoftFit {
        let values = &self.powers[0] * as_square(&coefficients, self.degree) * &self.powers[1];
        // This sigmoid's long tails let a sample pull on p from far away.
        let inverse = values.map(|value| (1.0 + value * value).sqrt().recip());
        let scene = values.zip_map(&inverse, |value, inverse| 0.5 - 0.5 * value * inverse);
        SoftFit {
            coefficients,
            slopes: inverse.map(|inverse| -0.5 * inverse.powi(3)),
            residual: &self.targets - &self.filters[0][0] * scene * &self.filters[1][0],
        }
    }
}

impl LeastSquares for Soft {
    type Point = SoftFit;

    fn cost(&self, fit: &SoftFit) -> f64 {
        fit.residual.norm_squared() + self.prices.dot(&fit.coefficients.map(|c| c * c))
    }

    /// The Jacobian's column for x^i y^j is the slopes, filtered with power i along x and j along y.
    fn expansion(&self, fit: &SoftFit) -> Expansion {
        let filtered = Vec::from_iter(self.filters[0].iter().map(|filter| filter * &fit.slopes));
        let mut columns = Vec::with_capacity(self.targets.len() * self.prices.len());
        for (i, j) in graded::exponents(self.degree) {
            columns.extend_from_slice((&filtered[i] * &self.filters[1][j]).as_slice());
        }
        let jacobian = DMatrix::from_vec(self.targets.len(), self.prices.len(), columns);
        let metric = DMatrix::from_diagonal(&self.prices);
        let pull = jacobian.tr_mul(&DVectorView::from(fit.residual.as_slice()));
        Expansion {
            hessian: gram(&jacobian) + &metric,
            gradient: pull - &metric * &fit.coefficients,
            root: None,
            metric,
            negligible: SOFT_SETTLED * self.cost(fit),
        }
    }

    fn moved(&self, fit: &SoftFit, step: &DVector<f64>) -> Option<SoftFit> {
        Some(self.evaluate(&fit.coefficients + step))
    }
}
