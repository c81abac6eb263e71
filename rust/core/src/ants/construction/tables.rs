//! What the ants of one iteration read: a pure function of the environment and the trails.
//!
//! A weight is (τ/floor)^α·η^β, so an arc at the floor keeps its weight when the floor moves.

use super::lanes::{Lanes, first_lane, heaviest};
use super::survival::{Key, NEVER, Product};
use crate::ants::environment::{AntEnvironment, Block, LANES};
use crate::ants::trails::Trails;
use crate::costs::Length;
use crate::parameters::power;
use crate::tour::NOWHERE;

const NO_LANE: u16 = u16::MAX;

/// One city's two arcs on the guide, in the order of the trails' sides.
#[derive(Clone, Copy, Default)]
struct GuideArcs {
    costs: [Length; 2],
    /// 0 for an arc that is no candidate.
    heuristics: [f32; 2],
    lanes: [u16; 2],
    rest: f32,
}

/// The weights of the choices at one position of the guide.
#[derive(Clone, Copy, Default)]
pub struct Choices {
    pub ahead: f32,
    pub behind: f32,
    /// All other candidates together.
    pub rest: f32,
    pub city: u32,
}

#[derive(Default)]
pub struct Tables {
    guide_arcs: Vec<GuideArcs>,
    /// Each city's weights, with 0 for its arcs on the guide.
    pub rest_weights: Vec<Block<f32>>,
    /// Each city's weights, all of them. Filled only by [`Self::include_guide`].
    pub weights: Vec<Block<f32>>,
    includes_guide: bool,
    /// The greatest of each city's `rest_weights`. Filled only where ants are greedy at times.
    pub heaviest_rest: Vec<f32>,
    pub choices_along: Vec<Choices>,
    /// The length of the guide up to each position, and all the way round.
    pub walked: Vec<Length>,
    /// `forward[b] / forward[a]` is the chance of walking from a to b > a with no hazard firing.
    pub forward: Vec<Key>,
    /// `backward[b + 1] / backward[a + 1]` is that chance for b < a.
    pub backward: Vec<Key>,
    /// The share of the guide's positions at which a hazard is expected to fire.
    pub straying: f32,
}

/// The chance that an ant follows an arc of the guide, if it has visited no other candidate.
#[inline(always)]
fn staying<const GREEDY: bool>(weight: f32, rest: f32, heaviest_rest: f32, q0: f32) -> f32 {
    let mut chance = weight / (weight + rest);
    if GREEDY {
        chance = (1.0 - q0) * chance + if weight > heaviest_rest { q0 } else { 0.0 };
    }
    // 0/0 is not greater either.
    if chance > NEVER { chance } else { NEVER }
}

impl Tables {
    #[inline(always)]
    pub fn refresh(
        &mut self,
        lanes: impl Lanes,
        environment: &AntEnvironment,
        trails: &Trails,
        cities: &[u32],
    ) {
        let size = environment.size();
        self.guide_arcs.resize(size, GuideArcs::default());
        self.rest_weights.resize(size * environment.blocks, [0.0; LANES]);
        for &city in cities {
            self.refresh_row(lanes, environment, trails, city);
        }
        if environment.parameters.alpha == 1.0 {
            self.lay_out_guide(trails, |ratio| ratio);
        } else {
            self.lay_out_guide(trails, |ratio| power(ratio, environment.parameters.alpha));
        }
        self.includes_guide = false;
        let q0 = environment.parameters.q0 as f32;
        if environment.is_greedy_at_times() {
            self.heaviest_rest.resize(size, 0.0);
            for &city in cities {
                let weights = self.rest_weights[environment.row(city)].as_flattened();
                self.heaviest_rest[city as usize] = heaviest(weights);
            }
            self.multiply_chances::<true>(q0);
        } else {
            self.multiply_chances::<false>(q0);
        }
    }

    #[inline(always)]
    fn refresh_row(
        &mut self,
        lanes: impl Lanes,
        environment: &AntEnvironment,
        trails: &Trails,
        city: u32,
    ) {
        let candidates = &environment.candidates[environment.row(city)];
        let blocks = &mut self.rest_weights[environment.row(city)];
        blocks.copy_from_slice(&environment.heuristics[environment.row(city)]);
        let weights = blocks.as_flattened_mut();
        let per_floor = 1.0 / trails.floor();
        for arc in trails.others(city) {
            if let Some(lane) = first_lane(lanes, candidates, arc.to) {
                let boost = power(arc.level * per_floor, environment.parameters.alpha);
                weights[lane] = (f64::from(weights[lane]) * boost) as f32;
            }
        }
        let mut arcs = GuideArcs { lanes: [NO_LANE; 2], ..GuideArcs::default() };
        for (side, to) in trails.sides().0[city as usize].into_iter().enumerate() {
            if let Some(lane) = first_lane(lanes, candidates, to) {
                arcs.lanes[side] = lane as u16;
                arcs.heuristics[side] = std::mem::take(&mut weights[lane]);
                arcs.costs[side] = environment.candidate(city, lane).1;
            } else if to != NOWHERE {
                arcs.costs[side] = environment.costs.cost(city, to);
            }
        }
        let mut columns = [0.0; LANES];
        for block in blocks {
            columns = std::array::from_fn(|lane| columns[lane] + block[lane]);
        }
        arcs.rest = lanes.running_sums(columns)[LANES - 1];
        self.guide_arcs[city as usize] = arcs;
    }

