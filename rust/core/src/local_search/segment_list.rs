//! A tour cut open and tentatively reshaped, without moving its nodes.
//!
//! Most chains of moves gain nothing, and reversing stretches of the real tour for each would take
//! most of the time. The path is a list of segments instead. A node's offset counts from the first
//! free end along the real tour; its rank counts from the present free end along the path.

use super::array_tour::{ArrayTour, Piece};

#[derive(Clone, Copy, Default)]
struct Segment {
    low: i32,
    high: i32,
    /// rank = base + sign × offset
    base: i32,
    sign: i32,
}

impl Segment {
    fn size(self) -> i32 {
        self.high - self.low + 1
    }

    fn first_rank(self) -> i32 {
        self.base + self.sign * if self.sign > 0 { self.low } else { self.high }
    }
}

#[derive(Clone, Copy)]
pub struct Location {
    pub rank: i32,
    offset: i32,
    segment: Segment,
}

pub struct SegmentList {
    size: i32,
    origin: i32,
    direction: i32,
    /// The segment of each offset. All 0 between chains.
    labels: Vec<u8>,
    segments: [Segment; 256],
    sequence: Vec<u8>,
}

impl Default for SegmentList {
    fn default() -> Self {
        Self {
            size: 0,
            origin: 0,
            direction: 1,
            labels: Vec::new(),
            segments: [Segment::default(); 256],
            sequence: Vec::new(),
        }
    }
}

impl SegmentList {
    /// The path that starts at `free`, and goes all the way round to its neighbour `anchor`.
    #[inline]
    pub fn open(&mut self, tour: &ArrayTour, anchor: u32, free: u32) {
        for &label in self.sequence.iter().filter(|&&label| label != 0) {
            let segment = self.segments[usize::from(label)];
            self.labels[segment.low as usize..=segment.high as usize].fill(0);
        }
        self.labels.resize(tour.size(), 0);
        let origin = tour.node(free).position;
        (self.size, self.origin) = (tour.size() as i32, origin as i32);
        self.direction = if tour.at(origin as usize + 1) == anchor { -1 } else { 1 };
        self.segments[0] = Segment { low: 0, high: self.size - 1, base: 0, sign: 1 };
        self.sequence.clear();
        self.sequence.push(0);
    }

    #[inline]
    fn position(&self, offset: i32) -> usize {
        let position = self.origin + self.direction * offset;
        let position = (position + (position >> 31 & self.size)) as u32;
        position.min(position.wrapping_sub(self.size as u32)) as usize
    }

    #[inline]
    pub fn locate(&self, position: u32) -> Location {
        let offset = (position as i32 - self.origin) * self.direction;
        let offset = offset + (offset >> 31 & self.size);
        let segment = self.segments[usize::from(self.labels[offset as usize])];
        Location { rank: segment.base + segment.sign * offset, offset, segment }
    }

    /// The node one rank up or down, unless the edge to it was added by this chain.
    #[inline]
    pub fn beside(&self, tour: &ArrayTour, location: Location, side: i32) -> Option<u32> {
        let Segment { low, high, sign, .. } = location.segment;
        let offset = location.offset + sign * side;
        ((offset - low) as u32 <= (high - low) as u32).then(|| tour.order()[self.position(offset)])
    }

    /// Makes `rank` the first of a segment, and gives that segment's place in the sequence.
    fn split(&mut self, rank: i32) -> usize {
        let mut place = 0;
        let mut first = 0;
        let (label, segment) = loop {
            if first == rank {
                return place;
            }
            let label = self.sequence[place];
            let segment = self.segments[usize::from(label)];
            first += segment.size();
            place += 1;
            if first > rank {
                break (label, segment);
            }
        };
        let cut = (rank - segment.base) * segment.sign + i32::from(segment.sign < 0);
        let (lower, upper) =
            (Segment { high: cut - 1, ..segment }, Segment { low: cut, ..segment });
        // The smaller part gets the new label.
        let lower_is_new = lower.size() < upper.size();
        let (new, old) = if lower_is_new { (lower, upper) } else { (upper, lower) };
        let fresh = self.sequence.len() as u8;
        self.labels[new.low as usize..=new.high as usize].fill(fresh);
        (self.segments[usize::from(fresh)], self.segments[usize::from(label)]) = (new, old);
        self.sequence.insert(place - usize::from(lower_is_new == (segment.sign > 0)), fresh);
        place
    }

    /// Reverses the ranks `first..past`.
    pub fn reverse(&mut self, first: i32, past: i32) {
        let from = self.split(first);
        let to = self.split(past);
        self.sequence[from..to].reverse();
        for &label in &self.sequence[from..to] {
            let segment = &mut self.segments[usize::from(label)];
            (segment.base, segment.sign) = (first + past - 1 - segment.base, -segment.sign);
            debug_assert!((first..past).contains(&segment.first_rank()));
        }
    }

    pub fn pieces(&self) -> impl Iterator<Item = Piece> {
        self.sequence.iter().map(|&label| {
            let segment = self.segments[usize::from(label)];
            Piece {
                from: self.position(if self.direction > 0 { segment.low } else { segment.high }),
                size: segment.size() as usize,
                reversed: segment.sign != self.direction,
            }
        })
    }
}
