//! Partition crossover (Whitley, Hains and Howe, 2009) of a colony's tour with another.
//!
//! The arcs in which two tours differ fall into connected regions. A tour can take another's arcs
//! in one region alone, but may fall apart into several.

#[cfg(test)]
mod tests;

use std::ops::Range;

use crate::model::costs::Costs;
use crate::model::tour::{NOWHERE, Sides, Tour, same_sides, sides};

/// `base` with each region that `migrant` has shorter, wherever that leaves one tour. None unless
/// that is shorter than `base`. Both must be tours under `costs`.
pub fn recombine(costs: &Costs, base: &Tour, migrant: &Tour) -> Option<Tour> {
    if base.cities == migrant.cities {
        return None;
    }
    let [mut child, mut donor] = [base, migrant].map(|tour| sides(&tour.cities, true));
    let (members, regions) = regions(&child, &donor, costs.symmetric());
    if !costs.symmetric() {
        child.iter_mut().chain(&mut donor).for_each(|sides| sides[1] = NOWHERE);
    }
    let mut legs = Vec::new();
    let mut waiting: Vec<_> = regions
        .into_iter()
        .map(|region| &members[region])
        .filter_map(|region| Some((gain(costs, region, &child, &donor, &mut legs)?, region)))
        .collect();
    waiting.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut cities, mut trial) = (Vec::new(), Vec::new());
    let mut take = |region: &[u32]| {
        exchange(region, &mut child, &mut donor);
        let whole = trace(&child, base.cities[0], &mut trial);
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
    child.filter(|child| child.length < base.length)
}

/// The cities whose arcs differ, region by region, and where each region lies among them.
///
/// An arc joins its two cities whichever way it points, so this takes both sides of every city.
fn regions(first: &[Sides], second: &[Sides], symmetric: bool) -> (Vec<u32>, Vec<Range<usize>>) {
    let differ = |(&a, &b): (&Sides, &Sides)| if symmetric { !same_sides(a, b) } else { a != b };
    let mut unseen: Vec<_> = first.iter().zip(second).map(differ).collect();
    // Each side is written, and kept only if it counts: no branch could predict that.
    let (mut members, mut count) = (vec![0; first.len() + 1], 0);
    let mut regions = Vec::new();
    for start in 0..first.len() {
        if !std::mem::take(&mut unseen[start]) {
            continue;
        }
        let (begin, mut done) = (count, count);
        members[count] = start as u32;
        count += 1;
        while done < count {
            let (a, b) = (first[members[done] as usize], second[members[done] as usize]);
            for (own, other, side) in [(a, b, 0), (a, b, 1), (b, a, 0), (b, a, 1)] {
                let to = own[side];
                let shared = (to == other[side]) | (symmetric & (to == other[1 - side]));
                let fresh = !shared & unseen[to as usize];
                unseen[to as usize] &= !fresh;
                members[count] = to;
                count += usize::from(fresh);
            }
            done += 1;
        }
        regions.push(begin..count);
    }
    (members, regions)
}

/// In proportion to what the donor's arcs save in a region, if they save anything.
///
/// `legs` is room for the region's arcs.
fn gain(
    costs: &Costs,
    region: &[u32],
    base: &[Sides],
    donor: &[Sides],
    legs: &mut Vec<(u32, u32)>,
) -> Option<f64> {
    let (lengths, symmetric) = (costs.lengths(), costs.symmetric());
    legs.resize(legs.len().max(2 * region.len() + 1), (0, 0));
    let mut length = |own: &[Sides], other: &[Sides]| {
        let mut count = 0;
        for &from in region {
            let [left, right] = other[from as usize];
            for to in own[from as usize] {
                legs[count] = (from, to);
                count += usize::from((to != left) & (to != right) & (!symmetric | (from < to)));
            }
        }
        lengths.of_legs(legs[..count].iter().map(|&(from, to)| costs.true_cost(from, to)))
    };
    let (before, after) = (length(base, donor), length(donor, base));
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
