//! Dense polynomials in one variable over any ring.

use rug::{Integer, Rational};

use super::shift::taylor_shift;
use crate::number::Ring;

/// Division that succeeds only when it leaves no remainder.
pub trait Divide: Ring {
    fn divide_exactly(&self, divisor: &Self) -> Option<Self>;
}

impl Divide for Integer {
    fn divide_exactly(&self, divisor: &Self) -> Option<Self> {
        let (quotient, remainder) = <(Self, Self)>::from(self.div_rem_ref(divisor));
        remainder.is_zero().then_some(quotient)
    }
}

impl Divide for Rational {
    fn divide_exactly(&self, divisor: &Self) -> Option<Self> {
        Some((self / divisor).into())
    }
}

/// Coefficients from the constant up, with no trailing zero.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Univariate<T>(Vec<T>);

impl<T: Ring> FromIterator<T> for Univariate<T> {
    fn from_iter<I: IntoIterator<Item = T>>(coefficients: I) -> Self {
        Self::new(coefficients.into_iter().collect())
    }
}

impl<T: Ring> Univariate<T> {
    pub fn new(mut coefficients: Vec<T>) -> Self {
        while coefficients.last().is_some_and(T::is_zero) {
            coefficients.pop();
        }
        Self(coefficients)
    }

    pub fn constant(value: T) -> Self {
        Self::new(vec![value])
    }

    pub fn coefficients(&self) -> &[T] {
        &self.0
    }

    pub fn coefficient(&self, power: usize) -> T {
        self.0.get(power).cloned().unwrap_or_else(|| T::from_int(0))
    }

    /// Zero for the zero polynomial.
    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    pub fn leading(&self) -> T {
        self.coefficient(self.degree())
    }

    pub fn map<U: Ring>(&self, convert: impl FnMut(&T) -> U) -> Univariate<U> {
        self.0.iter().map(convert).collect()
    }

    pub fn scaled(&self, factor: &T) -> Self {
        self.map(|coefficient| coefficient.times(factor))
    }

    pub fn at(&self, point: &T) -> T {
        self.0
            .iter()
            .rev()
            .fold(T::from_int(0), |value, coefficient| {
                value.times(point).plus(coefficient)
            })
    }

    pub fn derivative(&self) -> Self {
        self.0
            .iter()
            .enumerate()
            .skip(1)
            .map(|(power, c)| c.times_int(power as i64))
            .collect()
    }

    /// p(x + offset)
    pub fn shifted(&self, offset: &T) -> Self {
        let mut result = self.0.clone();
        taylor_shift(result.len(), |power| {
            let (low, high) = result.split_at_mut(power + 1);
            low[power].add_product(offset, &high[0]);
        });
        Self(result)
    }

    /// p(offset + slope * x)
    pub fn along(&self, offset: &T, slope: &T) -> Self {
        self.shifted(offset)
            .0
            .iter()
            .zip(slope.powers(self.degree()))
            .map(|(c, power)| c.times(&power))
            .collect()
    }

    fn zip_with(&self, other: &Self, combine: impl Fn(&T, &T) -> T) -> Self {
        let zero = T::from_int(0);
        (0..self.0.len().max(other.0.len()))
            .map(|power| {
                combine(
                    self.0.get(power).unwrap_or(&zero),
                    other.0.get(power).unwrap_or(&zero),
                )
            })
            .collect()
    }
}

impl<T: Divide> Univariate<T> {
    /// Quotient and remainder, unless a coefficient does not divide. The divisor is not zero.
    pub fn div_rem(&self, divisor: &Self) -> Option<(Self, Self)> {
        let mut remainder = self.0.clone();
        let mut quotient = Vec::new();
        let leading = divisor.0.last()?;
        while remainder.len() > divisor.degree() {
            let step = remainder.pop()?.divide_exactly(leading)?;
            let (start, negated) = (remainder.len() - divisor.degree(), step.times_int(-1));
            for (slot, coefficient) in remainder[start..].iter_mut().zip(&divisor.0) {
                slot.add_product(&negated, coefficient);
            }
            quotient.push(step);
        }
        Some((quotient.into_iter().rev().collect(), Self::new(remainder)))
    }

    /// Divides every coefficient by a factor that they are known to share.
    pub fn without_factor(&self, factor: &T) -> Self {
        self.map(|c| {
            c.divide_exactly(factor)
                .expect("the factor divides every coefficient")
        })
    }
}

impl<T: Divide> Divide for Univariate<T> {
    fn divide_exactly(&self, divisor: &Self) -> Option<Self> {
        self.div_rem(divisor)
            .filter(|(_, remainder)| remainder.is_zero())
            .map(|(quotient, _)| quotient)
    }
}

impl Univariate<Rational> {
    /// The antiderivative that vanishes at zero.
    pub fn antiderivative(&self) -> Self {
        let raised = self
            .0
            .iter()
            .enumerate()
            .map(|(power, c)| c.clone() / (power as u32 + 1));
        std::iter::once(Rational::new()).chain(raised).collect()
    }

    pub fn integral(&self, from: &Rational, to: &Rational) -> Rational {
        let antiderivative = self.antiderivative();
        antiderivative.at(to) - antiderivative.at(from)
    }
}

impl<T: Ring> Ring for Univariate<T> {
    fn from_int(value: i64) -> Self {
        Self::constant(T::from_int(value))
    }

    fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    fn plus(&self, other: &Self) -> Self {
        self.zip_with(other, T::plus)
    }

    fn minus(&self, other: &Self) -> Self {
        self.zip_with(other, T::minus)
    }

    fn times(&self, other: &Self) -> Self {
        let mut product = vec![T::from_int(0); (self.0.len() + other.0.len()).saturating_sub(1)];
        for (i, a) in self.0.iter().enumerate().filter(|(_, a)| !a.is_zero()) {
            for (j, b) in other.0.iter().enumerate() {
                product[i + j].add_product(a, b);
            }
        }
        Self::new(product)
    }
}
