//! A problem's costs: how they are made, looked up and edited.

use std::sync::OnceLock;

use super::edit::{Edit, Reslotting};
use super::lengths::Lengths;
use super::limits::{MAX_CITIES, MAX_MATRIX_CITIES, check_coordinates, check_cost, check_size};
use super::matrix::Matrix;
use super::metric::Metric;
use super::points::Points;
use super::scale::{Length, Scale};
use crate::support::error::{Result, ensure};

/// The cities with coordinates whose arcs are looked at.
const SAMPLED_CITIES: usize = 16;
/// Costs have an offset if all lie within this share of the cheapest, but for far dearer ones.
const OFFSET_SPREAD: f64 = 1.0 / 16.0;
pub const FAR_DEARER: f64 = 1024.0;

#[derive(Clone)]
pub(super) enum Source {
    Points(Points),
    Matrix(Matrix),
}

#[derive(Clone)]
pub struct Costs {
    pub(super) source: Source,
    pub(super) size: usize,
    pub(super) symmetric: bool,
    /// The greatest finite cost ever given outright. It never falls, which spares edits a scan.
    pub(super) dearest_given: f64,
    /// No open arc costs more.
    dearest: f64,
    scale: Scale,
    /// Chosen on first use: that takes a scan, which a solver's edits should be spared.
    lengths: OnceLock<Lengths>,
    pub(super) always_fixed_point: bool,
}

fn dearest_of(costs: impl Iterator<Item = f64>) -> f64 {
    costs.filter(|cost| cost.is_finite()).fold(0.0, f64::max)
}

/// The cheapest cost of a matrix, if the others differ from it so little that 1/cost is no guide.
fn common_offset(costs: &Costs) -> Option<f64> {
    let all = || costs.costs_from(0..costs.size() as u32);
    let cheapest = all().fold(f64::INFINITY, f64::min);
    let mut spread = 0.0;
    for cost in all().filter(|&cost| cost < FAR_DEARER * cheapest) {
        spread = f64::max(spread, cost - cheapest);
        if spread > OFFSET_SPREAD * cheapest {
            return None;
        }
    }
    (spread > 0.0).then_some(cheapest)
}

/// Colonies in different processes compare their lengths, so the choice follows from the costs
/// alone, and lasts for a whole environment.
fn choose_lengths(costs: &Costs) -> Lengths {
    let (size, scale) = (costs.size(), costs.scale());
    let (fits, offset) = match costs.points() {
        Some(points) => {
            let set = points.all_overrides().into_iter().map(|arc| arc.2);
            let sampled = costs.costs_from(costs.evenly_spread(SAMPLED_CITIES));
            (sampled.chain(set).all(|cost| scale.holds(cost)), None)
        }
        None => {
            (costs.costs_from(0..size as u32).all(|cost| scale.holds(cost)), common_offset(costs))
        }
    };
    if fits && offset.is_none() {
        return Lengths::FixedPoint(scale);
    }
    Lengths::FloatingPoint { offset: offset.unwrap_or(0.0), closed: costs.closed_cost(), size }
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

    pub(super) fn rescale(&mut self) {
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
                choose_lengths(self)
            }
        })
    }

    /// A finite cost for a closed arc: more than any tour of open ones.
    pub fn closed_cost(&self) -> f64 {
        2.0 * self.size as f64 * self.dearest.max(f64::MIN_POSITIVE)
    }

    /// About `count` cities, or all if there are not many more.
    pub(super) fn evenly_spread(&self, count: usize) -> impl Iterator<Item = u32> + use<> {
        (0..self.size as u32).step_by((self.size / count).max(1))
    }

    /// The true cost of each arc that leaves one of `cities`.
    pub(super) fn costs_from(
        &self,
        cities: impl IntoIterator<Item = u32>,
    ) -> impl Iterator<Item = f64> {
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
