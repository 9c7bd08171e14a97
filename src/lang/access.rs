//! Indexing and fields.

use super::fault::{Fault, Outcome, suggestion};
use super::value::{Origin, Value};
use super::{builtins, foreign_names, matrices};
use crate::control::{Control, Result, bail, ensure, invalid};
use crate::kernel::piecewise::Piecewise;
use crate::number::Number;

const EXCEPTIONS: &str = "exceptions";

fn number(index: &Value) -> Result<Number> {
    index
        .as_number()
        .ok_or_else(|| invalid!("an index must be a number, not {}", index.description()))
}

/// A negative index counts from the end.
pub fn position(index: &Value, length: usize, what: &str) -> Result<usize> {
    let index = number(index)?.to_whole()?;
    ensure!(
        length > 0,
        "index {index} is out of range: there are no {what}"
    );
    let from_start = if index < 0 {
        index + length as i64
    } else {
        index
    };
    let inside = usize::try_from(from_start).ok().filter(|&at| at < length);
    inside.ok_or_else(|| {
        invalid!(
            "index {index} is out of range: the {what} count from 0 to {}",
            length - 1
        )
    })
}

/// An entry, a list if one index is a list, and a matrix if both are.
fn part_of_matrix(
    matrix: &Value,
    [rows, columns]: [usize; 2],
    [row, column]: [&Value; 2],
) -> Result<Value> {
    let part = |row, column| part_of_matrix(matrix, [rows, columns], [row, column]);
    match (matrix, row, column) {
        (_, Value::List(chosen), _) => {
            let parts = Value::try_list(chosen.items().iter().map(|row| part(row, column)))?;
            if matches!(column, Value::List(_)) {
                matrices::from_rows(&parts)
            } else {
                Ok(parts)
            }
        }
        (_, _, Value::List(chosen)) => {
            Value::try_list(chosen.items().iter().map(|column| part(row, column)))
        }
        _ => {
            let at = (
                position(row, rows, "rows")?,
                position(column, columns, "columns")?,
            );
            Ok(match matrix {
                Value::PolynomialMatrix(grid) => Value::simplest(grid[at].clone()),
                Value::Matrix(numbers) => numbers.grid()[at].clone().into(),
                _ => Value::None,
            })
        }
    }
}

/// The list of all indices below a count.
pub fn all_below(count: usize) -> Result<Value> {
    Value::list(0..count)
}

pub fn index(value: &Value, indices: &[Value], control: &Control) -> Outcome<Value> {
    match (value.matrix_size(), indices) {
        (Some(size), [row, column]) => return Ok(part_of_matrix(value, size, [row, column])?),
        (Some(size), [row]) if !matches!(row, Value::List(_)) => {
            return Ok(part_of_matrix(value, size, [row, &all_below(size[1])?])?);
        }
        _ => {}
    }
    Ok(match (value, indices) {
        (Value::Record(_) | Value::Table(_), [Value::Text(name)]) => {
            return value.computed_field(name, control);
        }
        (
            Value::List(_) | Value::Table(_) | Value::Matrix(_) | Value::PolynomialMatrix(_),
            [Value::List(chosen)],
        ) => Value::try_list(
            chosen
                .items()
                .iter()
                .map(|one| index(value, std::slice::from_ref(one), control)),
        )?,
        (Value::List(list), [at]) => {
            list.items()[position(at, list.items().len(), "items")?].clone()
        }
        (Value::Table(table), [at]) => table
            .0
            .record(&table.0.rows()[position(at, table.0.rows().len(), "rows")?])
            .try_into()?,
        (Value::List(_) | Value::Table(_), [first, second]) => {
            return index(
                &index(value, std::slice::from_ref(first), control)?,
                std::slice::from_ref(second),
                control,
            );
        }
        (Value::Samples(samples), [k, l]) => samples.0.get(&number(k)?, &number(l)?)?.into(),
        (Value::Moments(moments), [i, j]) => {
            let power = |index: &Value| {
                usize::try_from(number(index)?.to_whole()?)
                    .map_err(|_| invalid!("a moment's powers cannot be negative"))
            };
            moments.get(power(i)?, power(j)?)?.into()
        }
        (Value::Samples(_), _) => bail!("samples take two indices: d[k, l]"),
        (Value::Moments(_), _) => bail!("moments take two indices: M[i, j]"),
        (Value::List(_) | Value::Table(_) | Value::Matrix(_) | Value::PolynomialMatrix(_), _) => {
            bail!("{} takes one index or two", value.description())
        }
        (Value::Builtin(_) | Value::Function(..), _) => {
            bail!("cannot index a function; call it with round brackets")
        }
        _ => bail!("cannot index {}", value.description()),
    })
}

