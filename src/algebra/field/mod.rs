//! Resultants, gcds and factors of polynomials over Q(sqrt(d1), ..., sqrt(dk))(pi).
//!
//! Since pi is transcendental, it is one more indeterminate. All indeterminates but one are packed
//! into a large power of two (Kronecker substitution), which leaves a polynomial in one variable
//! over a field of square roots. Every gcd and factor is confirmed by exact division.
//!
//! Results are given up to a non-zero constant factor, which is all that their zeros depend on.

mod elimination;
mod factoring;
mod radicals;
mod residues;
mod sparse;
#[cfg(test)]
mod tests;

pub use radicals::RootField;
pub use sparse::{FieldPolynomial, PI, PLACES, T, X, Y};
