//! The vector path, and the only unsafe code in the project.
//!
//! An [`Avx2`] exists only where the processor has the instructions, so its methods may use them.
#![expect(unsafe_code, reason = "vector instructions are chosen at run time")]

#[allow(clippy::wildcard_imports, reason = "intrinsics")]
use std::arch::x86_64::*;

use bytemuck::cast;

use super::lanes::{Block, Lanes};
use super::visited::Visited;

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

    #[inline(always)]
    #[expect(clippy::unused_self, reason = "it proves that the instructions exist")]
    fn gather(self, table: &[u32], indices: __m256i) -> __m256i {
        let last = table.len().wrapping_sub(1);
        assert!(i32::try_from(last).is_ok());
        // SAFETY: AVX2 was detected, and each index is clamped to the table, which is not empty.
        unsafe {
            let indices = _mm256_min_epu32(indices, _mm256_set1_epi32(last as i32));
            _mm256_i32gather_epi32::<4>(table.as_ptr().cast(), indices)
        }
    }
}

impl Lanes for Avx2 {
    #[inline(always)]
    fn look_up(self, table: &[u32], indices: Block<u32>) -> Block<u32> {
        cast(self.gather(table, cast(indices)))
    }

    #[inline(always)]
    fn add_unvisited(
        self,
        sums: Block<f32>,
        weights: Block<f32>,
        places: Block<u32>,
        visited: &Visited,
    ) -> Block<f32> {
        // SAFETY: AVX2 was detected, and these instructions touch no memory.
        unsafe {
            let places = cast(places);
            let words =
                self.gather(bytemuck::cast_slice(visited.words()), _mm256_srli_epi32::<5>(places));
            let to_sign = _mm256_andnot_si256(places, _mm256_set1_epi32(31));
            let closed = _mm256_srai_epi32::<31>(_mm256_sllv_epi32(words, to_sign));
            cast(_mm256_add_ps(cast(sums), _mm256_andnot_ps(cast(closed), cast(weights))))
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
    fn enabled<T>(self, job: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn with_features<T>(job: impl FnOnce() -> T) -> T {
            job()
        }
        // SAFETY: each of these features was detected.
        unsafe { with_features(job) }
    }
}
