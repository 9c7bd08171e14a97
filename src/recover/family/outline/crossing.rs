//! Which outlines are allowed: no edge crosses another, and no contour turns inside out.

use std::rc::Rc;

use super::{Circuit, Link, Outline};
use crate::algebra::roots::float::Complex64;
use crate::recover::family::half_level::signed_area;

/// A curve is tested as so many chords. They stray from a half circle by 2% of its radius.
const CHORDS: usize = 8;

/// The cosine of the largest angle between a curve's handle and its chord, a little past a half circle's.
const LEAST_COSINE: f64 = -0.2;

/// Putting some knots back may make other pieces cross. After so many rounds the step is too long.
const MOST_RESTRAINTS: usize = 4;

pub type Chord = [Complex64; 2];

impl Circuit {
    fn chords(&self, rank: usize) -> impl Iterator<Item = Chord> + use<> {
        let count = match self.knot(rank).onward {
            Link::Line => 1,
            Link::Curve => CHORDS,
            Link::Gap => 0,
        };
        // The last point is the next knot to the last bit, so that neighbours only touch.
        let cubic = self.cubic(rank);
        let point = move |at: usize| match at == count {
            true => cubic.0[3],
            false => cubic.point(at as f64 / count as f64),
        };
        (0..count).map(move |at| [point(at), point(at + 1)])
    }

    /// 1 for an outer contour and -1 for a hole. It is 0 for a section, and for a contour with no area.
    fn sense(&self) -> i8 {
        if self.0.iter().any(|knot| knot.onward == Link::Gap) {
            return 0;
        }
        let chords = (0..self.0.len()).flat_map(|rank| self.chords(rank));
        let area = signed_area(&Vec::from_iter(chords.map(|chord| chord[0])));
        i8::from(area > 0.0) - i8::from(area < 0.0)
    }

    fn is_tame(&self, rank: usize) -> bool {
        let cubic = self.cubic(rank);
        let is_ahead = |end: usize| {
            let relative = cubic.handle(end) * cubic.chord().conj();
            relative.re > LEAST_COSINE * relative.norm_sqr().sqrt()
        };
        self.knot(rank).onward == Link::Gap || is_ahead(0) && is_ahead(1)
    }
}

impl Outline {
    /// The indices of the pieces that make it an invalid step from the `earlier` outline.
    fn offenders(&self, earlier: &Self) -> Vec<usize> {
        let is_within = |at: f64, [low, high]: [f64; 2]| (low..=high).contains(&at);
        let turns = earlier.knots().map(|knot| knot.turn().abs());
        let most_turn = turns.fold(self.most_turn, f64::max);
        let mut offenders = Vec::new();
        for (piece, (circuit, rank)) in self.places().enumerate() {
            let knot = circuit.knot(rank);
            let is_fenced =
                is_within(knot.point.re, self.fence[0]) && is_within(knot.point.im, self.fence[1]);
            if knot.is_free && !is_fenced || knot.turn().abs() > most_turn || !circuit.is_tame(rank)
            {
                offenders.push(piece);
            }
        }
        if offenders.is_empty() {
            self.crossing_pieces()
        } else {
            offenders
        }
    }

    fn keeps_senses(&self, earlier: &Self) -> bool {
        let mut pairs = self.circuits.iter().zip(&earlier.circuits);
        pairs.all(|(circuit, before)| circuit.sense() == before.sense())
    }

    /// For an outline of one circuit: with another in its place, if that is allowed.
    pub(super) fn as_circuit(&self, circuit: Circuit) -> Option<Self> {
        let next = self.with_circuits(vec![circuit]);
        (next.offenders(self).is_empty() && next.keeps_senses(self)).then_some(next)
    }

    /// After a step from another outline, with the knots of offending pieces put back. If the whole step were
    /// refused, one curve at its limit would hold all the others, and the camera too.
    pub(super) fn restrained(mut self, earlier: &Self) -> Option<Self> {
        for _ in 0..MOST_RESTRAINTS {
            self.circuits = self.circuits.into_iter().map(Circuit::aligned).collect();
            let (offenders, mut first) = (self.offenders(earlier), 0);
            if offenders.is_empty() {
                return self.keeps_senses(earlier).then_some(self);
            }
            for (circuit, before) in self.circuits.iter_mut().zip(&earlier.circuits) {
                let count = circuit.0.len();
                for piece in offenders
                    .iter()
                    .filter(|piece| (first..first + count).contains(*piece))
                {
                    // A neighbour's line may set a direction of the piece.
                    for rank in (0..4).map(|step| (piece - first + count - 1 + step) % count) {
                        circuit.0[rank] = before.0[rank];
                    }
                }
                first += count;
            }
        }
        None
    }

    /// The chords that reach into a rectangle, but for those of the pieces that `is_excluded`, by circuit and rank.
    pub(super) fn chords_within(
        &self,
        [[left, right], [bottom, top]]: [[f64; 2]; 2],
        is_excluded: impl Fn(usize, usize) -> bool,
    ) -> Rc<[Chord]> {
        let gap = |z: Complex64| {
            (Complex64::new(z.re.clamp(left, right), z.im.clamp(bottom, top)) - z).norm_sqr()
        };
        let mut chords = Vec::new();
        for (index, circuit) in self.circuits.iter().enumerate() {
            for rank in 0..circuit.0.len() {
                // No tame curve is farther from its start than twice its chord.
                let [from, to] = [rank, rank + 1].map(|rank| circuit.knot(rank).point);
                if gap(from) <= 4.0 * (to - from).norm_sqr() && !is_excluded(index, rank) {
                    chords.extend(
                        circuit
                            .chords(rank)
                            .filter(|[from, to]| gap(*from) <= (to - from).norm_sqr()),
                    );
                }
            }
        }
        chords.into()
    }

    pub fn crosses_itself(&self) -> bool {
        !self.crossing_pieces().is_empty()
    }

    /// From left to right, each chord is tried against those that begin before it ends.
    fn crossing_pieces(&self) -> Vec<usize> {
        let mut chords = Vec::from_iter(self.obstacles.iter().map(|&chord| (chord, None)));
        for (piece, (circuit, rank)) in self.places().enumerate() {
            chords.extend(circuit.chords(rank).map(|chord| (chord, Some(piece))));
        }
        for (chord, _) in chords.iter_mut().filter(|([from, to], _)| from.re > to.re) {
            chord.reverse();
        }
        chords.sort_unstable_by(|a, b| a.0[0].re.total_cmp(&b.0[0].re));
        let parts = |[from, to]: &Chord, ends: &Chord| {
            let [first, second] = ends.map(|end| ((end - from) * (to - from).conj()).im);
            first * second < 0.0
        };
        let mut pieces = Vec::new();
        for (at, (chord, piece)) in chords.iter().enumerate() {
            let near =
                (chords[at + 1..].iter()).take_while(|(other, _)| other[0].re <= chord[1].re);
            for (_, other_piece) in
                near.filter(|(other, _)| parts(chord, other) && parts(other, chord))
            {
                pieces.extend(piece.iter().chain(other_piece));
            }
        }
        pieces
    }
}
