//! Every object of a picture, each fitted in a crop of its own with its neighbours masked.
//!
//! `ground` takes the lighting out, and `outlines` cuts what is left into objects. `nesting` then
//! looks on each of those for more.

mod ground;
mod nesting;
mod outlines;

use std::f64::consts::PI;

use rayon::prelude::*;

use super::basis::monomials;
use super::cells::within_limits;
use super::course::Course;
use super::diagnosis::channel_advice;
use super::estimate::Observation;
use super::family::polynomial::ellipse;
use super::fit::Fit;
use super::models::{self, ModelFit, ModelRecovery, ShapeModel};
use super::problem::EDGE_SPREADS;
use super::regions::{ADJACENT, count_on_frame, distances};
use super::residual::quantile;
use super::standard_errors::StandardErrors;
use super::{Problem, Reconstruction, Recovery, Status, conclude, of_observation};
use crate::algebra::Grid;
use crate::algebra::roots::float::Complex64;
use crate::control::{Control, Result};
use crate::geometry::Ellipse;
use crate::moments::moments;
use crate::number::Number;
use crate::sampling::{Levels, Samples};
use crate::shape::{Affine, Shape};
use nesting::Outlines;
use outlines::{Blob, Patch};

/// In a crowd the mask on an object's neighbours shrinks, so as to leave this share of its edge.
const LEAST_EDGE_LEFT: f64 = 0.4;

pub struct Object {
    /// The column and row of its centroid in the uncropped file.
    pub pixel: [f64; 2],
    pub area: Option<f64>,
    pub ellipse: Option<Ellipse>,
    pub boundary_error: Option<f64>,
    pub status: Status,
    /// In the plane of the whole picture.
    pub shape: Shape,
    /// A polygon's vertices or an outline's corners, in that plane too.
    pub corners: Option<Vec<[f64; 2]>>,
    pub errors: Option<StandardErrors>,
    /// The index of the object that it lies on or in.
    pub parent: Option<usize>,
}

/// What is fitted to each object.
#[derive(Clone, Copy)]
pub enum Fitted {
    /// With no degree, each object gets its own.
    Polynomial(Option<usize>),
    Model(ShapeModel),
}

impl Fitted {
    /// A quartic is the first curve that can have one oval inside another.
    fn can_have_holes(self) -> bool {
        matches!(
            self,
            Self::Polynomial(Some(4..)) | Self::Model(ShapeModel::Outline)
        )
    }
}

/// From the top of the picture down.
pub fn reconstruct_each(
    samples: &Samples,
    fitted: Fitted,
    control: &Control,
) -> Result<Vec<Object>> {
    // Any other curve can have a neck of its own.
    let splits_at_necks = match fitted {
        Fitted::Polynomial(degree) => {
            Recovery {
                degree,
                ..Recovery::default()
            }
            .check()?;
            degree.is_none_or(|degree| degree <= 2)
        }
        Fitted::Model(model) => {
            ModelRecovery::new(model).check()?;
            model == ShapeModel::Circle
        }
    };
    // The samples must be such as a fit can take, even if no object is found.
    Problem::centred(samples)?;
    let outlines = Outlines::of(samples, splits_at_necks, control)?;
    if outlines.object_count == 0 {
        control.warn("no object stands out from the ground of this picture");
    }
    if let count @ 1.. = outlines.blobs.len() - outlines.object_count {
        control.warn(&format!("small light spots on the objects, {count} in all, are taken for glints, and are not listed"));
    }
    if let Some(advice) = channel_advice(samples) {
        control.warn(&advice);
    }

    let (samples, count) = (&samples.to_float(), outlines.object_count);
    let task = control.task("objects", count);
    let object = |index: usize| {
        let object = fit(samples, &outlines, index, fitted, &control.quiet())?;
        task.advance().map(|()| object)
    };
    let indices = (0..count).into_par_iter().with_max_len(1);
    indices.map(object).collect()
}

pub(super) fn count(samples: &Samples, control: &Control) -> Result<usize> {
    Ok(Outlines::of(samples, false, control)?.object_count)
}

