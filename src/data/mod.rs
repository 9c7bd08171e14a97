//! The values that can be shown, saved and plotted.

pub mod latex;
mod latex_symbols;
pub mod records;
mod safe_text;

use crate::algebra::{Matrix, Polynomial};
use crate::control::{Result, bail, ensure};
use crate::kernel::Kernel;
use crate::number::Number;
use crate::sampling::Samples;
use crate::shape::Shape;
pub(crate) use safe_text::{is_unsafe, printable};

/// A value for [`save`](crate::save), or from [`load`](crate::load).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant is named after what it holds")]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub enum Data {
    Nothing,
    Bool(bool),
    Number(Number),
    Text(String),
    Polynomial(Polynomial),
    List(Vec<Data>),
    Matrix(Matrix),
    Record(Vec<(String, Data)>),
    Table(Table),
    Kernel(Kernel),
    Shape(Shape),
    Samples(Samples),
}

/// Rows with named columns.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Table {
    pub(crate) columns: Vec<String>,
    pub(crate) rows: Vec<Vec<Data>>,
}

impl Table {
    /// A table from the names of its columns, and its rows.
    ///
    /// # Errors
    /// If a name occurs twice, or a row has not one entry for each name.
    pub fn new(columns: Vec<String>, rows: Vec<Vec<Data>>) -> Result<Self> {
        ensure!(
            rows.iter().all(|row| row.len() == columns.len()),
            "every row of a table needs one entry per column"
        );
        if let Some(at) = (1..columns.len()).find(|&at| columns[..at].contains(&columns[at])) {
            bail!("the column {:?} occurs twice", columns[at]);
        }
        Ok(Self { columns, rows })
    }

    /// A table from records that have the same fields in the same order.
    pub(crate) fn from_records(records: Vec<Data>) -> Result<Self> {
        let (mut columns, mut rows) = (Vec::new(), Vec::new());
        for record in records {
            let Data::Record(fields) = record else {
                bail!("each row of a table must be a record")
            };
            let (names, row): (Vec<String>, Vec<Data>) = fields.into_iter().unzip();
            ensure!(
                rows.is_empty() || names == columns,
                "row {} has other fields than row 0",
                rows.len()
            );
            columns = names;
            rows.push(row);
        }
        Self::new(columns, rows)
    }

    /// The names of the columns.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The rows.
    pub fn rows(&self) -> &[Vec<Data>] {
        &self.rows
    }

    pub(crate) fn record(&self, row: &[Data]) -> Data {
        Data::Record(
            self.columns
                .iter()
                .cloned()
                .zip(row.iter().cloned())
                .collect(),
        )
    }
}

impl Data {
    pub(crate) fn record<'a>(fields: impl IntoIterator<Item = (&'a str, Self)>) -> Self {
        Self::Record(
            fields
                .into_iter()
                .map(|(name, value)| (name.to_owned(), value))
                .collect(),
        )
    }

    pub(crate) fn field(&self, name: &str) -> Option<&Self> {
        let Self::Record(fields) = self else {
            return None;
        };
        fields
            .iter()
            .find(|field| field.0 == name)
            .map(|field| &field.1)
    }

    pub(crate) fn type_name(&self) -> &'static str {
        match self {
            Self::Nothing => "none",
            Self::Bool(_) => "truth value",
            Self::Number(_) => "number",
            Self::Text(_) => "text",
            Self::Polynomial(_) => "polynomial",
            Self::List(_) => "list",
            Self::Matrix(_) => "matrix",
            Self::Record(_) => "record",
            Self::Table(_) => "table",
            Self::Kernel(_) => "kernel",
            Self::Shape(_) => "shape",
            Self::Samples(_) => "samples",
        }
    }

    pub(crate) fn as_number(&self) -> Option<&Number> {
        if let Self::Number(number) = self {
            Some(number)
        } else {
            None
        }
    }

    /// Adds every number that could be a formula, or meet one.
    pub(crate) fn gather_numbers(&self, all: &mut Vec<Number>) {
        match self {
            Self::Number(number) => all.push(number.clone()),
            Self::Polynomial(polynomial) => all.extend(polynomial.numbers().cloned()),
            Self::Matrix(matrix) => all.extend_from_slice(matrix.grid().entries()),
            Self::Kernel(kernel) => all.extend(
                kernel
                    .family()
                    .into_iter()
                    .flat_map(|family| family.numbers().cloned()),
            ),
            Self::Shape(shape) => all.extend(shape.numbers().into_iter().cloned()),
            Self::List(items) => items.iter().for_each(|item| item.gather_numbers(all)),
            Self::Record(fields) => fields
                .iter()
                .for_each(|(_, field)| field.gather_numbers(all)),
            Self::Table(table) => table
                .rows
                .iter()
                .flatten()
                .for_each(|cell| cell.gather_numbers(all)),
            Self::Nothing | Self::Bool(_) | Self::Text(_) | Self::Samples(_) => {}
        }
    }

    /// Those of its numbers that have symbols.
    pub(crate) fn formulas(&self) -> Vec<Number> {
        let mut all = Vec::new();
        if crate::number::formula::Symbol::any_exists() {
            self.gather_numbers(&mut all);
        }
        all.retain(Number::is_formula);
        all
    }

    /// The numbers of a flat list.
    pub(crate) fn numbers(&self) -> Option<Vec<Number>> {
        let Self::List(items) = self else { return None };
        items.iter().map(|item| item.as_number().cloned()).collect()
    }

    /// The rows of anything that is a rectangle of numbers, the top one first.
    pub(crate) fn number_rows(&self) -> Option<Box<dyn Iterator<Item = Vec<Number>> + '_>> {
        let rows: Vec<Vec<Number>> = match self {
            Self::Samples(samples) => return Some(Box::new(samples.rows())),
            Self::Matrix(matrix) => {
                return Some(Box::new(matrix.grid().iter_rows().map(<[Number]>::to_vec)));
            }
            Self::Table(table) => table
                .rows
                .iter()
                .map(|row| Self::List(row.clone()).numbers())
                .collect::<Option<_>>()?,
            Self::List(rows) => rows.iter().map(Self::numbers).collect::<Option<_>>()?,
            _ => return None,
        };
        let width = rows.first().map(Vec::len).filter(|&width| width > 0)?;
        rows.iter()
            .all(|row| row.len() == width)
            .then(|| Box::new(rows.into_iter()) as _)
    }

    /// A polynomial itself, or that of a reconstruction.
    pub(crate) fn polynomial(&self) -> Option<&Polynomial> {
        if let Self::Polynomial(polynomial) = self.field("polynomial").unwrap_or(self) {
            Some(polynomial)
        } else {
            None
        }
    }
}

macro_rules! conversions {
    ($target:ty; $($source:ty => $convert:expr,)+) => {
        $(impl From<$source> for $target {
            fn from(value: $source) -> Self {
                $convert(value)
            }
        })+
    };
}
pub(crate) use conversions;

conversions! {
    Data;
    bool => Data::Bool,
    Number => Data::Number,
    f64 => |value: f64| Data::Number(value.into()),
    usize => |value| Data::Number((value as i64).into()),
    String => Data::Text,
    Polynomial => Data::Polynomial,
    Matrix => Data::Matrix,
    Table => Data::Table,
    Kernel => Data::Kernel,
    Shape => Data::Shape,
    Samples => Data::Samples,
}

impl<T: Into<Data>> From<Vec<T>> for Data {
    fn from(items: Vec<T>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}

impl<T: Into<Data>> From<Option<T>> for Data {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Nothing, Into::into)
    }
}
