//! A recovered shape claims no more than the samples saw.
//!
//! A polynomial fitted to a picture is free to have more parts outside the frame, so those are cut away.

use crate::algebra::{Polynomial, graded};
use crate::control::{Control, Result};
use crate::number::Number;
use crate::sampling::Samples;
use crate::sampling::cover::{Accuracy, CellSpan, Cover, Field};
use crate::shape::Shape;

/// `polynomial <= 0`, within the samples' plane if they have one, and otherwise within their frame.
pub fn shape_seen(samples: &Samples, polynomial: &Polynomial) -> Result<Shape> {
    let (whole, [half_width, half_height]) =
        (Shape::inequality(polynomial.clone())?, half_sides(samples));
    match samples.half_width() {
        Some(half_width) => whole.clip(half_width),
        None if is_positive_outside(polynomial, [half_width.to_f64(), half_height.to_f64()]) => {
            Ok(whole)
        }
        None if half_width == half_height => whole.clip(&half_width),
        None => whole.intersection(&frame(samples)?),
    }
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
        let (mut cover, field) = (Cover::default(), Field::from_doubles(&inverted));
        cover.trace(&field, [&square; 2], 0..1, Accuracy::Full);
        let is_empty = cover.runs.is_empty() && cover.blocks.is_empty() && cover.arcs.is_empty();
        is_empty && !cover.is_troubled && inverted.iter().all(|c| c.is_finite())
    })
}
