//! The solver's search as a kind of colony: one trajectory, and one population after another.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::breeding::{Breeder, BreederState, BreedingProgress, Founders};
use super::deadline::Deadline;
use super::merger::Merger;
use super::trajectory::{Round, Trajectory, is_time_to_breed};
use super::{Shape, exact, repair};
use crate::islands::colony::{Change, Colony, Environment, Iteration, Outcome};
use crate::islands::diversity::ArcCounts;
use crate::local_search::{ArrayTour, LinKernighan, MAX_DEPTH, recombine};
use crate::model::costs::{Costs, Edit, Reslotting};
use crate::model::tour::{Tour, arcs, check_permutation};
use crate::support::error::{Result, ensure};
use crate::support::random::Stream;

/// An iteration's time for each city, in steps of an ant.
const STEPS_PER_CITY: usize = 200;

enum Method {
    Exact(Vec<u32>),
    Search(Box<Founders>),
}

pub struct LkEnvironment {
    costs: Arc<Costs>,
    method: Method,
}

impl LkEnvironment {
    pub fn new(costs: Arc<Costs>) -> Self {
        let method = if costs.size() <= exact::MOST_CITIES {
            Method::Exact(exact::shortest_tour(&costs, Shape::default(), None))
        } else {
            Method::Search(Box::new(Founders::new(costs.clone(), Shape::default(), || false)))
        };
        Self { costs, method }
    }
}

impl Environment for LkEnvironment {
    fn costs(&self) -> &Costs {
        &self.costs
    }

    fn apply(&mut self, edit: &Edit) -> Result<Reslotting> {
        self.costs.reslotting_of(edit)?;
        // Its graph shares the costs, which would have to be copied.
        self.method = Method::Exact(Vec::new());
        let reslotting = Arc::make_mut(&mut self.costs).apply(edit)?;
        *self = Self::new(self.costs.clone());
        Ok(reslotting)
    }

    fn steps_per_iteration(&self) -> usize {
        STEPS_PER_CITY * self.costs.size()
    }
}

/// Tours are of cities, and are loaded anew for each iteration, since the links of an array tour
/// stand in an order that its history decides.
#[derive(Clone, Serialize, Deserialize)]
pub struct LkState {
    /// The shortest tour that it holds, which may have learnt from a migrant.
    best: Arc<[u32]>,
    trajectory: Arc<[u32]>,
    /// Since the last change.
    kicks_done: usize,
    /// The cities that the last change touched. None for a first tour, which is all unsettled.
    touched: Option<Arc<[u32]>>,
    breeder: Option<BreederState>,
}

pub struct LkColony {
    /// Its breeder is held below.
    state: LkState,
    breeder: Option<Breeder>,
    best: ArrayTour,
    merger: Merger,
}

impl LkState {
    fn starting_from(cities: Arc<[u32]>, touched: Option<Arc<[u32]>>) -> Self {
        Self { best: cities.clone(), trajectory: cities, kicks_done: 0, touched, breeder: None }
    }
}

impl LkColony {
    fn search(&mut self, founders: &Founders, colony: u32, stream: Stream) {
        let (graph, space) = (&founders.ranked.graph, founders.ranked.space());
        let Self { state, breeder, best, merger } = self;
        best.load(space, &graph.node_tour(&state.best));
        let touched = state.touched.iter().flat_map(|cities| cities.iter());
        let focus: Vec<_> = touched.flat_map(|&city| graph.nodes_of(city)).collect();
        if state.kicks_done == 0 {
            let mut lin_kernighan = LinKernighan::default();
            lin_kernighan.reset(graph.nodes(), MAX_DEPTH);
            let unsettled = if state.touched.is_some() { &focus } else { best.order() };
            lin_kernighan.enqueue_all(unsettled);
            lin_kernighan.descend(space, best, || false);
        }
        if is_time_to_breed(state.kicks_done, graph.costs.size()) {
            let first =
                || Breeder::new(BreederState::new(graph, BreedingProgress::default()), None);
            let breeder = breeder.get_or_insert_with(first);
            let (until, stream) = (breeder.iteration() + 1, stream.branch(u64::MAX));
            if let Some(champion) = breeder.advance(founders, stream, until, Deadline::NEVER) {
                merger.merge(space, best, &graph.node_tour(&champion), stream);
            }
        }
        let mut trajectory = Trajectory::new(colony as usize);
        trajectory.tour.load(space, &graph.node_tour(&state.trajectory));
        let (kicks_done, typical_arc) = (state.kicks_done, founders.typical_arc);
        let round = Round { kicks_done, trajectories: 1, focus: &focus, typical_arc, stream };
        trajectory.kick(space, best, round, Deadline::NEVER);
        recombine(space, best, &trajectory.tour);
        state.kicks_done += trajectory.kicks;
        state.trajectory = graph.city_tour(trajectory.tour.order()).into();
        state.best = graph.city_tour(best.order()).into();
    }
}

