//! Signs, gcds and factors of layered polynomials in one variable.

use std::cmp::Ordering;

use rug::{Float, Rational};

use super::layers::{SurdBivariate, SurdPolynomial};
use crate::algebra::Univariate;
use crate::algebra::field::{X, Y};
use crate::control::{Control, Result};
use crate::number::Ring;

impl SurdPolynomial {
    /// Each coefficient at a precision of `bits`, within 2^(2 - bits) of its size.
    pub fn to_floats(&self, bits: u32) -> Univariate<Float> {
        (0..=self.degree())
            .map(|power| self.coefficient(power).to_float(bits))
            .collect()
    }

    pub fn sign_at(&self, point: &Rational) -> Ordering {
        if let Some(rational) = self.single_layer() {
            return rational.sign_at(point);
        }
        let degree = self.degree();
        self.map(|part| part.cleared_value(point, degree)).sign()
    }

    pub fn vanishes_at(&self, point: &Rational) -> bool {
        let mut layers = self.layers().iter();
        layers.all(|layer| layer.part.sign_at(point).is_eq())
    }

    /// The multiplicity of the root 0, and the polynomial without it.
    pub fn without_zero_roots(&self) -> (usize, Self) {
        let is_missing = |power: &usize| self.coefficient(*power).is_zero();
        let zeros = (0..self.degree()).take_while(is_missing).count();
        let rest = self.map(|part| part.coefficients()[zeros..].iter().cloned().collect());
        (zeros, rest)
    }

    /// A gcd of two non-zero polynomials.
    pub fn gcd(&self, other: &Self, control: &Control) -> Result<Self> {
        if let (Some(a), Some(b)) = (self.single_layer(), other.single_layer()) {
            return Ok(Self::rational(a.gcd(b)));
        }
        if self == other {
            return Ok(self.clone());
        }
        for (any, linear) in [(self, other), (other, self)] {
            if linear.degree() == 1 {
                let divides = any.resultant_with_linear(linear).is_zero();
                return Ok(if divides {
                    linear.clone()
                } else {
                    Self::from_int(1)
                });
            }
        }

        let pair = [self.in_x(), other.in_x()];
        let field = SurdBivariate::field_of(&pair.each_ref())?;
        let pair = pair.map(|polynomial| polynomial.over(&field, [X, Y]));
        let common = field.common_factor(pair.each_ref(), X, control)?;
        Ok(SurdBivariate::from_field(&field, &common).coefficient(0))
    }

    /// A polynomial with the same roots, each once.
    pub fn square_free(&self, control: &Control) -> Result<Self> {
        let primitive = self.primitive();
        if let Some(rational) = primitive.single_layer() {
            return Ok(Self::rational(rational.square_free()));
        }
        let slope = primitive.derivative();
        match primitive.degree() {
            0 | 1 => return Ok(primitive),
            2 if primitive.resultant_with_linear(&slope).is_zero() => return Ok(slope.primitive()),
            2 => return Ok(primitive),
            _ => {}
        }

        let lifted = primitive.in_x();
        let field = SurdBivariate::field_of(&[&lifted])?;
        let distinct = field.square_free(&lifted.over(&field, [X, Y]), X, control)?;
        Ok(SurdBivariate::from_field(&field, &distinct)
            .coefficient(0)
            .primitive())
    }

    /// The factors of a square-free polynomial that are irreducible over the field of its
    /// coefficients.
    pub fn irreducible_factors(&self, control: &Control) -> Result<Vec<Self>> {
        let factors = self.in_x().factors(control)?;
        Ok(factors
            .iter()
            .map(|(factor, _)| factor.coefficient(0))
            .collect())
    }
}
