//! Questions about a shape. Exactly: its decomposition into cells, its boundary and its outline.
//! In doubles: its slices, and how far it is from another shape.

mod adjacency;
pub mod arrangement;
mod boundary;
pub mod cell_shapes;
mod chain;
mod compare;
pub mod components;
mod conic;
mod coprime;
mod crossings;
pub mod decomposition;
pub mod ellipse_arcs;
pub mod family;
mod height;
mod injective;
mod level_set;
mod line_cells;
pub mod outline;
mod placement;
pub mod plain_path;
mod plane;
mod sign_tree;
mod simple;
pub mod slicer;
pub mod slivers;
pub mod solid;
mod strokes;
mod tangents;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod views;

pub(crate) use boundary::Boundary;
pub use compare::psnr;
pub(crate) use compare::psnr_of_slicers;
pub(crate) use conic::Conic;
pub use conic::Ellipse;
pub(crate) use decomposition::Edges;
pub(crate) use placement::{Placement, moved_to_origin};
pub(crate) use views::{Views, outer_bounds};
