//! Every city's candidates, as the ants see them.

use std::ops::Range;

use super::context::{Context, Move};
use super::lanes::Lanes;
use super::positions::PositionSet;
use crate::ants::environment::{Block, LANES};
use crate::model::costs::Length;

/// Taken out of the context, so that a loop keeps them in registers, and `choices` can be a constant.
#[derive(Clone, Copy)]
pub struct Candidates<'a> {
    pub blocks: usize,
    choices: usize,
    cities: &'a [Block<u32>],
    costs: &'a [Length],
    weights: &'a [Block<f32>],
    placed: &'a [Block<u32>],
    positions: &'a [u32],
}

impl<'a> Candidates<'a> {
    #[inline(always)]
    pub fn new(Context { environment, tables, layout, .. }: Context<'a>, choices: usize) -> Self {
        let cities = &environment.candidates[..];
        Self {
            blocks: choices.div_ceil(LANES),
            choices,
            cities,
            costs: &environment.candidate_costs[..cities.len() * LANES],
            weights: &tables.rest_weights[..cities.len()],
            placed: &layout.candidates,
            positions: &layout.positions,
        }
    }

    #[inline(always)]
    fn row(self, city: u32) -> Range<usize> {
        city as usize * self.blocks..city as usize * self.blocks + self.blocks
    }

    #[inline(always)]
    pub fn of(self, city: u32) -> &'a [Block<u32>] {
        &self.cities[self.row(city)]
    }

    /// Whether there are too many cities to place them, and so for the cache to hold their rows.
    #[inline(always)]
    pub fn are_many(self) -> bool {
        self.placed.is_empty()
    }

    #[inline(always)]
    pub fn prefetch(self, lanes: impl Lanes, city: u32) {
        lanes.prefetch(self.of(city));
        lanes.prefetch(&self.weights[self.row(city)]);
    }

    /// Fills `open` with the weights of the unvisited ones off the guide, and 0 for the others.
    #[inline(always)]
    pub fn open(
        self,
        lanes: impl Lanes,
        city: u32,
        visited: &PositionSet,
        open: &mut [Block<f32>],
    ) {
        let weights = &self.weights[self.row(city)];
        if let Some(placed) = self.placed.get(self.row(city)) {
            return lanes.unvisited(open, weights, placed, visited);
        }
        // One by one, since gather instructions are no faster here. Numbering the cities along a
        // space-filling curve would gain only 7% on 10,000 of them.
        let (cities, words) = (self.of(city), visited.words());
        for block in 0..self.blocks {
            let mut closed = 0;
            for &city in cities[block][..LANES.min(self.choices - block * LANES)].iter().rev() {
                let position = self.positions[city as usize];
                let word = u32::from_le_bytes(words[position as usize / 32]);
                closed = 2 * closed + (word >> (position % 32) & 1);
            }
            open[block] = lanes.without(weights[block], closed);
        }
    }

    #[inline(always)]
    pub fn move_to(self, city: u32, lane: usize) -> Move {
        let index = self.row(city).start * LANES + lane;
        let position = match self.placed.as_flattened().get(index) {
            Some(&position) => position,
            None => self.positions[self.cities.as_flattened()[index] as usize],
        };
        Move { position, cost: self.costs[index] }
    }
}
