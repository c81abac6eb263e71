//! Local search, for symmetric and asymmetric costs, round trips and open paths.

mod array_tour;
mod cuts;
mod edge_assembly;
mod edges;
mod first_tour;
mod graph;
mod lin_kernighan;
mod neighbourhood;
mod one_tree;
mod partition_crossover;
mod ranked_graph;
mod reductions;
mod segment_list;
mod union_find;

pub use array_tour::{ArrayTour, Piece};
pub use edge_assembly::{EdgeAssembly, Pricing, exchanged_edges, links_along};
pub use edges::{Edge, cheapest_from};
pub use first_tour::{greedy_tour, instant_tour};
pub use graph::{FIXED, Graph, Shape, Untouched};
pub use lin_kernighan::{LinKernighan, MAX_DEPTH};
pub use neighbourhood::{Neighbourhood, Patch, WIDTH, promising_edges, with_tour};
pub use partition_crossover::recombine;
pub use ranked_graph::{FEWEST_TO_RANK, RankedGraph};

use crate::model::costs::Length;

/// What a search reads.
#[derive(Clone, Copy)]
pub struct SearchSpace<'a> {
    pub graph: &'a Graph,
    pub neighbourhood: &'a Neighbourhood,
}

impl SearchSpace<'_> {
    /// The cost of an edge with the penalties of both ends.
    #[inline]
    pub fn cost(self, a: u32, b: u32) -> Length {
        self.neighbourhood.cost(self.graph, a, b)
    }
}
