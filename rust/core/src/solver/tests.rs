use ntest::timeout;
use proptest::prelude::*;

use super::*;
use crate::testing::{random_costs, random_edit, random_points, seeded, widely_spread_matrix};

const FOREVER: Duration = Duration::MAX;

fn random_shape(size: usize, stream: &mut Stream) -> Shape {
    let cities = stream.permutation(size);
    let path = stream.below(3) > 0;
    let start = (stream.below(2) == 0).then_some(cities[0]);
    Shape { path, start, end: cities.get(1).copied().filter(|_| path && stream.below(2) == 0) }
}

fn assert_fits(solver: &Solver) {
    let (tour, Shape { start, end, .. }) = (solver.tour(), solver.graph.shape);
    check_permutation(&tour, solver.costs().size()).unwrap();
    assert!(start.is_none_or(|start| tour[0] == start));
    assert!(end.is_none_or(|end| tour[tour.len() - 1] == end));
}

fn permutations(size: u32) -> Vec<Vec<u32>> {
    let insert = |tours: Vec<Vec<u32>>, city: u32| {
        let places = |tour: Vec<u32>| {
            (0..=tour.len()).map(move |at| [&tour[..at], &[city], &tour[at..]].concat())
        };
        tours.into_iter().flat_map(places).collect()
    };
    (0..size).fold(vec![vec![]], insert)
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    #[timeout(60_000)]
    fn the_smallest_problems_get_their_brute_force_optimum(seed: u64, size in 1_usize..8, wide: bool) {
        let mut stream = Stream::new(seed);
        let shape = random_shape(size, &mut stream);
        let costs = if wide { widely_spread_matrix } else { random_costs }(size, &mut stream);
        let solver = Solver::new(Arc::new(costs), shape, None, 1, 0, 1).unwrap();
        let fits = |tour: &Vec<u32>| shape.start.is_none_or(|city| tour[0] == city) && shape.end.is_none_or(|city| tour[size - 1] == city);
        let shortest = permutations(size as u32).into_iter().filter(fits).map(|tour| solver.length(&tour)).fold(f64::INFINITY, f64::min);
        assert_fits(&solver);
        prop_assert!(solver.optimal());
        prop_assert_eq!(solver.length(&solver.tour()), shortest);
    }

    #[test]
    #[timeout(120_000)]
    fn the_search_reaches_the_optimum_just_past_the_exact_method(seed: u64, size in 13_usize..15) {
        let mut stream = Stream::new(seed);
        let (shape, costs) = (random_shape(size, &mut stream), Arc::new(random_costs(size, &mut stream)));
        let mut solver = Solver::new(costs.clone(), shape, None, 4, seed, 1).unwrap();
        let shortest = solver.length(&exact::shortest_tour(&costs, shape));
        solver.search(FOREVER, Some(30), Some(shortest));
        assert_fits(&solver);
        prop_assert_eq!(solver.length(&solver.tour()), shortest);
    }

    #[test]
    #[timeout(120_000)]
    fn any_changes_leave_a_tour_that_a_search_only_shortens(seed: u64, size in prop::sample::select(vec![2, 12, 14, 40, 150])) {
        let mut stream = Stream::new(seed);
        let (shape, costs) = (random_shape(size, &mut stream), Arc::new(random_costs(size, &mut stream)));
        let mut solver = Solver::new(costs, shape, Some(stream.permutation(size)), 2, seed, 1).unwrap();
        for _ in 0..10 {
            let mut edit = random_edit(solver.costs(), 1, &mut stream);
            edit.arcs.truncate(1 << stream.below(8));
            let before = solver.costs().to_bytes();
            prop_assert!(solver.apply(&edit).is_ok() || solver.costs().to_bytes() == before);
            assert_fits(&solver);
            let repaired = solver.length(&solver.tour());
            solver.search(FOREVER, Some(solver.iteration() + stream.below(3) as u64), None);
            assert_fits(&solver);
            prop_assert!(solver.length(&solver.tour()) <= repaired * (1.0 + 1e-9));
        }
    }
}

#[test]
#[timeout(60_000)]
fn threads_and_slices_of_time_do_not_change_the_result() {
    let costs = Arc::new(random_points(500, "plane", 1.0, &mut Stream::new(1)));
    let solve = |threads, slice| {
        let mut solver = Solver::new(costs.clone(), Shape::default(), None, 3, 9, threads).unwrap();
        while !solver.search(slice, Some(30), None) {}
        solver.tour()
    };
    let whole = solve(1, FOREVER);
    assert_eq!(solve(3, FOREVER), whole);
    assert_eq!(solve(2, Duration::from_micros(300)), whole);
}

#[test]
#[timeout(60_000)]
fn degenerate_places_are_solved() {
    let line: Vec<_> = (0..300).flat_map(|city| [f64::from(city * 7 % 300), 0.0]).collect();
    let piles: Vec<_> =
        (0..400).flat_map(|city| [f64::from(city % 2), f64::from(city / 2 % 2)]).collect();
    for (coordinates, shortest) in [(line, 598.0), (piles, 4.0), (vec![5.0; 600], 0.0)] {
        let costs = Arc::new(Costs::from_coordinates(&coordinates, 2, "plane").unwrap());
        let mut solver = Solver::new(costs, Shape::default(), None, 2, 0, 1).unwrap();
        solver.search(FOREVER, Some(50), Some(shortest));
        assert_eq!(solver.length(&solver.tour()), shortest);
    }
}
