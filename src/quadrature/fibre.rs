//! All real roots in y of a curve at one x, each inside a proved interval.
//!
//! The roots are found by Newton's method, whose last step also proves them: if the slope keeps
//! half its size over twice the step, the polynomial changes sign there. The decomposition says how
//! many real roots there are, so that many disjoint intervals hold all of them, in order.

use rug::{Assign, Float};

use super::local::LocalCurve;
use crate::algebra::roots::float::sign_changes;
use crate::algebra::{IntegerPolynomial, RealRoot};
use crate::control::{Control, Result};
use crate::number::Bound;
use crate::number::real::Real;

/// One Newton step from a double's 53 bits can use this many, with room for a poor guess.
const REACHED_FROM_DOUBLES: u32 = 125;
/// Each early Newton step keeps this many bits more than half of the next one's.
const OVERLAP_BITS: u32 = 16;
/// From the node before, Newton's method in doubles takes about four steps.
const STEPS_IN_DOUBLES: usize = 8;
/// Steps allowed from a guess that should need one; more would mean that it was a bad guess.
const STEPS_FROM_A_GOOD_GUESS: u32 = 8;

/// Steps allowed to come near a root from the node before, ahead of those that double the digits.
const STEPS_TO_COME_NEAR: u32 = 12;

pub struct Root {
    pub y: Float,
    /// The true root is no farther from `y`.
    pub error: Bound,
    /// Its y at the node before, which is the next best guess.
    previous: Float,
}

impl Root {
    pub fn ball(&self) -> Real {
        Real::new(self.y.clone(), self.error.to_float(), 0)
    }
}

/// The polynomial in y at one precision. MPFR is much faster when all its operands have the same.
struct Rung {
    /// At the current x, the coefficient of each power of y; and those of the derivative.
    coefficients: Vec<Float>,
    derivative: Vec<Float>,
    y: Float,
    value: Float,
    slope: Float,
}

fn horner_into(sum: &mut Float, coefficients: &[Float], point: &Float) {
    let (leading, rest) = coefficients.split_last().expect("a curve has y in it");
    sum.assign(leading);
    for coefficient in rest.iter().rev() {
        *sum *= point;
        *sum += coefficient;
    }
}

impl Rung {
    fn new(length: usize, bits: u32) -> Self {
        let zero = Float::new(bits);
        Self {
            coefficients: vec![zero.clone(); length],
            derivative: vec![zero.clone(); length - 1],
            y: zero.clone(),
            value: zero.clone(),
            slope: zero,
        }
    }

    fn differentiate(&mut self) {
        for (power, slope) in (1u32..).zip(&mut self.derivative) {
            slope.assign(&self.coefficients[power as usize] * power);
        }
    }

    fn evaluate(&mut self) {
        horner_into(&mut self.value, &self.coefficients, &self.y);
    }

    fn evaluate_slope(&mut self) {
        horner_into(&mut self.slope, &self.derivative, &self.y);
    }

    /// One Newton step from the y of a rung with fewer bits. Those are enough for the slope and the step,
    /// which it leaves as that rung's `slope` and `value`.
    fn step_from(&mut self, lower: &mut Self) {
        self.y.assign(&lower.y);
        self.evaluate();
        lower.evaluate_slope();
        lower.value.assign(&self.value);
        lower.value /= &lower.slope;
        self.y -= &lower.value;
    }
}

/// The curve's polynomial in y at one x, with its real roots.
pub struct Fibre<'a> {
    curve: &'a LocalCurve,
    /// For each of the curve's coefficients, its radius and its share of all rounding in a value.
    coefficient_noise: Vec<Vec<Bound>>,
    /// The first has a double's bits, and each of the others about twice those of the one before.
    ladder: Vec<Rung>,
    /// At the full precision.
    top: Rung,
    /// Polynomials in |y| that bound the error of a value, that of a slope at the full precision, the
    /// terms of the slope, and the second derivative.
    value_noise: Vec<Bound>,
    slope_noise: Vec<Bound>,
    slope_terms: Vec<Bound>,
    curvature: Vec<Bound>,
    pub roots: Vec<Root>,
}

