//! Polynomials, their roots, matrices and Gauss rules, for each kind of number.

pub mod common_zeros;
pub mod elimination;
pub mod factors;
mod field;
pub mod formula_factors;
pub mod gauss;
mod grid;
mod layered;
pub mod matrix;
pub mod polynomial;
pub mod roots;
mod square_root;

pub use grid::{Grid, thinned};
pub use layered::{SurdBivariate, SurdPolynomial};
pub use matrix::{Matrix, exact_nullspace};
pub(crate) use polynomial::Slot;
pub use polynomial::bivariate::Bivariate;
pub use polynomial::integer::{IntegerPolynomial, common_denominator};
pub use polynomial::shift::{shift_matrix, shifted_powers, taylor_shift};
pub use polynomial::univariate::{Divide, Univariate};
pub use polynomial::{Polynomial, Variable, graded};
pub use roots::real::RealRoot;
