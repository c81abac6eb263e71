//! The cost of every arc, from coordinates or a matrix.

mod edit;
mod lengths;
mod matrix;
mod metric;
mod nearest;
mod paths;
mod points;
mod scale;
mod spread;
mod stored;
#[cfg(test)]
mod tests;
mod tour_scale;

use std::sync::OnceLock;

pub use edit::{Edit, Reslotting};
pub use lengths::{Lengths, exact_sum};
pub use metric::{Metric, Point};
pub use paths::{PathSearch, Paths};
pub use points::Points;
pub use scale::{Length, Scale};
pub use spread::Spread;
pub use tour_scale::TourScale;

use crate::support::error::{Result, ensure};
use matrix::Matrix;

pub const MAX_CITIES: usize = 250_000;
pub const MAX_MATRIX_CITIES: usize = 5_000;
/// Squares of coordinates this large are still finite.
pub const MAX_MAGNITUDE: f64 = 1e150;

#[derive(Clone)]
enum Source {
    Points(Points),
    Matrix(Matrix),
}

#[derive(Clone)]
pub struct Costs {
    source: Source,
    size: usize,
    symmetric: bool,
    /// The greatest finite cost ever given outright. It never falls, which spares edits a scan.
    dearest_given: f64,
    /// No open arc costs more.
    dearest: f64,
    scale: Scale,
    /// Chosen on first use: that takes a scan, which a solver's edits should be spared.
    lengths: OnceLock<Lengths>,
    always_fixed_point: bool,
}

fn check_cost(cost: f64) -> Result<()> {
    ensure!(
        (0.0..=MAX_MAGNITUDE).contains(&cost) || cost == f64::INFINITY,
        "a cost must be from 0 to {MAX_MAGNITUDE:e}, not {cost:e}"
    );
    Ok(())
}

fn check_coordinates(coordinates: &[f64]) -> Result<()> {
    let valid = coordinates.iter().all(|value| value.abs() <= MAX_MAGNITUDE);
    ensure!(valid, "a coordinate must be a number within ±{MAX_MAGNITUDE:e}");
    Ok(())
}

fn check_size(size: usize, limit: usize) -> Result<()> {
    ensure!(size > 0, "there are no cities");
    ensure!(size <= limit, "{size} cities are more than the limit of {limit}");
    Ok(())
}

fn dearest_of(costs: impl Iterator<Item = f64>) -> f64 {
    costs.filter(|cost| cost.is_finite()).fold(0.0, f64::max)
}

impl Costs {
    /// `coordinates` holds `dimensions` numbers for each city.
    pub fn from_coordinates(coordinates: &[f64], dimensions: usize, metric: &str) -> Result<Self> {
        let (kind, needed) = Metric::named(metric)?;
        ensure!(
            dimensions == needed && coordinates.len().is_multiple_of(needed),
            "{metric} takes {needed} coordinates for each city"
        );
        let size = coordinates.len() / needed;
        check_size(size, MAX_CITIES)?;
        check_coordinates(coordinates)?;
        let points = coordinates.chunks(needed);
        let points = points.map(|point| [point[0], point[1], point.get(2).copied().unwrap_or(0.0)]);
        Ok(Self::new(Source::Points(Points::new(kind, needed, points.collect())), size, true, 0.0))
    }

    /// `cells` is row by row. Infinity closes an arc, and the diagonal is ignored.
    pub fn from_matrix(size: usize, mut cells: Vec<f64>, symmetric: bool) -> Result<Self> {
        check_size(size, MAX_MATRIX_CITIES)?;
        ensure!(cells.len() == size * size, "the matrix is not square");
        cells.iter_mut().step_by(size + 1).for_each(|cell| *cell = 0.0);
        cells.iter().try_for_each(|&cost| check_cost(cost))?;
        let mirrored = |a: usize| (0..a).all(|b| cells[a * size + b] == cells[b * size + a]);
        ensure!(!symmetric || (0..size).all(mirrored), "the matrix is not symmetric");
        let dearest = dearest_of(cells.iter().copied());
        Ok(Self::new(Source::Matrix(Matrix::new(size, cells)), size, symmetric, dearest))
    }

    fn new(source: Source, size: usize, symmetric: bool, dearest_given: f64) -> Self {
        let mut costs = Self {
            source,
            size,
            symmetric,
            dearest_given,
            dearest: 0.0,
            scale: Scale::new(1, 0.0),
            lengths: OnceLock::new(),
            always_fixed_point: false,
        };
        costs.rescale();
        costs
    }

    fn rescale(&mut self) {
        let bound =
            self.points().map_or(0.0, |points| points.metric.bound(points.bounding_box().1));
        self.dearest = bound.max(self.dearest_given);
        self.scale = Scale::new(self.size, self.dearest);
        self.lengths = OnceLock::new();
    }

