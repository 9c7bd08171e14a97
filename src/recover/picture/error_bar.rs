//! How far a picture's edge may be from the truth, in noise that is neither white nor even.
//!
//! *Noise.* The residual, moved across the picture, is another draw of the same noise with its correlations
//! intact. Scaled to each zone, such draws stand in for white noise in `errors`.
//!
//! *Model error.* The `Alternatives` are freed in turn. If one moves the edge more than it does under those
//! draws, the excess is a bias of the fit. It widens the bar, or spoils the fit.

use nalgebra::DMatrix;

use super::alternatives::Alternatives;
use super::flaws::Mended;
use super::zones::{Zones, zone_of};
use crate::algebra::Grid;
use crate::recover::errors::{Cause, Response, SURE_DEVIATIONS, Uncertainty};
use crate::recover::family::Family;
use crate::recover::fit::Fit;
use crate::recover::residual::white_deviation;
use crate::sampling::retouch::blurred;

/// With a conic's five unknowns, so many draws give the bar to 6%.
const DRAWS: usize = 32;

/// The fit has absorbed the smoothest part of a texture, which moves the edge the most. So draws are raised
/// by this power of how much smoother than white noise the residual is.
const ABSORBED_TEXTURE: f64 = 0.25;

/// A bias of fewer sample spacings only widens the bar, since no real lens or outline is ideal.
const TOLERATED_BIAS: f64 = 0.1;

/// The part of a glow that lies within the blur cannot be seen. In one that falls exponentially, that part moves the edge
/// about as far as the rest does.
const GLOW_SHIFTS: f64 = 2.0;

/// An edge with a smaller sigma lies within a pixel or two, which show nothing of its form.
pub const SHARPEST_WITH_FORM: f64 = 0.5;

/// The doubt about an edge that is all clipped, in sigmas of its blur. The feet of a Gaussian's edge and of a
/// defocused one are alike when their middles are about twice this apart.
const CLIPPED_SIGMAS: f64 = 0.25;

/// A defocused edge has no tail, so however overexposed it is, it fits as a Gaussian one that has lost a share of
/// its contrast in this range.
const LOST_IF_DEFOCUSED: std::ops::Range<f64> = 0.04..0.27;

/// That fit leaves an RMS misfit of at least this share of the contrast at the edge.
const MISFIT_IF_DEFOCUSED: f64 = 0.005;

/// `None` if there is no edge, or the samples leave it open.
pub fn of<F: Family>(mended: &Mended<F>) -> Option<Uncertainty> {
    let (problem, fit, alternatives) = (&mended.problem, &mended.fit, &mended.alternatives);
    let (local, last) = (&alternatives.local, alternatives.local.unknowns());
    let noise = local.jacobian.transposed().rows(0, last) * draws(fit, alternatives);
    let lengths = fit.drawing.seen_lengths(problem);
    let response = Response::new(local, noise, alternatives.speeds.clone(), &lengths)?;

    let modelled = alternatives.unknowns_with(fit.camera.lighting.terms);
    let (of_shape, forms) = (fit.shape.parameter_count(), alternatives.blur_forms.clone());
    let tone_end = alternatives.glow.start;
    let freeing = |kept: &[usize], more| response.changes(kept.iter().copied().chain(more));
    let plain = freeing(&modelled, 0..0)?;
    let with_blur = freeing(&modelled, forms.clone())?;
    let with_outline = freeing(&modelled[of_shape..], alternatives.outline.clone())?;
    // A fit that a wall has stopped still promises a gain of its own, which is no credit to the camera.
    let of_blur = response.gain(&with_blur) - response.gain(&plain);
    let of_tone = response.gain(&freeing(&modelled, forms.end..tone_end)?) - response.gain(&plain);
    let of_outline = response.gain(&with_outline);

    let mut by_outline = &with_outline - &plain;
    by_outline.set_column(0, &with_outline.column(0));
    let mut trials = vec![(Cause::OtherOutline, by_outline, of_outline)];
    trials.push((Cause::OtherBlur, &with_blur - &plain, of_blur));
    // A tone curve is so nearly a shift that any other misfit looks like a large one. So it is tried only
    // where it explains more than the others do beyond chance.
    let by_chance = alternatives.outline.len() as f64 * alternatives.zones.at_edge().powi(2);
    let blur = fit.camera.blur.unwrap_or(problem.spread());
    if blur > SHARPEST_WITH_FORM && of_tone > of_blur.max(of_outline - by_chance) {
        let by_tone = freeing(&modelled, forms.start..tone_end)? - with_blur;
        trials.push((Cause::ToneCurve, by_tone, of_tone));
    }

    let mut uncertainty = response.uncertainty(&plain, of_shape)?;
    let (scatter, cost) = (uncertainty.boundary_error, local.normal[(last, last)]);
    let mut variance = scatter.powi(2) + clipping_doubt(fit, &alternatives.zones).powi(2);
    let mut worst = TOLERATED_BIAS;
    for (cause, changes, gain) in trials {
        // Where several unknowns are freed, a few percent of pure noise passes half the sure multiple.
        let chance = SURE_DEVIATIONS * if cause == Cause::ToneCurve { 1.0 } else { 0.5 };
        let [seen, by_chance] = response.shifts(&changes);
        let beyond = |chance: f64| (seen.powi(2) - (chance * by_chance).powi(2)).max(0.0);
        variance += beyond(chance);

        // A gross misfit is most of the residual, and so of the draws. It is judged against the noise that it leaves.
        let left = (1.0 - gain / cost).clamp(0.0, 1.0).sqrt();
        let bias = beyond(chance * left).sqrt();
        if seen > SURE_DEVIATIONS * left * by_chance && bias > worst.max(left * scatter) {
            // A cause is named only if it explains a third of what the residual has beyond white noise. The
            // first order says nothing of a camera that would move the edge by more than its blur.
            let count = alternatives.zones.counts.iter().sum::<usize>() as f64;
            let excess = cost - count * white_deviation(&alternatives.residual).powi(2);
            let explains = 3.0 * gain > excess && (cause == Cause::OtherOutline || bias < blur);
            let cause = if explains { cause } else { Cause::Unknown };
            (worst, uncertainty.misfit) = (bias, Some((cause, bias * problem.bin)));
        }
    }
    uncertainty.widening = (variance.sqrt() / scatter).max(1.0);

    // A glow only widens the bar: most real objects have one, or a shadow, and their outlines are still good.
    if let Some(glow) = alternatives.glow_seen(&fit.camera.lighting, &fit.drawing.coverage)
        && let bias = GLOW_SHIFTS * response.shift(&glow.change)
        && (glow.shows_far_out || bias > TOLERATED_BIAS)
    {
        variance += bias * bias;
        // Which way it moves each parameter is known, so it is one more column of the scatter.
        let column = glow.change.rows(0, of_shape) * (GLOW_SHIFTS / uncertainty.widening);
        uncertainty.scatter.extend(column.iter().copied());
    }
    // The problem's spacing may be a bin of the picture's.
    uncertainty.boundary_error = variance.sqrt() * problem.bin;
    Some(uncertainty)
}

