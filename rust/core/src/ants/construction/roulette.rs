//! A weighted draw among the unvisited candidates of one city.
//!
//! The candidates stand in eight columns. One random number picks a column by its sum, and a
//! second picks within it, so no sum runs across all candidates in turn.

use super::lanes::Lanes;
use crate::ants::environment::{Block, LANES};
use crate::islands::parameters::MAX_CANDIDATES;

#[derive(Default)]
#[repr(C, align(32))]
pub struct Roulette {
    /// The running sums down each column.
    down: [Block<f32>; MAX_CANDIDATES / LANES],
}

impl Roulette {
    /// Room for the weights of the unvisited candidates.
    #[inline(always)]
    pub fn weights(&mut self, blocks: usize) -> &mut [Block<f32>] {
        &mut self.down[..blocks]
    }

    /// Turns those weights into sums, and gives those of the columns.
    #[inline(always)]
    pub fn add_up(&mut self, lanes: impl Lanes, blocks: usize) -> Block<f32> {
        let mut columns = self.down[0];
        for block in &mut self.down[1..blocks] {
            columns = lanes.add(columns, *block);
            *block = columns;
        }
        columns
    }

    /// The lane drawn, with `across` uniform below the total, and `down` below 1.
    #[inline(always)]
    pub fn draw(&self, lanes: impl Lanes, blocks: usize, across: f32, down: f32) -> usize {
        let (bottom, above) = self.down[..blocks].split_last().expect("a row has a block");
        let open = lanes.above(*bottom, [0.0; LANES]);
        // Rounding can leave the target past every open column. The last of them then takes it.
        let last_open = 1 << (open | 1).ilog2();
        let reached = lanes.above(lanes.running_sums(*bottom), [across; LANES]) & open | last_open;
        let column = reached.trailing_zeros() as usize % LANES;
        let target = down * bottom[column];
        let block = above.iter().map(|sums| usize::from(sums[column] <= target)).sum::<usize>();
        block * LANES + column
    }
}
