//! Where each city stands on the guide.

use super::spatial_index::SpatialIndex;
use crate::ants::environment::{AntEnvironment, Block, LANES};
use crate::ants::trails::Trails;

#[derive(Default)]
pub struct Layout {
    pub cities: Vec<u32>,
    pub positions: Vec<u32>,
    /// The positions of each city's candidates.
    pub candidates: Vec<Block<u32>>,
    /// Laid out only if the environment has places.
    pub spatial_index: SpatialIndex,
}

impl Layout {
    /// `changed` is what [`Trails::changes`] lists.
    #[inline(always)]
    pub fn refresh(&mut self, environment: &AntEnvironment, trails: &Trails, changed: &[u32]) {
        // The guide moves only with some city's sides. New trails list every city.
        let new = changed.len() == environment.size();
        if new || (!changed.is_empty() && self.cities != trails.guide()) {
            self.follow(environment, trails.guide());
            self.place_candidates(environment);
        }
    }

    #[inline(always)]
    pub fn follow(&mut self, environment: &AntEnvironment, guide: &[u32]) {
        self.cities.clear();
        self.cities.extend(guide);
        self.positions.resize(guide.len(), 0);
        for (position, &city) in (0..).zip(guide) {
            self.positions[city as usize] = position;
        }
        if let Some(places) = &environment.places {
            self.spatial_index.lay_out(places, guide);
        }
    }

    #[inline(always)]
    fn place_candidates(&mut self, environment: &AntEnvironment) {
        // A table of a power of two needs no check of its bounds.
        let room = self.positions.len().next_power_of_two();
        self.positions.resize(room, 0);
        let positions = &self.positions[..room];
        self.candidates.resize(environment.candidates.len(), [0; LANES]);
        for (placed, cities) in self.candidates.iter_mut().zip(&environment.candidates) {
            for lane in 0..LANES {
                placed[lane] = positions[cities[lane] as usize & (room - 1)];
            }
        }
        self.positions.truncate(self.cities.len());
    }
}
