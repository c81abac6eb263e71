use std::collections::BTreeSet;

use ntest::timeout;
use proptest::prelude::*;

use super::*;
use crate::model::tour::arcs;
use crate::support::random::Stream;
use crate::testing::{random_costs, seeded, widely_spread_matrix};

type Arcs = BTreeSet<(u32, u32)>;

fn arc_set(costs: &Costs, tour: &Tour) -> Arcs {
    let turn = |(from, to)| if costs.symmetric() && to < from { (to, from) } else { (from, to) };
    arcs(&tour.cities).map(turn).collect()
}

/// The arcs that hang together, by merging sets for as long as two share a city.
fn components(arcs: impl Iterator<Item = (u32, u32)>) -> Vec<Arcs> {
    let mut components: Vec<Arcs> = Vec::new();
    for (from, to) in arcs {
        let touches = |set: &mut Arcs| {
            set.iter().any(|arc| [arc.0, arc.1].iter().any(|end| [from, to].contains(end)))
        };
        let merged = components.extract_if(.., touches).flatten().chain([(from, to)]).collect();
        components.push(merged);
    }
    components
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    #[timeout(60_000)]
    fn the_child_takes_just_the_shorter_regions_that_leave_one_tour(seed: u64, size in 1_usize..40) {
        let mut stream = Stream::new(seed);
        let costs = if seed % 4 == 0 { widely_spread_matrix(size, &mut stream) } else { random_costs(size, &mut stream) };
        let mut cities = stream.permutation(size);
        let base = Tour::measured(&costs, &cities);
        for _ in 0..stream.below(7) {
            let first = stream.below(size);
            let part = &mut cities[first..=first + stream.below(size - first)];
            if stream.below(2) == 0 { part.reverse() } else { part.rotate_left(stream.below(part.len())) }
        }
        cities.rotate_left(stream.below(size));
        let migrant = Tour::measured(&costs, &cities);

        let found = recombine(&costs, &base, &migrant);
        prop_assert!(found.iter().all(|child| child.length < base.length));
        let child = found.unwrap_or(base.clone());
        child.check(&costs).unwrap();
        let [own, other, taken] = [&base, &migrant, &child].map(|tour| arc_set(&costs, tour));
        prop_assert!((&own & &other).is_subset(&taken));
        let length = |arcs: &Arcs| costs.lengths().of_legs(arcs.iter().map(|arc| costs.true_cost(arc.0, arc.1)));
        for region in components((&own ^ &other).into_iter()) {
            let is_shorter = length(&(&region & &other)) < length(&(&region & &own));
            if &region & &taken == &region & &other {
                prop_assert!(is_shorter);
            } else {
                prop_assert_eq!(&region & &taken, &region & &own);
                let exchanged = &taken ^ &region;
                // In floating point, a gain can be too small to show in a whole tour's length.
                let gains = is_shorter && length(&exchanged) < child.length && (costs.lengths().unit().is_some() || child != base);
                prop_assert!(!gains || components(exchanged.into_iter()).len() > 1);
            }
        }
    }
}
