//! Recovered shapes in words, and how far they can be trusted.

use super::layout::short;
use super::reports::Account;
use crate::algebra::Polynomial;
use crate::geometry::Ellipse;
use crate::number::{Kind, Number};
use crate::recover::{ModelFit, Reconstruction, StandardErrors};
use crate::sampling::{Levels, Samples};
use crate::shape::Region;

/// On a screen, more vertices or corners than this would bury the rest; the record has them all.
const MOST_LISTED: usize = 12;

type Entries = Vec<(&'static str, String)>;

fn brief(value: f64) -> String {
    short(&value.into())
}

/// Rounds to a ten-thousandth of a sample spacing.
fn length(samples: &Samples, value: f64) -> String {
    let decimals = (4.0 - samples.step().to_f64().log10()).max(0.0) as usize;
    let is_zero = value.abs() * 10f64.powi(decimals as i32) < 0.5;
    format!("{:.decimals$}", if is_zero { 0.0 } else { value })
}

fn pair(samples: &Samples, [x, y]: [f64; 2]) -> String {
    format!("[{}, {}]", length(samples, x), length(samples, y))
}

/// For a picture, where a point is in its file.
fn in_file(samples: &Samples, point: [f64; 2]) -> String {
    let pixel = samples.to_pixels(&point.map(Number::from)).ok();
    pixel
        .filter(|_| samples.half_width().is_none())
        .map_or(String::new(), |[column, row]| {
            format!(
                ", at pixel column {:.4}, row {:.4}",
                column.to_f64(),
                row.to_f64()
            )
        })
}

fn of_noise(noise: f64, boundary_error: Option<f64>) -> Entries {
    let mut entries = vec![(
        "noise",
        format!("about {} of the contrast (estimate)", brief(noise)),
    )];
    entries.extend(boundary_error.map(|error| {
        (
            "boundary_error",
            format!("about {} sample spacings RMS (estimate)", brief(error)),
        )
    }));
    entries
}

fn of_camera(
    levels: Option<Levels>,
    background: Option<&Polynomial>,
    ignored: usize,
    blur: Option<f64>,
) -> Entries {
    let mut entries = Vec::from_iter(levels.map(
        |Levels {
             outside, inside, ..
         }| {
            (
                "levels",
                format!(
                    "{} outside, {} inside (fitted)",
                    brief(outside),
                    brief(inside)
                ),
            )
        },
    ));
    if let Some(degree @ 1..) = background.map(Polynomial::degree) {
        entries.push(("background", format!("uneven, of degree {degree} (fitted)")));
    }
    if ignored > 0 {
        entries.push(("ignored", format!("{ignored} of the samples")));
    }
    entries.extend(blur.map(|blur| {
        (
            "blur",
            format!("Gaussian, sigma {} sample spacings (fitted)", brief(blur)),
        )
    }));
    entries
}

/// For a list of points, only the largest error is shown.
fn of_errors(errors: &StandardErrors) -> (&'static str, String) {
    let both = |[x, y]: [f64; 2]| format!("[{}, {}]", brief(x), brief(y));
    let largest = |all: &Option<Vec<[f64; 2]>>| {
        let largest = all.as_ref()?.iter().flatten().copied().reduce(f64::max)?;
        Some(format!("up to {}", brief(largest)))
    };
    let parts = [
        ("center", errors.center.map(both)),
        ("radius", errors.radius.map(brief)),
        ("axes", errors.axes.map(both)),
        ("angle", errors.angle.map(brief)),
        ("vertices", largest(&errors.vertices)),
        ("corners", largest(&errors.corners)),
        ("area", Some(brief(errors.area))),
    ];
    let parts = parts
        .into_iter()
        .filter_map(|(name, text)| Some(format!("{name} {}", text?)));
    (
        "errors",
        format!("{} (estimates)", Vec::from_iter(parts).join(", ")),
    )
}

pub fn reconstruction(result: &Reconstruction, width: Option<usize>) -> Account {
    let stages = result
        .stages
        .iter()
        .map(|stage| format!("{} {} dB", stage.name, brief(stage.sample_snr)));
    let polynomial = match width.filter(|_| result.polynomial.kind() == Kind::Float) {
        Some(_) => format!(
            "about {}",
            result.polynomial.map(|c| c.to_real(3).unwrap_or(c.clone()))
        ),
        None => result.polynomial.to_string(),
    };
    let mut entries = vec![("polynomial", polynomial)];
    if result.shape.framed_polynomial() != Some(&result.polynomial) {
        let cells = "not p <= 0, but the cells of its curve that the samples show";
        entries.push(("shape", cells.to_owned()));
    }
    entries.push(("sample_snr", Vec::from_iter(stages).join(", then ")));
    entries.extend(of_noise(result.noise, result.boundary_error));
    entries.extend(of_camera(
        result.levels,
        result.background.as_ref(),
        result.ignored,
        result.blur,
    ));
    if let Some(Ellipse {
        center,
        axes,
        angle,
    }) = result.ellipse
    {
        let samples = &result.samples;
        entries.push(("center", pair(samples, center) + &in_file(samples, center)));
        entries.push(("axes", pair(samples, axes) + " (semi-axes)"));
        entries.push(("angle", format!("{angle:.2} degrees")));
        entries.extend(result.errors.as_ref().map(of_errors));
    }
    Account {
        headline: format!("degree {}, status {}", result.degree, result.status),
        entries,
    }
}

pub fn model_fit(result: &ModelFit, width: Option<usize>) -> Account {
    let (samples, mut entries) = (&result.samples, Vec::new());
    let listed = |mut points: Vec<String>| {
        let count = points.len();
        if width.is_some() && count > MOST_LISTED {
            points.truncate(MOST_LISTED);
            points.push(format!("and {} more", count - MOST_LISTED));
        }
        if count == 0 {
            "none".to_owned()
        } else {
            points.join(", ")
        }
    };
    let rounded = |number: &Number| match number.kind() {
        Kind::Float => length(samples, number.to_f64()),
        Kind::Exact | Kind::Real => number.to_string(),
    };
    let mut headline = result.model.to_string();
    if let Some((center, radius)) = result.center.zip(result.radius) {
        entries.push(("center", pair(samples, center) + &in_file(samples, center)));
        entries.push(("radius", length(samples, radius)));
    }
    if let Some(vertices) = &result.vertices {
        headline += &format!(" of {} vertices", vertices.len());
        let points = vertices
            .iter()
            .map(|[x, y]| format!("[{}, {}]", rounded(x), rounded(y)));
        entries.push(("vertices", listed(points.collect())));
    }
    if let (Some(corners), Region::Path(path)) = (&result.corners, result.shape.region()) {
        let lines = path.segments().filter(|segment| segment.is_line()).count();
        let counts = [
            (path.contours.len(), "contour"),
            (lines, "line"),
            (path.segments().count() - lines, "curve"),
        ];
        let [contours, lines, curves] = counts
            .map(|(count, what)| format!("{count} {what}{}", if count == 1 { "" } else { "s" }));
        entries.push((
            "shape",
            format!("a path of {contours}, with {lines} and {curves}"),
        ));
        entries.push((
            "corners",
            listed(corners.iter().map(|&point| pair(samples, point)).collect()),
        ));
    }
    entries.push(("area", rounded(&result.area)));
    entries.extend(result.errors.as_ref().map(of_errors));
    entries.push(("sample_snr", format!("{} dB", brief(result.sample_snr))));
    entries.extend(of_noise(result.noise, result.boundary_error));
    entries.extend(of_camera(
        result.levels,
        result.background.as_ref(),
        result.ignored,
        result.blur,
    ));
    Account {
        headline: format!("{headline}, status {}", result.status),
        entries,
    }
}
