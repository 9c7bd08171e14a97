//! The library's results as records and tables: the fields that scripts and files see.

use super::{Data, Table};
use crate::control::Result;
use crate::experiment::{Row, Study};
use crate::moments::{MomentBasis, Moments, NoiseGain};
use crate::number::Number;
use crate::recover::objects::Object;
use crate::recover::{CramerRao, ModelFit, Reconstruction, ShapeModel, Stage, StandardErrors};
use crate::shape::Shape;
use crate::theorem::Verification;
use crate::weight::Window;

impl From<&Verification> for Data {
    fn from(result: &Verification) -> Self {
        Self::record([
            ("holds", result.holds.into()),
            ("proved", result.proved.into()),
            ("exact", result.exact.into()),
            ("degree", result.degree.into()),
            (
                "rows",
                result
                    .highest_row
                    .map_or_else(|| result.rows.name().to_owned().into(), Self::from),
            ),
            ("size", result.size.to_vec().into()),
            ("rank", (result.size[1] - result.basis.len()).into()),
            ("nullity", result.basis.len().into()),
            ("basis", result.basis.clone().into()),
            ("contains", result.contains.clone().into()),
            ("boundary", result.boundary.clone().into()),
            ("witness", result.witness.clone().into()),
            ("residual", result.residual.clone().into()),
            ("gap", result.gap.clone().into()),
            ("failed_hypotheses", result.failed_hypotheses.clone().into()),
        ])
    }
}

impl From<&MomentBasis> for Data {
    fn from(result: &MomentBasis) -> Self {
        let pairs: Vec<_> = result.basis.iter().map(|pair| pair.to_vec()).collect();
        Self::record([
            ("basis", pairs.into()),
            ("matrix", result.matrix.clone().into()),
        ])
    }
}

impl From<&Reconstruction> for Data {
    fn from(result: &Reconstruction) -> Self {
        let stage = |(stage, shape): (&Stage, Result<Shape>)| {
            vec![
                stage.name.clone().into(),
                stage.sample_snr.into(),
                stage.polynomial.clone().into(),
                shape.ok().into(),
            ]
        };
        let columns = ["name", "sample_snr", "polynomial", "shape"]
            .map(String::from)
            .to_vec();
        let ellipse = result.ellipse;
        Self::record([
            ("polynomial", result.polynomial.clone().into()),
            ("shape", result.shape.clone().into()),
            ("degree", result.degree.into()),
            ("status", result.status.to_string().into()),
            ("sample_snr", result.sample_snr.into()),
            ("noise", result.noise.into()),
            ("boundary_error", result.boundary_error.into()),
            (
                "levels",
                result
                    .levels
                    .map(|levels| vec![levels.outside, levels.inside])
                    .into(),
            ),
            ("blur", result.blur.into()),
            (
                "center",
                ellipse.map(|ellipse| ellipse.center.to_vec()).into(),
            ),
            ("axes", ellipse.map(|ellipse| ellipse.axes.to_vec()).into()),
            ("angle", ellipse.map(|ellipse| ellipse.angle).into()),
            (
                "stages",
                Table {
                    columns,
                    rows: result.stage_shapes().map(stage).collect(),
                }
                .into(),
            ),
            ("ignored", result.ignored.into()),
            ("background", result.background.clone().into()),
            ("errors", result.errors.as_ref().into()),
        ])
    }
}

fn points<T: Into<Data> + Clone>(points: &Option<Vec<[T; 2]>>) -> Data {
    let lists = |all: &Vec<[T; 2]>| Vec::from_iter(all.iter().map(|point| point.to_vec()));
    points.as_ref().map(lists).into()
}

/// It has the fields of the measurements that the shape has.
impl From<&StandardErrors> for Data {
    fn from(errors: &StandardErrors) -> Self {
        let fields = [
            ("center", errors.center.map(Vec::from).into()),
            ("radius", errors.radius.into()),
            ("axes", errors.axes.map(Vec::from).into()),
            ("angle", errors.angle.into()),
            ("vertices", points(&errors.vertices)),
            ("corners", points(&errors.corners)),
            ("area", errors.area.into()),
        ];
        Self::record(
            fields
                .into_iter()
                .filter(|field| !matches!(field.1, Self::Nothing)),
        )
    }
}

