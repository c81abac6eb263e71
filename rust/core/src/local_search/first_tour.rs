//! Tours to start from.

use super::edges::{Edge, distinct, nearest_pairs};
use super::graph::Graph;
use super::union_find::UnionFind;
use crate::model::costs::{Costs, Length};

const NO_NODE: u32 = u32::MAX;
/// How many other loose ends each one is offered in a round of joining.
const OFFERS: usize = 5;

/// The cities along a Hilbert curve, or as given where they have no coordinates. Takes one sort.
pub fn instant_tour(costs: &Costs) -> Vec<u32> {
    let Some(points) = costs.points() else { return (0..costs.size() as u32).collect() };
    let key = |(city, place): (u64, [f64; 2])| {
        let [x, y] = place.map(|side| (side * f64::from(u16::MAX)) as u16);
        u64::from(fast_hilbert::xy2h(x, y, 16)) << 32 | city
    };
    let mut keys: Vec<_> = (0..).zip(points.unit_map()).map(key).collect();
    keys.sort_unstable();
    keys.into_iter().map(|key| key as u32).collect()
}

/// The greedy tour of the cities: the cheapest edges first, then the loose ends in further rounds.
pub fn greedy_tour(graph: &Graph, penalties: &[Length], edges: &[Edge]) -> Vec<u32> {
    let size = graph.city_nodes();
    let mut links = vec![[NO_NODE; 2]; size];
    let mut fragments = UnionFind::new(size);
    let mut offered = edges.to_vec();
    let loose = loop {
        for edge in &mut offered {
            edge.cost = edge.penalised(penalties);
        }
        offered.sort_unstable_by_key(|edge| (edge.cost, edge.ends));
        for &Edge { ends: [a, b], .. } in &offered {
            if links[a as usize][1] == NO_NODE
                && links[b as usize][1] == NO_NODE
                && fragments.join([a, b])
            {
                links[a as usize] = [b, links[a as usize][0]];
                links[b as usize] = [a, links[b as usize][0]];
            }
        }
        let loose: Vec<_> =
            (0..size as u32).filter(|&node| links[node as usize][1] == NO_NODE).collect();
        if loose.iter().all(|&node| fragments.root(node) == 0) {
            break loose;
        }
        offered = distinct(graph, nearest_pairs(graph, penalties, &loose, OFFERS).into_iter());
    };
    // With two nodes to a city, one loose end is an entry, and the tour goes on from there.
    let width = graph.nodes_per_city();
    let (mut previous, mut node) = (NO_NODE, loose[usize::from(loose[0] % width != 0)]);
    let mut cities = Vec::with_capacity(graph.costs.size());
    while node != NO_NODE {
        cities.extend((node % width == 0).then_some(node / width));
        let [first, second] = links[node as usize];
        (previous, node) = (node, if first == previous { second } else { first });
    }
    cities
}
