//! The values of the language. All are cheap to clone, and a change to one never shows in a clone.

use std::any::Any;
use std::sync::Arc;

use super::builtins::Builtin;
use super::syntax::Function;
use crate::algebra::{Grid, Matrix, Polynomial};
use crate::control::{Result, bail, limits};
use crate::data::{Data, Table};
use crate::kernel::Kernel;
use crate::moments::Moments;
use crate::number::Number;
use crate::recover::{ModelFit, Reconstruction};
use crate::sampling::Samples;
use crate::shape::Shape;
use crate::theorem::Verification;
use crate::weight::Window;

#[derive(Debug, Clone)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub enum Value {
    /// The result of a function that has no value, such as `print`. It is never shown.
    Void,
    None,
    Bool(bool),
    Number(Number),
    Text(Arc<str>),
    Polynomial(Arc<Polynomial>),
    List(Arc<List>),
    Matrix(Arc<Matrix>),
    /// A matrix in which some entry is not a constant.
    PolynomialMatrix(Arc<Grid<Polynomial>>),
    Record(Arc<Record>),
    Table(Arc<(Table, Bulk)>),
    Kernel(Kernel),
    Shape(Shape),
    /// Samples, with the shape that they were taken from, which only `verify` may look at.
    Samples(Arc<(Samples, Option<Shape>)>),
    Moments(Arc<Moments>),
    /// A user's function, with the parameters and loop variables that were in scope where it was defined.
    Function(
        #[cfg_attr(feature = "python", serde(with = "crate::number::serial"))] Arc<Function>,
        Arc<Record>,
    ),
    Builtin(
        #[cfg_attr(feature = "python", serde(with = "crate::number::serial"))] &'static Builtin,
    ),
    #[cfg_attr(feature = "python", serde(skip))]
    Foreign(Arc<Foreign>),
}

/// A function of the program that hosts the language. Only that host can call it.
#[derive(Debug)]
pub struct Foreign {
    pub name: String,
    /// How many arguments it needs.
    pub arity: usize,
    pub function: Box<dyn Any + Send + Sync>,
}

/// The size of a value with its shared parts written out, which bounds the work of showing,
/// comparing or dropping it.
#[derive(Debug, Clone, Copy, Default)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Bulk {
    depth: usize,
    items: usize,
    digits: f64,
}

impl Bulk {
    fn include(&mut self, value: &Value) -> Result<()> {
        let added = value.bulk();
        *self = Self {
            depth: self.depth.max(added.depth + 1),
            items: self.items + added.items.max(1),
            digits: self.digits + added.digits,
        };
        limits::NESTING.check(self.depth)?;
        limits::LIST_LENGTH.check(self.items)?;
        limits::VALUE_DIGITS.check_estimate(self.digits)
    }
}

#[derive(Debug, Default, Clone)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct List {
    items: Vec<Value>,
    bulk: Bulk,
}

impl List {
    pub fn push(&mut self, value: Value) -> Result<()> {
        self.bulk.include(&value)?;
        self.items.push(value);
        Ok(())
    }

    /// Changes one item in place. The depth is not lowered again, since that would take a pass over all.
    pub fn change(
        &mut self,
        at: usize,
        change: impl FnOnce(&mut Value) -> Result<()>,
    ) -> Result<()> {
        let before = self.items[at].bulk();
        let outcome = change(&mut self.items[at]);
        self.bulk.items -= before.items.max(1);
        self.bulk.digits -= before.digits;
        outcome.and(self.bulk.include(&self.items[at]))
    }

    pub fn items(&self) -> &[Value] {
        &self.items
    }
}

/// The result that a record stands for, which knows how to show, draw and use itself.
#[derive(Debug)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub enum Origin {
    Plain,
    Verification(Box<Verification>),
    Reconstruction(Box<Reconstruction>),
    ModelFit(Box<ModelFit>),
    Window(Window),
}

#[derive(Debug)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Record {
    pub fields: Vec<(String, Value)>,
    pub origin: Origin,
    bulk: Bulk,
}

impl Record {
    pub fn new(fields: Vec<(String, Value)>, origin: Origin) -> Result<Arc<Self>> {
        let mut bulk = Bulk::default();
        fields
            .iter()
            .try_for_each(|(_, value)| bulk.include(value))?;
        Ok(Arc::new(Self {
            fields,
            origin,
            bulk,
        }))
    }
}

impl Value {
    pub fn list<T: Into<Self>>(items: impl IntoIterator<Item = T>) -> Result<Self> {
        Self::try_list(
            items
                .into_iter()
                .map(|item| Ok::<_, crate::control::Error>(item.into())),
        )
    }

    pub fn try_list<E: From<crate::control::Error>>(
        items: impl IntoIterator<Item = std::result::Result<Self, E>>,
    ) -> std::result::Result<Self, E> {
        let mut list = List::default();
        for item in items {
            list.push(item?)?;
        }
        Ok(list.into())
    }

    pub fn record(fields: Vec<(String, Self)>, origin: Origin) -> Result<Self> {
        Record::new(fields, origin).map(Self::Record)
    }

