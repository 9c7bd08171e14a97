//! The image plane that a shape gets when none is asked for.

use super::{Views, plain_path};
use crate::control::{Control, Error, Result};
use crate::number::Number;
use crate::shape::Shape;

impl Shape {
    /// The ranges of x and of y that the shape occupies, in doubles; `None` if it is empty.
    pub(crate) fn bounding_box(&self, control: &Control) -> Result<Option<[[f64; 2]; 2]>> {
        if let Some(edge) = plain_path::edge_of(self, control)? {
            let both = |a: [[f64; 2]; 2], b: [[f64; 2]; 2]| {
                [0, 1].map(|axis| [a[axis][0].min(b[axis][0]), a[axis][1].max(b[axis][1])])
            };
            return Ok(edge.iter().map(plain_path::Bezier::ranges).reduce(both));
        }
        let extremes =
            Views::new(self).exactly_or_enclosed(f64::DIGITS, |views| views.extremes(control))?;
        Ok(
            extremes
                .map(|ranges| ranges.map(|ends| ends.map(|mut end| end.refine_to(64).to_f64()))),
        )
    }

    /// The largest |x| or |y| in the shape, to the precision of doubles; `None` if it is unbounded.
    pub(crate) fn reach(&self, control: &Control) -> Result<Option<Number>> {
        match self.bounding_box(control) {
            Err(Error::Invalid(_)) => Ok(None),
            found => {
                let ends = found?.into_iter().flatten().flatten();
                let farthest = ends.fold(0.0, |farthest, end| end.abs().max(farthest));
                Number::from(farthest).check_finite()?;
                Ok(Some(Number::from(farthest).float_made_exact()))
            }
        }
    }

    /// The plane that `clip` gave it, widened to a whole number if another part lies beyond. `None` if it
    /// has no plane, or such a part is unbounded.
    pub(crate) fn plane(&self, control: &Control) -> Result<Option<Number>> {
        let clipped_to = self.half_width();
        let Some(half_width) = clipped_to.clone().filter(|_| !self.lies_in_its_plane()) else {
            return Ok(clipped_to);
        };
        match self.reach(control)? {
            Some(reach) if reach.to_f64() > half_width.to_f64() => reach.ceil().map(Some),
            reach => Ok(reach.and(clipped_to)),
        }
    }
}
