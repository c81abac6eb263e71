//! The seam that hides who sends what, and when: one policy for `run` and for both paces.
//!
//! A [`Strategy`] says who sends to whom in which iteration. An [`Acceptance`] says what a
//! receiver does with the tours that reach it.

use serde::{Deserialize, Serialize};

use crate::costs::Length;
use crate::error::{Result, ensure};

/// (sender, receiver)
pub type Pair = (u32, u32);
/// (iteration, colony, length) of a tour that a colony found itself.
pub type Improvement = (u64, u32, Length);

/// The colonies after the search of one iteration, and before any acceptance.
#[derive(Clone, Copy)]
pub struct Round<'a> {
    pub iteration: u64,
    /// Of the best-so-far tours.
    pub lengths: &'a [Length],
    /// The colonies that improved theirs in this iteration.
    pub improved: &'a [u32],
}

/// It must be a pure function of its arguments: exact pace asks about a round more than once.
pub trait Strategy: Send + Sync {
    fn colonies(&self) -> usize;

    /// The first iteration after `after` in which something new can be sent, if no best-so-far tour
    /// changes before iteration `next_change`. `u64::MAX` is never.
    fn next_round(&self, after: u64, next_change: u64) -> u64;

    /// Posts each sender's best-so-far tour to its receivers.
    fn send(&self, round: Round, inboxes: &mut Inboxes) -> Result<()>;
}

/// When a colony sends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Schedule {
    /// Whenever it has improved its best-so-far tour itself.
    Automatic,
    /// In each iteration that this positive number divides.
    Every(u64),
}

impl Schedule {
    /// 0 is the automatic schedule.
    pub fn of_interval(interval: u64) -> Self {
        if interval == 0 { Self::Automatic } else { Self::Every(interval) }
    }

    /// Whether a colony sends in some iteration after `after`, up to `through`.
    pub fn is_due(self, after: u64, through: u64, improved: bool) -> bool {
        match self {
            Self::Automatic => improved,
            Self::Every(interval) => through / interval > after / interval,
        }
    }

    /// The first iteration, from `change` on, in which a tour that changed there is sent.
    pub fn next_send(self, change: u64) -> u64 {
        match self {
            Self::Automatic => change,
            Self::Every(interval) => change.checked_next_multiple_of(interval).unwrap_or(u64::MAX),
        }
    }
}

/// The paper's strategies: fixed links, used on a schedule.
pub struct Topology {
    receivers: Vec<Vec<u32>>,
    schedule: Schedule,
}

impl Topology {
    /// Colony i sends to `receivers[i]`.
    pub fn new(receivers: Vec<Vec<u32>>, schedule: Schedule) -> Result<Self> {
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
        } else if is_due(true) {
            round.improved.iter().for_each(|&sender| send(sender));
        }
        Ok(())
    }
}

/// What a receiver does. It looks at the shortest tour sent to it, of equal ones the lowest
/// sender's, and if it [admits](Self::admits) that one, its colony learns from it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Acceptance {
    /// The migrant also becomes the best-so-far tour.
    #[default]
    Replace,
    /// The receiver keeps its own best-so-far tour.
    Deposit,
}

impl Acceptance {
    /// `held` is the length of the receiver's best-so-far tour.
    #[inline]
    pub fn admits(self, migrant: Length, held: Length) -> bool {
        migrant < held
    }

    pub fn replaces_best(self) -> bool {
        self == Self::Replace
    }
}

/// What each colony will accept of the tours that were posted in one round.
pub struct Inboxes<'a> {
    acceptance: Acceptance,
    lengths: &'a [Length],
    /// Each receiver's (length, sender). Empty until one is admitted, as in most rounds.
    chosen: Vec<Option<(Length, u32)>>,
}

impl Inboxes<'_> {
    #[inline]
    pub fn post(&mut self, sender: u32, receiver: u32) {
        let migrant = (self.lengths[sender as usize], sender);
        if self.acceptance.admits(migrant.0, self.lengths[receiver as usize]) {
            self.chosen.resize(self.lengths.len(), None);
            let chosen = &mut self.chosen[receiver as usize];
            *chosen = Some(chosen.map_or(migrant, |rival| rival.min(migrant)));
        }
    }
}

