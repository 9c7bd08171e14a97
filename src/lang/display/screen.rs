//! Lays a value out over lines. With a width, what is too large for a screen is abridged.

use unicode_width::UnicodeWidthStr;

use super::layout::wrapped;
use super::layout::{GAP, abridged, fields, fitted};
use super::{fits, reports, settings, source};
use crate::control::Control;
use crate::data::{Data, Table, printable};
use crate::lang::help;
use crate::lang::value::{Origin, Value};
use crate::number::Number;
use crate::plot::{PlotOptions, Subject, plot};
use crate::sampling::Samples;

/// A value may fill this many lines of a screen before it is abridged.
const MOST_LINES: usize = 24;

pub fn show(value: &Value, width: Option<usize>) -> String {
    let text = without_condition(value, width);
    match value
        .condition()
        .filter(|_| matches!(value.origin(), Origin::Plain))
    {
        // As a comment, so that what is shown still parses back.
        Some(condition) => format!(
            "{text}\n# {}",
            wrapped(&condition, width.map(|width| width.max(30) - 2), 0).replace('\n', "\n# ")
        ),
        None => text,
    }
}

fn without_condition(value: &Value, width: Option<usize>) -> String {
    let width = width.map(|width| width.max(30));
    let text = match (value, value.origin()) {
        (_, Origin::Verification(result)) => reports::verification(result).into_text(width),
        (_, Origin::Reconstruction(result)) => fits::reconstruction(result, width).into_text(width),
        (_, Origin::ModelFit(result)) => fits::model_fit(result, width).into_text(width),
        (_, Origin::Window(window)) => reports::window(window),
        (Value::Builtin(builtin), _) if builtin.name() == "help" => help::overview(),
        (Value::Builtin(builtin), _) => help::entry(builtin),
        (Value::Function(function, _), _) => function.text.clone(),
        (Value::Table(table), _) => self::table(&table.0, width),
        (Value::Record(record), _) if !record.fields.is_empty() && value.to_string().len() > 80 => {
            fields(
                record
                    .fields
                    .iter()
                    .map(|(name, value)| (name.as_str(), source(&value.to_data()))),
                width,
            )
        }
        (Value::Matrix(matrix), _) => grid(
            "matrix",
            matrix.size(),
            &|row, column| matrix.grid()[(row, column)].clone(),
            "",
            width,
        ),
        (Value::PolynomialMatrix(_), _) => abridged(value.to_string(), width, MOST_LINES / 2),
        (Value::Samples(samples), _) => self::samples(&samples.0, width),
        (Value::Moments(moments), _) => {
            let known = crate::algebra::graded::exponents(moments.order())
                .filter_map(|(i, j)| Some((format!("[{i}, {j}]"), moments.known(i, j)?)));
            let known: Vec<_> = known.collect();
            let shown = if width.is_some() {
                known.len().min(MOST_LINES + 4)
            } else {
                known.len()
            };
            let more = (shown < known.len()).then(|| {
                (
                    GAP,
                    format!(
                        "{} more, up to order {}",
                        known.len() - shown,
                        moments.order()
                    ),
                )
            });
            fields(
                known[..shown]
                    .iter()
                    .map(|(at, value)| (at.as_str(), value.to_string()))
                    .chain(more),
                width,
            )
        }
        (Value::List(list), _) if width.is_some() && list.items().len() > 200 => {
            let part = |items: &[Value]| {
                super::joined(items, |item| abridged(source(&item.to_data()), width, 1))
            };
            format!(
                "[{}, {GAP}, {}]  ({} items)",
                part(&list.items()[..6]),
                part(&list.items()[list.items().len() - 2..]),
                list.items().len()
            )
        }
        _ => abridged(source(&value.to_data()), width, MOST_LINES / 2),
    };
    printable(&text)
}

/// Indices of the first and last few of `count`, with `None` for the gap.
fn ends(count: usize, most: usize) -> Vec<Option<usize>> {
    if count <= most {
        return (0..count).map(Some).collect();
    }
    let (head, tail) = (most.div_ceil(2), (most / 2).saturating_sub(1));
    (0..head)
        .map(Some)
        .chain([None])
        .chain((count - tail..count).map(Some))
        .collect()
}

/// Each column padded to one width; `is_left` says which are aligned on the left.
fn aligned(mut rows: Vec<Vec<String>>, is_left: &dyn Fn(usize) -> bool) -> Vec<Vec<String>> {
    for column in 0..rows.first().map_or(0, Vec::len) {
        let width = rows
            .iter()
            .map(|row| row[column].width())
            .fold(0, usize::max);
        for cell in rows.iter_mut().map(|row| &mut row[column]) {
            cell.insert_str(
                if is_left(column) { cell.len() } else { 0 },
                &" ".repeat(width - cell.width()),
            );
        }
    }
    rows
}