/// Where only the foot of an edge is seen, its middle rests on the form of the blur, which is then unknown.
fn clipping_doubt<F: Family>(fit: &Fit<F>, zones: &Zones) -> f64 {
    let ([outside, contrast], [least, most]) = (fit.light(), fit.camera.range);
    let seen = (outside + contrast).clamp(least, most) - outside.clamp(least, most);
    let (lost, blur) = (1.0 - seen / contrast, fit.camera.blur.unwrap_or(0.0));

    // Defocus is ruled out only if the edge surely has less variance, beyond the noise, than it would leave.
    // The slack is two standard errors of a zone's variance.
    let slack = 1.0 + (2.0 / zones.counts[1].max(1) as f64).sqrt() * 2.0;
    let most_excess = slack * zones.at_edge().powi(2) - zones.whole.powi(2);
    let has_misfit = most_excess > (MISFIT_IF_DEFOCUSED * contrast).powi(2);
    match LOST_IF_DEFOCUSED.contains(&lost) && has_misfit {
        // A sharp edge may be the foot of a wide one, so its error is not less than a blur of 1 would give.
        true => 2.0 * CLIPPED_SIGMAS * blur.hypot(1.0),
        false => CLIPPED_SIGMAS * blur * lost,
    }
}

/// Draws of the noise as columns, with a row for each of the Jacobian's. Their outer products add up to its covariance.
fn draws<F>(fit: &Fit<F>, alternatives: &Alternatives) -> DMatrix<f64> {
    let (zones, coverage) = (&alternatives.zones, fit.drawing.coverage.entries());
    let deviations = (fit.drawing.coverage).map(|&covered| zones.deviations[zone_of(covered)]);

    // The residual in units of its zone. A zone with a tenth of the edge's is rounding, and shows no noise.
    let even = alternatives.residual.zip_map(&deviations, |misfit, &size| {
        let is_shown = !misfit.is_nan() && size > 0.1 * zones.at_edge();
        if is_shown { misfit / size } else { 0.0 }
    });
    let shown = even.entries().iter().filter(|&&value| value != 0.0).count();
    let [outer, inner] = texture_factors(&even, coverage);
    let scale = (coverage.len() as f64 / shown.max(1) as f64 / DRAWS as f64).sqrt();
    let samples = alternatives.local.jacobian.samples();
    let size = |&at: &usize| scale * deviations[at] * (outer + (inner - outer) * coverage[at]);
    let sizes: Vec<f64> = samples.iter().map(size).collect();

    // Multiples of the golden ratio spread the moves evenly.
    let twice = even.entries().repeat(2);
    let mut entries = Vec::with_capacity(DRAWS * samples.len());
    for draw in 1..=DRAWS {
        let share = (draw as f64 * std::f64::consts::GOLDEN_RATIO).fract();
        let moved = &twice[(share * coverage.len() as f64) as usize..];
        let pairs = samples.iter().zip(&sizes);
        entries.extend(pairs.map(|(&at, size)| size * moved[at]));
    }
    DMatrix::from_vec(samples.len(), DRAWS, entries)
}

/// The factor on the draws outside the shape and inside it, where the noise is texture. A draw mixes the
/// two sides, and so would hide a texture that only one of them has.
fn texture_factors(even: &Grid<f64>, coverage: &[f64]) -> [f64; 2] {
    // Texture is noise that survives two passes of a box of 5 x 5. They leave this much of white noise.
    let (smooth, of_white) = (blurred(even, 2), 85.0 / 625.0);
    let mut energies = [[0.0; 2]; 2];
    for ((rough, smooth), &covered) in even.entries().iter().zip(smooth.entries()).zip(coverage) {
        let [before, after] = &mut energies[usize::from(covered > 0.5)];
        *before += rough * rough;
        *after += f64::from(*rough != 0.0) * smooth * smooth;
    }
    let whole = ((energies[0][1] + energies[1][1]) / (energies[0][0] + energies[1][0])).sqrt();
    energies.map(|[before, after]| {
        let left = (after / before).sqrt();
        let factor = (left / of_white).powf(ABSORBED_TEXTURE) * (left / whole).max(1.0).powi(2);
        // White noise seldom leaves a side 1.3 times its share.
        if left > 1.3 * of_white { factor } else { 1.0 }
    })
}
