//! Shortest paths, for legs that may pass through other cities.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::iter::successors;

use super::Costs;
use super::limits::{MAX_MAGNITUDE, MAX_MATRIX_CITIES, check_size};
use crate::support::error::{Result, ensure};
use crate::support::threads::Threads;

/// A path must save more than rounding can, or a leg would pass every city on its straight line.
const SHORTER: f64 = 1.0 - 1e-13;
/// The bound on useful arcs takes a scan, so it is renewed only after so many cities.
const SETTLED_PER_BOUND: usize = 32;
const ORIGINS_PER_THREAD: usize = 16;

type City = u16;
const _: () = assert!(MAX_MATRIX_CITIES <= City::MAX as usize);

/// Dijkstra's search from each city in turn, which a caller can give up between two steps.
pub struct PathSearch {
    /// Each city's open arcs, cheapest first.
    arcs: Vec<(Vec<f64>, Vec<City>)>,
    symmetric: bool,
    cells: Vec<f64>,
    previous: Vec<Vec<City>>,
}

impl PathSearch {
    pub fn new(costs: &Costs) -> Result<Self> {
        let size = costs.size();
        check_size(size, MAX_MATRIX_CITIES)?;
        let sorted = |from| {
            let others = (0..size as City).filter(|&to| u32::from(to) != from);
            let mut arcs: Vec<_> =
                others.map(|to| (costs.true_cost(from, to.into()), to)).collect();
            arcs.retain(|arc| arc.0.is_finite());
            arcs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            arcs.into_iter().unzip()
        };
        let (arcs, cells) =
            ((0..size as u32).map(sorted).collect(), Vec::with_capacity(size * size));
        Ok(Self { arcs, symmetric: costs.symmetric(), cells, previous: Vec::new() })
    }

    /// Searches from a few more cities. True once none is left.
    pub fn step(&mut self, threads: &Threads) -> bool {
        let left = self.previous.len()..self.arcs.len();
        let mut origins: Vec<_> = left.take(ORIGINS_PER_THREAD * threads.count()).collect();
        for (costs, previous) in threads.map(&mut origins, |&mut origin| self.search_from(origin)) {
            self.cells.extend(costs);
            self.previous.push(previous);
        }
        self.previous.len() == self.arcs.len()
    }

    fn search_from(&self, origin: usize) -> (Vec<f64>, Vec<City>) {
        let mut least = vec![f64::INFINITY; self.arcs.len()];
        let mut previous = vec![origin as City; self.arcs.len()];
        least[origin] = 0.0;
        // Costs are never negative, so their bits order as they do.
        let mut queue = BinaryHeap::from([Reverse((0, origin as City))]);
        let (mut settled, mut farthest) = (0, f64::INFINITY);
        while let Some(Reverse((bits, city))) = queue.pop() {
            let (reached, (costs, ends)) = (f64::from_bits(bits), &self.arcs[city as usize]);
            if reached > least[city as usize] {
                continue;
            }
            let useful = costs.partition_point(|cost| reached + cost < farthest);
            for (cost, &next) in costs[..useful].iter().zip(ends) {
                if reached + cost < least[next as usize] * SHORTER {
                    (least[next as usize], previous[next as usize]) = (reached + cost, city);
                    queue.push(Reverse(((reached + cost).to_bits(), next)));
                }
            }
            if settled % SETTLED_PER_BOUND == 0 && ends.len() > SETTLED_PER_BOUND {
                farthest = least.iter().copied().fold(0.0, f64::max);
            }
            settled += 1;
        }
        (least, previous)
    }

    /// After the last step: the cost of each shortest path, and the way that it takes.
    pub fn finish(self) -> Result<(Costs, Paths)> {
        let Self { arcs, symmetric, mut cells, previous } = self;
        drop(arcs);
        let size = previous.len();
        let fits = |&cost: &f64| cost <= MAX_MAGNITUDE || cost == f64::INFINITY;
        ensure!(cells.iter().all(fits), "a shortest path costs more than {MAX_MAGNITUDE:e}");
        if symmetric {
            // The way back adds the same arcs in another order, and so may round otherwise.
            for (a, b) in (0..size).flat_map(|a| (0..a).map(move |b| (a, b))) {
                cells[a * size + b] = cells[b * size + a];
            }
        }
        Ok((Costs::from_matrix(size, cells, symmetric)?, Paths(previous)))
    }
}

/// For each origin, the city from which its shortest path reaches each other.
pub struct Paths(Vec<Vec<City>>);

impl Paths {
    /// The cities between the ends of the shortest path. None are, where there is no path.
    pub fn passed(&self, from: usize, to: usize) -> Result<Vec<u32>> {
        ensure!(from.max(to) < self.0.len(), "a leg names an unknown city");
        let back = successors(Some(to), |&city| Some(self.0[from][city].into())).skip(1);
        let mut passed: Vec<_> =
            back.take_while(|&city| city != from).map(|city| city as u32).collect();
        passed.reverse();
        Ok(passed)
    }
}
