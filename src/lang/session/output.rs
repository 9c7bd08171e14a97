//! What a running session puts out.

use std::fmt;
use std::sync::Arc;

use crate::data::Data;
use crate::lang::display::{abridged, fitted, rich, show, source};
use crate::lang::value::Value;
use crate::plot::Figure;

/// One thing that running code puts out.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Output<'a> {
    /// The value of a statement that no `;` hides.
    Value(&'a ScriptValue),
    /// From `print` or `help`, without a line end. It may hold any character that the script chose.
    Text(&'a str),
    /// From `plot` with no file.
    Figure(&'a Figure),
    /// Something that the user should know, but that does not stop the work.
    Warning(&'a str),
    /// A long task has advanced.
    Progress {
        /// What is being computed.
        task: &'a str,
        /// Steps finished.
        done: usize,
        /// Steps in all.
        total: usize,
    },
    /// That task has ended, finished or not.
    ProgressEnded,
}

pub type OutputListener = Arc<dyn Fn(Output) + Send + Sync>;

/// A value of the language. It displays as `print` writes it. Clones are cheap.
#[derive(Debug, Clone, PartialEq)]
pub struct ScriptValue(pub(in crate::lang) Value);

impl ScriptValue {
    /// The value as data. A result such as a proof is a record of its fields, and a function is its text.
    pub fn to_data(&self) -> Data {
        self.0.to_data()
    }

    /// As the shell shows it, safe for a terminal. With a width, what is too large is abridged.
    pub fn to_text(&self, width: Option<usize>) -> String {
        show(&self.0, width)
    }

    /// Between dollars, if it is a formula that fits a page.
    pub(crate) fn to_latex(&self) -> Option<String> {
        rich::formula(&self.0)
    }

    /// If it is a table, a proof or a reconstruction.
    pub(crate) fn to_html(&self) -> Option<String> {
        rich::html(&self.0)
    }

    /// If it is best seen as one.
    pub(crate) fn to_figure(&self) -> Option<Figure> {
        rich::figure(&self.0)
    }

    /// One line that says what it is, for a list of variables.
    pub(crate) fn summary(&self, room: usize) -> String {
        /// More items than this would not fit the line anyway.
        const MOST_ITEMS: usize = 20;
        let line = match &self.0 {
            Value::List(list) if list.items().len() > MOST_ITEMS => {
                format!("a list of {} items", list.items().len())
            }
            Value::Matrix(matrix) => {
                format!("a {} x {} matrix", matrix.size()[0], matrix.size()[1])
            }
            Value::Samples(samples) => {
                format!("{} x {} samples", samples.0.size()[0], samples.0.size()[1])
            }
            value @ (Value::Record(_) | Value::Table(_) | Value::Moments(_)) => {
                format!(
                    "{} with {}",
                    value.description(),
                    value.field_names().join(", ")
                )
            }
            value @ (Value::Function(..) | Value::Builtin(_)) => {
                value.to_string().replace('\n', " ")
            }
            value => match (source(&value.to_data()), value.as_number()) {
                (text, Some(number)) if text.len() > room => fitted(&number, room),
                (text, _) => text,
            },
        };
        abridged(line, Some(room), 1)
    }
}

impl fmt::Display for ScriptValue {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(out)
    }
}
