//! Sets of pixels: their connected parts, their distances, and their necks.
//!
//! A pixel is known by its place in the grid's entries.

use std::f32::consts::SQRT_2;

use crate::algebra::Grid;
use crate::sampling::retouch::blurred;

/// Two lobes are two objects if the neck between them is narrower than this share of the smaller, and by more
/// than the one pixel which the grid's own steps could give.
const NECK_SHARE: f32 = 0.85;

/// Beside a straight or convex outline, at most half of the surroundings are inside. The rest is for a ragged one.
const SURROUNDED_SHARE: f64 = 0.55;

/// Pixels this near are side by side, or corner to corner.
pub const ADJACENT: f32 = 1.5;

/// Which pixels of a grid are among these.
pub fn marked<'a, T>(grid: &Grid<T>, pixels: impl IntoIterator<Item = &'a usize>) -> Grid<bool> {
    let mut marks = grid.map(|_| false);
    pixels.into_iter().for_each(|&at| marks[at] = true);
    marks
}

pub fn count_on_frame<T>(grid: &Grid<T>, pixels: &[usize]) -> usize {
    let (last_row, columns) = ((grid.rows() - 1) * grid.columns(), grid.columns());
    let is_on_frame = |&&at: &&usize| at < columns || at >= last_row || (at + 1) % columns < 2;
    pixels.iter().filter(is_on_frame).count()
}

/// The regions of one kind, joined across the sides of pixels. Kind 0 makes none.
pub fn connected(kinds: &Grid<i8>) -> Vec<Vec<usize>> {
    let (mut left, columns) = (kinds.entries().to_vec(), kinds.columns());
    let mut regions = Vec::new();
    for first in 0..left.len() {
        let kind = std::mem::take(&mut left[first]);
        if kind == 0 {
            continue;
        }
        let (mut region, mut done) = (vec![first], 0);
        while let Some(&at) = region.get(done) {
            let before = Some(at).filter(|at| at % columns > 0).map(|at| at - 1);
            let after = Some(at + 1).filter(|at| at % columns > 0);
            let sides = [at.checked_sub(columns), Some(at + columns), before, after];
            for other in sides.into_iter().flatten() {
                if left.get(other) == Some(&kind) {
                    left[other] = 0;
                    region.push(other);
                }
            }
            done += 1;
        }
        regions.push(region);
    }
    regions
}

/// From each pixel to the nearest marked one, by steps along sides and diagonals: at most 8% too far
/// (Rosenfeld and Pfaltz, *Sequential Operations in Digital Picture Processing*, 1966).
pub fn distances(is_marked: &Grid<bool>) -> Grid<f32> {
    let mut result = is_marked.map(|&is_marked| if is_marked { 0.0 } else { f32::INFINITY });
    let columns = result.columns();
    for _ in 0..2 {
        let mut last = vec![f32::INFINITY; columns + 2];
        for row in result.entries_mut().chunks_mut(columns) {
            let mut left = f32::INFINITY;
            for (distance, below) in row.iter_mut().zip(last.windows(3)) {
                let nearest = distance
                    .min(below[1] + 1.0)
                    .min(below[0].min(below[2]) + SQRT_2);
                left = if left + 1.0 < nearest {
                    left + 1.0
                } else {
                    nearest
                };
                *distance = left;
            }
            last[1..=columns].copy_from_slice(row);
        }
        // The second pass runs from the opposite corner.
        result.entries_mut().reverse();
    }
    result
}

/// With every part of the outside that does not reach the frame.
pub fn without_holes(mut is_inside: Grid<bool>) -> Grid<bool> {
    for region in connected(&is_inside.map(|&inside| i8::from(!inside))) {
        let is_hole = count_on_frame(&is_inside, &region) == 0;
        region.into_iter().for_each(|at| is_inside[at] = is_hole);
    }
    is_inside
}

/// How many notches a region's outline has: parts of the outside that a blur of this reach shows to be mostly surrounded.
pub fn notch_count(is_inside: &Grid<bool>, reach: usize) -> usize {
    let (rows, columns, margin) = (is_inside.rows(), is_inside.columns(), 2 * reach);
    let padded = Grid::from_fn(rows + 2 * margin, columns + 2 * margin, |row, column| {
        let (row, column) = (row.wrapping_sub(margin), column.wrapping_sub(margin));
        f64::from(row < rows && column < columns && is_inside[(row, column)])
    });
    let is_notch =
        |&inside: &f64, &around: &f64| i8::from(inside == 0.0 && around > SURROUNDED_SHARE);
    connected(&padded.zip_map(&blurred(&padded, reach), is_notch)).len()
}

/// The parts between necks, by a watershed. Pixels are taken from the deepest inside to the outline, and each
/// joins the lobe of its deepest neighbour. Where two lobes meet they merge, unless that is a neck.
pub fn lobes(is_inside: &Grid<bool>) -> Vec<Vec<usize>> {
    let depths = distances(&is_inside.map(|inside| !inside));
    let depth = |at: usize| depths[at];
    let mut order = Vec::from_iter((0..depths.entries().len()).filter(|&at| depth(at) > 0.0));
    order.sort_by(|&a, &b| depth(b).total_cmp(&depth(a)));

    // A union-find: each pixel points toward the deepest of its lobe.
    let mut toward: Vec<Option<usize>> = vec![None; depths.entries().len()];
    let peak = |toward: &[Option<usize>], from: usize| {
        std::iter::successors(toward[from], |&at| toward[at].filter(|&next| next != at)).last()
    };
    for &at in &order {
        let taken = depths.around(at).filter(|&other| toward[other].is_some());
        let deepest = taken.max_by(|&a, &b| depth(a).total_cmp(&depth(b)));
        let mut lobe = deepest.and_then(|other| peak(&toward, other)).unwrap_or(at);
        toward[at] = Some(lobe);
        for other in depths.around(at) {
            let other = peak(&toward, other).unwrap_or(lobe);
            let [lower, higher] =
                [[lobe, other], [other, lobe]][usize::from(depth(other) < depth(lobe))];
            let is_neck = depth(at) < (NECK_SHARE * depth(lower)).min(depth(lower) - 1.0);
            if !is_neck {
                (toward[lower], lobe) = (Some(higher), higher);
            }
        }
    }
    order.sort_by_cached_key(|&at| peak(&toward, at));
    let lobes = order.chunk_by(|&a, &b| peak(&toward, a) == peak(&toward, b));
    lobes.map(<[_]>::to_vec).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_disks_are_two_lobes_and_a_long_ellipse_is_one() {
        let drawn = |is_inside: &dyn Fn(f64, f64) -> bool| {
            Grid::from_fn(60, 60, |row, column| {
                is_inside(column as f64 - 29.3, row as f64 - 30.4)
            })
        };
        let disks = drawn(&|x, y| (x + 9.0).hypot(y) < 11.0 || (x - 8.0).hypot(y - 3.0) < 8.0);
        assert_eq!(lobes(&disks).len(), 2);
        for turn in 0..20 {
            let (sin, cos) = (0.157 * f64::from(turn)).sin_cos();
            let ellipse = drawn(&|x, y| {
                ((cos * x + sin * y) / 27.0)
                    .hypot((cos * y - sin * x) / (2.0 + f64::from(turn % 5)))
                    < 1.0
            });
            assert_eq!(lobes(&ellipse).len(), 1, "{turn}");
        }
    }
}
