//! A colony that runs ahead of the others, and goes back when a migrant turns out to be due.

use super::colony::{Colony, Environment};
use super::diversity::ArcCounts;
use super::island::{Island, Snapshot};
use super::migration::Acceptance;
use crate::model::costs::Length;
use crate::model::tour::Tour;
use crate::support::error::{Error, Result, ensure};

/// Iterations between snapshots. The gap grows with their number, which bounds their memory.
const SNAPSHOT_GAP: u64 = 16;
/// Migrants come in bursts, so the gap is shorter for a while after the best tour was replaced.
const EVENTFUL_GAP: u64 = 4;
const EVENTFUL_ITERATIONS: u64 = 48;

struct BestSoFar {
    since: u64,
    tour: Tour,
    after_migrant: bool,
}

pub struct Timeline<C: Colony> {
    pub island: Island<C>,
    /// One follows each acceptance, so that no replay crosses one.
    snapshots: Vec<Snapshot<C>>,
    best_so_far: Vec<BestSoFar>,
    arc_counts: Vec<(u64, ArcCounts)>,
}

impl<C: Colony> Timeline<C> {
    pub fn new(island: Island<C>) -> Self {
        let mut timeline =
            Self { island, snapshots: Vec::new(), best_so_far: Vec::new(), arc_counts: Vec::new() };
        timeline.drop_history();
        timeline
    }

    /// Drops the history, after the colony was moved on by other means.
    pub fn drop_history(&mut self) {
        self.snapshots = vec![self.island.snapshot()];
        self.arc_counts.clear();
        self.best_so_far.clear();
        self.note_best(false);
    }

    fn note_best(&mut self, after_migrant: bool) {
        let since = self.island.iteration();
        self.best_so_far.extend(self.island.best().map(|tour| BestSoFar {
            since,
            tour: tour.clone(),
            after_migrant,
        }));
    }

    /// One iteration. Gives the new length if it improved the best-so-far tour.
    pub fn advance(&mut self, environment: &C::Environment, threads: usize) -> Option<Length> {
        let (improved, arc_counts) = self.island.iterate(environment, threads);
        let iteration = self.island.iteration();
        self.arc_counts.extend(arc_counts.map(|counts| (iteration, counts)));
        let latest = self.snapshots[self.snapshots.len() - 1].iteration;
        let eventful = self
            .best_so_far
            .last()
            .is_some_and(|best| iteration - best.since < EVENTFUL_ITERATIONS);
        let gap = if eventful { EVENTFUL_GAP } else { SNAPSHOT_GAP };
        if iteration - latest >= gap << (self.snapshots.len() / 32) {
            self.snapshots.push(self.island.snapshot());
        }
        improved.then(|| {
            self.note_best(false);
            self.island.best_length()
        })
    }

    /// How many snapshots are from `iteration` or before: at least one.
    fn snapshots_through(&self, iteration: u64) -> Result<usize> {
        let count = self.snapshots.partition_point(|snapshot| snapshot.iteration <= iteration);
        ensure!(count > 0, "iteration {iteration} is forgotten");
        ensure!(iteration <= self.island.iteration(), "iteration {iteration} is not reached");
        Ok(count)
    }

    /// The best-so-far tour at `iteration`, before any migrant accepted there.
    pub fn tour_at(&self, iteration: u64) -> Result<&Tour> {
        self.snapshots_through(iteration)?;
        let before = |best: &&BestSoFar| {
            best.since < iteration || (best.since == iteration && !best.after_migrant)
        };
        let best = self.best_so_far.iter().rfind(before);
        best.map(|best| &best.tour)
            .ok_or_else(|| Error(format!("no tour at iteration {iteration}")))
    }

    pub fn snapshot_at(&self, environment: &C::Environment, iteration: u64) -> Result<Snapshot<C>> {
        let count = self.snapshots_through(iteration)?;
        if iteration == self.island.iteration() {
            return Ok(self.island.snapshot());
        }
        let mut twin =
            Island::restored(environment, self.island.parameters(), &self.snapshots[count - 1]);
        replay(&mut twin, environment, iteration);
        Ok(twin.snapshot())
    }

    /// Accepts a migrant at `iteration`, and drops all work done past it.
    pub fn accept(
        &mut self,
        environment: &C::Environment,
        iteration: u64,
        migrant: &Tour,
        acceptance: Acceptance,
    ) -> Result<()> {
        let count = self.snapshots_through(iteration)?;
        migrant.check(environment.costs())?;
        let kept = self.best_so_far.partition_point(|best| best.since <= iteration);
        let own = self.best_so_far[..kept].last().map_or(Length::MAX, |best| best.tour.length);
        ensure!(migrant.length < own, "the migrant is no shorter than the colony's own tour");

        self.best_so_far.truncate(kept);
        self.snapshots.truncate(count);
        self.arc_counts.retain(|counts| counts.0 <= iteration);
        if iteration < self.island.iteration() {
            self.island.rewind(environment, &self.snapshots[count - 1]);
            replay(&mut self.island, environment, iteration);
        }
        self.island.accept(environment, migrant, acceptance);
        self.snapshots.push(self.island.snapshot());
        self.note_best(true);
        Ok(())
    }

    /// Frees what only iterations before `iteration` need.
    pub fn forget(&mut self, iteration: u64) {
        let old = self.snapshots.partition_point(|snapshot| snapshot.iteration <= iteration);
        self.snapshots.drain(..old.saturating_sub(1));
        let old = self.best_so_far.partition_point(|best| best.since < self.snapshots[0].iteration);
        self.best_so_far.drain(..old.saturating_sub(1));
    }

    pub fn take_arc_counts(&mut self, through: u64) -> impl Iterator<Item = (u64, ArcCounts)> {
        self.arc_counts.drain(..self.arc_counts.partition_point(|counts| counts.0 <= through))
    }
}

fn replay<C: Colony>(island: &mut Island<C>, environment: &C::Environment, until: u64) {
    while island.iteration() < until {
        island.iterate(environment, 1);
    }
}
