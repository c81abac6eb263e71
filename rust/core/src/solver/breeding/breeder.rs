//! A colony's populations, one after another and each larger than the last.
//!
//! Nothing from outside enters them, so any process can breed them, and start one again.

use serde::{Deserialize, Serialize};

use super::founders::Founders;
use super::population::{MOST_MEMBERS, Phase, Population, Workspace};
use super::timetable::Timetable;
use crate::local_search::Graph;
use crate::solver::deadline::Deadline;
use crate::support::error::{Result, ensure};
use crate::support::random::Stream;

const FEWEST_MEMBERS: usize = 10;
const GROWTH: usize = 3;
/// A population holds at most 32 MiB of tours, unless that is fewer than the fewest.
const MOST_NODES_HELD: usize = 1 << 23;
/// An iteration founds one member, or gives this many a turn.
const TURNS_PER_ITERATION: u64 = 32;

/// How far a colony had come when its present population began.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct BreedingProgress {
    /// The populations before it.
    pub finished: u32,
    /// The iterations that they took.
    pub iteration: u64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct BreederState {
    progress: BreedingProgress,
    /// In [`TURNS_PER_ITERATION`]ths of an iteration, since the present population began.
    turns: u64,
    pub population: Population,
}

pub struct Breeder {
    pub state: BreederState,
    workspace: Workspace,
    timetable: Option<Timetable>,
}

fn most_members(graph: &Graph) -> usize {
    (MOST_NODES_HELD / graph.nodes()).clamp(FEWEST_MEMBERS, MOST_MEMBERS)
}

impl BreederState {
    pub fn new(graph: &Graph, progress: BreedingProgress) -> Self {
        let size = GROWTH.saturating_pow(progress.finished).saturating_mul(FEWEST_MEMBERS);
        Self { progress, turns: 0, population: Population::new(size.min(most_members(graph))) }
    }

    pub fn check(&self, graph: &Graph) -> Result<()> {
        ensure!(self.turns.max(self.progress.iteration) < 1 << 60, "damaged population");
        self.population.check(graph)
    }
}

impl Breeder {
    /// With a `horizon` the clock shapes the populations, so that the last one ends before it.
    pub fn new(state: BreederState, horizon: Option<Deadline>) -> Self {
        Self { state, workspace: Workspace::default(), timetable: horizon.map(Timetable::new) }
    }

    /// The iterations done.
    pub fn iteration(&self) -> u64 {
        self.state.progress.iteration + self.state.turns / TURNS_PER_ITERATION
    }

    /// Goes on until iteration `until` is done, the deadline has come, or a population has ended.
    /// That ends its iteration too, and gives its champion as a tour of cities.
    pub fn advance(
        &mut self,
        founders: &Founders,
        stream: Stream,
        until: u64,
        deadline: Deadline,
    ) -> Option<Vec<u32>> {
        let graph = &founders.ranked.graph;
        while self.iteration() < until && !deadline.passed() {
            let Self { state: BreederState { progress, turns, population }, workspace, timetable } =
                self;
            if let Some(timetable) = timetable.as_mut().filter(|_| !workspace.in_turn()) {
                timetable.steer(population, GROWTH, most_members(graph));
            }
            let weight =
                if population.phase() == Phase::Founding { TURNS_PER_ITERATION } else { 1 };
            let stream = stream.branch(progress.finished.into()).branch(*turns);
            if !population.take_turn(founders, workspace, stream, deadline) {
                break;
            }
            *turns += weight;
            if let Some(champion) = population.champion().map(|nodes| graph.city_tour(nodes)) {
                let progress = BreedingProgress {
                    finished: progress.finished.saturating_add(1),
                    iteration: progress.iteration + turns.div_ceil(TURNS_PER_ITERATION),
                };
                let horizon = timetable.as_ref().map(|timetable| timetable.horizon);
                *self = Self::new(BreederState::new(graph, progress), horizon);
                return Some(champion);
            }
        }
        None
    }
}
