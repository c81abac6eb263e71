//! The places that an ant has visited, as bits. A place is a city or a position on the guide.

#[derive(Default)]
pub struct Visited {
    words: Vec<u64>,
}

impl Visited {
    /// Leaves only the bits from `size` on set. There is always one, so scans end by themselves.
    #[inline]
    pub fn reset(&mut self, size: usize) {
        self.words.clear();
        self.words.resize(size / 64 + 1, 0);
        self.words[size / 64] = u64::MAX << (size % 64);
    }

    #[inline]
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    #[inline]
    pub fn words_mut(&mut self) -> &mut [u64] {
        &mut self.words
    }

    #[inline]
    pub fn contains(&self, place: usize) -> bool {
        self.words[place / 64] >> (place % 64) & 1 != 0
    }

    #[inline]
    pub fn insert(&mut self, place: usize) {
        self.words[place / 64] |= 1 << (place % 64);
    }

    /// `weight`, or 0 if `place` is visited, with no branch to mispredict.
    #[inline]
    pub fn unless(&self, place: usize, weight: f32) -> f32 {
        f32::from_bits(weight.to_bits() & u32::from(self.contains(place)).wrapping_sub(1))
    }

    #[inline]
    pub fn unvisited(&self) -> impl Iterator<Item = usize> {
        let (mut word, mut open) = (0, !self.words[0]);
        std::iter::from_fn(move || {
            while open == 0 {
                word += 1;
                open = !*self.words.get(word)?;
            }
            let place = word * 64 + open.trailing_zeros() as usize;
            open &= open - 1;
            Some(place)
        })
    }
}
