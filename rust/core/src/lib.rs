//! Multi-colony MAX-MIN Ant System for travelling-salesman problems that change.
//!
//! A result is a function of the problem, the parameters and the seed alone: not of threads,
//! platform or vector width.

pub mod colonies;
pub mod colony;
pub mod costs;
pub mod diversity;
mod encoding;
pub mod environment;
mod error;
pub mod exchange;
pub mod in_step;
mod kernel;
mod local;
pub mod parameters;
pub mod random;
pub mod solver;
#[cfg(test)]
mod testing;
mod threads;
pub mod tour;

pub use error::{Error, Result};
