//! The colonies that one process holds, all of one kind and in one environment.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::colony::{Change, Colony, Environment};
use super::diversity::ArcCounts;
use super::in_step::{InStep, StepLog};
use super::island::{Island, Snapshot};
use super::migration::{Acceptance, Policy};
use super::parameters::Parameters;
use super::timeline::Timeline;
use crate::model::costs::{Edit, Length};
use crate::model::tour::Tour;
use crate::support::error::{Error, Result, ensure};
use crate::support::threads::Threads;

/// What one colony did when it ran ahead.
pub struct Advance {
    pub colony: u32,
    pub iteration: u64,
    /// (iteration, length)
    pub improvements: Vec<(u64, Length)>,
}

/// [`Islands`] of any kind: all that Python sees. `pyaco/_core.pyi` documents each method.
pub trait Colonies: Send + Sync {
    fn found(&mut self, colony: u32);
    fn restore(&mut self, colony: u32, snapshot: &[u8]) -> Result<()>;
    fn snapshot(&self, colony: u32, iteration: u64) -> Result<Vec<u8>>;
    fn change(&mut self, edit: &Edit) -> Result<()>;
    fn iteration(&self, colony: u32) -> Result<u64>;
    fn best(&self, colony: u32) -> Result<Option<&Tour>>;
    fn run_in_step(
        &mut self,
        policy: &Policy,
        until: u64,
        time: Duration,
        log: &StepLog,
    ) -> Result<()>;
    fn run_ahead(&mut self, until: u64, time: Duration) -> Vec<Advance>;
    fn tour_at(&self, colony: u32, iteration: u64) -> Result<&Tour>;
    fn accept(&mut self, colony: u32, at: u64, migrant: &Tour, rule: Acceptance) -> Result<()>;
    fn skip_to(&mut self, colony: u32, iteration: u64, best: &Tour) -> Result<()>;
    fn receive(&mut self, colony: u32, migrant: &Tour, rule: Acceptance) -> Result<Option<Tour>>;
    fn forget(&mut self, iteration: u64);
    fn take_arc_counts(&mut self, through: u64) -> Vec<(u64, u32, ArcCounts)>;
}

pub struct Islands<C: Colony> {
    environment: C::Environment,
    parameters: Parameters,
    threads: Threads,
    timelines: BTreeMap<u32, Timeline<C>>,
}

fn not_held(colony: u32) -> Error {
    Error(format!("colony {colony} is not held here"))
}

impl<C: Colony> Islands<C> {
    pub fn new(
        environment: C::Environment,
        parameters: Parameters,
        threads: usize,
    ) -> Result<Self> {
        let threads = Threads::new(threads)?;
        Ok(Self { environment, parameters, threads, timelines: BTreeMap::new() })
    }

    fn timeline(&self, colony: u32) -> Result<&Timeline<C>> {
        self.timelines.get(&colony).ok_or_else(|| not_held(colony))
    }

    /// More than one only where some would idle with so few `colonies` at work.
    fn threads_per_colony(&self, colonies: usize) -> usize {
        let spare = colonies < self.threads.count() && self.environment.gains_from_threads();
        if spare { self.threads.count() } else { 1 }
    }

    fn unit(&self) -> f64 {
        self.environment.costs().lengths().unit().unwrap_or(1.0)
    }
}

impl<C: Colony> Colonies for Islands<C> {
    fn found(&mut self, colony: u32) {
        let island = Island::new(&self.environment, self.parameters, colony);
        self.timelines.insert(colony, Timeline::new(island));
    }

    fn restore(&mut self, colony: u32, snapshot: &[u8]) -> Result<()> {
        let snapshot = Snapshot::from_bytes(snapshot, &self.environment)?;
        let index = snapshot.index;
        ensure!(index == colony, "the snapshot is of colony {index}, not {colony}");
        let island = Island::restored(&self.environment, self.parameters, &snapshot);
        self.timelines.insert(colony, Timeline::new(island));
        Ok(())
    }

    fn snapshot(&self, colony: u32, iteration: u64) -> Result<Vec<u8>> {
        Ok(self.timeline(colony)?.snapshot_at(&self.environment, iteration)?.to_bytes())
    }

    fn change(&mut self, edit: &Edit) -> Result<()> {
        let old_unit = self.unit();
        let reslotting = &self.environment.apply(edit)?;
        let change = Change { edit, reslotting, unit_ratio: self.unit() / old_unit };
        let mut timelines: Vec<_> = self.timelines.values_mut().collect();
        self.threads.map(&mut timelines, |timeline| {
            timeline.island.enter(&self.environment, &change);
            timeline.drop_history();
        });
        Ok(())
    }

