//! What ants do where their runs have ended: stay on the guide, or draw another candidate.
//!
//! Let g be the weight of the open guide arcs at a city, and U that of its other unvisited
//! candidates. The ant should leave the guide with probability U/(g + U). Its run ended with a
//! probability h that is at least as great, so the share U/(g + U)/h of the ants there leaves.
//!
//! With probability q0 a step is greedy. That surely follows the guide where its arc outweighs each
//! other candidate. Elsewhere h includes q0, and that share of the ants looks for the heaviest.

use super::ant::{Ant, Batch};
use super::batch::{AntSet, BATCH, each, only_if};
use super::candidates::Candidates;
use super::context::Context;
use super::lanes::Lanes;
use super::stop_draws::stop_chance;
use super::tables::{AHEAD, BEHIND};
use crate::ants::environment::{Block, LANES};

/// Where a run has ended, with the `stop_chance` there: whether the step is greedy, and the stop
/// chance among the steps that are not.
#[inline(always)]
fn split_greedy(
    context: Context,
    ant: &mut Ant,
    [onward, back]: [f32; 2],
    stop_chance: f32,
) -> (bool, f32) {
    let q0 = context.environment.parameters.q0 as f32;
    // `orient` adds a stop where both ways are open.
    let had_to_end = (onward == 0.0) | (back > 0.0);
    let outweighed = onward <= context.tables.heaviest_rest[ant.entry.city as usize];
    let stop_chance = stop_chance.max(u8::from(had_to_end).into());
    let greedy = q0 * f32::from(u8::from(had_to_end | outweighed));
    (ant.stream.chances().first() * stop_chance < greedy, (stop_chance - greedy) / (1.0 - q0))
}

/// What the ants of a batch chose where their runs ended. The others stay on the guide.
pub struct Choices {
    /// These have their next moves.
    pub leaving: AntSet,
    /// These have no candidate left.
    pub stuck: AntSet,
}

/// What each ant of a batch sees where its run has ended, laid out for deciding eight at a time.
#[derive(Default)]
#[repr(align(32))]
pub struct Looks {
    /// The sums of the columns of its roulette.
    columns: [Block<f32>; BATCH],
    /// The weight of the open guide arcs.
    guide: [f32; BATCH],
    stop_chances: [f32; BATCH],
    uniforms: [f32; BATCH],
    /// Where the uniform falls among the weights. Those off the guide come first.
    targets: [f32; BATCH],
}

impl Looks {
    /// Gives the ants that leave the guide for a candidate, and those with any candidate open.
    #[inline(always)]
    fn decide(&mut self, lanes: impl Lanes) -> (AntSet, AntSet) {
        let (mut leaving, mut open) = (0, 0);
        for first in (0..BATCH).step_by(LANES) {
            let block = |values: &[f32; BATCH]| values.as_chunks().0[first / LANES];
            let rest = lanes.totals(&self.columns.as_chunks().0[first / LANES]);
            let totals = lanes.add(block(&self.guide), rest);
            // One number both thins the stops and picks among the rest. Where the guide is closed
            // the run had to end, whatever the stop chance.
            let targets =
                lanes.targets(block(&self.uniforms), block(&self.stop_chances), totals, rest);
            self.targets[first..first + LANES].copy_from_slice(&targets);
            leaving |= lanes.above(rest, targets) << first;
            open |= lanes.above(totals, [0.0; LANES]) << first;
        }
        (leaving, open)
    }
}

#[inline(always)]
pub fn look_around<const GREEDY: bool>(
    lanes: impl Lanes,
    context: Context,
    choices: usize,
    batch: &mut Batch,
    looks: &mut Looks,
    [under_way, forward]: [AntSet; 2],
) -> Choices {
    let candidates = Candidates::new(context, choices);
    if candidates.are_many() {
        for index in each(under_way) {
            candidates.prefetch(lanes, batch[index].entry.city);
        }
    }
    // A greedy step is contested unless the arc onward outweighs all else that is open.
    let (mut greedy, mut contested) = (0, 0);
    for index in each(under_way) {
        let (ant, direction) = (&mut batch[index], (!forward >> index & 1) as usize);
        (ant.chances, ant.has_looked) = (ant.stream.chances(), true);
        let (guide, mut stop_chance) =
            (ant.open_guide(), stop_chance(ant.entry.thresholds[direction]));
        let rest = ant.open_rest(lanes, candidates);
        if GREEDY {
            let (onward, back) = (guide[direction], guide[1 - direction]);
            let lighter =
                rest.iter().fold(u32::MAX, |all, &block| all & lanes.above([onward; LANES], block));
            contested |= only_if(index, (lighter as u8 != u8::MAX) | (back >= onward));
            let is_greedy;
            (is_greedy, stop_chance) = split_greedy(context, ant, [onward, back], stop_chance);
            greedy |= only_if(index, is_greedy);
        }
        (looks.guide[index], looks.stop_chances[index]) =
            (guide[AHEAD] + guide[BEHIND], stop_chance);
        looks.uniforms[index] = ant.chances.first();
        looks.columns[index] = ant.roulette.add_up(lanes, candidates.blocks);
    }
    let (drawing, open) = looks.decide(lanes);
    let (drawing, greedy) = (drawing & under_way & !greedy, greedy & contested & open);
    for index in each(drawing) {
        let (ant, target) = (&mut batch[index], looks.targets[index]);
        let lane = ant.roulette.draw(lanes, candidates.blocks, target, ant.chances.second());
        ant.next = candidates.move_to(ant.entry.city, lane);
    }
    for index in each(greedy) {
        let ant = &mut batch[index];
        let lane = ant.heaviest(lanes, candidates, &context.tables.entries);
        ant.next = candidates.move_to(ant.entry.city, lane);
    }
    Choices { leaving: drawing | greedy, stuck: under_way & !open }
}
