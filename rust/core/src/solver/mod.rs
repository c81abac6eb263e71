//! The shortest tour of one problem, kept current while the problem changes.

mod background;
mod breeding;
mod colony;
mod deadline;
mod exact;
mod kick;
mod merger;
mod preprocessing;
mod repair;
mod same_place;
mod search;
mod stability_penalty;
#[cfg(test)]
mod tests;
mod trajectory;

use std::cell::LazyCell;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

pub use crate::local_search::Shape;
pub use breeding::{Breeders, Breeding, BreedingProgress, Delivery, Pace};
pub use colony::{LkColony, LkEnvironment};

use crate::local_search::{Graph, Untouched, instant_tour};
use crate::model::costs::{Costs, Edit, Length, Reslotting};
use crate::model::tour::{check_distinct, check_permutation, true_length_along};
use crate::support::error::{Error, Result, ensure};
use crate::support::random::Stream;
use crate::support::threads::Threads;
use background::Background;
use deadline::Deadline;
use preprocessing::{Prepared, preprocess};
use same_place::SharedPlaces;
use search::Search;
use stability_penalty::StabilityPenalty;
use trajectory::is_time_to_breed;

pub const MAX_TRAJECTORIES: usize = 1024;
/// The neighbourhood is patched at each edit. Once one city in so many was touched, it is ranked
/// anew after the search around the last edit.
const CITIES_PER_PATCH: usize = 8;
/// If one edit touches one city in so many, it is ranked anew before any search.
const CITIES_PER_PATCH_AT_ONCE: usize = 2;

enum Stage {
    /// With the best tour of cities so far, and the nodes around which it needs a search.
    Preprocessing(Background<Prepared>, Vec<u32>, Option<Vec<u32>>),
    Searching(Box<Search>),
    Solved(Vec<u32>),
}

pub struct Solver {
    graph: Arc<Graph>,
    stage: Stage,
    pub breeding: Breeding,
    stability: Option<StabilityPenalty>,
    shared_places: OnceLock<SharedPlaces>,
    trajectories: usize,
    threads: Threads,
    stream: Stream,
    iteration: u64,
    /// Whether a deadline has cut an iteration short.
    in_iteration: bool,
    /// Cities touched by edits since the last preprocessing.
    patches: usize,
    /// The length of the search's best tour when the scale was last found to suit it.
    scale_checked_at: Option<Length>,
}

impl Solver {
    /// Cities that `initial` leaves out are put into it.
    pub fn new(
        costs: Arc<Costs>,
        shape: Shape,
        initial: Option<Vec<u32>>,
        (colonies, pace): (usize, Pace),
        seed: u64,
        threads: usize,
    ) -> Result<Self> {
        ensure!(
            (1..=MAX_TRAJECTORIES).contains(&colonies),
            "colonies must be from 1 to {MAX_TRAJECTORIES}"
        );
        shape.check(costs.size())?;
        initial.iter().try_for_each(|cities| check_distinct(cities, costs.size()))?;
        let mut solver = Self {
            graph: Arc::new(Graph::new(costs, shape)),
            stage: Stage::Solved(Vec::new()),
            breeding: Breeding::new(seed, pace, colonies, threads),
            stability: None,
            shared_places: OnceLock::new(),
            trajectories: colonies,
            threads: Threads::new(threads)?,
            stream: Stream::new(seed),
            iteration: 0,
            in_iteration: false,
            patches: 0,
            scale_checked_at: None,
        };
        let graph = &solver.graph;
        let initial = initial.map(|cities| graph.fitted(repair::completed(graph, cities)));
        solver.preprocess(initial, None, None);
        Ok(solver)
    }

    fn preprocess(
        &mut self,
        known: Option<Vec<u32>>,
        unsettled: Option<Vec<u32>>,
        penalties: Option<Vec<Length>>,
    ) {
        let graph = &self.graph;
        if graph.costs.size() <= exact::MOST_CITIES {
            let cities = exact::shortest_tour(&graph.costs, graph.shape, self.stability.as_ref());
            self.stage = Stage::Solved(cities);
            return;
        }
        let cities = known.clone().unwrap_or_else(|| graph.fitted(instant_tour(&graph.costs)));
        if !self.rescale(&cities) {
            let preprocessing = preprocess(self.graph.clone(), known, penalties);
            self.stage = Stage::Preprocessing(preprocessing, cities, unsettled);
        }
    }

