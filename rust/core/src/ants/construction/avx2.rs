//! The vector path, and the only unsafe code in the project.
//!
//! An [`Avx2`] exists only where the processor has the instructions, so its methods may use them.
//! None of them reads or writes through a pointer.
#![expect(unsafe_code, reason = "vector instructions are chosen at run time")]

#[allow(clippy::wildcard_imports, reason = "intrinsics")]
use std::arch::x86_64::*;

use bytemuck::cast;

use super::lanes::{Lanes, MOST_ROWS, PER_BOX, Thresholds};
use super::positions::{PositionSet, Row};
use crate::ants::environment::Block;
use crate::support::random::WideStream;

#[derive(Clone, Copy)]
pub struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        present.then_some(Self(()))
    }

    /// The word that holds each position's bit, from `ROWS` rows.
    ///
    /// Gather instructions would be shorter, but many processors make them very slow.
    #[inline(always)]
    #[expect(clippy::unused_self, reason = "it proves that the instructions exist")]
    fn words_of<const ROWS: usize>(self, positions: Block<u32>, rows: &[Row]) -> __m256 {
        // SAFETY: AVX2 was detected, and these instructions touch no memory.
        unsafe {
            let word = _mm256_srli_epi32::<5>(cast(positions));
            let mut words = [_mm256_setzero_ps(); ROWS];
            for row in 0..ROWS {
                words[row] = _mm256_permutevar8x32_ps(cast(rows[row]), word);
            }
            // Each bit of the row's number, moved to the sign, halves the choice.
            for bit in 0..3 {
                let upper = cast(_mm256_sllv_epi32(cast(positions), _mm256_set1_epi32(23 - bit)));
                for row in 0..ROWS {
                    if row % (2 << bit) == 0 && row + (1 << bit) < ROWS {
                        words[row] = _mm256_blendv_ps(words[row], words[row + (1 << bit)], upper);
                    }
                }
            }
            words[0]
        }
    }

    #[inline(always)]
    fn unvisited_in_rows<const ROWS: usize>(
        self,
        open: &mut [Block<f32>],
        weights: &[Block<f32>],
        positions: &[Block<u32>],
        rows: &[Row],
    ) {
        for ((open, &weights), &positions) in open.iter_mut().zip(weights).zip(positions) {
            let words = self.words_of::<ROWS>(positions, rows);
            // SAFETY: AVX2 was detected, and these instructions touch no memory.
            *open = unsafe {
                let to_sign = _mm256_andnot_si256(cast(positions), _mm256_set1_epi32(31));
                let closed = _mm256_srai_epi32::<31>(_mm256_sllv_epi32(cast(words), to_sign));
                cast(_mm256_andnot_ps(cast(closed), cast(weights)))
            };
        }
    }
}

impl Lanes for Avx2 {
    #[inline(always)]
    fn unvisited(
        self,
        open: &mut [Block<f32>],
        weights: &[Block<f32>],
        positions: &[Block<u32>],
        visited: &PositionSet,
    ) {
        let rows = visited.rows();
        match rows.len() {
            1 => self.unvisited_in_rows::<1>(open, weights, positions, rows),
            2 => self.unvisited_in_rows::<2>(open, weights, positions, rows),
            3 => self.unvisited_in_rows::<3>(open, weights, positions, rows),
            4 => self.unvisited_in_rows::<4>(open, weights, positions, rows),
            5 => self.unvisited_in_rows::<5>(open, weights, positions, rows),
            6 => self.unvisited_in_rows::<6>(open, weights, positions, rows),
            7 => self.unvisited_in_rows::<7>(open, weights, positions, rows),
            _ => self.unvisited_in_rows::<MOST_ROWS>(open, weights, positions, rows),
        }
    }

    #[inline(always)]
    fn without(self, weights: Block<f32>, closed: u32) -> Block<f32> {
        // SAFETY: AVX2 was detected, and these instructions touch no memory.
        unsafe {
            let to_sign = _mm256_setr_epi32(31, 30, 29, 28, 27, 26, 25, 24);
            let closed = _mm256_sllv_epi32(_mm256_set1_epi32(closed as i32), to_sign);
            cast(_mm256_blendv_ps(cast(weights), _mm256_setzero_ps(), cast(closed)))
        }
    }

    #[inline(always)]
    fn prefetch<T>(self, values: &[T]) {
        let first: *const i8 = values.as_ptr().cast();
        for line in 0..size_of_val(values).div_ceil(64) {
            // SAFETY: a prefetch is a hint, and reads nothing that the program sees.
            unsafe { _mm_prefetch::<_MM_HINT_T0>(first.wrapping_add(64 * line)) };
        }
    }

