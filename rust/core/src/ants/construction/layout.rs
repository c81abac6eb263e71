//! Where each city stands on the guide.

use std::cell::Cell;

use super::lanes::{MOST_ROWS, USUAL_CHOICES};
use super::positions::{PositionSet, ROW};
use super::spatial_index::SpatialIndex;
use crate::ants::environment::{AntEnvironment, Block, LANES};
use crate::ants::trails::Trails;

/// Up to this size, visited positions are looked up in registers. Past it, placing every candidate
/// costs more than it saves.
const MOST_TO_PLACE: usize = MOST_ROWS * ROW;

thread_local! {
    /// A copy of the positions with room for any u16, which spares checks of bounds.
    static ROOMY_POSITIONS: Cell<Vec<u32>> = const { Cell::new(Vec::new()) };
}

#[derive(Default)]
pub struct Layout {
    pub cities: Vec<u32>,
    pub positions: Vec<u32>,
    /// The positions of each city's candidates. Empty past [`MOST_TO_PLACE`] cities.
    pub candidates: Vec<Block<u32>>,
    /// Laid out only if the environment has places.
    pub spatial_index: SpatialIndex,
    pub none_visited: PositionSet,
}

impl Layout {
    /// `changed` is what [`Trails::changes`] lists.
    #[inline(always)]
    pub fn refresh(&mut self, environment: &AntEnvironment, trails: &Trails, changed: &[u32]) {
        // The guide moves only with some city's sides. New trails list every city.
        let new = changed.len() == environment.size();
        if new || (!changed.is_empty() && self.cities != trails.guide()) {
            self.follow(environment, trails.guide());
            if environment.size() > MOST_TO_PLACE {
                self.candidates.clear();
            } else if environment.choices == USUAL_CHOICES {
                self.place_candidates(environment, USUAL_CHOICES);
            } else {
                self.place_candidates(environment, environment.choices);
            }
        }
    }

    #[inline(always)]
    pub fn follow(&mut self, environment: &AntEnvironment, guide: &[u32]) {
        if self.cities.len() != guide.len() {
            self.none_visited = PositionSet::empty(guide.len());
        }
        self.cities.clear();
        self.cities.extend(guide);
        self.positions.resize(guide.len(), 0);
        for (position, &city) in (0..).zip(guide) {
            self.positions[city as usize] = position;
        }
        if let Some(places) = &environment.places {
            self.spatial_index.lay_out(places, environment.axes, guide);
        }
    }

    #[inline(always)]
    fn place_candidates(&mut self, environment: &AntEnvironment, choices: usize) {
        let blocks = choices.div_ceil(LANES);
        self.candidates.resize(environment.candidates.len(), [0; LANES]);
        let mut roomy = ROOMY_POSITIONS.take();
        roomy.resize(1 << u16::BITS, 0);
        let positions = &mut roomy[..1 << u16::BITS];
        positions[..self.positions.len()].copy_from_slice(&self.positions);
        let rows = self.candidates.chunks_exact_mut(blocks);
        for (placed, cities) in rows.zip(environment.candidates.chunks_exact(blocks)) {
            // Spare lanes have no weight, so any position will do there.
            let placed = &mut placed.as_flattened_mut()[..choices];
            for (placed, &city) in placed.iter_mut().zip(cities.as_flattened()) {
                *placed = positions[usize::from(city as u16)];
            }
        }
        ROOMY_POSITIONS.set(roomy);
    }
}
