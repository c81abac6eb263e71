//! Where an ant goes when it has visited all of its candidates.

use super::lanes::{Lanes, Portable};
use super::layout::Layout;
use super::visited::Visited;
use crate::ants::environment::AntEnvironment;
use crate::ants::trails::Trails;
use crate::costs::Length;
use crate::local_search::instant_tour;
use crate::parameters::power;

/// With so few cities left, looking at each is quicker than going down the list of the nearest.
const FEW: usize = 12;

/// The cities that an ant has yet to visit.
pub struct Remaining<'a> {
    /// By position in the layout.
    pub visited: &'a Visited,
    pub count: usize,
    pub layout: &'a Layout,
}

impl Remaining<'_> {
    #[inline(always)]
    fn contains(&self, city: u32) -> bool {
        !self.visited.contains(self.layout.positions[city as usize] as usize)
    }

    /// The first of `cities` that remains.
    #[inline(always)]
    fn first_of(&self, cities: &[u32]) -> Option<u32> {
        cities.iter().copied().find(|&city| self.contains(city))
    }

    #[inline(always)]
    fn nearest(&self, lanes: impl Lanes, environment: &AntEnvironment, city: u32) -> u32 {
        let Layout { cities, spatial_index, .. } = self.layout;
        if let Some(places) = &environment.places {
            return cities[spatial_index.nearest(lanes, places[city as usize], self.visited)];
        }
        let others = self.visited.unvisited().map(|position| cities[position]);
        environment.costs.nearest_among(city, others).expect("a city remains")
    }

    /// The one with the greatest τ^α·η^β, and its cost: the nearest, or one with a raised trail.
    #[inline(always)]
    pub fn strongest(
        &self,
        lanes: impl Lanes,
        environment: &AntEnvironment,
        trails: &Trails,
        city: u32,
    ) -> (u32, Length) {
        let (_, last_candidate_cost) = environment.candidate(city, environment.choices - 1);
        let mut strongest: Option<(f64, u32, Length)> = None;
        for arc in trails.raised(city) {
            if self.contains(arc.to) {
                let cost = environment.costs.cost(city, arc.to);
                let boost = power(arc.level / trails.floor(), environment.parameters.alpha);
                // Weights are relative to a rival, since a fixed reference could underflow.
                let wins = strongest.is_none_or(|(rival_boost, rival, rival_cost)| {
                    let weight = boost * environment.appeal(cost, rival_cost);
                    weight > rival_boost || (weight == rival_boost && arc.to < rival)
                });
                if wins {
                    strongest = Some((boost, arc.to, cost));
                }
            }
        }
        let beats_floor_at = |rival_cost: Length| {
            strongest.filter(|&(boost, _, cost)| boost * environment.appeal(cost, rival_cost) > 1.0)
        };
        // No remaining city is nearer than the last candidate, which often spares the search.
        if let Some((_, to, cost)) = beats_floor_at(last_candidate_cost) {
            return (to, cost);
        }
        let further = &environment.nearest(city)[environment.choices..];
        let mut listed = None;
        if let Some(&furthest) = further.last().filter(|_| self.count > FEW) {
            listed = self.first_of(further);
            if listed.is_none()
                && strongest.is_some()
                && let Some((_, to, cost)) = beats_floor_at(environment.costs.cost(city, furthest))
            {
                return (to, cost);
            }
        }
        let nearest = match listed {
            Some(listed) => listed,
            None => self.nearest(lanes, environment, city),
        };
        let nearest_cost = environment.costs.cost(city, nearest);
        beats_floor_at(nearest_cost).map_or((nearest, nearest_cost), |(_, to, cost)| (to, cost))
    }
}

/// The nearest-neighbour tour from `start`.
pub fn nearest_neighbour_tour(environment: &AntEnvironment, start: u32) -> Vec<u32> {
    let (mut visited, mut layout) = (Visited::default(), Layout::default());
    layout.follow(environment, &instant_tour(&environment.costs));
    visited.reset(environment.size());
    let mut tour = vec![start];
    for count in (1..environment.size()).rev() {
        let city = tour[tour.len() - 1];
        visited.insert(layout.positions[city as usize] as usize);
        let remaining = Remaining { visited: &visited, count, layout: &layout };
        let listed = remaining.first_of(environment.nearest(city));
        tour.push(listed.unwrap_or_else(|| remaining.nearest(Portable, environment, city)));
    }
    tour
}
