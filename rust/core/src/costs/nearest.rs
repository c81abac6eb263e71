//! Each city's nearest others.

use std::num::NonZero;

use kiddo::{Chebyshev, ImmutableKdTree, Manhattan, SquaredEuclidean};

use super::points::offset;
use super::{Costs, Length, Metric, Points};

/// Up to about here, looking at every city is quicker than a k-d tree.
const SCAN_CITIES_PER_NEIGHBOUR: usize = 8;

impl Costs {
    /// For each city in turn, the `count` < n others that are cheapest to go to, cheapest first.
    pub fn nearest(&self, count: usize) -> Vec<u32> {
        let mut table = Vec::with_capacity(self.size * count);
        let mut ranked = Vec::new();
        let mut keep_nearest = |city: u32, others: &mut dyn Iterator<Item = u32>| {
            ranked.clear();
            ranked.extend(others.filter(|&to| to != city).map(|to| (self.cost(city, to), to)));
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

    /// The one of `others` that is cheapest to go to.
    #[inline]
    pub fn nearest_among(&self, city: u32, others: impl Iterator<Item = u32>) -> Option<u32> {
        let mut nearest = (f64::INFINITY, None);
        let mut consider = |rank: f64, other: u32| {
            if rank < nearest.0 {
                nearest = (rank, Some(other));
            }
        };
        match self.points() {
            Some(points) if points.overrides(city as usize).is_empty() => {
                let here = points.places[city as usize];
                for other in others {
                    let offset = offset(here, points.places[other as usize]);
                    consider(
                        points.metric.rank(offset.map(|side| side * self.scale.factor)),
                        other,
                    );
                }
            }
            _ => others.for_each(|other| consider(self.cost(city, other) as f64, other)),
        }
        nearest.1
    }
}

fn cheapest(ranked: &mut [(Length, u32)], count: usize) -> impl Iterator<Item = u32> {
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
    // Scaled to about a unit box, so that no square overflows or underflows.
    let (corner, sides) = points.bounding_box();
    let (_, exponent) = libm::frexp(sides[0].max(sides[1]).max(sides[2]));
    let scaled = |place: &[f64; 3]| -> [f64; AXES] {
        std::array::from_fn(|axis| libm::ldexp(place[axis] - corner[axis], -exponent))
    };
    let places: Vec<_> = points.places.iter().map(scaled).collect();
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
