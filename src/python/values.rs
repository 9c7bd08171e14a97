//! Python's objects as values of the language, and back.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};
use pyo3::{IntoPyObjectExt, intern};
use rug::{Integer, Rational};

use super::bridge::{bridge, raised};
use crate::control::limits;
use crate::lang::builtins::Builtin;
use crate::lang::syntax::Name;
use crate::lang::{Foreign, Origin, Value};
use crate::number::{Kind, Number};

/// A value of the language. The classes that users see derive from this one.
#[pyclass(frozen, subclass, module = "algshapes._native")]
pub struct Handle(pub Value);

#[pymethods]
impl Handle {
    #[new]
    fn new(other: &Self) -> Self {
        Self(other.0.clone())
    }
}

/// What a 2-D array stands for, by the name that `_arrays.py` knows it by.
fn role_of(builtin: &Builtin, parameter: &str) -> &'static str {
    match (builtin.name(), parameter) {
        ("samples", "rows") | ("noise", "d") | ("snr", _) => "grid",
        (_, "d" | "s") => "picture",
        _ => "matrix",
    }
}

pub fn arguments(
    callee: &Value,
    positional: &Bound<PyTuple>,
    named: &Bound<PyDict>,
) -> PyResult<Vec<(Option<Name>, Value)>> {
    let converted = |object: &Bound<PyAny>, parameter: &dyn Fn(&Builtin) -> Option<&str>| {
        let role = match callee {
            Value::Builtin(builtin) if let Some(name) = parameter(builtin) => {
                role_of(builtin, name)
            }
            _ => "matrix",
        };
        nested(object, role, 0)
    };
    let mut all = Vec::new();
    for (place, object) in positional.iter().enumerate() {
        all.push((
            None,
            converted(&object, &|builtin| builtin.parameter_names().nth(place))?,
        ));
    }
    for (name, object) in named {
        let name = text_of(&name)?;
        let value = converted(&object, &|builtin| {
            builtin.parameter_names().find(|known| *known == name)
        })?;
        all.push((Some(name.into()), value));
    }
    Ok(all)
}

pub fn to_value(object: &Bound<PyAny>) -> PyResult<Value> {
    nested(object, "matrix", 0)
}

fn nested(object: &Bound<PyAny>, role: &str, depth: usize) -> PyResult<Value> {
    let py = object.py();
    let refused = |error: crate::Error| raised(py, error);
    limits::NESTING.check(depth).map_err(refused)?;
    let inner = |item: &Bound<PyAny>| nested(item, "matrix", depth + 1);

    Ok(if let Ok(handle) = object.cast::<Handle>() {
        handle.get().0.clone()
    } else if object.is_none() {
        Value::None
    } else if let Ok(truth) = object.cast::<PyBool>() {
        truth.is_true().into()
    } else if object.is_instance_of::<PyInt>() {
        Number::from_integer(to_integer(object)?).into()
    } else if let Ok(float) = object.cast::<PyFloat>() {
        float.value().into()
    } else if object.is_instance_of::<PyString>() {
        text_of(object)?.into()
    } else if object.is_instance_of::<PyList>() || object.is_instance_of::<PyTuple>() {
        py.check_signals()?;
        let mut list = crate::lang::List::default();
        for item in object.try_iter()? {
            list.push(inner(&item?)?).map_err(refused)?;
        }
        list.into()
    } else if let Ok(fields) = object.cast::<PyDict>() {
        // A copy, since converting a field may run code that changes the original.
        let fields = fields
            .copy()?
            .iter()
            .map(|(name, field)| Ok((text_of(&name)?, inner(&field)?)));
        Value::record(fields.collect::<PyResult<_>>()?, Origin::Plain).map_err(refused)?
    } else if object.is_instance(&bridge(py, "Fraction")?)? {
        let part = |name| to_integer(&object.getattr(name)?);
        Number::from_gmp(&Rational::from((
            part(intern!(py, "numerator"))?,
            part(intern!(py, "denominator"))?,
        )))
        .into()
    } else if object.is_instance(&bridge(py, "Callback")?)? {
        Value::Foreign(Arc::new(Foreign {
            name: text_of(&object.getattr("name")?)?,
            arity: object.getattr("arity")?.extract()?,
            function: Box::new(object.getattr("function")?.unbind()),
        }))
    } else {
        inner(&bridge(py, "simpler")?.call1((object, role))?)?
    })
}

