//! The real factors of a polynomial in x and y that is known only to rounding.
//!
//! Above a point where the n branches y(x) are distinct, each has a power series. Those of a factor
//! of degree s add up to a polynomial of degree 1 in x, its coefficient of y^(s - 1), and no other
//! set of branches does so but by chance. This is the trace test of Sasaki, Suzuki, Kolar and Sasaki
//! (1991). The product of y - y(x) over such a set, cut off at degree s, is the factor.

use nalgebra::{Complex, DMatrix};

use super::{Polynomial, Variable};
use crate::control::{Control, Result};
use crate::number::Number;

/// A power series in the distance from the base point.
type PowerSeries = Vec<Complex<f64>>;

/// Each is a shear x -> x + s y and a base point. Any would do but for bad luck; the one with the
/// best separated branches is used. They are no simple fractions, so no drawn line is vertical.
const VIEWS: [[f64; 2]; 4] = [
    [0.377, 0.213],
    [-0.613, -0.347],
    [1.283, 0.571],
    [-0.171, 0.829],
];

/// The terms of degree 2 and up to this must cancel. One alone can do so by a symmetry.
const HIGHEST_TESTED: usize = 4;

/// They cancel to this share of their size: halfway, in digits, between rounding and a chance hit.
const TOLERANCE: f64 = 1e-7;

/// A coefficient below this share of its factor's largest is rounding, and is dropped.
const ROUNDING_SHARE: f64 = 1e-13;

/// The iteration for eigenvalues takes a few steps for each.
const MOST_ITERATIONS: usize = 1000;

/// The factors, as floats, of a polynomial whose curve is within a few units of the origin. It is its
/// own only factor if none is found, as happens with a repeated one.
pub fn near_factors(polynomial: &Polynomial, control: &Control) -> Result<Vec<Polynomial>> {
    let line = |x: f64, y: f64, constant: f64| {
        Polynomial::from_plane_terms([(1, 0, x.into()), (0, 1, y.into()), (0, 0, constant.into())])
    };
    let mut views = Vec::new();
    for [shear, base] in VIEWS {
        let moved = polynomial.substitute(&[(Variable::X, line(1.0, shear, base))], control)?;
        if let Some(roots) = roots_above_origin(&moved) {
            views.push((separation(&roots), moved, roots, line(1.0, -shear, -base)));
        }
    }
    let Some((_, moved, roots, back)) = views.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)) else {
        return Ok(vec![polynomial.clone()]);
    };

    let terms = polynomial.degree().max(HIGHEST_TESTED) + 1;
    let mut branches: Vec<_> = roots
        .iter()
        .map(|&root| branch(&moved, root, terms))
        .collect();
    let mut factors = Vec::new();
    while !branches.is_empty() {
        control.check()?;
        let Some(factor_branches) = take_smallest_factor(&mut branches) else {
            return Ok(vec![polynomial.clone()]);
        };
        let factor =
            product_of(&factor_branches).substitute(&[(Variable::X, back.clone())], control)?;
        let least = ROUNDING_SHARE * factor.largest().to_f64().abs();
        factors.push(factor.map(|c| {
            if c.to_f64().abs() < least {
                0.into()
            } else {
                c.clone()
            }
        }));
    }
    Ok(factors)
}

/// The roots of p(0, y), as the eigenvalues of its companion matrix.
fn roots_above_origin(polynomial: &Polynomial) -> Option<Vec<Complex<f64>>> {
    let degree = polynomial.degree();
    let coefficient = |j: usize| polynomial.coefficient(0, j).to_f64();
    let companion = DMatrix::from_fn(degree, degree, |row, column| match column + 1 == degree {
        true => -coefficient(row) / coefficient(degree),
        false => f64::from(row == column + 1),
    });
    let finite = Some(companion)
        .filter(|matrix| degree > 0 && matrix.iter().all(|entry| entry.is_finite()))?;
    let schur = finite.try_schur(f64::EPSILON, MOST_ITERATIONS)?;
    Some(schur.complex_eigenvalues().iter().copied().collect())
}

/// The least distance between two roots, over the size of the largest.
fn separation(roots: &[Complex<f64>]) -> f64 {
    let distances = roots
        .iter()
        .enumerate()
        .flat_map(|(at, a)| roots[..at].iter().map(move |b| (a - b).norm()));
    distances.fold(f64::INFINITY, f64::min)
        / roots
            .iter()
            .fold(1.0, |largest, root| root.norm().max(largest))
}

