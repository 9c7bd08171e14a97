//! Figures as SVG and PNG, through plotters and with a built-in font.
//!
//! Plotters works in whole pixels and hardly smooths, so the figure is drawn several times too
//! large: the SVG then scales it down, and the PNG is averaged down.

use std::path::Path;
use std::sync::Once;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::figure::{Figure, Layer, Mark, PALETTE, Pane};
use crate::control::{Result, invalid};
use crate::io::{extension, write_atomically};

/// Drawing units per point.
const ZOOM: u32 = 6;
const PNG_PIXELS_PER_POINT: u32 = 2;
const PANES_A_ROW: usize = 4;
const FONT: &str = "sans-serif";

/// In points: the room left of, below and above a pane's plotting area, and to its right.
const MARGINS: [u32; 4] = [62, 44, 26, 14];
const LINE_HEIGHT: u32 = 24;

type Drawn<B> = std::result::Result<(), DrawingAreaErrorKind<<B as DrawingBackend>::ErrorType>>;

fn colour(style: usize, strength: f64) -> RGBColor {
    let [red, green, blue] = PALETTE[style % PALETTE.len()]
        .map(|channel| (255.0 - strength * (255.0 - f64::from(channel))) as u8);
    RGBColor(red, green, blue)
}

fn font(points: u32) -> TextStyle<'static> {
    (FONT, points * ZOOM).into_font().into()
}

/// A marker's corners about its centre: a different polygon for each style.
fn marker(style: usize) -> Vec<(i32, i32)> {
    let (corners, turn) = [
        (16, 0.0),
        (4, 0.5),
        (3, 0.0),
        (4, 0.0),
        (3, 0.5),
        (5, 0.0),
        (6, 0.0),
    ][style % PALETTE.len()];
    let radius = f64::from(ZOOM) * if corners < 5 { 5.0 } else { 3.8 };
    let angles =
        (0..corners).map(|at| std::f64::consts::TAU * (f64::from(at) + turn) / f64::from(corners));
    angles
        .map(|angle| {
            (
                (radius * angle.sin()) as i32,
                (-radius * angle.cos()) as i32,
            )
        })
        .collect()
}

/// Sizes in points.
struct Layout<'a> {
    cell: [u32; 2],
    size: [u32; 2],
    top: u32,
    /// Each entry with its position below the panes.
    legend: Vec<(&'a Layer, [u32; 2])>,
}

fn plotting_size(pane: &Pane) -> [u32; 2] {
    let aspect = pane.aspect().clamp(0.05, 20.0);
    let width = if pane.is_scene {
        280.0 / aspect.max(1.0)
    } else {
        450.0
    };
    [width as u32, (width * aspect) as u32]
}

impl<'a> Layout<'a> {
    fn of(figure: &'a Figure) -> Self {
        let [left, bottom, top, right] = MARGINS;
        let largest = |axis: usize| {
            figure
                .panes
                .iter()
                .map(|pane| plotting_size(pane)[axis])
                .fold(200 * (1 - axis as u32), u32::max)
        };
        let cell = [largest(0) + left + right, largest(1) + bottom + top];
        let width = cell[0] * figure.panes.len().min(PANES_A_ROW) as u32;
        let top = if figure.title.is_some() {
            LINE_HEIGHT + 6
        } else {
            0
        };
        let mut cursor = [
            left,
            top + cell[1] * figure.panes.len().div_ceil(PANES_A_ROW) as u32,
        ];
        let mut legend: Vec<(&Layer, [u32; 2])> = Vec::new();
        for layer in figure.panes.iter().flat_map(|pane| &pane.layers) {
            let is_new = |_: &&String| {
                !legend
                    .iter()
                    .any(|(known, _)| known.label == layer.label && known.style == layer.style)
            };
            let Some(label) = layer.label.as_ref().filter(is_new) else {
                continue;
            };
            let length = 44 + 7 * label.chars().count() as u32;
            if cursor[0] > left && cursor[0] + length > width {
                cursor = [left, cursor[1] + LINE_HEIGHT];
            }
            legend.push((layer, cursor));
            cursor[0] += length;
        }
        Self {
            cell,
            size: [
                width,
                cursor[1] + if legend.is_empty() { 0 } else { LINE_HEIGHT },
            ],
            top,
            legend,
        }
    }
}

