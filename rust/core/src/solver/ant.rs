//! An ant that does not build a whole tour: it edits its colony's in one place, and searches
//! around the edit.

use std::hint::select_unpredictable;

use crate::costs::Length;
use crate::local::{Descent, FIXED, Piece, Route, Terrain, WIDTH};
use crate::random::Stream;

/// An ant wanders up to 16 times this many steps between two cuts.
const MOST_LEGS: usize = 8;
const DEPTH: usize = 10;

/// Where an ant gets to by random steps to neighbours and along the tour.
fn wander(terrain: Terrain, route: &Route, mut node: u32, stream: &mut Stream) -> u32 {
    for _ in 0..=stream.below(MOST_LEGS) {
        let choices = stream.bits();
        for choice in (0..16).map(|step| (choices >> (4 * step)) as usize) {
            let neighbour = terrain.neighbourhood.row(node)[choice % WIDTH];
            let along = route.node(node).links[choice / WIDTH % 2];
            node = select_unpredictable(neighbour.cost < -FIXED, neighbour.node, along);
        }
    }
    node
}

/// The first position from `node`'s on whose onward edge may be cut.
fn cut_near(route: &Route, node: u32) -> usize {
    let mut position = route.node(node).position as usize;
    while route.node(route.at(position)).cost_to(route.at(position + 1)) < FIXED / 2 {
        position = route.wrap(position + 1);
    }
    position
}

/// Four cuts near `start`, put together as a double bridge, which no chain of moves undoes at once.
fn double_bridge(terrain: Terrain, route: &Route, start: u32, stream: &mut Stream) -> [Piece; 4] {
    let mut cuts = [cut_near(route, start); 4];
    for index in 1..4 {
        // Now and then an end of an open path moves here, however far away it is.
        let moves_end = terrain.graph.shape.path && index == 1 && stream.below(8) == 0;
        let mut cut = if moves_end {
            let gap = route.node(route.size() as u32 - 1).position as usize;
            cut_near(route, route.at(gap + route.size() - stream.below(3)))
        } else {
            cut_near(route, wander(terrain, route, start, stream))
        };
        while cuts[..index].contains(&cut) {
            cut = cut_near(route, route.at(cut + 1));
        }
        cuts[index] = cut;
    }
    cuts.sort_unstable();
    [3, 2, 1, 0].map(|index| Piece {
        from: route.wrap(cuts[index] + 1),
        size: route.wrap(cuts[(index + 1) % 4] + route.size() - cuts[index]),
        reversed: false,
    })
}

/// Sends one ant from `start`. Its tour stays unless it is more than `tolerance` longer.
pub fn send(
    terrain: Terrain,
    route: &mut Route,
    descent: &mut Descent,
    start: u32,
    tolerance: Length,
    stream: &mut Stream,
) {
    let before = route.length();
    route.begin();
    descent.reset(route.size(), DEPTH);
    let pieces = double_bridge(terrain, route, start, stream);
    route.rearrange(terrain, &pieces, |node| descent.enqueue(node));
    // The same length mostly means the same tour, around which nothing is left to find.
    while descent.step(terrain, route) && route.length() != before {}
    if route.length() > before + tolerance {
        route.take_back();
    }
}
