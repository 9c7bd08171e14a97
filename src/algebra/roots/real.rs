//! Real algebraic numbers: exact isolation, refinement and comparison.

use std::cmp::Ordering;
use std::sync::Arc;

use rug::{Float, Integer, Rational};

use super::enclosed::{Enclosed, descartes_form, halves, root_bound_bits};
use crate::algebra::{IntegerPolynomial, SurdPolynomial};
use crate::control::{Control, Result, limits};
use crate::number::{Kind, Number, Ring};

/// The only root of a square-free polynomial strictly between `low` and `high`, or, when those are
/// equal, that rational.
#[derive(Debug, Clone)]
pub struct RealRoot {
    polynomial: Arc<Enclosed>,
    pub low: Rational,
    pub high: Rational,
}

/// Descartes' bound on the number of roots in (0, 1); it is exact when 0 or 1.
fn descartes_bound(polynomial: &IntegerPolynomial) -> usize {
    let signs: Vec<Ordering> = descartes_form(polynomial, polynomial.degree())
        .coefficients()
        .iter()
        .map(Integer::cmp0)
        .filter(|s| s.is_ne())
        .collect();
    signs.windows(2).filter(|pair| pair[0] != pair[1]).count()
}

/// A real root of a x^2 + b x + c, if it is an exact number.
fn quadratic_root(
    [c, b, a]: [&Number; 3],
    is_lower: bool,
    control: &Control,
) -> Result<Option<Number>> {
    let centre = (-b).divide_in_kind(&a.times_int(2));
    let Some((centre, product)) = centre.zip(c.divide_in_kind(a)) else {
        return Ok(None);
    };
    let spread = centre.times(&centre).minus(&product).sqrt_of_sum(control)?;
    let root = centre.plus(&spread.times_int(if is_lower { -1 } else { 1 }));
    Ok((root.kind() == Kind::Exact).then_some(root))
}

impl RealRoot {
    pub fn rational(value: Rational) -> Self {
        let polynomial =
            IntegerPolynomial::new(vec![-value.numer().clone(), value.denom().clone()]);
        Self {
            polynomial: Arc::new(Enclosed::new(SurdPolynomial::rational(polynomial))),
            low: value.clone(),
            high: value,
        }
    }

    /// A number's nominal value.
    pub fn of_number(value: &Number, control: &Control) -> Result<Self> {
        if let Some(rational) = value.to_gmp() {
            return Ok(Self::rational(rational));
        }
        let linear = SurdPolynomial::from_numbers(&[-value, 1.into()].into_iter().collect());
        Ok(Self::all(linear, control)?.swap_remove(0))
    }

    /// The real roots of a square-free polynomial in increasing order, by bisection with
    /// Descartes' rule (Collins and Akritas, 1976).
    pub fn all(polynomial: impl Into<SurdPolynomial>, control: &Control) -> Result<Vec<Self>> {
        Self::all_of_exact(polynomial.into(), control)
    }

    fn all_of_exact(polynomial: SurdPolynomial, control: &Control) -> Result<Vec<Self>> {
        if let Some(rational) = polynomial.single_layer() {
            return Self::all_of_rational(rational, control);
        }
        let polynomial = polynomial.primitive();
        if polynomial.layers().len() < 2 {
            let rational = polynomial.single_layer();
            return rational.map_or(Ok(Vec::new()), |layer| {
                Self::all_of_rational(layer, control)
            });
        }

        let (zeros, rest) = polynomial.without_zero_roots();
        let shared = Arc::new(Enclosed::new(rest));
        let root = |[low, high]: [Rational; 2]| Self {
            polynomial: shared.clone(),
            low,
            high,
        };
        let intervals = shared.isolating_intervals(control)?;
        let mut roots: Vec<Self> = intervals.into_iter().map(root).collect();
        if zeros > 0 {
            // An interval that ends at 0 would seem to hold that root too.
            for root in &mut roots {
                while root.low.is_zero() || root.high.is_zero() {
                    root.bisect();
                }
            }
            roots.push(Self::rational(Rational::new()));
        }
        roots.sort_by(|a, b| a.low.cmp(&b.low));
        Ok(roots)
    }

    fn all_of_rational(polynomial: &IntegerPolynomial, control: &Control) -> Result<Vec<Self>> {
        let (degree, c) = (polynomial.degree(), polynomial.coefficients());
        match degree {
            0 => return Ok(Vec::new()),
            1 => return Ok(vec![Self::rational((-c[0].clone(), c[1].clone()).into())]),
            _ => {}
        }
        let bound = Integer::from(1) << root_bound_bits(polynomial);
        let on_unit_interval = polynomial.along(&-bound.clone(), &(bound.clone() * 2u32));
        let shared = Arc::new(Enclosed::new(polynomial.into()));
        let mut roots = Vec::new();
        let mut pending = vec![(
            on_unit_interval,
            Rational::from(-bound.clone()),
            Rational::from(bound),
        )];
        while let Some((local, low, high)) = pending.pop() {
            control.check()?;
            let count = descartes_bound(&local);
            let ends_are_clear =
                || !local.coefficient(0).is_zero() && !local.at(&1.into()).is_zero();
            if count == 1 && ends_are_clear() {
                roots.push(Self {
                    polynomial: shared.clone(),
                    low,
                    high,
                });
            } else if count > 0 {
                let middle: Rational = low.plus(&high) / 2;
                let [left, right] = halves(&local);
                if right.coefficient(0).is_zero() {
                    roots.push(Self::rational(middle.clone()));
                }
                pending.push((right, middle.clone(), high));
                pending.push((left, low, middle));
            }
        }
        roots.sort_by(|a, b| a.low.cmp(&b.low));
        Ok(roots)
    }

