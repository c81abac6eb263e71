//! Problems and changes for the tests.

use std::collections::BTreeSet;
use std::sync::Arc;

use proptest::test_runner::{Config, RngSeed};

use crate::ants::{AntColony, AntEnvironment, MaxMin};
use crate::islands::colony::{Change, Colony, Environment};
use crate::islands::island::Island;
use crate::islands::parameters::Parameters;
use crate::local_search::Shape;
use crate::model::costs::{Costs, Edit, Reslotting};
use crate::model::tour::arcs;
use crate::support::random::Stream;

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub fn random_points(size: usize, metric: &str, extent: f64, stream: &mut Stream) -> Costs {
    let dimensions = if metric.ends_with("3D") { 3 } else { 2 };
    let coordinates: Vec<_> = (0..dimensions * size).map(|_| stream.unit() * extent).collect();
    Costs::from_coordinates(&coordinates, dimensions, metric).unwrap()
}

pub fn random_matrix(size: usize, symmetric: bool, stream: &mut Stream) -> Costs {
    matrix_of(size, symmetric, || 10.0 + 20.0 * stream.unit())
}

/// Ordinary costs among others from the whole allowed range.
pub fn widely_spread_matrix(size: usize, stream: &mut Stream) -> Costs {
    let (symmetric, extreme_share) = (stream.below(2) == 0, stream.unit());
    matrix_of(size, symmetric, || {
        let extreme = stream.unit() < extreme_share;
        libm::exp10(if extreme { 470.0 * stream.unit() - 320.0 } else { 2.0 * stream.unit() })
    })
}

fn matrix_of(size: usize, symmetric: bool, cost: impl FnMut() -> f64) -> Costs {
    let mut cells: Vec<_> = std::iter::repeat_with(cost).take(size * size).collect();
    for (from, to) in (0..size).flat_map(|from| (0..from).map(move |to| (from, to))) {
        if symmetric {
            cells[from * size + to] = cells[to * size + from];
        }
    }
    Costs::from_matrix(size, cells, symmetric).unwrap()
}

/// Points, a symmetric matrix or an asymmetric one.
pub fn random_costs(size: usize, stream: &mut Stream) -> Costs {
    match stream.below(3) {
        0 => random_points(size, "EUC_2D", 1000.0, stream),
        kind => random_matrix(size, kind == 1, stream),
    }
}

pub fn random_shape(size: usize, stream: &mut Stream) -> Shape {
    let cities = stream.permutation(size);
    let path = stream.below(3) > 0;
    let start = (stream.below(2) == 0).then_some(cities[0]);
    Shape { path, start, end: cities.get(1).copied().filter(|_| path && stream.below(2) == 0) }
}

pub fn environment(costs: Costs, parameters: Parameters) -> AntEnvironment {
    AntEnvironment::new(Arc::new(costs), parameters)
}

pub type MaxMinIsland = Island<AntColony<MaxMin>>;

pub fn max_min_island(environment: &AntEnvironment, index: u32) -> MaxMinIsland {
    Island::new(environment, environment.parameters, index)
}

/// Removes and adds a few cities, leaving at least `fewest`, and sets or closes a few arcs.
pub fn random_edit(costs: &Costs, fewest: usize, stream: &mut Stream) -> Edit {
    let mut removed = stream.permutation(costs.size());
    removed.truncate(stream.below(5));
    let kept = costs.size() - removed.len();
    let size = fewest.max(kept + stream.below(5));
    let dimensions = costs.points().map_or(0, |points| points.dimensions);
    let added =
        (kept..size).map(|_| (0..dimensions).map(|_| 1500.0 * stream.unit()).collect()).collect();
    let mut arcs: Vec<_> = (0..stream.below(2 * size))
        .map(|_| (stream.below(size) as u32, stream.below(size) as u32, 1.0 / stream.unit()))
        .filter(|arc| arc.0 != arc.1)
        .collect();
    if let Some(arc) = arcs.first_mut() {
        arc.2 = f64::INFINITY;
    }
    Edit { removed, added, arcs }
}

/// Takes a colony through a [`random_edit`]. Also gives the new unit of lengths over the old one.
pub fn change<C: Colony<Environment = AntEnvironment>>(
    environment: &mut AntEnvironment,
    colony: &mut Island<C>,
    fewest: usize,
    stream: &mut Stream,
) -> (Reslotting, f64) {
    let old_unit = environment.lengths.unit().unwrap_or(1.0);
    let edit = &random_edit(&environment.costs, fewest, stream);
    let reslotting = environment.apply(edit).unwrap();
    let unit_ratio = environment.lengths.unit().unwrap_or(1.0) / old_unit;
    colony.enter(environment, &Change { edit, reslotting: &reslotting, unit_ratio });
    (reslotting, unit_ratio)
}

/// The arcs of a tour, in both directions where costs are symmetric.
pub fn arc_set(environment: &AntEnvironment, cities: &[u32]) -> BTreeSet<(u32, u32)> {
    let back = arcs(cities).map(|(from, to)| (to, from)).filter(|_| environment.costs.symmetric());
    arcs(cities).chain(back).collect()
}
