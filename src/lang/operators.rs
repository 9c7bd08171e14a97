//! Arithmetic and comparison on values.

use std::cmp::Ordering;

use super::matrices;
use super::syntax::Operator;
use super::value::Value;
use crate::algebra::{Grid, Matrix, Polynomial};
use crate::control::{Control, Error, Result, bail, ensure, invalid, limits};
use crate::number::{Kind, Number, Ring};
use crate::shape::Shape;

fn unsupported(operator: Operator, left: &Value, right: &Value) -> Error {
    let hint = match (left, right) {
        (Value::Shape(_), Value::Shape(_)) => "; combine shapes with `and`, `or` and `not`",
        (Value::Samples(_), _) | (_, Value::Samples(_)) => {
            "; matrix(d) gives the values of samples"
        }
        (Value::List(_), Value::List(_)) if operator == Operator::Multiply => {
            "; dot(a, b) is the inner product, and matrix(rows) makes a matrix"
        }
        (Value::List(_), _) | (_, Value::List(_)) => {
            "; to work item by item, write [... for a in v]"
        }
        (Value::Text(_), _) | (_, Value::Text(_)) => "; number(text) and text(value) convert",
        _ => "",
    };
    invalid!(
        "cannot apply `{}` to {} and {}{hint}",
        operator.symbol(),
        left.description(),
        right.description()
    )
}

pub fn negate(value: &Value, control: &Control) -> Result<Value> {
    match value {
        Value::Number(number) => Ok((-number).into()),
        Value::Polynomial(_) | Value::List(_) | Value::Matrix(_) | Value::PolynomialMatrix(_) => {
            apply(Operator::Multiply, &Number::from(-1).into(), value, control)
        }
        other => bail!("cannot negate {}", other.description()),
    }
}

pub fn apply(operator: Operator, left: &Value, right: &Value, control: &Control) -> Result<Value> {
    use Operator::{Add, Divide, Multiply, Range, Subtract};
    let is_scalar = |value: &Value| matches!(value, Value::Number(_) | Value::Polynomial(_));
    let each = |a: &Value, b: &Value| {
        control
            .check()
            .and_then(|()| apply(operator, a, b, control))
    };
    // The items of lists are checked as they meet.
    if !matches!((left, right), (Value::List(_), Value::List(_))) {
        Value::check_compatible([left, right])?;
    }
    match (left, operator, right) {
        (_, Range, _) => range(left, right),
        (Value::Number(a), _, Value::Number(b)) => {
            numbers(operator, a, b, control).map(Value::from)
        }
        (Value::Text(a), Add, Value::Text(b)) => limits::TEXT_LENGTH
            .check(a.len() + b.len())
            .map(|()| format!("{a}{b}").into()),
        (Value::List(a), Add | Subtract, Value::List(b)) => {
            let (a, b) = (a.items(), b.items());
            ensure!(
                a.len() == b.len(),
                "lists add item by item, but these have {} and {} items; to join them use concat",
                a.len(),
                b.len()
            );
            Value::try_list(a.iter().zip(b).map(|(a, b)| each(a, b)))
        }
        (Value::List(list), Multiply | Divide, _) if is_scalar(right) => {
            Value::try_list(list.items().iter().map(|item| each(item, right)))
        }
        (_, Multiply, Value::List(list)) if is_scalar(left) => {
            Value::try_list(list.items().iter().map(|item| each(left, item)))
        }
        _ if left.matrix_size().or(right.matrix_size()).is_some() => {
            match [left, right].into_iter().any(matrices::has_indeterminate) {
                true => polynomial_matrices(operator, left, right, control),
                false => number_matrices(operator, left, right, control),
            }
        }
        _ => match left.as_polynomial().zip(right.as_polynomial()) {
            Some((a, b)) => polynomials(operator, &a, &b, control).map(Value::from),
            None => Err(unsupported(operator, left, right)),
        },
    }
}

fn numbers(operator: Operator, a: &Number, b: &Number, control: &Control) -> Result<Number> {
    match operator {
        Operator::Add => (a + b).within_limits(),
        Operator::Subtract => (a - b).within_limits(),
        Operator::Multiply => a.checked_mul(b),
        Operator::Divide => a.divide(b, control)?.within_limits(),
        Operator::Remainder => Ok(a - &b.checked_mul(&a.divide(b, control)?.floor()?)?),
        _ => a.pow(b, control),
    }
}

