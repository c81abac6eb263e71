//! One colony: MAX-MIN Ant System (Stützle and Hoos, 2000).

mod snapshot;
#[cfg(test)]
mod tests;
mod timeline;
mod trails;

pub use snapshot::Snapshot;
pub use timeline::Timeline;
pub use trails::{MAX_TRAIL_RATIO_BITS, NOWHERE, Trails, Update};

use crate::costs::{Length, Reslotting};
use crate::diversity::ArcCounts;
use crate::environment::Environment;
use crate::kernel::{Kernel, nearest_neighbour_tour};
use crate::random::Stream;
use crate::tour::Tour;

/// The best-so-far tour is deposited in iterations 1, 26, 51, …, the iteration's best otherwise.
const BEST_SO_FAR_EVERY: u64 = 25;
/// Fewer cities have only one tour.
const FEWEST_TO_SEARCH: usize = 3;
/// The floor stays within these, however far a change moves the scale of the costs.
const FLOOR_LIMITS: (f64, f64) = (1e-100, 1e100);
/// Longer and shorter tours deposit as these do, which keeps the floor within its limits.
const LENGTH_LIMITS: (f64, f64) = (1e-90, 1e90);

pub struct Colony {
    index: u32,
    iteration: u64,
    best: Option<Tour>,
    trails: Trails,
    kernel: Kernel,
    cities: Vec<u32>,
}

/// What one iteration brought.
pub struct Outcome {
    pub improved: bool,
    pub arc_counts: Option<ArcCounts>,
}

/// A tour of length 0 counts as the shortest that is not.
fn deposit_of(environment: &Environment, length: Length) -> f64 {
    let magnitude = environment.lengths.tour_magnitude(length.max(1));
    1.0 / magnitude.clamp(LENGTH_LIMITS.0, LENGTH_LIMITS.1)
}

fn stream(environment: &Environment, colony: u32, iteration: u64) -> Stream {
    Stream::new(environment.parameters.seed).branch(colony.into()).branch(iteration)
}

impl Colony {
    pub fn new(environment: &Environment, index: u32) -> Self {
        let start = stream(environment, index, 0).below(environment.size());
        let guide =
            Tour::measured(&environment.costs, &nearest_neighbour_tour(environment, start as u32));
        let level = deposit_of(environment, guide.length) / environment.parameters.rho;
        let trails =
            Trails::new(environment.costs.symmetric(), level, &guide.cities, std::iter::empty());
        Self {
            index,
            iteration: 0,
            best: None,
            trails,
            kernel: Kernel::default(),
            cities: Vec::new(),
        }
    }

    pub fn iteration(&self) -> u64 {
        self.iteration
    }

    pub fn best(&self) -> Option<&Tour> {
        self.best.as_ref()
    }

    pub fn best_length(&self) -> Length {
        self.best.as_ref().map_or(Length::MAX, |tour| tour.length)
    }

    pub fn trails(&self) -> &Trails {
        &self.trails
    }

    /// One iteration, with its ants on up to `threads` threads of the current rayon pool.
    pub fn iterate(&mut self, environment: &Environment, threads: usize) -> Outcome {
        self.iteration += 1;
        let measured = environment.parameters.measures_diversity(self.iteration);
        let (size, symmetric) = (environment.size(), environment.costs.symmetric());
        if size < FEWEST_TO_SEARCH {
            let only = Tour::measured(&environment.costs, self.trails.guide());
            let improved = self.best.replace(only).is_none();
            return Outcome { improved, arc_counts: measured.then(ArcCounts::default) };
        }

        let best_length = self.best_length();
        let stream = stream(environment, self.index, self.iteration);
        let walks = self.kernel.build(environment, &mut self.trails, stream, threads);
        let arc_counts = measured.then(|| ArcCounts::new(walks, self.trails.guide(), symmetric));
        let shortest = walks.iter().min_by_key(|walk| walk.length).expect("there is an ant");
        let improved = shortest.length < best_length;
        let retraced = shortest.strays(size, symmetric).next().is_none();
        if improved || !retraced {
            shortest.write_cities(self.trails.guide(), &mut self.cities);
        }
        if improved {
            self.best =
                Some(Tour { cities: self.cities.as_slice().into(), length: shortest.length });
        }

        let mut deposited = shortest.length;
        match &self.best {
            Some(best) if self.iteration % BEST_SO_FAR_EVERY == 1 => {
                deposited = best.length;
                self.trails.follow(&best.cities);
            }
            _ if retraced => {}
            _ => self.trails.follow(&self.cities),
        }
        self.deposit(environment, 1.0 - environment.parameters.rho, deposited);
        Outcome { improved, arc_counts }
    }

    /// Takes a migrant that is strictly shorter than the best-so-far tour.
    pub fn accept(&mut self, environment: &Environment, migrant: &Tour) {
        self.best = Some(migrant.clone());
        if environment.size() >= FEWEST_TO_SEARCH {
            self.trails.follow(&migrant.cities);
            self.deposit(environment, 1.0, migrant.length);
        }
    }

    fn deposit(&mut self, environment: &Environment, keep: f64, length: Length) {
        let highest = deposit_of(environment, self.best_length()) / environment.parameters.rho;
        let lowest = highest * environment.lowest_trail_share;
        self.trails.update(Update {
            keep,
            deposit: deposit_of(environment, length),
            lowest,
            highest,
        });
    }

    /// Carries the trails and the best tour over a change. `old_unit` is that of the costs before.
    pub fn enter(&mut self, environment: &Environment, reslotting: &Reslotting, old_unit: f64) {
        let costs = &environment.costs;
        let known = self.best.as_ref().map_or(self.trails.guide(), |tour| &tour.cities);
        let repaired = Tour { cities: known.into(), length: 0 }.repaired(costs, reslotting);

        // A trail is one over a length, so it follows the unit of lengths.
        let old_floor = self.trails.floor();
        let unit = environment.lengths.unit().unwrap_or(1.0);
        let floor = (old_floor * (unit / old_unit)).clamp(FLOOR_LIMITS.0, FLOOR_LIMITS.1);
        let owners = reslotting.trail_owners();
        let raised = self.trails.all_raised().filter_map(|(from, to, level)| {
            Some((owners[from as usize]?, owners[to as usize]?, level * (floor / old_floor)))
        });
        let raised = raised.filter(|arc| arc.2 > floor);
        self.trails = Trails::new(costs.symmetric(), floor, &repaired.cities, raised);
        self.best = self.best.is_some().then_some(repaired);
    }
}
