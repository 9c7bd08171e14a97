//! Proved null spaces of matrices of exact numbers, which may mix 1, pi and square roots.

use rug::{Integer, Rational};

use super::modular::integer_nullspace;
use super::rank::proved_rank;
use crate::algebra::{Grid, common_denominator};
use crate::control::{Control, Result, invalid};
use crate::number::Number;
use crate::number::real::{Real, bits_for};
use crate::number::surd::Term;

/// A basis of the null space of the matrix whose entries are `values[pattern[i, j]]`.
///
/// Vectors that kill the rational matrix of every constant bound the nullity from below, and
/// a minor that is certainly not zero bounds it from above. Only when the two differ is the
/// elimination done in the exact ring.
pub fn numeric_nullspace(
    pattern: &Grid<usize>,
    values: &[Number],
    control: &Control,
) -> Result<Vec<Vec<Number>>> {
    let layers = split_by_constant(values);
    let stacked = Grid::from_fn(
        pattern.rows() * layers.len(),
        pattern.columns(),
        |row, column| row % layers.len() * values.len() + pattern[(row / layers.len(), column)],
    );
    let integers: Vec<Integer> = layers.iter().flat_map(|layer| cleared(layer)).collect();
    let rational = integer_nullspace(&stacked, &integers, control)?;
    let rank = pattern.columns() - rational.len();
    if layers.len() == 1
        || rank <= pattern.rows() && has_certain_rank(pattern, values, rank, control)?
    {
        return Ok(rational
            .iter()
            .map(|vector| vector.iter().map(Number::from_gmp).collect())
            .collect());
    }
    eliminate(pattern.map(|&at| values[at].clone()), control)
}

type Fraction = (Integer, Integer);

/// For each constant pi^e sqrt(d) that occurs, its rational coefficient in every value.
fn split_by_constant(values: &[Number]) -> Vec<Vec<Fraction>> {
    if let Some(only) = values.iter().map(Number::to_fraction).collect() {
        return vec![only];
    }
    let mut layers: Vec<(Term, Vec<Fraction>)> = Vec::new();
    for (at, value) in values.iter().enumerate() {
        for term in value.to_surd().unwrap_or_default().terms {
            if layers
                .iter()
                .all(|(constant, _)| term.coefficient_over(constant).is_none())
            {
                layers.push((term.clone(), vec![(0.into(), 1.into()); values.len()]));
            }
            for (constant, layer) in &mut layers {
                if let Some(coefficient) = term.coefficient_over(constant) {
                    layer[at] = Rational::into_numer_denom(coefficient);
                }
            }
        }
    }
    layers.into_iter().map(|(_, layer)| layer).collect()
}

fn cleared(fractions: &[Fraction]) -> Vec<Integer> {
    let scale = common_denominator(fractions.iter().rev().map(|fraction| &fraction.1));
    fractions
        .iter()
        .map(|(above, below)| Integer::from(scale.div_exact_ref(below)) * above)
        .collect()
}

/// Whether a minor of this size is enclosed away from zero.
fn has_certain_rank(
    pattern: &Grid<usize>,
    values: &[Number],
    rank: usize,
    control: &Control,
) -> Result<bool> {
    // Moment matrices lose a few bits a column. Those of a shape far from the origin also lose about the
    // length of their longest entry.
    let usual = 256 + 8 * pattern.columns() as u32;
    let longest = values
        .iter()
        .map(|value| value.storage_digits() / value.term_count() as f64)
        .fold(0.0, f64::max);
    for bits in [usual, usual + 2 * bits_for(longest as u32)] {
        let balls: Vec<Real> = values.iter().map(|value| value.ball(bits, 0)).collect();
        if proved_rank(&pattern.map(|&at| balls[at].clone()), rank, control)?.rank == rank {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Fraction-free Gauss-Jordan elimination (Bareiss), in which every division is exact.
fn eliminate(mut matrix: Grid<Number>, control: &Control) -> Result<Vec<Vec<Number>>> {
    let mut pivots: Vec<(usize, usize)> = Vec::new();
    let mut previous = Number::from(1);
    for column in 0..matrix.columns() {
        let is_unused = |row: &usize| pivots.iter().all(|pivot| pivot.0 != *row);
        let Some(row) = (0..matrix.rows())
            .filter(is_unused)
            .find(|&row| !matrix[(row, column)].is_plain_zero())
        else {
            continue;
        };
        let pivot_row = matrix.row(row).to_vec();
        for other in (0..matrix.rows()).filter(|&other| other != row) {
            let factor = matrix[(other, column)].clone();
            for (entry, above) in matrix.row_mut(other).iter_mut().zip(&pivot_row) {
                control.check()?;
                let minor = &entry.checked_mul(&pivot_row[column])? - &factor.checked_mul(above)?;
                *entry = minor.divide_in_kind(&previous).ok_or_else(|| {
                    invalid!("this matrix mixes too many square roots for exact elimination; try real(A, digits)")
                })?;
            }
        }
        previous = pivot_row[column].clone();
        pivots.push((row, column));
    }
    let null_vector = |free: usize| {
        let mut vector = vec![Number::from(0); matrix.columns()];
        vector[free] = previous.clone();
        for &(row, column) in &pivots {
            vector[column] = -&matrix[(row, free)];
        }
        let reduced: Option<Vec<Number>> = vector
            .iter()
            .map(|entry| entry.divide_in_kind(&previous))
            .collect();
        reduced.unwrap_or(vector)
    };
    Ok((0..matrix.columns())
        .filter(|free| pivots.iter().all(|pivot| pivot.1 != *free))
        .map(null_vector)
        .collect())
}
