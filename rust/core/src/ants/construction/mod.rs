//! Tour construction: the ants of one colony in one iteration.
#![expect(
    clippy::inline_always,
    reason = "only inlined code gets the caller's vector instructions"
)]

mod ant;
#[cfg(target_arch = "x86_64")]
mod avx2;
mod batch;
mod candidates;
mod context;
mod fallback;
mod lanes;
mod layout;
mod logarithms;
mod nearest;
mod positions;
mod roulette;
mod skipping;
mod spatial_index;
mod stop_draws;
mod tables;
#[cfg(test)]
mod tests;
mod thinning;
mod trail_weights;

use std::mem::swap;
use std::sync::OnceLock;

use rayon::prelude::*;

pub use nearest::nearest_neighbour_tour;

use crate::ants::environment::AntEnvironment;
use crate::ants::improvement;
use crate::ants::trails::Trails;
use crate::ants::walk::Walk;
use crate::support::random::Stream;
use ant::Batch;
use batch::{BATCH, all_ants};
use context::Context;
use fallback::Fallback;
use lanes::{Lanes, Portable};
use layout::Layout;
use tables::Tables;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Sampler {
    Skipping,
    Logarithms,
}

/// Setting `PYACO_PORTABLE` to 1 turns the vector path off. The results are the same.
fn vectors_allowed() -> bool {
    static ALLOWED: OnceLock<bool> = OnceLock::new();
    *ALLOWED.get_or_init(|| std::env::var_os("PYACO_PORTABLE").is_none_or(|value| value != "1"))
}

/// The memory of one thread.
#[derive(Default)]
struct Scratch {
    batch: Batch,
    fallback: Fallback,
}

#[derive(Default)]
pub struct Kernel {
    tables: Tables,
    layout: Layout,
    scratches: Vec<Scratch>,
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

    /// Brings the tables up to date, and chooses the sampler.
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
            trails.note_heuristics(|from, to| {
                environment.far_heuristic(from, environment.costs.cost(from, to))
            });
            trails.mark_seen();
        }
        if environment.weights_fit { Sampler::Skipping } else { Sampler::Logarithms }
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
        let (tables, layout) = (&self.tables, &self.layout);
        let context = Context { environment, trails, tables, layout };
        let count = environment.parameters.ants;
        let share = count.div_ceil(threads);
        let build_share = |(index, (scratch, walks)): (usize, (&mut Scratch, &mut [Walk]))| {
            for (first, walks) in (index * share..).step_by(BATCH).zip(walks.chunks_mut(BATCH)) {
                let stream_of = |ant: usize| stream.branch((first + ant) as u64);
                construct(lanes, sampler, context, stream_of, scratch, walks);
            }
        };
        self.walks.resize_with(count, Walk::default);
        self.scratches.resize_with(threads, Scratch::default);
        if threads > 1 {
            let shares = self.scratches.par_iter_mut().zip(self.walks.par_chunks_mut(share));
            shares.enumerate().for_each(build_share);
        } else {
            build_share((0, (&mut self.scratches[0], &mut self.walks)));
        }
        if let Some(local_search) = &environment.local_search {
            let (guide, positions) = (trails.guide(), &layout.positions);
            let improve = |scratch: &mut _, walk: &mut _| {
                local_search.improve(walk, guide, positions, scratch);
            };
            if threads > 1 {
                self.walks.par_iter_mut().for_each_init(improvement::Scratch::default, improve);
            } else {
                let mut scratch = improvement::Scratch::default();
                self.walks.iter_mut().for_each(|walk| improve(&mut scratch, walk));
            }
        }
        if environment.lengths.unit().is_none() {
            measure_whole(environment, trails.guide(), &mut self.walks);
        }
        &self.walks
    }
}

/// Fills one batch of `walks`.
fn construct(
    lanes: impl Lanes,
    sampler: Sampler,
    context: Context,
    stream_of: impl Fn(usize) -> Stream,
    Scratch { batch, fallback }: &mut Scratch,
    walks: &mut [Walk],
) {
    // The ants borrow the walks, so that their memory serves again.
    for (index, (ant, walk)) in batch.iter_mut().zip(&mut *walks).enumerate() {
        swap(&mut ant.walk, walk);
        ant.start(context, stream_of(index));
    }
    let ants = all_ants(walks.len());
    match (sampler, context.environment.is_greedy_at_times()) {
        (Sampler::Skipping, false) => lanes.enabled(
            #[inline(always)]
            || skipping::walk::<false>(lanes, context, batch, fallback, ants),
        ),
        (Sampler::Skipping, true) => lanes.enabled(
            #[inline(always)]
            || skipping::walk::<true>(lanes, context, batch, fallback, ants),
        ),
        (Sampler::Logarithms, _) => logarithms::walk(lanes, context, batch, fallback, ants),
    }
    for (ant, walk) in batch.iter_mut().zip(walks) {
        ant.close_tour(context);
        swap(&mut ant.walk, walk);
    }
}

/// Floating-point costs do not add up as integers, so the ants' own sums mean nothing.
fn measure_whole(environment: &AntEnvironment, guide: &[u32], walks: &mut [Walk]) {
    let costs = &environment.costs;
    let guide_length = crate::model::tour::length(costs, guide);
    let mut cities = Vec::new();
    for walk in walks {
        walk.length = guide_length;
        if walk.strays(guide.len(), costs.symmetric()).next().is_some() {
            walk.write_cities(guide, &mut cities);
            walk.length = crate::model::tour::length(costs, &cities);
        }
    }
}
