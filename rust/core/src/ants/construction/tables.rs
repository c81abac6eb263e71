//! What the ants of one iteration read: a pure function of the environment and the trails.
//!
//! The arc that closes the guide counts as off it, so that no run has to wrap around.

use bytemuck::cast;

use super::lanes::{Lanes, Threshold, Thresholds, USUAL_BLOCKS, first_lane, heaviest};
use super::stop_draws::threshold;
use super::trail_weights::TrailWeights;
use crate::ants::environment::{AntEnvironment, Block, LANES};
use crate::ants::trails::Trails;
use crate::islands::parameters::MAX_CANDIDATES;
use crate::model::costs::Length;
use crate::model::tour::{self, NOWHERE};

/// The two directions along the guide.
pub const AHEAD: usize = 0;
pub const BEHIND: usize = 1;

/// A row is fetched from memory this many rows before its turn.
const ROWS_AHEAD: usize = 4;

/// One position of the guide.
#[derive(Clone, Copy, Default)]
pub struct GuideEntry {
    /// The length of the guide up to here.
    pub walked: Length,
    /// Of the guide's arcs, by direction. That of an arc that is no candidate is negative, and
    /// on the scale of [`AntEnvironment::far_heuristic`].
    pub weights: [f32; 2],
    pub thresholds: [Threshold; 2],
    pub city: u32,
}

/// One of [`GuideEntry::weights`], or 0 if its arc is no candidate.
#[inline(always)]
pub fn as_candidate(weight: f32) -> f32 {
    if weight > 0.0 { weight } else { 0.0 }
}

/// For each city, its two arcs on the guide, in the order of the trails' sides.
#[derive(Default)]
struct Sides {
    costs: Vec<[Length; 2]>,
    heuristics: Vec<[f32; 2]>,
    /// The weight of all other candidates together, twice.
    rest: Vec<[f32; 2]>,
    weights: Vec<[f32; 2]>,
    thresholds: Vec<[Threshold; 2]>,
}

#[derive(Default)]
pub struct Tables {
    sides: Sides,
    /// The guide's first and last cities.
    ends: [u32; 2],
    /// Each city's weights, with 0 for its arcs on the guide.
    pub rest_weights: Vec<Block<f32>>,
    /// The greatest of each city's `rest_weights`. Filled only where ants are greedy at times.
    pub heaviest_rest: Vec<f32>,
    pub trail_weights: TrailWeights,
    pub entries: Vec<GuideEntry>,
    /// By direction and position.
    pub thresholds: [Vec<Thresholds>; 2],
}

impl Tables {
    /// `cities` is what [`Trails::changes`] lists.
    #[inline(always)]
    pub fn refresh(
        &mut self,
        lanes: impl Lanes,
        environment: &AntEnvironment,
        trails: &Trails,
        cities: &[u32],
    ) {
        let trail_weights = TrailWeights::new(trails.floor(), environment.parameters.alpha);
        self.trail_weights = trail_weights;
        self.make_room(environment);
        let (guide, last) = (trails.guide(), trails.guide().len() - 1);
        let ends = [guide[0], guide[last]];
        // A change may have taken an old end away.
        let old_ends = std::mem::replace(&mut self.ends, ends).map(|end| end.min(last as u32));
        let ends = [old_ends, ends];
        let ends = ends.as_flattened();
        for &city in trails.rearranged().iter().chain(ends) {
            self.look_up_sides(lanes, environment, trails.sides().0[city as usize], city);
        }
        let (cities, blocks) = ([cities, ends], environment.blocks);
        if trail_weights.is_linear() && blocks == USUAL_BLOCKS {
            self.weigh(lanes, environment, trails, cities, USUAL_BLOCKS, |level| {
                trail_weights.linear(level)
            });
        } else {
            self.weigh(lanes, environment, trails, cities, blocks, |level| trail_weights.of(level));
        }
        if environment.is_greedy_at_times() {
            self.bound_greedy_leaving(environment.parameters.q0 as f32);
        } else {
            self.bound_leaving();
        }
        self.lay_out_guide(trails);
    }

