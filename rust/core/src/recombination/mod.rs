//! Partition crossover (Whitley, Hains and Howe, 2009) of a colony's tour with a migrant.
//!
//! The arcs in which two tours differ fall into connected regions. A tour can take another's arcs
//! in one region alone, but may fall apart into several.

#[cfg(test)]
mod tests;

use crate::costs::Costs;
use crate::tour::{NOWHERE, Sides, Tour, sides};

/// `held` with each region that `migrant` has shorter, wherever that leaves one tour. None unless
/// that is shorter than `held`. Both must be tours under `costs`.
pub fn recombine(costs: &Costs, held: &Tour, migrant: &Tour) -> Option<Tour> {
    if held.cities == migrant.cities {
        return None;
    }
    let [mut child, mut donor] = [held, migrant].map(|tour| sides(&tour.cities, true));
    let regions = regions(&child, &donor, costs.symmetric());
    if !costs.symmetric() {
        child.iter_mut().chain(&mut donor).for_each(|sides| sides[1] = NOWHERE);
    }
    let mut waiting: Vec<_> = regions
        .into_iter()
        .filter_map(|region| Some((gain(costs, &region, &child, &donor)?, region)))
        .collect();
    waiting.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut cities, mut trial) = (Vec::new(), Vec::new());
    let mut take = |region: &[u32]| {
        exchange(region, &mut child, &mut donor);
        let whole = trace(&child, held.cities[0], &mut trial);
        if whole {
            std::mem::swap(&mut cities, &mut trial);
        } else {
            exchange(region, &mut child, &mut donor);
        }
        whole
    };
    // A region that splits the tour may fit once another is taken.
    loop {
        let before = waiting.len();
        waiting.retain(|(_, region)| !take(region));
        if waiting.len() == before {
            break;
        }
    }
    let child = (!cities.is_empty()).then(|| Tour::measured(costs, &cities));
    child.filter(|child| child.length < held.length)
}

/// Where the arcs from a city lead that `own` has and `other` lacks.
fn unshared(own: Sides, other: Sides) -> impl Iterator<Item = u32> {
    own.into_iter().filter(move |to| !other.contains(to))
}

/// The cities of each region. An arc joins its two cities whichever way it points, so this takes
/// both sides of every city.
fn regions(first: &[Sides], second: &[Sides], symmetric: bool) -> Vec<Vec<u32>> {
    let neighbours = |city: u32| {
        let (first, second) = (first[city as usize], second[city as usize]);
        let differing = move |own: Sides, other: Sides| {
            let is_shared = move |side: usize| {
                own[side] == other[side] || (symmetric && own[side] == other[1 - side])
            };
            (0..2).filter(move |&side| !is_shared(side)).map(move |side| own[side])
        };
        differing(first, second).chain(differing(second, first))
    };
    let (mut regions, mut seen) = (Vec::new(), vec![false; first.len()]);
    for start in 0..first.len() as u32 {
        if seen[start as usize] || neighbours(start).next().is_none() {
            continue;
        }
        seen[start as usize] = true;
        let (mut region, mut done) = (vec![start], 0);
        while let Some(&city) = region.get(done) {
            let fresh = |&other: &u32| !std::mem::replace(&mut seen[other as usize], true);
            region.extend(neighbours(city).filter(fresh));
            done += 1;
        }
        regions.push(region);
    }
    regions
}

/// In proportion to what the donor's arcs save in a region, if they save anything.
fn gain(costs: &Costs, region: &[u32], held: &[Sides], donor: &[Sides]) -> Option<f64> {
    let lengths = costs.lengths();
    let length = |own: &[Sides], other: &[Sides]| {
        let arcs = region.iter().flat_map(|&from| {
            unshared(own[from as usize], other[from as usize]).map(move |to| (from, to))
        });
        let once = arcs.filter(|(from, to)| !costs.symmetric() || from < to);
        lengths.of_legs(once.map(|(from, to)| costs.true_cost(from, to)))
    };
    let (before, after) = (length(held, donor), length(donor, held));
    (after < before).then(|| lengths.tour_magnitude(before) - lengths.tour_magnitude(after))
}

fn exchange(region: &[u32], first: &mut [Sides], second: &mut [Sides]) {
    for &city in region {
        std::mem::swap(&mut first[city as usize], &mut second[city as usize]);
    }
}

/// Fills `cities` with the cycle through `start`, and gives whether that visits all.
fn trace(sides: &[Sides], start: u32, cities: &mut Vec<u32>) -> bool {
    cities.clear();
    let (mut before, mut city) = (NOWHERE, start);
    loop {
        cities.push(city);
        let [first, second] = sides[city as usize];
        (before, city) = (city, if first == before && second != NOWHERE { second } else { first });
        if city == start {
            return cities.len() == sides.len();
        }
    }
}
