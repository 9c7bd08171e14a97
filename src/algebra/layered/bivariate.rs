//! Fibres, resultants and factors of layered polynomials in x and y.

use std::cmp::Ordering;

use rug::Rational;

use super::layers::{OverIntegers, SurdBivariate, SurdPolynomial};
use crate::algebra::field::{T, X, Y};
use crate::algebra::{Bivariate, IntegerPolynomial};
use crate::control::{Control, Result};
use crate::number::Ring;

impl SurdBivariate {
    pub fn total_degree(&self) -> usize {
        let degrees = self.layers().iter().map(|layer| layer.part.total_degree());
        degrees.max().unwrap_or(0)
    }

    pub fn degree_in_x(&self) -> usize {
        let degrees = self.layers().iter().map(|layer| layer.part.degree_in_x());
        degrees.max().unwrap_or(0)
    }

    /// x and y exchanged.
    pub fn transposed(&self) -> Self {
        self.map(Bivariate::transposed)
    }

    /// A positive multiple of p(x, .) at one x.
    pub fn fibre(&self, x: &Rational) -> SurdPolynomial {
        let degree = self.degree_in_x();
        self.map(|part| part.map(|row| row.cleared_value(x, degree)))
    }

    pub fn sign_at_point(&self, [x, y]: &[Rational; 2]) -> Ordering {
        self.fibre(x).sign_at(y)
    }

    /// The primitive multiple with a positive leading coefficient. It is unique if it is rational.
    pub fn normalized(&self) -> Self {
        let primitive = self.primitive();
        match primitive.leading().leading().sign() {
            Ordering::Less => primitive.times_int(-1),
            Ordering::Equal | Ordering::Greater => primitive,
        }
    }

    /// Whether two normalised polynomials are multiples of each other.
    pub fn is_same_curve(&self, other: &Self) -> bool {
        if self.single_layer().is_some() || other.single_layer().is_some() {
            return self == other;
        }
        let head = |p: &Self| {
            p.leading()
                .leading()
                .map(|c| Bivariate::from_integer(c.clone()))
        };
        self.degree() == other.degree()
            && self.degree_in_x() == other.degree_in_x()
            && (self.times(&head(other)).minus(&other.times(&head(self)))).is_zero()
    }

    /// A multiple of the resultant in y: it vanishes at the x of every common zero. Both
    /// polynomials have y in them.
    pub fn resultant_in_y(&self, other: &Self, control: &Control) -> Result<SurdPolynomial> {
        if let (Some(a), Some(b)) = (self.single_layer(), other.single_layer()) {
            return Ok(SurdPolynomial::rational(a.resultant_in_y(b, control)?));
        }
        for (any, linear) in [(self, other), (other, self)] {
            if linear.degree() == 1 {
                return Ok(any.resultant_with_linear(linear));
            }
        }

        let field = Self::field_of(&[self, other])?;
        let pair = [self, other].map(|polynomial| polynomial.over(&field, [X, Y]));
        let resultant = field.resultant(pair.each_ref(), Y, control)?;
        Ok(Self::from_field(&field, &resultant).coefficient(0))
    }

    /// The equation of the curve on which `across(x, t)` and `up(y, t)` vanish for the same t.
    /// Each has t in the place of y, and is linear in its coordinate.
    pub fn implicit(across: &Self, up: &Self, control: &Control) -> Result<Self> {
        let field = Self::field_of(&[across, up])?;
        let pair = [across.over(&field, [X, T]), up.over(&field, [Y, T])];

        // The resultant is the equation to the power of the number of t that give each point.
        let power = field.resultant(pair.each_ref(), T, control)?;
        let equation = field.square_free(&field.primitive(&power, Y, control)?, Y, control)?;
        Ok(Self::from_field(&field, &equation).normalized())
    }

    /// The distinct factors that are irreducible over the field of its coefficients' ratios, normalised,
    /// with their multiplicities.
    pub fn factors(&self, control: &Control) -> Result<Vec<(Self, usize)>> {
        self.normalized().factors_as_written(control)
    }

