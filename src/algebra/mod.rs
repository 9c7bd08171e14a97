//! Polynomials, real roots and resultants; exact, real and float matrices.

pub mod bivariate;
pub mod complex_roots;
mod exact_nullspace;
mod factor;
pub mod float_matrix;
pub mod float_roots;
pub mod gauss;
pub mod graded;
mod grid;
mod integer_polynomial;
mod matrix;
mod modular;
pub mod polynomial;
pub mod quadratic_program;
pub mod real_matrix;
mod real_root;
mod univariate;

pub use bivariate::Bivariate;
pub use exact_nullspace::exact_nullspace;
pub use grid::Grid;
pub use integer_polynomial::{IntegerPolynomial, common_denominator};
pub use matrix::Matrix;
pub(crate) use polynomial::Slot;
pub use polynomial::{Polynomial, Variable};
pub use real_root::RealRoot;
pub use univariate::{Divide, Univariate};
