//! The two solvers that use the equations alone.
//!
//! The paper minimises |M a| with a00 = 1 (Section IV-B). That is biased, because noise adds to |M a|
//! unevenly. The weighted solver minimises |M a|^2 / E|noise in M a|^2, and then whitens the rows by
//! their covariance at the current answer (Kanatani's renormalization). It works on M by QR and SVD,
//! never on M'M.

use nalgebra::{DMatrix, DVector};

use super::equations::Equations;
use crate::algebra::matrix::float::{FloatSvd, least_squares, singular};
use crate::control::{Control, Result, ensure};
use crate::recover::basis::gram;

/// Clean samples settle at once; near the noise at which the shape is lost, it takes a few rounds.
const MOST_WHITENINGS: usize = 4;

/// Whitening stops when the cosine between two answers is this close to 1, an angle of 0.004. The
/// answer matters only through the weights, and a small error in those costs to second order.
const SETTLED_COSINE_GAP: f64 = 1e-5;

/// Noise alone spreads the singular values of two true solutions by some tens of percent, so the
/// second smallest must be this many times the smallest to stand apart.
const NOISE_GAP: f64 = 1.5;

/// Below this share of the largest, a singular value may be the sampler's error of 1e-13, amplified.
/// Such errors are far more uneven than noise, so there the gap must be much wider.
const ROUNDING_SHARE: f64 = 1e-11;
const ROUNDING_GAP: f64 = 1e3;

pub struct Solution {
    /// Up to sign.
    pub coefficients: DVector<f64>,
    pub is_unique: bool,
    /// The SVD of `whitening * M * normaliser`. The normaliser is upper triangular, and gives coordinates in
    /// which noise adds equally to |M a| in every direction, so that it favours none.
    pub svd: FloatSvd,
    pub whitening: DMatrix<f64>,
    pub normaliser: DMatrix<f64>,
    /// Whether a00 was held at 1, and so has no part in the norm of a.
    pub has_constant_fixed: bool,
}

impl Solution {
    /// The last singular vector under fixed row weights.
    fn new(
        equations: &Equations,
        whitening: DMatrix<f64>,
        normaliser: DMatrix<f64>,
    ) -> Result<Self> {
        let svd = singular(&whitening * &equations.matrix * &normaliser)?;
        Ok(Self {
            coefficients: (&normaliser * svd.vectors.column(svd.values.len() - 1)).normalize(),
            is_unique: is_separated(&svd.values),
            svd,
            whitening,
            normaliser,
            has_constant_fixed: false,
        })
    }

    fn unbiased(equations: &Equations, whitening: DMatrix<f64>) -> Result<Self> {
        let noise_gram = equations.expected_gram(&gram(&whitening));
        let normaliser = inverse_root(&noise_gram, f64::EPSILON)?.transpose();
        Self::new(equations, whitening, normaliser)
    }

    /// With the rows' noise made white for the polynomial `coefficients`.
    pub fn whitened_at(equations: &Equations, coefficients: &DVector<f64>) -> Result<Self> {
        Self::unbiased(equations, whitening(equations, coefficients)?)
    }

    /// The smallest singular value. For whitened rows it estimates the deviation of the samples' noise.
    pub fn noise(&self) -> f64 {
        self.svd.values.min()
    }
}

/// L^-1 for L L' = covariance, after adding a share of the mean of its diagonal. A share that leaves the
/// matrix indefinite by rounding is raised a hundredfold.
fn inverse_root(covariance: &DMatrix<f64>, share: f64) -> Result<DMatrix<f64>> {
    ensure!(share < 1.0, "the equations do not depend on the samples");
    let identity = DMatrix::identity(covariance.nrows(), covariance.nrows());
    let factor = (covariance + &identity * (share * covariance.diagonal().mean())).cholesky();
    let root = factor.and_then(|factor| factor.l_dirty().solve_lower_triangular(&identity));
    root.map_or_else(|| inverse_root(covariance, 100.0 * share), Ok)
}

/// The whitening matrix, which makes the rows' noise equal and uncorrelated if the polynomial is `coefficients`.
pub fn whitening(equations: &Equations, coefficients: &DVector<f64>) -> Result<DMatrix<f64>> {
    inverse_root(&equations.covariance(coefficients), equations.model_error)
}

/// A second solution shows as a second singular value that is rounding, or close to the first.
fn is_separated(values: &DVector<f64>) -> bool {
    let (smallest, next) = (values[values.len() - 1], values[values.len() - 2]);
    let is_rounding_ruled_out = next > ROUNDING_SHARE * values[0] || next > ROUNDING_GAP * smallest;
    next > NOISE_GAP * smallest && is_rounding_ruled_out
}

/// The paper's solver. With a00 = 1, the first column moves to the right-hand side.
pub fn with_constant_fixed(equations: &Equations) -> Result<Solution> {
    let matrix = &equations.matrix;
    let (rows, unknowns) = matrix.shape();
    let others = matrix.columns(1, unknowns - 1).into_owned();
    // A ridge below the rounding of doubles changes no answer, and keeps a singular system finite.
    let rest = least_squares(&others, &-matrix.columns(0, 1), 0.05 * f64::EPSILON)?;
    let [whitening, normaliser] = [rows, unknowns].map(|size| DMatrix::identity(size, size));
    Ok(Solution {
        coefficients: rest.column(0).insert_row(0, 1.0),
        has_constant_fixed: true,
        ..Solution::new(equations, whitening, normaliser)?
    })
}

/// The weighted solver. The rows' covariance depends on the answer, so the two are found in turn.
pub fn renormalized(equations: &Equations, control: &Control) -> Result<Solution> {
    let rows = equations.matrix.nrows();
    let mut solution = Solution::unbiased(equations, DMatrix::identity(rows, rows))?;
    for _ in 0..MOST_WHITENINGS {
        control.check()?;
        let previous = solution.coefficients.clone();
        solution = Solution::whitened_at(equations, &previous)?;
        if solution.coefficients.dot(&previous).abs() > 1.0 - SETTLED_COSINE_GAP {
            break;
        }
    }
    Ok(solution)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::recover::fixtures::{ELLIPSE, implicit, samples_of};
    use crate::recover::problem::Problem;

    #[test]
    fn both_solvers_find_an_ellipse_from_clean_samples() {
        let (samples, control) = (samples_of(ELLIPSE), Control::default());
        let problem = Problem::centred(&samples).unwrap();
        let equations = Equations::plain(&samples, &problem, 2, &control).unwrap();
        let truth = implicit(&problem, ELLIPSE).coefficients.normalize();

        for solution in [
            with_constant_fixed(&equations).unwrap(),
            renormalized(&equations, &control).unwrap(),
        ] {
            let found = problem.oriented(solution.coefficients).normalize();
            assert!(solution.is_unique && (found - &truth).norm() < 1e-9);
        }
    }
}
