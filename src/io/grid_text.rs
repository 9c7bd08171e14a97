//! A grid of numbers from delimited text, as spreadsheets, pandas, R and people write it.
//!
//! Titles, headers and index columns are dropped only where they cannot be data. Rows and columns
//! in messages count from 1, as in an editor.

use super::LoadOptions;
use crate::algebra::Grid;
use crate::control::{Control, Result, bail, ensure, invalid, limits};

/// A space stands for any run of white space.
const DELIMITERS: [u8; 5] = [b'\t', b';', b',', b'|', b' '];

#[derive(Debug, Clone, Copy, PartialEq)]
enum Cell {
    Blank,
    /// Written with digits alone.
    Whole(f64),
    Decimal(f64),
    /// NaN, infinity, or a spreadsheet's error.
    Missing,
    Word,
}

struct Row<'a> {
    line: usize,
    text: &'a str,
    /// Without the blank ones at the end, which `width` counts.
    cells: Vec<Cell>,
    width: usize,
}

pub fn is_comment(line: &str) -> bool {
    let line = line.trim_start_matches(['"', ' ', '\t']);
    line.starts_with(['#', '%', '`']) && !is_missing(line.split([',', ';', '\t', ' ', '"']).next().unwrap_or_default())
}

fn is_missing(text: &str) -> bool {
    const WORDS: [&str; 12] =
        ["nan", "na", "n/a", "null", "none", "inf", "infinity", "#n/a", "#div/0!", "#value!", "#ref!", "#num!"];
    WORDS.iter().any(|word| text.trim_start_matches(['+', '-']).eq_ignore_ascii_case(word))
}

fn split(line: &str, delimiter: u8) -> Vec<String> {
    let clean = |cell: &str| cell.trim().trim_matches(['"', '\'']).trim().to_owned();
    match delimiter {
        b' ' if !line.contains('"') => line.split_whitespace().map(clean).collect(),
        _ if !line.contains('"') => line.split(char::from(delimiter)).map(clean).collect(),
        _ => {
            let mut reader =
                csv::ReaderBuilder::new().has_headers(false).delimiter(delimiter).from_reader(line.as_bytes());
            let record = reader.records().next().and_then(std::result::Result::ok).unwrap_or_default();
            record.iter().filter(|cell| delimiter != b' ' || !cell.is_empty()).map(clean).collect()
        }
    }
}

/// Whether digits are grouped in threes by `mark`, as in 12,345.
fn is_grouped(digits: &str, mark: impl Fn(char) -> bool) -> bool {
    let mut groups = digits.trim_start_matches(['+', '-', '\u{2212}']).split(mark).peekable();
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && is_digits(first) && !first.starts_with('0'))
        && groups.peek().is_some()
        && groups.all(|group| group.len() == 3 && is_digits(group))
}

fn cell(text: &str, decimal: char) -> Cell {
    if text.is_empty() {
        return Cell::Blank;
    }
    if is_missing(text) {
        return Cell::Missing;
    }
    let is_separator = |c: char| matches!(c, '.' | ',' | '\u{a0}' | '\u{202f}' | '\'') && c != decimal;
    if text.contains(is_separator)
        && (!is_grouped(text.split(decimal).next().unwrap_or(text), is_separator)
            || text.split_once(decimal).is_some_and(|parts| parts.1.contains(is_separator)))
    {
        return Cell::Word;
    }
    let standard = |c: char| match c {
        '\u{2212}' => '-',
        'd' | 'D' => 'e',
        _ if c == decimal => '.',
        _ => c,
    };
    let plain: String = text.chars().filter(|&c| !is_separator(c)).map(standard).collect();
    match plain.parse::<f64>() {
        Ok(value) if !value.is_finite() => Cell::Missing,
        Ok(value) if plain.contains(['.', 'e', 'E']) => Cell::Decimal(value),
        Ok(value) => Cell::Whole(value),
        Err(_) => Cell::Word,
    }
}

impl Cell {
    fn value(self) -> Option<f64> {
        if let Self::Whole(value) | Self::Decimal(value) = self { Some(value) } else { None }
    }
}

/// The delimiter under which most of the last lines' text is numbers.
fn choose_delimiter(lines: &[(usize, &str)]) -> u8 {
    let score = |delimiter: u8| {
        let (mut numbers, mut words) = (0, 0);
        for (_, line) in lines.iter().rev().step_by(lines.len() / 40 + 1) {
            let cells = split(line, delimiter);
            let is_number =
                |text: &&String| ['.', ','].iter().any(|&mark| cell(text, mark) != Cell::Word) && !text.ends_with(',');
            let filled = || cells.iter().filter(|text| !text.is_empty());
            let own = if cells.len() > 1 { filled().filter(is_number).count() } else { 0 };
            (numbers, words) = (numbers + own, words + filled().count() - own);
        }
        f64::from(numbers as u32) / f64::from((numbers + words).max(1) as u32)
    };
    DELIMITERS
        .into_iter()
        .map(|delimiter| (delimiter, score(delimiter)))
        .fold((b',', 0.0), |best, next| if next.1 > best.1 { next } else { best })
        .0
}

