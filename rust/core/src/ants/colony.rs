//! The ants as a kind of colony, with any pheromone model.

use serde::{Deserialize, Serialize};

use super::branching::count_branches;
use super::construction::{Kernel, nearest_neighbour_tour};
use super::environment::AntEnvironment;
use super::pheromone::{FEWEST_TO_SEARCH, IterationBest, PheromoneModel};
use super::trails::{SavedTrails, Trails};
use super::walk;
use crate::islands::colony::{Change, Colony, Iteration, Outcome};
use crate::model::tour::Tour;
use crate::support::error::Result;
use crate::support::random::Stream;

pub struct AntColony<Model> {
    pub(super) trails: Trails,
    pub(super) model: Model,
    pub(super) kernel: Kernel,
    /// Room for the iteration's best tour.
    pub(super) cities: Vec<u32>,
}

#[derive(Serialize, Deserialize)]
pub struct AntState<Model> {
    trails: SavedTrails,
    model: Model,
}

impl<Model> AntColony<Model> {
    fn with(trails: Trails, model: Model) -> Self {
        Self { trails, model, kernel: Kernel::default(), cities: Vec::new() }
    }

    pub fn trails(&self) -> &Trails {
        &self.trails
    }
}

impl<Model: PheromoneModel> Colony for AntColony<Model> {
    type Environment = AntEnvironment;
    type State = AntState<Model>;

    fn new(environment: &AntEnvironment, mut stream: Stream) -> Self {
        let start = stream.below(environment.size()) as u32;
        let first = Tour::measured(&environment.costs, &nearest_neighbour_tour(environment, start));
        let (model, trails) = Model::new(environment, &first);
        Self::with(trails, model)
    }

    fn iterate(&mut self, environment: &AntEnvironment, iteration: Iteration) -> Outcome {
        let (size, symmetric) = (environment.size(), environment.costs.symmetric());
        if size < FEWEST_TO_SEARCH {
            let only = Tour::measured(&environment.costs, self.trails.guide());
            return Outcome { tour: Some(only), arc_counts: None };
        }
        let Self { trails, model, kernel, cities } = self;
        let walks = kernel.build(environment, trails, iteration.stream, iteration.threads);
        let arc_counts = iteration
            .measures_diversity
            .then(|| walk::count_arcs(walks, trails.guide(), symmetric));
        let shortest = walks.iter().min_by_key(|walk| walk.length).expect("there is an ant");
        let length = shortest.length;
        let improved = iteration.best.is_none_or(|best| length < best.length);
        let strayed = shortest.strays(size, symmetric).next().is_some();
        if improved || strayed {
            shortest.write_cities(trails.guide(), cities);
        }
        let tour = improved.then(|| Tour { cities: cities.as_slice().into(), length });
        let best = tour.as_ref().or(iteration.best).expect("a first tour is an improvement");
        let found = IterationBest { cities: strayed.then_some(cities), length };
        model.update(environment, trails, iteration, found, best);
        let arc_counts =
            arc_counts.map(|counts| counts.with_branches(count_branches(environment, trails)));
        Outcome { tour, arc_counts }
    }

    fn take_migrant(&mut self, environment: &AntEnvironment, migrant: &Tour, best: &Tour) {
        if environment.size() >= FEWEST_TO_SEARCH {
            self.model.take_migrant(environment, &mut self.trails, migrant, best);
        }
    }

    fn enter(
        &mut self,
        environment: &AntEnvironment,
        change: &Change,
        best: Option<&Tour>,
    ) -> Option<Tour> {
        let known = best.map_or(self.trails.guide(), |tour| &tour.cities);
        let repaired = Tour::repaired(known, &environment.costs, change.reslotting);
        self.trails = self.model.enter(environment, &self.trails, change, &repaired);
        best.map(|_| repaired)
    }

    fn state(&self) -> Self::State {
        AntState { trails: self.trails.saved(), model: self.model.clone() }
    }

    fn check(environment: &AntEnvironment, state: &Self::State) -> Result<()> {
        state.trails.check(environment.size())?;
        state.model.check(environment)
    }

    fn restored(environment: &AntEnvironment, state: &Self::State) -> Self {
        Self::with(state.trails.restored(environment.costs.symmetric()), state.model.clone())
    }

    fn rewind(&mut self, environment: &AntEnvironment, state: &Self::State) {
        let kernel = std::mem::take(&mut self.kernel);
        *self = Self { kernel, ..Self::restored(environment, state) };
    }
}
