//! Figures as text. A character holds 2 x 4 braille dots, which are close to square on screen.

use unicode_width::UnicodeWidthStr;

use super::figure::{Figure, Layer, Mark, Pane};
use crate::algebra::Grid;

const MARKERS: [char; 7] = ['o', 'x', '+', '*', '#', '@', '%'];
const SHADES: [char; 5] = [' ', '░', '▒', '▓', '█'];

/// The nearest of a terminal's own colours to each of the palette's.
const COLOURS: [u8; 7] = [94, 91, 32, 35, 33, 36, 39];

/// The bit of the dot in each row and column of a braille character.
const DOTS: [[u8; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];

#[derive(Clone, Copy, Default)]
struct Character {
    dots: u8,
    shade: usize,
    marker: Option<char>,
    style: Option<usize>,
}

struct Canvas<'a> {
    pane: &'a Pane,
    /// The top row first.
    characters: Grid<Character>,
}

fn painted(text: impl std::fmt::Display, style: Option<usize>, with_colour: bool) -> String {
    style
        .filter(|_| with_colour)
        .map_or(text.to_string(), |style| {
            format!("\x1b[{}m{text}\x1b[0m", COLOURS[style % COLOURS.len()])
        })
}

impl Canvas<'_> {
    fn dot_counts(&self) -> [f64; 2] {
        [
            2.0 * self.characters.columns() as f64,
            4.0 * self.characters.rows() as f64,
        ]
    }

    /// From the plane to dots, counted from the top left.
    fn place(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let ([across, up], [width, height]) = (self.pane.ranges, self.dot_counts());
        [
            (x - across[0]) / (across[1] - across[0]) * width,
            (up[1] - y) / (up[1] - up[0]) * height,
        ]
    }

    fn set(&mut self, [x, y]: [f64; 2], style: usize, marker: Option<char>) {
        let [width, height] = self.dot_counts();
        if (0.0..width).contains(&x) && (0.0..height).contains(&y) {
            let character = &mut self.characters[(y as usize / 4, x as usize / 2)];
            character.dots |= DOTS[y as usize % 4][x as usize % 2];
            character.marker = marker.or(character.marker);
            character.style = Some(style);
        }
    }

    fn add(&mut self, Layer { mark, style, label }: &Layer) {
        match mark {
            Mark::Lines { paths, has_markers } => {
                for pair in paths.iter().flat_map(|path| path.windows(2)) {
                    let (from, to) = (self.place(pair[0]), self.place(pair[1]));
                    let steps = (to[0] - from[0])
                        .abs()
                        .max((to[1] - from[1]).abs())
                        .ceil()
                        .clamp(1.0, 2000.0);
                    for share in (0..=steps as usize).map(|step| step as f64 / steps) {
                        self.set(
                            [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis])),
                            *style,
                            None,
                        );
                    }
                }
                // Without colour, only markers tell the graphs apart.
                let is_marked = *has_markers
                    || !self.pane.is_scene && label.is_some() && self.pane.layers.len() > 1;
                for path in paths.iter().filter(|_| is_marked) {
                    let stride = if *has_markers { 1 } else { path.len() / 7 + 1 };
                    for point in path
                        .iter()
                        .skip(if *has_markers {
                            0
                        } else {
                            stride * (style + 1) / 8
                        })
                        .step_by(stride)
                    {
                        self.set(
                            self.place(*point),
                            *style,
                            Some(MARKERS[style % MARKERS.len()]),
                        );
                    }
                }
            }
            Mark::Fill { bands, is_solid } => {
                for pair in bands.iter().flat_map(|band| band.windows(2)) {
                    let ([left, bottom], [right, top]) = (
                        self.place([pair[0][0], pair[0][1]]),
                        self.place([pair[1][0], pair[0][2]]),
                    );
                    for x in (left - 0.5).ceil() as usize..(right - 0.5).ceil() as usize {
                        let rows = (top - 0.5).ceil() as usize..(bottom - 0.5).ceil() as usize;
                        for y in rows.filter(|y| *is_solid || y % 2 == 0 && (x + y) % 4 == 0) {
                            self.set([x as f64, y as f64], *style, None);
                        }
                    }
                }
            }
            Mark::Shades { values, .. } => {
                let (rows, columns) = (self.characters.rows(), self.characters.columns());
                for (row, column) in
                    (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column)))
                {
                    let source = (
                        values.rows() - 1 - (2 * row + 1) * values.rows() / (2 * rows),
                        (2 * column + 1) * values.columns() / (2 * columns),
                    );
                    self.characters[(row, column)].shade =
                        ((values[source] * SHADES.len() as f64) as usize).min(SHADES.len() - 1);
                }
            }
        }
    }
}

fn padded(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}

fn margin(pane: &Pane) -> usize {
    pane.ranges[1]
        .iter()
        .map(|&end| pane.tick(1, end).len())
        .fold(0, usize::max)
        + 1
}

