//! One population, from its founding to its champion.
//!
//! In each generation the members stand in a random ring, and each takes edges from the next. An
//! exchange must gain more length than it costs in diversity, and that price falls whenever few
//! exchanges are worth it. At the end all members are merged into one tour, the champion.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::edge_counts::EdgeCounts;
use super::founders::Founders;
use crate::local_search::{ArrayTour, EdgeAssembly, Graph, LinKernighan, links_along};
use crate::solver::deadline::Deadline;
use crate::solver::merger::Merger;
use crate::support::error::{Result, ensure};
use crate::support::random::Stream;

pub const MOST_MEMBERS: usize = 1000;
const FOUNDER_DEPTH: usize = 20;
/// Temperatures are the price of a unit of edge entropy, in typical arcs.
const FIRST_TEMPERATURE: f64 = 0.3;
const LAST_TEMPERATURE: f64 = 0.001;
const COOLING: f64 = 0.9;
/// A generation cools if it takes fewer than one of so many cycles.
const CYCLES_PER_EXCHANGE: u64 = 50;
const MOST_IDLE_GENERATIONS: u32 = 3;
/// Exchanges between equal costs may go on for ever, so a temperature lasts no longer than this.
const MOST_GENERATIONS_UNCOOLED: u32 = 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    Founding,
    Crossing,
    Merging,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Population {
    /// How many members it is to have.
    pub size: usize,
    /// Their nodes in order. Snapshots share them.
    members: Vec<Arc<[u32]>>,
    /// 0 once they are being merged.
    temperature: f64,
    /// The member whose turn it is.
    turn: usize,
    /// Of this generation.
    cycles: u64,
    exchanges: u64,
    idle_generations: u32,
    uncooled_generations: u32,
}

/// Between two turns it holds nothing that the population does not say.
#[derive(Default)]
pub struct Workspace {
    tour: ArrayTour,
    lin_kernighan: LinKernighan,
    assembly: EdgeAssembly,
    merger: Merger,
    counts: EdgeCounts,
    in_turn: bool,
}

impl Workspace {
    pub fn in_turn(&self) -> bool {
        self.in_turn
    }
}

impl Population {
    pub fn new(size: usize) -> Self {
        Self {
            size,
            members: Vec::new(),
            temperature: FIRST_TEMPERATURE,
            turn: 0,
            cycles: 0,
            exchanges: 0,
            idle_generations: 0,
            uncooled_generations: 0,
        }
    }

    pub fn members(&self) -> &[Arc<[u32]>] {
        &self.members
    }

    pub fn phase(&self) -> Phase {
        if self.members.len() < self.size {
            Phase::Founding
        } else if self.temperature > 0.0 {
            Phase::Crossing
        } else {
            Phase::Merging
        }
    }

    /// Its nodes, once the population has come to its end.
    pub fn champion(&self) -> Option<&[u32]> {
        (self.phase() == Phase::Merging && self.size == 1).then(|| &*self.members[0])
    }

    /// For one from outside.
    pub fn check(&self, graph: &Graph) -> Result<()> {
        self.members.iter().try_for_each(|member| graph.check_node_tour(member))?;
        let sound = (2..=MOST_MEMBERS).contains(&self.size)
            && self.members.len() <= self.size
            && self.turn < self.size
            && (0.0..=FIRST_TEMPERATURE).contains(&self.temperature)
            && self.cycles.max(self.exchanges) < 1 << 40
            && self.idle_generations.max(self.uncooled_generations) <= MOST_GENERATIONS_UNCOOLED;
        ensure!(sound, "damaged population");
        Ok(())
    }

    /// Cools to where it would be after this `share` of the whole way, unless it is there already.
    pub fn hurry(&mut self, share: f64) {
        let due = FIRST_TEMPERATURE * libm::pow(LAST_TEMPERATURE / FIRST_TEMPERATURE, share);
        self.temperature = if share < 1.0 { self.temperature.min(due) } else { 0.0 };
    }

    /// Founds, crosses or merges one member. False if the deadline came first; the next call then
    /// goes on from there.
    pub fn take_turn(
        &mut self,
        founders: &Founders,
        workspace: &mut Workspace,
        stream: Stream,
        deadline: Deadline,
    ) -> bool {
        let take = match self.phase() {
            Phase::Founding => Self::found,
            Phase::Crossing => Self::cross,
            Phase::Merging => Self::merge,
        };
        workspace.in_turn = !take(self, founders, workspace, stream, deadline);
        !workspace.in_turn
    }

    fn found(
        &mut self,
        founders: &Founders,
        Workspace { tour, lin_kernighan, counts, in_turn, .. }: &mut Workspace,
        mut stream: Stream,
        deadline: Deadline,
    ) -> bool {
        let space = founders.ranked.space();
        if !*in_turn {
            tour.load(space, &founders.draw(&mut stream));
            lin_kernighan.reset(tour.size(), FOUNDER_DEPTH);
            lin_kernighan.enqueue_all(&stream.permutation(tour.size()));
        }
        if !lin_kernighan.descend(space, tour, || deadline.passed()) {
            return false;
        }
        self.members.push(tour.order().into());
        counts.catch_up(&self.members);
        true
    }

    fn cross(
        &mut self,
        founders: &Founders,
        Workspace { tour, assembly, counts, in_turn, .. }: &mut Workspace,
        mut stream: Stream,
        deadline: Deadline,
    ) -> bool {
        let space = founders.ranked.space();
        if !*in_turn {
            counts.catch_up(&self.members);
            if self.turn == 0 {
                let ring = stream.permutation(self.size).into_iter();
                self.members = ring.map(|index| self.members[index as usize].clone()).collect();
            }
            counts.temperature = self.temperature * founders.typical_arc;
            tour.load(space, &self.members[self.turn]);
            let donor = links_along(&self.members[(self.turn + 1) % self.size]);
            self.cycles += assembly.begin(space, tour, donor, counts, &mut stream) as u64;
        }
        while assembly.step(space, tour, counts) {
            if deadline.passed() {
                return false;
            }
        }
        if assembly.taken > 0 {
            self.members[self.turn] = tour.order().into();
            self.exchanges += assembly.taken as u64;
        }
        self.turn = (self.turn + 1) % self.size;
        if self.turn == 0 {
            self.end_generation();
        }
        true
    }

    fn end_generation(&mut self) {
        self.idle_generations = if self.exchanges == 0 { self.idle_generations + 1 } else { 0 };
        self.uncooled_generations += 1;
        if self.exchanges * CYCLES_PER_EXCHANGE < self.cycles
            || self.uncooled_generations >= MOST_GENERATIONS_UNCOOLED
        {
            (self.temperature, self.uncooled_generations) = (self.temperature * COOLING, 0);
        }
        if self.temperature < LAST_TEMPERATURE || self.idle_generations >= MOST_IDLE_GENERATIONS {
            self.temperature = 0.0;
        }
        (self.cycles, self.exchanges) = (0, 0);
    }

    /// The first member takes in the last.
    fn merge(
        &mut self,
        founders: &Founders,
        Workspace { tour, merger, in_turn, .. }: &mut Workspace,
        stream: Stream,
        deadline: Deadline,
    ) -> bool {
        let space = founders.ranked.space();
        if !*in_turn {
            tour.load(space, &self.members[0]);
            merger.begin(space, tour, &self.members[self.size - 1], stream);
        }
        if !merger.finish(space, tour, deadline) {
            return false;
        }
        self.members[0] = tour.order().into();
        self.members.pop();
        (self.size, self.turn) = (self.size - 1, 0);
        true
    }
}
