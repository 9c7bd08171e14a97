//! Pictures of shapes, samples, kernels and results: for the terminal, SVG and PNG.

mod charts;
mod figure;
#[cfg(feature = "plot")]
mod file;
mod scenes;
mod terminal;

use crate::algebra::{Polynomial, Variable};
use crate::control::{Control, Result, bail, ensure};
use crate::data::Table;
use crate::geometry::slicer::View;
use crate::kernel::Kernel;
use crate::number::Number;
use crate::recover::{ModelFit, Reconstruction};
use crate::sampling::Samples;
use crate::shape::Shape;
use crate::weight::Window;
pub use figure::Figure;

/// Something to draw.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Subject {
    /// Filled. Two shapes have their difference marked; over samples a shape is an outline.
    Shape(Shape),
    /// In grey.
    Samples(Samples),
    /// The samples, then each stage. With a shape as well, each stage is compared with it.
    Reconstruction(Box<Reconstruction>),
    /// The samples, then the fit over them. With a shape as well, the fit is compared with it.
    ModelFit(Box<ModelFit>),
    /// As a graph.
    Kernel(Kernel),
    /// As a graph.
    Window(Window),
    /// In one indeterminate, as a graph; in x and y, as the curve on which it vanishes.
    Polynomial(Polynomial),
    /// Points `[x, y]`, joined in order.
    Points(Vec<[f64; 2]>),
    /// Each column against the first; for a stability table, only the PSNR columns. With samples, a table
    /// that has a column `shape` is drawn as outlines over them.
    Table(Table),
}

/// How [`plot`] draws.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct PlotOptions {
    /// Above the figure.
    pub title: Option<String>,
    /// The legend's name for each subject, in order.
    pub labels: Vec<String>,
    /// The half width of the view of shapes or polynomials; by default it fits them.
    pub half_width: Option<Number>,
    /// Draws the magnitude of a graph on a logarithmic axis.
    pub log: bool,
}

/// Lays the subjects out as a figure.
///
/// # Errors
/// If there are no subjects or more than 12, or one has nothing that can be drawn.
pub fn plot(subjects: &[Subject], options: &PlotOptions, control: &Control) -> Result<Figure> {
    // Each needs a style of its own, and a legend that fits.
    const MOST_SUBJECTS: usize = 12;
    ensure!(
        (1..=MOST_SUBJECTS).contains(&subjects.len()),
        "plot takes from 1 to {MOST_SUBJECTS} things to draw"
    );
    if let Some(half_width) = &options.half_width {
        ensure!(
            (1e-100..1e100).contains(&half_width.to_f64()),
            "the half width must be positive, and between 1e-100 and 1e100"
        );
    }
    let (mut shapes, mut grids, mut fits, mut series) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let (mut panes, mut curves, mut objects) = (Vec::new(), Vec::new(), Vec::new());
    let has_samples = subjects
        .iter()
        .any(|subject| matches!(subject, Subject::Samples(_)));
    for (at, subject) in subjects.iter().enumerate() {
        let label = options.labels.get(at).cloned();
        match subject {
            Subject::Shape(shape) => shapes.push((shape, label)),
            Subject::Samples(samples) => grids.push((samples, label)),
            Subject::Reconstruction(fit) => {
                let stages = fit
                    .stage_shapes()
                    .map(|(stage, shape)| Ok((stage.name.clone(), stage.sample_snr, shape?)));
                fits.push((&fit.samples, stages.collect::<Result<Vec<_>>>()?));
            }
            Subject::ModelFit(fit) => fits.push((
                &fit.samples,
                vec![(fit.model.to_string(), fit.sample_snr, fit.shape.clone())],
            )),
            Subject::Polynomial(polynomial)
                if polynomial.variables() == [Variable::X, Variable::Y] =>
            {
                curves.push((polynomial, label))
            }
            Subject::Table(table)
                if table.columns.iter().any(|name| name == "shape") && has_samples =>
            {
                objects.push(table)
            }
            Subject::Table(table) => panes.push(charts::table(table, options.log)?),
            other => series.push(charts::series(other, label, options)?),
        }
    }
    for (samples, label) in &grids {
        let over: &[_] = if fits.is_empty() { &shapes } else { &[] };
        let mut pane = scenes::samples(samples, label.clone(), over, control)?;
        for table in &objects {
            pane.layers.extend(scenes::objects(table, control)?);
        }
        panes.push(pane);
    }
    for (samples, stages) in &fits {
        if shapes.len() > 1 {
            bail!(
                "a reconstruction is compared with one shape, not {}",
                shapes.len()
            );
        }
        panes.extend(scenes::reconstruction(
            samples,
            stages,
            shapes.first().map(|shape| shape.0),
            control,
        )?);
    }
    if !shapes.is_empty() && grids.is_empty() && fits.is_empty() {
        let plane_of = |shape: &Shape| Ok(shape.plane(control)?.or(shape.half_width()));
        let planes: Vec<_> = shapes
            .iter()
            .map(|(shape, _)| plane_of(shape))
            .collect::<Result<_>>()?;
        let planes = planes.into_iter().flatten();
        let plane = options
            .half_width
            .clone()
            .or(planes.reduce(|a, b| if a > b { a } else { b }));
        let view = plane.as_ref().map_or_else(
            || scenes::view_round(&shapes, control),
            |plane| Ok(View::centred(plane)),
        )?;
        panes.push(scenes::shapes(&shapes, &view, plane.is_some(), control)?);
    }
    if !curves.is_empty() {
        panes.push(scenes::curves(
            &curves,
            options.half_width.as_ref(),
            control,
        )?);
    }
    if !series.is_empty() {
        panes.push(charts::chart(series, ["", ""], options.log)?);
    }
    Ok(Figure::new(options.title.clone(), panes))
}
