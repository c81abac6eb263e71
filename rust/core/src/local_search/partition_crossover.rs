//! Partition crossover (after Whitley, Hains and Howe, 2009): a tour takes from another each
//! region in which that one is shorter.
//!
//! The edges in which two tours differ fall into connected regions. Exchanging a region's edges
//! keeps every node's degree, and is made where it also keeps one tour.

use super::SearchSpace;
use super::array_tour::{ArrayTour, Piece};
use super::cuts::Cuts;
use super::union_find::UnionFind;
use crate::model::costs::Length;
use crate::model::tour::same_sides;

/// Regions that split the tour alone are tried in pairs, among this many of them.
const MOST_TO_PAIR: usize = 24;

#[derive(Clone, Default)]
struct Region {
    nodes: Vec<u32>,
    /// Twice the length saved, since each edge counts at both ends.
    gain: Length,
}

/// The links of `node` in `tour` that it does not have in `other`, with their costs.
fn own_links(
    tour: &ArrayTour,
    other: &ArrayTour,
    node: u32,
) -> impl Iterator<Item = (u32, Length)> {
    let (here, there) = (tour.node(node), other.node(node).links);
    here.links.into_iter().zip(here.costs).filter(move |(link, _)| !there.contains(link))
}

fn regions(tour: &ArrayTour, donor: &ArrayTour) -> Vec<Region> {
    let differs = |&node: &u32| !same_sides(tour.node(node).links, donor.node(node).links);
    let nodes: Vec<_> = (0..tour.size() as u32).filter(differs).collect();
    let mut components = UnionFind::new(nodes.len());
    for (index, &node) in (0..).zip(&nodes) {
        for (link, _) in own_links(tour, donor, node).chain(own_links(donor, tour, node)) {
            components.join([index, nodes.partition_point(|&other| other < link) as u32]);
        }
    }
    let mut regions = vec![Region::default(); nodes.len()];
    for (index, &node) in (0..).zip(&nodes) {
        let region = &mut regions[components.root(index) as usize];
        region.nodes.push(node);
        region.gain += own_links(tour, donor, node).map(|link| link.1).sum::<Length>();
        region.gain -= own_links(donor, tour, node).map(|link| link.1).sum::<Length>();
    }
    regions.retain(|region| !region.nodes.is_empty());
    regions.sort_by_key(|region| -region.gain);
    regions
}

/// The tour with the donor's edges at `nodes`, if that is one tour.
fn exchanged(
    tour: &ArrayTour,
    donor: &ArrayTour,
    nodes: impl Iterator<Item = u32>,
) -> Option<Vec<Piece>> {
    let (mut cuts, links) = (Cuts::default(), |node| donor.node(node).links);
    cuts.find(tour, nodes, links);
    cuts.joined(tour, links)
}

/// Makes `tour` at least as short as both.
pub fn recombine(space: SearchSpace, tour: &mut ArrayTour, donor: &ArrayTour) {
    let exchange = |tour: &mut ArrayTour, regions: &[&Region]| {
        let gains = regions.iter().map(|region| region.gain).sum::<Length>() > 0;
        let nodes = regions.iter().flat_map(|region| region.nodes.iter().copied());
        let Some(pieces) = gains.then(|| exchanged(tour, donor, nodes)).flatten() else {
            return false;
        };
        tour.rearrange(space, &pieces, |_| ());
        tour.begin();
        true
    };
    let mut left = regions(tour, donor);
    left.retain(|region| !exchange(tour, &[region]));
    let (whole, mut splitting): (Vec<_>, Vec<_>) = left
        .iter()
        .partition(|region| exchanged(tour, donor, region.nodes.iter().copied()).is_some());
    for region in whole {
        exchange(tour, &[region]);
    }
    let mut first = 0;
    while splitting.get(first).is_some_and(|region| region.gain > 0) {
        let mut seconds = (first + 1..splitting.len()).take(MOST_TO_PAIR);
        match seconds.find(|&second| exchange(tour, &[splitting[first], splitting[second]])) {
            Some(second) => {
                splitting.remove(second);
                splitting.remove(first);
            }
            None => first += 1,
        }
    }
    exchange(tour, &splitting);
    if donor.is_shorter_than(tour) {
        tour.copy_from(donor);
    }
}
