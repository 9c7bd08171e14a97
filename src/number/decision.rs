//! Questions about numbers that have three answers: yes, no, and "cannot tell".
//!
//! Exact numbers are always decided, and a float is the rational that it is. A real is decided only if
//! every number in its ball gives the same answer. The operators `==` and `<` are another matter: they
//! compare the digits that reals show, which suits scripts and proves nothing. So the layers that decide
//! structure are also compiled without them; `lib.rs` says how.

use std::cmp::Ordering;
use std::sync::Arc;

use super::{Number, Storage};

impl Number {
    /// `None` for NaN, for a real that may or may not be zero, and for a formula that is zero at the `near` values.
    pub(crate) fn sign(&self) -> Option<Ordering> {
        match &self.0 {
            Storage::Small(value) => Some(value.cmp(&0)),
            Storage::Rational(value) => Some(value.numer().sign().cmp(&num_bigint::Sign::NoSign)),
            Storage::Float(value) => value.partial_cmp(&0.0),
            Storage::Real(_) if self.is_plain_zero() => Some(Ordering::Equal),
            Storage::Real(real) => real.sign(),
            // Its terms are independent, so it is not zero, and its ball has the bits to show that.
            Storage::Surd(_) => self.ball(32, 0).sign(),
            Storage::Formula(formula) => formula.sign(),
        }
    }

    /// The order of the true values; `None` if the errors of reals leave it open.
    pub(crate) fn compare(&self, other: &Self) -> Option<Ordering> {
        let is_unbounded =
            |number: &Self| matches!(number.0, Storage::Float(value) if !value.is_finite());
        match (&self.0, &other.0) {
            (Storage::Small(a), Storage::Small(b)) => Some(a.cmp(b)),
            (Storage::Float(a), Storage::Float(b)) => a.partial_cmp(b),
            // Two copies of one real stand for one number, whatever its error.
            (Storage::Real(a), Storage::Real(b)) if Arc::ptr_eq(a, b) => Some(Ordering::Equal),
            _ if is_unbounded(self) => self.sign(),
            _ if is_unbounded(other) => other.sign().map(Ordering::reverse),
            _ => match self.to_gmp().zip(other.to_gmp()) {
                Some((a, b)) => Some(a.cmp(&b)),
                None => (&self.float_made_exact() - &other.float_made_exact()).sign(),
            },
        }
    }

    /// True only if the two are proved equal.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        self.compare(other) == Some(Ordering::Equal)
    }

    /// True only if it is proved.
    pub(crate) fn is_positive(&self) -> bool {
        self.sign() == Some(Ordering::Greater)
    }

    /// True only if it is proved.
    pub(crate) fn is_negative(&self) -> bool {
        self.sign() == Some(Ordering::Less)
    }

    /// Zero with no uncertainty, so that dropping it loses nothing.
    pub(crate) fn is_plain_zero(&self) -> bool {
        match &self.0 {
            Storage::Small(value) => *value == 0,
            Storage::Float(value) => *value == 0.0,
            Storage::Real(real) => real.mid.is_zero() && real.radius.is_zero(),
            Storage::Rational(_) | Storage::Surd(_) | Storage::Formula(_) => false,
        }
    }

    /// False only if it is proved not to be zero.
    pub(crate) fn may_be_zero(&self) -> bool {
        self.as_real()
            .map_or(self.is_plain_zero(), |real| real.sign().is_none())
    }

    /// The exact number that stands for this one in questions of topology: an exact number itself,
    /// the rational that a finite float is, or the midpoint of a real.
    pub(crate) fn nominal(&self) -> Self {
        match self.as_real() {
            Some(real) => Self::from_gmp(&real.mid.to_rational().unwrap_or_default()),
            None if let Some(formula) = self.as_formula() => formula.near_value().nominal(),
            None => self.float_made_exact(),
        }
    }

    /// A total order, by nominal values. It is the true one unless a number is a real, so with reals it
    /// serves only choices of which any would be right, and geometry whose error is bounded afterwards.
    pub(crate) fn nominal_order(&self, other: &Self) -> Ordering {
        let of_midpoints = || match (self.as_real(), other.as_real()) {
            (Some(a), Some(b)) => a.mid.partial_cmp(&b.mid),
            _ => self.nominal().compare(&other.nominal()),
        };
        let order = self.compare(other).or_else(of_midpoints);
        order.unwrap_or_else(|| self.is_nan().cmp(&other.is_nan()))
    }
}
