//! How far a fit can be trusted: its status, and the noise level.
//!
//! Both come from the samples and the fit alone, and neither changes the fit. With known levels the noise
//! is taken to be white, and the test of a fit is statistical. A photograph has texture and uneven light,
//! so no shape fits it that well, and the test is of a good outline.

use std::fmt;

use super::camera::Camera;
use super::descent::Stop;
use super::errors::{Cause, SURE_DEVIATIONS, Uncertainty};
use super::family::Family;
use super::family::polynomial::Implicit;
use super::fit::Fit;
use super::problem::Problem;
use super::residual::{Residual, robust_deviation, white_deviation};
use crate::algebra::Grid;
use crate::control::Control;
use crate::sampling::Samples;
use crate::sampling::cover::Accuracy;

/// No measurement is this good, so a smaller residual is the rounding of a file or of a sampler.
pub const NEGLIGIBLE_RESIDUAL: f64 = 1e-9;

/// The tolerance of `Residual::is_noise` for a verdict. It is above that at which the search stops, so a
/// fit that satisfied the search is not then called poor.
const VERDICT_TOLERANCE: f64 = 3.5;

/// Annihilation is not a fit to the samples, and an outline's curves only come near the true ones. Neither is blamed
/// for a residual below this RMS, which is a quarter of one grey level of an 8-bit picture.
const INVISIBLE_RESIDUAL: f64 = 1e-3;

/// A photograph's texture counts as at least this share of the contrast. Real edges are not quite
/// Gaussian, and a clean background must not turn that into a poor fit.
const LEAST_TEXTURE: f64 = 0.04;

/// A residual with this share of the contrast as its RMS is no texture: noise of that size would put one
/// sample in 44 on the wrong side of one half.
const MOST_TEXTURE: f64 = 0.25;

/// Misplaced samples allowed for each sample spacing of boundary. An outline that is one sample off
/// all round has about 1; this lets a few specks of dust pass.
const MISPLACED_PER_LENGTH: f64 = 0.15;

/// Whether anything is wrong with a reconstruction. Each problem carries its explanation.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub enum Status {
    /// The shape explains the samples to within their noise.
    Ok,
    /// It does not.
    PoorFit(String),
    /// Other shapes, or other polynomials, would do as well.
    NotUnique(String),
    /// The samples show no edge.
    Blank(String),
    /// There are too few samples for the degree.
    TooSmall(String),
    /// One of a picture's objects is not whole, or not alone. The text names what it touches.
    Touches(String),
}

impl fmt::Display for Status {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Ok => write!(out, "ok"),
            Self::PoorFit(why) => write!(out, "poor fit: {why}"),
            Self::NotUnique(why) => write!(out, "not unique: {why}"),
            Self::Blank(why) => write!(out, "blank: {why}"),
            Self::TooSmall(why) => write!(out, "too small: {why}"),
            Self::Touches(what) => write!(out, "touches {what}"),
        }
    }
}

/// What to try if a colour picture was read as its luma, and one channel shows far more.
pub fn channel_advice(samples: &Samples) -> Option<String> {
    let colour = ["red", "green", "blue"].get(samples.history.clearer_channel?)?;
    Some(format!(
        "the edges are far stronger in one colour, so load the picture with channel=\"{colour}\""
    ))
}

impl Status {
    /// Adds advice to the explanation of a problem. A good fit has none, so there the advice is a warning.
    pub(super) fn advise(&mut self, advice: &str, control: &Control) {
        match self {
            Self::PoorFit(why) | Self::NotUnique(why) | Self::Blank(why) => {
                *why += &format!("; {advice}")
            }
            Self::Ok | Self::TooSmall(_) | Self::Touches(_) => control.warn(advice),
        }
    }
}

