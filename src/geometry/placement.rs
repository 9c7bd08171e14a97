//! Roughly where a shape lies, if it is small beside its distance from the origin. Work on such a shape spends
//! most of its digits on the position, so it pays to move it first.

use rug::{Float, Rational};

use super::decomposition::Edges;
use super::views::{Views, outer_bounds};
use crate::control::{Control, Error, Result};
use crate::number::{Number, Ring, simplest_between};
use crate::shape::{Affine, Point};

/// Nearer than this many of its widths, a shape loses fewer digits than a second decomposition costs.
const FAR_WIDTHS: u32 = 4;

/// Along an axis on which the shape is not far, the centre is 0 and the unit 1.
pub struct Placement {
    pub centre: Point,
    pub units: [Number; 2],
}

impl Placement {
    /// For the edges of a bounded shape.
    pub fn if_far(edges: &Edges) -> Option<Self> {
        let axes = rough_ranges(edges)?.map(centre_and_unit);
        axes.iter().any(Option::is_some).then(|| {
            let [[x, across], [y, up]] = axes.map(|axis| {
                axis.unwrap_or([0.into(), 1.into()])
                    .each_ref()
                    .map(Number::from_gmp)
            });
            Self {
                centre: [x, y],
                units: [across, up],
            }
        })
    }
}

/// For lengths and areas: a bounded shape's nominal values, moved to the origin. `None` if it is near there
/// already, or its numbers would grow past the limits.
pub fn moved_to_origin(views: &Views, control: &Control) -> Result<Option<Views>> {
    let Some(Placement { centre: [x, y], .. }) = Placement::if_far(views.bounded(control)?) else {
        return Ok(None);
    };
    let nominal = views.shape.with_numbers(&Number::nominal);
    match nominal.moved(&Affine::translation([-&x, -&y]), control) {
        Err(Error::Limit { .. }) => Ok(None),
        moved => Ok(Some(Views::new(&moved?))),
    }
}

/// About the ranges of x and of y that the edges cover; `None` if there are none.
fn rough_ranges(edges: &Edges) -> Option<[[Rational; 2]; 2]> {
    const PARTS: u32 = 16;
    let heights = |stack: usize| {
        let ends = [edges.in_stack(stack).next()?, edges.in_stack(stack).last()?];
        Some(outer_bounds(ends.map(|branch| branch.y.clone()), PARTS))
    };
    let up = (0..edges.jumps.len()).filter_map(heights);
    let up = up.reduce(|[low, high], [other_low, other_high]| {
        [low.min(other_low), high.max(other_high)]
    })?;
    Some([outer_bounds(edges.range()?, PARTS), up])
}

/// A short number near the middle of a range, and a power of two near its width; `None` unless it is far.
fn centre_and_unit([low, high]: [Rational; 2]) -> Option<[Rational; 2]> {
    let (width, middle): (_, Rational) = (high.minus(&low), high.plus(&low) / 2);
    let exponent = Float::with_val(f64::MANTISSA_DIGITS, &width).get_exp()?;
    (*middle.as_abs() > width.clone() * FAR_WIDTHS).then(|| {
        let margin = width / 8;
        [
            simplest_between(middle.minus(&margin), middle.plus(&margin)),
            Rational::from(1) << exponent,
        ]
    })
}
