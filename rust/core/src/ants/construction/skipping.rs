//! Skipping ahead: draw where an ant next leaves the guide, instead of each step.
//!
//! Let g be the weight of the open guide arcs at a city, R that of all its other candidates, and
//! U ≤ R that of the unvisited ones among them. The ant should leave the guide with probability
//! U/(g + U). A hazard fires with the greater probability R/(g + R), which along the guide does not
//! depend on the ant, so one random number finds the next firing. Thinning then keeps the share
//! (U/(g + U)) / (R/(g + R)) of the firings, which restores the exact probability.
//!
//! With probability q0 a step is greedy. That surely follows the guide where its arc outweighs each
//! other candidate. Elsewhere q0 is added to the hazard, and that share of the firings looks at all.

use std::hint::select_unpredictable;

use super::ant::{Ant, Context, jump};
use super::batch::{AntSet, all_ants, each, only_if};
use super::lanes::Lanes;
use super::survival::{Key, leading, times};
use super::tables::Tables;
use super::visited::Visited;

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

#[inline(always)]
fn after(position: usize, size: usize) -> usize {
    select_unpredictable(position + 1 == size, 0, position + 1)
}

#[inline(always)]
fn before(position: usize, size: usize) -> usize {
    select_unpredictable(position == 0, size, position) - 1
}

/// After a jump: whether the ant draws at once, and whether it would follow the guide forward.
#[inline(always)]
fn decide_after_jump(tables: &Tables, ant: &mut Ant) -> (bool, bool) {
    let (choices, size) = (tables.choices_along[ant.here], tables.choices_along.len());
    let ahead = ant.visited.unless(after(ant.here, size), choices.ahead);
    ant.guide = ahead + ant.visited.unless(before(ant.here, size), choices.behind);
    let fired = ant.stream.unit() * f64::from(ant.guide + choices.rest) >= f64::from(ant.guide);
    (fired, ant.stream.unit() * f64::from(ant.guide) < f64::from(ahead))
}

/// After a jump, for a greedy step: whether it must look at all candidates, and whether it would
/// follow the guide forward.
#[inline(always)]
fn decide_greedily(tables: &Tables, ant: &Ant) -> (bool, bool) {
    let (choices, size) = (tables.choices_along[ant.here], tables.choices_along.len());
    let ahead = ant.visited.unless(after(ant.here, size), choices.ahead);
    let behind = ant.visited.unless(before(ant.here, size), choices.behind);
    let outweighed = ahead.max(behind) <= tables.heaviest_rest[ant.city as usize];
    (outweighed | (ahead == behind), ahead > behind)
}

/// Whether a run that ended with a firing, or at a visited city, goes on with a greedy step.
#[inline(always)]
fn fired_greedily(context: Context, ant: &mut Ant) -> bool {
    let (tables, q0) = (context.tables, context.environment.parameters.q0);
    let (guide, rest) = (f64::from(ant.guide), f64::from(tables.choices_along[ant.here].rest));
    let hazard = if guide == 0.0 { 1.0 } else { q0 + (1.0 - q0) * rest / (guide + rest) };
    (ant.guide <= tables.heaviest_rest[ant.city as usize]) & (ant.stream.unit() * hazard < q0)
}

/// Follows the guide as far as one random number reaches. Gives whether the ant draws there.
#[inline(always)]
fn run<const FORWARD: bool>(tables: &Tables, ant: &mut Ant) -> bool {
    let size = tables.choices_along.len();
    let (walked, uniform) = (&tables.walked[..=size], ant.stream.unit());
    let first = if FORWARD { after(ant.here, size) } else { before(ant.here, size) };
    let (last, fired) = if FORWARD {
        run_forward(tables, &mut ant.visited, first, uniform)
    } else {
        run_backward(tables, &mut ant.visited, first, uniform)
    };
    let choices = tables.choices_along[last];
    if FORWARD {
        ant.walk.length += walked[ant.here + 1] - walked[ant.here] + walked[last] - walked[first];
        ant.remaining -= last - first + 1;
        ant.guide = ant.visited.unless(after(last, size), choices.ahead);
    } else {
        ant.walk.length += walked[first + 1] - walked[last];
        ant.remaining -= first - last + 1;
        ant.guide = ant.visited.unless(before(last, size), choices.behind);
    }
    ant.walk.push(first, last);
    (ant.here, ant.city) = (last, choices.city);
    fired | (ant.guide == 0.0)
}

/// Completes the tours of a batch.
#[inline(always)]
pub fn walk<const GREEDY: bool>(lanes: impl Lanes, context: Context, batch: &mut [Ant]) {
    let tables = context.tables;
    let mut under_way = all_ants(batch.len());
    let (mut jumped, mut forward): (AntSet, AntSet) = (under_way, 0);
    while under_way != 0 {
        let (mut drawing, mut greedy, mut done) = (0, 0, 0);
        forward &= !jumped;
        for index in each(jumped) {
            let is_greedy = GREEDY && batch[index].is_greedy(context);
            let (draws, heads_forward) = if is_greedy {
                decide_greedily(tables, &batch[index])
            } else {
                decide_after_jump(tables, &mut batch[index])
            };
            drawing |= only_if(index, draws);
            greedy |= only_if(index, draws & is_greedy);
            forward |= only_if(index, heads_forward);
            done |= only_if(index, batch[index].remaining == 0);
        }
        let running = under_way & !drawing;
        for index in each(running & forward) {
            drawing |= only_if(index, run::<true>(tables, &mut batch[index]));
            done |= only_if(index, batch[index].remaining == 0);
        }
        for index in each(running & !forward) {
            drawing |= only_if(index, run::<false>(tables, &mut batch[index]));
            done |= only_if(index, batch[index].remaining == 0);
        }
        under_way &= !done;
        if GREEDY {
            for index in each(drawing & running & under_way) {
                greedy |= only_if(index, fired_greedily(context, &mut batch[index]));
            }
            greedy &= under_way;
            for index in each(greedy) {
                batch[index].go_to_heaviest(lanes, context);
            }
        }
        let mut open = 0;
        jumped = 0;
        for index in each(drawing & under_way & !greedy) {
            let ant = &mut batch[index];
            let unvisited = ant.weigh(lanes, context, &tables.rest_weights);
            let rest = tables.choices_along[ant.here].rest;
            jumped |= only_if(index, leaves(ant.guide, rest, unvisited, ant.stream.unit()));
            open |= only_if(index, unvisited > 0.0);
        }
        jump(lanes, context, batch, jumped, open);
        jumped |= greedy;
    }
}
