//! The ramification of a branch at a singular x: how often x must go round it before y comes back.
//!
//! If that is m times, and no other singularity is inside the circle, then the branch is a bounded,
//! single-valued function of u = (x - start)^(1/m), and so is analytic at u = 0.
//!
//! The branch is followed in doubles through a chain of *tubes*, each a disc of x with a band of y. Rouché's
//! theorem, with the rounding bounded, shows that each tube holds exactly one root for every x in its disc, and
//! that the next tube is round the same root. So an answer is proved, though there may be none.

use std::f64::consts::TAU;

use super::local::LocalCurve;
use crate::algebra::roots::float::{Complex64, horner};
use crate::algebra::taylor_shift;
use crate::number::Bound;

/// Every inequality must hold with this much to spare, which covers the rounding in checking it.
const MARGIN: f64 = 0.9;

/// A tube's disc has at most this radius on the unit circle, which keeps it clear of the centre.
const LONGEST_STEP: f64 = 0.5;

/// Branches that stay close all the way round need ever more steps. Beyond this many, doing without
/// the ramification is cheaper.
const MOST_STEPS: usize = 4000;

/// A tube's share of the distance to the nearest other root. At a quarter, the higher powers of y
/// add up to at most a third of the linear term.
const TUBE_SHARE: f64 = 0.25;

/// The widest tube, in units of the first distance to another root; only a branch that the others
/// leave far behind reaches it.
const WIDEST_TUBE: f64 = 1e3;

/// Newton steps to the next centre, which starts within a tube's radius of the root.
const CORRECTIONS: usize = 6;

/// The number of turns round s = 0 along |s| = 1, for a curve whose branch is at y = 0 when s = 1.
pub fn ramification(curve: &LocalCurve) -> Option<u32> {
    let tracker = Tracker::new(curve)?;
    let home = tracker.tube(Complex64::ONE, Complex64::ZERO)?;
    let (mut tube, mut angle, mut turns) = (home, 0.0, 0);
    for _ in 0..MOST_STEPS {
        angle += MARGIN * tube.length;
        let is_round = angle >= TAU;
        let s = if is_round {
            Complex64::ONE
        } else {
            Complex64::from_polar(1.0, angle)
        };
        let next = tracker.tube(s, tracker.corrected(s, tube.axis_at(s)))?;
        if !tube.holds_root_of(&next) {
            return None;
        }
        tube = next;

        if is_round {
            (angle, turns) = (0.0, turns + 1);
            if home.holds_root_of(&tube) {
                return Some(turns);
            }
        }
    }
    None
}

/// For every x within `length` of `s`, exactly one root is within `radius` of the tangent.
#[derive(Clone, Copy)]
struct Tube {
    s: Complex64,
    y: Complex64,
    slope: Complex64,
    length: f64,
    radius: f64,
    /// At `s` itself the root is within this of `y`.
    error: f64,
}

impl Tube {
    fn axis_at(&self, s: Complex64) -> Complex64 {
        self.y + self.slope * (s - self.s)
    }

    /// For a tube whose centre is within this one's length.
    fn holds_root_of(&self, other: &Self) -> bool {
        let rounding = 16.0 * f64::EPSILON * (self.y.norm() + self.slope.norm());
        (other.y - self.axis_at(other.s)).norm() + other.error + rounding < MARGIN * self.radius
    }
}

struct Tracker {
    /// Entry `[j][i]` multiplies s^i y^j, for i + j up to the total degree.
    terms: Vec<Vec<Complex64>>,
    /// Each one's error, with its share of all the rounding in `expanded`.
    errors: Vec<Vec<f64>>,
}

impl Tracker {
    /// Scales y so that the other roots are about 1 away, and the coefficients to at most 1.
    fn new(curve: &LocalCurve) -> Option<Self> {
        let at_start = |row: &Vec<crate::number::real::Real>| {
            Bound::above_ball(&row[1..].iter().fold(row[0].clone(), |sum, c| sum.add(c))).log2()
        };
        let sizes: Vec<f64> = curve.rows.iter().map(at_start).collect();
        let distances = (2..sizes.len()).map(|j| (sizes[1] - sizes[j]) / (j - 1) as f64);
        let unit = distances.reduce(f64::min).filter(|unit| unit.is_finite())? as i32;

        let entries = || {
            curve
                .rows
                .iter()
                .zip(0..)
                .flat_map(|(row, j)| row.iter().map(move |c| (j, c)))
        };
        let top = entries()
            .filter_map(|(j, c)| Some(c.mid.get_exp()? + j * unit))
            .max()?;
        let degree = curve
            .rows
            .iter()
            .enumerate()
            .map(|(j, row)| j + row.len() - 1)
            .max()?;

        // Three shifts, in each of which a term meets fewer than 2 n complex multiply-adds.
        let rounding = 32.0 * (degree + 1) as f64 * f64::EPSILON;
        let mut terms: Vec<_> = (0..=degree)
            .map(|j| vec![Complex64::ZERO; degree + 1 - j])
            .collect();
        let mut errors: Vec<_> = terms.iter().map(|row| vec![0.0; row.len()]).collect();
        for (j, row) in curve.rows.iter().enumerate() {
            for (i, c) in row.iter().enumerate() {
                let [mid, radius] = [&c.mid, &c.radius]
                    .map(|part| (part.clone() << (j as i32 * unit - top)).to_f64());
                terms[j][i] = mid.into();
                errors[j][i] = 2.0 * radius + rounding * mid.abs() + f64::MIN_POSITIVE.sqrt();
            }
        }
        Some(Self { terms, errors })
    }

