//! Samples of known shapes, for the tests beside the solvers.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::family::polynomial::Implicit;
use super::problem::Problem;
use crate::algebra::{Grid, Polynomial};
use crate::control::Control;
use crate::kernel::Kernel;
use crate::number::seeded;
use crate::sampling::{Samples, Sampling, sample};
use crate::shape::Shape;

/// Tilted and off centre, so that no coefficient is zero.
pub const ELLIPSE: &str = "2*x^2 + x*y + 3*y^2 - x + 2*y - 40";

/// Clean samples of `polynomial <= 0` under the cubic B-spline, on the plane of half width 8.
pub fn samples_of(polynomial: &str) -> Samples {
    let shape = Shape::inequality(polynomial.parse().unwrap()).unwrap();
    let kernel = Kernel::bspline(3).unwrap();
    sample(&shape, &kernel, &Sampling::new(8), &Control::default()).unwrap()
}

pub fn implicit(problem: &Problem, polynomial: &str) -> Implicit {
    let polynomial: Polynomial = polynomial.parse().unwrap();
    let coefficients = problem.coefficients_of(&polynomial, polynomial.degree());
    Implicit::new(coefficients.unwrap())
}

/// Normal noise of unit variance.
pub fn white_noise(rows: usize, columns: usize, seed: u64) -> Grid<f64> {
    let mut generator = seeded(seed, 0);
    let draws = (0..rows * columns).map(|_| generator.sample(StandardNormal));
    Grid::new(rows, columns, draws.collect())
}
