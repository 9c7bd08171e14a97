//! Matrices of any kind of number.

pub mod ball;
pub mod determinant;
mod exact;
pub mod exceptions;
pub mod float;
mod modular;
pub mod quadratic_program;
pub mod rank;
mod solve;
pub mod spectral;
pub mod symbolic;
#[cfg(test)]
mod tests;

use nalgebra::DMatrix;

use super::{Grid, graded};
use crate::algebra::shift_matrix;
use crate::control::{Control, Result, ensure, limits};
use crate::number::real::{Real, bits_for};
use crate::number::{Kind, Number};
use ball::Balanced;

/// A matrix. It is as precise as its least precise entry.
#[derive(Debug, Clone)]
#[cfg_attr(not(exact_layers), derive(PartialEq))]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Matrix(Grid<Number>);

/// The entries of a matrix of anything, checked for its form and size.
pub fn grid_of_rows<T: Clone>(rows: &[Vec<T>]) -> Result<Grid<T>> {
    let columns = rows.first().map_or(0, Vec::len);
    ensure!(
        columns > 0,
        "a matrix needs at least one row and one column"
    );
    for (index, row) in rows.iter().enumerate() {
        ensure!(
            row.len() == columns,
            "row {index} has {} entries, but row 0 has {columns}",
            row.len()
        );
    }
    limits::MATRIX_ENTRIES.check(rows.len() * columns)?;
    Ok(Grid::new(rows.len(), columns, rows.concat()))
}

impl Matrix {
    /// A matrix from its rows, which must have one length.
    ///
    /// # Errors
    /// If the rows are empty or differ in length.
    pub fn from_rows(rows: Vec<Vec<Number>>) -> Result<Self> {
        grid_of_rows(&rows).map(Self::from_grid)
    }

    pub(crate) fn from_grid(grid: Grid<Number>) -> Self {
        Self(if Kind::of(grid.entries()) == Kind::Float {
            grid.map(|entry| entry.to_f64().into())
        } else {
            grid
        })
    }

    /// The matrix that takes the coefficients of p(x, y), in graded order, to those of
    /// p(x + x0, y + y0).
    ///
    /// # Errors
    /// If the degree, or the size of the entries, is past a limit.
    pub fn shift(degree: usize, x0: &Number, y0: &Number) -> Result<Self> {
        limits::POLYNOMIAL_DEGREE.check(degree)?;
        let entries = graded::count(degree).pow(2);
        limits::MATRIX_ENTRIES.check(entries)?;
        let digits = x0.storage_digits().max(y0.storage_digits()) * degree as f64;
        limits::EXACT_DIGITS.check_estimate(digits)?;
        limits::VALUE_DIGITS.check_estimate(digits * entries as f64)?;
        Ok(Self::from_grid(shift_matrix(degree, x0, y0)))
    }

    pub(crate) fn identity(size: usize) -> Result<Self> {
        ensure!(size > 0, "a matrix needs at least one row and one column");
        limits::MATRIX_ENTRIES.check_estimate((size as f64).powi(2))?;
        Ok(Self(Grid::from_fn(size, size, |row, column| {
            i64::from(row == column).into()
        })))
    }

    pub(crate) fn from_columns(columns: Vec<Vec<Number>>) -> Result<Self> {
        Ok(Self::from_rows(columns)?.transpose())
    }

    pub(crate) fn columns(&self) -> Vec<Vec<Number>> {
        self.0.transposed().iter_rows().map(<[_]>::to_vec).collect()
    }

    /// Changes one entry. A float makes all the others floats too.
    pub(crate) fn set(&mut self, row: usize, column: usize, entry: Number) {
        let was_float = self.0[(0, 0)].kind() == Kind::Float;
        let is_float = entry.kind() == Kind::Float;
        self.0[(row, column)] = if was_float {
            entry.to_f64().into()
        } else {
            entry
        };
        if is_float && !was_float {
            *self = Self::from_grid(self.0.clone());
        }
    }

    /// Its size, or an error that names the task if it is not square.
    pub(crate) fn side(&self, task: &str) -> Result<usize> {
        let [rows, columns] = self.size();
        ensure!(
            rows == columns,
            "{task} needs a square matrix, not one of {rows} x {columns}"
        );
        Ok(rows)
    }

    fn check_finite(&self) -> Result<()> {
        self.0.entries().iter().try_for_each(Number::check_finite)
    }

    fn to_doubles(&self) -> DMatrix<f64> {
        float::to_nalgebra(&self.0.map(Number::to_f64))
    }

    fn from_doubles(matrix: &DMatrix<f64>) -> Self {
        let entry = |row, column| matrix[(row, column)].into();
        Self(Grid::from_fn(matrix.nrows(), matrix.ncols(), entry))
    }

    pub(crate) fn grid(&self) -> &Grid<Number> {
        &self.0
    }

    /// Rows and columns.
    pub fn size(&self) -> [usize; 2] {
        [self.0.rows(), self.0.columns()]
    }

    /// The entry, counting from 0.
    pub fn get(&self, row: usize, column: usize) -> Option<&Number> {
        (row < self.0.rows() && column < self.0.columns()).then(|| &self.0[(row, column)])
    }

    /// The kind of its least precise entry.
    pub fn kind(&self) -> Kind {
        Kind::of(self.0.entries())
    }

