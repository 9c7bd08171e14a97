//! A shape's two decompositions, over x and over y. Each is built once, when it is first needed.

use std::sync::OnceLock;

use rug::Rational;

use super::decomposition::Edges;
use super::solid::{Solid, are_rational};
use crate::algebra::RealRoot;
use crate::control::{Control, Result, built_once, ensure, limits};
use crate::number::Ring;
use crate::shape::{Region, Shape};

/// A shape with its decompositions.
pub struct Views {
    pub shape: Shape,
    over_x: OnceLock<Edges>,
    over_y: OnceLock<Edges>,
}

/// Rationals just outside two distinct roots, by at most the share 1 / `parts` of the distance between them.
pub fn outer_bounds([mut least, mut greatest]: [RealRoot; 2], parts: u32) -> [Rational; 2] {
    let tolerance = greatest.low.minus(&least.high) / parts;
    least.narrow_to(&tolerance);
    greatest.narrow_to(&tolerance);
    [least.low, greatest.high]
}

impl Views {
    pub fn new(shape: &Shape) -> Self {
        Self {
            shape: shape.clone(),
            over_x: OnceLock::new(),
            over_y: OnceLock::new(),
        }
    }

    /// As [`Shape::exactly_or_enclosed`], keeping what has been built.
    pub fn exactly_or_enclosed<T>(
        &self,
        digits: u32,
        work: impl Fn(&Self) -> Result<T>,
    ) -> Result<T> {
        match work(self) {
            Err(error) if limits::is_past_exact_geometry(&error) => {
                work(&Self::new(&self.shape.enclosed(digits)))
            }
            outcome => outcome,
        }
    }

    pub fn over_x(&self, control: &Control) -> Result<&Edges> {
        built_once(&self.over_x, || {
            Edges::new(Solid::new(&self.shape, control)?, control)
        })
    }

    /// With x and y exchanged.
    pub fn over_y(&self, control: &Control) -> Result<&Edges> {
        built_once(&self.over_y, || {
            Edges::new(self.over_x(control)?.solid.transposed(), control)
        })
    }

    /// The edges over x. Fails for an unbounded shape.
    pub fn bounded(&self, control: &Control) -> Result<&Edges> {
        ensure!(
            self.is_bounded(control)?,
            "the shape is unbounded; give it an image plane with clip(shape, half_width)"
        );
        self.over_x(control)
    }

    pub fn is_bounded(&self, control: &Control) -> Result<bool> {
        let edges = self.over_x(control)?;
        // Between two branches that rise along an asymptote, a shape escapes through no outermost sector.
        let has_asymptote = edges.decomposition.curves.iter().any(|curve| {
            let polynomial = &curve.component.polynomial;
            polynomial.degree() > 0 && polynomial.leading().degree() > 0
        });
        Ok(!(edges.escapes || has_asymptote && self.over_y(control)?.escapes))
    }

    /// The least and greatest x, and y, of a bounded shape; `None` if it is empty. Those of a loop with
    /// irrational coefficients are of that loop rounded to 128 bits, whose decomposition costs far less.
    pub fn extremes(&self, control: &Control) -> Result<Option<[[RealRoot; 2]; 2]>> {
        if let Region::Loop(path) = self.shape.region()
            && !are_rational(path.numbers())
        {
            return Self::new(&Shape::new(Region::Loop(path.rounded()))).extremes(control);
        }
        let Some(across) = self.bounded(control)?.range() else {
            return Ok(None);
        };
        Ok(self.over_y(control)?.range().map(|up| [across, up]))
    }

    /// Outer bounds on the extremes, each within a millionth of its range's width.
    pub fn extent(&self, control: &Control) -> Result<Option<[[Rational; 2]; 2]>> {
        let bounds = |range| outer_bounds(range, 1_000_000);
        Ok(self.extremes(control)?.map(|ranges| ranges.map(bounds)))
    }
}
