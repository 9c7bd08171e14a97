//! What the recovery of a circle, a polygon or an outline gives back.

use super::rivals::Better;
use crate::algebra::Polynomial;
use crate::algebra::roots::float::Complex64;
use crate::control::{Control, Result};
use crate::moments::moments;
use crate::number::{Number, Ring};
use crate::recover::camera::Camera;
use crate::recover::diagnosis::{Answer, Status};
use crate::recover::errors::Uncertainty;
use crate::recover::estimate::Observation;
use crate::recover::family::circle::Circle;
use crate::recover::family::outline::{Outline, path};
use crate::recover::family::{Drawing, Family};
use crate::recover::fit::Fit;
use crate::recover::frame::{cut_to_view, lighting_in_plane};
use crate::recover::picture::{error_bar, flaws::Mended};
use crate::recover::problem::Problem;
use crate::recover::standard_errors::{StandardErrors, of_corners};
use crate::sampling::{Levels, Samples};
use crate::shape::{Point, Shape};

/// A path is written to a thirtieth of its error, and with no more digits than a double has to spare.
const ROUNDING_SHARE: f64 = 0.03;
const FINEST_ROUNDING: f64 = 1e-11;

/// An outline lists the corners at which it turns by more.
const LEAST_CORNER_DEGREES: f64 = 20.0;

/// A family of shapes other than `p <= 0`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub enum ShapeModel {
    /// A disk.
    Circle,
    /// A simple polygon with so many vertices, or with as many as the samples support.
    Polygon(Option<usize>),
    /// Any closed curves, with corners, holes and several parts.
    Outline,
}

/// A recovered circle, polygon or outline, and how far to trust it. Lengths are in the image plane.
#[derive(Debug, Clone)]
#[non_exhaustive]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct ModelFit {
    /// The family that was fitted.
    pub model: ShapeModel,
    /// A disk, a polygon or a path, less any part outside the samples' plane or frame. It is empty if the
    /// samples are blank or too few.
    pub shape: Shape,
    /// Of a circle.
    pub center: Option<[f64; 2]>,
    /// Of a circle.
    pub radius: Option<f64>,
    /// Of a polygon, anticlockwise. The method of moments gives them exactly where it can.
    pub vertices: Option<Vec<Point>>,
    /// The points at which an outline turns at once by more than 20 degrees, contour by contour.
    pub corners: Option<Vec<[f64; 2]>>,
    /// That of `shape`.
    pub area: Number,
    /// Only a least-squares fit has them.
    pub errors: Option<StandardErrors>,
    /// Whether anything is wrong with the fit. A poor one names a better model, if one was found.
    pub status: Status,
    /// The SNR in dB of the shape's own samples against the given ones.
    pub sample_snr: f64,
    /// An estimate of the noise's standard deviation, with the shape's contrast as 1.
    pub noise: f64,
    /// An estimate of the boundary's RMS standard error in sample spacings.
    pub boundary_error: Option<f64>,
    /// The fitted grey levels at the middle of the edge, if they were not given.
    pub levels: Option<Levels>,
    /// With them, the fitted grey value outside the shape, as a polynomial in the image plane.
    pub background: Option<Polynomial>,
    /// How many samples were left out: masked, NaN, or isolated and far from the fit.
    pub ignored: usize,
    /// The fitted Gaussian's sigma in sample spacings, if the kernel was not given.
    pub blur: Option<f64>,
    /// The samples that it came from.
    pub samples: Samples,
    /// That of `shape`, unless it is empty.
    pub(crate) centroid: Option<[f64; 2]>,
}

impl ModelFit {
    /// All that does not depend on the family, with an empty shape.
    fn new<F: Family>(
        samples: &Samples,
        model: ShapeModel,
        answer: &Answer<F>,
        better: Option<Better>,
    ) -> Result<Self> {
        let (problem, fit) = (&answer.problem, &answer.fit);
        let (fewer, better) = match better {
            Some(Better::FewerVertices(_)) => (better.map(|fewer| fewer.to_string()), None),
            _ => (None, better),
        };
        let (status, noise) = answer.verdict(fewer, samples.history.is_gamma_given);
        let (levels, background) = lighting_in_plane(samples, problem, fit).unzip();
        Ok(Self {
            model,
            shape: Shape::inequality(Polynomial::from_int(1))?,
            center: None,
            radius: None,
            vertices: None,
            corners: None,
            area: 0.0.into(),
            errors: None,
            status: match (better, status) {
                (None, status) => status,
                (Some(better), Status::PoorFit(why)) => Status::PoorFit(format!("{why}; {better}")),
                (Some(better), _) => Status::PoorFit(better.to_string()),
            },
            sample_snr: fit.sample_snr(problem),
            noise,
            boundary_error: answer.boundary_error(),
            levels,
            background,
            ignored: problem.gaps().filter(|&is_gap| is_gap).count(),
            blur: fit.camera.blur,
            samples: samples.clone(),
            centroid: None,
        })
    }

