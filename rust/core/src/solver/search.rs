//! The best tour of one environment, and what it takes from trajectories and champions.

use super::deadline::Deadline;
use super::merger::Merger;
use super::stability_penalty::StabilityPenalty;
use super::trajectory::{Round, TOLERANCES, Trajectory};
use crate::local_search::{
    ArrayTour, Graph, LinKernighan, MAX_DEPTH, Neighbourhood, Patch, SearchSpace, Untouched,
    recombine,
};
use crate::model::costs::Length;
use crate::support::random::Stream;
use crate::support::threads::Threads;

/// After a change, this many kicks start from each node that it touched.
const KICKS_PER_TOUCHED_NODE: usize = 2;
/// A change that touches more than one node in so many is everywhere, and gives no focus.
const NODES_PER_FOCUS: usize = 8;

pub struct Search {
    pub neighbourhood: Neighbourhood,
    best: ArrayTour,
    /// The nodes around which the best tour has yet to be searched, before any kick.
    lin_kernighan: LinKernighan,
    trajectories: Vec<Trajectory>,
    merger: Merger,
    /// Where the first kicks start.
    focus: Vec<u32>,
    /// In all finished iterations.
    pub kicks_done: usize,
    typical_arc: f64,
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
        let mut search = Self {
            neighbourhood,
            best,
            lin_kernighan: LinKernighan::default(),
            trajectories: (0..trajectories).map(Trajectory::new).collect(),
            merger: Merger::default(),
            focus: Vec::new(),
            kicks_done: 0,
            typical_arc: graph.typical_arc(cities),
        };
        search.restart(unsettled);
        search
    }

    /// The trajectories start again from the best tour.
    fn restart(&mut self, unsettled: &[u32]) {
        self.lin_kernighan.reset(self.best.size(), MAX_DEPTH);
        self.lin_kernighan.enqueue_all(unsettled);
        let touched =
            if unsettled.len() * NODES_PER_FOCUS < self.best.size() { unsettled } else { &[] };
        (self.focus, self.kicks_done) = (touched.repeat(KICKS_PER_TOUCHED_NODE), 0);
        self.trajectories.iter_mut().for_each(|trajectory| trajectory.kicks = 0);
        self.merger.abandon();
    }

    /// Goes on after an edit of `graph` that kept its scale, from the repaired tour of `cities`.
    pub fn follow(
        &mut self,
        graph: &Graph,
        (patch, untouched): (&Patch, Untouched),
        cities: &[u32],
        unsettled: &[u32],
    ) {
        // The repair began with the shortest tour, whose links are then nearly all right.
        for trajectory in self.trajectories.iter_mut().filter(|trajectory| trajectory.kicks > 0) {
            if trajectory.tour.is_shorter_than(&self.best) {
                std::mem::swap(&mut trajectory.tour, &mut self.best);
            }
        }
        let all_stale = untouched != Untouched::Same || self.neighbourhood.favours_edges();
        self.neighbourhood.patch(graph, patch);
        if all_stale {
            self.neighbourhood.measure_again(graph);
        }
        let space = SearchSpace { graph, neighbourhood: &self.neighbourhood };
        if all_stale {
            self.best.load(space, &graph.node_tour(cities));
        } else {
            let gap = graph.city_nodes() as u32..graph.nodes() as u32;
            let renamed = patch.moved.iter().map(|step| step.1).chain(gap);
            let stale: Vec<_> = unsettled.iter().copied().chain(renamed).collect();
            self.best.reload(space, graph.node_tour(cities), &stale);
        }
        self.restart(unsettled);
    }

    /// From now on, each leg that is not agreed counts extra.
    pub fn penalise_changes(&mut self, graph: &Graph, stability: &StabilityPenalty) {
        let (order, before) = (self.best().to_vec(), self.unsettled().collect::<Vec<_>>());
        stability.impose(graph, &mut self.neighbourhood);
        self.best.load(SearchSpace { graph, neighbourhood: &self.neighbourhood }, &order);
        let changed = stability.changed_legs(graph, &graph.city_tour(&order));
        self.restart(&[before, changed.concat()].concat());
    }

    /// The nodes of the shortest tour, which in an unfinished iteration may be a trajectory's.
    pub fn best(&self) -> &[u32] {
        let working = self
            .trajectories
            .iter()
            .filter(|trajectory| trajectory.kicks > 0)
            .map(|trajectory| &trajectory.tour);
        working
            .fold(&self.best, |best, tour| if tour.is_shorter_than(best) { tour } else { best })
            .order()
    }

    /// The nodes around which the best tour has yet to be searched.
    pub fn unsettled(&self) -> impl Iterator<Item = u32> {
        self.lin_kernighan.queued()
    }

    /// Changes whenever the best tour gets shorter.
    pub fn length(&self) -> Length {
        self.best.length()
    }

    /// Whether each node that the last change touched has had its kicks.
    pub fn has_left_focus(&self) -> bool {
        self.kicks_done > self.focus.len()
    }

    /// Merges tours of cities into the best, from which the trajectories then go on. False if the deadline came first.
    pub fn merge(
        &mut self,
        graph: &Graph,
        mut champions: impl Iterator<Item = Vec<u32>>,
        stream: Stream,
        deadline: Deadline,
    ) -> bool {
        let space = SearchSpace { graph, neighbourhood: &self.neighbourhood };
        while self.merger.finish(space, &mut self.best, deadline) {
            let Some(champion) = champions.next() else { return true };
            self.merger.begin(space, &mut self.best, &graph.node_tour(&champion), stream);
            // One in mid-iteration may hold the shortest tour.
            let between =
                self.trajectories.iter_mut().take(TOLERANCES.len()).filter(|one| one.kicks == 0);
            between.for_each(|trajectory| trajectory.tour.copy_from(&self.best));
        }
        false
    }

    /// Goes on with one iteration's kicks, after which the best tour takes from each trajectory the
    /// regions that it has made shorter. False if the deadline came first.
    pub fn kick(
        &mut self,
        graph: &Graph,
        threads: &Threads,
        (stream, breeding): (Stream, bool),
        deadline: Deadline,
    ) -> bool {
        let space = SearchSpace { graph, neighbourhood: &self.neighbourhood };
        if !self.lin_kernighan.descend(space, &mut self.best, || deadline.passed()) {
            return false;
        }
        // Beside populations, further trajectories add little.
        let count =
            self.trajectories.len().min(if breeding { TOLERANCES.len() } else { usize::MAX });
        let round = Round {
            kicks_done: self.kicks_done,
            trajectories: count,
            focus: &self.focus,
            typical_arc: self.typical_arc,
            stream,
        };
        let working = &mut self.trajectories[..count];
        let done =
            threads.map(working, |trajectory| trajectory.kick(space, &self.best, round, deadline));
        if done.contains(&false) {
            return false;
        }
        for trajectory in working {
            recombine(space, &mut self.best, &trajectory.tour);
            self.kicks_done += std::mem::take(&mut trajectory.kicks);
        }
        true
    }
}
