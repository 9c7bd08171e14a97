//! Null spaces of matrices of formulas.
//!
//! The rank at any one point is at most the rank for almost all values. So the null space at a point bounds the
//! true one from above. Where it is not empty, as many solutions are found as formulas, and each is checked as an
//! identity in every row. That bounds it from below. An unlucky point fails the check, and another is taken.

use rand::RngExt;

use super::exact::numeric_nullspace;
use crate::algebra::Grid;
use crate::control::{Control, Result, bail, invalid};
use crate::number::formula::Symbol;
use crate::number::{Number, Ring, seeded};

/// A point is unlucky with a chance of about a minor's degree over this range, which grows with each attempt.
const FIRST_RANGE: i64 = 1000;
const MOST_POINTS: u64 = 5;

/// A matrix whose entry (i, j) is `values[pattern[i, j]]`, at one value of each symbol and of pi.
pub struct Specialisation<'a> {
    pattern: &'a Grid<usize>,
    values: Vec<Number>,
    /// In reduced echelon form.
    pub nullspace: Vec<Vec<Number>>,
}

/// The places that are not the last one of a vector in echelon form.
fn pivots(nullspace: &[Vec<Number>], count: usize) -> Vec<usize> {
    let free = Vec::from_iter(
        nullspace
            .iter()
            .filter_map(|vector| vector.iter().rposition(|entry| !entry.is_plain_zero())),
    );
    (0..count).filter(|at| !free.contains(at)).collect()
}

impl<'a> Specialisation<'a> {
    /// The matrix at one random point after another, leaving out the poles.
    pub fn all(
        pattern: &'a Grid<usize>,
        values: &[Number],
        control: &Control,
    ) -> impl Iterator<Item = Result<Self>> {
        let mut symbols = Number::symbols_of(values);
        symbols.push(Symbol::pi());
        (0..MOST_POINTS).filter_map(move |attempt| {
            let (mut draw, range) = (seeded(attempt, 0), FIRST_RANGE << (8 * attempt));
            let point = Vec::from_iter(
                symbols
                    .iter()
                    .map(|_| Number::from(draw.random_range(2..range))),
            );
            let value_of = |symbol: Symbol| {
                point[symbols
                    .iter()
                    .position(|&listed| listed == symbol)
                    .unwrap_or(0)]
                .clone()
            };
            let at_point = |value: &Number| {
                let [above, below] = value.to_formula()?.parts().map(|terms| terms.at(&value_of));
                above.divide_in_kind(&below)
            };
            let values: Vec<Number> = values.iter().map(at_point).collect::<Option<_>>()?;
            Some(
                numeric_nullspace(pattern, &values, control).map(|nullspace| Self {
                    pattern,
                    values,
                    nullspace,
                }),
            )
        })
    }

    /// The first columns that are independent.
    pub fn columns(&self) -> Vec<usize> {
        pivots(&self.nullspace, self.pattern.columns())
    }

    /// The first rows that are independent in some columns.
    pub fn rows(&self, columns: &[usize], control: &Control) -> Result<Vec<usize>> {
        let turned = Grid::from_fn(columns.len(), self.pattern.rows(), |column, row| {
            self.pattern[(row, columns[column])]
        });
        Ok(pivots(
            &numeric_nullspace(&turned, &self.values, control)?,
            turned.columns(),
        ))
    }
}

/// A basis in reduced echelon form, for all values but the zeros of some polynomial.
pub fn nullspace(
    pattern: &Grid<usize>,
    values: &[Number],
    control: &Control,
) -> Result<Vec<Vec<Number>>> {
    'points: for specialisation in Specialisation::all(pattern, values, control) {
        let (specialisation, mut basis) = (specialisation?, Vec::new());
        for at_point in &specialisation.nullspace {
            // An entry that is zero at the point is all but surely zero everywhere.
            let support =
                Vec::from_iter((0..at_point.len()).filter(|&at| !at_point[at].is_plain_zero()));
            let (unknown, mut vector) = (
                &support[..support.len() - 1],
                vec![Number::from(0); at_point.len()],
            );
            let rows = if unknown.is_empty() {
                Vec::new()
            } else {
                specialisation.rows(unknown, control)?
            };
            let entry =
                |row: usize, column: usize| values[pattern[(rows[row], support[column])]].clone();
            let (triangle, mut solved) = (
                triangular(Grid::from_fn(rows.len(), support.len(), entry), control)?,
                vec![Number::from(1)],
            );
            for row in (0..rows.len()).rev() {
                let sum = dot(triangle.row(row)[row + 1..].iter(), &solved, control)?;
                solved.insert(0, -&sum.divide_as_formula(&triangle[(row, row)], control)?);
            }
            support
                .iter()
                .zip(solved)
                .for_each(|(&at, entry)| vector[at] = entry);
            if !solves(pattern, values, &vector, control)? {
                continue 'points;
            }
            basis.push(vector);
        }
        return Ok(basis);
    }
    bail!("no point was found at which this matrix has its usual rank")
}

fn dot<'a>(
    row: impl Iterator<Item = &'a Number>,
    vector: &[Number],
    control: &Control,
) -> Result<Number> {
    row.zip(vector)
        .try_fold(Number::from(0), |sum, (entry, factor)| {
            control.check()?;
            sum.plus(&entry.checked_mul(factor)?).within_limits()
        })
}

/// Whether a vector solves every row, as an identity.
pub fn solves(
    pattern: &Grid<usize>,
    values: &[Number],
    vector: &[Number],
    control: &Control,
) -> Result<bool> {
    // Without denominators the sums need no gcd.
    let content = Number::content_of(vector);
    let cleared: Vec<Number> = vector
        .iter()
        .map(|entry| entry.divide_as_formula(&content, control))
        .collect::<Result<_>>()?;
    for row in pattern.iter_rows() {
        if !dot(row.iter().map(|&at| &values[at]), &cleared, control)?.is_plain_zero() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Gaussian elimination, for a matrix whose first columns are independent. The pivot is the shortest formula.
pub fn triangular(mut matrix: Grid<Number>, control: &Control) -> Result<Grid<Number>> {
    for step in 0..matrix.rows() {
        let candidates = (step..matrix.rows()).filter(|&row| !matrix[(row, step)].is_plain_zero());
        let pivot = candidates.min_by_key(|&row| matrix[(row, step)].formula_size());
        matrix.swap_rows(
            step,
            pivot.ok_or_else(|| invalid!("the matrix is singular"))?,
        );
        for row in step + 1..matrix.rows() {
            let factor = matrix[(row, step)].divide_as_formula(&matrix[(step, step)], control)?;
            for column in (step + 1..matrix.columns()).filter(|_| !factor.is_plain_zero()) {
                control.check()?;
                let taken = factor.checked_mul(&matrix[(step, column)])?;
                matrix[(row, column)] = matrix[(row, column)].minus(&taken).within_limits()?;
            }
        }
    }
    Ok(matrix)
}
