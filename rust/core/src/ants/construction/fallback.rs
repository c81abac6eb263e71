//! Where ants go that have visited all of their candidates: to the city of greatest τ^α·η^β.
//!
//! That is the nearest one, or one with a raised trail. Each stage is done for all such ants of a
//! batch before the next, so that one ant's waits overlap with another's.

use std::hint::select_unpredictable;

use super::ant::{Ant, Batch};
use super::batch::{AntSet, BATCH, each, only_if};
use super::context::{Context, Move};
use super::lanes::Lanes;
use super::nearest::Remaining;
use super::spatial_index::BoxDistances;
use super::tables::{AHEAD, BEHIND};
use crate::ants::environment::LEAST_FAR_HEURISTIC;
use crate::ants::trails::Raised;
use crate::islands::parameters::power;

/// An arc's weight, and the position that it leads to, which settles ties.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Rank(u64);

impl Rank {
    /// That of no arc is at most this.
    const NONE: Self = Self(u32::MAX as u64);

    #[inline(always)]
    fn new(weight: f32, position: u32) -> Self {
        Self(u64::from(weight.abs().to_bits()) << 32 | u64::from(position))
    }

    #[inline(always)]
    fn position(self) -> u32 {
        self.0 as u32
    }
}

#[derive(Default)]
pub struct Fallback {
    /// Of each ant's [`heaviest_known`].
    ranks: [Rank; BATCH],
    distances: BoxDistances,
}

/// Among the open arcs that are on the guide or raised. No candidate is open.
#[inline(always)]
fn heaviest_known(context: Context, ant: &Ant, trail_weight: impl Fn(f64) -> f32) -> Rank {
    let last = context.tables.entries.len() as u32 - 1;
    let (mut ahead, mut behind) = (ant.here + 1, ant.here.wrapping_sub(1));
    let [mut forward, mut backward] = ant.open_sides();
    // At either end, one of them is the arc that closes the guide.
    if behind >= last - 1 {
        (ahead, behind) = (ahead % (last + 1), behind.min(last));
        let open = |position, weight| if ant.visited.contains(position) { 0.0 } else { weight };
        [forward, backward] =
            [open(ahead, ant.entry.weights[AHEAD]), open(behind, ant.entry.weights[BEHIND])];
    }
    let mut heaviest = Rank::new(forward, ahead).max(Rank::new(backward, behind));
    for arc in context.trails.others(ant.entry.city) {
        let position = context.layout.positions[arc.to as usize];
        let rank = Rank::new(trail_weight(arc.level) * arc.heuristic, position);
        heaviest =
            heaviest.max(select_unpredictable(ant.visited.contains(position), Rank(0), rank));
    }
    heaviest
}

/// For weights too light for f32: each is taken relative to its rival's.
#[cold]
fn compare_in_pairs(context: Context, ant: &Ant, nearest: Move) -> Move {
    let (Context { environment, trails, layout, .. }, city) = (context, ant.entry.city);
    let is_open = |arc: &Raised| !ant.visited.contains(layout.positions[arc.to as usize]);
    let mut raised: Vec<_> = trails.raised(city).filter(is_open).collect();
    // Their order has no meaning, so it must not decide a tie.
    raised.sort_unstable_by_key(|arc| arc.to);
    let (mut strongest, mut level) = (nearest, trails.floor());
    for arc in raised {
        let (position, cost) =
            (layout.positions[arc.to as usize], environment.costs.cost(city, arc.to));
        let trail_weight = power(arc.level / level, environment.parameters.alpha);
        if trail_weight * environment.appeal(cost, strongest.cost) > 1.0 {
            (strongest, level) = (Move { position, cost }, arc.level);
        }
    }
    strongest
}

impl Fallback {
    /// Sets the next move of each `stuck` ant.
    #[inline(always)]
    pub fn choose(
        &mut self,
        lanes: impl Lanes,
        context: Context,
        batch: &mut Batch,
        stuck: AntSet,
    ) {
        let Context { environment, tables, layout, .. } = context;
        let (trail_weights, symmetric) = (tables.trail_weights, environment.costs.symmetric());
        let lightest = Rank::new(LEAST_FAR_HEURISTIC * trail_weights.highest, u32::MAX);
        // No open arc at the floor outweighs the last candidate, which often spares the search.
        let certain = Rank::new(trail_weights.floor, u32::MAX).max(lightest);
        // With a great α, an arc's weight can underflow to that of none.
        let mut contested = if trail_weights.floor * LEAST_FAR_HEURISTIC > 0.0 { 0 } else { stuck };
        let (mut searching, mut along) = (0, 0);
        for index in each(stuck) {
            let rank = if trail_weights.is_linear() {
                heaviest_known(context, &batch[index], |level| trail_weights.linear(level))
            } else {
                heaviest_known(context, &batch[index], |level| trail_weights.of(level))
            };
            let (ant, position) = (&mut batch[index], rank.position());
            // If that is the next on the guide, this is its cost.
            let cost = (tables.entries[position as usize].walked - ant.entry.walked).abs();
            (self.ranks[index], ant.next) = (rank, Move { position, cost });
            along |=
                only_if(index, (position == ant.here + 1) | symmetric & (position + 1 == ant.here));
            contested |= only_if(index, rank > Rank::NONE);
            searching |= only_if(index, rank <= certain);
        }
        for index in each(searching) {
            let ant = &mut batch[index];
            let remaining =
                Remaining { environment, layout, visited: &ant.visited, count: ant.remaining };
            ant.next.position = remaining.nearest(lanes, ant.here, &mut self.distances);
        }
        let cost_to = |ant: &Ant, position: u32| {
            environment.costs.cost(ant.entry.city, layout.cities[position as usize])
        };
        for index in each(stuck & (searching | !along)) {
            let ant = &mut batch[index];
            ant.next.cost = cost_to(ant, ant.next.position);
        }
        for index in each(contested & searching) {
            let (ant, known) = (&mut batch[index], self.ranks[index]);
            let weight =
                trail_weights.floor * environment.far_heuristic(ant.entry.city, ant.next.cost);
            if known <= lightest {
                ant.next = compare_in_pairs(context, ant, ant.next);
            } else if known > Rank::new(weight, ant.next.position) {
                ant.next =
                    Move { position: known.position(), cost: cost_to(ant, known.position()) };
            }
        }
    }
}
