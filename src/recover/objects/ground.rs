//! How far each pixel stands out from the ground, however unevenly that is lit.
//!
//! Lighting changes slowly and an outline quickly. So the ground is the region that reaches the frame without
//! crossing a steep slope, and under the objects it is filled in from around them.

use crate::algebra::{Grid, thinned};
use crate::control::{Control, Result};
use crate::recover::regions::{ADJACENT, connected, count_on_frame, distances, marked};
use crate::recover::residual::{ENOUGH_SAMPLES, quantile};
use crate::sampling::retouch::{blurred, filled_in};

/// A slope is an edge at this many times the lower quartile of all slopes. For noise that is 4.5 deviations.
const EDGE_QUARTILES: f64 = 6.0;

/// A slope or a height counts only at this share of the largest. So an edge ends where its foot is flat, and
/// halos and shadows are no objects.
pub const LEAST_SHARE: f64 = 0.06;

/// The smoothing doubles until the steepest slope is this many times that quartile, and so is a clear edge.
const CLEAR_QUARTILES: f64 = 15.0;

/// But the picture stays this many times as wide as its reach.
const LEAST_REACHES_ACROSS: usize = 40;

/// The ground is smoothed this many times as far as the picture, so that it takes none of the picture's noise.
const GROUND_REACHES: usize = 4;

pub struct Relief {
    /// The smoothed picture less its ground.
    pub heights: Grid<f64>,
    /// The magnitude of the smoothed picture's gradient.
    pub slopes: Grid<f64>,
    /// The typical height of the ground itself.
    pub roughness: f64,
    /// The variance that smoothing added to the blur, in square pixels.
    pub smoothing: f64,
}

impl Relief {
    /// The noise is measured on the pixels that `is_seen`.
    pub fn of(
        values: &Grid<f64>,
        is_seen: &dyn Fn(usize) -> bool,
        control: &Control,
    ) -> Result<Self> {
        let sampled = || thinned(values.entries().len(), ENOUGH_SAMPLES).filter(|&at| is_seen(at));
        let mut reach = 1;
        let (smooth, slopes, least_edge) = loop {
            control.check()?;
            let smooth = blurred(values, reach);
            let slopes = slopes_of(&smooth);
            let quartile = quantile(sampled().map(|at| slopes[at]), 0.25);
            let steepest = slopes.entries().iter().copied().fold(0.0, f64::max);
            let is_last = 2 * reach * LEAST_REACHES_ACROSS > values.rows().min(values.columns());
            if steepest >= CLEAR_QUARTILES * quartile || is_last {
                // Among crowded objects even the quartile is on their edges.
                let least = EDGE_QUARTILES * quartile.min(steepest / CLEAR_QUARTILES);
                break (smooth, slopes, least.max(LEAST_SHARE * steepest));
            }
            reach *= 2;
        };

        let is_covered = off_ground(&slopes.map(|&slope| slope > least_edge));
        control.check()?;
        let ground = blurred(&filled_in(&smooth, &is_covered), GROUND_REACHES * reach);
        let heights = smooth.zip_map(&ground, |smooth, ground| smooth - ground);
        let on_ground = sampled().filter(|&at| !is_covered[at]);
        Ok(Self {
            roughness: quantile(on_ground.map(|at| heights[at].abs()), 0.5),
            heights,
            slopes,
            smoothing: (2 * reach * (reach + 1)) as f64 / 3.0,
        })
    }
}

/// By central differences.
fn slopes_of(values: &Grid<f64>) -> Grid<f64> {
    let (rows, columns) = (values.rows(), values.columns());
    Grid::from_fn(rows, columns, |row, column| {
        let (left, right) = (column.saturating_sub(1), (column + 1).min(columns - 1));
        let (below, above) = (row.saturating_sub(1), (row + 1).min(rows - 1));
        let across = values[(row, right)] - values[(row, left)];
        let up = values[(above, column)] - values[(below, column)];
        0.5 * (across * across + up * up).sqrt()
    })
}

/// Everything but the flat region that holds the most of the frame. If there is none, the frame is the ground.
/// A pixel next to an edge is not flat, which closes small breaks in an outline.
fn off_ground(is_edge: &Grid<bool>) -> Grid<bool> {
    let flats = connected(&distances(is_edge).map(|&distance| i8::from(distance > ADJACENT)));
    let rank = |region: &&Vec<usize>| (count_on_frame(is_edge, region), region.len());
    let widest = flats.iter().max_by_key(rank);
    let place = |(row, column)| row * is_edge.columns() + column;
    let frame = Vec::from_iter(is_edge.frame_places().map(place));
    marked(is_edge, widest.unwrap_or(&frame)).map(|is_ground| !is_ground)
}
