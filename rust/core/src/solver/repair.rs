//! Carrying a tour over an edit, with work near the cities that changed.

use crate::costs::{Edit, Reslotting};
use crate::local_search::{Graph, cheapest_from};

/// A new city is tried beside this many near ones, and offered to them as a neighbour.
const NEAR: usize = 6;
/// For more new cities than this, one k-d tree is quicker than a scan for each.
const MOST_SCANS: usize = 300;
const OUTSIDE: u32 = u32::MAX;

pub struct Repair {
    /// A round trip of cities.
    pub cities: Vec<u32>,
    /// The cities whose surroundings changed.
    pub touched: Vec<u32>,
    /// Pairs of nodes that may have become worth joining.
    pub new_edges: Vec<[u32; 2]>,
}

struct LinkedTour {
    next: Vec<u32>,
    previous: Vec<u32>,
}

impl LinkedTour {
    fn link(&mut self, from: u32, to: u32) {
        (self.next[from as usize], self.previous[to as usize]) = (to, from);
    }

    fn holds(&self, city: u32) -> bool {
        self.next[city as usize] != OUTSIDE
    }

    /// The one of `places` after which `city` adds least.
    fn cheapest(&self, graph: &Graph, city: u32, places: impl Iterator<Item = u32>) -> Option<u32> {
        places.min_by_key(|&from| {
            let to = self.next[from as usize];
            graph.city_cost(from, city) + graph.city_cost(city, to)
                - if from == to { 0 } else { graph.city_cost(from, to) }
        })
    }
}

/// For each new city, its nodes paired with the nearest others.
fn surroundings(graph: &Graph, added: &[u32]) -> Vec<Vec<[u32; 2]>> {
    let count = NEAR.min(graph.costs.size() - 1);
    if added.len() > MOST_SCANS && graph.costs.points().is_some() {
        let nearest = graph.costs.nearest(count);
        let pairs = |&city: &u32| {
            nearest[city as usize * count..][..count].iter().map(|&other| [city, other]).collect()
        };
        return added.iter().map(pairs).collect();
    }
    let none = vec![0; graph.nodes()];
    let others = 0..graph.city_nodes() as u32;
    let pairs = |node| {
        cheapest_from(graph, &none, node, others.clone(), NEAR)
            .into_iter()
            .map(move |other| [node, other])
    };
    added.iter().map(|&city| graph.nodes_of(city).flat_map(pairs).collect()).collect()
}

/// `graph` is the one after the edit, and `old` the tour before.
pub fn repair(graph: &Graph, old: &[u32], edit: &Edit, reslotting: &Reslotting) -> Repair {
    let size = reslotting.size;
    let survivors = reslotting.survivors();
    let mut linked = LinkedTour { next: vec![OUTSIDE; size], previous: vec![OUTSIDE; size] };
    let mut touched = reslotting.added.clone();
    let kept: Vec<_> = old
        .iter()
        .enumerate()
        .filter_map(|(place, &city)| Some((place, survivors[city as usize]?)))
        .collect();
    for (&(place, from), &(next_place, to)) in kept.iter().zip(kept.iter().cycle().skip(1)) {
        linked.link(from, to);
        if (place + 1) % old.len() != next_place {
            touched.extend([from, to]);
        }
    }

    let surroundings = surroundings(graph, &reslotting.added);
    let mut latest = kept.first().map(|entry| entry.1);
    for (&city, pairs) in reslotting.added.iter().zip(&surroundings) {
        let near = pairs.iter().map(|pair| pair[1] / graph.nodes_per_city()).chain(latest);
        let places = near
            .filter(|&other| linked.holds(other))
            .flat_map(|other| [other, linked.previous[other as usize]]);
        let (from, to) = linked
            .cheapest(graph, city, places)
            .map_or((city, city), |from| (from, linked.next[from as usize]));
        linked.link(from, city);
        linked.link(city, to);
        latest = Some(city);
    }

    let mut new_edges = surroundings.concat();
    for &(from, to, _) in &edit.arcs {
        new_edges.push([graph.nodes_of(from).end - 1, graph.nodes_of(to).start]);
        touched.extend([from, to]);
    }
    touched.sort_unstable();
    touched.dedup();
    let first = kept.first().map_or(0, |entry| entry.1);
    let cities = std::iter::successors(Some(first), |&city| Some(linked.next[city as usize]))
        .take(size)
        .collect();
    Repair { cities, touched, new_edges }
}
