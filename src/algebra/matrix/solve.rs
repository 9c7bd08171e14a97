//! Linear systems and inverses: exactly, with enclosures, or in doubles.

use nalgebra::DMatrix;

use super::determinant::pivot_row;
use super::{Matrix, float};
use crate::algebra::Grid;
use crate::control::{Control, Error, Result, ensure, invalid};
use crate::number::real::{Real, bits_for, zero_radius};
use crate::number::{Kind, Number};

/// Past this condition number, a solution in doubles may have fewer than three right digits.
const WORST_QUIET_CONDITION: f64 = 1e13;

fn singular() -> Error {
    invalid!("the matrix is singular: its columns are dependent, as nullspace(A) shows")
}

impl Matrix {
    /// The X with A X = B, or for a tall A the one that comes nearest in least squares.
    pub(crate) fn solve(&self, targets: &Self, control: &Control) -> Result<Self> {
        let ([rows, columns], [target_rows, _]) = (self.size(), targets.size());
        ensure!(
            rows == target_rows,
            "the matrix has {rows} rows, but the right-hand side has {target_rows}"
        );
        ensure!(
            rows >= columns,
            "{rows} equations do not determine {columns} unknowns; nullspace(A) gives what is free"
        );
        self.check_finite()?;
        targets.check_finite()?;

        match self.kind().max(targets.kind()) {
            Kind::Float => in_doubles(self.to_doubles(), &targets.to_doubles(), control),
            _ if rows > columns => {
                let turned = self.transpose();
                let normal = turned.multiply(self, control)?;
                normal.solve(&turned.multiply(targets, control)?, control)
            }
            Kind::Exact => exactly(self, targets, control),
            Kind::Real => enclosed(self, targets, control),
        }
    }

    pub(crate) fn inverse(&self, control: &Control) -> Result<Self> {
        self.solve(&Self::identity(self.side("an inverse")?)?, control)
    }
}

fn side_by_side(left: &Matrix, right: &Matrix) -> Grid<Number> {
    let ([rows, split], [_, more]) = (left.size(), right.size());
    Grid::from_fn(rows, split + more, |row, column| {
        match column.checked_sub(split) {
            None => left.0[(row, column)].clone(),
            Some(column) => right.0[(row, column)].clone(),
        }
    })
}

/// Each column of X is a null vector of [A | B], with -1 at its own column of B.
fn exactly(matrix: &Matrix, targets: &Matrix, control: &Control) -> Result<Matrix> {
    let (joined, size) = (side_by_side(matrix, targets), matrix.size()[0]);
    let pattern = Grid::from_fn(size, joined.columns(), |row, column| {
        row * joined.columns() + column
    });
    let null = super::exact_nullspace(&pattern, joined.entries(), control)?;
    // In reduced echelon form, a dependence among the columns of A comes first.
    if null[0][size..].iter().all(Number::is_plain_zero) {
        return Err(singular());
    }
    let column = |(at, vector): (usize, &Vec<Number>)| {
        let divisor = -&vector[size + at];
        vector[..size]
            .iter()
            .map(|entry| entry.divide_among(&divisor, joined.entries(), control))
            .collect()
    };
    Matrix::from_columns(null.iter().enumerate().map(column).collect::<Result<_>>()?)
}

/// Elimination in balls widens them at every step, unless the matrix is near the identity. So both sides
/// are first multiplied by a point matrix near the inverse (Hansen and Smith, 1967).
fn enclosed(matrix: &Matrix, targets: &Matrix, control: &Control) -> Result<Matrix> {
    let digits = matrix.digits(control).min(targets.digits(control));
    let bits = 2 * bits_for(digits);
    let midpoints = |balls: &Matrix| {
        Matrix(balls.0.map(|entry| {
            let ball = entry.ball(bits, digits);
            Number::from_real(Real {
                mid: rug::Float::with_val(bits, ball.mid),
                radius: zero_radius(),
                digits,
                is_estimate: false,
            })
        }))
    };
    let identity = Matrix::identity(matrix.size()[0])?;
    let near_inverse = midpoints(&eliminated(&midpoints(matrix), &identity, control)?);
    eliminated(
        &near_inverse.multiply(matrix, control)?,
        &near_inverse.multiply(targets, control)?,
        control,
    )
}

/// Gauss-Jordan elimination with partial pivoting.
fn eliminated(matrix: &Matrix, targets: &Matrix, control: &Control) -> Result<Matrix> {
    let (mut joined, size) = (side_by_side(matrix, targets), matrix.size()[0]);
    for step in 0..size {
        let pivot = pivot_row(&joined, step)
            .ok_or_else(|| invalid!("within its error the matrix may be singular"))?;
        joined.swap_rows(step, pivot);
        let scaled = |entry: &Number| entry.divide(&joined[(step, step)], control);
        let unit_row: Vec<Number> = joined.row(step).iter().map(scaled).collect::<Result<_>>()?;
        for row in 0..size {
            control.check()?;
            let factor = joined[(row, step)].clone();
            for (entry, unit) in joined.row_mut(row).iter_mut().zip(&unit_row).skip(step + 1) {
                *entry = if row == step {
                    unit.clone()
                } else {
                    &*entry - &(&factor * unit)
                };
            }
        }
    }
    Ok(Matrix(Grid::from_fn(
        size,
        targets.size()[1],
        |row, column| joined[(row, size + column)].clone(),
    )))
}

/// The columns are scaled to like size, so that their units do not count as ill conditioning.
fn in_doubles(
    mut matrix: DMatrix<f64>,
    targets: &DMatrix<f64>,
    control: &Control,
) -> Result<Matrix> {
    let mut scales = Vec::new();
    for mut column in matrix.column_iter_mut() {
        let scale = column.amax().max(f64::MIN_POSITIVE).log2().floor().exp2();
        column /= scale;
        scales.push(scale);
    }

    let values = float::singular(matrix.clone())?.values;
    control.check()?;
    let solution = match matrix.is_square() {
        true => matrix.lu().solve(targets),
        false => float::least_squares(&matrix, targets, 0.0).ok(),
    };
    let mut solution = solution.ok_or_else(singular)?;
    let condition = values.max() / values.min();
    if condition > WORST_QUIET_CONDITION {
        control.warn(&format!(
            "the matrix is nearly singular (condition {condition:.0e}), so the result may have no right digit"
        ));
    }
    for (mut row, scale) in solution.row_iter_mut().zip(scales) {
        row /= scale;
    }
    Ok(Matrix::from_doubles(&solution))
}
