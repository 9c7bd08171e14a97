//! What a picture adds to a fit. A picture is samples with gaps, or whose levels or blur are not known.
//!
//! - `glints`: bright spots on the object, which are masked before the search;
//! - `zones`: the size of its noise, near the edge and away from it;
//! - `alternatives`: what its model might also have;
//! - `flaws`: which of those it needs;
//! - `error_bar`: how far the rest, and its noise, leave the edge in doubt.

mod alternatives;
pub mod error_bar;
pub mod flaws;
pub mod glints;
pub mod zones;
