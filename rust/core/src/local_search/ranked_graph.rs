//! A graph with its neighbourhood, made from the problem alone.

use std::sync::Arc;

use super::{Graph, Neighbourhood, SearchSpace, Shape, greedy_tour, promising_edges, with_tour};
use crate::model::costs::Costs;

/// An array tour needs three nodes, and three cities have no move to make.
pub const FEWEST_TO_RANK: usize = 4;

/// It depends on no tour and no earlier environment, so every process comes to the same one.
pub struct RankedGraph {
    pub graph: Graph,
    pub neighbourhood: Neighbourhood,
    /// The tour of cities that its scale suits.
    pub greedy: Vec<u32>,
}

impl RankedGraph {
    /// Ends early, with a poor ranking, once it is `abandoned`.
    pub fn new(costs: Arc<Costs>, shape: Shape, abandoned: impl Fn() -> bool) -> Self {
        let mut graph = Graph::new(costs, shape);
        let mut shortest: Option<Vec<u32>> = None;
        loop {
            let (edges, penalties) = promising_edges(&graph, false);
            let greedy = graph.fitted(greedy_tour(&graph, &penalties, &edges));
            let known = shortest.take().filter(|known| !graph.is_shorter(&greedy, known));
            let greedy = known.unwrap_or(greedy);
            let Some(rescaled) = graph.rescaled(&greedy) else {
                let edges = with_tour(&graph, &edges, &greedy);
                let neighbourhood = Neighbourhood::new(&graph, &edges, penalties, false, abandoned);
                return Self { graph, neighbourhood, greedy };
            };
            (graph, shortest) = (rescaled, Some(greedy));
        }
    }

    pub fn space(&self) -> SearchSpace<'_> {
        SearchSpace { graph: &self.graph, neighbourhood: &self.neighbourhood }
    }
}
