//! The pixels of each object of a picture, roughly: enough to crop it, and to mask its neighbours.

use std::cmp::Reverse;
use std::f64::consts::{PI, TAU};
use std::ops::Range;

use super::ground::{LEAST_SHARE, Relief};
use crate::algebra::Grid;
use crate::control::{Control, Result};
use crate::recover::picture::error_bar::SHARPEST_WITH_FORM;
use crate::recover::problem::EDGE_SPREADS;
use crate::recover::regions::{
    connected, count_on_frame, distances, lobes, marked, notch_count, without_holes,
};
use crate::recover::residual::quantile;
use crate::sampling::retouch::filled_in;

/// An object's pixels stand out by this many times the ground's median height: 4 deviations of normal noise.
/// Its own level is at least twice that.
const LEAST_ROUGHNESSES: f64 = 6.0;

/// An object's level is this quantile of its heights: above its blurred rim, and below a glint.
const LEVEL_QUANTILE: f64 = 0.8;

/// A plateau has this share of an object's pixels within this share of one height. A blurred rim has under a fifth.
const PLATEAU_SHARE: f64 = 0.35;
const PLATEAU_TOLERANCE: f64 = 0.15;

/// Its outline is at this share of its level: a little below one half, for a surface with darker parts.
const OUTLINE_SHARE: f64 = 0.45;

/// An object has more pixels than a block of 3 x 3, which smoothing makes of a single one.
const LEAST_PIXELS: usize = 10;

/// A spot whose blur is this share of its radius has no edge. If that blur is also this wide, it is lighting.
const MOST_BLUR_SHARE: f64 = 0.4;
const WIDEST_SPOT: f64 = 4.0;

/// A faint object has at least these shares of the strong ones' level, and of their radius.
const FAINTEST_SHARE: f64 = 0.02;
const LEAST_RADIUS_SHARE: f64 = 0.4;

/// Part of a grid.
#[derive(Debug, Clone)]
pub struct Patch {
    pub rows: Range<usize>,
    pub columns: Range<usize>,
    /// Of the whole grid.
    width: usize,
}

impl Patch {
    /// Round some pixels, with a margin as far as the grid goes.
    pub fn round<T>(pixels: &[usize], margin: usize, whole: &Grid<T>) -> Self {
        let width = whole.columns();
        let range = |index: &dyn Fn(&usize) -> usize, count: usize| {
            let least = pixels.iter().map(index).min().unwrap_or(0);
            let most = pixels.iter().map(index).max().unwrap_or(0);
            least.saturating_sub(margin)..count.min(most + margin + 1)
        };
        Self {
            rows: range(&|at| at / width, whole.rows()),
            columns: range(&|at| at % width, width),
            width,
        }
    }

    /// A value for each pixel, from its place in the whole grid.
    pub fn map<T>(&self, value: impl Fn(usize) -> T) -> Grid<T> {
        let entry = |row, column| value(self.in_whole(row, column));
        Grid::from_fn(self.rows.len(), self.columns.len(), entry)
    }

    fn in_whole(&self, row: usize, column: usize) -> usize {
        (self.rows.start + row) * self.width + self.columns.start + column
    }

    /// Its own place for one in the whole grid.
    pub fn place_of(&self, at: usize) -> usize {
        let row = at / self.width - self.rows.start;
        row * self.columns.len() + at % self.width - self.columns.start
    }
}

pub struct Blob {
    pub pixels: Vec<usize>,
    /// A guess at the sigma of its edge.
    pub blur: f64,
    /// Its height above the ground.
    pub level: f64,
    /// The index of the blob that is its ground.
    pub parent: Option<usize>,
}

impl Blob {
    /// How far past its outline its blurred edge ends, with a pixel more of blur for safety.
    pub fn foot(&self) -> f64 {
        EDGE_SPREADS * (self.blur + 1.0)
    }

    /// Whether it goes most of the way from the other's level back to that of the other's ground.
    pub fn is_hole_in(&self, parent: &Self) -> bool {
        -self.level / parent.level > OUTLINE_SHARE
    }

    /// Whether it is large beside its blur, and so has an edge to fit.
    pub fn has_edge(&self) -> bool {
        self.blur < MOST_BLUR_SHARE * self.radius()
    }

    /// Of the disk with its area.
    pub fn radius(&self) -> f64 {
        (self.pixels.len() as f64 / PI).sqrt()
    }
}

/// The objects that lie on the ground of a picture, with their holes filled. If `splits`, a region with necks is
/// several objects that touch. Only the pixels that `is_seen` show the noise; any others were filled in.
pub fn on_ground(
    values: &Grid<f64>,
    is_seen: &dyn Fn(usize) -> bool,
    splits: bool,
    control: &Control,
) -> Result<Vec<Blob>> {
    let mut blobs = standing_out(values, is_seen, splits, control)?;
    blobs.extend(fainter(values, is_seen, &blobs, splits, control)?);

    // What lies within another object is not on the ground.
    blobs.sort_by_key(|blob| Reverse(blob.pixels.len()));
    let mut is_taken = values.map(|_| false);
    blobs.retain(|blob| {
        let is_free = blob.pixels.iter().all(|&at| !is_taken[at]);
        blob.pixels.iter().for_each(|&at| is_taken[at] |= is_free);
        is_free
    });
    Ok(blobs)
}