pub struct Policy {
    pub strategy: Box<dyn Strategy>,
    pub acceptance: Acceptance,
}

impl Policy {
    /// The accepted pairs of one round, ordered by receiver.
    pub fn migrations(&self, round: Round) -> Result<Vec<Pair>> {
        self.check(round.lengths, round.improved.iter().copied())?;
        let mut inboxes =
            Inboxes { acceptance: self.acceptance, lengths: round.lengths, chosen: Vec::new() };
        self.strategy.send(round, &mut inboxes)?;
        let chosen = (0..).zip(inboxes.chosen);
        Ok(chosen.filter_map(|(receiver, migrant)| Some((migrant?.1, receiver))).collect())
    }

    /// The first iteration after `after` in which a migrant is accepted, and its pairs; or else
    /// `through`, and none. This is how far colonies that ran ahead were right to ignore each other.
    ///
    /// `lengths` are held at `after`, and `improvements` are the later ones, in order.
    pub fn first_migration(
        &self,
        mut lengths: Vec<Length>,
        mut improvements: &[Improvement],
        after: u64,
        through: u64,
    ) -> Result<(u64, Vec<Pair>)> {
        self.check(&lengths, improvements.iter().map(|found| found.1))?;
        // A migrant or a change may have replaced a tour at `after` itself.
        let mut iteration = self.strategy.next_round(after, after.saturating_add(1));
        let mut improved = Vec::new();
        while iteration <= through && iteration < u64::MAX {
            let count = improvements.partition_point(|found| found.0 <= iteration);
            improved.clear();
            for &(found_at, colony, length) in &improvements[..count] {
                lengths[colony as usize] = length;
                improved.extend((found_at == iteration).then_some(colony));
            }
            improvements = &improvements[count..];
            let pairs =
                self.migrations(Round { iteration, lengths: &lengths, improved: &improved })?;
            if !pairs.is_empty() {
                return Ok((iteration, pairs));
            }
            let next_change = improvements.first().map_or(u64::MAX, |found| found.0);
            iteration = self.strategy.next_round(iteration, next_change.max(iteration + 1));
        }
        Ok((through, Vec::new()))
    }

    fn check(&self, lengths: &[Length], mut improved: impl Iterator<Item = u32>) -> Result<()> {
        ensure!(lengths.len() == self.strategy.colonies(), "each colony needs a length");
        let known = improved.all(|colony| (colony as usize) < lengths.len());
        ensure!(known, "an unknown colony has improved");
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use ntest::timeout;

    use super::*;

    fn policy(receivers: Vec<Vec<u32>>, schedule: Schedule) -> Policy {
        let strategy = Box::new(Topology::new(receivers, schedule).unwrap());
        Policy { strategy, acceptance: Acceptance::Replace }
    }

    fn complete() -> Policy {
        let others = |colony| (0..4).filter(|&other| other != colony).collect();
        policy((0..4).map(others).collect(), Schedule::Automatic)
    }

    fn pairs(policy: &Policy, iteration: u64, lengths: &[Length], improved: &[u32]) -> Vec<Pair> {
        policy.migrations(Round { iteration, lengths, improved }).unwrap()
    }

    #[test]
    #[timeout(10_000)]
    fn the_lowest_sender_of_the_shortest_tour_wins_and_equal_tours_are_refused() {
        assert_eq!(pairs(&complete(), 1, &[9, 5, 5, 7], &[3, 2, 1]), [(1, 0), (1, 3)]);
    }

    #[test]
    #[timeout(10_000)]
    fn the_automatic_schedule_sends_only_discoveries() {
        assert_eq!(pairs(&complete(), 1, &[9, 5, 6, 7], &[3]), [(3, 0)]);
    }

    #[test]
    #[timeout(10_000)]
    fn a_timed_schedule_sends_everything_on_time_only() {
        let ring = policy(vec![vec![1], vec![2], vec![0]], Schedule::Every(10));
        assert_eq!(pairs(&ring, 19, &[5, 6, 7], &[0]), []);
        assert_eq!(pairs(&ring, 20, &[5, 6, 7], &[]), [(0, 1), (1, 2)]);
        assert_eq!([19, 20].map(|after| ring.strategy.next_round(after, after + 1)), [20, 30]);
    }
}
