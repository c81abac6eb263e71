//! The seam that hides who sends what, and when: one policy for `run` and for both paces.
//!
//! A [`Strategy`] says who sends to whom in which iteration. An [`Acceptance`] says what a
//! receiver does with the tours that reach it.

use crate::model::costs::{Costs, Length};
use crate::model::recombination::recombine;
use crate::model::tour::Tour;
use crate::support::error::{Result, ensure};

/// (sender, receiver)
pub type Pair = (u32, u32);
/// (iteration, colony, length) of a tour that a colony found itself.
pub type Improvement = (u64, u32, Length);
/// An [`Improvement`] with its tour.
pub type Discovery = (u64, u32, Tour);

/// The colonies after the search of one iteration, and before any acceptance.
#[derive(Clone, Copy)]
pub struct Round<'a> {
    pub iteration: u64,
    /// The best-so-far tours. They may lack their cities unless [`Policy::reads_cities`].
    pub tours: &'a [&'a Tour],
    /// The colonies that improved theirs in this iteration.
    pub improved: &'a [u32],
    /// The shortest best-so-far length before this iteration; `Length::MAX` before the first.
    pub shortest_before: Length,
}

/// What a receiver accepts.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Migration {
    pub sender: u32,
    pub receiver: u32,
    /// The sender's tour, or the child of a recombination.
    pub tour: Tour,
}

/// It must be a pure function of its arguments: exact pace asks about a round more than once.
pub trait Strategy: Send + Sync {
    fn colonies(&self) -> usize;

    /// The first iteration after `after` in which something new can be sent, if no best-so-far tour
    /// changes before iteration `next_change`. `u64::MAX` is never.
    fn next_round(&self, after: u64, next_change: u64) -> u64;

    /// Whether it looks at more of a tour than its length.
    fn reads_cities(&self) -> bool {
        false
    }

    /// Posts each sender's best-so-far tour to its receivers.
    fn send(&self, round: Round, inboxes: &mut Inboxes) -> Result<()>;
}

/// When a colony sends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MigrationSchedule {
    /// Whenever it has improved its best-so-far tour itself.
    Automatic,
    /// Whenever it has found a tour shorter than any before it, and none is shorter now.
    Global,
    /// In each iteration that this positive number divides.
    Every(u64),
}

impl MigrationSchedule {
    /// 0 is the automatic schedule.
    pub fn of_interval(interval: u64) -> Self {
        if interval == 0 { Self::Automatic } else { Self::Every(interval) }
    }

    /// Whether a colony sends in some iteration after `after`, up to `through`, as far as that
    /// depends on itself.
    pub fn is_due(self, after: u64, through: u64, improved: bool) -> bool {
        match self {
            Self::Automatic | Self::Global => improved,
            Self::Every(interval) => through / interval > after / interval,
        }
    }

    /// The first iteration, from `change` on, in which a tour that changed there is sent.
    pub fn next_send(self, change: u64) -> u64 {
        match self {
            Self::Automatic | Self::Global => change,
            Self::Every(interval) => change.checked_next_multiple_of(interval).unwrap_or(u64::MAX),
        }
    }
}

/// The paper's strategies: fixed links, used on a schedule.
pub struct Topology {
    receivers: Vec<Vec<u32>>,
    schedule: MigrationSchedule,
}

impl Topology {
    /// Colony i sends to `receivers[i]`.
    pub fn new(receivers: Vec<Vec<u32>>, schedule: MigrationSchedule) -> Result<Self> {
        let known = receivers.iter().flatten().all(|&colony| (colony as usize) < receivers.len());
        ensure!(known, "a link names an unknown colony");
        Ok(Self { receivers, schedule })
    }
}

impl Strategy for Topology {
    fn colonies(&self) -> usize {
        self.receivers.len()
    }

    fn next_round(&self, _after: u64, next_change: u64) -> u64 {
        let unlinked = self.receivers.iter().all(Vec::is_empty);
        if unlinked { u64::MAX } else { self.schedule.next_send(next_change) }
    }

    fn send(&self, round: Round, inboxes: &mut Inboxes) -> Result<()> {
        let mut send = |sender: u32| {
            for &receiver in &self.receivers[sender as usize] {
                inboxes.post(sender, receiver);
            }
        };
        let is_due = |improved| {
            self.schedule.is_due(round.iteration.saturating_sub(1), round.iteration, improved)
        };
        if is_due(false) {
            (0..self.colonies() as u32).for_each(send);
        } else if self.schedule == MigrationSchedule::Global {
            let length = |colony: u32| round.tours[colony as usize].length;
            let shortest = round.improved.iter().copied().map(length).min();
            let record = shortest.filter(|&shortest| shortest < round.shortest_before);
            round.improved.iter().copied().filter(|&c| Some(length(c)) == record).for_each(send);
        } else if is_due(true) {
            round.improved.iter().for_each(|&sender| send(sender));
        }
        Ok(())
    }
}

