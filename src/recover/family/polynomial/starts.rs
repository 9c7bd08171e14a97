//! The search for a polynomial: a soft fit made sharp, and then more starts until the residual is noise.
//!
//! Nothing proves that the result is the global minimum; the diagnosis says whether it explains the samples.

use std::f64::consts::TAU;

use nalgebra::{DVector, DVectorView};

use super::soft::Soft;
use super::{Implicit, ellipse, retrace};
use crate::algebra::graded;
use crate::control::{Control, Result};
use crate::recover::basis::monomials;
use crate::recover::camera::Camera;
use crate::recover::descent::factored;
use crate::recover::diagnosis::is_explained;
use crate::recover::errors::SURE_DEVIATIONS;
use crate::recover::family::Family;
use crate::recover::fit::Fit;
use crate::recover::problem::Problem;
use crate::recover::residual::Residual;
use crate::recover::search::Searchable;

/// `degree="auto"` looks no higher; searches beyond it are too unreliable to compare.
const HIGHEST_AUTOMATIC: usize = 8;

impl Searchable for Implicit {
    /// The degree.
    type Size = Option<usize>;

    /// With no degree given, they are tried from the lowest up, until the best fit has
    /// withstood two more: p times a positive quadratic has the same shape as p.
    fn search(
        problem: &Problem,
        camera: Camera,
        degree: Option<usize>,
        control: &Control,
    ) -> Result<Fit<Self>> {
        // An odd degree is unbounded, so it is tried only for a shape that reaches the border.
        let stride = 2 - usize::from(camera.undone(problem).reaches_border());
        let mut best = at_degree(problem, camera, degree.unwrap_or(stride), control)?;
        let higher = (2 * stride..=HIGHEST_AUTOMATIC).step_by(stride);
        for degree in higher.filter(|_| degree.is_none()) {
            let is_settled = degree > best.shape.degree() + 2
                && (camera.fits_levels() || is_explained(problem, &best));
            // The noise is judged from the samples that the coefficients leave over.
            if is_settled || best.is_exact() || 2 * graded::count(degree) > best.measured {
                break;
            }
            let higher = at_degree(problem, camera, degree, control)?;
            // It may have won only because the search at the lower degree was lost.
            if higher.beats(&best, problem) {
                let (starts, lower) = (retrace::lower(problem, &higher), best.shape.degree());
                if let Some(start) = starts.into_iter().find(|start| start.degree() == lower) {
                    best.challenge(start, problem, control)?;
                }
            }
            best.yield_to(higher, problem);
        }
        Ok(best)
    }

    fn has_few_minima(degree: Option<usize>) -> bool {
        degree.is_some_and(|degree| degree <= 2)
    }

    fn is_chosen(degree: Option<usize>) -> bool {
        degree.is_none()
    }

    fn simpler(problem: &Problem, fit: &Fit<Self>) -> Vec<Self> {
        retrace::lower(problem, fit)
    }

    /// Adds a multiple of x^n + y^n, for an even n: twice the least that gives p one sign on a spiral
    /// from the surroundings out to the frame. The spiral doubles its radius in every eight turns.
    fn confined(&self, problem: &Problem) -> Self {
        let (size, even) = (self.coefficients.len(), self.degree() / 2 * 2);
        let mut bowl = DVector::zeros(size);
        (bowl[graded::index(even, 0)], bowl[graded::index(0, even)]) = (1.0, 1.0);

        let farthest = problem.counts().iter().sum::<usize>() as f64 / problem.scale;
        let (radius, mut points) = (problem.surroundings(), Vec::new());
        for at in 0..((farthest / radius).log2() * (64 * size) as f64) as usize {
            let turns = at as f64 / (8 * size) as f64;
            let ((sin, cos), radius) = ((TAU * turns).sin_cos(), radius * (turns / 8.0).exp2());
            points.extend(Some([radius * cos, radius * sin]).filter(|&at| problem.sees(at)));
        }
        let basis = monomials(&points, self.degree());
        let ratios = (&basis * &self.coefficients).component_div(&(&basis * &bowl));
        let outside = ratios.get(0).map_or(1.0, |nearest| nearest.signum());
        let deficit = ratios.fold(0.0, |most, ratio| f64::max(most, -outside * ratio));
        Self::new(&self.coefficients + bowl * (2.0 * outside * deficit))
    }
}

fn at_degree(
    problem: &Problem,
    camera: Camera,
    degree: usize,
    control: &Control,
) -> Result<Fit<Implicit>> {
    let plain = camera.undone(problem);
    let start = Soft::new(&plain, degree).eased(control)?;
    let mut best = Fit::new(problem, start, camera).refined(problem, control)?;
    if plain.is_faint() && degree >= 2 {
        best.challenge(disk_at_peak(&plain).padded(degree), problem, control)?;
    }
    // A conic has one component and few local minima.
    if degree <= 2 {
        return Ok(best);
    }
    // A higher degree has more ways to be wrong.
    let mut latest = best.clone();
    for turn in 0..2 * degree {
        // Noise alone can pass for a small feature, so after the first try the misfit must be plainer.
        if best.is_done(problem, SURE_DEVIATIONS * if turn == 0 { 1.0 } else { 1.5 }) {
            break;
        }
        let round = (turn / 4) as i32;
        let start = match turn % 4 {
            0 => with_new_component(problem, &best, f64::from(round + 1) / 3.0),
            1 => retrace::corrected(problem, &best),
            2 => retrace::raised(problem, &best, 0.1f64.powi(round)),
            _ => retrace::corrected(problem, &latest),
        };
        if let Some(start) = start {
            latest = best.challenge(start, problem, control)?;
        }
    }
    Ok(best)
}

/// A descent only moves the curve, so it cannot make a component or a hole. This takes p to -depth times itself
/// at the residual's peak, if that is clear of the curve, by the step that least disturbs the other samples.
///
/// Of the steps s that change p by a given amount where its monomials are m, the one with the least s' K s
/// is a multiple of K^-1 m, by a Lagrange multiplier.
fn with_new_component(problem: &Problem, fit: &Fit<Implicit>, depth: f64) -> Option<Implicit> {
    let (shape, size, nodes) = (&fit.shape, fit.shape.parameter_count(), &fit.drawing.nodes);
    let smoothed = Residual::of(&fit.residual(problem)).smoothed;
    let [x, y] = problem.point_of(DVectorView::from(smoothed.entries()).iamax());
    let is_near = |[u, v]: [f64; 2]| (u - x).hypot(v - y) * problem.scale < 1.0;
    if nodes.iter().any(|node| is_near(node.point)) {
        return None;
    }
    let hessian = fit.linearized(problem).normal.resize(size, size, 0.0);
    let there = monomials(&[[x, y]], shape.degree()).row(0).transpose();
    let direction = factored(hessian + shape.step_metric(problem, nodes) * fit.cost)?.solve(&there);
    let change = -(1.0 + depth) * there.dot(&shape.coefficients) / there.dot(&direction);
    shape.moved((direction * change).as_slice())
}

/// A disk at the samples' peak, of the area that would give that peak. It starts a shape that is
/// smaller than the blur, which no threshold finds.
fn disk_at_peak(problem: &Problem) -> Implicit {
    let smoothed = Residual::of(&problem.values).smoothed;
    let at = DVectorView::from(smoothed.entries()).imax();
    let variance = 0.5 * problem.values[at].abs() * (problem.spread() / problem.scale).powi(2);
    ellipse::with_moments(problem.point_of(at), [variance, 0.0, variance])
}
