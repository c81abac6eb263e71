//! What every colony of a run shares.

use serde::{Deserialize, Serialize};

use crate::encoding::{decode, encode};
use crate::error::{Result, ensure};
use crate::migration::Acceptance;

pub const MAX_ANTS: usize = 10_000;
pub const MAX_CANDIDATES: usize = 256;

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Parameters {
    pub ants: usize,
    pub alpha: f64,
    pub beta: f64,
    pub rho: f64,
    pub candidates: usize,
    pub seed: u64,
    /// 0 never measures diversity.
    pub diversity_every: u64,
    pub local_search: bool,
    pub acceptance: Acceptance,
}

impl Default for Parameters {
    /// The paper's settings.
    fn default() -> Self {
        Self {
            ants: 25,
            alpha: 1.0,
            beta: 5.0,
            rho: 0.8,
            candidates: 20,
            seed: 0,
            diversity_every: 0,
            local_search: false,
            acceptance: Acceptance::Replace,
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
