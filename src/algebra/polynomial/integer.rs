//! Polynomials in one variable over the integers: gcd, square-free part and resultant.

use std::cmp::Ordering;

use rug::ops::Pow;
use rug::{Integer, Rational};

use crate::algebra::{Divide, Univariate};
use crate::control::{Control, Result};
use crate::number::Ring;

pub type IntegerPolynomial = Univariate<Integer>;

pub fn common_denominator<'a>(denominators: impl IntoIterator<Item = &'a Integer>) -> Integer {
    denominators
        .into_iter()
        .fold(Integer::from(1), |lcm, next| {
            if lcm.is_divisible(next) {
                lcm
            } else {
                lcm.lcm(next)
            }
        })
}

/// By halves, since one digit at a time would take quadratic time.
fn pack_digits(digits: &[Integer], bits: u32) -> Integer {
    if digits.len() < 2 {
        return digits.first().cloned().unwrap_or_default();
    }
    let (low, high) = digits.split_at(digits.len() / 2);
    (pack_digits(high, bits) << (bits as usize * low.len())) + pack_digits(low, bits)
}

fn unpack_digits(value: Integer, bits: u32, digits: &mut [Integer]) {
    if let [only] = digits {
        *only = value;
    } else if !value.is_zero() {
        let (low, high) = digits.split_at_mut(digits.len() / 2);
        let low_bits = bits * low.len() as u32;
        let below = Integer::from(value.keep_signed_bits_ref(low_bits));
        unpack_digits((value - &below) >> low_bits, bits, high);
        unpack_digits(below, bits, low);
    }
}

impl IntegerPolynomial {
    /// A positive multiple of `source` with integer coefficients.
    pub fn clearing_denominators(source: &Univariate<Rational>) -> Self {
        let scale = common_denominator(source.coefficients().iter().map(Rational::denom));
        source.map(|c| Integer::from(&scale / c.denom()) * c.numer())
    }

    /// The gcd of the coefficients, with the sign of the leading one.
    pub fn content(&self) -> Integer {
        self.coefficients()
            .iter()
            .fold(Integer::new(), Integer::gcd)
            * self.leading().signum()
    }

    pub fn primitive(&self) -> Self {
        self.without_factor(&self.content())
    }

    /// Bits in the sum of the coefficients' magnitudes.
    pub fn norm_bits(&self) -> u32 {
        self.coefficients()
            .iter()
            .fold(Integer::new(), |sum, c| sum + &*c.as_abs())
            .significant_bits()
    }

    /// The value at 2^bits: Kronecker substitution, which hands polynomial work to GMP.
    pub fn pack(&self, bits: u32) -> Integer {
        pack_digits(self.coefficients(), bits)
    }

    /// The inverse of `pack`, for coefficients smaller than 2^(bits - 1).
    pub fn unpack(value: Integer, bits: u32) -> Self {
        let mut digits = vec![Integer::new(); (value.significant_bits() / bits) as usize + 2];
        unpack_digits(value, bits, &mut digits);
        Self::new(digits)
    }

    /// p(a / b) * b^degree
    pub fn cleared_value(&self, point: &Rational, degree: usize) -> Integer {
        let (mut value, mut power) = (Integer::new(), Integer::from(1));
        for index in (0..=degree).rev() {
            value *= point.numer();
            if let Some(coefficient) = self.coefficients().get(index) {
                value += coefficient * &power;
            }
            power *= point.denom();
        }
        value
    }

    pub fn sign_at(&self, point: &Rational) -> Ordering {
        self.cleared_value(point, self.degree()).cmp0()
    }

    /// The gcd, with a positive leading coefficient. This is the heuristic of Char, Geddes and
    /// Gonnet (1989); the trial division makes its answer certain.
    pub fn gcd(&self, other: &Self) -> Self {
        let content = self.content().gcd(&other.content());
        if self.is_zero() || other.is_zero() {
            return self.plus(other).primitive().scaled(&content);
        }
        let (a, b) = (self.primitive(), other.primitive());
        let mut bits = a.norm_bits().max(b.norm_bits()) + 16;
        loop {
            let candidate = Self::unpack(a.pack(bits).gcd(&b.pack(bits)), bits).primitive();
            if candidate.degree() == 0
                || [&a, &b]
                    .iter()
                    .all(|p| p.divide_exactly(&candidate).is_some())
            {
                return candidate.scaled(&content);
            }
            bits *= 2;
        }
    }

    /// The primitive polynomial with the same roots, each once.
    pub fn square_free(&self) -> Self {
        if self.degree() < 2 {
            return self.primitive();
        }
        let repeated = self.gcd(&self.derivative());
        self.divide_exactly(&repeated)
            .expect("a gcd divides")
            .primitive()
    }

    /// The resultant, by the subresultant remainder sequence.
    pub fn resultant(&self, other: &Self, control: &Control) -> Result<Integer> {
        // Exchanging two polynomials changes its sign if both degrees are odd.
        let exchange_sign = |a: &Self, b: &Self| {
            if a.degree() * b.degree() % 2 == 1 {
                -1
            } else {
                1
            }
        };
        let (mut a, mut b, mut sign) = (self.clone(), other.clone(), 1);
        if a.degree() < b.degree() {
            sign = exchange_sign(&a, &b);
            std::mem::swap(&mut a, &mut b);
        }
        // g and h are the two divisors of Collins' recurrence.
        let (mut g, mut h) = (Integer::from(1), Integer::from(1));
        let next_h =
            |lead: Integer, h: Integer, drop: u32| (lead.pow(drop) * &h).div_exact(&h.pow(drop));
        while b.degree() > 0 {
            control.check()?;
            sign *= exchange_sign(&a, &b);
            let drop = (a.degree() - b.degree()) as u32;
            let scaled = a.scaled(&b.leading().pow(drop + 1));
            let (_, remainder) = scaled
                .div_rem(&b)
                .expect("scaled so that every step divides");
            (a, b) = (b, remainder.without_factor(&(g * h.clone().pow(drop))));
            g = a.leading();
            h = next_h(g.clone(), h, drop);
        }
        Ok(next_h(b.leading(), h, a.degree() as u32) * sign)
    }

    /// The polynomial with these values at `first`, `first` + 1 and so on, which must have whole coefficients.
    /// Its divided differences are then whole too, and they give it in Newton's form.
    pub fn through(first: i64, mut values: Vec<Integer>) -> Self {
        for order in 1..values.len() {
            for at in (order..values.len()).rev() {
                let (before, rest) = values.split_at_mut(at);
                rest[0] -= &before[at - 1];
                rest[0].div_exact_u_mut(order as u32);
            }
        }
        for node in (0..values.len()).rev() {
            for at in node + 1..values.len() {
                let (before, rest) = values.split_at_mut(at);
                before[at - 1] -= &rest[0] * (first + node as i64);
            }
        }
        Self::new(values)
    }
}
