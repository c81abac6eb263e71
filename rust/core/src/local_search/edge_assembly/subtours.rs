//! The subtours into which an exchange of edges splits a tour, and their joining.

use crate::local_search::cuts::Cuts;
use crate::local_search::{ArrayTour, FIXED, SearchSpace};
use crate::model::costs::Length;

const UNLABELLED: usize = usize::MAX;

#[derive(Default)]
pub struct Subtours {
    cuts: Cuts,
    /// The subtour of each piece.
    labels: Vec<usize>,
    /// (nodes, label) of each subtour.
    sizes: Vec<(usize, usize)>,
}

impl Subtours {
    /// Makes one tour of the links that `tour` has had since it began, by joining the smallest
    /// subtour to a neighbour in turn. False if it would then have grown by `limit` or more.
    /// Each 2-opt move made is added to `joints`, as a cycle.
    pub fn join(
        &mut self,
        space: SearchSpace,
        tour: &mut ArrayTour,
        limit: Length,
        joints: &mut Vec<[u32; 4]>,
    ) -> bool {
        self.find(tour);
        while self.sizes.len() > 1 {
            self.sizes.sort_unstable_by(|a, b| b.cmp(a));
            let (size, label) = self.sizes.pop().expect("there are two");
            let Some(joint) = self.cheapest_joint(space, tour, label, limit - tour.growth()) else {
                return false;
            };
            let host = self.labels[self.cuts.piece_of(tour, joint[2])];
            self.labels.iter_mut().filter(|own| **own == label).for_each(|own| *own = host);
            self.sizes.iter_mut().filter(|own| own.1 == host).for_each(|own| own.0 += size);
            tour.exchange_links(space, &joint);
            joints.push(joint);
        }
        self.cut(tour);
        // The joints may have undone the whole exchange.
        if self.cuts.count() == 0 {
            return false;
        }
        let pieces = self.cuts.joined(tour, |node| tour.node(node).links);
        tour.rearrange(space, &pieces.expect("no subtour is left"), |_| ());
        true
    }

    fn cut(&mut self, tour: &ArrayTour) {
        self.cuts.find(tour, tour.relinked(), |node| tour.node(node).links);
    }

    fn find(&mut self, tour: &ArrayTour) {
        self.cut(tour);
        self.labels.clear();
        self.labels.resize(self.cuts.count(), UNLABELLED);
        self.sizes.clear();
        for first in 0..self.cuts.count() {
            if self.labels[first] == UNLABELLED {
                let mut size = 0;
                for (index, piece) in self.cuts.round(tour, first, |node| tour.node(node).links) {
                    self.labels[index] = first;
                    size += piece.size;
                }
                self.sizes.push((size, first));
            }
        }
    }

    /// The 2-opt move between this subtour and another that adds least, if less than `bound`.
    fn cheapest_joint(
        &self,
        space: SearchSpace,
        tour: &ArrayTour,
        label: usize,
        mut bound: Length,
    ) -> Option<[u32; 4]> {
        let removable = |node: u32| {
            let node = tour.node(node);
            node.links.into_iter().zip(node.costs).filter(|edge| edge.1 > FIXED / 2)
        };
        let mut cheapest = None;
        for index in (0..self.labels.len()).filter(|&index| self.labels[index] == label) {
            let piece = self.cuts.piece(tour, index);
            for inside in (piece.from..piece.from + piece.size).map(|position| tour.at(position)) {
                let [one, other] = tour.node(inside).costs;
                for near in space.neighbourhood.neighbours(inside) {
                    if near.cost.saturating_sub(one.max(other)) >= bound {
                        break;
                    }
                    let position = tour.node(near.node).position as usize;
                    if tour.wrap(position + tour.size() - piece.from) < piece.size
                        || self.labels[self.cuts.piece_of(tour, near.node)] == label
                    {
                        continue;
                    }
                    for (own, own_cost) in removable(inside) {
                        for (far, far_cost) in removable(near.node) {
                            let added = near.cost + space.cost(own, far) - own_cost - far_cost;
                            if added < bound {
                                (bound, cheapest) = (added, Some([inside, own, far, near.node]));
                            }
                        }
                    }
                }
            }
        }
        cheapest
    }
}
