//! Edges that only rounding keeps apart.
//!
//! Turning two parts that share an edge by an inexact angle opens a sliver between them. That changes no
//! area, but it adds to the perimeter and cuts the shape in two.

use rug::Float;

use super::decomposition::Edges;
use super::views::Views;
use crate::algebra::RealRoot;
use crate::control::{Control, Result, ensure};
use crate::number::real::bits_for;
use crate::number::{Kind, Number};

/// The last digits of a number may be lost in the arithmetic that made it.
const DOUBTFUL_DIGITS: u32 = 2;

/// Fails if the data are inexact, and two edges run along each other within their rounding.
pub fn check_edges_are_apart(views: &Views, control: &Control) -> Result<()> {
    let shape = &views.shape;
    let digits = match shape.kind() {
        Kind::Exact => return Ok(()),
        Kind::Float => f64::DIGITS,
        Kind::Real => Number::shown_digits(shape.numbers()).unwrap_or(control.digits()),
    };
    for edges in [views.over_x(control)?, views.over_y(control)?] {
        ensure!(
            !has_sliver(edges, digits),
            "two edges run along each other within the rounding of the shape's numbers, so it cannot be told \
             whether they are one; use exact numbers, or measure the shape before turning it"
        );
    }
    Ok(())
}

fn has_sliver(edges: &Edges, digits: u32) -> bool {
    let bits = bits_for(digits);
    let value = |root: &RealRoot| root.clone().refine_to(bits);
    let rounding = Float::with_val(bits, digits.saturating_sub(DOUBTFUL_DIGITS))
        .exp10()
        .recip();
    // Curves that merely touch are this close only over the square root of it.
    let least_length = rounding.clone().cbrt();

    let critical_values = edges.decomposition.critical_values.iter();
    let critical_values: Vec<Float> = critical_values
        .map(|critical_value| value(&critical_value.x))
        .collect();
    let stacks = edges.decomposition.stacks.iter().zip(&edges.jumps);
    (stacks.skip(1).zip(critical_values.windows(2))).any(|((stack, jumps), ends)| {
        let on_edge = stack
            .branches
            .iter()
            .zip(jumps)
            .filter(|(_, jump)| **jump != 0);
        let heights: Vec<Float> = on_edge.map(|(branch, _)| value(&branch.y)).collect();
        heights.windows(2).any(|pair| {
            let sizes = pair
                .iter()
                .chain(ends)
                .map(|coordinate| coordinate.clone().abs());
            let size = sizes.fold(Float::new(bits), |most, size| most.max(&size));
            let [gap, length] = [pair, ends].map(|range| (range[1].clone() - &range[0]) / &size);
            gap < rounding && length > least_length
        })
    })
}
