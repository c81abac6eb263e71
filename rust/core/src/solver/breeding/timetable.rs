//! Fits a population to a time limit, since one that is cut short gives nothing.

use std::time::Instant;

use super::population::{Phase, Population};
use crate::solver::deadline::Deadline;

/// The shares of the time left at which the last population ends its founding and its crossing.
const FOUNDED: f64 = 0.4;
const CROSSED: f64 = 0.9;

pub struct Timetable {
    pub horizon: Deadline,
    began: Instant,
    /// The share of its time that had passed when the crossing began.
    founded: f64,
}

impl Timetable {
    pub fn new(horizon: Deadline) -> Self {
        Self { horizon, began: Instant::now(), founded: 0.0 }
    }

    /// To be called between turns. The next population would be `growth` times as large.
    pub fn steer(&mut self, population: &mut Population, growth: usize, most_members: usize) {
        let spent = self.began.elapsed().as_secs_f64();
        let share = spent / (spent + self.horizon.left().as_secs_f64()).max(f64::MIN_POSITIVE);
        let members = population.members().len();
        match population.phase() {
            Phase::Founding if members >= 2 && share >= FOUNDED => {
                (population.size, self.founded) = (members, share);
            }
            Phase::Founding => {
                // Where no larger one would fit after it, this one takes all the time.
                if members + 1 == population.size && share * (1 + growth) as f64 > FOUNDED {
                    population.size = population.size.max(most_members);
                }
                self.founded = share;
            }
            Phase::Crossing if share >= CROSSED => population.hurry(1.0),
            Phase::Crossing => {
                // The first generations are the dearest by far.
                population.hurry(((share - self.founded) / (CROSSED - self.founded)).powi(3));
            }
            Phase::Merging => {}
        }
    }
}
