use std::collections::BTreeMap;

use ntest::timeout;
use proptest::prelude::*;

use super::positions::PositionSet;
use super::spatial_index::{BoxDistances, SpatialIndex};
use super::*;
use crate::ants::trails::Update;
use crate::ants::walk::count_arcs;
use crate::islands::diversity::total_diversity;
use crate::islands::parameters::Parameters;
use crate::model::costs::Costs;
use crate::model::tour::{Tour, arcs, check_permutation};
use crate::testing::{
    arc_set, environment, max_min_island, random_costs, random_matrix, random_points, seeded,
};

const SAMPLERS: [Sampler; 2] = [Sampler::Skipping, Sampler::Logarithms];

/// The textbook rule, written out: each next city with its probability.
fn textbook(
    environment: &AntEnvironment,
    trails: &Trails,
    city: u32,
    visited: &[bool],
) -> Vec<(u32, f64)> {
    let Parameters { alpha, beta, q0, .. } = environment.parameters;
    let cost_to = |to: u32| environment.positive(environment.costs.cost(city, to));
    let weigh = |to: u32| {
        let cost = cost_to(to) / cost_to(environment.nearest(city)[0]);
        (to, (trails.level(city, to) / trails.floor()).powf(alpha) * cost.powf(-beta))
    };
    let open = |to: &u32| !visited[*to as usize];
    let candidates = environment.nearest(city)[..environment.choices].iter().copied();
    let mut choices: Vec<_> = candidates.filter(open).map(weigh).collect();
    if choices.is_empty() {
        let others = (0..visited.len() as u32).filter(open).map(weigh);
        choices.extend(others.max_by(|a, b| a.1.total_cmp(&b.1)));
    }
    let total: f64 = choices.iter().map(|choice| choice.1).sum();
    // Of equally heavy candidates, the nearest.
    let heaviest = choices.iter().rev().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0;
    let greedy = |to| if to == heaviest { q0 } else { 0.0 };
    let chances =
        choices.iter().map(|&(to, weight)| (to, (1.0 - q0) * weight / total + greedy(to)));
    chances.filter(|choice| choice.1 > 0.0).collect()
}

fn tour_probabilities(environment: &AntEnvironment, trails: &Trails) -> BTreeMap<Vec<u32>, f64> {
    let size = environment.size();
    let mut paths: Vec<_> =
        (0..size as u32).map(|start| (vec![start], 1.0 / size as f64)).collect();
    for _ in 1..size {
        let extend = |(path, chance): (Vec<u32>, f64)| {
            let visited: Vec<_> = (0..size as u32).map(|city| path.contains(&city)).collect();
            let choices = textbook(environment, trails, path[path.len() - 1], &visited);
            choices
                .into_iter()
                .map(move |(to, share)| ([path.as_slice(), &[to]].concat(), chance * share))
        };
        paths = paths.into_iter().flat_map(extend).collect();
    }
    paths.into_iter().collect()
}

/// Trails after deposits on a few random tours, so that the guide has arcs that are no candidates.
fn marked_trails(environment: &AntEnvironment, stream: &mut Stream) -> Trails {
    let size = environment.size();
    let mut trails = Trails::new(
        environment.costs.symmetric(),
        1.0,
        &stream.permutation(size),
        std::iter::empty(),
    );
    for _ in 0..3 {
        trails.follow(&stream.permutation(size));
        trails.update(Update { keep: 0.6, deposit: 3.0, lowest: 1.0, highest: 9.0 });
    }
    trails
}

fn settled_trails(environment: &AntEnvironment, iterations: usize) -> Trails {
    let mut colony = max_min_island(environment, 0);
    for _ in 0..iterations {
        colony.iterate(environment, 1);
    }
    let trails = colony.colony().trails();
    Trails::new(environment.costs.symmetric(), trails.floor(), trails.guide(), trails.all_raised())
}

/// Calls `each` with the tours of `rounds` iterations, whose lengths it checks.
fn draw_tours(
    environment: &AntEnvironment,
    trails: &mut Trails,
    sampler: Sampler,
    rounds: u64,
    mut each: impl FnMut(&Trails, &[u32]),
) {
    let (mut kernel, mut cities) = (Kernel::default(), Vec::new());
    *trails = Trails::new(
        environment.costs.symmetric(),
        trails.floor(),
        trails.guide(),
        trails.all_raised(),
    );
    kernel.prepare(Portable, environment, trails, 1);
    for round in 0..rounds {
        for walk in kernel.sample(Portable, sampler, environment, trails, Stream::new(round), 1) {
            walk.write_cities(trails.guide(), &mut cities);
            check_permutation(&cities, environment.size()).unwrap();
            assert_eq!(walk.length, Tour::measured(&environment.costs, &cities).length);
            each(trails, &cities);
        }
    }
}

