//! Carrying a tour over an edit, with work near the cities that changed.

use crate::costs::{Edit, Reslotting};
use crate::local_search::{Graph, Patch, Shape, cheapest_from};
use crate::tour::arcs;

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
    pub patch: Patch,
}

impl Repair {
    /// For a tour whose ends are yet to be moved.
    pub fn touch_ends(&mut self, Shape { start, end, .. }: Shape) {
        let size = self.cities.len();
        for place in (0..size).filter(|&place| [start, end].contains(&Some(self.cities[place]))) {
            self.touched.extend([size - 1, 0, 1].map(|step| self.cities[(place + step) % size]));
        }
    }
}

/// What those of the old `nodes` that stay are called now.
pub fn surviving_nodes(
    graph: &Graph,
    nodes: impl Iterator<Item = u32>,
    reslotting: &Reslotting,
) -> impl Iterator<Item = u32> {
    let (survivors, width) = (reslotting.survivors(), graph.nodes_per_city());
    nodes.filter_map(move |node| {
        Some((*survivors.get((node / width) as usize)?)? * width + node % width)
    })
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

/// The cities whose surroundings an edit changes, for a tour that was `old`.
pub fn touched(old: &[u32], edit: &Edit, reslotting: &Reslotting) -> Vec<u32> {
    let survivors = reslotting.survivors();
    let mut touched = reslotting.added.clone();
    for (from, to) in arcs(old) {
        if let [Some(city), None] | [None, Some(city)] =
            [from, to].map(|city| survivors[city as usize])
        {
            touched.push(city);
        }
    }
    touched.extend(edit.arcs.iter().flat_map(|&(from, to, _)| [from, to]));
    touched.sort_unstable();
    touched.dedup();
    touched
}

/// `graph` is the one after the edit, and `old` the tour before.
pub fn repair(graph: &Graph, old: &[u32], edit: &Edit, reslotting: &Reslotting) -> Repair {
    let size = reslotting.size;
    let survivors = reslotting.survivors();
    let mut linked = LinkedTour { next: vec![OUTSIDE; size], previous: vec![OUTSIDE; size] };
    let kept: Vec<_> = old.iter().filter_map(|&city| survivors[city as usize]).collect();
    for (&from, &to) in kept.iter().zip(kept.iter().cycle().skip(1)) {
        linked.link(from, to);
    }

    let surroundings = surroundings(graph, &reslotting.added);
    let mut latest = kept.first().copied();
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
    new_edges.extend(edit.arcs.iter().map(|&(from, to, _)| graph.edge_of(from, to)));
    let first = kept.first().copied().unwrap_or(0);
    let cities = std::iter::successors(Some(first), |&city| Some(linked.next[city as usize]))
        .take(size)
        .collect();
    let nodes = |cities: &[u32]| cities.iter().flat_map(|&city| graph.nodes_of(city)).collect();
    let moved = reslotting
        .moved
        .iter()
        .flat_map(|&(old, new)| graph.nodes_of(old).zip(graph.nodes_of(new)));
    let patch = Patch {
        removed: nodes(&reslotting.removed),
        moved: moved.collect(),
        added: nodes(&reslotting.added),
        new_edges,
    };
    Repair { cities, touched: touched(old, edit, reslotting), patch }
}
