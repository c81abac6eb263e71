//! How many members of a population use each edge, and so what an exchange costs in diversity.

use std::sync::Arc;

use crate::local_search::{Pricing, exchanged_edges};
use crate::model::costs::Length;
use crate::model::tour::arcs;

/// Prices the growth of Σ f ln f over the edges' counts f, which is the loss of edge entropy.
#[derive(Default)]
pub struct EdgeCounts {
    /// Of each node: (higher node, count).
    rows: Vec<Vec<(u32, u32)>>,
    /// What Σ f ln f gains when a count rises from its index by one.
    rises: Vec<f64>,
    /// The length that one unit of entropy is worth.
    pub temperature: f64,
}

impl EdgeCounts {
    /// Counts those at the end of `members` that it has not seen.
    pub fn catch_up(&mut self, members: &[Arc<[u32]>]) {
        members[self.rises.len()..].iter().for_each(|member| self.add_member(member));
    }

    fn add_member(&mut self, nodes: &[u32]) {
        self.rows.resize(nodes.len(), Vec::new());
        arcs(nodes).for_each(|(a, b)| self.count_up([a, b]));
        let weight = |count: usize| count as f64 * libm::log(count.max(1) as f64);
        self.rises.push(weight(self.rises.len() + 1) - weight(self.rises.len()));
    }

    fn count(&self, [a, b]: [u32; 2]) -> usize {
        let entry = self.rows[a.min(b) as usize].iter().find(|entry| entry.0 == a.max(b));
        entry.map_or(0, |entry| entry.1 as usize)
    }

    fn count_up(&mut self, [a, b]: [u32; 2]) {
        let row = &mut self.rows[a.min(b) as usize];
        match row.iter_mut().find(|entry| entry.0 == a.max(b)) {
            Some(entry) => entry.1 += 1,
            None => row.push((a.max(b), 1)),
        }
    }

    fn count_down(&mut self, [a, b]: [u32; 2]) {
        self.rows[a.min(b) as usize].retain_mut(|entry| {
            entry.1 -= u32::from(entry.0 == a.max(b));
            entry.1 > 0
        });
    }
}

impl Pricing for EdgeCounts {
    fn price(&self, cycle: &[u32]) -> Length {
        let losses = exchanged_edges(cycle).map(|(removed, added)| {
            self.rises[self.count(added)] - self.rises[self.count(removed) - 1]
        });
        (self.temperature * losses.sum::<f64>()) as Length
    }

    fn record(&mut self, cycle: &[u32]) {
        for (removed, added) in exchanged_edges(cycle) {
            self.count_down(removed);
            self.count_up(added);
        }
    }
}