fn fit(
    samples: &Samples,
    outlines: &Outlines,
    index: usize,
    fitted: Fitted,
    control: &Control,
) -> Result<Object> {
    let (blob, owners) = (&outlines.blobs[index], &outlines.owners);
    let patch = Patch::round(&blob.pixels, blob.foot().ceil() as usize, owners);
    let (is_masked, touches_other) = neighbours(outlines, index, &patch, fitted.can_have_holes());
    let touches = match count_on_frame(owners, &blob.pixels) {
        0 => touches_other.then_some("another object"),
        _ => Some("the frame"),
    };
    let crop = cropped(samples, &patch, &is_masked)?;
    let seen = Observation::of(&crop)?;
    let spread = pixel_moments(blob, &patch, &seen.problem);
    let (mut object, centre) = match fitted {
        Fitted::Polynomial(degree) => {
            let result = polynomial_in(
                &crop,
                &seen,
                degree,
                (blob, spread),
                touches.is_some(),
                control,
            )?;
            of_polynomial(result, control)?
        }
        Fitted::Model(model) => of_model(models::of_observation(
            &crop,
            &seen,
            &ModelRecovery::new(model),
            control,
        )?),
    };

    // An object that no shape was fitted to has the centroid of its pixels.
    let of_pixels = seen
        .problem
        .to_plane(Complex64::new(spread.0[0], spread.0[1]));
    // If a neighbour's mask hides its edge, the fit may settle on another edge in the crop.
    let half_sides =
        [&patch.columns, &patch.rows].map(|range| 0.5 * range.len() as f64 * seen.problem.step);
    let is_astray = |centre: &[f64; 2]| {
        touches.is_none() && (0..2).any(|axis| centre[axis].abs() > half_sides[axis])
    };
    if centre.as_ref().is_some_and(is_astray) {
        object.status = Status::PoorFit("the fit strayed to the edge of something else".into());
    }
    let centre = centre
        .filter(|centre| !is_astray(centre))
        .unwrap_or([of_pixels.re, of_pixels.im]);
    object.pixel = crop
        .to_pixels(&centre.map(Number::from))?
        .map(|at| at.to_f64());
    object.status = touches.map_or(object.status, |what| Status::Touches(what.into()));
    object.parent = blob.parent;
    in_whole(object, samples, &patch, control)
}

fn polynomial_in(
    crop: &Samples,
    seen: &Observation,
    degree: Option<usize>,
    (blob, (centroid, moments)): (&Blob, ([f64; 2], [f64; 3])),
    touches: bool,
    control: &Control,
) -> Result<Reconstruction> {
    let recovery = &Recovery {
        degree,
        ..Recovery::default()
    };
    // A conic seldom needs the search.
    let mut quick = None;
    if degree == Some(2) && crop.size().iter().all(|&count| count > 2) {
        let start = ellipse::with_moments(centroid, moments);
        let camera = seen.camera.with_blur(&seen.problem, |_| blob.blur);
        let end = seen.refined(Fit::new(&seen.problem, start, camera), control)?;
        quick = Some(conclude(crop, recovery, Course::fitted(Vec::new(), end))?);
    }
    Ok(match quick {
        Some(quick) if quick.status == Status::Ok || touches => quick,
        _ => {
            let searched = of_observation(crop, seen, recovery, control)?;
            let better = quick.filter(|quick| quick.sample_snr > searched.sample_snr);
            better.unwrap_or(searched)
        }
    })
}

/// An object in the plane of its crop, and its centroid there.
type Located = (Object, Option<[f64; 2]>);

fn of_polynomial(result: Reconstruction, control: &Control) -> Result<Located> {
    let (area, centre) = measured(&result, control)?.unzip();
    // Far from the origin, doubles cannot hold a small curve of higher degree than a conic, so its numbers
    // become the fractions that they are.
    let shape = match result.ellipse {
        Some(_) => result.shape,
        None => result.shape.with_numbers(&Number::float_made_exact),
    };
    let object = Object {
        pixel: [0.0; 2],
        area,
        ellipse: result.ellipse,
        boundary_error: result.boundary_error,
        status: result.status,
        shape,
        corners: None,
        errors: result.errors,
        parent: None,
    };
    Ok((object, centre))
}

/// A circle has the figures of the whole disk, as an ellipse does.
fn of_model(result: ModelFit) -> Located {
    let circle = result.center.zip(result.radius);
    let vertices = (result.vertices).map(|all| {
        all.iter()
            .map(|point| point.each_ref().map(Number::to_f64))
            .collect()
    });
    let object = Object {
        pixel: [0.0; 2],
        area: result
            .radius
            .map(|radius| PI * radius * radius)
            .or(result.centroid.map(|_| result.area.to_f64())),
        ellipse: circle.map(|(center, radius)| Ellipse {
            center,
            axes: [radius; 2],
            angle: 0.0,
        }),
        boundary_error: result.boundary_error,
        status: result.status,
        shape: result.shape,
        corners: vertices.or(result.corners),
        errors: result.errors,
        parent: None,
    };
    (object, result.center.or(result.centroid))
}

