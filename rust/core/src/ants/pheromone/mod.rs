//! How an ant colony's trails follow from the tours that it meets. A file for each model.

mod max_min;
mod model;
mod population;
mod restarting;
#[cfg(test)]
mod tests;

pub use max_min::MaxMin;
pub use model::{FEWEST_TO_SEARCH, IterationBest, PheromoneModel};
pub use population::Population;
pub use restarting::Restarting;