/// The decimal mark that some number proves. 1,234 and 1.234 prove nothing by themselves.
fn choose_decimal(lines: &[(usize, &str)], delimiter: u8) -> Result<char> {
    let mut doubtful = None;
    for (number, line) in lines.iter().rev() {
        for (column, text) in
            split(line, delimiter).into_iter().enumerate().filter(|(_, text)| text.contains(['.', ',']))
        {
            match [cell(&text, '.').value(), cell(&text, ',').value()] {
                [Some(_), None] => return Ok('.'),
                [None, Some(_)] => return Ok(','),
                [Some(_), Some(_)] if text.contains(',') || delimiter == b';' => {
                    doubtful = Some((number, column + 1, text))
                }
                _ => {}
            }
        }
    }
    doubtful.map_or(Ok('.'), |(row, column, text)| {
        Err(invalid!("row {row}, column {column}: in `{text}` the mark could be decimal or group thousands; say decimal=\".\" or decimal=\",\""))
    })
}

/// Whether the cells count up in ones from 0 or 1, as labels do.
fn is_numbering(cells: impl Iterator<Item = Cell> + Clone) -> bool {
    cells.clone().count() >= 2
        && [0.0, 1.0]
            .iter()
            .any(|first| cells.clone().zip(0u32..).all(|(cell, at)| cell == Cell::Whole(first + f64::from(at))))
}

/// Whether `count` numbers that count up are labels. Beside decimals they are; beside other whole
/// numbers they could be data.
fn are_labels(count: usize, has_decimals: bool, given: Option<bool>, place: &str, option: &str) -> Result<bool> {
    match (given, count, has_decimals) {
        (Some(given), ..) => Ok(given),
        (None, 3.., true) => Ok(true),
        (None, ..=2, false) => Ok(false),
        _ => bail!("{place} counts up in ones, so it could be labels or data; say {option}=true or {option}=false"),
    }
}

/// Drops titles and the header; tells whether the header showed an index column.
fn drop_headings(rows: &mut Vec<Row>, options: &LoadOptions) -> Result<bool> {
    let filled = |row: &Row| row.cells.iter().filter(|&&cell| cell != Cell::Blank).count();
    let first_filled = |row: &Row| row.cells.iter().position(|&cell| cell != Cell::Blank);
    let (width, start) = rows.last().map_or((0, None), |last| (filled(last), first_filled(last)));
    let has_row_names = rows.last().is_some_and(|last| start.is_some_and(|start| last.cells[start] == Cell::Word));
    let is_heading = |row: &&Row| {
        let mut cells = row.cells.iter().copied().filter(|&cell| cell != Cell::Blank);
        let starts_with_word = cells.next() == Some(Cell::Word);
        let is_title = filled(row) != width && !has_row_names;
        starts_with_word && (cells.clone().all(|cell| cell == Cell::Word) || is_title || is_numbering(cells))
    };
    let mut headings = rows.iter().take_while(is_heading).count();
    let Some(first) = rows.get(headings) else { bail!("the file holds no numbers") };
    let labels = first.cells.iter().copied().filter(|&cell| cell != Cell::Blank);
    let is_named = headings > 0 && filled(&rows[headings - 1]) + 1 >= width;
    if !is_named && rows.len() > headings + 1 && (is_numbering(labels) || options.header == Some(true) && headings == 0)
    {
        let has_decimals =
            rows[headings + 1..].iter().flat_map(|row| &row.cells).any(|cell| matches!(cell, Cell::Decimal(_)));
        let has_corner = filled(first) + 1 == width && (first_filled(first) > start || has_decimals);
        let place = format!("row {}, column 1: the row", first.line);
        headings +=
            usize::from(has_corner || are_labels(filled(first), has_decimals, options.header, &place, "header")?);
    }
    let header = rows.drain(..headings).next_back();
    // A trailing delimiter means nothing, unless the header names a column there.
    if let Some(named) = header
        .as_ref()
        .map(|header| header.cells.len())
        .filter(|&named| rows.iter().all(|row| row.cells.len() < named && row.width == named))
    {
        bail!("row {}, column {named}: the cell is empty", rows[0].line);
    }
    // A header that is one short leaves the index column unnamed; a one-cell line may be a title.
    Ok(header.is_some_and(|header| {
        filled(&header) + 1 == width && (width > 2 || first_filled(&header) > start) && {
            first_filled(&header) > start
                || is_numbering(rows.iter().map(|row| row.cells.first().copied().unwrap_or(Cell::Blank)))
        }
    }))
}

