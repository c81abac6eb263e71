//! Lin–Kernighan search whose step is a sequential 3-opt move (Helsgaun, 2009).
//!
//! A chain removes the edge (t1, t2), then in each step adds (t2, t3) and (t4, t5) and removes
//! (t3, t4) and (t5, t6), as long as the edges removed cost more than those added. It ends as soon
//! as closing the tour with (t6, t1) gains. Or-opt is among these moves, and with asymmetric costs
//! only those that reverse nothing can close.

use std::collections::VecDeque;

use super::SearchSpace;
use super::array_tour::{ArrayTour, Piece};
use super::segment_list::SegmentList;
use crate::model::costs::Length;

/// A move makes two more segments, and a segment list has room for 256.
pub const MAX_DEPTH: usize = 50;

/// A move in ranks along the path, whose free end t2 has rank 0.
#[derive(Clone, Copy)]
enum Move {
    /// t4 comes before t3.
    Flip { t3: i32 },
    /// t4 comes before t3, and t6 is on the side of t5 that keeps one path.
    FlipTwice { t3: i32, t5: i32 },
    /// t4 comes after t3, and t6 after t5: two stretches change places.
    Swap { t3: i32, t5: i32 },
    /// t4 comes after t3, and t6 before t5: two stretches turn where they are.
    TurnBoth { t3: i32, t5: i32 },
}

enum Step {
    Gains(Move),
    /// With the new free end, and the gain before closing.
    Promises(Move, u32, Length),
    None,
}

#[derive(Default)]
pub struct LinKernighan {
    path: SegmentList,
    pieces: Vec<Piece>,
    queue: VecDeque<u32>,
    queued: Vec<bool>,
    depth: usize,
}

impl LinKernighan {
    /// Empties the queue, for a tour of `size` nodes and chains of up to `depth` moves.
    pub fn reset(&mut self, size: usize, depth: usize) {
        assert!(depth <= MAX_DEPTH);
        self.depth = depth;
        for node in self.queue.drain(..) {
            self.queued[node as usize] = false;
        }
        self.queued.resize(size, false);
    }

    #[inline]
    pub fn enqueue(&mut self, node: u32) {
        if !std::mem::replace(&mut self.queued[node as usize], true) {
            self.queue.push_back(node);
        }
    }

    pub fn enqueue_all(&mut self, nodes: &[u32]) {
        for &node in nodes {
            self.enqueue(node);
        }
    }

    pub fn queued(&self) -> impl Iterator<Item = u32> {
        self.queue.iter().copied()
    }

    /// Tries to improve the tour around the next node in the queue. False if that was empty.
    #[inline]
    pub fn step(&mut self, space: SearchSpace, tour: &mut ArrayTour) -> bool {
        let Some(t1) = self.queue.pop_front() else { return false };
        self.queued[t1 as usize] = false;
        let node = *tour.node(t1);
        let dearer = usize::from((node.costs[1], node.links[1]) > (node.costs[0], node.links[0]));
        for side in [dearer, 1 - dearer] {
            if self.chain(space, tour, t1, node.links[side], node.costs[side]) {
                let mut pieces = std::mem::take(&mut self.pieces);
                pieces.clear();
                pieces.extend(self.path.pieces());
                tour.rearrange(space, &pieces, |node| self.enqueue(node));
                self.pieces = pieces;
                break;
            }
        }
        true
    }

    /// Steps until the queue is empty. False if it was `interrupted` first.
    pub fn descend(
        &mut self,
        space: SearchSpace,
        tour: &mut ArrayTour,
        interrupted: impl Fn() -> bool,
    ) -> bool {
        while self.step(space, tour) {
            tour.begin();
            if interrupted() {
                return false;
            }
        }
        true
    }

    /// Whether the path now holds a shorter tour.
    fn chain(
        &mut self,
        space: SearchSpace,
        tour: &ArrayTour,
        t1: u32,
        mut t2: u32,
        mut gain: Length,
    ) -> bool {
        if gain <= space.neighbourhood.row(t2)[0].cost {
            return false;
        }
        self.path.open(tour, t1, t2);
        for remaining in (0..self.depth).rev() {
            match best_step(space, tour, &self.path, t1, t2, gain) {
                Step::Gains(step) => {
                    self.make(step);
                    return true;
                }
                Step::Promises(step, free, open_gain) if remaining > 0 => {
                    self.make(step);
                    (t2, gain) = (free, open_gain);
                }
                _ => break,
            }
        }
        false
    }

    fn make(&mut self, step: Move) {
        let path = &mut self.path;
        match step {
            Move::Flip { t3 } => path.reverse(0, t3),
            Move::FlipTwice { t3, t5 } => {
                path.reverse(0, t3);
                path.reverse(0, if t5 < t3 { t3 - 1 - t5 } else { t5 });
            }
            Move::Swap { t3, t5 } => {
                path.reverse(0, t5 + 1);
                path.reverse(t5 + 1, t3 + 1);
                path.reverse(0, t3 + 1);
            }
            Move::TurnBoth { t3, t5 } => {
                path.reverse(0, t5);
                path.reverse(t5, t3 + 1);
            }
        }
    }
}

#[inline]
fn best_step(
    space: SearchSpace,
    tour: &ArrayTour,
    path: &SegmentList,
    t1: u32,
    t2: u32,
    gain: Length,
) -> Step {
    let neighbourhood = space.neighbourhood;
    let last = tour.size() as i32 - 1;
    let mut best = (0, Step::None);
    // The gap of an open path is in no row, and closing through it is free.
    let open = space.graph.shape.path;
    for third in neighbourhood.row(t2).iter().take_while(|third| third.cost < gain) {
        let node3 = tour.node(third.node);
        let at3 = path.locate(node3.position);
        let t3 = at3.rank;
        if t3 < 2 || t3 == last {
            continue;
        }
        for side in [-1, 1] {
            let Some(t4) = path.beside(tour, at3, side) else { continue };
            let gain = gain - third.cost + node3.cost_to(t4);
            if side < 0 && gain > space.cost(t4, t1) {
                return Step::Gains(Move::Flip { t3 });
            }
            for fifth in neighbourhood.row(t4).iter().take_while(|fifth| fifth.cost < gain) {
                let node5 = tour.node(fifth.node);
                let at5 = path.locate(node5.position);
                let t5 = at5.rank;
                let (mut onward, last_side) = match side {
                    -1 if t5 == t3 || t5 + 2 == t3 => continue,
                    -1 if t5 < t3 => (1, 1),
                    -1 => (-1, -1),
                    _ if t5 < t3 => (1, -1),
                    _ => continue,
                };
                while onward >= last_side {
                    if let Some(t6) = path.beside(tour, at5, onward) {
                        let gain = gain - fifth.cost + node5.cost_to(t6);
                        // Going on from t6 costs about its cheapest edge at least, and so does closing.
                        let promise = gain.saturating_sub(neighbourhood.row(t6)[0].cost);
                        let step = match (side, onward) {
                            (-1, _) => Move::FlipTwice { t3, t5 },
                            (_, 1) => Move::Swap { t3, t5 },
                            _ => Move::TurnBoth { t3, t5 },
                        };
                        if (promise > 0 || open) && gain > space.cost(t6, t1) {
                            return Step::Gains(step);
                        }
                        if promise > best.0 {
                            best = (promise, Step::Promises(step, t6, gain));
                        }
                    }
                    onward -= 2;
                }
            }
        }
    }
    best.1
}