impl Value {
    pub fn field(&self, name: &str) -> Outcome<Self> {
        field(self, name)
    }

    /// A field by name, including the one that is slow and so is computed only when a script asks for it.
    pub fn computed_field(&self, name: &str, control: &Control) -> Outcome<Self> {
        match self.origin() {
            Origin::Verification(result) if name == EXCEPTIONS => {
                Ok(Self::list(result.exceptions(control)?)?)
            }
            _ => field(self, name),
        }
    }

    pub fn field_names(&self) -> Vec<&str> {
        match self {
            Self::Record(record) => {
                let on_demand =
                    matches!(record.origin, Origin::Verification(_)).then_some(EXCEPTIONS);
                record
                    .fields
                    .iter()
                    .map(|field| field.0.as_str())
                    .chain(on_demand)
                    .collect()
            }
            Self::Table(table) => table.0.columns().iter().map(String::as_str).collect(),
            Self::Samples(_) => vec!["kernel", "step", "half_width", "levels", "values"],
            Self::Moments(_) => vec!["order"],
            Self::Kernel(kernel) if kernel.spline().is_some() => vec!["knots", "pieces"],
            _ => Vec::new(),
        }
    }
}

fn field(value: &Value, name: &str) -> Outcome<Value> {
    let names = value.field_names();
    let Some(at) = names.iter().position(|known| *known == name) else {
        let listing =
            || (!names.is_empty()).then(|| format!("its fields are {}", names.join(", ")));
        let fault = Fault::runtime(format!(
            "there is no field `{name}` in {}",
            value.description()
        ));
        // In other languages these would be methods.
        let as_function = || match (name, builtins::find(name)) {
            ("T", _) => Some("write transpose(A)".to_owned()),
            (_, Some(builtin)) => Some(format!("it is a function: {}", builtin.signature)),
            _ => foreign_names::advice(name),
        };
        let hint = suggestion(name, names.iter().copied())
            .or_else(listing)
            .or_else(as_function);
        return Err(fault.with_hint(hint));
    };
    Ok(match (value, name) {
        (Value::Record(record), _) => record
            .fields
            .get(at)
            .map_or(Value::None, |field| field.1.clone()),
        (Value::Table(table), _) => {
            Value::try_list(table.0.rows().iter().map(|row| row[at].clone().try_into()))?
        }
        (Value::Samples(samples), "kernel") => samples.0.kernel().clone().into(),
        (Value::Samples(samples), "step") => samples.0.step().clone().into(),
        (Value::Samples(samples), "half_width") => samples
            .0
            .half_width()
            .cloned()
            .map_or(Value::None, Value::from),
        (Value::Samples(samples), "levels") => {
            samples.0.levels().map_or(Ok(Value::None), |levels| {
                Value::list([levels.outside, levels.inside])
            })?
        }
        (Value::Samples(samples), _) => Value::try_list(samples.0.rows().map(Value::list))?,
        (Value::Moments(moments), _) => moments.order().into(),
        (Value::Kernel(kernel), "knots") => Value::list(
            kernel
                .in_numbers()
                .into_iter()
                .flat_map(|spline| spline.knots),
        )?,
        (Value::Kernel(kernel), _) => {
            Value::list(kernel.in_numbers().iter().flat_map(Piecewise::pieces_in_x))?
        }
        _ => Value::None,
    })
}
