//! Moments about the centroid.

use super::of_shape::Asked;
use super::{Moments, Relations, plain_moments_for, table};
use crate::algebra::shifted_powers;
use crate::control::{Control, Result, ensure};
use crate::geometry::Views;
use crate::number::{Number, Ring};
use crate::shape::Shape;

/// As [`moments`](super::moments), with the origin at the shape's centroid.
pub fn central_moments(
    shape: &Shape,
    order: usize,
    digits: Option<u32>,
    control: &Control,
) -> Result<Moments> {
    let asked = Asked::new(shape.kind(), digits, control);
    let views = Views::new(shape);
    let centred = |digits: u32| {
        let plain = plain_moments_for(
            &views,
            order.max(1),
            None,
            digits,
            Relations::Allowed,
            control,
        )?;
        plain.centred(order, &control.with_working_digits(digits))
    };
    // The highest even powers cancel most, and are never zero.
    let even = order / 2 * 2;
    let highest = |moments: &Moments| {
        [moments.known(even, 0), moments.known(0, even)]
            .into_iter()
            .flatten()
            .cloned()
            .collect()
    };
    asked
        .despite_cancellation(centred, highest)?
        .try_map(|value| asked.finish(value))
}

impl Moments {
    /// Plain moments about their own centroid, up to an order that is at most theirs.
    pub(crate) fn centred(&self, order: usize, control: &Control) -> Result<Self> {
        ensure!(self.derivatives.is_none(), "central moments take no weight");
        let mut values = self.values.clone();
        for offset in self.centroid(control)? {
            control.check()?;
            let powers = shifted_powers(order, &-&offset);
            // Each pass shifts the first index and then exchanges the two.
            values = table(order, |j, i| {
                let mut terms = powers[i].iter().take(i + 1).enumerate();
                terms.try_fold(Number::from(0), |sum, (lower, factor)| {
                    control.check().ok()?;
                    Some(sum.plus(&factor.times(values[(lower, j)].as_ref()?)))
                })
            });
        }
        control.check()?;
        let centred = Self {
            order,
            values,
            ..self.clone()
        };
        Ok(centred.with_zeros(|i, j| i + j == 1))
    }
}
