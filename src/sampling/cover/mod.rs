//! Quadrature for {p <= 0} on a grid of cells, in doubles.
//!
//! A cell is a rectangle on which every shift of the kernel is one polynomial. A cover writes the
//! shape as a sum of areas, each within one cell, over which a polynomial is easy to integrate:
//! whole cells, rectangles, and areas under a graph. It knows nothing else about the kernel.
//!
//! 1. `walk` goes from tiles to cells, and disposes of all that the curve cannot touch.
//! 2. `subdivision` quarters each other cell into boxes, until one of the next two takes the box.
//! 3. `graph` takes a box that one branch crosses, as in Saye's "High-order quadrature methods for
//!    implicitly defined surfaces and volumes in hyperrectangles" (2015).
//! 4. `ridge` takes a box with two branches that nearly meet.
//!
//! A polygon or a path needs none of these: its cover comes from a walk along its `outline`.
//!
//! Each box accounts for its own area, so an error in one cannot spread to others. Errors are estimated, not
//! enclosed. A box whose rule is too coarse is split. What splitting cannot cure, the rounding and the boxes
//! too small to split, is added up over each cell as its *uncertain area*. A cell with too much of that, or too
//! many boxes, marks the cover as unresolved, and the work stops there.
//!
//! Everything down to `graph` is `#[inline(always)]`: only code inlined into `vectorized` is
//! compiled for the processor's vector and fused instructions.

mod accuracy;
mod cell_box;
mod global;
mod graph;
pub mod outline;
mod patch;
mod ridge;
mod subdivision;
#[cfg(test)]
mod tests;
mod tile;
mod walk;

use std::ops::Range;

use crate::control::{Control, Result};
use crate::number::vectorized;
pub use accuracy::Accuracy;
use accuracy::{FULL_NODES, SEARCH_NODES};
pub use global::GlobalPolynomial;
use walk::Walk;

/// One cell along one axis. Its own coordinate is (x - centre) / half.
#[derive(Debug, Clone, Copy)]
pub struct CellSpan {
    pub centre: f64,
    pub half: f64,
    /// The part of [-1, 1] that is inside the plane.
    pub inside: [f64; 2],
    /// `half`, in sample spacings.
    pub size: f64,
}

impl CellSpan {
    /// The centre and half width of the part that is inside the plane, in the cell's coordinate.
    #[inline(always)]
    fn inner(&self) -> (f64, f64) {
        let [from, to] = self.inside;
        (0.5 * (from + to), 0.5 * (to - from))
    }
}

/// A point of a graph, in its cell's coordinates.
#[derive(Debug, Clone, Copy)]
pub struct Node {
    pub base: f64,
    pub height: f64,
    /// A length along the base; negative if the shape is above the graph.
    pub weight: f64,
}

/// Nodes come in groups of this size, which the accumulation handles at once.
pub const GROUP: usize = 4;

/// The area between `reference` and a graph: the sum over its nodes of weight * (height - reference).
#[derive(Debug, Clone)]
pub struct GraphArea {
    pub cell: [usize; 2],
    /// 1 for a graph y(x), and 0 for a graph x(y). The other axis is its base.
    pub height_axis: usize,
    pub reference: f64,
    /// Its part of `Cover::nodes`.
    pub nodes: Range<usize>,
    /// False where the graph only follows the side of a box.
    pub is_curve: bool,
}

/// A rectangle inside one cell that counts in full. Only a `GraphArea` can take part of it away.
#[derive(Debug, Clone)]
pub struct Block {
    pub cell: [usize; 2],
    /// Its ends in x and in y, in the cell's coordinates.
    pub extent: [[f64; 2]; 2],
}

/// The shape as a sum of simple areas.
#[derive(Debug, Default, Clone)]
pub struct Cover {
    /// Whole cells: a row, and neighbouring columns in it.
    pub runs: Vec<(usize, Range<usize>)>,
    pub blocks: Vec<Block>,
    pub arcs: Vec<GraphArea>,
    pub nodes: Vec<Node>,
    /// Some part could not be resolved to the accuracy asked for, and may be missing.
    pub is_unresolved: bool,
}

impl Cover {
    /// Replaces the cover by that of `global` on the rows in `rows`.
    pub fn trace(
        &mut self,
        global: &GlobalPolynomial,
        axes: [&[CellSpan]; 2],
        rows: Range<usize>,
        accuracy: Accuracy,
    ) {
        self.clear();
        match accuracy {
            Accuracy::Full => self.trace_with::<FULL_NODES>(global, axes, rows, None),
            Accuracy::Search => self.trace_with::<SEARCH_NODES>(global, axes, rows, None),
        }
    }

    /// As `trace` at full accuracy, but it can be interrupted at any cell.
    pub fn trace_fully(
        &mut self,
        global: &GlobalPolynomial,
        axes: [&[CellSpan]; 2],
        rows: Range<usize>,
        control: &Control,
    ) -> Result<()> {
        self.clear();
        self.trace_with::<FULL_NODES>(global, axes, rows, Some(control));
        control.check()
    }

    fn clear(&mut self) {
        self.runs.clear();
        self.blocks.clear();
        self.arcs.clear();
        self.nodes.clear();
        self.is_unresolved = false;
    }

    /// The size of the coefficient arrays is a constant, so that their loops unroll. It must exceed
    /// the degree. Each size is another copy of the code, so only the common degrees have their own.
    /// The last serves up to 16, the limit on a shape's degree.
    fn trace_with<const L: usize>(
        &mut self,
        global: &GlobalPolynomial,
        axes: [&[CellSpan]; 2],
        rows: Range<usize>,
        control: Option<&Control>,
    ) {
        macro_rules! with_size {
            ($size:literal) => {
                vectorized(
                    #[inline(always)]
                    || Walk::<$size, L>::new(global, axes, self, control).tiles(rows),
                )
            };
        }
        match global.degree {
            0..=2 => with_size!(3),
            3..=4 => with_size!(5),
            5..=6 => with_size!(7),
            _ => with_size!(17),
        }
    }
}
