//! The textbook draw in logarithms (the Gumbel-max trick): slow, but right for weights of any range.

use super::ant::{Ant, Batch};
use super::batch::{AntSet, each, only_if};
use super::candidates::Candidates;
use super::context::Context;
use super::fallback::Fallback;
use super::lanes::Lanes;

/// The lane of the candidate drawn, if any is unvisited.
fn draw(context: Context, ant: &mut Ant) -> Option<usize> {
    let Context { environment, trails, layout, .. } = context;
    let (city, greedy) = (ant.entry.city, ant.stream.unit() < environment.parameters.q0);
    let scores = (0..environment.choices).filter_map(|lane| {
        let (other, cost) = environment.candidate(city, lane);
        (!ant.visited.contains(layout.positions[other as usize])).then(|| {
            let trail = environment.parameters.alpha * libm::log(trails.level(city, other));
            let heuristic = -environment.parameters.beta * libm::log(environment.positive(cost));
            let noise = if greedy { 0.0 } else { libm::log(-libm::log(ant.stream.unit())) };
            (trail + heuristic - noise, lane)
        })
    });
    scores.max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1))).map(|(_, lane)| lane)
}

/// Takes `ants` to their last cities.
pub fn walk(
    lanes: impl Lanes,
    context: Context,
    batch: &mut Batch,
    fallback: &mut Fallback,
    ants: AntSet,
) {
    let (candidates, entries) =
        (Candidates::new(context, context.environment.choices), &context.tables.entries);
    for _ in 1..entries.len() {
        let mut stuck = 0;
        for index in each(ants) {
            let ant = &mut batch[index];
            ant.visited.insert(ant.here);
            match draw(context, ant) {
                Some(lane) => ant.next = candidates.move_to(ant.entry.city, lane),
                None => stuck |= only_if(index, true),
            }
        }
        fallback.choose(lanes, context, batch, stuck);
        each(ants).for_each(|index| batch[index].jump(entries));
    }
}
