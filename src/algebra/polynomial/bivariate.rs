//! Polynomials in x and y over the integers, stored as polynomials in y over Z[x].

use rayon::prelude::*;
use rug::{Integer, Rational};

use crate::algebra::{Divide, IntegerPolynomial, Polynomial, Univariate, common_denominator};
use crate::control::{Control, Result};
use crate::number::{Number, Ring};

pub type Bivariate = Univariate<IntegerPolynomial>;

impl Bivariate {
    /// A positive multiple of the sum of c * x^i * y^j over the terms (i, j, c).
    pub fn from_terms(terms: &[(usize, usize, Rational)]) -> Self {
        let scale = common_denominator(terms.iter().map(|term| term.2.denom()));
        let size = terms
            .iter()
            .map(|term| term.0.max(term.1) + 1)
            .max()
            .unwrap_or(0);
        let mut rows = vec![vec![Integer::new(); size]; size];
        for (i, j, coefficient) in terms {
            rows[*j][*i] += Integer::from(&scale / coefficient.denom()) * coefficient.numer();
        }
        rows.into_iter().map(Univariate::new).collect()
    }

    pub fn terms(&self) -> impl Iterator<Item = (usize, usize, &Integer)> {
        let rows = self.coefficients().iter().enumerate();
        rows.flat_map(|(j, row)| {
            row.coefficients()
                .iter()
                .enumerate()
                .map(move |(i, c)| (i, j, c))
        })
        .filter(|term| !term.2.is_zero())
    }

    pub fn to_polynomial(&self) -> Polynomial {
        Polynomial::from_plane_terms(
            self.terms()
                .map(|(i, j, c)| (i, j, Number::from_integer(c.clone()))),
        )
    }

    pub fn total_degree(&self) -> usize {
        self.terms().map(|(i, j, _)| i + j).max().unwrap_or(0)
    }

    pub fn degree_in_x(&self) -> usize {
        self.coefficients()
            .iter()
            .map(Univariate::degree)
            .max()
            .unwrap_or(0)
    }

    /// x and y exchanged.
    pub fn transposed(&self) -> Self {
        (0..=self.degree_in_x())
            .map(|i| self.map(|row| row.coefficient(i)))
            .collect()
    }

    /// A positive multiple of p(x, .) at one x.
    pub fn fibre(&self, x: &Rational) -> IntegerPolynomial {
        let degree = self.degree_in_x();
        self.map(|row| row.cleared_value(x, degree))
    }

    /// The one representative of the non-zero multiples of this polynomial.
    pub fn normalized(&self) -> Self {
        let content = self
            .terms()
            .fold(Integer::new(), |gcd, term| gcd.gcd(term.2));
        self.without_factor(&Univariate::constant(
            content * self.leading().leading().signum(),
        ))
    }

    /// The factor that depends on x alone, and the rest.
    pub fn split_content(&self) -> (IntegerPolynomial, Self) {
        let content = self
            .coefficients()
            .iter()
            .fold(IntegerPolynomial::from_int(0), |gcd, row| gcd.gcd(row));
        let rest = self.without_factor(&content).normalized();
        (content, rest)
    }

    fn norm_bound(&self) -> u32 {
        self.terms()
            .fold(Integer::new(), |sum, term| sum + &*term.2.as_abs())
            .significant_bits()
    }

    /// The product of the distinct factors of a polynomial that has none in x alone.
    pub fn square_free_in_y(&self) -> Self {
        let slope = self.derivative();
        let mut bits = slope.norm_bound().max(self.norm_bound()) + 16;
        loop {
            // The gcd at x = 2^bits has at least the true degree, so one that divides is the gcd.
            let image = self
                .map(|row| row.pack(bits))
                .gcd(&slope.map(|row| row.pack(bits)));
            let (_, repeated) = image
                .map(|c| IntegerPolynomial::unpack(c.clone(), bits))
                .split_content();
            if slope.divide_exactly(&repeated).is_some()
                && let Some(result) = self.divide_exactly(&repeated)
            {
                return result.normalized();
            }
            bits *= 2;
        }
    }

    /// The resultant in y: it vanishes at the x of every common zero.
    pub fn resultant_in_y(&self, other: &Self, control: &Control) -> Result<IntegerPolynomial> {
        // Up to about this length, GMP multiplies packed numbers as quickly as it would all their parts.
        const LONGEST_PACKED_BITS: usize = 50_000;
        let by_rows = self.degree_in_x() * other.degree() + other.degree_in_x() * self.degree();
        let degree = by_rows.min(self.total_degree() * other.total_degree());
        if degree * self.resultant_bits(other) as usize <= LONGEST_PACKED_BITS {
            self.resultant_by_packing(other, control)
        } else {
            self.resultant_by_values(other, degree, control)
        }
    }

    /// Enough for a coefficient of the resultant, or of either polynomial, with its sign.
    fn resultant_bits(&self, other: &Self) -> u32 {
        let (norm, other_norm) = (self.norm_bound(), other.norm_bound());
        (norm * other.degree() as u32 + other_norm * self.degree() as u32)
            .max(norm)
            .max(other_norm)
            + 2
    }

    /// From its values at `degree` + 1 whole numbers in a row, at none of which a degree in y drops.
    fn resultant_by_values(
        &self,
        other: &Self,
        degree: usize,
        control: &Control,
    ) -> Result<IntegerPolynomial> {
        let leading = self.leading().times(&other.leading());
        let mut first = -(degree as i64) / 2;
        while let Some(zero) =
            (first..=first + degree as i64).rfind(|&x| leading.at(&x.into()).is_zero())
        {
            first = zero + 1;
        }
        let value_at = |x: i64| {
            self.fibre(&x.into())
                .resultant(&other.fibre(&x.into()), control)
        };
        let values = (first..first + degree as i64 + 1)
            .into_par_iter()
            .map(value_at);
        Ok(IntegerPolynomial::through(
            first,
            values.collect::<Result<_>>()?,
        ))
    }

    /// From its value at one power of two, whose digits are its coefficients.
    fn resultant_by_packing(&self, other: &Self, control: &Control) -> Result<IntegerPolynomial> {
        let bits = self.resultant_bits(other);
        let packed = self
            .map(|row| row.pack(bits))
            .resultant(&other.map(|row| row.pack(bits)), control)?;
        Ok(IntegerPolynomial::unpack(packed, bits))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::number::testing::proptest_config;

    /// Small coefficients make leading ones vanish at whole numbers, and degrees drop by more than one.
    fn polynomials() -> impl Strategy<Value = Bivariate> {
        let rows =
            prop::collection::vec(prop_oneof![Just(0), -2..=2].prop_map(Integer::from), 1..5);
        prop::collection::vec(rows.prop_map(Univariate::new), 2..6)
            .prop_map(Bivariate::new)
            .prop_filter("it has y in it", |polynomial| polynomial.degree() > 0)
    }

    proptest! {
        #![proptest_config(proptest_config(300))]

        #[test]
        fn both_ways_give_one_resultant(first in polynomials(), second in polynomials()) {
            let (degree, control) = (first.total_degree() * second.total_degree(), Control::default());
            let by_values = first.resultant_by_values(&second, degree, &control)?;
            prop_assert_eq!(by_values, first.resultant_by_packing(&second, &control)?);
        }
    }
}
