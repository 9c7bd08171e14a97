//! Pictures of the plane: shapes, their differences, samples and reconstructions.

use super::figure::{Band, Layer, Mark, Pane};
use crate::algebra::{Grid, Polynomial, SurdBivariate};
use crate::control::{Control, Error, Result};
use crate::data::{Data, Table};
use crate::geometry::psnr_of_slicers;
use crate::geometry::slicer::{Slicer, View, combine};
use crate::number::{Number, Ring};
use crate::sampling::Samples;
use crate::shape::Shape;

pub type Labelled<'a> = (&'a Shape, Option<String>);

/// The view of a shape that has no plane and no bounds.
const DEFAULT_HALF_WIDTH: i64 = 4;

/// A longer equation would not fit a legend.
const LONGEST_LABEL: usize = 40;

/// A square round those of the shapes that are bounded.
pub fn view_round(shapes: &[Labelled], control: &Control) -> Result<View> {
    let mut boxes = Vec::new();
    for (shape, _) in shapes {
        match shape.bounding_box(control) {
            Err(Error::Invalid(_)) => {}
            found => boxes.extend(found?),
        }
    }
    let hull = boxes
        .into_iter()
        .reduce(|a, b| [0, 1].map(|axis| [a[axis][0].min(b[axis][0]), a[axis][1].max(b[axis][1])]));
    let Some([x, y]) = hull else {
        return Ok(View::centred(&DEFAULT_HALF_WIDTH.into()));
    };
    let (centre, half) = (
        [0.5 * (x[0] + x[1]), 0.5 * (y[0] + y[1])],
        0.56 * (x[1] - x[0]).max(y[1] - y[0]),
    );
    crate::control::ensure!(
        half < 1e100 && half > 1e-100f64.max(1e-12 * centre[0].hypot(centre[1])),
        "the shape is too large, or too small for its position, to draw"
    );
    let exact = |value: f64| Number::from(value).float_made_exact();
    Ok(View {
        centre: centre.map(exact),
        half_width: exact(half),
    })
}

/// A set given by its slices, as bands and an outline in the plane's coordinates.
struct Traced {
    bands: Vec<Band>,
    outline: Vec<Vec<[f64; 2]>>,
}

/// Slices for each half of the view: about a pixel apart, and fewer for each of a picture's many objects.
const COLUMNS: f64 = 300.0;
const COLUMNS_OF_AN_OBJECT: f64 = 14.0;

fn trace(
    slice: &dyn Fn(f64) -> Vec<f64>,
    slicers: &[&Slicer],
    view: &View,
    control: &Control,
) -> Result<Traced> {
    trace_at(COLUMNS, slice, slicers, view, control)
}

fn trace_at(
    columns: f64,
    slice: &dyn Fn(f64) -> Vec<f64>,
    slicers: &[&Slicer],
    view: &View,
    control: &Control,
) -> Result<Traced> {
    let ([x0, y0], half) = (
        view.centre.each_ref().map(Number::to_f64),
        view.half_width.to_f64(),
    );
    let (mut bands, mut sides) = (Vec::new(), Vec::new());
    let (mut open, mut previous): (Vec<Band>, Vec<f64>) = (Vec::new(), Vec::new());
    for strip in Slicer::strips(slicers)
        .windows(2)
        .filter(|strip| strip[1] - strip[0] > 1e-7)
    {
        control.check()?;
        let count = (columns * (strip[1] - strip[0])).ceil().max(8.0);
        for at in 0..=count as usize {
            // Crowded toward the ends, where the curve turns vertical, and just clear of them.
            let x = strip[0]
                + (strip[1] - strip[0])
                    * (0.5 - 0.499_999 * (std::f64::consts::PI * at as f64 / count).cos());
            let ends = slice(x);
            if ends.len() != previous.len()
                || ends
                    .iter()
                    .zip(&previous)
                    .any(|(new, old)| (new - old).abs() > 0.2)
            {
                // A jump is a side that is vertical, or too steep for the slices to follow.
                if at > 0 || strip[0] > -1.0 {
                    let changed = combine(&ends, &previous, |new, old| new != old);
                    sides.extend(changed.chunks(2).map(|side| {
                        side.iter()
                            .map(|y| [x0 + half * x, y0 + half * y])
                            .collect()
                    }));
                }
                bands.append(&mut open);
                open.resize(ends.len() / 2, Vec::new());
            }
            open.iter_mut()
                .zip(ends.chunks(2))
                .for_each(|(band, ends)| {
                    band.push([x0 + half * x, y0 + half * ends[0], y0 + half * ends[1]])
                });
            previous = ends;
        }
    }
    bands.append(&mut open);
    for (band, side) in bands.iter().flat_map(|band| [(band, 1), (band, 2)]) {
        let points: Vec<[f64; 2]> = band
            .iter()
            .map(|column| [column[0], column[side]])
            .collect();
        let is_frame = |point: &[f64; 2]| (point[1] - y0).abs() >= half * (1.0 - 1e-9);
        sides.extend(
            points
                .split(is_frame)
                .filter(|path| path.len() > 1)
                .map(<[_]>::to_vec),
        );
    }
    Ok(Traced {
        bands,
        outline: sides,
    })
}

