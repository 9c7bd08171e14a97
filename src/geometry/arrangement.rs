//! The cells into which curves cut the plane: the connected pieces of what is left.
//!
//! The decomposition cuts each cell further, into *slabs*: the parts between two branches over one
//! strip. Two slabs on either side of a cut are of one cell if they share a stretch of the cut. `adjacency` decides that.

use super::adjacency::{connected_slabs, count_below};
use super::decomposition::{Decomposition, Strip};
use super::solid::{RationalPoint, Solid};
use crate::algebra::Polynomial;
use crate::control::{Control, Result};
use crate::shape::{Operation, Region, Shape};

/// Exact curves, and their cells.
pub struct Arrangement {
    pub curves: Vec<Polynomial>,
    pub decomposition: Decomposition,
    /// For each strip, the cell of each slab from below. Cells are numbered by one of their slabs.
    cells: Vec<Vec<usize>>,
}

/// The exact decomposition along the curves of a shape and some more.
pub fn decomposition_along(
    shape: &Shape,
    more: &[Polynomial],
    control: &Control,
) -> Result<Decomposition> {
    // These are working curves, so the limits on a user's shapes do not apply.
    let with = |so_far, curve: &Polynomial| {
        Shape::new(Region::Combination(
            Operation::Intersection,
            so_far,
            Shape::new(Region::Inequality(curve.clone())),
        ))
    };
    Decomposition::new(
        &Solid::new(&more.iter().fold(shape.clone(), with), control)?,
        control,
    )
}

/// One point in each slab.
pub fn slab_points(decomposition: &Decomposition) -> impl Iterator<Item = RationalPoint> {
    let strips = decomposition.strips.iter();
    strips.flat_map(|strip| strip.heights.iter().map(|y| [strip.x.clone(), y.clone()]))
}

impl Arrangement {
    pub fn new(curves: Vec<Polynomial>, control: &Control) -> Result<Self> {
        let decomposition = decomposition_along(
            &Shape::inequality(curves[0].clone())?,
            &curves[1..],
            control,
        )?;
        let is_vertical =
            |&curve: &usize| decomposition.curves[curve].carrier.polynomial.degree() == 0;
        let cells = connected_slabs(
            &decomposition,
            |strip| decomposition.strips[strip].branches.iter().collect(),
            |cut, _| !decomposition.cuts[cut].critical_for.iter().any(is_vertical),
            control,
        )?;
        Ok(Self {
            curves,
            decomposition,
            cells,
        })
    }

    /// The cells that have no outermost slab. One may yet run off along a vertical asymptote.
    pub fn inner_cells(&self) -> Vec<usize> {
        let sideways = [&self.cells[0], &self.cells[self.cells.len() - 1]];
        let is_outer = |cell: &usize| {
            let is_end = |slabs: &Vec<usize>| [slabs[0], slabs[slabs.len() - 1]].contains(cell);
            sideways.iter().any(|slabs| slabs.contains(cell)) || self.cells.iter().any(is_end)
        };
        let mut inner: Vec<usize> = self.cells.concat();
        inner.sort_unstable();
        inner.dedup();
        inner.retain(|cell| !is_outer(cell));
        inner
    }

    /// One point in each slab, with its cell.
    pub fn labelled_points(&self) -> impl Iterator<Item = (RationalPoint, usize)> {
        slab_points(&self.decomposition).zip(self.cells.concat())
    }

    /// The cell of a point that is on no curve and on no cut.
    pub fn cell_at(&self, [x, y]: &RationalPoint, control: &Control) -> Result<usize> {
        let Decomposition { cuts, curves, .. } = &self.decomposition;
        let strip = count_below(cuts.iter().map(|cut| &cut.x), x);
        let branches = Strip::new(x.clone(), curves, control)?.branches;
        let slab = count_below(branches.iter().map(|branch| &branch.y), y);
        Ok(self.cells[strip][slab])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bounded_cells_are_counted() {
        for (curves, count) in [
            (vec!["x", "y", "x + y - 1"], 1),
            (vec!["x", "y", "x + y - 1", "x - 2*y - 3", "3*x + y + 7"], 6),
            (vec!["x^2 + y^2 - 1", "y"], 2),
            (vec!["x^2 + y^2 - 1", "(x - 2)^2 + y^2 - 1"], 2),
            (vec!["x^2 + y^2 - 4", "x^2 + (y - 1)^2 - 1"], 2),
            (vec!["(x^2 + y^2)^2 - x^2 + y^2"], 2),
            (vec!["(x^2 + y^2)^3 - 4*x^2*y^2"], 4),
            (vec!["y^2 - x^2*(x + 1)"], 1),
            // Necks, overlaps and gaps far too small for doubles, at cuts of low and of high degree.
            (vec!["(x^2 + y^2)^2 - x^2 + y^2 - 1/10^90"], 1),
            (vec!["(x^2 + y^2)^2 - x^2 + y^2 + 1/10^90"], 2),
            (vec!["x^2 + y^2 - 1", "x^2 + (y - 2 + 1/10^90)^2 - 1"], 3),
            (vec!["x^2 + y^2 - 1", "x^2 + (y - 2 - 1/10^90)^2 - 1"], 2),
            (vec!["y - (x^3 - 2)^2", "y + (x^3 - 2)^2", "x", "x - 2"], 2),
            (
                vec!["y - (x^3 - 2)^2 - 1/10^90", "y + (x^3 - 2)^2", "x", "x - 2"],
                1,
            ),
            (vec!["(x^2 - 1)^2 + (y^2 - 1)^2 - 1/2"], 4),
        ] {
            let parsed = curves.iter().map(|curve| curve.parse().unwrap()).collect();
            let arrangement = Arrangement::new(parsed, &Control::default()).unwrap();
            assert_eq!(arrangement.inner_cells().len(), count, "{curves:?}");
        }
    }
}
