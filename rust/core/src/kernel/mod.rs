//! Tour construction: the ants of one colony in one iteration.
#![expect(
    clippy::inline_always,
    reason = "only inlined code gets the caller's vector instructions"
)]

#[cfg(target_arch = "x86_64")]
mod avx2;
mod fallback;
mod lanes;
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
use lanes::{Lanes, Portable};
use stepping::ABREAST;
use tables::Tables;
use visited::Visited;

/// Above this share of positions with a firing, stepping is quicker than skipping.
const MOST_STRAYING_TO_SKIP: f32 = 0.2;
/// The blocks that the default number of candidates fills. Loops over them are unrolled.
const USUAL_BLOCKS: usize = 3;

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
}

/// Setting `PYACO_PORTABLE` to 1 turns the vector path off. The results are the same.
fn vectors_allowed() -> bool {
    static ALLOWED: OnceLock<bool> = OnceLock::new();
    *ALLOWED.get_or_init(|| std::env::var_os("PYACO_PORTABLE").is_none_or(|value| value != "1"))
}

#[derive(Default)]
pub struct Kernel {
    tables: Tables,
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
            let sampler = self.prepare(lanes, environment, trails);
            return self.sample(lanes, sampler, environment, trails, stream, threads);
        }
        let sampler = self.prepare(Portable, environment, trails);
        self.sample(Portable, sampler, environment, trails, stream, threads)
    }

    /// Brings the tables up to date, and chooses the sampler from them alone.
    fn prepare(
        &mut self,
        lanes: impl Lanes,
        environment: &Environment,
        trails: &mut Trails,
    ) -> Sampler {
        if let Some(cities) = trails.changes() {
            lanes.enabled(
                #[inline(always)]
                || self.tables.refresh(lanes, environment, trails, cities),
            );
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
        let scene = Scene { environment, trails, tables: &self.tables };
        let send = |first_ant: usize, walks: &mut [Walk]| {
            let stream_of = |ant: usize| stream.branch((first_ant + ant) as u64);
            match environment.blocks {
                USUAL_BLOCKS => lanes.enabled(
                    #[inline(always)]
                    || send_ants(lanes, sampler, scene, USUAL_BLOCKS, stream_of, walks),
                ),
                blocks => lanes.enabled(
                    #[inline(always)]
                    || send_ants(lanes, sampler, scene, blocks, stream_of, walks),
                ),
            }
            if let Some(polisher) = &environment.polisher {
                let mut bench = Workbench::default();
                for walk in walks {
                    polisher.polish(walk, trails.guide(), &scene.tables.positions, &mut bench);
                }
            }
        };
        self.walks.resize(environment.parameters.ants, Walk::default());
        if threads > 1 {
            let share = if sampler == Sampler::Skipping { 1 } else { ABREAST };
            self.walks
                .par_chunks_mut(share)
                .enumerate()
                .for_each(|(index, walks)| send(index * share, walks));
        } else {
            send(0, &mut self.walks);
        }
        &self.walks
    }
}

#[inline(always)]
fn send_ants(
    lanes: impl Lanes,
    sampler: Sampler,
    scene: Scene,
    blocks: usize,
    stream_of: impl Fn(usize) -> Stream,
    walks: &mut [Walk],
) {
    let mut visited: [Visited; ABREAST] = Default::default();
    let mut sums = wheel::ColumnSums::default();
    if sampler == Sampler::Skipping {
        for (ant, walk) in walks.iter_mut().enumerate() {
            skipping::walk(
                lanes,
                scene,
                blocks,
                stream_of(ant),
                (&mut visited[0], &mut sums),
                walk,
            );
        }
        return;
    }
    for (group, walks) in walks.chunks_mut(ABREAST).enumerate() {
        let streams = std::array::from_fn(|ant| stream_of(group * ABREAST + ant));
        stepping::walk(
            scene,
            streams,
            &mut visited,
            walks,
            #[inline(always)]
            |city, visited, stream| match sampler {
                Sampler::Logarithms => stepping::draw_by_logarithm(scene, city, visited, stream),
                _ => stepping::draw_by_weight(
                    lanes,
                    scene,
                    blocks,
                    &mut sums,
                    (city, visited, stream),
                ),
            },
        );
    }
}
