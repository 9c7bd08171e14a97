//! Draws a shape whose edge is given as parametric curves.
//!
//! Each curve is cut where it passes from one polynomial piece of the kernel to the next, and each cut gets
//! a Gauss rule. So a polygon under a B-spline is drawn exactly. `green` then sums the nodes.

use std::borrow::Cow;

use super::{Drawing, EdgeNode, green};
use crate::algebra::gauss::Rule;
use crate::algebra::roots::float::{Complex64, bracketed_root};
use crate::control::Lazy;
use crate::kernel::table::KernelTable;
use crate::recover::problem::{Blur, Problem, sampler_error};
use crate::sampling::cover::Accuracy;

/// For a search, and for full accuracy. Along a line the first is exact up to cubic B-splines, and the
/// second for any kernel's table.
static RULES: Lazy<[Rule; 2]> = Lazy::new(|| [4, 12].map(Rule::new));

/// A Gaussian has no pieces, and is cut every so many sigmas. The smaller rule then errs by about 1e-6.
const GAUSSIAN_CUTS: f64 = 1.25;

pub struct Tracer<'a> {
    problem: &'a Problem<'a>,
    table: Cow<'a, KernelTable>,
    rule: &'static Rule,
    /// Along each axis, the ends of the kernel's pieces, from where the samples begin to see the scene to where they end.
    breaks: [Vec<f64>; 2],
    nodes: Vec<EdgeNode>,
}

impl<'a> Tracer<'a> {
    pub fn new(problem: &'a Problem<'a>, blur: Option<f64>, accuracy: Accuracy) -> Self {
        let table = problem.table(blur, sampler_error(accuracy));
        let breaks = [0, 1].map(|axis| {
            let cells = problem.counts()[axis] + table.taps;
            let mut offsets = Vec::new();
            if let Blur::Table(table) = problem.blur {
                for cell in 0..cells {
                    offsets.extend(table.phases.iter().map(|phase| cell as f64 + phase.from));
                }
            } else {
                let gap = GAUSSIAN_CUTS * table.spread;
                offsets.extend((0..=(cells as f64 / gap) as usize).map(|at| at as f64 * gap));
            }
            let (first, [low, high]) = (table.start - problem.origin[axis], problem.bounds[axis]);
            let [low, high] = [first, first + (cells - 1) as f64].map(|end| end.clamp(low, high));
            let places = offsets.iter().map(|at| first + at);
            let inner = places.filter(|&at| low < at && at < high);
            let all = [low].into_iter().chain(inner).chain([high]);
            all.map(|at| at / problem.scale).collect()
        });
        Self {
            problem,
            table,
            rule: &RULES[usize::from(accuracy == Accuracy::Full)],
            breaks,
            nodes: Vec::new(),
        }
    }

    /// Adds a piece of edge with the inside on its left. `curve` gives the point and the velocity for t from
    /// 0 to 1, and should be about monotone in x and y on each of so many equal `parts`.
    pub fn add(&mut self, piece: usize, parts: usize, curve: impl Fn(f64) -> [Complex64; 2]) {
        let mut cuts = vec![0.0];
        for part in 0..parts {
            let range = [part, part + 1].map(|end| end as f64 / parts as f64);
            for (axis, breaks) in self.breaks.iter().enumerate() {
                let along = |t: f64| curve(t).map(|z| [z.re, z.im][axis]);
                let [from, to] = range.map(|t| along(t)[0]);
                let [first, last] =
                    [from.min(to), from.max(to)].map(|end| breaks.partition_point(|&at| at <= end));
                for level in &breaks[first..last] {
                    let offset = |t| {
                        let [at, slope] = along(t);
                        (at - level, slope)
                    };
                    cuts.push(bracketed_root(offset, range, [from - level, to - level]));
                }
            }
            cuts.push(range[1]);
        }
        cuts.sort_unstable_by(f64::total_cmp);
        for (t, weight) in cuts
            .windows(2)
            .flat_map(|ends| self.rule.on(ends[0], ends[1]))
        {
            let [point, velocity] = curve(t);
            let speed = velocity.norm_sqr().sqrt();
            if weight * speed > 0.0 {
                self.nodes.push(EdgeNode {
                    point: [point.re, point.im],
                    normal: [velocity.im / speed, -velocity.re / speed],
                    length: weight * speed * self.problem.scale,
                    place: (piece, t),
                });
            }
        }
    }

    /// An edge that is pressed onto the border of what is seen goes round just the part of the shape within it.
    pub fn drawing(self) -> Drawing {
        let (problem, mut nodes) = (self.problem, self.nodes);
        let [[left, right], [bottom, top]] = self
            .breaks
            .map(|breaks| [breaks[0], breaks[breaks.len() - 1]]);
        nodes.retain(|node| (bottom..=top).contains(&node.point[1]));
        let mut pressed = nodes.clone();
        for node in &mut pressed {
            node.point[0] = node.point[0].clamp(left, right);
        }
        nodes.retain(|node| (left..=right).contains(&node.point[0]));
        let coverage = green::coverage(problem, &self.table, &pressed);
        Drawing { coverage, nodes }
    }
}