    /// The record of a library result.
    pub fn of_result(origin: Origin) -> Result<Self> {
        let data = match &origin {
            Origin::Plain => Data::Record(Vec::new()),
            Origin::Verification(result) => Data::from(&**result),
            Origin::Reconstruction(result) => Data::from(&**result),
            Origin::ModelFit(result) => Data::from(&**result),
            Origin::Window(window) => Data::from(window),
        };
        let Data::Record(fields) = data else {
            bail!("this result has no fields")
        };
        Self::record(converted(fields)?, origin)
    }

    /// The value to store in a variable: `Void` becomes `none`.
    pub fn or_none(self) -> Self {
        if matches!(self, Self::Void) {
            Self::None
        } else {
            self
        }
    }

    /// Fails if a list or record would be past the limits with a part added `depth` levels down.
    pub fn check_room_for(&self, part: &Self, depth: usize) -> Result<()> {
        if let Self::List(_) | Self::Record(_) = self {
            limits::NESTING.check(part.bulk().depth + depth)?;
            let mut bulk = self.bulk();
            bulk.items = bulk.items.saturating_sub(1);
            bulk.include(part)?;
        }
        Ok(())
    }

    /// A matrix of numbers if every entry is a constant.
    pub fn of_polynomial_grid(grid: Grid<Polynomial>) -> Self {
        match grid.try_map(|entry| entry.to_constant().ok_or(())) {
            Ok(numbers) => Matrix::from_grid(numbers).into(),
            Err(()) => Self::PolynomialMatrix(Arc::new(grid)),
        }
    }

    /// The entries of a matrix of either sort.
    pub fn as_polynomial_grid(&self) -> Option<Grid<Polynomial>> {
        match self {
            Self::Matrix(matrix) => Some(matrix.grid().map(|entry| entry.clone().into())),
            Self::PolynomialMatrix(grid) => Some((**grid).clone()),
            _ => None,
        }
    }

    pub fn matrix_size(&self) -> Option<[usize; 2]> {
        match self {
            Self::Matrix(matrix) => Some(matrix.size()),
            Self::PolynomialMatrix(grid) => Some([grid.rows(), grid.columns()]),
            _ => None,
        }
    }

    /// A number if the polynomial is a constant.
    pub fn simplest(polynomial: Polynomial) -> Self {
        polynomial
            .to_constant()
            .map_or_else(|| polynomial.into(), Self::from)
    }

    pub fn origin(&self) -> &Origin {
        if let Self::Record(record) = self {
            &record.origin
        } else {
            &Origin::Plain
        }
    }

    fn bulk(&self) -> Bulk {
        // Each number also costs a few words of memory.
        let stored = |numbers: &mut dyn Iterator<Item = &Number>| {
            numbers.map(|number| number.storage_digits() + 30.0).sum()
        };
        let digits = match self {
            Self::List(list) => return list.bulk,
            Self::Record(record) | Self::Function(_, record) => return record.bulk,
            Self::Table(table) => return table.1,
            Self::Number(number) if number.to_i64().is_some() => 0.0,
            Self::Number(number) => stored(&mut std::iter::once(number)),
            Self::Text(text) => text.len() as f64,
            Self::Polynomial(polynomial) => 200.0 + stored(&mut polynomial.numbers()),
            Self::Matrix(matrix) => stored(&mut matrix.grid().entries().iter()),
            Self::PolynomialMatrix(grid) => {
                stored(&mut grid.entries().iter().flat_map(Polynomial::numbers))
            }
            Self::Samples(samples) => 4.0 * samples.0.size().iter().product::<usize>() as f64,
            Self::Shape(shape) => 200.0 + stored(&mut shape.numbers().into_iter()),
            Self::Moments(moments) => 50.0 * (moments.order() as f64 + 1.0).powi(2),
            Self::Kernel(_) => 1000.0,
            _ => 0.0,
        };
        Bulk {
            depth: 0,
            items: 1,
            digits,
        }
    }

