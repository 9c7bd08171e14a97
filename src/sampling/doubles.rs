//! The fast way to samples in doubles, and when it can be trusted.

use rug::{Float, Rational};

use super::Lattice;
use super::cover::outline::{Stroke, boundary_of, trace_outline};
use super::cover::{Cover, GlobalPolynomial};
use super::forward::{Axis, Model};
use crate::algebra::Grid;
use crate::control::{Control, Result};
use crate::kernel::{Kernel, KernelForm};
use crate::number::{Number, Ring};
use crate::shape::{Path, Region, Shape, sides};

/// A smaller plane would be lost in a cell's coordinates.
const LEAST_EXTENT: f64 = 1e-3;

/// A sample's error is about 1e-15 divided by the kernel's `finest_detail`. This floor keeps it well below 1e-12.
const LEAST_DETAIL: f64 = 0.01;

/// The farthest that a vertex may lie from the origin, in units of `finest_detail`. Rounding moves it there by
/// 1e-13 of that unit. A point of a curve takes several roundings.
const FARTHEST_VERTEX: f64 = 1024.0;
const FARTHEST_CONTROL: f64 = 256.0;

/// The check that a path's strokes are apart allows loops that only a finer kernel would show.
const LEAST_DETAIL_FOR_PATH: f64 = 0.25;

const ROWS_A_BAND: usize = 128;

/// The length over which a kernel changes, in sample spacings and at most 1. A sample's error is that of the
/// boundary's position over this.
pub fn finest_detail(kernel: &Kernel) -> f64 {
    match kernel.form() {
        KernelForm::Piecewise(spline) => {
            let lengths = spline.knots.windows(2).map(|ends| ends[1].minus(&ends[0]));
            lengths.map(|length| length.to_f64()).fold(1.0, f64::min)
        }
        KernelForm::Gaussian(_) | KernelForm::UnknownGaussian => 1.0,
    }
}

/// The boundary of a polygon or a path in sample spacings, if doubles hold it to the accuracy of a sample.
fn outline(
    shape: &Shape,
    step: &Rational,
    detail: f64,
    control: &Control,
) -> Result<Option<Vec<Stroke>>> {
    let per_step = Number::from_gmp(&step.clone().recip());
    let is_near = |stroke: &Stroke| {
        let farthest = if stroke.is_line() {
            FARTHEST_VERTEX
        } else {
            FARTHEST_CONTROL
        };
        let mut coordinates = stroke.points().iter().flatten();
        coordinates.all(|coordinate| coordinate.abs() <= farthest * detail)
    };
    match shape.region() {
        Region::Clip(inner, _) => outline(inner, step, detail, control),
        Region::Polygon(vertices) if shape.is_simple() => {
            let scaled =
                |coordinate: &Number| (&coordinate.float_made_exact() * &per_step).to_f64();
            let vertices: Vec<_> = vertices
                .iter()
                .map(|point| point.each_ref().map(scaled))
                .collect();
            let strokes: Vec<_> = sides(&vertices)
                .map(|(&from, &to)| Stroke::line(from, to))
                .collect();
            Ok(strokes.iter().all(is_near).then_some(strokes))
        }
        Region::Path(path) if detail >= LEAST_DETAIL_FOR_PATH => match chains(path, &per_step)? {
            Some(chains) if chains.iter().flatten().all(is_near) => boundary_of(&chains, control),
            _ => Ok(None),
        },
        Region::Inequality(_)
        | Region::Polygon(_)
        | Region::Loop(_)
        | Region::Path(_)
        | Region::Combination(..) => Ok(None),
    }
}

/// A path's contours, each closed to the last bit. `None` if a weight is beyond doubles.
fn chains(path: &Path, per_step: &Number) -> Result<Option<Vec<Vec<Stroke>>>> {
    let in_doubles = |[x, y, weight]: &[Number; 3]| {
        let weight = weight.to_f64();
        (
            [x, y].map(|coordinate| (coordinate * per_step).to_f64() / weight),
            weight,
        )
    };
    let mut chains = Vec::new();
    for contour in &path.contours {
        let mut parts: Vec<Vec<_>> = Vec::new();
        for segment in contour {
            parts.extend(
                segment
                    .parts()?
                    .iter()
                    .map(|part| part.iter().map(in_doubles).collect()),
            );
        }
        if !parts.iter().flatten().all(|(_, weight)| weight.is_normal()) {
            return Ok(None);
        }
        let joined = sides(&parts).map(|(part, next)| {
            let mut controls = part.clone();
            controls[part.len() - 1].0 = next[0].0;
            Stroke::new(&controls)
        });
        chains.push(joined.collect());
    }
    Ok(Some(chains))
}

/// For a polygon, a path that does not cross itself, or one inequality whose curve doubles can resolve.
pub(super) fn samples(
    shape: &Shape,
    kernel: &Kernel,
    lattice: &Lattice,
    extent: f64,
    control: &Control,
) -> Result<Option<Grid<f64>>> {
    let detail = finest_detail(kernel);
    let extent = shape.half_width().map_or(extent, |half_width| {
        extent.min(half_width.to_f64() / lattice.step.to_f64())
    });
    if extent < LEAST_EXTENT || detail < LEAST_DETAIL {
        return Ok(None);
    }
    let (polynomial, outline) = (
        shape.polynomial(),
        outline(shape, &lattice.step, detail, control)?,
    );
    if polynomial.is_none() && outline.is_none() {
        return Ok(None);
    }
    let scale = extent.log2().ceil().exp2();
    let (table, centre) = (kernel.table()?, lattice.reach as f64);
    let axis = Axis::new(table, lattice.side(), [-extent, extent], centre, scale);
    let model = Model {
        table,
        axes: [axis.clone(), axis],
    };
    let (mut cover, mut canvas) = (Cover::default(), model.canvas());
    let Some(polynomial) = polynomial else {
        trace_outline(
            outline.iter().flatten().map(|stroke| stroke.over(scale)),
            &model.axes[0].spans,
            |part| model.paint(part, &mut canvas),
            control,
        )?;
        return Ok(Some(model.crop(&canvas)));
    };

    let global = GlobalPolynomial::new(polynomial, &(Float::with_val(128, &lattice.step) * scale));
    let rows = model.axes[1].spans.len();
    let task = control.task("sampling", rows.div_ceil(ROWS_A_BAND));
    for first in (0..rows).step_by(ROWS_A_BAND) {
        cover.trace_fully(
            &global,
            model.spans(),
            first..rows.min(first + ROWS_A_BAND),
            control,
        )?;
        if cover.is_unresolved {
            return Ok(None);
        }
        model.paint(&cover, &mut canvas);
        task.advance()?;
    }
    Ok(Some(model.crop(&canvas)))
}
