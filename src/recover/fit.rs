//! A shape and a camera with their cost, and the descent to the nearest minimum of that.
//!
//! The cost is the sum of the squared residuals, so under white normal noise its least is at the most
//! likely shape. This is the measurement consistency of the paper's Section IV-C.

use std::borrow::Cow;
use std::marker::PhantomData;
use std::rc::Rc;

use nalgebra::DVector;

use super::camera::Camera;
use super::descent::{Expansion, LeastSquares, Stop, descend};
use super::family::{Drawing, Family, middle_of};
use super::linearization::Linearization;
use super::problem::{Blur, Problem, sampler_error};
use super::residual::ENOUGH_SAMPLES;
use crate::algebra::Grid;
use crate::algebra::matrix::float::triangular_factor;
use crate::control::{Control, Result};
use crate::sampling::cover::Accuracy;

/// A residual with a smaller RMS needs the sampler's full accuracy. The quick sampler's error is a twentieth
/// of this.
pub const FINE_RESIDUAL: f64 = 2e-5;

/// A gain of this many noise variances is not worth a step. Moving the unknowns by one standard
/// error changes the cost by one variance, so a descent stops within 0.14 of one.
const NEGLIGIBLE_GAIN: f64 = 0.02;

/// A descent stops if this many steps do not take the cost down to a tenth. Most converge in a few steps; the
/// rest creep along a wall for little gain.
const PATIENCE: usize = 25;

/// The error that the full sampler leaves in a sample: some hundreds of roundings.
pub const ROUNDING: f64 = 1e-13;

#[derive(Clone)]
pub struct Fit<F> {
    pub shape: F,
    pub camera: Camera,
    pub drawing: Rc<Drawing>,
    pub accuracy: Accuracy,
    pub cost: f64,
    /// How many samples have a part in the cost.
    pub measured: usize,
    /// The shape that its descents began from. `stop` is why the last of them ended.
    pub start: F,
    pub stop: Option<Stop>,
}

impl<F: Family> Fit<F> {
    pub fn new(problem: &Problem, shape: F, camera: Camera) -> Self {
        let (accuracy, start) = (Accuracy::Search, shape.clone());
        let drawing = shape.render(problem, camera.blur, accuracy).into();
        Self {
            shape,
            camera,
            drawing,
            accuracy,
            cost: 0.0,
            measured: 0,
            start,
            stop: None,
        }
        .accurate(problem)
    }

    /// With another shape and camera, and the same history.
    pub fn changed(&self, problem: &Problem, shape: F, camera: Camera) -> Self {
        let mut next = self.clone();
        next.drawing = shape.render(problem, camera.blur, self.accuracy).into();
        (next.shape, next.camera) = (shape, camera);
        next.accurate(problem)
    }

    /// With its cost, and drawn again if that calls for the sampler's full accuracy.
    fn accurate(mut self, problem: &Problem) -> Self {
        self = self.against(problem);
        if self.accuracy == Accuracy::Full || self.rms() >= FINE_RESIDUAL {
            return self;
        }
        self.accuracy = Accuracy::Full;
        self.drawing = Rc::new(self.shape.render(problem, self.camera.blur, self.accuracy));
        self.against(problem)
    }

    /// With its cost worked out anew, after a change to the values, the lighting or the range.
    pub fn against(mut self, problem: &Problem) -> Self {
        (self.cost, self.measured) = self.camera.cost(problem, &self.drawing.coverage);
        self
    }

    /// The same fit, for the same samples in bins of another size.
    pub fn rebinned(&self, from: &Problem, to: &Problem) -> Self {
        self.changed(to, self.shape.clone(), self.camera.rebinned(from, to))
    }

    /// The nearest minimum of the cost.
    pub fn refined(self, problem: &Problem, control: &Control) -> Result<Self> {
        self.refined_toward(f64::INFINITY, problem, control)
    }

    /// The same, but it gives up once a step promises less than half the way down to a cost that it must reach.
    pub fn refined_toward(self, goal: f64, problem: &Problem, control: &Control) -> Result<Self> {
        let thinned = self.thinned(problem);
        let is_thinned = matches!(thinned, Cow::Owned(_));
        let start = self.against(&thinned);
        let cost = SampleCost {
            problem: &thinned,
            goal,
            family: PhantomData,
        };
        let (mut end, stop) = descend(&cost, start, PATIENCE, control)?;
        end.stop = Some(stop);
        Ok(if is_thinned {
            end.against(problem)
        } else {
            end
        })
    }

    /// Every sample of a photograph bears on its lighting. Of a large one's, those that see the edge are
    /// kept, and enough others, evenly spread.
    pub fn thinned<'p, 'a>(&self, problem: &'p Problem<'a>) -> Cow<'p, Problem<'a>> {
        let coverage = &self.drawing.coverage;
        let stride = (coverage.entries().len() / ENOUGH_SAMPLES).isqrt();
        if stride < 2 || !self.camera.fits_levels() {
            return Cow::Borrowed(problem);
        }
        let is_flat = |at: usize| coverage[at].min(1.0 - coverage[at]) < FINE_RESIDUAL;
        let is_kept = |index: usize| index.is_multiple_of(stride);
        let columns = coverage.columns();
        let is_dropped = |at| is_flat(at) && !(is_kept(at / columns) && is_kept(at % columns));
        Cow::Owned(problem.without(is_dropped))
    }