/// The text parses back if it is whole. If it is abridged it says so, and its floats are rounded.
fn grid(
    name: &str,
    [rows, columns]: [usize; 2],
    entry: &dyn Fn(usize, usize) -> Number,
    trailer: &str,
    width: Option<usize>,
) -> String {
    let lines =
        |rows: &[Option<usize>], columns: &[Option<usize>], text: &dyn Fn(Number) -> String| {
            let cell = |row: &Option<usize>, column: &Option<usize>| {
                row.zip(*column)
                    .map_or(GAP.to_owned(), |(row, column)| text(entry(row, column)))
            };
            let cells = rows
                .iter()
                .map(|row| columns.iter().map(|column| cell(row, column)).collect())
                .collect();
            aligned(cells, &|_| false)
                .into_iter()
                .map(|row| format!("[{}]", row.join(", ")))
                .collect::<Vec<_>>()
        };
    let fits = |lines: &[String], indent: usize| {
        width.is_none_or(|width| lines[0].width() + indent <= width)
    };
    if width.is_none_or(|width| rows <= MOST_LINES && 3 * columns <= width) {
        let whole = lines(&ends(rows, rows), &ends(columns, columns), &|number| {
            number.to_string()
        });
        if fits(&whole, name.len() + 4) {
            return format!(
                "{name}([{}]{trailer})",
                whole.join(&format!(",\n{}", " ".repeat(name.len() + 2)))
            );
        }
    }
    let attempt = |most: usize| {
        lines(
            &ends(rows, MOST_LINES / 2),
            &ends(columns, most),
            &|number| fitted(&number, 20),
        )
    };
    let body = (2..=columns.min(24))
        .rev()
        .map(attempt)
        .find(|lines| fits(lines, 2))
        .unwrap_or_else(|| attempt(1));
    let heading = abridged(format!("{name}, {rows} x {columns}{trailer}"), width, 2);
    format!("{heading} (abridged)\n  {}", body.join("\n  "))
}

/// On a screen, the corners of a large grid would say little, so it is drawn.
fn samples(samples: &Samples, width: Option<usize>) -> String {
    let psf = if samples.psf.is_some() {
        ", with a psf"
    } else {
        ""
    };
    let ([rows, columns], settings) = (samples.size(), format!(", {}{psf}", settings(samples)));
    let picture = |width: usize| {
        Some(
            plot(
                &[Subject::Samples(samples.clone())],
                &PlotOptions::default(),
                &Control::default(),
            )
            .ok()?
            .to_text(width.min(48), false),
        )
    };
    match width.filter(|_| rows.max(columns) > 8).and_then(picture) {
        Some(picture) => format!(
            "{picture}\n{}",
            abridged(format!("{} values{settings}", samples.kind()), width, 2)
        ),
        None => grid(
            "samples",
            [rows, columns],
            &|row, column| samples.entry(rows - 1 - row, column),
            &settings,
            width,
        ),
    }
}

pub fn cell(data: &Data, width: Option<usize>) -> String {
    match data {
        Data::Number(number) => fitted(number, width.map_or(usize::MAX, |_| 30)),
        Data::Text(text) => abridged(
            printable(text).replace(['\n', '\t'], " "),
            width.map(|_| 40),
            1,
        ),
        Data::Nothing => "-".to_owned(),
        other => abridged(source(other), width.map(|width| width / 4), 1),
    }
}

/// The rows of a table that fit a screen, with `None` for the gap.
pub fn shown_rows(table: &Table, width: Option<usize>) -> Vec<Option<usize>> {
    ends(
        table.rows().len(),
        width.map_or(usize::MAX, |_| 2 * MOST_LINES),
    )
}

pub fn table(table: &Table, width: Option<usize>) -> String {
    if table.columns().is_empty() {
        return "table([])".to_owned();
    }
    let row = |at: Option<usize>| {
        at.map_or(vec![GAP.to_owned(); table.columns().len()], |at| {
            table.rows()[at]
                .iter()
                .map(|entry| cell(entry, width))
                .collect()
        })
    };
    let rows = std::iter::once(table.columns().to_vec())
        .chain(shown_rows(table, width).into_iter().map(row));
    let is_left = |column: usize| {
        table
            .rows()
            .iter()
            .all(|row| !matches!(row[column], Data::Number(_)))
    };
    let fit = |cells: Vec<String>| {
        let line = cells.join("  ").trim_end().to_owned();
        let Some(width) = width.filter(|&width| line.width() > width) else {
            return line;
        };
        // The cut is at a space, since the first digits of a number do not show its size.
        let kept: String = line.chars().take(width - 1).collect();
        let end = kept.rfind(' ').map_or(kept.len(), |space| space + 1);
        format!("{}{GAP}", &kept[..end])
    };
    aligned(rows.collect(), &is_left)
        .into_iter()
        .map(fit)
        .collect::<Vec<_>>()
        .join("\n")
}
