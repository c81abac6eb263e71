//! One step of iterated Lin–Kernighan: double-bridge kicks, and a search around them.

use std::hint::select_unpredictable;

use crate::local_search::{
    ArrayTour, EdgeAssembly, FIXED, LinKernighan, Piece, SearchSpace, WIDTH,
};
use crate::model::costs::Length;
use crate::model::tour::Sides;
use crate::support::random::Stream;

/// The walk takes up to 16 times this many steps between two cuts.
const MOST_LEGS: usize = 8;
const DEPTH: usize = 20;
const MOST_BRIDGES: usize = 2;
/// The edges between clusters are few and matter most, so cuts favour long edges. A bridge starts
/// at the longest of so many edges anywhere, and cuts the longest of so many after each walk.
const STARTS_COMPARED: usize = 6;
const CUTS_COMPARED: usize = 16;

/// The end of a walk of random steps to neighbours and along the tour.
fn random_walk(space: SearchSpace, tour: &ArrayTour, mut node: u32, stream: &mut Stream) -> u32 {
    for _ in 0..=stream.below(MOST_LEGS) {
        let choices = stream.bits();
        for choice in (0..16).map(|step| (choices >> (4 * step)) as usize) {
            let neighbour = space.neighbourhood.row(node)[choice % WIDTH];
            let along = tour.node(node).links[choice / WIDTH % 2];
            node = select_unpredictable(neighbour.cost < -FIXED, neighbour.node, along);
        }
    }
    node
}

/// The first position from `position` on whose onward edge may be cut.
fn cut_near(tour: &ArrayTour, position: usize) -> usize {
    let mut position = tour.wrap(position);
    while tour.node(tour.at(position)).cost_to(tour.at(position + 1)) < FIXED / 2 {
        position = tour.wrap(position + 1);
    }
    position
}

/// The one of `positions` whose onward edge is longest, without its penalties.
fn longest(space: SearchSpace, tour: &ArrayTour, positions: impl Iterator<Item = usize>) -> usize {
    let penalty = |node: u32| space.neighbourhood.penalties[node as usize];
    let onward = |&position: &usize| {
        let (from, to) = (tour.at(position), tour.at(position + 1));
        tour.node(from).cost_to(to) - penalty(from) - penalty(to)
    };
    positions.max_by_key(onward).expect("there is a position")
}

/// Four cuts near the position `first`, put together as a double bridge, which no chain of moves
/// undoes at once.
fn double_bridge(
    space: SearchSpace,
    tour: &ArrayTour,
    first: usize,
    stream: &mut Stream,
) -> [Piece; 4] {
    let position = |node| tour.node(node).position as usize;
    let mut cuts = [cut_near(tour, first); 4];
    let compared = 1 + stream.below(CUTS_COMPARED.min(tour.size() / 4));
    for index in 1..4 {
        // Now and then an end of an open path moves here, however far away it is.
        let moves_end = space.graph.shape.path && index == 1 && stream.below(8) == 0;
        let near = if moves_end {
            position(tour.size() as u32 - 1) + tour.size() - stream.below(3)
        } else {
            let end = position(random_walk(space, tour, tour.at(first), stream));
            let uncut = (end..).map(|at| tour.wrap(at)).filter(|at| !cuts[..index].contains(at));
            longest(space, tour, uncut.take(compared))
        };
        let mut cut = cut_near(tour, near);
        while cuts[..index].contains(&cut) {
            cut = cut_near(tour, cut + 1);
        }
        cuts[index] = cut;
    }
    cuts.sort_unstable();
    [3, 2, 1, 0].map(|index| Piece {
        from: tour.wrap(cuts[index] + 1),
        size: tour.wrap(cuts[(index + 1) % 4] + tour.size() - cuts[index]),
        reversed: false,
    })
}

#[derive(Default)]
pub struct Kicker {
    lin_kernighan: LinKernighan,
    assembly: EdgeAssembly,
    /// The links that the search came to, of the nodes that it touched.
    refused: Vec<(u32, Sides)>,
}

impl Kicker {
    /// Kicks near `focus`, or else anywhere. The new tour stays unless it is more than `tolerance`
    /// longer, and then the old one still takes from it what is shorter.
    pub fn kick(
        &mut self,
        space: SearchSpace,
        tour: &mut ArrayTour,
        focus: Option<u32>,
        tolerance: Length,
        stream: &mut Stream,
    ) {
        let Self { lin_kernighan, assembly, refused } = self;
        tour.begin();
        lin_kernighan.reset(tour.size(), DEPTH);
        for _ in 0..=stream.below(MOST_BRIDGES) {
            let anywhere = (0..STARTS_COMPARED).map(|_| stream.below(tour.size()));
            let focused = focus.map(|node| tour.node(node).position as usize);
            let first = focused.unwrap_or_else(|| longest(space, tour, anywhere));
            let pieces = double_bridge(space, tour, first, stream);
            tour.rearrange(space, &pieces, |node| lin_kernighan.enqueue(node));
        }
        // The same length mostly means the same tour, around which nothing is left to find.
        while lin_kernighan.step(space, tour) && tour.growth() != 0 {}
        if tour.growth() > tolerance {
            refused.clear();
            refused.extend(tour.relinked().map(|node| (node, tour.node(node).links)));
            refused.sort_unstable_by_key(|entry| entry.0);
            refused.dedup();
            tour.undo();
            assembly.begin(space, tour, refused.iter().copied(), &(), stream);
            while assembly.step(space, tour, &mut ()) {}
        }
    }
}
