//! Penalties that take out what a matrix charges for a city rather than for an arc.

use super::edges::cheapest_from;
use super::graph::Graph;
use crate::model::costs::Length;

/// A city's charge is judged first among this many spread over the problem, then among near ones.
const FAR_CITIES: u32 = 24;
const NEAR_CITIES: usize = 12;

pub fn reductions(graph: &Graph) -> Vec<Length> {
    let mut penalties = vec![0; graph.nodes()];
    if !graph.costs.symmetric() {
        free_cheapest_edges(graph, &mut penalties);
    } else if graph.has_offsets() {
        remove_charges(graph, &mut penalties);
    }
    penalties
}

/// Makes each node's cheapest edge free, entries after exits.
fn free_cheapest_edges(graph: &Graph, penalties: &mut [Length]) {
    let nodes = graph.city_nodes() as u32;
    for node in (1..nodes).step_by(2).chain((0..nodes).step_by(2)) {
        if let [other] = cheapest_from(graph, penalties, node, 0..nodes, 1)[..] {
            let cost = graph.cost(node, other).min(graph.dearest());
            penalties[node as usize] =
                -cost - penalties[other as usize] * Length::from(node % 2 == 0);
        }
    }
}

fn remove_charges(graph: &Graph, penalties: &mut [Length]) {
    let size = graph.city_nodes() as u32;
    let far: Vec<_> = (0..size).step_by((size / FAR_CITIES).max(1) as usize).collect();
    let rough: Vec<_> = (0..size).map(|city| -charge(graph, city, &far)).collect();
    for city in 0..size {
        let near = cheapest_from(graph, &rough, city, 0..size, NEAR_CITIES);
        penalties[city as usize] = -charge(graph, city, &near);
    }
}

/// Half of the least detour through `city`: on the way between two others, only its charge is left.
fn charge(graph: &Graph, city: u32, others: &[u32]) -> Length {
    let others = || others.iter().copied().filter(|&other| other != city);
    let pairs = others().flat_map(|a| others().filter(move |&b| a < b).map(move |b| (a, b)));
    let sides = pairs.map(|(a, b)| [graph.cost(a, city), graph.cost(city, b), graph.cost(a, b)]);
    let open = sides.filter(|sides| sides.iter().all(|&cost| cost < graph.dearest()));
    open.map(|[there, on, direct]| (there + on - direct).max(0) / 2).min().unwrap_or(0)
}
