//! Every problem as a symmetric round trip over nodes, so that one local search serves them all.
//!
//! With asymmetric costs a city becomes two nodes, its entry and its exit, joined by a fixed edge
//! (Jonker and Volgenant, 1983). An open path gets one more city, the gap, which lies between its
//! two ends at no cost.

use std::sync::Arc;

use crate::costs::{Costs, Edit, Length, Metric, Reslotting, Spread, TourScale, exact_sum};
use crate::error::Result;
use crate::tour::legs;

/// The cost of an edge that must stay: no move gains by removing it.
pub const FIXED: Length = -(1 << 62);
/// The cost of an edge that does not exist: no move gains by adding it.
pub const FORBIDDEN: Length = 1 << 62;

/// The legs of a tour that show how fine a scale it needs.
const SAMPLED_LEGS: usize = 64;
/// A typical cost past this many times the spread of near arcs is mostly offset, or closed arcs.
const INFLATED: f64 = 4.0;

#[derive(Debug, Clone, Copy, Default)]
pub struct Shape {
    /// Whether the tour does not return.
    pub path: bool,
    pub start: Option<u32>,
    pub end: Option<u32>,
}

/// The usual distances in the plane, without a look at the metric for each.
#[derive(Default)]
struct Flat {
    places: Vec<[f64; 2]>,
    rounding: f64,
    shift: u32,
}

pub struct Graph {
    pub costs: Arc<Costs>,
    pub shape: Shape,
    /// Takes the place of the costs' own scale where that is too coarse.
    tour_scale: Option<TourScale>,
    spread: Option<Spread>,
    flat: Flat,
}

impl Flat {
    fn new(costs: &Costs) -> Option<Self> {
        let points =
            costs.points().filter(|points| points.dimensions == 2 && !points.has_overrides())?;
        let factor = costs.scale().factor;
        let shift = (factor as u64).checked_ilog2();
        let (corner, stretch, rounding, shift) = match points.metric {
            Metric::Plane => (points.bounding_box().0, factor, 0.5, 0),
            Metric::Euclidean => ([0.0; 3], 1.0, 0.5, shift?),
            Metric::Ceiling => ([0.0; 3], 1.0, 1.0 - 1e-8, shift?),
            _ => return None,
        };
        let places = points
            .places
            .iter()
            .map(|place| [0, 1].map(|axis| (place[axis] - corner[axis]) * stretch));
        Some(Self { places: places.collect(), rounding, shift })
    }
}

impl Graph {
    pub fn new(costs: Arc<Costs>, shape: Shape) -> Self {
        Self::with_scale(costs, shape, None)
    }

    fn with_scale(costs: Arc<Costs>, shape: Shape, tour_scale: Option<TourScale>) -> Self {
        let flat = tour_scale.is_none().then(|| Flat::new(&costs)).flatten().unwrap_or_default();
        Self { spread: costs.spread(), costs, shape, tour_scale, flat }
    }

    pub fn has_tour_scale(&self) -> bool {
        self.tour_scale.is_some()
    }

    /// The least difference of costs that matters along a tour. None if the tour is free.
    fn finest(&self, cities: &[u32]) -> Option<f64> {
        let count = cities.len() - usize::from(self.shape.path);
        let positive = |stride: usize| -> Vec<f64> {
            let leg = |at: usize| self.costs.true_cost(cities[at], cities[(at + 1) % cities.len()]);
            (0..count).step_by(stride).map(leg).filter(|&cost| cost > 0.0).collect()
        };
        let mut sample = positive((count / SAMPLED_LEGS).max(1));
        if sample.len() < SAMPLED_LEGS / 4 {
            sample = positive(1);
        }
        sample.sort_unstable_by(f64::total_cmp);
        let short_leg = sample.get(sample.len() / 4)?.min(self.costs.closed_cost());
        Some(self.spread.map_or(short_leg, |spread| spread.range.min(short_leg)))
    }

    /// The graph on another scale, if this one cannot tell the tours near `cities` apart.
    pub fn rescaled(&self, cities: &[u32]) -> Option<Self> {
        let finest = self.finest(cities)?;
        if self.tour_scale.is_none() && self.costs.scale().resolves(finest) {
            return None;
        }
        let legs: Vec<_> = legs(&self.costs, cities, !self.shape.path).collect();
        let made = TourScale::new(&legs, finest, self.costs.closed_cost());
        let wanted =
            self.tour_scale.as_ref().is_none_or(|scale| scale.gives_way_to(&made, &legs, finest));
        wanted.then(|| Self::with_scale(self.costs.clone(), self.shape, Some(made)))
    }

    /// Whether one tour is shorter than another in the problem's own numbers, to the last bit.
    pub fn is_shorter(&self, cities: &[u32], other: &[u32]) -> bool {
        let closed = self.costs.closed_cost();
        let finite =
            |tour| legs(&self.costs, tour, !self.shape.path).map(move |leg| leg.min(closed));
        exact_sum(finite(cities).chain(finite(other).map(|leg| -leg))) < 0.0
    }

    /// The cost between two different cities.
    #[inline]
    pub fn city_cost(&self, from: u32, to: u32) -> Length {
        self.fix(self.costs.true_cost(from, to))
    }

