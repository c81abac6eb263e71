//! An ant under way, and the moves that every sampler shares.

use super::Scene;
use super::fallback::Remaining;
use super::lanes::{Block, LANES, Lanes};
use super::party::{Members, PARTY, each};
use super::visited::Visited;
use super::walk::Walk;
use super::wheel::Wheel;
use crate::random::Stream;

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
    pub wheel: Wheel,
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
            wheel: Wheel::EMPTY,
        }
    }

    #[inline(always)]
    pub fn set_out(&mut self, scene: Scene, stream: Stream) {
        let guide = scene.trails.guide();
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

    /// Fills the wheel with the `weights` of the unvisited candidates, and gives their sum.
    #[inline(always)]
    pub fn weigh(&mut self, lanes: impl Lanes, scene: Scene, weights: &[Block<f32>]) -> f32 {
        let row = self.city as usize * scene.blocks;
        let positions = &scene.layout.candidates[row..][..scene.blocks];
        self.wheel.fill(lanes, positions, &weights[row..][..scene.blocks], &self.visited)
    }

    /// The lane of the candidate that the wheel draws.
    #[inline(always)]
    pub fn spin(&mut self, lanes: impl Lanes, scene: Scene) -> usize {
        self.wheel.spin(lanes, scene.blocks, self.stream.unit_pair())
    }

    #[inline(always)]
    pub fn go_to_candidate(&mut self, scene: Scene, lane: usize) {
        let index = self.city as usize * scene.blocks * LANES + lane;
        let position = scene.layout.candidates.as_flattened()[index] as usize;
        self.walk.length += scene.environment.candidate_costs[index];
        self.arrive(position, scene.trails.guide()[position]);
    }

    /// The move of an ant that has visited all of its candidates.
    #[inline(always)]
    pub fn fall_back(&mut self, lanes: impl Lanes, scene: Scene) {
        let layout = scene.layout;
        let remaining = Remaining { visited: &self.visited, count: self.remaining, layout };
        let (city, cost) = remaining.strongest(lanes, scene.environment, scene.trails, self.city);
        self.walk.length += cost;
        self.arrive(layout.positions[city as usize] as usize, city);
    }

    #[inline(always)]
    pub fn go_home(&mut self, scene: Scene) {
        let home = scene.trails.guide()[self.walk.runs[0].first as usize];
        self.walk.length += scene.environment.costs.cost(self.city, home);
    }
}

/// Moves the `jumping` ants of a party, whose wheels are filled. Those not `open` found them empty.
#[inline(always)]
pub fn jump(lanes: impl Lanes, scene: Scene, party: &mut [Ant], jumping: Members, open: Members) {
    // Two short loops let the processor wait for many ants' rows of costs at once.
    let mut drawn = [0; PARTY];
    for index in each(jumping & open) {
        drawn[index] = party[index].spin(lanes, scene) as u8;
    }
    for index in each(jumping & open) {
        party[index].go_to_candidate(scene, drawn[index].into());
    }
    for index in each(jumping & !open) {
        party[index].fall_back(lanes, scene);
    }
}