impl<'a> Fibre<'a> {
    pub fn new(curve: &'a LocalCurve, real_roots: usize) -> Self {
        let (bits, length) = (curve.bits(), curve.rows.len());
        // Horner's rule rounds a term twice a degree in x, and at most four times a degree in y for a slope.
        let roundings = 2 * curve.rows[0].len() + 4 * length;
        let share = Bound::count(roundings).shifted(-i64::from(bits));
        let noise = |c: &Real| Bound::above(&c.radius) + Bound::above(&c.mid) * share;
        let root = |_| Root {
            y: Float::new(bits),
            error: Bound::ZERO,
            previous: Float::new(bits),
        };

        let needed = |halvings: u32| (bits >> halvings) + OVERLAP_BITS;
        let most = (1..)
            .find(|&halvings| needed(halvings) <= REACHED_FROM_DOUBLES)
            .unwrap_or(1);
        // MPFR is fastest at a precision one bit short of whole words.
        let precisions = (1..=most)
            .rev()
            .map(|halvings| (needed(halvings) + 1).next_multiple_of(64) - 1);
        Self {
            curve,
            coefficient_noise: curve
                .rows
                .iter()
                .map(|row| row.iter().map(noise).collect())
                .collect(),
            ladder: [63]
                .into_iter()
                .chain(precisions)
                .map(|precision| Rung::new(length, precision.min(bits)))
                .collect(),
            top: Rung::new(length, bits),
            value_noise: Vec::new(),
            slope_noise: Vec::new(),
            slope_terms: Vec::new(),
            curvature: Vec::new(),
            roots: (0..real_roots).map(root).collect(),
        }
    }

    /// Finds the roots at `s`, which is taken as exact. False if the precision cannot prove them.
    pub fn solve(&mut self, s: &Float, control: &Control) -> Result<bool> {
        self.restrict_to(s);
        self.roots
            .iter_mut()
            .for_each(|root| std::mem::swap(&mut root.y, &mut root.previous));
        for follows in [true, false] {
            if self.guess(follows) && self.prove(STEPS_FROM_A_GOOD_GUESS, true) {
                return Ok(true);
            }
        }
        self.roots
            .iter_mut()
            .for_each(|root| root.y.assign(&root.previous));
        if self.prove(STEPS_TO_COME_NEAR + self.curve.bits().ilog2(), false) {
            return Ok(true);
        }
        Ok(self.isolate(control)? && self.prove(STEPS_FROM_A_GOOD_GUESS, false))
    }

    /// Sets the polynomial in y, and the bounds that go with it.
    fn restrict_to(&mut self, s: &Float) {
        for (value, row) in self.top.coefficients.iter_mut().zip(&self.curve.rows) {
            let (leading, rest) = row.split_last().expect("no row is empty");
            value.assign(&leading.mid);
            for coefficient in rest.iter().rev() {
                *value *= s;
                *value += &coefficient.mid;
            }
        }
        for rung in &mut self.ladder {
            let pairs = rung.coefficients.iter_mut().zip(&self.top.coefficients);
            pairs.for_each(|(rounded, full)| rounded.assign(full));
            rung.differentiate();
        }

        let size = Bound::above(s);
        self.value_noise.clear();
        self.value_noise.extend(
            self.coefficient_noise
                .iter()
                .map(|row| size.polynomial(row)),
        );
        for bounds in [
            &mut self.slope_noise,
            &mut self.slope_terms,
            &mut self.curvature,
        ] {
            bounds.clear();
        }
        for (power, &noise) in self.value_noise.iter().enumerate().skip(1) {
            let term = (Bound::above(&self.top.coefficients[power]) + noise) * Bound::count(power);
            self.slope_noise.push(noise * Bound::count(power));
            self.slope_terms.push(term);
            self.curvature
                .extend((power > 1).then(|| term * Bound::count(power - 1)));
        }
    }

    /// Sets the roots to about half the precision, from doubles. Those either `follow` the roots at the node
    /// before, or are found afresh. False if they do not show every root.
    fn guess(&mut self, follows: bool) -> bool {
        let Some((scaled, reach)) = self.in_doubles() else {
            return false;
        };
        let mut found = Vec::with_capacity(scaled.len());
        if follows {
            let follow = |root: &Root| {
                let (mantissa, exponent) = root.previous.to_f64_exp();
                newton_in_doubles(&scaled, mantissa * f64::from(exponent - reach).exp2())
            };
            found.extend(self.roots.iter().map_while(follow));
        } else {
            sign_changes(&scaled, &mut found);
        }
        // Two that have run to one root differ only in their rounding.
        let are_apart = found
            .windows(2)
            .all(|pair| !follows || pair[1] - pair[0] > f64::EPSILON.sqrt());
        if found.len() != self.roots.len() || !are_apart {
            return false;
        }

        // Newton's method doubles the digits, so each early step needs only half the precision of the next.
        for (root, guess) in self.roots.iter_mut().zip(found) {
            self.ladder[0].y.assign(guess);
            self.ladder[0].y <<= reach;
            for upper in 1..self.ladder.len() {
                let (below, above) = self.ladder.split_at_mut(upper);
                above[0].step_from(&mut below[upper - 1]);
            }
            root.y.assign(&self.ladder[self.ladder.len() - 1].y);
        }
        true
    }

