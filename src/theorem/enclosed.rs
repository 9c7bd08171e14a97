//! The proof from enclosures, in two halves.
//!
//! The known solutions solve the equations by the divergence theorem; that is also checked against
//! the moments, which come from integration alone. What depends on the example is that nothing else
//! does, and a minor that is invertible for every matrix within the enclosures shows that.

use super::annihilation::System;
use super::evidence::two_digits;
use super::example::{Example, KnownSolutions, Solutions};
use crate::algebra::matrix::rank::{ProvedRank, proved_rank};
use crate::algebra::{Polynomial, graded};
use crate::control::Result;
use crate::number::real::bits_for;
use crate::number::{Bound, Kind, Number, Ring};

/// The proved rank at `digits`, looking no higher than the known solutions allow.
pub fn rank(
    example: &Example,
    known: &KnownSolutions,
    system: &System,
    digits: u32,
) -> Result<ProvedRank> {
    let balls: Vec<_> = system
        .values
        .iter()
        .map(|value| value.ball(bits_for(digits), digits))
        .collect();
    let most = system.pattern.columns() - known.basis.len();
    proved_rank(
        &system.pattern.map(|&at| balls[at].clone()),
        most,
        example.control,
    )
}

/// The known solutions, which the caller has checked, if the rank proves that there are no others.
pub fn solutions(
    example: &Example,
    known: &KnownSolutions,
    system: &System,
    rank: &ProvedRank,
) -> Result<Option<Solutions>> {
    let (count, name) = (known.basis.len(), known.name);
    if rank.rank + count < system.pattern.columns() {
        return Ok(None);
    }
    // A curve that the weight hides is missed by the generator, whose other factors are prime to it.
    let contains = |solution: &Polynomial| match known.contain_boundary {
        true => Ok(true),
        false => example.polynomial.divides(solution, example.control),
    };

    let is_exact = Kind::of(&system.values) == Kind::Exact;
    let check = if is_exact {
        "M a = 0 exactly"
    } else {
        "each enclosure of M a holds 0"
    };
    let minor = format!("a {0} x {0} minor is enclosed away from 0", rank.rank);
    let grounds = match count {
        0 => vec![format!("there is no solution: {minor}")],
        _ => vec![
            format!("multiples of {name} are solutions (divergence theorem)"),
            format!("as a check, {check}"),
            format!("there are no others: {minor}"),
        ],
    };
    let (residual, gap) = match count {
        // No singular value exceeds the largest entry times the root of the number of entries.
        0 => (
            Bound::ONE
                / (rank.inverse_norm * Bound::count(4 * system.pattern.entries().len()).sqrt()),
            None,
        ),
        _ => (
            rank.radius,
            (rank.rank > 0).then(|| Bound::ONE / (rank.inverse_norm * rank.radius)),
        ),
    };
    Ok(Some(Solutions {
        contains: known.basis.iter().map(contains).collect::<Result<_>>()?,
        basis: known.basis.clone(),
        grounds,
        residual: if rank.norm.is_zero() {
            0.into()
        } else {
            two_digits((residual / rank.norm).to_float())
        },
        gap: gap.map(|gap| two_digits(gap.to_float())),
        ..Solutions::of(system)
    }))
}

/// Whether M a is zero, or for inexact moments has 0 in each of its enclosures.
pub fn solves(example: &Example, system: &System, solution: &Polynomial) -> Result<bool> {
    let inexact = system
        .values
        .iter()
        .filter_map(Number::as_real)
        .map(|real| (real.mid.prec(), real.digits))
        .max();
    // Rounding each coefficient once saves doing so in every row.
    let prepared = |c: &Number| {
        inexact.map_or(c.clone(), |(bits, digits)| {
            Number::from_real(c.ball(bits, digits))
        })
    };
    let terms: Vec<(usize, Number)> = solution
        .plane_terms()
        .map(|(i, j, c)| (graded::index(i, j), prepared(c)))
        .collect();
    for row in system.pattern.iter_rows() {
        example.control.check()?;
        let mut sum = Number::from(0);
        terms
            .iter()
            .for_each(|(column, c)| sum.add_product(c, &system.values[row[*column]]));
        if !sum.may_be_zero() {
            return Ok(false);
        }
    }
    Ok(true)
}
