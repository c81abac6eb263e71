use std::collections::BTreeMap;

use ntest::timeout;
use proptest::prelude::*;

use super::*;
use crate::model::tour::{Tour, true_length_along};
use crate::support::random::Stream;
use crate::testing::{random_costs, random_edit, random_points, seeded};

const METRICS: [&str; 9] =
    ["plane", "sphere", "EUC_2D", "EUC_3D", "CEIL_2D", "MAN_2D", "MAX_3D", "ATT", "GEO"];

fn all_arcs(size: usize) -> impl Iterator<Item = (u32, u32)> {
    let cities = 0..size as u32;
    cities
        .clone()
        .flat_map(move |from| cities.clone().map(move |to| (from, to)))
        .filter(|(from, to)| from != to)
}

fn assert_nearest_are_cheapest(costs: &Costs, count: usize) {
    for (city, listed) in (0..).zip(costs.nearest(count).chunks(count)) {
        let mut all: Vec<_> = (0..costs.size() as u32)
            .filter(|&to| to != city)
            .map(|to| costs.cost(city, to))
            .collect();
        all.sort_unstable();
        assert_eq!(listed.iter().map(|&to| costs.cost(city, to)).collect::<Vec<_>>(), all[..count]);
        assert!(!listed.contains(&city));
    }
}

#[test]
#[timeout(10_000)]
fn metrics_match_worked_examples() {
    let between = |metric, points: &[f64]| {
        Costs::from_coordinates(points, points.len() / 2, metric).unwrap().true_cost(0, 1)
    };
    let plane = [1.0, 1.0, 4.3, 5.4];
    assert_eq!(
        ["EUC_2D", "CEIL_2D", "MAN_2D", "MAX_2D", "ATT"].map(|metric| between(metric, &plane)),
        [6.0, 6.0, 8.0, 4.0, 2.0]
    );
    assert_eq!(between("plane", &[0.0, 0.0, 0.375, 0.5]), 0.625);
    assert_eq!(between("EUC_3D", &[0.0, 0.0, 0.0, 2.0, 3.0, 6.0]), 7.0);
    // Half a degree along the equator is 55.66 km, and TSPLIB adds one before it cuts.
    assert_eq!(between("GEO", &[0.0, 0.0, 0.0, 0.3]), 56.0);
    let quarter = 6371.0088 * std::f64::consts::FRAC_PI_2;
    assert!((between("sphere", &[0.0, 170.0, 0.0, -100.0]) - quarter).abs() < 1e-9);
}

#[test]
#[timeout(60_000)]
fn the_tree_finds_the_nearest_under_every_metric() {
    for metric in METRICS {
        for extent in [0.0, 4.0, 80.0] {
            assert_nearest_are_cheapest(
                &random_points(400, metric, extent, &mut Stream::new(2)),
                7,
            );
        }
    }
}

