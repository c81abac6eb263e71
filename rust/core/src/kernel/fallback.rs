//! Where an ant goes when it has visited all of its candidates.

use super::visited::Visited;
use crate::colony::Trails;
use crate::costs::Length;
use crate::environment::Environment;
use crate::parameters::power;

/// With so few cities left, looking at each is quicker than going down the list of the nearest.
const FEW: usize = 12;

/// The cities that an ant has yet to visit.
pub struct Remaining<'a> {
    pub visited: &'a Visited,
    pub count: usize,
    /// The guide and each city's position on it, if `visited` is in positions.
    pub layout: Option<(&'a [u32], &'a [u32])>,
}

impl Remaining<'_> {
    #[inline(always)]
    fn contains(&self, city: u32) -> bool {
        let place = self.layout.map_or(city, |(_, positions)| positions[city as usize]);
        !self.visited.contains(place as usize)
    }

    /// The nearest one, given that it is not among the first `known` of the list.
    #[inline(always)]
    pub fn nearest(&self, environment: &Environment, city: u32, known: usize) -> u32 {
        if self.count > FEW {
            for &other in &environment.nearest(city)[known..] {
                if self.contains(other) {
                    return other;
                }
            }
        }
        let cities = self
            .visited
            .unvisited()
            .map(|place| self.layout.map_or(place as u32, |(guide, _)| guide[place]));
        environment.costs.nearest_among(city, cities).expect("a city remains")
    }

    /// The one with the greatest τ^α·η^β, and its cost: the nearest, or one with a raised trail.
    #[inline(always)]
    pub fn strongest(
        &self,
        environment: &Environment,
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
        let nearest = self.nearest(environment, city, environment.choices);
        let nearest_cost = environment.costs.cost(city, nearest);
        beats_floor_at(nearest_cost).map_or((nearest, nearest_cost), |(_, to, cost)| (to, cost))
    }
}

/// The nearest-neighbour tour from `start`.
pub fn nearest_neighbour_tour(environment: &Environment, start: u32) -> Vec<u32> {
    let mut visited = Visited::default();
    visited.reset(environment.size());
    let mut tour = vec![start];
    for count in (1..environment.size()).rev() {
        let city = tour[tour.len() - 1];
        visited.insert(city as usize);
        tour.push(Remaining { visited: &visited, count, layout: None }.nearest(
            environment,
            city,
            0,
        ));
    }
    tour
}
