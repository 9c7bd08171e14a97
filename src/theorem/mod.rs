//! The annihilation matrix, and verification of the theorem about it.

mod annihilation;
mod hypotheses;
mod verify;

pub(crate) use annihilation::{Equation, rows};
pub use annihilation::{Rows, annihilation};
pub use verify::{Verification, VerifyOptions, verify, verify_samples};
