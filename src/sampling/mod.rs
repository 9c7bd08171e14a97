//! Sample grids, the forward model and its Jacobian, and noise.

pub mod cover;
mod doubles;
mod exact;
pub mod forward;
pub mod jacobian;
pub mod levels;
mod noise;
mod precise;
mod psf;
pub mod retouch;
mod samples;
mod tally;

use rug::Rational;

pub(crate) use noise::noise_in_stream;
pub use noise::{noise, snr};
pub(crate) use psf::PointSpread;
pub(crate) use samples::Values;
pub use samples::{Levels, Samples};

use crate::control::{Control, Result, check_digits, ensure, invalid, limits};
use crate::kernel::Kernel;
use crate::number::Number;
use crate::shape::Shape;

/// The kind of number that a result should have.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Precision {
    /// Doubles.
    #[default]
    Float,
    /// Reals with this many digits.
    Digits(u32),
    /// No rounding at all.
    Exact,
}

/// How [`sample`] lays out and computes its grid.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Sampling {
    /// The scene is empty outside `[-half_width, half_width]^2`.
    pub half_width: Number,
    /// The distance between samples; 1 by default.
    pub step: Number,
    /// Doubles, good to 1e-12, by default.
    pub precision: Precision,
}

impl Sampling {
    /// Doubles at unit spacing on a plane of this half width.
    pub fn new(half_width: impl Into<Number>) -> Self {
        Self {
            half_width: half_width.into(),
            step: 1.into(),
            precision: Precision::Float,
        }
    }
}

/// A square grid with its spacing: sample (row, column) is d[column - reach, row - reach].
struct Lattice {
    reach: i64,
    step: Rational,
}

impl Lattice {
    fn side(&self) -> usize {
        2 * self.reach as usize + 1
    }
}

pub(crate) fn positive_rational(value: &Number, name: &str) -> Result<Rational> {
    limits::SHAPE_DIGITS.check_estimate(value.storage_digits())?;
    let rational = value
        .float_made_exact()
        .to_gmp()
        .filter(Rational::is_positive);
    rational.ok_or_else(|| invalid!("{name} must be a positive rational number, not {value}"))
}

/// The samples d[k, l], the integrals of phi(x/T - k) phi(y/T - l) / T^2 over the shape, for
/// every k and l whose kernel overlaps the plane. The grid is centred on k = l = 0.
///
/// # Errors
/// If the half width or step is not a positive rational, or the kernel's width is unknown. Exact
/// samples need straight edges between rational points, and a piecewise kernel.
pub fn sample(
    shape: &Shape,
    kernel: &Kernel,
    sampling: &Sampling,
    control: &Control,
) -> Result<Samples> {
    kernel.check_blurs()?;
    shape.check_no_symbols()?;
    let step = positive_rational(&sampling.step, "the step")?;
    let extent = positive_rational(&sampling.half_width, "the half width")? / &step;
    let [start, end] = kernel.support()?;
    let reach = (end.max(-start) + &extent).ceil().to_f64() - 1.0;
    let limit = if sampling.precision == Precision::Float {
        limits::GRID_SIDE
    } else {
        limits::PRECISE_GRID_SIDE
    };
    limit.check_estimate(2.0 * reach + 1.0)?;
    let lattice = Lattice {
        reach: reach as i64,
        step,
    };
    let clipped = || shape.clip(&sampling.half_width);
    let values = match sampling.precision {
        Precision::Float => Values::Float(
            match doubles::samples(shape, kernel, &lattice, extent.to_f64(), control)? {
                Some(values) => values,
                None => clipped()?.exactly_or_enclosed(f64::DIGITS, |shape| {
                    precise::rounded(shape, kernel, &lattice, control)
                })?,
            },
        ),
        Precision::Digits(digits) => {
            check_digits(digits)?;
            Values::Precise(clipped()?.exactly_or_enclosed(digits, |shape| {
                precise::reals(shape, kernel, &lattice, digits, control)
            })?)
        }
        Precision::Exact => {
            ensure!(
                shape.kind() == crate::number::Kind::Exact,
                "exact samples need a shape with exact coordinates"
            );
            Values::Precise(exact::rationals(&clipped()?, kernel, &lattice, control)?)
        }
    };
    Samples::new(values)
        .with_kernel(kernel.clone())
        .with_step(&sampling.step)?
        .with_half_width(&sampling.half_width)
}
