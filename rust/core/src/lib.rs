//! Ant colonies and a solver for travelling-salesman problems that change.
//!
//! A result is a function of the problem, the parameters and the seed alone: not of threads,
//! platform or vector width. docs/developers/architecture.md is the guide to the modules.

pub mod algorithms;
pub mod ants;
pub mod islands;
mod local_search;
pub mod model;
pub mod solver;
pub mod support;
#[cfg(test)]
mod testing;

pub use support::error::{Error, Result};