    fn width(&self) -> Rational {
        self.high.minus(&self.low)
    }

    /// Keeps the side of `point` that holds the root.
    fn cut_at(&mut self, point: Rational) {
        if point <= self.low || point >= self.high {
            return;
        }
        match self.polynomial.sign_at(&point) {
            Ordering::Equal => *self = Self::rational(point),
            sign if sign == self.polynomial.sign_at(&self.low) => self.low = point,
            _ => self.high = point,
        }
    }

    pub fn is_below(&self, point: &Rational) -> bool {
        if *point <= self.low || *point >= self.high {
            return *point > self.low;
        }
        self.polynomial.sign_at(point) == self.polynomial.sign_at(&self.high)
    }

    pub fn bisect(&mut self) {
        self.cut_at(self.low.plus(&self.high) / 2);
    }

    /// Shrinks the interval until `is_enough`, by quadratic interval refinement (Abbott, 2006).
    fn refine(&mut self, most_bits: u32, is_enough: impl Fn(&Self) -> bool) {
        let mut bits = 2u32;
        while self.low != self.high && !is_enough(self) {
            let value = |point| self.polynomial.value(point, bits + 32);
            let (at_low, at_high) = (value(&self.low), value(&self.high));
            let secant = (at_low.clone() / (at_low - at_high)) << bits;
            let step = self.width() >> bits;
            let guess = step.clone() * secant.to_integer().unwrap_or_default() + &self.low;
            let before = self.width();
            self.cut_at(guess.minus(&step));
            self.cut_at(guess.plus(&step));
            if self.width() <= step * 2u32 && self.width() < before {
                bits = (2 * bits).min(most_bits);
            } else {
                bits = (bits / 2).max(2);
                self.bisect();
            }
        }
    }

    /// The value, within 2^(2 - bits) of its size.
    pub fn refine_to(&mut self, bits: u32) -> Float {
        self.cut_at(Rational::new());
        self.refine(bits / 2 + 4, |root| {
            root.width() << bits <= *root.low.as_abs()
        });
        Float::with_val(bits, &self.low)
    }

    /// Shrinks the interval to at most a positive width.
    pub fn narrow_to(&mut self, width: &Rational) {
        let excess = (self.width() / width).ceil().numer().significant_bits();
        self.refine(excess / 2 + 4, |root| root.width() <= *width);
    }

    /// The degree of the polynomial that it is known by.
    pub fn degree(&self) -> usize {
        self.polynomial.exact.degree()
    }

    /// A polynomial that has this root. It is irreducible, or has degree 2, if the root's own is small
    /// enough to factor or the root is rational.
    pub fn least_polynomial(&self, control: &Control) -> Result<SurdPolynomial> {
        let polynomial = &self.polynomial.exact;
        if polynomial.degree() == 1
            || polynomial.degree() == 2 && polynomial.single_layer().is_some()
        {
            return Ok(polynomial.clone());
        }
        if polynomial.degree() > limits::IRRATIONAL_FACTORED_DEGREE.max {
            let linear = |value| Self::rational(value).polynomial.exact.clone();
            return Ok(self
                .to_rational()
                .map_or_else(|| polynomial.clone(), linear));
        }
        let has_root =
            |factor: &&SurdPolynomial| factor.sign_at(&self.low) != factor.sign_at(&self.high);
        let factor = self.polynomial.factors(control)?.iter().find(has_root);
        Ok(factor.unwrap_or(polynomial).clone())
    }

    /// A rational root is one of every layer, so its denominator divides a layer's leading coefficient.
    fn to_rational(&self) -> Option<Rational> {
        let polynomial = &self.polynomial.exact;
        let unit = Rational::from(polynomial.layers()[0].part.leading().abs()).recip();
        let mut root = self.clone();
        root.narrow_to(&(unit.clone() / 2));
        let nearest = (root.low.clone() / &unit).round() * unit;
        let is_root =
            root.low <= nearest && nearest <= root.high && polynomial.vanishes_at(&nearest);
        is_root.then_some(nearest)
    }

