//! Lists, records and tables.

use std::cmp::Ordering;

use super::arguments::{FromValue, expected};
use super::{Builtin, Call};
use crate::control::{Result, ensure, invalid};
use crate::data::{Data, Table};
use crate::lang::fault::Outcome;
use crate::lang::operators::apply;
use crate::lang::syntax::Operator;
use crate::lang::value::{Origin, Value};
use crate::number::{Kind, Number, sorted};

/// The entries of a list, a matrix or samples, or else the arguments themselves.
fn entries(call: &Call) -> Outcome<Vec<Number>> {
    let numbers = match call.collected::<Value>()?.as_slice() {
        [Value::Samples(samples)] => {
            samples.0.check_whole("this")?;
            samples.0.rows().flatten().collect()
        }
        [Value::Matrix(matrix)] => matrix.grid().entries().to_vec(),
        _ => call.several()?,
    };
    ensure!(!numbers.is_empty(), "there are no numbers to work on");
    Ok(numbers)
}

fn extreme(call: &Call, wanted: Ordering) -> Outcome<Value> {
    let mut numbers = entries(call)?;

    // A NaN has no order, and must not be skipped in silence.
    if numbers.iter().any(Number::is_nan) {
        return Ok(Number::from(f64::NAN).into());
    }

    // Either of two reals that overlap may be the extreme one, and sorting covers both.
    if numbers.iter().any(|number| number.kind() == Kind::Real) {
        numbers = sorted(numbers)?;
        let at = if wanted == Ordering::Less {
            0
        } else {
            numbers.len() - 1
        };
        return Ok(numbers.swap_remove(at).into());
    }

    let pick = |best: Number, next: Number| {
        if next.partial_cmp(&best) == Some(wanted) {
            next
        } else {
            best
        }
    };
    Ok(numbers
        .into_iter()
        .reduce(pick)
        .map_or(Value::None, Value::from))
}

fn sum(value: &Value, call: &Call) -> Result<(Value, usize)> {
    let items = match value {
        Value::Samples(samples) => {
            samples.0.check_whole("a sum")?;
            return Ok((samples.0.sum().into(), samples.0.size().iter().product()));
        }
        Value::Matrix(matrix) => Value::list(matrix.grid().entries().iter().cloned())?.to_list()?,
        Value::PolynomialMatrix(grid) => Value::list(grid.entries().iter().cloned())?.to_list()?,
        _ => value.to_list()?,
    };
    let Some((first, rest)) = items.items().split_first() else {
        return Ok((0usize.into(), 0));
    };
    ensure!(
        !rest.is_empty() || apply(Operator::Subtract, first, first, call.control()).is_ok(),
        "cannot add up {}",
        first.description()
    );
    let add = |sum: Value, item: &Value| {
        call.control()
            .check()
            .and_then(|()| apply(Operator::Add, &sum, item, call.control()))
    };
    Ok((
        rest.iter().try_fold(first.clone(), add)?,
        items.items().len(),
    ))
}

pub const BUILTINS: &[Builtin] = &[
    Builtin {
        signature: "len(v)",
        summary: "The number of items in a list, rows in a table or matrix, fields in a record, or characters in text.",
        example: "len(1..10)",
        run: |call| {
            Ok(Value::from(match call.get("v")? {
                Value::List(list) => list.items().len(),
                Value::Table(table) => table.0.rows().len(),
                Value::Matrix(matrix) => matrix.size()[0],
                Value::PolynomialMatrix(grid) => grid.rows(),
                Value::Record(record) => record.fields.len(),
                Value::Text(text) => text.chars().count(),
                other => {
                    return Err(expected("a list, table, matrix, record or text", &other).into());
                }
            }))
        },
    },
    Builtin {
        signature: "sum(v)",
        summary: "The sum of a list, or of all the entries of a matrix or of samples.",
        example: "sum([x^i/i for i in 1..3])",
        run: |call| Ok(sum(&call.get("v")?, call)?.0),
    },
    Builtin {
        signature: "min(values...)",
        summary: "The smallest of several numbers, or of a list, a matrix or samples.",
        example: "min(pi, 22/7, sqrt(10))",
        run: |call| extreme(call, Ordering::Less),
    },
    Builtin {
        signature: "max(values...)",
        summary: "The largest of several numbers, or of a list, a matrix or samples.",
        example: "max([1, 5/2, 2])",
        run: |call| extreme(call, Ordering::Greater),
    },
    Builtin {
        signature: "mean(v)",
        summary: "The mean of a list, a matrix or samples.",
        example: "mean([1, 2, 4])",
        run: |call| {
            let (total, count) = sum(&call.get("v")?, call)?;
            ensure!(count > 0, "an empty list has no mean");
            Ok(apply(
                Operator::Divide,
                &total,
                &count.into(),
                call.control(),
            )?)
        },
    },
    Builtin {
        signature: "median(values...)",
        summary: "The median of several numbers, or of a list, a matrix or samples.",
        example: "median([5, 1, 2, 9])",
        run: |call| {
            let numbers = sorted(entries(call)?)?;
            let [low, high] = [(numbers.len() - 1) / 2, numbers.len() / 2].map(|at| &numbers[at]);
            Ok(if numbers.len() % 2 == 1 {
                low.clone()
            } else {
                (low + high).over(2)
            }
            .into())
        },
    },
    Builtin {
        signature: "sort(list)",
        summary: "Sorts a list of numbers in increasing order. If two reals are too close to order, their error bounds are widened so that the result is right in either order.",
        example: "sort([pi, 3, sqrt(10)])",
        run: |call| Ok(Value::list(sorted(call.get("list")?)?)?),
    },
    Builtin {
        signature: "concat(lists...)",
        summary: "Joins lists end to end, or tables row after row. (`+` adds lists item by item.)",
        example: "concat([1, 2], [3])",
        run: |call| {
            let parts: Vec<Value> = call.collected()?;
            let lists: Vec<_> = parts.iter().map(Value::to_list).collect::<Result<_>>()?;
            let joined = Value::list(lists.iter().flat_map(|list| list.items().iter().cloned()))?;
            Ok(if matches!(parts.first(), Some(Value::Table(_))) {
                table(&joined)?
            } else {
                joined
            })
        },
    },
    Builtin {
        signature: "record(fields=...)",
        summary: "A record with the given named fields.",
        example: "r = record(name=\"disk\", area=pi)\nr.area",
        run: |call| {
            let mut fields: Vec<(String, Value)> = Vec::new();
            for argument in &call.rest {
                let name = argument.name.as_deref().unwrap_or_default();
                ensure!(
                    fields.iter().all(|field| field.0 != name),
                    "the field `{name}` is given twice"
                );
                fields.push((name.to_owned(), argument.value.clone()));
            }
            Ok(Value::record(fields, Origin::Plain)?)
        },
    },
    Builtin {
        signature: "table(rows)",
        summary: "A table from a list of records with the same fields. `T.name` is a column and `T[i]` a row. Floats in a table are shown rounded.",
        example: "table([record(r=r, area=area(disk(r))) for r in 1..3])",
        run: |call| Ok(table(&call.get("rows")?)?),
    },
];

fn table(rows: &Value) -> Result<Value> {
    let records = Vec::<Value>::from_value(rows)
        .map_err(|_| invalid!("a table is made from a list of records"))?;
    Data::Table(Table::from_records(
        records.iter().map(Value::to_data).collect(),
    )?)
    .try_into()
}