impl Colony for LkColony {
    type Environment = LkEnvironment;
    type State = LkState;

    fn new(environment: &LkEnvironment, mut stream: Stream) -> Self {
        let cities = match &environment.method {
            Method::Exact(cities) => cities.clone(),
            Method::Search(founders) => {
                founders.ranked.graph.city_tour(&founders.draw(&mut stream))
            }
        };
        Self::restored(environment, &LkState::starting_from(cities.into(), None))
    }

    fn iterate(&mut self, environment: &LkEnvironment, iteration: Iteration) -> Outcome {
        match &environment.method {
            Method::Exact(cities) => self.state = LkState::starting_from(cities[..].into(), None),
            Method::Search(founders) => self.search(founders, iteration.colony, iteration.stream),
        }
        let (costs, LkState { best, trajectory, .. }) = (environment.costs(), &self.state);
        let arc_counts = iteration.measures_diversity.then(|| {
            let uses: Vec<_> = arcs(trajectory).map(|(from, to)| (from, to, 1)).collect();
            // A single city has no arc to count.
            let size = if costs.size() < 3 { 0 } else { costs.size() };
            ArcCounts::new(size, 1, costs.symmetric(), &uses)
        });
        Outcome { tour: Some(Tour::measured(costs, best)), arc_counts }
    }

    /// Under any rule it trades edges with the migrant, and the next iteration reports the result.
    fn take_migrant(&mut self, environment: &LkEnvironment, migrant: &Tour, _: &Tour) {
        let Method::Search(founders) = &environment.method else { return };
        let (graph, space) = (&founders.ranked.graph, founders.ranked.space());
        self.best.load(space, &graph.node_tour(&self.state.best));
        let stream = Stream::new(migrant.length as u64);
        self.merger.merge(space, &mut self.best, &graph.node_tour(&migrant.cities), stream);
        self.state.best = graph.city_tour(self.best.order()).into();
    }

    fn enter(
        &mut self,
        environment: &LkEnvironment,
        change: &Change,
        best: Option<&Tour>,
    ) -> Option<Tour> {
        let (costs, known) = (environment.costs(), &self.state.best);
        let repaired = |cities| Tour::repaired(cities, costs, change.reslotting);
        let touched = repair::touched(known, change.edit, change.reslotting);
        // One that has not yet iterated is still unsettled everywhere.
        let touched = best.map(|_| touched.into());
        self.state = LkState::starting_from(repaired(known).cities, touched);
        self.breeder = None;
        best.map(|best| Tour::repaired(&best.cities, costs, change.reslotting))
    }

    fn state(&self) -> LkState {
        let breeder = self.breeder.as_ref().map(|breeder| breeder.state.clone());
        LkState { breeder, ..self.state.clone() }
    }

    fn check(environment: &LkEnvironment, state: &LkState) -> Result<()> {
        let size = environment.costs.size();
        check_permutation(&state.best, size)?;
        check_permutation(&state.trajectory, size)?;
        let mut touched = state.touched.iter().flat_map(|cities| cities.iter());
        let sound = touched.all(|&city| (city as usize) < size) && state.kicks_done < 1 << 60;
        ensure!(sound, "damaged snapshot");
        match (&environment.method, &state.breeder) {
            (Method::Search(founders), Some(breeder)) => breeder.check(&founders.ranked.graph),
            _ => Ok(()),
        }
    }

    fn restored(_: &LkEnvironment, state: &LkState) -> Self {
        let mut state = state.clone();
        let breeder = state.breeder.take().map(|state| Breeder::new(state, None));
        Self { state, breeder, best: ArrayTour::default(), merger: Merger::default() }
    }
}
