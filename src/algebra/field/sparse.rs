//! Polynomials in pi, x, y and t over a field of square roots: packing, products and quotients.

use std::collections::BTreeMap;

use rug::Integer;

use super::radicals::{Element, RootField};
use crate::algebra::IntegerPolynomial;
use crate::control::{Control, Result, limits};

/// The places of the indeterminates in [`Powers`].
pub const PI: usize = 0;
pub const X: usize = 1;
pub const Y: usize = 2;
pub const T: usize = 3;

/// One for pi, and as many as a formula to factor has symbols.
pub const PLACES: usize = 1 + limits::FACTORED_SYMBOLS.max;

pub type Powers = [usize; PLACES];

/// No coefficient is zero.
#[derive(Debug, Clone, Default)]
pub struct FieldPolynomial(pub BTreeMap<Powers, Element>);

impl FieldPolynomial {
    pub fn degrees(&self) -> Powers {
        std::array::from_fn(|place| self.0.keys().map(|at| at[place]).max().unwrap_or(0))
    }

    /// The coefficients of the powers of one indeterminate.
    pub fn coefficients(&self, place: usize) -> Vec<Self> {
        let mut coefficients = vec![Self::default(); self.degrees()[place] + 1];
        for (mut at, c) in self.0.clone() {
            let power = std::mem::take(&mut at[place]);
            coefficients[power].0.insert(at, c);
        }
        coefficients
    }

    pub fn derivative(&self, place: usize) -> Self {
        let lowered = |(at, c): (&Powers, &Element)| {
            let mut below = *at;
            below[place] = at[place].checked_sub(1)?;
            Some((below, c.iter().map(|c| c.clone() * at[place]).collect()))
        };
        Self(self.0.iter().filter_map(lowered).collect())
    }

    /// The coefficient of the last monomial in lexicographic order, for a non-zero polynomial.
    fn head(&self) -> &Element {
        self.0.values().next_back().expect("it is not zero")
    }
}

/// The substitution of powers of two for the indeterminates. It can be undone for polynomials
/// within `degrees` whose coordinates are below 2^(bits - 1).
pub struct Packing {
    bits: u32,
    degrees: Powers,
}

impl Packing {
    pub fn new(field: &RootField, bits: u32, degrees: Powers) -> Result<Self> {
        let count: f64 = degrees.iter().map(|degree| *degree as f64 + 1.0).product();
        let total = count * f64::from(bits) * field.dimension() as f64;
        limits::ELIMINATION_DIGITS.check_estimate(total * std::f64::consts::LOG10_2)?;
        Ok(Self { bits, degrees })
    }

    pub fn pack(&self, field: &RootField, polynomial: &FieldPolynomial) -> Element {
        let position = |at: &Powers| {
            let places = at.iter().zip(self.degrees).rev();
            places.fold(0, |sum, (power, degree)| sum * (degree + 1) + power)
        };
        let length = polynomial.0.keys().map(position).max().unwrap_or(0) + 1;

        let coordinate = |index: usize| {
            let mut digits = vec![Integer::new(); length];
            for (at, c) in &polynomial.0 {
                digits[position(at)] += &c[index];
            }
            IntegerPolynomial::new(digits).pack(self.bits)
        };
        (0..field.dimension()).map(coordinate).collect()
    }

    /// Packs every indeterminate but `main`.
    pub fn pack_around(
        &self,
        field: &RootField,
        polynomial: &FieldPolynomial,
        main: usize,
    ) -> Vec<Element> {
        let coefficients = polynomial.coefficients(main);
        coefficients.iter().map(|c| self.pack(field, c)).collect()
    }

    /// `None` if the value is too long to have come from `pack`.
    pub fn unpack(&self, value: Element) -> Option<FieldPolynomial> {
        let zero = vec![Integer::new(); value.len()];
        let mut terms: BTreeMap<Powers, Element> = BTreeMap::new();
        for (index, coordinate) in value.into_iter().enumerate() {
            let digits = IntegerPolynomial::unpack(coordinate, self.bits);
            for (mut position, digit) in digits.coefficients().iter().enumerate() {
                let at = self.degrees.map(|degree| {
                    let power = position % (degree + 1);
                    position /= degree + 1;
                    power
                });
                if position > 0 {
                    return None;
                }
                if !digit.is_zero() {
                    terms.entry(at).or_insert_with(|| zero.clone())[index] = digit.clone();
                }
            }
        }
        Some(FieldPolynomial(terms))
    }

