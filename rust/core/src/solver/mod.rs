//! The shortest tour of one problem, kept current while the problem changes.

mod exact;
mod kick;
mod preprocessing;
mod repair;
mod search;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::time::{Duration, Instant};

pub use crate::local_search::Shape;

use crate::costs::{Costs, Edit, Length, Reslotting};
use crate::error::{Error, Result, ensure};
use crate::local_search::{Graph, instant_tour};
use crate::random::Stream;
use crate::threads::Threads;
use crate::tour::{check_permutation, true_length_along};
use preprocessing::{Prepared, Preprocessing};
use search::Search;

pub const MAX_TRAJECTORIES: usize = 1024;
/// The neighbourhood is patched at each edit, and made anew once one city in so many was touched.
const CITIES_PER_PATCH: usize = 8;

#[derive(Clone, Copy)]
struct Deadline(Option<Instant>);

impl Deadline {
    fn left(self) -> Duration {
        self.0.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()))
    }

    fn passed(self) -> bool {
        self.left().is_zero()
    }
}

enum Stage {
    /// With the best tour of cities so far, and those around which it needs a search.
    Preprocessing(Preprocessing, Vec<u32>, Option<Vec<u32>>),
    Searching(Box<Search>),
    Solved(Vec<u32>),
}

pub struct Solver {
    graph: Arc<Graph>,
    stage: Stage,
    trajectories: usize,
    threads: Threads,
    stream: Stream,
    iteration: u64,
    /// Cities touched by edits since the last preprocessing.
    patches: usize,
    /// The length of the search's best tour when the scale was last found to suit it.
    scale_checked_at: Option<Length>,
}

fn check_shape(Shape { path, start, end }: Shape, size: usize) -> Result<()> {
    ensure!(
        start.into_iter().chain(end).all(|city| (city as usize) < size),
        "an end is an unknown city"
    );
    ensure!(path || end.is_none(), "only an open path has an end");
    ensure!(end.is_none() || start != end || size == 1, "a path cannot start and end in one city");
    Ok(())
}

impl Solver {
    pub fn new(
        costs: Arc<Costs>,
        shape: Shape,
        initial: Option<Vec<u32>>,
        trajectories: usize,
        seed: u64,
        threads: usize,
    ) -> Result<Self> {
        ensure!(
            (1..=MAX_TRAJECTORIES).contains(&trajectories),
            "colonies must be from 1 to {MAX_TRAJECTORIES}"
        );
        check_shape(shape, costs.size())?;
        initial.iter().try_for_each(|cities| check_permutation(cities, costs.size()))?;
        let threads = Threads::new(threads)?;
        let mut graph = Arc::new(Graph::new(costs, shape));
        let initial = initial.map(|cities| graph.fitted(cities));
        let stage = Self::preprocess(&mut graph, initial, None, None);
        Ok(Self {
            graph,
            stage,
            trajectories,
            threads,
            stream: Stream::new(seed),
            iteration: 0,
            patches: 0,
            scale_checked_at: None,
        })
    }

    fn preprocess(
        graph: &mut Arc<Graph>,
        known: Option<Vec<u32>>,
        unsettled: Option<Vec<u32>>,
        penalties: Option<Vec<Length>>,
    ) -> Stage {
        if graph.costs.size() <= exact::MOST_CITIES {
            return Stage::Solved(exact::shortest_tour(&graph.costs, graph.shape));
        }
        let cities = known.clone().unwrap_or_else(|| graph.fitted(instant_tour(&graph.costs)));
        Self::preprocess_rescaled(graph, &cities).unwrap_or_else(|| {
            Stage::Preprocessing(
                Preprocessing::start(graph.clone(), known, penalties),
                cities,
                unsettled,
            )
        })
    }

    /// Starts afresh from `cities` on another scale, if the graph's does not suit them.
    fn preprocess_rescaled(graph: &mut Arc<Graph>, cities: &[u32]) -> Option<Stage> {
        *graph = Arc::new(graph.rescaled(cities)?);
        let preprocessing = Preprocessing::start(graph.clone(), Some(cities.to_vec()), None);
        Some(Stage::Preprocessing(preprocessing, cities.to_vec(), None))
    }

    pub fn costs(&self) -> &Arc<Costs> {
        &self.graph.costs
    }

    pub fn iteration(&self) -> u64 {
        self.iteration
    }

    pub fn optimal(&self) -> bool {
        matches!(self.stage, Stage::Solved(_))
    }

    pub fn tour(&self) -> Vec<u32> {
        match &self.stage {
            Stage::Preprocessing(_, cities, _) | Stage::Solved(cities) => cities.clone(),
            Stage::Searching(search) => self.graph.city_tour(search.best()),
        }
    }

    /// The length of one of its tours in the problem's own terms.
    pub fn length(&self, cities: &[u32]) -> f64 {
        true_length_along(&self.graph.costs, cities, !self.graph.shape.path)
    }

