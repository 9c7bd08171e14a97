//! Tries the moves at each knot in turn, on the few knots round it and the samples near them.
//!
//! A move is kept if it lowers the cost plus a price for each parameter. Its descent sees only a section of the
//! outline in a crop of the residual, so the time of a sweep follows the length of the edge.

use super::{Circuit, Knot, Link, Outline, Visit};
use crate::algebra::Grid;
use crate::control::{Control, Result};
use crate::recover::camera::Camera;
use crate::recover::family::{Family, points_of};
use crate::recover::fit::Fit;
use crate::recover::problem::{EDGE_SPREADS, Problem};
use crate::sampling::cover::Accuracy;

/// The knots that move: those of the piece in hand, and one more on each side.
const FREE_KNOTS: usize = 4;

/// The most knots of a section whose errors are found together. Those at its ends come out a little low.
const SECTION_KNOTS: usize = 32;

/// What a sweep may do.
#[derive(Clone, Copy)]
pub struct SweepRules {
    pub has_curves: bool,
    /// What a parameter must gain, with the contrast as 1.
    pub price: f64,
}

impl SweepRules {
    fn charge(&self, outline: &Outline) -> f64 {
        self.price * outline.parameter_count() as f64
    }
}

pub struct Sweeper<'a> {
    /// Its values are what the outline leaves of the samples, with the contrast as 1. Its blur is known.
    residual: Problem<'a>,
    pub outline: Outline,
}

impl Circuit {
    /// So many free knots from a rank on, and the held ones that their pieces end at. A line that turns takes a
    /// curve that is smooth with it along, so that curve is in the section too.
    pub(super) fn section(&self, first: usize, free: usize) -> Self {
        let (first, last) = (first + self.0.len(), first + self.0.len() + free - 1);
        let takes_along = |line: usize, end: usize| {
            usize::from(self.knot(line).onward == Link::Line && self.knot(end).is_smooth)
        };
        let ranks =
            first - 1 - takes_along(first - 1, first - 1)..=last + 1 + takes_along(last, last + 1);
        let mut knots = Vec::new();
        for rank in ranks.clone() {
            let mut knot = *self.knot(rank);
            knot.is_free = (first..=last).contains(&rank);
            knot.onward = [knot.onward, Link::Gap][usize::from(rank == *ranks.end())];
            knots.push(knot);
        }
        Self(knots)
    }

    fn gap(&self) -> Option<usize> {
        self.0.iter().position(|knot| knot.onward == Link::Gap)
    }

    fn rotated(mut self, first: usize) -> Self {
        let first = first % self.0.len();
        self.0.rotate_left(first);
        self
    }

    /// The knots that move in a visit to the first, with that one first. A small contour is taken whole.
    fn round_first(&self) -> Self {
        if self.0.len() <= FREE_KNOTS + 3 {
            return self.clone();
        }
        let section = self.section(self.0.len() - 1, FREE_KNOTS);
        let held = section.0.iter().take_while(|knot| !knot.is_free).count();
        section.rotated(held + 1)
    }

    /// With what has become of `round_first`, which starts at the same knot or at the one that took its place.
    fn with_round_first(&self, before: &Self, after: &Self) -> Self {
        let (Some(old_end), Some(new_end)) = (before.gap(), after.gap()) else {
            return after.clone();
        };
        let behind = before.0.len() - old_end - 1;
        let untouched = &self.0[old_end + 1..self.0.len() - behind];
        let mut knots = [&after.0[..=new_end], untouched, &after.0[new_end + 1..]].concat();
        knots[new_end].onward = self.0[old_end].onward;
        Self(knots).freed()
    }

    pub(super) fn freed(&self) -> Self {
        Self(Vec::from_iter(self.0.iter().map(|&knot| Knot {
            is_free: true,
            ..knot
        })))
    }
}

