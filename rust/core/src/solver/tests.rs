use ntest::timeout;
use proptest::prelude::*;

use super::*;
use crate::model::tour::arcs;
use crate::testing::{
    random_costs, random_edit, random_matrix, random_shape, seeded, widely_spread_matrix,
};

const FOREVER: Duration = Duration::MAX;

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
        let solver = Solver::new(Arc::new(costs), shape, None, (1, Pace::Exact), 0, 1).unwrap();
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
        let mut solver = Solver::new(costs.clone(), shape, None, (4, Pace::Exact), seed, 1).unwrap();
        let shortest = solver.length(&exact::shortest_tour(&costs, shape, None));
        solver.search(FOREVER, Some(30), Some(shortest));
        assert_fits(&solver);
        prop_assert_eq!(solver.length(&solver.tour()), shortest);
    }

    #[test]
    #[timeout(120_000)]
    fn the_search_weighs_changed_legs_as_the_exact_method_does(seed: u64, size in 13_usize..15, power in -1.0..3.5_f64) {
        let mut stream = Stream::new(seed);
        let (shape, costs) = (random_shape(size, &mut stream), Arc::new(random_costs(size, &mut stream)));
        let mut following = vec![u32::MAX; size];
        arcs(&stream.permutation(size)).skip(stream.below(4)).for_each(|(from, to)| following[from as usize] = to);
        let surcharge = libm::exp10(power);
        let stability = StabilityPenalty::new(following.clone(), surcharge, size).unwrap();
        let mut solver = Solver::new(costs.clone(), shape, None, (4, Pace::Exact), seed, 1).unwrap();
        solver.search(FOREVER, Some(stream.below(2) as u64), None);
        solver.penalise_changes(following, surcharge).unwrap();
        solver.search(FOREVER, Some(30), None);
        assert_fits(&solver);
        let weighed = |tour: &[u32]| {
            let legs = arcs(tour).take(size - usize::from(shape.path));
            solver.length(tour) + surcharge * legs.filter(|&(from, to)| !stability.is_agreed(from, to, costs.symmetric())).count() as f64
        };
        let best = weighed(&exact::shortest_tour(&costs, shape, Some(&stability)));
        prop_assert!(weighed(&solver.tour()) <= best * (1.0 + 1e-9));
    }

    #[test]
    #[timeout(120_000)]
    fn any_changes_leave_a_tour_that_a_search_only_shortens(seed: u64, size in prop::sample::select(vec![2, 12, 14, 40, 150])) {
        let mut stream = Stream::new(seed);
        let (shape, costs) = (random_shape(size, &mut stream), Arc::new(random_costs(size, &mut stream)));
        let mut solver = Solver::new(costs, shape, Some(stream.permutation(size)), (2, Pace::Exact), seed, 1).unwrap();
        for _ in 0..10 {
            let mut edit = random_edit(solver.costs(), 1, &mut stream);
            edit.arcs.truncate(1 << stream.below(8));
            let before = solver.costs().to_bytes();
            prop_assert!(solver.apply(&edit, None).is_ok() || solver.costs().to_bytes() == before);
            assert_fits(&solver);
            let repaired = solver.length(&solver.tour());
            solver.search(FOREVER, Some(solver.iteration() + [0, 1, 2, 25][stream.below(4)]), None);
            assert_fits(&solver);
            prop_assert!(solver.length(&solver.tour()) <= repaired * (1.0 + 1e-9));
        }
    }
}

/// An edit is followed only near its cities, whichever tour is the shortest when it comes.
#[test]
#[timeout(120_000)]
fn small_changes_in_mid_iteration_leave_a_sound_tour() {
    for seed in 0..6 {
        let mut stream = Stream::new(seed);
        let places: Vec<_> = (0..2 * 600).map(|_| 1500.0 * stream.unit()).collect();
        let costs = Arc::new(Costs::from_coordinates(&places, 2, "plane").unwrap());
        let shape = random_shape(600, &mut stream);
        let mut solver = Solver::new(costs, shape, None, (4, Pace::Free), seed, 1).unwrap();
        for _ in 0..60 {
            solver.search(Duration::from_micros(stream.below(3000) as u64), None, None);
            let edit = Edit { arcs: Vec::new(), ..random_edit(solver.costs(), 1, &mut stream) };
            let before = solver.costs().to_bytes();
            assert!(solver.apply(&edit, None).is_ok() || solver.costs().to_bytes() == before);
            assert_fits(&solver);
        }
    }
}

