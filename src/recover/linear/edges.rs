//! Generalized moments under small windows, kept only where the samples show an edge.
//!
//! A window far from the edge gives rows that are all noise, and those pull p toward zero there.
//! Under a window w, the entries of its two rows for a00 form the vector g, the integral of the
//! scene times grad w. It is normal to the edge, and small where there is none. So each window with
//! a large g gives one *edge row*, the combination of its two along g. Divided by |g|, that row
//! times a is the mean of p along the edge in the window.

use nalgebra::{DMatrix, DVector};

use super::equations::Equations;
use super::windows;
use crate::kernel::table::KernelTable;
use crate::recover::problem::Problem;

/// A window's edge *strength* is its |g| over the largest. One that is two sigmas from a straight edge has
/// about this much, and a weaker one has more noise than edge.
const LEAST_STRENGTH: f64 = 0.15;

/// Whitening costs the cube of the rows. This many cover a curve of 120 windows' length.
const MOST_ROWS: usize = 400;

/// Neighbouring rows share most of their noise, and whitening would trust their differences without
/// bound. So each gets noise of its own: this share of its variance, over its strength squared.
const INDEPENDENT_NOISE_SHARE: f64 = 0.05;

struct EdgeWindow {
    /// The unit vector along g.
    normal: [f64; 2],
    strength: f64,
}

pub struct EdgeRows {
    /// Rows 2 i and 2 i + 1 are those of window i.
    equations: Equations,
    windows: Vec<EdgeWindow>,
    /// The largest |g|.
    unit: f64,
}

impl EdgeRows {
    /// For samples with about this much noise. `None` if the grid is too small, or has no edge.
    pub fn new(table: &KernelTable, problem: &Problem, degree: usize, noise: f64) -> Option<Self> {
        let probes = [0, 1].map(|axis| windows::small(table, problem, axis, degree, noise));
        if probes.iter().any(Vec::is_empty) {
            return None;
        }
        let all = Equations::of_gradient(problem, degree, &probes)?;

        let count = all.matrix.nrows() / 2;
        let rows_of = |window: usize| [window, count + window];
        let gradient = |window: usize| rows_of(window).map(|row| all.matrix[(row, 0)]);
        let size = |window: usize| f64::hypot(gradient(window)[0], gradient(window)[1]);

        let mut chosen: Vec<usize> = (0..count).collect();
        chosen.sort_by(|&a, &b| size(b).total_cmp(&size(a)));
        let unit = size(chosen[0]);
        let least = LEAST_STRENGTH * unit;
        chosen.retain(|&window| size(window) > least);
        chosen.truncate(MOST_ROWS);

        let describe = |&window: &usize| EdgeWindow {
            normal: gradient(window).map(|part| part / size(window)),
            strength: size(window) / unit,
        };
        let windows = chosen.iter().map(describe).collect();
        let rows: Vec<usize> = chosen.into_iter().flat_map(rows_of).collect();
        (!rows.is_empty()).then(|| Self {
            equations: all.restricted(&rows),
            windows,
            unit,
        })
    }

    /// Each window's two rows of `matrix`, combined along its normal.
    fn along_normals(&self, matrix: &DMatrix<f64>) -> DMatrix<f64> {
        DMatrix::from_fn(self.windows.len(), matrix.ncols(), |window, column| {
            let [first, second] = self.windows[window].normal;
            first * matrix[(2 * window, column)] + second * matrix[(2 * window + 1, column)]
        })
    }

    /// The rows for when nothing is known of p: each is the mean of p, times its strength squared.
    pub fn by_strength(&self) -> DMatrix<f64> {
        let mut rows = self.along_normals(&self.equations.matrix);
        for (mut row, window) in rows.row_iter_mut().zip(&self.windows) {
            row *= window.strength / self.unit;
        }
        rows
    }

    /// The rows with white noise of the samples' own variance, if the polynomial is `coefficients`.
    pub fn whitened(&self, coefficients: &DVector<f64>) -> Option<DMatrix<f64>> {
        let half_done = self.along_normals(&self.equations.covariance(coefficients));
        let mut covariance = self.along_normals(&half_done.transpose());
        for (at, window) in self.windows.iter().enumerate() {
            covariance[(at, at)] *= 1.0 + INDEPENDENT_NOISE_SHARE / window.strength.powi(2);
        }

        let rows = self.along_normals(&self.equations.matrix);
        covariance.cholesky()?.l().solve_lower_triangular(&rows)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::recover::fixtures::{ELLIPSE, implicit, samples_of};

    #[test]
    fn a_row_is_the_mean_of_the_polynomial_along_the_edge() {
        let samples = samples_of(ELLIPSE);
        let problem = Problem::centred(&samples).unwrap();
        let edges = EdgeRows::new(samples.kernel().table().unwrap(), &problem, 2, 0.0).unwrap();
        let rows = edges.by_strength();

        // The means of 1 and of the true polynomial are 1 and 0.
        for (mean, window) in rows.column(0).iter().zip(&edges.windows) {
            assert!((mean - window.strength.powi(2)).abs() < 1e-12);
        }
        let largest = (rows * implicit(&problem, ELLIPSE).coefficients).amax();
        assert!(largest < 1e-3, "{largest}");
    }
}
