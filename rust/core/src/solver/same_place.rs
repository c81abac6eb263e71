//! Among equal tours, the one that does not come back to an address that it has left.

use std::iter::successors;

use super::stability_penalty::StabilityPenalty;
use crate::local_search::{Graph, Shape};
use crate::model::costs::Costs;

/// Legs along one straight line add up to the same length but for this share, which is rounding.
const ROUNDING: f64 = 1e-13;
/// Of the places that look alike from afar, a city is compared with so many.
const MOST_COMPARED: usize = 8;

/// Each group of cities that have no cost between them.
pub struct SharedPlaces(Vec<Vec<u32>>);

impl SharedPlaces {
    pub fn of(costs: &Costs) -> Self {
        let size = costs.size() as u32;
        let cost = |from, to| if from == to { 0.0 } else { costs.true_cost(from, to) };
        let key = |city: u32| match costs.points() {
            Some(points) => points.coordinates[city as usize],
            None => [0, size / 2, size - 1].map(|landmark| cost(landmark, city)),
        };
        let hash = |city| {
            let mix = |sum: u64, side: f64| {
                (sum.rotate_left(32) ^ (side + 0.0).to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15)
            };
            key(city).into_iter().fold(0, mix)
        };
        let mut hashed: Vec<_> = (0..size).map(|city| (hash(city), city)).collect();
        hashed.sort_unstable();
        let mut groups: Vec<Vec<u32>> = Vec::new();
        for alike in hashed.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1) {
            let known = groups.len();
            for &(_, city) in alike {
                let is_here =
                    |group: &&mut Vec<u32>| cost(group[0], city) + cost(city, group[0]) == 0.0;
                match groups[known..].iter_mut().take(MOST_COMPARED).find(is_here) {
                    Some(group) => group.push(city),
                    None => groups.push(vec![city]),
                }
            }
        }
        groups.retain(|group| group.len() > 1);
        Self(groups)
    }

    /// `cities` with each moved next to the others of its group, unless that lengthens the tour.
    pub fn gathered(
        &self,
        graph: &Graph,
        stability: Option<&StabilityPenalty>,
        cities: Vec<u32>,
    ) -> Vec<u32> {
        if self.0.is_empty() {
            return cities;
        }
        let Shape { start, end, .. } = graph.shape;
        let mut ring = Ring::new(graph, stability, &cities);
        let mut turns = vec![0; cities.len()];
        (0..).zip(&cities).for_each(|(turn, &city)| turns[city as usize] = turn);
        let mut is_gathered = vec![false; cities.len() + 1];
        for group in &self.0 {
            let mut group = group.clone();
            group.sort_unstable_by_key(|&city| turns[city as usize]);
            // Nothing can follow a fixed end, so the others come to stand before it.
            let backwards = end == group.last().copied() && start != Some(group[0]);
            if backwards {
                group.reverse();
            }
            let mut beside = group[0];
            is_gathered[beside as usize] = true;
            for &city in &group[1..] {
                let (previous, next) = ring.sides(city);
                let joins = is_gathered[previous as usize] || is_gathered[next as usize];
                let after = if backwards { ring.sides(beside).0 } else { beside };
                let was_next = beside == if backwards { next } else { previous };
                if was_next || (!joins && Some(city) != end && ring.move_if_free(city, after)) {
                    (beside, is_gathered[city as usize]) = (city, true);
                }
            }
            for city in group {
                is_gathered[city as usize] = false;
            }
        }
        ring.cities(cities[0])
    }
}

/// A tour as links. A path's ends are joined through one more city, at no cost.
struct Ring<'a> {
    graph: &'a Graph,
    stability: Option<&'a StabilityPenalty>,
    gap: u32,
    previous: Vec<u32>,
    next: Vec<u32>,
}

impl<'a> Ring<'a> {
    fn new(graph: &'a Graph, stability: Option<&'a StabilityPenalty>, cities: &[u32]) -> Self {
        let (gap, links) = (cities.len() as u32, vec![0; cities.len() + 1]);
        let mut ring = Self { graph, stability, gap, previous: links.clone(), next: links };
        let order = [cities, graph.shape.path.then_some(gap).as_slice()].concat();
        crate::model::tour::arcs(&order).for_each(|(from, to)| ring.link(from, to));
        ring
    }

    fn link(&mut self, from: u32, to: u32) {
        (self.next[from as usize], self.previous[to as usize]) = (to, from);
    }

    fn sides(&self, city: u32) -> (u32, u32) {
        (self.previous[city as usize], self.next[city as usize])
    }

    fn cost(&self, (from, to): (u32, u32)) -> f64 {
        if from == self.gap || to == self.gap {
            return 0.0;
        }
        let costs = &self.graph.costs;
        let changed = self.stability.filter(|each| !each.is_agreed(from, to, costs.symmetric()));
        costs.true_cost(from, to) + changed.map_or(0.0, |each| each.surcharge)
    }

    fn move_if_free(&mut self, city: u32, after: u32) -> bool {
        let ((previous, next), before) = (self.sides(city), self.sides(after).1);
        let old = [(previous, city), (city, next), (after, before)];
        let new = [(previous, next), (after, city), (city, before)];
        let [was, will_be] =
            [old, new].map(|legs| legs.map(|leg| self.cost(leg)).iter().sum::<f64>());
        // Only distances that are computed are rounded. A matrix's numbers stand as they are.
        let slack = if self.graph.costs.points().is_some() { ROUNDING * was } else { 0.0 };
        let is_free = will_be.is_finite() && will_be <= was + slack;
        if is_free {
            for (from, to) in new {
                self.link(from, to);
            }
        }
        is_free
    }

    fn cities(&self, first: u32) -> Vec<u32> {
        let first = if self.graph.shape.path { self.next[self.gap as usize] } else { first };
        successors(Some(first), |&city| Some(self.next[city as usize]))
            .take(self.gap as usize)
            .collect()
    }
}