impl From<&CramerRao> for Data {
    fn from(bound: &CramerRao) -> Self {
        Self::record([
            ("boundary_error", bound.boundary_error.into()),
            ("errors", (&bound.errors).into()),
            ("psnr", bound.psnr.into()),
        ])
    }
}

impl From<&ModelFit> for Data {
    fn from(result: &ModelFit) -> Self {
        let mut fields = vec![
            ("model", result.model.to_string().into()),
            ("shape", result.shape.clone().into()),
        ];
        fields.extend(match result.model {
            ShapeModel::Circle => vec![
                ("center", result.center.map(Vec::from).into()),
                ("radius", result.radius.into()),
            ],
            ShapeModel::Polygon(_) => vec![("vertices", points(&result.vertices))],
            ShapeModel::Outline => vec![("corners", points(&result.corners))],
        });
        let levels = result
            .levels
            .map(|levels| vec![levels.outside, levels.inside]);
        fields.extend([
            ("area", result.area.clone().into()),
            ("errors", result.errors.as_ref().into()),
            ("status", result.status.to_string().into()),
            ("sample_snr", result.sample_snr.into()),
            ("noise", result.noise.into()),
            ("boundary_error", result.boundary_error.into()),
            ("levels", levels.into()),
            ("blur", result.blur.into()),
            ("ignored", result.ignored.into()),
            ("background", result.background.clone().into()),
        ]);
        Self::record(fields)
    }
}

impl Table {
    /// One row for each object. A model adds a column for its own measurements, and one for their errors.
    pub(crate) fn of_objects(objects: &[Object], model: Option<ShapeModel>) -> Self {
        let added = match model {
            None => vec![],
            Some(ShapeModel::Circle) => vec!["radius", "errors"],
            Some(ShapeModel::Polygon(_)) => vec!["vertices", "errors"],
            Some(ShapeModel::Outline) => vec!["corners", "errors"],
        };
        let row = |object: &Object| {
            let [column, row] = object.pixel;
            let axis = |at: usize| object.ellipse.map(|ellipse| ellipse.axes[at]).into();
            let measured = if model == Some(ShapeModel::Circle) {
                axis(0)
            } else {
                points(&object.corners)
            };
            let mut cells = vec![
                column.into(),
                row.into(),
                object.area.into(),
                axis(0),
                axis(1),
                object.ellipse.map(|ellipse| ellipse.angle).into(),
                object.boundary_error.into(),
                object.status.to_string().into(),
                object.shape.clone().into(),
            ];
            cells.extend(
                [measured, object.errors.as_ref().into()]
                    .into_iter()
                    .take(added.len()),
            );
            cells.push(object.parent.into());
            cells
        };
        let columns = [
            "column",
            "row",
            "area",
            "major",
            "minor",
            "angle",
            "boundary_error",
            "status",
            "shape",
        ];
        Self {
            columns: columns
                .into_iter()
                .chain(added.iter().copied())
                .chain(["parent"])
                .map(String::from)
                .collect(),
            rows: objects.iter().map(row).collect(),
        }
    }
}

impl From<&Window> for Data {
    fn from(window: &Window) -> Self {
        Self::record([
            ("kernel", window.kernel().clone().into()),
            ("order", window.order().into()),
            ("window", window.taps().count().into()),
            (
                "taps",
                window.taps().map(Number::from).collect::<Vec<_>>().into(),
            ),
            ("cost", window.cost().into()),
            ("coefficients", window.coefficients().into()),
            (
                "derivative_coefficients",
                window.derivative_coefficients().into(),
            ),
        ])
    }
}

impl From<&Moments> for Data {
    /// Row i lists the moments of x^i y^j for j = 0, 1, ... as far as they are known.
    fn from(moments: &Moments) -> Self {
        let row = |i: usize| {
            (0..)
                .map_while(|j| moments.known(i, j).cloned())
                .collect::<Vec<_>>()
        };
        (0..=moments.order())
            .map(row)
            .take_while(|row| !row.is_empty())
            .collect::<Vec<_>>()
            .into()
    }
}

