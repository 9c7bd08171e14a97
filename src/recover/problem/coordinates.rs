//! Between polynomials in the image plane and coefficients in the solver's coordinates.
//!
//! The two conversions undo each other up to a positive factor, so they keep the shape `p <= 0`.

use nalgebra::DVector;

use super::Problem;
use crate::algebra::matrix::float::to_nalgebra;
use crate::algebra::roots::float::Complex64;
use crate::algebra::{Polynomial, graded, shift_matrix};
use crate::control::{Control, Result, ensure};
use crate::number::{Number, Ring};
use crate::recover::basis::monomials;

impl Problem<'_> {
    /// The origin of the polynomial's coordinates in the image plane, and their unit.
    fn placement(&self) -> ([f64; 2], f64) {
        let middle = self.counts().map(|count| 0.5 * (count - 1) as f64);
        let origin = [0, 1].map(|axis| (self.origin[axis] - middle[axis]) * self.step);
        (origin, self.scale * self.step)
    }

    /// A point in the image plane.
    pub fn to_plane(&self, point: Complex64) -> Complex64 {
        let ([x0, y0], unit) = self.placement();
        point * unit + Complex64::new(x0, y0)
    }

    /// A point of the image plane, in the solver's coordinates.
    pub fn of_plane(&self, point: Complex64) -> Complex64 {
        let ([x0, y0], unit) = self.placement();
        (point - Complex64::new(x0, y0)) / unit
    }

    /// The least and the greatest x and y of the plane, or else of the samples' pixels.
    pub fn frame(&self) -> [[f64; 2]; 2] {
        [0, 1].map(|axis| {
            let pixels = [0.0, self.counts()[axis] as f64].map(|end| end - 0.5 - self.origin[axis]);
            let ends = if self.bounds[axis][0].is_finite() {
                self.bounds[axis]
            } else {
                pixels
            };
            ends.map(|end| end / self.scale)
        })
    }

    /// In the image plane, with the largest coefficient in the solver's coordinates at 1.
    pub fn to_polynomial(&self, coefficients: &DVector<f64>) -> Polynomial {
        self.in_image_plane(coefficients / coefficients.amax().max(f64::MIN_POSITIVE))
    }

    /// The same function of the point, written in the image plane.
    pub fn in_image_plane(&self, mut unscaled: DVector<f64>) -> Polynomial {
        let degree = graded::degree_for(unscaled.len());
        let ([x0, y0], unit) = self.placement();
        for (c, (i, j)) in unscaled.iter_mut().zip(graded::exponents(degree)) {
            *c /= unit.powi((i + j) as i32);
        }

        let moved = to_nalgebra(&shift_matrix(degree, &-x0, &-y0)) * unscaled;
        let terms = graded::exponents(degree).zip(&moved);
        Polynomial::from_plane_terms(terms.map(|((i, j), &c)| (i, j, c.into())))
    }

    /// In the solver's coordinates, as a polynomial of `degree`, with the largest at 1.
    pub fn coefficients_of(&self, polynomial: &Polynomial, degree: usize) -> Result<DVector<f64>> {
        polynomial.numbers().try_for_each(Number::check_finite)?;
        let is_zero = polynomial.chopped().is_zero();
        ensure!(!is_zero, "the zero polynomial has no boundary");

        // Exact coefficients may be beyond the range of doubles until they are divided.
        let ([x0, y0], unit) = self.placement();
        let (control, largest) = (&Control::default(), polynomial.largest().abs());
        let small = polynomial.try_map(|c| c.divide(&largest, control))?;
        let moved = small.shift(&x0.into(), &y0.into(), control)?;
        let scaled = |(i, j)| moved.coefficient(i, j).to_f64() * unit.powi((i + j) as i32);
        let scaled = DVector::from_vec(graded::exponents(degree).map(scaled).collect());
        Ok(&scaled / scaled.amax())
    }

    /// The polynomial or its negative, whichever is negative where the samples are high.
    pub fn oriented(&self, coefficients: DVector<f64>) -> DVector<f64> {
        let (points, values): (Vec<_>, Vec<_>) = self.lattice().unzip();
        let heights = monomials(&points, graded::degree_for(coefficients.len())) * &coefficients;
        let sides = DVector::from_vec(values).map(|value| 0.5 - value);
        let agreement = heights.map(f64::signum).dot(&sides);
        coefficients * if agreement < 0.0 { -1.0 } else { 1.0 }
    }
}
