//! The cells into which curves cut the plane: the connected pieces of what is left.
//!
//! The decomposition cuts each cell further, into *sectors*: the parts between two branches of one stack. Two
//! sectors on either side of a critical line belong to one cell if they share a segment of that line.
//! `adjacency` decides that.

use super::adjacency::{connected_sectors, count_below};
use super::decomposition::{Decomposition, Stack};
use super::solid::{RationalPoint, Solid};
use crate::algebra::Polynomial;
use crate::control::{Control, Result};
use crate::shape::{Operation, Region, Shape};

/// Exact curves, and their cells.
pub struct Arrangement {
    pub curves: Vec<Polynomial>,
    pub decomposition: Decomposition,
    /// For each stack, the cell of each sector from below. Cells are numbered by one of their sectors.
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

/// One point in each sector.
pub fn sector_points(decomposition: &Decomposition) -> impl Iterator<Item = RationalPoint> {
    let stacks = decomposition.stacks.iter();
    stacks.flat_map(|stack| stack.heights.iter().map(|y| [stack.x.clone(), y.clone()]))
}

impl Arrangement {
    pub fn new(curves: Vec<Polynomial>, control: &Control) -> Result<Self> {
        let decomposition = decomposition_along(
            &Shape::inequality(curves[0].clone())?,
            &curves[1..],
            control,
        )?;
        let is_vertical =
            |&curve: &usize| decomposition.curves[curve].component.polynomial.degree() == 0;
        let cells = connected_sectors(
            &decomposition,
            |stack| decomposition.stacks[stack].branches.iter().collect(),
            |critical_value, _| {
                !decomposition.critical_values[critical_value]
                    .critical_for
                    .iter()
                    .any(is_vertical)
            },
            control,
        )?;
        Ok(Self {
            curves,
            decomposition,
            cells,
        })
    }

    /// The cells that have no outermost sector. One may yet run off along a vertical asymptote.
    pub fn inner_cells(&self) -> Vec<usize> {
        let sideways = [&self.cells[0], &self.cells[self.cells.len() - 1]];
        let is_outer = |cell: &usize| {
            let is_end =
                |sectors: &Vec<usize>| [sectors[0], sectors[sectors.len() - 1]].contains(cell);
            sideways.iter().any(|sectors| sectors.contains(cell)) || self.cells.iter().any(is_end)
        };
        let mut inner: Vec<usize> = self.cells.concat();
        inner.sort_unstable();
        inner.dedup();
        inner.retain(|cell| !is_outer(cell));
        inner
    }

    /// One point in each sector, with its cell.
    pub fn labelled_points(&self) -> impl Iterator<Item = (RationalPoint, usize)> {
        sector_points(&self.decomposition).zip(self.cells.concat())
    }

    /// The cell of a point that is on no curve and on no critical line.
    pub fn cell_at(&self, [x, y]: &RationalPoint, control: &Control) -> Result<usize> {
        let Decomposition {
            critical_values,
            curves,
            ..
        } = &self.decomposition;
        let stack = count_below(
            critical_values
                .iter()
                .map(|critical_value| &critical_value.x),
            x,
        );
        let branches = Stack::new(x.clone(), curves, control)?.branches;
        let sector = count_below(branches.iter().map(|branch| &branch.y), y);
        Ok(self.cells[stack][sector])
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
            // Necks, overlaps and gaps far too small for doubles, at critical values of low and of high degree.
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
