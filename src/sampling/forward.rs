//! The forward model in doubles: from the cover of a shape to its samples.

use super::cover::{CellSpan, Cover, GROUP, GraphArea, Node};
use crate::algebra::Grid;
use crate::kernel::table::{KernelTable, Phase};
use crate::number::{Fused, Lanes, vectorized};

pub const WIDTH: usize = <Lanes>::COUNT;

/// The cells along one axis. The canvas is wider than the grid, so that no tap falls off it.
#[derive(Debug, Clone)]
pub struct Axis {
    pub spans: Vec<CellSpan>,
    /// For each cell, its first tap on the canvas and its phase.
    taps: Vec<(usize, usize)>,
    pub samples: usize,
}

impl Axis {
    /// The polynomial's coordinate is zero at sample index `origin`. The scene lies between
    /// `bounds`, which are in sample spacings from there.
    pub fn new(
        table: &KernelTable,
        samples: usize,
        bounds: [f64; 2],
        origin: f64,
        scale: f64,
    ) -> Self {
        let (mut spans, mut taps) = (Vec::new(), Vec::new());
        for whole in 0..samples + table.taps - 1 {
            for (index, phase) in table.phases.iter().enumerate() {
                let size = 0.5 * (phase.to - phase.from);
                let centre = (whole as f64 - origin) + (table.start + phase.from + size);
                let inside = bounds.map(|end| ((end - centre) / size).clamp(-1.0, 1.0));
                if inside[0] < inside[1] {
                    spans.push(CellSpan {
                        centre: centre / scale,
                        half: size / scale,
                        inside,
                        size,
                    });
                    taps.push((whole, index));
                }
            }
        }
        Self {
            spans,
            taps,
            samples,
        }
    }
}

pub struct Model<'a> {
    pub table: &'a KernelTable,
    pub axes: [Axis; 2],
}

#[inline(always)]
fn integral(phase: &Phase, block: usize, ends: [f64; 2]) -> Lanes {
    let [from, to] = phase.integrals.at_each(block, ends);
    to.zip(from, |to, from| to - from)
}

