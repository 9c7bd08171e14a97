//! Error bars, from linearised least squares, for any family.
//!
//! Noise n in the samples changes the unknowns by (J'J)^-1 J'n. The noise is given as a few vectors J'n
//! whose outer products add up to its covariance. For white noise they are the columns of a Cholesky
//! factor of J'J, and the covariance comes to the usual sigma^2 (J'J)^-1. A picture brings its own.

use nalgebra::{DMatrix, DVector};

use super::basis::{gram, with_rows_scaled};
use super::descent::factored;
use super::family::Family;
use super::fit::{Fit, ROUNDING};
use super::linearization::Linearization;
use super::problem::Problem;

/// A difference of this many standard errors is believed.
pub const SURE_DEVIATIONS: f64 = 3.0;

pub struct Uncertainty {
    /// Changes of the shape's parameters, as columns whose outer products add up to their covariance.
    pub scatter: DMatrix<f64>,
    /// The change that would still lower the cost. After a descent it is all but zero.
    pub step: DVector<f64>,
    /// The RMS along the edge of its standard error, in sample spacings.
    pub boundary_error: f64,
    /// How many times larger that is than the scatter alone makes it, to allow for what the model lacks.
    pub widening: f64,
    /// What the model lacks, and how far that moves the edge, if it is too far for the fit to be called good.
    pub misfit: Option<(Cause, f64)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Cause {
    ToneCurve,
    OtherBlur,
    OtherOutline,
    /// Nothing that was tried explains the residual.
    Unknown,
}

impl Uncertainty {
    /// `None` if the fit has no edge among the samples.
    pub fn under_white_noise<F: Family>(problem: &Problem, fit: &Fit<F>) -> Option<Self> {
        let local = fit.linearized(problem);
        let deviation = variance_at_edge(problem, fit, &local).sqrt().max(ROUNDING);
        Self::for_deviation(problem, fit, &local, deviation)
    }

    /// The same for white noise of a known size.
    pub fn for_deviation<F: Family>(
        problem: &Problem,
        fit: &Fit<F>,
        local: &Linearization,
        deviation: f64,
    ) -> Option<Self> {
        let noise = factored(local.normal_equations().0)?.l() * deviation;
        let speeds = fit.shape.speeds(problem, &fit.drawing.nodes);
        let response = Response::new(local, noise, speeds, &fit.drawing.seen_lengths(problem))?;
        let changes = response.changes(0..local.unknowns())?;
        response.uncertainty(&changes, fit.shape.parameter_count())
    }

    /// The standard error of a quantity that has this gradient in the shape's parameters.
    pub fn deviation_of(&self, gradient: &DVector<f64>) -> f64 {
        self.scatter.tr_mul(gradient).norm()
    }
}

/// The noise's variance, or that of the samples which place the edge if it is surely larger, as shot noise is.
fn variance_at_edge<F: Family>(problem: &Problem, fit: &Fit<F>, local: &Linearization) -> f64 {
    let residual = fit.residual(problem);
    let (mut sum, mut weights, mut squares) = (0.0, 0.0, 0.0);
    for &at in local.jacobian.samples() {
        let covered = fit.drawing.coverage[at];
        let weight = (covered * (1.0 - covered)).powi(2);
        sum += weight * residual[at].powi(2);
        (weights, squares) = (weights + weight, squares + weight * weight);
    }
    let (even, standard_error) = (fit.noise_variance(), (2.0 * squares).sqrt() / weights);
    let is_larger = sum / weights > even * (1.0 + SURE_DEVIATIONS * standard_error);
    if is_larger { sum / weights } else { even }
}

/// How a fit's unknowns and its edge respond to the samples.
pub struct Response {
    hessian: DMatrix<f64>,
    /// J'r for the residual itself, and then the noise.
    gradients: DMatrix<f64>,
    /// A change c of the first unknowns moves the edge by c' movement c, in mean square.
    movement: DMatrix<f64>,
}

impl Response {
    /// `speeds` are those of the first unknowns, at nodes of these lengths. `None` if they are all zero.
    pub fn new(
        local: &Linearization,
        noise: DMatrix<f64>,
        speeds: DMatrix<f64>,
        lengths: &DVector<f64>,
    ) -> Option<Self> {
        let movement = gram(&with_rows_scaled(speeds, &lengths.map(f64::sqrt))) / lengths.sum();
        let ((hessian, gradient), mut gradients) =
            (local.normal_equations(), noise.insert_column(0, 0.0));
        gradients.set_column(0, &gradient);
        (lengths.sum() > 0.0).then_some(Self {
            hessian,
            gradients,
            movement,
        })
    }

    /// The best change of the `free` unknowns alone: a column for the residual, and then those for the noise.
    pub fn changes(&self, free: impl Iterator<Item = usize>) -> Option<DMatrix<f64>> {
        let (free, size) = (Vec::from_iter(free), self.hessian.nrows());
        let inverse = factored(self.hessian.select_rows(&free).select_columns(&free))?.inverse();
        let selection = DMatrix::<f64>::identity(size, size).select_columns(&free);
        Some(selection * (inverse * self.gradients.select_rows(&free)))
    }

    /// How far the change for the residual would lower the cost.
    pub fn gain(&self, changes: &DMatrix<f64>) -> f64 {
        changes.column(0).dot(&self.gradients.column(0))
    }

    /// The RMS distance that the edge is moved by one change.
    pub fn shift(&self, change: &DVector<f64>) -> f64 {
        let change = change.rows(0, self.movement.nrows());
        (&self.movement * change).dot(&change).abs().sqrt()
    }

    /// The same for the change for the residual, and by the noise.
    pub fn shifts(&self, changes: &DMatrix<f64>) -> [f64; 2] {
        let changes = changes.rows(0, self.movement.nrows());
        let squares = (&self.movement * changes).component_mul(&changes).row_sum();
        [squares[0], squares.iter().skip(1).sum()].map(|square: f64| square.abs().sqrt())
    }

    /// For a shape with so many parameters.
    pub fn uncertainty(&self, changes: &DMatrix<f64>, parameters: usize) -> Option<Uncertainty> {
        let [_, boundary_error] = self.shifts(changes);
        boundary_error.is_finite().then(|| Uncertainty {
            scatter: changes.view_range(..parameters, 1..).into(),
            step: changes.column(0).rows(0, parameters).into(),
            boundary_error,
            widening: 1.0,
            misfit: None,
        })
    }
}
