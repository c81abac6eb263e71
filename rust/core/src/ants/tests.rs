use ntest::timeout;
use proptest::prelude::*;

use super::branching::count_branches;
use super::*;
use crate::islands::migration::Acceptance;
use crate::islands::parameters::Parameters;
use crate::islands::timeline::Timeline;
use crate::model::costs::{Costs, Length, Reslotting};
use crate::model::tour::Tour;
use crate::support::random::Stream;
use crate::testing::{
    MaxMinIsland, arc_set, change, environment, max_min_island, random_costs, random_points, seeded,
};

/// MAX-MIN Ant System's trail rules on a full matrix.
struct Dense {
    levels: Vec<Vec<f64>>,
    never_deposited: f64,
}

fn guide_length(environment: &AntEnvironment, colony: &MaxMinIsland) -> Length {
    crate::model::tour::length(&environment.costs, colony.colony().trails().guide())
}

impl Dense {
    fn levelled(environment: &AntEnvironment, best: Length) -> Self {
        let (size, rho) = (environment.size(), environment.parameters.rho);
        let highest = 1.0 / environment.lengths.tour_magnitude(best) / rho;
        Self { levels: vec![vec![highest; size]; size], never_deposited: highest }
    }

    fn update(
        &mut self,
        environment: &AntEnvironment,
        keep: f64,
        tour: &Tour,
        best_length: Length,
    ) {
        let size = environment.size();
        let highest =
            1.0 / environment.lengths.tour_magnitude(best_length) / environment.parameters.rho;
        let stay = libm::pow(0.05, 1.0 / size as f64);
        let choices = environment.parameters.candidates.min(size - 1) as f64;
        let lowest = highest * ((1.0 - stay) / (stay * (choices + 1.0) / 2.0)).min(1.0);
        self.levels.iter_mut().flatten().for_each(|level| *level *= keep);
        for (from, to) in arc_set(environment, &tour.cities) {
            self.levels[from as usize][to as usize] +=
                1.0 / environment.lengths.tour_magnitude(tour.length);
        }
        self.levels.iter_mut().flatten().for_each(|level| *level = level.clamp(lowest, highest));
        self.never_deposited = (keep * self.never_deposited).clamp(lowest, highest);
    }

    fn change(&mut self, reslotting: &Reslotting, rescaling: f64) {
        let mut old_slots: Vec<_> =
            (0..reslotting.size).map(|slot| (slot < reslotting.old_size).then_some(slot)).collect();
        for &(from, to) in &reslotting.moved {
            old_slots[to as usize] = Some(from as usize);
        }
        for (rank, &slot) in reslotting.added.iter().enumerate() {
            old_slots[slot as usize] = reslotting.removed.get(rank).map(|&old| old as usize);
        }
        let level = |from: Option<usize>, to| {
            from.zip(to)
                .map_or(self.never_deposited, |(from, to): (_, usize)| self.levels[from][to])
        };
        self.levels = old_slots
            .iter()
            .map(|&from| old_slots.iter().map(|&to| level(from, to) * rescaling).collect())
            .collect();
        self.never_deposited *= rescaling;
    }

    fn branches(&self, environment: &AntEnvironment) -> u32 {
        let of_city = |(city, row): (u32, &Vec<f64>)| {
            let candidates = &environment.nearest(city)[..environment.choices];
            let levels = || candidates.iter().map(|&to| row[to as usize]);
            let (min, max) = (levels().fold(f64::MAX, f64::min), levels().fold(0.0, f64::max));
            levels().filter(|&level| level > min + 0.05 * (max - min)).count() as u32
        };
        (0..).zip(&self.levels).map(of_city).sum()
    }

    fn assert_equals(&self, trails: &Trails) {
        for (from, row) in (0..).zip(&self.levels) {
            for (to, &level) in (0..).zip(row).filter(|&(to, _)| to != from) {
                assert_eq!(trails.level(from, to), level, "from {from} to {to}");
            }
        }
    }
}

fn state(colony: &MaxMinIsland) -> Vec<u8> {
    colony.snapshot().to_bytes()
}

/// A tour shorter than the colony's best, if a longer search finds one.
fn shorter_tour(environment: &AntEnvironment, colony: &MaxMinIsland) -> Option<Tour> {
    let mut rival = max_min_island(environment, 1000 + colony.iteration() as u32);
    for _ in 0..10 {
        rival.iterate(environment, 1);
    }
    rival.best().cloned().filter(|tour| tour.length < colony.best_length())
}

fn acceptances() -> impl Strategy<Value = Acceptance> {
    prop::sample::select(vec![Acceptance::Replace, Acceptance::Deposit])
}