/// Every line is `margin(pane) + columns + 2` wide.
fn draw_pane(pane: &Pane, columns: usize, with_colour: bool) -> Vec<String> {
    let rows = ((columns as f64 * if pane.is_scene { pane.aspect() } else { 0.45 } / 2.0).round()
        as usize)
        .max(2);
    let mut canvas = Canvas {
        pane,
        characters: Grid::filled(rows, columns, Character::default()),
    };
    pane.layers.iter().for_each(|layer| canvas.add(layer));
    let margin = margin(pane);
    let heading = if pane.is_scene || !pane.title.is_empty() {
        &pane.title
    } else {
        &pane.axis_names[1]
    };
    let line = |indent: usize, text: &str| {
        let room = margin + columns + 2 - indent;
        format!(
            "{}{}",
            " ".repeat(indent),
            padded(&text.chars().take(room).collect::<String>(), room)
        )
    };
    let mut lines = vec![
        line(
            if heading.width() > columns {
                0
            } else {
                margin + 1
            },
            heading,
        ),
        line(margin, &format!("┌{}┐", "─".repeat(columns))),
    ];
    for (row, characters) in canvas.characters.iter_rows().enumerate() {
        let end = [(0, 1), (rows - 1, 0)]
            .iter()
            .find(|end| end.0 == row)
            .map(|end| pane.ranges[1][end.1]);
        let glyph = |character: &Character| match (character.marker, character.dots) {
            (Some(marker), _) => marker,
            (None, 0) => SHADES[character.shade],
            (None, dots) => char::from_u32(0x2800 + u32::from(dots)).unwrap_or(' '),
        };
        let run = |run: &[Character]| {
            painted(
                run.iter().map(glyph).collect::<String>(),
                run[0].style,
                with_colour,
            )
        };
        let body: String = characters
            .chunk_by(|a, b| a.style == b.style)
            .map(run)
            .collect();
        lines.push(format!(
            "{:>1$} │{body}│",
            end.map_or(String::new(), |value| pane.tick(1, value)),
            margin - 1
        ));
    }
    lines.push(line(margin, &format!("└{}┘", "─".repeat(columns))));
    let [left, right] = pane.ranges[0].map(|end| pane.tick(0, end));
    let name = if pane.is_scene {
        ""
    } else {
        &pane.axis_names[0]
    };
    lines.push(line(
        margin,
        &format!(
            "{left}{name:^0$}{right}",
            (columns + 2).saturating_sub(left.len() + right.len())
        ),
    ));
    lines
}

fn legend(panes: &[Pane], width: usize, with_colour: bool) -> Vec<String> {
    let mut entries: Vec<(String, usize)> = Vec::new();
    for (pane, layer) in panes
        .iter()
        .flat_map(|pane| pane.layers.iter().map(move |layer| (pane, layer)))
    {
        let symbol = match layer.mark {
            Mark::Fill { is_solid, .. } => {
                if is_solid {
                    '⣿'
                } else {
                    '⠡'
                }
            }
            _ if pane.is_scene || pane.layers.len() == 1 => '⠒',
            _ => MARKERS[layer.style % MARKERS.len()],
        };
        // Outlines look alike without colour, so naming them would not help.
        let Some(label) = layer
            .label
            .as_ref()
            .filter(|_| with_colour || symbol != '⠒' || !pane.is_scene)
        else {
            continue;
        };
        let entry = (
            format!(
                "{} {label}",
                painted(symbol, Some(layer.style), with_colour)
            ),
            label.width() + 5,
        );
        if !entries.contains(&entry) {
            entries.push(entry);
        }
    }
    let (mut lines, mut used) = (Vec::<String>::new(), usize::MAX);
    for (entry, length) in entries {
        if used.saturating_add(length) > width {
            lines.push(String::new());
            used = 0;
        }
        lines
            .last_mut()
            .into_iter()
            .for_each(|line| *line += &format!("   {entry}"));
        used += length;
    }
    lines
}

impl Figure {
    /// The figure in braille and shaded blocks, at most `columns` wide. It reads without colour.
    pub fn to_text(&self, columns: usize, with_colour: bool) -> String {
        draw(self, columns, with_colour)
    }
}

fn draw(figure: &Figure, width: usize, with_colour: bool) -> String {
    const NARROWEST: usize = 16;
    let frame = figure.panes.iter().map(margin).fold(0, usize::max) + 3;
    let across = (width / (NARROWEST + 6 + frame)).clamp(1, figure.panes.len());
    let across = figure
        .panes
        .len()
        .div_ceil(figure.panes.len().div_ceil(across));
    let mut lines: Vec<String> = figure.title.iter().cloned().collect();
    for group in figure.panes.chunks(across) {
        let draw = |pane: &Pane| {
            let widest = if pane.is_scene {
                (40.0 / pane.aspect()).clamp(4.0, 64.0) as usize
            } else {
                64
            };
            let columns = (width / across)
                .saturating_sub(frame)
                .max(NARROWEST)
                .min(widest);
            (
                draw_pane(pane, columns, with_colour),
                margin(pane) + columns + 2,
            )
        };
        let drawn: Vec<_> = group.iter().map(draw).collect();
        for row in 0..drawn.iter().map(|pane| pane.0.len()).fold(0, usize::max) {
            let parts: Vec<String> = drawn
                .iter()
                .map(|(pane_lines, width)| {
                    pane_lines.get(row).cloned().unwrap_or(" ".repeat(*width))
                })
                .collect();
            lines.extend(
                Some(parts.join(" ").trim_end().to_owned()).filter(|line| !line.is_empty()),
            );
        }
    }
    lines.extend(legend(&figure.panes, width, with_colour));
    lines.join("\n")
}