    /// Holds lengths in fixed point whatever the spread, as runs that version 0.1.0 began do.
    pub fn keep_to_fixed_point(&mut self) {
        self.always_fixed_point = true;
        self.rescale();
    }

    #[inline]
    pub fn lengths(&self) -> &Lengths {
        self.lengths.get_or_init(|| {
            if self.always_fixed_point {
                Lengths::FixedPoint(self.scale)
            } else {
                Lengths::of(self)
            }
        })
    }

    /// A finite cost for a closed arc: more than any tour of open ones.
    pub fn closed_cost(&self) -> f64 {
        2.0 * self.size as f64 * self.dearest.max(f64::MIN_POSITIVE)
    }

    /// About `count` cities, or all if there are not many more.
    fn evenly_spread(&self, count: usize) -> impl Iterator<Item = u32> + use<> {
        (0..self.size as u32).step_by((self.size / count).max(1))
    }

    /// The true cost of each arc that leaves one of `cities`.
    fn costs_from(&self, cities: impl IntoIterator<Item = u32>) -> impl Iterator<Item = f64> {
        cities.into_iter().flat_map(move |from| {
            let others = (0..self.size as u32).filter(move |&to| to != from);
            others.map(move |to| self.true_cost(from, to))
        })
    }

    #[inline]
    pub fn size(&self) -> usize {
        self.size
    }

    #[inline]
    pub fn symmetric(&self) -> bool {
        self.symmetric
    }

    #[inline]
    pub fn scale(&self) -> Scale {
        self.scale
    }

    #[inline]
    pub fn points(&self) -> Option<&Points> {
        match &self.source {
            Source::Points(points) => Some(points),
            Source::Matrix(_) => None,
        }
    }

    /// The cost between two different cities, in the problem's own terms.
    #[inline]
    pub fn true_cost(&self, from: u32, to: u32) -> f64 {
        match &self.source {
            Source::Points(points) => points.cost(from as usize, to as usize),
            Source::Matrix(matrix) => matrix.cost(from as usize, to as usize),
        }
    }

    /// The cost between two different cities, as ants hold it.
    #[inline]
    pub fn cost(&self, from: u32, to: u32) -> Length {
        self.lengths().of_arc(self.true_cost(from, to))
    }

    /// The problem of only these cities, numbered in their order. None for a matrix.
    pub fn subset(&self, cities: &[u32]) -> Option<Self> {
        let points = self.points()?;
        if cities.iter().copied().eq(0..self.size as u32) {
            return Some(self.clone());
        }
        let coordinates = cities.iter().map(|&city| points.coordinates[city as usize]).collect();
        let points = Points::new(points.metric, points.dimensions, coordinates);
        Some(Self::new(Source::Points(points), cities.len(), true, 0.0))
    }

    /// Checks an edit, and says where it would put the cities.
    pub fn reslotting_of(&self, edit: &Edit) -> Result<Reslotting> {
        let reslotting = Reslotting::new(self.size, &edit.removed, edit.added.len())?;
        let dimensions = self.points().map_or(0, |points| points.dimensions);
        check_size(reslotting.size, if dimensions == 0 { MAX_MATRIX_CITIES } else { MAX_CITIES })?;
        for point in &edit.added {
            ensure!(point.len() == dimensions, "an added city takes {dimensions} coordinates");
            check_coordinates(point)?;
        }
        for &(from, to, cost) in &edit.arcs {
            ensure!((from.max(to) as usize) < reslotting.size, "an arc names an unknown city");
            ensure!(from != to, "an arc must join two different cities");
            check_cost(cost)?;
        }
        Ok(reslotting)
    }

    /// A refused edit changes nothing.
    pub fn apply(&mut self, edit: &Edit) -> Result<Reslotting> {
        let reslotting = self.reslotting_of(edit)?;
        match &mut self.source {
            Source::Points(points) => {
                points.reslot(&reslotting, &edit.added);
                edit.arcs.iter().for_each(|&(from, to, cost)| points.set(from, to, cost));
            }
            Source::Matrix(matrix) => {
                matrix.reslot(&reslotting);
                for &(from, to, cost) in &edit.arcs {
                    matrix.set(from as usize, to as usize, cost);
                    if self.symmetric {
                        matrix.set(to as usize, from as usize, cost);
                    }
                }
            }
        }
        self.size = reslotting.size;
        self.dearest_given = self.dearest_given.max(dearest_of(edit.arcs.iter().map(|arc| arc.2)));
        self.rescale();
        Ok(reslotting)
    }
}
