//! New polynomials through the curve of a fit, by linear least squares.
//!
//! p should vanish at the curve's nodes, and far less urgently its gradient should be the normal: the
//! gradient-one fit of Tasdizen, Tarel and Cooper (2000). It draws no shape, and takes no notice of any
//! other curve that p may have. So it can step past a wall that stops a descent.

use nalgebra::{DMatrix, DVector};

use super::Implicit;
use crate::algebra::graded;
use crate::algebra::matrix::float::triangular_factor;
use crate::recover::basis::{monomial_slopes, monomials, with_rows_scaled};
use crate::recover::descent::factored;
use crate::recover::family::{EdgeNode, Family, lengths_of, points_of};
use crate::recover::fit::{FINE_RESIDUAL, Fit};
use crate::recover::linearization::Linearization;
use crate::recover::problem::Problem;
use crate::recover::search::price;

/// A component with a shorter edge, in sample spacings, may be fitting noise. A larger one lowers the cost by
/// far more than its price.
const SMALL_COMPONENT: f64 = 12.0;

/// An error in the gradient counts as one in p of this share of the residual's RMS.
const GRADIENT_SHARE: f64 = 0.01;

/// The distance of such a fit is only roughly the least one, so a lower degree is tried if it would cost up
/// to this many times the price of the coefficients that it saves.
const ROUGHNESS: f64 = 2.0;

/// The curves of lower degree that pass near the fit's, the lowest first. A straight edge is fitted at degree
/// 2 by any huge ellipse, or by itself times a line that misses the picture.
pub fn lower(problem: &Problem, fit: &Fit<Implicit>) -> Vec<Implicit> {
    // Moving an edge by d, along a length l, changes the squared samples by about d^2 l times this.
    let blur = fit.camera.blur.unwrap_or(problem.spread());
    let per_area = fit.contrast().powi(2) / (2.0 * std::f64::consts::PI.sqrt() * blur);
    let variance = fit.choice_variance().max(FINE_RESIDUAL.powi(2));
    let highest = fit.shape.degree().saturating_sub(1);
    let mut fits = through(&main_nodes(problem, fit), fit, highest);
    fits.retain(|(lower, distance)| {
        let saving = price(fit.shape.parameter_count() - lower.parameter_count()) * variance;
        per_area * distance * problem.scale.powi(2) < ROUGHNESS * saving
    });
    fits.into_iter().map(|(lower, _)| lower).collect()
}

/// The nearest curve of two degrees less, times constant + x^2 + y^2. A simple shape leaves such a factor nearly
/// free, and a fit can be caught with the wrong one.
pub fn raised(problem: &Problem, fit: &Fit<Implicit>, constant: f64) -> Option<Implicit> {
    let (lower, _) = through(&main_nodes(problem, fit), fit, fit.shape.degree() - 2).pop()?;
    let mut product = lower.padded(fit.shape.degree()).coefficients * constant;
    for ((i, j), c) in graded::exponents(lower.degree()).zip(&lower.coefficients) {
        product[graded::index(i + 2, j)] += c;
        product[graded::index(i, j + 2)] += c;
    }
    Some(Implicit::new(product))
}

/// The polynomial of the same degree through the curve that four more degrees would give, to first order.
/// On clean samples that curve is far nearer the truth than the fit's own.
pub fn corrected(problem: &Problem, fit: &Fit<Implicit>) -> Option<Implicit> {
    let higher = fit.shape.padded(fit.shape.degree() + 4);
    let mut nodes = main_nodes(problem, fit);
    let speeds = higher.speeds(problem, &fit.drawing.nodes);
    let local = Linearization::of(problem, &fit.camera, &fit.drawing, speeds, &[]);
    let (hessian, gradient) = local.normal_equations();
    let step = factored(hessian)?.solve(&gradient);
    let moves = higher.speeds(problem, &nodes) * step.rows(0, higher.parameter_count());
    for (node, by) in nodes.iter_mut().zip(&(moves / problem.scale)) {
        node.point = [0, 1].map(|axis| node.point[axis] + by * node.normal[axis]);
    }
    Some(through(&nodes, fit, fit.shape.degree()).pop()?.0)
}

/// The nodes among the samples, without those of small components. Where p is flatter than on average the
/// curve is free to follow noise, so the nodes there count for less.
fn main_nodes(problem: &Problem, fit: &Fit<Implicit>) -> Vec<EdgeNode> {
    let mut components = fit.drawing.components(problem);
    let is_alone = components.len() == 1;
    components.retain(|nodes| is_alone || lengths_of(nodes).sum() > SMALL_COMPONENT);
    let mut nodes = components.concat();
    nodes.retain(|node| problem.sees(node.point));

    let ((_, [dx, dy]), lengths) = (fit.shape.at(&points_of(&nodes)), lengths_of(&nodes));
    let slopes = dx.zip_map(&dy, |x, y| (x * x + y * y).sqrt());
    let mean = slopes.dot(&lengths) / lengths.sum();
    for (node, slope) in nodes.iter_mut().zip(&slopes) {
        node.length *= (slope / mean).min(1.0).powi(2);
    }
    nodes
}

/// For each degree from 1 to the highest: the polynomial, and about the integral of its squared distance.
fn through(nodes: &[EdgeNode], fit: &Fit<Implicit>, highest: usize) -> Vec<(Implicit, f64)> {
    let (points, roots) = (points_of(nodes), lengths_of(nodes).map(f64::sqrt));
    let (count, last) = (nodes.len(), graded::count(highest));
    let weight = GRADIENT_SHARE * fit.rms().max(FINE_RESIDUAL * GRADIENT_SHARE);

    // The rows for the values, then those for each slope. The last column has their targets.
    let mut rows = DMatrix::zeros(3 * count, last + 1);
    let values = with_rows_scaled(monomials(&points, highest), &(&roots / weight));
    rows.view_mut((0, 0), (count, last)).copy_from(&values);
    for (axis, first) in [(0, count), (1, 2 * count)] {
        let slopes = with_rows_scaled(monomial_slopes(&points, highest, axis), &roots);
        rows.view_mut((first, 0), (count, last)).copy_from(&slopes);
        (0..count).for_each(|at| rows[(first + at, last)] = roots[at] * nodes[at].normal[axis]);
    }
    // In graded order, the factor of a lower degree is the corner of that of a higher one.
    let factor = triangular_factor(rows.clone());
    let of_size = |size: usize| {
        let target: DVector<f64> = factor.column(last).rows(0, size).into();
        let found = factor
            .view((0, 0), (size, size))
            .solve_upper_triangular(&target)?;
        let results = rows.columns(0, size) * &found;
        let distance =
            weight * results.rows(0, count).norm() / results.rows(count, 2 * count).norm();
        Some((Implicit::new(found), (distance * roots.norm()).powi(2)))
    };
    Vec::from_iter((1..=highest).map(graded::count).filter_map(of_size))
}
