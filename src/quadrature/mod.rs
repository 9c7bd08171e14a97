//! Gauss quadrature along the edges of a shape, to any precision and with a proved error bound.
//!
//! By Green's theorem an integral over the shape is a sum of integrals of F(x, y(x)) dx, where each
//! edge y(x) is a branch of an algebraic curve. A branch is analytic except at the roots of the
//! curve's discriminant and leading coefficient. The steps, a file each:
//!
//! 1. `stretch` cuts the edges into stretches that are singular, at worst, where they start.
//! 2. `monodromy` finds the ramification index m, for which x = start + length * u^m makes a stretch analytic in u.
//! 3. `layout` cuts the range of u into panels that keep clear of the other singularities.
//! 4. `truncation` bounds the branch on a Bernstein ellipse round each panel, and so the error of its rule.
//! 5. `nodes` evaluates the panel, with every y enclosed by `fibre`.
//!
//! For one inequality, `reduction` then finds the higher moments from a few low ones.
//! `lengths` uses the same nodes for an integrand that has no such bound, and so gives only an estimate.
//!
//! Steps 3 and 4 follow Bruin, Disney-Hogg and Gao, "Rigorous numerical integration of algebraic
//! functions" (arXiv:2208.12377). Only the cost rests on estimates, and never the error bound.

mod fibre;
mod integrand;
mod layout;
mod lengths;
mod local;
mod monodromy;
mod monomials;
mod nodes;
mod plan;
mod reduction;
mod rules;
mod stretch;
mod truncation;
mod uncertainty;

use rayon::prelude::*;

use crate::control::{Control, Result};
use crate::geometry::Edges;
use crate::geometry::decomposition::Run;
use crate::number::Bound;
use integrand::Goal;
pub use integrand::{Disc, Integrand, Nodes};
pub use lengths::projected_length;
pub use monomials::monomial_integrals;
use plan::Plan;
use rules::Rules;
pub use uncertainty::DataUncertainty;

/// The share of the error that one panel may have: most shapes have no more than 2^5 panels.
const PANEL_SHARE_BITS: i64 = 5;

/// Results wait to be merged in batches of this many stretches, which bounds their memory.
const BATCH: usize = 512;

/// Integrates along some runs, which are in order, aiming at an error of 2^-bits times the integrand's typical size
/// times the edges' width in x. The error that was reached comes with each panel's [`Nodes`].
///
/// `visit` sees the panels on any thread; `merge` gets its results in a fixed order.
pub fn integrate<R: Send>(
    edges: &Edges,
    runs: &[Run],
    integrand: &dyn Integrand,
    bits: u32,
    control: &Control,
    visit: impl Fn(&Nodes) -> R + Sync,
    mut merge: impl FnMut(R),
) -> Result<()> {
    let stretches = stretch::stretches(edges, runs, integrand, bits, control)?;
    let width: Bound = stretches.iter().map(|stretch| stretch.width).sum();
    let tolerance = width.shifted(-i64::from(bits) - PANEL_SHARE_BITS);
    let goal = Goal {
        integrand,
        bits,
        tolerance,
        control,
    };

    let plans: Vec<Plan> = stretches
        .par_iter()
        .map(|stretch| Plan::new(stretch, &goal))
        .collect::<Result<_>>()?;
    let sizes: Vec<usize> = plans.iter().flat_map(Plan::sizes).collect();
    let task = control.task(integrand.name(), sizes.len());
    let rules = Rules::new(bits, sizes, control)?;

    let visit = |nodes: &Nodes| task.advance().map(|()| visit(nodes));
    for batch in plans.chunks(BATCH) {
        let evaluate = |plan: &Plan| nodes::visit_panels(plan, &rules, &goal, &visit);
        let results: Vec<Vec<R>> = batch
            .par_iter()
            .with_max_len(1)
            .map(evaluate)
            .collect::<Result<_>>()?;
        results.into_iter().flatten().for_each(&mut merge);
    }
    Ok(())
}
