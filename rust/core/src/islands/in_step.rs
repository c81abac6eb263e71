//! All colonies of a run in one process, meeting whenever a tour can be sent.

use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use super::colony::{Colony, Environment};
use super::diversity::{ArcCounts, mean_branching, total_diversity};
use super::island::Island;
use super::migration::{Improvement, Migration, Policy, Round};
use crate::model::costs::Length;
use crate::support::error::Result;
use crate::support::threads::Threads;

/// The most ant steps, of all colonies together, between two looks at the clock, for each second
/// allowed. Longer slices keep a colony's tables in the cache.
const STEPS_PER_SECOND: f64 = 40e6;
const SLICE_SECONDS: (f64, f64) = (0.05, 2.0);

/// What happened, in order of iteration.
#[derive(Debug, Default, PartialEq)]
pub struct Steps {
    pub iteration: u64,
    pub improvements: Vec<Improvement>,
    /// (iteration, sender, receiver, the length accepted)
    pub migrations: Vec<(u64, u32, u32, Length)>,
    pub diversity: Vec<(u64, f64)>,
    pub branching: Vec<(u64, f64)>,
}

/// The steps of a call so far, which another thread can read while a strategy holds the call up.
#[derive(Default)]
pub struct StepLog(Mutex<Steps>);

impl StepLog {
    pub fn steps(&self) -> MutexGuard<'_, Steps> {
        self.0.lock().expect("nothing panics with it")
    }
}

/// What one colony did between two meetings.
#[derive(Default)]
struct Slice {
    improvements: Vec<(u64, Length)>,
    arc_counts: Option<ArcCounts>,
}

pub(crate) struct InStep<'a, C: Colony> {
    pub environment: &'a C::Environment,
    pub policy: &'a Policy,
    pub threads: &'a Threads,
    pub threads_per_colony: usize,
    pub log: &'a StepLog,
}

impl<C: Colony> InStep<'_, C> {
    pub fn run(&self, islands: &mut [&mut Island<C>], until: u64, time: Duration) -> Result<()> {
        let began = Instant::now();
        let diversity_every = islands[0].parameters().diversity_every;
        let slice = STEPS_PER_SECOND * time.as_secs_f64().clamp(SLICE_SECONDS.0, SLICE_SECONDS.1);
        let longest =
            (slice as usize / (self.environment.steps_per_iteration() * islands.len())).max(1);
        let mut iteration = islands[0].iteration();
        *self.log.steps() = Steps { iteration, ..Steps::default() };
        while iteration < until {
            let next = iteration + 1;
            iteration = until
                .min(iteration + longest as u64)
                .min(self.policy.strategy.next_round(iteration, next))
                .min(next.checked_next_multiple_of(diversity_every).unwrap_or(u64::MAX));
            let best_so_far = islands.iter().map(|island| island.best_length());
            let shortest = best_so_far.fold(Length::MAX, Length::min);
            let slices = self.threads.map(islands, |island| self.advance(island, iteration));
            let mut steps = self.log.steps();
            let known = steps.improvements.len();
            steps.iteration = iteration;
            record(&mut steps, slices);
            let fresh = &steps.improvements[known..];
            let (earlier, last) = fresh.split_at(fresh.partition_point(|x| x.0 < iteration));
            let shortest_before = earlier.iter().map(|found| found.2).fold(shortest, Length::min);
            let improved: Vec<_> = last.iter().map(|found| found.1).collect();
            drop(steps);
            self.migrate(islands, iteration, &improved, shortest_before)?;
            if began.elapsed() >= time {
                break;
            }
        }
        Ok(())
    }

    fn advance(&self, island: &mut Island<C>, until: u64) -> Slice {
        let mut slice = Slice::default();
        while island.iteration() < until {
            let improved;
            (improved, slice.arc_counts) =
                island.iterate(self.environment, self.threads_per_colony);
            if improved {
                slice.improvements.push((island.iteration(), island.best_length()));
            }
        }
        slice
    }

    fn migrate(
        &self,
        islands: &mut [&mut Island<C>],
        iteration: u64,
        improved: &[u32],
        shortest_before: Length,
    ) -> Result<()> {
        let tours: Vec<_> = islands.iter().filter_map(|island| island.best()).collect();
        let round = Round { iteration, tours: &tours, improved, shortest_before };
        let migrations = self.policy.migrations(self.environment.costs(), round)?;
        for Migration { sender, receiver, tour } in migrations {
            islands[receiver as usize].accept(self.environment, &tour, self.policy.acceptance);
            self.log.steps().migrations.push((iteration, sender, receiver, tour.length));
        }
        Ok(())
    }
}

fn record(steps: &mut Steps, slices: Vec<Slice>) {
    let known = steps.improvements.len();
    let mut arc_counts = Vec::new();
    for (colony, slice) in (0..).zip(slices) {
        steps.improvements.extend(
            slice.improvements.iter().map(|&(iteration, length)| (iteration, colony, length)),
        );
        arc_counts.extend(slice.arc_counts);
    }
    if !arc_counts.is_empty() {
        steps.diversity.push((steps.iteration, total_diversity(&arc_counts)));
        steps.branching.push((steps.iteration, mean_branching(&arc_counts)));
    }
    steps.improvements[known..].sort_unstable();
}
