//! The shortest tour of a few cities, by dynamic programming (Bellman; Held and Karp; 1962).

use crate::costs::{Costs, Length};
use crate::local::Shape;

/// This many take under a millisecond.
pub const MOST_CITIES: usize = 12;

pub fn shortest_tour(costs: &Costs, shape: Shape) -> Vec<u32> {
    let size = costs.size();
    let cost =
        |from: usize, to: usize| if from == to { 0 } else { costs.cost(from as u32, to as u32) };
    let table: Vec<Vec<_>> =
        (0..size).map(|from| (0..size).map(|to| cost(from, to)).collect()).collect();
    let start = shape.start.or((!shape.path).then_some(0)).map(|city| city as usize);
    let members = |set: usize| (0..size).filter(move |city| set >> city & 1 == 1);

    // For each set of cities and each last one: the shortest path's length and the one before.
    let mut paths: Vec<Option<(Length, usize)>> = vec![None; size << size];
    for city in (0..size).filter(|&city| start.is_none_or(|start| start == city)) {
        paths[(size << city) + city] = Some((0, city));
    }
    for set in (1..1_usize << size)
        .filter(|set| !set.is_power_of_two() && start.is_none_or(|start| set >> start & 1 == 1))
    {
        for last in members(set) {
            let rest = set ^ 1 << last;
            let through = |before: usize| {
                Some((paths[rest * size + before]?.0 + table[before][last], before))
            };
            paths[set * size + last] = members(rest).filter_map(through).min();
        }
    }

    let mut set = (1 << size) - 1;
    let ends = (0..size).filter(|&city| shape.end.is_none_or(|end| end as usize == city));
    let back = |last: usize| start.filter(|_| !shape.path).map_or(0, |start| table[last][start]);
    let finished = ends.filter_map(|last| Some((paths[set * size + last]?.0 + back(last), last)));
    let mut last = finished.min().expect("the ends are different cities").1;
    let mut tour = Vec::new();
    while let Some((_, before)) = paths[set * size + last] {
        tour.push(last as u32);
        (set, last) = (set ^ 1 << last, before);
    }
    tour.reverse();
    tour
}