    /// Goes on for `time`. True once `iterations` are done in all, the length is at most `target`,
    /// or the tour is optimal. How the time is cut into calls never changes the result.
    pub fn search(&mut self, time: Duration, iterations: Option<u64>, target: Option<f64>) -> bool {
        let deadline = Deadline(Instant::now().checked_add(time));
        let mut checked = None;
        loop {
            self.await_preprocessing(deadline);
            let Stage::Searching(search) = &self.stage else { return self.optimal() };
            let fresh = search.between_iterations()
                && checked.replace(search.length()) != Some(search.length());
            let reached = target.is_some_and(|target| fresh && self.length(&self.tour()) <= target);
            if reached || iterations.is_some_and(|iterations| self.iteration >= iterations) {
                return true;
            }
            if search.between_iterations()
                && self.scale_checked_at.replace(search.length()) != Some(search.length())
                && let cities = self.graph.city_tour(search.best())
                && let Some(stage) = Self::preprocess_rescaled(&mut self.graph, &cities)
            {
                (self.stage, checked) = (stage, None);
                continue;
            }
            let Stage::Searching(search) = &mut self.stage else { unreachable!() };
            let stream = self.stream.branch(self.iteration);
            if !self.threads.enter(|| search.iterate(&self.graph, &self.threads, stream, deadline))
            {
                return false;
            }
            self.iteration += 1;
        }
    }

    fn await_preprocessing(&mut self, deadline: Deadline) {
        while let Stage::Preprocessing(preprocessing, cities, unsettled) = &mut self.stage {
            match preprocessing.next(deadline.left()) {
                None => return,
                Some(Prepared::Tour(found)) => *cities = self.graph.fitted(found),
                Some(Prepared::Neighbourhood(neighbourhood)) => {
                    if let Some(stage) = Self::preprocess_rescaled(&mut self.graph, cities) {
                        self.stage = stage;
                        continue;
                    }
                    let unsettled =
                        unsettled.take().unwrap_or_else(|| self.graph.node_tour(cities));
                    let search = Search::new(
                        &self.graph,
                        neighbourhood,
                        cities,
                        &unsettled,
                        self.trajectories,
                    );
                    self.stage = Stage::Searching(Box::new(search));
                    (self.patches, self.scale_checked_at) = (0, None);
                }
            }
        }
    }

    /// The fixed ends after an edit: a city added in the place of a removed one takes its role.
    fn moved_shape(&self, reslotting: &Reslotting) -> Result<Shape> {
        let (shape, owners) = (self.graph.shape, reslotting.trail_owners());
        let moved = |city: Option<u32>, role: &str| {
            let owner = |city| {
                owners[city as usize].ok_or_else(|| Error(format!("the change removes the {role}")))
            };
            city.map(owner).transpose()
        };
        let shape =
            Shape { start: moved(shape.start, "start")?, end: moved(shape.end, "end")?, ..shape };
        check_shape(shape, reslotting.size).map(|()| shape)
    }

    /// Edits the costs and repairs the tour. A refused edit changes nothing.
    pub fn apply(&mut self, edit: &Edit) -> Result<()> {
        let shape = self.moved_shape(&self.graph.costs.reslotting_of(edit)?)?;
        self.await_preprocessing(Deadline(None));
        let old_tour = self.tour();
        let old_scale = self.graph.costs.scale().factor;
        let graph = Arc::get_mut(&mut self.graph).expect("no preprocessing is running");
        let reslotting = graph.apply(edit, shape)?;

        let graph = &self.graph;
        let repair = repair::repair(graph, &old_tour, edit, &reslotting);
        let cities = graph.fitted(repair.cities);
        let survivors = reslotting.survivors();
        let renamed: Vec<_> = survivors
            .iter()
            .flat_map(|city| {
                (0..graph.nodes_per_city())
                    .map(move |node| city.map(|city| graph.nodes_of(city).start + node))
            })
            .collect();
        let mut unsettled: Vec<_> =
            repair.touched.iter().flat_map(|&city| graph.nodes_of(city)).collect();
        if let Stage::Searching(search) = &self.stage {
            unsettled.extend(search.unsettled().filter_map(|node| *renamed.get(node as usize)?));
        }
        self.patches += repair.touched.len();
        let size = graph.costs.size();
        self.scale_checked_at = None;
        let same_scale = graph.has_tour_scale() || graph.costs.scale().factor == old_scale;
        let neighbourhood = match &self.stage {
            Stage::Searching(search) if same_scale => {
                Some(search.neighbourhood.patched(graph, &renamed, &repair.new_edges))
            }
            _ => None,
        };
        self.stage = match neighbourhood {
            Some(patched)
                if size > exact::MOST_CITIES
                    && self.patches * CITIES_PER_PATCH < size
                    && graph.rescaled(&cities).is_none() =>
            {
                Stage::Searching(Box::new(Search::new(
                    graph,
                    patched,
                    &cities,
                    &unsettled,
                    self.trajectories,
                )))
            }
            patched => Self::preprocess(
                &mut self.graph,
                Some(cities),
                Some(unsettled),
                patched.map(|patched| patched.penalties),
            ),
        };
        Ok(())
    }
}
