//! The nearest city that an ant has yet to visit.

use super::lanes::{Lanes, Portable};
use super::layout::Layout;
use super::positions::PositionSet;
use super::spatial_index::BoxDistances;
use crate::ants::environment::AntEnvironment;
use crate::local_search::instant_tour;

/// With so few cities left, looking at each is quicker than going down the list of the nearest.
const FEW: u32 = 12;

/// The cities that an ant has yet to visit.
pub struct Remaining<'a> {
    pub environment: &'a AntEnvironment,
    pub layout: &'a Layout,
    /// By position in the layout.
    pub visited: &'a PositionSet,
    pub count: u32,
}

impl Remaining<'_> {
    /// The position of the first of `cities` that remains.
    #[inline(always)]
    fn first_of(&self, cities: &[u32]) -> Option<u32> {
        let mut positions = cities.iter().map(|&city| self.layout.positions[city as usize]);
        positions.find(|&position| !self.visited.contains(position))
    }

    /// The position of the one nearest to that at `here`, whose candidates are all visited.
    #[inline(always)]
    pub fn nearest(&self, lanes: impl Lanes, here: u32, distances: &mut BoxDistances) -> u32 {
        if self.environment.places.is_some() {
            self.layout.spatial_index.nearest(lanes, here, self.visited, distances)
        } else {
            self.cheapest(self.layout.cities[here as usize])
        }
    }

    fn cheapest(&self, city: u32) -> u32 {
        let (environment, Layout { cities, positions, .. }) = (self.environment, self.layout);
        let further = &environment.nearest(city)[environment.choices..];
        let listed = (self.count > FEW).then(|| self.first_of(further)).flatten();
        listed.unwrap_or_else(|| {
            let others = self.visited.missing().map(|position| cities[position as usize]);
            positions[environment.costs.nearest_among(city, others).expect("one remains") as usize]
        })
    }
}

/// The nearest-neighbour tour from `start`.
pub fn nearest_neighbour_tour(environment: &AntEnvironment, start: u32) -> Vec<u32> {
    let (mut visited, mut layout) = (PositionSet::empty(environment.size()), Layout::default());
    let distances = &mut BoxDistances::default();
    layout.follow(environment, &instant_tour(&environment.costs));
    let mut tour = vec![start];
    for count in (1..environment.size() as u32).rev() {
        let city = tour[tour.len() - 1];
        let here = layout.positions[city as usize];
        visited.insert(here);
        let remaining = Remaining { environment, layout: &layout, visited: &visited, count };
        let listed = remaining.first_of(&environment.nearest(city)[..environment.choices]);
        let next = listed.unwrap_or_else(|| remaining.nearest(Portable, here, distances));
        tour.push(layout.cities[next as usize]);
    }
    tour
}
