//! Seeded white noise, and the signal-to-noise ratio of two grids.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::{Samples, Values};
use crate::algebra::Grid;
use crate::control::{Control, Result, ensure};
use crate::number::{Kind, Number, seeded};

/// Past this many dB, noise is as small as the rounding of doubles.
const MOST_FLOAT_SNR: f64 = 300.0;

fn energy<'a>(values: impl IntoIterator<Item = &'a Number>) -> Number {
    values
        .into_iter()
        .fold(0.into(), |sum, value| &sum + &(value * value))
}

/// A power of two near the largest value. Divided by it, squares neither overflow nor vanish.
fn unit_of(values: &[f64]) -> f64 {
    let largest = values
        .iter()
        .fold(f64::MIN_POSITIVE, |largest, value| value.abs().max(largest));
    largest
        .log2()
        .floor()
        .min(f64::from(f64::MAX_EXP - 1))
        .exp2()
}

/// The norm over the unit, and that unit.
fn scaled_norm(values: &[f64]) -> [f64; 2] {
    let unit = unit_of(values);
    let squares = values.iter().map(|value| (value / unit).powi(2));
    [squares.sum::<f64>().sqrt(), unit]
}

/// Adds white Gaussian noise, scaled so that 20 log10(|samples| / |noise|) is exactly `snr`.
///
/// A seed gives the same noise for every kind of number. Exact and real samples come back real.
///
/// # Errors
/// If the SNR is not between -300 and 1,000,000 dB or infinite, or the samples are all zero.
pub fn noise(samples: &Samples, snr: &Number, seed: u64, control: &Control) -> Result<Samples> {
    noise_in_stream(samples, snr, seed, 0, control)
}

/// Each stream of a seed is independent noise.
pub fn noise_in_stream(
    samples: &Samples,
    snr: &Number,
    seed: u64,
    stream: u64,
    control: &Control,
) -> Result<Samples> {
    samples.check_whole("noise")?;
    let decibels = snr.to_f64();
    if decibels == f64::INFINITY && snr.kind() == Kind::Float {
        return Ok(samples.clone());
    }
    ensure!(
        (-MOST_FLOAT_SNR..1e6).contains(&decibels),
        "the SNR must be between -300 and 1000000 dB, or inf"
    );
    ensure!(
        match samples.values() {
            Values::Float(grid) => grid.entries().iter().any(|&value| value != 0.0),
            Values::Precise(grid) => grid.entries().iter().any(|value| !value.may_be_zero()),
        },
        "the samples are all zero, so no noise has that SNR"
    );
    let ([rows, columns], mut generator) = (samples.size(), seeded(seed, stream));
    let mut draws: Grid<f64> =
        Grid::from_fn(rows, columns, |_, _| generator.sample(StandardNormal));
    Ok(samples.with_values(match samples.values() {
        Values::Float(clean) => {
            if decibels > MOST_FLOAT_SNR {
                control.warn(
                    "noise this small is lost in the rounding of doubles; sample with digits=",
                );
            }
            let [[size, unit], [draws_size, draws_unit]] =
                [clean, &draws].map(|grid| scaled_norm(grid.entries()));
            // The system's power depends on the processor in its last bit.
            let scale = size / (draws_size * draws_unit) * libm::pow(10.0, -decibels / 20.0);
            for (draw, value) in draws.entries_mut().iter_mut().zip(clean.entries()) {
                *draw = value + scale * *draw * unit;
            }
            ensure!(
                draws.entries().iter().all(|value| value.is_finite()),
                "the noisy samples are too large for doubles"
            );
            Values::Float(draws)
        }
        Values::Precise(clean) => {
            let digits = Number::shown_digits(clean.entries()).unwrap_or(control.digits());
            let draws = draws.map(|&draw| Number::from(draw).float_made_exact());
            let power = Number::from(10)
                .to_real(digits)?
                .pow(&-&snr.float_made_exact().over(10), control)?;
            let scale = (&power * &energy(clean.entries()))
                .divide(&energy(draws.entries()), control)?
                .sqrt(control)?;
            Values::Precise(Grid::from_fn(rows, columns, |row, column| {
                &clean[(row, column)] + &(&scale * &draws[(row, column)])
            }))
        }
    }))
}

/// 20 log10(|clean| / |other - clean|), in dB.
///
/// # Errors
/// If the grids differ in size, or are both all zero.
pub fn snr(clean: &Samples, other: &Samples) -> Result<f64> {
    [clean, other]
        .iter()
        .try_for_each(|samples| samples.check_whole("an SNR"))?;
    let ([rows, columns], [other_rows, other_columns]) = (clean.size(), other.size());
    ensure!(
        clean.size() == other.size(),
        "the grids differ in size: {rows} x {columns} and {other_rows} x {other_columns}"
    );
    let decibels =
        if let (Values::Precise(a), Values::Precise(b)) = (clean.values(), other.values()) {
            let differences: Vec<Number> = a
                .entries()
                .iter()
                .zip(b.entries())
                .map(|(a, b)| a - b)
                .collect();
            let [signal, error] =
                [energy(a.entries()), energy(&differences)].map(|total| total.ball(64, 0).mid);
            10.0 * (signal / error).log10().to_f64()
        } else {
            let (a, b) = (clean.floats(), other.floats());
            // Halves, whose differences cannot overflow.
            let pairs = a.entries().iter().zip(b.entries());
            let halves: Vec<f64> = pairs.map(|(a, b)| 0.5 * a - 0.5 * b).collect();
            let [[size, unit], [error, error_unit]] = [a.entries(), &halves].map(scaled_norm);
            20.0 * ((size / (2.0 * error)).log10()
                + (unit.log2() - error_unit.log2()) * std::f64::consts::LOG10_2)
        };
    ensure!(
        !decibels.is_nan(),
        "both grids are all zero, so they have no SNR"
    );
    Ok(decibels)
}
