//! A proved lower bound on the rank of every matrix within a matrix of balls.
//!
//! Elimination on the midpoints picks a minor A, and triangular X and Y that make X A Y nearly the
//! identity. They need not be accurate: if I - X A Y has norm below 1, with every radius and
//! rounding counted, then A is invertible. As X and Y are triangular, the same product tests each
//! leading minor. Unlike elimination in balls, this loses no more digits than A's condition does.

use rayon::prelude::*;
use rug::{Assign, Float};

use super::ball::balance;
use crate::algebra::Grid;
use crate::control::{Control, Result};
use crate::number::Bound;
use crate::number::real::Real;

/// Elimination keeps this many bits beyond the entries' own accuracy.
const GUARD_BITS: u32 = 16;
/// The annihilation matrix of a smooth curve has its rank in fewer rows than this for each column.
const ROWS_A_COLUMN: usize = 2;

/// Sizes are those of the matrix with its rows and columns scaled to like size.
pub struct ProvedRank {
    /// No matrix within the balls has a lower rank.
    pub rank: usize,
    /// At least 1 over singular value number `rank`.
    pub inverse_norm: Bound,
    /// At least the distance from the midpoints to any matrix within the balls.
    pub radius: Bound,
    /// At most the midpoints' largest singular value.
    pub norm: Bound,
}

/// Looks for a rank of at most `most`. An entry that is only an estimate may be anywhere, so with one no
/// rank above 0 is proved.
pub fn proved_rank(matrix: &Grid<Real>, most: usize, control: &Control) -> Result<ProvedRank> {
    let has_estimate = matrix.entries().iter().any(|entry| entry.is_estimate);
    let most = if has_estimate { 0 } else { most };
    let (matrix, _) = balance(matrix);
    let entries = || matrix.entries().iter();
    let radius = entries()
        .map(|entry| Bound::above(&entry.radius).pow(2))
        .sum::<Bound>()
        .sqrt();
    let norm = entries()
        .map(|entry| Bound::below(&entry.mid))
        .fold(Bound::ZERO, Bound::max);

    let stored = entries()
        .map(|entry| entry.mid.prec())
        .fold(f64::MANTISSA_DIGITS, u32::max);
    let accuracy = (norm.log2() - radius.log2()).clamp(0.0, stored.into()) as u32;
    let bits = (accuracy + GUARD_BITS).next_multiple_of(64) - 1;
    // Any rows will do for a minor, and those of a very tall matrix are mostly not needed.
    let few_rows = ROWS_A_COLUMN * matrix.columns();
    let among = |rows: usize| invertible_minor(&matrix, rows, most, bits, control);
    let (rank, inverse_norm) = match (2 * few_rows < matrix.rows())
        .then(|| among(few_rows))
        .transpose()?
    {
        Some((rank, inverse_norm)) if rank == most => (rank, inverse_norm),
        _ => among(matrix.rows())?,
    };
    Ok(ProvedRank {
        rank,
        inverse_norm,
        radius,
        norm,
    })
}

/// The size of a minor within the first `rows` that is proved invertible, and a bound on its inverse's norm.
fn invertible_minor(
    matrix: &Grid<Real>,
    rows: usize,
    most: usize,
    bits: u32,
    control: &Control,
) -> Result<(usize, Bound)> {
    let elimination = Elimination::new(matrix, rows, most, bits, control)?;

    let minor = Grid::from_fn(elimination.size, elimination.size, |row, column| {
        &matrix[(elimination.rows[row].0, elimination.columns[column])]
    });
    let (left, right) = (
        elimination.left_inverse(control)?,
        elimination.right_inverse(control)?,
    );
    let rank = invertible_size(&defects(&minor, &left, &right, bits, control)?);

    let frobenius = |lines: &[Vec<Float>]| {
        lines[..rank]
            .iter()
            .flatten()
            .map(|entry| Bound::above(entry).pow(2))
            .sum::<Bound>()
            .sqrt()
    };
    // A^-1 = Y (X A Y)^-1 X, and the middle factor has norm at most 2.
    Ok((rank, (frobenius(&left) * frobenius(&right)).shifted(1)))
}