/// The columns of a study that follow the PSNR of its methods.
pub const DIAGNOSTIC_COLUMNS: [&str; 6] = [
    "moments_snr",
    "generalized_snr",
    "moments_cond",
    "generalized_cond",
    "moments_worst",
    "generalized_worst",
];

impl Table {
    /// A fit's centre, vertices or corners, one to a row, with their standard errors.
    pub(crate) fn of_measurements(fit: &ModelFit) -> Result<Self> {
        let errors = fit.errors.clone().unwrap_or_default();
        let floats = fit
            .center
            .into_iter()
            .chain(fit.corners.iter().flatten().copied());
        let points = (fit.vertices.iter().flatten().cloned())
            .chain(floats.map(|point| point.map(Number::from)));
        let mut bars = (errors.center.into_iter()).chain(
            [errors.vertices, errors.corners]
                .into_iter()
                .flatten()
                .flatten(),
        );
        let row = |[x, y]: [Number; 2]| {
            let bar = bars.next();
            let mut cells = vec![x.into(), y.into()];
            cells.extend([0, 1].map(|axis| Data::from(bar.map(|bar| bar[axis]))));
            cells.extend(
                fit.radius
                    .into_iter()
                    .flat_map(|radius| [radius.into(), errors.radius.into()]),
            );
            cells
        };
        let columns = ["x", "y", "x_error", "y_error", "radius", "radius_error"].map(String::from);
        Self::new(
            columns[..if fit.radius.is_some() { 6 } else { 4 }].to_vec(),
            points.map(row).collect(),
        )
    }

    pub(crate) fn of_noise_gains(gains: Vec<NoiseGain>) -> Result<Self> {
        let cells = |gain: NoiseGain| {
            vec![
                gain.order.into(),
                gain.plain.into(),
                gain.generalized.into(),
            ]
        };
        let columns = ["order", "plain", "generalized"].map(String::from);
        Self::new(columns.to_vec(), gains.into_iter().map(cells).collect())
    }

    /// The rows of [`stability`](crate::stability), or those of
    /// [`stability_trials`](crate::stability_trials) with their trial numbers.
    ///
    /// # Errors
    /// If the study names a method twice, or the rows are those of another study.
    pub fn of_study(study: &Study, rows: &[Row], with_trials: bool) -> Result<Self> {
        let names = study.methods.iter().map(ToString::to_string).collect();
        Self::of_named_study(study, names, rows, with_trials)
    }

    /// With a name for each PSNR in a row.
    pub(crate) fn of_named_study(
        study: &Study,
        names: Vec<String>,
        rows: &[Row],
        with_trials: bool,
    ) -> Result<Self> {
        // Only a polynomial has annihilation matrices.
        let shown = if study.model.is_none() {
            DIAGNOSTIC_COLUMNS.len()
        } else {
            0
        };
        let mut columns = vec!["snr".to_owned()];
        columns.extend(with_trials.then(|| "trial".to_owned()));
        columns.extend(
            names
                .into_iter()
                .chain(DIAGNOSTIC_COLUMNS.map(String::from).into_iter().take(shown)),
        );
        let cells = |(row, trial): (&Row, u64)| {
            let labels = std::iter::once(row.snr.clone().into())
                .chain(with_trials.then(|| (trial as usize).into()));
            let diagnostics = row
                .moment_snr
                .iter()
                .chain(&row.condition)
                .chain(&row.worst_moment_snr)
                .map(|&value| value.into());
            labels
                .chain(
                    row.psnr
                        .iter()
                        .map(|&psnr| (!psnr.is_nan()).then_some(psnr).into()),
                )
                .chain(diagnostics.take(shown))
                .collect()
        };
        Self::new(
            columns,
            rows.iter()
                .zip(study.trials.clone().cycle())
                .map(cells)
                .collect(),
        )
    }
}
