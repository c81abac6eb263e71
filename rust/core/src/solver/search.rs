//! The colonies of a solver in one environment.
//!
//! While improvements are easy to find, every colony starts each iteration from the best tour.
//! Later each goes its own way and tolerates longer tours, some more than others. The best tour
//! takes from them whichever regions they have made shorter.

use super::{Deadline, ant};
use crate::costs::Length;
use crate::local::{DEEPEST, Descent, Graph, Neighbourhood, Route, Terrain, absorb};
use crate::random::Stream;
use crate::threads::Threads;
use crate::tour::arcs;

/// The mean lengthening that colonies 0, 1, 2, 3, 4, … tolerate, in typical arcs.
const TOLERANCES: [f64; 4] = [0.15, 0.4, 1.0, 2.5];
/// After a change, this many ants start from each node that it touched.
const ANTS_PER_TOUCHED_NODE: usize = 2;

#[derive(Default)]
struct Colony {
    index: usize,
    route: Route,
    descent: Descent,
    /// The ants sent in this iteration.
    ants: usize,
}

pub struct Search {
    pub neighbourhood: Neighbourhood,
    best: Route,
    /// The nodes around which the best tour has yet to be searched, before any ant is sent.
    descent: Descent,
    colonies: Vec<Colony>,
    /// Where the first ants start.
    focus: Vec<u32>,
    /// The ants of all finished iterations.
    sent: usize,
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
        colonies: usize,
    ) -> Self {
        let mut best = Route::default();
        best.load(Terrain { graph, neighbourhood: &neighbourhood }, &graph.node_tour(cities));
        let mut descent = Descent::default();
        descent.reset(graph.nodes(), DEEPEST);
        for &node in unsettled {
            descent.enqueue(node);
        }
        let touched = if unsettled.len() < graph.nodes() { unsettled } else { &[] };
        Self {
            neighbourhood,
            best,
            descent,
            colonies: (0..colonies).map(|index| Colony { index, ..Colony::default() }).collect(),
            focus: touched.repeat(ANTS_PER_TOUCHED_NODE),
            sent: 0,
            typical_arc: typical_arc(graph, cities),
        }
    }

    /// The nodes of the shortest tour, which in an unfinished iteration may be a colony's.
    pub fn best(&self) -> &[u32] {
        let working =
            self.colonies.iter().filter(|colony| colony.ants > 0).map(|colony| &colony.route);
        working
            .fold(
                &self.best,
                |best, route| if route.length() < best.length() { route } else { best },
            )
            .order()
    }

    pub fn between_iterations(&self) -> bool {
        self.sent > 0 && self.colonies.iter().all(|colony| colony.ants == 0)
    }

    /// The nodes around which the best tour has yet to be searched.
    pub fn unsettled(&self) -> impl Iterator<Item = u32> {
        self.descent.queued()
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
        let Self { neighbourhood, best, descent, colonies, focus, sent, typical_arc } = self;
        let terrain = Terrain { graph, neighbourhood };
        while descent.step(terrain, best) {
            best.begin();
            if deadline.passed() {
                return false;
            }
        }

        let (size, count) = (graph.costs.size(), colonies.len());
        // Few ants at first, so that colonies do not find the same things, but enough to pay for
        // the merging, which takes O(n).
        let ants = (*sent / (16 * count)).clamp((size / 200).max(8), (size / 30).max(25)).min(400);
        let apart = *sent >= size;
        threads.map(colonies, |colony| {
            let mean_tolerance = if apart {
                TOLERANCES[colony.index % TOLERANCES.len()] * *typical_arc
            } else {
                0.0
            };
            while colony.ants < ants && !deadline.passed() {
                if colony.ants == 0 && !apart {
                    colony.route.copy_from(best);
                }
                let mut stream = stream.branch(colony.index as u64).branch(colony.ants as u64);
                let focused = focus.get(*sent + colony.ants * count + colony.index).copied();
                let start = focused.unwrap_or_else(|| stream.below(graph.nodes()) as u32);
                let tolerance = (-mean_tolerance * libm::log(stream.unit())) as Length;
                ant::send(
                    terrain,
                    &mut colony.route,
                    &mut colony.descent,
                    start,
                    tolerance,
                    &mut stream,
                );
                colony.ants += 1;
            }
        });
        if colonies.iter().any(|colony| colony.ants < ants) {
            return false;
        }
        for colony in colonies {
            absorb(terrain, best, &colony.route);
            colony.ants = 0;
        }
        *sent += ants * count;
        true
    }
}
