//! The cells of a line of text: which delimiter parts them, and which number each one spells.

use csv_core::ReadFieldResult;

use crate::control::{Control, Result, invalid};

/// A space stands for any run of white space.
const DELIMITERS: [u8; 5] = [b'\t', b';', b',', b'|', b' '];

/// What may stand between thousands: a point, a comma, or any kind of space or apostrophe.
const GROUP_MARKS: [char; 11] = [
    '.', ',', ' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '\u{2018}', '\u{2019}', '\u{2bc}',
    '\u{b4}',
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Cell {
    Blank,
    /// Written with digits alone.
    Whole(f64),
    Decimal(f64),
    /// NaN, or another word for a value that is not known.
    Gap,
    /// Infinity, or a spreadsheet's error.
    Fault,
    Word,
}

pub fn is_comment(line: &str) -> bool {
    let line = line.trim_start_matches(['"', ' ', '\t']);
    let first = line
        .split([',', ';', '\t', ' ', '|', '"'])
        .next()
        .unwrap_or_default();
    line.starts_with(['#', '%', '`']) && named_cell(first).is_none()
}

/// What a word stands for, if it is one that programs write in place of a number.
fn named_cell(text: &str) -> Option<Cell> {
    let is_one_of = |words: &[&str]| {
        words.iter().any(|word| {
            text.trim_start_matches(['+', '-'])
                .eq_ignore_ascii_case(word)
        })
    };
    // In every language, a spreadsheet's error is in capitals between # and ! or ?.
    let is_error = text
        .strip_prefix('#')
        .and_then(|rest| rest.strip_suffix(['!', '?']))
        .is_some_and(|name| {
            name.contains(char::is_uppercase) && !name.contains(char::is_lowercase)
        });
    if is_one_of(&[
        "nan",
        "na",
        "n/a",
        "<na>",
        "null",
        "none",
        "missing",
        "#n/a",
        "#nv",
        // C libraries of Microsoft's print these.
        "nan(ind)",
        "nan(snan)",
        "1.#ind",
        "1.#qnan",
    ]) {
        Some(Cell::Gap)
    } else if is_error || is_one_of(&["inf", "infinity"]) {
        Some(Cell::Fault)
    } else if is_one_of(&["true", "false"]) && !text.starts_with(['+', '-']) {
        Some(Cell::Whole(text.eq_ignore_ascii_case("true").into()))
    } else {
        None
    }
}

pub fn split(line: &str, delimiter: u8) -> Vec<String> {
    let clean = |cell: &str| cell.trim().trim_matches(['"', '\'']).trim().to_owned();
    match delimiter {
        b' ' if !line.contains('"') => line.split_whitespace().map(clean).collect(),
        _ if !line.contains('"') => line.split(char::from(delimiter)).map(clean).collect(),
        _ => quoted_cells(line, delimiter)
            .iter()
            .filter(|cell| delimiter != b' ' || !cell.is_empty())
            .map(|cell| clean(cell))
            .collect(),
    }
}

/// The cells of one line, within whose quotes a delimiter is text.
fn quoted_cells(line: &str, delimiter: u8) -> Vec<String> {
    let mut reader = csv_core::ReaderBuilder::new().delimiter(delimiter).build();
    let (mut rest, mut cells) = (line.as_bytes(), Vec::new());
    // Taking off quotes never lengthens a cell.
    let (mut cell, mut length) = (vec![0; line.len() + 1], 0);
    loop {
        let (outcome, read, written) = reader.read_field(rest, &mut cell[length..]);
        (rest, length) = (&rest[read..], length + written);
        match outcome {
            ReadFieldResult::InputEmpty => {}
            ReadFieldResult::Field { record_end } => {
                cells.push(String::from_utf8_lossy(&cell[..length]).into_owned());
                length = 0;
                if record_end {
                    return cells;
                }
            }
            ReadFieldResult::End | ReadFieldResult::OutputFull => return cells,
        }
    }
}

/// Whether digits are grouped in threes by `mark`, as in 12,345.
fn is_grouped(digits: &str, mark: char) -> bool {
    let mut groups = digits
        .trim_start_matches(['+', '-', '\u{2212}'])
        .split(mark)
        .peekable();
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    groups.next().is_some_and(|first| {
        (1..=3).contains(&first.len()) && is_digits(first) && !first.starts_with('0')
    }) && groups.peek().is_some()
        && groups.all(|group| group.len() == 3 && is_digits(group))
}

pub fn cell(text: &str, decimal: char) -> Cell {
    if text.is_empty() {
        return Cell::Blank;
    }
    if let Some(named) = named_cell(text) {
        return named;
    }
    if let Some((above, below)) = text
        .split_once('/')
        .filter(|(_, below)| !below.contains('/'))
    {
        return match (cell(above, decimal), cell(below, decimal)) {
            (Cell::Whole(above), Cell::Whole(below)) if below > 0.0 => Cell::Decimal(above / below),
            _ => Cell::Word,
        };
    }
    let is_separator = |c: char| GROUP_MARKS.contains(&c) && c != decimal;
    let (whole, fraction) = text.split_once(decimal).unwrap_or((text, ""));
    if text
        .chars()
        .find(|&c| is_separator(c))
        .is_some_and(|mark| !is_grouped(whole, mark) || fraction.contains(is_separator))
    {
        return Cell::Word;
    }
    let standard = |c: char| match c {
        '\u{2212}' => '-',
        'd' | 'D' => 'e',
        _ if c == decimal => '.',
        _ => c,
    };
    let plain: String = text
        .chars()
        .filter(|&c| !is_separator(c))
        .map(standard)
        .collect();
    match plain.parse::<f64>() {
        Ok(value) if !value.is_finite() => Cell::Fault,
        Ok(value) if plain.contains(['.', 'e', 'E']) => Cell::Decimal(value),
        Ok(value) => Cell::Whole(value),
        Err(_) => Cell::Word,
    }
}

impl Cell {
    pub fn value(self) -> Option<f64> {
        if let Self::Whole(value) | Self::Decimal(value) = self {
            Some(value)
        } else {
            None
        }
    }
}

/// The delimiter under which most of the last lines' text is numbers.
pub fn choose_delimiter(lines: &[(usize, &str)]) -> u8 {
    let score = |delimiter: u8| {
        let (mut numbers, mut words) = (0, 0);
        // Spaces part cells more often than thousands, above all beside decimal commas or an index and a tab.
        let most_spaces = match delimiter {
            b',' => 0,
            b'\t' => 1,
            _ => usize::MAX,
        };
        for (_, line) in lines.iter().rev().step_by(lines.len() / 40 + 1) {
            let cells = split(line, delimiter);
            let is_number = |text: &&String| {
                ['.', ',']
                    .iter()
                    .any(|&mark| cell(text, mark) != Cell::Word)
                    && !text.ends_with(',')
                    && text.matches(' ').count() <= most_spaces
            };
            let filled = || cells.iter().filter(|text| !text.is_empty());
            let in_line = if cells.len() > 1 {
                let has_several = filled().count() > 1;
                filled()
                    .filter(is_number)
                    .filter(|text| has_several || !text.contains(' '))
                    .count()
            } else {
                0
            };
            (numbers, words) = (numbers + in_line, words + filled().count() - in_line);
        }
        f64::from(numbers as u32) / f64::from((numbers + words).max(1) as u32)
    };
    DELIMITERS
        .into_iter()
        .map(|delimiter| (delimiter, score(delimiter)))
        .fold(
            (b',', 0.0),
            |best, next| if next.1 > best.1 { next } else { best },
        )
        .0
}

/// The decimal mark that some number proves. 1,234 and 1.234 prove nothing by themselves.
pub fn choose_decimal(lines: &[(usize, &str)], delimiter: u8, control: &Control) -> Result<char> {
    let (mut doubtful, mut has_point) = (None, false);
    for (number, line) in lines.iter().rev() {
        for (column, text) in split(line, delimiter)
            .into_iter()
            .enumerate()
            .filter(|(_, text)| text.contains(['.', ',']))
        {
            match [cell(&text, '.').value(), cell(&text, ',').value()] {
                [Some(_), None] => return Ok('.'),
                [None, Some(_)] => return Ok(','),
                [Some(_), Some(_)] if text.contains(',') || delimiter == b';' => {
                    doubtful = Some((number, column + 1, text))
                }
                [Some(_), Some(_)] => has_point = true,
                _ => {}
            }
        }
    }
    // A fixed three decimals would be in every cell.
    let is_whole = |text: &String| matches!(cell(text, '.'), Cell::Whole(_));
    let has_whole = || {
        lines
            .iter()
            .skip(lines.len().min(2) - 1)
            .any(|(_, line)| split(line, delimiter).iter().skip(1).any(is_whole))
    };
    if has_point && doubtful.is_none() && delimiter != b',' && has_whole() {
        control.warn("every point is followed by three digits, so it may group thousands; it is read as decimal, unless you say decimal=\",\"");
    }
    doubtful.map_or(Ok('.'), |(row, column, text)| {
        Err(invalid!("row {row}, column {column}: in `{text}` the mark could be decimal or group thousands; say decimal=\".\" or decimal=\",\""))
    })
}
