//! Which rows and columns of a text grid are titles, headers and indices.

use super::cells::Cell;
use crate::control::{Result, bail};

pub struct TextRow<'a> {
    pub line: usize,
    pub text: &'a str,
    /// Without the blank ones at the end, which `width` counts.
    pub cells: Vec<Cell>,
    pub width: usize,
}

impl TextRow<'_> {
    fn filled(&self) -> impl Iterator<Item = Cell> + Clone {
        self.cells
            .iter()
            .copied()
            .filter(|&cell| cell != Cell::Blank)
    }

    fn start(&self) -> Option<usize> {
        self.cells.iter().position(|&cell| cell != Cell::Blank)
    }
}

fn column<'a>(rows: &'a [TextRow], at: usize) -> impl Iterator<Item = Cell> + Clone + 'a {
    rows.iter()
        .map(move |row| row.cells.get(at).copied().unwrap_or(Cell::Blank))
}

/// Whether the cells count up in ones from 0 or 1, as labels do.
fn is_numbering(cells: impl Iterator<Item = Cell> + Clone) -> bool {
    let counts_from = |first: f64| {
        cells
            .clone()
            .zip(0u32..)
            .all(|(cell, at)| cell == Cell::Whole(first + f64::from(at)))
    };
    cells.clone().count() >= 2 && (counts_from(0.0) || counts_from(1.0))
}

/// The place value of the last digit, if the values were rounded to a count of decimals, and if to one of significant digits.
fn rounding_units(values: &[f64]) -> [f64; 2] {
    let (mut most_digits, mut highest, mut finest) = (0, i32::MIN, 0);
    for value in values.iter().filter(|value| value.is_normal()) {
        let text = format!("{:e}", value.abs());
        let (digits, exponent) = text.split_once('e').unwrap_or_default();
        let (digits, exponent) = (
            digits.replace('.', "").len() as i32,
            exponent.parse().unwrap_or(0),
        );
        (most_digits, highest, finest) = (
            most_digits.max(digits),
            highest.max(exponent),
            finest.min(exponent + 1 - digits),
        );
    }
    [finest, highest + 1 - most_digits].map(|power| 10f64.powi(power))
}

/// Whether there are at least three cells, in steps that are not zero and are equal but for rounding.
pub fn is_ramp(cells: impl Iterator<Item = Cell>) -> bool {
    let values: Vec<f64> = cells.map(|cell| cell.value().unwrap_or(f64::NAN)).collect();
    let [first, _, .., last] = values[..] else {
        return false;
    };
    let step = (last - first) / (values.len() - 1) as f64;
    // The fewer the cells, the more easily they come near a line by chance.
    let least_step = match values.len() {
        3 => 20.0,
        4 => 3.0,
        _ => 2.0,
    };
    let units = rounding_units(&values)
        .into_iter()
        .filter(|unit| step.abs() > least_step * unit);
    let tolerance = 1e-6 * step.abs() + units.fold(0.0, f64::max);
    (values.iter().zip(0u32..))
        .all(|(value, at)| (value - first - step * f64::from(at)).abs() < tolerance)
}

/// Whether `count` numbers that count up are labels. They are if the `body` has decimals, or if
/// they are too many for chance and their `neighbours` are no ramp as well. Otherwise they could be data.
fn are_labels(
    count: usize,
    body: &[TextRow],
    neighbours: impl Iterator<Item = Cell>,
    place: &str,
    option: &str,
) -> Result<bool> {
    match (
        count,
        body.iter()
            .flat_map(|row| &row.cells)
            .any(|cell| matches!(cell, Cell::Decimal(_))),
    ) {
        (3.., true) => Ok(true),
        (8.., false) if !is_ramp(neighbours) => Ok(true),
        (..=2, false) => Ok(false),
        _ => bail!(
            "{place} counts up in ones, so it could be labels or data; say {option}=true or {option}=false"
        ),
    }
}

