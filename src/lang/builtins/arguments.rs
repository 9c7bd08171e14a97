//! A built-in's view of its call: each argument by name, as the type that it wants.

use std::path::PathBuf;
use std::sync::Arc;

use super::Builtin;
use crate::algebra::{Matrix, Polynomial, Variable};
use crate::control::{Control, Error, Result, bail, check_digits, invalid, limits};
use crate::kernel::Kernel;
use crate::lang::call::bind;
use crate::lang::fault::{Fault, Outcome};
use crate::lang::interpreter::Interpreter;
use crate::lang::symbols::check_arguments;
use crate::lang::syntax::{Name, Span};
use crate::lang::value::{Origin, Value};
use crate::number::{Number, seed_of};
use crate::recover::{SOLVERS, Solver};
use crate::sampling::Samples;
use crate::shape::Shape;
use crate::theorem::Rows;
use crate::weight::Weight;

#[derive(Debug, Clone)]
pub struct Argument {
    pub name: Option<Name>,
    pub value: Value,
    pub span: Span,
}

pub struct Call<'a> {
    pub interpreter: &'a mut Interpreter,
    pub span: Span,
    builtin: &'static Builtin,
    slots: Vec<Option<Argument>>,
    /// What a parameter that ends in `...` collected.
    pub rest: Vec<Argument>,
}

impl<'a> Call<'a> {
    pub fn new(
        interpreter: &'a mut Interpreter,
        builtin: &'static Builtin,
        arguments: Vec<Argument>,
        span: Span,
    ) -> Outcome<Self> {
        let collector = builtin
            .parameters()
            .find(|parameter| parameter.ends_with("..."));
        let is_collected = |argument: &Argument| {
            collector.is_some_and(|collector| collector.contains('=') == argument.name.is_some())
        };
        let (rest, declared): (Vec<_>, _) = arguments.into_iter().partition(is_collected);
        let slots = bind(
            builtin.name(),
            &builtin.parameter_names().collect::<Vec<_>>(),
            declared,
        )?;
        check_arguments(builtin, &slots, &rest)?;
        Ok(Self {
            interpreter,
            span,
            builtin,
            slots,
            rest,
        })
    }

    pub fn control(&self) -> &Control {
        &self.interpreter.control
    }

    /// `none` counts as not given.
    pub fn optional<T: FromValue>(&self, name: &str) -> Outcome<Option<T>> {
        let argument = self
            .argument(name)
            .filter(|argument| !matches!(argument.value, Value::None));
        argument
            .map(|argument| self.convert(argument, &format!("`{name}`")))
            .transpose()
    }

    pub fn get<T: FromValue>(&self, name: &str) -> Outcome<T> {
        let missing = || {
            Fault::runtime(format!(
                "{} needs its argument `{name}`",
                self.builtin.name()
            ))
            .with_hint(self.builtin.signature.to_owned())
        };
        self.convert(
            self.argument(name).ok_or_else(missing)?,
            &format!("`{name}`"),
        )
    }

    pub fn collected<T: FromValue>(&self) -> Outcome<Vec<T>> {
        self.rest
            .iter()
            .map(|argument| self.convert(argument, "an argument"))
            .collect()
    }

    /// The collected arguments, or the items of the one list that was given in their place.
    pub fn several<T: FromValue>(&self) -> Outcome<Vec<T>> {
        match self.rest.as_slice() {
            [
                only @ Argument {
                    value: Value::List(_),
                    ..
                },
            ] => self.convert(only, "the list"),
            _ => self.collected(),
        }
    }

    /// The `digits` that were asked for, within the limit.
    pub fn digits(&self) -> Outcome<Option<u32>> {
        Ok(self.optional("digits")?.map(|Digits(digits)| digits))
    }

    /// The given seed, or else a new one for each call.
    pub fn seed(&mut self) -> Outcome<u64> {
        // Far above the seeds that people choose, so the two kinds do not meet.
        const FIRST_AUTOMATIC: u64 = 1 << 62;
        let given = self.optional("seed")?.map(|Seed(seed)| seed);
        self.interpreter.next_seed += u64::from(given.is_none());
        Ok(given.unwrap_or(FIRST_AUTOMATIC + self.interpreter.next_seed))
    }

