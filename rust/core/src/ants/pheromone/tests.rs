use ntest::timeout;
use proptest::prelude::*;

use super::population::mutated;
use super::*;
use crate::ants::{AntColony, AntEnvironment, MergingColony};
use crate::islands::colony::{Change, Colony, Iteration};
use crate::islands::island::{Island, Snapshot};
use crate::islands::migration::Acceptance;
use crate::islands::parameters::{Algorithm, Parameters};
use crate::model::tour::Tour;
use crate::support::random::Stream;
use crate::testing::{arc_set, change, environment, random_costs, seeded};

type Ants<Model> = Island<AntColony<Model>>;

fn populations() -> impl Strategy<Value = Algorithm> {
    prop::sample::select(vec![Algorithm::Paco, Algorithm::Eiaco, Algorithm::Riaco])
}

fn random_tour(environment: &AntEnvironment, stream: &mut Stream) -> Tour {
    Tour::measured(&environment.costs, &stream.permutation(environment.size()))
}

/// The twin builds its tables afresh, so this also finds a change that the kernel was not told of.
fn restored_colonies_have_the_same_future<C: Colony<Environment = AntEnvironment>>(
    size: usize,
    shared: Parameters,
) {
    let mut stream = Stream::new(shared.seed);
    let mut environment = environment(random_costs(size, &mut stream), shared);
    let mut colony = Island::<C>::new(&environment, shared, 3);
    for _ in 0..120 {
        if stream.below(40) == 0 {
            change(&mut environment, &mut colony, 1, &mut stream);
        }
        let snapshot = Snapshot::from_bytes(&colony.snapshot().to_bytes(), &environment).unwrap();
        let mut twin = Island::<C>::restored(&environment, shared, &snapshot);
        assert_eq!(colony.iterate(&environment, 1).0, twin.iterate(&environment, 1).0);
        assert_eq!(colony.snapshot().to_bytes(), twin.snapshot().to_bytes());
        colony.best().unwrap().check(&environment.costs).unwrap();
        if stream.below(20) == 0 {
            let migrant = random_tour(&environment, &mut stream);
            colony.accept(&environment, &migrant, Acceptance::Deposit);
        }
    }
}

fn damage_is_refused_or_harmless<C: Colony<Environment = AntEnvironment>>(
    shared: Parameters,
    damage: &[(usize, u8)],
) {
    let environment = environment(random_costs(8, &mut Stream::new(shared.seed)), shared);
    let mut colony = Island::<C>::new(&environment, shared, 0);
    colony.iterate(&environment, 1);
    let mut bytes = colony.snapshot().to_bytes();
    let count = bytes.len();
    for &(index, byte) in damage {
        bytes[index % count] = byte;
    }
    if let Ok(snapshot) = Snapshot::from_bytes(&bytes, &environment) {
        let mut colony = Island::<C>::restored(&environment, shared, &snapshot);
        colony.iterate(&environment, 1);
        colony.best().unwrap().check(&environment.costs).unwrap();
    }
}

