//! The nodes of a panel: x, the weight and each edge's y, with bounds on their errors.
//!
//! The rounded s = u^m is taken as the exact point at which y is found. It belongs to a parameter t
//! slightly off the true Gauss node, and the panel's rates bound what that does to x and y.

use rayon::prelude::*;
use rug::Float;
use rug::ops::Pow;

use super::fibre::Fibre;
use super::integrand::{Goal, Nodes};
use super::layout::Panel;
use super::plan::Plan;
use super::rules::Rules;
use super::stretch::LocalChart;
use super::truncation::BoundedPanel;
use crate::algebra::gauss::PreciseRule;
use crate::control::Result;
use crate::number::Bound;

/// Beyond the bits asked for: the rounding of a root is that of some hundreds of operations, and it
/// grows near a branch point.
const GUARD_BITS: u32 = 24;
/// A panel's rates hold as far as (rho - 1)^2 / (4 rho) beyond its ends, which is over 2^-8 for the thinnest
/// ellipse. An error below this keeps the nodes there, and makes a product of errors less than either.
const LARGEST_PLACEMENT_ERROR: Bound = Bound::power_of_two(-10);

/// Evaluates each panel of a plan, on all cores, and gives what `visit` makes of them in order.
pub fn visit_panels<R: Send>(
    plan: &Plan,
    rules: &Rules,
    goal: &Goal,
    visit: &(impl Fn(&Nodes) -> Result<R> + Sync),
) -> Result<Vec<R>> {
    let first_chart = plan.stretch.chart(goal.bits + GUARD_BITS);
    let evaluate = |panel: &BoundedPanel| {
        if panel.nodes == 0 {
            return visit(&without_nodes(plan, panel, 0));
        }
        let rule = rules.at_least(panel.nodes);
        let attempt = |chart: &LocalChart| nodes_of(plan, panel, rule, chart, goal);
        match attempt(&first_chart)? {
            Some(nodes) => visit(&nodes),
            None => visit(
                &plan
                    .stretch
                    .with_enough_precision(&mut plan.stretch.finer(&first_chart)?, attempt)?,
            ),
        }
    };
    plan.panels.par_iter().map(evaluate).collect()
}

/// A panel that is still to be filled with `count` nodes.
fn without_nodes(plan: &Plan, panel: &BoundedPanel, count: usize) -> Nodes {
    Nodes {
        curve: plan.stretch.run.curve,
        x: Vec::with_capacity(count),
        weights: Vec::with_capacity(count),
        edges: plan
            .stretch
            .run
            .edges
            .iter()
            .map(|&(_, jump)| (jump, Vec::with_capacity(count)))
            .collect(),
        truncation: panel.truncation(count),
        reach: [Bound::ZERO; 2],
        weight: Bound::ZERO,
        weight_error: Bound::ZERO,
        drift: [Bound::ZERO; 2],
        x_error: Bound::ZERO,
    }
}

/// `None` if the chart's precision is too low for the goal.
fn nodes_of(
    plan: &Plan,
    panel: &BoundedPanel,
    rule: &PreciseRule,
    chart: &LocalChart,
    goal: &Goal,
) -> Result<Option<Nodes>> {
    let (bits, exponent) = (chart.curve.bits(), plan.exponent);
    let half = (Float::with_val(bits, panel.panel.to) - panel.panel.from) >> 1u32;
    let middle = half.clone() + panel.panel.from;
    let scale = half.clone() * &*chart.length.mid.as_abs() * exponent;

    let mut nodes = without_nodes(plan, panel, rule.nodes.len());
    let mut fibre = Fibre::new(&chart.curve, plan.stretch.run.real_roots);
    for (node, gauss_weight) in rule.nodes.iter().zip(&rule.weights) {
        goal.control.check()?;
        let u = Float::with_val(bits, node * &half) + &middle;
        let lower_power = u.clone().pow(exponent - 1);
        let s = u * &lower_power;
        if !fibre.solve(&s, goal.control)? {
            return Ok(None);
        }

        let (x, weight) = (
            s * &chart.length.mid + &chart.start.mid,
            lower_power * &scale * gauss_weight,
        );
        let weight_bound = Bound::above(&weight);
        for ((_, ys), &(rank, _)) in nodes.edges.iter_mut().zip(&plan.stretch.run.edges) {
            let root = &fibre.roots[rank];
            nodes.weight += weight_bound;
            nodes.drift[1] += weight_bound * root.error;
            nodes.reach[1] = nodes.reach[1].max(Bound::above(&root.y) + root.error);
            ys.push(root.y.clone());
        }
        nodes.reach[0] = nodes.reach[0].max(Bound::above(&x));
        nodes.x.push(x);
        nodes.weights.push(weight);
    }

    if nodes.drift[1] > goal.tolerance * goal.integrand.scales()[1].max(nodes.reach[1].shifted(-1))
    {
        return Ok(None);
    }
    Ok(with_placement_errors(nodes, plan, panel, rule, chart))
}

/// Allows for the error of the rule itself, of the stretch's ends, and of rounding u, x and the weights.
/// `None` if those are too large for the bounds to hold.
fn with_placement_errors(
    mut nodes: Nodes,
    plan: &Plan,
    panel: &BoundedPanel,
    rule: &PreciseRule,
    chart: &LocalChart,
) -> Option<Nodes> {
    // u and s take six roundings, x two more, and a weight six; none matters more than once.
    let rounding = Bound::count(8).shifted(-i64::from(chart.curve.bits()));
    let Panel { from, to } = panel.panel;
    let [least_half, half] =
        [f64::next_down, f64::next_up].map(|next| Bound::of(next(to - from)).shifted(-1));
    let t_error = rule.error + rounding * Bound::of(to) / least_half;

    let (length, length_error) = (
        Bound::above_ball(&chart.length),
        Bound::above(&chart.length.radius),
    );
    let ends_error = Bound::above(&chart.start.radius) + length_error.shifted(1);
    nodes.x_error = t_error * panel.rates[0] + ends_error + rounding * (nodes.reach[0] + length);
    for (axis, error) in [nodes.x_error, t_error * panel.rates[1]]
        .into_iter()
        .enumerate()
    {
        nodes.drift[axis] += nodes.weight * error;
        nodes.reach[axis] += error;
    }

    // A weight is the rule's times half * length * m * u^(m-1). Its first factors have relative errors.
    // The last has an absolute one, at most (m - 1) t_error times its largest value; the rule's
    // weights add up to 2. Doubling covers the products of errors.
    let m = plan.exponent as usize;
    let relative = rule.error + rounding + length_error / Bound::below_ball(&chart.length);
    if t_error * Bound::count(m) + relative > LARGEST_PLACEMENT_ERROR {
        return None;
    }
    let largest = length * half * Bound::count(m * nodes.edges.len()) * Bound::of(to).pow(m - 1);
    let absolute = (largest * Bound::count(m - 1) * t_error).shifted(1);
    nodes.weight_error = (nodes.weight * relative + absolute).shifted(1);
    Some(nodes)
}