fn draw_pane<B: DrawingBackend>(area: &DrawingArea<B, Shift>, pane: &Pane) -> Drawn<B> {
    let ([left, bottom, top, _], [width, height]) = (
        MARGINS.map(|points| points * ZOOM),
        plotting_size(pane).map(|points| points * ZOOM),
    );
    let centred = font(15).pos(Pos::new(HPos::Center, VPos::Center));
    area.draw_text(
        &pane.title,
        &centred,
        ((left + width / 2) as i32, top as i32 / 2),
    )?;
    // The padding keeps the name of the y axis off the edge.
    let left = left - 6 * ZOOM;
    let area = area
        .clone()
        .shrink((6 * ZOOM, top), (left + width, height + bottom));
    let [x, y] = pane.ranges;
    let mut chart = ChartBuilder::on(&area)
        .y_label_area_size(left)
        .x_label_area_size(bottom)
        .build_cartesian_2d(x[0]..x[1], y[0]..y[1])?;
    let grid = if pane.is_scene {
        TRANSPARENT
    } else {
        RGBColor(225, 225, 225).to_rgba()
    };
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(grid.stroke_width(ZOOM * 2 / 3))
        .axis_style(BLACK.stroke_width(ZOOM * 2 / 3))
        .set_all_tick_mark_size(4 * ZOOM)
        .x_labels(if pane.is_scene { 7 } else { 9 })
        .y_labels(8)
        .x_label_formatter(&|value| pane.tick(0, *value))
        .y_label_formatter(&|value| pane.tick(1, *value))
        .label_style(font(13))
        .x_desc(&pane.axis_names[0])
        .y_desc(&pane.axis_names[1])
        .axis_desc_style(font(14))
        .draw()?;
    let plot = chart.plotting_area();
    for Layer { mark, style, .. } in &pane.layers {
        match mark {
            Mark::Fill { bands, is_solid } => {
                for band in bands {
                    let along =
                        |side: usize| band.iter().map(move |column| (column[0], column[side]));
                    let (points, tint): (Vec<_>, _) = (
                        along(1).chain(along(2).rev()).collect(),
                        colour(*style, if *is_solid { 1.0 } else { 0.22 }),
                    );
                    plot.draw(&Polygon::new(points.clone(), tint.filled()))?;
                    // The hairline hides the seam between neighbouring bands.
                    plot.draw(&PathElement::new(
                        [points.as_slice(), &points[..1]].concat(),
                        tint.stroke_width(ZOOM / 2),
                    ))?;
                }
            }
            Mark::Lines { paths, has_markers } => {
                for path in paths {
                    let points: Vec<(f64, f64)> = spaced(path, |point| plot.map_coordinate(&point));
                    plot.draw(&PathElement::new(
                        points,
                        colour(*style, 1.0)
                            .stroke_width(ZOOM * if pane.is_scene { 4 } else { 5 } / 3),
                    ))?;
                    for point in path.iter().filter(|_| *has_markers) {
                        plot.draw(
                            &(EmptyElement::at((point[0], point[1]))
                                + Polygon::new(marker(*style), colour(*style, 1.0).filled())),
                        )?;
                    }
                }
            }
            Mark::Shades { values, extent } => {
                let edge = |axis: usize, at: f64, count: usize| {
                    extent[axis][0]
                        + (extent[axis][1] - extent[axis][0]) * (at / count as f64).min(1.0)
                };
                for (row, line) in values
                    .map(|value| (255.0 * (1.0 - value)).round() as u8)
                    .iter_rows()
                    .enumerate()
                {
                    let mut column = 0.0;
                    for run in line.chunk_by(|a, b| a == b) {
                        // Each cell runs under the next ones, so that no seam shows between them.
                        let corner = |across: f64, up: f64| {
                            (
                                edge(0, column + across, values.columns()),
                                edge(1, row as f64 + up, values.rows()),
                            )
                        };
                        plot.draw(&Rectangle::new(
                            [corner(0.0, 1.5), corner(run.len() as f64 + 0.5, 0.0)],
                            RGBColor(run[0], run[0], run[0]).filled(),
                        ))?;
                        column += run.len() as f64;
                    }
                }
            }
        }
    }
    plot.draw(&Rectangle::new(
        [(x[0], y[1]), (x[1], y[0])],
        BLACK.stroke_width(ZOOM * 2 / 3),
    ))
}

/// The path without points that crowd the one before: whole pixels would make those jagged.
fn spaced(path: &[[f64; 2]], place: impl Fn((f64, f64)) -> (i32, i32)) -> Vec<(f64, f64)> {
    let mut points: Vec<(f64, f64)> = path.iter().map(|point| (point[0], point[1])).collect();
    points.dedup_by(|next, kept| {
        let (a, b) = (place(*next), place(*kept));
        (a.0 - b.0).abs().max((a.1 - b.1).abs()) < 2 * ZOOM as i32
    });
    let last = path[path.len() - 1];
    if points.len() > 1 {
        points.pop();
    }
    points.push((last[0], last[1]));
    points
}

