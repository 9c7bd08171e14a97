//! Coordinates in which a shape that is small beside its distance from the origin has about unit size there.
//!
//! The moments of such a shape are nearly dependent, and their matrix shows its rank only in far digits. A
//! shift and a scale of each axis carry every set of rows to itself, and the solutions to the same polynomials
//! in the new coordinates. So any such change is right, and the choice of one only saves work.

use rug::{Float, Rational};

use crate::algebra::Polynomial;
use crate::control::{Control, Error, Result};
use crate::geometry::{Edges, Views, outer_bounds, outline};
use crate::number::{Number, Ring, simplest_between};
use crate::shape::{Affine, Point};
use crate::weight::{Factor, Weight};

/// Nearer than this many of its widths, a shape loses fewer digits than a second decomposition costs.
const FAR_WIDTHS: u32 = 4;

pub struct Centring {
    /// The shape in the new coordinates.
    pub views: Views,
    from_user: Affine,
    to_user: Affine,
}

/// About the ranges of x and of y that the edges cover; `None` if there are none.
fn rough_ranges(edges: &Edges) -> Option<[[Rational; 2]; 2]> {
    const PARTS: u32 = 16;
    let heights = |strip: usize| {
        let ends = [edges.in_strip(strip).next()?, edges.in_strip(strip).last()?];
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

impl Centring {
    /// For a shape with exact data. `None` if it is near the origin, or its moments need no quadrature.
    pub fn of(views: &Views, control: &Control) -> Result<Option<Self>> {
        if outline::of_primitive(&views.shape, control)?.is_some() {
            return Ok(None);
        }
        let Some(ranges) = rough_ranges(views.bounded(control)?) else {
            return Ok(None);
        };
        let axes = ranges.map(centre_and_unit);
        if axes.iter().all(Option::is_none) || outline::of_edges(views, control)?.is_some() {
            return Ok(None);
        }
        let [[x, across], [y, up]] = axes.map(|axis| {
            axis.unwrap_or([0.into(), 1.into()])
                .each_ref()
                .map(Number::from_gmp)
        });
        let to_user = Affine::translation([x, y]).after(&Affine::scaling(&across, &up));
        let from_user = to_user.inverse(control)?;
        match views.shape.moved(&from_user, control) {
            Ok(shape) => Ok(Some(Self {
                views: Views::new(&shape),
                from_user,
                to_user,
            })),
            // Its numbers would be too long there.
            Err(Error::Limit { .. }) => Ok(None),
            Err(error) => Err(error),
        }
    }

    pub fn point(&self, in_user: &Point) -> Point {
        self.from_user.on(in_user)
    }

    pub fn polynomial(&self, in_user: &Polynomial, control: &Control) -> Result<Polynomial> {
        self.to_user.pulled_back(in_user, control)
    }

    pub fn weight(&self, in_user: &Weight) -> Weight {
        let factor = |axis: usize| match &in_user.factors[axis] {
            Factor::Polynomial(factor) => {
                let row = &self.to_user.0[axis];
                Factor::Polynomial(factor.along(&row[2], &row[axis]))
            }
            Factor::Window(_) => unreachable!("a designed weight acts through samples"),
        };
        Weight {
            factors: [0, 1].map(factor),
        }
    }

    pub fn polynomial_for_user(
        &self,
        centred: &Polynomial,
        control: &Control,
    ) -> Result<Polynomial> {
        self.from_user.pulled_back(centred, control)
    }
}
