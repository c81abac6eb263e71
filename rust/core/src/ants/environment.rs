//! What all ant colonies share between two changes: costs, candidates and their heuristic weights.

use std::sync::Arc;

use super::improvement::LocalSearch;
use super::trails::MAX_TRAIL_RATIO_BITS;
use crate::islands::colony::Environment;
use crate::islands::parameters::{Parameters, power};
use crate::model::costs::{Costs, Edit, Length, Lengths, Point, Reslotting};
use crate::support::error::Result;

/// Candidates are weighed this many at a time, whatever the processor's vectors hold.
pub const LANES: usize = 8;
pub type Block<T> = [T; LANES];

/// An iteration of fewer ant steps is over before a second thread could help.
const FEWEST_STEPS_TO_SHARE: usize = 15_000;
/// How many cities past the candidates are listed, for an ant that has visited all of those and
/// has no places to search.
const FURTHER: usize = 28;
/// Weights stay between 2^-100 and 2^118, so their f32 sums and products are normal numbers.
const WEIGHT_BITS: (f64, f64) = (-100.0, 118.0);
/// Trails count in proportion to this many floors, so that any power of them fits in f32.
pub const MIDDLE_TRAIL_RATIO: f64 = (1 << (MAX_TRAIL_RATIO_BITS as u32 / 2)) as f64;

/// A lesser heuristic of an arc that is no candidate is raised to this.
pub const LEAST_FAR_HEURISTIC: f32 = 1e-30;

pub struct AntEnvironment {
    pub costs: Arc<Costs>,
    pub lengths: Lengths,
    pub parameters: Parameters,
    /// The number of candidates of each city.
    pub choices: usize,
    /// The number of blocks that hold one city's candidates.
    pub blocks: usize,
    /// Nearest first. Spare lanes name the city itself, which an ant standing there has visited.
    pub candidates: Vec<Block<u32>>,
    pub candidate_costs: Vec<Length>,
    last_candidate_costs: Vec<Length>,
    /// η^β of each candidate, times a constant of its row.
    pub heuristics: Vec<Block<f32>>,
    /// Whether all weights fit in f32. Only extreme exponents or costs make them too far apart.
    pub weights_fit: bool,
    /// See [`Costs::straight_places`].
    pub places: Option<Vec<Point>>,
    /// 2 if all of them lie in a plane, else 3.
    pub axes: usize,
    pub local_search: Option<LocalSearch>,
    nearest: Vec<u32>,
    listed: usize,
    tiny_cost: f64,
}

impl Environment for AntEnvironment {
    fn costs(&self) -> &Costs {
        &self.costs
    }

    fn apply(&mut self, edit: &Edit) -> Result<Reslotting> {
        let reslotting = Arc::make_mut(&mut self.costs).apply(edit)?;
        *self = Self::new(self.costs.clone(), self.parameters);
        Ok(reslotting)
    }

    fn steps_per_iteration(&self) -> usize {
        self.size() * self.parameters.ants
    }

    fn gains_from_threads(&self) -> bool {
        self.steps_per_iteration() >= FEWEST_STEPS_TO_SHARE || self.local_search.is_some()
    }
}

impl AntEnvironment {
    pub fn new(costs: Arc<Costs>, parameters: Parameters) -> Self {
        let size = costs.size();
        let choices = parameters.candidates.min(size - 1);
        let places = costs.straight_places();
        let listed = (choices + if places.is_some() { 0 } else { FURTHER }).min(size - 1);
        let blocks = choices.div_ceil(LANES).max(1);
        let nearest = costs.nearest(listed);
        let mut candidates = Vec::with_capacity(size * blocks);
        let mut candidate_costs = vec![0; size * blocks * LANES];
        for (city, row_costs) in candidate_costs.chunks_mut(blocks * LANES).enumerate() {
            candidates.extend(std::iter::repeat_n([city as u32; LANES], blocks));
            let row = candidates[city * blocks..].as_flattened_mut();
            for (lane, &other) in nearest[city * listed..][..choices].iter().enumerate() {
                (row[lane], row_costs[lane]) = (other, costs.cost(city as u32, other));
            }
        }
        let lengths = *costs.lengths();
        let cheapest = candidate_costs.iter().filter(|&&cost| cost > 0).min();
        let tiny_cost = cheapest.map_or(1.0, |&cost| lengths.arc_magnitude(cost) / 1024.0);
        let mut environment = Self {
            heuristics: vec![[0.0; LANES]; size * blocks],
            weights_fit: true,
            last_candidate_costs: candidate_costs
                .chunks(blocks * LANES)
                .map(|row| row[choices.max(1) - 1])
                .collect(),
            axes: 2 + usize::from(places.iter().flatten().any(|place| place[2] != 0.0)),
            places,
            local_search: parameters.local_search.then(|| LocalSearch::new(&costs)).flatten(),
            costs,
            lengths,
            parameters,
            choices,
            blocks,
            candidates,
            candidate_costs,
            nearest,
            listed,
            tiny_cost,
        };
        environment.weigh_candidates();
        environment
    }

    fn weigh_candidates(&mut self) {
        let (lowest_bits, highest_bits) = WEIGHT_BITS;
        let trail_bits = self.parameters.alpha * MAX_TRAIL_RATIO_BITS / 2.0;
        let top = libm::exp2(libm::floor(highest_bits - trail_bits));
        let bottom = libm::exp2(lowest_bits + trail_bits);
        for first in (0..self.candidate_costs.len()).step_by(self.blocks * LANES) {
            for lane in first..first + self.choices {
                let weight =
                    top * self.appeal(self.candidate_costs[lane], self.candidate_costs[first]);
                self.weights_fit &= weight >= bottom;
                self.heuristics.as_flattened_mut()[lane] = weight as f32;
            }
        }
    }

    #[inline]
    pub fn size(&self) -> usize {
        self.costs.size()
    }

    #[inline]
    pub fn is_greedy_at_times(&self) -> bool {
        self.parameters.q0 > 0.0
    }

    /// A cost of zero counts as a thousandth of the cheapest positive one.
    #[inline]
    pub fn positive(&self, cost: Length) -> f64 {
        if cost == 0 { self.tiny_cost } else { self.lengths.arc_magnitude(cost) }
    }

    /// η^β of an arc of `cost`, over that of an arc of `reference`.
    #[inline]
    pub fn appeal(&self, cost: Length, reference: Length) -> f64 {
        power(self.positive(reference) / self.positive(cost), self.parameters.beta)
    }

    /// η^β of an arc of `cost` that is no candidate, over that of the last candidate of `city`.
    #[inline]
    pub fn far_heuristic(&self, city: u32, cost: Length) -> f32 {
        (self.appeal(cost, self.last_candidate_costs[city as usize]) as f32)
            .max(LEAST_FAR_HEURISTIC)
    }

    #[inline]
    pub fn row(&self, city: u32) -> std::ops::Range<usize> {
        city as usize * self.blocks..(city as usize + 1) * self.blocks
    }

    #[inline]
    pub fn candidate(&self, city: u32, lane: usize) -> (u32, Length) {
        let index = city as usize * self.blocks * LANES + lane;
        (self.candidates.as_flattened()[index], self.candidate_costs[index])
    }

    /// The candidates of `city` and then any further cities, nearest first.
    #[inline]
    pub fn nearest(&self, city: u32) -> &[u32] {
        &self.nearest[city as usize * self.listed..][..self.listed]
    }
}