    #[inline(always)]
    fn add(self, values: Block<f32>, others: Block<f32>) -> Block<f32> {
        // SAFETY: AVX2 was detected, and this instruction touches no memory.
        unsafe { cast(_mm256_add_ps(cast(values), cast(others))) }
    }

    #[inline(always)]
    fn totals(self, blocks: &Block<Block<f32>>) -> Block<f32> {
        let b: Block<__m256> = cast(*blocks);
        // SAFETY: AVX2 was detected, and these instructions touch no memory.
        unsafe {
            let low = _mm256_hadd_ps(_mm256_hadd_ps(b[0], b[1]), _mm256_hadd_ps(b[2], b[3]));
            let high = _mm256_hadd_ps(_mm256_hadd_ps(b[4], b[5]), _mm256_hadd_ps(b[6], b[7]));
            let crossed = _mm256_permute2f128_ps::<0x21>(low, high);
            cast(_mm256_add_ps(_mm256_blend_ps::<0xf0>(low, high), crossed))
        }
    }

    #[inline(always)]
    fn targets(
        self,
        uniforms: Block<f32>,
        stop_chances: Block<f32>,
        totals: Block<f32>,
        rest: Block<f32>,
    ) -> Block<f32> {
        // SAFETY: AVX2 was detected, and these instructions touch no memory.
        unsafe {
            let spans = _mm256_max_ps(_mm256_mul_ps(cast(stop_chances), cast(totals)), cast(rest));
            cast(_mm256_mul_ps(cast(uniforms), spans))
        }
    }

    #[inline(always)]
    fn random_bits(self, stream: &mut WideStream) -> [u64; 4] {
        let [a, b, c, counter]: [__m256i; 4] = cast(stream.words);
        // SAFETY: AVX2 was detected, and these instructions touch no memory.
        unsafe {
            let bits = _mm256_add_epi64(_mm256_add_epi64(a, b), counter);
            let rotated = _mm256_or_si256(_mm256_slli_epi64::<24>(c), _mm256_srli_epi64::<40>(c));
            stream.words = cast([
                _mm256_xor_si256(b, _mm256_srli_epi64::<11>(b)),
                _mm256_add_epi64(c, _mm256_slli_epi64::<3>(c)),
                _mm256_add_epi64(rotated, bits),
                _mm256_add_epi64(counter, _mm256_set1_epi64x(1)),
            ]);
            cast(bits)
        }
    }

    #[inline(always)]
    fn running_sums(self, values: Block<f32>) -> Block<f32> {
        // SAFETY: AVX2 was detected, and these instructions touch no memory.
        unsafe {
            let pairs = _mm256_add_ps(cast(values), cast(_mm256_slli_si256::<4>(cast(values))));
            let halves = _mm256_add_ps(pairs, cast(_mm256_slli_si256::<8>(cast(pairs))));
            let totals = _mm256_permute_ps::<0xff>(halves);
            cast(_mm256_add_ps(halves, _mm256_permute2f128_ps::<0x08>(totals, totals)))
        }
    }

    #[inline(always)]
    fn above(self, values: Block<f32>, thresholds: Block<f32>) -> u32 {
        // SAFETY: AVX2 was detected, and these instructions touch no memory.
        unsafe {
            _mm256_movemask_ps(_mm256_cmp_ps::<_CMP_GT_OQ>(cast(values), cast(thresholds))) as u32
        }
    }

    #[inline(always)]
    fn equal(self, values: Block<u32>, wanted: u32) -> u32 {
        // SAFETY: AVX2 was detected, and these instructions touch no memory.
        unsafe {
            _mm256_movemask_ps(cast(_mm256_cmpeq_epi32(
                cast(values),
                _mm256_set1_epi32(wanted as i32),
            ))) as u32
        }
    }

    #[inline(always)]
    fn replaced(self, values: Block<f32>, cities: Block<u32>, city: u32, value: f32) -> Block<f32> {
        // SAFETY: AVX2 was detected, and these instructions touch no memory.
        unsafe {
            let found = _mm256_cmpeq_epi32(cast(cities), _mm256_set1_epi32(city as i32));
            cast(_mm256_blendv_ps(cast(values), _mm256_set1_ps(value), cast(found)))
        }
    }

