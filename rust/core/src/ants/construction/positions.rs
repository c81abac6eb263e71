//! A set of positions on the guide, as bits.

/// The positions in one row of bits.
pub const ROW: usize = 256;
const ROW_BYTES: usize = ROW / 8;

pub type Row = [u8; ROW_BYTES];

#[derive(Default)]
pub struct PositionSet {
    /// With a spare row at each end, so that a window may reach past the positions.
    bytes: Vec<u8>,
}

/// The bits of 64 positions in a row, named by the byte of the first.
#[derive(Clone, Copy)]
pub struct BitWindow(usize);

impl BitWindow {
    /// The window that has `position` in its first byte.
    #[inline(always)]
    pub fn from(position: u32) -> Self {
        Self(position as usize / 8 + ROW_BYTES)
    }

    /// The window that has `position` in its last byte.
    #[inline(always)]
    pub fn up_to(position: u32) -> Self {
        Self(Self::from(position).0 - 7)
    }

    #[inline(always)]
    pub fn next(self) -> Self {
        Self(self.0 + 8)
    }

    #[inline(always)]
    pub fn previous(self) -> Self {
        Self(self.0 - 8)
    }

    #[inline(always)]
    pub fn position(self, bit: u32) -> u32 {
        self.0 as u32 * 8 + bit - ROW as u32
    }
}

impl PositionSet {
    /// For `size` positions. The rest of the last row is set, so that no search finds any there.
    pub fn empty(size: usize) -> Self {
        let mut set = Self::default();
        set.make_room(size);
        (size..size.next_multiple_of(ROW)).for_each(|position| set.insert(position as u32));
        set
    }

    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        self.bytes.clone_from(&other.bytes);
    }

    /// Gives the words of 32 positions each, for the caller to fill.
    #[inline(always)]
    pub fn make_room(&mut self, size: usize) -> &mut [[u8; 4]] {
        self.bytes.resize((size.div_ceil(ROW) + 2) * ROW_BYTES, 0);
        self.bytes[ROW_BYTES..].as_chunks_mut().0
    }

    #[inline(always)]
    pub fn rows(&self) -> &[Row] {
        const { assert!(cfg!(target_endian = "little"), "rows are read as words, low byte first") };
        self.bytes[ROW_BYTES..self.bytes.len() - ROW_BYTES].as_chunks().0
    }

    /// Of 32 positions each, low byte first.
    #[inline(always)]
    pub fn words(&self) -> &[[u8; 4]] {
        self.bytes[ROW_BYTES..].as_chunks().0
    }

    #[inline(always)]
    pub fn read(&self, window: BitWindow) -> u64 {
        bytemuck::pod_read_unaligned(&self.bytes[window.0..window.0 + 8])
    }

    #[inline(always)]
    pub fn write(&mut self, window: BitWindow, bits: u64) {
        self.bytes[window.0..window.0 + 8].copy_from_slice(&bits.to_le_bytes());
    }

    #[inline(always)]
    pub fn contains(&self, position: u32) -> bool {
        u32::from_le_bytes(self.words()[position as usize / 32]) >> (position % 32) & 1 != 0
    }

    #[inline(always)]
    pub fn insert(&mut self, position: u32) {
        self.bytes[BitWindow::from(position).0] |= 1 << (position % 8);
    }

    /// The three bits from that of the position before `position`.
    #[inline(always)]
    pub fn around(&self, position: u32) -> usize {
        (self.read(BitWindow(BitWindow::from(position).0 - 1)) >> 7 >> (position % 8)) as usize % 8
    }

    /// The first positions that it lacks in the words from that of `position` up, and down.
    #[inline(always)]
    pub fn missing_around(&self, position: u32) -> [Option<u32>; 2] {
        let words = self.rows().as_flattened().as_chunks().0;
        let (own, open) = (position as usize / 64, |word: usize| !u64::from_le_bytes(words[word]));
        let above = (own..words.len()).find(|&word| open(word) != 0);
        let below = (0..own).rfind(|&word| open(word) != 0);
        [
            above.map(|word| word as u32 * 64 + open(word).trailing_zeros()),
            below.map(|word| word as u32 * 64 + open(word).ilog2()),
        ]
    }

    pub fn missing(&self) -> impl Iterator<Item = u32> {
        let words = self.rows().as_flattened().as_chunks().0;
        let (mut word, mut open) = (0, !u64::from_le_bytes(words[0]));
        std::iter::from_fn(move || {
            while open == 0 {
                word += 1;
                open = !u64::from_le_bytes(*words.get(word)?);
            }
            let position = word as u32 * 64 + open.trailing_zeros();
            open &= open - 1;
            Some(position)
        })
    }
}
