//! The damped least-squares solver. It knows nothing of shapes.
//!
//! The method is Levenberg and Marquardt's. For the residual r and its Jacobian J, a step s minimises
//!
//! ```text
//! |r - J s|^2 + damping * s' metric s
//! ```
//!
//! Convergence is judged by the undamped step, as in MINPACK, since a damped one may promise little
//! merely because it is short.
//!
//! A shape's cost rises steeply, in a *wall*, where a new piece of edge is about to appear, and J cannot see
//! them. A descent that keeps every step which gains at all bounces between them, and its end then turns on the
//! last bit of the samples. So a step must gain most of what it promised, and the damping takes only powers of
//! one ratio. A step that hits a wall gets one more from there, where J does see it, before it is judged: the
//! watchdog of Chamberlain, Powell, Lemaréchal and Pedersen (1982).

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

use crate::algebra::matrix::float::least_squares;
use crate::control::{Control, Result};

/// Added to the diagonal of J'J, as a share of it. It holds the directions that change nothing, such as
/// the scale of a polynomial, in which the quick sampler's error squared is all that there is.
const RIDGE: f64 = 1e-11;

/// The damping rises by this ratio after a step is refused, and falls by it after a good one.
const DAMPING_RATIO: f64 = 4.0;

/// The shares of its predicted gain that a step must gain to be given a second step, to be kept, and to be
/// good. The workload `steadiness` measures them: keeping any gain makes more fits turn on rounding.
const SHARES_OF_PROMISE: [f64; 3] = [-30.0, 0.5, 0.7];

/// The damping of a step that counts as undamped. It still bounds a step that the cost cannot see.
const LEAST_DAMPING: f64 = 1e-4;

/// A sum of squares to minimise.
pub trait LeastSquares {
    /// The unknowns, with whatever is worth keeping of their evaluation.
    type Point;

    fn cost(&self, point: &Self::Point) -> f64;

    fn expansion(&self, point: &Self::Point) -> Expansion;

    /// `None` if the step leaves the allowed values.
    fn moved(&self, point: &Self::Point, step: &DVector<f64>) -> Option<Self::Point>;
}

/// The cost near a point: a step s lowers it by about 2 s' gradient - s' hessian s.
pub struct Expansion {
    /// J'J
    pub hessian: DMatrix<f64>,
    /// J'r
    pub gradient: DVector<f64>,
    /// The R factor of [J r], where the data determine directions that J'J has lost to rounding.
    pub root: Option<DMatrix<f64>>,
    /// What a step is charged at first, in the units of the cost.
    pub metric: DMatrix<f64>,
    /// A gain that is not worth a step.
    pub negligible: f64,
}

/// Why a descent ended.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Stop {
    /// Even the undamped step promises a negligible gain.
    Converged,
    /// No step that promised more kept its promise. The cost has a corner here, or is lost in rounding.
    Blocked,
    /// A run of steps did not take the cost down to a tenth.
    Slow,
}

/// The point reached, which costs no more than the start, and why it is the last. The descent goes on for as
/// long as each run of `patience` steps takes the cost down to a tenth, as it does on clean samples.
pub fn descend<Cost: LeastSquares>(
    problem: &Cost,
    mut point: Cost::Point,
    patience: usize,
    control: &Control,
) -> Result<(Cost::Point, Stop)> {
    let [hopeless, kept, good] = SHARES_OF_PROMISE;
    let (mut damping, mut earlier_cost) = (1.0, problem.cost(&point));
    for count in 1.. {
        let (cost, local) = (problem.cost(&point), problem.expansion(&point));
        let is_negligible = |promise: f64| promise.is_nan() || promise <= local.negligible;
        let undamped = local.step(LEAST_DAMPING.min(damping));
        if undamped.is_some_and(|(_, promise)| is_negligible(promise)) {
            return Ok((point, Stop::Converged));
        }
        point = loop {
            control.check()?;
            let (step, promise) = local.step(damping).unzip();
            let gains = |trial: &_, share: f64| {
                promise.is_some_and(|promise| cost - problem.cost(trial) > share * promise)
            };
            let mut trial = step.and_then(|step| problem.moved(&point, &step));
            if trial.as_ref().is_some_and(|trial| gains(trial, good)) {
                damping /= DAMPING_RATIO;
            } else if let Some(short) = trial.take_if(|trial| !gains(trial, kept))
                && gains(&short, hopeless)
                && let Some((step, _)) = problem.expansion(&short).step(damping)
            {
                trial = problem.moved(&short, &step);
            }
            if let Some(trial) = trial.filter(|trial| gains(trial, kept)) {
                break trial;
            }
            if damping.is_infinite() || promise.is_some_and(is_negligible) {
                return Ok((point, Stop::Blocked));
            }
            damping = damping.max(LEAST_DAMPING) * DAMPING_RATIO;
        };
        if count % patience == 0 {
            if problem.cost(&point) >= 0.1 * earlier_cost {
                break;
            }
            earlier_cost = problem.cost(&point);
        }
    }
    Ok((point, Stop::Slow))
}

impl Expansion {
    /// The damped step and the gain that it promises, unless rounding defeats the solve.
    fn step(&self, damping: f64) -> Option<(DVector<f64>, f64)> {
        let resistance = &self.metric * damping;
        let Some(root) = &self.root else {
            let step = factored(resistance + &self.hessian)?.solve(&self.gradient);
            let promise = step.dot(&(&self.gradient * 2.0 - &self.hessian * &step));
            return Some((step, promise));
        };
        // With root = [R z] and resistance = L L', it solves R s = z and L' s = 0 together.
        let size = resistance.nrows();
        let mut stacked = root.rows(0, size).resize_vertically(2 * size, 0.0);
        let upper = factored(resistance)?.l().transpose();
        stacked.view_mut((size, 0), (size, size)).copy_from(&upper);
        let [matrix, target] = [0..size, size..size + 1].map(|at| stacked.columns_range(at).into());
        let step = least_squares(&matrix, &target, f64::EPSILON).ok()?;
        let change = matrix.rows(0, size) * &step;
        let promise = change.dot(&(target.rows(0, size) * 2.0 - &change));
        Some((step.column(0).into(), promise))
    }
}

/// Cholesky's factorisation of a matrix such as J'J, which may be singular.
pub fn factored(mut matrix: DMatrix<f64>) -> Option<Cholesky<f64, Dyn>> {
    // The floor is for a column of zeros. Its square does not underflow.
    for at in 0..matrix.nrows() {
        matrix[(at, at)] += RIDGE * matrix[(at, at)] + f64::MIN_POSITIVE.sqrt();
    }
    matrix.cholesky()
}
