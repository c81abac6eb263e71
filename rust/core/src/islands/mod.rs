//! Colonies side by side: stepping, rewinding, snapshots and migration.
//!
//! Nothing here knows a kind of colony. Each kind comes in through [`colony::Colony`].

pub mod colonies;
pub mod colony;
pub mod diversity;
pub mod in_step;
pub mod island;
pub mod migration;
pub mod parameters;
pub mod timeline;
