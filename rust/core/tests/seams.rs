//! A colony, a pheromone model and a strategy that are written outside the crate, from its public
//! names alone. docs/developers/architecture.md offers them as templates.

use std::sync::Arc;
use std::time::Duration;

use ntest::timeout;
use pyaco_core::Result;
use pyaco_core::ants::{AntColony, AntEnvironment, IterationBest, PheromoneModel, Trails};
use pyaco_core::islands::colonies::{Advance, Colonies, Islands};
use pyaco_core::islands::colony::{Change, Colony, Iteration, Outcome};
use pyaco_core::islands::in_step::StepLog;
use pyaco_core::islands::migration::{
    Acceptance, Inboxes, Migration, MigrationSchedule, Policy, Round, Strategy, Topology,
};
use pyaco_core::islands::parameters::Parameters;
use pyaco_core::model::costs::{Costs, Edit};
use pyaco_core::model::tour::{Tour, arcs, check_permutation};
use pyaco_core::solver::{LkColony, LkEnvironment};
use pyaco_core::support::random::Stream;
use serde::{Deserialize, Serialize};

/// Swaps two cities of its tour at random, for better or worse.
struct RandomWalk(Vec<u32>);

impl Colony for RandomWalk {
    type Environment = Costs;
    type State = Vec<u32>;

    fn new(costs: &Costs, _: Stream) -> Self {
        Self((0..costs.size() as u32).collect())
    }

    fn iterate(&mut self, costs: &Costs, Iteration { mut stream, .. }: Iteration) -> Outcome {
        self.0.swap(stream.below(costs.size()), stream.below(costs.size()));
        Outcome { tour: Some(Tour::measured(costs, &self.0)), arc_counts: None }
    }

    fn take_migrant(&mut self, _: &Costs, migrant: &Tour, _best: &Tour) {
        self.0 = migrant.cities.to_vec();
    }

    fn enter(&mut self, costs: &Costs, change: &Change, best: Option<&Tour>) -> Option<Tour> {
        self.0 = Tour::repaired(&self.0, costs, change.reslotting).cities.to_vec();
        best.map(|best| Tour::repaired(&best.cities, costs, change.reslotting))
    }

    fn state(&self) -> Vec<u32> {
        self.0.clone()
    }

    fn check(costs: &Costs, cities: &Vec<u32>) -> Result<()> {
        check_permutation(cities, costs.size())
    }

    fn restored(_: &Costs, cities: &Vec<u32>) -> Self {
        Self(cities.clone())
    }
}

/// Only one tour has trails, and they get stronger for as long as it stays the best.
#[derive(Clone, Serialize, Deserialize)]
struct Elitist {
    age: u8,
}

impl Elitist {
    fn trails(&self, environment: &AntEnvironment, tour: &Tour) -> Trails {
        let raised = arcs(&tour.cities).map(|(from, to)| (from, to, 2.0 + f64::from(self.age)));
        Trails::new(environment.costs.symmetric(), 1.0, &tour.cities, raised)
    }
}

impl PheromoneModel for Elitist {
    fn new(environment: &AntEnvironment, first: &Tour) -> (Self, Trails) {
        (Self { age: 0 }, Self { age: 0 }.trails(environment, first))
    }

    fn update(
        &mut self,
        environment: &AntEnvironment,
        trails: &mut Trails,
        iteration: Iteration,
        _: IterationBest,
        best: &Tour,
    ) {
        self.age = if iteration.best == Some(best) { self.age.saturating_add(1) } else { 0 };
        *trails = self.trails(environment, best);
    }

    fn take_migrant(&mut self, at: &AntEnvironment, trails: &mut Trails, migrant: &Tour, _: &Tour) {
        *trails = self.trails(at, migrant);
    }

    fn enter(&mut self, at: &AntEnvironment, _: &Trails, _: &Change, repaired: &Tour) -> Trails {
        self.trails(at, repaired)
    }

    fn check(&self, _: &AntEnvironment) -> Result<()> {
        Ok(())
    }
}

/// In every third iteration, one colony after the other sends to all.
struct RoundRobin;

impl Strategy for RoundRobin {
    fn colonies(&self) -> usize {
        MU as usize
    }

    fn next_round(&self, after: u64, _next_change: u64) -> u64 {
        (after + 1).next_multiple_of(3)
    }

    fn send(&self, round: Round, inboxes: &mut Inboxes) -> Result<()> {
        if round.iteration.is_multiple_of(3) {
            (0..MU).for_each(|receiver| inboxes.post(round.iteration as u32 / 3 % MU, receiver));
        }
        Ok(())
    }
}

const RULES: [Acceptance; 3] = [Acceptance::Replace, Acceptance::Deposit, Acceptance::Recombine];
const MU: u32 = 4;
const FREQUENCY: u64 = 60;
const FOREVER: Duration = Duration::from_secs(3600);

fn costs(cities: usize) -> Costs {
    let mut stream = Stream::new(1);
    let coordinates: Vec<_> = (0..2 * cities).map(|_| 1000.0 * stream.unit()).collect();
    Costs::from_coordinates(&coordinates, 2, "EUC_2D").unwrap()
}

fn snapshots(colonies: &dyn Colonies, iteration: u64) -> Vec<Vec<u8>> {
    (0..MU).map(|colony| colonies.snapshot(colony, iteration).unwrap()).collect()
}

