//! A box in which the polynomial is monotone in height, so that the curve is a graph.
//!
//! Each vertical line then meets the curve at most once. The base is cut where the curve crosses the
//! bottom or the top. Over each part the box is all outside, all inside, or divided by one smooth
//! graph, whose heights at the nodes of a Gauss rule Newton's method finds together. This is the
//! reduction of dimension in Saye's method.

use super::accuracy::{
    FULL_NODES, FULL_RULE, FULL_TOLERANCE, SEARCH_RULE, SEARCH_TOLERANCE, share,
};
use super::cell_box::CellBox;
use super::patch::{PatchTerms, bound, fibre, transposed};
use super::{Cover, GraphArea, Node};
use crate::algebra::gauss::{Rule, legendre};
use crate::algebra::roots::float::{horner, sign_changes};
use crate::number::{Fused, Lanes};

/// The share of its central value by which the slope in height may vary across the box. Anything
/// below 1 makes a graph. Near 1 the graph may be nearly vertical, and the rule is tried in vain;
/// near 0 boxes are split that the rule could take. In between, the choice is conventional.
const MOST_BEND: f64 = 0.7;

/// Newton's method takes about five steps from one good digit to sixteen; this is over twice that.
/// A box that needs more is split, so the limit costs no accuracy.
const MOST_NEWTON_STEPS: usize = 12;

/// The share of the tolerance left to Newton's method, so that most of it is left to the rule.
const NEWTON_SHARE: f64 = 0.1;

/// The most that a graph may wave, as `is_calm` measures it. It lets a term in u^2 be as large as
/// the slope, and one in u^9 a two-hundredth of it. The kernel's Taylor coefficients then keep those
/// of their powers that reach degree 24 below about the tolerance.
const MOST_WAVE: f64 = 0.25;

/// A slope that bends by b vanishes about 1 / b half sides from the centre, and the graph's Legendre
/// coefficients then fall by at least this number over b with each degree.
const FALL_AT_UNIT_BEND: f64 = 1.7;

/// A bound on the slope in height.
#[inline(always)]
fn steepest<const N: usize>(terms: &PatchTerms<f64, N>) -> f64 {
    bound(
        terms,
        #[inline(always)]
        |_, j| j as f64,
    )
}

/// Whether the terms in u alone bend a graph gently enough for the full rule. A graph such as u^9 has
/// no Legendre tail, but the kernel raises it to powers that the rule cannot integrate.
#[inline(always)]
pub fn is_calm<const N: usize>(terms: &PatchTerms<f64, N>, place: &CellBox) -> bool {
    let mut wave = 0.0;
    for (i, row) in terms.iter().enumerate().skip(2) {
        wave += (((i - 2) * (i - 2)) as f64).max(MOST_WAVE) * row[0].abs();
    }
    wave * place.reach() <= MOST_WAVE * terms[0][1].abs()
}

/// Whether the slope in height stays within `MOST_BEND` of its central value, and so keeps its sign.
#[inline(always)]
pub fn is_graph<const N: usize>(terms: &PatchTerms<f64, N>) -> bool {
    steepest(terms) <= (1.0 + MOST_BEND) * terms[0][1].abs()
}

/// An L-point Gauss rule, with one node in each lane.
pub struct GraphRule<const L: usize> {
    nodes: Lanes<L>,
    weights: Lanes<L>,
    /// These give the two highest Legendre coefficients of a graph from its heights. One would not
    /// do, since it vanishes for an even graph or for an odd one.
    tails: [Lanes<L>; 2],
    /// Where the parts of the current box's base end; kept for its memory.
    breaks: Vec<f64>,
}

/// A graph over part of the base, in the box's coordinates.
struct GraphPoints<const L: usize> {
    u: Lanes<L>,
    v: Lanes<L>,
    /// Half the width of the part.
    half: f64,
}

impl<const L: usize> GraphRule<L> {
    /// The error allowed in one box, in square sample spacings.
    pub const TOLERANCE: f64 = if L == FULL_NODES {
        FULL_TOLERANCE
    } else {
        SEARCH_TOLERANCE
    };

    pub fn new() -> Self {
        let rule: &Rule = if L == FULL_NODES {
            &FULL_RULE
        } else {
            &SEARCH_RULE
        };
        let (nodes, weights) = (Lanes::load(&rule.nodes), Lanes::load(&rule.weights));
        let tail = |n: usize| {
            nodes.zip(weights, |x, w| {
                (n as f64 + 0.5) * w * legendre(x).nth(n).unwrap_or(0.0)
            })
        };
        Self {
            nodes,
            weights,
            tails: [tail(L - 2), tail(L - 1)],
            breaks: Vec::new(),
        }
    }