    /// Starts afresh from `cities` on another scale, if the graph's does not suit them.
    fn rescale(&mut self, cities: &[u32]) -> bool {
        let Some(graph) = self.graph.rescaled(cities) else { return false };
        self.graph = Arc::new(graph);
        let preprocessing = preprocess(self.graph.clone(), Some(cities.to_vec()), None);
        self.stage = Stage::Preprocessing(preprocessing, cities.to_vec(), None);
        true
    }

    pub fn costs(&self) -> &Arc<Costs> {
        &self.graph.costs
    }

    pub fn shape(&self) -> Shape {
        self.graph.shape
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

    /// The best tour, with the cities at one place side by side wherever that costs nothing.
    pub fn answer(&self) -> Vec<u32> {
        let places = self.shared_places.get_or_init(|| SharedPlaces::of(self.costs()));
        places.gathered(&self.graph, self.stability.as_ref(), self.tour())
    }

    /// The length of one of its tours in the problem's own terms.
    pub fn length(&self, cities: &[u32]) -> f64 {
        true_length_along(&self.graph.costs, cities, !self.graph.shape.path)
    }

    /// Goes on for `time`, or until it [is waiting](Breeding::is_waiting). True once `iterations` are
    /// done in all, the length is at most `target`, or the tour is optimal. At exact pace, how the
    /// time is cut into calls never changes the result.
    pub fn search(&mut self, time: Duration, iterations: Option<u64>, target: Option<f64>) -> bool {
        let deadline = Deadline::after(time);
        let mut checked = None;
        loop {
            self.await_preprocessing(deadline);
            let Stage::Searching(search) = &self.stage else { return self.optimal() };
            let (length, kicks_done) = (search.length(), search.kicks_done);
            let between = !self.in_iteration && kicks_done > 0;
            let fresh = between && checked.replace(length) != Some(length);
            let reached =
                target.is_some_and(|target| fresh && self.length(&self.answer()) <= target);
            if reached || iterations.is_some_and(|iterations| self.iteration >= iterations) {
                return true;
            }
            if between && self.renew_neighbourhood() {
                checked = None;
                continue;
            }
            if !std::mem::replace(&mut self.in_iteration, true)
                && (self.breeding.has_begun() || is_time_to_breed(kicks_done, self.costs().size()))
            {
                self.breeding.begin_iteration();
            }
            if !self.iterate(deadline) {
                return false;
            }
            (self.iteration, self.in_iteration) = (self.iteration + 1, false);
        }
    }

    /// Goes on with one iteration. False if the deadline came first, or it must wait.
    fn iterate(&mut self, deadline: Deadline) -> bool {
        let Self { graph, stage: Stage::Searching(search), breeding, threads, .. } = self else {
            unreachable!()
        };
        let stream = self.stream.branch(self.iteration);
        if !breeding.advance(graph, threads, deadline) {
            return false;
        }
        let champions = std::iter::from_fn(|| breeding.next_champion());
        if !search.merge(graph, champions, stream.branch(u64::MAX), deadline) {
            return false;
        }
        let (began, round) = (Instant::now(), (stream, breeding.has_begun()));
        let done = threads.enter(|| search.kick(graph, threads, round, deadline));
        breeding.note_kicks(began.elapsed(), done);
        done
    }

    /// Goes back to preprocessing if the scale no longer suits the tour, or edits have worn the
    /// neighbourhood.
    fn renew_neighbourhood(&mut self) -> bool {
        let Stage::Searching(search) = &self.stage else { return false };
        if self.patches * CITIES_PER_PATCH >= self.costs().size() && search.has_left_focus() {
            let penalties = search.neighbourhood.penalties.clone();
            self.preprocess(Some(self.tour()), Some(Vec::new()), Some(penalties));
            return true;
        }
        self.scale_checked_at.replace(search.length()) != Some(search.length())
            && self.rescale(&self.tour())
    }

    fn await_preprocessing(&mut self, deadline: Deadline) {
        while let Stage::Preprocessing(preprocessing, cities, unsettled) = &mut self.stage {
            match preprocessing.next(deadline) {
                None => return,
                // It was judged by its length alone.
                Some(Prepared::Tour(_)) if self.stability.is_some() => {}
                Some(Prepared::Tour(found)) => *cities = self.graph.fitted(found),
                Some(Prepared::Neighbourhood(neighbourhood)) => {
                    let (cities, unsettled) = (std::mem::take(cities), unsettled.take());
                    if self.rescale(&cities) {
                        continue;
                    }
                    let (graph, count) = (&self.graph, self.trajectories);
                    let unsettled = unsettled.unwrap_or_else(|| graph.node_tour(&cities));
                    let mut search = Search::new(graph, neighbourhood, &cities, &unsettled, count);
                    self.stability
                        .iter()
                        .for_each(|stability| search.penalise_changes(graph, stability));
                    self.stage = Stage::Searching(Box::new(search));
                    (self.patches, self.scale_checked_at) = (0, None);
                }
            }
        }
    }

    /// Until the next edit, each leg counts `surcharge` more in the search, unless it leads from a
    /// city to the one `following` it.
    pub fn penalise_changes(&mut self, following: Vec<u32>, surcharge: f64) -> Result<()> {
        let stability = StabilityPenalty::new(following, surcharge, self.costs().size())?;
        let stability = self.stability.insert(stability);
        match &mut self.stage {
            Stage::Preprocessing(..) => {}
            Stage::Searching(search) => search.penalise_changes(&self.graph, stability),
            Stage::Solved(_) => self.preprocess(None, None, None),
        }
        Ok(())
    }

    /// Takes what [`Breeders`] of the present problem have done in another process.
    pub fn deliver(&mut self, delivery: Delivery) -> Result<()> {
        if let Some(cities) = &delivery.champion {
            check_permutation(cities, self.costs().size())?;
            let Shape { start, end, .. } = self.shape();
            let fits = start.is_none_or(|start| cities[0] == start)
                && end.is_none_or(|end| cities[cities.len() - 1] == end);
            ensure!(fits, "a tour has other ends than the path");
        }
        self.breeding.deliver(delivery);
        Ok(())
    }

    /// The fixed ends after an edit: a city added in the place of a removed one takes its role.
    fn moved_shape(&self, reslotting: &Reslotting) -> Result<Shape> {
        let (shape, owners) = (self.graph.shape, LazyCell::new(|| reslotting.trail_owners()));
        let moved = |city: Option<u32>, role: &str| {
            let owner = |city| {
                owners[city as usize].ok_or_else(|| Error(format!("the change removes the {role}")))
            };
            city.map(owner).transpose()
        };
        Ok(Shape { start: moved(shape.start, "start")?, end: moved(shape.end, "end")?, ..shape })
    }

    /// Edits the costs and repairs the tour, which from now on has `shape` if that is given. A
    /// refused edit changes nothing.
    pub fn apply(&mut self, edit: &Edit, shape: Option<Shape>) -> Result<()> {
        let reslotting = self.graph.costs.reslotting_of(edit)?;
        let reshaped = shape.is_some();
        let shape = shape.map_or_else(|| self.moved_shape(&reslotting), Ok)?;
        shape.check(reslotting.size)?;
        self.await_preprocessing(Deadline::NEVER);
        self.breeding.reset();
        (self.stability, self.in_iteration, self.scale_checked_at) = (None, false, None);
        self.shared_places.take();
        let old_tour = self.tour();
        let graph = Arc::get_mut(&mut self.graph).expect("no preprocessing is running");
        let untouched = graph.apply(edit, shape)?;

        let mut repair = repair::repair(graph, &old_tour, edit, &reslotting);
        let touched = repair.touched.len();
        self.patches += touched;
        if reshaped {
            repair.touch_ends(shape);
        }
        let cities = graph.fitted(repair.cities);
        let mut unsettled: Vec<_> =
            repair.touched.iter().flat_map(|&city| graph.nodes_of(city)).collect();
        let Stage::Searching(search) = &mut self.stage else {
            self.preprocess(Some(cities), Some(unsettled), None);
            return Ok(());
        };
        unsettled.extend(repair::surviving_nodes(graph, search.unsettled(), &reslotting));
        if untouched == Untouched::OnAnotherScale || cities.len() <= exact::MOST_CITIES {
            self.preprocess(Some(cities), Some(unsettled), None);
            return Ok(());
        }
        search.follow(graph, (&repair.patch, untouched), &cities, &unsettled);
        if touched * CITIES_PER_PATCH_AT_ONCE >= cities.len() {
            let penalties = search.neighbourhood.penalties.clone();
            self.preprocess(Some(cities), Some(unsettled), Some(penalties));
        } else {
            self.rescale(&cities);
        }
        Ok(())
    }
}