    fn argument(&self, name: &str) -> Option<&Argument> {
        let slot = self
            .builtin
            .parameter_names()
            .position(|parameter| parameter == name)
            .expect("a built-in asks for its own parameters");
        self.slots[slot].as_ref()
    }

    fn convert<T: FromValue>(&self, argument: &Argument, what: &str) -> Outcome<T> {
        T::from_value(&argument.value).map_err(|error| match error {
            Error::Invalid(problem) => {
                Fault::runtime(format!("{what} of {}: {problem}", self.builtin.name()))
                    .at(argument.span)
            }
            other => Fault::from(other).at(argument.span),
        })
    }
}

pub trait FromValue: Sized {
    fn from_value(value: &Value) -> Result<Self>;
}

pub fn expected(what: &str, found: &Value) -> Error {
    invalid!("expected {what}, found {}", found.description())
}

/// A number of significant digits, within the limit.
pub struct Digits(pub u32);

/// A whole number of any size, as a seed.
pub struct Seed(pub u64);

macro_rules! from_value {
    ($($type:ty: |$value:ident| $body:expr;)+) => {
        $(impl FromValue for $type {
            fn from_value($value: &Value) -> Result<Self> {
                $body
            }
        })+
    };
}

from_value! {
    Value: |value| Ok(value.clone());
    bool: |value| if let Value::Bool(truth) = value { Ok(*truth) } else { Err(expected("true or false", value)) };
    String: |value| if let Value::Text(text) = value { Ok(text.to_string()) } else { Err(expected("text in quotes", value)) };
    PathBuf: |value| Ok(crate::io::expand_home(&String::from_value(value)?));
    Number: |value| value.as_number().ok_or_else(|| expected("a number", value));
    f64: |value| Ok(Number::from_value(value)?.to_f64());
    i64: |value| Number::from_value(value)?.to_whole();
    usize: |value| count(&Number::from_value(value)?);
    Seed: |value| seed(&Number::from_value(value)?);
    Variable: |value| variable(value);
    Digits: |value| digits(usize::from_value(value)?);
    Arc<Polynomial>: |value| value.as_polynomial().ok_or_else(|| not_a_polynomial(value));
    Polynomial: |value| Arc::from_value(value).map(Arc::unwrap_or_clone);
    Kernel: |value| if let Value::Kernel(kernel) = value { Ok(kernel.clone()) } else { Err(expected("a kernel, such as bspline(6)", value)) };
    Samples: |value| if let Value::Samples(samples) = value { Ok(samples.0.clone()) } else { Err(expected("samples, from sample or load", value)) };
    Shape: |value| shape(value);
    Matrix: |value| matrix(value);
    Weight: |value| weight(value);
    Rows: |value| choice(value, [Rows::Full, Rows::Balanced].map(|rows| (rows.name(), rows)));
    Solver: |value| choice(value, SOLVERS);
}

impl<T: FromValue> FromValue for Vec<T> {
    fn from_value(value: &Value) -> Result<Self> {
        let item = |(at, item)| {
            T::from_value(item).map_err(|error| {
                if let Error::Invalid(problem) = error {
                    invalid!("item {at}: {problem}")
                } else {
                    error
                }
            })
        };
        value
            .to_list()?
            .items()
            .iter()
            .enumerate()
            .map(item)
            .collect()
    }
}

impl<T: FromValue, const N: usize> FromValue for [T; N] {
    fn from_value(value: &Value) -> Result<Self> {
        Vec::from_value(value)?.try_into().map_err(|items: Vec<T>| {
            invalid!("expected a list of {N} items, found {}", items.len())
        })
    }
}