/// How many rows at the top are titles or a header.
pub fn count_headings(rows: &[TextRow], given: Option<bool>) -> Result<usize> {
    let Some(last) = rows.last() else {
        bail!("the file holds no numbers")
    };
    let (width, has_row_names) = (
        last.filled().count(),
        last.filled().next() == Some(Cell::Word),
    );
    let is_worded = |row: &&TextRow| {
        let (is_title, rest) = (
            row.filled().count() != width && !has_row_names,
            row.filled().skip(1),
        );
        row.filled().next() == Some(Cell::Word)
            && (is_title
                || rest.clone().all(|cell| cell == Cell::Word)
                || is_numbering(rest.clone())
                || !has_row_names && is_ramp(rest))
    };
    let worded = rows.iter().take_while(is_worded).count();
    let Some((first, body)) = rows[worded..].split_first() else {
        bail!("the file holds no numbers")
    };
    let count = first.filled().count();
    let is_already_named = worded > 0 && rows[worded - 1].filled().count() + 1 >= width;
    if is_already_named || body.is_empty() {
        return Ok(worded);
    }
    // Coordinates or labels along both sides leave the corner empty.
    let is_axis = |cells: &dyn Fn() -> Vec<Cell>| {
        is_numbering(cells().into_iter()) || is_ramp(cells().into_iter())
    };
    let has_corner = count + 1 == width
        && is_axis(&|| first.filled().collect())
        && (first.start() > last.start() && is_numbering(first.filled())
            || is_axis(&|| column(body, last.start().unwrap_or(0)).collect()));
    let place = format!("row {}, column 1: the row", first.line);
    let is_header = match given {
        Some(given) => given,
        None => {
            has_corner
                || is_numbering(first.filled())
                    && are_labels(count, body, body[0].filled(), &place, "header")?
        }
    };
    Ok(worded + usize::from(is_header))
}

/// The first column that holds data, after any blank ones and any index.
pub fn first_data_column(
    header: Option<&TextRow>,
    rows: &[TextRow],
    given: Option<bool>,
) -> Result<usize> {
    let first = rows.iter().filter_map(TextRow::start).min().unwrap_or(0);
    let width = rows[rows.len() - 1].filled().count();
    let is_labels = is_numbering(column(rows, first));
    let is_quoted = rows
        .iter()
        .all(|row| row.text.trim_start().starts_with('"') && !row.text.trim_end().ends_with('"'));
    let could_be_labels = is_labels || is_quoted || is_ramp(column(rows, first));
    // A header that is one short leaves the index unnamed; but a line of one cell may be a title.
    let is_unnamed = |header: &TextRow| {
        header.filled().count() + 1 == width
            && (header.start() > Some(first) || width > 2 && could_be_labels)
    };
    // A word in the corner of a row of coordinates names the column of the others.
    let is_named = |header: &TextRow| {
        header.filled().count() == width
            && header.filled().next() == Some(Cell::Word)
            && is_ramp(header.filled().skip(1))
            && could_be_labels
    };
    let place = format!("row {}, column {}: the column", rows[0].line, first + 1);
    let is_index = match given {
        Some(given) => given,
        None if width < 2 => false,
        None if header.is_some_and(|row| is_unnamed(row) || is_named(row))
            || rows.len() > 1 && column(rows, first).all(|cell| cell == Cell::Word) =>
        {
            true
        }
        None => {
            is_labels && are_labels(rows.len(), rows, column(rows, first + 1), &place, "index")?
        }
    };
    // More labels may follow an index: names, or an older index that pandas saved as a column.
    let is_label = |&at: &usize| {
        let is_old_index = header.is_some_and(|row| {
            row.cells.get(at) == Some(&Cell::Word) && row.text.contains("Unnamed: ")
        });
        column(rows, at).all(|cell| cell == Cell::Word)
            || is_old_index && is_numbering(column(rows, at))
    };
    Ok(if is_index {
        first + 1 + (first + 1..).take_while(is_label).count()
    } else {
        first
    })
}
