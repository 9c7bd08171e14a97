//! Some cells of an arrangement, written as a shape: polygons for lines, and otherwise inequalities.

use super::arrangement::{Arrangement, decomposition_along, sector_points};
use super::line_cells;
use super::sign_tree::separating;
use crate::algebra::Polynomial;
use crate::control::{Control, Result};
use crate::shape::Shape;

/// The union of some cells, which must be bounded, and not none. It is exact unless it has to be cut
/// at an x that no exact number gives; that cut is then a real.
pub fn shape_of_cells(
    arrangement: &Arrangement,
    cells: &[usize],
    control: &Control,
) -> Result<Shape> {
    let curves = &arrangement.curves;
    let points = arrangement.labelled_points();
    if curves.iter().all(|curve| curve.degree() == 1) {
        let inside: Vec<_> = points
            .filter(|(_, cell)| cells.contains(cell))
            .map(|(point, _)| point)
            .collect();
        return line_cells::polygons(curves, &inside, control);
    }
    let label = |cell: usize| usize::from(cells.contains(&cell));
    let witnesses = |more: &[Polynomial]| {
        let others = [&curves[1..], more].concat();
        let finer = decomposition_along(&Shape::inequality(curves[0].clone())?, &others, control)?;
        let labelled = |point| Ok((label(arrangement.cell_at(&point, control)?), point));
        sector_points(&finer).map(labelled).collect()
    };
    let points = points.map(|(point, cell)| (label(cell), point)).collect();
    let mut regions = separating(
        &arrangement.decomposition,
        curves,
        points,
        &[1],
        witnesses,
        control,
    )?;
    Ok(regions.remove(0))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every choice of cells must hold exactly the lattice points that lie in those cells.
    #[test]
    fn each_union_of_cells_holds_its_own_points_and_no_others() {
        let control = Control::default();
        for curves in [
            vec!["x", "y", "x + y - 1", "2*x - 4*y - 1"],
            vec!["x^2 + y^2 - 1", "x - y"],
            vec!["(x^2 + y^2)^2 - 4*x*y"],
            vec!["(x^2 + y^2)^2 + 3*x^2*y - y^3"],
            vec!["(x^2 - 1)^2 + (y^2 - 1)^2 - 1/2"],
        ] {
            let parsed = curves.iter().map(|curve| curve.parse().unwrap()).collect();
            let arrangement = Arrangement::new(parsed, &control).unwrap();
            let inner = arrangement.inner_cells();
            let lattice = (0..144).map(|at| {
                [
                    (26 * (at % 12) - 141, 101).into(),
                    (26 * (at / 12) - 140, 103).into(),
                ]
            });
            let located: Vec<_> = lattice
                .map(|point| (arrangement.cell_at(&point, &control).unwrap(), point))
                .collect();

            for choice in 1..1 << inner.len() {
                let chosen = inner
                    .iter()
                    .enumerate()
                    .filter(|(at, _)| choice >> at & 1 == 1);
                let cells: Vec<usize> = chosen.map(|(_, cell)| *cell).collect();
                let shape = shape_of_cells(&arrangement, &cells, &control).unwrap();
                let solid = crate::geometry::solid::Solid::new(&shape, &control).unwrap();
                for (cell, point) in &located {
                    assert_eq!(
                        solid.contains(point, &control).unwrap(),
                        cells.contains(cell),
                        "{shape}"
                    );
                }
            }
        }
    }
}
