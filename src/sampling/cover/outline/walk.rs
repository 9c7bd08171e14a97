//! The cover of an outline that does not cross itself, by a walk along its strokes.
//!
//! A point is inside by the signed count of the strokes above it. So in one cell the shape is the signed areas
//! under the pieces of strokes that cross that cell, plus the cell's whole height wherever its top is inside.
//! Those stretches lie between the crossings of the strokes with the top of its row, taken in pairs.

use super::stroke::Stroke;
use crate::control::{Control, Result};
use crate::sampling::cover::accuracy::FULL_RULE;
use crate::sampling::cover::{Block, CellSpan, Cover, GraphArea, Node};

/// The cover is handed over whenever it has this many nodes or blocks, which bounds its memory.
const MOST_NODES: usize = 1 << 16;

/// A piece of a curve is halved until its velocity changes by no more than this, in half cells over its range of
/// the parameter. The Gauss rule then does as well on it as on a line.
const MOST_BEND: f64 = 0.25;

/// Gives `paint` the cover in parts. The strokes are monotone, with the inside on their left, and both axes have
/// these cells.
pub fn trace_outline(
    strokes: impl Iterator<Item = Stroke>,
    spans: &[CellSpan],
    mut paint: impl FnMut(&Cover),
    control: &Control,
) -> Result<()> {
    let mut walk = OutlineWalk::new(spans);
    for stroke in strokes {
        control.check()?;
        walk.add_stroke(stroke);
        if walk.cover.nodes.len() > MOST_NODES {
            paint(&std::mem::take(&mut walk.cover));
        }
    }
    for row in 0..spans.len() {
        control.check()?;
        walk.fill_row(row);
        if walk.cover.blocks.len() > MOST_NODES {
            paint(&std::mem::take(&mut walk.cover));
        }
    }
    paint(&walk.cover);
    Ok(())
}

/// A point of a stroke, with its parameter, which a line has no use for.
#[derive(Clone, Copy)]
struct Waypoint {
    t: f64,
    x: f64,
    y: f64,
}

impl Waypoint {
    fn new(t: f64, [x, y]: [f64; 2]) -> Self {
        Self { t, x, y }
    }

    /// Where a rising stroke reaches a height, from some parameter on.
    fn at_height(stroke: &Stroke, y: f64, least: f64) -> Self {
        if stroke.is_line() {
            let [bottom, top] = stroke.ends();
            let share = (y - bottom[1]) / (top[1] - bottom[1]);
            return Self::new(least, [bottom[0] + (top[0] - bottom[0]) * share, y]);
        }
        let t = stroke.reaching(1, y, [least, 1.0]);
        Self::new(t, [stroke.at(t)[0][0], y])
    }
}

struct OutlineWalk<'a> {
    spans: &'a [CellSpan],
    /// Cell i lies between lines i and i + 1.
    lines: Vec<f64>,
    /// For each line across, the x at which strokes cross it. A vertex on a line counts as above it.
    crossings: Vec<Vec<f64>>,
    cover: Cover,
}

impl<'a> OutlineWalk<'a> {
    fn new(spans: &'a [CellSpan]) -> Self {
        let end = |span: &CellSpan, side: usize| span.centre + span.half * span.inside[side];
        let lines: Vec<f64> = spans
            .iter()
            .map(|span| end(span, 0))
            .chain(spans.last().map(|span| end(span, 1)))
            .collect();
        Self {
            spans,
            crossings: vec![Vec::new(); lines.len()],
            lines,
            cover: Cover::default(),
        }
    }

    /// How many lines are at or below a coordinate.
    fn lines_below(&self, coordinate: f64) -> usize {
        self.lines.partition_point(|&line| line <= coordinate)
    }

    /// The cells that a range meets, each with its part of the range.
    fn cells_of(&self, [left, right]: [f64; 2]) -> Vec<(usize, [f64; 2])> {
        let cells =
            self.lines_below(left).saturating_sub(1)..self.lines_below(right).min(self.spans.len());
        let parts = cells.map(|cell| {
            (
                cell,
                [left.max(self.lines[cell]), right.min(self.lines[cell + 1])],
            )
        });
        parts.filter(|(_, [from, to])| from < to).collect()
    }

    fn in_cell(&self, cell: usize, coordinate: f64) -> f64 {
        (coordinate - self.spans[cell].centre) / self.spans[cell].half
    }

