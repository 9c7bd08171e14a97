//! How a shape becomes samples: the blur, the lighting, and the range of the sensor.
//!
//! With a known kernel and known levels the camera has no unknowns, and adds nothing to a fit.

pub mod first_look;
pub mod lighting;

use super::problem::{Blur, Problem, block_variance};
use crate::algebra::Grid;
use crate::number::vectorized;
use lighting::Lighting;

/// A fitted blur is at least this, in sample spacings: a little below a bare square pixel's, which
/// is 1 / sqrt(12) = 0.29. It is at most this, since the time to render grows with its square.
const BLUR_RANGE: [f64; 2] = [0.25, 40.0];

#[derive(Debug, Clone, Copy)]
pub struct Camera {
    /// The Gaussian's sigma, if it is being fitted.
    pub blur: Option<f64>,
    pub lighting: Lighting,
    /// The least and the greatest value that can be recorded. A sample there says only "at most" or "at least".
    pub range: [f64; 2],
}

impl Camera {
    /// With the levels as they were given, and any unknown blur at its first guess.
    pub fn plain(problem: &Problem) -> Self {
        Self {
            blur: matches!(problem.blur, Blur::Unknown).then(|| problem.spread()),
            lighting: Lighting::known(),
            range: [f64::NEG_INFINITY, f64::INFINITY],
        }
    }

    /// Fitted levels are also the mark of a photograph, whose residual is never white noise.
    pub fn fits_levels(&self) -> bool {
        self.lighting.terms[0] > 0
    }

    /// The unknowns are the logarithm of the blur, if it is fitted, and then those of the lighting.
    pub fn parameter_count(&self) -> usize {
        usize::from(self.blur.is_some()) + self.lighting.terms.iter().sum::<usize>()
    }

    pub fn moved(&self, problem: &Problem, step: &[f64]) -> Self {
        let (of_blur, of_lighting) = step.split_at(usize::from(self.blur.is_some()));
        let mut next = self.with_blur(problem, |blur| blur * of_blur[0].exp());
        let unknowns = next.lighting.unknowns().zip(of_lighting);
        unknowns.for_each(|(coefficient, change)| *coefficient += change);
        next
    }

    /// The blurs that a grid allows. One that is wider than a sixth of it explains nothing.
    pub fn blur_range(problem: &Problem) -> [f64; 2] {
        let [columns, rows] = problem.counts();
        let widest = (columns.min(rows) as f64 / 6.0).max(2.0 * problem.spread());
        [BLUR_RANGE[0], widest.min(BLUR_RANGE[1])]
    }

    /// With its blur changed, if that is fitted, as far as the grid allows.
    pub fn with_blur(&self, problem: &Problem, change: impl Fn(f64) -> f64) -> Self {
        let [least, most] = Self::blur_range(problem);
        let blur = self.blur.map(|blur| change(blur).clamp(least, most));
        Self { blur, ..*self }
    }

    /// For the same samples in bins of another size. Averaging adds a variance to the blur's.
    pub fn rebinned(&self, from: &Problem, to: &Problem) -> Self {
        self.with_blur(to, |blur| {
            let variance = (blur * from.bin).powi(2) - block_variance(from.bin);
            // A blur that is far below a bin cannot be told from the bin's own.
            let variance = variance.max(0.25 * block_variance(from.bin));
            (variance + block_variance(to.bin)).sqrt() / to.bin
        })
    }

    /// Gives each row of the samples less the model. A sample that says nothing gives NaN: it is left
    /// out, or both it and the model are past the end of the range.
    fn visit_residual(
        &self,
        problem: &Problem,
        coverage: &Grid<f64>,
        mut visit: impl FnMut(&[f64]),
    ) {
        let (xs, [least, most]) = (problem.positions(0), self.range);
        let mut residual = vec![0.0; xs.len()];
        let rows = problem.values.iter_rows().zip(coverage.iter_rows());
        for ((values, coverage), y) in rows.zip(problem.positions(1)) {
            let light = self.lighting.along(y);
            vectorized(
                #[inline(always)]
                || {
                    let inputs = values.iter().zip(coverage).zip(&xs);
                    for (misfit, ((&value, covered), &x)) in residual.iter_mut().zip(inputs) {
                        let [background, contrast] = light(x);
                        let model = background + contrast * covered;
                        let is_above = (value >= most) & (model > most);
                        let is_clipped = is_above | (value <= least) & (model < least);
                        *misfit = if is_clipped { f64::NAN } else { value - model };
                    }
                },
            );
            visit(&residual);
        }
    }

    /// The sum of the residual's squares, and the number of them.
    pub fn cost(&self, problem: &Problem, coverage: &Grid<f64>) -> (f64, usize) {
        let (mut cost, mut measured) = (0.0, 0);
        self.visit_residual(problem, coverage, |row| {
            for misfit in row.iter().filter(|misfit| !misfit.is_nan()) {
                (cost, measured) = (cost + misfit * misfit, measured + 1);
            }
        });
        (cost, measured.max(1))
    }

    pub fn residual(&self, problem: &Problem, coverage: &Grid<f64>) -> Grid<f64> {
        let mut entries = Vec::with_capacity(coverage.entries().len());
        self.visit_residual(problem, coverage, |row| entries.extend_from_slice(row));
        Grid::new(coverage.rows(), coverage.columns(), entries)
    }

    /// The problem as it would be with levels of 0 and 1 and no gaps. That is what starts are made from.
    pub fn undone<'a>(&self, problem: &'a Problem) -> Problem<'a> {
        let mut plain = problem.filled();
        if self.fits_levels() {
            let (xs, values) = (problem.positions(0), plain.values.to_mut());
            for (row, y) in problem.positions(1).into_iter().enumerate() {
                let light = self.lighting.along(y);
                for (value, &x) in values.row_mut(row).iter_mut().zip(&xs) {
                    let [background, contrast] = light(x);
                    *value = (*value - background) / contrast;
                }
            }
        }
        plain
    }
}
