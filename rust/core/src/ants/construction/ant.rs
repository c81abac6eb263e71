//! An ant under way, and the moves that both samplers share.

use super::batch::BATCH;
use super::candidates::Candidates;
use super::context::{Context, Move};
use super::lanes::{Lanes, first_lane, heaviest};
use super::positions::PositionSet;
use super::roulette::Roulette;
use super::tables::{GuideEntry, as_candidate};
use crate::ants::environment::Block;
use crate::ants::walk::{Run, Walk};
use crate::model::tour::NOWHERE;
use crate::support::random::{Chances, Stream};

pub type Batch = [Ant; BATCH];

#[derive(Default)]
pub struct Ant {
    pub stream: Stream,
    /// The first two decide where it last looked around, and the third its way after the jump.
    pub chances: Chances,
    /// A position on the guide, and what is there.
    pub here: u32,
    pub entry: GuideEntry,
    /// Where its run along the guide began.
    first: u32,
    /// The cities that it has yet to reach.
    pub remaining: u32,
    /// Whether it has looked around here, and chosen to go on.
    pub has_looked: bool,
    /// The move that it has chosen, unless it stays on the guide.
    pub next: Move,
    /// A position enters it as the ant sets out from there.
    pub visited: PositionSet,
    /// The positions at which it must look around, by direction.
    pub stop_draws: [PositionSet; 2],
    pub walk: Walk,
    pub roulette: Roulette,
}

impl Ant {
    #[inline(always)]
    pub fn start(&mut self, context: Context, stream: Stream) {
        let entries = &context.tables.entries;
        self.visited.copy_from(&context.layout.none_visited);
        self.walk.runs.clear();
        (self.stream, self.remaining, self.walk.length) = (stream, entries.len() as u32, 0);
        let position = self.stream.below(entries.len()) as u32;
        self.chances = self.stream.chances();
        self.arrive(entries, position);
    }

    #[inline(always)]
    fn arrive(&mut self, entries: &[GuideEntry], position: u32) {
        (self.first, self.here, self.entry) = (position, position, entries[position as usize]);
        (self.remaining, self.has_looked) = (self.remaining - 1, false);
    }

    /// Ends the run, with the move that it has chosen.
    #[inline(always)]
    pub fn jump(&mut self, entries: &[GuideEntry]) {
        self.walk.runs.push(Run { first: self.first, last: self.here });
        self.walk.length += self.next.cost;
        self.arrive(entries, self.next.position);
    }

    /// By direction, the weights of the guide's arcs from here to unvisited candidates.
    #[inline(always)]
    pub fn open_guide(&self) -> [f32; 2] {
        self.open_sides().map(as_candidate)
    }

    /// [`GuideEntry::weights`], with 0 for a visited city. Not for the arc that closes the guide.
    #[inline(always)]
    pub fn open_sides(&self) -> [f32; 2] {
        // Masks from a table, since the compiler would turn computed ones into branches.
        const OPEN: [u64; 8] = {
            let (ahead, behind) = (u32::MAX as u64, (u32::MAX as u64) << 32);
            [ahead | behind, ahead, ahead | behind, ahead, behind, 0, behind, 0]
        };
        let weights: u64 = bytemuck::cast(self.entry.weights);
        bytemuck::cast(weights & OPEN[self.visited.around(self.here)])
    }

    /// Gives the roulette the weights of the unvisited candidates off the guide.
    #[inline(always)]
    pub fn open_rest(&mut self, lanes: impl Lanes, candidates: Candidates) -> &mut [Block<f32>] {
        let open = self.roulette.weights(candidates.blocks);
        candidates.open(lanes, self.entry.city, &self.visited, open);
        open
    }

    /// The lane of the heaviest unvisited candidate, of which there must be one; of equal ones,
    /// the first.
    #[inline(always)]
    pub fn heaviest(
        &mut self,
        lanes: impl Lanes,
        candidates: Candidates,
        entries: &[GuideEntry],
    ) -> usize {
        let [ahead, behind] = self.open_guide();
        let guide = [(self.here + 1, ahead), (self.here.wrapping_sub(1), behind)];
        let row = candidates.of(self.entry.city);
        let open = self.open_rest(lanes, candidates);
        for (position, weight) in guide {
            let entry = entries.get(position as usize).filter(|_| weight > 0.0);
            let city = entry.map_or(NOWHERE, |entry| entry.city);
            for (open, &cities) in open.iter_mut().zip(row) {
                *open = lanes.replaced(*open, cities, city, weight);
            }
        }
        let greatest = heaviest(lanes, open).to_bits();
        first_lane(lanes, bytemuck::cast_slice(open), greatest).unwrap_or(0)
    }

    #[inline(always)]
    pub fn close_tour(&mut self, context: Context) {
        self.walk.runs.push(Run { first: self.first, last: self.here });
        let home = context.tables.entries[self.walk.runs[0].first as usize].city;
        self.walk.length += context.environment.costs.cost(self.entry.city, home);
    }
}
