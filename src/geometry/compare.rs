//! How much two shapes differ, from their curves.
//!
//! The view is cut into strips wherever a curve turns back, leaves the view or crosses another.
//! Across each strip the length of the slices' difference is smooth, and a Gauss rule integrates it.

use super::crossings::crossings;
use super::height::Resolution;
use super::slicer::{Slicer, View, combine, strips_between};
use crate::algebra::gauss::{Rule, SinePanel};
use crate::control::{Control, Lazy, Result, ensure};
use crate::number::Number;
use crate::shape::Shape;

static RULE: Lazy<Rule> = Lazy::new(|| Rule::new(8));

/// The relative error aimed at in an area, which is 1.3e-5 dB. It is far below `PROMISED_SHARE` because the
/// estimate of the error can be too low.
const RELATIVE_TOLERANCE: f64 = 3e-6;

/// The relative error that is promised, which is 1e-3 dB. An area that is less certain than this gets a warning.
const PROMISED_SHARE: f64 = 2.3e-4;

/// The view has area 4, so this is 150 dB. A smaller area is only as certain as this one.
const SATURATED_AREA: f64 = 4e-15;

/// 170 dB: a strip along the view that is a tenth of a double's rounding wide. Less is no difference.
const LEAST_AREA: f64 = 4e-17;

/// The error first allowed in the end of a slice, which is ample up to about 40 dB. Most ends are
/// far better than they need be, so a closer pair of shapes seldom needs a second pass.
const FIRST_RESOLUTION: f64 = 1e-9;

/// In a strip narrower than this, the rounding of x matters at `RELATIVE_TOLERANCE`.
const NARROW_STRIP: f64 = f64::EPSILON / RELATIVE_TOLERANCE;

/// The peak signal-to-noise ratio in dB of one shape against another: -10 log10 of the share of
/// `[-half_width, half_width]^2` on which they differ.
///
/// It is good to an estimated 1e-3 dB up to 150 dB, or else `control` gets a warning. It is less
/// certain above that, and infinite if no difference shows.
///
/// # Errors
/// If the half width is not positive and finite.
pub fn psnr(first: &Shape, second: &Shape, half_width: &Number, control: &Control) -> Result<f64> {
    half_width.check_finite()?;
    ensure!(half_width.is_positive(), "the half width must be positive");
    let view = View::centred(half_width);
    psnr_of_slicers(
        &Slicer::new(first, &view, control)?,
        &Slicer::new(second, &view, control)?,
        control,
    )
}

pub fn psnr_of_slicers(first: &Slicer, second: &Slicer, control: &Control) -> Result<f64> {
    let mut breakpoints = Vec::new();
    first.fine_breakpoints(&mut breakpoints, control)?;
    second.fine_breakpoints(&mut breakpoints, control)?;
    let strips = graded(strips_between(breakpoints));

    // The resolution that an area needs is known only once the area is.
    let mut allowed = FIRST_RESOLUTION;
    let area = loop {
        let resolution = Resolution::new(allowed, control);
        let area = differing_area([first, second], &strips, &resolution, control)?;
        if resolution.worst().min(allowed) <= area.tolerance() {
            break area;
        }
        allowed = 0.5 * area.tolerance();
    };

    if area.error > PROMISED_SHARE * area.value.max(SATURATED_AREA) {
        let [low, high] = [area.error, -area.error].map(|change| decibels(area.value + change));
        control.warn(&format!(
            "the PSNR did not converge: it is estimated to lie between {low:.3} and {high:.3} dB"
        ));
    }
    Ok(decibels(area.value))
}

fn decibels(area: f64) -> f64 {
    if area < LEAST_AREA {
        f64::INFINITY
    } else {
        -10.0 * (area.min(4.0) / 4.0).log10() + 0.0
    }
}

/// An area of the view, with an estimate of its error.
struct ViewArea {
    value: f64,
    error: f64,
}

impl ViewArea {
    fn tolerance(&self) -> f64 {
        RELATIVE_TOLERANCE * self.value.max(SATURATED_AREA)
    }
}