/// What a receiver does with the tours sent to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Acceptance {
    /// If the shortest, of equal ones the lowest sender's, is shorter than its best-so-far tour,
    /// it takes that tour's place, and the colony learns from it.
    Replace,
    /// The same, but the receiver keeps its own best-so-far tour.
    Deposit,
    /// Each in turn is recombined with the best-so-far tour, which a shorter child replaces.
    Recombine,
}

impl Acceptance {
    /// Whether a migrant can matter. `best_so_far` is the receiver's.
    #[inline]
    pub fn admits(self, migrant: Length, best_so_far: Length) -> bool {
        migrant < best_so_far || self == Self::Recombine
    }

    /// What the receiver accepts of one migrant: that tour, their child, or nothing.
    pub fn accepted(self, costs: &Costs, best_so_far: &Tour, migrant: &Tour) -> Option<Tour> {
        if self != Self::Recombine {
            return self.admits(migrant.length, best_so_far.length).then(|| migrant.clone());
        }
        // A guess at the future may be made before each colony has a tour.
        let known = !(best_so_far.cities.is_empty() || migrant.cities.is_empty());
        known.then(|| recombine(costs, best_so_far, migrant))?
    }

    pub fn replaces_best(self) -> bool {
        self != Self::Deposit
    }
}

/// The tours that were posted in one round, and can matter.
pub struct Inboxes<'a> {
    acceptance: Acceptance,
    tours: &'a [&'a Tour],
    /// Each receiver's senders. Empty until one is admitted, as in most rounds.
    senders: Vec<Vec<u32>>,
}

impl Inboxes<'_> {
    #[inline]
    pub fn post(&mut self, sender: u32, receiver: u32) {
        let length = |colony: u32| self.tours[colony as usize].length;
        if self.acceptance.admits(length(sender), length(receiver)) {
            self.senders.resize(self.tours.len(), Vec::new());
            self.senders[receiver as usize].push(sender);
        }
    }

    fn accepted(self, costs: &Costs) -> Vec<Migration> {
        let tour_of = |colony: u32| self.tours[colony as usize];
        let mut migrations = Vec::new();
        for (receiver, mut senders) in (0..).zip(self.senders) {
            if self.acceptance == Acceptance::Recombine {
                senders.sort_unstable();
                senders.dedup();
            } else {
                let shortest = senders.iter().copied().min_by_key(|&x| (tour_of(x).length, x));
                senders.clear();
                senders.extend(shortest);
            }
            let mut best_so_far = tour_of(receiver).clone();
            for sender in senders {
                if let Some(tour) = self.acceptance.accepted(costs, &best_so_far, tour_of(sender)) {
                    best_so_far = tour.clone();
                    migrations.push(Migration { sender, receiver, tour });
                }
            }
        }
        migrations
    }
}

pub struct Policy {
    pub strategy: Box<dyn Strategy>,
    pub acceptance: Acceptance,
}

impl Policy {
    /// Whether it looks at more of a tour than its length.
    pub fn reads_cities(&self) -> bool {
        self.acceptance == Acceptance::Recombine || self.strategy.reads_cities()
    }

    /// What is accepted in one round, ordered by receiver and then by sender.
    pub fn migrations(&self, costs: &Costs, round: Round) -> Result<Vec<Migration>> {
        self.check(round.tours.len(), round.improved.iter().copied())?;
        let mut inboxes =
            Inboxes { acceptance: self.acceptance, tours: round.tours, senders: Vec::new() };
        self.strategy.send(round, &mut inboxes)?;
        Ok(inboxes.accepted(costs))
    }

