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
mod search_space;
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
pub use search_space::SearchSpace;
