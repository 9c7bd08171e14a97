//! Whether a residual is mere noise. A missed feature is blurred by the kernel, and white noise is
//! not, so smoothing separates them.
//!
//! The residual goes through a smoothing filter and a roughening one. Both have unit energy, so white noise
//! comes out of each at its own size, while a misfit grows in the first and all but vanishes in the second. The
//! chances quoted are rough: they only guide a search and choose a status.

use nalgebra::DVectorView;

use crate::algebra::{Grid, thinned};

/// This many samples give a median to 1%, and settle a picture's lighting a hundred times better than one.
pub const ENOUGH_SAMPLES: usize = 20_000;

/// The outer taps of the smoothing filter. exp(-1/2) is 0.61, so it is matched to a feature that
/// was blurred by about one sample spacing.
const SMOOTHING: f64 = 0.6;

/// A rough residual is at most this many times larger smoothed than roughened. The ratio is 1 for
/// white noise, give or take its scatter, and is several for a misfit that the kernel has blurred.
const ROUGH_RATIO: f64 = 1.25;

pub struct Residual {
    /// The standard deviation of the white part.
    pub noise: f64,
    /// It is no smoother than noise, though it may be uneven, as rounding and shot noise are.
    pub is_rough: bool,
    /// Smoothed so that white noise keeps its size.
    pub smoothed: Grid<f64>,
    /// The largest smoothed value, and their RMS.
    pub peak: f64,
    pub rms: f64,
}

/// Applies [side, 1, side] along both axes, scaled to unit energy. NaN counts as 0.
fn filtered(values: &Grid<f64>, side: f64) -> Grid<f64> {
    let (rows, columns) = (values.rows(), values.columns());
    let scale = 1.0 / (1.0 + 2.0 * side * side);
    let known = |value: f64| if value.is_nan() { 0.0 } else { scale * value };
    let (mut result, mut line) = (Vec::with_capacity(rows * columns), vec![0.0; columns + 2]);
    for row in 0..rows {
        line.fill(0.0);
        for other in row.saturating_sub(1)..rows.min(row + 2) {
            let factor = if other == row { 1.0 } else { side };
            for (sum, &value) in line[1..].iter_mut().zip(values.row(other)) {
                *sum += factor * known(value);
            }
        }
        let along = |near: &[f64]| near[1] + side * (near[0] + near[2]);
        result.extend(line.windows(3).map(along));
    }
    Grid::new(rows, columns, result)
}

/// By the second difference, which removes whatever is locally linear.
fn roughened(values: &Grid<f64>) -> Grid<f64> {
    filtered(values, -0.5)
}

/// The deviation of the white part alone, which holds even beside a large misfit.
pub fn white_deviation(values: &Grid<f64>) -> f64 {
    // Adding zero times a value keeps its NaN.
    let rough = roughened(values).zip_map(values, |rough, value| rough + 0.0 * value);
    robust_deviation(rough.entries())
}

/// The largest magnitude, and the RMS if the values stand for `count` samples.
fn peak_and_rms(values: &Grid<f64>, count: f64) -> (f64, f64) {
    let values = DVectorView::from(values.entries());
    let peak = values.fold(0.0, |peak, value| f64::max(peak, value.abs()));
    (peak, values.norm() / count.sqrt())
}

/// The value below which a share of some values lies.
pub fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.collect();
    if values.is_empty() {
        return 0.0;
    }
    let rank = (share * (values.len() - 1) as f64) as usize;
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

/// A standard deviation that a few large values do not sway. NaN is passed over.
pub fn robust_deviation(values: &[f64]) -> f64 {
    let sizes = thinned(values.len(), ENOUGH_SAMPLES).map(|at| values[at].abs());
    // The median of a normal variable's magnitude is 0.6745 deviations.
    quantile(sizes.filter(|size| !size.is_nan()), 0.5) / 0.6745
}

impl Residual {
    /// NaN marks a sample that was not measured.
    pub fn of(residual: &Grid<f64>) -> Self {
        let measured = residual.entries().iter().filter(|value| !value.is_nan());
        let count = measured.count().max(1) as f64;
        let (rough_peak, rough_rms) = peak_and_rms(&roughened(residual), count);
        let smoothed = filtered(residual, SMOOTHING);
        let (peak, rms) = peak_and_rms(&smoothed, count);

        // Even noise is alike everywhere. A misfit that stays near the curve is not, however rough it is,
        // so the median caps what may count as noise. That has a standard error of 1.17 / sqrt(count),
        // and is raised by more than three of them.
        let typical = robust_deviation(residual.entries()) * (1.0 + 4.0 / count.sqrt());
        Self {
            noise: rough_rms.min(typical),
            is_rough: rms <= ROUGH_RATIO * rough_rms && peak <= ROUGH_RATIO * rough_peak,
            peak,
            rms,
            smoothed,
        }
    }

    /// What smoothing does to a constant.
    pub fn smoothing_gain() -> f64 {
        (1.0 + 2.0 * SMOOTHING).powi(2) / (1.0 + 2.0 * SMOOTHING * SMOOTHING)
    }

    /// Whether the residual is no larger than its white part explains. Noise alone fails with a chance of
    /// roughly exp(-tolerance^2 / 2), so `tolerance` is like a number of standard deviations.
    pub fn is_noise(&self, tolerance: f64) -> bool {
        let count = self.smoothed.entries().len() as f64;
        // Each filter passes about a quarter of the frequencies, so count / 4 values are independent.
        let scatter = 2.0 / count.sqrt();
        // The largest of n normal values exceeds t with a chance below n exp(-t^2 / 2).
        let highest = (2.0 * count.ln() + tolerance * tolerance).sqrt();

        self.peak <= self.noise * highest * (1.0 + scatter)
            && self.rms <= self.noise * (1.0 + tolerance * scatter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::recover::fixtures::white_noise;

    #[test]
    fn white_noise_keeps_its_size() {
        let noise = white_noise(150, 150, 1);
        let residual = Residual::of(&noise);
        for size in [residual.noise, residual.rms, white_deviation(&noise)] {
            assert!((size - 1.0).abs() < 0.04, "{size}");
        }
    }

    #[test]
    fn a_blurred_feature_is_told_from_noise() {
        let passes = |height: f64| {
            let is_noise = |&seed: &u64| {
                let noise = white_noise(30, 30, seed);
                let values = Grid::from_fn(30, 30, |row, column| {
                    let distance = (row as f64 - 12.0).hypot(column as f64 - 17.0);
                    noise[(row, column)] + height * (-0.5 * distance * distance).exp()
                });
                Residual::of(&values).is_noise(3.0)
            };
            (0..200).filter(is_noise).count()
        };
        assert!(passes(0.0) >= 194, "{}", passes(0.0));
        assert!(passes(5.0) <= 4, "{}", passes(5.0));
    }
}
