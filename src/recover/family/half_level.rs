//! The curves on which the samples are halfway from outside to inside. Circles, polygons and outlines start there.
//!
//! The method is marching squares: the curve crosses each side of a square of four samples whose ends differ,
//! where their linear interpolant is at the level.

use std::collections::BTreeMap;

use crate::algebra::Grid;
use crate::algebra::roots::float::Complex64;
use crate::recover::problem::{EDGE_SPREADS, Problem};
use crate::recover::residual::white_deviation;
use crate::sampling::retouch::blurred;
use crate::shape::sides;

/// Noisier samples are smoothed first. Noise of this size passes one half once in 65,000 samples.
const MOST_NOISE: f64 = 0.12;

/// Closed chains of points with the inside on their left, the largest first. The problem has levels of 0 and 1.
/// A shape that leaves the grid is closed where the samples do not see it.
pub fn contours(problem: &Problem) -> Vec<Vec<Complex64>> {
    let excess = white_deviation(&problem.values) / MOST_NOISE;
    // Two passes of a box of reach r divide white noise by about 3 r.
    let reach = f64::from(excess > 1.0) * (excess / 3.0).ceil();
    let values = blurred(&problem.values, reach as usize);
    // A shape that is smaller than the blur never gets to 1.
    let peak = values
        .entries()
        .iter()
        .fold(0.0, |peak, &v| f64::max(peak, v));
    let level = 0.5 * peak.min(1.0);

    // The border is repeated once, out of sight, and has a ring of outside round it.
    let margin = (EDGE_SPREADS * problem.edge_spread() + 1.0) / problem.scale;
    let [xs, ys] = [0, 1].map(|axis| {
        let inner = problem.positions(axis);
        let [low, high] = [inner[0] - margin, inner[inner.len() - 1] + margin];
        [vec![low; 2], inner, vec![high; 2]].concat()
    });
    let heights = Grid::from_fn(ys.len(), xs.len(), |row, column| {
        let is_ring = row % (ys.len() - 1) == 0 || column % (xs.len() - 1) == 0;
        let inner = |at: usize, count: usize| at.saturating_sub(2).min(count - 1);
        let value = values[(inner(row, values.rows()), inner(column, values.columns()))];
        if is_ring { -1.0 } else { value - level }
    });
    let point_of = |at: usize| Complex64::new(xs[at % xs.len()], ys[at / xs.len()]);

    let (mut onward, mut contours) = (links(&heights), Vec::new());
    while let Some((&first, _)) = onward.first_key_value() {
        let (mut side, mut points) = (first, Vec::new());
        while let Some(next) = onward.remove(&side) {
            let [inside, outside] = side.map(|at| heights[at]);
            let [from, to] = side.map(point_of);
            points.push(from + (to - from) * (inside / (inside - outside)));
            side = next;
        }
        points.dedup();
        contours.push(points);
    }
    contours.sort_by(|a, b| signed_area(b).abs().total_cmp(&signed_area(a).abs()));
    contours
}

/// For each side that the curve crosses, the next one. A side is the places of its inner and its outer end.
fn links(heights: &Grid<f64>) -> BTreeMap<[usize; 2], [usize; 2]> {
    let (width, mut onward) = (heights.columns(), BTreeMap::new());
    for at in (0..heights.entries().len() - width).filter(|at| (at + 1) % width > 0) {
        let corners = [at, at + 1, at + width + 1, at + width];
        let corner = |rank: usize| corners[rank % 4];
        let is_inside = |rank: usize| heights[corner(rank)] > 0.0;
        for exit in (0..4).filter(|&rank| is_inside(rank) && !is_inside(rank + 1)) {
            // In a saddle the two inner corners are joined if the middle is inside.
            let is_joined = corners.iter().map(|&at| heights[at]).sum::<f64>() > 0.0;
            let order = if is_joined { [1, 2, 3] } else { [3, 2, 1] };
            let mut others = order.into_iter().map(|turn| exit + turn);
            if let Some(entry) = others.find(|&rank| !is_inside(rank) && is_inside(rank + 1)) {
                let from = [corner(exit), corner(exit + 1)];
                onward.insert(from, [corner(entry + 1), corner(entry)]);
            }
        }
    }
    onward
}

/// Positive if the chain goes anticlockwise.
pub fn signed_area(points: &[Complex64]) -> f64 {
    let triangle = |(from, to): (&Complex64, &Complex64)| (from - points[0]).conj() * (to - from);
    0.5 * sides(points).map(triangle).sum::<Complex64>().im
}