fn count_tours(
    environment: &AntEnvironment,
    trails: &mut Trails,
    sampler: Sampler,
    rounds: u64,
) -> BTreeMap<Vec<u32>, f64> {
    let mut counts = BTreeMap::new();
    draw_tours(environment, trails, sampler, rounds, |_, tour| {
        *counts.entry(tour.to_vec()).or_default() += 1.0;
    });
    counts
}

/// Pearson's statistic in standard deviations above its mean. Rare tours share one cell.
fn misfit(probabilities: &BTreeMap<Vec<u32>, f64>, counts: &BTreeMap<Vec<u32>, f64>) -> f64 {
    assert!(counts.keys().all(|tour| probabilities.contains_key(tour)), "an impossible tour");
    let total: f64 = counts.values().sum();
    let cells = probabilities
        .iter()
        .map(|(tour, chance)| (chance * total, *counts.get(tour).unwrap_or(&0.0)));
    let (mut cells, rare): (Vec<_>, Vec<_>) = cells.partition(|cell| cell.0 >= 10.0);
    cells.push(rare.iter().fold((10.0, 10.0), |sum, cell| (sum.0 + cell.0, sum.1 + cell.1)));
    let statistic: f64 =
        cells.iter().map(|(expected, seen)| (seen - expected).powi(2) / expected).sum();
    let freedom = cells.len() as f64 - 1.0;
    (statistic - freedom) / (2.0 * freedom).sqrt()
}

#[test]
#[timeout(120_000)]
fn every_sampler_draws_tours_with_their_exact_probabilities() {
    let mut stream = Stream::new(7);
    let cases =
        [(5, 4, 1.0, 2.0), (6, 3, 1.0, 5.0), (6, 2, 2.0, 1.0), (7, 4, 0.5, 3.5), (7, 20, 1.0, 5.0)];
    let cases = [0.0, 0.3, 0.9, 1.0].into_iter().flat_map(|q0| cases.map(|case| (q0, case)));
    for (q0, (size, candidates, alpha, beta)) in cases {
        for costs in [
            random_points(size, "plane", 1.0, &mut stream),
            random_matrix(size, false, &mut stream),
        ] {
            let parameters =
                Parameters { ants: 1000, alpha, beta, candidates, q0, ..Parameters::default() };
            let environment = environment(costs, parameters);
            let mut trails = marked_trails(&environment, &mut stream);
            let probabilities = tour_probabilities(&environment, &trails);
            for sampler in SAMPLERS {
                let counts = count_tours(&environment, &mut trails, sampler, 60);
                let misfit = misfit(&probabilities, &counts);
                assert!(misfit < 4.5, "{sampler:?} is {misfit:.1} sd off: n {size}, q0 {q0}");
            }
        }
    }
}

#[test]
#[timeout(120_000)]
fn of_equally_heavy_candidates_a_greedy_ant_takes_the_first() {
    let grid: Vec<_> = (0..6).flat_map(|city| [f64::from(city % 3), f64::from(city / 3)]).collect();
    let costs = Costs::from_coordinates(&grid, 2, "MAN_2D").unwrap();
    let environment =
        environment(costs, Parameters { ants: 1000, q0: 0.8, ..Parameters::default() });
    let mut stream = Stream::new(2);
    for level in [1.0, 1.0, 1.0, 32.0, 32.0, 32.0] {
        let guide = stream.permutation(6);
        let raised = arc_set(&environment, &guide).into_iter().map(|(from, to)| (from, to, level));
        let mut trails = Trails::new(true, 1.0, &guide, raised);
        let probabilities = tour_probabilities(&environment, &trails);
        let counts = count_tours(&environment, &mut trails, Sampler::Skipping, 30);
        assert!(misfit(&probabilities, &counts) < 4.5);
    }
}

/// Tours that span several words of the bit set are too many to enumerate. Instead, at each city,
/// the steps to each neighbour on the guide must be as many as their textbook chances add up to.
#[test]
#[timeout(120_000)]
fn long_tours_follow_the_guide_as_often_as_they_should() {
    for (size, beta, q0) in
        [(128, 5.0, 0.0), (150, 2.0, 0.0), (193, 3.0, 0.0), (140, 5.0, 0.6), (256, 5.0, 0.0)]
    {
        let parameters = Parameters { beta, q0, ..Parameters::default() };
        let environment =
            environment(random_points(size, "plane", 1.0, &mut Stream::new(3)), parameters);
        let mut trails = settled_trails(&environment, 30);
        for sampler in SAMPLERS {
            // The excess of steps taken over steps expected, and its variance.
            let mut tallies = vec![[(0.0, 0.0); 2]; size];
            draw_tours(&environment, &mut trails, sampler, 80, |trails, tour| {
                let mut visited = vec![false; size];
                for step in tour.windows(2) {
                    visited[step[0] as usize] = true;
                    let choices = textbook(&environment, trails, step[0], &visited);
                    assert!(choices.iter().any(|choice| choice.0 == step[1]), "an impossible step");
                    let sides = trails.sides().0[step[0] as usize];
                    for (side, tally) in sides.into_iter().zip(&mut tallies[step[0] as usize]) {
                        let chance = choices
                            .iter()
                            .find(|choice| choice.0 == side)
                            .map_or(0.0, |choice| choice.1);
                        tally.0 += f64::from(u8::from(step[1] == side)) - chance;
                        tally.1 += chance * (1.0 - chance);
                    }
                }
            });
            let tallies = tallies.as_flattened();
            let all =
                tallies.iter().fold((0.0, 0.0), |sum, tally| (sum.0 + tally.0, sum.1 + tally.1));
            for (excess, variance) in tallies.iter().chain([&all]) {
                let limit = 4.5 * (variance + 1.0).sqrt();
                assert!(excess.abs() < limit, "{sampler:?}: {excess} of {variance}");
            }
        }
    }
}

