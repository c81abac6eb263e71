//! The legs that were agreed on, and what it costs to drive any other.

use crate::local_search::{Graph, Neighbourhood};
use crate::model::costs::{Length, MAX_MAGNITUDE};
use crate::model::tour::arcs;
use crate::support::error::{Result, ensure};

pub struct StabilityPenalty {
    /// Of each city, the one that was to follow it, or any number that is no city's.
    following: Vec<u32>,
    /// For each leg that is not agreed.
    pub surcharge: f64,
}

impl StabilityPenalty {
    pub fn new(following: Vec<u32>, surcharge: f64, size: usize) -> Result<Self> {
        ensure!((0.0..=MAX_MAGNITUDE).contains(&surcharge), "the surcharge is out of range");
        let penalty = Self { following, surcharge };
        let mut entered = vec![false; size];
        let mut enter =
            |(from, to)| from != to && !std::mem::replace(&mut entered[to as usize], true);
        let sound = penalty.following.len() == size && penalty.legs().all(&mut enter);
        ensure!(sound, "the agreed legs are not those of a tour");
        Ok(penalty)
    }

    fn legs(&self) -> impl Iterator<Item = (u32, u32)> {
        (0..)
            .zip(self.following.iter().copied())
            .filter(|leg| (leg.1 as usize) < self.following.len())
    }

    /// Where costs are symmetric, a leg may be driven either way.
    pub fn is_agreed(&self, from: u32, to: u32, symmetric: bool) -> bool {
        self.following[from as usize] == to || (symmetric && self.following[to as usize] == from)
    }

    /// The edges of a tour of `cities` whose legs are not agreed.
    pub fn changed_legs(&self, graph: &Graph, cities: &[u32]) -> Vec<[u32; 2]> {
        let changed =
            arcs(cities).filter(|&(from, to)| !self.is_agreed(from, to, graph.costs.symmetric()));
        changed.map(|(from, to)| graph.edge_of(from, to)).collect()
    }

    /// All tours have as many legs, so a discount on the agreed ones ranks them as the surcharge
    /// does. It is capped, so that avoiding a closed arc still comes first and no sum overflows.
    pub fn impose(&self, graph: &Graph, neighbourhood: &mut Neighbourhood) {
        let (costs, size) = (&graph.costs, graph.costs.size());
        let discount = graph.fix(self.surcharge.min(costs.closed_cost() / size as f64));
        let open = self.legs().filter(|&(from, to)| costs.true_cost(from, to).is_finite());
        let edges: Vec<_> = open.map(|(from, to)| graph.edge_of(from, to)).collect();
        neighbourhood.favour(graph, &edges, discount.min((1 << 59) / size as Length));
    }
}
