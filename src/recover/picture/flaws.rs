//! Which flaws a picture has: uneven lighting, isolated bad samples, clipping.
//!
//! Each is modelled only if the samples call for it, since every further unknown costs precision.

use super::alternatives::Alternatives;
use super::zones::{Zones, zone_of};
use crate::control::{Control, Result};
use crate::recover::coarse_to_fine::Binned;
use crate::recover::errors::SURE_DEVIATIONS;
use crate::recover::family::Family;
use crate::recover::fit::Fit;
use crate::recover::problem::Problem;
use crate::recover::search::price;

/// Lighting and bad samples are judged from a fit, and change it. They settle after two or three changes.
const MOST_CHANGES: usize = 5;

/// Normal noise passes this many deviations once in 26 million samples.
const OUTLIER_DEVIATIONS: f64 = 5.5;

/// A bad sample is also off by this share of the contrast, since a clean picture's edge is no noise.
const LEAST_OUTLIER: f64 = 0.08;

/// A drawing is flat at both ends without being clipped, and clipping would only mend its kind of blur, at the
/// price of a bias. So where samples pile up at both ends, it must leave no more than this share of the cost.
const CLIPPED_DRAWING_SHARE: f64 = 0.15;

/// Any sharp edge is a sliver of a far higher one, so clipping may raise the contrast by this factor at most.
const MOST_OVEREXPOSURE: f64 = 8.0;

/// A fit that allows for a picture's flaws.
pub struct Mended<'a, F> {
    /// Without the bad samples.
    pub problem: Problem<'a>,
    pub fit: Fit<F>,
    pub alternatives: Alternatives,
}

impl<'a, F: Family> Mended<'a, F> {
    /// For a fit whose flaws are already allowed for.
    pub fn as_it_is(problem: Problem<'a>, fit: Fit<F>) -> Self {
        Self {
            alternatives: Alternatives::at(&problem, &fit),
            problem,
            fit,
        }
    }
}

/// From a fit to `raw` without the samples that are so far held to be bad.
pub fn mended<'a, F: Family>(
    raw: &Problem<'a>,
    found: Binned<'a, F>,
    control: &Control,
) -> Result<Mended<'a, F>> {
    let plain = settled(raw, found, control)?;
    let [least, most] = piled_ends(&plain.problem);
    if !plain.fit.camera.fits_levels() || least.is_infinite() && most.is_infinite() {
        return Ok(plain);
    }
    let (mut share, mut ranges) = (1.0 - price(1) / plain.fit.measured as f64, vec![]);
    if least.is_finite() && most.is_finite() {
        share = CLIPPED_DRAWING_SHARE;
        ranges = vec![[least, f64::INFINITY], [f64::NEG_INFINITY, most]];
    }
    ranges.push([least, most]);

    let cost = |mended: &Mended<F>| {
        let lighting = &mended.fit.camera.lighting;
        let adapted = mended.alternatives.relit(lighting, lighting.terms);
        adapted.map_or(f64::NAN, |(_, cost)| cost)
    };
    let (mut least_cost, mut best) = (share * cost(&plain), None);
    for range in ranges {
        let mut start = plain.fit.clone();
        start.camera.range = range;
        let start = start.refined(&plain.problem, control)?;
        let clipped = settled(raw, (plain.problem.clone(), start), control)?;
        let overexposure = clipped.fit.contrast() / plain.fit.contrast();
        if cost(&clipped) < least_cost && overexposure < MOST_OVEREXPOSURE {
            (least_cost, best) = (cost(&clipped), Some(clipped));
        }
    }
    Ok(best.unwrap_or(plain))
}

/// Judges the lighting and the bad samples, and descends again after each change, until they stay.
fn settled<'a, F: Family>(
    raw: &Problem<'a>,
    (mut problem, mut fit): Binned<'a, F>,
    control: &Control,
) -> Result<Mended<'a, F>> {
    let mut alternatives = Alternatives::at(&problem, &fit);
    for _ in 0..MOST_CHANGES {
        if fit.camera.fits_levels()
            && let Some(terms) = alternatives.best_terms(&problem, &fit)
            && terms != fit.camera.lighting.terms
        {
            fit.camera.lighting.keep(terms);
        } else {
            let before = std::mem::replace(&mut problem, without_outliers(raw, &fit));
            if before.gaps().eq(problem.gaps()) {
                break;
            }
        }
        fit = fit.refined(&problem, control)?;
        alternatives = Alternatives::at(&problem, &fit);
    }
    Ok(Mended {
        problem,
        fit,
        alternatives,
    })
}

/// Without the samples that are far from the fit, alone or in a block of up to 2 x 2.
fn without_outliers<'a, F: Family>(raw: &Problem<'a>, fit: &Fit<F>) -> Problem<'a> {
    let (residual, coverage) = (fit.residual(raw), &fit.drawing.coverage);
    let zones = std::cell::LazyCell::new(|| Zones::typical(&residual, coverage));
    let least = LEAST_OUTLIER * fit.contrast();
    raw.without(|at| {
        let is_alike = |&other: &usize| residual[other] / residual[at] > 0.5;
        residual[at].abs() > least
            && residual[at].abs() > OUTLIER_DEVIATIONS * zones.deviations[zone_of(coverage[at])]
            && residual.around(at).filter(is_alike).count() < 2 * 2
    })
}

/// Each end of the picture's range if samples pile up there, and otherwise no limit. In the tail of noise,
/// the last value is rarer than the one before it.
fn piled_ends(problem: &Problem) -> [f64; 2] {
    [-1.0, 1.0].map(|outward: f64| {
        let values = || problem.values.entries().iter().map(|value| outward * value);
        let below = |end: f64| values().filter(|&v| v < end).fold(f64::MIN, f64::max);
        let last = below(f64::MAX);
        let before = below(last);
        let [many, few] = [last, before].map(|end| values().filter(|&v| v == end).count() as f64);
        // With only two values there is no edge by which to tell.
        let is_piled =
            many - few > SURE_DEVIATIONS * (many + few).sqrt() && below(before) > f64::MIN;
        outward * if is_piled { last } else { f64::INFINITY }
    })
}
