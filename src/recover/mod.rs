//! Recovering a shape from its samples.
//!
//! "The paper" is Fatemi, Amini and Vetterli, *Sampling and Reconstruction of Shapes with Algebraic
//! Boundaries*. The parts, roughly from the bottom up:
//!
//! - `problem` scales the samples and chooses the coordinates;
//! - `descent` is the damped least-squares solver;
//! - `linear` has the paper's stages that solve annihilation equations;
//! - `family` says what is fitted, and `camera` how a shape becomes samples;
//! - `linearization` and `fit` join the two, and descend to the nearest minimum;
//! - `errors` gives error bars, and `diagnosis` a status;
//! - `search` chooses among fits, and `coarse_to_fine` takes it to grids of any size;
//! - `picture` allows for lighting, bad samples and clipping;
//! - `estimate` is the default method for any family;
//! - `course` runs the stages of each method for a polynomial, and `cells` chooses among its curve's cells;
//! - `models` does the same for circles, polygons and outlines;
//! - `standard_errors` are those of a shape's measurements, and `cramer_rao` is their bound;
//! - `objects` finds and fits every object of a picture, and `regions` has its operations on sets of pixels;
//! - `from_moments` starts from moments instead of samples.
//!
//! The same samples always give the same answer: nothing here is random.
//!
//! A tuning number is *measured* only if its comment names a workload, with which `scripts/retune`
//! measures it again. Any other is either derived in its comment, or is a judgement: the comment
//! then argues for its size, by what goes wrong far from it, and not for its exact value.

mod basis;
mod camera;
mod cells;
mod coarse_to_fine;
mod course;
pub(crate) mod cramer_rao;
mod descent;
mod diagnosis;
mod errors;
mod estimate;
mod family;
mod fit;
#[cfg(test)]
mod fixtures;
mod frame;
pub(crate) mod from_moments;
mod linear;
mod linearization;
pub(crate) mod models;
pub(crate) mod objects;
mod picture;
mod problem;
mod reconstruction;
mod regions;
mod residual;
mod search;
mod settings;
mod standard_errors;
#[cfg(test)]
mod tests;

use crate::algebra::graded;
use crate::control::{Control, Result};
use crate::geometry::Ellipse;
use crate::sampling::Samples;
use course::{Course, stage};
pub use cramer_rao::{CramerRao, cramer_rao};
pub use diagnosis::Status;
use estimate::Observation;
use family::polynomial::{Implicit, ellipse};
use fit::Fit;
pub(crate) use linear::equations::Equations;
pub use models::{ModelFit, ModelRecovery, ShapeModel, reconstruct_model};
pub(crate) use problem::Problem;
pub use reconstruction::{Reconstruction, Stage};
pub(crate) use settings::{METHODS, SOLVERS};
pub use settings::{Method, Recovery, Solver};
pub use standard_errors::StandardErrors;

/// Recovers the shape `p <= 0` from its samples. The result depends on nothing else.
///
/// Bad arguments are errors; samples that give no good answer are reported in the `status`.
///
/// # Errors
/// If the degree is 0, the method takes no such weight or start, or its kernel or weight gives too
/// few equations for the degree.
pub fn reconstruct(
    samples: &Samples,
    recovery: &Recovery,
    control: &Control,
) -> Result<Reconstruction> {
    recovery.check()?;
    if recovery.solver != Solver::default() {
        recovery.warn_if_solver_is_unused(control);
    }
    let seen = match recovery.method {
        Method::Best => Observation::of(samples)?,
        method => {
            samples.check_plain(&format!("the method \"{method}\""))?;
            // The paper's stages need a kernel that is known and piecewise polynomial.
            samples.kernel().table()?;
            Observation::as_given(samples)?
        }
    };
    let mut result = of_observation(samples, &seen, recovery, control)?;
    add_advice(
        &mut result.status,
        samples,
        result.levels.is_some(),
        control,
    )?;
    Ok(result)
}

