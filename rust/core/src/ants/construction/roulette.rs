//! A weighted draw among the unvisited candidates of one city, or the greedy choice.
//!
//! The candidates stand in eight columns. One random number picks a column by its sum, and a
//! second picks within it, so no sum runs across all candidates in turn.

use super::lanes::{Lanes, first_lane, heaviest};
use super::visited::Visited;
use crate::ants::environment::{Block, LANES};
use crate::parameters::MAX_CANDIDATES;

#[derive(Clone)]
#[repr(C, align(32))]
pub struct Roulette {
    /// The running sums of the columns' totals.
    across: Block<f32>,
    /// The running sums down each column.
    down: [Block<f32>; MAX_CANDIDATES / LANES],
}

impl Roulette {
    pub const EMPTY: Self =
        Self { across: [0.0; LANES], down: [[0.0; LANES]; MAX_CANDIDATES / LANES] };

    /// Gives the total weight of the candidates whose `positions` are unvisited.
    #[inline(always)]
    pub fn fill(
        &mut self,
        lanes: impl Lanes,
        positions: &[Block<u32>],
        weights: &[Block<f32>],
        visited: &Visited,
    ) -> f32 {
        let columns =
            lanes.sum_unvisited(&mut self.down[..weights.len()], weights, positions, visited);
        self.across = lanes.running_sums(columns);
        self.across[LANES - 1]
    }

    /// The lane of the heaviest candidate whose position is unvisited; of equal ones, the first.
    #[inline(always)]
    pub fn heaviest_unvisited(
        &mut self,
        lanes: impl Lanes,
        positions: &[Block<u32>],
        weights: &[Block<f32>],
        visited: &Visited,
    ) -> Option<usize> {
        let open = &mut self.down[..weights.len()];
        // The sum of a single block is that block, with 0 for each visited position.
        for ((open, &weights), &positions) in open.iter_mut().zip(weights).zip(positions) {
            lanes.sum_unvisited(std::slice::from_mut(open), &[weights], &[positions], visited);
        }
        let greatest = heaviest(open.as_flattened());
        let lane = first_lane(lanes, bytemuck::cast_slice(open), greatest.to_bits());
        lane.filter(|_| greatest > 0.0)
    }

    /// The lane drawn. The total must be positive.
    #[inline(always)]
    pub fn draw(&self, lanes: impl Lanes, blocks: usize, (across, down): (f32, f32)) -> usize {
        let (bottom, above) = self.down[..blocks].split_last().expect("a row has a block");
        let open = lanes.above(*bottom, 0.0);
        // Rounding can leave the target past every open column. The last of them then takes it.
        let last_open = 1 << (open | 1).ilog2();
        let reached = lanes.above(self.across, across * self.across[LANES - 1]) & open | last_open;
        let column = reached.trailing_zeros() as usize % LANES;
        let target = down * bottom[column];
        let block = above.iter().map(|sums| usize::from(sums[column] <= target)).sum::<usize>();
        block * LANES + column
    }
}