fn text_of(object: &Bound<PyAny>) -> PyResult<String> {
    let py = object.py();
    let Ok(text) = object.cast::<PyString>() else {
        return Err(raised(
            py,
            format!(
                "a field's name must be text, not {}",
                object.get_type().name()?
            ),
        ));
    };
    let text = text
        .to_cow()
        .map_err(|_| raised(py, "the text is not valid Unicode: it has a lone surrogate"))?;
    limits::TEXT_LENGTH
        .check(text.len())
        .map_err(|error| raised(py, error))?;
    Ok(text.into_owned())
}

/// Long integers cross in base 16, which takes linear time and is not subject to Python's limit on digits.
fn to_integer(object: &Bound<PyAny>) -> PyResult<Integer> {
    if let Ok(small) = object.extract::<i64>() {
        return Ok(small.into());
    }
    let (py, int) = (object.py(), object.py().get_type::<PyInt>());
    let bits: f64 = int.call_method1("bit_length", (object,))?.extract()?;
    limits::EXACT_DIGITS
        .check_estimate(bits * std::f64::consts::LOG10_2)
        .map_err(|error| raised(py, error))?;
    let digits: String = int.call_method1("__format__", (object, "x"))?.extract()?;
    Integer::from_str_radix(&digits, 16).map_err(|error| raised(py, error))
}

pub fn from_integer(py: Python, integer: &Integer) -> PyResult<Py<PyAny>> {
    match integer.to_i64() {
        Some(small) => small.into_py_any(py),
        None => Ok(py
            .get_type::<PyInt>()
            .call1((integer.to_string_radix(16), 16))?
            .unbind()),
    }
}

pub fn callable_of(py: Python, function: &Foreign) -> Py<PyAny> {
    let callable = function.function.downcast_ref::<Py<PyAny>>();
    callable.map_or_else(|| py.None(), |callable| callable.clone_ref(py))
}

pub fn to_python(py: Python, value: &Value) -> PyResult<Py<PyAny>> {
    let class = match value {
        Value::Void | Value::None => return Ok(py.None()),
        Value::Bool(truth) => return truth.into_py_any(py),
        Value::Text(text) => return (&**text).into_py_any(py),
        Value::Foreign(function) => return Ok(callable_of(py, function)),
        Value::List(list) => {
            py.check_signals()?;
            let items = list.items().iter().map(|item| to_python(py, item));
            return items.collect::<PyResult<Vec<_>>>()?.into_py_any(py);
        }
        Value::Number(number) if let Some(small) = number.to_i64() => return small.into_py_any(py),
        Value::Number(number) if number.kind() == Kind::Float => {
            return number.to_f64().into_py_any(py);
        }
        Value::Number(number) if let Some((above, below)) = number.to_fraction() => {
            return match below == 1 {
                true => from_integer(py, &above),
                false => Ok(bridge(py, "fraction")?
                    .call1((from_integer(py, &above)?, from_integer(py, &below)?))?
                    .unbind()),
            };
        }
        Value::Number(_) => "Number",
        Value::Polynomial(_) => "Polynomial",
        Value::Matrix(_) | Value::PolynomialMatrix(_) => "Matrix",
        Value::Record(_) => "Record",
        Value::Table(_) => "Table",
        Value::Kernel(_) => "Kernel",
        Value::Shape(_) => "Shape",
        Value::Samples(_) => "Samples",
        Value::Moments(_) => "Moments",
        Value::Function(..) | Value::Builtin(_) => "Function",
    };
    Ok(bridge(py, class)?.call1((Handle(value.clone()),))?.unbind())
}
