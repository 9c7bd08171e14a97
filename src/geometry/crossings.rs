//! Where the curves of different parts cross, so that no piece which they cut out can hide from a
//! quadrature rule.
//!
//! Between its own breakpoints a part's slices have a fixed number of ends, each a smooth branch.
//! The gap between two branches is tabulated across the strip. A change of sign brackets a crossing.
//! A dip toward zero is followed down until it crosses, or is too shallow to.

use std::cell::Cell;
use std::f64::consts::PI;

use super::height::{Height, Resolution};
use super::slicer::Slicer;
use crate::algebra::roots::float::bracketed_root;
use crate::control::{Control, Result};

/// A strip is tabulated at this many columns, and as many again for each half width of the view.
/// They crowd toward its ends, where branches turn vertical. The number is a conventional choice.
const COLUMNS: f64 = 10.0;

/// The outermost columns stand this far from each end. That is clear of the error in a breakpoint, and a
/// corner that reaches no farther has an area of about 1e-18.
const MARGIN: f64 = 1e-9;

/// Branches closer than this are one curve, as when two shapes share a part.
const LEAST_GAP: f64 = 1e-20;

/// Each step takes about a third off the bracket of a dip, so these reach the rounding of x.
const MOST_DIP_STEPS: usize = 80;

/// The share of the longer side at which golden-section search tries its next point.
const GOLDEN_SHARE: f64 = 0.381_966;

/// A branch: one end of one part's slices, across a strip.
struct SliceBranch<'a> {
    part: &'a Slicer,
    /// Which end it is, out of how many.
    index: usize,
    count: usize,
    /// At each column where the slice has that many ends.
    heights: Vec<Option<Height>>,
    /// The range of its heights, doubled to hold what it does between columns.
    range: [f64; 2],
}

impl<'a> SliceBranch<'a> {
    fn all(part: &'a Slicer, columns: &[f64], resolution: &Resolution) -> Vec<Self> {
        let slices: Vec<_> = columns
            .iter()
            .map(|&x| part.heights(x, resolution))
            .collect();
        let count = slices[slices.len() / 2].len();

        let branch = |index: usize| {
            let heights: Vec<_> = slices
                .iter()
                .map(|ends| (ends.len() == count).then(|| ends[index]))
                .collect();
            let ys = || heights.iter().flatten().map(|end| end.high);
            let (low, high) = (ys().fold(1.0, f64::min), ys().fold(-1.0, f64::max));
            let slack = 0.5 * (high - low) + f64::EPSILON;
            let is_frame = low == 1.0 || high == -1.0;
            (!is_frame).then_some(Self {
                part,
                index,
                count,
                heights,
                range: [low - slack, high + slack],
            })
        };
        (0..count).filter_map(branch).collect()
    }

    fn at(&self, x: f64, resolution: &Resolution) -> Option<Height> {
        let ends = self.part.heights(x, resolution);
        (ends.len() == self.count).then(|| ends[self.index])
    }

    fn may_meet(&self, other: &Self) -> bool {
        !std::ptr::eq(self.part, other.part)
            && self.range[0] <= other.range[1]
            && other.range[0] <= self.range[1]
    }
}

/// How far one branch is above another at `x`.
#[derive(Clone, Copy)]
struct Gap {
    x: f64,
    value: f64,
}

impl Gap {
    fn is_opposite(self, other: Self) -> bool {
        (self.value < 0.0) != (other.value < 0.0)
    }
}

/// The x of the crossings between `parts`, whose own breakpoints are among the sorted `strips`.
pub fn crossings(
    parts: &[&Slicer],
    strips: &[f64],
    resolution: &Resolution,
    control: &Control,
) -> Result<Vec<f64>> {
    let mut found = Vec::new();
    if parts.len() < 2 {
        return Ok(found);
    }

    for strip in strips.windows(2) {
        let columns = columns(strip[0], strip[1]);
        let mut branches = Vec::new();
        for part in parts {
            control.check()?;
            branches.extend(SliceBranch::all(part, &columns, resolution));
        }

        for (at, first) in branches.iter().enumerate() {
            control.check()?;
            for second in branches[..at].iter().filter(|other| other.may_meet(first)) {
                add_crossings([first, second], &columns, resolution, &mut found);
            }
        }
    }
    Ok(found)
}