    /// The first iteration after `after` in which something is accepted, and what; or else
    /// `through`, and nothing. This is how far colonies that ran ahead were right to ignore each
    /// other.
    ///
    /// `best_so_far` are the tours at `after`, and `discoveries` are the later ones, in order.
    pub fn first_migration(
        &self,
        costs: &Costs,
        best_so_far: &[Tour],
        mut discoveries: &[Discovery],
        after: u64,
        through: u64,
    ) -> Result<(u64, Vec<Migration>)> {
        self.check(best_so_far.len(), discoveries.iter().map(|found| found.1))?;
        let mut tours: Vec<_> = best_so_far.iter().collect();
        let mut shortest =
            best_so_far.iter().map(|tour| tour.length).fold(Length::MAX, Length::min);
        // A migrant or a change may have replaced a tour at `after` itself.
        let mut iteration = self.strategy.next_round(after, after.saturating_add(1));
        let mut improved = Vec::new();
        while iteration <= through && iteration < u64::MAX {
            let count = discoveries.partition_point(|found| found.0 <= iteration);
            let mut shortest_before = shortest;
            improved.clear();
            for (found_at, colony, tour) in &discoveries[..count] {
                tours[*colony as usize] = tour;
                shortest = shortest.min(tour.length);
                if *found_at == iteration {
                    improved.push(*colony);
                } else {
                    shortest_before = shortest;
                }
            }
            discoveries = &discoveries[count..];
            let round = Round { iteration, tours: &tours, improved: &improved, shortest_before };
            let migrations = self.migrations(costs, round)?;
            if !migrations.is_empty() {
                return Ok((iteration, migrations));
            }
            let next_change = discoveries.first().map_or(u64::MAX, |found| found.0);
            iteration = self.strategy.next_round(iteration, next_change.max(iteration + 1));
        }
        Ok((through, Vec::new()))
    }

    fn check(&self, colonies: usize, mut improved: impl Iterator<Item = u32>) -> Result<()> {
        ensure!(colonies == self.strategy.colonies(), "each colony needs a tour");
        ensure!(improved.all(|colony| (colony as usize) < colonies), "an unknown colony improved");
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use ntest::timeout;

    use super::*;

    fn policy(receivers: Vec<Vec<u32>>, schedule: MigrationSchedule) -> Policy {
        let strategy = Box::new(Topology::new(receivers, schedule).unwrap());
        Policy { strategy, acceptance: Acceptance::Replace }
    }

    fn complete(schedule: MigrationSchedule) -> Policy {
        let others = |colony| (0..4).filter(|&other| other != colony).collect();
        policy((0..4).map(others).collect(), schedule)
    }

    fn pairs(policy: &Policy, iteration: u64, lengths: &[Length], improved: &[u32]) -> Vec<Pair> {
        let costs = Costs::from_coordinates(&[0.0, 0.0], 2, "plane").unwrap();
        let tour = |&length| Tour { cities: [].into(), length };
        let tours: Vec<_> = lengths.iter().map(tour).collect();
        let tours = &tours.iter().collect::<Vec<_>>();
        let round = Round { iteration, tours, improved, shortest_before: 6 };
        let migrations = policy.migrations(&costs, round).unwrap();
        migrations.iter().map(|accepted| (accepted.sender, accepted.receiver)).collect()
    }

    #[test]
    #[timeout(10_000)]
    fn the_lowest_sender_of_the_shortest_tour_wins_and_equal_tours_are_refused() {
        assert_eq!(
            pairs(&complete(MigrationSchedule::Automatic), 1, &[9, 5, 5, 7], &[3, 2, 1]),
            [(1, 0), (1, 3)]
        );
    }

    #[test]
    #[timeout(10_000)]
    fn the_automatic_schedule_sends_only_discoveries() {
        assert_eq!(
            pairs(&complete(MigrationSchedule::Automatic), 1, &[9, 5, 6, 7], &[3]),
            [(3, 0)]
        );
    }

    #[test]
    #[timeout(10_000)]
    fn the_global_schedule_sends_only_the_shortest_tour_ever() {
        let ring = policy(vec![vec![1], vec![2], vec![3], vec![0]], MigrationSchedule::Global);
        assert_eq!(pairs(&ring, 1, &[4, 9, 5, 9], &[0, 2]), [(0, 1)]);
        assert_eq!(pairs(&ring, 1, &[5, 9, 5, 9], &[0, 2]), [(0, 1), (2, 3)]);
        assert_eq!(pairs(&complete(MigrationSchedule::Global), 1, &[6, 9, 6, 9], &[0]), []);
    }

    #[test]
    #[timeout(10_000)]
    fn a_timed_schedule_sends_everything_on_time_only() {
        let ring = policy(vec![vec![1], vec![2], vec![0]], MigrationSchedule::Every(10));
        assert_eq!(pairs(&ring, 19, &[5, 6, 7], &[0]), []);
        assert_eq!(pairs(&ring, 20, &[5, 6, 7], &[]), [(0, 1), (1, 2)]);
        assert_eq!([19, 20].map(|after| ring.strategy.next_round(after, after + 1)), [20, 30]);
    }
}