    #[inline(always)]
    fn lay_out_guide(&mut self, trails: &Trails, boost: impl Fn(f64) -> f64) {
        let guide = trails.guide();
        let size = guide.len();
        self.choices_along.resize(size, Choices::default());
        self.walked.resize(size + 1, 0);
        let (sides, levels) = trails.sides();
        let (sides, levels) = (&sides[..size], &levels[..size]);
        let guide_arcs = &self.guide_arcs[..size];
        let per_floor = 1.0 / trails.floor();
        let mut walked = 0;
        for (position, (choices, total)) in
            self.choices_along.iter_mut().zip(&mut self.walked[1..]).enumerate()
        {
            let city = guide[position] as usize;
            let next = *guide.get(position + 1).unwrap_or(&guide[0]);
            let arcs = &guide_arcs[city];
            let onward = usize::from(sides[city][0] != next);
            let weigh = |side: usize| {
                (f64::from(arcs.heuristics[side]) * boost(levels[city][side] * per_floor)) as f32
            };
            *choices = Choices {
                ahead: weigh(onward),
                behind: weigh(1 - onward),
                rest: arcs.rest,
                city: city as u32,
            };
            walked += arcs.costs[onward];
            *total = walked;
        }
    }

    #[inline(always)]
    fn multiply_chances<const GREEDY: bool>(&mut self, q0: f32) {
        let size = self.choices_along.len();
        let padded = (size / 64 + 1) * 64 + 1;
        for (keys, padding) in [(&mut self.forward, Key::MIN), (&mut self.backward, Key::MAX)] {
            keys.resize(size + 1, 0);
            keys.resize(padded, padding);
        }
        let (mut forward, mut backward) = (Product::ONE, Product::ONE);
        let mut staying_sums = [0.0; LANES];
        let keys =
            self.forward[1..=size].chunks_mut(LANES).zip(self.backward[1..=size].chunks_mut(LANES));
        for (choices_along, (forward_keys, backward_keys)) in
            self.choices_along.chunks(LANES).zip(keys)
        {
            let (mut ahead, mut behind, mut rest) = ([0.0; LANES], [0.0; LANES], [0.0; LANES]);
            let mut heaviest = [0.0; LANES];
            for (lane, choices) in choices_along.iter().enumerate() {
                (ahead[lane], behind[lane], rest[lane]) =
                    (choices.ahead, choices.behind, choices.rest);
                if GREEDY {
                    heaviest[lane] = self.heaviest_rest[choices.city as usize];
                }
            }
            let (mut onward, mut back) = ([0.0; LANES], [0.0; LANES]);
            for lane in 0..LANES {
                let staying = |weight| staying::<GREEDY>(weight, rest[lane], heaviest[lane], q0);
                let stay = staying(ahead[lane]);
                staying_sums[lane] += stay;
                onward[lane] = f64::from(stay);
                back[lane] = 1.0 / f64::from(staying(behind[lane]));
            }
            for (lane, (forward_key, backward_key)) in
                forward_keys.iter_mut().zip(backward_keys).enumerate()
            {
                forward.multiply(onward[lane]);
                backward.multiply(back[lane]);
                (*forward_key, *backward_key) = (forward.key(), backward.key());
            }
            forward.normalise();
            backward.normalise();
        }
        self.straying = 1.0 - staying_sums.iter().sum::<f32>() / size as f32;
    }

    pub fn include_guide(&mut self, environment: &AntEnvironment, trails: &Trails) {
        if std::mem::replace(&mut self.includes_guide, true) {
            return;
        }
        self.weights.clone_from(&self.rest_weights);
        let following = self.choices_along.iter().cycle().skip(1);
        for (choices, next) in self.choices_along.iter().zip(following) {
            let city = choices.city as usize;
            let onward = usize::from(trails.sides().0[city][0] != next.city);
            let weights = self.weights[environment.row(choices.city)].as_flattened_mut();
            for (side, weight) in [(onward, choices.ahead), (1 - onward, choices.behind)] {
                if let Some(lane) = weights.get_mut(usize::from(self.guide_arcs[city].lanes[side]))
                {
                    *lane = weight;
                }
            }
        }
    }
}
