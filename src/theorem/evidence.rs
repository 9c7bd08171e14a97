//! Numerical evidence, where there is no proof: singular values within their error count as zero, and
//! a solution must vanish at a few points of every arc.

use rug::Float;

use super::annihilation::System;
use super::centring::Centring;
use super::example::{Example, Solutions};
use crate::algebra::Polynomial;
use crate::algebra::matrix::ball::Balanced;
use crate::control::Result;
use crate::geometry::Boundary;
use crate::number::Number;
use crate::number::real::{Real, magnitude, zero_radius};
use crate::shape::Point;

/// Works with `working` digits, and gives solutions that show at most `shown`, in the system's coordinates.
pub fn solutions(
    example: &Example,
    centring: Option<&Centring>,
    system: &System,
    working: u32,
    shown: u32,
) -> Result<Solutions> {
    let balanced = Balanced::new(&system.matrix().balls(working), working, example.control)?;
    let (singular, rank) = (&balanced.singular, balanced.singular.rank());
    let vectors = balanced.nullspace(rank);
    let solutions: Vec<Polynomial> = vectors
        .iter()
        .map(|v| Polynomial::from_coefficients(v))
        .collect::<Result<_>>()?;

    let points = match centring {
        Some(centring) => {
            let digits = working + example.digits_lost_to_position()?;
            let in_user = Boundary::points(&example.views, digits, example.control)?;
            in_user.iter().map(|point| centring.point(point)).collect()
        }
        None => Boundary::points(&example.views, working, example.control)?,
    };
    // A solution with no certain digit is evidence of nothing.
    let contains = solutions
        .iter()
        .map(|p| !p.largest().may_be_zero() && vanishes_on(p, &points))
        .collect();
    let shorten = |c: &Number| Number::from_real(c.ball(64, shown));
    let basis = solutions.iter().map(|p| p.chopped().map(shorten)).collect();

    let small = singular
        .values
        .get(rank)
        .map(|value| value.clone() + &singular.error);
    let gap = rank
        .checked_sub(1)
        .zip(small.as_ref())
        .map(|(last, small)| two_digits(singular.values[last].clone() / small));
    let largest = singular.values[0].clone().max(&singular.error);
    let residual = small.unwrap_or(singular.values[singular.values.len() - 1].clone());
    let residual = if largest.is_zero() {
        0.into()
    } else {
        two_digits(residual / largest)
    };
    Ok(Solutions {
        basis,
        contains,
        residual,
        gap,
        is_basis_estimated: true,
        ..Solutions::of(system)
    })
}

/// A figure that describes a computation, and is no enclosure of anything.
pub fn two_digits(value: Float) -> Number {
    Number::from_real(Real::new(magnitude(&value), zero_radius(), 2).as_estimate())
}

/// False is a proof, for an exact polynomial; true is not.
pub fn vanishes_on(polynomial: &Polynomial, points: &[Point]) -> bool {
    points
        .iter()
        .all(|point| polynomial.at(point).may_be_zero())
}
