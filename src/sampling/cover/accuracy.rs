//! The two accuracies of a cover, each with its Gauss rule and its tolerance.
//!
//! Tolerances are areas, in square sample spacings. A kernel is about 1 at most, so an area that is
//! misplaced changes a sample by no more than about that area.

use super::GROUP;
use crate::algebra::gauss::Rule;
use crate::control::Lazy;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Accuracy {
    /// About 1e-13 a sample, or else the cover is marked as unresolved.
    Full,
    /// An estimated `SEARCH_TOLERANCE` a box, in bounded time: enough to fit noisy samples. Near a
    /// singular point or a thin part, boxes of 1/1024 of a cell may be wrong, and nothing says so.
    Search,
}

/// Nodes come in whole groups. Twelve are exact to degree 23, which must serve the kernel's
/// polynomials as well as the graph. Fewer would need smaller boxes, and more cost in every box.
pub const FULL_NODES: usize = 3 * GROUP;

/// The fewest that the accumulation can take.
pub const SEARCH_NODES: usize = GROUP;

/// The error allowed in one box: a tenth of the 1e-12 promised for a sample, which sees several boxes. Much
/// less would be lost in the rounding of doubles, and would leave ordinary covers unresolved.
pub const FULL_TOLERANCE: f64 = 1e-13;

/// A cell is unresolved when the area that rounding and its last boxes may have misplaced adds up to
/// this. The sum takes every error at its largest and with one sign.
pub const MOST_UNCERTAIN_AREA: f64 = 4.0 * FULL_TOLERANCE;

/// The part of a tolerance that goes to a box with this half side, in its cell's coordinates. A
/// curve crosses about 1 / `half` such boxes, whose errors must not add up to more than a few would.
#[inline(always)]
pub fn share(half: f64) -> f64 {
    (4.0 * half).min(1.0)
}

/// The error allowed in one box of a search. It is a conventional choice, well below the noise of
/// the samples that a search fits. A smaller one costs more boxes in every trial of the search.
pub const SEARCH_TOLERANCE: f64 = 2e-5;

pub static FULL_RULE: Lazy<Rule> = Lazy::new(|| Rule::new(FULL_NODES));
pub static SEARCH_RULE: Lazy<Rule> = Lazy::new(|| Rule::new(SEARCH_NODES));
