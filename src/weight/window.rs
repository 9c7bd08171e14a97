//! Compactly supported weights g, given by how the kernel's shifts approximate u^i g and (u^i g)'.

use std::sync::Arc;

use nalgebra::DMatrix;

use super::projection::Basis;
use crate::control::{Result, ensure};
use crate::kernel::Kernel;
use crate::kernel::table::KernelTable;

#[derive(Debug)]
#[cfg_attr(not(exact_layers), derive(PartialEq))]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Design {
    pub kernel: Kernel,
    /// The shift k of the first column.
    pub first_tap: i64,
    /// u = x / scale
    pub scale: f64,
    /// g is negligible for |x| beyond this.
    pub reach: f64,
    #[cfg_attr(feature = "python", serde(with = "crate::number::serial"))]
    pub values: DMatrix<f64>,
    #[cfg_attr(feature = "python", serde(with = "crate::number::serial"))]
    pub slopes: DMatrix<f64>,
    pub cost: f64,
}

/// A weight g made of a kernel's shifts, from [`design_weight`](crate::design_weight). Lengths are
/// in sample spacings. Clones are cheap.
#[derive(Debug, Clone)]
#[cfg_attr(not(exact_layers), derive(PartialEq))]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Window(Arc<Design>);

/// The first shift of a window of `taps` whose mass is centred on zero.
pub fn first_tap(table: &KernelTable, taps: usize) -> i64 {
    -(taps as i64 / 2) - table.mean.round() as i64
}

/// u^i g for i up to `order`, and then their derivatives. g is the Kaiser window
/// I0(beta sqrt(1 - u^2)) over about its peak, less the first two terms of its series so that it and
/// its slope vanish at the ends.
pub fn kaiser_family(beta: f64, u: f64, order: usize) -> Vec<f64> {
    let argument = 0.25 * beta * beta * (1.0 - u * u).max(0.0);
    let (mut lower, mut g, mut slope) = (
        argument * (std::f64::consts::TAU * beta).sqrt() * (-beta).exp(),
        0.0,
        0.0,
    );
    for k in (2..beta as u32 * 2 + 12).map(f64::from) {
        slope -= 0.5 * beta * beta * u * lower / k;
        lower *= argument / (k * k);
        g += lower;
    }
    power_family(u, order, g, slope)
}

/// u^i g for i up to `order`, and then their derivatives, from the value and slope of g at u.
pub fn power_family(u: f64, order: usize, g: f64, slope: f64) -> Vec<f64> {
    let derivatives =
        (0..=order as i32).map(|i| u.powi(i) * slope + f64::from(i) * u.powi((i - 1).max(0)) * g);
    (0..=order as i32)
        .map(|i| u.powi(i) * g)
        .chain(derivatives)
        .collect()
}

impl Window {
    pub(crate) fn new(design: Design) -> Self {
        Self(Arc::new(design))
    }

    /// Least-squares projections for a Kaiser window of half width `reach`. They need no
    /// derivative of the kernel, so they serve any.
    pub(crate) fn kaiser(
        kernel: &Kernel,
        taps: usize,
        reach: f64,
        beta: f64,
        order: usize,
    ) -> Result<Self> {
        let table = kernel.table()?;
        let first_tap = first_tap(table, taps);
        let basis = Basis::new(
            table,
            first_tap as f64,
            taps,
            [f64::NEG_INFINITY, f64::INFINITY],
        );
        let (both, cost) = basis.project(2 * order + 2, |row, x| {
            kaiser_family(beta, x / reach, order)[row]
        })?;
        let (values, slopes) = (
            both.rows(0, order + 1).into_owned(),
            both.rows(order + 1, order + 1).into_owned(),
        );
        Ok(Self::new(Design {
            kernel: kernel.clone(),
            first_tap,
            scale: reach,
            reach,
            values,
            slopes,
            cost: cost / reach,
        }))
    }

    pub(crate) fn design(&self) -> &Design {
        &self.0
    }

    pub(crate) fn check_kernel(&self, kernel: &Kernel) -> Result<()> {
        ensure!(
            self.kernel().is_same_in_doubles(kernel),
            "the weight was designed for {}, but the samples were taken with {kernel}",
            self.kernel()
        );
        Ok(())
    }

    /// The kernel that it is made of.
    pub fn kernel(&self) -> &Kernel {
        &self.0.kernel
    }

    /// The shifts k that the coefficients belong to.
    pub fn taps(&self) -> std::ops::Range<i64> {
        self.0.first_tap..self.0.first_tap + self.0.values.ncols() as i64
    }

    /// The highest power of x.
    pub fn order(&self) -> usize {
        self.0.values.nrows() - 1
    }

    /// The value of the design objective, in the scaled variable.
    pub fn cost(&self) -> f64 {
        self.0.cost
    }

    pub(crate) fn reach(&self) -> f64 {
        self.0.reach
    }

    /// Row i holds the c_k for which the sum of c_k phi(x - k) is close to x^i g(x).
    pub fn coefficients(&self) -> Vec<Vec<f64>> {
        self.unscaled(0, |i, tap| self.0.values[(i, tap)])
    }

    /// The same for x^i g'(x).
    pub fn derivative_coefficients(&self) -> Vec<Vec<f64>> {
        self.unscaled(1, |i, tap| {
            self.0.slopes[(i, tap)] - i as f64 * self.0.values[(i.saturating_sub(1), tap)]
        })
    }

    fn unscaled(&self, derivatives: i32, entry: impl Fn(usize, usize) -> f64) -> Vec<Vec<f64>> {
        let row = |i: usize| {
            (0..self.0.values.ncols())
                .map(|tap| entry(i, tap) * self.0.scale.powi(i as i32 - derivatives))
                .collect()
        };
        (0..=self.order()).map(row).collect()
    }

    /// g(x)
    ///
    /// # Errors
    /// Only if the kernel's width is unknown, which [`design_weight`](crate::design_weight) rules
    /// out.
    pub fn value(&self, x: f64) -> Result<f64> {
        let table = self.kernel().table()?;
        Ok(self
            .taps()
            .zip(self.0.values.row(0).iter())
            .map(|(k, c)| c * table.value(x - k as f64))
            .sum())
    }
}
