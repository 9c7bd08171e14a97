//! The derivative of the samples in anything that moves an edge.
//!
//! If a parameter moves the edge outward at the speed v, sample [k, l] changes at the rate of the
//! integral of v phi(x - k) phi(y - l) along the edge. Only samples near the edge have a row, so the
//! size of the matrix follows the edge's length.

use nalgebra::{DMatrix, DMatrixView};

use super::PointSpread;
use super::cover::GROUP;
use super::forward::WIDTH;
use crate::kernel::table::KernelTable;
use crate::number::{Fused, Lanes, vectorized};

const NO_ROW: u32 = u32::MAX;

/// A matrix with a column for each parameter, and a row for each sample near the edge.
pub struct Jacobian {
    /// Samples along x and along y.
    counts: [usize; 2],
    columns: usize,
    /// For each sample of the grid, its row.
    row_of: Vec<u32>,
    /// For each row, its sample.
    samples: Vec<usize>,
    /// Row after row, each padded to whole vectors.
    entries: Vec<f64>,
    /// The first row begins here, at the start of a cache line. A vector across two takes twice as long.
    start: usize,
}

/// Where a coordinate lies among the cells of a kernel's table.
#[derive(Clone, Copy, Default)]
pub struct TablePlace {
    /// The sample that the first tap belongs to. It may be off the grid.
    pub first: isize,
    pub phase: usize,
    /// From -1 to 1 across the cell.
    pub local: f64,
}

impl TablePlace {
    /// `at` counts samples from the first.
    #[inline(always)]
    pub fn of(table: &KernelTable, at: f64) -> Self {
        let whole = (at - table.start).floor();
        let offset = at - table.start - whole;
        let earlier = &table.phases[..table.phases.len() - 1];
        let phase = earlier.partition_point(|phase| phase.to <= offset);
        let (from, to) = (table.phases[phase].from, table.phases[phase].to);
        Self {
            first: whole as isize + 1 - table.taps as isize,
            phase,
            local: 2.0 * (offset - from) / (to - from) - 1.0,
        }
    }

    /// Writes the value of every tap, padded to whole vectors.
    #[inline(always)]
    pub fn write_taps(&self, table: &KernelTable, taps: &mut [f64]) {
        for (block, target) in taps.as_chunks_mut().0.iter_mut().enumerate() {
            *target = table.phases[self.phase].values.at(block, self.local).0;
        }
    }

    /// The taps that belong to one of `count` samples.
    #[inline(always)]
    pub fn taps_on_grid(&self, table: &KernelTable, count: usize) -> std::ops::Range<usize> {
        let [from, to] = [0, count as isize];
        let tap = |sample: isize| (sample - self.first).clamp(0, table.taps as isize) as usize;
        tap(from)..tap(to)
    }
}

impl Jacobian {
    /// With no rows yet.
    pub fn new(counts: [usize; 2], columns: usize) -> Self {
        Self {
            counts,
            columns,
            row_of: vec![NO_ROW; counts[0] * counts[1]],
            samples: Vec::with_capacity(counts[0] * counts[1].min(64)),
            entries: Vec::new(),
            start: 0,
        }
    }

    fn stride(&self) -> usize {
        self.columns.next_multiple_of(WIDTH)
    }

    /// Gives each of these samples a row of zeros, unless it has a row.
    #[inline(always)]
    pub fn include(&mut self, samples: impl Iterator<Item = usize>) {
        for sample in samples {
            if self.row_of[sample] == NO_ROW {
                self.row_of[sample] = self.samples.len() as u32;
                self.samples.push(sample);
            }
        }
    }

