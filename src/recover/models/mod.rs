//! Recovery of circles, polygons and outlines: what is asked, and what comes back.
//!
//! - `result` makes the result from a fit of each family;
//! - `rivals` finds a better model for the status to name;
//! - `complex_moments` is the classical method for polygons, which fits nothing.

pub mod complex_moments;
mod result;
mod rivals;

use std::fmt;

use super::add_advice;
use super::diagnosis::{Answer, hopeless};
use super::estimate::Observation;
use super::family::circle::Circle;
use super::family::outline::{Outline, Pieces};
use super::fit::Fit;
use super::problem::Problem;
use super::settings::Method;
use crate::algebra::roots::float::Complex64;
use crate::control::{Control, Result, bail, ensure, invalid, limits};
use crate::geometry::Ellipse;
use crate::moments::sample_moments;
use crate::number::Number;
use crate::sampling::Samples;
use crate::shape::{Point, Shape};
pub use result::{ModelFit, ShapeModel};

/// Each model with its name. Polynomials are the default, and have a recovery of their own.
pub const MODELS: [(&str, Option<ShapeModel>); 4] = [
    ("polynomial", None),
    ("circle", Some(ShapeModel::Circle)),
    ("polygon", Some(ShapeModel::Polygon(None))),
    ("outline", Some(ShapeModel::Outline)),
];

/// What [`reconstruct_model`] does.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ModelRecovery {
    /// The family that is fitted.
    pub model: ShapeModel,
    /// [`Method::Best`] by default. A polygon also has [`Method::Moments`], the method of complex moments.
    pub method: Method,
    /// A disk or a polygon to refine from, in place of the search.
    pub start: Option<Shape>,
}

impl ModelRecovery {
    /// The default method for a model.
    pub fn new(model: ShapeModel) -> Self {
        Self {
            model,
            method: Method::Best,
            start: None,
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let (model, method) = (self.model, self.method);
        if let ShapeModel::Polygon(Some(count)) = model {
            ensure!(count >= 3, "a polygon has at least 3 vertices, not {count}");
            limits::FITTED_VERTICES.check(count)?;
        }
        match (model, method) {
            (_, Method::Best) => {}
            (ShapeModel::Polygon(_), Method::Moments) => {
                ensure!(self.start.is_none(), "method \"moments\" takes no start");
            }
            (ShapeModel::Polygon(_), _) => bail!(
                "the model \"polygon\" has no method \"{method}\"; it has \"best\" and \"moments\""
            ),
            _ => bail!("the model \"{model}\" has no method \"{method}\"; it has only \"best\""),
        }
        let is_outline = model == ShapeModel::Outline;
        ensure!(
            !is_outline || self.start.is_none(),
            "the model \"outline\" takes no start"
        );
        Ok(())
    }
}

impl fmt::Display for ShapeModel {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::Circle => "circle",
            Self::Polygon(_) => "polygon",
            Self::Outline => "outline",
        })
    }
}

/// Recovers a circle, a polygon or a free outline from its samples. The result depends on nothing else.
///
/// Bad arguments are errors; samples that give no good answer are reported in the `status`.
///
/// # Errors
/// If a polygon has fewer than 3 vertices, the model has no such method, the start is not of the model's
/// family, or the kernel gives too few moments for [`Method::Moments`].
pub fn reconstruct_model(
    samples: &Samples,
    recovery: &ModelRecovery,
    control: &Control,
) -> Result<ModelFit> {
    recovery.check()?;
    if let (ShapeModel::Polygon(count), Method::Moments) = (recovery.model, recovery.method) {
        return by_moments(samples, count, control);
    }
    let mut result = of_observation(samples, &Observation::of(samples)?, recovery, control)?;
    let expects_one = result.levels.is_some() && recovery.model != ShapeModel::Outline;
    add_advice(&mut result.status, samples, expects_one, control)?;
    Ok(result)
}

pub(super) fn of_observation(
    samples: &Samples,
    seen: &Observation,
    recovery: &ModelRecovery,
    control: &Control,
) -> Result<ModelFit> {
    let (problem, model) = (&seen.problem, recovery.model);
    let unknowns = match model {
        ShapeModel::Circle => 3,
        ShapeModel::Polygon(count) => 2 * count.unwrap_or(3),
        ShapeModel::Outline => 6,
    };
    if let Some(status) = hopeless(
        problem,
        seen.camera,
        unknowns,
        2,
        &format!("{unknowns} parameters"),
    ) {
        return ModelFit::of_nothing(samples, seen, model, status);
    }
    let start = recovery.start.as_ref();
    match model {
        ShapeModel::Circle => {
            let answer = match start.map(|start| circle_of(problem, start)).transpose()? {
                Some(start) => seen.refined(Fit::new(problem, start, seen.camera), control)?,
                None => seen.searched((), control)?,
            };
            let better = rivals::of_circle(&answer, control)?;
            ModelFit::of_circle(samples, &answer, better, control)
        }
        ShapeModel::Polygon(count) => {
            let answer = match start
                .map(|start| polygon_of(problem, start, count))
                .transpose()?
            {
                Some(start) => seen.refined(Fit::new(problem, start, seen.camera), control)?,
                None => seen.searched(Pieces::Sides(count), control)?,
            };
            let better = rivals::of_polygon(&answer, count.is_some() || start.is_some(), control)?;
            ModelFit::of_polygon(samples, &answer, None, better, control)
        }
        ShapeModel::Outline => {
            let answer = seen.searched(Pieces::Any, control)?;
            ModelFit::of_outline(samples, answer, seen.is_picture(), control)
        }
    }
}

