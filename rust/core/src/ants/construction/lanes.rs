//! Eight candidates at a time. The portable path defines the result, and the vector path in
//! `avx2` repeats its every rounding.

use super::batch::each;
use super::positions::{PositionSet, ROW};
use crate::ants::environment::{Block, LANES};
use crate::support::random::WideStream;

/// The default number of candidates, and the blocks that they fill. Loops over them are unrolled.
pub const USUAL_CHOICES: usize = 20;
pub const USUAL_BLOCKS: usize = USUAL_CHOICES.div_ceil(LANES);
/// The most rows of visited bits that [`Lanes::unvisited`] takes.
pub const MOST_ROWS: usize = 8;
/// The cities in a box of the spatial index: one word of a row of visited bits.
pub const PER_BOX: usize = ROW / LANES;
/// The bits of a squared distance that give way to a slot.
pub const SLOT: u64 = 0xffff;
/// The bits of a squared distance to a box that give way to its number.
pub const BOX: u32 = 0xffff;

/// An ant stops where a random `i16` is no greater than its threshold.
pub type Threshold = i16;
/// Those of the positions in one word of a [`PositionSet`].
pub type Thresholds = [Threshold; 32];

pub trait Lanes: Copy + Send + Sync {
    /// Copies `weights` to `open`, with 0 for each visited position.
    fn unvisited(
        self,
        open: &mut [Block<f32>],
        weights: &[Block<f32>],
        positions: &[Block<u32>],
        visited: &PositionSet,
    );

    /// `weights`, with 0 in each lane whose bit is set.
    fn without(self, weights: Block<f32>, closed: u32) -> Block<f32>;

    /// Starts to bring `values` into the cache.
    fn prefetch<T>(self, _values: &[T]) {}

    fn add(self, values: Block<f32>, others: Block<f32>) -> Block<f32>;

    /// The sum of each block, by pairs of neighbours, of pairs, and of halves.
    fn totals(self, blocks: &Block<Block<f32>>) -> Block<f32>;

    /// uniform · max(stop chance · total, rest)
    fn targets(
        self,
        uniforms: Block<f32>,
        stop_chances: Block<f32>,
        totals: Block<f32>,
        rest: Block<f32>,
    ) -> Block<f32>;

    /// See [`WideStream::bits`].
    fn random_bits(self, stream: &mut WideStream) -> [u64; 4];

    /// Inclusive prefix sums, in three rounds of doubling.
    fn running_sums(self, values: Block<f32>) -> Block<f32>;

    /// One bit for each lane whose value exceeds its threshold.
    fn above(self, values: Block<f32>, thresholds: Block<f32>) -> u32;

    /// One bit for each lane that holds `wanted`.
    fn equal(self, values: Block<u32>, wanted: u32) -> u32;

    /// `values`, with `value` in each lane where `cities` holds `city`.
    fn replaced(self, values: Block<f32>, cities: Block<u32>, city: u32, value: f32) -> Block<f32>;

    /// One bit for each of `numbers` that does not exceed its threshold.
    fn at_most(self, numbers: Thresholds, thresholds: Thresholds) -> u32;

    fn lesser(self, values: Block<u32>, others: Block<u32>) -> Block<u32>;

    /// One bit for each lane that is below `limit`. All are below 2^31.
    fn below(self, values: Block<u32>, limit: u32) -> u32;

    /// The bits of `squares`, with the numbers from `first` up in place of their last 16.
    fn numbered(self, squares: Block<f32>, first: u32) -> Block<u32>;

    /// The bits of the least squared distance from `here` to an unvisited city of a box, given
    /// their coordinates on each axis. Its last bits give way to the city's slot.
    fn least_square(self, coordinates: &[[f64; PER_BOX]], here: &[f64], visited: u32) -> u64;

    /// The squared distances from `here` to eight boxes, given their lowest and highest coordinates
    /// on each axis. Infinite for a box whose word of `visited` is full.
    fn box_distances(
        self,
        bounds: &[[Block<f32>; 2]],
        here: &[f32],
        visited: Block<u32>,
    ) -> Block<f32>;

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

/// The greatest of `weights`. They order as their bits do, and those inverted the other way.
#[inline(always)]
pub fn heaviest(lanes: impl Lanes, weights: &[Block<f32>]) -> f32 {
    let mut least = [u32::MAX; LANES];
    for block in weights {
        least = lanes.lesser(least, std::array::from_fn(|lane| !block[lane].to_bits()));
    }
    f32::from_bits(!least.into_iter().fold(u32::MAX, u32::min))
}

#[derive(Clone, Copy)]
pub struct Portable;

#[inline]
fn bits(test: impl Fn(usize) -> bool) -> u32 {
    (0..LANES).fold(0, |bits, lane| bits | u32::from(test(lane)) << lane)
}

impl Lanes for Portable {
    #[inline]
    fn unvisited(
        self,
        open: &mut [Block<f32>],
        weights: &[Block<f32>],
        positions: &[Block<u32>],
        visited: &PositionSet,
    ) {
        let words = visited.words();
        for ((open, weights), positions) in open.iter_mut().zip(weights).zip(positions) {
            let word = |position: u32| u32::from_le_bytes(words[position as usize / 32]);
            *open = self.without(
                *weights,
                bits(|lane| word(positions[lane]) >> (positions[lane] % 32) & 1 != 0),
            );
        }
    }

