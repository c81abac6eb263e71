//! Trails that follow from a memory of three tours, with no evaporation and no limits.
//!
//! In P-ACO (Guntsch and Middendorf, 2002) those are the best of the last iterations. In EIACO and
//! RIACO (Mavrovouniotis and Yang, 2013) two immigrants come before each iteration's best.

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::model::{FEWEST_TO_SEARCH, IterationBest, PheromoneModel};
use crate::ants::environment::AntEnvironment;
use crate::ants::trails::Trails;
use crate::islands::colony::{Change, Iteration};
use crate::islands::parameters::Algorithm;
use crate::model::tour::{Sides, Tour, check_permutation, sides};
use crate::support::error::{Result, ensure};
use crate::support::random::Stream;

const MEMORY: usize = 3;
const IMMIGRANTS: usize = 2;
/// The chance that a position of an elitism-based immigrant swaps with a random one.
const MUTATION: f64 = 0.01;
/// The ants branch an iteration's stream by their numbers, and none has this one.
const IMMIGRANT_BRANCH: u64 = u64::MAX;

#[derive(Serialize, Deserialize)]
struct Remembered {
    cities: Vec<u32>,
    #[serde(skip)]
    sides: OnceLock<Vec<Sides>>,
}

fn remembered(cities: Vec<u32>) -> Arc<Remembered> {
    Arc::new(Remembered { cities, sides: OnceLock::new() })
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Population {
    /// Oldest first. The newest has the arcs of the guide.
    memory: Vec<Arc<Remembered>>,
}

/// All trails at `τ_0`.
fn unmarked(environment: &AntEnvironment, guide: &[u32]) -> Trails {
    let floor = 1.0 / (environment.size() - 1).max(1) as f64;
    Trails::new(environment.costs.symmetric(), floor, guide, std::iter::empty())
}

pub(super) fn mutated(elite: &[u32], stream: &mut Stream) -> Vec<u32> {
    let mut cities = elite.to_vec();
    // The gaps between swaps are geometric, so a position that stays needs no random number.
    let gap = |stream: &mut Stream| (libm::log(stream.unit()) / libm::log1p(-MUTATION)) as usize;
    let mut position = gap(stream);
    while position < cities.len() {
        cities.swap(position, stream.below(elite.len()));
        position += 1 + gap(stream);
    }
    cities
}

impl Population {
    fn remember(&mut self, tour: Arc<Remembered>) {
        if self.memory.len() == MEMORY {
            self.memory.remove(0);
        }
        self.memory.push(tour);
    }

    fn mark(&self, environment: &AntEnvironment, trails: &mut Trails) {
        let symmetric = environment.costs.symmetric();
        let tours = self.memory.iter();
        let tours: Vec<&[Sides]> = tours
            .map(|tour| &**tour.sides.get_or_init(|| sides(&tour.cities, symmetric)))
            .collect();
        let is_paco = environment.parameters.algorithm == Algorithm::Paco;
        let shares = if is_paco { MEMORY } else { IMMIGRANTS };
        trails.count_uses((1.0 - trails.floor()) / shares as f64, &tours);
    }
}

impl PheromoneModel for Population {
    fn new(environment: &AntEnvironment, first: &Tour) -> (Self, Trails) {
        (Self::default(), unmarked(environment, &first.cities))
    }

    fn update(
        &mut self,
        environment: &AntEnvironment,
        trails: &mut Trails,
        iteration: Iteration,
        found: IterationBest,
        _: &Tour,
    ) {
        let shortest = match (found.cities, self.memory.last()) {
            (None, Some(guide)) => guide.clone(),
            (cities, _) => remembered(cities.unwrap_or(trails.guide()).to_vec()),
        };
        let algorithm = environment.parameters.algorithm;
        if algorithm == Algorithm::Paco {
            let settled = self.memory.iter().all(|tour| Arc::ptr_eq(tour, &shortest));
            if settled && self.memory.len() == MEMORY {
                return;
            }
        } else {
            let mut stream = iteration.stream.branch(IMMIGRANT_BRANCH);
            // Before the first iteration, the guide is a nearest-neighbour tour.
            let elite = iteration.best.map_or(trails.guide(), |best| &best.cities);
            for _ in 0..IMMIGRANTS {
                self.remember(remembered(match algorithm {
                    Algorithm::Eiaco => mutated(elite, &mut stream),
                    _ => stream.permutation(elite.len()),
                }));
            }
        }
        if let Some(cities) = found.cities {
            trails.follow(cities);
        }
        self.remember(shortest);
        self.mark(environment, trails);
    }

    fn take_migrant(
        &mut self,
        environment: &AntEnvironment,
        trails: &mut Trails,
        migrant: &Tour,
        _: &Tour,
    ) {
        trails.follow(&migrant.cities);
        self.remember(remembered(migrant.cities.to_vec()));
        self.mark(environment, trails);
    }

    fn enter(
        &mut self,
        environment: &AntEnvironment,
        _: &Trails,
        change: &Change,
        repaired: &Tour,
    ) -> Trails {
        for tour in &mut self.memory {
            let repaired = Tour::repaired(&tour.cities, &environment.costs, change.reslotting);
            *tour = remembered(repaired.cities.to_vec());
        }
        let guide = self.memory.last().map_or(&*repaired.cities, |newest| &newest.cities);
        let mut trails = unmarked(environment, guide);
        if environment.size() >= FEWEST_TO_SEARCH {
            self.mark(environment, &mut trails);
        }
        trails
    }

    fn check(&self, environment: &AntEnvironment) -> Result<()> {
        ensure!(self.memory.len() <= MEMORY, "damaged snapshot");
        self.memory.iter().try_for_each(|tour| check_permutation(&tour.cities, environment.size()))
    }
}
