//! Sums of the constants pi^e sqrt(d) times integer polynomials, and their linear operations.

use std::cmp::Ordering;

use rug::{Float, Integer};

use crate::algebra::{Bivariate, Divide, IntegerPolynomial, Univariate};
use crate::number::surd::{Surd, Term};
use crate::number::{Number, Ring};

pub type SurdPolynomial = Layered<IntegerPolynomial>;
/// A polynomial in y whose coefficients are polynomials in x.
pub type SurdBivariate = Layered<Bivariate>;

/// The integers, or polynomials over them.
pub trait OverIntegers: Divide + PartialEq {
    fn from_integer(value: Integer) -> Self;
    /// The leading coefficient of the leading coefficient, and so on.
    fn head(&self) -> Integer;
    /// The gcd of `known` and all the integers in it.
    fn gcd_with(&self, known: Integer) -> Integer;

    fn times_integer(&self, factor: Integer) -> Self {
        self.times(&Self::from_integer(factor))
    }
}

impl OverIntegers for Integer {
    fn from_integer(value: Integer) -> Self {
        value
    }

    fn head(&self) -> Integer {
        self.clone()
    }

    fn gcd_with(&self, known: Integer) -> Integer {
        known.gcd(self)
    }
}

impl<T: OverIntegers> OverIntegers for Univariate<T> {
    fn from_integer(value: Integer) -> Self {
        Self::constant(T::from_integer(value))
    }

    fn head(&self) -> Integer {
        self.coefficients().last().map(T::head).unwrap_or_default()
    }

    fn gcd_with(&self, known: Integer) -> Integer {
        let coefficients = self.coefficients().iter();
        coefficients.fold(known, |gcd, c| c.gcd_with(gcd))
    }
}

/// pi^pi_power * sqrt(radicand) * part
#[derive(Debug, Clone, PartialEq)]
pub struct SurdLayer<P> {
    pub pi_power: usize,
    pub radicand: Integer,
    pub part: P,
}

impl<P: OverIntegers> SurdLayer<P> {
    /// Adds a layer with the same power of pi, if its root is a rational multiple of this one's.
    fn absorb(&mut self, other: &Self) -> bool {
        if self.radicand == other.radicand {
            self.part = self.part.plus(&other.part);
            return true;
        }
        if !self.radicand.times(&other.radicand).is_perfect_square() {
            return false;
        }

        let shared = self.radicand.clone().gcd(&other.radicand);
        let over_shared = |layer: &Self| {
            layer
                .part
                .times_integer((layer.radicand.clone() / &shared).sqrt())
        };
        self.part = over_shared(self).plus(&over_shared(other));
        self.radicand = shared;
        true
    }

    fn times(&self, other: &Self) -> Self {
        let shared = self.radicand.clone().gcd(&other.radicand);
        Self {
            pi_power: self.pi_power + other.pi_power,
            radicand: self.radicand.times(&other.radicand) / shared.times(&shared),
            part: self.part.times(&other.part).times_integer(shared),
        }
    }
}

/// No part is zero, and no two constants have a rational ratio. They are then linearly
/// independent, so only the empty sum is zero. Layers are in order of their power of pi.
#[derive(Debug, Clone, PartialEq)]
pub struct Layered<P>(Vec<SurdLayer<P>>);

impl<P: OverIntegers> FromIterator<SurdLayer<P>> for Layered<P> {
    fn from_iter<I: IntoIterator<Item = SurdLayer<P>>>(source: I) -> Self {
        Self::merging(source.into_iter().collect())
    }
}

impl<P: OverIntegers> Layered<P> {
    /// It stands apart from `from_iter`, so that its sort is not compiled for each kind of iterator.
    fn merging(mut source: Vec<SurdLayer<P>>) -> Self {
        source.sort_by(|a, b| (a.pi_power, &a.radicand).cmp(&(b.pi_power, &b.radicand)));

        let mut layers: Vec<SurdLayer<P>> = Vec::new();
        for layer in source {
            let latest = layers.iter_mut().rev();
            let mut alike = latest.take_while(|known| known.pi_power == layer.pi_power);
            if !alike.any(|known| known.absorb(&layer)) {
                layers.push(layer);
            }
        }
        layers.retain(|layer| !layer.part.is_zero());
        Self(layers)
    }
}

impl<P: OverIntegers> Ring for Layered<P> {
    fn from_int(value: i64) -> Self {
        Self::rational(P::from_int(value))
    }

    fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    fn plus(&self, other: &Self) -> Self {
        self.0.iter().chain(&other.0).cloned().collect()
    }

    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.map(|part| part.times_int(-1)))
    }

    fn times(&self, other: &Self) -> Self {
        let row = |a: &SurdLayer<P>| other.0.iter().map(|b| a.times(b)).collect::<Vec<_>>();
        self.0.iter().flat_map(row).collect()
    }
}