    /// Rows and columns exchanged.
    pub fn transpose(&self) -> Self {
        Self(self.0.transposed())
    }

    /// The matrix product.
    ///
    /// # Errors
    /// If this matrix's columns are not as many as the other's rows.
    pub fn multiply(&self, other: &Self, control: &Control) -> Result<Self> {
        let ([rows, inner], [other_rows, columns]) = (self.size(), other.size());
        ensure!(
            inner == other_rows,
            "cannot multiply a {rows} x {inner} matrix by a {other_rows} x {columns} one"
        );
        limits::MATRIX_ENTRIES.check(rows * columns)?;
        let longest = |matrix: &Self| {
            matrix
                .0
                .entries()
                .iter()
                .map(Number::storage_digits)
                .fold(0.0, f64::max)
        };
        limits::VALUE_DIGITS
            .check_estimate((longest(self) + longest(other)) * (rows * columns) as f64)?;
        let mut product = Grid::filled(rows, columns, Number::from(0));
        for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column)))
        {
            control.check()?;
            for (at, entry) in self.0.row(row).iter().enumerate() {
                product[(row, column)] =
                    &product[(row, column)] + &entry.checked_mul(&other.0[(at, column)])?;
            }
        }
        Ok(Self(product))
    }

    /// The rank: proved for an exact matrix, and otherwise the number of singular values that
    /// stand above the error.
    ///
    /// # Errors
    /// As for [`singular_values`](Self::singular_values).
    pub fn rank(&self, control: &Control) -> Result<usize> {
        let tall = self.tall();
        Ok(tall.0.columns() - tall.nullspace(control)?.len())
    }

    /// A basis of the null space: orthonormal for floats, and otherwise in reduced echelon form.
    ///
    /// # Errors
    /// As for [`singular_values`](Self::singular_values).
    pub fn nullspace(&self, control: &Control) -> Result<Vec<Vec<Number>>> {
        let [rows, columns] = self.size();
        limits::MATRIX_ENTRIES.check(columns * columns)?;
        match self.kind() {
            Kind::Exact => exact_nullspace(
                &Grid::from_fn(rows, columns, |r, c| r * columns + c),
                self.0.entries(),
                control,
            ),
            Kind::Real => {
                let digits = self.digits(control);
                let balanced = Balanced::new(&self.balls(digits), digits, control)?;
                Ok(balanced.nullspace(balanced.singular.rank()))
            }
            Kind::Float => {
                let singular = self.float_singular()?;
                let null = singular.vectors.column_iter().skip(singular.rank(rows));
                Ok(null
                    .map(|vector| vector.iter().map(|&entry| entry.into()).collect())
                    .collect())
            }
        }
    }

    /// The singular values, largest first. Those of an exact matrix are reals, or exactly zero.
    ///
    /// # Errors
    /// If a matrix of floats has an entry that is not finite, or an exact one mixes too many square
    /// roots.
    pub fn singular_values(&self, control: &Control) -> Result<Vec<Number>> {
        let (tall, digits) = (self.tall(), self.digits(control));
        if self.kind() == Kind::Float {
            return Ok(tall
                .float_singular()?
                .values
                .iter()
                .map(|&value| value.into())
                .collect());
        }
        let size = tall.0.columns();
        let rank = if self.kind() == Kind::Exact {
            Some(self.rank(control)?)
        } else {
            None
        };
        let mut working = digits;
        loop {
            let singular = ball::singular(&tall.balls(working), digits, control)?;
            let mut values: Vec<Number> = (0..rank.unwrap_or(size))
                .map(|index| singular.value(index))
                .collect();
            let is_short = values
                .last()
                .and_then(Number::as_real)
                .is_some_and(|v| v.known_digits() < digits + 5);
            if rank.is_none() || !is_short || working as usize > 4 * limits::PRECISION.max {
                values.resize(size, 0.into());
                return Ok(values);
            }
            working *= 2;
        }
    }

    /// The largest singular value over the smallest; infinite if that cannot be told from zero.
    ///
    /// # Errors
    /// As for [`singular_values`](Self::singular_values).
    pub fn cond(&self, control: &Control) -> Result<Number> {
        let values = self.singular_values(control)?;
        Ok(values[0]
            .divide_in_kind(&values[values.len() - 1])
            .unwrap_or(f64::INFINITY.into()))
    }

    fn tall(&self) -> Self {
        if self.0.rows() < self.0.columns() {
            self.transpose()
        } else {
            self.clone()
        }
    }

    fn digits(&self, control: &Control) -> u32 {
        Number::shown_digits(self.0.entries()).unwrap_or(control.digits())
    }

    pub(crate) fn balls(&self, digits: u32) -> Grid<Real> {
        self.0.map(|entry| entry.ball(bits_for(digits), digits))
    }

    fn float_singular(&self) -> Result<float::FloatSvd> {
        float::singular(self.to_doubles())
    }
}

/// A proved basis of the null space of the exact matrix whose entries are `values[pattern[i, j]]`.
pub fn exact_nullspace(
    pattern: &Grid<usize>,
    values: &[Number],
    control: &Control,
) -> Result<Vec<Vec<Number>>> {
    match values.iter().any(Number::is_formula) {
        true => symbolic::nullspace(pattern, values, control),
        false => exact::numeric_nullspace(pattern, values, control),
    }
}
