//! Elementary functions, and moving between the three kinds of number.

use super::arguments::{Digits, expected};
use super::{Builtin, Call};
use crate::algebra::{Grid, Matrix};
use crate::control::{Control, Result, bail, ensure, limits};
use crate::data::Data;
use crate::lang::Value;
use crate::lang::fault::Outcome;
use crate::number::{Kind, Number};
use crate::sampling::Samples;

/// Changes every number in a value.
fn each_number(
    value: &Value,
    control: &Control,
    change: &dyn Fn(&Number) -> Result<Number>,
) -> Result<Value> {
    let checked = |number: &Number| control.check().and_then(|()| change(number));
    Ok(match value {
        Value::Number(number) => checked(number)?.into(),
        Value::Polynomial(polynomial) => polynomial.try_map(checked)?.into(),
        Value::List(list) => Value::try_list(
            list.items()
                .iter()
                .map(|item| each_number(item, control, change)),
        )?,
        Value::Matrix(matrix) => {
            let entries = matrix
                .grid()
                .entries()
                .iter()
                .map(checked)
                .collect::<Result<_>>()?;
            Matrix::from_grid(Grid::new(matrix.size()[0], matrix.size()[1], entries)).into()
        }
        Value::PolynomialMatrix(grid) => {
            Value::of_polynomial_grid(grid.try_map(|entry| entry.try_map(checked))?)
        }
        Value::Samples(samples) => {
            limits::PRECISE_GRID_SIDE.check(samples.0.size().into_iter().fold(0, usize::max))?;
            let rows: Vec<Vec<Number>> = samples
                .0
                .rows()
                .map(|row| row.iter().map(checked).collect())
                .collect::<Result<_>>()?;
            (
                samples
                    .0
                    .with_values(Samples::from_rows_with_gaps(&rows)?.values().clone()),
                samples.1.clone(),
            )
                .into()
        }
        Value::Moments(moments) => moments.try_map(checked)?.into(),
        other => {
            return Err(expected(
                "a number, or a polynomial, list, matrix, samples or moments",
                other,
            ));
        }
    })
}

fn converted(call: &Call, change: &dyn Fn(&Number) -> Result<Number>) -> Outcome<Value> {
    Ok(each_number(&call.get("v")?, call.control(), change)?)
}

/// A function of one number, which also maps over a list.
fn elementary(
    value: &Value,
    control: &Control,
    function: fn(&Number, &Control) -> Result<Number>,
) -> Result<Value> {
    control.check()?;
    match (value, value.as_number()) {
        (Value::List(list), _) => Value::try_list(
            list.items()
                .iter()
                .map(|item| elementary(item, control, function)),
        ),
        (_, Some(number)) => Ok(function(&number, control)?.into()),
        (Value::Polynomial(_), _) => bail!(
            "expected a number or a list of numbers, found a polynomial; the only formulas are polynomials, in x, y, t, k, cos(t) and sin(t)"
        ),
        _ => Err(expected("a number or a list of numbers", value)),
    }
}

fn applied(call: &Call, function: fn(&Number, &Control) -> Result<Number>) -> Outcome<Value> {
    Ok(elementary(&call.get("v")?, call.control(), function)?)
}

/// `which` picks the cosine or the sine of a multiple of t.
fn circular(
    call: &Call,
    which: usize,
    function: fn(&Number, &Control) -> Result<Number>,
) -> Outcome<Value> {
    match call.get("v")? {
        Value::Polynomial(angle) if angle.degree() > 0 => {
            Ok(angle.cos_and_sin(call.control())?[which].clone().into())
        }
        _ => applied(call, function),
    }
}

fn enclosure(value: &Value, control: &Control) -> Result<Value> {
    control.check()?;
    match (value, value.as_number()) {
        (Value::List(list), _) => {
            Value::try_list(list.items().iter().map(|item| enclosure(item, control)))
        }
        (_, Some(number)) => Value::list(number.enclosure(control)?),
        _ => Err(expected("a number or a list of numbers", value)),
    }
}