fn draw<B: DrawingBackend>(backend: B, figure: &Figure, layout: &Layout) -> Result<()> {
    static FONT_READY: Once = Once::new();
    FONT_READY.call_once(|| {
        drop(plotters::style::register_font(
            FONT,
            FontStyle::Normal,
            dejavu::sans::regular(),
        ))
    });
    let root = backend.into_drawing_area();
    let at = |x: u32, y: u32| ((x * ZOOM) as i32, (y * ZOOM) as i32);
    let everything = || -> Drawn<B> {
        root.fill(&WHITE)?;
        if let Some(title) = &figure.title {
            root.draw_text(
                title,
                &font(17).pos(Pos::new(HPos::Center, VPos::Center)),
                at(layout.size[0] / 2, layout.top / 2 + 3),
            )?;
        }
        for (index, pane) in figure.panes.iter().enumerate() {
            let corner = at(
                (index % PANES_A_ROW) as u32 * layout.cell[0],
                layout.top + (index / PANES_A_ROW) as u32 * layout.cell[1],
            );
            draw_pane(
                &root
                    .clone()
                    .shrink(corner, at(layout.cell[0], layout.cell[1])),
                pane,
            )?;
        }
        for (Layer { mark, style, label }, [x, y]) in &layout.legend {
            if let Mark::Fill { is_solid, .. } = mark {
                root.draw(&Rectangle::new(
                    [at(*x, y + 4), at(x + 22, y + 16)],
                    colour(*style, if *is_solid { 1.0 } else { 0.22 }).filled(),
                ))?;
            } else {
                root.draw(&PathElement::new(
                    [at(*x, y + 10), at(x + 22, y + 10)],
                    colour(*style, 1.0).stroke_width(ZOOM * 5 / 3),
                ))?;
            }
            if matches!(
                mark,
                Mark::Lines {
                    has_markers: true,
                    ..
                }
            ) {
                root.draw(
                    &(EmptyElement::at(at(x + 11, y + 10))
                        + Polygon::new(marker(*style), colour(*style, 1.0).filled())),
                )?;
            }
            root.draw_text(
                label.as_deref().unwrap_or_default(),
                &font(14).pos(Pos::new(HPos::Left, VPos::Center)),
                at(x + 27, y + 10),
            )?;
        }
        root.present()
    };
    everything().map_err(|error| invalid!("the figure could not be drawn: {error}"))
}

impl Figure {
    /// The figure as an SVG document.
    ///
    /// # Errors
    /// If the drawing library fails.
    pub fn to_svg(&self) -> Result<String> {
        svg(self)
    }

    /// Writes the figure atomically, as `.svg` or `.png`.
    ///
    /// # Errors
    /// [`Error::File`](crate::Error::File) for any other extension, or if the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let bytes = match extension(path).as_str() {
            "svg" => svg(self).map(String::into_bytes),
            "png" => png(self),
            _ => Err(invalid!("a plot's file must end in .svg or .png")),
        };
        write_atomically(path, &bytes.map_err(|error| error.in_file(path))?)
    }
}

fn svg(figure: &Figure) -> Result<String> {
    let (layout, mut text) = (Layout::of(figure), String::new());
    let [width, height] = layout.size;
    draw(
        SVGBackend::with_string(&mut text, (width * ZOOM, height * ZOOM)),
        figure,
        &layout,
    )?;
    let size = |scale: u32| format!("width=\"{}\" height=\"{}\"", width * scale, height * scale);
    Ok(text.replacen(&size(ZOOM), &size(1), 1))
}

fn png(figure: &Figure) -> Result<Vec<u8>> {
    let layout = Layout::of(figure);
    let [width, height] = layout.size;
    let mut large = image::RgbImage::new(width * ZOOM, height * ZOOM);
    draw(
        BitMapBackend::with_buffer(&mut large, (width * ZOOM, height * ZOOM)),
        figure,
        &layout,
    )?;
    let picture = image::imageops::thumbnail(
        &large,
        width * PNG_PIXELS_PER_POINT,
        height * PNG_PIXELS_PER_POINT,
    );
    let mut bytes = std::io::Cursor::new(Vec::new());
    picture
        .write_to(&mut bytes, image::ImageFormat::Png)
        .map_err(|error| invalid!("{error}"))?;
    Ok(bytes.into_inner())
}

impl Figure {
    /// For a notebook, which would crop a wide figure. Without a size of its own, it is fitted to the cell.
    pub(crate) fn to_fitted_svg(&self) -> Option<String> {
        const WIDEST_PIXELS: u32 = 800;

        let svg = self.to_svg().ok()?;
        let width = svg
            .split('"')
            .nth(1)
            .and_then(|text| text.parse::<u32>().ok());
        Some(match svg.split_once(" viewBox") {
            Some((_, rest)) if width > Some(WIDEST_PIXELS) => format!("<svg viewBox{rest}"),
            _ => svg,
        })
    }
}