proptest! {
    #![proptest_config(seeded(80))]

    #[test]
    #[timeout(60_000)]
    fn a_snapshot_from_any_iteration_has_the_same_future(seed: u64, size in 1_usize..100, rho in 0.01..1.0, q0 in prop_oneof![Just(0.0), 0.0..=1.0], restart in 1_u64..30, reset_on_change: bool, algorithm in populations()) {
        let shared = Parameters { ants: 5, rho, q0, seed, ..Parameters::default() };
        restored_colonies_have_the_same_future::<AntColony<MaxMin>>(size, Parameters { reset_on_change, ..shared });
        restored_colonies_have_the_same_future::<AntColony<Restarting>>(size, Parameters { restart, reset_on_change, ..shared });
        restored_colonies_have_the_same_future::<MergingColony>(size, Parameters { restart, reset_on_change, ..shared });
        restored_colonies_have_the_same_future::<AntColony<Population>>(size, Parameters { algorithm, ..shared });
    }

    #[test]
    #[timeout(60_000)]
    fn a_damaged_snapshot_is_refused_or_harmless(seed: u64, algorithm in populations(), damage in prop::collection::vec(any::<(usize, u8)>(), 1..3)) {
        let shared = Parameters { seed, ..Parameters::default() };
        damage_is_refused_or_harmless::<AntColony<MaxMin>>(shared, &damage);
        damage_is_refused_or_harmless::<AntColony<Restarting>>(Parameters { restart: 5, ..shared }, &damage);
        damage_is_refused_or_harmless::<MergingColony>(Parameters { restart: 5, ..shared }, &damage);
        damage_is_refused_or_harmless::<AntColony<Population>>(Parameters { algorithm, ..shared }, &damage);
    }

    #[test]
    #[timeout(60_000)]
    fn trails_count_the_remembered_tours(seed: u64, size in 3_usize..30, algorithm in populations()) {
        let mut stream = Stream::new(seed);
        let shared = Parameters { algorithm, ants: 2, beta: 2.0, q0: 0.8, seed, ..Parameters::default() };
        let mut environment = environment(random_costs(size, &mut stream), shared);
        let mut colony = Ants::<Population>::new(&environment, shared, 0);
        let mut memory: Vec<Vec<u32>> = Vec::new();
        for _ in 0..100 {
            let guide = |colony: &Ants<Population>| colony.colony().trails().guide().to_vec();
            match stream.below(20) {
                0 => {
                    let (reslotting, _) = change(&mut environment, &mut colony, 3, &mut stream);
                    for tour in &mut memory {
                        *tour = Tour::repaired(tour, &environment.costs, &reslotting).cities.to_vec();
                    }
                }
                1 => {
                    let migrant = random_tour(&environment, &mut stream);
                    colony.accept(&environment, &migrant, Acceptance::Replace);
                    memory.push(migrant.cities.to_vec());
                }
                _ => {
                    let elite = colony.best().map_or(guide(&colony), |best| best.cities.to_vec());
                    colony.iterate(&environment, 1);
                    let mut chance = Stream::new(seed).branch(0).branch(colony.iteration()).branch(u64::MAX);
                    for _ in 0..2 {
                        match algorithm {
                            Algorithm::Eiaco => memory.push(mutated(&elite, &mut chance)),
                            Algorithm::Riaco => memory.push(chance.permutation(elite.len())),
                            _ => {}
                        }
                    }
                    memory.push(guide(&colony));
                }
            }
            memory.drain(..memory.len().saturating_sub(3));
            let size = environment.size() as u32;
            let lowest = 1.0 / f64::from(size - 1);
            let share = (1.0 - lowest) / if algorithm == Algorithm::Paco { 3.0 } else { 2.0 };
            let tours: Vec<_> = memory.iter().map(|tour| arc_set(&environment, tour)).collect();
            for arc in (0..size).flat_map(|from| (0..size).map(move |to| (from, to))) {
                let uses = tours.iter().filter(|tour| tour.contains(&arc)).count();
                prop_assert_eq!(colony.colony().trails().level(arc.0, arc.1), lowest + share * uses as f64);
            }
        }
    }

    #[test]
    #[timeout(60_000)]
    fn trails_are_levelled_when_the_restart_best_is_too_old(seed: u64, size in 8_usize..30, restart in 1_u64..40) {
        let mut stream = Stream::new(seed);
        let shared = Parameters { ants: 2, beta: 2.0, restart, seed, ..Parameters::default() };
        let mut environment = environment(random_costs(size, &mut stream), shared);
        let (mut model, mut trails) = Restarting::new(&environment, &random_tour(&environment, &mut stream));
        let mut best = random_tour(&environment, &mut stream);
        let (mut restart_best, mut since): (Option<Tour>, u64) = (None, 0);
        for number in 1..300 {
            let found = random_tour(&environment, &mut stream);
            if restart_best.as_ref().is_none_or(|tour| found.length < tour.length) {
                (restart_best, since) = (Some(found.clone()), number);
            }
            best = if found.length < best.length { found.clone() } else { best };
            let iteration = Iteration { colony: 0, number, best: None, stream, threads: 1, measures_diversity: false };
            model.update(&environment, &mut trails, iteration, IterationBest { cities: Some(&found.cities), length: found.length }, &best);
            let deposited = if number % 25 == 1 { restart_best.as_ref().unwrap() } else { &found };
            prop_assert_eq!(arc_set(&environment, trails.guide()), arc_set(&environment, &deposited.cities));
            if number - since > restart {
                restart_best = None;
                prop_assert_eq!(trails.all_raised().count(), 0);
                prop_assert_eq!(trails.floor(), 1.0 / environment.lengths.tour_magnitude(best.length) / shared.rho);
            } else if number > since + 1 {
                prop_assert!(trails.all_raised().count() > 0);
            }
            match stream.below(40) {
                0 => {
                    best = random_tour(&environment, &mut stream);
                    model.take_migrant(&environment, &mut trails, &best, &best);
                    (restart_best, since) = (Some(best.clone()), number);
                }
                1 => model.take_migrant(&environment, &mut trails, &random_tour(&environment, &mut stream), &best),
                2 => {
                    let edit = &crate::model::costs::Edit { removed: Vec::new(), added: Vec::new(), arcs: Vec::new() };
                    let reslotting = &crate::islands::colony::Environment::apply(&mut environment, edit).unwrap();
                    trails = model.enter(&environment, &trails, &Change { edit, reslotting, unit_ratio: 1.0 }, &best);
                    (restart_best, since) = (Some(best.clone()), number);
                }
                _ => {}
            }
        }
    }
}

#[test]
#[timeout(60_000)]
fn one_position_in_a_hundred_of_an_immigrant_swaps() {
    let (elite, rounds): (Vec<u32>, u32) = ((0..100).collect(), 100_000);
    let mut stream = Stream::new(1);
    let mut moved = [0.0; 100];
    for _ in 0..rounds {
        for (position, city) in mutated(&elite, &mut stream).into_iter().enumerate() {
            moved[position] += f64::from(u8::from(city as usize != position)) / f64::from(rounds);
        }
    }
    // A position stays unless it swaps with another, or one of the 99 others with it.
    let expected = 1.0 - (1.0 - 0.0099) * (1.0_f64 - 0.0001).powi(99);
    let deviation = (expected / f64::from(rounds)).sqrt();
    assert!(moved.iter().all(|share| (share - expected).abs() < 4.5 * deviation));
    assert!((moved.iter().sum::<f64>() / 100.0 - expected).abs() < 0.7 * deviation);
}