/// Why no fit is worth trying, if none is, for a curve of so many unknowns that a line meets `degree` times.
pub fn hopeless(
    given: &Problem,
    camera: Camera,
    unknowns: usize,
    degree: usize,
    curve: &str,
) -> Option<Status> {
    let problem = &camera.undone(given);
    let [columns, rows] = problem.counts();
    if columns * rows <= unknowns || columns.min(rows) <= degree {
        let why = format!("{rows} x {columns} samples cannot determine {curve}");
        return Some(Status::TooSmall(why));
    }
    if (0..2).any(|axis| problem.visible(axis)[0] >= problem.visible(axis)[1]) {
        let why = "the grid does not overlap the plane";
        return Some(Status::TooSmall(why.into()));
    }
    // The samples are blank if they are, but for noise, one grey or those of the whole plane.
    let values = problem.values.entries();
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let is_noise_round = |level: &dyn Fn(usize) -> f64| {
        let left = (0..values.len()).map(|at| values[at] - level(at));
        let residual = Residual::of(&Grid::new(rows, columns, left.collect()));
        residual.peak < NEGLIGIBLE_RESIDUAL || residual.is_noise(SURE_DEVIATIONS)
    };
    let plane = Implicit::new(vec![-1.0].into()).render(given, camera.blur, Accuracy::Full);
    let is_blank = is_noise_round(&|_| mean) || is_noise_round(&|at| plane.coverage[at]);
    is_blank.then(|| Status::Blank("the samples show no edge above their noise".into()))
}

/// Whether the residual is negligible beside the samples, however small their shape.
pub fn is_reproduced<F: Family>(problem: &Problem, fit: &Fit<F>) -> bool {
    fit.sample_snr(problem) > -20.0 * NEGLIGIBLE_RESIDUAL.log10()
}

/// Whether the residual is noise, or for a photograph whether the outline is good.
pub fn is_explained<F: Family>(problem: &Problem, fit: &Fit<F>) -> bool {
    let misfits = &fit.residual(problem);
    let residual = Residual::of(misfits);
    if !fit.camera.fits_levels() {
        let is_negligible = fit.rms() < NEGLIGIBLE_RESIDUAL;
        return is_negligible || residual.is_rough || residual.is_noise(VERDICT_TOLERANCE);
    }
    // A photograph's texture is measured after smoothing.
    let (coverage, contrast) = (fit.drawing.coverage.entries(), fit.contrast());
    let ground = robust_deviation(residual.smoothed.entries()).max(LEAST_TEXTURE * contrast);

    // An object's surface may be rougher than its ground, unless that roughness is a hole.
    let inside = Vec::from_iter((0..coverage.len()).filter(|&at| coverage[at] > 0.5));
    let [rough, smooth] = [misfits, &residual.smoothed]
        .map(|values| robust_deviation(&Vec::from_iter(inside.iter().map(|&at| values[at]))));
    let surface = ground.max(smooth * f64::from(rough < MOST_TEXTURE * contrast));

    // Across a large picture a misplaced outline hardly moves the RMS, so its samples are counted: those
    // that look inside where the fit is well below them, or outside where it is well above.
    let (mut misplaced, per_contrast) = (0.0, fit.light()[1].recip());
    for (&misfit, &covered) in misfits.entries().iter().zip(coverage) {
        let texture = if covered > 0.5 { surface } else { ground };
        let excess = misfit * per_contrast;
        let is_far = excess.abs() > 0.5 && misfit.abs() > VERDICT_TOLERANCE * texture;
        misplaced += f64::from(is_far && (covered + excess > 0.5) == (excess > 0.0));
    }
    // A texture is a median, set by the flat parts, and the edge may add as much again to the RMS.
    let share_inside = inside.len() as f64 / coverage.len() as f64;
    misplaced <= MISPLACED_PER_LENGTH * fit.drawing.seen_lengths(problem).sum()
        && fit.rms() < MOST_TEXTURE * contrast
        && residual.rms <= 2.0 * ground.max(surface * share_inside.sqrt())
}