/// Gaussian elimination with complete pivoting, on the midpoints.
struct Elimination {
    /// Each row's place in the matrix, and its entries: L left of the diagonal, and U from it on.
    rows: Vec<(usize, Vec<Float>)>,
    columns: Vec<usize>,
    /// The pivots found.
    size: usize,
    bits: u32,
}

impl Elimination {
    fn new(
        matrix: &Grid<Real>,
        rows: usize,
        most: usize,
        bits: u32,
        control: &Control,
    ) -> Result<Self> {
        let midpoints = |row: &[Real]| {
            row.iter()
                .map(|entry| Float::with_val(bits, &entry.mid))
                .collect()
        };
        let rows = matrix
            .iter_rows()
            .take(rows)
            .map(midpoints)
            .enumerate()
            .collect();
        let mut elimination = Self {
            rows,
            columns: (0..matrix.columns()).collect(),
            size: 0,
            bits,
        };
        while elimination.size < most && elimination.bring_up_pivot() {
            control.check()?;
            elimination.eliminate();
        }
        Ok(elimination)
    }

    /// Moves an entry of the largest exponent to the diagonal. False if all that is left is zero.
    fn bring_up_pivot(&mut self) -> bool {
        let step = self.size;
        let exponents = self
            .rows
            .iter()
            .enumerate()
            .skip(step)
            .flat_map(|(row, (_, entries))| {
                let rest = entries.iter().enumerate().skip(step);
                rest.filter_map(move |(column, entry)| Some((entry.get_exp()?, row, column)))
            });
        let Some((_, row, column)) = exponents.max() else {
            return false;
        };
        self.rows.swap(step, row);
        self.columns.swap(step, column);
        self.rows
            .iter_mut()
            .for_each(|(_, entries)| entries.swap(step, column));
        true
    }

    fn eliminate(&mut self) {
        let step = self.size;
        let (done, rest) = self.rows.split_at_mut(step + 1);
        let pivot_row = &done[step].1;
        rest.par_iter_mut().for_each(|(_, entries)| {
            let (factor, later) = entries[step..]
                .split_first_mut()
                .expect("the pivot's column");
            if !factor.is_zero() {
                *factor /= &pivot_row[step];
                let mut product = Float::new(self.bits);
                for (entry, above) in later.iter_mut().zip(&pivot_row[step + 1..]) {
                    product.assign(&*factor * above);
                    *entry -= &product;
                }
            }
        });
        self.size += 1;
    }

    fn entry(&self, row: usize, column: usize) -> &Float {
        &self.rows[row].1[column]
    }

    /// The rows of X, about L^-1, each as far as the diagonal.
    fn left_inverse(&self, control: &Control) -> Result<Vec<Vec<Float>>> {
        let one = Float::with_val(self.bits, 1);
        self.inverse(
            |line, at| {
                if line == at {
                    &one
                } else {
                    self.entry(line, at)
                }
            },
            control,
        )
    }

    /// The columns of Y, about U^-1, each as far as the diagonal.
    fn right_inverse(&self, control: &Control) -> Result<Vec<Vec<Float>>> {
        self.inverse(|line, at| self.entry(at, line), control)
    }

    /// The rows of the inverse of a lower triangular matrix, by back substitution.
    fn inverse<'a>(
        &self,
        entry: impl Fn(usize, usize) -> &'a Float + Sync,
        control: &Control,
    ) -> Result<Vec<Vec<Float>>> {
        let row = |line: usize| {
            control.check()?;
            let mut values = vec![Float::new(self.bits); line + 1];
            for at in (0..=line).rev() {
                let known = dot(
                    &values[at + 1..],
                    (at + 1..).map(|later| entry(later, at)),
                    self.bits,
                );
                values[at] = (u32::from(at == line) - known) / entry(at, at);
            }
            Ok(values)
        };
        (0..self.size).into_par_iter().map(row).collect()
    }
}

fn dot<'a>(first: &[Float], second: impl Iterator<Item = &'a Float>, bits: u32) -> Float {
    let (mut sum, mut product) = (Float::new(bits), Float::new(bits));
    for (a, b) in first.iter().zip(second) {
        product.assign(a * b);
        sum += &product;
    }
    sum
}

