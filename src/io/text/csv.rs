//! CSV that other programs read as plain numbers, with `#` lines that let `load` restore the value.
//!
//! Samples in doubles need only their settings there. Any other value is repeated whole, as JSON,
//! on a `# value:` line, which is believed only while the cells still match it.

use super::{grid, json};
use crate::algebra::graded;
use crate::control::{Control, Result, bail};
use crate::data::Data;
use crate::io::options::LoadOptions;
use crate::io::settings::{settings, with_setting};
use crate::io::version::{check_version, version_for};
use crate::number::{Kind, Number};
use crate::sampling::Samples;

const VERSION_KEY: &str = "algs format";

/// Digits that any reader takes as a number.
fn decimal(number: &Number) -> String {
    if number.is_formula() {
        return defused(&number.to_string());
    }
    let is_plain = number.kind() != Kind::Exact
        || number
            .to_gmp()
            .is_some_and(|rational| rational.is_integer());
    if is_plain {
        number.to_string()
    } else {
        Number::from(number.to_f64()).to_string()
    }
}

/// Whether a spreadsheet would take what follows as the start of a formula, if a cell began there.
fn starts_formula(text: &str) -> bool {
    text.trim_start_matches([' ', '"'])
        .starts_with(['=', '+', '-', '@'])
}

/// With an apostrophe wherever a formula could start, under any delimiter.
fn defused(text: &str) -> String {
    let parts = text.split_inclusive([',', ';', '\t', '\n', '\r']);
    let guard = |part: &str| {
        if starts_formula(part) {
            format!("'{part}")
        } else {
            part.to_owned()
        }
    };
    let lead = if text.starts_with(['\t', '\r']) {
        "'"
    } else {
        ""
    };
    format!("{lead}{}", parts.map(guard).collect::<String>())
}

/// JSON that means the same, with each character that could start a formula written as its code. Its
/// negative numbers must be strings.
fn defused_json(document: &str) -> String {
    let escape = |part: &str| match part
        .find(['=', '+', '-', '@'])
        .filter(|_| starts_formula(part))
    {
        Some(at) => format!(
            "{}\\u{:04x}{}",
            &part[..at],
            part.as_bytes()[at],
            &part[at + 1..]
        ),
        None => part.to_owned(),
    };
    document.split_inclusive([',', ';']).map(escape).collect()
}

fn cell(data: &Data) -> String {
    match (data, json::plain(data)) {
        (Data::Nothing, _) => String::new(),
        (Data::Number(number), _) => decimal(number),
        (_, plain) => defused(
            &plain
                .as_str()
                .map_or_else(|| plain.to_string(), str::to_owned),
        ),
    }
}

fn cells(data: &Data) -> Result<Box<dyn Iterator<Item = Vec<String>> + '_>> {
    let header = |names: &[String]| {
        std::iter::once(
            names
                .iter()
                .map(|name| cell(&name.clone().into()))
                .collect::<Vec<_>>(),
        )
    };
    if let Data::Table(table) = data {
        return Ok(Box::new(header(&table.columns).chain(
            table.rows.iter().map(|row| row.iter().map(cell).collect()),
        )));
    }
    if let Some(rows) = data.number_rows() {
        return Ok(Box::new(rows.map(|row| row.iter().map(decimal).collect())));
    }
    if let Some(polynomial) = data
        .polynomial()
        .filter(|polynomial| polynomial.is_planar())
    {
        let row = |(i, j): (usize, usize)| {
            vec![
                i.to_string(),
                j.to_string(),
                decimal(&polynomial.coefficient(i, j)),
            ]
        };
        return Ok(Box::new(
            header(&["i", "j", "coefficient"].map(String::from))
                .chain(graded::exponents(polynomial.degree()).map(row)),
        ));
    }
    Ok(match data {
        Data::List(items) => Box::new(items.iter().map(|item| match item {
            Data::List(row) => row.iter().map(cell).collect(),
            single => vec![cell(single)],
        })),
        Data::Number(_) | Data::Polynomial(_) => Box::new(std::iter::once(vec![cell(data)])),
        other => bail!("a {} does not fit CSV; save it as .json", other.type_name()),
    })
}

