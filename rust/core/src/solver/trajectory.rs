//! Iterated Lin–Kernighan on one working tour, called a trajectory.
//!
//! While improvements are easy to find, every trajectory starts each iteration from the best tour.
//! Later each goes its own way and tolerates longer tours, some more than others.

use super::deadline::Deadline;
use super::kick::Kicker;
use crate::local_search::{ArrayTour, SearchSpace};
use crate::model::costs::Length;
use crate::support::random::Stream;

/// The mean lengthening that trajectories 0, 1, 2, 3, 4, … tolerate, in typical arcs.
pub const TOLERANCES: [f64; 4] = [0.15, 0.4, 1.0, 2.5];

/// What the trajectories do in one iteration.
#[derive(Clone, Copy)]
pub struct Round<'a> {
    /// The kicks of all earlier iterations since the last change.
    pub kicks_done: usize,
    pub trajectories: usize,
    /// Where the first kicks start.
    pub focus: &'a [u32],
    pub typical_arc: f64,
    pub stream: Stream,
}

/// After a kick for each city, few improvements are still easy to find.
pub fn is_time_to_breed(kicks_done: usize, cities: usize) -> bool {
    kicks_done >= cities
}

impl Round<'_> {
    /// For each trajectory. Few at first, so that they do not find the same things, but enough to
    /// pay for the crossover, which takes O(n).
    pub fn kicks(&self, cities: usize) -> usize {
        let (fewest, most) = ((cities / 200).max(8), (cities / 30).max(25));
        (self.kicks_done / (16 * self.trajectories)).clamp(fewest, most).min(400)
    }
}

#[derive(Default)]
pub struct Trajectory {
    pub index: usize,
    pub tour: ArrayTour,
    kicker: Kicker,
    /// Done in this iteration.
    pub kicks: usize,
}

impl Trajectory {
    pub fn new(index: usize) -> Self {
        Self { index, ..Self::default() }
    }

    /// Goes on with its kicks of this round. False if the deadline came first.
    pub fn kick(
        &mut self,
        space: SearchSpace,
        best: &ArrayTour,
        round: Round,
        deadline: Deadline,
    ) -> bool {
        let size = space.graph.costs.size();
        let (kicks, apart) = (round.kicks(size), is_time_to_breed(round.kicks_done, size));
        let mean_tolerance =
            if apart { TOLERANCES[self.index % TOLERANCES.len()] * round.typical_arc } else { 0.0 };
        while self.kicks < kicks && !deadline.passed() {
            if self.kicks == 0 && !apart {
                self.tour.copy_from(best);
            }
            let mut stream = round.stream.branch(self.index as u64).branch(self.kicks as u64);
            let number = round.kicks_done
                + self.kicks * round.trajectories
                + self.index % round.trajectories;
            let focus = round.focus.get(number).copied();
            let tolerance = (-mean_tolerance * libm::log(stream.unit())) as Length;
            self.kicker.kick(space, &mut self.tour, focus, tolerance, &mut stream);
            self.kicks += 1;
        }
        self.kicks == kicks
    }
}