impl Model<'_> {
    pub fn spans(&self) -> [&[CellSpan]; 2] {
        [&self.axes[0].spans, &self.axes[1].spans]
    }

    /// The grid's first sample is this far into the canvas, both ways.
    pub fn margin(&self) -> usize {
        self.table.taps - 1
    }

    pub fn canvas_size(&self) -> [usize; 2] {
        [0, 1].map(|axis| self.axes[axis].samples + self.margin() + WIDTH * self.table.blocks())
    }

    pub fn canvas(&self) -> Grid<f64> {
        let [columns, rows] = self.canvas_size();
        Grid::filled(rows, columns, 0.0)
    }

    pub fn crop(&self, canvas: &Grid<f64>) -> Grid<f64> {
        let (columns, rows) = (self.axes[0].samples, self.axes[1].samples);
        let mut values = Vec::with_capacity(rows * columns);
        (0..rows).for_each(|row| {
            values.extend_from_slice(&canvas.row(row + self.margin())[self.margin()..][..columns])
        });
        Grid::new(rows, columns, values)
    }

    /// A cell's first tap on the canvas, and its polynomials.
    #[inline(always)]
    pub fn cell(&self, axis: usize, index: usize) -> (usize, &Phase) {
        let (first, phase) = self.axes[axis].taps[index];
        (first, &self.table.phases[phase])
    }

    /// A node in the polynomial's coordinates, and its weight as a length along the base in samples.
    #[inline(always)]
    pub fn place(&self, arc: &GraphArea, node: &Node) -> ([f64; 2], f64) {
        let spans = [
            &self.axes[0].spans[arc.cell[0]],
            &self.axes[1].spans[arc.cell[1]],
        ];
        let local = if arc.height_axis == 1 {
            [node.base, node.height]
        } else {
            [node.height, node.base]
        };
        let point = [
            spans[0].centre + spans[0].half * local[0],
            spans[1].centre + spans[1].half * local[1],
        ];
        (point, node.weight.abs() * spans[1 - arc.height_axis].size)
    }

    /// Adds the samples of the covered area to the canvas.
    pub fn paint(&self, cover: &Cover, canvas: &mut Grid<f64>) {
        vectorized(
            #[inline(always)]
            || {
                self.paint_runs(cover, canvas);
                for block in &cover.blocks {
                    let ((left, across), (bottom, up)) =
                        (self.cell(0, block.cell[0]), self.cell(1, block.cell[1]));
                    for column in 0..self.table.blocks() {
                        let along = integral(across, column, block.extent[0]);
                        for row in 0..self.table.blocks() {
                            for (lane, factor) in
                                integral(up, row, block.extent[1]).0.into_iter().enumerate()
                            {
                                along.add_to(
                                    &mut canvas.row_mut(bottom + WIDTH * row + lane)
                                        [left + WIDTH * column..],
                                    factor,
                                );
                            }
                        }
                    }
                }
                for arc in &cover.arcs {
                    self.paint_arc(arc, &cover.nodes[arc.nodes.clone()], canvas);
                }
            },
        );
    }

    /// The kernel is separable, so a run of whole cells is a profile in x times one in y.
    #[inline(always)]
    fn paint_runs(&self, cover: &Cover, canvas: &mut Grid<f64>) {
        let blocks = self.table.blocks();
        let mut wholes = Vec::with_capacity(self.axes[0].spans.len() * blocks);
        for (index, span) in self.axes[0].spans.iter().enumerate() {
            for block in 0..blocks {
                wholes.push(integral(self.cell(0, index).1, block, span.inside));
            }
        }
        let mut profile = Vec::new();
        for (row, columns) in &cover.runs {
            let left = self.cell(0, columns.start).0;
            profile.clear();
            profile.resize(self.cell(0, columns.end - 1).0 - left + WIDTH * blocks, 0.0);
            for column in columns.clone() {
                for block in 0..blocks {
                    wholes[column * blocks + block].add_to(
                        &mut profile[self.cell(0, column).0 - left + WIDTH * block..],
                        1.0,
                    );
                }
            }
            let (bottom, up) = self.cell(1, *row);
            for block in 0..blocks {
                let factors = integral(up, block, self.axes[1].spans[*row].inside).0;
                for (lane, factor) in factors
                    .into_iter()
                    .take(self.table.taps - WIDTH * block)
                    .enumerate()
                {
                    for (sample, value) in canvas.row_mut(bottom + WIDTH * block + lane)[left..]
                        .iter_mut()
                        .zip(&profile)
                    {
                        *sample = value.mul_add(factor, *sample);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn paint_arc(&self, arc: &GraphArea, nodes: &[Node], canvas: &mut Grid<f64>) {
        let cells = [self.cell(0, arc.cell[0]), self.cell(1, arc.cell[1])];
        let (base, height) = (cells[1 - arc.height_axis].1, cells[arc.height_axis].1);
        let half = 0.5 * (base.to - base.from);
        for row in 0..self.table.blocks() {
            for column in 0..self.table.blocks() {
                let (base_block, height_block) = if arc.height_axis == 1 {
                    (column, row)
                } else {
                    (row, column)
                };
                let floor = height.integrals.at(height_block, arc.reference);
                let mut sums = [Lanes::splat(0.0); WIDTH];
                for group in nodes.as_chunks::<GROUP>().0 {
                    let values = base.values.at_each(base_block, group.map(|node| node.base));
                    let mut columns = height
                        .integrals
                        .at_each(height_block, group.map(|node| node.height));
                    for (column, node) in columns.iter_mut().zip(group) {
                        *column =
                            column.zip(floor, |top, floor| (top - floor) * (half * node.weight));
                    }
                    let (along_x, along_y) = if arc.height_axis == 1 {
                        (&values, &columns)
                    } else {
                        (&columns, &values)
                    };
                    // Kept in memory, each factor is broadcast by a plain load.
                    let along_y = std::hint::black_box(along_y);
                    for node in 0..GROUP {
                        for (sum, factor) in sums.iter_mut().zip(&along_y[node].0) {
                            *sum = along_x[node].fused(Lanes::splat(*factor), *sum);
                        }
                    }
                }
                for (lane, sum) in sums.into_iter().enumerate() {
                    sum.add_to(
                        &mut canvas.row_mut(cells[1].0 + WIDTH * row + lane)
                            [cells[0].0 + WIDTH * column..],
                        1.0,
                    );
                }
            }
        }
    }
}
