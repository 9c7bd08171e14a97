//! How much noise a moment takes from the samples.
//!
//! M[i, 0] is the sum of u(k) v(l) d[k, l], for one list of coefficients along each axis. So white noise
//! of unit variance gives it the standard deviation |u| |v|.

use super::plain_order;
use crate::algebra::{Polynomial, Univariate};
use crate::control::{Control, Result};
use crate::kernel::Kernel;
use crate::number::{Number, Ring};
use crate::sampling::{Samples, Sampling, sample};
use crate::shape::Shape;
use crate::weight::probe::Probe;
use crate::weight::{Weight, design_weight};

/// The standard deviation that white noise of unit variance on the samples gives M[order, 0].
#[derive(Debug, Clone)]
#[cfg_attr(not(exact_layers), derive(PartialEq))]
#[non_exhaustive]
pub struct NoiseGain {
    /// The power of x.
    pub order: usize,
    /// For plain moments. It is exact, and `None` past the degree that the kernel reproduces.
    pub plain: Option<Number>,
    /// For moments under the weight. It is exact for an exact polynomial, and a float for a designed
    /// weight. It is `None` where the kernel or the design does not reach the order.
    pub generalized: Option<Number>,
}

/// The gains up to `order`, on the grid that [`sample`] lays on a plane at unit spacing. The weight is by
/// default that of [`design_weight`].
///
/// # Errors
/// If the half width is not a positive rational, the kernel's width is unknown, or a designed weight is
/// for another kernel.
pub fn noise_gain(
    kernel: &Kernel,
    order: usize,
    half_width: &Number,
    weight: Option<&Weight>,
    control: &Control,
) -> Result<Vec<NoiseGain>> {
    let highest = plain_order(order, weight)?;
    let empty = Shape::inequality(Polynomial::from_int(1))?;
    let grid = sample(&empty, kernel, &Sampling::new(half_width.clone()), control)?;
    let weight = match weight {
        Some(weight) => weight.clone(),
        None => design_weight(kernel, order, None, control)?.into(),
    };

    let powers = ReproducedPowers::new(&grid, highest, control)?;
    let one = Univariate::from_int(1);
    let plain = powers.gains([&one, &one], order, control)?;
    let generalized = match weight.polynomials() {
        Some(factors) => powers.gains(factors, order, control)?,
        None => designed_gains(&grid, &weight, order)?,
    };

    let row = |order: usize| NoiseGain {
        order,
        plain: plain.get(order).cloned(),
        generalized: generalized.get(order).cloned(),
    };
    Ok((0..=order).map(row).collect())
}

/// List i holds the coefficients, along one axis of the grid, with which the shifts add up to x^i.
struct ReproducedPowers(Vec<Vec<Number>>);

impl ReproducedPowers {
    fn new(grid: &Samples, highest: usize, control: &Control) -> Result<Self> {
        let reach = grid.size()[0] as i64 / 2;
        let polynomials = grid.kernel().reproduction_coefficients(highest, control)?;
        let lists = polynomials.iter().map(|polynomial| {
            (-reach..=reach)
                .map(|k| Number::from_gmp(&polynomial.at(&k.into())))
                .collect()
        });
        Ok(Self(lists.collect()))
    }

    /// The sum of the squared coefficients for x^power g, if the kernel reproduces that.
    fn energy(&self, g: &Univariate<Number>, power: usize) -> Option<Number> {
        let lists = self.0.get(power..=power + g.degree())?;
        let coefficient = |k: usize| {
            let terms = g.coefficients().iter().zip(lists);
            terms.fold(Number::from(0), |sum, (c, list)| {
                sum.plus(&c.times(&list[k]))
            })
        };
        let coefficients = (0..lists[0].len()).map(coefficient);
        Some(coefficients.fold(0.into(), |sum, c| sum.plus(&c.times(&c))))
    }

    /// As far as the kernel allows, for the weight f(x) h(y).
    fn gains(
        &self,
        [f, h]: [&Univariate<Number>; 2],
        order: usize,
        control: &Control,
    ) -> Result<Vec<Number>> {
        (0..=order)
            .map_while(|power| Some(self.energy(f, power)?.times(&self.energy(h, 0)?)))
            .map(|variance| variance.sqrt(control))
            .collect()
    }
}

fn designed_gains(grid: &Samples, weight: &Weight, order: usize) -> Result<Vec<Number>> {
    let across = Probe::centred(grid, weight, 0, order)?;
    let along_y = Probe::centred(grid, weight, 1, 0)?.values.row(0).norm();
    // A probe's rows are for the powers of x over its scale.
    let rows = across.values.row_iter().zip(0..);
    Ok(rows
        .map(|(row, power)| (row.norm() * across.scale.powi(power) * along_y).into())
        .collect())
}
