//! Tours: checking, measuring, and repair after a change.

use std::ops::{Add, Sub};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::costs::{Costs, Length, Lengths, Reslotting, exact_sum};
use crate::support::error::{Result, ensure};

/// Cheap to clone, since colonies and their histories share tours.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tour {
    pub cities: Arc<[u32]>,
    pub length: Length,
}

/// The arcs of a closed tour. A single city has none.
pub fn arcs(cities: &[u32]) -> impl Iterator<Item = (u32, u32)> {
    let next = cities.iter().cycle().skip(1);
    cities.iter().zip(next).map(|(&from, &to)| (from, to)).filter(|(from, to)| from != to)
}

/// The cities next to one on a tour: the following one, and the one before or [`NOWHERE`].
pub type Sides = [u32; 2];
/// The second side where costs are asymmetric, since only the arc onward is on the tour.
pub const NOWHERE: u32 = u32::MAX;

/// Of each city.
pub fn sides(cities: &[u32], symmetric: bool) -> Vec<Sides> {
    let mut sides = vec![[NOWHERE; 2]; cities.len()];
    let both_ways = symmetric && cities.len() > 2;
    if let [_, .., mut from] = *cities {
        for &to in cities {
            sides[from as usize][0] = to;
            sides[to as usize][1] = if both_ways { from } else { NOWHERE };
            from = to;
        }
    }
    sides
}

/// Compared as sets, with no branch on the order.
#[inline]
pub fn same_sides([a, b]: Sides, [c, d]: Sides) -> bool {
    (a.min(b), a.max(b)) == (c.min(d), c.max(d))
}

pub fn check_permutation(cities: &[u32], size: usize) -> Result<()> {
    ensure!(cities.len() == size, "a tour has {} cities, not {size}", cities.len());
    check_distinct(cities, size)
}

/// For a tour that may leave cities out.
pub fn check_distinct(cities: &[u32], size: usize) -> Result<()> {
    let mut seen = vec![false; size];
    for &city in cities {
        ensure!((city as usize) < size, "a tour has an unknown city");
        ensure!(!std::mem::replace(&mut seen[city as usize], true), "a tour visits a city twice");
    }
    Ok(())
}

/// The length in the problem's own terms, with the way back only if `closed`; infinite over a
/// closed arc.
pub fn true_length_along(costs: &Costs, cities: &[u32], closed: bool) -> f64 {
    exact_sum(legs(costs, cities, closed))
}

/// The true cost of each arc along `cities`, with the way back only if `closed`.
pub fn legs(costs: &Costs, cities: &[u32], closed: bool) -> impl Iterator<Item = f64> {
    let arcs = arcs(cities).take(cities.len() - usize::from(!closed));
    arcs.map(|(from, to)| costs.true_cost(from, to))
}

pub fn length(costs: &Costs, cities: &[u32]) -> Length {
    costs.lengths().of_legs(arcs(cities).map(|(from, to)| costs.true_cost(from, to)))
}

impl Tour {
    pub fn measured(costs: &Costs, cities: &[u32]) -> Self {
        Self { length: length(costs, cities), cities: cities.into() }
    }

    /// For a tour from outside.
    pub fn check(&self, costs: &Costs) -> Result<()> {
        check_permutation(&self.cities, costs.size())?;
        let measured = Self::measured(costs, &self.cities).length;
        ensure!(measured == self.length, "a tour does not have the length claimed for it");
        Ok(())
    }

    /// Cuts out the removed cities, and puts each added one, in order, where it adds least.
    pub fn repaired(before: &[u32], costs: &Costs, reslotting: &Reslotting) -> Self {
        let survivors = reslotting.survivors();
        let mut cities: Vec<_> =
            before.iter().filter_map(|&city| survivors[city as usize]).collect();
        let mut added = reslotting.added.iter().copied();
        cities.extend(added.by_ref().take(2_usize.saturating_sub(cities.len())));
        match costs.lengths() {
            Lengths::FixedPoint(_) => {
                insert_cheapest(&mut cities, added, costs.symmetric(), |a, b| costs.cost(a, b));
            }
            floating @ Lengths::FloatingPoint { .. } => {
                let cost = |from, to| floating.reduced(costs.true_cost(from, to));
                insert_cheapest(&mut cities, added, costs.symmetric(), cost);
            }
        }
        Self::measured(costs, &cities)
    }
}

fn insert_cheapest<Cost: Copy + PartialOrd + Add<Output = Cost> + Sub<Output = Cost>>(
    cities: &mut Vec<u32>,
    added: impl Iterator<Item = u32>,
    symmetric: bool,
    cost: impl Fn(u32, u32) -> Cost,
) {
    let mut onward: Vec<_> = arcs(cities).map(|(from, to)| cost(from, to)).collect();
    for city in added {
        let mut cheapest: Option<(Cost, usize, Cost, Cost)> = None;
        let mut arriving = cost(cities[0], city);
        for (position, &direct) in onward.iter().enumerate() {
            let next = *cities.get(position + 1).unwrap_or(&cities[0]);
            let leaving = cost(city, next);
            let detour = arriving + leaving - direct;
            if cheapest.is_none_or(|(least, ..)| detour < least) {
                cheapest = Some((detour, position, arriving, leaving));
            }
            arriving = if symmetric { leaving } else { cost(next, city) };
        }
        let (_, position, arriving, leaving) = cheapest.expect("two cities have an arc");
        cities.insert(position + 1, city);
        onward[position] = arriving;
        onward.insert(position + 1, leaving);
    }
}