fn truncated_product(first: &PowerSeries, second: &PowerSeries) -> PowerSeries {
    let term = |power: usize| (0..=power).map(|at| first[at] * second[power - at]).sum();
    (0..first.len()).map(term).collect()
}

/// The series of the branch through (0, root). Each term cancels the lowest that p(x, y(x)) has left,
/// and the first is a step of Newton's method on the root itself.
fn branch(polynomial: &Polynomial, root: Complex<f64>, terms: usize) -> PowerSeries {
    let along = |polynomial: &Polynomial, branch: &PowerSeries| {
        let mut sum = vec![Complex::default(); terms];
        for j in (0..=polynomial.degree()).rev() {
            sum = truncated_product(&sum, branch);
            (0..terms).for_each(|i| sum[i] += polynomial.coefficient(i, j).to_f64());
        }
        sum
    };
    let mut series = vec![Complex::default(); terms];
    series[0] = root;
    let slope = along(&polynomial.derivative(Variable::Y), &series)[0];
    for power in 0..terms {
        let excess = along(polynomial, &series)[power];
        series[power] -= excess / slope;
    }
    series
}

/// Removes the fewest branches that make a real factor.
fn take_smallest_factor(branches: &mut Vec<PowerSeries>) -> Option<Vec<PowerSeries>> {
    let is_member = |set: u32, at: usize| set >> at & 1 == 1;
    let is_factor = |&set: &u32| {
        (0..=HIGHEST_TESTED).all(|power| {
            let terms = (0..branches.len())
                .filter(|&at| is_member(set, at))
                .map(|at| branches[at][power]);
            let sum: Complex<f64> = terms.clone().sum();
            let left = if power < 2 { sum.im.abs() } else { sum.norm() };
            left < TOLERANCE * (1.0 + terms.map(|term| term.norm()).sum::<f64>())
        })
    };
    let set = (1..1u32 << branches.len())
        .filter(is_factor)
        .min_by_key(|set| set.count_ones())?;

    let mut places = 0..;
    let taken = branches.extract_if(.., |_| places.next().is_some_and(|at| is_member(set, at)));
    Some(taken.collect())
}

/// The product of y - y(x) over the branches, up to their number in degree.
fn product_of(branches: &[PowerSeries]) -> Polynomial {
    let zero = vec![Complex::default(); branches[0].len()];
    let mut by_power_of_y = vec![zero.clone()];
    by_power_of_y[0][0] = 1.0.into();
    for branch in branches {
        by_power_of_y.insert(0, zero.clone());
        for j in 0..by_power_of_y.len() - 1 {
            let lowered = truncated_product(&by_power_of_y[j + 1], branch);
            by_power_of_y[j]
                .iter_mut()
                .zip(lowered)
                .for_each(|(sum, term)| *sum -= term);
        }
    }
    let exponents = super::graded::exponents(branches.len());
    Polynomial::from_plane_terms(
        exponents.map(|(i, j)| (i, j, Number::from(by_power_of_y[j][i].re))),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::Ring;

    #[test]
    fn the_factors_of_a_rounded_product_are_found() {
        let control = Control::default();
        for factors in [
            vec!["x", "y", "x + y - 1/3"],
            vec!["x - 1/2", "x + 1/2", "y - 1/7", "y + 1"],
            vec!["x^2 + y^2 - 1/2", "(x - 1/3)^2 + y^2 - 1/2", "3*x - y"],
            vec!["y^2 - x^3 - x^2", "x^2 + 3*y^2 + 1"],
            vec!["(x^2 + y^2)^2 - x^2 + y^2"],
        ] {
            let exact: Vec<Polynomial> = factors.iter().map(|text| text.parse().unwrap()).collect();
            let product = exact
                .iter()
                .fold(Polynomial::from_int(1), |all, factor| all.times(factor));
            let found = near_factors(&product.to_unit_floats(&control).unwrap(), &control).unwrap();

            assert_eq!(found.len(), exact.len(), "{factors:?}");
            for factor in &exact {
                let (i, j, lead) = factor.plane_terms().next().unwrap();
                let is_multiple = |other: &Polynomial| {
                    let scale = other.coefficient(i, j);
                    let difference = other.scaled(lead).minus(&factor.scaled(&scale));
                    difference.largest().to_f64().abs() < 1e-10 * scale.to_f64().abs()
                };
                assert!(found.iter().any(is_multiple), "{factor}");
            }
        }
    }
}
