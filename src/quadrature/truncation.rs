//! A proved bound on the error of a Gauss rule on one panel.
//!
//! If f is analytic and at most K on the Bernstein ellipse rho of [-1, 1], the rule of n nodes errs
//! by at most (64/15) K rho^(2 - 2n) / (rho^2 - 1). The ellipse maps into a disc of x, so what is
//! needed is how far a branch can move over that disc. Pellet's theorem answers: if one power of y
//! outweighs all other terms on a circle round the branch, for every x in the disc, then no root
//! crosses that circle. The top power gives Cauchy's bound, and the first a bound by the slope.

use rug::Float;
use rug::ops::Pow;

use super::fibre::Fibre;
use super::integrand::{Disc, Goal, Truncation};
use super::layout::Panel;
use super::local::point;
use super::stretch::{LocalChart, Stretch};
use crate::control::Result;
use crate::number::Bound;
use crate::number::real::Real;

/// Each ellipse tried has this share of the last one's log(rho). The minimum is flat, so a finer search would
/// save few nodes.
const ELLIPSE_RATIO: f64 = 0.85;

/// The first has this share of the largest possible. Branches stay finite at a branch point, so
/// coming close costs little.
const FIRST_ELLIPSE: f64 = 0.99;

/// Below this log2(rho) a panel is better split than given more nodes.
const THINNEST_ELLIPSE: f64 = 0.25;

/// Circles tried, as multiples of the least that could work. Twice it always beats the lower powers.
const CIRCLES: [f64; 6] = [1.05, 1.25, 1.5, 2.05, 3.0, 4.0];

/// How the branches move when u ranges over an ellipse round the panel.
#[derive(Debug, Clone, Copy)]
struct Sweep {
    discs: [Disc; 2],
    /// Bounds |dx/dt| there, times the number of edges, where t runs over [-1, 1] on the panel.
    speed: Bound,
}

/// A panel with its proof.
#[derive(Debug, Clone, Copy)]
pub struct BoundedPanel {
    pub panel: Panel,
    /// The fewest nodes that meet the tolerance; 0 if the panel's whole integral does.
    pub nodes: usize,
    /// Bounds |dx/dt| and |dy/dt| on and just beside the panel, which turn the error of a node into
    /// errors of x and y.
    pub rates: [Bound; 2],
    rho: Bound,
    sweep: Sweep,
}

impl BoundedPanel {
    /// For a rule of this many nodes.
    pub fn truncation(&self, nodes: usize) -> Truncation {
        let share = if nodes == 0 {
            Bound::count(2)
        } else {
            gauss_error(self.rho, nodes)
        };
        Truncation {
            factor: share * self.sweep.speed,
            discs: self.sweep.discs,
        }
    }
}

fn gauss_error(rho: Bound, nodes: usize) -> Bound {
    let constant = Bound::count(64) / Bound::count(15);
    constant * (Bound::ONE / rho).pow(2 * nodes - 2) / rho.times_below(rho).minus_below(Bound::ONE)
}

/// The sizes of a curve's Taylor coefficients about a point of one branch.
struct BranchExpansion {
    height: Bound,
    /// Entry `[j][i]` is at least the coefficient of s^i y^j.
    sizes: Vec<Vec<Bound>>,
    /// Entry j is at most the coefficient of y^j.
    floors: Vec<Bound>,
}

impl BranchExpansion {
    /// How far the branch can move while s moves by `distance`, along any path.
    fn movement(&self, distance: Bound) -> Option<Bound> {
        let sizes: Vec<Bound> = self
            .sizes
            .iter()
            .map(|row| distance.polynomial(row))
            .collect();
        (1..sizes.len()).find_map(|power| {
            let variation = distance * distance.polynomial(&self.sizes[power][1..]);
            pellet_radius(&sizes, power, self.floors[power].minus_below(variation))
        })
    }
}

/// A radius at which the term of this `power`, whose coefficient is at least `floor`, outweighs the
/// others, whose coefficients are at most `sizes`.
fn pellet_radius(sizes: &[Bound], power: usize, floor: Bound) -> Option<Bound> {
    if floor.is_zero() {
        return None;
    }
    let (lower, higher) = (&sizes[..power], &sizes[power + 1..]);
    if lower.iter().all(|size| size.is_zero()) {
        return Some(Bound::ZERO);
    }
    let balance = |(j, size): (usize, &Bound)| (size.log2() - floor.log2()) / (power - j) as f64;
    let least = lower
        .iter()
        .enumerate()
        .map(balance)
        .fold(f64::NEG_INFINITY, f64::max);
    let outweighs = |&radius: &Bound| {
        let below = lower
            .iter()
            .fold(Bound::ZERO, |sum, &size| (sum + size) / radius);
        below + radius * radius.polynomial(higher) < floor
    };
    CIRCLES
        .iter()
        .map(|factor| Bound::near_power_of_two(least + factor.log2()))
        .find(outweighs)
}

/// The edges of a stretch, expanded about the middle of one panel.
pub struct PanelSurvey {
    panel: Panel,
    exponent: usize,
    /// At least the panel's middle and half its width in u, the middle's x, and the stretch's width.
    middle: Bound,
    half: Bound,
    x: Bound,
    width: Bound,
    branches: Vec<BranchExpansion>,
}