proptest! {
    #![proptest_config(seeded(80))]

    #[test]
    #[timeout(60_000)]
    fn sparse_trails_equal_a_dense_matrix(seed: u64, size in 3_usize..30, rho in prop::sample::select(vec![0.02, 0.5, 0.8, 1.0]), acceptance in acceptances(), reset_on_change: bool) {
        let mut stream = Stream::new(seed);
        let parameters = Parameters { ants: 2, beta: 1.0, rho, candidates: 1 + stream.below(9), seed, reset_on_change, ..Parameters::default() };
        let mut environment = environment(random_costs(size, &mut stream), parameters);
        let mut colony = max_min_island(&environment, 0);
        let mut dense = Dense::levelled(&environment, guide_length(&environment, &colony));
        for _ in 0..150 {
            match stream.below(20) {
                0 => {
                    let (reslotting, rescaling) = change(&mut environment, &mut colony, 3, &mut stream);
                    dense.change(&reslotting, rescaling);
                    if reset_on_change && let Some(best) = colony.best() {
                        dense = Dense::levelled(&environment, best.length);
                    } else if reset_on_change {
                        dense = Dense::levelled(&environment, guide_length(&environment, &colony));
                    }
                }
                1 | 2 => {
                    let migrant = Tour::measured(&environment.costs, &stream.permutation(environment.size()));
                    colony.accept(&environment, &migrant, acceptance);
                    dense.update(&environment, 1.0, &migrant, colony.best_length());
                }
                _ => {
                    colony.iterate(&environment, 1);
                    let deposited = if colony.iteration() % 25 == 1 {
                        colony.best().cloned().unwrap()
                    } else {
                        Tour::measured(&environment.costs, colony.colony().trails().guide())
                    };
                    dense.update(&environment, 1.0 - rho, &deposited, colony.best_length());
                }
            }
            dense.assert_equals(colony.colony().trails());
            prop_assert_eq!(count_branches(&environment, colony.colony().trails()), dense.branches(&environment));
        }
    }

    #[test]
    #[timeout(60_000)]
    fn running_ahead_and_going_back_equals_accepting_on_time(seed: u64, size in 30_usize..80, acceptance in acceptances()) {
        let mut stream = Stream::new(seed);
        let parameters = Parameters { ants: 2, beta: 2.0, seed, ..Parameters::default() };
        let environment = environment(random_costs(size, &mut stream), parameters);
        let mut punctual = max_min_island(&environment, 0);
        let mut timeline = Timeline::new(max_min_island(&environment, 0));
        for iteration in 1..=80 {
            punctual.iterate(&environment, 1);
            let ahead = iteration + stream.below(40) as u64;
            while timeline.island.iteration() < ahead {
                timeline.advance(&environment, 1);
            }
            let best_so_far = punctual.best().cloned().unwrap();
            prop_assert!(timeline.accept(&environment, iteration, &best_so_far, acceptance).is_err());
            if let Some(migrant) = (stream.below(8) == 0).then(|| shorter_tour(&environment, &punctual)).flatten() {
                punctual.accept(&environment, &migrant, acceptance);
                timeline.accept(&environment, iteration, &migrant, acceptance).unwrap();
            }
            timeline.forget(iteration - stream.below(2) as u64);
            prop_assert_eq!(timeline.tour_at(iteration).unwrap(), &best_so_far);
            prop_assert_eq!(timeline.snapshot_at(&environment, iteration).unwrap().to_bytes(), state(&punctual));
        }
    }
}

fn best_after(costs: Costs, parameters: Parameters, iterations: usize) -> Tour {
    let environment = environment(costs, parameters);
    let mut colony = max_min_island(&environment, 0);
    for _ in 0..iterations {
        colony.iterate(&environment, 1);
        assert!(colony.colony().trails().floor().is_normal());
    }
    let best = colony.best().cloned().unwrap();
    best.check(&environment.costs).unwrap();
    best
}

#[test]
#[timeout(60_000)]
fn the_scale_of_costs_does_not_change_the_search() {
    let search = |bits| {
        best_after(
            random_points(60, "plane", libm::exp2(bits), &mut Stream::new(5)),
            Parameters::default(),
            40,
        )
    };
    let plain = search(0.0);
    for bits in [-400.0, -30.0, 40.0, 480.0] {
        assert_eq!(search(bits), plain);
    }
}

#[test]
#[timeout(60_000)]
fn zero_costs_and_extreme_parameters_give_tours() {
    for extent in [0.0, 1e-310, 3.0, 1e150] {
        for (alpha, beta, rho) in
            [(1.0, 5.0, 0.8), (0.0, 0.0, 1.0), (10.0, 20.0, 1e-6), (4.0, 0.5, 1.0)]
        {
            for metric in ["EUC_2D", "plane"] {
                let costs = random_points(40, metric, extent, &mut Stream::new(1));
                let best =
                    best_after(costs, Parameters { alpha, beta, rho, ..Parameters::default() }, 8);
                assert!(extent > 0.0 || best.length == 0);
            }
        }
    }
}

/// Pins the result to the bit, on every platform. A change that moves it needs a new version.
#[test]
#[timeout(60_000)]
fn one_seed_gives_one_result() {
    let costs = random_points(300, "EUC_2D", 1000.0, &mut Stream::new(0));
    let unit = costs.scale().unit();
    assert_eq!(best_after(costs, Parameters::default(), 200).length as f64 * unit, 12853.0);
}

#[test]
#[timeout(60_000)]
fn local_search_shortens_a_colonys_tours() {
    for seed in 0..6 {
        let best = |local_search| -> Tour {
            let environment = environment(
                random_costs(80, &mut Stream::new(seed)),
                Parameters { local_search, ..Parameters::default() },
            );
            let mut colony = max_min_island(&environment, 0);
            for _ in 0..3 {
                colony.iterate(&environment, 1);
                colony.best().unwrap().check(&environment.costs).unwrap();
            }
            colony.best().cloned().unwrap()
        };
        assert!(best(true).length < best(false).length);
    }
}