    fn iteration(&self, colony: u32) -> Result<u64> {
        Ok(self.timeline(colony)?.island.iteration())
    }

    fn best(&self, colony: u32) -> Result<Option<&Tour>> {
        Ok(self.timeline(colony)?.island.best())
    }

    fn run_in_step(
        &mut self,
        policy: &Policy,
        until: u64,
        time: Duration,
        log: &StepLog,
    ) -> Result<()> {
        let count = policy.strategy.colonies();
        let complete = count > 0 && self.timelines.keys().copied().eq(0..count as u32);
        ensure!(complete, "the policy links other colonies than those held");
        let threads_per_colony = self.threads_per_colony(count);
        let Self { environment, threads, timelines, .. } = self;
        let mut islands: Vec<_> =
            timelines.values_mut().map(|timeline| &mut timeline.island).collect();
        let level = islands.iter().all(|island| island.iteration() == islands[0].iteration());
        ensure!(level, "the colonies are at different iterations");
        let in_step =
            InStep { environment: &*environment, policy, threads, threads_per_colony, log };
        let outcome = threads.enter_awake(|| in_step.run(&mut islands, until, time));
        timelines.values_mut().for_each(Timeline::drop_history);
        outcome
    }

    fn run_ahead(&mut self, until: u64, time: Duration) -> Vec<Advance> {
        let due = |timeline: &Timeline<C>| timeline.island.iteration() < until;
        let count = self.timelines.values().filter(|timeline| due(timeline)).count();
        let threads_per_colony = self.threads_per_colony(count);
        let share = time / count.div_ceil(self.threads.count()).max(1) as u32;
        let mut timelines: Vec<_> =
            self.timelines.iter_mut().filter(|(_, timeline)| due(timeline)).collect();
        self.threads.map(&mut timelines, |(colony, timeline)| {
            let began = Instant::now();
            let mut improvements = Vec::new();
            loop {
                let improved = timeline.advance(&self.environment, threads_per_colony);
                let iteration = timeline.island.iteration();
                improvements.extend(improved.map(|length| (iteration, length)));
                if iteration == until || began.elapsed() >= share {
                    return Advance { colony: **colony, iteration, improvements };
                }
            }
        })
    }

    fn tour_at(&self, colony: u32, iteration: u64) -> Result<&Tour> {
        self.timeline(colony)?.tour_at(iteration)
    }

    fn accept(&mut self, colony: u32, at: u64, migrant: &Tour, rule: Acceptance) -> Result<()> {
        let timeline = self.timelines.get_mut(&colony).ok_or_else(|| not_held(colony))?;
        timeline.accept(&self.environment, at, migrant, rule)
    }

    fn skip_to(&mut self, colony: u32, iteration: u64, best: &Tour) -> Result<()> {
        best.check(self.environment.costs())?;
        let timeline = self.timelines.get_mut(&colony).ok_or_else(|| not_held(colony))?;
        timeline.island.skip_to(&self.environment, iteration, best);
        timeline.drop_history();
        Ok(())
    }

    fn receive(&mut self, colony: u32, migrant: &Tour, rule: Acceptance) -> Result<Option<Tour>> {
        let costs = self.environment.costs();
        let Some(best_so_far) = self.best(colony)? else { return Ok(None) };
        // `accept` checks what it is given, but a crossover reads the migrant before that.
        if rule == Acceptance::Recombine {
            migrant.check(costs)?;
        }
        let accepted = rule.accepted(costs, best_so_far, migrant);
        if let Some(tour) = &accepted {
            self.accept(colony, self.iteration(colony)?, tour, rule)?;
        }
        Ok(accepted)
    }

    fn forget(&mut self, iteration: u64) {
        self.timelines.values_mut().for_each(|timeline| timeline.forget(iteration));
    }

    fn take_arc_counts(&mut self, through: u64) -> Vec<(u64, u32, ArcCounts)> {
        let mut taken = Vec::new();
        for (&colony, timeline) in &mut self.timelines {
            let counts = timeline.take_arc_counts(through);
            taken.extend(counts.map(|(iteration, counts)| (iteration, colony, counts)));
        }
        taken.sort_by_key(|entry| entry.0);
        taken
    }
}
