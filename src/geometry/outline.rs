//! A shape's edge as a sum of pieces over which polynomials integrate in closed form.
//!
//! The pieces are found with a ledger, which starts with every edge of the decomposition. A closed outline is
//! entered only if all its edges are still there, and they are then struck out. What remains is grouped into
//! runs, and each run gives its own piece. So every edge counts once, and no piece brings an edge that the shape
//! lacks. As a check, the pieces must also close up. Otherwise the shape goes to the quadrature.

use rug::Rational;

use super::conic::Conic;
use super::decomposition::{Branch, Decomposition, Edges, Jumps, Run};
use super::ellipse_arcs::{EllipseArcs, HalfArc};
use super::solid::{RationalPoint, Solid};
use super::strokes::Contour;
use super::views::Views;
use crate::algebra::{SurdBivariate, Univariate};
use crate::control::{Control, Result};
use crate::number::{Number, Ring};
use crate::shape::loops::{Loop, RationalArc};
use crate::shape::path::Segment;
use crate::shape::polygon::made_exact;
use crate::shape::{Point, Region, Shape};

/// The arc (x(t), y(t)) from t = `from` to t = `to`, with the shape on its left.
pub struct PolynomialArc {
    pub x: Univariate<Number>,
    pub y: Univariate<Number>,
    pub from: Number,
    pub to: Number,
}

/// A part of a shape's edge along which polynomials integrate in closed form.
pub enum OutlinePiece {
    /// Counter-clockwise.
    Polygon(Vec<Point>),
    /// The inside of an ellipse, added or taken away.
    Ellipse(Box<Conic>, i8),
    /// A loop as it runs, or backward.
    Loop(Loop, i8),
    EllipseArcs(EllipseArcs),
    /// Vertical arcs are left out: Green's theorem is used in the form that integrates over dx.
    Arc(PolynomialArc),
}

/// The outline that goes once round a polygon, a loop or an ellipse, in either sense. It needs no
/// decomposition. Floats are taken exactly, and reals as they are.
pub fn of_primitive(shape: &Shape, control: &Control) -> Result<Option<OutlinePiece>> {
    Ok(match shape.region() {
        Region::Polygon(vertices) => shape
            .is_simple()
            .then(|| OutlinePiece::Polygon(made_exact(vertices))),
        Region::Loop(path) => shape
            .is_simple()
            .then(|| OutlinePiece::Loop(path.map(Number::float_made_exact), 1)),
        Region::Inequality(polynomial) => {
            Conic::of(&polynomial.map(Number::float_made_exact), control)?
                .map(|conic| OutlinePiece::Ellipse(Box::new(conic), 1))
        }
        Region::Path(_) | Region::Combination(..) | Region::Clip(..) => None,
    })
}

/// The pieces of a bounded shape, if its edge is made of whole ellipses, loops and contours, and graphs
/// of polynomials and arcs of ellipses that end at exact points. An ellipse whose centre or spread is not
/// an exact number has balls for them.
pub fn of_edges(views: &Views, control: &Control) -> Result<Option<Vec<OutlinePiece>>> {
    let edges = views.bounded(control)?;
    let mut ledger = Ledger::new(edges, control);
    ledger.take_closed_outlines()?;
    let has_closed_outlines = !ledger.pieces.is_empty();
    match ledger.finish(views)? {
        // A curve that such an outline shares with another part may be easier in one piece.
        None if has_closed_outlines => Ledger::new(edges, control).finish(views),
        pieces => Ok(pieces),
    }
}

/// The pieces found so far, and the edges that are still to be accounted for.
struct Ledger<'a> {
    edges: &'a Edges,
    /// The jumps of the edges that no piece accounts for yet.
    remaining: Jumps,
    pieces: Vec<OutlinePiece>,
    /// The x at which each open piece starts and ends.
    ends: Vec<[Number; 2]>,
    control: &'a Control,
}

impl<'a> Ledger<'a> {
    fn new(edges: &'a Edges, control: &'a Control) -> Self {
        Self {
            edges,
            remaining: edges.jumps.clone(),
            pieces: Vec::new(),
            ends: Vec::new(),
            control,
        }
    }

