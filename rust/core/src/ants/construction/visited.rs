//! The positions on the guide that an ant has visited, as bits.

use crate::ants::environment::Block;

/// The positions in one row of bits.
pub const ROW: usize = 256;

#[derive(Clone, Default)]
pub struct Visited {
    rows: Vec<[u64; 4]>,
}

impl Visited {
    /// Leaves only the bits from `size` on set. There is always one, so scans end by themselves.
    #[inline(always)]
    pub fn reset(&mut self, size: usize) {
        self.rows.clear();
        self.rows.resize(size / ROW + 1, [0; 4]);
        let words = &mut self.rows[size / ROW];
        for (index, word) in words.iter_mut().enumerate() {
            *word = u64::MAX.unbounded_shl((size % ROW).saturating_sub(index * 64) as u32);
        }
    }

    #[inline(always)]
    pub fn words_mut(&mut self) -> &mut [u64] {
        self.rows.as_flattened_mut()
    }

    #[inline(always)]
    fn words(&self) -> &[u64] {
        self.rows.as_flattened()
    }

    #[inline(always)]
    pub fn rows(&self) -> &[Block<u32>] {
        const { assert!(cfg!(target_endian = "little"), "half words are taken low half first") };
        bytemuck::cast_slice(&self.rows)
    }

    #[inline(always)]
    pub fn contains(&self, position: usize) -> bool {
        self.words()[position / 64] >> (position % 64) & 1 != 0
    }

    #[inline(always)]
    pub fn insert(&mut self, position: usize) {
        self.words_mut()[position / 64] |= 1 << (position % 64);
    }

    /// `weight`, or 0 if `position` is visited, with no branch to mispredict.
    #[inline(always)]
    pub fn unless(&self, position: usize, weight: f32) -> f32 {
        f32::from_bits(weight.to_bits() & u32::from(self.contains(position)).wrapping_sub(1))
    }

    #[inline]
    pub fn unvisited(&self) -> impl Iterator<Item = usize> {
        let (mut word, mut open) = (0, !self.words()[0]);
        std::iter::from_fn(move || {
            while open == 0 {
                word += 1;
                open = !*self.words().get(word)?;
            }
            let position = word * 64 + open.trailing_zeros() as usize;
            open &= open - 1;
            Some(position)
        })
    }
}
