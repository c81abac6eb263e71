//! Costs from a table.

use super::edit::Reslotting;

#[derive(Clone)]
pub struct Matrix {
    size: usize,
    /// Rows have room to spare once the problem has grown, so that adding a city costs O(n).
    stride: usize,
    cells: Vec<f64>,
}

impl Matrix {
    pub fn new(size: usize, cells: Vec<f64>) -> Self {
        Self { size, stride: size, cells }
    }

    #[inline]
    pub fn cost(&self, from: usize, to: usize) -> f64 {
        self.cells[from * self.stride + to]
    }

    pub fn set(&mut self, from: usize, to: usize, cost: f64) {
        self.cells[from * self.stride + to] = cost;
    }

    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.cells.chunks(self.stride).take(self.size).map(|row| &row[..self.size])
    }

    fn make_room(&mut self, size: usize) {
        let stride = size + size / 8 + 8;
        let mut cells = vec![0.0; stride * stride];
        for (target, row) in cells.chunks_mut(stride).zip(self.rows()) {
            target[..row.len()].copy_from_slice(row);
        }
        (self.stride, self.cells) = (stride, cells);
    }

    /// An added city starts with all its arcs closed.
    pub fn reslot(&mut self, reslotting: &Reslotting) {
        if reslotting.size > self.stride {
            self.make_room(reslotting.size);
        }
        for &(from, to) in &reslotting.moved {
            let (from, to) = (from as usize, to as usize);
            for other in 0..self.size {
                self.set(to, other, self.cost(from, other));
                self.set(other, to, self.cost(other, from));
            }
            self.set(to, to, 0.0);
        }
        self.size = reslotting.size;
        for &slot in &reslotting.added {
            let slot = slot as usize;
            for other in 0..self.size {
                self.set(slot, other, f64::INFINITY);
                self.set(other, slot, f64::INFINITY);
            }
            self.set(slot, slot, 0.0);
        }
    }
}
