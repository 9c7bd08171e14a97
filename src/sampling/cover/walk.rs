//! From tiles to cells: finds what is inside, what is outside and what the curve may cut.
//!
//! A polynomial whose constant term outweighs all its other terms keeps one sign on its box. That
//! test disposes of most tiles whole, and of most cells in the other tiles, a vector of cells at a
//! time. Only the cells that fail it are subdivided, so the real work follows the curve's length
//! and not the plane's area. A cell that fails need not be cut; one that passes is not.

use std::ops::Range;

use super::accuracy::FULL_NODES;
use super::cell_box::CellBox;
use super::global::GlobalPolynomial;
use super::patch::{PatchTerms, convert, recentre, spreads};
use super::subdivision::Subdivision;
use super::tile::{TILE_SIDE, Tile};
use super::{CellSpan, Cover};
use crate::control::Control;
use crate::number::{Fused, Lanes};

/// `N` exceeds the polynomial's degree, and `L` is the number of nodes on a graph.
pub struct Walk<'a, const N: usize, const L: usize> {
    global: &'a GlobalPolynomial,
    axes: [&'a [CellSpan]; 2],
    cover: &'a mut Cover,
    subdivision: Subdivision<'a, N, L>,
}

impl<'a, const N: usize, const L: usize> Walk<'a, N, L> {
    /// A tile's noise counts one rounding of each term, and the move to a cell adds up to 2 N more.
    const NOISE_GROWTH: f64 = if L == FULL_NODES { 2.0 * N as f64 } else { 1.0 };

    #[inline(always)]
    pub fn new(
        global: &'a GlobalPolynomial,
        axes: [&'a [CellSpan]; 2],
        cover: &'a mut Cover,
        control: Option<&'a Control>,
    ) -> Self {
        Self {
            global,
            axes,
            cover,
            subdivision: Subdivision::new(global, axes, control),
        }
    }

    /// Adds all of the shape that lies in `rows` to the cover.
    #[inline(always)]
    pub fn tiles(&mut self, rows: Range<usize>) {
        let columns = self.axes[0].len();
        for row in rows.clone().step_by(TILE_SIDE) {
            for column in (0..columns).step_by(TILE_SIDE) {
                if self.cover.is_unresolved {
                    return;
                }
                self.tile(
                    column..(column + TILE_SIDE).min(columns),
                    row..(row + TILE_SIDE).min(rows.end),
                );
            }
        }
    }

    #[inline(always)]
    fn tile(&mut self, columns: Range<usize>, rows: Range<usize>) {
        let [across, up] = self.axes;
        let tile = Tile::<N>::new(self.global, &across[columns.clone()], &up[rows.clone()]);

        if !tile.is_clear {
            self.cut_tile(&tile, columns, rows);
        } else if tile.terms[0][0] < 0.0 {
            let runs = rows.map(|row| (row, columns.clone()));
            self.cover.runs.extend(runs);
        }
    }

    /// Moves the tile's polynomial to each row, and from there to a vector of cells at a time.
    #[inline(always)]
    fn cut_tile(&mut self, tile: &Tile<N>, columns: Range<usize>, rows: Range<usize>) {
        let (mut centres, mut halves) = ([0.0; TILE_SIDE], [0.0; TILE_SIDE]);
        for (at, span) in self.axes[0][columns.clone()].iter().enumerate() {
            (centres[at], halves[at]) = tile.place(0, span);
        }

        for row in rows {
            let (middle, half) = tile.place(1, &self.axes[1][row]);
            let mut on_row = tile.terms;
            recentre::<_, N, 1>(&mut on_row, middle, half);

            for at in (0..columns.len()).step_by(<Lanes>::COUNT) {
                let mut cells: PatchTerms<Lanes, N> = convert(&on_row, Lanes::splat);
                let (centres, halves) = (Lanes::load(&centres[at..]), Lanes::load(&halves[at..]));
                recentre::<_, N, 0>(&mut cells, centres, halves);
                self.sort_cells(&cells, tile.noise, columns.start + at..columns.end, row);
            }
        }
    }

    /// Accounts for the first vector of `columns`, whose polynomials are the lanes of `cells`.
    #[inline(always)]
    fn sort_cells(
        &mut self,
        cells: &PatchTerms<Lanes, N>,
        noise: f64,
        columns: Range<usize>,
        row: usize,
    ) {
        let spread = spreads(cells);
        for lane in 0..columns.len().min(<Lanes>::COUNT) {
            let (value, column) = (cells[0][0].0[lane], columns.start + lane);
            if value.abs() <= spread.0[lane] + Self::NOISE_GROWTH * noise {
                let terms = convert(
                    cells,
                    #[inline(always)]
                    |lanes| lanes.0[lane],
                );
                let whole = CellBox::whole(self.axes, [column, row]);
                self.subdivision.add_cell(terms, noise, whole, self.cover);
            } else if value < 0.0 {
                self.add_whole_cell(column, row);
            }
        }
    }

    #[inline(always)]
    fn add_whole_cell(&mut self, column: usize, row: usize) {
        match self.cover.runs.last_mut() {
            Some((last_row, run)) if *last_row == row && run.end == column => run.end += 1,
            _ => self.cover.runs.push((row, column..column + 1)),
        }
    }
}