impl Outline {
    /// Parts that are small enough for a descent, each with its extent. Every knot is free in just one, in order.
    pub fn sections(&self) -> Vec<(Self, [[f64; 2]; 2])> {
        let mut sections = Vec::new();
        for circuit in &self.circuits {
            let (count, parts) = (circuit.0.len(), circuit.0.len().div_ceil(SECTION_KNOTS));
            for part in 0..parts {
                let [first, end] = [part, part + 1].map(|part| part * count / parts);
                let circuit = if parts == 1 {
                    circuit.freed()
                } else {
                    circuit.section(first, end - first)
                };
                let extent = circuit.extent();
                sections.push((self.with_circuits(vec![circuit]), extent));
            }
        }
        sections
    }
}

impl<'a> Sweeper<'a> {
    pub fn new(problem: &Problem<'a>, fit: &Fit<Outline>) -> Self {
        let residual = fit.plain_residual(problem);
        let mut outline = fit.shape.clone();
        for knot in outline.knots_mut() {
            knot.is_free = true;
            knot.visit = [Visit::ThisSweep, Visit::Never][usize::from(knot.visit == Visit::Never)];
        }
        Self { residual, outline }
    }

    /// Visits each knot that is due.
    pub fn run(&mut self, terms: SweepRules, control: &Control) -> Result<()> {
        let mut index = 0;
        while let Some(circuit) = self.outline.circuits.get_mut(index) {
            match circuit
                .0
                .iter()
                .position(|knot| knot.visit == Visit::ThisSweep)
            {
                Some(rank) => {
                    circuit.0.rotate_left(rank);
                    circuit.0[0].visit = Visit::Never;
                    self.visit(index, Some(terms), control)?;
                }
                None => index += 1,
            }
        }
        Ok(())
    }

    /// Descends at every other knot, with no moves. It stands in for a descent of an outline that is too large for one.
    pub fn polish(&mut self, control: &Control) -> Result<()> {
        for index in 0..self.outline.circuits.len() {
            for _ in 0..self.outline.circuits[index].0.len().div_ceil(2) {
                self.outline.circuits[index].0.rotate_left(2);
                self.visit(index, None, control)?;
            }
        }
        Ok(())
    }

    /// Descends at a circuit's first knot, and keeps the best move there if one pays.
    fn visit(&mut self, index: usize, terms: Option<SweepRules>, control: &Control) -> Result<()> {
        let before = self.outline.circuits[index].round_first();
        let (section, local, corner) = self.surroundings(index, &before);
        let mut fit = Fit::new(&local, section, Camera::plain(&local)).refined(&local, control)?;
        if let Some(terms) = terms {
            fit = best_move(&local, fit, terms, control)?;
            // A whole contour may go.
            let is_whole = before.0.iter().all(|knot| knot.is_free);
            let unexplained = local
                .values
                .entries()
                .iter()
                .filter(|value| !value.is_nan());
            if is_whole
                && terms.has_curves
                && unexplained.map(|v| v * v).sum::<f64>() < fit.cost + terms.charge(&fit.shape)
            {
                self.outline.circuits.remove(index);
                self.write_residual(&local.values, corner);
                return Ok(());
            }
        }
        let circuit = &mut self.outline.circuits[index];
        *circuit = circuit.with_round_first(&before, &fit.shape.circuits[0]);
        self.write_residual(&fit.residual(&local), corner);
        Ok(())
    }

    /// A circuit fenced in, and the problem that it is to fit: the samples that can see it, less all the rest of
    /// the outline. Last come the column and the row of the first of those.
    fn surroundings(&self, index: usize, circuit: &Circuit) -> (Outline, Problem<'a>, [usize; 2]) {
        let problem = &self.residual;
        let room = (EDGE_SPREADS * problem.edge_spread() + 1.0) / problem.scale;
        let fence = circuit
            .extent()
            .map(|[low, high]| [low - room, high + room]);
        let fence = [0, 1].map(|axis| {
            let ([low, high], [least, most]) = (fence[axis], self.outline.fence[axis]);
            [low.max(least), high.min(most)]
        });
        let count = self.outline.circuits[index].0.len();
        let (ahead, behind) = circuit
            .gap()
            .map_or((count, 0), |gap| (gap, circuit.0.len() - gap - 1));
        let is_in_circuit =
            |other: usize, rank: usize| other == index && (rank < ahead || rank >= count - behind);
        let section = Outline {
            circuits: vec![circuit.clone()],
            obstacles: self.outline.chords_within(fence, is_in_circuit),
            fence,
            ..self.outline
        };
        let places = problem.seeing(fence, problem.edge_spread());
        let corner = places.each_ref().map(|range| range.start);
        let local = problem.part(places);
        let coverage = section.render(&local, None, Accuracy::Search).coverage;
        let values = coverage.zip_map(&local.values, |covered, left| covered + left);
        (section, local.with_values(values), corner)
    }

