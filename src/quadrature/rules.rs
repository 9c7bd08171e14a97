//! The Gauss rules for one integration. A rule costs more to make than to use,
//! so panels share a few, each taking the smallest that is large enough.

use rayon::prelude::*;

use crate::algebra::gauss::PreciseRule;
use crate::control::{Control, Result, ensure};

/// Extra bits in a rule. They cover a panel's small share of the error, and the growth of an error in a node on
/// its way to the integral.
const GUARD_BITS: u32 = 16;

/// Making a rule counts as using it this many times. By `scripts/bench --long`, at one half the moments to 1,000
/// digits take a quarter longer, and at 8 those to 100 digits do.
const RULE_COST: usize = 3;

/// The most nodes in a rule. At the highest precision a panel needs a third as many.
const MOST_NODES: usize = 1 << 16;

/// From the smallest up.
pub struct Rules(Vec<PreciseRule>);

impl Rules {
    /// Makes the rules for panels that need these numbers of nodes, on all cores.
    pub fn new(bits: u32, needs: Vec<usize>, control: &Control) -> Result<Self> {
        let sizes = shared_sizes(needs);
        ensure!(
            sizes.iter().all(|&size| size <= MOST_NODES),
            "an arc of the boundary needs too many nodes"
        );
        let task = control.task("preparing", sizes.iter().map(|size| size / 2).sum());
        let make = |&size: &usize| PreciseRule::new(size, bits + GUARD_BITS, || task.advance());
        let mut rules: Vec<PreciseRule> = sizes
            .par_iter()
            .with_max_len(1)
            .map(make)
            .collect::<Result<_>>()?;
        rules.reverse();
        Ok(Self(rules))
    }

    /// The smallest rule with enough nodes. `nodes` must be one of the `needs` given to `new`.
    pub fn at_least(&self, nodes: usize) -> &PreciseRule {
        &self.0[self.0.partition_point(|rule| rule.nodes.len() < nodes)]
    }
}

/// Even sizes, from the largest down. A smaller rule is made once the panels that need about as
/// many nodes (within a fifth) would together waste more than it costs: each wastes size - next
/// nodes.
fn shared_sizes(mut needs: Vec<usize>) -> Vec<usize> {
    needs.retain(|&need| need > 0);
    needs.sort_unstable();
    let mut sizes = Vec::new();
    while let Some(largest) = needs.pop() {
        let size = largest.next_multiple_of(2);
        sizes.push(size);
        while let Some(&next) = needs.last() {
            let alike = needs.len() - needs.partition_point(|&need| 5 * need < 4 * next);
            if alike * (size - next.next_multiple_of(2)) > RULE_COST * next {
                break;
            }
            needs.pop();
        }
    }
    sizes
}