fn polynomials(
    operator: Operator,
    a: &Polynomial,
    b: &Polynomial,
    control: &Control,
) -> Result<Polynomial> {
    match (operator, a.to_constant(), b.to_constant()) {
        (Operator::Add, ..) => Ok(a.add(b)),
        (Operator::Subtract, ..) => Ok(a.subtract(b)),
        (Operator::Multiply, ..) => a.multiply(b, control),
        (_, Some(a), Some(b)) => numbers(operator, &a, &b, control).map(Polynomial::from),
        (Operator::Divide, _, Some(divisor)) => a.try_map(|c| {
            c.divide_among(&divisor, a.numbers(), control)?
                .within_limits()
        }),
        (Operator::Divide, ..) => a.divide(b, control)?.ok_or_else(|| {
            invalid!("the division leaves a remainder, and only symbols make rational functions")
        }),
        (Operator::Power, _, Some(exponent)) => {
            limits::POLYNOMIAL_DEGREE.check_estimate(a.degree() as f64 * exponent.to_f64())?;
            let whole = exponent
                .to_whole()
                .ok()
                .and_then(|whole| usize::try_from(whole).ok());
            a.pow(
                whole.ok_or_else(|| {
                    invalid!("a polynomial's exponent must be a whole number, 0 or more")
                })?,
                control,
            )
        }
        (Operator::Power, ..) => bail!("an exponent must be a number, not a polynomial"),
        _ => bail!("`{}` does not apply to polynomials", operator.symbol()),
    }
}

fn as_column(list: &Value) -> Result<Matrix> {
    let entry = |item: &Value| {
        Ok(vec![item.as_number().ok_or_else(|| {
            invalid!("a vector holds numbers, not {}", item.description())
        })?])
    };
    Matrix::from_rows(
        list.to_list()?
            .items()
            .iter()
            .map(entry)
            .collect::<Result<_>>()?,
    )
}

fn polynomial_matrices(
    operator: Operator,
    left: &Value,
    right: &Value,
    control: &Control,
) -> Result<Value> {
    use Operator::{Add, Divide, Multiply, Power, Subtract};
    let as_rows = |value: &Value| match value.matrix_size() {
        Some(_) => value.to_list().map(Value::List),
        None => Ok(value.clone()),
    };
    let is_scalar = |value: &Value| value.as_polynomial().is_some();
    let entrywise = || {
        matrices::from_rows(&apply(
            operator,
            &as_rows(left)?,
            &as_rows(right)?,
            control,
        )?)
    };
    match (operator, left.matrix_size(), right.matrix_size()) {
        (Add | Subtract, Some(a), Some(b)) => {
            ensure!(a == b, "the matrices differ in size: {a:?} and {b:?}");
            entrywise()
        }
        (Multiply | Divide, ..) if is_scalar(right) => entrywise(),
        (Multiply, ..) if is_scalar(left) => entrywise(),
        (Multiply, ..) => matrices::product(left, right, control),
        (Power, Some([rows, columns]), None) if right.as_number().is_some() => {
            let exponent = right
                .as_number()
                .map_or(Ok(0), |number| number.to_whole())?;
            ensure!(
                rows == columns && exponent >= 0,
                "a power of a matrix of polynomials needs it square, and an exponent of 0 or more"
            );
            limits::POLYNOMIAL_DEGREE.check(exponent as usize)?;
            (0..exponent).try_fold(Matrix::identity(rows)?.into(), |power, _| {
                matrices::product(&power, left, control)
            })
        }
        _ => Err(unsupported(operator, left, right)),
    }
}

