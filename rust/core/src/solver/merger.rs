//! Two tours become one that is no longer than either, by both kinds of crossover.

use super::deadline::Deadline;
use crate::local_search::{ArrayTour, EdgeAssembly, SearchSpace, links_along, recombine};
use crate::support::random::Stream;

#[derive(Default)]
pub struct Merger {
    donor: ArrayTour,
    assembly: EdgeAssembly,
    unfinished: bool,
}

impl Merger {
    /// `tour` becomes the shorter of itself and the nodes of `other`. [`Self::finish`] goes on.
    pub fn begin(
        &mut self,
        space: SearchSpace,
        tour: &mut ArrayTour,
        other: &[u32],
        mut stream: Stream,
    ) {
        self.donor.load(space, other);
        if self.donor.is_shorter_than(tour) {
            std::mem::swap(tour, &mut self.donor);
        }
        self.assembly.begin(space, tour, links_along(self.donor.order()), &(), &mut stream);
        self.unfinished = true;
    }

    /// False if the deadline came first.
    pub fn finish(&mut self, space: SearchSpace, tour: &mut ArrayTour, deadline: Deadline) -> bool {
        while self.unfinished && !deadline.passed() {
            if !self.assembly.step(space, tour, &mut ()) {
                recombine(space, tour, &self.donor);
                self.unfinished = false;
            }
        }
        !self.unfinished
    }

    pub fn merge(
        &mut self,
        space: SearchSpace,
        tour: &mut ArrayTour,
        other: &[u32],
        stream: Stream,
    ) {
        self.begin(space, tour, other, stream);
        self.finish(space, tour, Deadline::NEVER);
    }

    pub fn abandon(&mut self) {
        self.unfinished = false;
    }
}