/// `strips` holds the breakpoints of each part by itself.
fn differing_area(
    slicers: [&Slicer; 2],
    strips: &[f64],
    resolution: &Resolution,
    control: &Control,
) -> Result<ViewArea> {
    // A grid's columns already cut it finer than a search for crossings would.
    let mut parts: Vec<_> = slicers.into_iter().flat_map(Slicer::parts).collect();
    parts.retain(|part| !matches!(part, Slicer::Interpolated(..)));
    let mut breakpoints = crossings(&parts, strips, resolution, control)?;
    breakpoints.extend(strips);

    let width = |x: f64| {
        let [first, second] = slicers.map(|slicer| slicer.heights(x, resolution));
        combine(&first, &second, |a, b| a != b)
            .chunks(2)
            .map(|ends| ends[1].above(ends[0]))
            .sum()
    };
    integrate(
        &width,
        &graded(strips_between(breakpoints)),
        resolution,
        control,
    )
}

/// What happens in a narrow strip, as between the tangents of two close curves, trails off into the
/// next strip over about the same width. No node of a much wider strip would fall there, so that one
/// is cut into strips that grow by steps.
fn graded(strips: Vec<f64>) -> Vec<f64> {
    /// A rule's outermost nodes are nearer to its ends than one part in this many.
    const GROWTH: f64 = 1000.0;

    let mut points = strips.clone();
    for ends in strips.windows(3) {
        let (before, after) = (ends[1] - ends[0], ends[2] - ends[1]);
        let mut distance = GROWTH * before.min(after).max(f64::EPSILON);
        while distance < 0.1 * before.max(after) {
            points.push(ends[1] + distance.copysign(after - before));
            distance *= GROWTH;
        }
    }
    strips_between(points)
}

/// The integral over one panel of a strip, from its two halves.
struct Estimate {
    strip: [f64; 2],
    panel: SinePanel,
    halves: [f64; 2],
    /// How far their sum is from the rule on the whole panel.
    error: f64,
}

impl Estimate {
    fn value(&self) -> f64 {
        self.halves[0] + self.halves[1]
    }

    /// What the rounding of its ends may add to a narrow strip, such as one between two upright sides.
    fn rounding(&self) -> f64 {
        let [left, right] = self.strip;
        if right - left < NARROW_STRIP {
            self.value() * (f64::EPSILON * left.abs() / (right - left)).min(1.0)
        } else {
            0.0
        }
    }
}

/// Always refines the panel with the largest error.
fn integrate(
    function: &dyn Fn(f64) -> f64,
    strips: &[f64],
    resolution: &Resolution,
    control: &Control,
) -> Result<ViewArea> {
    const MOST_REFINEMENTS: usize = 4000;
    const WIDEST_STRIP: f64 = 0.25;
    let rule = |[left, right]: [f64; 2], panel: SinePanel| {
        let half = 0.5 * (right - left);
        panel
            .nodes(&RULE, half)
            .map(|(sin, weight)| weight * function(left + half * (1.0 + sin)))
            .sum::<f64>()
    };
    let estimate = |strip, panel: SinePanel, coarse: f64| {
        let halves = panel.halves().map(|half| rule(strip, half));
        Estimate {
            strip,
            panel,
            halves,
            error: (halves[0] + halves[1] - coarse).abs(),
        }
    };

    let mut estimates = Vec::new();
    for strip in strips.windows(2).map(|ends| [ends[0], ends[1]]) {
        control.check()?;
        let count = ((strip[1] - strip[0]) / WIDEST_STRIP).ceil() as usize;
        estimates.extend(
            SinePanel::parts(count).map(|panel| estimate(strip, panel, rule(strip, panel))),
        );
    }

    // Refining below the rounding in x and in the heights would only chase noise.
    let in_x: f64 = estimates.iter().map(Estimate::rounding).sum();
    let rounding = || in_x + 2.0 * resolution.worst();
    let total = |estimates: &[Estimate]| ViewArea {
        value: estimates.iter().map(Estimate::value).sum(),
        error: estimates.iter().map(|estimate| estimate.error).sum(),
    };
    for _ in 0..MOST_REFINEMENTS {
        control.check()?;
        let area = total(&estimates);
        if area.error <= area.tolerance() + rounding() {
            break;
        }
        let by_error = |&a: &usize, &b: &usize| estimates[a].error.total_cmp(&estimates[b].error);
        let worst = (0..estimates.len()).max_by(by_error).unwrap_or(0);
        let Estimate {
            strip,
            panel,
            halves,
            ..
        } = estimates.swap_remove(worst);
        estimates.extend(
            panel
                .halves()
                .into_iter()
                .zip(halves)
                .map(|(half, coarse)| estimate(strip, half, coarse)),
        );
    }

    control.check()?;
    let mut area = total(&estimates);
    area.error += rounding();
    Ok(area)
}
