//! Carrying a tour over an edit, with work near the cities that changed.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::successors;

use crate::local_search::{Graph, Patch, Shape, cheapest_from};
use crate::model::costs::{Edit, Reslotting};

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
    let width = graph.nodes_per_city();
    let removed: BTreeSet<_> = reslotting.removed.iter().copied().collect();
    nodes.filter_map(move |node| {
        let city = node / width;
        let stays = (city as usize) < reslotting.old_size && !removed.contains(&city);
        stays.then(|| reslotting.kept_slot(city) * width + node % width)
    })
}

/// The cities that stay, in order, and links that put the new ones between them.
struct LinkedTour {
    kept: Vec<u32>,
    /// Of each city, its place in `kept`, or [`OUTSIDE`].
    places: Vec<u32>,
    next: BTreeMap<u32, u32>,
    previous: BTreeMap<u32, u32>,
}

impl LinkedTour {
    fn new(old: &[u32], reslotting: &Reslotting) -> Self {
        let mut slots: Vec<_> = (0..old.len() as u32).collect();
        reslotting.removed.iter().for_each(|&city| slots[city as usize] = OUTSIDE);
        reslotting.moved.iter().for_each(|&(from, to)| slots[from as usize] = to);
        let mut kept: Vec<_> = old.iter().map(|&city| slots[city as usize]).collect();
        kept.retain(|&city| city != OUTSIDE);
        Self::of(kept, reslotting.size)
    }

    fn of(kept: Vec<u32>, size: usize) -> Self {
        let mut places = vec![OUTSIDE; size];
        (0..).zip(&kept).for_each(|(place, &city)| places[city as usize] = place);
        Self { kept, places, next: BTreeMap::new(), previous: BTreeMap::new() }
    }

    fn link(&mut self, from: u32, to: u32) {
        self.next.insert(from, to);
        self.previous.insert(to, from);
    }

    fn holds(&self, city: u32) -> bool {
        self.places[city as usize] != OUTSIDE || self.next.contains_key(&city)
    }

    fn kept_beyond(&self, city: u32, steps: usize) -> u32 {
        self.kept[(self.places[city as usize] as usize + steps) % self.kept.len()]
    }

    fn after(&self, city: u32) -> u32 {
        self.next.get(&city).copied().unwrap_or_else(|| self.kept_beyond(city, 1))
    }

    fn before(&self, city: u32) -> u32 {
        self.previous
            .get(&city)
            .copied()
            .unwrap_or_else(|| self.kept_beyond(city, self.kept.len() - 1))
    }

    fn cities(&self) -> Vec<u32> {
        let place = |&city: &u32| self.places[city as usize];
        let mut hosts: Vec<_> = self.next.keys().map(place).filter(|&at| at != OUTSIDE).collect();
        hosts.sort_unstable();
        let (mut cities, mut copied) = (Vec::with_capacity(self.places.len()), 0);
        for host in hosts.into_iter().map(|host| host as usize) {
            cities.extend(&self.kept[copied..=host]);
            let onward =
                successors(Some(self.after(self.kept[host])), |&city| Some(self.after(city)));
            cities.extend(onward.take_while(|city| place(city) == OUTSIDE));
            copied = host + 1;
        }
        cities.extend(&self.kept[copied..]);
        if cities.is_empty() {
            cities.extend(
                successors(Some(0), |&city| Some(self.after(city))).take(self.places.len()),
            );
        }
        cities
    }

    /// Puts each city beside one of its `surroundings`, where it adds least.
    fn insert(&mut self, graph: &Graph, added: &[u32], surroundings: &[Vec<[u32; 2]>]) {
        let mut latest = self.kept.first().copied();
        for (&city, pairs) in added.iter().zip(surroundings) {
            let near = pairs.iter().map(|pair| pair[1] / graph.nodes_per_city()).chain(latest);
            let places = near
                .filter(|&other| self.holds(other))
                .flat_map(|other| [other, self.before(other)]);
            let (from, to) = self
                .cheapest(graph, city, places)
                .map_or((city, city), |from| (from, self.after(from)));
            self.link(from, city);
            self.link(city, to);
            latest = Some(city);
        }
    }

    /// The one of `places` after which `city` adds least.
    fn cheapest(&self, graph: &Graph, city: u32, places: impl Iterator<Item = u32>) -> Option<u32> {
        places.min_by_key(|&from| {
            let to = self.after(from);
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
    let pairs = |node| {
        cheapest_from(graph, &none, node, graph.nodes_near(node, NEAR).into_iter(), NEAR)
            .into_iter()
            .map(move |other| [node, other])
    };
    added.iter().map(|&city| graph.nodes_of(city).flat_map(pairs).collect()).collect()
}

/// The cities whose surroundings an edit changes, for a tour that was `old`.
pub fn touched(old: &[u32], edit: &Edit, reslotting: &Reslotting) -> Vec<u32> {
    let mut removed = vec![false; old.len()];
    reslotting.removed.iter().for_each(|&city| removed[city as usize] = true);
    let gaps = (0..old.len()).filter(|&place| removed[old[place] as usize]);
    let beside =
        gaps.flat_map(|place| [old.len() - 1, 1].map(|step| old[(place + step) % old.len()]));
    let mut touched = reslotting.added.clone();
    touched.extend(
        beside.filter(|&city| !removed[city as usize]).map(|city| reslotting.kept_slot(city)),
    );
    touched.extend(edit.arcs.iter().flat_map(|&(from, to, _)| [from, to]));
    touched.sort_unstable();
    touched.dedup();
    touched
}

/// A tour of all cities, in which the distinct ones `given` keep their order.
pub fn completed(graph: &Graph, given: Vec<u32>) -> Vec<u32> {
    let size = graph.costs.size();
    let mut linked = LinkedTour::of(given, size);
    let missing: Vec<_> = (0..size as u32).filter(|&city| !linked.holds(city)).collect();
    linked.insert(graph, &missing, &surroundings(graph, &missing));
    linked.cities()
}

/// `graph` is the one after the edit, and `old` the tour before.
pub fn repair(graph: &Graph, old: &[u32], edit: &Edit, reslotting: &Reslotting) -> Repair {
    let mut linked = LinkedTour::new(old, reslotting);
    let surroundings = surroundings(graph, &reslotting.added);
    linked.insert(graph, &reslotting.added, &surroundings);

    let mut new_edges = surroundings.concat();
    new_edges.extend(edit.arcs.iter().map(|&(from, to, _)| graph.edge_of(from, to)));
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
    Repair { cities: linked.cities(), touched: touched(old, edit, reslotting), patch }
}
