//! The default method, for any family: from the samples to a fit with its error bars.

use super::camera::Camera;
use super::camera::first_look::guessed_camera;
use super::coarse_to_fine::{self, Binned};
use super::diagnosis::{Answer, is_explained};
use super::errors::Uncertainty;
use super::fit::Fit;
use super::picture::error_bar;
use super::picture::flaws::mended;
use super::picture::glints::glints;
use super::problem::{Blur, Problem, SEARCH_SIDE};
use super::search::{Searchable, as_good, price};
use crate::control::{Control, Result};
use crate::sampling::Samples;
use crate::sampling::retouch::outliers;

/// The samples, and what can be guessed of them before any shape is known.
pub struct Observation<'a> {
    /// Without the lone samples that are plainly bad.
    pub problem: Problem<'a>,
    pub camera: Camera,
    /// A picture with those samples too. Other samples are taken to have white noise and no flaws.
    picture: Option<Problem<'a>>,
}

type Ending<'a, F> = Result<Answer<'a, F>>;

impl<'a> Observation<'a> {
    /// For the paper's stages: the origin is the middle of the grid, and the levels are as given.
    pub fn as_given(samples: &'a Samples) -> Result<Self> {
        let problem = Problem::centred(samples)?;
        Ok(Self {
            camera: Camera::plain(&problem),
            problem,
            picture: None,
        })
    }

    pub fn of(samples: &'a Samples) -> Result<Self> {
        let mut seen = Self::as_given(samples)?;
        let fits_levels = samples.levels().is_some_and(|levels| levels.are_estimates);
        let problem = &mut seen.problem;
        if let Some(gaps) = samples.gaps() {
            *problem = problem.without(|at| gaps[at]);
        }
        let is_measured = samples.gaps().is_some() || samples.psf.is_some();
        if fits_levels || matches!(problem.blur, Blur::Unknown) || is_measured {
            seen.picture = Some(problem.clone());
            for (at, _) in outliers(&problem.filled().values) {
                problem.values.to_mut()[at] = f64::NAN;
            }
        }
        let guess = [Camera::plain, guessed_camera][usize::from(fits_levels)];
        seen.camera = guess(problem);
        let toward_bright = samples.brightness() * seen.camera.lighting.at([0.0; 2])[1].signum();
        let above_ground = || {
            seen.camera
                .undone(problem)
                .values
                .map(|value| toward_bright * value)
        };
        if fits_levels && let Some(is_glint) = glints(&above_ground()) {
            *problem = problem.without(|at| is_glint[at]);
            seen.picture = seen.picture.map(|raw| raw.without(|at| is_glint[at]));
            seen.camera = guess(problem);
        }
        if problem.scale > 0.5 * SEARCH_SIDE as f64
            && let Some(zoom) = seen.camera.undone(problem).zoom()
        {
            problem.zoom_in(zoom);
            seen.picture.iter_mut().for_each(|raw| raw.zoom_in(zoom));
            seen.camera = guess(problem);
        }
        Ok(seen)
    }

    pub fn is_picture(&self) -> bool {
        self.picture.is_some()
    }

    /// The best shape of a size, or of the size that the samples support.
    pub fn searched<F: Searchable>(&self, size: F::Size, control: &Control) -> Ending<'a, F> {
        let found = coarse_to_fine::best(&self.problem, self.camera, size, control)?;
        let mut estimate = self.finished(found, Some(size), control)?;
        if estimate.problem.bin > 1.0 {
            estimate.fit = estimate.fit.rebinned(&estimate.problem, &self.problem);
            estimate.problem = self.problem.clone();
        }
        Ok(estimate)
    }

    /// The nearest minimum to one start, with no search.
    pub fn refined<F: Searchable>(&self, start: Fit<F>, control: &Control) -> Ending<'a, F> {
        let end = start.refined(&self.problem, control)?;
        self.finished((self.problem.clone(), end), None, control)
    }

    /// `searched` is the size of the search that the fit came from, unless it came from the caller's start.
    fn finished<F: Searchable>(
        &self,
        (problem, fit): Binned<'a, F>,
        searched: Option<F::Size>,
        control: &Control,
    ) -> Ending<'a, F> {
        // A size that was chosen has no smaller rival, and only a search may end at one.
        let mut simpler = None;
        let mut lowered = |problem: &Problem, fit: &Fit<F>| {
            let lower = match searched.is_some_and(F::is_chosen) {
                true => None,
                false => as_good(problem, fit, control)?,
            };
            simpler = lower.as_ref().map(|lower| lower.shape.clone());
            Ok(lower.filter(|lower| searched.is_some() && lower.is_likely_nearer(fit)))
        };
        let Some(raw) = &self.picture else {
            let fit = lowered(&problem, &fit)?.unwrap_or(fit);
            let uncertainty = Uncertainty::under_white_noise(&problem, &fit);
            return Ok(Answer {
                problem,
                fit,
                uncertainty,
                simpler,
            });
        };
        let raw = if problem.bin > 1.0 {
            &problem.clone()
        } else {
            raw
        };
        let first_cost = fit.cost;
        let mut best = mended(raw, (problem, fit), control)?;

        // Flaws that matter may have led the search astray.
        if let Some(size) = searched
            && first_cost - best.fit.cost > price(0) * best.fit.choice_variance()
            && (!F::has_few_minima(size) || !is_explained(&best.problem, &best.fit))
        {
            let (bins, again) =
                coarse_to_fine::best(&best.problem, best.fit.camera, size, control)?;
            let again = again.rebinned(&bins, &best.problem);
            if again.beats(&best.fit, &best.problem) {
                best = mended(raw, (best.problem, again), control)?;
            }
        }
        if let Some(lower) = lowered(&best.problem, &best.fit)? {
            best = mended(raw, (best.problem, lower), control)?;
        }
        Ok(Answer {
            uncertainty: error_bar::of(&best),
            problem: best.problem,
            fit: best.fit,
            simpler,
        })
    }
}