    /// As `factors`, but a square root that every coefficient has counts toward the field.
    pub fn factors_as_written(&self, control: &Control) -> Result<Vec<(Self, usize)>> {
        if self.total_degree() == 0 {
            return Ok(Vec::new());
        }
        let whole = self.normalized();
        if whole.total_degree() == 1 || whole.is_proper_conic() {
            return Ok(vec![(whole, 1)]);
        }

        let field = Self::field_of(&[self, &whole])?;
        let factors = field.factors(&whole.over(&field, [X, Y]), control)?;
        if let [(_, 1)] = factors.as_slice() {
            // As it was written, it has shorter numbers than with its leading coefficient cleared.
            return Ok(vec![(whole, 1)]);
        }
        let layered = |(factor, count)| (Self::from_field(&field, &factor).normalized(), count);
        Ok(factors.into_iter().map(layered).collect())
    }

    /// The normalised gcd of two polynomials that are not both zero.
    pub fn common_divisor(&self, other: &Self, control: &Control) -> Result<Self> {
        let field = Self::field_of(&[self, other])?;
        let pair = [self, other].map(|polynomial| polynomial.over(&field, [X, Y]));
        Ok(Self::from_field(&field, &field.gcd_of_all(pair.into(), control)?).normalized())
    }

    /// For normalised, square-free polynomials that share a factor but are not the same curve:
    /// each as the product of their gcd and, unless that is constant, the rest.
    pub fn split_against(&self, other: &Self, control: &Control) -> Result<Option<[Vec<Self>; 2]>> {
        let is_vertical = self.degree() == 0;
        if is_vertical != (other.degree() == 0) || self.is_same_curve(other) {
            return Ok(None);
        }
        // A line or a proper conic is irreducible over every field, so it is all or nothing.
        let is_prime = |p: &Self| p.total_degree() == 1 || p.is_proper_conic();
        let is_too_large = |a: &Self, b: &Self| is_prime(a) && a.total_degree() >= b.total_degree();
        let is_missed =
            |a: &Self, b: &Self| a.degree() == 1 && !b.resultant_with_linear(a).is_zero();
        let is_apart = |a, b| is_too_large(a, b) || is_missed(a, b);
        if is_apart(self, other) || is_apart(other, self) {
            return Ok(None);
        }

        let field = Self::field_of(&[self, other])?;
        let pair = [self, other].map(|polynomial| polynomial.over(&field, [X, Y]));
        let main = if is_vertical { X } else { Y };
        let common = field.common_factor(pair.each_ref(), main, control)?;
        if common.degrees()[main] == 0 {
            return Ok(None);
        }

        let parts = |whole| {
            let rest = field.without(whole, &common, control)?;
            let both = [&common, &rest].map(|part| Self::from_field(&field, part).normalized());
            Ok(both
                .into_iter()
                .filter(|part| part.total_degree() > 0)
                .collect())
        };
        Ok(Some([parts(&pair[0])?, parts(&pair[1])?]))
    }

    /// Whether it is a conic whose determinant is not zero, and so no pair of lines.
    fn is_proper_conic(&self) -> bool {
        if self.total_degree() != 2 {
            return false;
        }
        let [a, b, c, d, e, f] = [(2, 0), (1, 1), (0, 2), (1, 0), (0, 1), (0, 0)]
            .map(|(i, j)| self.coefficient(j).coefficient(i));
        let minor = a.times(&c).times_int(4).minus(&b.times(&b));
        let gained = minor.times(&f).plus(&b.times(&d).times(&e));
        let lost = a.times(&e).times(&e).plus(&c.times(&d).times(&d));
        !gained.minus(&lost).is_zero()
    }
}

impl Bivariate {
    /// The polynomial with the same sign off its zeros, and no repeated factor.
    pub fn odd_part(&self, control: &Control) -> Result<Self> {
        if self.is_zero() {
            return Ok(self.clone());
        }
        let (content, rest) = self.split_content();
        if content.square_free().degree() == content.degree()
            && rest.square_free_in_y().degree() == rest.degree()
        {
            return Ok(self.clone());
        }
        let sign = Self::constant(IntegerPolynomial::constant(
            self.leading().leading().signum(),
        ));
        let factors = SurdBivariate::rational(self.clone()).factors(control)?;
        Ok(factors
            .iter()
            .filter(|(_, count)| count % 2 == 1)
            .filter_map(|(factor, _)| factor.single_layer())
            .fold(sign, |product, factor| product.times(factor)))
    }
}
