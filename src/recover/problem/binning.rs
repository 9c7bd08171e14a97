//! A coarser view of the same problem: the means of square blocks of samples.
//!
//! The polynomial's coordinates stay as they are, so coefficients carry over between binnings
//! unchanged. The kernel of a mean is taken to be the Gaussian of the same variance. That is only
//! close, so a binned problem gives starts.

use std::borrow::Cow;

use super::{Blur, Problem};
use crate::algebra::Grid;

impl<'a> Problem<'a> {
    /// The means of blocks of `factor` x `factor` samples. Rows and columns left over are dropped, and so
    /// is a block with a gap.
    pub fn binned(&self, factor: usize) -> Self {
        if factor == 1 {
            return self.clone();
        }
        let size = factor as f64;
        let spread = (self.spread().powi(2) + block_variance(size)).sqrt() / size;
        let first_centre = self.mass_and_mean().1 + 0.5 * (size - 1.0);
        Problem {
            values: Cow::Owned(block_means(&self.values, factor)),
            blur: match self.blur {
                Blur::Unknown => Blur::Unknown,
                Blur::Table(_) | Blur::Gaussian(_) => Blur::Gaussian(spread),
            },
            psf: self.psf,
            bin: self.bin * size,
            origin: self.origin.map(|origin| (origin - first_centre) / size),
            scale: self.scale / size,
            bounds: self.bounds.map(|ends| ends.map(|end| end / size)),
            step: self.step * size,
        }
    }
}

fn block_means(values: &Grid<f64>, factor: usize) -> Grid<f64> {
    let (rows, columns) = (values.rows() / factor, values.columns() / factor);
    Grid::from_fn(rows, columns, |row, column| {
        let line = |up: usize| &values.row(row * factor + up)[column * factor..][..factor];
        (0..factor).flat_map(line).sum::<f64>() / (factor * factor) as f64
    })
}

/// The variance of `factor` consecutive integers, which averaging adds to the kernel's.
pub fn block_variance(factor: f64) -> f64 {
    (factor * factor - 1.0) / 12.0
}