    #[inline]
    fn fix(&self, cost: f64) -> Length {
        self.tour_scale
            .as_ref()
            .map_or_else(|| self.costs.scale().fix(cost), |scale| scale.fix(cost))
    }

    /// No open arc costs more.
    pub fn dearest(&self) -> Length {
        self.tour_scale.as_ref().map_or(self.costs.scale().dearest, |scale| scale.dearest)
    }

    /// Whether near arcs cost more than they differ, as where each stop adds a time of its own.
    pub fn has_offsets(&self) -> bool {
        self.spread.is_some_and(|spread| spread.nearest > spread.range)
    }

    /// A typical cost, as a measure of how much tours differ: without any offset.
    pub fn deflated(&self, typical: f64) -> f64 {
        let range =
            |Spread { nearest, range }| (self.fix(nearest + range) - self.fix(nearest)) as f64;
        let range = self.spread.map(range).filter(|&range| range > 0.0);
        // Where most roads are barred by a huge cost, a tour changes only by way of long arcs.
        let misleading = |range: &f64| {
            typical > INFLATED * range || (self.has_tour_scale() && typical < range / 2.0)
        };
        range.filter(misleading).map_or(typical, |range| range / 2.0)
    }

    /// Edits the costs in place, unless something else holds them too.
    pub fn apply(&mut self, edit: &Edit, shape: Shape) -> Result<Reslotting> {
        let reslotting = Arc::make_mut(&mut self.costs).apply(edit)?;
        *self = Self::with_scale(self.costs.clone(), shape, self.tour_scale.take());
        Ok(reslotting)
    }

    /// 1, or 2 where a city has an entry (even) and an exit (odd).
    #[inline]
    pub fn nodes_per_city(&self) -> u32 {
        2 - u32::from(self.costs.symmetric())
    }

    /// The number of nodes without the gap's, which come last.
    #[inline]
    pub fn city_nodes(&self) -> usize {
        self.costs.size() * self.nodes_per_city() as usize
    }

    pub fn nodes(&self) -> usize {
        self.city_nodes() + usize::from(self.shape.path) * self.nodes_per_city() as usize
    }

    pub fn nodes_of(&self, city: u32) -> std::ops::Range<u32> {
        city * self.nodes_per_city()..(city + 1) * self.nodes_per_city()
    }

    #[inline]
    pub fn cost(&self, a: u32, b: u32) -> Length {
        match (self.flat.places.get(a as usize), self.flat.places.get(b as usize)) {
            (Some(from), Some(to)) => {
                let (x, y) = (from[0] - to[0], from[1] - to[1]);
                (((x * x + y * y).sqrt() + self.flat.rounding) as Length) << self.flat.shift
            }
            _ => self.general_cost(a, b),
        }
    }

    fn general_cost(&self, a: u32, b: u32) -> Length {
        let gap = self.costs.size() as u32;
        let Shape { start, end, .. } = self.shape;
        if self.costs.symmetric() {
            let city = Some(a.min(b));
            return match a.max(b) == gap {
                true if city == start || city == end => FIXED,
                true => 0,
                false => self.city_cost(a, b),
            };
        }
        let (from, to) = if a % 2 == 1 { (a / 2, b / 2) } else { (b / 2, a / 2) };
        if a % 2 == b % 2 {
            FORBIDDEN
        } else if from == to
            || (from == gap && Some(to) == start)
            || (to == gap && Some(from) == end)
        {
            FIXED
        } else if from == gap || to == gap {
            0
        } else {
            self.city_cost(from, to)
        }
    }

    /// A round trip of cities, turned or cut open and with its ends moved to fit the shape.
    pub fn fitted(&self, mut cities: Vec<u32>) -> Vec<u32> {
        let Shape { start, end, .. } = self.shape;
        let place = |cities: &[u32], city: Option<u32>| {
            cities.iter().position(|&other| Some(other) == city)
        };
        let first = place(&cities, start).or(place(&cities, end).map(|last| last + 1));
        cities.rotate_left(first.unwrap_or(0));
        if let Some(last) = place(&cities, end) {
            if last == 1 && start.is_some() && self.costs.symmetric() {
                cities[1..].reverse();
            } else {
                cities[last..].rotate_left(1);
            }
        }
        cities
    }

    /// The nodes along a tour of cities that fits the shape.
    pub fn node_tour(&self, cities: &[u32]) -> Vec<u32> {
        let gap = self.shape.path.then_some(self.costs.size() as u32);
        cities.iter().copied().chain(gap).flat_map(|city| self.nodes_of(city)).collect()
    }

    /// The cities along a tour of nodes, from the start.
    pub fn city_tour(&self, nodes: &[u32]) -> Vec<u32> {
        let mut cities = nodes.to_vec();
        if !self.costs.symmetric() {
            let entry_first = (nodes[0] ^ 1 == nodes[1]) == nodes[0].is_multiple_of(2);
            cities = nodes.iter().step_by(2).map(|node| node / 2).collect();
            if !entry_first {
                cities.reverse();
            }
        }
        let Shape { path, start, end } = self.shape;
        let first = if path { self.costs.size() as u32 } else { start.unwrap_or(0) };
        let place = cities.iter().position(|&city| city == first);
        cities.rotate_left(place.unwrap_or(0));
        if path {
            cities.remove(0);
            if cities.last().copied() == start || cities.first().copied() == end {
                cities.reverse();
            }
        }
        cities
    }
}
