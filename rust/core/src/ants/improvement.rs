//! Local search on the tours of the ants.

use std::sync::Arc;

use super::walk::Walk;
use crate::costs::Costs;
use crate::local_search::{
    ArrayTour, Graph, LinKernighan, Neighbourhood, SearchSpace, Shape, greedy_tour,
    promising_edges, with_tour,
};

/// An array tour needs three nodes, and three cities have no move to make.
const FEWEST_CITIES: usize = 4;

/// Every ant is searched in every iteration, so chains are short.
const DEPTH: usize = 3;

pub struct LocalSearch {
    graph: Graph,
    neighbourhood: Neighbourhood,
}

#[derive(Default)]
pub struct Scratch {
    lin_kernighan: LinKernighan,
    tour: ArrayTour,
    cities: Vec<u32>,
}

impl LocalSearch {
    pub fn new(costs: &Arc<Costs>) -> Option<Self> {
        (costs.size() >= FEWEST_CITIES).then(|| {
            let mut graph = Graph::new(costs.clone(), Shape::default());
            let mut shortest: Option<Vec<u32>> = None;
            let (edges, penalties) = loop {
                let (edges, penalties) = promising_edges(&graph);
                let greedy = greedy_tour(&graph, &penalties, &edges);
                let known = shortest.take().filter(|known| !graph.is_shorter(&greedy, known));
                let tour = shortest.insert(known.unwrap_or(greedy));
                match graph.rescaled(tour) {
                    Some(rescaled) => graph = rescaled,
                    None => break (with_tour(&graph, &edges, tour), penalties),
                }
            };
            Self {
                neighbourhood: Neighbourhood::new(&graph, &edges, penalties, false, || false),
                graph,
            }
        })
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
        let graph = &self.graph;
        let space = SearchSpace { graph, neighbourhood: &self.neighbourhood };
        lin_kernighan.reset(graph.nodes(), DEPTH);
        let mut strayed = false;
        for (from, to) in walk.strays(guide.len(), graph.costs.symmetric()) {
            lin_kernighan.enqueue(graph.nodes_of(guide[from as usize]).end - 1);
            lin_kernighan.enqueue(graph.nodes_of(guide[to as usize]).start);
            strayed = true;
        }
        if !strayed {
            return;
        }
        walk.write_cities(guide, cities);
        tour.load(space, &graph.node_tour(cities));
        while lin_kernighan.step(space, tour) {
            tour.begin();
        }
        let cities = graph.city_tour(tour.order());
        walk.length = crate::tour::length(&graph.costs, &cities);
        walk.retrace(cities.iter().map(|&city| positions[city as usize]), graph.costs.symmetric());
    }
}
