//! What all other modules lean on, and what knows nothing of cities or tours.

pub(crate) mod encoding;
pub(crate) mod error;
pub mod random;
pub mod threads;
