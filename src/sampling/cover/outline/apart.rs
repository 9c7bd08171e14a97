//! Whether the strokes of an outline keep clear of each other, in doubles.
//!
//! Two strokes are apart if a line parts their control points. Otherwise the larger is halved, and each half is
//! tried. An undecided pair counts as meeting. So a "yes" can be relied on, and a wrong "no" only sends the
//! shape to the slower quadrature.

use super::stroke::Stroke;
use crate::control::{Control, Result};

/// A gap counts if it is this wide, in sample spacings: far more than rounding, after any number of halvings.
const LEAST_GAP: f64 = 1e-11;

/// Neighbours may meet this near their corner. A loop that they made there would be too small for a sample to show.
const CORNER_RADIUS: f64 = 1e-7;

/// A corner takes about four trials for each halving down to that radius. Strokes that need many more run
/// along each other.
const MOST_TRIALS: usize = 1000;

/// For closed chains of monotone strokes, none of which can meet itself.
pub fn are_apart(contours: &[Vec<Stroke>], control: &Control) -> Result<bool> {
    let mut places = Vec::new();
    for (contour, strokes) in contours.iter().enumerate() {
        for (rank, stroke) in strokes.iter().enumerate() {
            places.push((shadow(stroke, [1.0, 0.0]), contour, rank));
        }
    }
    places.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));

    for (at, &([_, right], contour, rank)) in places.iter().enumerate() {
        control.check()?;
        let overlapping = places[at + 1..]
            .iter()
            .take_while(|([left, _], ..)| *left <= right + LEAST_GAP);
        for &(_, other_contour, other_rank) in overlapping {
            let pair = [contours[contour][rank], contours[other_contour][other_rank]];
            let corner = |first: usize, second: usize| {
                let follows =
                    contour == other_contour && (first + 1) % contours[contour].len() == second;
                follows.then(|| contours[contour][first].ends()[1])
            };
            let corners = [corner(rank, other_rank), corner(other_rank, rank)];
            if !is_pair_apart(pair, corners, &mut { MOST_TRIALS }) {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

fn is_pair_apart(pair: [Stroke; 2], corners: [Option<[f64; 2]>; 2], trials: &mut usize) -> bool {
    let is_within = |corner: &[f64; 2]| {
        let mut points = pair.iter().flat_map(Stroke::points);
        points.all(|point| distance(*point, *corner) < CORNER_RADIUS)
    };
    if is_parted(&pair) || corners.iter().flatten().any(is_within) {
        return true;
    }
    if *trials == 0 {
        return false;
    }
    *trials -= 1;

    let length = |stroke: &Stroke| distance(stroke.ends()[0], stroke.ends()[1]);
    let larger = usize::from(length(&pair[1]) > length(&pair[0]));
    let mut halves = pair[larger].split(0.5).into_iter();
    halves.all(|half| is_pair_apart([half, pair[1 - larger]], corners, trials))
}

/// Tries the axes, and the normal of each chord.
fn is_parted(pair: &[Stroke; 2]) -> bool {
    let has_gap = |direction: [f64; 2]| {
        let [first, second] = pair.each_ref().map(|stroke| shadow(stroke, direction));
        first[0] - second[1] > LEAST_GAP || second[0] - first[1] > LEAST_GAP
    };
    let has_gap_beside = |stroke: &Stroke| {
        let [from, to] = stroke.ends();
        let length = distance(from, to);
        length > 0.0 && has_gap([(from[1] - to[1]) / length, (to[0] - from[0]) / length])
    };
    has_gap([0.0, 1.0]) || has_gap([1.0, 0.0]) || pair.iter().any(has_gap_beside)
}

/// The range of the control points along a unit vector.
fn shadow(stroke: &Stroke, [across, up]: [f64; 2]) -> [f64; 2] {
    let along = stroke.points().iter().map(|[x, y]| x * across + y * up);
    along.fold(
        [f64::INFINITY, f64::NEG_INFINITY],
        |[least, most], position| [least.min(position), most.max(position)],
    )
}

fn distance(from: [f64; 2], to: [f64; 2]) -> f64 {
    ((to[0] - from[0]).powi(2) + (to[1] - from[1]).powi(2)).sqrt()
}
