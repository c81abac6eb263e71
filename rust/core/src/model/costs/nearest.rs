//! Each city's nearest others.

use std::num::NonZero;

use kiddo::{Chebyshev, ImmutableKdTree, Manhattan, SquaredEuclidean};

use super::points::offset;
use super::{Costs, Metric, Point, Points};

/// Up to about here, looking at every city is quicker than a k-d tree.
const SCAN_CITIES_PER_NEIGHBOUR: usize = 8;

impl Costs {
    /// For each city in turn, the `count` < n others that are cheapest to go to, cheapest first.
    pub fn nearest(&self, count: usize) -> Vec<u32> {
        let mut table = Vec::with_capacity(self.size * count);
        let mut ranked = Vec::new();
        let mut keep_nearest = |city: u32, others: &mut dyn Iterator<Item = u32>| {
            ranked.clear();
            // Costs order as their bits do.
            let entry = |to: u32| (self.true_cost(city, to).abs().to_bits(), to);
            ranked.extend(others.filter(|&to| to != city).map(entry));
            table.extend(cheapest(&mut ranked, count));
        };
        match self.points() {
            _ if count == 0 => {}
            Some(points) if self.size > SCAN_CITIES_PER_NEIGHBOUR * count => {
                if points.dimensions == 2 && !points.metric.on_sphere() {
                    search_tree::<2>(points, count, &mut keep_nearest);
                } else {
                    search_tree::<3>(points, count, &mut keep_nearest);
                }
            }
            _ => (0..self.size as u32)
                .for_each(|city| keep_nearest(city, &mut (0..self.size as u32))),
        }
        table
    }

    /// Each city's place in a space whose straight distances rank arcs as the costs do, if any.
    pub fn straight_places(&self) -> Option<Vec<Point>> {
        let straight =
            |points: &&Points| !matches!(points.metric, Metric::Manhattan | Metric::Maximum);
        self.points().filter(straight).filter(|points| !points.has_overrides()).map(unit_places)
    }

    /// The one of `others` that is cheapest to go to.
    pub fn nearest_among(&self, city: u32, others: impl Iterator<Item = u32>) -> Option<u32> {
        others.min_by_key(|&other| self.cost(city, other))
    }
}

/// The places, scaled to about a unit box, so that no square overflows or underflows.
fn unit_places(points: &Points) -> Vec<Point> {
    let (corner, sides) = points.bounding_box();
    // From a corner that one far city sets, the others would all round to one place.
    let origin =
        std::array::from_fn(|axis| f64::min(0.0, corner[axis] + sides[axis]).max(corner[axis]));
    let (_, exponent) = libm::frexp(sides[0].max(sides[1]).max(sides[2]));
    let stretch = libm::ldexp(1.0, (-exponent).min(1000));
    points.places.iter().map(|&place| offset(place, origin).map(|side| side * stretch)).collect()
}

fn cheapest(ranked: &mut [(u64, u32)], count: usize) -> impl Iterator<Item = u32> {
    if ranked.len() > 2 * count {
        ranked.select_nth_unstable(count);
        ranked[..count].sort_unstable();
    } else {
        ranked.sort_unstable();
    }
    ranked[..count].iter().map(|entry| entry.1)
}

/// Offers each city's nearest in space, and the far ends of its arcs whose costs were set.
fn search_tree<const AXES: usize>(
    points: &Points,
    count: usize,
    offer: &mut impl FnMut(u32, &mut dyn Iterator<Item = u32>),
) {
    let axes = |place: Point| -> [f64; AXES] { std::array::from_fn(|axis| place[axis]) };
    let places: Vec<_> = unit_places(points).into_iter().map(axes).collect();
    let tree = ImmutableKdTree::<f64, AXES>::new_from_slice(&places).expect("finite coordinates");
    for (city, place) in places.iter().enumerate() {
        let set = points.overrides(city);
        let wanted = NonZero::<usize>::MIN.saturating_add(count + set.len());
        let query = tree.query(place);
        let found = match points.metric {
            Metric::Manhattan => query.nearest_n::<Manhattan<f64>>(wanted).execute(),
            Metric::Maximum => query.nearest_n::<Chebyshev<f64>>(wanted).execute(),
            _ => query.nearest_n::<SquaredEuclidean<f64>>(wanted).execute(),
        };
        let unset = |to: &u32| set.binary_search_by_key(to, |arc| arc.0).is_err();
        let in_space = found.iter().map(|neighbour| neighbour.item).filter(unset);
        offer(city as u32, &mut in_space.chain(set.iter().map(|arc| arc.0)));
    }
}
