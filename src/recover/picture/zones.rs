//! The size of the noise outside a shape, on each side of its edge, and inside it.
//!
//! Shot noise grows with the light, a surface has its own texture, and compression errs most at an edge.

use crate::algebra::Grid;
use crate::recover::residual::robust_deviation;

/// A sample is clear of the edge if its coverage is this near to 0 or 1, which is two sigmas of the blur away.
const CLEAR_OF_EDGE: f64 = 0.03;

/// A zone with fewer samples borrows the deviation of them all.
const LEAST_SAMPLES: usize = 12;

pub struct Zones {
    /// From the outside in.
    pub deviations: [f64; 4],
    pub counts: [usize; 4],
    /// Of all the zones together.
    pub whole: f64,
}

#[inline]
pub fn zone_of(coverage: f64) -> usize {
    [CLEAR_OF_EDGE, 0.5, 1.0 - CLEAR_OF_EDGE].partition_point(|&bound| bound <= coverage)
}

impl Zones {
    /// By the median, which bad samples do not sway. That of a few rounded values may be far too low, so no
    /// zone counts as quieter than the whole.
    pub fn typical(residual: &Grid<f64>, coverage: &Grid<f64>) -> Self {
        let mut zones = Self::by(residual, coverage, |_, misfits| robust_deviation(misfits));
        zones.deviations = zones.deviations.map(|deviation| deviation.max(zones.whole));
        zones
    }

    /// By the mean square. A shape's parameters have absorbed some noise, half on each side of the edge.
    pub fn rms(residual: &Grid<f64>, coverage: &Grid<f64>, parameters: usize) -> Self {
        Self::by(residual, coverage, |is_edge, misfits| {
            let absorbed = if is_edge { parameters / 2 + 1 } else { 1 };
            let freedom = misfits.len() - absorbed.min(misfits.len() / 2);
            (misfits.iter().map(|misfit| misfit * misfit).sum::<f64>() / freedom.max(1) as f64)
                .sqrt()
        })
    }

    fn by(
        residual: &Grid<f64>,
        coverage: &Grid<f64>,
        measure: impl Fn(bool, &[f64]) -> f64,
    ) -> Self {
        let mut misfits: [Vec<f64>; 4] = Default::default();
        for (&misfit, &covered) in residual.entries().iter().zip(coverage.entries()) {
            if !misfit.is_nan() {
                misfits[zone_of(covered)].push(misfit);
            }
        }
        let whole = measure(true, &misfits.concat());
        let deviations = [0, 1, 2, 3].map(|zone| match misfits[zone].len() {
            LEAST_SAMPLES.. => measure(matches!(zone, 1 | 2), &misfits[zone]),
            _ => whole,
        });
        Self {
            deviations,
            counts: misfits.map(|zone| zone.len()),
            whole,
        }
    }

    /// The larger of the two at the edge.
    pub fn at_edge(&self) -> f64 {
        self.deviations[1].max(self.deviations[2])
    }
}