pub fn parse(text: &str, options: &LoadOptions, control: &Control) -> Result<Grid<f64>> {
    let has_content = |line: &str| line.contains(|c: char| !c.is_whitespace() && !matches!(c, ',' | ';' | '"' | '|'));
    let lines = text
        .lines()
        .zip(1..)
        .map(|(line, number)| (number, line))
        .filter(|(_, line)| has_content(line) && !is_comment(line));
    let lines: Vec<(usize, &str)> = lines.take(limits::PICTURE_SIDE.max + 1).collect();
    limits::PICTURE_SIDE.check(lines.len())?;
    ensure!(!lines.is_empty(), "the file holds no numbers");
    // Far longer than a row of the widest grid, and short enough to split in memory.
    limits::TEXT_LENGTH.check(lines.iter().map(|(_, line)| 50 * line.len()).fold(0, usize::max))?;
    let delimiter = choose_delimiter(&lines);
    let decimal = options.decimal.map_or_else(|| choose_decimal(&lines, delimiter), Ok)?;
    let (mut rows, mut total) = (Vec::new(), 0);
    for (line, text) in lines {
        control.check()?;
        let mut cells: Vec<Cell> = split(text, delimiter).iter().map(|text| cell(text, decimal)).collect();
        let width = cells.len();
        cells.truncate(cells.iter().rposition(|&cell| cell != Cell::Blank).map_or(0, |last| last + 1));
        total += cells.len();
        limits::PICTURE_PIXELS.check(total)?;
        rows.extend((!cells.is_empty()).then_some(Row { line, text, cells, width }));
    }
    let header_shows_index = drop_headings(&mut rows, options)?;
    let column = |at: usize| rows.iter().map(move |row| row.cells.get(at).copied().unwrap_or(Cell::Blank));
    let widest = rows.iter().map(|row| row.cells.len()).fold(0, usize::max);
    let mut first = (0..widest).find(|&at| column(at).any(|cell| cell != Cell::Blank)).unwrap_or(0);
    let is_index = match options.index {
        Some(given) => given,
        None if widest - first < 2 => false,
        None if header_shows_index || rows.len() > 1 && column(first).all(|cell| cell == Cell::Word) => true,
        None => {
            let has_decimals = rows.iter().flat_map(|row| &row.cells).any(|cell| matches!(cell, Cell::Decimal(_)));
            let place = format!("row {}, column {}: the column", rows[0].line, first + 1);
            is_numbering(column(first)) && are_labels(rows.len(), has_decimals, None, &place, "index")?
        }
    };
    first += usize::from(is_index);
    numbers(&rows, first, delimiter)
}

/// The rows from column `first` on, which must all be numbers.
fn numbers(rows: &[Row], first: usize, delimiter: u8) -> Result<Grid<f64>> {
    let mut widths: Vec<usize> = rows.iter().map(|row| row.cells.len()).collect();
    widths.sort_unstable();
    let width = widths[widths.len() / 2];
    let mut values = Vec::with_capacity(rows.len() * width);
    for Row { line, text, cells, .. } in rows {
        for (at, cell) in cells.iter().enumerate().skip(first) {
            let problem = || match (cell, split(text, delimiter)[at].chars().take(40).collect::<String>()) {
                (Cell::Blank, _) => "the cell is empty".to_owned(),
                (Cell::Missing, text) => format!("`{text}` is not a finite number"),
                (_, text) => format!("`{text}` is not a number"),
            };
            values.push(cell.value().ok_or_else(|| invalid!("row {line}, column {}: {}", at + 1, problem()))?);
        }
        let (count, column) = (cells.len(), cells.len().min(width) + 1);
        ensure!(
            count == width,
            "row {line}, column {column}: the grid is ragged; this row has {count} values and others have {width}"
        );
    }
    Ok(Grid::new(rows.len(), width.saturating_sub(first), values))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const FRAGMENTS: &[&str] = &[
        "0", "1", "2", "0.5", "1,5", "-", "e", ",", ",", ";", "\t", " ", "\n", "\n", "\"", "'", "a", "nan", "#", ".",
        "é", "|",
    ];

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn any_text_gives_finite_numbers_or_an_error(
            texts in prop::collection::vec(prop::collection::vec(prop::sample::select(FRAGMENTS), 0..24), 40),
            header in any::<Option<bool>>(),
            index in any::<Option<bool>>(),
        ) {
            for text in texts.iter().map(|fragments| fragments.concat()) {
                if let Ok(grid) = parse(&text, &LoadOptions { header, index, ..LoadOptions::default() }, &Control::default()) {
                    prop_assert!(grid.entries().iter().all(|value| value.is_finite()), "{text:?}");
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
