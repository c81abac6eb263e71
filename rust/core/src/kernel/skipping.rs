//! Skipping ahead: draw where an ant next leaves the guide, instead of each step.
//!
//! Let g be the weight of the open guide arcs at a city, R that of all its other candidates, and
//! U ≤ R that of the unvisited ones among them. The ant should leave the guide with probability
//! U/(g + U). A hazard fires with the greater probability R/(g + R), which along the guide does not
//! depend on the ant, so one random number finds the next firing. Thinning then keeps the share
//! (U/(g + U)) / (R/(g + R)) of the firings, which restores the exact probability.

use std::hint::select_unpredictable;

use super::fallback::Remaining;
use super::lanes::Lanes;
use super::survival::{Key, leading, times};
use super::visited::Visited;
use super::walk::Walk;
use super::wheel::{ColumnSums, Wheel};
use super::{Scene, tables::Tables};
use crate::random::Stream;

/// Whether an ant leaves the guide where a hazard fired.
#[inline(always)]
fn leaves(guide: f32, rest: f32, unvisited: f32, uniform: f64) -> bool {
    let (guide, rest, unvisited) = (f64::from(guide), f64::from(rest), f64::from(unvisited));
    (guide == 0.0) | (uniform * rest * (guide + unvisited) < unvisited * (guide + rest))
}

#[inline(always)]
fn word_keys(keys: &[Key], first: usize) -> &[Key; 64] {
    keys[first..].first_chunk().expect("the keys are padded")
}

/// Visits positions from `first` up, until a hazard fires or a visited one or the end is next.
/// Gives the last, and whether a hazard fired there.
#[inline(always)]
fn run_forward(
    tables: &Tables,
    visited: &mut Visited,
    first: usize,
    uniform: f64,
) -> (usize, bool) {
    let (keys, words) = (tables.forward.as_slice(), visited.words_mut());
    let threshold = times(keys[first], uniform);
    let (mut word, mut ahead) = (first / 64, u64::MAX << (first % 64));
    while (words[word] & ahead == 0) & (keys[word * 64 + 64] >= threshold) {
        words[word] |= ahead;
        (word, ahead) = (word + 1, u64::MAX);
    }
    let open = (words[word] & ahead).trailing_zeros() as usize;
    let taken = open.min(leading(word_keys(keys, word * 64), |key| key >= threshold));
    words[word] |= ahead & !u64::MAX.unbounded_shl(taken as u32);
    let past = word * 64 + taken;
    (past - 1, keys[past] < threshold)
}

/// The mirror image of [`run_forward`].
#[inline(always)]
fn run_backward(
    tables: &Tables,
    visited: &mut Visited,
    first: usize,
    uniform: f64,
) -> (usize, bool) {
    let (keys, words) = (tables.backward.as_slice(), visited.words_mut());
    let threshold = times(keys[first + 1], uniform);
    let (mut word, mut ahead) = (first / 64, u64::MAX >> (63 - first % 64));
    while (words[word] & ahead == 0) & (keys[word * 64] >= threshold) & (word > 0) {
        words[word] |= ahead;
        (word, ahead) = (word - 1, u64::MAX);
    }
    let closed = 64 - (words[word] & ahead).leading_zeros() as usize;
    let spared = closed.max(leading(word_keys(keys, word * 64 + 1), |key| key < threshold));
    words[word] |= ahead & u64::MAX.unbounded_shl(spared as u32);
    let last = word * 64 + spared;
    (last, keys[last] < threshold)
}

/// Builds one ant's tour. `blocks` is the environment's, passed apart so that it can be a constant.
#[inline(always)]
pub fn walk(
    lanes: impl Lanes,
    scene: Scene,
    blocks: usize,
    mut stream: Stream,
    (visited, sums): (&mut Visited, &mut ColumnSums),
    walk: &mut Walk,
) {
    let Scene { environment, trails, tables } = scene;
    let stops = tables.stops.as_slice();
    let size = stops.len();
    let walked = &tables.walked[..=size];
    let after = |position: usize| select_unpredictable(position + 1 == size, 0, position + 1);
    let before = |position: usize| select_unpredictable(position == 0, size, position) - 1;

    visited.reset(size);
    walk.runs.clear();
    let start = stream.below(size);
    let (mut here, mut remaining, mut length) = (start, size, 0);
    'arrival: loop {
        visited.insert(here);
        walk.push(here, here);
        remaining -= 1;
        let mut stop = stops[here];
        let mut ahead = visited.unless(after(here), stop.ahead);
        let mut behind = visited.unless(before(here), stop.behind);
        let mut fired =
            stream.unit() * f64::from(ahead + behind + stop.rest) >= f64::from(ahead + behind);
        while remaining > 0 {
            let guide = ahead + behind;
            if fired | (guide == 0.0) {
                let row = stop.city as usize * blocks;
                let cities = &environment.candidates[row..][..blocks];
                let weights = &tables.rest_weights[row..][..blocks];
                let wheel =
                    Wheel::new(lanes, cities, weights, Some(&tables.positions), visited, sums);
                if leaves(guide, stop.rest, wheel.total(), stream.unit()) {
                    let (city, cost) = if wheel.total() > 0.0 {
                        environment.candidate(stop.city, wheel.spin(lanes, stream.unit_pair()))
                    } else {
                        let layout = Some((trails.guide(), tables.positions.as_slice()));
                        Remaining { visited, count: remaining, layout }.strongest(
                            environment,
                            trails,
                            stop.city,
                        )
                    };
                    length += cost;
                    here = tables.positions[city as usize] as usize;
                    continue 'arrival;
                }
            }
            if stream.unit() * f64::from(guide) < f64::from(ahead) {
                let first = after(here);
                length += walked[here + 1] - walked[here];
                (here, fired) = run_forward(tables, visited, first, stream.unit());
                length += walked[here] - walked[first];
                remaining -= here - first + 1;
                walk.push(first, here);
                stop = stops[here];
                (ahead, behind) = (visited.unless(after(here), stop.ahead), 0.0);
            } else {
                let first = before(here);
                (here, fired) = run_backward(tables, visited, first, stream.unit());
                length += walked[first + 1] - walked[here];
                remaining -= first - here + 1;
                walk.push(first, here);
                stop = stops[here];
                (ahead, behind) = (0.0, visited.unless(before(here), stop.behind));
            }
        }
        break;
    }
    walk.length = length + environment.costs.cost(stops[here].city, stops[start].city);
}
