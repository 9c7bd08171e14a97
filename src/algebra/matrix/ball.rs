//! Singular values and null spaces of matrices of reals, with error estimates.
//!
//! The bound on the rounding of the decomposition is not proved, and a null space rests on an assumed
//! rank, so every real that leaves this file is marked as an estimate.

use rug::{Assign, Float};

use crate::algebra::Grid;
use crate::control::{Control, Result};
use crate::number::Number;
use crate::number::real::{Real, bits_for, magnitude, zero_radius};

/// One singular value per column, largest first, each within `error` of the truth (Weyl).
pub struct BallSvd {
    pub values: Vec<Float>,
    pub vectors: Vec<Vec<Float>>,
    pub error: Float,
    digits: u32,
}

fn dot(a: &[Float], b: &[Float], bits: u32) -> Float {
    let (mut sum, mut product) = (Float::new(bits), Float::new(bits));
    for (a, b) in a.iter().zip(b) {
        product.assign(a * b);
        sum += &product;
    }
    sum
}

/// The columns of R in a QR factorisation, by modified Gram-Schmidt, whose R is backward stable.
fn triangular_columns(
    mut columns: Vec<Vec<Float>>,
    bits: u32,
    control: &Control,
) -> Result<Vec<Vec<Float>>> {
    let size = columns.len();
    let mut r = vec![vec![Float::new(bits); size]; size];
    for step in 0..size {
        let (done, rest) = columns.split_at_mut(step + 1);
        let pivot = &mut done[step];
        let norm = dot(pivot, pivot, bits).sqrt();
        if norm.is_zero() {
            continue;
        }
        pivot.iter_mut().for_each(|entry| *entry /= &norm);
        r[step][step] = norm;
        for (column, r_column) in rest.iter_mut().zip(&mut r[step + 1..]) {
            control.check()?;
            r_column[step] = dot(pivot, column, bits);
            column
                .iter_mut()
                .zip(pivot.iter())
                .for_each(|(entry, along)| *entry -= along * &r_column[step]);
        }
    }
    Ok(r)
}

fn rotate(columns: &mut [Vec<Float>], [first, second]: [usize; 2], cos: &Float, sin: &Float) {
    let (before, after) = columns.split_at_mut(second);
    let mut turned = cos.clone();
    for (a, b) in before[first].iter_mut().zip(&mut after[0]) {
        turned.assign(cos * &*a - sin * &*b);
        b.mul_add_mul_mut(cos, sin, a);
        std::mem::swap(a, &mut turned);
    }
}

/// One-sided Jacobi (Hestenes) on the triangular factor.
pub fn singular(matrix: &Grid<Real>, digits: u32, control: &Control) -> Result<BallSvd> {
    let size = matrix.columns();
    let bits = matrix
        .entries()
        .iter()
        .map(|entry| entry.mid.prec())
        .fold(bits_for(digits), u32::max)
        + 32;
    let column = |at: usize| {
        matrix
            .iter_rows()
            .map(|row| Float::with_val(bits, &row[at].mid))
            .collect()
    };
    let mut columns = triangular_columns((0..size).map(column).collect(), bits, control)?;
    let unit = |at: usize| {
        (0..size)
            .map(|row| Float::with_val(bits, u8::from(row == at)))
            .collect()
    };
    let mut vectors: Vec<Vec<Float>> = (0..size).map(unit).collect();
    let frobenius = |part: fn(&Real) -> Float| {
        matrix
            .entries()
            .iter()
            .fold(zero_radius(), |sum, e| sum.hypot(&part(e)))
    };
    let rounding =
        (frobenius(|entry| magnitude(&entry.mid)) * (matrix.entries().len() as u32)) >> (bits - 8);
    let mut is_settled = false;
    while !is_settled {
        is_settled = true;
        for (first, second) in (0..size).flat_map(|a| (a + 1..size).map(move |b| (a, b))) {
            control.check()?;
            let [a, b] = [first, second].map(|at| dot(&columns[at], &columns[at], bits));
            let overlap = dot(&columns[first], &columns[second], bits);
            // Below this, making the pair orthogonal moves a column by less than the rounding.
            if magnitude(&overlap) * size as u32
                <= magnitude(&a).max(&magnitude(&b)).sqrt() * &rounding
            {
                continue;
            }
            is_settled = false;
            let cotangent = (b - a) / (overlap * 2u32);
            let tangent = (cotangent
                .clone()
                .hypot(&Float::with_val(bits, 1))
                .copysign(&cotangent)
                + cotangent)
                .recip();
            let cos = (tangent.clone().square() + 1u32).recip_sqrt();
            let sin = tangent * &cos;
            rotate(&mut columns, [first, second], &cos, &sin);
            rotate(&mut vectors, [first, second], &cos, &sin);
        }
    }
    let mut pairs: Vec<_> = columns
        .iter()
        .map(|column| dot(column, column, bits).sqrt())
        .zip(vectors)
        .collect();
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (values, vectors) = pairs.into_iter().unzip();

    // An entry that happens to be exact still counts as rounded, to leave the estimate a margin.
    let entry_error =
        |entry: &Real| (magnitude(&entry.mid) >> (entry.mid.prec() - 1)).max(&entry.radius);
    Ok(BallSvd {
        values,
        vectors,
        error: frobenius(entry_error) + rounding * 2u32,
        digits,
    })
}

impl BallSvd {
    /// How many singular values are certainly not zero.
    pub fn rank(&self) -> usize {
        self.values
            .iter()
            .filter(|value| **value > self.error)
            .count()
    }

