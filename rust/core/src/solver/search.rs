//! Iterated Lin–Kernighan on several tours, called trajectories, in one environment.
//!
//! While improvements are easy to find, every trajectory starts each iteration from the best tour.
//! Later each goes its own way and tolerates longer tours, some more than others. The best tour
//! takes from them, by partition crossover, whichever regions they have made shorter.

use super::Deadline;
use super::kick::kick_and_search;
use crate::costs::Length;
use crate::local_search::{
    ArrayTour, Graph, LinKernighan, MAX_DEPTH, Neighbourhood, SearchSpace, recombine,
};
use crate::random::Stream;
use crate::threads::Threads;
use crate::tour::arcs;

/// The mean lengthening that trajectories 0, 1, 2, 3, 4, … tolerate, in typical arcs.
const TOLERANCES: [f64; 4] = [0.15, 0.4, 1.0, 2.5];
/// After a change, this many kicks start from each node that it touched.
const KICKS_PER_TOUCHED_NODE: usize = 2;

#[derive(Default)]
struct Trajectory {
    index: usize,
    tour: ArrayTour,
    lin_kernighan: LinKernighan,
    /// Done in this iteration.
    kicks: usize,
}

pub struct Search {
    pub neighbourhood: Neighbourhood,
    best: ArrayTour,
    /// The nodes around which the best tour has yet to be searched, before any kick.
    lin_kernighan: LinKernighan,
    trajectories: Vec<Trajectory>,
    /// Where the first kicks start.
    focus: Vec<u32>,
    /// In all finished iterations.
    kicks_done: usize,
    typical_arc: f64,
}

/// The mean cost of a tour's arcs, but for the dearest twentieth, which may be closed.
fn typical_arc(graph: &Graph, cities: &[u32]) -> f64 {
    let mut costs: Vec<_> = arcs(cities).map(|(from, to)| graph.city_cost(from, to)).collect();
    let (usual, ..) = costs.select_nth_unstable(cities.len() * 19 / 20);
    let sum: i128 = usual.iter().map(|&cost| i128::from(cost)).sum();
    graph.deflated(sum as f64 / usual.len() as f64)
}

impl Search {
    /// `unsettled` are the nodes around which `cities` may not be locally shortest.
    pub fn new(
        graph: &Graph,
        neighbourhood: Neighbourhood,
        cities: &[u32],
        unsettled: &[u32],
        trajectories: usize,
    ) -> Self {
        let mut best = ArrayTour::default();
        best.load(SearchSpace { graph, neighbourhood: &neighbourhood }, &graph.node_tour(cities));
        let mut lin_kernighan = LinKernighan::default();
        lin_kernighan.reset(graph.nodes(), MAX_DEPTH);
        for &node in unsettled {
            lin_kernighan.enqueue(node);
        }
        let touched = if unsettled.len() < graph.nodes() { unsettled } else { &[] };
        Self {
            neighbourhood,
            best,
            lin_kernighan,
            trajectories: (0..trajectories)
                .map(|index| Trajectory { index, ..Trajectory::default() })
                .collect(),
            focus: touched.repeat(KICKS_PER_TOUCHED_NODE),
            kicks_done: 0,
            typical_arc: typical_arc(graph, cities),
        }
    }

    /// The nodes of the shortest tour, which in an unfinished iteration may be a trajectory's.
    pub fn best(&self) -> &[u32] {
        let working = self
            .trajectories
            .iter()
            .filter(|trajectory| trajectory.kicks > 0)
            .map(|trajectory| &trajectory.tour);
        working
            .fold(&self.best, |best, tour| if tour.length() < best.length() { tour } else { best })
            .order()
    }

    pub fn between_iterations(&self) -> bool {
        self.kicks_done > 0 && self.trajectories.iter().all(|trajectory| trajectory.kicks == 0)
    }

    /// The nodes around which the best tour has yet to be searched.
    pub fn unsettled(&self) -> impl Iterator<Item = u32> {
        self.lin_kernighan.queued()
    }

    /// Changes whenever the best tour gets shorter.
    pub fn length(&self) -> Length {
        self.best.length()
    }

    /// Goes on with one iteration. False if the deadline came first.
    pub fn iterate(
        &mut self,
        graph: &Graph,
        threads: &Threads,
        stream: Stream,
        deadline: Deadline,
    ) -> bool {
        let Self {
            neighbourhood,
            best,
            lin_kernighan,
            trajectories,
            focus,
            kicks_done,
            typical_arc,
        } = self;
        let space = SearchSpace { graph, neighbourhood };
        while lin_kernighan.step(space, best) {
            best.begin();
            if deadline.passed() {
                return false;
            }
        }

        let (size, count) = (graph.costs.size(), trajectories.len());
        // Few kicks at first, so that trajectories do not find the same things, but enough to pay
        // for the crossover, which takes O(n).
        let kicks =
            (*kicks_done / (16 * count)).clamp((size / 200).max(8), (size / 30).max(25)).min(400);
        let apart = *kicks_done >= size;
        threads.map(trajectories, |trajectory| {
            let mean_tolerance = if apart {
                TOLERANCES[trajectory.index % TOLERANCES.len()] * *typical_arc
            } else {
                0.0
            };
            while trajectory.kicks < kicks && !deadline.passed() {
                if trajectory.kicks == 0 && !apart {
                    trajectory.tour.copy_from(best);
                }
                let mut stream =
                    stream.branch(trajectory.index as u64).branch(trajectory.kicks as u64);
                let focused =
                    focus.get(*kicks_done + trajectory.kicks * count + trajectory.index).copied();
                let start = focused.unwrap_or_else(|| stream.below(graph.nodes()) as u32);
                let tolerance = (-mean_tolerance * libm::log(stream.unit())) as Length;
                kick_and_search(
                    space,
                    &mut trajectory.tour,
                    &mut trajectory.lin_kernighan,
                    start,
                    tolerance,
                    &mut stream,
                );
                trajectory.kicks += 1;
            }
        });
        if trajectories.iter().any(|trajectory| trajectory.kicks < kicks) {
            return false;
        }
        for trajectory in trajectories {
            recombine(space, best, &trajectory.tour);
            trajectory.kicks = 0;
        }
        *kicks_done += kicks * count;
        true
    }
}
