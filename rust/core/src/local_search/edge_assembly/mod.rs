//! Edge assembly crossover (Nagata and Kobayashi, 2013): a tour takes edges from a donor, one
//! AB-cycle at a time, and the subtours that this leaves are joined by short new edges.

mod cycles;
mod subtours;
#[cfg(test)]
mod tests;

use super::{ArrayTour, SearchSpace};
use crate::model::costs::Length;
use crate::model::tour::Sides;
use crate::support::random::Stream;
use cycles::Cycles;
use subtours::Subtours;

/// What an exchange of edges costs besides its length. `()` charges nothing.
pub trait Pricing {
    fn price(&self, cycle: &[u32]) -> Length;

    /// The exchange along `cycle` was made.
    fn record(&mut self, cycle: &[u32]);
}

impl Pricing for () {
    fn price(&self, _: &[u32]) -> Length {
        0
    }

    fn record(&mut self, _: &[u32]) {}
}

/// The edges that an exchange along `cycle` removes, and those that it adds.
pub fn exchanged_edges(cycle: &[u32]) -> impl Iterator<Item = ([u32; 2], [u32; 2])> {
    (0..cycle.len())
        .step_by(2)
        .map(|at| ([cycle[at], cycle[at + 1]], [cycle[at + 1], cycle[(at + 2) % cycle.len()]]))
}

/// Each node of a tour, with its links.
pub fn links_along(nodes: &[u32]) -> impl Iterator<Item = (u32, Sides)> {
    let mut behind = [nodes[nodes.len() - 2], nodes[nodes.len() - 1]];
    nodes.iter().map(move |&next| {
        let [previous, node] = behind;
        behind = [node, next];
        (node, [previous, next])
    })
}

#[derive(Default)]
pub struct EdgeAssembly {
    cycles: Cycles,
    /// (gain less price, index) of the cycles yet to try, the best last.
    untried: Vec<(Length, usize)>,
    subtours: Subtours,
    joints: Vec<[u32; 4]>,
    /// Of the cycles of this crossover.
    pub taken: usize,
}

impl EdgeAssembly {
    /// Starts a crossover of `tour`, and gives the number of cycles. `donor` has the links of the
    /// other tour, at least at each node where the two differ.
    pub fn begin(
        &mut self,
        space: SearchSpace,
        tour: &ArrayTour,
        donor: impl Iterator<Item = (u32, Sides)>,
        pricing: &impl Pricing,
        stream: &mut Stream,
    ) -> usize {
        self.cycles.find(tour, donor, stream);
        let surplus = |index: usize| {
            let cycle = self.cycles.get(index);
            let gains = exchanged_edges(cycle)
                .map(|([a, b], [c, d])| tour.node(a).cost_to(b) - space.cost(c, d));
            (gains.fold(0, Length::saturating_add).saturating_sub(pricing.price(cycle)), index)
        };
        self.untried.clear();
        self.untried.extend((0..self.cycles.count()).map(surplus).filter(|entry| entry.0 > 0));
        self.untried.sort_unstable();
        self.taken = 0;
        self.cycles.count()
    }

    /// Tries the next cycle, and takes it if it gains more than its price. False if none was left.
    pub fn step(
        &mut self,
        space: SearchSpace,
        tour: &mut ArrayTour,
        pricing: &mut impl Pricing,
    ) -> bool {
        let Some((_, index)) = self.untried.pop() else { return false };
        let cycle = self.cycles.get(index);
        // An earlier cycle's joints may have used its edges.
        let holds = |[a, b]: [u32; 2]| tour.node(a).links.contains(&b);
        if !exchanged_edges(cycle).all(|(removed, added)| holds(removed) && !holds(added)) {
            return true;
        }
        tour.begin();
        tour.exchange_links(space, cycle);
        self.joints.clear();
        if self.subtours.join(space, tour, -pricing.price(cycle), &mut self.joints) {
            pricing.record(cycle);
            self.joints.iter().for_each(|joint| pricing.record(joint));
            self.taken += 1;
        } else {
            tour.undo();
        }
        tour.begin();
        true
    }
}
