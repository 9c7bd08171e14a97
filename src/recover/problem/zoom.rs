//! Finding a small shape in a large grid.
//!
//! Across a small part of [-1, 1] the monomials are nearly dependent, and the search's starts expect
//! a shape that fills the picture. So the coordinates are centred on the shape and scaled to it.
//! Only the coordinates change: no sample is dropped, and a wrong zoom loses no part of the shape.

use std::borrow::Cow;

use super::{EDGE_SPREADS, Problem};
use crate::algebra::Grid;
use crate::recover::residual::{ENOUGH_SAMPLES, Residual, quantile};

/// The shape's extent leaves out this share of its samples at each end, so that a few stray ones far
/// away do not stretch it.
const STRAY_SHARE: f64 = 0.005;

/// The scale is this many times the shape's half width, to hold its edge and some outside. The
/// surroundings that are searched are as many times the scale, to keep other curves away.
const ROOM: f64 = 1.3;

impl Problem<'_> {
    /// A centre and a scale around the shape, in sample indices, if they are much tighter than the present ones.
    pub fn zoom(&self) -> Option<([f64; 2], f64)> {
        let [across, up] = standing_out(&self.contrast()).map(|indices| {
            [STRAY_SHARE, 1.0 - STRAY_SHARE].map(|share| quantile(indices.iter().copied(), share))
        });
        let extent = f64::max(across[1] - across[0], up[1] - up[0]);
        let scale = ROOM * (0.5 * extent).max(EDGE_SPREADS * self.spread().max(1.0));
        let centre = [across, up].map(|[low, high]| 0.5 * (low + high));
        (centre != [0.0; 2] && ROOM * scale < self.scale).then_some((centre, scale))
    }

    pub fn zoom_in(&mut self, (centre, scale): ([f64; 2], f64)) {
        for axis in [0, 1] {
            let shift = (centre[axis] - self.origin[axis]).round();
            self.bounds[axis] = self.bounds[axis].map(|end| end - shift);
            self.origin[axis] += shift;
        }
        self.scale = scale;
    }

    /// The half width of the shape's surroundings, in the polynomial's coordinates.
    pub fn surroundings(&self) -> f64 {
        ROOM + EDGE_SPREADS * self.spread() / self.scale
    }

    /// Only the samples of those surroundings, unless that is all of them.
    pub fn cropped(&self) -> Option<Self> {
        let reach = self.surroundings() * self.scale;
        let [columns, rows] = [0, 1].map(|axis| {
            let ends = [-reach, reach + 1.0].map(|end| (self.origin[axis] + end).max(0.0) as usize);
            ends[0]..ends[1].min(self.counts()[axis])
        });
        ([columns.len(), rows.len()] != self.counts()).then(|| self.part([columns, rows]))
    }

    /// The samples of the shape, or of its holes if it surrounds the picture. The fall at the scene's
    /// border is no hole.
    fn contrast(&self) -> Cow<'_, Grid<f64>> {
        let margin = EDGE_SPREADS * self.spread();
        let votes = self.inner_frame(margin).map(|value| (value - 0.5).signum());
        if votes.sum::<f64>() <= 0.0 {
            return Cow::Borrowed(&self.values);
        }
        let ([columns, rows], [width, height]) = (self.inner(margin), self.counts());
        let is_inner = |row, column| f64::from(rows.contains(&row) && columns.contains(&column));
        let depth = |row, column| is_inner(row, column) * (1.0 - self.values[(row, column)]);
        Cow::Owned(Grid::from_fn(height, width, depth))
    }
}

/// The columns and the rows of the samples that stand out from a background of 0, or of enough of them.
///
/// They are smoothed, and must pass the highest that noise would reach. Beyond that they must be halfway
/// to their peak, or to 1 if that is lower.
fn standing_out(values: &Grid<f64>) -> [Vec<f64>; 2] {
    let (residual, count) = (Residual::of(values), values.entries().len());
    let of_noise = residual.noise * (2.0 * (count as f64).ln()).sqrt();
    let least = of_noise.max(0.5 * residual.peak.min(Residual::smoothing_gain()));
    let places = || (0..count).filter(|&at| residual.smoothed[at] > least);
    let chosen = places().step_by((places().count() / ENOUGH_SAMPLES) | 1);
    let width = values.columns();
    let indices = |at: usize| ((at % width) as f64, (at / width) as f64);
    <(Vec<_>, Vec<_>)>::from_iter(chosen.map(indices)).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_disk_is_framed_despite_a_hot_pixel() {
        let values = Grid::from_fn(200, 200, |row, column| {
            let in_disk = (column as f64 - 140.0).hypot(row as f64 - 50.0) <= 15.0;
            f64::from(in_disk || (row, column) == (190, 3))
        });
        let samples = crate::sampling::Samples::from_picture(&values.flipped()).unwrap();
        let (centre, scale) = Problem::centred(&samples).unwrap().zoom().unwrap();

        assert!((centre[0] - 140.0).abs() <= 1.0 && (centre[1] - 50.0).abs() <= 1.0);
        assert!((15.0..25.0).contains(&scale), "{scale}");
    }
}
