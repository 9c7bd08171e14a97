//! The cover of a polygon or a path, from its outline alone.
//!
//! - `stroke`: a line or curve in doubles;
//! - `apart`: whether a path's strokes cross, which the walk cannot allow for;
//! - `walk`: the areas under the strokes, cell by cell.

mod apart;
mod stroke;
mod walk;

pub use stroke::Stroke;
pub use walk::trace_outline;

use super::accuracy::FULL_RULE;
use crate::control::{Control, Result};

/// The boundary of what closed chains of strokes fill by the non-zero rule: monotone strokes, with the inside on
/// their left. `None` if the chains may cross or touch. Lengths are in sample spacings.
pub fn boundary_of(chains: &[Vec<Stroke>], control: &Control) -> Result<Option<Vec<Stroke>>> {
    let mut contours = Vec::new();
    for chain in chains {
        let mut parts = Vec::new();
        for stroke in chain {
            stroke.append_simple_parts(&mut parts);
        }
        parts.retain(|part| part.ends()[0] != part.ends()[1]);
        contours.extend((!parts.is_empty()).then_some(parts));
    }
    if !apart::are_apart(&contours, control)? {
        return Ok(None);
    }

    // Contours that never meet have one winding number all along their outside, and one along their inside.
    let mut boundary = Vec::new();
    for (at, contour) in contours.iter().enumerate() {
        control.check()?;
        let others = contours[..at].iter().chain(&contours[at + 1..]).flatten();
        let outside = winding(others, contour[0].ends()[0]);
        let turn = if signed_area(contour) > 0.0 { 1 } else { -1 };
        match (outside, outside + turn) {
            (0, 1) | (1, 0) => boundary.extend(contour),
            (0, -1) | (-1, 0) => boundary.extend(contour.iter().map(|stroke| stroke.reversed())),
            _ => {}
        }
    }
    Ok(Some(boundary))
}

/// The signed count of monotone strokes that pass to the right of a point.
fn winding<'a>(strokes: impl Iterator<Item = &'a Stroke>, [x, y]: [f64; 2]) -> i32 {
    let count = |stroke: &Stroke| {
        let [from, to] = stroke.ends().map(|end| i32::from(end[1] > y));
        let passes = from != to && stroke.at(stroke.reaching(1, y, [0.0, 1.0]))[0][0] > x;
        if passes { to - from } else { 0 }
    };
    strokes.map(count).sum()
}

/// Positive for a counter-clockwise contour.
fn signed_area(contour: &[Stroke]) -> f64 {
    let left = contour[0].ends()[0][0];
    let beside = |stroke: &Stroke| -> f64 {
        let strip = |(t, weight): (f64, f64)| {
            let [point, velocity] = stroke.at(t);
            weight * (point[0] - left) * velocity[1]
        };
        FULL_RULE.on(0.0, 1.0).map(strip).sum()
    };
    contour.iter().map(beside).sum()
}
