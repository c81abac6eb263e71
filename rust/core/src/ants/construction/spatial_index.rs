//! The cities in the order of a tour, in boxes, for finding the nearest unvisited one.
//!
//! Cities that follow each other on a tour lie together, so few boxes need opening.

use std::array::from_fn;
use std::hint::select_unpredictable;

use bytemuck::cast;

use super::lanes::{BOX, Lanes, PER_BOX, SLOT};
use super::positions::{PositionSet, ROW, Row};
use crate::ants::environment::{Block, LANES};
use crate::model::costs::Point;

/// One box for each bit of a word.
const ROWS_AT_ONCE: usize = 64 / LANES;
/// Boxes are widened by more than f32 rounds off within a unit cube, so none is wrongly left shut.
const MARGIN: f64 = 1e-6;

/// For each axis, the lowest and highest coordinates of eight boxes.
type Bounds = [[Block<f32>; 2]; 3];

#[derive(Default)]
pub struct SpatialIndex {
    /// 2 if all places lie in a plane, else 3.
    axes: usize,
    /// For each box and axis, its cities' coordinates.
    boxes: Vec<[[f64; PER_BOX]; 3]>,
    /// For each row of boxes.
    bounds: Vec<Bounds>,
    /// The same for whole rows.
    row_bounds: Vec<Bounds>,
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

/// Room for [`Measured`].
#[derive(Default)]
pub struct BoxDistances(Vec<Block<u32>>);

/// The squared distances to some rows of boxes. They order as their bits do, and the last bits give
/// way to the box's number, so that one minimum finds both.
struct Measured<'a> {
    distances: &'a mut [Block<u32>],
    count: usize,
    least: Block<u32>,
}

impl Measured<'_> {
    #[inline(always)]
    fn add(
        &mut self,
        lanes: impl Lanes,
        row: usize,
        bounds: &[[Block<f32>; 2]],
        here: &[f32],
        visited: Row,
    ) {
        let distances =
            lanes.numbered(lanes.box_distances(bounds, here, cast(visited)), (row * LANES) as u32);
        self.distances[self.count] = distances;
        (self.count, self.least) = (self.count + 1, lanes.lesser(self.least, distances));
    }
}

/// A box can hold a city within this squared distance only if its own is below the limit.
#[inline(always)]
fn limit(square: f64) -> u32 {
    ((square as f32).to_bits() | BOX) + 1
}

/// The nearest city found so far.
#[derive(Clone, Copy)]
struct Nearest {
    /// The bits of its squared distance.
    square: u64,
    position: u32,
}

impl Nearest {
    #[inline(always)]
    fn limit(self) -> u32 {
        limit(f64::from_bits(self.square))
    }

    #[inline(always)]
    fn open(
        &mut self,
        lanes: impl Lanes,
        coordinates: &[[f64; PER_BOX]],
        here: &[f64],
        visited: [u8; 4],
        index: usize,
    ) {
        let least = lanes.least_square(coordinates, here, u32::from_le_bytes(visited));
        let (square, position) = (least & !SLOT, (index * PER_BOX) as u32 + (least & SLOT) as u32);
        let nearer = (square < self.square) | (square == self.square) & (position < self.position);
        *self = select_unpredictable(nearer, Self { square, position }, *self);
    }
}

impl SpatialIndex {
    /// `places` are by city, within a unit cube. Their distances must rank arcs as the costs do.
    #[inline(always)]
    pub fn lay_out(&mut self, places: &[Point], axes: usize, tour: &[u32]) {
        self.axes = axes;
        self.boxes.resize(tour.len().div_ceil(PER_BOX), [[0.0; PER_BOX]; 3]);
        self.bounds.resize(tour.len().div_ceil(ROW), Default::default());
        for (index, (cities, laid)) in tour.chunks(PER_BOX).zip(&mut self.boxes).enumerate() {
            let padded: [u32; PER_BOX] = cities
                .try_into()
                .unwrap_or_else(|_| from_fn(|slot| cities[slot.min(cities.len() - 1)]));
            for (slot, city) in padded.into_iter().enumerate() {
                let place = places[city as usize];
                [laid[0][slot], laid[1][slot], laid[2][slot]] = place;
            }
            let bounds = &mut self.bounds[index / LANES][..self.axes];
            for ([low, high], coordinates) in bounds.iter_mut().zip(laid) {
                low[index % LANES] = (reduce(*coordinates, lesser) - MARGIN) as f32;
                high[index % LANES] = (reduce(*coordinates, greater) + MARGIN) as f32;
            }
        }
        self.row_bounds.resize(self.bounds.len().div_ceil(LANES), Bounds::default());
        for (index, row) in self.bounds.iter().enumerate() {
            let boxes = LANES.min(self.boxes.len() - index * LANES);
            for ([low, high], [lows, highs]) in self.row_bounds[index / LANES].iter_mut().zip(row) {
                low[index % LANES] = lows[..boxes].iter().copied().fold(f32::MAX, f32::min);
                high[index % LANES] = highs[..boxes].iter().copied().fold(f32::MIN, f32::max);
            }
        }
    }

