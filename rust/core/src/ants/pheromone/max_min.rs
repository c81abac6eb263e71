//! MAX-MIN Ant System (Stützle and Hoos, 2000).

use serde::{Deserialize, Serialize};

use super::model::{IterationBest, PheromoneModel};
use crate::ants::environment::AntEnvironment;
use crate::ants::trails::{FLOOR_LIMITS, Trails, Update};
use crate::islands::colony::{Change, Iteration};
use crate::model::costs::Length;
use crate::model::tour::Tour;
use crate::support::error::Result;

/// The elite tour is deposited in iterations 1, 26, 51, …, the iteration's best otherwise.
const ELITE_EVERY: u64 = 25;
/// The chance that a settled colony rebuilds its best tour.
const P_BEST: f64 = 0.05;
/// Longer and shorter tours deposit as these do, which keeps the floor within its limits.
const LENGTH_LIMITS: (f64, f64) = (1e-90, 1e90);

/// It remembers nothing but the trails.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct MaxMin {
    /// A cache of [`lowest_share`].
    #[serde(skip)]
    lowest_share: Option<f64>,
}

/// `τ_min / τ_max`
fn lowest_share(environment: &AntEnvironment) -> f64 {
    let stay = libm::pow(P_BEST, 1.0 / environment.size() as f64);
    ((1.0 - stay) / (stay * (environment.choices + 1) as f64 / 2.0)).min(1.0)
}

/// A tour of length 0 counts as the shortest that is not.
fn deposit_of(environment: &AntEnvironment, length: Length) -> f64 {
    let magnitude = environment.lengths.tour_magnitude(length.max(1));
    1.0 / magnitude.clamp(LENGTH_LIMITS.0, LENGTH_LIMITS.1)
}

/// `τ_max`
fn highest(environment: &AntEnvironment, best: &Tour) -> f64 {
    deposit_of(environment, best.length) / environment.parameters.rho
}

/// All trails at `τ_max`.
pub fn levelled(environment: &AntEnvironment, guide: &[u32], best: &Tour) -> Trails {
    let level = highest(environment, best);
    Trails::new(environment.costs.symmetric(), level, guide, std::iter::empty())
}

impl MaxMin {
    /// Ends iteration `number`. `elite` deposits in place of `found` now and then, and `best` sets
    /// the limits.
    #[inline]
    pub(super) fn evaporate_and_deposit(
        &mut self,
        environment: &AntEnvironment,
        trails: &mut Trails,
        number: u64,
        found: IterationBest,
        [elite, best]: [&Tour; 2],
    ) {
        let (cities, length) = if number % ELITE_EVERY == 1 {
            (Some(&*elite.cities), elite.length)
        } else {
            (found.cities, found.length)
        };
        if let Some(cities) = cities {
            trails.follow(cities);
        }
        trails.update(self.deposit(environment, 1.0 - environment.parameters.rho, length, best));
    }

    /// The deposit of a tour of `length`, after which the share `keep` of each trail was left.
    fn deposit(
        &mut self,
        environment: &AntEnvironment,
        keep: f64,
        length: Length,
        best: &Tour,
    ) -> Update {
        let highest = highest(environment, best);
        let lowest = highest * *self.lowest_share.get_or_insert_with(|| lowest_share(environment));
        Update { keep, deposit: deposit_of(environment, length), lowest, highest }
    }
}

impl PheromoneModel for MaxMin {
    fn new(environment: &AntEnvironment, first: &Tour) -> (Self, Trails) {
        (Self::default(), levelled(environment, &first.cities, first))
    }

    #[inline]
    fn update(
        &mut self,
        environment: &AntEnvironment,
        trails: &mut Trails,
        iteration: Iteration,
        found: IterationBest,
        best: &Tour,
    ) {
        self.evaporate_and_deposit(environment, trails, iteration.number, found, [best, best]);
    }

    fn take_migrant(
        &mut self,
        environment: &AntEnvironment,
        trails: &mut Trails,
        migrant: &Tour,
        best: &Tour,
    ) {
        trails.follow(&migrant.cities);
        trails.update(self.deposit(environment, 1.0, migrant.length, best));
    }

    fn enter(
        &mut self,
        environment: &AntEnvironment,
        trails: &Trails,
        change: &Change,
        repaired: &Tour,
    ) -> Trails {
        self.lowest_share = None;
        if environment.parameters.reset_on_change {
            return levelled(environment, &repaired.cities, repaired);
        }
        // A trail is one over a length, so it follows the unit of lengths.
        let old_floor = trails.floor();
        let floor = (old_floor * change.unit_ratio).clamp(FLOOR_LIMITS.0, FLOOR_LIMITS.1);
        let owners = change.reslotting.trail_owners();
        let raised = trails.all_raised().filter_map(|(from, to, level)| {
            Some((owners[from as usize]?, owners[to as usize]?, level * (floor / old_floor)))
        });
        let raised = raised.filter(|arc| arc.2 > floor);
        Trails::new(environment.costs.symmetric(), floor, &repaired.cities, raised)
    }

    fn check(&self, _: &AntEnvironment) -> Result<()> {
        Ok(())
    }
}
