//! All that determines a colony's future in a given environment.

use serde::{Deserialize, Serialize};

use super::{Colony, FLOOR_LIMITS, MAX_TRAIL_RATIO_BITS, Trails};
use crate::encoding::{decode, encode};
use crate::environment::Environment;
use crate::error::{Result, ensure};
use crate::kernel::Kernel;
use crate::tour::{Tour, check_permutation};

#[derive(Serialize, Deserialize)]
pub struct Snapshot {
    pub colony: u32,
    pub iteration: u64,
    best: Option<Tour>,
    /// The same random numbers give other tours on another rotation or direction of the guide.
    guide: Vec<u32>,
    floor: f64,
    raised: Vec<(u32, u32, f64)>,
}

impl Snapshot {
    pub fn to_bytes(mut self) -> Vec<u8> {
        // Equal states give equal bytes, whatever their past.
        self.raised.sort_unstable_by_key(|arc| (arc.0, arc.1));
        encode(&self)
    }

    pub fn from_bytes(bytes: &[u8], environment: &Environment) -> Result<Self> {
        let snapshot: Self = decode(bytes, "snapshot")?;
        let Self { iteration, floor, ref raised, .. } = snapshot;
        check_permutation(&snapshot.guide, environment.size())?;
        if let Some(best) = &snapshot.best {
            best.check(&environment.costs)?;
        }
        let highest = floor * libm::exp2(MAX_TRAIL_RATIO_BITS);
        let sensible = |&(from, to, level): &(u32, u32, f64)| {
            from != to
                && (from.max(to) as usize) < environment.size()
                && floor < level
                && level <= highest
        };
        ensure!(
            iteration < 1 << 62
                && (iteration == 0 || snapshot.best.is_some())
                && (FLOOR_LIMITS.0..=FLOOR_LIMITS.1).contains(&floor)
                && raised.iter().all(sensible)
                && raised.is_sorted_by(|a, b| (a.0, a.1) < (b.0, b.1)),
            "damaged snapshot"
        );
        Ok(snapshot)
    }

    fn trails(&self, environment: &Environment) -> Trails {
        Trails::new(
            environment.costs.symmetric(),
            self.floor,
            &self.guide,
            self.raised.iter().copied(),
        )
    }
}

impl Colony {
    pub fn snapshot(&self) -> Snapshot {
        let mut raised = Vec::with_capacity(self.trails.guide().len() * 5 / 2);
        self.trails.all_raised().for_each(|arc| raised.push(arc));
        Snapshot {
            colony: self.index,
            iteration: self.iteration,
            best: self.best.clone(),
            guide: self.trails.guide().to_vec(),
            floor: self.trails.floor(),
            raised,
        }
    }

    pub fn restored(environment: &Environment, snapshot: &Snapshot) -> Self {
        Self {
            index: snapshot.colony,
            iteration: snapshot.iteration,
            best: snapshot.best.clone(),
            trails: snapshot.trails(environment),
            kernel: Kernel::default(),
            cities: Vec::new(),
        }
    }

    /// Like [`Self::restored`], but keeps the kernel's memory.
    pub fn rewind(&mut self, environment: &Environment, snapshot: &Snapshot) {
        let kernel = std::mem::take(&mut self.kernel);
        *self = Self { kernel, ..Self::restored(environment, snapshot) };
    }
}