    /// Each crossing is computed once, as the end of a piece and for `fill_row`, so the two always agree.
    fn add_stroke(&mut self, stroke: Stroke) {
        // The inside is below a stroke that runs to the left.
        let [from, to] = stroke.ends();
        let sign = if to[0] < from[0] { 1.0 } else { -1.0 };
        let rising = if from[1] <= to[1] {
            stroke
        } else {
            stroke.reversed()
        };

        let [bottom, top] = rising.ends();
        let (mut start, last) = (Waypoint::new(0.0, bottom), self.lines_below(top[1]));
        for line in self.lines_below(bottom[1])..=last {
            let mut end = Waypoint::new(1.0, top);
            if line < last {
                end = Waypoint::at_height(&rising, self.lines[line], start.t);
                self.crossings[line].push(end.x);
            }
            if (1..=self.spans.len()).contains(&line) {
                self.add_piece(line - 1, &rising, [start, end], sign);
            }
            start = end;
        }
    }

    /// For a piece that stays within one row.
    fn add_piece(&mut self, row: usize, stroke: &Stroke, [from, to]: [Waypoint; 2], sign: f64) {
        for (column, ends) in self.cells_of([from.x.min(to.x), from.x.max(to.x)]) {
            let start = self.cover.nodes.len();
            if stroke.is_line() {
                let height = |x: f64| from.y + (to.y - from.y) * ((x - from.x) / (to.x - from.x));
                self.add_line_nodes([column, row], ends, ends.map(height), sign);
            } else {
                let parameter = |x: f64| match [from, to].iter().find(|end| end.x == x) {
                    Some(end) => end.t,
                    None => stroke.reaching(0, x, [from.t, to.t]),
                };
                self.add_curve_nodes([column, row], stroke, ends.map(parameter), sign);
            }
            self.cover.arcs.push(GraphArea {
                cell: [column, row],
                height_axis: 1,
                reference: self.spans[row].inside[0],
                nodes: start..self.cover.nodes.len(),
                is_curve: true,
            });
        }
    }

    fn add_line_nodes(&mut self, [column, row]: [usize; 2], xs: [f64; 2], ys: [f64; 2], sign: f64) {
        let [left, right] = xs.map(|x| self.in_cell(column, x));
        let [first, second] = ys.map(|y| self.in_cell(row, y));
        let between = |from: f64, to: f64, node: f64| 0.5 * (from + to + (to - from) * node);
        let nodes = FULL_RULE.on(-1.0, 1.0).map(|(node, weight)| Node {
            base: between(left, right, node),
            height: between(first, second, node),
            weight: sign * 0.5 * (right - left) * weight,
        });
        self.cover.nodes.extend(nodes);
    }

    /// From the parameter at the left to that at the right.
    fn add_curve_nodes(
        &mut self,
        cell: [usize; 2],
        stroke: &Stroke,
        [left, right]: [f64; 2],
        sign: f64,
    ) {
        let (middle, halves) = (
            0.5 * (left + right),
            cell.map(|index| self.spans[index].half),
        );
        let [first, central, last] = [left, middle, right].map(|t| stroke.at(t)[1]);
        let bend = |axis: usize| {
            let change = (first[axis] - central[axis]).abs() + (last[axis] - central[axis]).abs();
            change * (right - left).abs() / halves[axis]
        };
        if bend(0).max(bend(1)) > MOST_BEND {
            self.add_curve_nodes(cell, stroke, [left, middle], sign);
            self.add_curve_nodes(cell, stroke, [middle, right], sign);
            return;
        }
        for (t, weight) in FULL_RULE.on(left, right) {
            let [point, velocity] = stroke.at(t);
            self.cover.nodes.push(Node {
                base: self.in_cell(cell[0], point[0]),
                height: self.in_cell(cell[1], point[1]),
                weight: sign * weight * velocity[0] / halves[0],
            });
        }
    }

    /// Adds the row's whole height wherever its top is inside.
    fn fill_row(&mut self, row: usize) {
        let mut crossings = std::mem::take(&mut self.crossings[row + 1]);
        crossings.sort_unstable_by(f64::total_cmp);
        for &range in crossings.as_chunks().0 {
            for (column, ends) in self.cells_of(range) {
                let is_whole = ends == [self.lines[column], self.lines[column + 1]];
                match self.cover.runs.last_mut() {
                    Some((run_row, run)) if is_whole && *run_row == row && run.end == column => {
                        run.end += 1
                    }
                    _ if is_whole => self.cover.runs.push((row, column..column + 1)),
                    _ => {
                        let extent = [
                            ends.map(|x| self.in_cell(column, x)),
                            self.spans[row].inside,
                        ];
                        self.cover.blocks.push(Block {
                            cell: [column, row],
                            extent,
                        });
                    }
                }
            }
        }
    }
}
