//! The annihilation matrix, and verification of the theorem about it.

mod annihilation;
mod centring;
mod enclosed;
mod evidence;
mod exact;
mod example;
mod family;
mod hypotheses;
mod structural_rank;
#[cfg(test)]
mod tests;
mod verification;
mod verify;

pub(crate) use annihilation::{Equation, RowSet, rows};
pub use annihilation::{Rows, annihilation, annihilation_up_to};
pub use verification::{Verification, VerifyOptions};
pub use verify::{least_rows, verify, verify_samples};
