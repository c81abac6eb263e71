//! One colony of any kind in a run: its place in time, its best-so-far tour, and its snapshots.

use serde::{Deserialize, Serialize};

use super::colony::{Change, Colony, Environment, Iteration};
use super::diversity::ArcCounts;
use super::migration::Acceptance;
use super::parameters::Parameters;
use crate::model::costs::Length;
use crate::model::tour::Tour;
use crate::support::encoding::{decode, encode};
use crate::support::error::{Result, ensure};
use crate::support::random::Stream;

pub struct Island<C> {
    parameters: Parameters,
    index: u32,
    iteration: u64,
    best: Option<Tour>,
    colony: C,
}

/// All that determines a colony's future in a given environment.
#[derive(Serialize, Deserialize)]
#[serde(bound = "")]
pub struct Snapshot<C: Colony> {
    pub index: u32,
    pub iteration: u64,
    best: Option<Tour>,
    state: C::State,
}

impl<C: Colony> Snapshot<C> {
    pub fn to_bytes(&self) -> Vec<u8> {
        encode(self)
    }

    pub fn from_bytes(bytes: &[u8], environment: &C::Environment) -> Result<Self> {
        let snapshot: Self = decode(bytes, "snapshot")?;
        let Self { iteration, ref best, ref state, .. } = snapshot;
        C::check(environment, state)?;
        best.iter().try_for_each(|best| best.check(environment.costs()))?;
        ensure!(iteration < 1 << 62 && (iteration == 0 || best.is_some()), "damaged snapshot");
        Ok(snapshot)
    }
}

fn stream(parameters: &Parameters, index: u32, iteration: u64) -> Stream {
    Stream::new(parameters.seed).branch(index.into()).branch(iteration)
}

impl<C: Colony> Island<C> {
    pub fn new(environment: &C::Environment, parameters: Parameters, index: u32) -> Self {
        let colony = C::new(environment, stream(&parameters, index, 0));
        Self { parameters, index, iteration: 0, best: None, colony }
    }

    pub fn restored(
        environment: &C::Environment,
        parameters: Parameters,
        snapshot: &Snapshot<C>,
    ) -> Self {
        let Snapshot { index, iteration, ref best, ref state } = *snapshot;
        let colony = C::restored(environment, state);
        Self { parameters, index, iteration, best: best.clone(), colony }
    }

    pub fn parameters(&self) -> Parameters {
        self.parameters
    }

    pub fn iteration(&self) -> u64 {
        self.iteration
    }

    pub fn best(&self) -> Option<&Tour> {
        self.best.as_ref()
    }

    pub fn best_length(&self) -> Length {
        self.best.as_ref().map_or(Length::MAX, |tour| tour.length)
    }

    pub fn colony(&self) -> &C {
        &self.colony
    }

    /// One iteration, on up to `threads` threads of the current rayon pool. Gives whether it
    /// improved the best-so-far tour, and its arc counts if it was measured.
    pub fn iterate(
        &mut self,
        environment: &C::Environment,
        threads: usize,
    ) -> (bool, Option<ArcCounts>) {
        self.iteration += 1;
        let measures_diversity = self.parameters.measures_diversity(self.iteration);
        let iteration = Iteration {
            colony: self.index,
            number: self.iteration,
            best: self.best.as_ref(),
            stream: stream(&self.parameters, self.index, self.iteration),
            threads,
            measures_diversity,
        };
        let outcome = self.colony.iterate(environment, iteration);
        let shorter = outcome.tour.filter(|tour| tour.length < self.best_length());
        let improved = shorter.is_some();
        self.best = shorter.or(self.best.take());
        assert!(self.best.is_some(), "a colony's first iteration found no tour");
        // The controller waits for every colony's counts, so one that keeps none gives empty ones.
        (improved, measures_diversity.then(|| outcome.arc_counts.unwrap_or_default()))
    }

    /// Takes a migrant that is shorter than the best-so-far tour.
    pub fn accept(&mut self, environment: &C::Environment, migrant: &Tour, acceptance: Acceptance) {
        if acceptance.replaces_best() {
            self.best = None;
        }
        let best = self.best.get_or_insert_with(|| migrant.clone());
        self.colony.take_migrant(environment, migrant, best);
    }

    /// Moves on to `iteration` without doing the work, whose best-so-far tour was `best`.
    pub fn skip_to(&mut self, environment: &C::Environment, iteration: u64, best: &Tour) {
        self.iteration = iteration;
        self.accept(environment, best, Acceptance::Replace);
    }

    /// `environment` is the one after the change.
    pub fn enter(&mut self, environment: &C::Environment, change: &Change) {
        self.best = self.colony.enter(environment, change, self.best.as_ref());
    }

    pub fn snapshot(&self) -> Snapshot<C> {
        let Self { index, iteration, .. } = *self;
        Snapshot { index, iteration, best: self.best.clone(), state: self.colony.state() }
    }

    /// Goes back to one of its own snapshots.
    pub fn rewind(&mut self, environment: &C::Environment, snapshot: &Snapshot<C>) {
        (self.iteration, self.best) = (snapshot.iteration, snapshot.best.clone());
        self.colony.rewind(environment, &snapshot.state);
    }
}