    /// Starts the entries afresh, and fills the first columns with integrals along an edge. `points` are its
    /// quadrature nodes, counted in samples, and `weights` has for each a row of speeds times its length.
    pub fn integrate(&mut self, table: &KernelTable, points: &[[f64; 2]], weights: &DMatrix<f64>) {
        let width = weights.ncols().next_multiple_of(WIDTH);
        let mut padded = vec![0.0; width * points.len()];
        for (column, source) in weights.as_slice().chunks(points.len().max(1)).enumerate() {
            for (row, weight) in padded.chunks_exact_mut(width).zip(source) {
                row[column] = *weight;
            }
        }
        vectorized(
            #[inline(always)]
            || {
                let places = self.rows_near(table, points);
                let mut taps = vec![0.0; 2 * GROUP * WIDTH * table.blocks()];
                let mut done = 0;
                while done < places.len() {
                    let (places, weights) = (&places[done..], &padded[done * width..]);
                    // Nodes that reach the same samples share their passes through memory.
                    let is_group = places.len() >= GROUP
                        && places[1..GROUP]
                            .iter()
                            .all(|next| is_same_cell(next, &places[0]));
                    done += match is_group {
                        true => self.add::<GROUP>(table, places, weights, width, &mut taps),
                        false => self.add::<1>(table, places, weights, width, &mut taps),
                    };
                }
            },
        );
    }

    /// Makes a row for each sample that sees one of the points, and gives their places.
    #[inline(always)]
    fn rows_near(&mut self, table: &KernelTable, points: &[[f64; 2]]) -> Vec<[TablePlace; 2]> {
        let has_every_row = self.samples.len() == self.row_of.len();
        let mut places: Vec<[TablePlace; 2]> = Vec::with_capacity(points.len());
        for &[x, y] in points {
            let place = [TablePlace::of(table, x), TablePlace::of(table, y)];
            if !has_every_row && !places.last().is_some_and(|last| is_same_cell(last, &place)) {
                for up in place[1].taps_on_grid(table, self.counts[1]) {
                    self.include(self.samples_along(table, &place, up));
                }
            }
            places.push(place);
        }
        self.clear_entries();
        places
    }

    #[inline(always)]
    fn clear_entries(&mut self) {
        let size = self.samples.len() * self.stride();
        self.entries = vec![0.0; size + WIDTH];
        self.start = self
            .entries
            .as_ptr()
            .align_offset(size_of::<Lanes>())
            .min(WIDTH);
        self.entries.truncate(self.start + size);
    }

    /// Starts the entries afresh, and fills so many columns with those of `wide` convolved with a psf. The grid of
    /// `wide` has a margin of the psf's reach.
    pub fn convolve(&mut self, wide: &Self, columns: usize, psf: &PointSpread) {
        let (counts, reach, shares) = (self.counts, psf.reach(), Vec::from_iter(psf.shares()));
        let targets = |sample: usize| {
            let from = [sample % wide.counts[0], sample / wide.counts[0]];
            shares.iter().filter_map(move |&(offset, share)| {
                let [column, row] = [0, 1].map(|axis| {
                    from[axis].wrapping_add_signed(offset[axis] - reach[axis] as isize)
                });
                (column < counts[0] && row < counts[1]).then(|| (row * counts[0] + column, share))
            })
        };
        if self.samples.len() < self.row_of.len() {
            self.include(
                wide.samples
                    .iter()
                    .flat_map(|&sample| targets(sample))
                    .map(|(target, _)| target),
            );
        }
        self.clear_entries();

        let stride = self.stride();
        for (&sample, source) in wide
            .samples
            .iter()
            .zip(wide.entries[wide.start..].chunks_exact(wide.stride()))
        {
            for (target, share) in targets(sample) {
                let row = &mut self.entries[self.start + self.row_of[target] as usize * stride..]
                    [..columns];
                row.iter_mut()
                    .zip(source)
                    .for_each(|(sum, entry)| *sum += share * entry);
            }
        }
    }

    /// The samples of the taps along x that are on the grid, for one tap along y.
    #[inline(always)]
    fn samples_along(
        &self,
        table: &KernelTable,
        [x, y]: &[TablePlace; 2],
        up: usize,
    ) -> std::ops::Range<usize> {
        let across = x.taps_on_grid(table, self.counts[0]);
        let row = y.first.wrapping_add_unsigned(up) as usize;
        let column = (x.first + across.start as isize).clamp(0, self.counts[0] as isize);
        let first = row * self.counts[0] + column as usize;
        first..first + across.len()
    }

