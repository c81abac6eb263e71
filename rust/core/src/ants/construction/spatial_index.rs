//! The cities in the order of a tour, in boxes, for finding the nearest unvisited one.
//!
//! Cities that follow each other on a tour lie together, so few boxes need opening.

use super::lanes::Lanes;
use super::visited::{ROW, Visited};
use crate::ants::environment::{Block, LANES};
use crate::costs::Point;

/// One word of a row of visited bits.
const PER_BOX: usize = ROW / LANES;
const SLOT: u64 = PER_BOX as u64 - 1;
/// The rows of boxes that are compared at once: one box for each bit of a word.
const ROWS_AT_ONCE: usize = 64 / LANES;
/// Boxes are widened by more than f32 rounds off within a unit cube, so none is wrongly left shut.
const MARGIN: f64 = 1e-6;

#[derive(Default)]
pub struct SpatialIndex {
    /// 2 if all places lie in a plane, else 3.
    axes: usize,
    /// For each box and axis, its cities' coordinates.
    boxes: Vec<[[f64; PER_BOX]; 3]>,
    /// For each row of boxes and axis, their lowest and highest coordinates.
    bounds: Vec<[[Block<f32>; 2]; 3]>,
}

/// Unlike `f64::min`, one instruction.
#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// Combines halves, which takes few vector instructions.
#[inline(always)]
fn reduce(mut values: [f64; PER_BOX], pick: impl Fn(f64, f64) -> f64) -> f64 {
    for half in [16, 8, 4, 2, 1] {
        for index in 0..half {
            values[index] = pick(values[index], values[index + half]);
        }
    }
    values[0]
}

/// One bit for each box that lies no further than `limit`.
#[inline(always)]
fn within(lanes: impl Lanes, reaches: &[Block<f32>; ROWS_AT_ONCE], limit: f32) -> u64 {
    let mut beyond = 0;
    for (row, &reach) in reaches.iter().enumerate() {
        beyond |= u64::from(lanes.above(reach, limit)) << (row * LANES);
    }
    !beyond
}

impl SpatialIndex {
    /// `places` are by city, within a unit cube. Their distances must rank arcs as the costs do.
    #[inline(always)]
    pub fn lay_out(&mut self, places: &[Point], tour: &[u32]) {
        self.axes = if places.iter().all(|place| place[2] == 0.0) { 2 } else { 3 };
        self.boxes.resize(tour.len().div_ceil(PER_BOX), [[0.0; PER_BOX]; 3]);
        self.bounds.resize(tour.len() / ROW + 1, Default::default());
        for (index, (cities, laid)) in tour.chunks(PER_BOX).zip(&mut self.boxes).enumerate() {
            for slot in 0..PER_BOX {
                let place = places[cities[slot.min(cities.len() - 1)] as usize];
                [laid[0][slot], laid[1][slot], laid[2][slot]] = place;
            }
            let bounds = &mut self.bounds[index / LANES][..self.axes];
            for ([low, high], coordinates) in bounds.iter_mut().zip(laid) {
                low[index % LANES] = (reduce(*coordinates, lesser) - MARGIN) as f32;
                high[index % LANES] = (reduce(*coordinates, greater) + MARGIN) as f32;
            }
        }
    }

    /// The squared distance to the nearest unvisited city of a box, and its position.
    #[inline(always)]
    fn open(&self, index: usize, here: Point, visited: u32) -> (f64, usize) {
        let mut squares = [0.0; PER_BOX];
        for (coordinates, here) in self.boxes[index].iter().zip(here).take(self.axes) {
            for slot in 0..PER_BOX {
                squares[slot] += (coordinates[slot] - here) * (coordinates[slot] - here);
            }
        }
        // The last bits of each square give way to its slot, so that one minimum finds both.
        for (slot, square) in (0..).zip(&mut squares) {
            let tagged = f64::from_bits(square.to_bits() & !SLOT | slot);
            *square = if u64::from(visited) & 1 << slot == 0 { tagged } else { f64::INFINITY };
        }
        let least = reduce(squares, lesser).to_bits();
        (f64::from_bits(least & !SLOT), index * PER_BOX + (least & SLOT) as usize)
    }

    /// The unvisited position nearest to `here`; of equal ones, the lowest.
    #[inline(always)]
    pub fn nearest(&self, lanes: impl Lanes, here: Point, visited: &Visited) -> usize {
        let roughly = here.map(|coordinate| coordinate as f32);
        let mut nearest = (f64::from(f32::MAX), 0);
        for (group, rows) in visited.rows().chunks(ROWS_AT_ONCE).enumerate() {
            let mut reaches = [[f32::INFINITY; LANES]; ROWS_AT_ONCE];
            for ((reach, &words), bounds) in
                reaches.iter_mut().zip(rows).zip(&self.bounds[group * ROWS_AT_ONCE..])
            {
                *reach = lanes.reach(&bounds[..self.axes], roughly, words);
            }
            // Squares order as their bits do, and a minimum of integers is vectorised.
            let least = reaches.as_flattened().iter().map(|reach| reach.to_bits());
            let least = f32::from_bits(least.fold(f32::MAX.to_bits(), u32::min));
            // The closest box goes first, and mostly spares the others.
            let mut boxes = within(lanes, &reaches, least.min(nearest.0 as f32));
            let mut opened = 0;
            while boxes != 0 {
                let index = boxes.trailing_zeros() as usize;
                let found = self.open(group * 64 + index, here, rows.as_flattened()[index]);
                let nearer =
                    (found.0 < nearest.0) | ((found.0 == nearest.0) & (found.1 < nearest.1));
                nearest = std::hint::select_unpredictable(nearer, found, nearest);
                opened |= 1 << index;
                boxes = within(lanes, &reaches, nearest.0 as f32) & !opened;
            }
        }
        nearest.1
    }
}
