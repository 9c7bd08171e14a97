//! A first guess at a picture's lighting, before any shape is known.

use nalgebra::{DVector, DVectorView};

use super::Camera;
use crate::recover::basis::monomials;
use crate::recover::descent::factored;
use crate::recover::problem::Problem;
use crate::sampling::levels;

/// The frame shows lighting if a quadratic leaves at most this share of the contrast there. A frame that
/// the shape crosses leaves more.
const MOST_LEFT_ON_FRAME: f64 = 0.1;

/// The background that the frame shows, and the two levels that are left without it.
pub fn guessed_camera(problem: &Problem) -> Camera {
    let mut camera = Camera::plain(problem);
    camera.lighting.terms = [1, 1, 0];
    let filled = problem.filled();
    let mut flat = None;
    if let Some((background, left)) = frame_lighting(&filled) {
        let mut uneven = camera;
        uneven.lighting.terms[0] = background.len();
        uneven.lighting.coefficients[0][..background.len()].copy_from_slice(background.as_slice());
        let values = uneven.undone(&filled).values;
        if left < MOST_LEFT_ON_FRAME * DVectorView::from(values.entries()).amax() {
            (camera, flat) = (uneven, Some(values));
        }
    }
    let [outside, inside] = levels::guess(flat.as_ref().unwrap_or(&filled.values));
    camera.lighting.coefficients[0][0] += outside;
    camera.lighting.coefficients[1][0] = inside - outside;
    camera
}

/// The quadratic nearest to the frame and the RMS that it leaves, if that is at most half of what a
/// constant leaves.
fn frame_lighting(problem: &Problem) -> Option<(DVector<f64>, f64)> {
    let columns = problem.values.columns();
    let place = |(row, column)| problem.point_of(row * columns + column);
    let design = monomials(&Vec::from_iter(problem.values.frame_places().map(place)), 2);
    let frame = DVector::from_vec(problem.values.frame().copied().collect());
    let background = factored(design.tr_mul(&design))?.solve(&design.tr_mul(&frame));
    let left = (&frame - design * &background).variance().sqrt();
    (2.0 * left < frame.variance().sqrt()).then_some((background, left))
}
