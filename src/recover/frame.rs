//! From a fit to the image plane. A recovered shape claims no more than the samples saw.
//!
//! A polynomial fitted to a picture is free to have more parts outside the frame, so those are cut away.

use nalgebra::DVector;

use super::family::Family;
use super::fit::Fit;
use super::problem::Problem;
use crate::algebra::{Polynomial, graded};
use crate::control::{Control, Result};
use crate::number::Number;
use crate::sampling::cover::{Accuracy, CellSpan, Cover, GlobalPolynomial};
use crate::sampling::{Levels, Samples};
use crate::shape::Shape;

/// `polynomial <= 0`, within the samples' plane if they have one, and otherwise within their frame.
pub fn shape_seen(samples: &Samples, polynomial: &Polynomial) -> Result<Shape> {
    let whole = Shape::inequality(polynomial.clone())?;
    let sides = half_sides(samples).map(|side| side.to_f64());
    match samples.half_width().is_none() && is_positive_outside(polynomial, sides) {
        true => Ok(whole),
        false => cut(samples, &whole),
    }
}

/// A shape that lies in the convex hull of some points, or in a rectangle with two of them as corners. It is
/// cut only if it may leave the plane or the frame.
pub fn cut_to_view(samples: &Samples, whole: Shape, reach: &[[f64; 2]]) -> Result<Shape> {
    let sides = half_sides(samples).map(|side| samples.half_width().unwrap_or(&side).to_f64());
    match reach
        .iter()
        .all(|[x, y]| x.abs() <= sides[0] && y.abs() <= sides[1])
    {
        true => Ok(whole),
        false => cut(samples, &whole),
    }
}

fn cut(samples: &Samples, whole: &Shape) -> Result<Shape> {
    let [half_width, half_height] = half_sides(samples);
    match samples.half_width() {
        Some(half_width) => whole.clip(half_width),
        None if half_width == half_height => whole.clip(&half_width),
        None => whole.intersection(&frame(samples)?),
    }
}

/// The fitted levels at the middle of the edge and the fitted background, in the samples' own grey values.
pub fn lighting_in_plane<F: Family>(
    samples: &Samples,
    problem: &Problem,
    fit: &Fit<F>,
) -> Option<(Levels, Polynomial)> {
    // The samples were scaled so that the guessed levels are 0 and 1.
    let guess = samples.levels().filter(|_| fit.camera.fits_levels())?;
    let ([outside, contrast], lighting) = (fit.light(), &fit.camera.lighting);
    let range = guess.inside - guess.outside;
    let levels = Levels {
        outside: guess.outside + range * outside,
        inside: guess.outside + range * (outside + contrast),
        are_estimates: false,
    };
    let mut background =
        DVector::from_row_slice(&lighting.coefficients[0][..lighting.terms[0]]) * range;
    background[0] += guess.outside;
    Some((levels, problem.in_image_plane(background)))
}

/// The rectangle that the samples' pixels cover.
fn frame(samples: &Samples) -> Result<Shape> {
    let [half_width, half_height] = half_sides(samples);
    let corner = |(x, y): (i64, i64)| [&half_width * &x.into(), &half_height * &y.into()];
    let corners = [(-1, -1), (1, -1), (1, 1), (-1, 1)].map(corner);
    Shape::polygon(&corners, &Control::default())
}

fn half_sides(samples: &Samples) -> [Number; 2] {
    let [rows, columns] = samples.size();
    [columns, rows].map(|count| samples.step() * &Number::fraction(count as i64, 2))
}

/// With the rectangle scaled to the unit square, a point outside it is (1/u, v/u) or (v/u, 1/u) for some u and
/// v in that square. Times an even power of u, p is a polynomial in them, whose cover there must be empty.
fn is_positive_outside(polynomial: &Polynomial, [half_width, half_height]: [f64; 2]) -> bool {
    let degree = polynomial.degree().next_multiple_of(2);
    let square = [CellSpan {
        centre: 0.0,
        half: 1.0,
        inside: [-1.0, 1.0],
        size: 1.0,
    }];
    [0, 1].into_iter().all(|axis| {
        let mut inverted = vec![0.0; graded::count(degree)];
        for (i, j, c) in polynomial.plane_terms() {
            let scaled = c.to_f64() * half_width.powi(i as i32) * half_height.powi(j as i32);
            inverted[graded::index(degree - i - j, [i, j][axis])] = scaled;
        }
        let (mut cover, global) = (Cover::default(), GlobalPolynomial::from_doubles(&inverted));
        cover.trace(&global, [&square; 2], 0..1, Accuracy::Full);
        let is_empty = cover.runs.is_empty() && cover.blocks.is_empty() && cover.arcs.is_empty();
        is_empty && !cover.is_unresolved && inverted.iter().all(|c| c.is_finite())
    })
}
