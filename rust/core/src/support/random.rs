//! Random streams. The generators are spelt out because every result is defined by their bits.

/// `SplitMix64` (Steele, Lea and Flood, 2014).
#[derive(Clone, Copy, Default)]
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

    /// Ants draw these at every move, so they come from wyrand (Wang Yi, 2019), which is quicker.
    #[inline]
    pub fn chances(&mut self) -> Chances {
        self.0 = self.0.wrapping_add(0x2d35_8dcc_aa6c_78a5);
        let product = u128::from(self.0) * u128::from(self.0 ^ 0x8bb8_4b93_962e_acc9);
        Chances((product >> 64) as u64 ^ product as u64)
    }
}

/// Three uniforms on [0, 1), of 24 bits each.
#[derive(Clone, Copy, Default)]
pub struct Chances(u64);

impl Chances {
    #[inline]
    fn leading(bits: u64) -> f32 {
        (bits >> 40) as i32 as f32 / (1 << 24) as f32
    }

    #[inline]
    pub fn first(self) -> f32 {
        Self::leading(self.0)
    }

    #[inline]
    pub fn second(self) -> f32 {
        Self::leading(self.0 << 24)
    }

    /// Only 16 bits are left, so all are hashed.
    #[inline]
    pub fn third(self) -> f32 {
        Self::leading(self.0.wrapping_mul(GOLDEN_GAMMA))
    }
}

/// Four generators of the kind SFC64 (Doty-Humphrey, 2010) side by side. They need no
/// multiplication, so they fit in vectors.
pub struct WideStream {
    /// The three words of each state, and the counters.
    pub words: [[u64; 4]; 4],
}

impl WideStream {
    #[inline]
    pub fn new(seeds: &mut Stream) -> Self {
        let mut words = [[0; 4]; 4];
        for word in words[..3].as_flattened_mut() {
            *word = seeds.bits();
        }
        Self { words }
    }

    #[inline]
    pub fn bits(&mut self) -> [u64; 4] {
        std::array::from_fn(|lane| {
            let [a, b, c, counter] = self.words.each_mut().map(|words| &mut words[lane]);
            let bits = a.wrapping_add(*b).wrapping_add(*counter);
            (*a, *b, *counter) = (*b ^ *b >> 11, c.wrapping_add(*c << 3), *counter + 1);
            *c = c.rotate_left(24).wrapping_add(bits);
            bits
        })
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

#[test]
#[ntest::timeout(10_000)]
fn a_wide_stream_is_sfc64() {
    let mut stream = WideStream { words: [1, 2, 3, 0].map(|word| [word; 4]) };
    // The 100th number of NumPy's `SFC64` from this state.
    assert_eq!(std::iter::repeat_with(|| stream.bits()).nth(99), Some([0xc754_518f_f281_ed36; 4]));
}
