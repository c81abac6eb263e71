//! Eight candidates at a time. The portable path defines the result, and the vector path in
//! `avx2` repeats its every rounding.

use super::visited::Visited;

pub const LANES: usize = 8;
pub type Block<T> = [T; LANES];

pub trait Lanes: Copy + Send + Sync {
    /// `table[index]` in each lane.
    fn look_up(self, table: &[u32], indices: Block<u32>) -> Block<u32>;

    /// `sums + weights`, where the weight of a visited place counts as 0.
    fn add_unvisited(
        self,
        sums: Block<f32>,
        weights: Block<f32>,
        places: Block<u32>,
        visited: &Visited,
    ) -> Block<f32>;

    /// Inclusive prefix sums, in three rounds of doubling.
    fn running_sums(self, values: Block<f32>) -> Block<f32>;

    /// One bit for each lane whose value exceeds `threshold`.
    fn above(self, values: Block<f32>, threshold: f32) -> u32;

    /// One bit for each lane that holds `wanted`.
    fn equal(self, values: Block<u32>, wanted: u32) -> u32;

    /// Runs `job` with the instructions of this path enabled.
    fn enabled<T>(self, job: impl FnOnce() -> T) -> T;
}

#[derive(Clone, Copy)]
pub struct Portable;

#[inline]
fn bits(test: impl Fn(usize) -> bool) -> u32 {
    (0..LANES).fold(0, |bits, lane| bits | u32::from(test(lane)) << lane)
}

impl Lanes for Portable {
    #[inline]
    fn look_up(self, table: &[u32], indices: Block<u32>) -> Block<u32> {
        indices.map(|index| table[index as usize])
    }

    #[inline]
    fn add_unvisited(
        self,
        sums: Block<f32>,
        weights: Block<f32>,
        places: Block<u32>,
        visited: &Visited,
    ) -> Block<f32> {
        std::array::from_fn(|lane| {
            sums[lane] + visited.unless(places[lane] as usize, weights[lane])
        })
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
    fn enabled<T>(self, job: impl FnOnce() -> T) -> T {
        job()
    }
}