/// Bounds on the entries of I - X A Y, for every A within the balls.
fn defects(
    minor: &Grid<&Real>,
    left: &[Vec<Float>],
    right: &[Vec<Float>],
    bits: u32,
    control: &Control,
) -> Result<Vec<Vec<Bound>>> {
    let size = minor.rows();
    // Each of the two products rounds a term at most size + 1 times; doubling covers their interplay.
    let rounding = Bound::count(4 * (size + 1)).shifted(-i64::from(bits));
    let entry_errors =
        minor.map(|entry| Bound::above(&entry.radius) + Bound::above(&entry.mid) * rounding);
    let sizes = |line: &Vec<Float>| line.iter().map(Bound::above).collect::<Vec<_>>();
    let right_sizes: Vec<Vec<Bound>> = right.iter().map(sizes).collect();

    let row = |(row, factors): (usize, &Vec<Float>)| {
        control.check()?;
        let factor_sizes = sizes(factors);
        let (mut product, mut product_errors) = (Vec::new(), Vec::<Bound>::new());
        for column in 0..size {
            product.push(dot(factors, (0..).map(|at| &minor[(at, column)].mid), bits));
            product_errors.push(
                factor_sizes
                    .iter()
                    .enumerate()
                    .map(|(at, &size)| size * entry_errors[(at, column)])
                    .sum(),
            );
        }
        let defect = |column: usize| {
            let value = dot(&right[column], product.iter(), bits) - u32::from(row == column);
            let error: Bound = right_sizes[column]
                .iter()
                .zip(&product_errors)
                .map(|(&a, &b)| a * b)
                .sum();
            Bound::above(&value) * (Bound::ONE + rounding) + error
        };
        Ok((0..size).map(defect).collect())
    };
    left.par_iter().enumerate().map(row).collect()
}

/// The size of the largest leading block whose Frobenius norm is below 1/2.
fn invertible_size(defects: &[Vec<Bound>]) -> usize {
    let mut squares = Bound::ZERO;
    let is_small = |&last: &usize| {
        squares += (0..=last)
            .map(|at| defects[last][at].pow(2) + defects[at][last].pow(2))
            .sum();
        squares < Bound::power_of_two(-2)
    };
    (0..defects.len()).take_while(is_small).count()
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rug::Rational;

    use super::*;
    use crate::number::Number;

    fn rank_of(matrix: &Grid<Rational>, bits: u32) -> usize {
        let balls = matrix.map(|entry| Number::from_gmp(entry).ball(bits, bits / 4));
        proved_rank(&balls, matrix.columns(), &Control::default())
            .unwrap()
            .rank
    }

    #[test]
    fn a_product_through_few_dimensions_never_gets_more() {
        let mut generator = crate::number::seeded(2, 0);
        for trial in 0..200 {
            let (inner, bits) = (trial % 7, generator.random_range(8..200));
            let mut draw = |_, _| {
                Rational::from((
                    generator.random_range(-99..100),
                    generator.random_range(1..50),
                ))
            };
            let (left, right) = (
                Grid::from_fn(9, inner, &mut draw),
                Grid::from_fn(inner, 7, &mut draw),
            );
            let entry = |row, column| {
                (0..inner)
                    .map(|at| left[(row, at)].clone() * &right[(at, column)])
                    .sum()
            };
            let rank = rank_of(&Grid::from_fn(9, 7, entry), bits);
            assert!(
                rank == inner || rank < inner && bits < 40,
                "{rank} for {inner}, {bits} bits"
            );
        }
    }

    #[test]
    fn estimates_prove_nothing() {
        let rank = |entry: Real| {
            proved_rank(&Grid::filled(1, 1, entry), 1, &Control::default())
                .unwrap()
                .rank
        };
        let one = Real::nearest(1, 64, 10);
        assert_eq!([rank(one.clone()), rank(one.as_estimate())], [1, 0]);
    }

    #[test]
    fn a_hilbert_matrix_needs_about_the_bits_of_its_condition() {
        // The condition of size 30 is about 2^146.
        let hilbert = Grid::from_fn(30, 30, |row, column| Rational::from((1, row + column + 1)));
        assert_eq!(rank_of(&hilbert, 170), 30);
        assert!((10..30).contains(&rank_of(&hilbert, 100)));
    }
}
