//! Values as text: the form that parses back, and the layout for a screen.

mod fits;
mod layout;
mod reports;
pub mod rich;
mod screen;

use std::fmt;

pub use layout::{abridged, fields, fitted, wrapped};
pub use screen::show;

use super::syntax::tokens::name;
use super::value::Value;
use crate::data::{Data, is_unsafe};
use crate::sampling::Samples;

pub fn quoted(text: &str) -> String {
    let escape = |character: char| match character {
        '"' | '\\' => format!("\\{character}"),
        '\n' => "\\n".to_owned(),
        '\t' => "\\t".to_owned(),
        _ if is_unsafe(character) => character.escape_unicode().to_string(),
        _ => character.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

fn joined<T>(items: impl IntoIterator<Item = T>, text: impl Fn(T) -> String) -> String {
    items.into_iter().map(text).collect::<Vec<_>>().join(", ")
}

/// The named arguments that say how samples were taken.
fn settings(samples: &Samples) -> String {
    let half_width = samples.half_width().map_or(String::new(), |half_width| {
        format!(", half_width={half_width}")
    });
    let step = if samples.step().to_i64() == Some(1) {
        String::new()
    } else {
        format!(", step={}", samples.step())
    };
    format!("kernel={}{half_width}{step}", samples.kernel())
}

/// On one line, as an expression that gives an equal value.
pub fn source(data: &Data) -> String {
    let rows = || {
        joined(data.number_rows().into_iter().flatten(), |row| {
            format!("[{}]", joined(row, |entry| entry.to_string()))
        })
    };
    match data {
        Data::Nothing => "none".to_owned(),
        Data::Bool(truth) => truth.to_string(),
        Data::Number(number) => number.to_string(),
        Data::Text(text) => quoted(text),
        Data::Polynomial(polynomial) => polynomial.to_string(),
        Data::List(items) => format!("[{}]", joined(items, source)),
        Data::Matrix(_) => format!("matrix([{}])", rows()),
        Data::Record(fields) => {
            let key = |key: &str| {
                if matches!(name::<()>(key), Ok(("", _))) {
                    key.to_owned()
                } else {
                    quoted(key)
                }
            };
            format!(
                "record({})",
                joined(fields, |(name, value)| format!(
                    "{}={}",
                    key(name),
                    source(value)
                ))
            )
        }
        Data::Table(table) => format!(
            "table([{}])",
            joined(table.rows(), |row| source(&table.record(row)))
        ),
        Data::Kernel(kernel) => kernel.to_string(),
        Data::Shape(shape) => shape.to_string(),
        Data::Samples(samples) => {
            let psf = samples
                .psf
                .as_ref()
                .map(|psf| format!(", psf=matrix(float({:?}))", Vec::from_iter(psf.rows())));
            format!(
                "samples([{}], {}{})",
                rows(),
                settings(samples),
                psf.unwrap_or_default()
            )
        }
    }
}

impl fmt::Display for Value {
    /// Text is bare here, as `print` wants it; inside a list it is quoted.
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.to_data() {
            Data::Text(text) => out.write_str(&text),
            rows if matches!(self, Self::PolynomialMatrix(_)) => {
                write!(out, "matrix({})", source(&rows))
            }
            data => out.write_str(&source(&data)),
        }
    }
}
