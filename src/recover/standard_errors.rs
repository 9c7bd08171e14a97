//! The standard errors of what is measured on a shape, from the covariance of its parameters.

use nalgebra::DVector;

use super::errors::Uncertainty;
use super::family::Family;
use super::family::circle::Circle;
use super::family::outline::Outline;
use super::family::polynomial::{Implicit, ellipse};
use super::fit::Fit;
use super::problem::Problem;

/// Only the ridge of the solver holds a parameter whose error is this many times the edge's.
const OPEN_RATIO: f64 = 1e4;

/// Estimates of the standard errors of a shape's measurements, in the image plane and laid out like the values.
/// One that the samples leave open is infinite.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct StandardErrors {
    /// Of a circle or an ellipse.
    pub center: Option<[f64; 2]>,
    /// Of a circle.
    pub radius: Option<f64>,
    /// Of an ellipse's semi-axes, the longer first.
    pub axes: Option<[f64; 2]>,
    /// Of the direction of its longer axis, in degrees.
    pub angle: Option<f64>,
    /// Of x and y at each vertex of a polygon.
    pub vertices: Option<Vec<[f64; 2]>>,
    /// The same for each corner of an outline.
    pub corners: Option<Vec<[f64; 2]>>,
    /// Of the area that the samples show.
    pub area: f64,
}

impl StandardErrors {
    /// Only the standard error of the area, whose rate of change is the integral of the edge's speed.
    pub(super) fn of_area<F: Family>(
        problem: &Problem,
        fit: &Fit<F>,
        uncertainty: &Uncertainty,
    ) -> Self {
        let speeds = fit.shape.speeds(problem, &fit.drawing.nodes);
        let gradient = speeds.tr_mul(&fit.drawing.seen_lengths(problem)) * problem.step.powi(2);
        Self {
            area: uncertainty.deviation_of(&gradient) * uncertainty.widening,
            ..Self::default()
        }
    }

    pub(super) fn of_circle(
        problem: &Problem,
        fit: &Fit<Circle>,
        uncertainty: &Uncertainty,
    ) -> Self {
        let [x, y, radius] = [0, 1, 2].map(|at| of_length(problem, uncertainty, at));
        Self {
            center: Some([x, y]),
            radius: Some(radius),
            ..Self::of_area(problem, fit, uncertainty)
        }
    }

    pub(super) fn of_polygon(
        problem: &Problem,
        fit: &Fit<Outline>,
        uncertainty: &Uncertainty,
    ) -> Self {
        Self {
            vertices: Some(of_corners(problem, &fit.shape, uncertainty)),
            ..Self::of_area(problem, fit, uncertainty)
        }
    }

    pub(super) fn of_polynomial(
        problem: &Problem,
        fit: &Fit<Implicit>,
        uncertainty: &Uncertainty,
        is_ellipse: bool,
    ) -> Self {
        let mut errors = Self::of_area(problem, fit, uncertainty);
        if is_ellipse {
            let deviation =
                |gradient: DVector<f64>| uncertainty.deviation_of(&gradient) * uncertainty.widening;
            let [x, y, longer, shorter, angle] = ellipse::gradients(&fit.shape).map(deviation);
            let in_plane = |error: f64| error * problem.scale * problem.step;
            errors.center = Some([x, y].map(in_plane));
            errors.axes = Some([longer, shorter].map(in_plane));
            // No direction is farther than a right angle from another.
            errors.angle = Some(angle.to_degrees().min(90.0));
        }
        errors
    }
}

/// For each free knot that is a corner.
pub fn of_corners(
    problem: &Problem,
    outline: &Outline,
    uncertainty: &Uncertainty,
) -> Vec<[f64; 2]> {
    let corners = outline
        .knots()
        .zip(outline.columns())
        .filter(|(knot, _)| !knot.is_smooth);
    let errors = corners
        .filter_map(|(_, [x, y, ..])| Some([x?, y?].map(|at| of_length(problem, uncertainty, at))));
    errors.collect()
}

/// For a parameter that is a length. The samples say nothing of one whose error is larger than the grid, or
/// far larger than the edge's.
fn of_length(problem: &Problem, uncertainty: &Uncertainty, parameter: usize) -> f64 {
    let spacings = uncertainty.scatter.row(parameter).norm() * uncertainty.widening * problem.scale;
    let is_known = spacings < problem.counts().iter().sum::<usize>() as f64
        && spacings <= OPEN_RATIO * uncertainty.boundary_error;
    if is_known {
        spacings * problem.step
    } else {
        f64::INFINITY
    }
}