    /// Takes each loop, and each contour of Bézier curves, that is all edge with the shape on one side.
    fn take_closed_outlines(&mut self) -> Result<()> {
        let control = self.control;
        for leaf in self.edges.solid.leaves() {
            if let Solid::Loop(path, ..) = leaf
                && let Some(sign) = self.take_by_winding(&|point| leaf.winding(point, control))?
            {
                self.pieces
                    .push(OutlinePiece::Loop(path.map(Number::nominal), sign));
            }
            if let Solid::Path(contours) = leaf {
                contours
                    .iter()
                    .try_for_each(|contour| self.take_contour(contour))?;
            }
        }
        Ok(())
    }

    fn take_contour(&mut self, contour: &Contour) -> Result<()> {
        let nominal = |segment: &Segment| segment.map(&Number::nominal).arc();
        let arcs: Vec<_> = contour.segments.iter().map(nominal).collect();
        let is_polynomial =
            |arc: &RationalArc<Number>| arc.w.minus(&Univariate::from_int(1)).is_zero();
        if contour.curves.is_empty() || !arcs.iter().all(is_polynomial) {
            return Ok(());
        }
        let control = self.control;
        if let Some(sign) = self.take_by_winding(&|point| contour.winding(point, control))? {
            for RationalArc { x, y, .. } in arcs.into_iter().filter(|arc| arc.x.degree() > 0) {
                self.enter_arc(x, y, [-sign, sign].map(|end| i64::from(end).into()));
            }
        }
        Ok(())
    }

    /// The integral along a closed curve weighs each point by its winding number, so its edges are the
    /// jumps of that number.
    fn take_by_winding(
        &mut self,
        winding: &dyn Fn(&RationalPoint) -> Result<i32>,
    ) -> Result<Option<i8>> {
        let mut jumps = Vec::new();
        for stack in &self.edges.decomposition.stacks {
            let at_height = |y: &Rational| winding(&[stack.x.clone(), y.clone()]);
            let windings: Vec<i32> = stack.heights.iter().map(at_height).collect::<Result<_>>()?;
            jumps.extend(windings.windows(2).map(|pair| pair[0] - pair[1]));
        }
        Ok(self.take_whole(&jumps))
    }

    /// If the jumps of a piece, one for each branch, all remain or all remain negated, strikes them out
    /// and gives that sign.
    fn take_whole(&mut self, jumps: &[i32]) -> Option<i8> {
        let pairs = || {
            self.remaining
                .iter()
                .flatten()
                .zip(jumps)
                .filter(|(_, jump)| **jump != 0)
        };
        pairs().next()?;
        let matches =
            |&sign: &i8| pairs().all(|(remaining, jump)| i32::from(sign * remaining) == *jump);
        let sign = [1, -1].into_iter().find(matches)?;
        for (remaining, _) in self
            .remaining
            .iter_mut()
            .flatten()
            .zip(jumps)
            .filter(|(_, jump)| **jump != 0)
        {
            *remaining = 0;
        }
        Some(sign)
    }

    fn branches(&self) -> impl Iterator<Item = &'a Branch> + use<'a> {
        self.edges
            .decomposition
            .stacks
            .iter()
            .flat_map(|stack| &stack.branches)
    }

    fn enter_arc(&mut self, x: Univariate<Number>, y: Univariate<Number>, [from, to]: [Number; 2]) {
        self.ends.push([x.at(&from), x.at(&to)]);
        self.pieces
            .push(OutlinePiece::Arc(PolynomialArc { x, y, from, to }));
    }

    /// Takes all that remains, a curve at a time. `None` if some curve has no closed form.
    fn finish(mut self, views: &Views) -> Result<Option<Vec<OutlinePiece>>> {
        let decomposition = &self.edges.decomposition;
        for runs in decomposition
            .runs(&self.remaining)
            .chunk_by(|a, b| a.curve == b.curve)
        {
            let polynomial = &decomposition.curves[runs[0].curve].component.polynomial;
            let is_taken = if let Some(height) = graph(polynomial) {
                self.take_graph(&height, runs)?
            } else if let Some(conic) = Conic::of(&polynomial.to_polynomial(), self.control)? {
                self.take_ellipse(conic, runs)?
            } else if let Some(width) = graph(&polynomial.transposed()) {
                self.take_sideways_graph(&width, runs[0].curve, views.over_y(self.control)?)?
            } else {
                false
            };
            if !is_taken {
                return Ok(None);
            }
        }
        Ok(closes_up(&self.ends).then_some(self.pieces))
    }