    /// The value, if its least polynomial has degree 1 or 2, and the formula for that stays among the
    /// exact numbers.
    pub fn to_exact(&self, control: &Control) -> Result<Option<Number>> {
        if self.low == self.high {
            return Ok(Some(Number::from_gmp(&self.low)));
        }
        let least = self.least_polynomial(control)?;
        Ok(match least.to_numbers().coefficients() {
            [b, a] => (-b).divide_in_kind(a),
            [c, b, a] => {
                let is_lower = Some(least.sign_at(&self.low)) == a.sign();
                quadratic_root([c, b, a], is_lower, control)?
            }
            _ => None,
        })
    }

    /// The exact order of two roots. Unless they are equal, their intervals end up disjoint.
    pub fn separate(&mut self, other: &mut Self, control: &Control) -> Result<Ordering> {
        // Distinct roots nearly always part within a few bisections, which cost less than a gcd,
        // and far less than a gcd over a field.
        const BISECTIONS_BEFORE_GCD: usize = 12;
        const BISECTIONS_BEFORE_FIELD_GCD: usize = 48;
        // Keeps a round short enough to be interrupted.
        const MOST_DOUBLINGS: usize = 12;

        let pair = [&self.polynomial.exact, &other.polynomial.exact];
        let patience = if pair
            .iter()
            .all(|polynomial| polynomial.single_layer().is_some())
        {
            BISECTIONS_BEFORE_GCD
        } else if pair.iter().any(|polynomial| polynomial.degree() == 1) {
            0
        } else {
            BISECTIONS_BEFORE_FIELD_GCD
        };
        for round in 0.. {
            if self.high < other.low {
                return Ok(Ordering::Less);
            }
            if other.high < self.low {
                return Ok(Ordering::Greater);
            }
            control.check()?;
            let is_rational = self.low == self.high || other.low == other.high;
            if (is_rational && round == 0 || round == patience)
                && self.shares_root_with(other, control)?
            {
                break;
            }
            if round < patience {
                self.bisect();
                other.bisect();
            } else {
                // They differ, but perhaps only in far digits, so each round gains twice the bits.
                let width = self.width().max(other.width())
                    >> (1u32 << (round - patience).min(MOST_DOUBLINGS));
                self.narrow_to(&width);
                other.narrow_to(&width);
            }
        }
        Ok(Ordering::Equal)
    }

    /// For roots whose intervals meet.
    fn shares_root_with(&self, other: &Self, control: &Control) -> Result<bool> {
        let (low, high) = ((&self.low).max(&other.low), (&self.high).min(&other.high));
        let (polynomial, other_polynomial) = (&self.polynomial.exact, &other.polynomial.exact);
        if low == high {
            return Ok(polynomial.vanishes_at(low) && other_polynomial.vanishes_at(low));
        }
        let common = polynomial.gcd(other_polynomial, control)?;
        Ok(common.sign_at(low) != common.sign_at(high))
    }

    /// Sorts labelled roots, merging the labels of equal ones. Neighbours end up disjoint.
    pub fn sort_merging<L>(
        mut roots: Vec<(Self, Vec<L>)>,
        control: &Control,
    ) -> Result<Vec<(Self, Vec<L>)>> {
        if roots.len() < 2 {
            return Ok(roots);
        }
        let mut right = Self::sort_merging(roots.split_off(roots.len() / 2), control)?;
        let mut left = Self::sort_merging(roots, control)?;
        let mut merged = Vec::with_capacity(left.len() + right.len());
        while let (Some(a), Some(b)) = (left.last_mut(), right.last_mut()) {
            control.check()?;
            match a.0.separate(&mut b.0, control)? {
                Ordering::Greater => merged.extend(left.pop()),
                Ordering::Less => merged.extend(right.pop()),
                Ordering::Equal => {
                    a.1.append(&mut b.1);
                    if b.0.polynomial.exact.degree() < a.0.polynomial.exact.degree() {
                        a.0 = b.0.clone();
                    }
                    right.pop();
                }
            }
        }
        merged.extend(left.into_iter().rev().chain(right.into_iter().rev()));
        merged.reverse();
        for index in 1..merged.len() {
            let (before, after) = merged.split_at_mut(index);
            before[index - 1].0.separate(&mut after[0].0, control)?;
        }
        Ok(merged)
    }

    /// Short rationals that interleave sorted, disjoint roots: one before each, and one after all.
    pub fn separators<'a>(roots: impl IntoIterator<Item = &'a Self>) -> Vec<Rational> {
        let mut points = Vec::new();
        let mut previous: Option<&Rational> = None;
        for root in roots {
            points.push(match previous {
                None => root.low.clone().floor() - 1,
                Some(floor) => {
                    let gap = root.low.minus(floor);
                    let bits = (gap.denom().significant_bits() + 2)
                        .saturating_sub(gap.numer().significant_bits());
                    (floor.plus(&root.low) << bits >> 1u32).round() >> bits
                }
            });
            previous = Some(&root.high);
        }
        points.push(previous.map_or(Rational::new(), |last| last.clone().ceil() + 1));
        points
    }
}