    /// The polynomial in y / 2^reach, whose roots are in [-1, 1] by Fujiwara's bound, and that reach.
    fn in_doubles(&self) -> Option<(Vec<f64>, i32)> {
        let values = &self.ladder[0].coefficients;
        let top = values.len() - 1;
        let leading = i64::from(values[top].get_exp()?);
        let bound = |power: usize| {
            let excess = i64::from(values[power].get_exp()?) - leading + 1;
            Some(excess.div_euclid((top - power) as i64) + 2)
        };
        let reach = (0..top).filter_map(bound).max().unwrap_or(0);
        let scaled = |(power, value): (usize, &Float)| {
            let (mantissa, exponent) = value.to_f64_exp();
            let shift = i64::from(exponent) - leading - reach * (top - power) as i64;
            if mantissa == 0.0 {
                0.0
            } else {
                mantissa * (shift as f64).exp2()
            }
        };
        Some((
            values.iter().enumerate().map(scaled).collect(),
            reach as i32,
        ))
    }

    /// For roots too crowded for Newton's method: isolates those of the rounded polynomial exactly.
    fn isolate(&mut self, control: &Control) -> Result<bool> {
        let rounded = self
            .top
            .coefficients
            .iter()
            .map(|value| value.to_rational().unwrap_or_default());
        let rounded = IntegerPolynomial::clearing_denominators(&rounded.collect());
        let mut exact = RealRoot::all(&rounded.square_free(), control)?;
        for (root, exact) in self.roots.iter_mut().zip(&mut exact) {
            root.y.assign(exact.refine_to(self.curve.bits()));
        }
        Ok(exact.len() == self.roots.len())
    }

    /// Newton's method on every root. True if all are proved, and are apart and in order. If the roots come
    /// `from_ladder`, they have only the bits of its last rung, and the first step takes its slope there.
    fn prove(&mut self, most_steps: u32, from_ladder: bool) -> bool {
        let is_proved = (0..self.roots.len())
            .all(|rank| (0..most_steps).any(|step| self.step(rank, from_ladder && step == 0)));
        is_proved
            && self.roots.windows(2).all(|pair| {
                let gap = &mut self.ladder[0].value;
                gap.assign(&pair[1].y - &pair[0].y);
                let errors = (pair[0].error + pair[1].error).shifted(1);
                gap.is_sign_positive() && Bound::below(gap) > errors
            })
    }

    /// One Newton step. True if it proves a root, and leaves an error that is mostly rounding.
    fn step(&mut self, rank: usize, is_on_ladder: bool) -> bool {
        let (root, top) = (&mut self.roots[rank], &mut self.top);
        let last = self.ladder.last_mut().expect("the ladder has rungs");
        let size = Bound::above(&root.y);
        let slope = if is_on_ladder {
            last.y.assign(&root.y);
            top.step_from(last);
            root.y.assign(&top.y);
            &last.slope
        } else {
            top.y.assign(&root.y);
            top.differentiate();
            top.evaluate();
            top.evaluate_slope();
            root.y -= top.value.clone() / &top.slope;
            &top.slope
        };

        // A term of the slope is rounded twice to begin with and twice a degree, and the step twice more.
        let roundings =
            Bound::count(2 * self.slope_terms.len() + 4).shifted(1 - i64::from(slope.prec()));
        let slope_noise =
            size.polynomial(&self.slope_noise) + size.polynomial(&self.slope_terms) * roundings;
        let value_noise = size.polynomial(&self.value_noise);
        let least_slope = Bound::below(slope).minus_below(slope_noise);
        let distance = ((Bound::above(&top.value) + value_noise) / least_slope).shifted(1);
        let slope_change = (size + distance).polynomial(&self.curvature) * distance;
        if !root.y.is_finite() || least_slope.is_zero() || slope_change.shifted(1) > least_slope {
            return false;
        }
        // Taylor's theorem at the old y gives the distance from the new one to the root.
        let remainder = (slope_noise + slope_change) * distance;
        let rounding = (size + distance).shifted(1 - i64::from(top.y.prec()));
        root.error = (value_noise + remainder) / least_slope + rounding;
        remainder <= value_noise.shifted(4)
    }
}

/// `None` unless it settles to the rounding of doubles.
fn newton_in_doubles(coefficients: &[f64], mut y: f64) -> Option<f64> {
    for _ in 0..STEPS_IN_DOUBLES {
        let horner = |(value, slope): (f64, f64), c: &f64| (value * y + c, slope * y + value);
        let (value, slope) = coefficients.iter().rev().fold((0.0, 0.0), horner);
        let step = value / slope;
        y -= step;
        // The error that a step leaves is about its square.
        if step * step < f64::EPSILON * y * y {
            return Some(y);
        }
    }
    None
}
