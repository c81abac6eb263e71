//! Tour construction: the ants of one colony in one iteration.
#![expect(
    clippy::inline_always,
    reason = "only inlined code gets the caller's vector instructions"
)]

mod ant;
#[cfg(target_arch = "x86_64")]
mod avx2;
mod batch;
mod fallback;
mod lanes;
mod layout;
mod roulette;
mod skipping;
mod spatial_index;
mod stepping;
mod survival;
mod tables;
#[cfg(test)]
mod tests;
mod visited;

use std::mem::swap;
use std::sync::OnceLock;

use rayon::prelude::*;

pub use fallback::nearest_neighbour_tour;

use crate::ants::environment::AntEnvironment;
use crate::ants::improvement::Scratch;
use crate::ants::trails::Trails;
use crate::ants::walk::Walk;
use crate::random::Stream;
use ant::{Ant, Context};
use batch::BATCH;
use lanes::{Lanes, Portable};
use layout::Layout;
use tables::Tables;

/// Above this share of positions with a firing, stepping is quicker than skipping.
const MOST_STRAYING_TO_SKIP: f32 = 0.35;
/// The blocks that the default number of candidates fills. Loops over them are unrolled.
const USUAL_BLOCKS: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Sampler {
    Skipping,
    Stepping,
    Logarithms,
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
        environment: &AntEnvironment,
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
        environment: &AntEnvironment,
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
        environment: &AntEnvironment,
        trails: &Trails,
        stream: Stream,
        threads: usize,
    ) -> &[Walk] {
        if sampler == Sampler::Stepping || environment.is_greedy_at_times() {
            self.tables.include_guide(environment, trails);
        }
        let (tables, layout) = (&self.tables, &self.layout);
        let context = Context { environment, trails, tables, layout, blocks: environment.blocks };
        let count = environment.parameters.ants;
        let share = count.div_ceil(threads);
        let build_share = |(index, (ants, walks)): (usize, (&mut [Ant], &mut [Walk]))| {
            for (first, walks) in (index * share..).step_by(BATCH).zip(walks.chunks_mut(BATCH)) {
                let stream_of = |ant: usize| stream.branch((first + ant) as u64);
                construct(lanes, sampler, context, stream_of, ants, walks);
            }
        };
        let batch = share.min(BATCH);
        self.walks.resize_with(count, Walk::default);
        self.ants.resize_with(batch * threads, Ant::new);
        if threads > 1 {
            let shares = self.ants.par_chunks_mut(batch).zip(self.walks.par_chunks_mut(share));
            shares.enumerate().for_each(build_share);
        } else {
            build_share((0, (&mut self.ants, &mut self.walks)));
        }
        if let Some(local_search) = &environment.local_search {
            let (guide, positions) = (trails.guide(), &layout.positions);
            let improve = |scratch: &mut _, walk: &mut _| {
                local_search.improve(walk, guide, positions, scratch);
            };
            if threads > 1 {
                self.walks.par_iter_mut().for_each_init(Scratch::default, improve);
            } else {
                let mut scratch = Scratch::default();
                self.walks.iter_mut().for_each(|walk| improve(&mut scratch, walk));
            }
        }
        if environment.lengths.unit().is_none() {
            measure_whole(environment, trails.guide(), &mut self.walks);
        }
        &self.walks
    }
}

/// Fills one batch of `walks`, with one of `ants` for each.
fn construct(
    lanes: impl Lanes,
    sampler: Sampler,
    context: Context,
    stream_of: impl Fn(usize) -> Stream,
    ants: &mut [Ant],
    walks: &mut [Walk],
) {
    let batch = &mut ants[..walks.len()];
    // The ants borrow the walks, so that their memory serves again.
    let mut trade = |batch: &mut [Ant]| {
        batch.iter_mut().zip(&mut *walks).for_each(|(ant, walk)| swap(&mut ant.walk, walk));
    };
    trade(batch);
    let usual = Context { blocks: USUAL_BLOCKS, ..context };
    match (context.blocks, context.environment.is_greedy_at_times()) {
        (USUAL_BLOCKS, false) => lanes.enabled(
            #[inline(always)]
            || construct_with::<false>(lanes, sampler, usual, stream_of, batch),
        ),
        (USUAL_BLOCKS, true) => lanes.enabled(
            #[inline(always)]
            || construct_with::<true>(lanes, sampler, usual, stream_of, batch),
        ),
        (_, false) => lanes.enabled(
            #[inline(always)]
            || construct_with::<false>(lanes, sampler, context, stream_of, batch),
        ),
        (_, true) => lanes.enabled(
            #[inline(always)]
            || construct_with::<true>(lanes, sampler, context, stream_of, batch),
        ),
    }
    trade(batch);
}

#[inline(always)]
fn construct_with<const GREEDY: bool>(
    lanes: impl Lanes,
    sampler: Sampler,
    context: Context,
    stream_of: impl Fn(usize) -> Stream,
    batch: &mut [Ant],
) {
    for (index, ant) in batch.iter_mut().enumerate() {
        ant.start(context, stream_of(index));
    }
    match sampler {
        Sampler::Skipping => skipping::walk::<GREEDY>(lanes, context, batch),
        Sampler::Stepping => stepping::walk_by_weight::<GREEDY>(lanes, context, batch),
        Sampler::Logarithms => {
            for ant in &mut *batch {
                stepping::walk_by_logarithm(lanes, context, ant);
            }
        }
    }
    for ant in batch {
        ant.close_tour(context);
    }
}

/// Floating-point costs do not add up as integers, so the ants' own sums mean nothing.
fn measure_whole(environment: &AntEnvironment, guide: &[u32], walks: &mut [Walk]) {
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