    /// For samples that are not worth a fit.
    pub(super) fn of_nothing(
        samples: &Samples,
        seen: &Observation,
        model: ShapeModel,
        status: Status,
    ) -> Result<Self> {
        let problem = seen.problem.clone();
        let answer = Answer {
            fit: Fit::new(
                &problem,
                Outline::of_polygons(&problem, Vec::new()),
                seen.camera,
            ),
            problem,
            uncertainty: None,
            simpler: None,
        };
        Ok(Self {
            status,
            blur: None,
            background: None,
            ..Self::new(samples, model, &answer, None)?
        })
    }

    /// With a shape that lies within these points, cut to what the samples show.
    fn with_shape(mut self, whole: Shape, reach: &[[f64; 2]], control: &Control) -> Result<Self> {
        self.shape = cut_to_view(&self.samples, whole, reach)?;
        let found = moments(&self.shape, 1, None, None, control)?;
        self.area = found.get(0, 0)?;
        self.centroid = (found.centroid(control).ok()).map(|point| point.map(|at| at.to_f64()));
        Ok(self)
    }

    pub(super) fn of_circle(
        samples: &Samples,
        answer: &Answer<Circle>,
        better: Option<Better>,
        control: &Control,
    ) -> Result<Self> {
        let (problem, fit) = (&answer.problem, &answer.fit);
        let Complex64 { re: x, im: y } = problem.to_plane(fit.shape.centre);
        let radius = fit.shape.radius * problem.scale * problem.step;
        let result = Self {
            center: Some([x, y]),
            radius: Some(radius),
            errors: (answer.uncertainty.as_ref())
                .map(|known| StandardErrors::of_circle(problem, fit, known)),
            ..Self::new(samples, ShapeModel::Circle, answer, better)?
        };
        let disk = Shape::ellipse(&radius.into(), &radius.into(), &[x.into(), y.into()])?;
        result.with_shape(
            disk,
            &[[x - radius, y - radius], [x + radius, y + radius]],
            control,
        )
    }

    /// `exact` is the same polygon, where that was not found in doubles.
    pub(super) fn of_polygon(
        samples: &Samples,
        answer: &Answer<Outline>,
        exact: Option<Shape>,
        better: Option<Better>,
        control: &Control,
    ) -> Result<Self> {
        let (problem, fit) = (&answer.problem, &answer.fit);
        let mut points = corners_in_plane(problem, &fit.shape);
        let mut result = Self::new(
            samples,
            ShapeModel::Polygon(Some(points.len())),
            answer,
            better,
        )?;
        result.errors = (answer.uncertainty.as_ref())
            .map(|known| StandardErrors::of_polygon(problem, fit, known));

        // The leftmost vertex comes first, so that fits to like samples can be compared.
        let first = (0..points.len()).min_by(|&a, &b| points[a][0].total_cmp(&points[b][0]));
        points.rotate_left(first.unwrap_or(0));
        if let Some(errors) = result
            .errors
            .as_mut()
            .and_then(|errors| errors.vertices.as_mut())
        {
            errors.rotate_left(first.unwrap_or(0));
            let is_open = |errors: &[f64; 2]| errors.iter().any(|error| error.is_infinite());
            if result.status == Status::Ok && errors.iter().any(is_open) {
                result.status = Status::NotUnique("the samples do not show every vertex".into());
            }
        }
        let vertices = Vec::from_iter(points.iter().map(|point| point.map(Number::from)));
        result.vertices = Some(
            exact
                .as_ref()
                .and_then(Shape::framed_vertices)
                .unwrap_or(&vertices)
                .to_vec(),
        );
        let whole = exact.map_or_else(|| Shape::polygon(&vertices, control), Ok)?;
        result.with_shape(whole, &points, control)
    }

