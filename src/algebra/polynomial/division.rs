//! Divisibility and proportionality, exact or to within the coefficients' errors.

use super::{Polynomial, total};
use crate::algebra::common_denominator;
use crate::control::{Control, Result, ensure, invalid};
use crate::number::{Kind, Number, Ring};

/// Floats that differ by less than this share of the largest coefficient count as equal in
/// `divides` and `proportional`: a solver's output has lost about half its digits.
const FLOAT_TOLERANCE: f64 = 1e-8;

impl Polynomial {
    /// The quotient, if `divisor` divides this polynomial. Inexact remainders count as zero when
    /// they are within their error.
    ///
    /// # Errors
    /// If the divisor is zero, or has cos(t) or sin(t) in it.
    pub fn divide(&self, divisor: &Self, control: &Control) -> Result<Option<Self>> {
        ensure!(!divisor.chopped().is_zero(), "division by zero");
        let Some((quotient, scale)) = self.divide_up_to_scale(divisor, control)? else {
            return Ok(None);
        };
        let given = || self.numbers().chain(divisor.numbers());
        quotient
            .try_map(|c| c.divide_among(&scale, given(), control))
            .map(Some)
    }

    /// Whether this polynomial is a factor of `multiple`.
    ///
    /// # Errors
    /// If this polynomial has cos(t) or sin(t) in it.
    pub fn divides(&self, multiple: &Self, control: &Control) -> Result<bool> {
        if self.chopped().is_zero() {
            return Ok(multiple.chopped().is_zero());
        }
        Ok(multiple.divide_up_to_scale(self, control)?.is_some())
    }

    /// The q and s with s * self = q * divisor. The scale keeps the work inside the exact ring.
    fn divide_up_to_scale(
        &self,
        divisor: &Self,
        control: &Control,
    ) -> Result<Option<(Self, Number)>> {
        ensure!(
            !divisor.is_trigonometric(),
            "cannot divide by a polynomial in cos(t) or sin(t)"
        );
        let is_float = self.kind().max(divisor.kind()) == Kind::Float;
        let floor_for = |p: &Self| {
            if is_float {
                FLOAT_TOLERANCE * p.largest().to_f64().abs()
            } else {
                -1.0
            }
        };
        let counts =
            |c: &Number, floor: f64| !c.may_be_zero() && (!is_float || c.to_f64().abs() > floor);
        let (floor, divisor_floor) = (floor_for(self), floor_for(divisor));
        let leading = divisor
            .terms
            .iter()
            .rfind(|(_, c)| counts(c, divisor_floor));
        let (lead_at, lead) =
            leading.ok_or_else(|| invalid!("the divisor has no finite coefficient"))?;
        let lower = Self::from_terms(
            divisor
                .terms
                .range(..*lead_at)
                .map(|(at, c)| (*at, c.clone())),
        );
        let (mut remainder, mut quotient, mut scale) =
            (self.clone(), Self::default(), Number::from(1));
        while let Some((at, c)) = remainder.terms.pop_last() {
            control.check()?;
            if (0..6).any(|slot| at[slot] < lead_at[slot]) || total(&at) > self.degree() {
                if counts(&c, floor) {
                    return Ok(None);
                }
                continue;
            }
            let factor = c.divide_in_kind(lead).unwrap_or_else(|| {
                (remainder, quotient, scale) =
                    (remainder.scaled(lead), quotient.scaled(lead), &scale * lead);
                c
            });
            let monomial = std::array::from_fn(|slot| at[slot] - lead_at[slot]);
            remainder.add_multiple(&monomial, &-&factor, &lower);
            quotient.add_term(monomial, factor);
        }
        Ok(Some((quotient, scale)))
    }

    /// The coefficient of greatest magnitude.
    pub(crate) fn largest(&self) -> Number {
        self.numbers().fold(Number::from(0), |best, c| {
            if best.is_plain_zero() && c.is_formula() || c.abs().nominal_order(&best.abs()).is_gt()
            {
                c.clone()
            } else {
                best
            }
        })
    }

    /// The positive multiple whose largest coefficient has size 1, in floats.
    pub(crate) fn to_unit_floats(&self, control: &Control) -> Result<Self> {
        let largest = self.largest().abs();
        self.try_map(|c| Ok(c.divide(&largest, control)?.to_f64().into()))
    }

    /// Whether each is a non-zero multiple of the other, or both are zero.
    #[cfg(not(exact_layers))]
    pub fn is_proportional_to(&self, other: &Self) -> bool {
        let largest = self.largest();
        let Some((at, pivot)) = self
            .terms
            .iter()
            .find(|(_, c)| **c == largest && !c.may_be_zero())
        else {
            return other.chopped().is_zero();
        };
        let theirs = other.coefficient_of(at);
        let (mine, scaled) = (self.scaled(&theirs), other.scaled(pivot));
        if mine.kind().max(scaled.kind()) == Kind::Float {
            let mismatch = mine.minus(&scaled).largest().to_f64().abs();
            return !theirs.may_be_zero()
                && mismatch <= FLOAT_TOLERANCE * (pivot * &theirs).to_f64().abs();
        }
        !theirs.may_be_zero() && mine == scaled
    }

    /// False only if it is proved that neither is a multiple of the other. That is decided unless a
    /// coefficient is a real. Neither may be zero.
    pub(crate) fn may_be_proportional_to(&self, other: &Self) -> bool {
        let [first, second] =
            [self, other].map(|polynomial| polynomial.map(Number::float_made_exact));
        let by_size = |a: &(_, &Number), b: &(_, &Number)| a.1.abs().nominal_order(&b.1.abs());
        let Some((at, pivot)) = first.terms().max_by(by_size) else {
            return false;
        };
        let factor = second.coefficient_of(at);
        let mut monomials = first.terms.keys().chain(second.terms.keys());
        monomials.all(|at| {
            let [left, right] = [&first, &second].map(|polynomial| polynomial.coefficient_of(at));
            left.times(&factor).minus(&right.times(pivot)).may_be_zero()
        })
    }

    /// The simplest multiple: coprime integers if the ratios are rational, and in any case a
    /// positive first term.
    pub(crate) fn normalized(&self) -> Self {
        if self.numbers().any(Number::is_formula) {
            let content = Number::content_of(&Vec::from_iter(
                self.terms_for_display().into_iter().map(|(_, c)| c.clone()),
            ));
            return self.map(|c| c.divide_in_kind(&content).unwrap_or_else(|| c.clone()));
        }
        let Some((_, lead)) = self
            .terms_for_display()
            .into_iter()
            .find(|(_, c)| !c.may_be_zero())
        else {
            return self.clone();
        };
        let ratios: Option<Vec<_>> = self
            .numbers()
            .map(|c| c.divide_in_kind(lead)?.to_gmp())
            .collect();
        let Some(ratios) = ratios else {
            return self.times_int(if lead.is_negative() { -1 } else { 1 });
        };
        let scale = common_denominator(ratios.iter().map(rug::Rational::denom));
        Self::from_terms(
            self.terms
                .keys()
                .zip(ratios)
                .map(|(at, ratio)| (*at, Number::from_gmp(&(ratio * &scale)))),
        )
    }
}
