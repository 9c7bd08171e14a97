//! Moments from samples: exact sums where the kernel reproduces polynomials, and approximate ones
//! for a designed weight.

use rug::Float;

use super::{Moments, plain_order, table};
use crate::algebra::Grid;
use crate::algebra::matrix::float::to_nalgebra;
use crate::control::{Control, Result, ensure, invalid};
use crate::number::real::Real;
use crate::number::{Number, Ring};
use crate::sampling::{Samples, Values};
use crate::weight::Weight;
use crate::weight::probe::Probe;

/// The error of a float sample: the sampler is a little better than its promise of 1e-12.
const FLOAT_SAMPLE_ERROR: f64 = 2e-14;

/// The moments of the sampled scene, in the samples' own kind of number. An entry that needs more
/// than the kernel reproduces is an error when it is used.
///
/// # Errors
/// If the grid does not cover its plane, its kernel is unknown, or a designed weight is for another
/// kernel.
pub fn sample_moments(
    samples: &Samples,
    order: usize,
    weight: Option<&Weight>,
    control: &Control,
) -> Result<Moments> {
    compute(samples, order, weight, false, control)
}

/// The same, but moments that would be floats are reals with an estimate of their error.
pub fn sample_moments_as_balls(
    samples: &Samples,
    order: usize,
    weight: Option<&Weight>,
    control: &Control,
) -> Result<Moments> {
    compute(samples, order, weight, true, control)
}

fn number(value: f64, error: Option<f64>) -> Number {
    error.map_or(value.into(), |error| {
        let ball = Real::new(Float::with_val(64, value), Float::with_val(53, error), 15);
        Number::from_real(ball.as_estimate())
    })
}

fn compute(
    samples: &Samples,
    order: usize,
    weight: Option<&Weight>,
    as_balls: bool,
    control: &Control,
) -> Result<Moments> {
    samples.check_plain("a moment")?;
    if samples.levels().is_some_and(|levels| levels.are_estimates) {
        control.warn(
            "the grey levels of this picture are only guessed, so its moments may be far off; \
             load it with levels=[outside, inside], such as the levels that reconstruct fits",
        );
    }
    let highest = plain_order(order, weight)?;
    if let Some(weight) = weight.filter(|weight| weight.polynomials().is_none()) {
        return designed(samples, order, weight, as_balls);
    }
    check_covers_scene(samples, control)?;
    let coefficients = samples
        .kernel()
        .reproduction_coefficients(highest, control)?;
    let reproduced = coefficients.len();
    let why_missing =
        (reproduced <= highest).then(|| samples.kernel().cannot_reproduce(reproduced, control));
    let steps = samples.step().powers(reproduced);
    let [along_y, along_x] = samples.size().map(|count| {
        Grid::from_fn(reproduced, count, |i, at| {
            &Number::from_gmp(&coefficients[i].at(&(2 * at as i64 + 1 - count as i64, 2).into()))
                * &steps[i + 1]
        })
    });
    let sums = match samples.values() {
        Values::Precise(grid) => contract(&along_x, &along_y, grid, control)?,
        Values::Float(grid) => {
            let [along_x, along_y] = [along_x, along_y].map(|rows| rows.map(Number::to_f64));
            let sums = contract(&along_x, &along_y, grid, control)?;
            let norm = |row: &[f64]| row.iter().map(|c| c * c).sum::<f64>().sqrt();
            let error = |i, j| {
                as_balls.then(|| FLOAT_SAMPLE_ERROR * norm(along_x.row(i)) * norm(along_y.row(j)))
            };
            Grid::from_fn(reproduced, reproduced, |i, j| {
                number(sums[(i, j)], error(i, j))
            })
        }
    };
    let values = table(highest, |i, j| {
        (i.max(j) < reproduced).then(|| sums[(i, j)].clone())
    });
    let plain = Moments {
        order: highest,
        values,
        derivatives: None,
        why_missing,
    };
    match weight {
        Some(weight) => plain.weighted(weight, control),
        None => Ok(plain),
    }
}

/// The sums take every sample off the grid as zero.
fn check_covers_scene(samples: &Samples, control: &Control) -> Result<()> {
    let [start, end] = samples.kernel().support()?.map(|end| end.to_f64());
    let [rows, columns] = samples.size();
    if let Some(half_width) = samples.half_width() {
        let needed = half_width.to_f64() / samples.step().to_f64() + end.max(-start) - 1.0;
        ensure!(
            0.5 * (rows.min(columns) - 1) as f64 >= needed - 1e-9,
            "the {rows} x {columns} grid does not cover a plane of half width {half_width}, so its sums are not moments"
        );
    } else {
        let grid = samples.floats();
        let peak = grid
            .entries()
            .iter()
            .fold(0.0, |peak, value| value.abs().max(peak));
        if grid.frame().any(|value| value.abs() > 0.2 * peak) {
            control
                .warn("the shape reaches the edge of the grid, so these sums are not its moments");
        }
    }
    Ok(())
}

/// Entry (i, j) is the sum of along_x[i, k] along_y[j, l] grid[l, k].
fn contract<T: Ring>(
    along_x: &Grid<T>,
    along_y: &Grid<T>,
    grid: &Grid<T>,
    control: &Control,
) -> Result<Grid<T>> {
    let mut sums = Grid::filled(along_x.rows(), along_y.rows(), T::from_int(0));
    for (l, row) in grid.iter_rows().enumerate() {
        for (i, factors) in along_x.iter_rows().enumerate() {
            control.check()?;
            let mut partial = T::from_int(0);
            factors
                .iter()
                .zip(row)
                .for_each(|(factor, value)| partial.add_product(factor, value));
            (0..along_y.rows()).for_each(|j| sums[(i, j)].add_product(&along_y[(j, l)], &partial));
        }
    }
    Ok(sums)
}

fn designed(samples: &Samples, order: usize, weight: &Weight, as_balls: bool) -> Result<Moments> {
    let (x, y) = (
        Probe::centred(samples, weight, 0, order + 1)?,
        Probe::centred(samples, weight, 1, order + 1)?,
    );
    let (grid, step) = (to_nalgebra(&samples.floats()), samples.step().to_f64());
    let mismatch = weight
        .windows()
        .map(|window| window.cost().sqrt())
        .fold(1e-12, f64::max);
    let sums = |derivative: Option<usize>, order: usize| {
        let [along_x, along_y] = [(&x, 0), (&y, 1)].map(|(probe, axis)| {
            if derivative == Some(axis) {
                &probe.slopes
            } else {
                &probe.values
            }
        });
        let sums = along_x * grid.transpose() * along_y.transpose();
        table(order, |i, j| {
            let power = |probe: &Probe, axis, power: usize| {
                (probe.scale * step).powi(power as i32 - i32::from(derivative == Some(axis)))
            };
            let unit = step * step * power(&x, 0, i) * power(&y, 1, j);
            sums.get((i, j))
                .map(|sum| number(sum * unit, as_balls.then_some(mismatch * unit)))
        })
    };
    let highest = weight
        .windows()
        .map(|window| window.order())
        .min()
        .unwrap_or(0);
    let why_missing = Some(invalid!(
        "the weight was designed only for powers up to {highest}"
    ));
    Ok(Moments {
        order,
        values: sums(None, order),
        derivatives: Some([0, 1].map(|axis| sums(Some(axis), order + 1))),
        why_missing,
    })
}