    /// The unvisited position nearest to `here`; of equal ones, the lowest.
    #[inline(always)]
    pub fn nearest(
        &self,
        lanes: impl Lanes,
        here: u32,
        visited: &PositionSet,
        distances: &mut BoxDistances,
    ) -> u32 {
        if self.axes == 2 {
            lanes.enabled(
                #[inline(always)]
                move || self.search::<2>(lanes, here as usize, visited, distances),
            )
        } else {
            lanes.enabled(
                #[inline(always)]
                move || self.search::<3>(lanes, here as usize, visited, distances),
            )
        }
    }

    #[inline(always)]
    fn place<const AXES: usize>(&self, position: usize) -> [f64; AXES] {
        from_fn(|axis| self.boxes[position / PER_BOX][axis][position % PER_BOX])
    }

    /// A squared distance within which there is an unvisited city: that to one near on the tour.
    #[inline(always)]
    fn enough<const AXES: usize>(&self, here: usize, visited: &PositionSet) -> f64 {
        let (place, mut least) = (self.place::<AXES>(here), f64::INFINITY);
        for position in visited.missing_around(here as u32).into_iter().flatten() {
            let gaps =
                self.place::<AXES>(position as usize).into_iter().zip(place).map(|(a, b)| a - b);
            least = lesser(least, gaps.map(|gap| gap * gap).sum());
        }
        least
    }

    /// Measures each row that could hold the nearest city.
    #[inline(always)]
    fn measure<const AXES: usize>(
        &self,
        lanes: impl Lanes,
        here: usize,
        visited: &PositionSet,
        measured: &mut Measured,
    ) {
        let (bounds, rows) = (&self.bounds[..], &visited.rows()[..self.bounds.len()]);
        let place = self.place::<AXES>(here).map(|coordinate| coordinate as f32);
        if rows.len() <= ROWS_AT_ONCE {
            for row in 0..rows.len() {
                measured.add(lanes, row, &bounds[row][..AXES], &place, rows[row]);
            }
            return;
        }
        let limit = limit(self.enough::<AXES>(here, visited));
        for (first, row_bounds) in (0..).step_by(64).zip(self.row_bounds.chunks(ROWS_AT_ONCE)) {
            let mut near = 0_u64;
            for bounds in row_bounds.iter().rev() {
                let squares = lanes.box_distances(&bounds[..AXES], &place, [0; LANES]);
                near = near << LANES | u64::from(lanes.below(cast(squares), limit));
            }
            near &= !u64::MAX.unbounded_shl((rows.len() - first) as u32);
            while near != 0 {
                let row = first + near.trailing_zeros() as usize;
                measured.add(lanes, row, &bounds[row][..AXES], &place, rows[row]);
                near &= near - 1;
            }
        }
    }

    #[inline(always)]
    fn search<const AXES: usize>(
        &self,
        lanes: impl Lanes,
        here: usize,
        visited: &PositionSet,
        BoxDistances(distances): &mut BoxDistances,
    ) -> u32 {
        distances.resize(self.bounds.len(), [0; LANES]);
        let mut measured = Measured { distances, count: 0, least: [u32::MAX; LANES] };
        self.measure::<AXES>(lanes, here, visited, &mut measured);
        let (Measured { distances, count, least }, place) = (measured, self.place::<AXES>(here));
        // The closest box goes first, and mostly spares the others.
        let closest = least.into_iter().fold(u32::MAX, u32::min);
        let mut nearest = Nearest { square: u64::MAX, position: 0 };
        let (words, index) = (visited.words(), (closest & BOX) as usize);
        nearest.open(lanes, &self.boxes[index][..AXES], &place, words[index], index);
        for distances in distances[..count].chunks(ROWS_AT_ONCE) {
            let (limit, mut near) = (nearest.limit(), 0_u64);
            for &row in distances.iter().rev() {
                near =
                    near << LANES | u64::from(lanes.below(row, limit) ^ lanes.equal(row, closest));
            }
            while near != 0 {
                let distance = distances.as_flattened()[near.trailing_zeros() as usize];
                if distance < nearest.limit() {
                    let index = (distance & BOX) as usize;
                    nearest.open(lanes, &self.boxes[index][..AXES], &place, words[index], index);
                }
                near &= near - 1;
            }
        }
        nearest.position
    }
}
