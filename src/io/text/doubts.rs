//! Warnings for a text grid that has been read: of lines that were dropped but could be data, and of numbers
//! that were kept but could be labels.

use std::collections::BTreeSet;

use super::cells::{Cell, cell, is_comment, split};
use super::labels::{TextRow, is_ramp};
use crate::algebra::Grid;
use crate::io::options::LoadOptions;

fn starts_as_number(text: &str) -> bool {
    text.trim_start_matches(['+', '-', '.', '(', '$', '<', '>'])
        .starts_with(|c: char| c.is_ascii_digit())
}

/// Row names such as `0.75mm` may be values with a unit. `first` is the first column that was kept.
pub fn of_row_names(
    rows: &[TextRow],
    first: usize,
    delimiter: u8,
    options: &LoadOptions,
) -> Option<String> {
    let at = first.checked_sub(1).filter(|_| options.index.is_none())?;
    let is_odd = |row: &TextRow| {
        row.cells.get(at) == Some(&Cell::Word) && starts_as_number(&split(row.text, delimiter)[at])
    };
    rows.iter().all(is_odd).then(|| format!("column {first} could be data, but is dropped as the rows' names; index=true says that it is those"))
}

/// The first such line. `kept` are the numbers of the grid's own lines, and `width` is its columns.
pub fn of_dropped_lines(
    text: &str,
    kept: &[usize],
    width: usize,
    delimiter: u8,
    decimal: char,
) -> Option<String> {
    // Some programs leave a blank line after every row.
    let is_spaced_evenly = kept.len() > 2
        && kept
            .windows(2)
            .all(|pair| pair[1] - pair[0] == kept[1] - kept[0]);
    let doubt = |(line, number): (&str, usize)| {
        let is_inside = kept[0] < number && number < kept[kept.len() - 1];
        let cells = split(line, delimiter);
        let odd = cells
            .iter()
            .filter(|text| starts_as_number(text))
            .filter(|text| cell(text, decimal) == Cell::Word)
            .count();
        let numbers = cells
            .iter()
            .filter(|text| cell(text, decimal).value().is_some())
            .count();

        if cells.iter().all(String::is_empty) {
            let is_telling = cells.len() > 1 || !is_spaced_evenly;
            (is_inside && is_telling).then(|| {
                format!(
                    "row {number} is empty, and is skipped, so the rows around it become neighbours"
                )
            })
        } else {
            let could_be_data = if is_comment(line) {
                numbers + 1 >= width.max(2)
                    && cells.len() <= width + 1
                    && (is_inside || !line.starts_with("# "))
            } else {
                // A word before a full row of numbers makes it look like a title.
                let values = cells.iter().map(|text| cell(text, decimal));
                let is_worded_row = values.clone().next() == Some(Cell::Word)
                    && numbers >= width.max(3)
                    && !is_ramp(values.skip(1));
                odd >= width || is_worded_row
            };
            could_be_data.then(|| {
                format!("row {number} could be data, but is skipped as a comment or a header")
            })
        }
    };
    text.lines()
        .zip(1..)
        .filter(|(_, number)| kept.binary_search(number).is_err())
        .find_map(doubt)
}

pub fn of_labels(grid: &Grid<f64>, options: &LoadOptions) -> Option<String> {
    // A picture whose first row rises in equal steps has more that do so. The corner may be any filler.
    let starts_with_ramp = |lines: &Grid<f64>| {
        let rises = |row: usize| {
            let cells = lines.row(row).iter().map(|&value| Cell::Decimal(value));
            is_ramp(cells.clone()) || lines.columns() > 4 && is_ramp(cells.skip(1))
        };
        // Labels in uneven steps, such as wavelengths, show where they alone are rounded to whole numbers.
        let is_whole = |value: &f64| value.fract() == 0.0;
        let is_rounded = || {
            let first = lines.row(0);
            first.len() >= 3
                && (first.is_sorted_by(|a, b| a < b) || first.is_sorted_by(|a, b| a > b))
                && first.iter().all(is_whole)
                && !lines.row(1).iter().any(is_whole)
        };
        lines.rows() > 1 && (rises(0) && !(1..lines.rows().min(3)).all(rises) || is_rounded())
    };
    let turned = grid.transposed();
    if options.index.is_none() && is_list_of_points(&turned) {
        return Some("this looks like a list of x, y, z, but is read as a grid of three columns; pivot it to one row for each y".to_owned());
    }
    let sides = [
        (grid, options.header, "row", "header"),
        (&turned, options.index, "column", "index"),
    ];
    let (_, _, side, option) = sides
        .into_iter()
        .find(|(lines, given, ..)| given.is_none() && starts_with_ramp(lines))?;
    Some(format!(
        "the first {side} runs in steps, as labels do, but is read as data; say {option}=true or {option}=false"
    ))
}

/// Whether the first two of three columns hold each point of a lattice once.
fn is_list_of_points(columns: &Grid<f64>) -> bool {
    let distinct = |at: usize| {
        columns
            .row(at)
            .iter()
            .map(|value| value.to_bits())
            .collect::<BTreeSet<_>>()
            .len()
    };
    let points = || {
        columns
            .row(0)
            .iter()
            .zip(columns.row(1))
            .map(|(x, y)| [x.to_bits(), y.to_bits()])
            .collect::<BTreeSet<_>>()
    };
    columns.rows() == 3
        && distinct(0).min(distinct(1)) > 1
        && distinct(0) * distinct(1) == columns.columns()
        && points().len() == columns.columns()
}
