//! MAX-MIN Ant System that levels its trails when it has stopped making progress.

use serde::{Deserialize, Serialize};

use super::max_min::{MaxMin, levelled};
use super::model::{IterationBest, PheromoneModel};
use crate::ants::environment::AntEnvironment;
use crate::ants::trails::Trails;
use crate::islands::colony::{Change, Iteration};
use crate::model::costs::Length;
use crate::model::tour::Tour;
use crate::support::error::Result;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Restarting {
    max_min: MaxMin,
    /// The shortest tour since the last restart.
    restart_best: Option<Tour>,
    /// The iterations done since it was found.
    age: u64,
}

impl Restarting {
    fn adopt(&mut self, tour: Tour) {
        (self.restart_best, self.age) = (Some(tour), 0);
    }

    fn is_beaten_by(&self, length: Length) -> bool {
        self.restart_best.as_ref().is_none_or(|tour| length < tour.length)
    }

    pub fn restart_best(&self) -> Option<&Tour> {
        self.restart_best.as_ref()
    }

    /// Gives whether `tour` became the restart-best. The coming update counts towards its age.
    pub fn offer(&mut self, tour: &Tour) -> bool {
        let shorter = self.is_beaten_by(tour.length);
        if shorter {
            self.adopt(tour.clone());
        }
        shorter
    }

    /// Once, for a migrant.
    pub fn deposit(
        &mut self,
        environment: &AntEnvironment,
        trails: &mut Trails,
        migrant: &Tour,
        best: &Tour,
    ) {
        self.max_min.take_migrant(environment, trails, migrant, best);
    }
}

impl PheromoneModel for Restarting {
    fn new(environment: &AntEnvironment, first: &Tour) -> (Self, Trails) {
        (Self::default(), MaxMin::new(environment, first).1)
    }

    fn update(
        &mut self,
        environment: &AntEnvironment,
        trails: &mut Trails,
        iteration: Iteration,
        found: IterationBest,
        best: &Tour,
    ) {
        self.age = self.age.saturating_add(1);
        if self.is_beaten_by(found.length) {
            let cities = found.cities.unwrap_or(trails.guide()).into();
            self.adopt(Tour { cities, length: found.length });
        }
        let elite = self.restart_best.as_ref().expect("the first tour is the shortest so far");
        self.max_min.evaporate_and_deposit(
            environment,
            trails,
            iteration.number,
            found,
            [elite, best],
        );
        if self.age > environment.parameters.restart {
            *trails = levelled(environment, trails.guide(), best);
            self.restart_best = None;
        }
    }

    fn take_migrant(
        &mut self,
        environment: &AntEnvironment,
        trails: &mut Trails,
        migrant: &Tour,
        best: &Tour,
    ) {
        self.deposit(environment, trails, migrant, best);
        // A migrant that only deposits must not go on to do so in every 25th iteration.
        if migrant == best {
            self.adopt(migrant.clone());
        }
    }

    fn enter(
        &mut self,
        environment: &AntEnvironment,
        trails: &Trails,
        change: &Change,
        repaired: &Tour,
    ) -> Trails {
        self.adopt(repaired.clone());
        self.max_min.enter(environment, trails, change, repaired)
    }

    fn check(&self, environment: &AntEnvironment) -> Result<()> {
        self.restart_best.iter().try_for_each(|tour| tour.check(&environment.costs))
    }
}
