//! A ladder of Gauss rules, each made when it is first needed.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use rayon::prelude::*;
use rug::Float;

use crate::algebra::gauss::Rule;
use crate::control::{Control, Result};

pub struct Rules {
    bits: u32,
    rungs: Vec<(usize, OnceLock<Rule<Float>>)>,
}

impl Rules {
    pub fn new(bits: u32) -> Self {
        // A finer ladder would spend more on making rules than it saves in nodes.
        let sizes = std::iter::successors(Some(4), |size| (*size < 1 << 16).then(|| size + (size / 24).max(1) * 2));
        Self { bits, rungs: sizes.map(|size| (size, OnceLock::new())).collect() }
    }

    fn rung(&self, nodes: usize) -> usize {
        self.rungs.partition_point(|rung| rung.0 < nodes).min(self.rungs.len() - 1)
    }

    pub fn at_least(&self, nodes: usize, control: &Control) -> Result<&Rule<Float>> {
        let (size, slot) = &self.rungs[self.rung(nodes)];
        if let Some(rule) = slot.get() {
            return Ok(rule);
        }
        let rule = Rule::precise(*size, self.bits, control)?;
        Ok(slot.get_or_init(|| rule))
    }

    /// Makes the rules up front, so that no two threads make the same one.
    pub fn prepare(&self, sizes: impl Iterator<Item = usize>, control: &Control) -> Result<()> {
        let sizes: BTreeSet<usize> = sizes.map(|nodes| self.rungs[self.rung(nodes)].0).collect();
        sizes.into_iter().rev().par_bridge().try_for_each(|size| self.at_least(size, control).map(drop))
    }
}
