//! Varied tours for a population to start from.

use std::sync::Arc;

use crate::local_search::{Edge, RankedGraph, Shape, greedy_tour};
use crate::model::costs::{Costs, Length};
use crate::support::random::Stream;

/// Each edge is made dearer by a random amount up to this, in typical arcs.
const NOISE: f64 = 1.0;

/// What all populations of one problem share.
pub struct Founders {
    pub ranked: RankedGraph,
    pub typical_arc: f64,
    edges: Vec<Edge>,
}

impl Founders {
    pub fn new(costs: Arc<Costs>, shape: Shape, abandoned: impl Fn() -> bool) -> Self {
        let ranked = RankedGraph::new(costs, shape, abandoned);
        let typical_arc = ranked.graph.typical_arc(&ranked.greedy);
        Self { edges: ranked.neighbourhood.edges(&ranked.graph), ranked, typical_arc }
    }

    /// The nodes of a greedy tour on noisy costs.
    pub fn draw(&self, stream: &mut Stream) -> Vec<u32> {
        let RankedGraph { graph, neighbourhood, .. } = &self.ranked;
        let noisy = |edge: &Edge| {
            let noise = NOISE * self.typical_arc * stream.unit();
            Edge { cost: edge.cost + noise as Length, ..*edge }
        };
        let edges: Vec<_> = self.edges.iter().map(noisy).collect();
        graph.node_tour(&graph.fitted(greedy_tour(graph, &neighbourhood.penalties, &edges)))
    }
}