pub fn choice<T, const N: usize>(value: &Value, options: [(&str, T); N]) -> Result<T> {
    let names = options
        .each_ref()
        .map(|option| format!("{:?}", option.0))
        .join(" or ");
    let Value::Text(text) = value else {
        return Err(expected(&names, value));
    };
    options
        .into_iter()
        .find(|option| option.0 == &**text)
        .map(|option| option.1)
        .ok_or_else(|| invalid!("expected {names}, found {text:?}"))
}

/// An integer too large for a machine word is past every limit, so it is left for the limit to name.
fn count(number: &Number) -> Result<usize> {
    let is_huge = number
        .to_gmp()
        .is_some_and(|exact| exact.is_integer() && exact > i64::MAX);
    if is_huge {
        Ok(usize::MAX / 4)
    } else {
        usize::try_from(number.to_whole()?)
            .map_err(|_| invalid!("expected 0 or more, found {number}"))
    }
}

fn seed(number: &Number) -> Result<Seed> {
    let whole = number.float_made_exact().to_fraction();
    let whole = whole.filter(|(above, below)| *below == 1 && !above.is_negative());
    let (whole, _) =
        whole.ok_or_else(|| invalid!("expected a whole number, 0 or more, found {number}"))?;
    Ok(Seed(seed_of(&whole)))
}

fn variable(value: &Value) -> Result<Variable> {
    let given = value.as_polynomial().unwrap_or_default();
    let only = given
        .variables()
        .first()
        .copied()
        .filter(|&variable| *given == variable.into());
    only.ok_or_else(|| expected("one of x, y, t and k", value))
}

fn not_a_polynomial(value: &Value) -> Error {
    match value {
        Value::Bool(_) => invalid!(
            "expected a polynomial, found a truth value; for the equation p == q write p - q"
        ),
        Value::List(_) => invalid!("expected a polynomial, found a list; write it out in x"),
        Value::Shape(_) => {
            invalid!("expected a polynomial, found a shape; boundary(s) gives its polynomial")
        }
        _ => expected("a polynomial", value),
    }
}

fn digits(count: usize) -> Result<Digits> {
    limits::PRECISION.check(count)?;
    check_digits(count as u32).map(|()| Digits(count as u32))
}

/// A reconstruction stands for its shape.
fn shape(value: &Value) -> Result<Shape> {
    match (value, value.origin()) {
        (Value::Shape(shape), _) => Ok(shape.clone()),
        (_, Origin::Reconstruction(result)) => Ok(result.shape.clone()),
        (Value::Polynomial(_), _) => bail!("expected a shape, found a polynomial; write p <= 0"),
        (Value::Bool(_), _) => bail!(
            "expected a shape, found a truth value; an equation only compares, so write <= in place of =="
        ),
        (Value::Record(_), _) => match value.field("shape") {
            Ok(Value::Shape(shape)) => Ok(shape),
            _ => Err(expected("a shape", value)),
        },
        _ => Err(expected("a shape", value)),
    }
}

fn matrix(value: &Value) -> Result<Matrix> {
    match value {
        Value::Matrix(matrix) => Ok((**matrix).clone()),
        Value::Samples(samples) => {
            limits::MATRIX_ENTRIES.check(samples.0.size().iter().product())?;
            Matrix::from_rows(samples.0.rows().collect())
        }
        Value::List(_) => Matrix::from_rows(Vec::from_value(value)?),
        Value::PolynomialMatrix(_) => Err(expected("a matrix of numbers", value)),
        _ => Err(expected("a matrix", value)),
    }
}

fn weight(value: &Value) -> Result<Weight> {
    let single = |value: &Value| match (value.origin(), value.as_polynomial()) {
        (Origin::Window(window), _) => Ok(window.clone().into()),
        (_, Some(polynomial)) => Weight::polynomial(&polynomial),
        _ => Err(expected(
            "a polynomial in x, a pair [f, h], or the result of design_weight",
            value,
        )),
    };
    let Value::List(_) = value else {
        return single(value);
    };
    let [f, h] = <[Value; 2]>::from_value(value)?;
    Ok(single(&f)?.paired_with(&single(&h)?))
}