    pub(super) fn of_outline(
        samples: &Samples,
        mut answer: Answer<Outline>,
        is_picture: bool,
        control: &Control,
    ) -> Result<Self> {
        let (boundary_error, mut errors) = errors_of_outline(&answer, is_picture, control)?.unzip();
        if let (Some(known), Some(whole)) = (&mut answer.uncertainty, boundary_error) {
            known.boundary_error = whole;
        }
        let (problem, outline) = (&answer.problem, &answer.fit.shape);
        let mut result = Self::new(samples, ShapeModel::Outline, &answer, None)?;

        // A corner out of sight only closes the outline, and a blunt one may stand for a bend that noise hides.
        let [across, up] = problem.frame().map(|[low, high]| low..=high);
        let corners = outline.knots().filter(|knot| !knot.is_smooth);
        let is_shown = Vec::from_iter(corners.map(|knot| {
            across.contains(&knot.point.re)
                && up.contains(&knot.point.im)
                && knot.turn().abs() > LEAST_CORNER_DEGREES.to_radians()
        }));
        let shown = |all: Vec<[f64; 2]>| {
            all.into_iter()
                .zip(&is_shown)
                .filter(|pair| *pair.1)
                .map(|pair| pair.0)
                .collect()
        };
        result.corners = Some(shown(corners_in_plane(problem, outline)));
        errors
            .iter_mut()
            .for_each(|errors| errors.corners = errors.corners.take().map(shown));
        result.errors = errors;

        let rounding =
            (ROUNDING_SHARE * boundary_error.unwrap_or(0.0)).clamp(FINEST_ROUNDING, 1e-3);
        let written = path::written(
            outline,
            problem,
            -(rounding * problem.step).log10().floor() as usize,
        );
        if !written.data.is_empty() {
            result.shape = Shape::path(&written.data, control)?;
            (result.area, result.centroid) = (written.area.into(), Some(written.centroid));
        }
        Ok(result)
    }
}

fn corners_in_plane(problem: &Problem, outline: &Outline) -> Vec<[f64; 2]> {
    let corners = outline.knots().filter(|knot| !knot.is_smooth);
    corners
        .map(|knot| problem.to_plane(knot.point))
        .map(|z| [z.re, z.im])
        .collect()
}

/// With the boundary's error. An outline that is too large for one descent is taken a section at a time, and
/// the sections' errors count as independent.
fn errors_of_outline(
    answer: &Answer<Outline>,
    is_picture: bool,
    control: &Control,
) -> Result<Option<(f64, StandardErrors)>> {
    let (problem, fit) = (&answer.problem, &answer.fit);
    let (mut squares, mut area_variance, mut corners) = (0.0, 0.0, Vec::new());
    let mut add = |problem: &Problem, fit: &Fit<Outline>, known: Option<&Uncertainty>| match known {
        Some(known) => {
            squares += known.boundary_error.powi(2) * fit.drawing.seen_lengths(problem).sum();
            area_variance += StandardErrors::of_area(problem, fit, known).area.powi(2);
            corners.extend(of_corners(problem, &fit.shape, known));
        }
        None => {
            let unseen = fit
                .shape
                .knots()
                .filter(|knot| knot.is_free && !knot.is_smooth);
            corners.extend(unseen.map(|_| [f64::INFINITY; 2]));
        }
    };
    if fit.shape.knots().all(|knot| knot.is_free) {
        add(problem, fit, answer.uncertainty.as_ref());
    } else {
        let residual = fit.plain_residual(problem);
        let coverage = residual.with_values(fit.drawing.coverage.clone());
        let plain = residual.with_values(
            residual
                .values
                .zip_map(&coverage.values, |misfit, covered| misfit + covered),
        );
        for (section, extent) in fit.shape.sections() {
            control.check()?;
            let places = plain.seeing(extent, 2.0 * plain.edge_spread());
            let (near, coverage) = (plain.part(places.clone()), coverage.part(places));
            let mut part = Fit::new(&near, section, Camera::plain(&near));
            let (coverage, nodes) = (coverage.values.into_owned(), part.drawing.nodes.clone());
            part.drawing = Drawing { coverage, nodes }.into();
            let part = part.against(&near);
            let known = match is_picture {
                true => error_bar::of(&Mended::as_it_is(near.clone(), part.clone())),
                false => Uncertainty::under_white_noise(&near, &part),
            };
            add(&near, &part, known.as_ref());
        }
    }
    let errors = StandardErrors {
        corners: Some(corners),
        area: area_variance.sqrt(),
        ..StandardErrors::default()
    };
    let length = fit.drawing.seen_lengths(problem).sum();
    Ok((squares > 0.0).then(|| ((squares / length).sqrt(), errors)))
}