    fn make_room(&mut self, environment: &AntEnvironment) {
        let (size, sides) = (environment.size(), &mut self.sides);
        sides.costs.resize(size, [0; 2]);
        sides.thresholds.resize(size, [0; 2]);
        for pairs in [&mut sides.heuristics, &mut sides.rest, &mut sides.weights] {
            pairs.resize(size, [0.0; 2]);
        }
        self.rest_weights.resize(size * environment.blocks, [0.0; LANES]);
        self.heaviest_rest.resize(if environment.is_greedy_at_times() { size } else { 0 }, 0.0);
        self.entries.resize(size, GuideEntry::default());
        self.thresholds.iter_mut().for_each(|words| words.resize(size.div_ceil(32), [0; 32]));
    }

    #[inline(always)]
    fn closes_guide(&self, city: u32, to: u32) -> bool {
        [to, city] == self.ends || [city, to] == self.ends
    }

    #[inline(always)]
    fn look_up_sides(
        &mut self,
        lanes: impl Lanes,
        environment: &AntEnvironment,
        sides: tour::Sides,
        city: u32,
    ) {
        let row = environment.row(city);
        for (side, to) in sides.into_iter().enumerate() {
            let (heuristic, cost) =
                match first_lane(lanes, &environment.candidates[row.clone()], to) {
                    Some(lane) => {
                        let heuristic = environment.heuristics[row.clone()].as_flattened()[lane];
                        let heuristic = if self.closes_guide(city, to) { 0.0 } else { heuristic };
                        (heuristic, environment.candidate(city, lane).1)
                    }
                    None if to == NOWHERE => (0.0, 0),
                    None => {
                        let cost = environment.costs.cost(city, to);
                        (-environment.far_heuristic(city, cost), cost)
                    }
                };
            self.sides.heuristics[city as usize][side] = heuristic;
            self.sides.costs[city as usize][side] = cost;
        }
    }

    #[inline(always)]
    fn weigh(
        &mut self,
        lanes: impl Lanes,
        environment: &AntEnvironment,
        trails: &Trails,
        cities: [&[u32]; 2],
        blocks: usize,
        trail_weight: impl Fn(f64) -> f32 + Copy,
    ) {
        self.weigh_sides(trails, trail_weight);
        for cities in cities {
            for (index, &city) in cities.iter().enumerate() {
                if let Some(&later) = cities.get(index + ROWS_AHEAD) {
                    let row = later as usize * blocks..later as usize * blocks + blocks;
                    lanes.prefetch(&environment.candidates[row.clone()]);
                    lanes.prefetch(&environment.heuristics[row.clone()]);
                    lanes.prefetch(&self.rest_weights[row]);
                }
                self.weigh_rest(lanes, environment, trails, city, blocks, trail_weight);
            }
        }
    }

