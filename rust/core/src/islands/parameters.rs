//! What every colony of a run shares.

use serde::{Deserialize, Serialize};

use crate::support::encoding::{decode, encode};
use crate::support::error::{Result, ensure};

pub const MAX_ANTS: usize = 10_000;
pub const MAX_CANDIDATES: usize = 256;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Algorithm {
    /// MAX-MIN Ant System
    Mmas,
    /// Population-based ant colony optimisation
    Paco,
    /// With elitism-based immigrants
    Eiaco,
    /// With random immigrants
    Riaco,
    /// The solver's search, which has no ants
    Lk,
    /// MAX-MIN Ant System with restarts, whose best tours take parts of its ants' tours
    Merge,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Parameters {
    pub algorithm: Algorithm,
    pub ants: usize,
    pub alpha: f64,
    pub beta: f64,
    pub rho: f64,
    pub candidates: usize,
    pub seed: u64,
    /// 0 never measures diversity.
    pub diversity_every: u64,
    pub local_search: bool,
    /// The chance that an ant takes the candidate of greatest weight, and does not draw.
    pub q0: f64,
    /// Iterations without progress, after which MAX-MIN Ant System levels its trails. 0 is never.
    pub restart: u64,
    /// Whether it also levels them at a change.
    pub reset_on_change: bool,
}

impl Default for Parameters {
    /// The paper's settings.
    fn default() -> Self {
        Self {
            algorithm: Algorithm::Mmas,
            ants: 25,
            alpha: 1.0,
            beta: 5.0,
            rho: 0.8,
            candidates: 20,
            seed: 0,
            diversity_every: 0,
            local_search: false,
            q0: 0.0,
            restart: 0,
            reset_on_change: false,
        }
    }
}

impl Parameters {
    pub fn checked(self) -> Result<Self> {
        ensure!((1..=MAX_ANTS).contains(&self.ants), "ants must be from 1 to {MAX_ANTS}");
        ensure!((0.0..=10.0).contains(&self.alpha), "alpha must be from 0 to 10");
        ensure!((0.0..=20.0).contains(&self.beta), "beta must be from 0 to 20");
        ensure!((1e-6..=1.0).contains(&self.rho), "rho must be from 0.000001 to 1");
        ensure!(
            (1..=MAX_CANDIDATES).contains(&self.candidates),
            "candidates must be from 1 to {MAX_CANDIDATES}"
        );
        ensure!((0.0..=1.0).contains(&self.q0), "q0 must be from 0 to 1");
        let levels_trails = self.restart > 0 || self.reset_on_change;
        let is_max_min = matches!(self.algorithm, Algorithm::Mmas | Algorithm::Merge);
        ensure!(is_max_min || !levels_trails, "only mmas and merge level their trails");
        ensure!(self.algorithm != Algorithm::Merge || self.restart > 0, "merge needs restarts");
        Ok(self)
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        encode(self)
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        decode::<Self>(bytes, "parameters")?.checked()
    }

    pub fn measures_diversity(&self, iteration: u64) -> bool {
        self.diversity_every != 0 && iteration.is_multiple_of(self.diversity_every)
    }
}

/// `base` to the power `exponent`, with the same bits on every platform.
#[inline]
pub fn power(base: f64, exponent: f64) -> f64 {
    let square = base * base;
    match exponent {
        1.0 => base,
        2.0 => square,
        3.0 => square * base,
        5.0 => square * square * base,
        _ => libm::pow(base, exponent),
    }
}
