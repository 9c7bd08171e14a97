//! The price of wrong signs, and the descent on it.
//!
//! The samples show the *side* s of each point, from -1 inside to 1 outside. |p| - s p is zero where
//! p is on that side, and positive where it is not. The descent minimises
//!
//! ```text
//! chi^2 / 2 + SIGN_PRICE * sum of (|p| - s p) / |grad p|
//! ```
//!
//! for a quadratic form chi^2. With |grad p| held at that of the last answer, and the corner of |p|
//! rounded, this is convex. Each step of Newton's method is one linear solve in the coefficients.

use nalgebra::{DMatrix, DVector};

use crate::control::{Control, Result, ensure};
use crate::recover::basis::{gradients, gram, monomials, with_rows_scaled};
use crate::recover::descent::{Expansion, LeastSquares, descend, factored};
use crate::recover::problem::{Problem, SEARCH_SIDE};

/// Whatever depends on the answer is found in turn with it this often: the rows' noise, |grad p|, and
/// within those the steps of a descent. The second time starts from a good answer.
pub const ROUNDS: usize = 2;

/// What it costs, in halves of chi^2, to have one point half a lattice spacing on the wrong side. Less
/// lets stray branches in; more bends the curve toward the samples' own half level, which blur has
/// moved.
const SIGN_PRICE: f64 = 3.0;

/// The side of a sample d is this many times 1 - 2 d, cut off at -1 and 1. So all beyond a quarter
/// from one half count as sure, and noise there has no say.
const SIDE_GAIN: f64 = 2.0;

/// The corner of |p| is rounded over this many spreads of the kernel, so that its slope follows the
/// side across a straight edge.
const ROUNDING_SPREADS: f64 = 0.8;

/// |grad p| counts as at least this share of its mean along the curve, for the sake of critical points.
const LEAST_SLOPE: f64 = 0.1;

/// Far from the curve |p| is linear, and Newton's method would see no cost in any step. It is given
/// this share of the curvature of the parabola that bounds it.
const FAR_CURVATURE: f64 = 0.01;

/// In the first guess, the weight of the mean of p^2 over the picture beside the rows. It only
/// has to keep p from zero.
const FIRST_STIFFNESS: f64 = 0.01;

/// A quadratic form in the coefficients, written in a basis of its own.
pub struct ChiSquare {
    /// Takes the form's coordinates to coefficients, and back.
    pub basis: DMatrix<f64>,
    pub inverse_basis: DMatrix<f64>,
    pub form: DMatrix<f64>,
}

/// The points at which the side is known.
pub struct Sides {
    sides: DVector<f64>,
    monomials: DMatrix<f64>,
    /// Lattice spacings for each unit of the polynomial's coordinates.
    scale: f64,
    /// The distance over which |p| is rounded, in lattice spacings.
    rounding: f64,
}

impl Sides {
    pub fn new(problem: &Problem, degree: usize) -> Result<Self> {
        let [columns, rows] = problem.counts();
        let factor = columns.max(rows).div_ceil(SEARCH_SIDE);
        let binned = problem.binned(factor.min(columns).min(rows));
        let (points, values): (Vec<_>, Vec<_>) = binned.lattice().unzip();
        let why = "no sample is centred in the plane, so there are no signs to impose";
        ensure!(!points.is_empty(), "{why}");

        let side = |value: f64| (SIDE_GAIN * (1.0 - 2.0 * value)).clamp(-1.0, 1.0);
        Ok(Self {
            sides: DVector::from_vec(values).map(side),
            monomials: monomials(&points, degree),
            scale: binned.scale,
            // A point stands for half a spacing each way, however sharp the kernel.
            rounding: ROUNDING_SPREADS * binned.spread().max(0.5),
        })
    }

    /// |grad p| at each point.
    fn slopes_of(&self, coefficients: &DVector<f64>) -> DVector<f64> {
        let [across, up] = gradients(&self.monomials, coefficients);
        across.zip_map(&up, |x, y| (x * x + y * y).sqrt() / self.scale)
    }

