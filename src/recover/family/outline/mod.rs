//! Closed chains of lines and cubic curves. A polygon is one chain of lines.
//!
//! The chains meet at *knots*. A knot's parameters are its position, and the direction of each curve that
//! ends there. At a smooth knot the two directions are one, and beside a line that is the line's.
//!
//! - `cubic` is the curve between two knots, and `crossing` keeps curves apart;
//! - `moves` lists the changes of structure, and `sweep` tries them on a few knots at a time;
//! - `starts` is the whole search, and `path` writes its result.

mod crossing;
mod cubic;
mod moves;
pub mod path;
mod starts;
mod sweep;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use nalgebra::{DMatrix, DVector};

use super::tracer::Tracer;
use super::{Drawing, EdgeNode, Family};
use crate::algebra::roots::float::Complex64;
use crate::recover::problem::{EDGE_SPREADS, Problem};
use crate::sampling::cover::Accuracy;
use cubic::Cubic;
pub use starts::{Pieces, improved};

/// How a knot is joined to the next.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Link {
    Line,
    Curve,
    /// The chain is only a section of a contour, and this stands for the rest. It is not drawn.
    Gap,
}

/// Whether a sweep is to try the moves at a knot.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
enum Visit {
    Never,
    NextSweep,
    ThisSweep,
}

#[derive(Debug, Clone, Copy)]
pub struct Knot {
    pub point: Complex64,
    /// The direction of travel on arriving and on leaving, as angles from the x axis.
    directions: [f64; 2],
    pub is_smooth: bool,
    pub onward: Link,
    /// One that is not free has no parameters.
    pub is_free: bool,
    visit: Visit,
}

impl Knot {
    /// A free corner, with a line onward.
    fn vertex(point: Complex64) -> Self {
        Self {
            point,
            directions: [0.0; 2],
            is_smooth: false,
            onward: Link::Line,
            is_free: true,
            visit: Visit::ThisSweep,
        }
    }
}

/// The knots of one closed chain, with the inside on their left.
#[derive(Debug, Clone)]
pub struct Circuit(pub Vec<Knot>);

/// Where a knot's parameters are in a step: x and y, and then each of its two directions.
type Columns = [Option<usize>; 4];

impl Circuit {
    /// The rank is taken modulo the number of knots.
    fn knot(&self, rank: usize) -> &Knot {
        &self.0[rank % self.0.len()]
    }

    fn knot_mut(&mut self, rank: usize) -> &mut Knot {
        let count = self.0.len();
        &mut self.0[rank % count]
    }

    /// The ranks of the pieces that arrive at a knot and leave it. A piece has the rank of its first knot.
    fn pieces_at(&self, rank: usize) -> [usize; 2] {
        [rank + self.0.len() - 1, rank]
    }

    fn cubic(&self, rank: usize) -> Cubic {
        let (from, to) = (self.knot(rank), self.knot(rank + 1));
        let ends = [from.point, to.point];
        match from.onward {
            Link::Curve => Cubic::joining(ends, [from.directions[1], to.directions[0]]),
            Link::Line | Link::Gap => Cubic::line(ends),
        }
    }

    /// The line, if any, that sets the direction on one side of a knot.
    fn ruling_line(&self, rank: usize, side: usize) -> Option<usize> {
        let pieces = self.pieces_at(rank);
        let other = self.knot(rank).is_smooth.then_some(pieces[1 - side]);
        let mut candidates = [pieces[side]].into_iter().chain(other);
        candidates.find(|&piece| self.knot(piece).onward == Link::Line)
    }

    /// Sets the directions that follow from lines. Two lines always meet at a corner.
    fn aligned(mut self) -> Self {
        for rank in 0..self.0.len() {
            let links = self.pieces_at(rank).map(|piece| self.knot(piece).onward);
            self.0[rank].is_smooth &= links != [Link::Line; 2];
            for side in 0..2 {
                if let Some(line) = self.ruling_line(rank, side) {
                    self.0[rank].directions[side] = self.cubic(line).chord().arg();
                }
            }
        }
        self
    }

    /// Numbers a knot's parameters from `next` on.
    fn columns(&self, rank: usize, next: &mut usize) -> Columns {
        let knot = self.knot(rank);
        let mut take = |is_parameter: bool| {
            *next += usize::from(knot.is_free && is_parameter);
            (knot.is_free && is_parameter).then(|| *next - 1)
        };
        let has_free_direction = |side: usize| self.ruling_line(rank, side).is_none();
        let [x, y, arriving] = [take(true), take(true), take(has_free_direction(0))];
        let leaving = take(has_free_direction(1) && !knot.is_smooth);
        [
            x,
            y,
            arriving,
            leaving.or(arriving.filter(|_| knot.is_smooth)),
        ]
    }

    /// Each parameter that moves a piece, with how fast it moves the control points.
    fn changes(&self, rank: usize, columns: &[Columns]) -> Vec<(usize, Cubic)> {
        let columns_at = |rank: usize| columns[rank % columns.len()];
        let change = |column: usize| {
            let rate = |rank: usize, at: usize| f64::from(columns_at(rank)[at] == Some(column));
            let shift = |rank: usize| Complex64::new(rate(rank, 0), rate(rank, 1));
            let turn = |rank: usize, side: usize| match self.ruling_line(rank, side) {
                Some(line) => ((shift(line + 1) - shift(line)) / self.cubic(line).chord()).im,
                None => rate(rank, 2 + side),
            };
            let (ends, turns) = (
                [rank, rank + 1].map(shift),
                [turn(rank, 1), turn(rank + 1, 0)],
            );
            (column, self.cubic(rank).change(ends, turns))
        };
        let first = self.pieces_at(rank)[0];
        let near = (first..first + 4).flat_map(columns_at).flatten();
        let moves = |(_, cubic): &(usize, Cubic)| cubic.0.iter().any(|z| z.norm_sqr() > 0.0);
        near.map(change).filter(moves).collect()
    }
}

