//! All colonies of a run in one process, meeting whenever a tour can be sent.

use std::time::{Duration, Instant};

use crate::colony::Colony;
use crate::costs::Length;
use crate::diversity::{ArcCounts, total_diversity};
use crate::environment::Environment;
use crate::error::Result;
use crate::exchange::Exchange;
use crate::threads::Threads;

/// The most ant steps, of all colonies together, between two looks at the clock.
const STEPS_PER_STRIDE: usize = 2_000_000;

/// What happened, in order of iteration.
#[derive(Debug, Default, PartialEq)]
pub struct Steps {
    pub iteration: u64,
    /// (iteration, colony, length), by a colony's own ants.
    pub improvements: Vec<(u64, u32, Length)>,
    /// (iteration, sender, receiver, length)
    pub migrations: Vec<(u64, u32, u32, Length)>,
    pub diversity: Vec<(u64, f64)>,
}

#[derive(Default)]
struct Stride {
    improvements: Vec<(u64, Length)>,
    arc_counts: Option<ArcCounts>,
}

pub struct Crew<'a> {
    pub environment: &'a Environment,
    pub threads: &'a Threads,
    pub ant_threads: usize,
}

impl Crew<'_> {
    pub fn run(
        &self,
        colonies: &mut [&mut Colony],
        exchange: &Exchange,
        until: u64,
        time: Duration,
    ) -> Result<Steps> {
        let began = Instant::now();
        let parameters = &self.environment.parameters;
        let longest = (STEPS_PER_STRIDE
            / (self.environment.size() * parameters.ants * colonies.len()))
        .max(1);
        let mut steps = Steps { iteration: colonies[0].iteration(), ..Steps::default() };
        while steps.iteration < until {
            let measured =
                (steps.iteration + 1).checked_next_multiple_of(parameters.diversity_every);
            let end = until
                .min(steps.iteration + longest as u64)
                .min(exchange.next_chance(steps.iteration));
            steps.iteration = measured.map_or(end, |measured| measured.min(end));
            let strides = self.threads.map(colonies, |colony| self.stride(colony, steps.iteration));
            let discoverers = record(&mut steps, strides);
            self.migrate(colonies, exchange, &discoverers, &mut steps)?;
            if began.elapsed() >= time {
                break;
            }
        }
        Ok(steps)
    }

    fn stride(&self, colony: &mut Colony, until: u64) -> Stride {
        let mut stride = Stride::default();
        while colony.iteration() < until {
            let outcome = colony.iterate(self.environment, self.ant_threads);
            stride.arc_counts = outcome.arc_counts;
            if outcome.improved {
                stride.improvements.push((colony.iteration(), colony.best_length()));
            }
        }
        stride
    }

    fn migrate(
        &self,
        colonies: &mut [&mut Colony],
        exchange: &Exchange,
        discoverers: &[u32],
        steps: &mut Steps,
    ) -> Result<()> {
        let lengths: Vec<_> = colonies.iter().map(|colony| colony.best_length()).collect();
        let migrations = exchange.migrations(steps.iteration, &lengths, discoverers)?;
        // All tours are sent before any is received.
        let sent =
            migrations.iter().filter_map(|&(sender, _)| colonies[sender as usize].best().cloned());
        for ((sender, receiver), migrant) in migrations.iter().zip(sent.collect::<Vec<_>>()) {
            colonies[*receiver as usize].accept(self.environment, &migrant);
            steps.migrations.push((steps.iteration, *sender, *receiver, migrant.length));
        }
        Ok(())
    }
}

/// Gives the colonies whose ants improved in the last iteration.
fn record(steps: &mut Steps, strides: Vec<Stride>) -> Vec<u32> {
    let known = steps.improvements.len();
    let mut arc_counts = Vec::new();
    for (colony, stride) in (0..).zip(strides) {
        steps.improvements.extend(
            stride.improvements.iter().map(|&(iteration, length)| (iteration, colony, length)),
        );
        arc_counts.extend(stride.arc_counts);
    }
    if !arc_counts.is_empty() {
        steps.diversity.push((steps.iteration, total_diversity(&arc_counts)));
    }
    let fresh = &mut steps.improvements[known..];
    fresh.sort_unstable();
    fresh.iter().filter(|found| found.0 == steps.iteration).map(|found| found.1).collect()
}