    /// Adds the inside of a box for which `is_graph` holds; false, with nothing added, if the rule
    /// is too coarse.
    #[inline(always)]
    pub fn add<const N: usize>(
        &mut self,
        terms: &PatchTerms<f64, N>,
        place: &CellBox,
        cover: &mut Cover,
    ) -> bool {
        let sideways = transposed(terms);
        let (bottom, top): ([f64; N], [f64; N]) = (fibre(&sideways, -1.0), fibre(&sideways, 1.0));
        self.cut_base(&bottom, &top);

        let (blocks, arcs, nodes) = (cover.blocks.len(), cover.arcs.len(), cover.nodes.len());
        let mut from = -1.0;
        for &to in &self.breaks {
            let middle = 0.5 * (from + to);
            match (horner(&bottom, middle) < 0.0, horner(&top, middle) < 0.0) {
                _ if to <= from => {}
                (false, false) => {}
                (true, true) => cover.blocks.push(place.block([from, to])),
                (is_below, _) => match self.points(terms, [from, to]) {
                    Some(points) if !self.is_too_coarse(terms, &points, place) => {
                        self.add_area(&points, is_below, place, cover);
                    }
                    _ => {
                        cover.blocks.truncate(blocks);
                        cover.arcs.truncate(arcs);
                        cover.nodes.truncate(nodes);
                        return false;
                    }
                },
            }
            from = to;
        }
        true
    }

    /// Sets `breaks` from the polynomials along the bottom and the top.
    #[inline(always)]
    fn cut_base<const N: usize>(&mut self, bottom: &[f64; N], top: &[f64; N]) {
        self.breaks.clear();
        sign_changes(bottom, &mut self.breaks);
        let from_bottom = self.breaks.len();
        sign_changes(top, &mut self.breaks);

        // Each side's crossings are already in order.
        if from_bottom > 0 && self.breaks.len() > from_bottom {
            self.breaks.sort_unstable_by(f64::total_cmp);
        }
        self.breaks.push(1.0);
    }

    /// The graph at the rule's nodes between two breaks; `None` if Newton's method does not settle.
    #[inline(always)]
    fn points<const N: usize>(
        &self,
        terms: &PatchTerms<f64, N>,
        [from, to]: [f64; 2],
    ) -> Option<GraphPoints<L>> {
        let half = 0.5 * (to - from);
        let u = self
            .nodes
            .fused(Lanes::splat(half), Lanes::splat(from + half));
        let coefficients: [Lanes<L>; N] = fibre(terms, u);

        // The step from v = 0 needs no evaluation. Every root is in the box, so steps stay in it.
        let mut v = coefficients[0].zip(coefficients[1], |value, slope| {
            (-value / slope).clamp(-1.0, 1.0)
        });
        for _ in 0..MOST_NEWTON_STEPS {
            let step = newton_step(&coefficients, v);
            let next = v.zip(step, |v, step| (v - step).clamp(-1.0, 1.0));

            // Newton's method squares the error, so what a step leaves is about its square.
            let left = next.zip(v, |new, old| (new - old) * (new - old)).sum();
            v = next;
            if left < NEWTON_SHARE * Self::TOLERANCE {
                return Some(GraphPoints { u, v, half });
            }
        }
        None
    }

    /// The Legendre coefficients of a smooth graph fall geometrically. The rule's error starts with
    /// that of degree 2 L, which is therefore about the square of those near degree L. That fails
    /// for a faint singularity close by, whose coefficients start small and fall slowly; so the full
    /// rule takes them to fall no faster than the bend of the slope vouches for.
    #[inline(always)]
    fn is_too_coarse<const N: usize>(
        &self,
        terms: &PatchTerms<f64, N>,
        points: &GraphPoints<L>,
        place: &CellBox,
    ) -> bool {
        let v = points.v;
        let tail = v.product(self.tails[0]).sum().abs() + v.product(self.tails[1]).sum().abs();
        if L != FULL_NODES {
            return tail * tail * points.half * place.area > Self::TOLERANCE;
        }

        let bend = steepest(terms) / terms[0][1].abs() - 1.0;
        let fall = tail.max((bend / FALL_AT_UNIT_BEND).powi(L as i32 + 2));
        tail * fall * points.half * place.area > Self::TOLERANCE * share(place.reach())
    }

    /// Adds the area from the graph to the bottom of the box if the shape `is_below`, or to its top.
    #[inline(always)]
    fn add_area(
        &self,
        points: &GraphPoints<L>,
        is_below: bool,
        place: &CellBox,
        cover: &mut Cover,
    ) {
        let CellBox { centre, half, .. } = *place;
        let sign = if is_below { 1.0 } else { -1.0 };
        let base = points
            .u
            .fused(Lanes::splat(half[0]), Lanes::splat(centre[0]));
        let height = points
            .v
            .fused(Lanes::splat(half[1]), Lanes::splat(centre[1]));
        let weight = self
            .weights
            .product(Lanes::splat(sign * points.half * half[0]));

        let first = cover.nodes.len();
        cover.nodes.extend((0..L).map(|at| Node {
            base: base.0[at],
            height: height.0[at],
            weight: weight.0[at],
        }));
        cover.arcs.push(GraphArea {
            cell: place.cell,
            height_axis: place.height_axis,
            reference: centre[1] - sign * half[1],
            nodes: first..first + L,
            is_curve: true,
        });
    }
}

/// Each lane's value over its slope at `v`, by Horner's rule.
#[inline(always)]
fn newton_step<const N: usize, const L: usize>(
    coefficients: &[Lanes<L>; N],
    v: Lanes<L>,
) -> Lanes<L> {
    let mut slope = coefficients[N - 1];
    let mut value = slope.fused(v, coefficients[N - 2]);
    for coefficient in coefficients[..N - 2].iter().rev() {
        slope = slope.fused(v, value);
        value = value.fused(v, *coefficient);
    }
    value.zip(slope, |value, slope| value / slope)
}