/// A method's answer, with all that the method knows of it.
pub struct Answer<'a, F> {
    /// Without the samples that were left out.
    pub problem: Problem<'a>,
    pub fit: Fit<F>,
    pub uncertainty: Option<Uncertainty>,
    /// A smaller member of the family that does as well. It may be the fit's own shape.
    pub simpler: Option<F>,
}

impl<'a, F: Family> Answer<'a, F> {
    /// Only a fit that minimises the residual has one.
    pub fn boundary_error(&self) -> Option<f64> {
        Some(self.uncertainty.as_ref()?.boundary_error).filter(|_| self.fit.stop.is_some())
    }

    /// Whether the residual is as small as the method can be asked to leave it.
    pub fn is_acceptable(&self) -> bool {
        let is_excused = self.fit.stop.is_none() || self.fit.shape.is_approximate();
        let is_invisible = is_excused && self.fit.rms() < INVISIBLE_RESIDUAL;
        is_invisible || is_explained(&self.problem, &self.fit)
    }

    /// The status, and the noise's standard deviation with the shape's contrast as 1. `ambiguity` is the
    /// method's own reason to think that other shapes would do as well.
    pub fn verdict(&self, ambiguity: Option<String>, is_gamma_given: bool) -> (Status, f64) {
        let (fit, is_good) = (&self.fit, self.is_acceptable());
        let noise = match is_good && fit.stop.is_some() {
            true => fit.noise_variance().sqrt() / fit.contrast(),
            false => white_deviation(&fit.residual(&self.problem)) / fit.contrast(),
        };
        match is_good {
            true => (self.status_of_good_fit(ambiguity, is_gamma_given), noise),
            false => (self.status_of_poor_fit(ambiguity, noise), noise),
        }
    }

    fn status_of_good_fit(&self, ambiguity: Option<String>, is_gamma_given: bool) -> Status {
        if let Some((cause, bias)) = self.uncertainty.as_ref().and_then(|errors| errors.misfit) {
            let what = match cause {
                Cause::ToneCurve => "the edge is lopsided, which moves the curve",
                Cause::OtherBlur => "the blur is not the model's, which moves the curve",
                Cause::OtherOutline => &format!("the outline strays from {}", F::DESCRIPTION),
                Cause::Unknown => "the edge shows more than noise, which may move the curve",
            };
            let advice = match cause == Cause::ToneCurve && !is_gamma_given {
                true => "; if the picture has a tone curve, load it with gamma=",
                false => "",
            };
            return Status::PoorFit(format!("{what} by about {bias:.2} sample spacings{advice}"));
        }
        // Cutting the samples at one half would place an edge to within a sample spacing.
        let vagueness = self.boundary_error().filter(|&error| error > 1.0);
        let vagueness = vagueness
            .map(|by| format!("the boundary is uncertain by about {by:.1} sample spacings"));
        match (ambiguity.or(vagueness), self.fit.drawing.nodes.is_empty()) {
            (Some(why), _) => Status::NotUnique(why),
            (None, true) => Status::Blank("the best fit has no boundary in the picture".into()),
            (None, false) => Status::Ok,
        }
    }

    fn status_of_poor_fit(&self, ambiguity: Option<String>, noise: f64) -> Status {
        let rms = self.fit.rms() / self.fit.contrast();
        // Samples and a model that both run from 0 to 1 differ by 1 at most, but for noise.
        let is_off_scale = !self.fit.camera.fits_levels() && rms > 1.0 + SURE_DEVIATIONS * noise;
        let hint = match ambiguity {
            Some(why) => &format!(", and the answer is not unique: {why}"),
            None if is_off_scale => {
                "; if the grey levels are not 0 and 1, load with levels=\"auto\""
            }
            None if self.fit.stop == Some(Stop::Slow) => "; the fit was still improving slowly",
            None => "",
        };
        let why = format!("the residual (RMS {rms:.1e}) shows more than noise (about {noise:.1e})");
        Status::PoorFit(why + hint)
    }
}
