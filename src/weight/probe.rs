//! Along one axis: the combinations of samples that integrate u^i g(u), and its derivative,
//! against the scene.

use nalgebra::DMatrix;

use super::projection::{Basis, Projection};
use super::window::{Window, kaiser_family, power_family};
use super::{Factor, Weight};
use crate::algebra::roots::float::{derivative, horner};
use crate::control::{Control, Result, ensure};
use crate::number::Number;
use crate::sampling::Samples;

/// One window's combinations of samples. Its coordinate u is the distance from `centre`, in sample spacings,
/// divided by `scale`.
#[derive(Debug, Clone)]
pub struct Probe {
    /// From the middle of the grid.
    pub centre: f64,
    pub scale: f64,
    /// Row i, one column per sample, for u^i g. There are as many rows as the kernel allows.
    pub values: DMatrix<f64>,
    /// The same for the derivative in u of u^i g.
    pub slopes: DMatrix<f64>,
}

impl Probe {
    /// For g = 1, from the kernel's reproduction coefficients.
    pub fn plain(
        samples: &Samples,
        count: usize,
        order: usize,
        scale: f64,
        control: &Control,
    ) -> Result<Self> {
        let coefficients = samples.kernel().reproduction_coefficients(order, control)?;
        ensure!(
            !coefficients.is_empty(),
            "{}",
            samples.kernel().cannot_reproduce(0, control)
        );
        let values = DMatrix::from_fn(coefficients.len(), count, |i, at| {
            let exact = coefficients[i].at(&(2 * at as i64 + 1 - count as i64, 2).into());
            rug::Float::with_val(53, exact).to_f64() / scale.powi(i as i32)
        });
        let slopes = DMatrix::from_fn(values.nrows() + 1, count, |i, at| {
            if i == 0 {
                0.0
            } else {
                i as f64 * values[(i - 1, at)]
            }
        });
        Ok(Self {
            centre: 0.0,
            scale,
            values,
            slopes,
        })
    }

    /// For a window centred on sample `middle`, which may lie off the grid: samples there count as 0.
    pub fn windowed(window: &Window, count: usize, middle: i64) -> Self {
        let design = window.design();
        let spread = |taps: &DMatrix<f64>| {
            DMatrix::from_fn(taps.nrows(), count, |i, at| {
                let tap = usize::try_from(at as i64 - middle - design.first_tap)
                    .ok()
                    .filter(|&tap| tap < taps.ncols());
                tap.map_or(0.0, |tap| taps[(i, tap)])
            })
        };
        let centre = middle as f64 - 0.5 * (count - 1) as f64;
        Self {
            centre,
            scale: design.scale,
            values: spread(&design.values),
            slopes: spread(&design.slopes),
        }
    }

    /// For a Kaiser window of half width `scale` about `centre`, which may overhang the plane. Its
    /// taper is 1 - (x / border)^2.
    pub fn kaiser(
        projection: &Projection,
        centre: f64,
        scale: f64,
        beta: f64,
        border: f64,
        order: usize,
    ) -> Self {
        let family = |u: f64| kaiser_family(beta, u, order);
        let taper = |x: f64| {
            [
                1.0 - (x / border).powi(2),
                -2.0 * (x / border) * (scale / border),
            ]
        };
        Self::tapered(projection, centre, scale, order, family, taper)
    }

    /// For a Gaussian window about `centre`. Its taper is 1 until a few sigmas from the border, so
    /// that an edge near the border counts as much as any.
    pub fn gaussian(
        projection: &Projection,
        centre: f64,
        sigma: f64,
        border: f64,
        order: usize,
    ) -> Self {
        // It is cut off here, at 4e-6 of its peak.
        const SIGMAS: f64 = 5.0;

        let family = |u: f64| {
            let bell = (-0.5 * (SIGMAS * u).powi(2)).exp();
            power_family(u, order, bell, -SIGMAS * SIGMAS * u * bell)
        };
        let taper = |x: f64| {
            // Near the border, this is the distance to it in sigmas.
            let depth = (1.0 - (x / border).powi(2)) * 0.5 * border / sigma;
            let value = depth.tanh();
            [value, -(1.0 - value * value) * SIGMAS * x / border]
        };
        Self::tapered(projection, centre, SIGMAS * sigma, order, family, taper)
    }

    /// `family` gives u^i g and then their derivatives, for a window g that ends at |u| = 1. `taper`
    /// gives, at x, a function that vanishes on the border, and its derivative in u.
    ///
    /// A test function must vanish on the border only in the direction in which it is
    /// differentiated. So the slopes are those of the window times the taper, and the values are
    /// those of the window alone: an asymmetric weight.
    fn tapered(
        projection: &Projection,
        centre: f64,
        scale: f64,
        order: usize,
        family: impl Fn(f64) -> Vec<f64>,
        taper: impl Fn(f64) -> [f64; 2],
    ) -> Self {
        let count = order + 1;
        let both = projection.of(2 * count, [centre - scale, centre + scale], |x| {
            let (mut family, [taper, taper_slope]) = (family((x - centre) / scale), taper(x));
            for i in 0..count {
                family[count + i] = taper * family[count + i] + taper_slope * family[i];
            }
            family
        });
        Self {
            centre,
            scale,
            values: both.rows(0, count).into_owned(),
            slopes: both.rows(count, count).into_owned(),
        }
    }

    /// For one factor of a weight that is centred on the grid.
    ///
    /// A polynomial need only be matched on the plane. That is done by least squares, which is
    /// exact as far as the kernel reproduces polynomials.
    pub fn centred(samples: &Samples, weight: &Weight, axis: usize, order: usize) -> Result<Self> {
        let count = samples.size()[1 - axis];
        let g = match &weight.factors[axis] {
            Factor::Polynomial(g) => g,
            Factor::Window(window) => {
                window.check_kernel(samples.kernel())?;
                ensure!(
                    count % 2 == 1,
                    "a designed weight is centred on a sample, but this grid has an even side"
                );
                return Ok(Self::windowed(window, count, count as i64 / 2));
            }
        };
        crate::control::limits::PRECISE_GRID_SIDE.check(count)?;
        let (step, middle) = (samples.step().to_f64(), 0.5 * (count - 1) as f64);
        let scale = samples
            .half_width()
            .map_or(middle.max(0.5), |half_width| half_width.to_f64() / step);
        let in_u = g.map(Number::to_f64).along(&0.0, &(scale * step));
        let raised = |i: usize| [vec![0.0; i], in_u.coefficients().to_vec()].concat();
        let basis = Basis::new(samples.kernel().table()?, -middle, count, [-scale, scale]);
        let fit = |polynomials: Vec<Vec<f64>>| {
            basis
                .project(order + 1, |i, x| horner(&polynomials[i], x / scale))
                .map(|fit| fit.0)
        };
        let values = fit((0..=order).map(raised).collect())?;
        Ok(Self {
            centre: 0.0,
            scale,
            values,
            slopes: fit((0..=order).map(|i| derivative(&raised(i))).collect())?,
        })
    }
}