fn number_matrices(
    operator: Operator,
    left: &Value,
    right: &Value,
    control: &Control,
) -> Result<Value> {
    use Operator::{Add, Divide, Multiply, Power, Subtract};
    let entrywise = |matrix: &Matrix, other: &dyn Fn(usize) -> Number| {
        let ([rows, columns], entries) = (matrix.size(), matrix.grid().entries());
        limits::VALUE_DIGITS.check_estimate(
            (0..entries.len())
                .map(|at| entries[at].storage_digits() + other(at).storage_digits())
                .sum(),
        )?;
        let entry = |at: usize| {
            control
                .check()
                .and_then(|()| numbers(operator, &entries[at], &other(at), control))
        };
        Ok(Matrix::from_grid(Grid::new(
            rows,
            columns,
            (0..entries.len()).map(entry).collect::<Result<_>>()?,
        ))
        .into())
    };
    let as_list = |product: Matrix| Value::list(product.grid().entries().iter().cloned());
    match (
        left,
        operator,
        right,
        left.as_number().or(right.as_number()),
    ) {
        (Value::Matrix(a), Multiply, Value::Matrix(b), _) => Ok(a.multiply(b, control)?.into()),
        (Value::Matrix(a), Multiply, Value::List(_), _) => {
            as_list(a.multiply(&as_column(right)?, control)?)
        }
        (Value::List(_), Multiply, Value::Matrix(b), _) => {
            as_list(as_column(left)?.transpose().multiply(b, control)?)
        }
        (Value::Matrix(a), Add | Subtract, Value::Matrix(b), _) => {
            ensure!(
                a.size() == b.size(),
                "the matrices differ in size: {:?} and {:?}",
                a.size(),
                b.size()
            );
            entrywise(a, &|at| b.grid().entries()[at].clone())
        }
        (Value::Matrix(matrix), Multiply | Divide, _, Some(scalar))
        | (_, Multiply, Value::Matrix(matrix), Some(scalar)) => {
            entrywise(matrix, &|_| scalar.clone())
        }
        (Value::Matrix(matrix), Power, _, Some(exponent)) => {
            let (rows, exponent) = (matrix.side("a power")?, exponent.to_whole()?);
            let matrix = &if exponent < 0 {
                matrix.inverse(control)?
            } else {
                (**matrix).clone()
            };
            let exponent = exponent.unsigned_abs();
            let largest = matrix
                .grid()
                .entries()
                .iter()
                .map(Number::storage_digits)
                .fold(0.0, f64::max);
            limits::EXACT_DIGITS
                .check_estimate((largest + (rows as f64).log10()) * exponent as f64)?;
            let identity = Matrix::identity(rows)?;
            let step = |power: Matrix, bit: u32| {
                let square = power.multiply(&power, control)?;
                if exponent >> bit & 1 == 1 {
                    square.multiply(matrix, control)
                } else {
                    Ok(square)
                }
            };
            Ok((0..64 - exponent.leading_zeros())
                .rev()
                .try_fold(identity, step)?
                .into())
        }
        _ => Err(unsupported(operator, left, right)),
    }
}

fn range(from: &Value, to: &Value) -> Result<Value> {
    let (from, to) = from
        .as_number()
        .zip(to.as_number())
        .ok_or_else(|| unsupported(Operator::Range, from, to))?;
    let (from, length) = (
        from.as_count(),
        &(&to.as_count() - &from.as_count()) + &1.into(),
    );
    ensure!(
        from.is_rational() && length.is_rational(),
        "the ends of a range must be rational numbers"
    );
    limits::LIST_LENGTH.check_estimate(length.to_f64().floor())?;
    limits::VALUE_DIGITS.check_estimate(length.to_f64() * from.storage_digits())?;
    Value::list((0..length.floor()?.to_i64().unwrap_or(0)).map(|step| &from + &step.into()))
}

/// An inequality of polynomials is a shape.
pub fn compare(operator: Operator, left: &Value, right: &Value) -> Result<Value> {
    if !matches!(left, Value::List(_) | Value::Record(_) | Value::Table(_)) {
        Value::check_compatible([left, right])?;
    }
    let (wanted, or_equal) = match operator {
        Operator::Equal => return Ok((left == right).into()),
        Operator::NotEqual => return Ok((left != right).into()),
        Operator::Less | Operator::AtMost => (Ordering::Less, operator == Operator::AtMost),
        _ => (Ordering::Greater, operator == Operator::AtLeast),
    };
    let order = match (left, right) {
        (Value::Number(a), Value::Number(b)) if a.is_formula() || b.is_formula() => {
            let difference = a - b;
            ensure!(
                !difference.is_formula(),
                "which is larger depends on the symbols; give them values first, with substitute"
            );
            difference.sign()
        }
        (Value::Number(a), Value::Number(b)) => a.partial_cmp(b),
        (Value::Text(a), Value::Text(b)) => Some(a.cmp(b)),
        _ => {
            let (a, b) = left
                .as_polynomial()
                .zip(right.as_polynomial())
                .ok_or_else(|| unsupported(operator, left, right))?;
            let excess = if wanted == Ordering::Less {
                a.subtract(&b)
            } else {
                b.subtract(&a)
            };
            let never_holds = !or_equal && excess.is_zero() && excess.kind() == Kind::Exact;
            return Ok(Shape::inequality(if never_holds {
                Polynomial::from_int(1)
            } else {
                excess
            })?
            .into());
        }
    };
    Ok((order == Some(wanted) || or_equal && order == Some(Ordering::Equal)).into())
}
