//! Costs from coordinates, with no table of all arcs.

use super::edit::Reslotting;
use super::metric::{Metric, Point};

#[derive(Clone)]
pub struct Points {
    pub metric: Metric,
    pub dimensions: usize,
    pub coordinates: Vec<Point>,
    /// See [`Metric::place`].
    pub places: Vec<Point>,
    /// For each city, the arcs whose cost was set, ordered by destination. Empty until one is.
    overrides: Vec<Vec<(u32, f64)>>,
}

#[inline]
pub fn offset(from: Point, to: Point) -> Point {
    [from[0] - to[0], from[1] - to[1], from[2] - to[2]]
}

impl Points {
    pub fn new(metric: Metric, dimensions: usize, coordinates: Vec<Point>) -> Self {
        let places = coordinates.iter().map(|&point| metric.place(point)).collect();
        Self { metric, dimensions, coordinates, places, overrides: Vec::new() }
    }

    #[inline]
    pub fn overrides(&self, city: usize) -> &[(u32, f64)] {
        self.overrides.get(city).map_or(&[], Vec::as_slice)
    }

    pub fn has_overrides(&self) -> bool {
        self.overrides.iter().any(|arcs| !arcs.is_empty())
    }

    /// Each arc whose cost was set, in one of its directions.
    pub fn all_overrides(&self) -> Vec<(u32, u32, f64)> {
        let cities = (0..).zip(&self.overrides);
        let arcs =
            cities.flat_map(|(from, arcs)| arcs.iter().map(move |&(to, cost)| (from, to, cost)));
        arcs.filter(|arc| arc.0 < arc.1).collect()
    }

    #[inline]
    pub fn cost(&self, from: usize, to: usize) -> f64 {
        let overrides = self.overrides(from);
        if let Ok(index) = overrides.binary_search_by_key(&(to as u32), |arc| arc.0) {
            return overrides[index].1;
        }
        let offset = offset(self.places[from], self.places[to]);
        self.metric.cost(offset, || (self.coordinates[from], self.coordinates[to]))
    }

    /// The lowest corner and the sides of the box around all places.
    pub fn bounding_box(&self) -> (Point, Point) {
        let (mut low, mut high) = (self.places[0], self.places[0]);
        for place in &self.places {
            for axis in 0..3 {
                // There is no NaN, for which `min` and `max` would take time.
                low[axis] = if place[axis] < low[axis] { place[axis] } else { low[axis] };
                high[axis] = if place[axis] > high[axis] { place[axis] } else { high[axis] };
            }
        }
        (low, offset(high, low))
    }

    /// A flat map of the places within the unit square, true to angles where there is one.
    pub fn unit_map(&self) -> Vec<[f64; 2]> {
        // Stereographic, from the pole that is further from the first place.
        let pole = self.places[0][2].signum();
        let project = |&[x, y, z]: &Point| {
            let shrink = if self.metric.on_sphere() { (1.0 + pole * z).max(1e-3) } else { 1.0 };
            [x / shrink, y / shrink]
        };
        let map: Vec<_> = self.places.iter().map(project).collect();
        let extreme = |pick: fn(f64, f64) -> f64| {
            map.iter().fold(map[0], |a, b| [pick(a[0], b[0]), pick(a[1], b[1])])
        };
        let (low, high) = (extreme(f64::min), extreme(f64::max));
        let side = (high[0] - low[0]).max(high[1] - low[1]).max(f64::MIN_POSITIVE);
        map.into_iter().map(|[x, y]| [(x - low[0]) / side, (y - low[1]) / side]).collect()
    }

    pub fn set(&mut self, from: u32, to: u32, cost: f64) {
        self.overrides.resize(self.coordinates.len(), Vec::new());
        for (city, other) in [(from, to), (to, from)] {
            let arcs = &mut self.overrides[city as usize];
            match arcs.binary_search_by_key(&other, |arc| arc.0) {
                Ok(index) => arcs[index].1 = cost,
                Err(index) => arcs.insert(index, (other, cost)),
            }
        }
    }

    fn take_overrides(&mut self, city: u32) -> Vec<(u32, f64)> {
        let arcs = self.overrides.get_mut(city as usize).map(std::mem::take).unwrap_or_default();
        for &(other, _) in &arcs {
            self.overrides[other as usize].retain(|arc| arc.0 != city);
        }
        arcs
    }

    pub fn reslot(&mut self, reslotting: &Reslotting, added: &[Vec<f64>]) {
        for &city in &reslotting.removed {
            self.take_overrides(city);
        }
        for &(from, to) in &reslotting.moved {
            self.coordinates[to as usize] = self.coordinates[from as usize];
            self.places[to as usize] = self.places[from as usize];
            for (other, cost) in self.take_overrides(from) {
                self.set(to, other, cost);
            }
        }
        self.coordinates.resize(reslotting.size, Point::default());
        self.places.resize(reslotting.size, Point::default());
        self.overrides.truncate(reslotting.size);
        for (&slot, coordinates) in reslotting.added.iter().zip(added) {
            let point = &mut self.coordinates[slot as usize];
            point[..coordinates.len()].copy_from_slice(coordinates);
            self.places[slot as usize] = self.metric.place(*point);
        }
    }
}