/// The least precise kind of number in a value.
fn kind(data: &Data) -> Kind {
    let worst =
        |items: &mut dyn Iterator<Item = &Data>| items.map(kind).fold(Kind::Exact, Kind::max);
    match data {
        Data::Number(number) => number.kind(),
        Data::Polynomial(polynomial) => polynomial.kind(),
        Data::Matrix(matrix) => matrix.kind(),
        Data::Shape(shape) => shape.kind(),
        Data::Samples(samples) => samples.kind(),
        Data::List(items) => worst(&mut items.iter()),
        Data::Record(fields) => worst(&mut fields.iter().map(|field| &field.1)),
        Data::Table(table) => worst(&mut table.rows().iter().flatten()),
        _ => Kind::Exact,
    }
}

pub const BUILTINS: &[Builtin] = &[
    Builtin {
        signature: "abs(v)",
        summary: "The absolute value.",
        example: "abs([-2, 3 - pi])",
        run: |call| applied(call, |number, _| Ok(number.abs())),
    },
    Builtin {
        signature: "round(v, places=0)",
        summary: "Rounds to decimal places, halves away from zero. With no places the result is an exact integer.",
        example: "[round(5/2), round(float(pi), 3)]",
        run: |call| {
            let places = call.optional("places")?.unwrap_or(0);
            converted(call, &|number| {
                if number.to_f64().is_finite() || number.kind() != Kind::Float {
                    number.round(places)
                } else {
                    Ok(number.clone())
                }
            })
        },
    },
    Builtin {
        signature: "floor(v)",
        summary: "The largest integer that is not above a number. It is an error for a real that may lie on either side of an integer.",
        example: "floor([pi, -1/2])",
        run: |call| applied(call, |number, _| number.floor()),
    },
    Builtin {
        signature: "ceil(v)",
        summary: "The smallest integer that is not below a number. It is an error for a real that may lie on either side of an integer.",
        example: "ceil([pi, -1/2])",
        run: |call| applied(call, |number, _| number.ceil()),
    },
    Builtin {
        signature: "sqrt(v)",
        summary: "The square root. It is exact for a rational number.",
        example: "sqrt(8/9)",
        run: |call| applied(call, Number::sqrt),
    },
    Builtin {
        signature: "exp(v)",
        summary: "The exponential.",
        example: "exp(1)",
        run: |call| applied(call, Number::exp),
    },
    Builtin {
        signature: "log(v, base=)",
        summary: "The logarithm; natural by default.",
        example: "log(2)",
        run: |call| match call.optional::<Number>("base")? {
            Some(base) => {
                let (logarithms, scale) = (applied(call, Number::log)?, base.log(call.control())?);
                ensure!(!scale.is_zero(), "the base must not be 1");
                Ok(each_number(&logarithms, call.control(), &|logarithm| {
                    logarithm.divide(&scale, call.control())
                })?)
            }
            None => applied(call, Number::log),
        },
    },
    Builtin {
        signature: "sin(v)",
        summary: "The sine, which is exact at multiples of pi/12. The sine of a multiple of t is a polynomial in cos(t) and sin(t), which `curve` accepts.",
        example: "[sin(pi/3), sin(2t)]",
        run: |call| circular(call, 1, Number::sin),
    },
    Builtin {
        signature: "cos(v)",
        summary: "The cosine, which is exact at multiples of pi/12. Like `sin`, it also takes a multiple of t.",
        example: "[cos(pi/4), cos(3t)]",
        run: |call| circular(call, 0, Number::cos),
    },
    Builtin {
        signature: "tan(v)",
        summary: "The tangent; exact at multiples of pi/12.",
        example: "tan(pi/12)",
        run: |call| applied(call, Number::tan),
    },
    Builtin {
        signature: "asin(v)",
        summary: "The inverse sine, in [-pi/2, pi/2]; exact if it is a multiple of pi/12.",
        example: "[asin(1/2), real(asin(1/3), 20)]",
        run: |call| applied(call, Number::asin),
    },
    Builtin {
        signature: "acos(v)",
        summary: "The inverse cosine, in [0, pi]; exact if it is a multiple of pi/12.",
        example: "acos(-sqrt(2)/2)",
        run: |call| applied(call, Number::acos),
    },
    Builtin {
        signature: "atan(v)",
        summary: "The inverse tangent; exact if it is a multiple of pi/12.",
        example: "atan([1, 2 - sqrt(3)])",
        run: |call| applied(call, Number::atan),
    },
    Builtin {
        signature: "atan2(y, x)",
        summary: "The angle of the point [x, y], in (-pi, pi]; 0 at the origin.",
        example: "atan2(1, -1)",
        run: |call| Ok(Number::atan2(&call.get("y")?, &call.get("x")?, call.control())?.into()),
    },
    Builtin {
        signature: "factorial(v)",
        summary: "The product of the whole numbers up to this one.",
        example: "factorial(20)",
        run: |call| applied(call, Number::factorial),
    },
    Builtin {
        signature: "gamma(v)",
        summary: "The gamma function; exact at positive integers.",
        example: "[gamma(6), real(gamma(1/4), 20)]",
        run: |call| applied(call, Number::gamma),
    },
    Builtin {
        signature: "binomial(n, k)",
        summary: "The binomial coefficient, for any number n and an integer k.",
        example: "[binomial(6, 2), binomial(1/2, 3)]",
        run: |call| {
            let top: Number = call.get("n")?;
            Ok(u64::try_from(call.get::<i64>("k")?)
                .map_or(Ok(0.into()), |count| top.binomial(count, call.control()))?
                .into())
        },
    },
    Builtin {
        signature: "real(v, digits=50)",
        summary: "Converts the numbers in a value to reals with this many digits. A real that has fewer digits does not gain any.",
        example: "real(pi*sqrt(2), 30)",
        run: |call| {
            let digits = call.digits()?.unwrap_or(call.control().digits());
            converted(call, &|number| number.to_real(digits))
        },
    },
    Builtin {
        signature: "float(v)",
        summary: "Converts the numbers in a value to floats (doubles).",
        example: "float(x/3 + 1)",
        run: |call| match call.get("v")? {
            Value::Samples(samples) => Ok((samples.0.to_float(), samples.1.clone()).into()),
            _ => converted(call, &|number| Ok(number.to_f64().into())),
        },
    },
    Builtin {
        signature: "rationalize(v, tolerance=)",
        summary: "Replaces each number by the simplest rational within the tolerance. The default tolerance is a real's error estimate, or a float's last few bits.",
        example: "[rationalize(float(22/7)), rationalize(pi, 1e-6)]",
        run: |call| {
            let tolerance: Option<Number> = call.optional("tolerance")?;
            converted(call, &|number| number.rationalize(tolerance.as_ref()))
        },
    },
    Builtin {
        signature: "is_exact(v)",
        summary: "Whether every number in a value is exact.",
        example: "[is_exact(pi/3), is_exact(log(2))]",
        run: |call| Ok((kind(&call.get::<Value>("v")?.to_data()) == Kind::Exact).into()),
    },
    Builtin {
        signature: "kind(v)",
        summary: "The least precise kind of number in a value: \"exact\", \"real\" or \"float\". See help(\"numbers\") for the three kinds.",
        example: "kind(pi + real(1))",
        run: |call| Ok(kind(&call.get::<Value>("v")?.to_data()).to_string().into()),
    },
    Builtin {
        signature: "error_estimate(v)",
        summary: "The estimated error of a real, or 0 for an exact number. A float has none.",
        example: "error_estimate(area(x^4 + y^4 <= 1)) < 1e-50",
        run: |call| {
            applied(call, |number, _| {
                ensure!(
                    number.kind() != Kind::Float,
                    "a float carries no error estimate"
                );
                Ok(number.error_estimate().unwrap_or(0.into()))
            })
        },
    },
    Builtin {
        signature: "enclosure(v)",
        summary: "Rational bounds [low, high] that are proved to contain a number. A list gives a pair for each item. It is an error for a float, and for a real whose error is only estimated.",
        example: "enclosure(real(pi, 3))",
        run: |call| Ok(enclosure(&call.get("v")?, call.control())?),
    },
    Builtin {
        signature: "set_digits(n)",
        summary: "Sets the number of digits for results that cannot be exact. The default is 50.",
        example: "set_digits(20)\nlog(2)",
        run: |call| {
            let Digits(digits) = call.get("n")?;
            call.interpreter.control = call.control().clone().with_digits(digits)?;
            Ok(Value::Void)
        },
    },
];
