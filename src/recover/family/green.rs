//! The samples of a shape from its closed edge alone.
//!
//! By Green's theorem, sample [k, l] is the integral round the edge of Phi(x - k) phi(y - l) dy, where
//! Phi is the kernel's own integral. Phi does not end on the right, but its differences from one k to
//! the next do. So each node adds differences near itself, and each row is then summed from the right.

use super::EdgeNode;
use crate::algebra::Grid;
use crate::kernel::table::KernelTable;
use crate::number::{Lanes, vectorized};
use crate::recover::problem::Problem;
use crate::sampling::forward::WIDTH;
use crate::sampling::jacobian::TablePlace;

/// For nodes that go all round a shape which lies within the scene.
pub fn coverage(problem: &Problem, table: &KernelTable, nodes: &[EdgeNode]) -> Grid<f64> {
    let ([columns, rows], reach) = (problem.counts(), WIDTH * table.blocks());
    let margin = table.taps + 1;
    let mut canvas = Grid::filled(rows, margin + columns + reach + WIDTH, 0.0);
    vectorized(
        #[inline(always)]
        || {
            let (at_middle, whole) = integrals_by_phase(table);
            let (mut along_y, mut differences) = (vec![0.0; reach], vec![0.0; reach + WIDTH]);
            for node in nodes {
                // Beyond the kernel's reach it makes no difference how far off the grid a node is.
                let [x, y] = problem.in_samples(node.point);
                let x = x.clamp(table.start, table.start + (columns + table.taps - 1) as f64);
                let (x, y) = (TablePlace::of(table, x), TablePlace::of(table, y));
                y.write_taps(table, &mut along_y);
                differences.fill(0.0);
                for block in 0..table.blocks() {
                    let rest = table.phases[x.phase].integrals.at(block, x.local);
                    for (tap, rest) in (WIDTH * block..).zip(rest.0) {
                        let passed = at_middle[x.phase][tap] + rest;
                        differences[tap] += whole[tap] - passed;
                        differences[tap + 1] = passed;
                    }
                }
                let rise = node.normal[0] * node.length / (table.mass * table.mass);
                for up in y.taps_on_grid(table, rows) {
                    let row = canvas.row_mut((y.first + up as isize) as usize);
                    let row = &mut row[(x.first + table.taps as isize) as usize..];
                    for at in (0..=table.taps).step_by(WIDTH) {
                        <Lanes>::load(&differences[at..])
                            .add_to(&mut row[at..], rise * along_y[up]);
                    }
                }
            }
        },
    );
    for column in (margin..columns + margin + table.taps).rev() {
        (0..rows).for_each(|row| canvas[(row, column - 1)] += canvas[(row, column)]);
    }
    Grid::from_fn(rows, columns, |row, column| canvas[(row, margin + column)])
}

/// Each tap's integral from the start of a sample spacing to the middle of each phase, and to its end.
#[inline(always)]
fn integrals_by_phase(table: &KernelTable) -> (Vec<Vec<f64>>, Vec<f64>) {
    let (mut at_middle, mut sums) = (Vec::new(), vec![0.0; WIDTH * table.blocks()]);
    for phase in &table.phases {
        for end in [-1.0, 1.0] {
            for block in 0..table.blocks() {
                let from_middle = phase.integrals.at(block, end);
                from_middle.add_to(&mut sums[WIDTH * block..], end);
            }
            if end < 0.0 {
                at_middle.push(sums.clone());
            }
        }
    }
    (at_middle, sums)
}