fn columns(left: f64, right: f64) -> Vec<f64> {
    let width = right - left;
    let count = (COLUMNS * (1.0 + width)) as usize;
    let offset = |at: usize| 0.5 * width * (1.0 - (PI * (at as f64 + 0.5) / count as f64).cos());
    let margin = MARGIN.min(0.01 * offset(0));

    // Each margin has a neighbour, so that a dip next to the end has a column on both sides.
    let mut columns = vec![left + margin, left + 10.0 * margin];
    columns.extend((0..count).map(|at| left + offset(at)));
    columns.extend([right - 10.0 * margin, right - margin]);
    columns
}

fn add_crossings(
    [first, second]: [&SliceBranch; 2],
    columns: &[f64],
    resolution: &Resolution,
    found: &mut Vec<f64>,
) {
    let gap = |x: f64, upper: Option<Height>, lower: Option<Height>| {
        let value = upper?.above(lower?);
        Some(Gap { x, value })
    };
    let gap_at = |x: f64| gap(x, first.at(x, resolution), second.at(x, resolution));
    let table: Vec<Gap> = (0..columns.len())
        .filter_map(|at| gap(columns[at], first.heights[at], second.heights[at]))
        .collect();
    let noise = LEAST_GAP + 2.0 * resolution.worst();
    let is_real = |gaps: &&[Gap]| gaps.iter().any(|gap| gap.value.abs() > noise);

    for pair in table.windows(2).filter(is_real) {
        if pair[0].is_opposite(pair[1]) {
            found.push(zero_between(pair[0], pair[1], &gap_at));
        }
    }

    for three in table.windows(3).filter(is_real) {
        let [left, middle, right] = [three[0], three[1], three[2]];
        let is_above =
            |side: Gap| !side.is_opposite(middle) && side.value.abs() >= middle.value.abs();
        if is_above(left)
            && is_above(right)
            && let Some([left, across, right]) = follow_dip([left, middle, right], noise, &gap_at)
        {
            found.extend([
                zero_between(left, across, &gap_at),
                zero_between(across, right, &gap_at),
            ]);
        }
    }
}

/// The secant method, kept inside its bracket.
fn zero_between(left: Gap, right: Gap, gap_at: &impl Fn(f64) -> Option<Gap>) -> f64 {
    let previous = Cell::new(left);
    let value_and_slope = |x: f64| {
        // Where a slice has other ends than its neighbours, a breakpoint is wanted anyway.
        let now = gap_at(x).unwrap_or(Gap { x, value: 0.0 });
        let before = previous.replace(now);
        (now.value, (now.value - before.value) / (now.x - before.x))
    };
    bracketed_root(
        value_and_slope,
        [left.x, right.x],
        [left.value, right.value],
    )
}

/// Golden-section search, from three gaps of one sign with the least in the middle. It gives three
/// whose middle has the other sign, if the dip gets there.
fn follow_dip(
    [mut left, mut middle, mut right]: [Gap; 3],
    noise: f64,
    gap_at: &impl Fn(f64) -> Option<Gap>,
) -> Option<[Gap; 3]> {
    for _ in 0..MOST_DIP_STEPS {
        // A convex gap stays above its chords, continued past the middle. Twice their fall is
        // allowed for, since it need not be quite convex.
        let (before, after) = (middle.x - left.x, right.x - middle.x);
        let rise = |side: Gap| (side.value - middle.value).abs();
        let fall = (rise(left) * after / before).max(rise(right) * before / after);
        if middle.value.abs() > 2.0 * fall || fall <= noise || before.min(after) <= f64::EPSILON {
            return None;
        }

        let longer = if after > before { after } else { -before };
        let trial = gap_at(middle.x + GOLDEN_SHARE * longer)?;
        if trial.is_opposite(middle) {
            return Some([left, trial, right]);
        }
        match (trial.value.abs() < middle.value.abs(), after > before) {
            (true, true) => (left, middle) = (middle, trial),
            (true, false) => (right, middle) = (middle, trial),
            (false, true) => right = trial,
            (false, false) => left = trial,
        }
    }
    None
}
