//! Assignment to a part of a variable: an item, an entry, a slice or a field.
//!
//! A value is copied only if another variable shares it, so a loop that fills a list takes linear time.

use std::sync::Arc;

use super::access::{all_below, position};
use super::fault::Outcome;
use super::interpreter::Interpreter;
use super::syntax::{Expression, Name, Span, Suffix};
use super::value::{Origin, Value};
use crate::control::{Result, bail, ensure, invalid, limits};

impl Interpreter {
    pub(super) fn assign_part(
        &mut self,
        name: &Name,
        suffixes: &[(Suffix, Span)],
        new: &Expression,
    ) -> Outcome<()> {
        let mut path = Vec::new();
        for (suffix, _) in suffixes {
            match suffix {
                Suffix::Field(name) => path.push(Value::Text(name.clone())),
                Suffix::Index(indices) => {
                    ensure!(!indices.is_empty(), "an index is missing");
                    for index in indices {
                        path.push(self.evaluate(index)?);
                    }
                }
                Suffix::Call(_) => bail!("the result of a call cannot be assigned to"),
            }
        }
        limits::NESTING.check(path.len())?;
        let new = self.evaluate(new)?.or_none();

        let variable = self.variable_to_change(name)?;
        variable.check_room_for(&new, path.len())?;
        // One item is changed only after every check, but a slice could fail half way.
        let is_row = variable.matrix_size().is_some() && path.len() == 1;
        let is_slice = is_row || path.iter().any(|index| matches!(index, Value::List(_)));
        let before = is_slice.then(|| variable.clone());
        let outcome = set(variable, &path, new);
        if let (Err(_), Some(before)) = (&outcome, before) {
            *variable = before;
        }
        Ok(outcome?)
    }
}

fn set(whole: &mut Value, path: &[Value], new: Value) -> Result<()> {
    let size = whole.matrix_size();
    match (whole, size, path) {
        (whole, _, []) => *whole = new,
        (whole, _, [Value::List(chosen), rest @ ..]) => {
            for (index, part) in chosen.items().iter().zip(parts_for(chosen.items(), &new)?) {
                set(whole, &[std::slice::from_ref(index), rest].concat(), part)?;
            }
        }
        (whole, Some([_, columns]), [row]) => set(whole, &[row.clone(), all_below(columns)?], new)?,
        (whole, Some(_), [row, Value::List(chosen)]) => {
            for (column, part) in chosen.items().iter().zip(parts_for(chosen.items(), &new)?) {
                set(whole, &[row.clone(), column.clone()], part)?;
            }
        }
        (whole, Some([rows, columns]), [row, column]) => {
            let at = (
                position(row, rows, "rows")?,
                position(column, columns, "columns")?,
            );
            set_entry(whole, at, &new)?;
        }
        (_, Some(_), _) => bail!("a matrix takes one index or two"),
        (Value::List(list), _, [index, rest @ ..]) => {
            let at = position(index, list.items().len(), "items")?;
            Arc::make_mut(list).change(at, |item| set(item, rest, new))?;
        }
        (Value::Record(record), _, [Value::Text(name), rest @ ..]) => {
            let mut fields = record.fields.clone();
            let field = fields.iter_mut().find(|field| field.0 == **name);
            set(
                &mut field
                    .ok_or_else(|| invalid!("the record has no field `{name}`"))?
                    .1,
                rest,
                new,
            )?;
            // A changed record no longer stands for the result that it came from.
            *record = super::value::Record::new(fields, Origin::Plain)?;
        }
        (Value::Samples(_), ..) => bail!(
            "samples cannot be changed; change matrix(d), and make new ones with samples(...)"
        ),
        (other, ..) => bail!("cannot assign to this part of {}", other.description()),
    }
    Ok(())
}

/// One new part for each index of a slice.
fn parts_for(indices: &[Value], new: &Value) -> Result<Vec<Value>> {
    let parts = new
        .to_list()
        .map_err(|_| invalid!("a row or slice takes a list, not {}", new.description()))?;
    ensure!(
        parts.items().len() == indices.len(),
        "{} items do not fill {} places",
        parts.items().len(),
        indices.len()
    );
    Ok(parts.items().to_vec())
}

fn set_entry(matrix: &mut Value, at: (usize, usize), new: &Value) -> Result<()> {
    if let (Value::Matrix(entries), Some(number)) = (&mut *matrix, new.as_number()) {
        Arc::make_mut(entries).set(at.0, at.1, number);
        return Ok(());
    }
    let (mut grid, entry) = matrix
        .as_polynomial_grid()
        .zip(new.as_polynomial())
        .ok_or_else(|| {
            invalid!(
                "a matrix holds numbers or polynomials, not {}",
                new.description()
            )
        })?;
    grid[at] = Arc::unwrap_or_clone(entry);
    *matrix = Value::of_polynomial_grid(grid);
    Ok(())
}