fn scene(view: &View, layers: Vec<Layer>) -> Pane {
    let half = view.half_width.to_f64();
    let ranges = view
        .centre
        .each_ref()
        .map(|centre| [centre.to_f64() - half, centre.to_f64() + half]);
    Pane {
        axis_names: ["x", "y"].map(String::from),
        ranges,
        is_scene: true,
        layers,
        ..Pane::default()
    }
}

fn outline(traced: Traced, style: usize, label: Option<String>) -> Layer {
    Layer {
        mark: Mark::Lines {
            paths: traced.outline,
            has_markers: false,
        },
        style,
        label,
    }
}

pub fn shapes(shapes: &[Labelled], view: &View, is_plane: bool, control: &Control) -> Result<Pane> {
    let slicers: Vec<Slicer> = shapes
        .iter()
        .map(|(shape, _)| Slicer::new(shape, view, control))
        .collect::<Result<_>>()?;
    let fill = |traced: &Traced, is_solid, style, label: Option<&str>| Layer {
        mark: Mark::Fill {
            bands: traced.bands.clone(),
            is_solid,
        },
        style,
        label: label.map(String::from),
    };
    let (mut layers, mut title) = (Vec::new(), String::new());
    if let [first, second] = slicers.as_slice() {
        let of_both = |rule: fn(bool, bool) -> bool| {
            trace(
                &|x| combine(&first.slice(x), &second.slice(x), rule),
                &[first, second],
                view,
                control,
            )
        };
        layers.push(fill(&of_both(|a, b| a && b)?, false, 0, Some("in both")));
        layers.push(fill(&of_both(|a, b| a != b)?, true, 4, Some("difference")));
        // A PSNR is relative to a plane, and a view that was merely fitted to the shapes is not one.
        if is_plane {
            title = format!("PSNR {:.1} dB", psnr_of_slicers(first, second, control)?);
        }
    }
    for (style, (slicer, (_, label))) in slicers.iter().zip(shapes).enumerate() {
        let traced = trace(&|x| slicer.slice(x), &[slicer], view, control)?;
        if shapes.len() == 1 {
            layers.push(fill(&traced, false, style, None));
        }
        layers.push(outline(
            traced,
            style,
            label
                .clone()
                .or((shapes.len() > 1).then(|| format!("shape {}", style + 1))),
        ));
    }
    Ok(Pane {
        title,
        ..scene(view, layers)
    })
}

/// The curves on which polynomials in x and y vanish, each with its label.
pub fn curves(
    curves: &[(&Polynomial, Option<String>)],
    half_width: Option<&Number>,
    control: &Control,
) -> Result<Pane> {
    let mut sides = Vec::new();
    for (polynomial, _) in curves {
        let simple = without_repeats(polynomial, control)?;
        sides.push([
            Shape::inequality(simple.times_int(-1))?,
            Shape::inequality(simple)?,
        ]);
    }
    let both: Vec<Labelled> = sides.iter().flatten().map(|side| (side, None)).collect();
    let view = half_width.map_or_else(
        || view_round(&both, control),
        |half_width| Ok(View::centred(half_width)),
    )?;

    let mut layers = Vec::new();
    for (style, ([_, side], (polynomial, label))) in sides.iter().zip(curves).enumerate() {
        let slicer = Slicer::new(side, &view, control)?;
        let equation = Some(format!("{polynomial} = 0")).filter(|text| text.len() <= LONGEST_LABEL);
        let name = (curves.len() > 1).then(|| equation.unwrap_or(format!("curve {}", style + 1)));
        layers.push(outline(
            trace(&|x| slicer.slice(x), &[&slicer], &view, control)?,
            style,
            label.clone().or(name),
        ));
    }
    Ok(scene(&view, layers))
}

/// A curve is traced where the sign changes, which it does not across a squared factor.
fn without_repeats(polynomial: &Polynomial, control: &Control) -> Result<Polynomial> {
    Shape::inequality(polynomial.clone())?;
    let factors = SurdBivariate::from_polynomial(polynomial).factors(control)?;
    let distinct = factors.iter().map(|(factor, _)| factor.to_polynomial());
    Ok(distinct.fold(Polynomial::from_int(1), |product, factor| {
        product.times(&factor)
    }))
}

/// Both coordinates of the point that the middle sample shows.
fn middle_of_grid(samples: &Samples) -> f64 {
    samples.kernel().mean() * samples.step().to_f64()
}

/// The smallest square that holds the grid.
fn view_of_grid(samples: &Samples) -> View {
    let side = samples.size()[0].max(samples.size()[1]);
    View {
        centre: [0, 1].map(|_| Number::from(middle_of_grid(samples)).float_made_exact()),
        ..View::centred(&(samples.step() * &Number::fraction(side as i64, 2)))
    }
}

