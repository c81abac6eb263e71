//! The colonies that one process holds, all in one environment.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::colony::{Colony, Snapshot, Timeline};
use crate::costs::{Costs, Edit, Length};
use crate::diversity::ArcCounts;
use crate::environment::Environment;
use crate::error::{Error, Result, ensure};
use crate::exchange::Exchange;
use crate::in_step::{self, Steps};
use crate::parameters::Parameters;
use crate::threads::Threads;
use crate::tour::Tour;

/// An iteration of fewer ant steps is over before a second thread could help.
const FEWEST_STEPS_TO_SHARE: usize = 15_000;

/// What one colony did when it ran ahead.
pub struct Advance {
    pub colony: u32,
    pub iteration: u64,
    /// (iteration, length)
    pub improvements: Vec<(u64, Length)>,
}

pub struct Colonies {
    environment: Environment,
    threads: Threads,
    timelines: BTreeMap<u32, Timeline>,
}

fn not_held(colony: u32) -> Error {
    Error(format!("colony {colony} is not held here"))
}

impl Colonies {
    pub fn new(costs: Arc<Costs>, parameters: Parameters, threads: usize) -> Result<Self> {
        let threads = Threads::new(threads)?;
        let environment = Environment::new(costs, parameters.checked()?);
        Ok(Self { environment, threads, timelines: BTreeMap::new() })
    }

    pub fn costs(&self) -> &Costs {
        &self.environment.costs
    }

    pub fn timeline(&self, colony: u32) -> Result<&Timeline> {
        self.timelines.get(&colony).ok_or_else(|| not_held(colony))
    }

    pub fn found(&mut self, colony: u32) {
        self.timelines.insert(colony, Timeline::new(Colony::new(&self.environment, colony)));
    }

    pub fn restore(&mut self, colony: u32, bytes: &[u8]) -> Result<()> {
        let snapshot = Snapshot::from_bytes(bytes, &self.environment)?;
        ensure!(
            snapshot.colony == colony,
            "the snapshot is of colony {}, not {colony}",
            snapshot.colony
        );
        self.timelines
            .insert(colony, Timeline::new(Colony::restored(&self.environment, &snapshot)));
        Ok(())
    }

    pub fn release(&mut self, colony: u32) -> Result<()> {
        self.timelines.remove(&colony).map(drop).ok_or_else(|| not_held(colony))
    }

    pub fn snapshot(&self, colony: u32, iteration: u64) -> Result<Vec<u8>> {
        Ok(self.timeline(colony)?.snapshot_at(&self.environment, iteration)?.to_bytes())
    }

    /// Moves every colony to the next environment. A refused edit changes nothing.
    pub fn change(&mut self, edit: &Edit) -> Result<()> {
        let old_unit = self.environment.lengths.unit().unwrap_or(1.0);
        let reslotting = Arc::make_mut(&mut self.environment.costs).apply(edit)?;
        self.environment =
            Environment::new(self.environment.costs.clone(), self.environment.parameters);
        let mut timelines: Vec<_> = self.timelines.values_mut().collect();
        self.threads.map(&mut timelines, |timeline| {
            timeline.colony.enter(&self.environment, &reslotting, old_unit);
            timeline.restart();
        });
        Ok(())
    }

    /// The threads for the ants of each of `colonies`: more than one only where some would idle.
    fn threads_for_ants(&self, colonies: usize) -> usize {
        let steps = self.environment.size() * self.environment.parameters.ants;
        let spare = colonies < self.threads.count()
            && (steps >= FEWEST_STEPS_TO_SHARE || self.environment.polisher.is_some());
        if spare { self.threads.count() } else { 1 }
    }

    /// Iterates and migrates all colonies, up to iteration `until` or for about `time`.
    pub fn run_in_step(
        &mut self,
        exchange: &Exchange,
        until: u64,
        time: Duration,
    ) -> Result<Steps> {
        let count = exchange.colonies();
        let complete = count > 0 && self.timelines.keys().copied().eq(0..count as u32);
        ensure!(complete, "the exchange links other colonies than those held");
        let ant_threads = self.threads_for_ants(count);
        let mut colonies: Vec<_> =
            self.timelines.values_mut().map(|timeline| &mut timeline.colony).collect();
        let level = colonies.iter().all(|colony| colony.iteration() == colonies[0].iteration());
        ensure!(level, "the colonies are at different iterations");
        let crew =
            in_step::Crew { environment: &self.environment, threads: &self.threads, ant_threads };
        let steps = self.threads.enter_awake(|| crew.run(&mut colonies, exchange, until, time));
        self.timelines.values_mut().for_each(Timeline::restart);
        steps
    }

    /// Iterates each chosen colony alone, up to iteration `until` or for about `time`.
    pub fn run_ahead(
        &mut self,
        until: u64,
        time: Duration,
        chosen: Option<&[u32]>,
    ) -> Result<Vec<Advance>> {
        chosen
            .unwrap_or_default()
            .iter()
            .try_for_each(|&colony| self.timeline(colony).map(drop))?;
        let due = |colony: &u32, timeline: &Timeline| {
            timeline.colony.iteration() < until
                && chosen.is_none_or(|chosen| chosen.contains(colony))
        };
        let count =
            self.timelines.iter().filter(|(colony, timeline)| due(colony, timeline)).count();
        let ant_threads = self.threads_for_ants(count);
        let share = time / count.div_ceil(self.threads.count()).max(1) as u32;
        let mut timelines: Vec<_> =
            self.timelines.iter_mut().filter(|(colony, timeline)| due(colony, timeline)).collect();
        Ok(self.threads.map(&mut timelines, |(colony, timeline)| {
            let began = Instant::now();
            let mut improvements = Vec::new();
            loop {
                let improved = timeline.advance(&self.environment, ant_threads);
                let iteration = timeline.colony.iteration();
                improvements.extend(improved.map(|length| (iteration, length)));
                if iteration == until || began.elapsed() >= share {
                    return Advance { colony: **colony, iteration, improvements };
                }
            }
        }))
    }

    pub fn accept(&mut self, colony: u32, iteration: u64, migrant: &Tour) -> Result<()> {
        let timeline = self.timelines.get_mut(&colony).ok_or_else(|| not_held(colony))?;
        timeline.accept(&self.environment, iteration, migrant)
    }

    pub fn forget(&mut self, iteration: u64) {
        self.timelines.values_mut().for_each(|timeline| timeline.forget(iteration));
    }

    /// (iteration, colony, counts) of the measured iterations up to `through`.
    pub fn take_arc_counts(&mut self, through: u64) -> Vec<(u64, u32, ArcCounts)> {
        let mut taken = Vec::new();
        for (&colony, timeline) in &mut self.timelines {
            taken.extend(
                timeline
                    .take_arc_counts(through)
                    .map(|(iteration, counts)| (iteration, colony, counts)),
            );
        }
        taken.sort_by_key(|entry| entry.0);
        taken
    }
}
