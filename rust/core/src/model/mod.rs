//! Costs, their changes, and tours: what every kind of search works on.

pub mod costs;
pub mod recombination;
pub mod tour;
