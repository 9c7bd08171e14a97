//! The plan for one stretch: its substitution, and panels whose errors are proved small.

use rug::Float;

use super::fibre::Fibre;
use super::integrand::Goal;
use super::layout::{Panel, SingularityMap};
use super::local::point;
use super::monodromy::ramification;
use super::stretch::{LocalChart, Stretch};
use super::truncation::{BoundedPanel, PanelSurvey};
use crate::control::{Result, ensure};

/// Bounds need few digits: a double's, and as many again for cancellation.
const SURVEY_BITS: u32 = 96;

/// Where the ramification is unknown, panels close in on the start until the rest is negligible. With
/// this exponent each of them, a fixed share of the last in u, gains many bits in x.
const CLOSING_EXPONENT: u32 = 16;

/// Edges whose ramifications have a larger common multiple are cheaper to close in on.
const LARGEST_EXPONENT: u32 = 60;

/// Panels are placed in doubles, whose exponents go a little further than this.
const DEEPEST_BITS: f64 = 800.0;

/// A panel that needs this many times the expected nodes has a loose bound, so its halves are tried.
const LOOSE: f64 = 2.0;

/// How one stretch is integrated.
pub struct Plan<'a> {
    pub stretch: &'a Stretch,
    /// x = start + length * u^exponent. With the ramification index as the exponent, the branches' Puiseux
    /// series in x become power series in u.
    pub exponent: u32,
    pub panels: Vec<BoundedPanel>,
}

impl<'a> Plan<'a> {
    pub fn new(stretch: &'a Stretch, goal: &Goal) -> Result<Self> {
        let mut chart = stretch.chart(SURVEY_BITS);
        let analytic = analytic_exponent(stretch, &mut chart, goal)?;

        // Any multiple of the exponent serves as well, and a larger one brings what is very near within reach.
        let to_close_in = stretch.width.log2() - goal.tolerance.log2();
        let depth = (-stretch.nearest_singularity()).max(if analytic.is_some() {
            0.0
        } else {
            to_close_in
        });
        let base = analytic.unwrap_or(CLOSING_EXPONENT);
        let exponent = base * (depth / (DEEPEST_BITS * f64::from(base))).ceil().max(1.0) as u32;

        let singularity_map = SingularityMap::new(stretch, exponent, analytic.is_some(), goal);
        let mut planner = Planner {
            stretch,
            chart,
            singularity_map: &singularity_map,
            goal,
            panels: Vec::new(),
        };
        for panel in singularity_map.panels() {
            let bounded = planner.bounded(panel)?;
            planner.settle(panel, bounded)?;
        }
        Ok(Self {
            stretch,
            exponent,
            panels: planner.panels,
        })
    }

    /// The nodes of each panel.
    pub fn sizes(&self) -> impl Iterator<Item = usize> {
        self.panels.iter().map(|panel| panel.nodes)
    }
}

/// An m for which every edge is analytic in u at the start, if one can be proved.
fn analytic_exponent(
    stretch: &Stretch,
    chart: &mut LocalChart,
    goal: &Goal,
) -> Result<Option<u32>> {
    if !stretch.starts_singular || chart.curve.degree() == 1 {
        return Ok(Some(1));
    }
    // Two branches can only swap, and at a simple root of the discriminant only two meet.
    if chart.curve.degree() == 2 || stretch.has_simple_singularities {
        return Ok(Some(2));
    }

    // A circle well inside the nearest other singularity, and within the stretch.
    let radius = (stretch.nearest_singularity() - 1.0).min(-1.0).floor() as i32;
    let branches = stretch.with_enough_precision(chart, |chart| {
        let bits = chart.curve.bits();
        let curve = chart
            .curve
            .clone()
            .stretched_along(&point(Float::with_val(bits, 1) << radius));
        let mut fibre = Fibre::new(&curve, stretch.run.real_roots);
        let is_solved = fibre.solve(&Float::with_val(bits, 1), goal.control)?;
        let at_origin =
            |&(rank, _): &(usize, i8)| curve.clone().moved_up(&fibre.roots[rank].ball());
        Ok(is_solved.then(|| stretch.run.edges.iter().map(at_origin).collect::<Vec<_>>()))
    })?;

    let mut common = 1;
    for branch in &branches {
        goal.control.check()?;
        let Some(index) = ramification(branch) else {
            return Ok(None);
        };
        common = rug::Integer::from(common).lcm_u(index).to_u32_wrapping();
    }
    Ok(Some(common).filter(|&common| common <= LARGEST_EXPONENT))
}

struct Planner<'a> {
    stretch: &'a Stretch,
    chart: LocalChart,
    singularity_map: &'a SingularityMap,
    goal: &'a Goal<'a>,
    panels: Vec<BoundedPanel>,
}

impl Planner<'_> {
    fn bounded(&mut self, panel: Panel) -> Result<Option<BoundedPanel>> {
        self.goal.control.check()?;
        let survey = self
            .stretch
            .with_enough_precision(&mut self.chart, |chart| {
                PanelSurvey::new(
                    self.stretch,
                    chart,
                    self.singularity_map.exponent,
                    panel,
                    self.goal,
                )
            })?;
        Ok(survey.bounded(self.singularity_map.bernstein_semi_axis(panel), self.goal))
    }

    /// Keeps a panel, or its parts if it has no bound or they need fewer nodes.
    fn settle(&mut self, panel: Panel, bounded: Option<BoundedPanel>) -> Result<()> {
        let mut pending = vec![(panel, bounded)];
        while let Some((panel, bounded)) = pending.pop() {
            let is_tight = |whole: &BoundedPanel| {
                whole.nodes as f64 <= LOOSE * self.singularity_map.expected_nodes(panel)
            };
            if let Some(whole) = bounded.filter(|whole| is_tight(whole) || !panel.can_split()) {
                self.panels.push(whole);
                continue;
            }
            ensure!(
                panel.can_split(),
                "the error along an arc of the boundary could not be bounded"
            );

            let [first, second] = panel.split(0.5);
            let parts = [
                (first, self.bounded(first)?),
                (second, self.bounded(second)?),
            ];
            let together: Option<usize> = parts
                .iter()
                .map(|(_, part)| part.map(|part| part.nodes))
                .sum();
            match bounded {
                Some(whole) if together.is_none_or(|nodes| nodes >= whole.nodes) => {
                    self.panels.push(whole)
                }
                _ => pending.extend(parts),
            }
        }
        Ok(())
    }
}
