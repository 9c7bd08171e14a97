//! From a cell to boxes: quarters it until each box is simple enough to account for.
//!
//! A box is settled if the polynomial keeps one sign on it, if the curve is a graph across it, if
//! it holds a ridge, or if it is too small to matter. Near a smooth point a small enough box is
//! always of the first two kinds, so only singular points lead all the way down. The settled and the
//! pending boxes always make up the cell, without overlap, until the cover is unresolved.

use super::accuracy::{FULL_NODES, FULL_TOLERANCE, MOST_UNCERTAIN_AREA};
use super::cell_box::CellBox;
use super::global::{GlobalPolynomial, PrecisePatch};
use super::graph::{GraphRule, is_calm, is_graph};
use super::patch::{PatchTerms, recentre, size, transposed};
use super::{CellSpan, Cover, ridge};
use crate::control::Control;
use crate::number::{Double, Fused};

/// Boxes tried in one cell before it is given up as unresolved. A singular point takes 26 quarterings
/// to bring a box's area down to `LAST_AREA`, with 16 boxes at each if it lies near a corner, so
/// there is room for about ten such points. A curve that is singular all along would need millions.
const MOST_BOXES: usize = 4000;

/// A box this small is not split, and all its area counts as uncertain. A point where many branches meet leaves
/// some hundreds of them, which must fit in `MOST_UNCERTAIN_AREA`.
const LAST_AREA: f64 = FULL_TOLERANCE / 256.0;

/// A line that crosses a box has a size of at most four times its slope in height. A graph's size is
/// held to twice that, so that terms which do not steepen it cannot make its noise look harmless.
const MOST_SIZE_PER_SLOPE: f64 = 8.0;

/// A search stops at boxes of 1/1024 of a cell, so that a cell takes at most 1365 boxes and never
/// reaches `MOST_BOXES`. One more level could.
const DEEPEST_SEARCH: u32 = 5;

/// A ridge costs far more than a graph, so a cell first has this many quarterings in which to fall
/// into graphs. The number is a conventional choice, and bears on speed rather than accuracy.
const SHALLOWEST_RIDGE: u32 = 2;

/// A box that is yet to be settled.
struct PendingBox<const N: usize> {
    /// In the order of axes of `place`.
    terms: PatchTerms<f64, N>,
    /// The rounding in the polynomial's values.
    noise: f64,
    place: CellBox,
    /// The quarterings since the cell.
    depth: u32,
}

impl<const N: usize> PendingBox<N> {
    #[inline(always)]
    fn turn(&mut self) {
        (self.terms, self.place) = (transposed(&self.terms), self.place.turned());
    }

    /// Replaces the polynomial by its tangent plane at the centre, whose curve is always a graph.
    #[inline(always)]
    fn flatten(&mut self) {
        let terms = &mut self.terms;
        let [value, along, up] = [terms[0][0], terms[1][0], terms[0][1]];
        *terms = [[0.0; N]; N];
        [terms[0][0], terms[1][0], terms[0][1]] = [value, along, up];
    }
}

pub struct Subdivision<'a, const N: usize, const L: usize> {
    global: &'a GlobalPolynomial,
    axes: [&'a [CellSpan]; 2],
    rule: GraphRule<L>,
    /// Empty between cells, and kept for its memory.
    pending: Vec<PendingBox<N>>,
    /// The area of the current cell that rounding and last boxes may have misplaced.
    uncertain_area: f64,
    control: Option<&'a Control>,
}

impl<'a, const N: usize, const L: usize> Subdivision<'a, N, L> {
    const IS_FULL: bool = L == FULL_NODES;
    const TOLERANCE: f64 = GraphRule::<L>::TOLERANCE;

