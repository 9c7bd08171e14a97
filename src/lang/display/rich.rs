//! Values for a notebook: formulas as LaTeX, tables and reports as HTML, and samples as a figure.
//!
//! Each is `None` where plain text is as good. A user's text is never put into LaTeX, and is escaped in HTML.

use super::fits;
use super::layout::{GAP, abridged};
use super::reports::{self, Account};
use super::screen::{cell, shown_rows};
use crate::control::Control;
use crate::data::{Data, Table, latex, printable};
use crate::lang::value::{Origin, Value};
use crate::number::Number;
use crate::plot::{Figure, PlotOptions, Subject, plot};

/// A notebook does not break a formula, so a longer line of one is left to plain text.
const LONGEST_LINE: usize = 400;

/// A list or matrix with more entries than this along a side is left to plain text.
const MOST_ENTRIES: usize = 20;

/// Cells and reports are abridged as for a screen of this width.
const WIDTH: usize = 160;

pub fn formula(value: &Value) -> Option<String> {
    if !is_mathematics(value) {
        return None;
    }
    let text = match (value, value.to_data()) {
        (Value::PolynomialMatrix(_), Data::List(rows)) => {
            let entries = |row: &Data| match row {
                Data::List(entries) => entries.iter().map(latex::formula).collect(),
                other => vec![latex::formula(other)],
            };
            let rows: Vec<Vec<String>> = rows.iter().map(entries).collect();
            if rows.len().max(rows.first()?.len()) > MOST_ENTRIES {
                return None;
            }
            latex::matrix(&rows)
        }
        (_, data) => latex::formula(&data),
    };
    text.lines()
        .all(|line| line.len() <= LONGEST_LINE)
        .then(|| {
            let condition = value
                .condition()
                .map(|text| format!(" \\quad {}", latex::formula(&format!("({text})").into())));
            format!("$\\displaystyle {text}{}$", condition.unwrap_or_default())
        })
}

fn is_mathematics(value: &Value) -> bool {
    let is_short = |number: &Number| number.storage_digits() < LONGEST_LINE as f64;
    match value {
        Value::List(list) => {
            // A clipped shape's formula has commas of its own.
            let is_item = |item: &Value| {
                is_mathematics(item)
                    && !matches!(item, Value::Shape(shape) if shape.half_width().is_some())
            };
            list.items().len() <= MOST_ENTRIES && list.items().iter().all(is_item)
        }
        Value::Matrix(matrix) => {
            matrix.size().iter().all(|&side| side <= MOST_ENTRIES)
                && matrix.grid().entries().iter().all(is_short)
        }
        Value::PolynomialMatrix(_) => true,
        Value::Polynomial(polynomial) => polynomial.numbers().all(is_short),
        Value::Shape(shape) => shape.polynomial().is_some(),
        other => other.as_number().is_some_and(|number| is_short(&number)),
    }
}

pub fn html(value: &Value) -> Option<String> {
    let body = match (value, value.origin()) {
        (_, Origin::Verification(result)) => account(&reports::verification(result)),
        (_, Origin::Reconstruction(result)) => account(&fits::reconstruction(result, Some(WIDTH))),
        (_, Origin::ModelFit(result)) => account(&fits::model_fit(result, Some(WIDTH))),
        (Value::Table(shown), _) if !shown.0.columns().is_empty() => table(&shown.0),
        _ => return None,
    };
    // These classes keep a notebook from typesetting what lies between two dollars.
    Some(format!(
        "<div class=\"tex2jax_ignore mathjax_ignore\">{body}</div>"
    ))
}

pub fn figure(value: &Value) -> Option<Figure> {
    let Value::Samples(samples) = value else {
        return None;
    };
    plot(
        &[Subject::Samples(samples.0.clone())],
        &PlotOptions::default(),
        &Control::default(),
    )
    .ok()
}

fn escaped(text: &str) -> String {
    let escape = |character: char| match character {
        '&' => "&amp;".to_owned(),
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '"' => "&quot;".to_owned(),
        '\'' => "&#39;".to_owned(),
        other => other.to_string(),
    };
    printable(text).chars().map(escape).collect()
}

fn account(Account { headline, entries }: &Account) -> String {
    let row = |(name, text): &(&str, String)| {
        let text = escaped(&abridged(text.clone(), Some(WIDTH), 3));
        format!(
            "<tr><th>{}</th><td style=\"text-align: left\">{text}</td></tr>",
            escaped(name)
        )
    };
    format!(
        "<p><b>{}</b></p><table>{}</table>",
        escaped(headline),
        entries.iter().map(row).collect::<String>()
    )
}

fn table(table: &Table) -> String {
    let tagged = |tag: &str, text: &str| format!("<{tag}>{}</{tag}>", escaped(text));
    let header: String = table
        .columns()
        .iter()
        .map(|name| tagged("th", name))
        .collect();
    let row = |at: Option<usize>| {
        let cells: String = match at {
            Some(at) => table.rows()[at]
                .iter()
                .map(|entry| tagged("td", &cell(entry, Some(WIDTH))))
                .collect(),
            None => tagged("td", GAP).repeat(table.columns().len()),
        };
        format!("<tr>{cells}</tr>")
    };
    let rows: String = shown_rows(table, Some(WIDTH))
        .into_iter()
        .map(row)
        .collect();
    format!("<table><thead><tr>{header}</tr></thead><tbody>{rows}</tbody></table>")
}
