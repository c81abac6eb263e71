//! MAX-MIN Ant System whose best tours take the shorter parts of its ants' tours.
//!
//! The trails restart often, so the ants keep passing through tours that are longer than the
//! best-so-far, yet shorter here and there. Partition crossover collects those places.

use serde::{Deserialize, Serialize};

use super::branching::count_branches;
use super::walk::{self, Walk};
use super::{AntColony, AntEnvironment, AntState, FEWEST_TO_SEARCH};
use super::{IterationBest, PheromoneModel, Restarting};
use crate::colony::{Change, Colony, Iteration, Outcome};
use crate::costs::Costs;
use crate::error::Result;
use crate::random::Stream;
use crate::recombination::recombine;
use crate::tour::Tour;

/// The ants' tours that are merged in each iteration. More give shorter tours, and cost more time
/// than building them did.
const MERGED_ANTS: usize = 4;

pub struct MergingColony {
    ants: AntColony<Restarting>,
    /// The best-so-far tour at the end of the last iteration, and the migrants accepted since.
    /// Whichever of them is the best-so-far now, the others may have shorter parts.
    held: Vec<Tour>,
}

#[derive(Serialize, Deserialize)]
pub struct MergingState {
    ants: AntState<Restarting>,
    held: Vec<Tour>,
}

/// The shorter of the two, with the shorter regions of the other.
fn merged(costs: &Costs, held: Tour, donor: &Tour) -> Tour {
    if donor.length < held.length {
        recombine(costs, donor, &held).unwrap_or_else(|| donor.clone())
    } else {
        recombine(costs, &held, donor).unwrap_or(held)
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
        Self { ants: AntColony::new(environment, stream), held: Vec::new() }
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
        let merge = |held, donor| merged(costs, held, donor);

        let restart_best = model.restart_best().unwrap_or(&tours[0]).clone();
        let restart_best = tours.iter().fold(restart_best, merge);
        let progress = model.offer(&restart_best).then_some(&restart_best);
        let best = iteration.best.unwrap_or(&restart_best).clone();
        let best = self.held.iter().chain(progress).chain(&tours).fold(best, merge);
        self.held = vec![best.clone()];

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
            self.held.push(migrant.clone());
        }
    }

    fn enter(
        &mut self,
        environment: &AntEnvironment,
        change: &Change,
        best: Option<&Tour>,
    ) -> Option<Tour> {
        self.held.clear();
        self.ants.enter(environment, change, best)
    }

    fn state(&self) -> MergingState {
        MergingState { ants: self.ants.state(), held: self.held.clone() }
    }

    fn check(environment: &AntEnvironment, state: &MergingState) -> Result<()> {
        state.held.iter().try_for_each(|tour| tour.check(&environment.costs))?;
        AntColony::check(environment, &state.ants)
    }

    fn restored(environment: &AntEnvironment, state: &MergingState) -> Self {
        Self { ants: AntColony::restored(environment, &state.ants), held: state.held.clone() }
    }

    fn rewind(&mut self, environment: &AntEnvironment, state: &MergingState) {
        self.ants.rewind(environment, &state.ants);
        self.held.clone_from(&state.held);
    }
}

#[cfg(test)]
mod tests {
    use ntest::timeout;
    use proptest::prelude::*;

    use super::*;
    use crate::ants::construction::Kernel;
    use crate::island::Island;
    use crate::migration::Acceptance;
    use crate::parameters::Parameters;
    use crate::testing::{environment, random_costs, seeded, widely_spread_matrix};

    #[test]
    #[timeout(10_000)]
    fn a_migrant_and_the_tour_that_it_beats_are_merged() {
        let angles = (0..60).map(|city| f64::from(city) * std::f64::consts::TAU / 60.0);
        let circle: Vec<_> = angles.flat_map(|at| [1e3 * at.cos(), 1e3 * at.sin()]).collect();
        // These ants walk at random, so they cannot mend a tour themselves.
        let shared =
            Parameters { alpha: 0.0, beta: 0.0, ants: 1, restart: 30, ..Parameters::default() };
        let environment =
            environment(Costs::from_coordinates(&circle, 2, "plane").unwrap(), shared);
        let reversed = |part| {
            let mut cities: Vec<u32> = (0..60).collect();
            <[u32]>::reverse(&mut cities[part]);
            Tour::measured(&environment.costs, &cities)
        };
        for acceptance in [Acceptance::Replace, Acceptance::Deposit] {
            let mut colony = Island::<MergingColony>::new(&environment, shared, 0);
            colony.accept(&environment, &reversed(5..9), Acceptance::Replace);
            assert!(!colony.iterate(&environment, 1).0);
            colony.accept(&environment, &reversed(30..32), acceptance);
            assert_ne!(colony.colony().ants.model.restart_best(), Some(&reversed(30..32)));
            assert!(colony.iterate(&environment, 1).0);
            assert_eq!(colony.best_length(), reversed(0..0).length);
        }
    }

    proptest! {
        #![proptest_config(seeded(60))]

        #[test]
        #[timeout(60_000)]
        fn no_ant_beats_the_kept_tours(seed: u64, size in 3_usize..60, ants in 1_usize..12, restart in 1_u64..20) {
            let mut stream = Stream::new(seed);
            let costs = if seed % 3 == 0 { widely_spread_matrix(size, &mut stream) } else { random_costs(size, &mut stream) };
            let shared = Parameters { ants, restart, seed, ..Parameters::default() };
            let environment = environment(costs, shared);
            let mut colony = Island::<MergingColony>::new(&environment, shared, 0);
            for number in 1..60 {
                let mut trails = colony.colony().ants.trails.saved().restored(environment.costs.symmetric());
                let chance = Stream::new(seed).branch(0).branch(number);
                let shortest = Kernel::default().build(&environment, &mut trails, chance, 1).iter().map(|walk| walk.length).min().unwrap();
                colony.iterate(&environment, 1);
                let best = colony.best().unwrap();
                best.check(&environment.costs).unwrap();
                prop_assert!(best.length <= shortest);
                if let Some(restart_best) = colony.colony().ants.model.restart_best() {
                    restart_best.check(&environment.costs).unwrap();
                    prop_assert!((best.length..=shortest).contains(&restart_best.length));
                }
            }
        }
    }
}
