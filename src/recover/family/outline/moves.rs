//! The changes of structure that a descent cannot make. Each acts at the first knot of a circuit, or on the
//! piece that leaves it, and gives a start that is near the present shape.

use std::f64::consts::{PI, TAU};

use super::{Circuit, Knot, Link};
use crate::algebra::roots::float::Complex64;

/// A corner that turns by more than this many radians is not tried as a smooth knot: no descent would get there.
const MOST_SMOOTHED_TURN: f64 = 1.0;

impl Knot {
    /// In radians, to the left.
    pub fn turn(&self) -> f64 {
        (self.directions[1] - self.directions[0] + PI).rem_euclid(TAU) - PI
    }
}

impl Circuit {
    /// The moves that leave a polygon with one vertex fewer.
    pub(super) fn with_fewer_vertices(&self) -> Vec<Self> {
        let all = [
            self.merged(Link::Line),
            self.collapsed(true),
            self.collapsed(false),
        ];
        all.into_iter().flatten().map(Self::aligned).collect()
    }

    /// The moves that give a polygon one more vertex. `t` is the place to split the piece, and `blur` the size
    /// of a new side.
    pub(super) fn with_more_vertices(&self, t: f64, blur: f64) -> Vec<Self> {
        let all = [Some(self.split(t, false)), self.chamfered(Link::Line, blur)];
        all.into_iter().flatten().map(Self::aligned).collect()
    }

    /// The moves that make curves, change them or undo them.
    pub(super) fn with_other_curves(&self, t: f64, blur: f64) -> Vec<Self> {
        let is_curve = self.0[0].onward == Link::Curve;
        let mut other = self.clone();
        other.0[0].onward = if is_curve { Link::Line } else { Link::Curve };
        let mut sharpened = self.clone();
        sharpened.0[0].is_smooth = false;
        let merged = self.merged(Link::Curve);
        let all = [
            merged
                .as_ref()
                .and_then(|merged| merged.smoothed_at([0, merged.0.len() - 1])),
            merged,
            self.smoothed_at([0]),
            other.smoothed_at([0, 1]),
            other.smoothed_at([0]).filter(|_| !is_curve),
            other.smoothed_at([1]).filter(|_| !is_curve),
            Some(other),
            self.0[0].is_smooth.then_some(sharpened),
            is_curve.then(|| self.split(t, true)),
            self.chamfered(Link::Curve, blur),
        ];
        all.into_iter().flatten().map(Self::aligned).collect()
    }

    /// Without the knot, and with one piece for the two that met there.
    fn merged(&self, link: Link) -> Option<Self> {
        let (last, mut circuit) = (self.0.len() - 1, self.clone());
        // Two lines become the arc through their three ends.
        let bend = 0.5 * self.0[0].turn();
        for (piece, rank, side, by) in [(last, last, 1, -bend), (0, 1, 0, bend)] {
            if self.0[piece].onward == Link::Line && !self.0[rank].is_smooth {
                circuit.0[rank].directions[side] += by;
            }
        }
        circuit.0[last].onward = link;
        circuit.0.remove(0);
        (circuit.0.len() > 2 - usize::from(link == Link::Curve)).then_some(circuit)
    }

    /// Without the piece, and with a corner where the tangents of its neighbours meet, or else at its
    /// middle. The tangents may be parallel, or meet across another edge, as where two squares touch.
    fn collapsed(&self, is_sharp: bool) -> Option<Self> {
        let (from, to, mut circuit) = (self.0[0], self.0[1], self.clone());
        let directions = [from.directions[0], to.directions[1]];
        let [ahead, onward] = directions.map(Complex64::cis);
        let chord = to.point - from.point;
        let reach = (chord * onward.conj()).im / (ahead * onward.conj()).im;
        let point = if is_sharp {
            from.point + ahead * reach
        } else {
            from.point + chord * 0.5
        };
        (circuit.0[1].point, circuit.0[1].directions) = (point, directions);
        circuit.0[1].is_smooth = false;
        circuit.0.remove(0);
        (circuit.0.len() > 2).then_some(circuit)
    }

    /// A knot on a piece, with the same kind of piece onward.
    fn knot_on(&self, rank: usize, t: f64, is_smooth: bool) -> Knot {
        let cubic = self.cubic(rank);
        Knot {
            point: cubic.point(t),
            directions: [cubic.velocity(t).arg(); 2],
            is_smooth,
            is_free: true,
            ..*self.knot(rank)
        }
    }

    fn split(&self, t: f64, is_smooth: bool) -> Self {
        let mut circuit = self.clone();
        circuit.0.insert(1, self.knot_on(0, t, is_smooth));
        circuit
    }

    /// With the corner cut off by a line, or rounded by a curve.
    fn chamfered(&self, link: Link, size: f64) -> Option<Self> {
        let share = |piece: usize| (size / self.cubic(piece).chord().norm()).min(1.0 / 3.0);
        let ([before, after], is_smooth) = (self.pieces_at(0), link == Link::Curve);
        let mut circuit = self.clone();
        circuit.0[0] = self.knot_on(before, 1.0 - share(before), is_smooth);
        circuit.0[0].onward = link;
        circuit
            .0
            .insert(1, self.knot_on(after, share(after), is_smooth));
        (!self.0[0].is_smooth).then_some(circuit)
    }

    /// With one direction at each of these knots that is a blunt corner of a curve, if any is.
    fn smoothed_at<const N: usize>(&self, ranks: [usize; N]) -> Option<Self> {
        let (mut circuit, mut has_changed) = (self.clone(), false);
        for rank in ranks {
            let links = self.pieces_at(rank).map(|piece| self.knot(piece).onward);
            let knot = circuit.knot_mut(rank);
            if !knot.is_smooth
                && links.contains(&Link::Curve)
                && knot.turn().abs() < MOST_SMOOTHED_TURN
            {
                knot.directions = [knot.directions[0] + 0.5 * knot.turn(); 2];
                (knot.is_smooth, has_changed) = (true, true);
            }
        }
        has_changed.then_some(circuit)
    }
}
