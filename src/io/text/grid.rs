//! A grid of numbers from delimited text, as spreadsheets, pandas, R and people write it.
//!
//! Titles, headers and index columns are dropped only where they cannot be data. Rows and columns
//! in messages count from 1, as in an editor.

use super::cells::{Cell, cell, choose_decimal, choose_delimiter, is_comment, split};
use super::doubts;
use super::labels::{TextRow, count_headings, first_data_column};
use crate::algebra::Grid;
use crate::control::{Control, Result, bail, ensure, invalid, limits};
use crate::io::options::LoadOptions;

pub fn parse(text: &str, options: &LoadOptions, control: &Control) -> Result<Grid<f64>> {
    let has_content = |line: &str| {
        line.contains(|c: char| !c.is_whitespace() && !matches!(c, ',' | ';' | '"' | '|'))
    };
    let lines = text
        .lines()
        .zip(1..)
        .map(|(line, number)| (number, line))
        .filter(|(_, line)| has_content(line) && !is_comment(line));
    let lines: Vec<(usize, &str)> = lines.take(limits::PICTURE_SIDE.max + 1).collect();
    limits::PICTURE_SIDE.check(lines.len())?;
    ensure!(!lines.is_empty(), "the file holds no numbers");
    // Far longer than a row of the widest grid, and short enough to split in memory.
    limits::TEXT_LENGTH.check(
        lines
            .iter()
            .map(|(_, line)| 50 * line.len())
            .fold(0, usize::max),
    )?;
    let delimiter = choose_delimiter(&lines);
    let decimal = options
        .decimal
        .map_or_else(|| choose_decimal(&lines, delimiter, control), Ok)?;
    let (mut rows, mut total) = (Vec::new(), 0);
    for (line, text) in lines {
        control.check()?;
        let mut cells: Vec<Cell> = split(text, delimiter)
            .iter()
            .map(|text| cell(text, decimal))
            .collect();
        let width = cells.len();
        cells.truncate(
            cells
                .iter()
                .rposition(|&cell| cell != Cell::Blank)
                .map_or(0, |last| last + 1),
        );
        total += cells.len();
        limits::PICTURE_PIXELS.check(total)?;
        rows.extend((!cells.is_empty()).then_some(TextRow {
            line,
            text,
            cells,
            width,
        }));
    }
    let (headings, rows) = rows.split_at(count_headings(&rows, options.header)?);
    // A trailing delimiter means nothing, unless the header names a column there.
    let is_never_filled = |named: &usize| {
        rows.iter()
            .all(|row| row.cells.len() < *named && row.width == *named)
    };
    if let Some(named) = headings
        .last()
        .map(|header| header.cells.len())
        .filter(is_never_filled)
    {
        bail!("row {}, column {named}: the cell is empty", rows[0].line);
    }
    let first = first_data_column(headings.last(), rows, options.index)?;
    let mut grid = numbers(rows, first, delimiter, options.header.is_none())?;
    if let Some(missing) = headings.iter().find_map(|row| no_data_value(row.text)) {
        grid = grid.map(|&value| if value == missing { f64::NAN } else { value });
    }

    let kept: Vec<usize> = rows.iter().map(|row| row.line).collect();
    let dropped = doubts::of_dropped_lines(text, &kept, grid.columns(), delimiter, decimal);
    dropped
        .into_iter()
        .chain(doubts::of_row_names(rows, first, delimiter, options))
        .chain(doubts::of_labels(&grid, options))
        .for_each(|doubt| control.warn(&doubt));
    Ok(grid)
}

/// From the line of an Esri grid's header that names it.
fn no_data_value(line: &str) -> Option<f64> {
    let (key, value) = line.trim().split_once(char::is_whitespace)?;
    value
        .trim()
        .parse()
        .ok()
        .filter(|_| key.eq_ignore_ascii_case("NODATA_value"))
}

/// The rows from column `first` on, which must all be numbers.
fn numbers(
    rows: &[TextRow],
    first: usize,
    delimiter: u8,
    may_be_header: bool,
) -> Result<Grid<f64>> {
    let mut widths: Vec<usize> = rows.iter().map(|row| row.cells.len()).collect();
    widths.sort_unstable();
    let width = widths[widths.len() / 2];
    let mut values = Vec::with_capacity(rows.len() * width);
    let hint = |line: usize| {
        if line == rows[0].line && may_be_header {
            "; if this row is a header, say header=true"
        } else {
            ""
        }
    };
    for TextRow {
        line, text, cells, ..
    } in rows
    {
        for (at, cell) in cells.iter().enumerate().skip(first) {
            let problem = || match (
                cell,
                split(text, delimiter)[at]
                    .chars()
                    .take(40)
                    .collect::<String>(),
            ) {
                (Cell::Blank, _) => "the cell is empty".to_owned(),
                (Cell::Fault, text) => format!("`{text}` is not a finite number"),
                (_, text) => format!("`{text}` is not a number"),
            };
            values.push(
                cell.value()
                    .or((*cell == Cell::Gap).then_some(f64::NAN))
                    .ok_or_else(|| {
                        invalid!(
                            "row {line}, column {}: {}{}",
                            at + 1,
                            problem(),
                            hint(*line)
                        )
                    })?,
            );
        }
        let (count, column) = (cells.len(), cells.len().min(width) + 1);
        ensure!(
            count == width,
            "row {line}, column {column}: the grid is ragged; this row has {count} values and others have {width}{}",
            hint(*line)
        );
    }
    Ok(Grid::new(rows.len(), width.saturating_sub(first), values))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const FRAGMENTS: &[&str] = &[
        "0", "1", "2", "0.5", "1,5", "-", "e", ",", ",", ";", "\t", " ", "\n", "\n", "\"", "'",
        "a", "nan", "#", ".", "é", "|",
    ];

    proptest! {
        #![proptest_config(crate::number::testing::proptest_config(256))]

        #[test]
        fn any_text_gives_numbers_and_gaps_or_an_error(
            texts in prop::collection::vec(prop::collection::vec(prop::sample::select(FRAGMENTS), 0..24), 40),
            header in any::<Option<bool>>(),
            index in any::<Option<bool>>(),
        ) {
            for text in texts.iter().map(|fragments| fragments.concat()) {
                if let Ok(grid) = parse(&text, &LoadOptions { header, index, ..LoadOptions::default() }, &Control::default()) {
                    prop_assert!(grid.entries().iter().all(|value| !value.is_infinite()), "{text:?}");
                }
            }
        }

        #[test]
        fn any_grid_of_decimals_is_read_as_written(
            values in prop::collection::vec(-1e4..1e4f64, 12),
            style in prop::sample::select(&[(",", "."), (";", ","), ("\t", "."), (" ", ","), (" | ", ".")][..]),
        ) {
            let line = |row: &[f64]| row.iter().map(|value| format!("{value:?}").replace('.', style.1)).collect::<Vec<_>>().join(style.0) + "\n";
            let text: String = values.chunks(4).map(line).collect();
            prop_assert_eq!(parse(&text, &LoadOptions::default(), &Control::default()).unwrap(), Grid::new(3, 4, values));
        }
    }
}