fn standing_out(
    values: &Grid<f64>,
    is_seen: &dyn Fn(usize) -> bool,
    splits: bool,
    control: &Control,
) -> Result<Vec<Blob>> {
    let relief = Relief::of(values, is_seen, control)?;
    let heights = &relief.heights;
    let highest = nalgebra::DVectorView::from(heights.entries()).amax();
    let least = (LEAST_ROUGHNESSES * relief.roughness).max(LEAST_SHARE * highest);
    let sides = heights.map(|&height| i8::from(height > least) - i8::from(height < -least));

    let mut blobs = Vec::new();
    for region in connected(&sides) {
        control.check()?;
        let level =
            level_of(region.iter().map(|&at| heights[at].abs())).copysign(heights[region[0]]);
        if level.abs() > 2.0 * least {
            blobs.extend(within(&relief, region, level, splits));
        }
    }
    blobs.retain(|blob| blob.blur < WIDEST_SPOT || blob.has_edge());
    Ok(blobs)
}

/// The level of an object, from the sizes of its heights. If it has a plateau, whatever is higher lies on it.
fn level_of(sizes: impl ExactSizeIterator<Item = f64> + Clone) -> f64 {
    let [middle, high] = [0.5, LEVEL_QUANTILE].map(|share| quantile(sizes.clone(), share));
    let is_near = |size: f64| (size / middle - 1.0).abs() < PLATEAU_TOLERANCE;
    let is_plateau = sizes.clone().filter(|&size| is_near(size)).count() as f64
        > PLATEAU_SHARE * sizes.len() as f64;
    if is_plateau && !is_near(high) {
        middle
    } else {
        high
    }
}

/// The objects that show once the strong ones are painted over. So do dust, shadows and halos, so these must
/// be sharp, of the others' size, and clear of them and of the frame.
fn fainter(
    values: &Grid<f64>,
    is_seen: &dyn Fn(usize) -> bool,
    strong: &[Blob],
    splits: bool,
    control: &Control,
) -> Result<Vec<Blob>> {
    let typical = |of: &dyn Fn(&Blob) -> f64| quantile(strong.iter().map(of), 0.5);
    let (radius, level) = (typical(&Blob::radius), typical(&|blob| blob.level.abs()));
    let is_strong = marked(values, strong.iter().flat_map(|blob| &blob.pixels));
    let reach = typical(&Blob::foot) as f32;
    let is_covered = distances(&is_strong).map(|&distance| distance <= reach);
    if strong.is_empty() || !is_covered.entries().contains(&false) {
        return Ok(Vec::new());
    }

    let mut blobs = standing_out(&filled_in(values, &is_covered), is_seen, splits, control)?;
    blobs.retain(|blob| {
        blob.level.abs() > FAINTEST_SHARE * level
            && blob.radius() > LEAST_RADIUS_SHARE * radius
            && blob.has_edge()
            && blob.pixels.iter().all(|&at| !is_covered[at])
            && count_on_frame(values, &blob.pixels) == 0
    });
    Ok(blobs)
}

/// The objects of a region that stands out. Neighbours whose blurred feet merge are apart at half their level.
fn within(relief: &Relief, mut region: Vec<usize>, level: f64, splits: bool) -> Vec<Blob> {
    let heights = &relief.heights;
    region.retain(|&at| heights[at] / level > OUTLINE_SHARE);
    let patch = Patch::round(&region, 1, heights);
    let places = patch.map(|at| at);
    region.iter_mut().for_each(|at| *at = patch.place_of(*at));
    let open = marked(&places, &region);
    let filled = without_holes(open.clone());
    // The holes of a crowd are the ground, seen between its objects.
    let is_crowd = filled != open && is_scalloped(&filled, &lobes(&open));
    let is_inside = if is_crowd { open } else { filled };
    let mut parts = match splits || is_crowd {
        true => lobes(&is_inside),
        false => connected(&is_inside.map(|&inside| i8::from(inside))),
    };
    parts.retain(|part| part.len() >= LEAST_PIXELS);

    let blob = |part: &Vec<usize>| {
        let is_on_outline = |at: &&usize| is_inside.around(**at).any(|other| !is_inside[other]);
        let outline = part.iter().filter(is_on_outline);
        let slope = quantile(outline.map(|&at| relief.slopes[places[at]]), 0.5);
        // A Gaussian edge of height h has the slope h / (sigma sqrt(2 pi)). A flat outline would give any
        // blur at all, so it is capped at the object's own size.
        let variance = ((level / slope).powi(2) / TAU - relief.smoothing).min(part.len() as f64);
        Blob {
            pixels: part.iter().map(|&at| places[at]).collect(),
            blur: variance.max(SHARPEST_WITH_FORM.powi(2)).sqrt(),
            level,
            parent: None,
        }
    };
    parts.iter().map(blob).collect()
}

/// Whether a region's outline has a notch between most of the lobes along it, as that of touching objects has. A card
/// with dots on it has lobes between its dots too, but its outline is smooth.
fn is_scalloped(filled: &Grid<bool>, lobes: &[Vec<usize>]) -> bool {
    let is_on_outline = |&at: &usize| filled.around(at).any(|other| !filled[other]);
    let outer = lobes
        .iter()
        .filter(|lobe| lobe.iter().any(is_on_outline))
        .count();
    let radius = quantile(
        lobes.iter().map(|lobe| (lobe.len() as f64 / PI).sqrt()),
        0.5,
    );
    lobes.len() > 2 && 2 * notch_count(filled, (0.5 * radius).ceil() as usize) > outer
}
