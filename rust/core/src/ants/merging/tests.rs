use ntest::timeout;
use proptest::prelude::*;

use super::*;
use crate::ants::construction::Kernel;
use crate::islands::island::Island;
use crate::islands::migration::Acceptance;
use crate::islands::parameters::Parameters;
use crate::testing::{environment, random_costs, seeded, widely_spread_matrix};

#[test]
#[timeout(10_000)]
fn a_migrant_and_the_tour_that_it_beats_are_merged() {
    let angles = (0..60).map(|city| f64::from(city) * std::f64::consts::TAU / 60.0);
    let circle: Vec<_> = angles.flat_map(|at| [1e3 * at.cos(), 1e3 * at.sin()]).collect();
    // These ants walk at random, so they cannot mend a tour themselves.
    let shared =
        Parameters { alpha: 0.0, beta: 0.0, ants: 1, restart: 30, ..Parameters::default() };
    let environment = environment(Costs::from_coordinates(&circle, 2, "plane").unwrap(), shared);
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
        let shared = Parameters { ants, seed, restart, ..Parameters::default() };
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
