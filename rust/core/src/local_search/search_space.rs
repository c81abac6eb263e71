//! What a search reads.

use super::graph::Graph;
use super::neighbourhood::Neighbourhood;
use crate::model::costs::Length;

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
