//! A weighted draw among the unvisited candidates of one city.
//!
//! The candidates stand in eight columns. One random number picks a column by its sum, and a
//! second picks within it, so no sum runs across all candidates in turn.

use super::lanes::{Block, LANES, Lanes};
use super::visited::Visited;
use crate::parameters::MAX_CANDIDATES;

/// Room for the partial sums down each column.
pub type ColumnSums = [Block<f32>; MAX_CANDIDATES / LANES];

pub struct Wheel<'a> {
    down: &'a [Block<f32>],
    columns: Block<f32>,
    across: Block<f32>,
}

impl<'a> Wheel<'a> {
    /// `positions` turns a city into its place in `visited`, where that is not the city itself.
    #[inline(always)]
    pub fn new(
        lanes: impl Lanes,
        cities: &[Block<u32>],
        weights: &[Block<f32>],
        positions: Option<&[u32]>,
        visited: &Visited,
        sums: &'a mut ColumnSums,
    ) -> Self {
        let mut columns = [0.0; LANES];
        let down = &mut sums[..cities.len()];
        for ((sums, &cities), &weights) in down.iter_mut().zip(cities).zip(weights) {
            let places = match positions {
                Some(positions) => lanes.look_up(positions, cities),
                None => cities,
            };
            columns = lanes.add_unvisited(columns, weights, places, visited);
            *sums = columns;
        }
        Self { down, columns, across: lanes.running_sums(columns) }
    }

    #[inline(always)]
    pub fn total(&self) -> f32 {
        self.across[LANES - 1]
    }

    /// The lane drawn. The total must be positive.
    #[inline(always)]
    pub fn spin(&self, lanes: impl Lanes, (across, down): (f32, f32)) -> usize {
        let open = lanes.above(self.columns, 0.0);
        // Rounding can leave the target past every open column. The last of them then takes it.
        let last_open = 1 << (open | 1).ilog2();
        let reached = lanes.above(self.across, across * self.total()) & open | last_open;
        let column = reached.trailing_zeros() as usize % LANES;
        let (bottom, above) = self.down.split_last().expect("a row has a block");
        let target = down * bottom[column];
        let block = above.iter().map(|sums| usize::from(sums[column] <= target)).sum::<usize>();
        block * LANES + column
    }
}
