//! The migration rule, for colonies in one process and across many alike.

use crate::costs::Length;
use crate::error::{Result, ensure};

pub struct Exchange {
    receivers: Vec<Vec<u32>>,
    /// 0 is the automatic schedule.
    interval: u64,
}

impl Exchange {
    /// Colony i sends to `receivers[i]` whenever `interval` divides the iteration; with an interval
    /// of 0, whenever its own ants have improved its best-so-far tour.
    pub fn new(receivers: Vec<Vec<u32>>, interval: u64) -> Result<Self> {
        let known = receivers.iter().flatten().all(|&colony| (colony as usize) < receivers.len());
        ensure!(known, "a link names an unknown colony");
        Ok(Self { receivers, interval })
    }

    pub fn colonies(&self) -> usize {
        self.receivers.len()
    }

    /// The first iteration after `iteration` in which a tour can be sent.
    pub fn next_chance(&self, iteration: u64) -> u64 {
        if self.receivers.iter().all(Vec::is_empty) {
            return u64::MAX;
        }
        (iteration + 1).checked_next_multiple_of(self.interval.max(1)).unwrap_or(u64::MAX)
    }

    /// The accepted (sender, receiver) pairs, ordered by receiver.
    ///
    /// `lengths` are held after the iteration's ants and before any acceptance. A receiver looks
    /// at the shortest tour sent to it, of equal ones the lowest sender's, and accepts it only if
    /// it is strictly shorter than its own.
    pub fn migrations(
        &self,
        iteration: u64,
        lengths: &[Length],
        discoverers: &[u32],
    ) -> Result<Vec<(u32, u32)>> {
        let colonies = self.colonies() as u32;
        ensure!(lengths.len() == self.colonies(), "each colony needs a length");
        ensure!(discoverers.iter().all(|&colony| colony < colonies), "a discoverer is unknown");
        let senders = match self.interval {
            0 => discoverers.to_vec(),
            interval if iteration.is_multiple_of(interval) => (0..colonies).collect(),
            _ => Vec::new(),
        };
        if senders.is_empty() {
            return Ok(Vec::new());
        }
        let mut offers: Vec<Option<(Length, u32)>> = vec![None; lengths.len()];
        for sender in senders {
            let offer = (lengths[sender as usize], sender);
            for &receiver in &self.receivers[sender as usize] {
                let best = &mut offers[receiver as usize];
                if offer.0 < lengths[receiver as usize] && best.is_none_or(|best| offer < best) {
                    *best = Some(offer);
                }
            }
        }
        Ok((0..).zip(offers).filter_map(|(receiver, offer)| Some((offer?.1, receiver))).collect())
    }
}

#[cfg(test)]
mod tests {
    use ntest::timeout;

    use super::Exchange;

    fn complete(interval: u64) -> Exchange {
        let others = |colony| (0..4).filter(|&other| other != colony).collect();
        Exchange::new((0..4).map(others).collect(), interval).unwrap()
    }

    #[test]
    #[timeout(10_000)]
    fn the_lowest_sender_of_the_shortest_tour_wins_and_equal_tours_are_refused() {
        assert_eq!(complete(0).migrations(1, &[9, 5, 5, 7], &[3, 2, 1]).unwrap(), [(1, 0), (1, 3)]);
    }

    #[test]
    #[timeout(10_000)]
    fn the_automatic_schedule_sends_only_discoveries() {
        assert_eq!(complete(0).migrations(1, &[9, 5, 6, 7], &[3]).unwrap(), [(3, 0)]);
    }

    #[test]
    #[timeout(10_000)]
    fn a_timed_schedule_sends_everything_on_time_only() {
        let ring = Exchange::new(vec![vec![1], vec![2], vec![0]], 10).unwrap();
        assert_eq!(ring.migrations(19, &[5, 6, 7], &[0]).unwrap(), []);
        assert_eq!(ring.migrations(20, &[5, 6, 7], &[]).unwrap(), [(0, 1), (1, 2)]);
        assert_eq!([19, 20].map(|iteration| ring.next_chance(iteration)), [20, 30]);
    }
}
