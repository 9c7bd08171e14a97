//! A box in which the polynomial is convex or concave in height: two branches that nearly meet.
//!
//! Subdivision would have to shrink boxes to the gap between the branches. Here they are found
//! from the ridge between them, the graph on which the derivative in height vanishes. Take the
//! polynomial to be convex, and let g(u) be its value on the ridge. It is negative on one interval of
//! each vertical line, the lens, which is about 2 sqrt(-g / c) long for a curvature of 2 c.
//!
//! The ridge and g are smooth even where the branches cross or join. So the lens is smooth except
//! where g vanishes or nearly does, and where a branch leaves the box.
//!
//! 1. `turning` finds the zeros and extrema of g. The base is cut there, and where a branch leaves.
//! 2. `panels` puts Gauss rules on each part, and `lens` finds the branches at their nodes.
//! 3. The lenses are added to the cover or, for a concave polynomial, taken from the whole box.

mod lens;
mod panels;
mod turning;

use super::accuracy::{FULL_TOLERANCE, share};
use super::cell_box::CellBox;
use super::global::PrecisePatch;
use super::{Cover, GraphArea, Node};
use crate::algebra::roots::float::{precise_horner, precise_sign_changes};
use lens::Ridge;
pub use lens::is_convex;
use panels::{LensNode, LensPanels};
use turning::RidgeValue;

/// Adds the inside of a box for which `is_convex` holds, and gives the area that rounding may have
/// misplaced; `None`, with nothing added, if it cannot.
pub fn add<const N: usize>(
    patch: &PrecisePatch<N>,
    place: &CellBox,
    cover: &mut Cover,
) -> Option<f64> {
    let ridge = Ridge::new(&patch.terms);
    let tolerance = FULL_TOLERANCE * share(place.reach()) / place.area;
    let value = RidgeValue::of(&ridge, patch.error)?;
    if value.hidden_area() > tolerance {
        return None;
    }
    let panels = if value.is_only_rounding() {
        Vec::new()
    } else {
        place_panels(&ridge, patch, value.turning_points(&ridge), tolerance)?
    };

    if ridge.sign < 0.0 {
        cover.blocks.push(place.block([-1.0, 1.0]));
    }
    for panel in &panels {
        // A lens is the area under its upper end less that under its lower end.
        add_branch(panel, 0, -ridge.sign, place, cover);
        add_branch(panel, 1, ridge.sign, place, cover);
    }
    Some(value.blur() * place.area)
}

/// Panels for all the lenses of the box, each within `tolerance` as an area in u and v.
fn place_panels<const N: usize>(
    ridge: &Ridge<N>,
    patch: &PrecisePatch<N>,
    mut breaks: Vec<f64>,
    tolerance: f64,
) -> Option<Vec<Vec<LensNode>>> {
    let may_be_plain = breaks.is_empty();

    breaks.extend([-1.0, 1.0]);
    // Both branches of a thin lens cross a side at nearly the same place.
    for side in [-1.0, 1.0] {
        let along = patch.terms.map(|row| precise_horner(&row, side));
        breaks.extend(precise_sign_changes(&along));
    }
    breaks.sort_unstable_by(f64::total_cmp);

    let mut panels = LensPanels::new(ridge, tolerance);
    for ends in breaks.windows(2).map(|pair| [pair[0], pair[1]]) {
        // A lens opens or closes only at a break, so the middle speaks for the whole part.
        let [low, high] = ridge.lens(0.5 * (ends[0] + ends[1]));
        if low == high || ends[0] == ends[1] {
            continue;
        }
        let is_added = may_be_plain && panels.add_plain(ends) || panels.add_graded(ends);
        if !is_added {
            return None;
        }
    }
    Some(panels.accepted)
}

/// Adds `sign` times the area between the middle of the box and one end of a panel's lenses.
fn add_branch(panel: &[LensNode], end: usize, sign: f64, place: &CellBox, cover: &mut Cover) {
    let first = cover.nodes.len();
    cover.nodes.extend(panel.iter().map(|node| Node {
        base: place.in_cell(0, node.u),
        height: place.in_cell(1, node.lens[end]),
        weight: sign * node.weight * place.half[0],
    }));

    let is_on_curve = |node: &LensNode| node.lens[end].abs() < 1.0 && node.lens[0] < node.lens[1];
    cover.arcs.push(GraphArea {
        cell: place.cell,
        height_axis: place.height_axis,
        reference: place.centre[1],
        nodes: first..cover.nodes.len(),
        is_curve: panel.iter().all(is_on_curve),
    });
}
