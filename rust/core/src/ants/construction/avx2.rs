//! The vector path, and the only unsafe code in the project.
//!
//! An [`Avx2`] exists only where the processor has the instructions, so its methods may use them.
//! None of them takes a pointer.
#![expect(unsafe_code, reason = "vector instructions are chosen at run time")]

#[allow(clippy::wildcard_imports, reason = "intrinsics")]
use std::arch::x86_64::*;

use bytemuck::cast;

use super::lanes::Lanes;
use super::visited::Visited;
use crate::ants::environment::{Block, LANES};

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

    /// The word that holds each position's bit, from `ROWS` ≤ 8 rows. With 0, from any number.
    ///
    /// Gather instructions would be shorter, but many processors make them very slow.
    #[inline(always)]
    #[expect(clippy::unused_self, reason = "it proves that the instructions exist")]
    fn words_of<const ROWS: usize>(self, positions: Block<u32>, rows: &[Block<u32>]) -> __m256 {
        if ROWS == 0 {
            let mut words = positions;
            for word in &mut words {
                *word = rows.as_flattened()[*word as usize / 32];
            }
            return cast(words);
        }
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
    fn sum_in_rows<const ROWS: usize>(
        self,
        sums: &mut [Block<f32>],
        weights: &[Block<f32>],
        positions: &[Block<u32>],
        rows: &[Block<u32>],
    ) -> Block<f32> {
        let mut columns = [0.0; LANES];
        for ((sums, &weights), &positions) in sums.iter_mut().zip(weights).zip(positions) {
            let words = self.words_of::<ROWS>(positions, rows);
            // SAFETY: AVX2 was detected, and these instructions touch no memory.
            columns = unsafe {
                let to_sign = _mm256_andnot_si256(cast(positions), _mm256_set1_epi32(31));
                let closed = _mm256_srai_epi32::<31>(_mm256_sllv_epi32(cast(words), to_sign));
                cast(_mm256_add_ps(cast(columns), _mm256_andnot_ps(cast(closed), cast(weights))))
            };
            *sums = columns;
        }
        columns
    }
}

impl Lanes for Avx2 {
    #[inline(always)]
    fn sum_unvisited(
        self,
        sums: &mut [Block<f32>],
        weights: &[Block<f32>],
        positions: &[Block<u32>],
        visited: &Visited,
    ) -> Block<f32> {
        let rows = visited.rows();
        match rows.len() {
            1 => self.sum_in_rows::<1>(sums, weights, positions, rows),
            2 => self.sum_in_rows::<2>(sums, weights, positions, rows),
            3 => self.sum_in_rows::<3>(sums, weights, positions, rows),
            4 => self.sum_in_rows::<4>(sums, weights, positions, rows),
            5 => self.sum_in_rows::<5>(sums, weights, positions, rows),
            6 => self.sum_in_rows::<6>(sums, weights, positions, rows),
            7 => self.sum_in_rows::<7>(sums, weights, positions, rows),
            8 => self.sum_in_rows::<8>(sums, weights, positions, rows),
            _ => self.sum_in_rows::<0>(sums, weights, positions, rows),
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
    fn above(self, values: Block<f32>, threshold: f32) -> u32 {
        // SAFETY: AVX2 was detected, and these instructions touch no memory.
        unsafe {
            _mm256_movemask_ps(_mm256_cmp_ps::<_CMP_GT_OQ>(cast(values), _mm256_set1_ps(threshold)))
                as u32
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
    fn reach(self, bounds: &[[Block<f32>; 2]], here: [f32; 3], visited: Block<u32>) -> Block<f32> {
        // SAFETY: AVX2 was detected, and these instructions touch no memory.
        unsafe {
            let full = _mm256_cmpeq_epi32(cast(visited), _mm256_set1_epi32(-1));
            let mut squares = _mm256_and_ps(cast(full), _mm256_set1_ps(f32::INFINITY));
            for (&[low, high], here) in bounds.iter().zip(here) {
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
        fn with_features<T>(job: impl FnOnce() -> T) -> T {
            job()
        }
        // SAFETY: each of these features was detected.
        unsafe { with_features(job) }
    }
}
