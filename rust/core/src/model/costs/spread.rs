//! By how much the arcs between near cities differ. An offset on all costs leaves that as it is.

use super::arc_costs::{Costs, FAR_DEARER};

const SAMPLED_CITIES: usize = 16;
const NEAR: usize = 10;

#[derive(Debug, Clone, Copy)]
pub struct Spread {
    /// The cheapest positive cost from a typical city.
    pub nearest: f64,
    /// How much more that city's other near arcs cost. Always positive.
    pub range: f64,
}

impl Costs {
    /// Of a matrix. None for coordinates, which have no offset, and where near arcs cost the same.
    pub fn spread(&self) -> Option<Spread> {
        let from = |city: u32| {
            let mut row: Vec<_> = self.costs_from([city]).filter(|&cost| cost > 0.0).collect();
            if row.len() > NEAR {
                row.select_nth_unstable_by(NEAR, f64::total_cmp);
                row.truncate(NEAR);
            }
            let nearest = row.iter().copied().reduce(f64::min)?;
            let near = row.into_iter().filter(|&cost| cost < FAR_DEARER * nearest);
            let range = near.fold(nearest, f64::max) - nearest;
            (range > 0.0).then_some(Spread { nearest, range })
        };
        let sampled = self.evenly_spread(SAMPLED_CITIES).filter(|_| self.points().is_none());
        let mut spreads: Vec<_> = sampled.filter_map(from).collect();
        spreads.sort_by(|a, b| a.range.total_cmp(&b.range));
        spreads.get(spreads.len() / 2).copied()
    }
}
