//! Where the panels of a stretch go, from its singularities alone.
//!
//! A Gauss rule gains 2 log2(rho) bits a node, where rho is the sum of the semi-axes of the largest
//! ellipse, with foci at the panel's ends, that holds no singularity (the Bernstein ellipse, with
//! the panel scaled to [-1, 1]). Splitting a panel widens its ellipse, but each panel also pays for
//! the integrand's own degree. So panels are split for as long as that saves nodes.

use nalgebra::Complex;

use super::integrand::Goal;
use super::stretch::Stretch;

/// Where a panel may be split, as shares of its width. Quarters close in on a singularity at either
/// end in half as many steps; the cost is too flat for finer choices to matter.
const SPLITS: [f64; 3] = [0.5, 0.25, 0.75];

/// A rule's nodes cost more than in proportion to make, so a panel is split anyway if its nodes
/// gain fewer bits than this each. That is rho = 2, and beside a singularity a split into
/// quarters gives rho = 3.
const LEAST_BITS_A_NODE: f64 = 2.0;

/// Nodes that a panel is taken to cost beyond its accuracy: its error bound is about as much work.
/// It is a judgement, which only keeps splits that gain next to nothing from being made.
const OVERHEAD: f64 = 4.0;

/// Every panel is planned this many bits under the tolerance, for the constants in its bound. One
/// whose whole integral is that small is left unsplit, to be bounded by its width alone.
const NEGLIGIBLE_BITS: f64 = 4.0;

/// The range of u from `from` to `to` that gets one Gauss rule, where x = start + length * u^exponent.
#[derive(Debug, Clone, Copy)]
pub struct Panel {
    pub from: f64,
    pub to: f64,
}

impl Panel {
    pub fn split(self, share: f64) -> [Self; 2] {
        let middle = self.from + share * (self.to - self.from);
        [
            Self { to: middle, ..self },
            Self {
                from: middle,
                ..self
            },
        ]
    }

    /// Whether doubles can still tell its parts apart: a relative width that leaves two digits above
    /// the margin in `bernstein_semi_axis`, and ends that are normal numbers.
    pub fn can_split(self) -> bool {
        const NARROWEST: f64 = 1e-10;
        const SMALLEST: f64 = 1e-290;
        self.to - self.from > NARROWEST * self.to && self.to > SMALLEST
    }
}

/// A singularity in the plane of u is within `error` of `place`.
struct MappedSingularity {
    place: Complex<f64>,
    error: f64,
}

/// The singularities of one stretch, in the complex plane of u.
pub struct SingularityMap {
    pub exponent: u32,
    singularities: Vec<MappedSingularity>,
    /// The bits wanted of a panel as wide as the stretch.
    bits: f64,
    degree: f64,
}

impl SingularityMap {
    /// Unless `is_analytic_at_start`, the start is a singularity too.
    pub fn new(stretch: &Stretch, exponent: u32, is_analytic_at_start: bool, goal: &Goal) -> Self {
        // Moving a singularity in from beyond this is safe, and keeps its square finite.
        const FARTHEST_BITS: f64 = 300.0;
        let m = f64::from(exponent);
        // Of a singularity's m roots, the one with the least angle is nearest to every panel.
        let mut singularities: Vec<MappedSingularity> = (stretch.singularities.iter())
            .map(|singularity| {
                let distance = (singularity.log2_distance / m).min(FARTHEST_BITS).exp2();
                let place = Complex::from_polar(distance, singularity.angle / m);
                MappedSingularity {
                    place,
                    error: distance * singularity.relative_error + f64::MIN_POSITIVE,
                }
            })
            .collect();
        if !is_analytic_at_start {
            singularities.push(MappedSingularity {
                place: Complex::ZERO,
                error: 0.0,
            });
        }
        let bits = stretch.width.log2() - goal.tolerance.log2();
        Self {
            exponent,
            singularities,
            bits,
            degree: goal.integrand.degree() as f64,
        }
    }

    /// At most the longer semi-axis of the panel's Bernstein ellipse; infinite if nothing limits it.
    pub fn bernstein_semi_axis(&self, Panel { from, to }: Panel) -> f64 {
        // Far more than the few roundings below.
        const SHRINK: f64 = 1.0 - 1e-12;
        let axis = |MappedSingularity { place, error }: &MappedSingularity| {
            let axis = (SHRINK * ((place - from).norm() + (place - to).norm()) - 2.0 * error)
                / (to - from);
            // `min` would pass over a singularity whose place is not known.
            if axis.is_nan() { 0.0 } else { axis }
        };
        self.singularities
            .iter()
            .map(axis)
            .fold(f64::INFINITY, f64::min)
    }

    /// The bits wanted of a panel: the narrower it is in x, the fewer. Its share of the stretch is at
    /// most its width in u times the largest derivative, m to^(m-1).
    fn bits_of(&self, Panel { from, to }: Panel) -> f64 {
        let m = f64::from(self.exponent);
        self.bits + m * to.log2() + (m * (to - from) / to).log2()
    }

    /// The nodes spent on accuracy, apart from those that the integrand's degree takes.
    fn nodes_for_accuracy(&self, panel: Panel) -> f64 {
        let bits_a_node =
            2.0 * self.bernstein_semi_axis(panel).max(1.0).acosh() / std::f64::consts::LN_2;
        (self.bits_of(panel) + NEGLIGIBLE_BITS).max(0.0) / bits_a_node.max(f64::EPSILON)
    }

    /// An estimate. A polynomial of degree d takes d/2 nodes on the whole stretch, and u^(m-1) takes m/2.
    /// On a narrow panel high powers vary less; the square root of its width in x is a rough
    /// allowance for that. The true count comes from the bound.
    pub fn expected_nodes(&self, panel: Panel) -> f64 {
        let m = f64::from(self.exponent);
        let width = panel.to.powf(m) - panel.from.powf(m);
        self.nodes_for_accuracy(panel) + 0.5 * (self.degree * width.sqrt() + m) + OVERHEAD
    }

    /// The two parts of a panel, if it is better split.
    fn improved(&self, panel: Panel) -> Option<[Panel; 2]> {
        let accuracy = self.nodes_for_accuracy(panel);
        if accuracy == 0.0 || !panel.can_split() {
            return None;
        }
        let cost =
            |parts: &[Panel; 2]| self.expected_nodes(parts[0]) + self.expected_nodes(parts[1]);
        let best = SPLITS
            .map(|share| panel.split(share))
            .into_iter()
            .min_by(|a, b| cost(a).total_cmp(&cost(b)))?;
        let is_slow = accuracy * LEAST_BITS_A_NODE > self.bits_of(panel) + NEGLIGIBLE_BITS;
        (is_slow || cost(&best) < self.expected_nodes(panel)).then_some(best)
    }

    /// Panels that cover u from 0 to 1, the last first.
    pub fn panels(&self) -> Vec<Panel> {
        let (mut pending, mut panels) = (vec![Panel { from: 0.0, to: 1.0 }], Vec::new());
        while let Some(panel) = pending.pop() {
            match self.improved(panel) {
                Some(parts) => pending.extend(parts),
                None => panels.push(panel),
            }
        }
        panels
    }
}