    /// The samples less the model, and NaN where they say nothing.
    pub fn residual(&self, problem: &Problem) -> Grid<f64> {
        self.camera.residual(problem, &self.drawing.coverage)
    }

    /// The residual as a problem of its own, with the contrast as 1 and the blur known.
    pub fn plain_residual<'a>(&self, problem: &Problem<'a>) -> Problem<'a> {
        let (mut residual, xs) = (self.residual(problem), problem.positions(0));
        for (row, y) in problem.positions(1).into_iter().enumerate() {
            let (light, misfits) = (self.camera.lighting.along(y), residual.row_mut(row));
            misfits
                .iter_mut()
                .zip(&xs)
                .for_each(|(misfit, &x)| *misfit /= light(x)[1]);
        }
        let mut plain = problem.with_values(residual);
        plain.blur = self.camera.blur.map_or(problem.blur, Blur::Gaussian);
        plain
    }

    pub fn linearized(&self, problem: &Problem) -> Linearization {
        let speeds = self.shape.speeds(problem, &self.drawing.nodes);
        Linearization::of(problem, &self.camera, &self.drawing, speeds, &[])
    }

    pub fn rms(&self) -> f64 {
        (self.cost / self.measured as f64).sqrt()
    }

    /// The residual's mean square, allowing for the noise that the unknowns have absorbed.
    pub fn noise_variance(&self) -> f64 {
        let unknowns = self.shape.parameter_count() + self.camera.parameter_count();
        self.cost / self.measured.saturating_sub(unknowns).max(1) as f64
    }

    /// Whether the residual is no more than the sampler's own error.
    pub fn is_exact(&self) -> bool {
        self.rms() < ROUNDING
    }

    /// The background and the contrast at the middle of the edge.
    pub fn light(&self) -> [f64; 2] {
        self.camera.lighting.at(middle_of(&self.drawing.nodes))
    }

    pub fn contrast(&self) -> f64 {
        self.light()[1].abs()
    }

    /// The energy of the samples above the background, over that of the residual, in dB.
    pub fn sample_snr(&self, problem: &Problem) -> f64 {
        let mut ground = Camera::plain(problem);
        ground.lighting = self.camera.lighting;
        ground.lighting.coefficients[1..].fill(Default::default());
        let (signal, _) = ground.cost(problem, &self.drawing.coverage);
        10.0 * (signal.max(f64::MIN_POSITIVE) / self.cost).log10()
    }
}

/// The cost of a fit to a problem's samples.
struct SampleCost<'a, F> {
    problem: &'a Problem<'a>,
    goal: f64,
    family: PhantomData<F>,
}

impl<F: Family> LeastSquares for SampleCost<'_, F> {
    type Point = Fit<F>;

    fn cost(&self, fit: &Fit<F>) -> f64 {
        fit.cost
    }

    fn expansion(&self, fit: &Fit<F>) -> Expansion {
        let (problem, local) = (self.problem, fit.linearized(self.problem));
        let (size, of_shape) = (local.unknowns(), fit.shape.parameter_count());
        let (mut hessian, mut gradient) = local.normal_equations();

        // A blur that presses on an end of its range is held there.
        let [least, most] = Camera::blur_range(problem);
        let presses = |blur| blur == [most, least][usize::from(gradient[of_shape] < 0.0)];
        let is_held = fit.camera.blur.is_some_and(presses);
        if is_held {
            hessian.row_mut(of_shape).fill(0.0);
            hessian.column_mut(of_shape).fill(0.0);
            gradient[of_shape] = 0.0;
        }

        // A step of length 1 is charged the whole cost. So the damping has no units, and on clean
        // samples it vanishes with the cost, which keeps the convergence quadratic.
        let floor = fit.measured as f64 * sampler_error(fit.accuracy).powi(2);
        let of_steps = fit.shape.step_metric(problem, &fit.drawing.nodes);
        let mut metric = of_steps.resize(size, size, 0.0);
        (of_shape..size).for_each(|at| metric[(at, at)] = 1.0);
        let rows = local.jacobian.transposed();
        let needs_root =
            fit.accuracy == Accuracy::Full && !is_held && rows.ncols() < ENOUGH_SAMPLES;
        Expansion {
            hessian,
            gradient,
            root: needs_root.then(|| triangular_factor(rows.rows(0, size + 1).transpose())),
            metric: metric * (fit.cost + floor),
            negligible: (NEGLIGIBLE_GAIN * fit.noise_variance() + floor)
                .max(0.5 * (fit.cost - self.goal)),
        }
    }

    fn moved(&self, fit: &Fit<F>, step: &DVector<f64>) -> Option<Fit<F>> {
        let (of_shape, of_camera) = step.as_slice().split_at(fit.shape.parameter_count());
        let camera = fit.camera.moved(self.problem, of_camera);
        let next = fit.changed(self.problem, fit.shape.moved(of_shape)?, camera);
        // With its contrast reversed, a shape would stand for its own complement.
        (!camera.fits_levels() || next.light()[1] * fit.light()[1] > 0.0).then_some(next)
    }
}
