//! A change in terms of slots, and where it puts each city.

use serde::{Deserialize, Serialize};

use super::limits::MAX_CITIES;
use crate::support::encoding::{decode, encode};
use crate::support::error::{Result, ensure};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Edit {
    pub removed: Vec<u32>,
    /// The coordinates of each added city; none for a matrix.
    pub added: Vec<Vec<f64>>,
    /// (from, to, cost) in the slots after the edit. Infinity closes an arc.
    pub arcs: Vec<(u32, u32, f64)>,
}

impl Edit {
    pub fn to_bytes(&self) -> Vec<u8> {
        encode(self)
    }

    /// Its sense is checked against the costs that it is applied to.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        decode(bytes, "change")
    }
}

/// The k-th city added takes the slot of the k-th removed, and with it its trails. Further ones
/// are appended, and where the problem shrinks its last cities fill the empty slots.
#[derive(Debug, Clone)]
pub struct Reslotting {
    pub old_size: usize,
    pub size: usize,
    pub removed: Vec<u32>,
    pub added: Vec<u32>,
    /// (old slot, new slot)
    pub moved: Vec<(u32, u32)>,
    /// Where the k-th removed city's trails go: the slot of the k-th added.
    heirs: usize,
}

impl Reslotting {
    pub fn new(old_size: usize, removed: &[u32], added: usize) -> Result<Self> {
        let mut sorted = removed.to_vec();
        sorted.sort_unstable();
        ensure!(sorted.iter().all(|&city| (city as usize) < old_size), "a removed city is unknown");
        ensure!(sorted.is_sorted_by(|a, b| a < b), "a city is removed twice");
        let size = (old_size - removed.len()).saturating_add(added);
        ensure!(size > 0, "the change removes every city");
        ensure!(size <= MAX_CITIES, "more than {MAX_CITIES} cities");

        let heirs = removed.len().min(added);
        let mut empty = removed[heirs..].to_vec();
        empty.sort_unstable();
        let last = (size as u32..old_size as u32).filter(|slot| empty.binary_search(slot).is_err());
        let mut moved: Vec<_> = last.zip(empty.iter().copied()).collect();
        let final_slot = |slot: u32| match moved.binary_search_by_key(&slot, |step| step.0) {
            Ok(index) => moved[index].1,
            Err(_) => slot,
        };
        let inherited = removed[..heirs].iter().map(|&slot| final_slot(slot));
        let added = inherited.chain(old_size as u32..size as u32).collect();
        moved.retain(|step| sorted.binary_search(&step.0).is_err());
        Ok(Self { old_size, size, removed: removed.to_vec(), added, moved, heirs })
    }

    /// The slots that hold another city than before.
    pub fn filled(&self) -> impl Iterator<Item = u32> {
        self.added.iter().copied().chain(self.moved.iter().map(|step| step.1))
    }

    /// The new slot of a city that was not removed.
    pub fn kept_slot(&self, old: u32) -> u32 {
        let step = self.moved.binary_search_by_key(&old, |step| step.0);
        step.map_or(old, |index| self.moved[index].1)
    }

    /// For each old slot, the new slot of its city, unless that was removed.
    pub fn survivors(&self) -> Vec<Option<u32>> {
        let mut slots: Vec<_> = (0..self.old_size as u32).map(Some).collect();
        for &city in &self.removed {
            slots[city as usize] = None;
        }
        for &(from, to) in &self.moved {
            slots[from as usize] = Some(to);
        }
        slots
    }

    /// For each old slot, the new slot that takes over its trails.
    pub fn trail_owners(&self) -> Vec<Option<u32>> {
        let mut slots = self.survivors();
        for (&city, &heir) in self.removed[..self.heirs].iter().zip(&self.added) {
            slots[city as usize] = Some(heir);
        }
        slots
    }
}
