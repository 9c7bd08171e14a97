//! The Cramér-Rao bound: the covariance sigma^2 (J'J)^-1 of `errors`, taken at the true shape.

use std::f64::consts::FRAC_2_PI;

use super::errors::Uncertainty;
use super::estimate::Observation;
use super::family::Family;
use super::family::polynomial::Implicit;
use super::fit::Fit;
use super::models::{ShapeModel, circle_of, polygon_of};
use super::problem::Problem;
use super::standard_errors::StandardErrors;
use crate::control::{Control, Result, bail, ensure, invalid};
use crate::geometry::Ellipse;
use crate::kernel::Kernel;
use crate::number::Number;
use crate::sampling::{Samples, Sampling, sample};
use crate::shape::Shape;

/// The least errors that an unbiased method can reach.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct CramerRao {
    /// The RMS along the boundary of its standard error, in sample spacings.
    pub boundary_error: f64,
    /// Those of the shape's measurements.
    pub errors: StandardErrors,
    /// The PSNR in dB of the mean area by which a method with just these errors misses the shape.
    pub psnr: f64,
}

/// The Cramér-Rao bound for a shape's samples under white noise, with the kernel and the levels known.
///
/// With no model the family is the shape's own: the polygons with as many vertices, or the polynomials of its degree.
///
/// # Errors
/// If the shape is not of the model's family, is neither a polygon nor one inequality, or has no edge in the plane.
pub fn cramer_rao(
    shape: &Shape,
    kernel: &Kernel,
    half_width: &Number,
    snr: &Number,
    model: Option<ShapeModel>,
    control: &Control,
) -> Result<CramerRao> {
    let clean = sample(shape, kernel, &Sampling::new(half_width.clone()), control)?;
    of_samples(shape, &clean, snr, model)
}

/// The same, from the shape's clean samples.
pub(crate) fn of_samples(
    shape: &Shape,
    clean: &Samples,
    snr: &Number,
    model: Option<ShapeModel>,
) -> Result<CramerRao> {
    let seen = Observation::of(clean)?;
    let (problem, values) = (&seen.problem, seen.problem.values.entries());
    let power = values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64;
    let noise = power.sqrt() * 10f64.powf(-snr.to_f64() / 20.0);
    ensure!(noise < 1e100, "the SNR must be a number of dB above -2000");

    let implied_model = shape.framed_vertices().map(|_| ShapeModel::Polygon(None));
    match (model.or(implied_model), shape.polynomial()) {
        (Some(ShapeModel::Circle), _) => bound(
            &seen,
            circle_of(problem, shape)?,
            noise,
            StandardErrors::of_circle,
        ),
        (Some(ShapeModel::Polygon(count)), _) => bound(
            &seen,
            polygon_of(problem, shape, count)?,
            noise,
            StandardErrors::of_polygon,
        ),
        (None, Some(polynomial)) => {
            let start = Implicit::new(problem.coefficients_of(polynomial, polynomial.degree())?);
            let is_ellipse = Ellipse::of(polynomial).is_some();
            bound(&seen, start, noise, |problem, fit, known| {
                StandardErrors::of_polynomial(problem, fit, known, is_ellipse)
            })
        }
        (Some(ShapeModel::Outline), _) => {
            bail!("an outline has no fixed parameters, and so no Cramér-Rao bound")
        }
        (None, None) => bail!(
            "the Cramér-Rao bound needs a family: the shape must be a polygon, or one inequality"
        ),
    }
}

fn bound<F: Family>(
    seen: &Observation,
    shape: F,
    noise: f64,
    errors: impl Fn(&Problem, &Fit<F>, &Uncertainty) -> StandardErrors,
) -> Result<CramerRao> {
    let (problem, fit) = (&seen.problem, Fit::new(&seen.problem, shape, seen.camera));
    let known = Uncertainty::for_deviation(problem, &fit, &fit.linearized(problem), noise);
    let known = known.ok_or_else(|| invalid!("the shape has no edge in the plane"))?;

    // The mean size of a normal displacement is sqrt(2 / pi) of its deviation.
    let shifts = fit.shape.speeds(problem, &fit.drawing.nodes) * &known.scatter;
    let strips = shifts
        .row_iter()
        .zip(&fit.drawing.nodes)
        .map(|(shift, node)| shift.norm() * node.length);
    let missed = FRAC_2_PI.sqrt() * strips.sum::<f64>();
    let plane: f64 = problem
        .bounds
        .iter()
        .map(|[low, high]| high - low)
        .product();
    Ok(CramerRao {
        boundary_error: known.boundary_error,
        errors: errors(problem, &fit, &known),
        psnr: -10.0 * (missed / plane).min(1.0).log10(),
    })
}
