//! One vertical line of the box: where the ridge meets it, and the lens between the branches.
//!
//! Two close roots lose half their digits if they are found from coefficients rounded to doubles.
//! About the ridge the polynomial is g + c t^2 + ..., and only g is the result of cancellation. With
//! g summed in double-doubles, each root's offset t is well conditioned however small it is.

use crate::algebra::roots::float::{horner, value_and_slope};
use crate::algebra::taylor_shift;
use crate::number::{Double, Fused, vectorized};
use crate::sampling::cover::patch::{PatchTerms, bound};

/// The ridge is followed this many half heights from the centre, so that it may leave the box, as a
/// slanted one does. Convexity must hold that far, so a longer reach needs smaller boxes. The
/// balance is a conventional choice.
pub const REACH: f64 = 4.0;

/// The share of its central value by which the curvature may vary. Any two curvatures are then
/// within a factor of 3, which `BRANCH_MARGIN` relies on.
const MOST_CURVATURE_CHANGE: f64 = 0.5;

/// A branch is at most this many times as far from the ridge as that of the osculating parabola.
/// The distance goes as the curvature to the power -1/2, so this must exceed sqrt(3).
const BRANCH_MARGIN: f64 = 2.0;

/// Newton's method stops after a step this small, relative to what it seeks: what is left is about
/// the square of the step, which is below the rounding of doubles.
const LAST_STEP: f64 = 1e-9;

/// The slope is nearly linear in height, so its zero starts with a digit or so, and four doublings
/// reach `LAST_STEP`. This is twice that.
const MOST_RIDGE_STEPS: usize = 8;

/// A square root that starts wrong by a factor of sqrt(3) takes six steps. This is twice that.
const MOST_BRANCH_STEPS: usize = 12;

/// Whether the second derivative in height stays near its central value, as far as `REACH`.
pub fn is_convex<const N: usize>(terms: &PatchTerms<f64, N>) -> bool {
    let curvature = |_, j: usize| {
        if j < 2 {
            0.0
        } else {
            (j * (j - 1)) as f64 * REACH.powi(j as i32 - 2)
        }
    };
    bound(terms, curvature) < 2.0 * (1.0 + MOST_CURVATURE_CHANGE) * terms[0][2].abs()
}

pub struct Ridge<'a, const N: usize> {
    terms: &'a PatchTerms<Double, N>,
    /// Makes the polynomial convex.
    pub sign: f64,
}

/// The ridge at one u.
pub struct RidgePoint<const N: usize> {
    pub height: f64,
    /// The convex polynomial, in powers of the offset from `height`.
    series: [f64; N],
}

impl<'a, const N: usize> Ridge<'a, N> {
    pub fn new(terms: &'a PatchTerms<Double, N>) -> Self {
        Self {
            terms,
            sign: terms[0][2].high.signum(),
        }
    }

    /// The size of the term in v^2, which sets the scale of the polynomial on the box.
    pub fn scale(&self) -> f64 {
        self.terms[0][2].high.abs()
    }

    pub fn at(&self, u: f64) -> RidgePoint<N> {
        vectorized(
            #[inline(always)]
            || {
                let precise = self.precise_fibre(u);
                let mut series = precise.map(|term| self.sign * term.high);
                let height = lowest_point(&series);

                let mut value = precise[N - 1];
                for coefficient in precise[..N - 1].iter().rev() {
                    value = value.fused(Double::splat(height), *coefficient);
                }

                taylor_shift(
                    N,
                    #[inline(always)]
                    |power| series[power] = series[power + 1].mul_add(height, series[power]),
                );
                series[0] = self.sign * value.high;
                RidgePoint { height, series }
            },
        )
    }

    /// The coefficients in v at a given u.
    #[inline(always)]
    fn precise_fibre(&self, u: f64) -> [Double; N] {
        let mut fibre = [Double::default(); N];
        for (j, value) in fibre.iter_mut().enumerate() {
            *value = self.terms[N - 1 - j][j];
            for row in self.terms[..N - 1 - j].iter().rev() {
                *value = value.fused(Double::splat(u), row[j]);
            }
        }
        fibre
    }

    /// The interval of the box between the branches; its ends coincide if there is none.
    pub fn lens(&self, u: f64) -> [f64; 2] {
        let point = self.at(u);
        let lowest_in_box = point.height.clamp(-1.0, 1.0);
        // With the ridge just outside the box, rounding can put the side below a positive g.
        if point.value() > 0.0 || horner(&point.series, lowest_in_box - point.height) >= 0.0 {
            return [lowest_in_box; 2];
        }

        let distance = (-point.value() / point.series[2]).sqrt();
        if distance == 0.0 {
            return [lowest_in_box; 2];
        }
        [point.branch(-1.0, distance), point.branch(1.0, distance)]
    }
}

impl<const N: usize> RidgePoint<N> {
    /// The convex polynomial's value, g.
    pub fn value(&self) -> f64 {
        self.series[0]
    }

    /// The lens's end toward v = `side`, given the `distance` at which a parabola would have it.
    #[inline(always)]
    fn branch(&self, side: f64, distance: f64) -> f64 {
        let farthest = BRANCH_MARGIN * distance;
        let end = (side - self.height).max(-farthest).min(farthest);
        if horner(&self.series, end) < 0.0 {
            return side;
        }

        // Newton's method cannot leave its side of a convex function.
        let mut offset = side * distance;
        for _ in 0..MOST_BRANCH_STEPS {
            let (value, slope) = value_and_slope(&self.series, offset);
            offset -= value / slope;
            if (value / slope).abs() <= LAST_STEP * distance {
                break;
            }
        }
        (self.height + offset).clamp(-1.0, 1.0)
    }
}

/// Where a convex polynomial is least, by Newton's method on its slope.
#[inline(always)]
fn lowest_point<const N: usize>(series: &[f64; N]) -> f64 {
    let slope: [f64; N] =
        std::array::from_fn(|j| series.get(j + 1).map_or(0.0, |c| c * (j + 1) as f64));

    let mut height = -slope[0] / slope[1];
    for _ in 0..MOST_RIDGE_STEPS {
        let (value, curvature) = value_and_slope(&slope, height);
        height -= value / curvature;
        if (value / curvature).abs() < LAST_STEP {
            break;
        }
    }
    height
}
