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

// Run with the unit tests, because a program of its own would compile the crate a second time.
// Clippy still checks it as one, so it can use public names alone.
#[cfg(test)]
extern crate self as pyaco_core;
#[cfg(test)]
#[path = "../tests/seams.rs"]
mod seams;

pub use support::error::{Error, Result};
