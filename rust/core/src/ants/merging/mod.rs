//! MAX-MIN Ant System whose best tours take the shorter parts of its ants' tours.
//!
//! The trails restart often, so the ants keep passing through tours that are longer than the
//! best-so-far, yet shorter here and there. Partition crossover collects those places.

#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use super::branching::count_branches;
use super::colony::{AntColony, AntState};
use super::environment::AntEnvironment;
use super::pheromone::{FEWEST_TO_SEARCH, IterationBest, PheromoneModel, Restarting};
use super::walk::{self, Walk};
use crate::islands::colony::{Change, Colony, Iteration, Outcome};
use crate::model::costs::Costs;
use crate::model::recombination::recombine;
use crate::model::tour::Tour;
use crate::support::error::Result;
use crate::support::random::Stream;

/// The ants' tours that are merged in each iteration. More give shorter tours, and cost more time
/// than building them did.
const MERGED_ANTS: usize = 4;

pub struct MergingColony {
    ants: AntColony<Restarting>,
    /// The best-so-far tour at the end of the last iteration, and the migrants accepted since.
    /// Whichever of them is the best-so-far now, the others may have shorter parts.
    donors: Vec<Tour>,
}

#[derive(Serialize, Deserialize)]
pub struct MergingState {
    ants: AntState<Restarting>,
    donors: Vec<Tour>,
}

/// The shorter of the two, with the shorter regions of the other.
fn merged(costs: &Costs, base: Tour, donor: &Tour) -> Tour {
    if donor.length < base.length {
        recombine(costs, donor, &base).unwrap_or_else(|| donor.clone())
    } else {
        recombine(costs, &base, donor).unwrap_or(base)
    }
}

/// The shortest first. Of equally long walks, which mostly have the same arcs, the first counts.
fn shortest_tours(walks: &[Walk], guide: &[u32], cities: &mut Vec<u32>) -> Vec<Tour> {
    let mut ranked: Vec<_> = walks.iter().collect();
    ranked.sort_by_key(|walk| walk.length);
    ranked.dedup_by_key(|walk| walk.length);
    let tour = |walk: &&Walk| {
        walk.write_cities(guide, cities);
        Tour { cities: cities.as_slice().into(), length: walk.length }
    };
    ranked.iter().take(MERGED_ANTS).map(tour).collect()
}

impl Colony for MergingColony {
    type Environment = AntEnvironment;
    type State = MergingState;

    fn new(environment: &AntEnvironment, stream: Stream) -> Self {
        Self { ants: AntColony::new(environment, stream), donors: Vec::new() }
    }

    fn iterate(&mut self, environment: &AntEnvironment, iteration: Iteration) -> Outcome {
        if environment.size() < FEWEST_TO_SEARCH {
            return self.ants.iterate(environment, iteration);
        }
        let costs = &*environment.costs;
        let AntColony { trails, model, kernel, cities } = &mut self.ants;
        let walks = kernel.build(environment, trails, iteration.stream, iteration.threads);
        let arc_counts = iteration
            .measures_diversity
            .then(|| walk::count_arcs(walks, trails.guide(), costs.symmetric()));
        let tours = shortest_tours(walks, trails.guide(), cities);
        let merge = |base, donor| merged(costs, base, donor);

        let restart_best = model.restart_best().unwrap_or(&tours[0]).clone();
        let restart_best = tours.iter().fold(restart_best, merge);
        let progress = model.offer(&restart_best).then_some(&restart_best);
        let best = iteration.best.unwrap_or(&restart_best).clone();
        let best = self.donors.iter().chain(progress).chain(&tours).fold(best, merge);
        self.donors = vec![best.clone()];

        let found = IterationBest { cities: Some(&tours[0].cities), length: tours[0].length };
        model.update(environment, trails, iteration, found, &best);
        let arc_counts =
            arc_counts.map(|counts| counts.with_branches(count_branches(environment, trails)));
        Outcome { tour: Some(best), arc_counts }
    }

    /// It does not become the restart-best, or all colonies would search around one tour.
    fn take_migrant(&mut self, environment: &AntEnvironment, migrant: &Tour, best: &Tour) {
        if environment.size() >= FEWEST_TO_SEARCH {
            self.ants.model.deposit(environment, &mut self.ants.trails, migrant, best);
            self.donors.push(migrant.clone());
        }
    }

    fn enter(
        &mut self,
        environment: &AntEnvironment,
        change: &Change,
        best: Option<&Tour>,
    ) -> Option<Tour> {
        self.donors.clear();
        self.ants.enter(environment, change, best)
    }

    fn state(&self) -> MergingState {
        MergingState { ants: self.ants.state(), donors: self.donors.clone() }
    }

    fn check(environment: &AntEnvironment, state: &MergingState) -> Result<()> {
        state.donors.iter().try_for_each(|tour| tour.check(&environment.costs))?;
        AntColony::check(environment, &state.ants)
    }

    fn restored(environment: &AntEnvironment, state: &MergingState) -> Self {
        Self { ants: AntColony::restored(environment, &state.ants), donors: state.donors.clone() }
    }

    fn rewind(&mut self, environment: &AntEnvironment, state: &MergingState) {
        self.ants.rewind(environment, &state.ants);
        self.donors.clone_from(&state.donors);
    }
}
