//! Polynomials in one variable modulo a prime, or a power of one.

use rand::Rng;
use rug::Integer;
use rug::ops::Pow;

use super::radicals::{Element, Embeddings, inverse_modulo};
use crate::algebra::IntegerPolynomial;
use crate::number::{Ring, seeded};

/// The image of a polynomial under each embedding.
pub fn images(coefficients: &[Element], embeddings: &Embeddings) -> Vec<IntegerPolynomial> {
    let by_power: Vec<_> = coefficients.iter().map(|c| embeddings.images(c)).collect();
    let image = |index: usize| by_power.iter().map(|all| all[index].clone()).collect();
    (0..by_power[0].len()).map(image).collect()
}

/// The polynomial with these images and the smallest coordinates.
pub fn preimage(images: &[IntegerPolynomial], embeddings: &Embeddings) -> Vec<Element> {
    let coefficient =
        |power| embeddings.element(images.iter().map(|p| p.coefficient(power)).collect());
    (0..=images[0].degree()).map(coefficient).collect()
}

/// Arithmetic modulo a number. A divisor's leading coefficient must be prime to it.
#[derive(Clone, Copy)]
pub struct Modulo<'a>(pub &'a Integer);

impl Modulo<'_> {
    pub fn reduced(self, polynomial: &IntegerPolynomial) -> IntegerPolynomial {
        polynomial.map(|c| c.modulo_ref(self.0).into())
    }

    pub fn monic(self, polynomial: &IntegerPolynomial) -> IntegerPolynomial {
        self.reduced(&polynomial.scaled(&inverse_modulo(polynomial.leading(), self.0)))
    }

    pub fn div_rem(
        self,
        dividend: &IntegerPolynomial,
        divisor: &IntegerPolynomial,
    ) -> (IntegerPolynomial, IntegerPolynomial) {
        let inverse = inverse_modulo(divisor.leading(), self.0);
        let (mut remainder, mut quotient) = (dividend.coefficients().to_vec(), Vec::new());
        while remainder.len() > divisor.degree() {
            let step = (remainder.pop().unwrap_or_default() * &inverse).modulo(self.0);
            let start = remainder.len() - divisor.degree();
            for (slot, coefficient) in remainder[start..].iter_mut().zip(divisor.coefficients()) {
                *slot -= &step * coefficient;
            }
            quotient.push(step);
        }

        let quotient = quotient.into_iter().rev().collect();
        (quotient, self.reduced(&IntegerPolynomial::new(remainder)))
    }

    /// The remainder of a product.
    fn product(
        self,
        a: &IntegerPolynomial,
        b: &IntegerPolynomial,
        divisor: &IntegerPolynomial,
    ) -> IntegerPolynomial {
        self.div_rem(&a.times(b), divisor).1
    }

    /// The remainder of a power.
    fn power(
        self,
        base: &IntegerPolynomial,
        exponent: &Integer,
        divisor: &IntegerPolynomial,
    ) -> IntegerPolynomial {
        let mut power = IntegerPolynomial::from_int(1);
        for bit in (0..exponent.significant_bits()).rev() {
            power = self.product(&power, &power, divisor);
            if exponent.get_bit(bit) {
                power = self.product(&power, base, divisor);
            }
        }
        power
    }

    /// The monic gcd, modulo a prime that does not divide `a`.
    pub fn gcd(self, a: &IntegerPolynomial, b: &IntegerPolynomial) -> IntegerPolynomial {
        let (mut a, mut b) = (self.reduced(a), self.reduced(b));
        while !b.is_zero() {
            let remainder = self.div_rem(&a, &b).1;
            a = std::mem::replace(&mut b, remainder);
        }
        self.monic(&a)
    }

    /// The monic irreducible factors of a square-free polynomial modulo an odd prime, by the
    /// method of Cantor and Zassenhaus. Those of degree d divide x^(p^d) - x.
    pub fn factors(self, polynomial: &IntegerPolynomial) -> Vec<IntegerPolynomial> {
        let x = IntegerPolynomial::new(vec![0.into(), 1.into()]);
        let (mut rest, mut power) = (self.monic(polynomial), x.clone());
        let (mut factors, mut degree) = (Vec::new(), 1);
        while 2 * degree <= rest.degree() {
            power = self.power(&power, self.0, &rest);
            let alike = self.gcd(&rest, &power.minus(&x));
            rest = self.div_rem(&rest, &alike).0;
            factors.extend(self.factors_of_one_degree(alike, degree));
            degree += 1;
        }

        factors.extend((rest.degree() > 0).then_some(rest));
        factors
    }

    /// A random polynomial is a square modulo about half of the factors, which parts them.
    fn factors_of_one_degree(
        self,
        product: IntegerPolynomial,
        degree: usize,
    ) -> Vec<IntegerPolynomial> {
        let half_order = self.0.clone().pow(degree as u32) >> 1u32;
        let mut random = seeded(0, 0);
        let (mut pending, mut factors) = (vec![product], Vec::new());
        while let Some(next) = pending.pop() {
            if next.degree() <= degree {
                factors.extend((next.degree() > 0).then_some(next));
                continue;
            }

            let trial = (0..next.degree()).map(|_| Integer::from(random.next_u32()));
            let symbol = self.power(&trial.collect(), &half_order, &next);
            let squares = self.gcd(&next, &symbol.minus(&IntegerPolynomial::from_int(1)));
            pending.push(self.div_rem(&next, &squares).0);
            pending.push(squares);
        }
        factors
    }
}

/// A monic factor that Hensel's lemma lifts from a prime to its powers.
pub struct LiftedFactor {
    pub factor: IntegerPolynomial,
    pub cofactor: IntegerPolynomial,
    /// The inverse of the cofactor, modulo the factor.
    inverse: IntegerPolynomial,
}

impl LiftedFactor {
    /// For an irreducible factor, whose residues form a field in which Fermat's theorem inverts.
    pub fn new(factor: IntegerPolynomial, multiple: &IntegerPolynomial, prime: Modulo) -> Self {
        let cofactor = prime.div_rem(multiple, &factor).0;
        let exponent = prime.0.clone().pow(factor.degree() as u32) - 2u32;
        Self {
            inverse: prime.power(&cofactor, &exponent, &factor),
            factor,
            cofactor,
        }
    }

    /// A step of Newton's method, to a modulus that divides the square of the last.
    pub fn lift(&mut self, multiple: &IntegerPolynomial, modulo: Modulo) {
        let error = modulo.div_rem(multiple, &self.factor).1;
        let step = modulo.product(&error, &self.inverse, &self.factor);
        self.factor = modulo.reduced(&self.factor.plus(&step));
        self.cofactor = modulo.div_rem(multiple, &self.factor).0;

        let nearly_one = modulo.product(&self.cofactor, &self.inverse, &self.factor);
        let correction = IntegerPolynomial::from_int(2).minus(&nearly_one);
        self.inverse = modulo.product(&self.inverse, &correction, &self.factor);
    }
}
