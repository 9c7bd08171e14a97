//! The moments of a shape with symbols. They are the closed forms of its parts, taken over formulas.

use super::{Moments, closed_form, plain_order};
use crate::algebra::graded;
use crate::control::{Control, Result, limits};
use crate::geometry::family::{Part, parts};
use crate::geometry::outline::OutlinePiece;
use crate::number::{Number, Ring};
use crate::shape::Shape;
use crate::weight::Weight;

/// The plain moments, in graded order.
pub fn plain(shape: &Shape, order: usize, control: &Control) -> Result<Vec<Number>> {
    of_parts(shape, parts(shape, control)?, order, control)
}

/// The moments, or for a lone ellipse a multiple of them: its area is left out if that is no rational function.
pub fn up_to_a_factor(
    shape: &Shape,
    order: usize,
    weight: Option<&Weight>,
    control: &Control,
) -> Result<Moments> {
    let (mut parts, order) = (parts(shape, control)?, plain_order(order, weight)?);
    if let [
        Part {
            outline: OutlinePiece::Ellipse(conic, _),
            ..
        },
    ] = &mut parts[..]
        && conic.determinant.sqrt_of_sum(control).is_err()
    {
        conic.determinant = 1.into();
    }
    let plain = Moments::plain(order, &of_parts(shape, parts, order, control)?);
    weight.map_or(Ok(plain.clone()), |weight| plain.weighted(weight, control))
}

fn of_parts(
    shape: &Shape,
    parts: Vec<Part>,
    order: usize,
    control: &Control,
) -> Result<Vec<Number>> {
    // A moment of the highest order may have every monomial of that degree.
    let symbols = Number::symbols_of(shape.numbers()).len();
    let monomials: f64 = (1..=symbols)
        .map(|count| (order + count) as f64 / count as f64)
        .product();
    limits::FAMILY_TERMS.check_estimate((monomials * graded::count(order) as f64).round())?;

    let mut sums = vec![Number::from(0); graded::count(order)];
    for Part { outline, sign, .. } in parts {
        let values = closed_form::of_simple_outline(outline, order, control)?;
        sums.iter_mut()
            .zip(values)
            .for_each(|(sum, value)| sum.add_product(&value, &sign.into()));
    }
    sums.iter()
        .map(|sum| sum.conditional().within_limits())
        .collect()
}