/// Points to a colour that shows more. If `expects_one` object, points a poor fit of several to `reconstruct_each`.
fn add_advice(
    status: &mut Status,
    samples: &Samples,
    expects_one: bool,
    control: &Control,
) -> Result<()> {
    if let Some(advice) = diagnosis::channel_advice(samples) {
        status.advise(&advice, control);
    } else if expects_one
        && matches!(status, Status::PoorFit(_) | Status::NotUnique(_))
        && let count @ 2.. = objects::count(samples, control)?
    {
        let advice = format!(
            "the picture seems to hold {count} objects, which reconstruct_each or --each fits one by one"
        );
        status.advise(&advice, control);
    }
    Ok(())
}

fn of_observation<'a>(
    samples: &'a Samples,
    seen: &Observation<'a>,
    recovery: &Recovery,
    control: &Control,
) -> Result<Reconstruction> {
    let (problem, degree) = (&seen.problem, recovery.asked_degree().unwrap_or(1));
    let constant = |sign| Fit::new(problem, Implicit::new(vec![sign].into()), seen.camera);
    // A multiple of p has the same shape, so one coefficient is not an unknown.
    let (unknowns, curve) = (
        graded::count(degree) - 1,
        format!("a curve of degree {degree}"),
    );
    let Some(status) = diagnosis::hopeless(problem, seen.camera, unknowns, degree, &curve) else {
        let course = course::run(samples, seen, recovery, control)?;
        return conclude(samples, recovery, course);
    };
    // Samples that are not worth a fit give the empty shape or the whole plane, whichever is nearer.
    let (empty, full) = (constant(1.0), constant(-1.0));
    let nearer = if full.cost < empty.cost { full } else { empty };
    let mut result = conclude(samples, recovery, Course::algebraic(problem, nearer, true))?;
    (result.status, result.blur, result.background) = (status, None, None);
    Ok(result)
}

/// Takes a course back to the image plane, and diagnoses its end.
fn conclude(samples: &Samples, recovery: &Recovery, course: Course) -> Result<Reconstruction> {
    let (end, cells, precise) = (&course.end, course.cells, course.precise);
    let (problem, fit, mut stages) = (&end.problem, &end.fit, course.earlier);
    let degree = recovery.asked_degree().unwrap_or(fit.shape.degree());
    let others = format!("other polynomials of degree {degree} satisfy the equations as well");
    let how = match fit.is_exact() {
        true => "exactly, so any positive factor could be added",
        false => "the samples as well",
    };
    let lower = (end.simpler.as_ref()).map(|lower| format!("degree {} fits {how}", lower.degree()));
    let ambiguity = (!course.is_unique).then_some(others).or(lower);

    let is_certain = |errors| ellipse::is_certain(&fit.shape, errors);
    let is_sure = precise.is_some() || end.uncertainty.as_ref().is_some_and(is_certain);
    let could_be_line = degree == 2 && ambiguity.is_some();
    let is_ellipse = is_sure && !could_be_line && cells.is_none();
    let (status, noise) = end.verdict(ambiguity, samples.history.is_gamma_given);

    let mut last = stage(recovery.method, problem, fit);
    last.polynomial = precise.unwrap_or(last.polynomial);
    let (polynomial, sample_snr) = (last.polynomial.clone(), last.sample_snr);
    stages.push(last);

    let (levels, background) = frame::lighting_in_plane(samples, problem, fit).unzip();
    let known = end.uncertainty.as_ref().filter(|_| fit.stop.is_some());
    let ellipse = is_ellipse.then(|| Ellipse::of(&polynomial)).flatten();
    Ok(Reconstruction {
        shape: match &cells {
            Some(cells) => samples.in_scene(cells)?,
            None => frame::shape_seen(samples, &polynomial)?,
        },
        errors: known
            .map(|known| StandardErrors::of_polynomial(problem, fit, known, ellipse.is_some())),
        ellipse,
        boundary_error: end.boundary_error(),
        levels,
        background,
        ignored: problem.gaps().filter(|&is_gap| is_gap).count(),
        blur: fit.camera.blur,
        stages,
        samples: samples.clone(),
        polynomial,
        degree,
        status,
        sample_snr,
        noise,
    })
}