#[test]
#[timeout(60_000)]
fn weights_beyond_f32_are_drawn_in_logarithms() {
    let costs =
        Costs::from_coordinates(&[0.0, 0.0, 1e-6, 0.0, 1.0, 0.0, 0.0, 1.05, 1.0, 1.0], 2, "plane");
    let environment =
        environment(costs.unwrap(), Parameters { ants: 1000, beta: 20.0, ..Parameters::default() });
    let mut trails = marked_trails(&environment, &mut Stream::new(1));
    let sampler = Kernel::default().prepare(Portable, &environment, &mut trails, 1);
    assert_eq!(sampler, Sampler::Logarithms);
    let counts = count_tours(&environment, &mut trails, sampler, 30);
    assert!(misfit(&tour_probabilities(&environment, &trails), &counts) < 4.5);
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    #[timeout(60_000)]
    fn the_nearest_neighbour_tour_takes_a_cheapest_arc_each_time(seed: u64, size in prop_oneof![12 => 1_usize..300, 1 => 2000_usize..2200]) {
        let metric = ["EUC_2D", "sphere", "EUC_3D", "MAN_2D"][seed as usize % 4];
        let environment = environment(random_points(size, metric, 80.0, &mut Stream::new(seed)), Parameters::default());
        let tour = nearest_neighbour_tour(&environment, 0);
        check_permutation(&tour, size).unwrap();
        for step in 1..size {
            let cost = |&city: &u32| environment.costs.cost(tour[step - 1], city);
            prop_assert_eq!(tour[step..].iter().map(cost).min(), Some(cost(&tour[step])));
        }
    }

    #[test]
    #[timeout(60_000)]
    #[cfg(target_arch = "x86_64")]
    fn vectors_and_threads_give_the_portable_bits(seed: u64, size in prop_oneof![8 => 3_usize..300, 2 => 300_usize..2400], candidates in 1_usize..70, ants in 1_usize..40, q0 in prop_oneof![Just(0.0), 0.0..=1.0]) {
        let Some(vectors) = avx2::Avx2::detect() else { return Ok(()) };
        let parameters = Parameters { ants, candidates, seed, q0, ..Parameters::default() };
        let environment = environment(random_costs(size, &mut Stream::new(seed)), parameters);
        let iterations = seed as usize % 12;
        let (mut trails, mut twin) = (settled_trails(&environment, iterations), settled_trails(&environment, iterations));
        let (mut portable, mut vector) = (Kernel::default(), Kernel::default());
        let chosen = portable.prepare(Portable, &environment, &mut trails, 1);
        prop_assert_eq!(chosen, vector.prepare(vectors, &environment, &mut twin, 2));
        prop_assert_eq!(&portable.tables.thresholds, &vector.tables.thresholds);
        let (sampler, stream) = (Sampler::Skipping, Stream::new(seed));
        let expected = portable.sample(Portable, sampler, &environment, &trails, stream, 1);
        prop_assert_eq!(expected, vector.sample(vectors, sampler, &environment, &twin, stream, 2));
        // As in a problem too large to place its candidates.
        vector.layout.candidates.clear();
        prop_assert_eq!(expected, vector.sample(vectors, sampler, &environment, &twin, stream, 1));
    }

    #[test]
    #[timeout(10_000)]
    fn a_stop_chance_is_just_above_the_one_asked_for(chance in prop_oneof![0.0_f32..=1.0, 0.0_f32..1e-4, Just(0.0), Just(1.0)]) {
        let threshold = stop_draws::threshold(chance);
        let stopping = (i16::MIN..=i16::MAX).filter(|&number| number <= threshold).count();
        let stop_chance = stop_draws::stop_chance(threshold);
        prop_assert_eq!(stop_chance, stopping as f32 / 65_536.0);
        prop_assert!((chance..chance + 3e-5).contains(&stop_chance));
    }

    /// Few candidates, random guides and costs of many magnitudes leave ants stuck among raised arcs.
    #[test]
    #[timeout(60_000)]
    fn a_stuck_ant_takes_the_heaviest_arc(seed: u64, size in 3_usize..70, candidates in 1_usize..4, alpha in prop_oneof![Just(1.0), 0.0..=10.0], beta in prop_oneof![Just(20.0), 0.1..=20.0], symmetric: bool) {
        let mut stream = Stream::new(seed);
        let mut spread = || libm::exp2(14.0 * stream.unit());
        let costs = if symmetric {
            Costs::from_coordinates(&(0..2 * size).map(|_| spread()).collect::<Vec<_>>(), 2, "plane")
        } else {
            Costs::from_matrix(size, (0..size * size).map(|_| spread()).collect(), false)
        };
        let environment = environment(costs.unwrap(), Parameters { alpha, beta, candidates, ..Parameters::default() });
        let mut trails = marked_trails(&environment, &mut stream);
        let sampler = if environment.weights_fit { Sampler::Skipping } else { Sampler::Logarithms };
        draw_tours(&environment, &mut trails, sampler, 2, |trails, tour| {
            let mut visited = vec![false; size];
            for step in tour.windows(2) {
                visited[step[0] as usize] = true;
                let choices = textbook(&environment, trails, step[0], &visited);
                assert!(choices.iter().any(|choice| choice.0 == step[1]), "an impossible step");
            }
        });
    }

    /// The grid is coarse, so that squares are exact and many cities are equally near.
    #[test]
    #[timeout(60_000)]
    fn the_spatial_index_finds_the_first_of_the_nearest(seed: u64, size in prop_oneof![2_usize..600, 600_usize..40_000], axes in 2_usize..=3) {
        let mut stream = Stream::new(seed);
        let mut place = |_| std::array::from_fn(|axis| if axis < axes { stream.below(128) as f64 / 128.0 } else { 0.0 });
        let mut places: Vec<[f64; 3]> = (0..size).map(&mut place).collect();
        places.sort_by_key(|place| ((place[0] * 8.0) as u32, (place[1] * 128.0) as u32));
        let (mut index, mut visited) = (SpatialIndex::default(), PositionSet::empty(size));
        index.lay_out(&places, axes, &(0..size as u32).collect::<Vec<_>>());
        let kept = stream.below(size) as u32;
        for _ in 0..20 {
            let first = stream.below(size) as u32;
            let stretch = (first..size as u32).take(1 + stream.below(size / 2));
            stretch.filter(|&position| position != kept).for_each(|position| visited.insert(position));
            let gaps = |other: u32| places[other as usize].into_iter().zip(places[first as usize]);
            let square = |&other: &u32| gaps(other).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().to_bits();
            let open = (0..size as u32).filter(|&position| !visited.contains(position));
            let (expected, distances) = (open.min_by_key(square).unwrap(), &mut BoxDistances::default());
            prop_assert_eq!(index.nearest(Portable, first, &visited, distances), expected);
            #[cfg(target_arch = "x86_64")]
            if let Some(vectors) = avx2::Avx2::detect() {
                prop_assert_eq!(index.nearest(vectors, first, &visited, distances), expected);
            }
        }
    }

    #[test]
    #[timeout(60_000)]
    fn diversity_equals_its_pairwise_definition(seed: u64, size in 3_usize..90, ants in 1_usize..7) {
        let mut stream = Stream::new(seed);
        let environment = environment(random_costs(size, &mut stream), Parameters { ants, ..Parameters::default() });
        let symmetric = environment.costs.symmetric();
        let (mut counts, mut tours) = (Vec::new(), Vec::<Vec<_>>::new());
        for iterations in [0, 2, 9] {
            let (mut trails, mut kernel) = (settled_trails(&environment, iterations), Kernel::default());
            let walks = kernel.build(&environment, &mut trails, Stream::new(stream.bits()), 1);
            counts.push(count_arcs(walks, trails.guide(), symmetric));
            for walk in walks {
                let mut cities = Vec::new();
                walk.write_cities(trails.guide(), &mut cities);
                tours.push(arcs(&cities).map(|(a, b)| if symmetric && b < a { (b, a) } else { (a, b) }).collect());
            }
        }
        let mut distances = Vec::new();
        for (index, tour) in tours.iter().enumerate() {
            for other in tours[..index].iter().chain(&tours[index + 1..]) {
                distances.push(1.0 - tour.iter().filter(|arc| other.contains(arc)).count() as f64 / size as f64);
            }
        }
        let pairwise = distances.iter().sum::<f64>() / distances.len() as f64;
        prop_assert!((total_diversity(&counts) - pairwise).abs() < 1e-12);
    }
}