    pub fn value(&self, index: usize) -> Number {
        let value = Real::new(self.values[index].clone(), self.error.clone(), self.digits);
        Number::from_real(value.as_estimate())
    }

    /// One singular vector, with the error that the gap to the other values allows. Values that cannot be
    /// told apart count as one, whose vectors may be any orthonormal ones.
    pub fn vector(&self, index: usize) -> Vec<Number> {
        let blur = self.error.clone() * 2u32;
        let gaps = self
            .values
            .iter()
            .map(|value| magnitude(&(value.clone() - &self.values[index])));
        let gap = gaps.filter(|gap| *gap > blur).min_by(Float::total_cmp);
        let gap = gap.unwrap_or_else(|| magnitude(&self.values[0]).max(&blur));
        let error = if gap.is_zero() {
            zero_radius()
        } else {
            blur / gap
        };
        let ball = |entry: &Float| Real::new(entry.clone(), error.clone(), self.digits);
        let entries = self.vectors[index].iter().map(ball);
        entries
            .map(|entry| Number::from_real(entry.as_estimate()))
            .collect()
    }

    /// The singular vectors from `first` on, each entry with the error that the gap above allows.
    pub fn trailing_vectors(&self, first: usize) -> Vec<Vec<Real>> {
        let error = match (first.checked_sub(1), self.values.get(first)) {
            (Some(above), Some(below)) => {
                let angle = self.error.clone() * 2u32 / (self.values[above].clone() - below);
                angle.min(&Float::with_val(53, 2))
            }
            _ => zero_radius(),
        };
        let ball =
            |entry: &Float| Real::new(entry.clone(), error.clone(), self.digits).as_estimate();
        self.vectors[first..]
            .iter()
            .map(|vector| vector.iter().map(ball).collect())
            .collect()
    }
}

/// The decomposition of a matrix whose rows and columns were first scaled to like size, so that
/// the small entries of a moment matrix count as much as the large ones.
pub struct Balanced {
    pub singular: BallSvd,
    column_shifts: Vec<i32>,
}

fn scale_down(ball: &mut Real, shift: i32) {
    ball.mid >>= shift;
    ball.radius >>= shift;
}

/// The exponent that brings a line of the matrix near 1. A line of mere noise is not blown up.
fn exponent_of<'a>(line: impl Iterator<Item = &'a Real>) -> i32 {
    let size = |entry: &Real| {
        (magnitude(&entry.mid) + (entry.radius.clone() << (entry.digits * 3))).get_exp()
    };
    line.filter_map(size).max().unwrap_or(0)
}

/// The matrix with its rows and columns divided by powers of two, and each column's exponent.
pub fn balance(matrix: &Grid<Real>) -> (Grid<Real>, Vec<i32>) {
    let mut matrix = matrix.clone();
    let mut column_shifts = vec![0; matrix.columns()];
    for _ in 0..2 {
        for row in 0..matrix.rows() {
            let shift = exponent_of(matrix.row(row).iter());
            matrix
                .row_mut(row)
                .iter_mut()
                .for_each(|entry| scale_down(entry, shift));
        }
        for (column, total) in column_shifts.iter_mut().enumerate() {
            let shift = exponent_of(matrix.iter_rows().map(|row| &row[column]));
            (0..matrix.rows()).for_each(|row| scale_down(&mut matrix[(row, column)], shift));
            *total += shift;
        }
    }
    (matrix, column_shifts)
}

impl Balanced {
    pub fn new(matrix: &Grid<Real>, digits: u32, control: &Control) -> Result<Self> {
        let (matrix, column_shifts) = balance(matrix);
        Ok(Self {
            singular: singular(&matrix, digits, control)?,
            column_shifts,
        })
    }

    /// The span of the singular vectors from `rank` on, in the form of an exact null space: each
    /// vector ends in a 1, where the others are 0.
    pub fn nullspace(&self, rank: usize) -> Vec<Vec<Number>> {
        let mut pending = self.singular.trailing_vectors(rank);
        let mut reduced: Vec<(usize, Vec<Real>)> = Vec::new();
        for column in (0..self.column_shifts.len()).rev() {
            // A pivot must stand well clear of its error, or dividing by it would leave no digits.
            let is_clear = |at: &usize| {
                magnitude(&pending[*at][column].mid) > pending[*at][column].radius.clone() << 10
            };
            let size = |at: &usize| magnitude(&pending[*at][column].mid);
            let Some(best) = (0..pending.len())
                .filter(is_clear)
                .max_by(|a, b| size(a).total_cmp(&size(b)))
            else {
                continue;
            };
            let vector = pending.swap_remove(best);
            let pivot: Vec<Real> = vector
                .iter()
                .filter_map(|entry| entry.div(&vector[column]))
                .collect();
            for other in pending
                .iter_mut()
                .chain(reduced.iter_mut().map(|(_, vector)| vector))
            {
                let factor = other[column].neg();
                other
                    .iter_mut()
                    .zip(&pivot)
                    .for_each(|(entry, above)| *entry = entry.add(&factor.mul(above)));
            }
            reduced.push((column, pivot));
        }
        let unreduced = pending.into_iter().map(|vector| (0, vector));
        let unscale = |(free, vector): (usize, Vec<Real>)| {
            let shifts = self
                .column_shifts
                .iter()
                .map(|shift| shift - self.column_shifts[free]);
            let unscaled = |(mut entry, shift)| {
                scale_down(&mut entry, shift);
                Number::from_real(entry)
            };
            vector.into_iter().zip(shifts).map(unscaled).collect()
        };
        reduced
            .into_iter()
            .rev()
            .chain(unreduced)
            .map(unscale)
            .collect()
    }
}
