//! Null spaces of matrices that are built from their reduced echelon form.

use proptest::prelude::*;
use proptest::sample::select;

use super::Matrix;
use crate::control::Control;
use crate::number::testing::proptest_config;
use crate::number::{Number, Ring};

/// A matrix, and the basis of its null space in reduced echelon form, which is unique.
#[derive(Debug)]
struct Built {
    rows: Vec<Vec<Number>>,
    rank: usize,
    nullspace: Vec<Vec<Number>>,
}

impl Built {
    /// The product of a tall triangular matrix with ones on its diagonal, which loses no rank, and
    /// an echelon form with the given pivots. Their other entries come from `pool`.
    fn new(is_pivot: &[bool], extra_rows: usize, pool: &[Number]) -> Self {
        let columns = is_pivot.len();
        let (pivots, free): (Vec<usize>, Vec<usize>) = (0..columns).partition(|&at| is_pivot[at]);
        let mut pool = pool.iter().cycle().cloned();
        let unit = |at: usize| -> Vec<Number> {
            (0..columns)
                .map(|column| i32::from(column == at).into())
                .collect()
        };

        let mut echelon: Vec<_> = pivots.iter().map(|&at| unit(at)).collect();
        let mut nullspace: Vec<_> = free.iter().map(|&at| unit(at)).collect();
        for (row, &pivot) in echelon.iter_mut().zip(&pivots) {
            for (vector, &column) in nullspace.iter_mut().zip(&free) {
                if pivot < column {
                    row[column] = pool.next().unwrap();
                    vector[pivot] = -&row[column];
                }
            }
        }

        let mut rows = echelon.clone();
        rows.resize(pivots.len() + extra_rows, vec![0.into(); columns]);
        for (index, row) in rows.iter_mut().enumerate() {
            for (earlier, weight) in echelon.iter().take(index).zip(&mut pool) {
                for (entry, added) in row.iter_mut().zip(earlier) {
                    entry.add_product(&weight, added);
                }
            }
        }
        // Otherwise every pivot of an elimination would be 1.
        rows.reverse();

        Self {
            rows,
            rank: pivots.len(),
            nullspace,
        }
    }

    fn matrix(&self, convert: impl Fn(&Number) -> Number) -> Matrix {
        let rows = self
            .rows
            .iter()
            .map(|row| row.iter().map(&convert).collect());
        Matrix::from_rows(rows.collect()).unwrap()
    }
}

fn matrices(
    most_columns: usize,
    entries: impl Strategy<Value = Number>,
) -> impl Strategy<Value = Built> {
    let pivots = prop::collection::vec(any::<bool>(), 1..=most_columns);
    (pivots, 0..3usize, prop::collection::vec(entries, 37))
        .prop_filter("a matrix has a row", |(is_pivot, extra_rows, _)| {
            *extra_rows > 0 || is_pivot.contains(&true)
        })
        .prop_map(|(is_pivot, extra_rows, pool)| Built::new(&is_pivot, extra_rows, &pool))
}

fn fractions(largest: i64) -> impl Strategy<Value = Number> {
    (-largest..=largest, 1..=largest).prop_map(|(above, below)| Number::fraction(above, below))
}

fn irrationals() -> impl Strategy<Value = Number> {
    let constants = select(&["1", "sqrt(2)", "sqrt(3)", "1 + sqrt(2)", "pi", "pi*sqrt(2)"][..]);
    (fractions(4), constants)
        .prop_map(|(multiple, constant)| &multiple * &constant.parse().unwrap())
}

proptest! {
    #![proptest_config(proptest_config(100))]

    /// Long fractions need several primes.
    #[test]
    fn a_rational_null_space_is_exact(built in matrices(9, prop_oneof![fractions(3), fractions(1 << 60)])) {
        let (matrix, control) = (built.matrix(Number::clone), Control::default());
        prop_assert_eq!(matrix.rank(&control)?, built.rank);
        prop_assert_eq!(matrix.nullspace(&control)?, built.nullspace);
    }

    #[test]
    fn a_null_space_with_square_roots_and_pi_is_exact(built in matrices(5, irrationals())) {
        let (matrix, control) = (built.matrix(Number::clone), Control::default());
        prop_assert_eq!(matrix.rank(&control)?, built.rank);
        prop_assert_eq!(matrix.nullspace(&control)?, built.nullspace);
    }

    #[test]
    fn a_real_null_space_holds_the_true_one(built in matrices(6, irrationals()), digits in 15..80u32) {
        let (matrix, control) = (built.matrix(|entry| entry.to_real(digits).unwrap()), Control::default());
        let found = matrix.nullspace(&control)?;
        prop_assert_eq!((matrix.rank(&control)?, found.len()), (built.rank, built.nullspace.len()));

        for (entry, truth) in found.concat().iter().zip(built.nullspace.concat()) {
            prop_assert!((entry - &truth).is_zero(), "{entry} should be {truth}");
            let error = entry.error_estimate().unwrap().to_f64();
            prop_assert!(error < 0.1f64.powi(digits as i32 - 2), "{entry} has lost digits");
        }
    }
}
