//! Multi-colony MAX-MIN Ant System for travelling-salesman problems that change.
//!
//! A result is a function of the problem, the parameters and the seed alone: not of threads,
//! platform or vector width. docs/developers/architecture.md is the guide to the modules.

pub mod algorithms;
pub mod ants;
pub mod colony;
pub mod costs;
pub mod diversity;
mod encoding;
mod error;
pub mod in_step;
pub mod island;
pub mod islands;
mod local_search;
pub mod migration;
pub mod parameters;
pub mod random;
pub mod recombination;
pub mod solver;
#[cfg(test)]
mod testing;
mod threads;
pub mod timeline;
pub mod tour;

pub use error::{Error, Result};