    /// The multiple of p whose mean slope near its curve is 1, so that p is about a distance there.
    fn with_unit_slope(&self, coefficients: DVector<f64>) -> DVector<f64> {
        let values = &self.monomials * &coefficients;
        let slopes = self.slopes_of(&coefficients);
        let nearness = slopes.zip_map(&values, |slope, value| {
            let square = slope * slope;
            (square / (square + value * value + f64::MIN_POSITIVE)).powi(4)
        });
        let mean = nearness.dot(&slopes) / nearness.sum();
        // A constant has no slope to scale by.
        coefficients / if mean.is_normal() { mean } else { 1.0 }
    }

    /// The polynomial nearest to the sides that also all but annihilates some rows of about unit size.
    pub fn first_guess(&self, rows: Option<DMatrix<f64>>) -> Option<DVector<f64>> {
        let weight = FIRST_STIFFNESS / self.sides.len() as f64;
        let of_sides = gram(&self.monomials) * weight;
        let hessian = rows.iter().map(gram).fold(of_sides, |sum, form| sum + form);
        let coefficients = factored(hessian)?.solve(&self.monomials.tr_mul(&self.sides));
        Some(self.with_unit_slope(coefficients))
    }

    /// From `coefficients`, descends on chi^2 / 2 and the price of wrong signs.
    pub fn descend(
        &self,
        chi_square: &ChiSquare,
        coefficients: &mut DVector<f64>,
        control: &Control,
    ) -> Result<()> {
        for _ in 0..ROUNDS {
            let slopes = self.slopes_of(coefficients).map(|s| s.hypot(LEAST_SLOPE));
            let stage = ConvexStage {
                form: &chi_square.form,
                sides: &self.sides,
                monomials: &self.monomials * &chi_square.basis,
                prices: slopes.map(|slope| SIGN_PRICE / slope),
                widths: slopes * self.rounding,
            };
            let start = &chi_square.inverse_basis * &*coefficients;
            let (end, _) = descend(&stage, start, ROUNDS, control)?;
            *coefficients = self.with_unit_slope(&chi_square.basis * end);
        }
        Ok(())
    }
}

/// The convex problem of one reweighting, in the coordinates of its `ChiSquare`.
struct ConvexStage<'a> {
    form: &'a DMatrix<f64>,
    sides: &'a DVector<f64>,
    monomials: DMatrix<f64>,
    /// At each point, the factor on |p| - s p, and the range of p over which |p| is rounded.
    prices: DVector<f64>,
    widths: DVector<f64>,
}

impl LeastSquares for ConvexStage<'_> {
    type Point = DVector<f64>;

    /// Twice the objective, with |p| rounded to width * ln(2 cosh(p / width)).
    fn cost(&self, point: &DVector<f64>) -> f64 {
        let values = &self.monomials * point;
        let penalties = values.zip_zip_map(&self.widths, self.sides, |value, width, side| {
            value.abs() + width * (-2.0 * value.abs() / width).exp().ln_1p() - side * value
        });
        point.dot(&(self.form * point)) + 2.0 * self.prices.dot(&penalties)
    }

    fn expansion(&self, point: &DVector<f64>) -> Expansion {
        let values = &self.monomials * point;
        let signs = values.zip_map(&self.widths, |value, width| (value / width).tanh());
        let forces = (self.sides - &signs).component_mul(&self.prices);
        let curvatures = values.zip_zip_map(&self.widths, &signs, |value, width, sign| {
            (1.0 - sign * sign) / width + FAR_CURVATURE / (value.abs() + width)
        });
        let roots = curvatures.component_mul(&self.prices).map(f64::sqrt);
        let hessian = self.form + gram(&with_rows_scaled(self.monomials.clone(), &roots));
        Expansion {
            gradient: self.monomials.tr_mul(&forces) - self.form * point,
            root: None,
            metric: &hessian * FAR_CURVATURE,
            hessian,
            negligible: f64::EPSILON * self.cost(point),
        }
    }

    fn moved(&self, point: &DVector<f64>, step: &DVector<f64>) -> Option<DVector<f64>> {
        Some(point + step)
    }
}