/// As exact pace does it: all run to the end, and each receiver goes back to its migrant.
fn run_ahead_and_rewind(
    colonies: &mut dyn Colonies,
    costs: &Costs,
    policy: &Policy,
    mut done: u64,
    until: u64,
) {
    let mut found = Vec::new();
    while done < until {
        // A colony that has just gone back stands at `done`, and may hold its migrant there.
        let best_so_far = (0..MU).map(|colony| match colonies.best(colony).unwrap() {
            Some(best) if colonies.iteration(colony).unwrap() == done => best.clone(),
            Some(_) => colonies.tour_at(colony, done).unwrap().clone(),
            None => Tour { cities: [].into(), length: i64::MAX },
        });
        let best_so_far: Vec<_> = best_so_far.collect();
        for Advance { colony, improvements, .. } in colonies.run_ahead(until, FOREVER) {
            let with_tour = |(at, _)| (at, colony, colonies.tour_at(colony, at).unwrap().clone());
            found.extend(improvements.into_iter().map(with_tour));
        }
        found.sort_unstable_by_key(|found| (found.0, found.1));
        let accepted;
        (done, accepted) =
            policy.first_migration(costs, &best_so_far, &found, done, until).unwrap();
        found.retain(|found| found.0 > done && accepted.iter().all(|x| x.receiver != found.1));
        for Migration { receiver, tour, .. } in accepted {
            colonies.accept(receiver, done, &tour, policy.acceptance).unwrap();
        }
        colonies.forget(done);
    }
}

/// Stepping, rewinding and starting again from snapshots must all reach the same states.
fn drive<C: Colony>(
    cities: usize,
    rules: &[Acceptance],
    environment: impl Fn(Costs, Parameters) -> C::Environment,
) {
    let ring = || (0..MU).map(|sender| vec![(sender + 1) % MU]).collect();
    let swap = Edit { removed: vec![3, 7], added: vec![vec![5.0, 5.0]], arcs: Vec::new() };
    let mut changed = costs(cities);
    changed.apply(&swap).unwrap();
    for &acceptance in rules {
        let strategies: [Box<dyn Strategy>; 4] = [
            Box::new(Topology::new(ring(), MigrationSchedule::Global).unwrap()),
            Box::new(Topology::new(ring(), MigrationSchedule::Automatic).unwrap()),
            Box::new(Topology::new(ring(), MigrationSchedule::Every(7)).unwrap()),
            Box::new(RoundRobin),
        ];
        for strategy in strategies {
            let policy = Policy { strategy, acceptance };
            let parameters = Parameters { ants: 3, ..Parameters::default() };
            let islands = |threads| {
                Islands::<C>::new(environment(costs(cities), parameters), parameters, threads)
                    .unwrap()
            };
            let [mut in_step, mut ahead, mut restored] = [2, 1, 1].map(islands);
            for colony in 0..MU {
                in_step.found(colony);
                ahead.found(colony);
            }
            let log = StepLog::default();
            in_step.run_in_step(&policy, FREQUENCY, FOREVER, &log).unwrap();
            assert!(!log.steps().migrations.is_empty());
            run_ahead_and_rewind(&mut ahead, &costs(cities), &policy, 0, FREQUENCY);
            let saved = snapshots(&in_step, FREQUENCY);
            assert_eq!(snapshots(&ahead, FREQUENCY), saved);

            for (colony, snapshot) in (0..).zip(&saved) {
                assert!(restored.restore(colony, &snapshot[..snapshot.len() - 1]).is_err());
                restored.restore(colony, snapshot).unwrap();
            }
            for colonies in [&mut in_step, &mut ahead, &mut restored] {
                colonies.change(&swap).unwrap();
            }
            let end = 2 * FREQUENCY;
            in_step.run_in_step(&policy, end, FOREVER, &log).unwrap();
            restored.run_in_step(&policy, end, FOREVER, &log).unwrap();
            run_ahead_and_rewind(&mut ahead, &changed, &policy, FREQUENCY, end);
            assert_eq!(in_step.best(0).unwrap().unwrap().cities.len(), cities - 1);
            assert_eq!(snapshots(&ahead, end), snapshots(&in_step, end));
            assert_eq!(snapshots(&restored, end), snapshots(&in_step, end));
        }
    }
}

#[test]
#[timeout(60_000)]
fn a_new_colony_steps_rewinds_and_is_restored() {
    drive::<RandomWalk>(40, &RULES, |costs, _| costs);
}

#[test]
#[timeout(60_000)]
fn a_new_pheromone_model_steps_rewinds_and_is_restored() {
    drive::<AntColony<Elitist>>(40, &RULES, |costs, shared| {
        AntEnvironment::new(Arc::new(costs), shared)
    });
}

#[test]
#[timeout(120_000)]
fn the_solvers_colony_steps_rewinds_and_is_restored() {
    // With fewer cities, every colony has the shortest tour at once.
    drive::<LkColony>(600, &[Acceptance::Deposit], |costs, _| LkEnvironment::new(Arc::new(costs)));
}

#[test]
#[timeout(60_000)]
fn a_migrant_need_not_become_the_best_so_far() {
    for acceptance in [Acceptance::Replace, Acceptance::Deposit] {
        let mut colonies = Islands::<RandomWalk>::new(costs(40), Parameters::default(), 1).unwrap();
        colonies.found(0);
        colonies.run_ahead(200, FOREVER);
        let migrant = colonies.best(0).unwrap().unwrap().clone();
        let own = colonies.tour_at(0, 1).unwrap().clone();
        colonies.accept(0, 1, &migrant, acceptance).unwrap();
        let expected = if acceptance == Acceptance::Replace { &migrant } else { &own };
        assert_eq!(colonies.best(0).unwrap(), Some(expected));
    }
}
