//! Tour construction: the ants of one colony in one iteration.
#![expect(
    clippy::inline_always,
    reason = "only inlined code gets the caller's vector instructions"
)]

mod ant;
mod atlas;
#[cfg(target_arch = "x86_64")]
mod avx2;
mod fallback;
mod lanes;
mod layout;
mod party;
mod sending;
mod skipping;
mod stepping;
mod survival;
mod tables;
#[cfg(test)]
mod tests;
mod visited;
mod walk;
mod wheel;

use std::sync::OnceLock;

use rayon::prelude::*;

pub use fallback::nearest_neighbour_tour;
pub use lanes::{Block, LANES};
pub use walk::Walk;

use crate::colony::Trails;
use crate::environment::Environment;
use crate::local::Workbench;
use crate::random::Stream;
use ant::Ant;
use lanes::{Lanes, Portable};
use layout::Layout;
use party::PARTY;
use tables::Tables;

/// Above this share of positions with a firing, stepping is quicker than skipping.
const MOST_STRAYING_TO_SKIP: f32 = 0.35;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Sampler {
    Skipping,
    Stepping,
    Logarithms,
}

#[derive(Clone, Copy)]
struct Scene<'a> {
    environment: &'a Environment,
    trails: &'a Trails,
    tables: &'a Tables,
    layout: &'a Layout,
    /// The environment's, held apart so that it can be a constant.
    blocks: usize,
}

/// Setting `PYACO_PORTABLE` to 1 turns the vector path off. The results are the same.
fn vectors_allowed() -> bool {
    static ALLOWED: OnceLock<bool> = OnceLock::new();
    *ALLOWED.get_or_init(|| std::env::var_os("PYACO_PORTABLE").is_none_or(|value| value != "1"))
}

#[derive(Default)]
pub struct Kernel {
    tables: Tables,
    layout: Layout,
    ants: Vec<Ant>,
    walks: Vec<Walk>,
}

impl Kernel {
    /// Builds each ant's tour, on up to `threads` threads of the current rayon pool.
    ///
    /// `trails` must be new, or those of the last call.
    pub fn build(
        &mut self,
        environment: &Environment,
        trails: &mut Trails,
        stream: Stream,
        threads: usize,
    ) -> &[Walk] {
        #[cfg(target_arch = "x86_64")]
        if let Some(lanes) = avx2::Avx2::detect().filter(|_| vectors_allowed()) {
            let sampler = self.prepare(lanes, environment, trails, threads);
            return self.sample(lanes, sampler, environment, trails, stream, threads);
        }
        let sampler = self.prepare(Portable, environment, trails, threads);
        self.sample(Portable, sampler, environment, trails, stream, threads)
    }

    /// Brings the tables up to date, and chooses the sampler from them alone.
    fn prepare(
        &mut self,
        lanes: impl Lanes,
        environment: &Environment,
        trails: &mut Trails,
        threads: usize,
    ) -> Sampler {
        if let Some(changed) = trails.changes() {
            let mut weigh = || {
                lanes.enabled(
                    #[inline(always)]
                    || self.tables.refresh(lanes, environment, trails, changed),
                );
            };
            let mut lay_out = || {
                lanes.enabled(
                    #[inline(always)]
                    || self.layout.refresh(environment, trails, changed),
                );
            };
            if threads > 1 {
                rayon::join(weigh, lay_out);
            } else {
                weigh();
                lay_out();
            }
            trails.mark_seen();
        }
        if !environment.weights_fit {
            Sampler::Logarithms
        } else if self.tables.straying > MOST_STRAYING_TO_SKIP {
            Sampler::Stepping
        } else {
            Sampler::Skipping
        }
    }

    fn sample(
        &mut self,
        lanes: impl Lanes,
        sampler: Sampler,
        environment: &Environment,
        trails: &Trails,
        stream: Stream,
        threads: usize,
    ) -> &[Walk] {
        if sampler == Sampler::Stepping {
            self.tables.include_guide(environment, trails);
        }
        let (tables, layout) = (&self.tables, &self.layout);
        let scene = Scene { environment, trails, tables, layout, blocks: environment.blocks };
        let count = environment.parameters.ants;
        let share = count.div_ceil(threads);
        let send = |(index, (ants, walks)): (usize, (&mut [Ant], &mut [Walk]))| {
            for (first, walks) in (index * share..).step_by(PARTY).zip(walks.chunks_mut(PARTY)) {
                let stream_of = |ant: usize| stream.branch((first + ant) as u64);
                sending::send(lanes, sampler, scene, stream_of, ants, walks);
            }
        };
        let party = share.min(PARTY);
        self.walks.resize_with(count, Walk::default);
        self.ants.resize_with(party * threads, Ant::new);
        if threads > 1 {
            let shares = self.ants.par_chunks_mut(party).zip(self.walks.par_chunks_mut(share));
            shares.enumerate().for_each(send);
        } else {
            send((0, (&mut self.ants, &mut self.walks)));
        }
        if let Some(polisher) = &environment.polisher {
            let (guide, positions) = (trails.guide(), &layout.positions);
            let polish =
                |bench: &mut _, walk: &mut _| polisher.polish(walk, guide, positions, bench);
            if threads > 1 {
                self.walks.par_iter_mut().for_each_init(Workbench::default, polish);
            } else {
                let mut bench = Workbench::default();
                self.walks.iter_mut().for_each(|walk| polish(&mut bench, walk));
            }
        }
        if environment.lengths.unit().is_none() {
            measure_whole(environment, trails.guide(), &mut self.walks);
        }
        &self.walks
    }
}

/// Floating-point costs do not add up as integers, so the ants' own sums mean nothing.
fn measure_whole(environment: &Environment, guide: &[u32], walks: &mut [Walk]) {
    let costs = &environment.costs;
    let guide_length = crate::tour::length(costs, guide);
    let mut cities = Vec::new();
    for walk in walks {
        walk.length = guide_length;
        if walk.strays(guide.len(), costs.symmetric()).next().is_some() {
            walk.write_cities(guide, &mut cities);
            walk.length = crate::tour::length(costs, &cities);
        }
    }
}
