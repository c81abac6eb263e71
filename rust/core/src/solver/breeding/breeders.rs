//! The colonies whose populations one process breeds.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use super::breeder::{Breeder, BreederState, BreedingProgress};
use super::founders::Founders;
use crate::local_search::{FEWEST_TO_RANK, Shape};
use crate::model::costs::Costs;
use crate::solver::deadline::Deadline;
use crate::support::error::{Result, ensure};
use crate::support::random::Stream;
use crate::support::threads::Threads;

/// How far a colony has come.
pub struct Delivery {
    pub colony: u32,
    pub iteration: u64,
    /// The cities of the champion whose population ended in that iteration.
    pub champion: Option<Vec<u32>>,
}

pub struct Breeders {
    founders: Founders,
    stream: Stream,
    horizon: Option<Deadline>,
    held: BTreeMap<u32, Breeder>,
}

impl Breeders {
    pub(super) fn of(founders: Founders, seed: u64, horizon: Option<Deadline>) -> Self {
        // The kicks branch by their iteration, which never comes this far.
        Self {
            founders,
            stream: Stream::new(seed).branch(u64::MAX),
            horizon,
            held: BTreeMap::new(),
        }
    }

    /// Holds no colony at first. With a `horizon`, the last population ends before that has passed.
    pub fn new(
        costs: Arc<Costs>,
        shape: Shape,
        seed: u64,
        horizon: Option<Duration>,
    ) -> Result<Self> {
        let horizon = horizon.map(Deadline::after);
        shape.check(costs.size())?;
        ensure!(costs.size() >= FEWEST_TO_RANK, "there are too few cities to breed tours of");
        Ok(Self::of(Founders::new(costs, shape, || false), seed, horizon))
    }

    /// Holds these colonies and no others. Those that it holds already go on as they are.
    pub fn hold(&mut self, colonies: &[(u32, BreedingProgress)]) {
        self.held.retain(|colony, _| colonies.iter().any(|entry| entry.0 == *colony));
        for &(colony, progress) in colonies {
            let state = || BreederState::new(&self.founders.ranked.graph, progress);
            self.held.entry(colony).or_insert_with(|| Breeder::new(state(), self.horizon));
        }
    }

    /// Goes on for `time`, or until every colony has done `until` iterations.
    pub fn advance(&mut self, threads: &Threads, until: u64, time: Duration) -> Vec<Delivery> {
        let deadline = Deadline::after(time);
        let mut deliveries = Vec::new();
        let takes_turns = self.held.len() > threads.count();
        while let Some(least) = self.held.values().map(Breeder::iteration).min()
            && least < until
            && !deadline.passed()
        {
            let next = if takes_turns { least + 1 } else { until };
            let mut held: Vec<_> = self.held.iter_mut().collect();
            let champions = threads.map(&mut held, |(colony, breeder)| {
                let (colony, stream) = (**colony, self.stream.branch((**colony).into()));
                let delivery = || {
                    let champion = breeder.advance(&self.founders, stream, next, deadline)?;
                    Some(Delivery {
                        colony,
                        iteration: breeder.iteration(),
                        champion: Some(champion),
                    })
                };
                std::iter::from_fn(delivery).collect::<Vec<_>>()
            });
            deliveries.extend(champions.into_iter().flatten());
        }
        deliveries.extend(self.held.iter().map(|(&colony, breeder)| Delivery {
            colony,
            iteration: breeder.iteration(),
            champion: None,
        }));
        deliveries
    }
}
