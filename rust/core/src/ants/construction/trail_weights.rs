//! The share of the trails in an arc's weight.

use crate::ants::environment::MIDDLE_TRAIL_RATIO;
use crate::islands::parameters::power;

/// τ^α, with τ in proportion to the floor, so that an arc there keeps its weight when that moves.
#[derive(Clone, Copy, Default)]
pub struct TrailWeights {
    scale: f64,
    alpha: f64,
    pub floor: f32,
    /// No trail weighs more.
    pub highest: f32,
}

impl TrailWeights {
    pub fn new(floor: f64, alpha: f64) -> Self {
        let highest = power(MIDDLE_TRAIL_RATIO, alpha);
        let scale = 1.0 / (floor * MIDDLE_TRAIL_RATIO);
        Self { scale, alpha, floor: (1.0 / highest) as f32, highest: (1.01 * highest) as f32 }
    }

    #[inline(always)]
    pub fn of(self, level: f64) -> f32 {
        power(level * self.scale, self.alpha) as f32
    }

    #[inline(always)]
    pub fn is_linear(self) -> bool {
        self.alpha == 1.0
    }

    /// [`Self::of`] for α = 1, which can be vectorised.
    #[inline(always)]
    pub fn linear(self, level: f64) -> f32 {
        (level * self.scale) as f32
    }
}