pub fn write(data: &Data, delimiter: u8) -> Result<String> {
    let mut text = format!("# {VERSION_KEY}: {}\n", version_for(data));
    if let Data::Samples(samples) = data {
        text.extend(
            settings(samples)
                .iter()
                // A kernel's pieces are parted by commas, and must not start as formulas.
                .map(|(key, value)| format!("# {key}: {}\n", value.replace(", -", ", 0 -"))),
        );
    }
    if !matches!(data, Data::Samples(samples) if samples.kind() == Kind::Float) {
        text += &format!(
            "# value: {}\n",
            defused_json(&json::document_without_signs(data))
        );
    }
    let mut writer = csv_core::WriterBuilder::new()
        .delimiter(delimiter)
        .comment(Some(b'#'))
        .build();
    cells(data)?.for_each(|row| text += &line(&mut writer, &row));
    Ok(text)
}

/// One row, with quotes round the cells that need them.
fn line(writer: &mut csv_core::Writer, row: &[String]) -> String {
    // At worst each byte is a quote, which is doubled; a cell also takes two quotes and a delimiter.
    let room: usize = row.iter().map(|cell| 2 * cell.len() + 3).sum();
    let (mut bytes, mut length) = (vec![0; room + 3], 0);
    for (column, cell) in row.iter().enumerate() {
        if column > 0 {
            length += writer.delimiter(&mut bytes[length..]).1;
        }
        length += writer.field(cell.as_bytes(), &mut bytes[length..]).2;
    }
    length += writer.terminator(&mut bytes[length..]).1;
    String::from_utf8_lossy(&bytes[..length]).into_owned()
}

/// The `# key: value` lines, even after a spreadsheet has quoted or padded them.
fn notes(text: &str) -> impl Iterator<Item = (usize, &str, &str)> {
    text.lines()
        .zip(1..)
        .filter(|(line, _)| super::cells::is_comment(line))
        .filter_map(|(line, number)| {
            let (key, value) = line
                .trim_start_matches(['"', ' ', '#'])
                .split_once([':', '='])?;
            Some((
                number,
                key.trim(),
                value.trim_end_matches([',', ';', '\t', ' ', '"']).trim(),
            ))
        })
}

/// The lines of cells, however the file's line ends, blank lines and guarding apostrophes have been changed.
fn body(text: &str) -> impl Iterator<Item = String> {
    text.split(['\n', '\r'])
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
        .map(|line| line.replace('\'', ""))
}

pub fn read(text: &str, options: &LoadOptions, control: &Control) -> Result<Data> {
    let note = |wanted: &str| notes(text).find(|note| note.1 == wanted).map(|note| note.2);
    let is_ours = note(VERSION_KEY)
        .map(|version| check_version(version.parse().ok()))
        .transpose()?
        .is_some();
    if let Some(document) = note("value").filter(|_| is_ours) {
        let is_unedited = |data: &Data| {
            [b',', b'\t'].iter().any(|&delimiter| {
                write(data, delimiter).is_ok_and(|fresh| body(&fresh).eq(body(text)))
            })
        };
        match json::read(document, control).ok().filter(is_unedited) {
            Some(Data::Samples(samples)) => return with_notes(samples, text, true, control),
            Some(data) => return Ok(data),
            None => control
                .warn("the cells no longer match the value saved with them, so they are read as a grid of doubles"),
        }
    }
    // Our own files have no labels, so none need be guessed at.
    let known =
        |given: Option<bool>| given.or((is_ours && note("value").is_none()).then_some(false));
    let options = LoadOptions {
        header: known(options.header),
        index: known(options.index),
        ..options.clone()
    };
    with_notes(
        Samples::from_picture(&grid::parse(text, &options, control)?)?,
        text,
        is_ours,
        control,
    )
}

/// In another program's file, a comment that merely looks like a setting is only a comment.
fn with_notes(mut samples: Samples, text: &str, is_ours: bool, control: &Control) -> Result<Data> {
    for (line, key, value) in notes(text) {
        match with_setting(samples.clone(), key, value, control) {
            Ok(updated) if is_ours || updated == samples => samples = updated,
            Ok(updated) => {
                control.warn(&format!(
                    "the comment in row {line} sets `{key}`, though another program wrote this file"
                ));
                samples = updated;
            }
            Err(error) if is_ours => bail!("row {line}: {error}"),
            Err(error) => control.warn(&format!("row {line} is taken as a plain comment: {error}")),
        }
    }
    Ok(samples.into())
}
