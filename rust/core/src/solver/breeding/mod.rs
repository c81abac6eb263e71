//! Populations that trade edges, and the way of their champions into a solver's best tour.

mod breeder;
mod breeders;
mod edge_counts;
mod founders;
mod population;
mod timetable;

use std::collections::{BTreeMap, VecDeque};
use std::time::{Duration, Instant};

pub use breeder::{Breeder, BreederState, BreedingProgress};
pub use breeders::{Breeders, Delivery};
pub use founders::Founders;

use super::background::Background;
use super::deadline::Deadline;
use crate::local_search::Graph;
use crate::support::threads::Threads;

/// At free pace, populations get this many times the time of the kicks.
const TIME_PER_KICK_TIME: u32 = 8;

/// How the populations keep step with the rest of the search.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    /// Each colony has one, and a champion is merged in the iteration in which it was found. The
    /// result is then the same wherever they are bred.
    Exact,
    /// Each thread has one, and a champion is merged as it comes.
    Free,
}

enum Local {
    NotBegun,
    Ranking(Background<Founders>),
    Breeding(Box<Breeders>),
}

/// What a colony has delivered.
#[derive(Clone, Copy, Default)]
struct Record {
    progress: BreedingProgress,
    iteration: u64,
    remote: bool,
}

pub struct Breeding {
    seed: u64,
    exact: bool,
    horizon: Option<Deadline>,
    /// None until the breeding begins.
    iteration: Option<u64>,
    local: Local,
    records: Vec<Record>,
    /// At exact pace, by (iteration, colony).
    early: BTreeMap<(u64, u32), Vec<u32>>,
    due: VecDeque<Vec<u32>>,
    /// At free pace: the time that the populations have yet to get.
    owed: Duration,
    /// In this iteration.
    kick_time: Duration,
}

impl Breeding {
    pub(super) fn new(seed: u64, pace: Pace, colonies: usize, threads: usize) -> Self {
        let exact = pace == Pace::Exact;
        Self {
            seed,
            exact,
            horizon: None,
            iteration: None,
            local: Local::NotBegun,
            records: vec![Record::default(); if exact { colonies } else { colonies.min(threads) }],
            early: BTreeMap::new(),
            due: VecDeque::new(),
            owed: Duration::ZERO,
            kick_time: Duration::ZERO,
        }
    }

    /// Forgets all that was bred, as it was for another problem.
    pub(super) fn reset(&mut self) {
        (self.iteration, self.local, self.owed) = (None, Local::NotBegun, Duration::ZERO);
        for record in &mut self.records {
            *record = Record { remote: record.remote, ..Record::default() };
        }
        self.early.clear();
        self.due.clear();
    }

    pub(super) fn has_begun(&self) -> bool {
        self.iteration.is_some()
    }

    /// Starts the next iteration, or the first.
    pub(super) fn begin_iteration(&mut self) {
        *self.iteration.get_or_insert(0) += 1;
    }

    /// The kicks took `time`, and may have `finished` the iteration.
    pub(super) fn note_kicks(&mut self, time: Duration, finished: bool) {
        self.kick_time += time;
        if finished {
            self.owed = std::mem::take(&mut self.kick_time) * TIME_PER_KICK_TIME;
        }
    }

    /// Leaves these colonies to other processes, and breeds the rest here.
    pub fn delegate(&mut self, remote: &[u32]) {
        for (colony, record) in (0..).zip(&mut self.records) {
            record.remote = remote.contains(&colony);
        }
    }

    /// Where another process would have to take up a colony.
    pub fn progress(&self, colony: u32) -> BreedingProgress {
        self.records.get(colony as usize).map(|record| record.progress).unwrap_or_default()
    }

    /// At free pace, populations that begin from now on will end within `time`.
    pub fn set_horizon(&mut self, time: Duration) {
        self.horizon = (!self.exact).then(|| Deadline::after(time));
    }

    /// What a colony delivers again, after it has started a population anew, counts once.
    pub(super) fn deliver(&mut self, Delivery { colony, iteration, champion }: Delivery) {
        if !self.exact {
            self.due.extend(champion);
        } else if let Some(record) = self.records.get_mut(colony as usize) {
            if let Some(champion) = champion.filter(|_| iteration > record.iteration) {
                record.progress =
                    BreedingProgress { finished: record.progress.finished + 1, iteration };
                self.early.insert((iteration, colony), champion);
            }
            record.iteration = record.iteration.max(iteration);
        }
    }

    /// Whether the present iteration lacks a colony that another process breeds.
    pub fn is_waiting(&self) -> bool {
        self.records.iter().any(|record| record.remote && Some(record.iteration) < self.iteration)
    }

    /// Does this iteration's breeding. False if the deadline came first, or it must wait.
    pub(super) fn advance(&mut self, graph: &Graph, threads: &Threads, deadline: Deadline) -> bool {
        let Some(iteration) = self.iteration else { return true };
        let own = (0..).zip(&self.records).filter(|entry| !entry.1.remote);
        let own: Vec<_> = own.map(|(colony, record)| (colony, record.progress)).collect();
        let (until, time) =
            if self.exact { (iteration, Duration::MAX) } else { (u64::MAX, self.owed) };
        if !own.is_empty() || matches!(self.local, Local::Breeding(_)) {
            let Some(breeders) = self.breeders(graph, deadline) else { return false };
            let began = Instant::now();
            breeders.hold(&own);
            for delivery in breeders.advance(threads, until, time.min(deadline.left())) {
                self.deliver(delivery);
            }
            self.owed = self.owed.saturating_sub(began.elapsed());
        }
        if !self.exact {
            return self.owed.is_zero() || !self.due.is_empty();
        }
        if self.records.iter().any(|record| record.iteration < iteration) {
            return false;
        }
        while let Some(first) = self.early.first_entry().filter(|first| first.key().0 <= iteration)
        {
            self.due.push_back(first.remove());
        }
        true
    }

    /// The cities of the next champion that is due to be merged.
    pub(super) fn next_champion(&mut self) -> Option<Vec<u32>> {
        self.due.pop_front()
    }

    fn breeders(&mut self, graph: &Graph, deadline: Deadline) -> Option<&mut Breeders> {
        if let Local::NotBegun = self.local {
            let (costs, shape) = (graph.costs.clone(), graph.shape);
            self.local = Local::Ranking(Background::start(move |report, abandoned| {
                report(Founders::new(costs, shape, abandoned));
            }));
        }
        if let Local::Ranking(ranking) = &mut self.local {
            let breeders = Breeders::of(ranking.next(deadline)?, self.seed, self.horizon);
            self.local = Local::Breeding(Box::new(breeders));
        }
        if let Local::Breeding(breeders) = &mut self.local { Some(breeders) } else { None }
    }
}
