//! A line or a rational Bézier curve in doubles. Its weights are positive, so it lies in the convex hull of its points.

use crate::algebra::Univariate;
use crate::algebra::roots::float::{bracketed_root, sign_changes};
use crate::number::{Ring, binomials};

/// A cubic has so many control points.
const MOST_POINTS: usize = 4;

/// Weights within this factor of each other put the poles so far off that a Gauss rule does not feel them.
const EVEN_WEIGHTS: f64 = 1.1;

/// A turn this near an end, in the parameter, overshoots by about its square, which is rounding.
const NEGLIGIBLE_TURN: f64 = 1e-8;

#[derive(Debug, Clone, Copy)]
pub struct Stroke {
    points: [[f64; 2]; MOST_POINTS],
    weights: [f64; MOST_POINTS],
    degree: usize,
}

impl Stroke {
    /// From two to four control points, each with its weight.
    pub fn new(controls: &[([f64; 2], f64)]) -> Self {
        let control = |at: usize| controls[at.min(controls.len() - 1)];
        Self {
            points: std::array::from_fn(|at| control(at).0),
            weights: std::array::from_fn(|at| control(at).1),
            degree: controls.len() - 1,
        }
    }

    pub fn line(from: [f64; 2], to: [f64; 2]) -> Self {
        Self::new(&[(from, 1.0), (to, 1.0)])
    }

    pub fn is_line(&self) -> bool {
        self.degree == 1
    }

    pub fn points(&self) -> &[[f64; 2]] {
        &self.points[..=self.degree]
    }

    pub fn ends(&self) -> [[f64; 2]; 2] {
        [self.points[0], self.points[self.degree]]
    }

    pub fn reversed(mut self) -> Self {
        self.points[..=self.degree].reverse();
        self.weights[..=self.degree].reverse();
        self
    }

    pub fn over(mut self, unit: f64) -> Self {
        self.points = self
            .points
            .map(|point| point.map(|coordinate| coordinate / unit));
        self
    }

    /// One level of de Casteljau's algorithm: each point moves toward the next, and the last is dropped.
    fn lowered(mut self, t: f64) -> Self {
        for at in 0..self.degree {
            let weight = self.weights[at] + t * (self.weights[at + 1] - self.weights[at]);
            let share = t * self.weights[at + 1] / weight;
            let (point, next) = (self.points[at], self.points[at + 1]);
            self.points[at] = [0, 1].map(|axis| point[axis] + share * (next[axis] - point[axis]));
            self.weights[at] = weight;
        }
        self.degree -= 1;
        self
    }

    /// The parts before and after a parameter. They share their end to the last bit.
    pub fn split(&self, t: f64) -> [Self; 2] {
        let (mut before, mut after, mut level) = (*self, *self, *self);
        for at in 1..=self.degree {
            level = level.lowered(t);
            let last = level.degree;
            (before.points[at], before.weights[at]) = (level.points[0], level.weights[0]);
            (after.points[last], after.weights[last]) = (level.points[last], level.weights[last]);
        }
        [before, after]
    }

    /// The point at a parameter in [0, 1], and its velocity.
    pub fn at(&self, t: f64) -> [[f64; 2]; 2] {
        // From its own start, so that a short stroke far out keeps the digits of its velocity.
        let (start, mut chord) = (self.points[0], *self);
        chord.points = self
            .points
            .map(|point| [point[0] - start[0], point[1] - start[1]]);
        while chord.degree > 1 {
            chord = chord.lowered(t);
        }
        let ([from, to], point) = (chord.ends(), chord.lowered(t));
        let rate =
            self.degree as f64 * chord.weights[0] * chord.weights[1] / point.weights[0].powi(2);
        [
            [0, 1].map(|axis| start[axis] + point.points[0][axis]),
            [0, 1].map(|axis| rate * (to[axis] - from[axis])),
        ]
    }

    /// The parameter at which a monotone stroke reaches a coordinate. If rounding puts that outside the range,
    /// the nearer end of it.
    pub fn reaching(&self, axis: usize, coordinate: f64, range: [f64; 2]) -> f64 {
        let excess = |t: f64| {
            let [point, velocity] = self.at(t);
            (point[axis] - coordinate, velocity[axis])
        };
        let ends = range.map(|t| excess(t).0);
        if ends[0].min(ends[1]) < 0.0 && ends[0].max(ends[1]) > 0.0 {
            bracketed_root(excess, range, ends)
        } else {
            range[usize::from(ends[1].abs() < ends[0].abs())]
        }
    }

    /// Appends its parts in order. Each is monotone in x and in y, and has even weights.
    pub fn append_simple_parts(&self, parts: &mut Vec<Self>) {
        let weights = &self.weights[..=self.degree];
        let is_even = |weight: &f64| weights.iter().all(|other| *weight <= EVEN_WEIGHTS * other);
        if !weights.iter().all(is_even) {
            for half in self.split(0.5) {
                half.append_simple_parts(parts);
            }
            return;
        }
        let (mut rest, mut done) = (*self, 0.0);
        for turn in self.turns() {
            if turn > done + NEGLIGIBLE_TURN && turn < 1.0 - NEGLIGIBLE_TURN {
                let [before, after] = rest.split((turn - done) / (1.0 - done));
                parts.push(before);
                (rest, done) = (after, turn);
            }
        }
        parts.push(rest);
    }

    /// The parameters in [-1, 1] at which x or y turns back, in order.
    fn turns(&self) -> Vec<f64> {
        let weight = self.polynomial(|at| self.weights[at]);
        let mut turns = Vec::new();
        for axis in 0..2 {
            let offset = |at: usize| self.points[at][axis] - self.points[0][axis];
            let weighted = self.polynomial(|at| offset(at) * self.weights[at]);
            let slope =
                (weighted.derivative().times(&weight)).minus(&weighted.times(&weight.derivative()));
            sign_changes(slope.coefficients(), &mut turns);
        }
        turns.sort_by(f64::total_cmp);
        turns
    }

    /// The polynomial in t with these Bernstein coefficients. That of t^k is a binomial times their kth difference.
    fn polynomial(&self, control: impl Fn(usize) -> f64) -> Univariate<f64> {
        let mut differences: Vec<f64> = (0..=self.degree).map(control).collect();
        let mut coefficients = Vec::new();
        for binomial in &binomials::<f64>(self.degree)[self.degree] {
            coefficients.push(binomial * differences[0]);
            differences = differences
                .windows(2)
                .map(|pair| pair[1] - pair[0])
                .collect();
        }
        Univariate::new(coefficients)
    }
}
