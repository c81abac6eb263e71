//! Random streams. The generator is spelt out because every result is defined by its bits.

/// `SplitMix64` (Steele, Lea and Flood, 2014).
#[derive(Clone, Copy)]
pub struct Stream(u64);

const GOLDEN_GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;
const KEY_SALT: u64 = 0x243f_6a88_85a3_08d3;

#[inline]
fn mix(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

impl Stream {
    pub fn new(seed: u64) -> Self {
        Self(mix(seed.wrapping_add(GOLDEN_GAMMA)))
    }

    /// An independent stream for each key, so that the order of work cannot matter.
    #[inline]
    #[must_use]
    pub fn branch(self, key: u64) -> Self {
        // A key is hashed otherwise than a seed, or the two could change places.
        Self(mix(self.0.wrapping_add(mix(key ^ KEY_SALT))))
    }

    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(GOLDEN_GAMMA);
        mix(self.0)
    }

    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.bits()) * bound as u128) >> 64) as usize
    }

    /// Uniform on (0, 1), ends excluded.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        ((self.bits() >> 11) as i64 | 1) as f64 / (1_u64 << 53) as f64
    }

    /// The numbers below `size`, in any order with the same chance.
    pub fn permutation(&mut self, size: usize) -> Vec<u32> {
        let mut numbers: Vec<_> = (0..size as u32).collect();
        for last in 1..size {
            numbers.swap(last, self.below(last + 1));
        }
        numbers
    }

    /// Two independent uniforms on [0, 1).
    #[inline]
    pub fn unit_pair(&mut self) -> (f32, f32) {
        let bits = self.bits();
        let scale = |bits: u64| (bits & 0xff_ffff) as i32 as f32 / (1 << 24) as f32;
        (scale(bits >> 40), scale(bits))
    }
}

#[test]
#[ntest::timeout(10_000)]
fn no_two_seeds_and_keys_share_a_stream() {
    let mut firsts = std::collections::BTreeSet::new();
    for (seed, colony, iteration) in
        (0..27_000).map(|index| (index / 900, index / 30 % 30, index % 30))
    {
        assert!(firsts.insert(Stream::new(seed).branch(colony).branch(iteration).bits()));
    }
}
