//! The one rule that chooses among fits, and what a family's search is made of.
//!
//! A larger model always fits at least as well. If the smaller one is right, what the larger gains is
//! noise that its extra parameters absorb. So it must gain more than a `price`, counted in noise
//! variances. Degree, components, lighting and clipping are all chosen so.

use super::camera::Camera;
use super::diagnosis::is_explained;
use super::family::Family;
use super::fit::Fit;
use super::problem::Problem;
use super::residual::Residual;
use crate::control::{Control, Result};

/// Each parameter must gain two variances, which is Mallows's rule for the fit that is likely nearer the truth.
/// This fixed charge is added for safety: with it, noise alone justifies up to 20 more parameters in fewer than
/// 1 of 800 tries.
const TOLL: f64 = 10.0;

/// A separate component is counted as the five parameters of an ellipse.
const COMPONENT_PARAMETERS: usize = 5;

/// No real outline or lens is ideal, so some larger model always fits a photograph better. In a choice of
/// shape its residual counts as this many independent values: a quartic must then leave 30% less
/// of the cost than an ellipse.
const PHOTOGRAPH_FREEDOM: f64 = 65.0;

/// What so many more parameters must gain, in noise variances.
pub fn price(parameters: usize) -> f64 {
    TOLL + 2.0 * parameters as f64
}

/// All that the rule asks of a fit, whatever its family.
#[derive(Clone, Copy)]
pub struct Merit {
    pub parameters: usize,
    pub cost: f64,
    /// The variance of the noise, and the variance in which a choice of shape is priced.
    variances: [f64; 2],
    is_exact: bool,
}

impl Merit {
    /// Whether it is the better of two fits. A near tie goes to the other, so that rounding decides nothing.
    pub fn beats(&self, other: &Self) -> bool {
        let least_gain = match self.parameters.checked_sub(other.parameters) {
            None => return !other.beats(self),
            Some(0) => self.variances[0],
            Some(extra) => price(extra) * self.variances[1],
        };
        !other.is_exact && other.cost - self.cost > least_gain
    }
}

impl<F: Family> Fit<F> {
    /// The variance in which a choice of shape is priced.
    pub fn choice_variance(&self) -> f64 {
        let of_photograph = f64::from(self.camera.fits_levels()) * self.cost / PHOTOGRAPH_FREEDOM;
        self.noise_variance().max(of_photograph)
    }

    pub fn merit(&self, problem: &Problem) -> Merit {
        let components = self.drawing.components(problem).len();
        Merit {
            parameters: self.shape.parameter_count() + COMPONENT_PARAMETERS * components,
            cost: self.cost,
            variances: [self.noise_variance(), self.choice_variance()],
            is_exact: self.is_exact(),
        }
    }

    pub fn beats(&self, other: &Self, problem: &Problem) -> bool {
        self.merit(problem).beats(&other.merit(problem))
    }

    /// Whether it is likely nearer the truth than a larger fit. Noise alone gives each parameter one
    /// variance, and at two the fits are as good as each other. This goes halfway.
    pub fn is_likely_nearer(&self, larger: &Self) -> bool {
        let extra = larger.shape.parameter_count() - self.shape.parameter_count();
        let most_loss = 1.5 * extra as f64 * larger.choice_variance();
        self.is_exact() || self.cost - larger.cost < most_loss
    }

    /// Becomes the rival, if that beats it.
    pub fn yield_to(&mut self, rival: Self, problem: &Problem) {
        if rival.beats(self, problem) {
            *self = rival;
        }
    }

    /// Descends from one more start and returns that fit, which also replaces this one if it beats it. A new
    /// fit that does not explain the samples must also have a tenth of the cost, since a smaller difference may
    /// only show where each descent stalled.
    pub fn challenge(&mut self, start: F, problem: &Problem, control: &Control) -> Result<Self> {
        let rival = Self::new(problem, start, self.camera).refined(problem, control)?;
        if 10.0 * rival.cost < self.cost || is_explained(problem, &rival) {
            self.yield_to(rival.clone(), problem);
        }
        Ok(rival)
    }

    /// Whether the residual is so near noise that a search can stop, at a tolerance of `Residual::is_noise`.
    pub fn is_done(&self, problem: &Problem, tolerance: f64) -> bool {
        if self.camera.fits_levels() {
            return is_explained(problem, self);
        }
        self.is_exact() || Residual::of(&self.residual(problem)).is_noise(tolerance)
    }
}

/// A family that can find its own starts.
pub trait Searchable: Family {
    /// How large a member is asked for, such as a degree. It may leave that to the samples.
    type Size: Copy;

    /// Whether a large grid is searched in bins first.
    const IS_SEARCHED_IN_BINS: bool = true;

    /// The best fit that it finds.
    fn search(
        problem: &Problem,
        camera: Camera,
        size: Self::Size,
        control: &Control,
    ) -> Result<Fit<Self>>;

    /// Whether a fit that explains the samples can be taken for the best one.
    fn has_few_minima(_: Self::Size) -> bool {
        false
    }

    /// Whether the search has itself ruled out smaller members.
    fn is_chosen(_: Self::Size) -> bool {
        true
    }

    /// Smaller members that may do as well as a fit, the smallest first.
    fn simpler(_: &Problem, _: &Fit<Self>) -> Vec<Self> {
        Vec::new()
    }

    /// Nearly the same shape within the surroundings of the problem's origin, with no edge beyond them.
    fn confined(&self, _: &Problem) -> Self {
        self.clone()
    }
}

/// The smallest member of the family that a fit does not beat, if one explains the samples.
pub fn as_good<F: Searchable>(
    problem: &Problem,
    fit: &Fit<F>,
    control: &Control,
) -> Result<Option<Fit<F>>> {
    for start in F::simpler(problem, fit) {
        let simpler = fit.changed(problem, start, fit.camera);
        let simpler = simpler.refined(problem, control)?;
        if simpler.beats(fit, problem) && is_explained(problem, &simpler) {
            return Ok(Some(simpler));
        }
    }
    Ok(None)
}