#[test]
#[timeout(10_000)]
fn a_refused_edit_changes_nothing() {
    let mut costs = random_points(4, "plane", 1.0, &mut Stream::new(0));
    let before = costs.to_bytes();
    let edit = |removed: &[u32], added: &[f64], arc| Edit {
        removed: removed.to_vec(),
        added: vec![added.to_vec()],
        arcs: vec![arc],
    };
    for bad in [
        edit(&[4], &[0.0, 0.0], (0, 1, 1.0)),
        edit(&[1, 1], &[0.0, 0.0], (0, 1, 1.0)),
        edit(&[1], &[0.0], (0, 1, 1.0)),
        edit(&[1], &[0.0, f64::NAN], (0, 1, 1.0)),
        edit(&[1], &[0.0, 0.0], (0, 4, 1.0)),
        edit(&[1], &[0.0, 0.0], (2, 2, 1.0)),
        edit(&[1], &[0.0, 0.0], (0, 1, -1.0)),
        Edit { removed: vec![0, 1, 2, 3], ..Edit::default() },
    ] {
        assert!(costs.apply(&bad).is_err(), "{bad:?}");
        assert_eq!(costs.to_bytes(), before);
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    #[timeout(60_000)]
    fn edits_keep_the_costs_of_cities_that_stay(seed: u64, size in 1_usize..40) {
        let mut stream = Stream::new(seed);
        let mut costs = random_costs(size, &mut stream);
        for _ in 0..8 {
            let (old, edit) = (costs.clone(), random_edit(&costs, 1, &mut stream));
            let reslotting = costs.apply(&edit).unwrap();
            let mut expected = BTreeMap::new();
            let survivors = reslotting.survivors();
            for (from, to) in all_arcs(old.size()) {
                let arc = survivors[from as usize].zip(survivors[to as usize]);
                expected.extend(arc.map(|arc| (arc, old.true_cost(from, to))));
            }
            for &(from, to, cost) in &edit.arcs {
                expected.insert((from, to), cost);
                expected.extend(costs.symmetric().then_some(((to, from), cost)));
            }
            let mut fresh = costs.flat_coordinates().map(|flat| Costs::from_coordinates(&flat, 2, "EUC_2D").unwrap());
            let copy = Costs::from_bytes(&costs.to_bytes()).unwrap();
            for (from, to) in all_arcs(costs.size()) {
                let unset = fresh.as_mut().map_or(f64::INFINITY, |fresh| fresh.true_cost(from, to));
                prop_assert_eq!(costs.true_cost(from, to), *expected.get(&(from, to)).unwrap_or(&unset));
                prop_assert_eq!(copy.cost(from, to), costs.cost(from, to));
            }
            if costs.size() > 2 {
                assert_nearest_are_cheapest(&costs, 2);
            }
        }
    }

    #[test]
    #[timeout(60_000)]
    fn repair_puts_each_city_where_it_adds_least(seed: u64, size in 1_usize..25) {
        let mut stream = Stream::new(seed);
        let mut costs = random_costs(size, &mut stream);
        let tour = Tour::measured(&costs, &stream.permutation(size));
        let reslotting = costs.apply(&random_edit(&costs, 1, &mut stream)).unwrap();
        let survivors = reslotting.survivors();
        let mut cities: Vec<_> = tour.cities.iter().filter_map(|&city| survivors[city as usize]).collect();
        for &city in &reslotting.added {
            let inserted = |at: usize| [&cities[..at], &[city], &cities[at..]].concat();
            let places = cities.len().min(1)..=cities.len();
            cities = places.map(inserted).min_by_key(|cities| Tour::measured(&costs, cities).length).unwrap();
        }
        prop_assert_eq!(Tour::repaired(&tour.cities, &costs, &reslotting), Tour::measured(&costs, &cities));
    }

    #[test]
    #[timeout(60_000)]
    fn a_true_length_is_the_same_from_any_start(seed: u64, size in 2_usize..50) {
        let mut stream = Stream::new(seed);
        let costs = random_points(size, "plane", 1.0, &mut stream);
        let mut cities = stream.permutation(size);
        let length = true_length_along(&costs, &cities, true);
        prop_assert!((Tour::measured(&costs, &cities).length as f64 * costs.scale().unit() - length).abs() < 1e-9);
        cities.rotate_left(stream.below(size));
        cities.reverse();
        prop_assert_eq!(true_length_along(&costs, &cities, true), length);
    }

    #[test]
    #[timeout(60_000)]
    fn damaged_costs_are_refused_or_valid(seed: u64, index: usize, byte: u8) {
        let mut bytes = random_costs(3, &mut Stream::new(seed)).to_bytes();
        let count = bytes.len();
        prop_assert!(Costs::from_bytes(&bytes[..index % count]).is_err());
        bytes[index % count] = byte;
        if let Ok(costs) = Costs::from_bytes(&bytes) {
            prop_assert!(all_arcs(costs.size()).all(|(from, to)| (0..=costs.scale().closed).contains(&costs.cost(from, to))));
        }
    }
}
