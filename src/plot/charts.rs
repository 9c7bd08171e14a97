//! Graphs: kernels, weights, lists and tables.

use super::figure::{Layer, Mark, Pane};
use super::{PlotOptions, Subject};
use crate::control::{Result, bail, ensure, invalid};
use crate::data::Table;
use crate::data::records::DIAGNOSTIC_COLUMNS;
use crate::number::Number;

const CURVE_POINTS: usize = 600;

/// More points than this are drawn as a plain line, thinned to their envelope.
const MOST_MARKERS: usize = 64;

pub struct Series {
    label: Option<String>,
    points: Vec<[f64; 2]>,
}

fn graph([from, to]: [f64; 2], function: impl Fn(f64) -> Result<f64>) -> Result<Vec<[f64; 2]>> {
    (0..=CURVE_POINTS)
        .map(|at| from + (to - from) * at as f64 / CURVE_POINTS as f64)
        .map(|x| Ok([x, function(x)?]))
        .collect()
}

pub fn series(subject: &Subject, label: Option<String>, options: &PlotOptions) -> Result<Series> {
    let (default_label, points) = match subject {
        Subject::Kernel(kernel) => {
            let (table, [start, end]) =
                (kernel.table()?, kernel.support()?.map(|end| end.to_f64()));
            let name = Some(kernel.to_string())
                .filter(|name| name.len() < 30)
                .unwrap_or("kernel".to_owned());
            (
                Some(name),
                graph([start - 0.25, end + 0.25], |x| Ok(table.value(x)))?,
            )
        }
        Subject::Window(window) => (
            Some(format!("g for {}", window.kernel())),
            graph([-window.reach(), window.reach()], |x| window.value(x))?,
        ),
        Subject::Polynomial(polynomial) => {
            let dense = polynomial.in_its_variable().ok_or_else(|| {
                invalid!("a polynomial to draw must be in one indeterminate, or in x and y")
            })?;
            let (dense, half) = (
                dense.map(Number::to_f64),
                options.half_width.as_ref().map_or(2.0, Number::to_f64),
            );
            (
                Some(polynomial.to_string()).filter(|name| name.len() < 40),
                graph([-half, half], |x| Ok(dense.at(&x)))?,
            )
        }
        Subject::Points(points) => (None, points.clone()),
        _ => bail!("this is not drawn as a graph"),
    };
    Ok(Series {
        label: label.or(default_label),
        points,
    })
}

pub fn table(table: &Table, is_logarithmic: bool) -> Result<Pane> {
    let value =
        |row: &[crate::data::Data], at: usize| row[at].as_number().map_or(f64::NAN, Number::to_f64);
    let is_numeric = |at: &usize| table.rows.iter().any(|row| row[*at].as_number().is_some());
    let mut numeric = (0..table.columns.len()).filter(is_numeric);
    let across = numeric
        .next()
        .ok_or_else(|| invalid!("the table has no column of numbers to draw"))?;
    let is_study = table.columns[across] == "snr";
    let is_shown = |at: &usize| {
        !is_study
            || !DIAGNOSTIC_COLUMNS.contains(&table.columns[*at].as_str())
                && table.columns[*at] != "trial"
    };
    let line = |at: usize| {
        let mut points: Vec<[f64; 2]> = table
            .rows
            .iter()
            .map(|row| [value(row, across), value(row, at)])
            .collect();
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        Series {
            label: Some(table.columns[at].clone()),
            points,
        }
    };
    let names = if is_study {
        ["sample SNR (dB)", "PSNR (dB)"]
    } else {
        [&table.columns[across], ""]
    };
    chart(
        numeric.filter(is_shown).map(line).collect(),
        names,
        is_logarithmic,
    )
}

/// The lowest and highest point of each run of points, which is all that a picture can show.
fn thinned(points: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let envelope = |run: &[[f64; 2]]| {
        let by_height = |a: &usize, b: &usize| run[*a][1].total_cmp(&run[*b][1]);
        let ends = [
            (0..run.len()).min_by(by_height),
            (0..run.len()).max_by(by_height),
        ]
        .map(|at| at.unwrap_or(0));
        [run[ends[0].min(ends[1])], run[ends[0].max(ends[1])]]
    };
    if points.len() <= 4 * CURVE_POINTS {
        points.to_vec()
    } else {
        points
            .chunks(points.len() / (2 * CURVE_POINTS))
            .flat_map(envelope)
            .collect()
    }
}

pub fn chart(series: Vec<Series>, axis_names: [&str; 2], is_logarithmic: bool) -> Result<Pane> {
    let mut ranges = [[f64::INFINITY, f64::NEG_INFINITY]; 2];
    let mut layers = Vec::new();
    for (style, Series { label, mut points }) in series.into_iter().enumerate() {
        if is_logarithmic {
            points
                .iter_mut()
                .for_each(|point| point[1] = point[1].abs().log10());
        }
        let is_gap = |point: &[f64; 2]| !point.iter().all(|value| value.abs() < 1e300);
        let paths: Vec<Vec<[f64; 2]>> = points
            .split(is_gap)
            .filter(|path| !path.is_empty())
            .map(thinned)
            .collect();
        for point in paths.iter().flatten() {
            ranges = [0, 1].map(|axis| {
                [
                    ranges[axis][0].min(point[axis]),
                    ranges[axis][1].max(point[axis]),
                ]
            });
        }
        layers.push(Layer {
            mark: Mark::Lines {
                paths,
                // A method at the bound would be hidden under its markers.
                has_markers: points.len() <= MOST_MARKERS && label.as_deref() != Some("cramer_rao"),
            },
            style,
            label,
        });
    }
    ensure!(ranges[0][0].is_finite(), "there is no finite point to draw");
    let ranges = ranges.map(|[low, high]| {
        let margin = if high - low > 1e-12 * high.abs().max(1e-280) {
            0.04 * (high - low)
        } else {
            0.5 * high.abs().max(1.0)
        };
        [low - margin, high + margin]
    });
    Ok(Pane {
        axis_names: axis_names.map(String::from),
        ranges,
        is_logarithmic,
        layers,
        ..Pane::default()
    })
}
