//! The textbook draw, one step at a time, for when ants stray too often for skipping to pay.

use super::ant::{Ant, Context, jump};
use super::batch::{all_ants, only_if};
use super::lanes::Lanes;

/// Completes the tours of a batch, drawing from the tables' weights.
#[inline(always)]
pub fn walk_by_weight<const GREEDY: bool>(lanes: impl Lanes, context: Context, batch: &mut [Ant]) {
    for _ in 1..context.environment.size() {
        let (mut open, mut greedy) = (0, 0);
        for (index, ant) in batch.iter_mut().enumerate() {
            if GREEDY && ant.is_greedy(context) {
                ant.go_to_heaviest(lanes, context);
                greedy |= only_if(index, true);
            } else {
                open |= only_if(index, ant.weigh(lanes, context, &context.tables.weights) > 0.0);
            }
        }
        jump(lanes, context, batch, all_ants(batch.len()) & !greedy, open);
    }
}

/// Draws in logarithms (the Gumbel-max trick): slow, but right for weights of any range.
pub fn walk_by_logarithm(lanes: impl Lanes, context: Context, ant: &mut Ant) {
    let Context { environment, trails, layout, .. } = context;
    while ant.remaining > 0 {
        let greedy = environment.is_greedy_at_times() && ant.is_greedy(context);
        let scores = (0..environment.choices).filter_map(|lane| {
            let (other, cost) = environment.candidate(ant.city, lane);
            (!ant.visited.contains(layout.positions[other as usize] as usize)).then(|| {
                let trail = environment.parameters.alpha * libm::log(trails.level(ant.city, other));
                let heuristic =
                    -environment.parameters.beta * libm::log(environment.positive(cost));
                let noise = if greedy { 0.0 } else { libm::log(-libm::log(ant.stream.unit())) };
                (trail + heuristic - noise, lane)
            })
        });
        match scores.max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1))) {
            Some((_, lane)) => ant.go_to_candidate(context, lane),
            None => ant.fall_back(lanes, context),
        }
    }
}