    fn corrected(&self, s: Complex64, mut y: Complex64) -> Complex64 {
        let at_s = |row: &Vec<Complex64>| {
            row.iter()
                .rev()
                .fold(Complex64::ZERO, |value, c| value * s + c)
        };
        let fibre: Vec<Complex64> = self.terms.iter().map(at_s).collect();
        for _ in 0..CORRECTIONS {
            let (mut value, mut slope) = (Complex64::ZERO, Complex64::ZERO);
            for c in fibre.iter().rev() {
                (value, slope) = (value * y + c, slope * y + value);
            }
            y -= value / slope;
        }
        y
    }

    /// The tangent's slope at a point, and the magnitudes of the coefficients in the distance from
    /// `s` and the height above that tangent.
    fn expanded(&self, s: Complex64, y: Complex64) -> (Complex64, Vec<Vec<f64>>) {
        let mut terms = self.terms.clone();
        for row in &mut terms {
            taylor_shift(row.len(), |i| row[i] = row[i] + s * row[i + 1]);
        }
        for i in 0..terms.len() {
            taylor_shift(terms.len() - i, |j| {
                terms[j][i] = terms[j][i] + y * terms[j + 1][i]
            });
        }
        let slope = -terms[0][1] / terms[1][0];
        for total in 0..terms.len() {
            taylor_shift(total + 1, |j| {
                terms[j][total - j] = terms[j][total - j] + slope * terms[j + 1][total - j - 1];
            });
        }
        (
            slope,
            terms
                .iter()
                .map(|row| row.iter().map(|c| c.norm_sqr().sqrt()).collect())
                .collect(),
        )
    }

    fn tube(&self, s: Complex64, y: Complex64) -> Option<Tube> {
        let (slope, mut sizes) = self.expanded(s, y);
        let linear = std::mem::take(&mut sizes[1][0]);
        let sum = |terms: &[Vec<f64>], along: f64, up: f64| {
            terms
                .iter()
                .rev()
                .fold(0.0, |value, row| value * up + horner(row, along))
        };
        let others = |length: f64, radius: f64| {
            let height = y.norm() + slope.norm() * length + radius;
            sum(&sizes, length, radius) + sum(&self.errors, s.norm() + length, height)
        };
        let holds_one_root =
            |length: f64, radius: f64| others(length, radius) < MARGIN * linear * radius;

        let distances = (2..sizes.len()).map(|j| (linear / sizes[j][0]).powf(1.0 / (j - 1) as f64));
        let radius = TUBE_SHARE * distances.fold(WIDEST_TUBE, f64::min);
        let error = 4.0 * others(0.0, 0.0) / linear + f64::EPSILON * radius;
        let lengths =
            std::iter::successors(Some(LONGEST_STEP), |length| Some(length * MARGIN * MARGIN));
        let lengths: Vec<f64> = lengths
            .take_while(|length| length * MOST_STEPS as f64 > 1.0)
            .collect();
        // A shorter tube is only easier to prove.
        let length =
            *lengths.get(lengths.partition_point(|&length| !holds_one_root(length, radius)))?;
        (error < radius && holds_one_root(0.0, error) && holds_one_root(length, radius)).then_some(
            Tube {
                s,
                y,
                slope,
                length,
                radius,
                error,
            },
        )
    }
}

#[cfg(test)]
mod tests {
    use rug::Float;

    use super::*;
    use crate::quadrature::local::point;

    /// For a curve through (1, y) whose only singularity within |x| <= 1 is at 0.
    fn turns(curve: &str, y: f64) -> Option<u32> {
        let [start, length, y] = [0.0, 1.0, y].map(|value| point(Float::with_val(200, value)));
        ramification(&LocalCurve::new(&curve.parse().unwrap(), &start, &length).moved_up(&y))
    }

    #[test]
    fn a_power_of_x_comes_back_after_its_denominator() {
        for (a, b, expected) in [
            (1, 2, 2),
            (9, 4, 4),
            (4, 7, 7),
            (4, 6, 3),
            (6, 2, 1),
            (1, 16, 16),
        ] {
            assert_eq!(
                turns(&format!("y^{b} - x^{a}"), 1.0),
                Some(expected),
                "{a}/{b}"
            );
        }
    }

    #[test]
    fn each_branch_at_a_point_has_its_own_ramification_index() {
        let curve = "(y^3 - x)*(y^2 - 400*x)*(y - 300)";
        assert_eq!(
            [1.0, 20.0, 300.0].map(|y| turns(curve, y)),
            [Some(3), Some(2), Some(1)]
        );
    }

    #[test]
    fn branches_that_doubles_cannot_part_get_no_answer() {
        assert_eq!(turns("(y - x^2)^2 - x/4^80", 1.0), None);
    }
}