/// The centroid of an object's pixels, and their second moments about it, in the coordinates of its crop.
fn pixel_moments(blob: &Blob, patch: &Patch, crop: &Problem) -> ([f64; 2], [f64; 3]) {
    let point = |&at: &usize| crop.point_of(patch.place_of(at));
    let basis = monomials(&Vec::from_iter(blob.pixels.iter().map(point)), 2);
    let [x, y, xx, xy, yy] = [1, 2, 3, 4, 5].map(|column| basis.column(column).mean());
    let of_pixel = 1.0 / (12.0 * crop.scale * crop.scale);
    let about_centroid = [xx - x * x + of_pixel, xy - x * y, yy - y * y + of_pixel];
    ([x, y], about_centroid)
}

/// With levels that are still to be fitted, and without the masked pixels unless that would leave none.
fn cropped(samples: &Samples, patch: &Patch, is_masked: &Grid<bool>) -> Result<Samples> {
    let (Patch { rows, columns, .. }, [height, _]) = (patch, samples.size());
    let mut crop =
        samples.cropped([columns.start, height - rows.end, columns.len(), rows.len()])?;
    crop.levels = Some(Levels {
        outside: 0.0,
        inside: samples.brightness(),
        are_estimates: true,
    });
    let is_left = |at: usize| !is_masked[at] && !crop.gaps().is_some_and(|gaps| gaps[at]);
    let leaves_some = (0..is_masked.entries().len()).any(is_left);
    crop.masked(|row, column| leaves_some && is_masked[(row, column)])
}

/// Which pixels of an object's patch are reached by anything but the object and its ground, and whether that touches it.
fn neighbours(
    outlines: &Outlines,
    index: usize,
    patch: &Patch,
    keeps_holes: bool,
) -> (Grid<bool>, bool) {
    let (blob, owners) = (&outlines.blobs[index], &outlines.owners);
    // A neighbour of the same blur has under 0.1% of its contrast left here. It may lie just outside the crop.
    let reach = EDGE_SPREADS * blob.blur + 1.0;
    let wider = Patch::round(&blob.pixels, (blob.foot() + reach) as usize + 2, owners);
    let is_hole =
        |other: &Blob| keeps_holes && other.parent == Some(index) && other.is_hole_in(blob);
    let is_foreign = |at: usize| match owners[at].map(|owner| owner as usize) {
        owner if owner == Some(index) || owner == blob.parent => false,
        owner => !owner.is_some_and(|owner| is_hole(&outlines.blobs[owner])),
    };
    let far = distances(&wider.map(is_foreign));
    let distance = |at: usize| f64::from(far.entries()[wider.place_of(at)]);

    let is_on_edge = |&at: &usize| owners.around(at).any(|other| !outlines.holds(index, other));
    let edge = || blob.pixels.iter().copied().filter(is_on_edge).map(distance);
    let room = quantile(edge(), 1.0 - LEAST_EDGE_LEFT).max(ADJACENT.into());
    let touches = quantile(edge(), 0.0) <= f64::from(ADJACENT);
    (patch.map(|at| distance(at) < reach.min(room)), touches)
}

/// The area and centroid of the fit's ellipse or else of its shape, unless that is empty or past a limit.
fn measured(result: &Reconstruction, control: &Control) -> Result<Option<(f64, [f64; 2])>> {
    let is_inner = result.polynomial.coefficient(2, 0).is_positive();
    if let Some(Ellipse { center, axes, .. }) = result.ellipse.filter(|_| is_inner) {
        return Ok(Some((PI * axes[0] * axes[1], center)));
    }
    let found = within_limits(moments(&result.shape, 1, None, None, control))?;
    let moment = |i, j| Some(found.as_ref()?.known(i, j)?.to_f64());
    let area = moment(0, 0).filter(|&area| area > 0.0);
    Ok(area.and_then(|area| Some((area, [moment(1, 0)? / area, moment(0, 1)? / area]))))
}

/// From the plane of a crop to that of the picture.
fn in_whole(
    mut object: Object,
    whole: &Samples,
    patch: &Patch,
    control: &Control,
) -> Result<Object> {
    let ([rows, columns], step) = (whole.size(), whole.step().float_made_exact());
    let offset = [(&patch.columns, columns), (&patch.rows, rows)].map(|(range, count)| {
        &step * &Number::fraction((range.start + range.end) as i64 - count as i64, 2)
    });
    for corner in object.corners.iter_mut().flatten() {
        *corner = [0, 1].map(|axis| corner[axis] + offset[axis].to_f64());
    }
    object.shape = object.shape.moved(&Affine::translation(offset), control)?;
    Ok(object)
}