fn extent(samples: &Samples) -> [[f64; 2]; 2] {
    let [rows, columns] = samples.size();
    [columns, rows].map(|count| {
        [-0.5, 0.5]
            .map(|end| end * count as f64 * samples.step().to_f64() + middle_of_grid(samples))
    })
}

/// Samples in grey, with shapes outlined over them. A photograph keeps its own light and dark.
pub fn samples(
    samples: &Samples,
    title: Option<String>,
    over: &[Labelled],
    control: &Control,
) -> Result<Pane> {
    const MOST_CELLS: usize = 200;
    crate::control::ensure!(
        (1e-100..1e100).contains(&samples.step().to_f64()),
        "to be drawn, samples need a step between 1e-100 and 1e100"
    );
    let (mut values, [rows, columns]) = (samples.floats(), samples.size());
    // A sample that is left out is drawn halfway between the levels.
    for (at, _) in samples
        .gaps()
        .into_iter()
        .flat_map(|gaps| gaps.entries().iter().enumerate())
        .filter(|gap| *gap.1)
    {
        values.to_mut().entries_mut()[at] = 0.5;
    }
    let cells = |count: usize| count.div_ceil(rows.max(columns).div_ceil(MOST_CELLS));
    let part = |at: usize, count: usize| at * count / cells(count)..(at + 1) * count / cells(count);
    let means = Grid::from_fn(cells(rows), cells(columns), |row, column| {
        let sum: f64 = part(row, rows)
            .map(|row| values.row(row)[part(column, columns)].iter().sum::<f64>())
            .sum();
        sum / (part(row, rows).len() * part(column, columns).len()) as f64
    });
    let (low, high) = means
        .entries()
        .iter()
        .fold((0.0, 1.0), |(low, high), value| {
            (value.min(low), value.max(high))
        });
    let is_light_inside = samples
        .levels()
        .is_some_and(|levels| levels.inside > levels.outside);
    let shades = means.map(|value| {
        (if is_light_inside {
            high - value
        } else {
            value - low
        }) / (high - low)
    });
    let mut layers = vec![Layer {
        mark: Mark::Shades {
            values: shades,
            extent: extent(samples),
        },
        style: 0,
        label: None,
    }];
    let view = view_of_grid(samples);
    for (at, (shape, label)) in over.iter().enumerate() {
        let slicer = Slicer::new(shape, &view, control)?;
        layers.push(outline(
            trace(&|x| slicer.slice(x), &[&slicer], &view, control)?,
            at + 1,
            label.clone(),
        ));
    }
    Ok(Pane {
        title: title.unwrap_or(format!("samples, {rows} x {columns}")),
        ranges: extent(samples),
        ..scene(&view, layers)
    })
}

/// The outlines of a table's shapes. Those whose status is "ok" have one style, and the rest another.
pub fn objects(table: &Table, control: &Control) -> Result<Vec<Layer>> {
    let [shape, status] =
        ["shape", "status"].map(|name| table.columns.iter().position(|column| column == name));
    let mut groups = ["ok", "not ok"].map(|name| (name, 0, Vec::new()));
    let task = control.task("drawing", table.rows.len());
    for row in &table.rows {
        task.advance()?;
        let Some(Data::Shape(shape)) = shape.map(|at| &row[at]) else {
            continue;
        };
        let view = view_round(&[(shape, None)], control)?;
        let slicer = Slicer::new(shape, &view, control)?;
        let is_doubtful = status.is_some_and(|at| row[at] != Data::Text("ok".into()));
        let (_, count, paths) = &mut groups[usize::from(is_doubtful)];
        paths.extend(
            trace_at(
                COLUMNS_OF_AN_OBJECT,
                &|x| slicer.slice(x),
                &[&slicer],
                &view,
                control,
            )?
            .outline,
        );
        *count += 1;
    }
    let layer = |((name, count, paths), style)| Layer {
        mark: Mark::Lines {
            paths,
            has_markers: false,
        },
        style,
        label: status.map(|_| format!("{count} {name}")),
    };
    Ok(groups
        .into_iter()
        .zip([2, 1])
        .filter(|(group, _)| group.1 > 0)
        .map(layer)
        .collect())
}

/// The samples, then each stage: against the true shape if there is one, and else over the samples.
pub fn reconstruction(
    grid: &Samples,
    stages: &[(String, f64, Shape)],
    truth: Option<&Shape>,
    control: &Control,
) -> Result<Vec<Pane>> {
    let mut panes = vec![samples(grid, None, &[], control)?];
    for (name, sample_snr, shape) in stages {
        panes.push(match truth {
            None => samples(
                grid,
                Some(format!("{name}: fit {sample_snr:.1} dB")),
                &[(shape, None)],
                control,
            )?,
            Some(truth) => {
                let view = grid.half_width().map_or(view_of_grid(grid), View::centred);
                let pane = shapes(
                    &[
                        (truth, Some("true".into())),
                        (shape, Some("recovered".into())),
                    ],
                    &view,
                    true,
                    control,
                )?;
                Pane {
                    title: format!("{name}: {}", pane.title),
                    ..pane
                }
            }
        });
    }
    Ok(panes)
}
