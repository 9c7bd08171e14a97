//! The polynomial of the whole plane, from which that of any box can be had afresh.
//!
//! Far from the origin, or near a singular point, the values on a box are much smaller than the
//! terms that sum to them. The move to a box is therefore made in double-doubles, and only its
//! result is rounded to doubles.

use super::patch::{PatchTerms, convert, recentre};
use crate::algebra::{Polynomial, graded};
use crate::number::{Double, Fused};

/// More than the 106 bits of a double-double, in whole machine words.
const CONVERSION_BITS: u32 = 128;

/// Terms below this have lost digits of their low parts to underflow, or have vanished altogether.
const UNDERFLOW: f64 = f64::MIN_POSITIVE / f64::EPSILON;

/// The polynomial on one box, in double-doubles.
pub struct PrecisePatch<const N: usize> {
    pub terms: PatchTerms<Double, N>,
    /// The error in its values on the box.
    pub error: f64,
}

impl<const N: usize> PrecisePatch<N> {
    #[inline(always)]
    pub fn rounded(&self) -> PatchTerms<f64, N> {
        convert(
            &self.terms,
            #[inline(always)]
            |term| term.high,
        )
    }

    /// The error in the values of `rounded`, whose terms add up to `size`: rounding moves each term
    /// by up to half an epsilon of itself.
    #[inline(always)]
    pub fn noise(&self, size: f64) -> f64 {
        self.error + 0.5 * f64::EPSILON * size
    }
}

/// A polynomial in x and y to about 30 digits, in graded order.
#[derive(Debug, Clone)]
pub struct GlobalPolynomial {
    pub degree: usize,
    coefficients: Vec<Double>,
}

impl GlobalPolynomial {
    pub fn from_doubles(coefficients: &[f64]) -> Self {
        let degree = graded::degree_for(coefficients.len());
        Self {
            degree,
            coefficients: coefficients.iter().map(|&c| Double::splat(c)).collect(),
        }
    }

    /// A positive multiple of p(unit * x, unit * y), with its largest coefficient near 1.
    pub fn new(polynomial: &Polynomial, unit: &rug::Float) -> Self {
        let degree = polynomial.degree();
        let powers = crate::number::Ring::powers(unit, degree);
        let scaled: Vec<_> = polynomial
            .plane_terms()
            .map(|(i, j, c)| (i, j, c.ball(CONVERSION_BITS, 0).mid * &powers[i + j]))
            .collect();
        let top = scaled.iter().filter_map(|term| term.2.get_exp()).max();

        let mut coefficients = vec![Double::default(); graded::count(degree)];
        // 0 <= 0 holds everywhere.
        coefficients[0] = Double::splat(if top.is_none() { -1.0 } else { 0.0 });
        for (i, j, value) in scaled {
            coefficients[graded::index(i, j)] = Double::from_float(&(value >> top.unwrap_or(0)));
        }
        Self {
            degree,
            coefficients,
        }
    }

    /// The polynomial on a box. Its error follows the size of the terms before they cancel.
    #[inline(always)]
    pub fn on_box<const N: usize>(
        &self,
        centre: [Double; 2],
        half: [Double; 2],
    ) -> PrecisePatch<N> {
        let mut terms = [[Double::default(); N]; N];
        let mut size = 0.0;
        let reach = [0, 1].map(|axis| centre[axis].high.abs() + half[axis].high);
        for ((i, j), coefficient) in graded::exponents(self.degree).zip(&self.coefficients) {
            terms[i][j] = *coefficient;
            size += coefficient.high.abs() * reach[0].powi(i as i32) * reach[1].powi(j as i32);
        }

        recentre::<_, N, 0>(&mut terms, centre[0], half[0]);
        recentre::<_, N, 1>(&mut terms, centre[1], half[1]);
        PrecisePatch {
            terms,
            error: size * Double::EPSILON + UNDERFLOW,
        }
    }
}