    /// The name of its type for a message, such as "a list".
    pub fn description(&self) -> &'static str {
        match self {
            Self::Void | Self::None => "none",
            Self::Bool(_) => "a truth value",
            Self::Number(_) => "a number",
            Self::Text(_) => "text",
            Self::Polynomial(_) => "a polynomial",
            Self::List(_) => "a list",
            Self::Matrix(_) => "a matrix",
            Self::PolynomialMatrix(_) => "a matrix of polynomials",
            Self::Record(_) => "a record",
            Self::Table(_) => "a table",
            Self::Kernel(_) => "a kernel",
            Self::Shape(_) => "a shape",
            Self::Samples(_) => "samples",
            Self::Moments(_) => "moments",
            Self::Function(..) | Self::Builtin(_) | Self::Foreign(_) => "a function",
        }
    }

    /// A constant polynomial counts as a number.
    pub fn as_number(&self) -> Option<Number> {
        match self {
            Self::Number(number) => Some(number.clone()),
            Self::Polynomial(polynomial) => polynomial.to_constant(),
            _ => None,
        }
    }

    pub fn as_polynomial(&self) -> Option<Arc<Polynomial>> {
        match self {
            Self::Number(number) => Some(Arc::new(number.clone().into())),
            Self::Polynomial(polynomial) => Some(polynomial.clone()),
            _ => None,
        }
    }

    /// What a loop runs over: a list's items, or the rows of a table or matrix.
    pub fn to_list(&self) -> Result<Arc<List>> {
        let rows = match self {
            Self::List(list) => return Ok(list.clone()),
            Self::Table(table) => Self::try_list(
                table
                    .0
                    .rows()
                    .iter()
                    .map(|row| table.0.record(row).try_into()),
            )?,
            Self::Matrix(matrix) => Self::try_list(
                matrix
                    .grid()
                    .iter_rows()
                    .map(|row| Self::list(row.iter().cloned())),
            )?,
            Self::PolynomialMatrix(grid) => Self::try_list(
                grid.iter_rows()
                    .map(|row| Self::list(row.iter().cloned().map(Self::simplest))),
            )?,
            other => bail!("expected a list, found {}", other.description()),
        };
        rows.to_list()
    }

    pub fn to_data(&self) -> Data {
        match self {
            Self::Void | Self::None => Data::Nothing,
            Self::Bool(truth) => (*truth).into(),
            Self::Number(number) => number.clone().into(),
            Self::Text(text) => text.to_string().into(),
            Self::Polynomial(polynomial) => (**polynomial).clone().into(),
            Self::List(list) => Data::List(list.items.iter().map(Self::to_data).collect()),
            Self::Matrix(matrix) => (**matrix).clone().into(),
            Self::PolynomialMatrix(grid) => {
                Data::List(grid.iter_rows().map(|row| row.to_vec().into()).collect())
            }
            Self::Record(record) => Data::Record(
                record
                    .fields
                    .iter()
                    .map(|(name, value)| (name.clone(), value.to_data()))
                    .collect(),
            ),
            Self::Table(table) => table.0.clone().into(),
            Self::Kernel(kernel) => kernel.clone().into(),
            Self::Shape(shape) => shape.clone().into(),
            Self::Samples(samples) => samples.0.clone().into(),
            Self::Moments(moments) => (&**moments).into(),
            Self::Function(function, _) => function.text.clone().into(),
            Self::Builtin(builtin) => builtin.name().to_owned().into(),
            Self::Foreign(function) => function.name.clone().into(),
        }
    }
}

fn converted(fields: Vec<(String, Data)>) -> Result<Vec<(String, Value)>> {
    fields
        .into_iter()
        .map(|(name, data)| Ok((name, data.try_into()?)))
        .collect()
}

impl TryFrom<Data> for Value {
    type Error = crate::control::Error;

    fn try_from(data: Data) -> Result<Self> {
        Ok(match data {
            Data::Nothing => Self::None,
            Data::Bool(truth) => truth.into(),
            Data::Number(number) => number.into(),
            Data::Text(text) => text.into(),
            Data::Polynomial(polynomial) => polynomial.into(),
            Data::List(items) => Self::try_list(items.into_iter().map(Self::try_from))?,
            Data::Matrix(matrix) => matrix.into(),
            Data::Record(fields) => Self::record(converted(fields)?, Origin::Plain)?,
            Data::Table(table) => {
                let bulk = Self::try_list(
                    table
                        .rows()
                        .iter()
                        .map(|row| Data::List(row.clone()).try_into()),
                )?
                .bulk();
                Self::Table(Arc::new((table, bulk)))
            }
            Data::Kernel(kernel) => kernel.into(),
            Data::Shape(shape) => shape.into(),
            Data::Samples(samples) => (samples, None).into(),
        })
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => a == b,
            (Self::Number(_) | Self::Polynomial(_), _) => {
                self.as_polynomial() == other.as_polynomial()
            }
            (Self::List(a), Self::List(b)) => a.items == b.items,
            (Self::Record(a), Self::Record(b)) => a.fields == b.fields,
            (Self::Function(_, a), Self::Function(_, b)) => Arc::ptr_eq(a, b),
            (Self::Foreign(a), Self::Foreign(b)) => Arc::ptr_eq(a, b),
            (Self::Moments(_), _) | (_, Self::Moments(_)) | (Self::Void | Self::None, _) => {
                self.to_data() == other.to_data()
            }
            _ => {
                std::mem::discriminant(self) == std::mem::discriminant(other)
                    && self.to_data() == other.to_data()
            }
        }
    }
}

crate::data::conversions! {
    Value;
    () => |()| Value::Void,
    bool => Value::Bool,
    Number => Value::Number,
    f64 => |value: f64| Value::Number(value.into()),
    usize => |value| Value::Number((value as i64).into()),
    String => |text: String| Value::Text(text.into()),
    Polynomial => |polynomial| Value::Polynomial(Arc::new(polynomial)),
    List => |list| Value::List(Arc::new(list)),
    Matrix => |matrix| Value::Matrix(Arc::new(matrix)),
    Kernel => Value::Kernel,
    Shape => Value::Shape,
    (Samples, Option<Shape>) => |samples| Value::Samples(Arc::new(samples)),
    Moments => |moments| Value::Moments(Arc::new(moments)),
}
