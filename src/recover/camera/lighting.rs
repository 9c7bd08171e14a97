//! The light of a picture: a sample is background + contrast * coverage.
//!
//! Both are polynomials of low degree in the problem's coordinates. Light that falls on the ground and
//! the object alike makes the contrast follow the background, so a multiple of that, the *coupling*, may
//! be added to it.

use crate::algebra::graded;

/// The terms of a quartic, which vignetting needs. More would begin to imitate a shape.
pub const MOST_TERMS: usize = 15;

#[derive(Debug, Clone, Copy)]
pub struct Lighting {
    /// Those of the background, of the contrast and of the coupling, in graded order.
    pub coefficients: [[f64; MOST_TERMS]; 3],
    /// How many of each are fitted.
    pub terms: [usize; 3],
}

/// The monomials of the lighting, in graded order.
#[inline(always)]
pub fn lighting_monomials([x, y]: [f64; 2]) -> [f64; MOST_TERMS] {
    let (xx, xy, yy) = (x * x, x * y, y * y);
    let mut monomials = [1.0; MOST_TERMS];
    monomials[1..6].copy_from_slice(&[x, y, xx, xy, yy]);
    monomials[6..10].copy_from_slice(&[xx * x, xx * y, x * yy, yy * y]);
    monomials[10..].copy_from_slice(&[xx * xx, xx * xy, xx * yy, xy * yy, yy * yy]);
    monomials
}

impl Lighting {
    /// From 0 outside to 1 inside, with nothing to fit.
    pub fn known() -> Self {
        let mut coefficients = [[0.0; MOST_TERMS]; 3];
        coefficients[1][0] = 1.0;
        Self {
            coefficients,
            terms: [0; 3],
        }
    }

    pub fn coupling(&self) -> f64 {
        self.coefficients[2][0]
    }

    /// Goes on with so many terms of each part. New ones start at zero.
    pub fn keep(&mut self, terms: [usize; 3]) {
        (0..3).for_each(|part| self.coefficients[part][terms[part]..].fill(0.0));
        self.terms = terms;
    }

    /// The fitted coefficients, in the order of a step's unknowns.
    pub fn unknowns(&mut self) -> impl Iterator<Item = &mut f64> {
        let parts = self.coefficients.iter_mut().zip(self.terms);
        parts.flat_map(|(part, terms)| &mut part[..terms])
    }

    /// The background and the whole contrast along a line of constant y, as functions of x.
    #[inline(always)]
    pub fn along(&self, y: f64) -> impl Fn(f64) -> [f64; 2] + use<> {
        let mut in_x = [[0.0; 2]; 5];
        for ((i, j), at) in graded::exponents(4).zip(0..self.terms[0].max(self.terms[1]).max(1)) {
            let (background, power) = (self.coefficients[0][at], y.powi(j as i32));
            in_x[i][0] += power * background;
            in_x[i][1] += power * (self.coefficients[1][at] + self.coupling() * background);
        }
        move |x| {
            let step = |sum: [f64; 2], c: &[f64; 2]| [sum[0] * x + c[0], sum[1] * x + c[1]];
            in_x[..4].iter().rev().fold(in_x[4], step)
        }
    }

    /// The background and the whole contrast at a point.
    pub fn at(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        self.along(y)(x)
    }
}
