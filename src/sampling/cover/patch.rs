//! A polynomial in the coordinates u and v of one box, on which both run over [-1, 1].
//!
//! No monomial exceeds 1 in size there, so a sum of the sizes of coefficients bounds the polynomial,
//! or a derivative, on the whole box. Every test of a box is such a sum. Halving the box divides
//! the terms of degree k by about 2^k, so the bounds soon become sharp.

use crate::algebra::taylor_shift;
use crate::number::{Fused, Lanes};

/// Entry `[i][j]` multiplies u^i v^j; only those with i + j < N are used.
pub type PatchTerms<T, const N: usize> = [[T; N]; N];

/// Replaces coordinate `AXIS` by centre + half * coordinate.
#[inline(always)]
pub fn recentre<T: Fused, const N: usize, const AXIS: usize>(
    terms: &mut PatchTerms<T, N>,
    centre: T,
    half: T,
) {
    let at = |power: usize, other: usize| {
        if AXIS == 0 {
            (power, other)
        } else {
            (other, power)
        }
    };
    taylor_shift(
        N,
        #[inline(always)]
        |power| {
            for other in 0..N - 1 - power {
                let ((i, j), (above_i, above_j)) = (at(power, other), at(power + 1, other));
                terms[i][j] = terms[above_i][above_j].fused(centre, terms[i][j]);
            }
        },
    );

    let mut scale = T::splat(1.0);
    for power in 0..N {
        for other in 0..N - power {
            let (i, j) = at(power, other);
            terms[i][j] = terms[i][j].product(scale);
        }
        scale = scale.product(half);
    }
}

#[inline(always)]
pub fn convert<T: Copy, U: Fused, const N: usize>(
    terms: &PatchTerms<T, N>,
    change: impl Fn(T) -> U,
) -> PatchTerms<U, N> {
    let mut result = [[U::splat(0.0); N]; N];
    for i in 0..N {
        for j in 0..N - i {
            result[i][j] = change(terms[i][j]);
        }
    }
    result
}

#[inline(always)]
pub fn transposed<T: Fused, const N: usize>(terms: &PatchTerms<T, N>) -> PatchTerms<T, N> {
    let mut result = *terms;
    for i in 0..N {
        for j in 0..N - i {
            result[i][j] = terms[j][i];
        }
    }
    result
}

/// The sum of weight(i, j) |c_ij|: on the box it bounds a derivative, or the polynomial itself.
#[inline(always)]
pub fn bound<const N: usize>(
    terms: &PatchTerms<f64, N>,
    weight: impl Fn(usize, usize) -> f64,
) -> f64 {
    let mut total = 0.0;
    for (i, row) in terms.iter().enumerate() {
        let mut sum = 0.0;
        for (j, term) in row[..N - i].iter().enumerate() {
            sum = term.abs().mul_add(weight(i, j), sum);
        }
        total += sum;
    }
    total
}

/// A bound on the size of the polynomial on the box.
#[inline(always)]
pub fn size<const N: usize>(terms: &PatchTerms<f64, N>) -> f64 {
    bound(
        terms,
        #[inline(always)]
        |_, _| 1.0,
    )
}

/// How far each lane's polynomial can stray from its value at the centre.
#[inline(always)]
pub fn spreads<const N: usize>(terms: &PatchTerms<Lanes, N>) -> Lanes {
    let mut sum = Lanes::splat(0.0);
    for (i, row) in terms.iter().enumerate() {
        for term in &row[usize::from(i == 0)..N - i] {
            sum = sum.zip(*term, |sum, term| sum + term.abs());
        }
    }
    sum
}

/// The coefficients in v at a given u.
#[inline(always)]
pub fn fibre<T: Fused, const N: usize>(terms: &PatchTerms<f64, N>, u: T) -> [T; N] {
    let mut result = [T::splat(0.0); N];
    for (j, value) in result.iter_mut().enumerate() {
        *value = T::splat(terms[N - 1 - j][j]);
        for i in (0..N - 1 - j).rev() {
            *value = value.fused(u, T::splat(terms[i][j]));
        }
    }
    result
}
