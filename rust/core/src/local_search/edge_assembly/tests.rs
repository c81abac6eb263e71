use std::collections::BTreeSet;
use std::sync::Arc;

use ntest::timeout;
use proptest::prelude::*;

use super::*;
use crate::local_search::RankedGraph;
use crate::model::tour::{arcs, true_length_along};
use crate::testing::{random_costs, random_shape, seeded};

type Edges = BTreeSet<[u32; 2]>;

fn undirected([a, b]: [u32; 2]) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

fn edges_of(nodes: &[u32]) -> Edges {
    arcs(nodes).map(|(a, b)| undirected([a, b])).collect()
}

/// A problem of any kind and shape, and the nodes of two tours that share some edges or none.
fn parents(size: usize, stream: &mut Stream) -> (RankedGraph, [Vec<u32>; 2]) {
    let costs = Arc::new(random_costs(size, stream));
    let ranked = RankedGraph::new(costs, random_shape(size, stream), || false);
    let mut cities = stream.permutation(size);
    let first = ranked.graph.node_tour(&ranked.graph.fitted(cities.clone()));
    (0..stream.below(size)).for_each(|_| cities.swap(stream.below(size), stream.below(size)));
    let second = ranked.graph.node_tour(&ranked.graph.fitted(cities));
    (ranked, [first, second])
}

/// Follows the tour's edges by the exchanges that it is told of.
struct Ledger(Edges);

impl Pricing for Ledger {
    fn price(&self, _: &[u32]) -> Length {
        0
    }

    fn record(&mut self, cycle: &[u32]) {
        assert!(exchanged_edges(cycle).all(|(removed, _)| self.0.remove(&undirected(removed))));
        assert!(exchanged_edges(cycle).all(|(_, added)| self.0.insert(undirected(added))));
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    #[timeout(60_000)]
    fn the_cycles_hold_each_differing_edge_once(seed: u64, size in 4_usize..60) {
        let mut stream = Stream::new(seed);
        let (ranked, [own, donor]) = parents(size, &mut stream);
        let (mut tour, mut cycles) = (ArrayTour::default(), Cycles::default());
        tour.load(ranked.space(), &own);
        cycles.find(&tour, links_along(&donor), &mut stream);
        let mut ledger = Ledger(edges_of(&own));
        (0..cycles.count()).for_each(|index| ledger.record(cycles.get(index)));
        let exchanged: usize = (0..cycles.count()).map(|index| cycles.get(index).len()).sum();
        prop_assert_eq!(exchanged, edges_of(&own).symmetric_difference(&edges_of(&donor)).count());
        prop_assert_eq!(ledger.0, edges_of(&donor));
    }

    #[test]
    #[timeout(60_000)]
    fn each_exchange_leaves_a_shorter_tour_and_is_recorded(seed: u64, size in 4_usize..60) {
        let mut stream = Stream::new(seed);
        let (ranked, [own, donor]) = parents(size, &mut stream);
        let (graph, space) = (&ranked.graph, ranked.space());
        let length = |nodes: &[u32]| true_length_along(&graph.costs, &graph.city_tour(nodes), !graph.shape.path);
        let (mut tour, mut assembly) = (ArrayTour::default(), EdgeAssembly::default());
        tour.load(space, &own);
        let (mut ledger, mut before) = (Ledger(edges_of(&own)), (length(&own), 0));
        assembly.begin(space, &tour, links_along(&donor), &ledger, &mut stream);
        while assembly.step(space, &mut tour, &mut ledger) {
            let cities = graph.city_tour(tour.order());
            prop_assert_eq!(&graph.fitted(cities.clone()), &cities);
            prop_assert_eq!(&edges_of(&graph.node_tour(&cities)), &ledger.0);
            prop_assert_eq!(&edges_of(tour.order()), &ledger.0);
            let after = (length(tour.order()), assembly.taken);
            prop_assert!(after == before || (after.0 < before.0 && after.1 == before.1 + 1));
            before = after;
        }
    }
}
