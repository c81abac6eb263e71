//! Local search, for symmetric and asymmetric costs, round trips and open paths.

mod ascent;
mod descent;
mod edges;
mod first_tour;
mod forest;
mod graph;
mod merge;
mod neighbourhood;
mod polish;
mod reductions;
mod route;
mod sketch;

pub use descent::{DEEPEST, Descent};
pub use edges::cheapest_from;
pub use first_tour::{greedy_tour, instant_tour};
pub use graph::{FIXED, Graph, Shape};
pub use merge::absorb;
pub use neighbourhood::{Neighbourhood, WIDTH, promising_edges, with_tour};
pub use polish::{Polisher, Workbench};
pub use route::{Piece, Route};

use crate::costs::Length;

/// What a search reads.
#[derive(Clone, Copy)]
pub struct Terrain<'a> {
    pub graph: &'a Graph,
    pub neighbourhood: &'a Neighbourhood,
}

impl Terrain<'_> {
    /// The cost of an edge with the penalties of both ends.
    #[inline]
    pub fn cost(self, a: u32, b: u32) -> Length {
        self.neighbourhood.cost(self.graph, a, b)
    }
}