/// Its kicks stall early, so that the champions decide the result.
fn hard_problem() -> Arc<Costs> {
    Arc::new(random_matrix(150, true, &mut Stream::new(1)))
}

const ITERATIONS: u64 = 90;

fn exact_solver(threads: usize) -> Solver {
    Solver::new(hard_problem(), Shape::default(), None, (3, Pace::Exact), 9, threads).unwrap()
}

/// The tour, and where each colony's populations stand.
fn outcome(solver: &Solver) -> (Vec<u32>, [(u32, u64); 3]) {
    let progress = [0, 1, 2].map(|colony| solver.breeding.progress(colony));
    (solver.tour(), progress.map(|progress| (progress.finished, progress.iteration)))
}

#[test]
#[timeout(60_000)]
fn threads_and_slices_of_time_do_not_change_the_result() {
    let solve = |threads, slice| {
        let mut solver = exact_solver(threads);
        while !solver.search(slice, Some(ITERATIONS), None) {}
        outcome(&solver)
    };
    let whole = solve(1, FOREVER);
    assert!(whole.1.iter().all(|&(finished, _)| finished > 0), "{:?}", whole.1);
    assert_eq!(solve(3, FOREVER), whole);
    assert_eq!(solve(2, Duration::from_micros(300)), whole);
}

#[test]
#[timeout(60_000)]
fn colonies_bred_elsewhere_and_taken_back_give_the_same_tour() {
    let mut alone = exact_solver(1);
    alone.search(FOREVER, Some(ITERATIONS), None);
    for lost_at in [20, 50, ITERATIONS] {
        let mut solver = exact_solver(1);
        let mut elsewhere = Breeders::new(hard_problem(), Shape::default(), 9, None).unwrap();
        elsewhere.hold(&[(0, BreedingProgress::default()), (2, BreedingProgress::default())]);
        solver.breeding.delegate(&[0, 2]);
        let (threads, mut until) = (Threads::new(1).unwrap(), 0);
        while !solver.search(FOREVER, Some(lost_at), None) {
            assert!(solver.breeding.is_waiting());
            until += 7;
            for delivery in elsewhere.advance(&threads, until, FOREVER) {
                solver.deliver(delivery).unwrap();
            }
        }
        assert!(until > 0);
        solver.breeding.delegate(&[]);
        assert!(solver.search(FOREVER, Some(ITERATIONS), None));
        assert_eq!(solver.tour(), alone.tour());
    }
}

#[test]
#[timeout(60_000)]
fn a_delivery_must_be_a_tour_with_the_routes_ends() {
    let shape = Shape { path: true, start: Some(0), end: Some(149) };
    let mut solver = Solver::new(hard_problem(), shape, None, (1, Pace::Free), 0, 1).unwrap();
    let mut deliver =
        |cities| solver.deliver(Delivery { colony: 0, iteration: 1, champion: Some(cities) });
    assert!(deliver((0..149).collect()).is_err());
    assert!(deliver((0..150).rev().collect()).is_err());
    assert!(deliver((0..150).collect()).is_ok());
}

#[test]
#[timeout(60_000)]
fn degenerate_places_are_solved() {
    let line: Vec<_> = (0..300).flat_map(|city| [f64::from(city * 7 % 300), 0.0]).collect();
    let piles: Vec<_> =
        (0..400).flat_map(|city| [f64::from(city % 2), f64::from(city / 2 % 2)]).collect();
    for (coordinates, shortest) in [(line, 598.0), (piles, 4.0), (vec![5.0; 600], 0.0)] {
        let costs = Arc::new(Costs::from_coordinates(&coordinates, 2, "plane").unwrap());
        let mut solver =
            Solver::new(costs, Shape::default(), None, (2, Pace::Exact), 0, 1).unwrap();
        solver.search(FOREVER, Some(50), Some(shortest));
        assert_eq!(solver.length(&solver.tour()), shortest);
    }
}
