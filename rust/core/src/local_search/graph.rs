//! Every problem as a symmetric round trip over nodes, so that one local search serves them all.
//!
//! With asymmetric costs a city becomes two nodes, its entry and its exit, joined by a fixed edge
//! (Jonker and Volgenant, 1983). An open path gets one more city, the gap, which lies between its
//! two ends at no cost.

use std::sync::Arc;

use crate::model::costs::{
    Costs, Edit, Length, Metric, Point, Reslotting, Spread, TourScale, exact_sum,
};
use crate::model::tour::{arcs, check_permutation, legs};
use crate::support::error::{Result, ensure};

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

impl Shape {
    pub fn check(self, size: usize) -> Result<()> {
        let Self { path, start, end } = self;
        let known = start.into_iter().chain(end).all(|city| (city as usize) < size);
        ensure!(known, "an end is an unknown city");
        ensure!(path || end.is_none(), "only an open path has an end");
        let apart = end.is_none() || start != end || size == 1;
        ensure!(apart, "a path cannot start and end in one city");
        Ok(())
    }
}

/// The usual distances in the plane, without a look at the metric for each.
#[derive(Default)]
struct Flat {
    places: Vec<[f64; 2]>,
    corner: Point,
    stretch: f64,
    rounding: f64,
    shift: u32,
}

/// What an edit made of the costs of the edges that it did not touch.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Untouched {
    Same,
    /// They round otherwise, or a closed arc costs something else.
    Altered,
    OnAnotherScale,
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
        let mut flat = Self { places: Vec::new(), corner, stretch, rounding, shift };
        flat.places = points.places.iter().map(|&place| flat.place(place)).collect();
        Some(flat)
    }

    fn place(&self, point: Point) -> [f64; 2] {
        [0, 1].map(|axis| (point[axis] - self.corner[axis]) * self.stretch)
    }

    /// Keeps its corner, so that the arcs between the other cities round as they did.
    fn follow(&mut self, points: &[Point], reslotting: &Reslotting) {
        self.places.resize(points.len(), [0.0; 2]);
        for slot in reslotting.filled() {
            self.places[slot as usize] = self.place(points[slot as usize]);
        }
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
    pub fn fix(&self, cost: f64) -> Length {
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

    /// The mean cost of a tour's arcs, but for the dearest twentieth, which may be closed.
    pub fn typical_arc(&self, cities: &[u32]) -> f64 {
        let mut costs: Vec<_> = arcs(cities).map(|(from, to)| self.city_cost(from, to)).collect();
        let (usual, ..) = costs.select_nth_unstable(cities.len() * 19 / 20);
        let sum: i128 = usual.iter().map(|&cost| i128::from(cost)).sum();
        self.deflated(sum as f64 / usual.len() as f64)
    }

    /// Edits the costs in place, unless something else holds them too.
    pub fn apply(&mut self, edit: &Edit, shape: Shape) -> Result<Untouched> {
        let before = self.costs.scale();
        let reslotting = Arc::make_mut(&mut self.costs).apply(edit)?;
        let (scale, was_flat) = (self.costs.scale(), !self.flat.places.is_empty());
        match self.costs.points() {
            Some(points) if was_flat && scale.factor == before.factor && edit.arcs.is_empty() => {
                self.flat.follow(&points.places, &reslotting);
                self.shape = shape;
                return Ok(Untouched::Same);
            }
            _ => *self = Self::with_scale(self.costs.clone(), shape, self.tour_scale.take()),
        }
        let is_flat = !self.flat.places.is_empty();
        Ok(match self.tour_scale {
            None if scale.factor != before.factor => Untouched::OnAnotherScale,
            None if was_flat || is_flat || scale != before => Untouched::Altered,
            _ => Untouched::Same,
        })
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

    /// The edge that stands for the arc between two cities.
    pub fn edge_of(&self, from: u32, to: u32) -> [u32; 2] {
        [self.nodes_of(from).end - 1, self.nodes_of(to).start]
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

    /// Nodes of cities, among them `count` that are nearest to `node`.
    pub fn nodes_near(&self, node: u32, count: usize) -> Vec<u32> {
        let Some(&[x, y]) = self.flat.places.get(node as usize) else {
            return (0..self.city_nodes() as u32).collect();
        };
        let mut nearest = vec![(f64::INFINITY, node); count + 1];
        for (other, place) in (0..).zip(&self.flat.places) {
            let squared = (place[0] - x) * (place[0] - x) + (place[1] - y) * (place[1] - y);
            if squared < nearest[count].0 {
                let rank = nearest.partition_point(|entry| entry.0 <= squared);
                nearest[count] = (squared, other);
                nearest[rank..].rotate_right(1);
            }
        }
        nearest.into_iter().map(|entry| entry.1).collect()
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
            city.and_then(|city| cities.iter().position(|&other| other == city))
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
        if self.costs.symmetric() {
            return [cities, gap.as_slice()].concat();
        }
        cities.iter().copied().chain(gap).flat_map(|city| self.nodes_of(city)).collect()
    }

    /// For the nodes of a round trip from outside.
    pub fn check_node_tour(&self, nodes: &[u32]) -> Result<()> {
        check_permutation(nodes, self.nodes())?;
        let count = |cost| arcs(nodes).filter(|&(a, b)| self.cost(a, b) == cost).count();
        let whole =
            self.costs.symmetric() || (count(FIXED), count(FORBIDDEN)) == (nodes.len() / 2, 0);
        ensure!(whole, "a tour does not lead through its cities");
        Ok(())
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
