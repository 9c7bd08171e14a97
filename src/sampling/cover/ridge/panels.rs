//! Gauss rules for the lenses over one part of the base, which is smooth except at its ends.
//!
//! A lens that closes at an end does so like a square root, which the substitution u = sin(s) makes
//! smooth. One that only nearly closes is met by the classical adaptive scheme: a panel is halved
//! until its halves agree with it. Where neither happens, one plain panel may do.
//!
//! No rule sees what lies between an end and the nearest node, and a lens such as sqrt(u^4 + 1e-15)
//! looks like a polynomial at every node. So a panel must also foretell the lens at the end itself.

use super::lens::Ridge;
use crate::algebra::gauss::{SinePanel, legendre};
use crate::sampling::cover::accuracy::{FULL_NODES, FULL_RULE};

/// Panels in one box before it is split instead. Closing in on a point leaves two panels for each
/// halving, and doubles allow about 50 halvings, so there is room for four such ends.
const MOST_PANELS: usize = 400;

/// The factor by which the Legendre coefficients of a lens's width are taken to fall from the
/// highest that a panel sees to the lowest that it integrates wrongly, 13 degrees on. A gap that
/// nearly closes makes them fall slowly, so squaring them, as for a graph, would be too hopeful.
/// The figure is a conventional choice.
const WIDTH_TAIL_FALL: f64 = 100.0;

/// A ridge's box is at most a quarter of a cell across, so the kernel's term in v^2 is at least this
/// much smaller than its value. The tail of a lens's second moment may be that much larger.
const MOMENT_TAIL_FALL: f64 = 32.0;

/// One node of a panel, in the box's coordinates.
pub struct LensNode {
    pub u: f64,
    pub weight: f64,
    /// The lower and the upper end of the lens.
    pub lens: [f64; 2],
}

impl LensNode {
    fn width(&self) -> f64 {
        self.lens[1] - self.lens[0]
    }

    /// The integral of v^2 over the lens. Unlike the width, it shows how the ridge waves.
    fn moment(&self) -> f64 {
        (self.lens[1].powi(3) - self.lens[0].powi(3)) / 3.0
    }
}

/// The panels of one box.
pub struct LensPanels<'a, const N: usize> {
    ridge: &'a Ridge<'a, N>,
    /// The error allowed in a panel, as an area in u and v.
    tolerance: f64,
    pub accepted: Vec<Vec<LensNode>>,
}

impl<'a, const N: usize> LensPanels<'a, N> {
    pub fn new(ridge: &'a Ridge<'a, N>, tolerance: f64) -> Self {
        Self {
            ridge,
            tolerance,
            accepted: Vec::new(),
        }
    }

    /// Adds one plain panel; false, with nothing added, if the branches are not smooth enough.
    pub fn add_plain(&mut self, [from, to]: [f64; 2]) -> bool {
        let nodes = FULL_RULE.on(from, to);
        let panel: Vec<_> = nodes.map(|(u, weight)| self.node(u, weight)).collect();

        // The upper branch is judged as any graph is, by the square of its tail.
        let is_smooth = tail(&panel, LensNode::width) <= WIDTH_TAIL_FALL * self.tolerance
            && tail(&panel, |node| node.lens[1]).powi(2) <= self.tolerance * (to - from)
            && tail(&panel, LensNode::moment)
                <= WIDTH_TAIL_FALL * MOMENT_TAIL_FALL * self.tolerance
            && self.reaches(&panel, 0, from)
            && self.reaches(&panel, 1, to);
        if is_smooth {
            self.accepted.push(panel);
        }
        is_smooth
    }

    /// Adds panels that crowd toward the ends as far as they need to; false if that takes too many.
    pub fn add_graded(&mut self, ends: [f64; 2]) -> bool {
        let whole = SinePanel::WHOLE;
        let mut pending = vec![(
            whole,
            trial_integral(&self.sine_panel(ends, whole)),
            [true; 2],
        )];
        while let Some((range, coarse, touches)) = pending.pop() {
            let ranges = range.halves();
            let halves = ranges.map(|range| self.sine_panel(ends, range));
            let fine = [trial_integral(&halves[0]), trial_integral(&halves[1])];

            let is_reached =
                |end: usize| !touches[end] || self.reaches(&halves[end], end, ends[end]);
            if (fine[0] + fine[1] - coarse).abs() <= self.tolerance
                && is_reached(0)
                && is_reached(1)
            {
                self.accepted.extend(halves);
            } else if pending.len() + self.accepted.len() > MOST_PANELS {
                return false;
            } else {
                pending.push((ranges[0], fine[0], [touches[0], false]));
                pending.push((ranges[1], fine[1], [false, touches[1]]));
            }
        }
        true
    }

    /// Whether the widths at a panel's nodes extrapolate to that at `u`, its left (0) or right (1)
    /// `end`, so well that nothing of note can lie between there and the nearest node.
    fn reaches(&self, panel: &[LensNode], end: usize, u: f64) -> bool {
        let (nodes, target) = (&FULL_RULE.nodes, [-1.0, 1.0][end]);
        let lagrange = |node: f64| -> f64 {
            let others = nodes.iter().filter(|&&other| other != node);
            others
                .map(|other| (target - other) / (node - other))
                .product()
        };
        let terms = panel.iter().zip(nodes);
        let foretold: f64 = terms.map(|(node, &s)| node.width() * lagrange(s)).sum();

        let gap = (panel[end * (FULL_NODES - 1)].u - u).abs();
        (foretold - self.node(u, 0.0).width()).abs() * gap <= self.tolerance
    }

    /// The nodes for one range of the angle, when sin(s) runs between `ends`.
    fn sine_panel(&self, ends: [f64; 2], range: SinePanel) -> Vec<LensNode> {
        let (middle, half) = (0.5 * (ends[0] + ends[1]), 0.5 * (ends[1] - ends[0]));
        range
            .nodes(&FULL_RULE, half)
            .map(|(sin, weight)| self.node(middle + half * sin, weight))
            .collect()
    }

    fn node(&self, u: f64, weight: f64) -> LensNode {
        let lens = self.ridge.lens(u);
        LensNode { u, weight, lens }
    }
}

/// The integral of 1 + u^2 + v^2 over a panel's lenses. The factor stands in for the kernel, so that a
/// panel does not pass merely by having the right area.
fn trial_integral(panel: &[LensNode]) -> f64 {
    panel
        .iter()
        .map(|node| node.weight * (node.width() * (1.0 + node.u * node.u) + node.moment()))
        .sum()
}

/// The sizes of the two highest Legendre coefficients of a height on a plain panel, added, times
/// the panel's length.
fn tail(panel: &[LensNode], height: impl Fn(&LensNode) -> f64) -> f64 {
    let coefficient = |n: usize| {
        let terms = panel
            .iter()
            .zip(&FULL_RULE.nodes)
            .map(|(node, &s)| node.weight * height(node) * legendre(s).nth(n).unwrap_or(0.0));
        terms.sum::<f64>().abs() * (2 * n + 1) as f64
    };
    coefficient(FULL_NODES - 2) + coefficient(FULL_NODES - 1)
}