    #[inline(always)]
    fn at_most(self, numbers: Thresholds, thresholds: Thresholds) -> u32 {
        let (numbers, thresholds): ([__m256i; 2], [__m256i; 2]) = (cast(numbers), cast(thresholds));
        // SAFETY: AVX2 was detected, and these instructions touch no memory.
        unsafe {
            let low = _mm256_cmpgt_epi16(numbers[0], thresholds[0]);
            let high = _mm256_cmpgt_epi16(numbers[1], thresholds[1]);
            let above = _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packs_epi16(low, high));
            !_mm256_movemask_epi8(above) as u32
        }
    }

    #[inline(always)]
    fn lesser(self, values: Block<u32>, others: Block<u32>) -> Block<u32> {
        // SAFETY: AVX2 was detected, and this instruction touches no memory.
        unsafe { cast(_mm256_min_epu32(cast(values), cast(others))) }
    }

    #[inline(always)]
    fn below(self, values: Block<u32>, limit: u32) -> u32 {
        // SAFETY: AVX2 was detected, and these instructions touch no memory.
        unsafe {
            let below = _mm256_cmpgt_epi32(_mm256_set1_epi32(limit as i32), cast(values));
            _mm256_movemask_ps(cast(below)) as u32
        }
    }

    #[inline(always)]
    fn numbered(self, squares: Block<f32>, first: u32) -> Block<u32> {
        // SAFETY: AVX2 was detected, and these instructions touch no memory.
        unsafe {
            let lanes = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
            let numbers = _mm256_add_epi32(_mm256_set1_epi32(first as i32), lanes);
            cast(_mm256_blend_epi16::<0x55>(cast(squares), numbers))
        }
    }

    #[inline(always)]
    fn least_square(self, coordinates: &[[f64; PER_BOX]], here: &[f64], visited: u32) -> u64 {
        // SAFETY: AVX2 was detected, and these instructions touch no memory.
        unsafe {
            let visited = _mm256_set1_epi32(visited as i32);
            let infinite = _mm256_set1_pd(f64::INFINITY);
            let mut least = [infinite; 2];
            for quad in 0..PER_BOX / 4 {
                let mut squares = _mm256_setzero_pd();
                for (axis, (along, &here)) in coordinates.iter().zip(here).enumerate() {
                    let along = cast(along.as_chunks::<4>().0[quad]);
                    let gap = _mm256_sub_pd(_mm256_set1_pd(here), along);
                    let square = _mm256_mul_pd(gap, gap);
                    squares = if axis == 0 { square } else { _mm256_add_pd(squares, square) };
                }
                let slots: [u64; 4] = std::array::from_fn(|lane| (4 * quad + lane) as u64);
                let tagged = _mm256_blend_epi16::<0x11>(cast(squares), cast(slots));
                let closed = _mm256_sllv_epi64(visited, cast(slots.map(|slot| 63 - slot)));
                let open = _mm256_blendv_pd(cast(tagged), infinite, cast(closed));
                least[quad % 2] = _mm256_min_pd(open, least[quad % 2]);
            }
            let least = _mm256_min_pd(least[0], least[1]);
            let least = _mm256_min_pd(least, _mm256_permute2f128_pd::<1>(least, least));
            _mm256_cvtsd_f64(_mm256_min_pd(least, _mm256_permute_pd::<1>(least))).to_bits()
        }
    }

    #[inline(always)]
    fn box_distances(
        self,
        bounds: &[[Block<f32>; 2]],
        here: &[f32],
        visited: Block<u32>,
    ) -> Block<f32> {
        // SAFETY: AVX2 was detected, and these instructions touch no memory.
        unsafe {
            let full = _mm256_cmpeq_epi32(cast(visited), _mm256_set1_epi32(-1));
            let mut squares = _mm256_and_ps(cast(full), _mm256_set1_ps(f32::INFINITY));
            for (&[low, high], &here) in bounds.iter().zip(here) {
                let here = _mm256_set1_ps(here);
                let gap =
                    _mm256_sub_ps(here, _mm256_min_ps(_mm256_max_ps(here, cast(low)), cast(high)));
                squares = _mm256_add_ps(squares, _mm256_mul_ps(gap, gap));
            }
            cast(squares)
        }
    }

    #[inline(always)]
    fn enabled<T>(self, job: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        // Each job keeps its own loops and registers, also within another.
        #[inline(never)]
        fn with_features<T>(job: impl FnOnce() -> T) -> T {
            job()
        }
        // SAFETY: each of these features was detected.
        unsafe { with_features(job) }
    }
}