    /// The inverse of `pack_around`.
    pub fn unpack_around(&self, values: Vec<Element>, main: usize) -> Option<FieldPolynomial> {
        let mut terms = BTreeMap::new();
        for (power, value) in values.into_iter().enumerate() {
            for (mut at, c) in self.unpack(value)?.0 {
                at[main] = power;
                terms.insert(at, c);
            }
        }
        Some(FieldPolynomial(terms))
    }
}

impl RootField {
    pub(super) fn one(&self) -> FieldPolynomial {
        FieldPolynomial([([0; PLACES], self.whole(1.into()))].into())
    }

    pub(super) fn size_bits(&self, polynomial: &FieldPolynomial) -> u32 {
        self.norm_bits(polynomial.0.values())
    }

    /// Take a factor g of f = g h, times a leading coefficient of h and the field's denominator.
    /// It has whole coordinates by Gauss's lemma, and this bounds its `size_bits`, because no
    /// conjugate's Mahler measure exceeds that of f.
    pub(super) fn factor_bits(&self, multiple: &FieldPolynomial) -> u32 {
        let degrees: usize = multiple.degrees().iter().sum();
        let scale = self.denominator() * self.dimension();
        self.size_bits(multiple) + degrees as u32 + scale.significant_bits() + 2
    }

    /// The simplest multiple of a non-zero polynomial: with a whole leading coefficient, and with
    /// neither a whole number nor pi as a factor.
    pub(super) fn normalized(&self, polynomial: &FieldPolynomial) -> FieldPolynomial {
        let conjugates = self.inverse(polynomial.head()).above;
        let lowest = polynomial.0.keys().map(|at| at[PI]).min().unwrap_or(0);
        let scaled = |(at, c): (&Powers, &Element)| {
            let mut at = *at;
            at[PI] -= lowest;
            (at, self.product(c, &conjugates))
        };
        let mut terms: BTreeMap<_, _> = polynomial.0.iter().map(scaled).collect();

        let content = terms.values().flatten().fold(Integer::new(), Integer::gcd);
        for coordinate in terms.values_mut().flatten() {
            coordinate.div_exact_mut(&content);
        }
        FieldPolynomial(terms)
    }

    pub(super) fn multiply(
        &self,
        a: &FieldPolynomial,
        b: &FieldPolynomial,
    ) -> Result<FieldPolynomial> {
        let degrees = std::array::from_fn(|place| a.degrees()[place] + b.degrees()[place]);
        let packing = Packing::new(self, self.size_bits(a) + self.size_bits(b) + 2, degrees)?;
        let product = self.product(&packing.pack(self, a), &packing.pack(self, b));
        Ok(packing.unpack(product).expect("the packing has room"))
    }

    /// A multiple of the quotient of two non-zero polynomials, if there is no remainder. The
    /// divisor is not a multiple of pi.
    pub fn divide(
        &self,
        dividend: &FieldPolynomial,
        divisor: &FieldPolynomial,
        control: &Control,
    ) -> Result<Option<FieldPolynomial>> {
        control.check()?;
        let (degrees, divisor_degrees) = (dividend.degrees(), divisor.degrees());
        let fits =
            |other: Powers| (0..PLACES).all(|at| divisor_degrees[at] + other[at] <= degrees[at]);
        if divisor_degrees == [0; PLACES] || !fits([0; PLACES]) {
            return Ok(fits([0; PLACES]).then(|| dividend.clone()));
        }

        let room = self.factor_bits(dividend);
        let packing = Packing::new(self, room + self.size_bits(divisor) + 2, degrees)?;
        let scale = self.product(divisor.head(), &self.whole(self.denominator()));
        let scaled = self.product(&packing.pack(self, dividend), &scale);
        let packed = self.quotient(&scaled, &self.inverse(&packing.pack(self, divisor)));

        // If the product with the divisor fits the packing, it is equal as a polynomial too.
        let quotient = packed.and_then(|value| packing.unpack(value));
        Ok(quotient
            .filter(|quotient| fits(quotient.degrees()) && self.size_bits(quotient) <= room)
            .map(|quotient| self.normalized(&quotient)))
    }

    /// Divides by a known factor.
    pub fn without(
        &self,
        multiple: &FieldPolynomial,
        factor: &FieldPolynomial,
        control: &Control,
    ) -> Result<FieldPolynomial> {
        let quotient = self.divide(multiple, factor, control)?;
        Ok(quotient.expect("a factor divides"))
    }
}
