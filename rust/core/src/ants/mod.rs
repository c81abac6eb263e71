//! The ant colony: ants build tours from trails, and a pheromone model updates the trails.

mod branching;
mod colony;
mod construction;
mod environment;
mod improvement;
mod merging;
mod pheromone;
#[cfg(test)]
mod tests;
mod trails;
mod walk;

pub use colony::{AntColony, AntState};
pub use environment::AntEnvironment;
pub use merging::MergingColony;
pub use pheromone::{IterationBest, MaxMin, PheromoneModel, Population, Restarting};
pub use trails::{Trails, Update};
