//! An ant's tour, as runs of consecutive positions on the guide.

use crate::islands::diversity::ArcCounts;
use crate::model::costs::Length;
use crate::model::tour::arcs;

/// Both ends are included, and `first > last` runs backward.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Run {
    pub first: u32,
    pub last: u32,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Walk {
    pub runs: Vec<Run>,
    pub length: Length,
}

impl Walk {
    /// The arcs between runs, as positions, the one that closes the tour included.
    pub fn joints(&self) -> impl Iterator<Item = (u32, u32)> {
        let following = self.runs.iter().skip(1).chain(self.runs.first());
        self.runs.iter().zip(following).map(|(run, next)| (run.last, next.first))
    }

    /// The joints that are not on the guide.
    pub fn strays(&self, size: usize, symmetric: bool) -> impl Iterator<Item = (u32, u32)> {
        let follows =
            move |from: u32, to: u32| from + 1 == to || (to == 0 && from as usize + 1 == size);
        self.joints()
            .filter(move |&(from, to)| !(follows(from, to) || (symmetric && follows(to, from))))
    }

    /// Replaces the runs by those of a tour of positions.
    pub fn retrace(&mut self, positions: impl Iterator<Item = u32>, symmetric: bool) {
        self.runs.clear();
        for position in positions {
            match self.runs.last_mut() {
                Some(run)
                    if run.last + 1 == position || (symmetric && position + 1 == run.last) =>
                {
                    run.last = position;
                }
                _ => self.runs.push(Run { first: position, last: position }),
            }
        }
    }

    pub fn write_cities(&self, guide: &[u32], cities: &mut Vec<u32>) {
        cities.clear();
        for run in &self.runs {
            let (first, last) = (run.first as usize, run.last as usize);
            if first <= last {
                cities.extend_from_slice(&guide[first..=last]);
            } else {
                cities.extend(guide[last..=first].iter().rev());
            }
        }
    }
}

pub fn count_arcs(walks: &[Walk], guide: &[u32], symmetric: bool) -> ArcCounts {
    let mut uses = Vec::with_capacity(2 * guide.len());
    // The uses of the guide's arcs, as differences, so that a run costs O(1).
    let mut steps = vec![0_i32; guide.len()];
    let mut use_between = |first: u32, last: u32| {
        steps[first.min(last) as usize] += 1;
        steps[first.max(last) as usize] -= 1;
    };
    for walk in walks {
        walk.runs.iter().for_each(|run| use_between(run.first, run.last));
        for (from, to) in walk.joints() {
            if from + 1 == to || (symmetric && to + 1 == from) {
                use_between(from, to);
            } else {
                uses.push((guide[from as usize], guide[to as usize], 1));
            }
        }
    }
    let mut count = 0;
    for ((from, to), step) in arcs(guide).zip(steps) {
        count += step;
        uses.extend((count > 0).then_some((from, to, count as u32)));
    }
    ArcCounts::new(guide.len(), walks.len(), symmetric, &uses)
}
