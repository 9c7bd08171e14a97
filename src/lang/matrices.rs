//! Matrices whose entries may be polynomials.

use super::value::Value;
use crate::algebra::matrix::grid_of_rows;
use crate::algebra::{Grid, Polynomial};
use crate::control::{Control, Result, ensure, invalid, limits};
use crate::number::Ring;

fn entries_of(list: &Value) -> Result<Vec<Polynomial>> {
    let entry = |item: &Value| {
        let polynomial = item.as_polynomial().map(|shared| (*shared).clone());
        polynomial.ok_or_else(|| {
            invalid!(
                "a matrix holds numbers or polynomials, not {}",
                item.description()
            )
        })
    };
    list.to_list()?.items().iter().map(entry).collect()
}

/// The matrix that a list of rows stands for.
pub fn from_rows(rows: &Value) -> Result<Value> {
    let rows: Vec<_> = rows
        .to_list()?
        .items()
        .iter()
        .map(entries_of)
        .collect::<Result<_>>()?;
    grid_of_rows(&rows).map(Value::of_polynomial_grid)
}

/// Whether a value is a polynomial that is no constant, or a matrix or flat list with one in it.
pub fn has_indeterminate(value: &Value) -> bool {
    match value {
        Value::PolynomialMatrix(_) => true,
        Value::Polynomial(polynomial) => polynomial.degree() > 0,
        Value::List(list) => list.items().iter().any(has_indeterminate),
        _ => false,
    }
}

/// The product of two matrices, or of a matrix and a list, which gives a list.
pub fn product(left: &Value, right: &Value, control: &Control) -> Result<Value> {
    let factor = |value: &Value, is_column: bool| match value.as_polynomial_grid() {
        Some(grid) => Ok(grid),
        None => entries_of(value).map(|entries| match is_column {
            true => Grid::new(entries.len(), 1, entries),
            false => Grid::new(1, entries.len(), entries),
        }),
    };
    let (first, second) = (factor(left, false)?, factor(right, true)?);
    ensure!(
        first.columns() == second.rows(),
        "cannot multiply a {} x {} matrix by a {} x {} one",
        first.rows(),
        first.columns(),
        second.rows(),
        second.columns()
    );
    limits::MATRIX_ENTRIES.check(first.rows() * second.columns())?;

    let places = Grid::from_fn(first.rows(), second.columns(), |row, column| (row, column));
    let grid = places.try_map(|&(row, column)| {
        let mut terms = first.row(row).iter().enumerate();
        terms.try_fold(Polynomial::default(), |sum, (at, entry)| {
            control.check()?;
            Ok::<_, crate::control::Error>(
                sum.plus(&entry.multiply(&second[(at, column)], control)?),
            )
        })
    })?;
    match left.matrix_size().and(right.matrix_size()) {
        Some(_) => Ok(Value::of_polynomial_grid(grid)),
        None => Value::list(grid.entries().iter().cloned().map(Value::simplest)),
    }
}
