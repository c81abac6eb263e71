//! Local search on the tours of MAX-MIN Ant System's ants.

use std::sync::Arc;

use super::{
    Descent, Graph, Neighbourhood, Route, Shape, Terrain, greedy_tour, promising_edges, with_tour,
};
use crate::costs::Costs;
use crate::kernel::Walk;

/// A route needs three nodes, and three cities have no move to make.
const FEWEST_CITIES: usize = 4;

/// Every ant is searched in every iteration, so chains are short.
const DEPTH: usize = 3;

pub struct Polisher {
    graph: Graph,
    neighbourhood: Neighbourhood,
}

#[derive(Default)]
pub struct Workbench {
    descent: Descent,
    route: Route,
    cities: Vec<u32>,
}

impl Polisher {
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
    pub fn polish(&self, walk: &mut Walk, guide: &[u32], positions: &[u32], bench: &mut Workbench) {
        let Workbench { descent, route, cities } = bench;
        let graph = &self.graph;
        let terrain = Terrain { graph, neighbourhood: &self.neighbourhood };
        descent.reset(graph.nodes(), DEPTH);
        let mut strayed = false;
        for (from, to) in walk.strays(guide.len(), graph.costs.symmetric()) {
            descent.enqueue(graph.nodes_of(guide[from as usize]).end - 1);
            descent.enqueue(graph.nodes_of(guide[to as usize]).start);
            strayed = true;
        }
        if !strayed {
            return;
        }
        walk.write_cities(guide, cities);
        route.load(terrain, &graph.node_tour(cities));
        while descent.step(terrain, route) {
            route.begin();
        }
        let cities = graph.city_tour(route.order());
        walk.length = crate::tour::length(&graph.costs, &cities);
        walk.retrace(cities.iter().map(|&city| positions[city as usize]), graph.costs.symmetric());
    }
}
