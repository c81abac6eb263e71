//! One step of iterated Lin–Kernighan: a double-bridge kick in one place, and a search around it.

use std::hint::select_unpredictable;

use crate::costs::Length;
use crate::local_search::{ArrayTour, FIXED, LinKernighan, Piece, SearchSpace, WIDTH};
use crate::random::Stream;

/// The walk takes up to 16 times this many steps between two cuts.
const MOST_LEGS: usize = 8;
const DEPTH: usize = 10;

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

/// The first position from `node`'s on whose onward edge may be cut.
fn cut_near(tour: &ArrayTour, node: u32) -> usize {
    let mut position = tour.node(node).position as usize;
    while tour.node(tour.at(position)).cost_to(tour.at(position + 1)) < FIXED / 2 {
        position = tour.wrap(position + 1);
    }
    position
}

/// Four cuts near `start`, put together as a double bridge, which no chain of moves undoes at once.
fn double_bridge(
    space: SearchSpace,
    tour: &ArrayTour,
    start: u32,
    stream: &mut Stream,
) -> [Piece; 4] {
    let mut cuts = [cut_near(tour, start); 4];
    for index in 1..4 {
        // Now and then an end of an open path moves here, however far away it is.
        let moves_end = space.graph.shape.path && index == 1 && stream.below(8) == 0;
        let mut cut = if moves_end {
            let gap = tour.node(tour.size() as u32 - 1).position as usize;
            cut_near(tour, tour.at(gap + tour.size() - stream.below(3)))
        } else {
            cut_near(tour, random_walk(space, tour, start, stream))
        };
        while cuts[..index].contains(&cut) {
            cut = cut_near(tour, tour.at(cut + 1));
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

/// Kicks near `start`. The new tour stays unless it is more than `tolerance` longer.
pub fn kick_and_search(
    space: SearchSpace,
    tour: &mut ArrayTour,
    lin_kernighan: &mut LinKernighan,
    start: u32,
    tolerance: Length,
    stream: &mut Stream,
) {
    let before = tour.length();
    tour.begin();
    lin_kernighan.reset(tour.size(), DEPTH);
    let pieces = double_bridge(space, tour, start, stream);
    tour.rearrange(space, &pieces, |node| lin_kernighan.enqueue(node));
    // The same length mostly means the same tour, around which nothing is left to find.
    while lin_kernighan.step(space, tour) && tour.length() != before {}
    if tour.length() > before + tolerance {
        tour.undo();
    }
}