/// Whether a shape is a member of a model's family, which then has fixed parameters.
pub fn is_of_family(shape: &Shape, model: ShapeModel) -> bool {
    match model {
        ShapeModel::Circle => as_disk(shape).is_some(),
        ShapeModel::Polygon(count) => (shape.framed_vertices())
            .is_some_and(|all| count.is_none_or(|count| count == all.len())),
        ShapeModel::Outline => false,
    }
}

/// Its axes may differ by the rounding of a fit's polynomial.
fn as_disk(shape: &Shape) -> Option<Ellipse> {
    let conic = shape
        .framed_polynomial()
        .filter(|conic| conic.coefficient(2, 0).is_positive());
    conic
        .and_then(Ellipse::of)
        .filter(|Ellipse { axes, .. }| axes[1] > (1.0 - 1e-6) * axes[0])
}

/// A disk, in the coordinates of a problem.
pub(super) fn circle_of(problem: &Problem, shape: &Shape) -> Result<Circle> {
    let Ellipse {
        center: [x, y],
        axes,
        ..
    } = as_disk(shape)
        .ok_or_else(|| invalid!("for the model \"circle\" the shape must be a disk"))?;
    Ok(Circle {
        centre: problem.of_plane(Complex64::new(x, y)),
        radius: axes[0] / (problem.scale * problem.step),
    })
}

/// The same for a polygon, which must have so many vertices if that is given.
pub(super) fn polygon_of(
    problem: &Problem,
    shape: &Shape,
    count: Option<usize>,
) -> Result<Outline> {
    let vertices = shape.framed_vertices();
    let vertices = vertices
        .ok_or_else(|| invalid!("for the model \"polygon\" the shape must be a polygon"))?;
    limits::FITTED_VERTICES.check(vertices.len())?;
    let asked = count.unwrap_or(vertices.len());
    ensure!(
        asked == vertices.len(),
        "the polygon has {} vertices, not {asked}",
        vertices.len()
    );
    let point = |point: &Point| {
        let [x, y] = point.each_ref().map(Number::to_f64);
        problem.of_plane(Complex64::new(x, y))
    };
    let points = Vec::from_iter(vertices.iter().map(point));
    ensure!(
        points.iter().all(|z| z.norm() < 1e12),
        "the polygon is too far from the samples for a fit in doubles"
    );
    Ok(Outline::of_polygons(problem, vec![points]))
}

/// The method of complex moments. It can tell the count only from clean samples; otherwise the search chooses it.
fn by_moments(samples: &Samples, count: Option<usize>, control: &Control) -> Result<ModelFit> {
    samples.check_plain("the method \"moments\"")?;
    samples.kernel().table()?;
    let (seen, model) = (Observation::as_given(samples)?, ShapeModel::Polygon(count));
    let most = count.unwrap_or(limits::MOMENT_VERTICES.max);
    limits::MOMENT_VERTICES.check(most)?;
    let all = sample_moments(
        samples,
        complex_moments::order_for(most),
        None,
        &control.quiet(),
    )?;
    let moments = sample_moments(samples, all.known_order(), None, control)?;
    let check = |count: usize| {
        let (order, kernel) = (complex_moments::order_for(count), samples.kernel());
        ensure!(
            moments.known_order() >= order,
            "{count} vertices need moments up to order {order}, which {kernel} does not give; sample with bspline({order}), or use method=\"best\""
        );
        Ok(count)
    };
    check(count.unwrap_or(3))?;
    if let Some(status) = hopeless(&seen.problem, seen.camera, 6, 2, "a polygon") {
        return ModelFit::of_nothing(samples, &seen, model, status);
    }
    let found = match complex_moments::lowest(&moments, most, control)? {
        Some(found) => found,
        None => {
            let search = || seen.searched::<Outline>(Pieces::Sides(None), control);
            let count = count.map_or_else(|| check(search()?.fit.shape.knots().count()), Ok)?;
            complex_moments::with_count(&moments, count, control)?
        }
    };
    let outline = polygon_of(&seen.problem, &found.shape, None)?;
    let answer = Answer {
        fit: Fit::new(&seen.problem, outline, seen.camera),
        problem: seen.problem,
        uncertainty: None,
        simpler: None,
    };
    let fewer = found.fewer_than(count).map(rivals::Better::FewerVertices);
    ModelFit::of_polygon(samples, &answer, Some(found.shape), fewer, control)
}
