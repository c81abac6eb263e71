//! Shortest paths, for legs that may pass through other cities.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::iter::successors;

use super::{Costs, MAX_MAGNITUDE};
use crate::error::{Result, ensure};

/// A path must save more than rounding can, or a leg would pass every city on its straight line.
const SHORTER: f64 = 1.0 - 1e-13;
/// The bound on useful arcs takes a scan, so it is renewed only after so many cities.
const SETTLED_PER_BOUND: usize = 32;

/// Dijkstra's search from one city.
struct PathTree {
    costs: Vec<f64>,
    previous: Vec<u32>,
    /// Costs are never negative, so their bits order as they do.
    queue: BinaryHeap<Reverse<(u64, u32)>>,
}

impl PathTree {
    fn new(size: usize, origin: u32) -> Self {
        let mut costs = vec![f64::INFINITY; size];
        costs[origin as usize] = 0.0;
        Self { costs, previous: vec![origin; size], queue: [Reverse((0, origin))].into() }
    }

    /// The nearest city that is not settled yet, and its cost.
    fn settle(&mut self) -> Option<(u32, f64)> {
        std::iter::from_fn(|| self.queue.pop())
            .map(|Reverse((bits, city))| (city, f64::from_bits(bits)))
            .find(|&(city, cost)| cost <= self.costs[city as usize])
    }

    #[inline]
    fn offer(&mut self, from: u32, to: u32, cost: f64) {
        if cost < self.costs[to as usize] * SHORTER {
            (self.costs[to as usize], self.previous[to as usize]) = (cost, from);
            self.queue.push(Reverse((cost.to_bits(), to)));
        }
    }
}

fn open_arcs(costs: &Costs, from: u32) -> impl Iterator<Item = (f64, u32)> {
    let others = (0..costs.size() as u32).filter(move |&to| to != from);
    others.map(move |to| (costs.true_cost(from, to), to)).filter(|arc| arc.0.is_finite())
}

/// The cities that the shortest path passes between its ends. None if there is no path.
pub fn passed_cities(costs: &Costs, from: u32, to: u32) -> Option<Vec<u32>> {
    let mut tree = PathTree::new(costs.size(), from);
    loop {
        let (city, reached) = tree.settle()?;
        if city == to {
            break;
        }
        open_arcs(costs, city).for_each(|(cost, next)| tree.offer(city, next, reached + cost));
    }
    let back = successors(Some(to), |&city| Some(tree.previous[city as usize])).skip(1);
    let mut passed: Vec<_> = back.take_while(|&city| city != from).collect();
    passed.reverse();
    Some(passed)
}

/// Each city's open arcs, cheapest first.
pub struct RoadGraph {
    arcs: Vec<(Vec<f64>, Vec<u32>)>,
    symmetric: bool,
}

impl RoadGraph {
    pub fn new(costs: &Costs) -> Self {
        let sorted = |from| {
            let mut arcs: Vec<_> = open_arcs(costs, from).collect();
            arcs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            arcs.into_iter().unzip()
        };
        Self { arcs: (0..costs.size() as u32).map(sorted).collect(), symmetric: costs.symmetric() }
    }

    /// The cost of the shortest path to each city.
    pub fn costs_from(&self, origin: u32) -> Vec<f64> {
        let mut tree = PathTree::new(self.arcs.len(), origin);
        let (mut settled, mut farthest) = (0, f64::INFINITY);
        while let Some((city, reached)) = tree.settle() {
            let (costs, ends) = &self.arcs[city as usize];
            let useful = costs.partition_point(|cost| reached + cost < farthest);
            for (cost, &next) in costs[..useful].iter().zip(ends) {
                tree.offer(city, next, reached + cost);
            }
            if settled % SETTLED_PER_BOUND == 0 && ends.len() > SETTLED_PER_BOUND {
                farthest = tree.costs.iter().copied().fold(0.0, f64::max);
            }
            settled += 1;
        }
        tree.costs
    }

    /// From [`Self::costs_from`] of every city in turn.
    pub fn matrix_of(self, mut cells: Vec<f64>) -> Result<Costs> {
        let size = self.arcs.len();
        drop(self.arcs);
        let fits = |&cost: &f64| cost <= MAX_MAGNITUDE || cost == f64::INFINITY;
        ensure!(cells.iter().all(fits), "a shortest path costs more than {MAX_MAGNITUDE:e}");
        if self.symmetric {
            // The way back adds the same arcs in another order, and so may round otherwise.
            for (a, b) in (0..size).flat_map(|a| (0..a).map(move |b| (a, b))) {
                cells[a * size + b] = cells[b * size + a];
            }
        }
        Costs::from_matrix(size, cells, self.symmetric)
    }
}
