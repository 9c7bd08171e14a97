//! The parts of a value, from which `_sympy.py` builds an equal expression without parsing any text.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use super::bridge::{guarded, raised};
use super::values::{Handle, from_integer, to_python};
use crate::lang::Value;
use crate::number::Number;
use crate::number::formula::Symbol;
use crate::number::formula::terms::Terms;
use crate::shape::Region;

/// A coefficient, and factors with their powers. A factor is a name, or an integer that stands for its square root.
type Product = (Py<PyAny>, Vec<(Py<PyAny>, i64)>);

/// In the order of a polynomial's exponents.
const FACTOR_NAMES: [&str; 6] = ["x", "y", "t", "k", "cos(t)", "sin(t)"];

fn product<'a>(
    py: Python,
    coefficient: &Number,
    factors: impl IntoIterator<Item = (&'a str, i64)>,
) -> PyResult<Product> {
    let present = factors.into_iter().filter(|(_, power)| *power != 0);
    let factors = present.map(|(name, power)| Ok((name.into_py_any(py)?, power)));
    Ok((
        to_python(py, &coefficient.clone().into())?,
        factors.collect::<PyResult<_>>()?,
    ))
}

/// A polynomial or an exact number, as one sum of products or the quotient of two. `None` for a real.
#[pyfunction]
pub fn terms(py: Python, value: &Handle) -> PyResult<Option<Vec<Vec<Product>>>> {
    let of_formula = |terms: &Terms| {
        let products = terms.0.iter().map(|(monomial, coefficient)| {
            product(
                py,
                coefficient,
                monomial
                    .iter()
                    .map(|(symbol, power)| (symbol.0.name(), i64::from(*power))),
            )
        });
        products.collect()
    };
    guarded(py, || {
        Ok(Some(match &value.0 {
            Value::Polynomial(polynomial) => {
                let products = polynomial.terms().map(|(powers, coefficient)| {
                    product(
                        py,
                        coefficient,
                        FACTOR_NAMES.into_iter().zip(powers.map(i64::from)),
                    )
                });
                vec![products.collect::<PyResult<_>>()?]
            }
            Value::Number(number) if let Some(formula) = number.as_formula() => formula
                .parts()
                .into_iter()
                .map(of_formula)
                .collect::<PyResult<_>>()?,
            Value::Number(number) if let Some(surd) = number.to_surd() => {
                let products = surd.terms.iter().map(|term| {
                    let mut product = product(
                        py,
                        &Number::from_gmp(&term.coefficient),
                        [("pi", term.pi_power.into())],
                    )?;
                    product.1.push((from_integer(py, &term.radicand)?, 1));
                    Ok(product)
                });
                vec![products.collect::<PyResult<_>>()?]
            }
            _ => return Ok(None),
        }))
    })
}

/// A real's midpoint as a mantissa and a power of two, and how many of its digits are shown.
#[pyfunction]
pub fn real_parts(py: Python, value: &Handle) -> PyResult<(Py<PyAny>, i32, u32)> {
    let parts = value.0.as_number().and_then(|number| {
        let real = number.as_real()?;
        Some((
            real.mid.to_integer_exp()?,
            real.known_digits().min(real.digits),
        ))
    });
    let ((mantissa, exponent), digits) =
        parts.ok_or_else(|| raised(py, "this is no finite real"))?;
    Ok((from_integer(py, &mantissa)?, exponent, digits))
}

/// The name of the function that makes the shape, and its arguments if SymPy has such a shape.
#[pyfunction]
pub fn shape_parts(py: Python, value: &Handle) -> PyResult<(&'static str, Py<PyAny>)> {
    let Value::Shape(shape) = &value.0 else {
        return Err(raised(py, "this is no shape"));
    };
    let (name, parts) = match shape.region() {
        Region::Inequality(polynomial) => ("inequality", vec![polynomial.clone().into()]),
        Region::Polygon(points) => {
            let points = points.iter().map(|point| Value::list(point.clone()));
            (
                "polygon",
                points
                    .collect::<crate::Result<_>>()
                    .map_err(|error| raised(py, error))?,
            )
        }
        Region::Combination(operation, first, second) => (
            operation.name(),
            vec![first.clone().into(), second.clone().into()],
        ),
        Region::Clip(inner, half_width) => (
            "clip",
            vec![inner.clone().into(), half_width.clone().into()],
        ),
        Region::Loop(_) => ("curve", Vec::<Value>::new()),
        Region::Path(_) => ("path", Vec::new()),
    };
    let parts = parts.iter().map(|part| to_python(py, part));
    Ok((name, parts.collect::<PyResult<Vec<_>>>()?.into_py_any(py)?))
}

/// The symbol that was last made with this name.
#[pyfunction]
pub fn symbol_named(py: Python, name: &str) -> PyResult<Py<PyAny>> {
    let symbol = Symbol::named(name).filter(|_| name != "pi");
    to_python(
        py,
        &symbol.map_or(Value::None, |symbol| Number::from(symbol).into()),
    )
}