    #[inline(always)]
    pub fn new(
        global: &'a GlobalPolynomial,
        axes: [&'a [CellSpan]; 2],
        control: Option<&'a Control>,
    ) -> Self {
        Self {
            global,
            axes,
            rule: GraphRule::new(),
            pending: Vec::new(),
            uncertain_area: 0.0,
            control,
        }
    }

    /// Adds the inside of one cell to the cover, or marks the cover as unresolved.
    #[inline(always)]
    pub fn add_cell(
        &mut self,
        terms: PatchTerms<f64, N>,
        noise: f64,
        place: CellBox,
        cover: &mut Cover,
    ) {
        cover.is_unresolved |= self.control.is_some_and(|control| control.check().is_err());
        if cover.is_unresolved {
            return;
        }

        self.uncertain_area = 0.0;
        let mut next = PendingBox {
            terms,
            noise,
            place,
            depth: 0,
        };
        for _ in 0..MOST_BOXES {
            if !self.settle(&mut next, cover) {
                self.split(&next);
            }
            cover.is_unresolved |= Self::IS_FULL
                && (self.uncertain_area > MOST_UNCERTAIN_AREA || self.uncertain_area.is_nan());
            match self.pending.pop() {
                Some(another) if !cover.is_unresolved => next = another,
                _ => return self.pending.clear(),
            }
        }

        self.pending.clear();
        cover.is_unresolved = true;
    }

    /// Accounts for a box; false, with nothing added, if it must be split.
    #[inline(always)]
    fn settle(&mut self, this: &mut PendingBox<N>, cover: &mut Cover) -> bool {
        let mut size = size(&this.terms);
        if Self::IS_FULL && Self::is_blurred(this, size) {
            size = self.refresh(this);
        }

        let value = this.terms[0][0];
        let keeps_sign = 2.0 * value.abs() >= size;
        if keeps_sign {
            if value < 0.0 {
                cover.blocks.push(this.place.block([-1.0, 1.0]));
            }
            // Where the bound is nearly met, the polynomial is as steep as it is large.
            if 2.0 * value.abs() <= size + N as f64 * this.noise {
                self.uncertain_area += Self::blur(this, size);
            }
            return true;
        }

        // The curve is flattest as a graph along the axis in which the polynomial is steepest.
        if this.terms[1][0].abs() > this.terms[0][1].abs() {
            this.turn();
        }
        let is_last = Self::is_last(this);
        if is_last {
            this.flatten();
            self.uncertain_area += this.place.area;
        }

        if is_graph(&this.terms) && (!Self::IS_FULL || is_calm(&this.terms, &this.place)) {
            self.settle_as_graph(this, size, cover) || is_last
        } else {
            let may_be_ridge = Self::IS_FULL && this.depth >= SHALLOWEST_RIDGE;
            is_last || may_be_ridge && self.settle_as_ridge(this, cover)
        }
    }

    #[inline(always)]
    fn settle_as_graph(&mut self, this: &mut PendingBox<N>, size: f64, cover: &mut Cover) -> bool {
        if !Self::IS_FULL || Self::is_last(this) {
            return self.rule.add(&this.terms, &this.place, cover);
        }

        let size = size.min(MOST_SIZE_PER_SLOPE * this.terms[0][1].abs());
        if Self::is_blurred(this, size) {
            self.refresh(this);
            if !is_graph(&this.terms) {
                return false;
            }
        }

        let is_added = self.rule.add(&this.terms, &this.place, cover);
        if is_added {
            self.uncertain_area += Self::blur(this, size);
        }
        is_added
    }

    /// The area that rounding may misplace: noise moves the curve across a share of about
    /// noise / size of the box.
    #[inline(always)]
    fn blur(this: &PendingBox<N>, size: f64) -> f64 {
        this.place.area * (this.noise / size).min(1.0)
    }

    /// Whether `blur` is more than the box's part of the tolerance, which goes by its side.
    #[inline(always)]
    fn is_blurred(this: &PendingBox<N>, size: f64) -> bool {
        this.noise * this.place.area > Self::TOLERANCE * size * this.place.reach()
    }

    /// Whether a box may not be split again. At full accuracy, any answer for it is good enough.
    #[inline(always)]
    fn is_last(this: &PendingBox<N>) -> bool {
        if Self::IS_FULL {
            this.place.area < LAST_AREA
        } else {
            this.depth >= DEEPEST_SEARCH
        }
    }

    /// Sheds the noise that a box inherited from larger ones, and gives its polynomial's new size.
    #[inline(always)]
    fn refresh(&self, this: &mut PendingBox<N>) -> f64 {
        let precise = self.precise_patch(&this.place);
        this.terms = precise.rounded();
        let size = size(&this.terms);
        this.noise = precise.noise(size);
        size
    }

    /// The polynomial on a box, straight from the global polynomial, in the box's order of axes.
    fn precise_patch(&self, place: &CellBox) -> PrecisePatch<N> {
        let is_turned = place.height_axis == 0;
        let upright = if is_turned { place.turned() } else { *place };

        let span = |axis: usize| &self.axes[axis][place.cell[axis]];
        let scaled = |axis: usize, value: f64, offset: f64| {
            Double::splat(span(axis).half).fused(Double::splat(value), Double::splat(offset))
        };
        let centre = [0, 1].map(|axis| scaled(axis, upright.centre[axis], span(axis).centre));
        let half = [0, 1].map(|axis| scaled(axis, upright.half[axis], 0.0));

        let mut patch = self.global.on_box::<N>(centre, half);
        if is_turned {
            patch.terms = transposed(&patch.terms);
        }
        patch
    }

    /// Tries the axis in which the polynomial bends most as the height. This is rare and long, so
    /// it stays out of the loop's code.
    #[inline(never)]
    fn settle_as_ridge(&mut self, this: &PendingBox<N>, cover: &mut Cover) -> bool {
        let (terms, place) = if this.terms[2][0].abs() > this.terms[0][2].abs() {
            (transposed(&this.terms), this.place.turned())
        } else {
            (this.terms, this.place)
        };
        if !ridge::is_convex(&terms) {
            return false;
        }

        let uncertain_area = ridge::add(&self.precise_patch(&place), &place, cover);
        self.uncertain_area += uncertain_area.unwrap_or(0.0);
        uncertain_area.is_some()
    }

    #[inline(always)]
    fn split(&mut self, this: &PendingBox<N>) {
        for u in [-0.5, 0.5] {
            let mut half = this.terms;
            recentre::<_, N, 0>(&mut half, u, 0.5);
            for v in [-0.5, 0.5] {
                let mut quarter = half;
                recentre::<_, N, 1>(&mut quarter, v, 0.5);
                self.pending.push(PendingBox {
                    terms: quarter,
                    noise: this.noise,
                    place: this.place.quarter(u, v),
                    depth: this.depth + 1,
                });
            }
        }
    }
}