impl<P: OverIntegers> From<&Self> for Layered<P> {
    fn from(polynomial: &Self) -> Self {
        polynomial.clone()
    }
}

impl From<&IntegerPolynomial> for SurdPolynomial {
    fn from(polynomial: &IntegerPolynomial) -> Self {
        Self::rational(polynomial.clone())
    }
}

impl<P: OverIntegers> Layered<P> {
    pub fn rational(part: P) -> Self {
        let layer = (!part.is_zero()).then(|| SurdLayer {
            pi_power: 0,
            radicand: 1.into(),
            part,
        });
        Self(layer.into_iter().collect())
    }

    pub fn layers(&self) -> &[SurdLayer<P>] {
        &self.0
    }

    /// The integer polynomial of which this is a positive multiple, if it has just one layer.
    pub fn single_layer(&self) -> Option<&P> {
        (self.0.len() == 1).then(|| &self.0[0].part)
    }

    /// Applies a linear map.
    pub fn map<Q: Ring>(&self, convert: impl Fn(&P) -> Q) -> Layered<Q> {
        let layers = self.0.iter().map(|layer| SurdLayer {
            pi_power: layer.pi_power,
            radicand: layer.radicand.clone(),
            part: convert(&layer.part),
        });
        Layered(layers.filter(|layer| !layer.part.is_zero()).collect())
    }

    /// A multiple with no whole factor. It is rational if any multiple is, and then has a positive
    /// leading coefficient.
    pub fn primitive(&self) -> Self {
        let Some((SurdLayer { part: first, .. }, others)) = self.0.split_first() else {
            return self.clone();
        };
        let divided = |part: &P, content: &Integer| {
            if *content == 1 {
                return part.clone();
            }
            let quotient = part.divide_exactly(&P::from_integer(content.clone()));
            quotient.expect("the content divides")
        };

        let is_parallel = |SurdLayer { part, .. }: &SurdLayer<P>| {
            part.times_integer(first.head()) == first.times_integer(part.head())
        };
        if others.iter().all(is_parallel) {
            let content = first.gcd_with(Integer::new()) * first.head().signum();
            return Self::rational(divided(first, &content));
        }

        let parts = self.0.iter().map(|layer| &layer.part);
        let content = parts.fold(Integer::new(), |gcd, part| part.gcd_with(gcd));
        let mut result = self.map(|part| divided(part, &content));
        for layer in &mut result.0 {
            layer.pi_power -= self.0[0].pi_power;
        }
        result
    }
}

impl<T: OverIntegers> Layered<Univariate<T>> {
    /// In the outermost variable; zero for the zero polynomial.
    pub fn degree(&self) -> usize {
        let degrees = self.0.iter().map(|layer| layer.part.degree());
        degrees.max().unwrap_or(0)
    }

    pub fn coefficient(&self, power: usize) -> Layered<T> {
        self.map(|part| part.coefficient(power))
    }

    pub fn leading(&self) -> Layered<T> {
        self.coefficient(self.degree())
    }

    pub fn derivative(&self) -> Self {
        self.map(Univariate::derivative)
    }

    /// The resultant, up to sign, with a polynomial a v + b: the value at -b / a, times a^degree.
    /// It needs no division, and so no field.
    pub(super) fn resultant_with_linear(&self, linear: &Self) -> Layered<T> {
        let (slope, root) = (linear.coefficient(1), linear.coefficient(0).times_int(-1));
        let (mut value, mut scale) = (self.leading(), Layered::from_int(1));
        for power in (0..self.degree()).rev() {
            scale = scale.times(&slope);
            value = value
                .times(&root)
                .plus(&self.coefficient(power).times(&scale));
        }
        value
    }
}

impl Layered<Integer> {
    fn terms(&self) -> impl Iterator<Item = Term> {
        self.0.iter().map(|layer| Term {
            coefficient: layer.part.clone().into(),
            pi_power: layer.pi_power as i32,
            radicand: layer.radicand.clone(),
        })
    }

    pub fn to_number(&self) -> Number {
        Number::from_surd(self.terms().collect())
    }

    /// The value at a precision of `bits`, within 2^(2 - bits) of its size.
    pub fn to_float(&self, bits: u32) -> Float {
        match self.0.as_slice() {
            [] => Float::new(bits),
            [only] if only.pi_power == 0 && only.radicand == 1 => Float::with_val(bits, &only.part),
            _ => {
                let terms = self.terms().collect();
                Surd { terms }.to_real(bits, 0).mid
            }
        }
    }

    pub fn sign(&self) -> Ordering {
        /// Any precision shows the sign of a number that is known to a share of its size.
        const BITS: u32 = 16;
        match self.single_layer() {
            Some(value) => value.cmp0(),
            None => self.to_float(BITS).cmp0().unwrap_or(Ordering::Equal),
        }
    }
}
