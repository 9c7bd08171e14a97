//! The proof from exact moments: the whole null space is found, and each solution is divided by the
//! boundary. Nothing is assumed of what the solutions should be, but they are checked against it.

use super::annihilation::System;
use super::evidence::vanishes_on;
use super::example::{Example, KnownSolutions, Solutions};
use crate::algebra::{Polynomial, exact_nullspace};
use crate::control::Result;
use crate::geometry::Boundary;
use crate::number::{Number, Ring};

/// The digits of the points at which a solution is shown not to vanish.
const POINT_DIGITS: u32 = 50;

/// With moments of the shape itself, the `known` solutions must be among those found.
pub fn solutions(
    example: &Example,
    known: Option<&KnownSolutions>,
    system: &System,
) -> Result<Solutions> {
    let control = example.control;
    let vectors = exact_nullspace(&system.pattern, &system.values, control)?;
    if let Some(known) = known {
        for solution in &known.basis {
            if !is_spanned(solution.coefficients(example.degree)?, &vectors) {
                return Err(known.contradiction());
            }
        }
    }
    let polynomial = |vector: &Vec<_>| Ok(Polynomial::from_coefficients(vector)?.normalized());
    let basis: Vec<Polynomial> = vectors.iter().map(polynomial).collect::<Result<_>>()?;
    let divisible: Vec<bool> = basis
        .iter()
        .map(|p| example.polynomial.divides(p, control))
        .collect::<Result<_>>()?;

    // The boundary polynomial can have a conjugate factor that carries no edge, so only a point of
    // the boundary at which a solution is not zero proves that it misses.
    let mut contains = divisible.clone();
    if divisible.contains(&false) {
        let extra = example.digits_lost_to_position()?;
        let points = Boundary::points(
            &example.views,
            control.digits().max(POINT_DIGITS) + extra,
            control,
        )?;
        let is_minimal = || example.is_boundary_minimal();
        for (solution, contains) in basis
            .iter()
            .zip(&mut contains)
            .filter(|(_, contains)| !**contains)
        {
            *contains = vanishes_on(solution, &points) && !is_minimal()?;
        }
    }

    let verdict = if contains.contains(&false) {
        Some("a solution is not zero on the boundary")
    } else if basis.is_empty() || example.boundary.factors.is_empty() {
        Some("")
    } else {
        (contains == divisible).then_some("the boundary divides each solution")
    };
    let grounds = verdict
        .filter(|_| example.is_certain())
        .map_or(Vec::new(), |verdict| {
            let lines = ["the moments are exact, and so is their null space", verdict];
            lines
                .into_iter()
                .filter(|line| !line.is_empty())
                .map(String::from)
                .collect()
        });
    Ok(Solutions {
        basis,
        contains,
        exact: !grounds.is_empty(),
        grounds,
        ..Solutions::of(system)
    })
}

/// For exact vectors in echelon form: the last entry of each that is not zero lies further on than that of
/// the one before.
fn is_spanned(mut vector: Vec<Number>, basis: &[Vec<Number>]) -> bool {
    for member in basis.iter().rev() {
        let Some(last) = member.iter().rposition(|entry| !entry.is_plain_zero()) else {
            continue;
        };
        let share = vector[last].clone();
        if share.is_plain_zero() {
            continue;
        }
        let (scale, share) = match share.divide_in_kind(&member[last]) {
            Some(ratio) => (1.into(), ratio),
            None => (member[last].clone(), share),
        };
        for (entry, other) in vector.iter_mut().zip(member) {
            *entry = entry.times(&scale).minus(&other.times(&share));
        }
    }
    vector.iter().all(Number::is_plain_zero)
}