    fn write_residual(&mut self, part: &Grid<f64>, [left, bottom]: [usize; 2]) {
        let whole = self.residual.values.to_mut();
        for (row, values) in part.iter_rows().enumerate() {
            whole.row_mut(bottom + row)[left..][..values.len()].copy_from_slice(values);
        }
    }
}

impl Circuit {
    /// The least and the greatest x and y of its control points.
    pub(super) fn extent(&self) -> [[f64; 2]; 2] {
        let mut extent = [[f64::INFINITY, f64::NEG_INFINITY]; 2];
        for point in (0..self.0.len()).flat_map(|rank| self.cubic(rank).0) {
            for ([low, high], at) in extent.iter_mut().zip([point.re, point.im]) {
                (*low, *high) = (low.min(at), high.max(at));
            }
        }
        extent
    }
}

/// A section after the move that pays best, with its knots due for another visit; or else as it is.
fn best_move(
    local: &Problem,
    present: Fit<Outline>,
    terms: SweepRules,
    control: &Control,
) -> Result<Fit<Outline>> {
    let circuit = &present.shape.circuits[0];
    let (t, size) = (
        place_to_split(local, &present, 0),
        2.0 * local.edge_spread() / local.scale,
    );
    let mut starts = [
        circuit.with_fewer_vertices(),
        circuit.with_more_vertices(t, size),
    ]
    .concat();
    if terms.has_curves {
        starts.extend(circuit.with_other_curves(t, size));
    }
    // A move must gain a little more, so that none is made and undone for ever.
    let (mut least, mut best) = (
        present.cost + terms.charge(&present.shape) - 0.05 * terms.price,
        None,
    );
    for start in starts
        .into_iter()
        .filter_map(|start| present.shape.as_circuit(start))
    {
        let charge = terms.charge(&start);
        let rival = present
            .changed(local, start, present.camera)
            .refined_toward(least - charge, local, control)?;
        if rival.cost + charge < least {
            (least, best) = (rival.cost + charge, Some(rival));
        }
    }
    for knot in best.iter_mut().flat_map(|best| best.shape.knots_mut()) {
        if knot.is_free && knot.visit == Visit::Never {
            knot.visit = Visit::NextSweep;
        }
    }
    Ok(best.unwrap_or(present))
}

/// The t at which a new knot on a piece is pulled hardest by the residual. A knot at t moves the edge by a hat.
pub fn place_to_split(problem: &Problem, fit: &Fit<Outline>, piece: usize) -> f64 {
    let (residual, mean) = (fit.residual(problem), problem.mass_and_mean().1);
    let nodes = Vec::from_iter(
        fit.drawing
            .nodes
            .iter()
            .copied()
            .filter(|node| node.place.0 == piece),
    );
    let misfit_at = |point: [f64; 2]| {
        let [column, row] = problem
            .in_samples(point)
            .map(|at| (at - mean).round() as usize);
        let misfit = residual[(
            row.min(residual.rows() - 1),
            column.min(residual.columns() - 1),
        )];
        if misfit.is_nan() { 0.0 } else { misfit }
    };
    let misfits = Vec::from_iter(points_of(&nodes).into_iter().map(misfit_at));
    let pull = |t: f64| {
        let hat = |at: f64| (at / t).min((1.0 - at) / (1.0 - t));
        let pairs = nodes.iter().zip(&misfits);
        pairs
            .map(|(node, misfit)| node.length * misfit * hat(node.place.1))
            .sum::<f64>()
            .abs()
    };
    let places = (1..8).map(|eighths| f64::from(eighths) / 8.0);
    places
        .max_by(|&a, &b| pull(a).total_cmp(&pull(b)))
        .unwrap_or(0.5)
}
