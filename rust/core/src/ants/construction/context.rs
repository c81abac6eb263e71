//! What every step of an ant reads, and the move that it comes to.

use super::layout::Layout;
use super::tables::Tables;
use crate::ants::environment::AntEnvironment;
use crate::ants::trails::Trails;
use crate::model::costs::Length;

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub environment: &'a AntEnvironment,
    pub trails: &'a Trails,
    pub tables: &'a Tables,
    pub layout: &'a Layout,
}

#[derive(Clone, Copy, Default)]
pub struct Move {
    pub position: u32,
    pub cost: Length,
}
