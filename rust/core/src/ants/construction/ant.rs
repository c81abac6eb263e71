//! An ant under way, and the moves that every sampler shares.

use super::batch::{AntSet, BATCH, each};
use super::fallback::Remaining;
use super::lanes::Lanes;
use super::layout::Layout;
use super::roulette::Roulette;
use super::tables::Tables;
use super::visited::Visited;
use crate::ants::environment::{AntEnvironment, Block, LANES};
use crate::ants::trails::Trails;
use crate::ants::walk::Walk;
use crate::random::Stream;

/// What an ant reads.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub environment: &'a AntEnvironment,
    pub trails: &'a Trails,
    pub tables: &'a Tables,
    pub layout: &'a Layout,
    /// The environment's, held apart so that it can be a constant.
    pub blocks: usize,
}

#[derive(Clone)]
pub struct Ant {
    pub stream: Stream,
    /// A position on the guide.
    pub here: usize,
    pub city: u32,
    pub remaining: usize,
    /// The summed weight of the guide's arcs from here to unvisited cities.
    pub guide: f32,
    pub visited: Visited,
    pub walk: Walk,
    pub roulette: Roulette,
}

impl Ant {
    pub fn new() -> Self {
        Self {
            stream: Stream::new(0),
            here: 0,
            city: 0,
            remaining: 0,
            guide: 0.0,
            visited: Visited::default(),
            walk: Walk::default(),
            roulette: Roulette::EMPTY,
        }
    }

    #[inline(always)]
    pub fn start(&mut self, context: Context, stream: Stream) {
        let guide = context.trails.guide();
        self.visited.reset(guide.len());
        self.walk.runs.clear();
        (self.stream, self.remaining, self.walk.length) = (stream, guide.len(), 0);
        let start = self.stream.below(guide.len());
        self.arrive(start, guide[start]);
    }

    #[inline(always)]
    fn arrive(&mut self, position: usize, city: u32) {
        (self.here, self.city) = (position, city);
        self.visited.insert(position);
        self.walk.push(position, position);
        self.remaining -= 1;
    }

    /// Fills the roulette with the `weights` of the unvisited candidates, and gives their sum.
    #[inline(always)]
    pub fn weigh(&mut self, lanes: impl Lanes, context: Context, weights: &[Block<f32>]) -> f32 {
        let row = self.city as usize * context.blocks;
        let positions = &context.layout.candidates[row..][..context.blocks];
        self.roulette.fill(lanes, positions, &weights[row..][..context.blocks], &self.visited)
    }

    /// The lane of the candidate that the roulette draws.
    #[inline(always)]
    pub fn draw(&mut self, lanes: impl Lanes, context: Context) -> usize {
        self.roulette.draw(lanes, context.blocks, self.stream.unit_pair())
    }

    #[inline(always)]
    pub fn go_to_candidate(&mut self, context: Context, lane: usize) {
        let index = self.city as usize * context.blocks * LANES + lane;
        let position = context.layout.candidates.as_flattened()[index] as usize;
        self.walk.length += context.environment.candidate_costs[index];
        self.arrive(position, context.trails.guide()[position]);
    }

    /// Whether this step is a greedy one.
    #[inline(always)]
    pub fn is_greedy(&mut self, context: Context) -> bool {
        self.stream.unit() < context.environment.parameters.q0
    }

    /// The greedy move.
    #[inline(always)]
    pub fn go_to_heaviest(&mut self, lanes: impl Lanes, context: Context) {
        let row = self.city as usize * context.blocks;
        let positions = &context.layout.candidates[row..][..context.blocks];
        let weights = &context.tables.weights[row..][..context.blocks];
        match self.roulette.heaviest_unvisited(lanes, positions, weights, &self.visited) {
            Some(lane) => self.go_to_candidate(context, lane),
            None => self.fall_back(lanes, context),
        }
    }

    /// The move of an ant that has visited all of its candidates.
    #[inline(always)]
    pub fn fall_back(&mut self, lanes: impl Lanes, context: Context) {
        let layout = context.layout;
        let remaining = Remaining { visited: &self.visited, count: self.remaining, layout };
        let (city, cost) =
            remaining.strongest(lanes, context.environment, context.trails, self.city);
        self.walk.length += cost;
        self.arrive(layout.positions[city as usize] as usize, city);
    }

    #[inline(always)]
    pub fn close_tour(&mut self, context: Context) {
        let home = context.trails.guide()[self.walk.runs[0].first as usize];
        self.walk.length += context.environment.costs.cost(self.city, home);
    }
}

/// Moves the `jumping` ants of a batch, whose roulettes are filled. Those not `open` found them empty.
#[inline(always)]
pub fn jump(lanes: impl Lanes, context: Context, batch: &mut [Ant], jumping: AntSet, open: AntSet) {
    // Two short loops let the processor wait for many ants' rows of costs at once.
    let mut drawn = [0; BATCH];
    for index in each(jumping & open) {
        drawn[index] = batch[index].draw(lanes, context) as u8;
    }
    for index in each(jumping & open) {
        batch[index].go_to_candidate(context, drawn[index].into());
    }
    for index in each(jumping & !open) {
        batch[index].fall_back(lanes, context);
    }
}
