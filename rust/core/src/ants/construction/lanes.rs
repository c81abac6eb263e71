//! Eight candidates at a time. The portable path defines the result, and the vector path in
//! `avx2` repeats its every rounding.

use super::visited::Visited;
use crate::ants::environment::{Block, LANES};

pub trait Lanes: Copy + Send + Sync {
    /// The running sums down each column of `weights`, where a visited position's counts as 0.
    /// Gives the last of them.
    fn sum_unvisited(
        self,
        sums: &mut [Block<f32>],
        weights: &[Block<f32>],
        positions: &[Block<u32>],
        visited: &Visited,
    ) -> Block<f32>;

    /// Inclusive prefix sums, in three rounds of doubling.
    fn running_sums(self, values: Block<f32>) -> Block<f32>;

    /// One bit for each lane whose value exceeds `threshold`.
    fn above(self, values: Block<f32>, threshold: f32) -> u32;

    /// One bit for each lane that holds `wanted`.
    fn equal(self, values: Block<u32>, wanted: u32) -> u32;

    /// The squared distances from `here` to eight boxes, given their lowest and highest coordinates
    /// on each axis. Infinite for a box whose word of `visited` is full.
    fn reach(self, bounds: &[[Block<f32>; 2]], here: [f32; 3], visited: Block<u32>) -> Block<f32>;

    /// Runs `job` with the instructions of this path enabled.
    fn enabled<T>(self, job: impl FnOnce() -> T) -> T;
}

/// Where `wanted` first stands in `row`.
#[inline(always)]
pub fn first_lane(lanes: impl Lanes, row: &[Block<u32>], wanted: u32) -> Option<usize> {
    for (group, blocks) in row.chunks(4).enumerate() {
        let mut found = 0;
        for (index, &block) in blocks.iter().enumerate() {
            found |= lanes.equal(block, wanted) << (index * LANES);
        }
        if found != 0 {
            return Some(group * 4 * LANES + found.trailing_zeros() as usize);
        }
    }
    None
}

/// The greatest of `weights`. They order as their bits do, and a maximum of integers is vectorised.
#[inline(always)]
pub fn heaviest(weights: &[f32]) -> f32 {
    f32::from_bits(weights.iter().map(|weight| weight.to_bits()).fold(0, u32::max))
}

#[derive(Clone, Copy)]
pub struct Portable;

#[inline]
fn bits(test: impl Fn(usize) -> bool) -> u32 {
    (0..LANES).fold(0, |bits, lane| bits | u32::from(test(lane)) << lane)
}

impl Lanes for Portable {
    #[inline]
    fn sum_unvisited(
        self,
        sums: &mut [Block<f32>],
        weights: &[Block<f32>],
        positions: &[Block<u32>],
        visited: &Visited,
    ) -> Block<f32> {
        let mut columns = [0.0; LANES];
        for ((sums, weights), positions) in sums.iter_mut().zip(weights).zip(positions) {
            for lane in 0..LANES {
                columns[lane] += visited.unless(positions[lane] as usize, weights[lane]);
            }
            *sums = columns;
        }
        columns
    }

    #[inline]
    fn running_sums(self, mut values: Block<f32>) -> Block<f32> {
        for half in values.chunks_exact_mut(4) {
            let (first, middle, last) = (half[0] + half[1], half[1] + half[2], half[2] + half[3]);
            (half[1], half[2], half[3]) = (first, middle + half[0], last + first);
        }
        let lower = values[3];
        values[4..].iter_mut().for_each(|value| *value += lower);
        values
    }

    #[inline]
    fn above(self, values: Block<f32>, threshold: f32) -> u32 {
        bits(|lane| values[lane] > threshold)
    }

    #[inline]
    fn equal(self, values: Block<u32>, wanted: u32) -> u32 {
        bits(|lane| values[lane] == wanted)
    }

    #[inline]
    fn reach(self, bounds: &[[Block<f32>; 2]], here: [f32; 3], visited: Block<u32>) -> Block<f32> {
        let mut squares = visited.map(|word| if word == u32::MAX { f32::INFINITY } else { 0.0 });
        for ([low, high], here) in bounds.iter().zip(here) {
            for lane in 0..LANES {
                let gap = here - here.max(low[lane]).min(high[lane]);
                squares[lane] += gap * gap;
            }
        }
        squares
    }

    #[inline]
    fn enabled<T>(self, job: impl FnOnce() -> T) -> T {
        job()
    }
}
