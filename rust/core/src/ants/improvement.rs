//! Local search on the tours of the ants.

use std::sync::Arc;

use super::walk::Walk;
use crate::local_search::{ArrayTour, FEWEST_TO_RANK, LinKernighan, RankedGraph, Shape};
use crate::model::costs::Costs;

/// Every ant is searched in every iteration, so chains are short.
const DEPTH: usize = 3;

pub struct LocalSearch(RankedGraph);

#[derive(Default)]
pub struct Scratch {
    lin_kernighan: LinKernighan,
    tour: ArrayTour,
    cities: Vec<u32>,
}

impl LocalSearch {
    pub fn new(costs: &Arc<Costs>) -> Option<Self> {
        let ranked = || Self(RankedGraph::new(costs.clone(), Shape::default(), || false));
        (costs.size() >= FEWEST_TO_RANK).then(ranked)
    }

    /// Searches around the arcs that are not on the guide. `positions` is the guide's inverse.
    pub fn improve(
        &self,
        walk: &mut Walk,
        guide: &[u32],
        positions: &[u32],
        scratch: &mut Scratch,
    ) {
        let Scratch { lin_kernighan, tour, cities } = scratch;
        let (graph, space) = (&self.0.graph, self.0.space());
        lin_kernighan.reset(graph.nodes(), DEPTH);
        let mut strayed = false;
        for (from, to) in walk.strays(guide.len(), graph.costs.symmetric()) {
            for node in graph.edge_of(guide[from as usize], guide[to as usize]) {
                lin_kernighan.enqueue(node);
            }
            strayed = true;
        }
        if !strayed {
            return;
        }
        walk.write_cities(guide, cities);
        tour.load(space, &graph.node_tour(cities));
        lin_kernighan.descend(space, tour, || false);
        let cities = graph.city_tour(tour.order());
        walk.length = crate::model::tour::length(&graph.costs, &cities);
        walk.retrace(cities.iter().map(|&city| positions[city as usize]), graph.costs.symmetric());
    }
}