    fn take_graph(&mut self, height: &Univariate<Number>, runs: &[Run]) -> Result<bool> {
        for run in runs {
            let Some(ends) = exact_ends(
                &self.edges.decomposition,
                run.ends,
                -run.edges[0].1,
                self.control,
            )?
            else {
                return Ok(false);
            };
            self.enter_arc(identity(), height.clone(), ends);
        }
        Ok(true)
    }

    /// For a curve x = f(y). The view over y gives all its edges, so none may have been taken before.
    fn take_sideways_graph(
        &mut self,
        width: &Univariate<Number>,
        curve: usize,
        turned: &Edges,
    ) -> Result<bool> {
        let jumps = self
            .remaining
            .iter()
            .flatten()
            .zip(self.edges.jumps.iter().flatten());
        if jumps
            .zip(self.branches())
            .any(|((now, at_first), branch)| branch.curve == curve && now != at_first)
        {
            return Ok(false);
        }
        let polynomial = self.edges.decomposition.curves[curve]
            .component
            .transposed()
            .polynomial;
        let is_along_it = |run: &Run| {
            polynomial.is_same_curve(&turned.decomposition.curves[run.curve].component.polynomial)
        };
        let runs: Vec<Run> = turned.runs().into_iter().filter(is_along_it).collect();
        for run in &runs {
            let Some(ends) = exact_ends(
                &turned.decomposition,
                run.ends,
                run.edges[0].1,
                self.control,
            )?
            else {
                return Ok(false);
            };
            self.enter_arc(width.clone(), identity(), ends);
        }
        Ok(!runs.is_empty())
    }

    fn take_ellipse(&mut self, conic: Conic, runs: &[Run]) -> Result<bool> {
        let decomposition = &self.edges.decomposition;
        // An ellipse's only critical points are its two ends. One run between them, along both halves, is all of it.
        let is_end = |critical_value: &usize| {
            decomposition.critical_values[*critical_value]
                .critical_for
                .contains(&runs[0].curve)
        };
        if let [run] = runs
            && let [(_, lower), (_, upper)] = run.edges[..]
            && lower == -upper
            && run.ends.iter().all(is_end)
        {
            self.pieces
                .push(OutlinePiece::Ellipse(Box::new(conic), upper));
            return Ok(true);
        }

        let mut arcs = Vec::new();
        for run in runs {
            for &(rank, jump) in &run.edges {
                let Some(ends) = exact_ends(decomposition, run.ends, -jump, self.control)? else {
                    return Ok(false);
                };
                self.ends.push(ends.clone());
                arcs.push(HalfArc {
                    is_upper: rank == 1,
                    ends,
                });
            }
        }
        let Some(arcs) = EllipseArcs::of(&conic, &arcs, self.control)? else {
            return Ok(false);
        };
        self.pieces.push(OutlinePiece::EllipseArcs(arcs));
        Ok(true)
    }
}

/// Whether as many pieces end at each x as start there. Vertical sides, which are left out, join them.
fn closes_up(ends: &[[Number; 2]]) -> bool {
    let [starts, stops] = [0, 1].map(|end| {
        let mut places: Vec<&Number> = ends.iter().map(|piece| &piece[end]).collect();
        places.sort_by(|a, b| a.nominal_order(b));
        places
    });
    starts
        .iter()
        .zip(stops)
        .all(|(start, stop)| start.is_same(stop))
}

fn identity() -> Univariate<Number> {
    Univariate::new(vec![0.into(), 1.into()])
}

/// The f of a curve y = f(x), if it is a polynomial with exact coefficients.
fn graph(polynomial: &SurdBivariate) -> Option<Univariate<Number>> {
    if polynomial.degree() != 1 || polynomial.leading().degree() > 0 {
        return None;
    }
    let divisor = -&polynomial.leading().leading().to_number();
    let rest = polynomial.coefficient(0).to_numbers();
    let quotients = rest
        .coefficients()
        .iter()
        .map(|c| c.divide_in_kind(&divisor));
    quotients.collect()
}

/// Two critical values as numbers, left to right if `direction` is positive.
pub fn exact_ends(
    parts: &Decomposition,
    ends: [usize; 2],
    direction: i8,
    control: &Control,
) -> Result<Option<[Number; 2]>> {
    let both = parts.critical_values[ends[0]]
        .x
        .to_exact(control)?
        .zip(parts.critical_values[ends[1]].x.to_exact(control)?);
    Ok(both.map(|(left, right)| {
        if direction > 0 {
            [left, right]
        } else {
            [right, left]
        }
    }))
}