impl PanelSurvey {
    /// `None` if the chart's precision cannot tell the branches apart.
    pub fn new(
        stretch: &Stretch,
        chart: &LocalChart,
        exponent: u32,
        panel: Panel,
        goal: &Goal,
    ) -> Result<Option<Self>> {
        let bits = chart.curve.bits();
        let middle = (Float::with_val(bits, panel.from) + panel.to) >> 1u32;
        // The middle's rounding, and that of s, move the centre by less than this share of it.
        let rounding = Bound::above(&middle).shifted(2 - i64::from(bits));
        let s = middle.clone().pow(exponent);
        let mut fibre = Fibre::new(&chart.curve, stretch.run.real_roots);
        if !fibre.solve(&s, goal.control)? {
            return Ok(None);
        }

        let centred = chart.curve.clone().moved_along(&point(s.clone()));
        let expand = |&(rank, _): &(usize, i8)| {
            let y = fibre.roots[rank].ball();
            let rows = centred.clone().moved_up(&y).rows;
            let sizes = |row: &Vec<Real>| row.iter().map(Bound::above_ball).collect();
            BranchExpansion {
                height: Bound::above_ball(&y),
                sizes: rows.iter().map(sizes).collect(),
                floors: rows.iter().map(|row| Bound::below_ball(&row[0])).collect(),
            }
        };
        Ok(Some(Self {
            panel,
            exponent: exponent as usize,
            middle: Bound::above(&middle) + rounding,
            half: Bound::of((panel.to - panel.from).next_up()).shifted(-1) + rounding,
            x: Bound::above_ball(&chart.start.add(&chart.length.mul(&point(s)))),
            width: Bound::above_ball(&chart.length),
            branches: stretch.run.edges.iter().map(expand).collect(),
        }))
    }

    /// Over the disc of t whose radius is `axis`, which holds the ellipse of that semi-axis.
    fn sweep(&self, axis: Bound) -> Option<Sweep> {
        let (m, distance) = (self.exponent, self.half * axis);
        let farthest = self.middle + distance;
        // a^m - b^m = (a - b)(a^(m-1) + ... + b^(m-1)), with nothing left to cancel.
        let powers: Bound = (0..m)
            .map(|k| farthest.pow(k) * self.middle.pow(m - 1 - k))
            .sum();
        let along = distance * powers;

        let mut y = Disc {
            centre: Bound::ZERO,
            radius: Bound::ZERO,
        };
        for branch in &self.branches {
            y.centre = y.centre.max(branch.height);
            y.radius = y.radius.max(branch.movement(along)?);
        }
        let x = Disc {
            centre: self.x,
            radius: along * self.width,
        };
        let speed =
            self.width * self.half * Bound::count(m * self.branches.len()) * farthest.pow(m - 1);
        Some(Sweep {
            discs: [x, y],
            speed,
        })
    }

    /// The cheapest proof, among ellipses whose semi-axis is below `bernstein_semi_axis`.
    pub fn bounded(&self, bernstein_semi_axis: f64, goal: &Goal) -> Option<BoundedPanel> {
        let size = |sweep: &Sweep| sweep.speed * goal.integrand.growth(sweep.discs);
        let on_panel = self.sweep(Bound::ONE)?;
        if size(&on_panel).shifted(1) <= goal.tolerance {
            let rates = [Bound::ZERO; 2];
            return Some(BoundedPanel {
                panel: self.panel,
                nodes: 0,
                rates,
                rho: Bound::ONE,
                sweep: on_panel,
            });
        }

        if bernstein_semi_axis <= 1.0 {
            return None;
        }
        let least_bits = size(&on_panel).log2() - goal.tolerance.log2();
        // With no singularity the branch is a polynomial, and a huge ellipse finds its degree.
        let widest =
            (bernstein_semi_axis.acosh() / std::f64::consts::LN_2).min(f64::from(goal.bits));
        let mut best: Option<BoundedPanel> = None;
        let mut log_rho = FIRST_ELLIPSE * widest;
        while log_rho > THINNEST_ELLIPSE
            && best.is_none_or(|best| 2.0 * best.nodes as f64 * log_rho > least_bits)
        {
            let rho = Bound::near_power_of_two(log_rho);
            if let Some(sweep) = self
                .sweep(semi_axis(rho))
                .filter(|_| semi_axis(rho) < Bound::of(bernstein_semi_axis))
            {
                let excess = (gauss_error(rho, 1) * size(&sweep)).log2() - goal.tolerance.log2();
                let nodes = (1.0 + excess / (2.0 * log_rho))
                    .ceil()
                    .clamp(2.0, f64::from(u32::MAX)) as usize;
                if best.is_none_or(|best| nodes <= best.nodes) {
                    best = Some(BoundedPanel {
                        panel: self.panel,
                        nodes,
                        rates: [Bound::ZERO; 2],
                        rho,
                        sweep,
                    });
                }
            }
            log_rho *= ELLIPSE_RATIO;
        }
        best.map(|best| BoundedPanel {
            rates: self.rates(&best),
            ..best
        })
    }

    /// By Cauchy's estimate on a modest ellipse, whose edge is (semi-axis - 1) from the panel.
    fn rates(&self, bounded: &BoundedPanel) -> [Bound; 2] {
        let rho = bounded.rho.min(Bound::count(2));
        let excess = rho.minus_below(Bound::ONE);
        // Half of (rho - 1)^2 / (2 rho), since a computed node may lie just off the panel.
        let inverse_gap = rho.shifted(2) / excess.times_below(excess);
        let sweep = self.sweep(semi_axis(rho)).unwrap_or(bounded.sweep);
        sweep.discs.map(|disc| disc.radius * inverse_gap)
    }
}

fn semi_axis(rho: Bound) -> Bound {
    (rho + Bound::ONE / rho).shifted(-1)
}