#[derive(Debug, Clone)]
pub struct Outline {
    pub circuits: Vec<Circuit>,
    /// The least and the greatest x and y of a free knot.
    fence: [[f64; 2]; 2],
    /// No corner may come to turn by more than this many radians.
    most_turn: f64,
    /// For a section, the rest of the edge that is near enough to be crossed.
    obstacles: Rc<[crossing::Chord]>,
}

impl Outline {
    /// Of straight sides, for vertices that go round with the inside on their left.
    pub fn of_polygons(problem: &Problem, polygons: Vec<Vec<Complex64>>) -> Self {
        let circuit =
            |points: Vec<_>| Circuit(points.into_iter().map(Knot::vertex).collect()).aligned();
        // A vertex that is a whole grid's width out of sight is as good as one at infinity.
        let fence = [0, 1].map(|axis| {
            let [low, high] = problem.visible(axis);
            [2.0 * low - high, 2.0 * high - low]
        });
        let circuits = polygons.into_iter().map(circuit).collect();
        Self {
            circuits,
            fence,
            most_turn: std::f64::consts::PI,
            obstacles: Rc::default(),
        }
    }

    fn with_circuits(&self, circuits: Vec<Circuit>) -> Self {
        Self {
            circuits,
            obstacles: self.obstacles.clone(),
            ..*self
        }
    }

    pub fn knots(&self) -> impl Iterator<Item = &Knot> {
        self.circuits.iter().flat_map(|circuit| &circuit.0)
    }

    fn knots_mut(&mut self) -> impl Iterator<Item = &mut Knot> {
        self.circuits.iter_mut().flat_map(|circuit| &mut circuit.0)
    }

    /// The circuit and the rank of each knot, and so of each piece.
    fn places(&self) -> impl Iterator<Item = (&Circuit, usize)> {
        (self.circuits.iter())
            .flat_map(|circuit| (0..circuit.0.len()).map(move |rank| (circuit, rank)))
    }

    /// The parameters that its knots would add if they were all free.
    pub fn held_parameters(&self) -> usize {
        let circuits = self.circuits.iter().map(Circuit::freed).collect();
        self.with_circuits(circuits).parameter_count() - self.parameter_count()
    }

    /// For each knot in turn.
    pub fn columns(&self) -> Vec<Columns> {
        let mut next = 0;
        Vec::from_iter(
            self.places()
                .map(|(circuit, rank)| circuit.columns(rank, &mut next)),
        )
    }
}

impl Family for Outline {
    const DESCRIPTION: &str = "the fitted edge";

    fn parameter_count(&self) -> usize {
        let mut count = 0;
        for (circuit, rank) in self.places() {
            circuit.columns(rank, &mut count);
        }
        count
    }

    fn draw(&self, problem: &Problem, blur: Option<f64>, accuracy: Accuracy) -> Drawing {
        let mut tracer = Tracer::new(problem, blur, accuracy);
        for (piece, (circuit, rank)) in self.places().enumerate() {
            let (cubic, link) = (circuit.cubic(rank), circuit.knot(rank).onward);
            match link {
                Link::Line => tracer.add(piece, 1, |t| {
                    [cubic.0[0] + cubic.chord() * t, cubic.chord()]
                }),
                Link::Curve => tracer.add(piece, 3, |t| [cubic.point(t), cubic.velocity(t)]),
                Link::Gap => {}
            }
        }
        tracer.drawing()
    }

    fn speeds(&self, problem: &Problem, nodes: &[EdgeNode]) -> DMatrix<f64> {
        let (columns, mut changes) = (self.columns(), Vec::new());
        for circuit in &self.circuits {
            let of_circuit = &columns[changes.len()..][..circuit.0.len()];
            changes.extend((0..circuit.0.len()).map(|rank| circuit.changes(rank, of_circuit)));
        }
        let mut speeds = DMatrix::zeros(nodes.len(), self.parameter_count());
        for (row, node) in nodes.iter().enumerate() {
            let ((piece, t), [across, up]) = (node.place, node.normal);
            for (column, change) in &changes[piece] {
                let shift = change.point(t) * problem.scale;
                speeds[(row, *column)] = across * shift.re + up * shift.im;
            }
        }
        speeds
    }

    /// A step of length 1 moves the edge across its own blur. A turn moves a curve by a sixth of its chord at most.
    fn step_metric(&self, problem: &Problem, _: &[EdgeNode]) -> DMatrix<f64> {
        let mut levers = DVector::repeat(self.parameter_count(), 1.0);
        for ((circuit, rank), columns) in self.places().zip(self.columns()) {
            for (piece, column) in circuit.pieces_at(rank).into_iter().zip(&columns[2..]) {
                if let Some(column) = column {
                    levers[*column] = circuit.cubic(piece).chord().norm() / 6.0;
                }
            }
        }
        let unit = EDGE_SPREADS * problem.edge_spread() / problem.scale;
        DMatrix::from_diagonal(&levers.map(|lever| (lever / unit).powi(2)))
    }

    fn moved(&self, step: &[f64]) -> Option<Self> {
        let mut next = self.clone();
        for (knot, columns) in next.knots_mut().zip(self.columns()) {
            let [x, y, arriving, leaving] = columns.map(|at| at.map_or(0.0, |at| step[at]));
            knot.point += Complex64::new(x, y);
            knot.directions[0] += arriving;
            knot.directions[1] += leaving;
        }
        next.restrained(self)
    }

    fn is_approximate(&self) -> bool {
        self.knots().any(|knot| knot.onward == Link::Curve)
    }
}
