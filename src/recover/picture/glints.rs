//! Glints on an object, found before any shape is known, since a search would make holes or parts of them.
//!
//! A hole shows the ground. So a small spot on the object that is clearly brighter than both levels is a glint.

use std::f64::consts::PI;

use crate::algebra::Grid;
use crate::recover::regions::{connected, count_on_frame, distances, marked, without_holes};
use crate::recover::residual::{quantile, robust_deviation, white_deviation};

/// A glint passes the brighter level by this share of the contrast, which a first guess at the lighting may miss, and by
/// this many deviations of the noise or of the object's texture.
const LEAST_EXCESS: f64 = 0.1;
const EXCESS_DEVIATIONS: f64 = 5.0;

/// It covers at most this share of the object.
const MOST_AREA_SHARE: f64 = 0.25;

/// Its foot reaches this many pixels past it, and this share of its radius more.
const FOOT: f64 = 2.0;
const FOOT_SHARE: f64 = 0.75;

/// The pixels that glints reach, if there are any. The values are 0 on the ground, and grow with brightness. The object
/// is guessed to be at 1 or -1.
pub fn glints(values: &Grid<f64>) -> Option<Grid<bool>> {
    let highest = values.entries().iter().copied().fold(0.0, f64::max);
    let margin = LEAST_EXCESS + EXCESS_DEVIATIONS * white_deviation(values);
    // A strong glint can be taken for the object itself, so a dark one is looked for whatever the guess.
    let spots = (highest > margin)
        .then(|| on_dark(values, margin).or_else(|| on_light(values, margin)))??;

    let largest = spots.iter().map(Vec::len).max()?;
    let reach = FOOT + FOOT_SHARE * (largest as f64 / PI).sqrt();
    Some(
        distances(&marked(values, spots.iter().flatten()))
            .map(|&distance| f64::from(distance) <= reach),
    )
}

fn on_dark(values: &Grid<f64>, margin: f64) -> Option<Vec<Vec<usize>>> {
    let level = quantile(
        values
            .entries()
            .iter()
            .copied()
            .filter(|&value| value < -margin),
        0.5,
    );
    let is_dark = (level < -2.0 * margin).then(|| values.map(|&value| value < 0.5 * level))?;
    let is_hole = without_holes(is_dark.clone())
        .zip_map(&is_dark, |&within, &dark| i8::from(within && !dark));
    let area = is_dark.entries().iter().filter(|&&dark| dark).count();
    small_and_bright(connected(&is_hole), values, area, margin)
}

fn on_light(values: &Grid<f64>, margin: f64) -> Option<Vec<Vec<usize>>> {
    let mut surface = Vec::from_iter(
        values
            .entries()
            .iter()
            .copied()
            .filter(|&value| value > 0.5),
    );
    let level = quantile(surface.iter().copied(), 0.5);
    surface.iter_mut().for_each(|value| *value -= level);
    let excess = margin.max(EXCESS_DEVIATIONS * robust_deviation(&surface));
    let spots = connected(&values.map(|&value| i8::from(value > level + excess)));
    small_and_bright(spots, values, surface.len(), level + excess + LEAST_EXCESS)
}

/// Those of the spots that are glints on an object of this area, if any are. Up to 2 x 2 pixels are outliers, and no glint.
fn small_and_bright(
    mut spots: Vec<Vec<usize>>,
    values: &Grid<f64>,
    area: usize,
    least_peak: f64,
) -> Option<Vec<Vec<usize>>> {
    spots.retain(|spot| {
        (2 * 2 + 1..=(MOST_AREA_SHARE * area as f64) as usize).contains(&spot.len())
            && count_on_frame(values, spot) == 0
            && spot.iter().any(|&at| values[at] > least_peak)
    });
    Some(spots).filter(|spots| !spots.is_empty())
}