    #[inline]
    fn without(self, weights: Block<f32>, closed: u32) -> Block<f32> {
        // Masks from a table, since the compiler would turn computed ones into branches.
        static OPEN: [[u32; 4]; 16] = {
            let (mut masks, mut bit) = ([[0; 4]; 16], 0);
            while bit < 64 {
                masks[bit / 4][bit % 4] = ((bit / 4) >> (bit % 4) & 1).wrapping_sub(1) as u32;
                bit += 1;
            }
            masks
        };
        let masks: Block<u32> =
            bytemuck::cast([OPEN[closed as usize % 16], OPEN[closed as usize / 16 % 16]]);
        std::array::from_fn(|lane| f32::from_bits(weights[lane].to_bits() & masks[lane]))
    }

    #[inline]
    fn add(self, values: Block<f32>, others: Block<f32>) -> Block<f32> {
        std::array::from_fn(|lane| values[lane] + others[lane])
    }

    #[inline]
    fn totals(self, blocks: &Block<Block<f32>>) -> Block<f32> {
        let half = |values: &[f32]| (values[0] + values[1]) + (values[2] + values[3]);
        blocks.map(|block| half(&block[..4]) + half(&block[4..]))
    }

    #[inline]
    fn targets(
        self,
        uniforms: Block<f32>,
        stop_chances: Block<f32>,
        totals: Block<f32>,
        rest: Block<f32>,
    ) -> Block<f32> {
        std::array::from_fn(|lane| {
            let span = stop_chances[lane] * totals[lane];
            uniforms[lane] * if span > rest[lane] { span } else { rest[lane] }
        })
    }

    #[inline]
    fn random_bits(self, stream: &mut WideStream) -> [u64; 4] {
        stream.bits()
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
    fn above(self, values: Block<f32>, thresholds: Block<f32>) -> u32 {
        bits(|lane| values[lane] > thresholds[lane])
    }

    #[inline]
    fn equal(self, values: Block<u32>, wanted: u32) -> u32 {
        bits(|lane| values[lane] == wanted)
    }

    #[inline]
    fn replaced(self, values: Block<f32>, cities: Block<u32>, city: u32, value: f32) -> Block<f32> {
        std::array::from_fn(|lane| if cities[lane] == city { value } else { values[lane] })
    }

    #[inline]
    fn at_most(self, numbers: Thresholds, thresholds: Thresholds) -> u32 {
        // The bits are distinct, so they can be added up, which is vectorised.
        let half = |first: usize| {
            let bit = |lane: usize| {
                u16::from(numbers[first + lane] <= thresholds[first + lane]).wrapping_neg()
                    & 1 << lane
            };
            u32::from((0..16).map(bit).fold(0, u16::wrapping_add))
        };
        half(0) | half(16) << 16
    }

    #[inline]
    fn lesser(self, values: Block<u32>, others: Block<u32>) -> Block<u32> {
        std::array::from_fn(|lane| values[lane].min(others[lane]))
    }

    #[inline]
    fn below(self, values: Block<u32>, limit: u32) -> u32 {
        bits(|lane| values[lane] < limit)
    }

    #[inline]
    fn numbered(self, squares: Block<f32>, first: u32) -> Block<u32> {
        std::array::from_fn(|lane| squares[lane].to_bits() & !BOX | (first + lane as u32))
    }

    #[inline]
    fn least_square(self, coordinates: &[[f64; PER_BOX]], here: &[f64], visited: u32) -> u64 {
        let tagged = |slot: usize| {
            let gaps = coordinates.iter().zip(here).map(|(along, here)| along[slot] - here);
            gaps.fold(0.0, |square, gap| square + gap * gap).to_bits() & !SLOT | slot as u64
        };
        each(!visited).map(tagged).fold(f64::INFINITY.to_bits(), u64::min)
    }

    #[inline]
    fn box_distances(
        self,
        bounds: &[[Block<f32>; 2]],
        here: &[f32],
        visited: Block<u32>,
    ) -> Block<f32> {
        let mut squares = visited.map(|word| if word == u32::MAX { f32::INFINITY } else { 0.0 });
        for ([low, high], &here) in bounds.iter().zip(here) {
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