    #[inline(always)]
    fn weigh_rest(
        &mut self,
        lanes: impl Lanes,
        environment: &AntEnvironment,
        trails: &Trails,
        city: u32,
        blocks: usize,
        trail_weight: impl Fn(f64) -> f32,
    ) {
        let index = city as usize;
        let row = index * blocks..index * blocks + blocks;
        let candidates = &environment.candidates[row.clone()];
        let heuristics = &environment.heuristics[row.clone()];
        let mut trail_weights = [[0.0; LANES]; MAX_CANDIDATES / LANES];
        let trail_weights = &mut trail_weights[..blocks];
        trail_weights.fill([self.trail_weights.floor; LANES]);
        let mut set_weight = |to, trail_weight| {
            for (trail_weights, &cities) in trail_weights.iter_mut().zip(candidates) {
                *trail_weights = lanes.replaced(*trail_weights, cities, to, trail_weight);
            }
        };
        for arc in trails.others(city) {
            set_weight(arc.to, trail_weight(arc.level));
        }
        let (sides, levels) = trails.sides();
        for (side, to) in sides[index].into_iter().enumerate() {
            set_weight(
                to,
                if self.closes_guide(city, to) { trail_weight(levels[index][side]) } else { 0.0 },
            );
        }
        let (weights, mut columns) = (&mut self.rest_weights[row], [0.0; LANES]);
        for ((weights, trail_weights), heuristics) in
            weights.iter_mut().zip(trail_weights).zip(heuristics)
        {
            *weights = std::array::from_fn(|lane| trail_weights[lane] * heuristics[lane]);
            columns = lanes.add(columns, *weights);
        }
        self.sides.rest[index] = [lanes.running_sums(columns)[LANES - 1]; 2];
        if let Some(heaviest_rest) = self.heaviest_rest.get_mut(index) {
            *heaviest_rest = heaviest(lanes, weights);
        }
    }

    #[inline(always)]
    fn weigh_sides(&mut self, trails: &Trails, trail_weight: impl Fn(f64) -> f32) {
        let Sides { heuristics, weights, .. } = &mut self.sides;
        let factors = heuristics.as_flattened().iter().zip(trails.sides().1.as_flattened());
        for (weight, (heuristic, &level)) in weights.as_flattened_mut().iter_mut().zip(factors) {
            *weight = heuristic * trail_weight(level);
        }
    }

    /// An ant is likeliest to leave the guide if it has visited no other candidate.
    #[inline(always)]
    fn bound_leaving(&mut self) {
        let Sides { rest, weights, thresholds, .. } = &mut self.sides;
        let weights = weights.as_flattened().iter().zip(rest.as_flattened());
        for (bound, (weight, rest)) in thresholds.as_flattened_mut().iter_mut().zip(weights) {
            *bound = threshold(rest / (as_candidate(*weight) + rest));
        }
    }

    #[inline(always)]
    fn bound_greedy_leaving(&mut self, q0: f32) {
        let Sides { rest, weights, thresholds, .. } = &mut self.sides;
        let cities = weights.iter().zip(&*rest).zip(&self.heaviest_rest);
        for (bounds, ((weights, &[rest, _]), &heaviest)) in thresholds.iter_mut().zip(cities) {
            *bounds = weights.map(|weight| {
                let greedy = if weight > heaviest { 0.0 } else { q0 };
                threshold(greedy + (1.0 - q0) * (rest / (as_candidate(weight) + rest)))
            });
        }
    }

    #[inline(always)]
    fn lay_out_guide(&mut self, trails: &Trails) {
        let (guide, size) = (trails.guide(), self.entries.len());
        let Sides { costs, weights, thresholds, .. } = &self.sides;
        let (costs, weights, thresholds) = (&costs[..size], &weights[..size], &thresholds[..size]);
        let sides = &trails.sides().0[..size];
        let [ahead, behind] = self.thresholds.each_mut().map(|words| words.as_flattened_mut());
        let (entries, ahead, behind) =
            (&mut self.entries[..], &mut ahead[..size], &mut behind[..size]);
        let (mut walked, guide) = (0, &guide[..size]);
        let mut before = guide[size - 1];
        for (position, &city) in guide.iter().enumerate() {
            let index = city as usize;
            let onward = u32::from(sides[index][0] == before);
            // A rotation puts the side that leads onward first.
            let weights: u64 = cast::<_, u64>(weights[index]).rotate_left(32 * onward);
            let thresholds = cast(cast::<_, u32>(thresholds[index]).rotate_left(16 * onward));
            entries[position] = GuideEntry { walked, weights: cast(weights), thresholds, city };
            [ahead[position], behind[position]] = thresholds;
            (walked, before) = (walked + costs[index][onward as usize], city);
        }
    }
}
