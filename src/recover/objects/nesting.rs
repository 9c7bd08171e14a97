//! Objects that lie on or in another, as dots do on a card. Each object's surface is searched as a picture of its own.

use std::cmp::Reverse;

use super::outlines::{Blob, Patch, on_ground};
use crate::algebra::Grid;
use crate::control::{Control, Result};
use crate::recover::regions::distances;
use crate::recover::residual::{quantile, white_deviation};
use crate::sampling::Samples;
use crate::sampling::retouch::{filled_in, retouched};

/// An object's surface begins this many sigmas inside its outline, and a pixel more. Its edge has 2% left to rise there.
const RIM_SPREADS: f64 = 2.0;

/// A surface with fewer pixels has no room for a spot with a ring of ground round it.
const LEAST_SURFACE: usize = 40;

/// What lies on an object has at least this share of that object's contrast. Less is its texture.
const LEAST_LEVEL_SHARE: f64 = 0.1;

/// Below this share it may be relief, as on a coin, and must also be so many times the surface's own grain.
const STRONG_LEVEL_SHARE: f64 = 0.5;
const LEAST_GRAINS: f64 = 6.0;

/// It is in the same focus, so its blur is at most this many times the object's. More is shading.
const MOST_BLUR_RATIO: f64 = 2.0;

/// A light spot is a glint unless its radius is this many sigmas, which gives it a flat top.
const GLINT_SPREADS: f64 = 3.5;

pub struct Outlines {
    /// The objects in reading order, and then the glints, which are only to be masked.
    pub blobs: Vec<Blob>,
    pub object_count: usize,
    /// The innermost blob that each pixel is of.
    pub owners: Grid<Option<u32>>,
}

impl Outlines {
    /// If `splits`, a region with necks is several objects that touch.
    pub fn of(samples: &Samples, splits: bool, control: &Control) -> Result<Self> {
        let (values, _) = retouched(&samples.floats(), samples.gaps());
        let (mut objects, mut glints) =
            (on_ground(&values, &|_| true, splits, control)?, Vec::new());

        // Row 0 of a grid is the bottom. An object begins before any that lies on it, so those are put among the rest.
        let reading_order = |at: &usize| (Reverse(at / values.columns()), at % values.columns());
        let mut blobs = Vec::new();
        let last_first = |blob: &Blob| Reverse(blob.pixels.iter().map(reading_order).min());
        objects.sort_by_cached_key(last_first);
        while let Some(parent) = objects.pop() {
            for mut spot in on_surface(&values, &parent, splits, control)? {
                spot.parent = Some(blobs.len());
                let is_light = spot.level * samples.brightness() > 0.0;
                let is_in_focus = spot.blur < MOST_BLUR_RATIO * parent.blur;
                if is_light && spot.radius() < GLINT_SPREADS * spot.blur.max(parent.blur) {
                    glints.push(spot);
                } else if is_in_focus || spot.has_edge() {
                    let start = last_first(&spot);
                    objects.insert(
                        objects.partition_point(|other| last_first(other) < start),
                        spot,
                    );
                }
            }
            blobs.push(parent);
        }

        let object_count = blobs.len();
        blobs.extend(glints);
        let mut owners = values.map(|_| None);
        for (blob, index) in blobs.iter().zip(0..) {
            blob.pixels.iter().for_each(|&at| owners[at] = Some(index));
        }
        Ok(Self {
            blobs,
            object_count,
            owners,
        })
    }

    /// Whether a pixel is within a blob's outline, on the blob itself or on something that lies on it.
    pub fn holds(&self, index: usize, pixel: usize) -> bool {
        let innermost = self.owners[pixel].map(|owner| owner as usize);
        std::iter::successors(innermost, |&blob| self.blobs[blob].parent).any(|blob| blob == index)
    }
}

/// What stands out from an object's surface. That is continued to the frame of a patch, so that it is the ground there.
fn on_surface(
    values: &Grid<f64>,
    parent: &Blob,
    splits: bool,
    control: &Control,
) -> Result<Vec<Blob>> {
    let patch = Patch::round(&parent.pixels, 1, values);
    let mut is_outside = patch.map(|_| true);
    parent
        .pixels
        .iter()
        .for_each(|&at| is_outside[patch.place_of(at)] = false);
    let rim = RIM_SPREADS * parent.blur + 1.0;
    let is_off_surface = distances(&is_outside).map(|&depth| f64::from(depth) <= rim);

    let (places, least_level) = (patch.map(|at| at), LEAST_LEVEL_SHARE * parent.level.abs());
    let surface = Vec::from_iter(
        (0..places.entries().len())
            .filter(|&at| !is_off_surface[at])
            .map(|at| values[places[at]]),
    );
    let [lowest, highest] = [0.0, 1.0].map(|share| quantile(surface.iter().copied(), share));
    if surface.len() < LEAST_SURFACE || highest - lowest < least_level {
        return Ok(Vec::new());
    }

    let continued = filled_in(&patch.map(|at| values[at]), &is_off_surface);
    let mut spots = on_ground(&continued, &|at| !is_off_surface[at], splits, control)?;
    let typical = quantile(surface.iter().copied(), 0.5);
    let grain = white_deviation(&continued.zip_map(&is_off_surface, |value, &is_off| {
        if is_off { f64::NAN } else { value - typical }
    }));
    spots.retain_mut(|spot| {
        let whole = spot.pixels.len();
        spot.pixels.retain(|&at| !is_off_surface[at]);
        spot.pixels.iter_mut().for_each(|at| *at = places[*at]);
        // The continuation draws out any flaw of the outline, and a coin's rim shades into its face. So a spot may
        // reach the rim only if it is strong, and mostly on the surface. A faint one that fills the surface is the
        // object itself, within the bright rim that sharpening leaves.
        let is_clear = match spot.level.abs() > STRONG_LEVEL_SHARE * parent.level.abs() {
            true => 2 * spot.pixels.len() > whole,
            false => {
                spot.pixels.len() == whole
                    && 2 * whole < surface.len()
                    && spot.level.abs() > least_level.max(LEAST_GRAINS * grain)
            }
        };
        is_clear && spot.pixels.len() < surface.len()
    });
    Ok(spots)
}
