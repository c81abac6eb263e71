//! The shortest tour of a few cities, by dynamic programming (Bellman; Held and Karp; 1962).

use std::iter::Sum;
use std::ops::{Add, Shl};

use num_bigint::BigUint;

use super::stability_penalty::StabilityPenalty;
use crate::local_search::Shape;
use crate::model::costs::Costs;

/// This many take about a millisecond.
pub const MOST_CITIES: usize = 12;
/// A tour has fewer than 2^this costs and surcharges.
const SUM_BITS: u32 = MOST_CITIES.ilog2() + 2;

/// A positive cost as an odd number and the power of two that it is multiplied by.
fn odd_times_power(cost: f64) -> (u64, i32) {
    let (fraction, exponent) = libm::frexp(cost);
    let whole = libm::ldexp(fraction, 53) as u64;
    (whole >> whole.trailing_zeros(), exponent - 53 + whole.trailing_zeros() as i32)
}

/// No cost is rounded, so the tour is shortest in the problem's own numbers, surcharges included.
pub fn shortest_tour(
    costs: &Costs,
    shape: Shape,
    stability: Option<&StabilityPenalty>,
) -> Vec<u32> {
    let (size, surcharge) =
        (costs.size() as u32, stability.map_or(0.0, |stability| stability.surcharge));
    let closed = costs.closed_cost() + 2.0 * f64::from(size) * surcharge;
    let cell = |from, to| {
        let agreed =
            stability.is_none_or(|stability| stability.is_agreed(from, to, costs.symmetric()));
        let cost = || [costs.true_cost(from, to).min(closed), if agreed { 0.0 } else { surcharge }];
        let parts = if from == to { [0.0; 2] } else { cost() };
        parts.map(|part| (part > 0.0).then(|| odd_times_power(part)))
    };
    let cells: Vec<_> = (0..size * size).map(|index| cell(index / size, index % size)).collect();
    let lowest = cells.iter().flatten().flatten().map(|part| part.1).min().unwrap_or(0);
    let shift = |part: Option<(u64, i32)>| {
        part.map_or((0, 0), |(odd, power)| (odd, (power - lowest) as u32))
    };
    let shifted = || cells.iter().map(|cell| cell.map(shift));
    if shifted().flatten().all(|(_, shift)| f64::MANTISSA_DIGITS + shift + SUM_BITS <= u128::BITS) {
        shortest_by(&table::<u128>(shifted()), shape)
    } else {
        shortest_by(&table::<BigUint>(shifted()), shape)
    }
}

/// Adds up the two parts of each cell, which are (odd number, shift).
fn table<Cost>(cells: impl Iterator<Item = [(u64, u32); 2]>) -> Vec<Cost>
where
    Cost: From<u64> + Shl<u32, Output = Cost> + Sum,
{
    cells
        .map(|parts| parts.into_iter().map(|(odd, shift)| Cost::from(odd) << shift).sum())
        .collect()
}

/// `table` holds the costs row by row.
fn shortest_by<Cost>(table: &[Cost], shape: Shape) -> Vec<u32>
where
    Cost: Clone + Default + Ord,
    for<'a> &'a Cost: Add<Output = Cost>,
{
    let size = table.len().isqrt();
    let start = shape.start.or((!shape.path).then_some(0)).map(|city| city as usize);
    let members = |set: usize| (0..size).filter(move |city| set >> city & 1 == 1);

    // For each set of cities and each last one: the shortest path's length and the one before.
    let mut paths: Vec<Option<(Cost, usize)>> = vec![None; size << size];
    for city in (0..size).filter(|&city| start.is_none_or(|start| start == city)) {
        paths[(size << city) + city] = Some((Cost::default(), city));
    }
    for set in (1..1_usize << size)
        .filter(|set| !set.is_power_of_two() && start.is_none_or(|start| set >> start & 1 == 1))
    {
        for last in members(set) {
            let rest = set ^ 1 << last;
            let through = |before: usize| {
                Some((
                    &paths[rest * size + before].as_ref()?.0 + &table[before * size + last],
                    before,
                ))
            };
            paths[set * size + last] = members(rest).filter_map(through).min();
        }
    }

    let mut set = (1 << size) - 1;
    let ends = (0..size).filter(|&city| shape.end.is_none_or(|end| end as usize == city));
    // The diagonal is free.
    let back = |last: usize| &table[last * size + start.filter(|_| !shape.path).unwrap_or(last)];
    let finished =
        ends.filter_map(|last| Some((&paths[set * size + last].as_ref()?.0 + back(last), last)));
    let mut last = finished.min().expect("the ends are different cities").1;
    let mut tour = Vec::new();
    while let Some((_, before)) = paths[set * size + last] {
        tour.push(last as u32);
        (set, last) = (set ^ 1 << last, before);
    }
    tour.reverse();
    tour
}
