//! A square of cells that share one move of the polynomial in double-doubles.
//!
//! Its cells get their polynomials from the tile's, in doubles. Their rounding then depends on the
//! size of the polynomial on the tile, and stays the same however large the plane is.

use super::CellSpan;
use super::global::GlobalPolynomial;
use super::patch::{PatchTerms, recentre, size};
use crate::number::{Double, Fused, Lanes};

/// Cells along a tile's side, in whole vectors. Smaller tiles pay for double-doubles more often.
/// Larger ones are less often clear of the curve, and hand more rounding down to their cells. The
/// balance is a conventional choice.
pub const TILE_SIDE: usize = 4 * <Lanes>::COUNT;

/// A tile is clear of the curve if its values stay this many times the noise from zero. The noise
/// leaves out the rounding in the test itself; a larger margin only sends more tiles to their cells.
const NOISE_MARGIN: f64 = 4.0;

/// A square of cells, `TILE_SIDE` along each side at most, with the polynomial in its coordinates.
pub struct Tile<const N: usize> {
    /// The tile's own coordinates are (x - centre) / unit.
    centre: [f64; 2],
    /// Its half sides, rounded up to powers of two so that dividing by them is exact.
    unit: [f64; 2],
    pub terms: PatchTerms<f64, N>,
    /// The rounding in the polynomial's values.
    pub noise: f64,
    /// The polynomial has the sign of `terms[0][0]` all over the tile.
    pub is_clear: bool,
}

/// The centre and half width of some neighbouring cells.
#[inline(always)]
fn extent(spans: &[CellSpan]) -> (f64, f64) {
    let (first, last) = (&spans[0], &spans[spans.len() - 1]);
    let (from, to) = (first.centre - first.half, last.centre + last.half);
    let centre = 0.5 * (from + to);
    (centre, to - centre)
}

impl<const N: usize> Tile<N> {
    #[inline(always)]
    pub fn new(global: &GlobalPolynomial, columns: &[CellSpan], rows: &[CellSpan]) -> Self {
        let ((x, half_width), (y, half_height)) = (extent(columns), extent(rows));
        let centre = [x, y];
        let unit = [half_width, half_height].map(|half| half.log2().ceil().exp2());
        let precise = global.on_box::<N>(centre.map(Double::splat), unit.map(Double::splat));
        let terms = precise.rounded();

        // The bounds are sharper on the tile itself than on its box of whole units.
        let mut fitted = terms;
        recentre::<_, N, 0>(&mut fitted, 0.0, half_width / unit[0]);
        recentre::<_, N, 1>(&mut fitted, 0.0, half_height / unit[1]);
        let size = size(&fitted);
        let noise = precise.noise(size);

        Self {
            centre,
            unit,
            terms,
            noise,
            // The constant term outweighs all the others together.
            is_clear: 2.0 * fitted[0][0].abs() > size + NOISE_MARGIN * noise,
        }
    }

    /// The centre and half width, in the tile's coordinate, of the part of a cell inside the plane.
    #[inline(always)]
    pub fn place(&self, axis: usize, span: &CellSpan) -> (f64, f64) {
        let (middle, half) = span.inner();
        (
            (span.centre - self.centre[axis] + span.half * middle) / self.unit[axis],
            span.half * half / self.unit[axis],
        )
    }
}
