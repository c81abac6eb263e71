//! How varied the ants' tours are, and how many arcs their trails keep open.
//!
//! Total diversity is the mean, over ordered pairs of ants, of 1 − (arcs in common)/n.
//! An arc that c ants use is common to c(c − 1) ordered pairs, so counting arcs is enough.

use serde::{Deserialize, Serialize};

use crate::support::encoding::{decode, encode};
use crate::support::error::Result;

/// An entry packs an arc's two cities above its count, so that sorting brings equal arcs together.
const COUNT_BITS: u32 = 28;
const CITY_BITS: u32 = 18;
const _: () = assert!(crate::model::costs::MAX_CITIES <= 1 << CITY_BITS);

/// How often the ants of one colony used each arc in one iteration.
#[derive(Default, Serialize, Deserialize)]
pub struct ArcCounts {
    size: u32,
    ants: u32,
    entries: Vec<u64>,
    /// The arcs that count towards the λ-branching factor after that iteration.
    branches: u32,
}

fn count_of(entry: u64) -> u64 {
    entry & ((1 << COUNT_BITS) - 1)
}

fn same_arc(first: u64, second: u64) -> bool {
    first >> COUNT_BITS == second >> COUNT_BITS
}

impl ArcCounts {
    /// Of `ants` tours through `size` cities. `uses` are (from, to, count), and may repeat an arc.
    pub fn new(size: usize, ants: usize, symmetric: bool, uses: &[(u32, u32, u32)]) -> Self {
        let entry = |&(from, to, count): &(u32, u32, u32)| {
            let (from, to) = if symmetric { (from.min(to), from.max(to)) } else { (from, to) };
            (u64::from(from) << CITY_BITS | u64::from(to)) << COUNT_BITS | u64::from(count)
        };
        let mut entries: Vec<_> = uses.iter().map(entry).collect();
        entries.sort_unstable();
        entries.dedup_by(|later, earlier| {
            let same = same_arc(*later, *earlier);
            *earlier += if same { count_of(*later) } else { 0 };
            same
        });
        Self { size: size as u32, ants: ants as u32, entries, branches: 0 }
    }

    #[must_use]
    pub fn with_branches(self, branches: u32) -> Self {
        Self { branches, ..self }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        encode(self)
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        decode(bytes, "arc counts")
    }
}

/// 0 where there is no pair of ants, or only one tour.
pub fn total_diversity(colonies: &[ArcCounts]) -> f64 {
    let ants: f64 = colonies.iter().map(|counts| f64::from(counts.ants)).sum();
    let size = colonies.first().map_or(0, |counts| counts.size);
    if ants < 2.0 || size == 0 {
        return 0.0;
    }
    let mut entries: Vec<u64> =
        colonies.iter().flat_map(|counts| &counts.entries).copied().collect();
    // The stable sort merges the colonies' sorted lists.
    #[expect(clippy::stable_sort_primitive)]
    entries.sort();
    let uses = entries
        .chunk_by(|&a, &b| same_arc(a, b))
        .map(|arc| arc.iter().copied().map(count_of).sum::<u64>());
    let shared: u128 = uses.map(|uses| u128::from(uses) * u128::from(uses.saturating_sub(1))).sum();
    1.0 - shared as f64 / (f64::from(size) * ants * (ants - 1.0))
}

/// The λ-branching factor of the mean city. 0 where there is only one tour.
pub fn mean_branching(colonies: &[ArcCounts]) -> f64 {
    let sum = |of: fn(&ArcCounts) -> u32| colonies.iter().map(of).map(f64::from).sum::<f64>();
    sum(|counts| counts.branches) / sum(|counts| counts.size).max(1.0)
}