    /// Adds the first `N` nodes, which are in one cell, and gives their number.
    #[inline(always)]
    fn add<const N: usize>(
        &mut self,
        table: &KernelTable,
        places: &[[TablePlace; 2]],
        weights: &[f64],
        width: usize,
        taps: &mut [f64],
    ) -> usize {
        let (stride, reach) = (self.stride(), WIDTH * table.blocks());
        for (at, taps) in taps.chunks_mut(reach).take(2 * N).enumerate() {
            places[at / 2][at % 2].write_taps(table, taps);
        }
        let across = places[0][0].taps_on_grid(table, self.counts[0]);
        let mut along_x = [&taps[..0]; N];
        for (node, along_x) in along_x.iter_mut().enumerate() {
            *along_x = &taps[2 * node * reach + across.start..][..across.len()];
        }
        for up in places[0][1].taps_on_grid(table, self.counts[1]) {
            let rows = &self.row_of[self.samples_along(table, &places[0], up)][..across.len()];
            // Through a local slice, the stores cannot be taken to change the vector itself.
            let entries = &mut self.entries[self.start..];
            for block in (0..width).step_by(WIDTH) {
                let mut scaled = [<Lanes>::splat(0.0); N];
                for node in 0..N {
                    let along_y = Lanes::splat(taps[(2 * node + 1) * reach + up]);
                    scaled[node] = Lanes::load(&weights[node * width + block..]).product(along_y);
                }
                for (tap, &row) in rows.iter().enumerate() {
                    let target = &mut entries[row as usize * stride + block..][..WIDTH];
                    let mut sum = <Lanes>::load(target);
                    for node in 0..N {
                        sum = scaled[node].fused(Lanes::splat(along_x[node][tap]), sum);
                    }
                    target.copy_from_slice(&sum.0);
                }
            }
        }
        N
    }

    /// The sample of each row.
    pub fn samples(&self) -> &[usize] {
        &self.samples
    }

    /// Each row with its sample's column and row, for the caller to scale and to fill the other columns.
    pub fn rows_mut(&mut self) -> impl Iterator<Item = ([usize; 2], &mut [f64])> {
        let (stride, columns) = (self.stride(), self.counts[0] as u32);
        let place = move |&at: &usize| {
            [
                (at as u32 % columns) as usize,
                (at as u32 / columns) as usize,
            ]
        };
        self.samples
            .iter()
            .map(place)
            .zip(self.entries[self.start..].chunks_exact_mut(stride))
    }

    /// J', with a column for each row of J.
    pub fn transposed(&self) -> DMatrixView<'_, f64, nalgebra::Dyn, nalgebra::Dyn> {
        let rows = self.samples.len();
        DMatrixView::from_slice_with_strides(
            &self.entries[self.start..],
            self.columns,
            rows,
            1,
            self.stride(),
        )
    }

    /// J'J
    pub fn gram(&self) -> DMatrix<f64> {
        gram(&self.entries[self.start..], self.columns)
    }
}

#[inline(always)]
fn is_same_cell(first: &[TablePlace; 2], second: &[TablePlace; 2]) -> bool {
    first[0].first == second[0].first && first[1].first == second[1].first
}

/// The Gram matrix of the columns, for rows that are padded to whole vectors.
fn gram(rows: &[f64], columns: usize) -> DMatrix<f64> {
    let (vectors, stride) = (rows.as_chunks::<WIDTH>().0, columns.div_ceil(WIDTH));
    let mut gram = DMatrix::zeros(stride * WIDTH, stride * WIDTH);
    vectorized(
        #[inline(always)]
        || {
            for first in 0..stride {
                for second in 0..=first {
                    let mut sums = [Lanes::splat(0.0); WIDTH];
                    for row in vectors.chunks_exact(stride) {
                        for (sum, factor) in sums.iter_mut().zip(&row[second]) {
                            *sum = Lanes(row[first]).fused(Lanes::splat(*factor), *sum);
                        }
                    }
                    // Only if the sums are stored whole are they kept in vector registers.
                    for (lane, sum) in sums.iter().enumerate() {
                        let at = ((second * WIDTH + lane) * stride + first) * WIDTH;
                        gram.as_mut_slice()[at..][..WIDTH].copy_from_slice(&sum.0);
                    }
                }
            }
        },
    );
    gram.fill_upper_triangle_with_lower_triangle();
    gram.resize(columns, columns, 0.0)
}
