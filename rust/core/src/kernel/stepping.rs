//! The textbook draw, one step at a time, for when ants stray too often for skipping to pay.

use super::Scene;
use super::fallback::Remaining;
use super::lanes::Lanes;
use super::visited::Visited;
use super::walk::Walk;
use super::wheel::{ColumnSums, Wheel};
use crate::random::Stream;

/// Ants step in turn, so that the processor works on one draw while another waits.
pub const ABREAST: usize = 4;

/// Builds the tours of up to [`ABREAST`] ants. `draw` gives the lane of an unvisited candidate.
#[inline(always)]
pub fn walk(
    scene: Scene,
    mut streams: [Stream; ABREAST],
    visited: &mut [Visited; ABREAST],
    walks: &mut [Walk],
    mut draw: impl FnMut(u32, &Visited, &mut Stream) -> Option<usize>,
) {
    let Scene { environment, trails, tables } = scene;
    let size = environment.size();
    let starts = streams.each_mut().map(|stream| stream.below(size) as u32);
    let mut cities = starts;
    for (walk, visited) in walks.iter_mut().zip(&mut *visited) {
        visited.reset(size);
        walk.runs.clear();
        walk.length = 0;
    }
    for count in (0..size).rev() {
        for (ant, walk) in walks.iter_mut().enumerate().take(ABREAST) {
            let (city, visited) = (cities[ant], &mut visited[ant]);
            let position = tables.positions[city as usize] as usize;
            visited.insert(city as usize);
            walk.push(position, position);
            let (next, cost) = match draw(city, visited, &mut streams[ant]) {
                Some(lane) => environment.candidate(city, lane),
                None if count == 0 => (starts[ant], environment.costs.cost(city, starts[ant])),
                None => {
                    Remaining { visited, count, layout: None }.strongest(environment, trails, city)
                }
            };
            cities[ant] = next;
            walk.length += cost;
        }
    }
}

/// Draws from the tables' weights.
#[inline(always)]
pub fn draw_by_weight(
    lanes: impl Lanes,
    scene: Scene,
    blocks: usize,
    sums: &mut ColumnSums,
    (city, visited, stream): (u32, &Visited, &mut Stream),
) -> Option<usize> {
    let cities = &scene.environment.candidates[city as usize * blocks..][..blocks];
    let weights = &scene.tables.weights[city as usize * blocks..][..blocks];
    let wheel = Wheel::new(lanes, cities, weights, None, visited, sums);
    if wheel.total() > 0.0 { Some(wheel.spin(lanes, stream.unit_pair())) } else { None }
}

/// Draws in logarithms (the Gumbel-max trick): slow, but right for weights of any range.
pub fn draw_by_logarithm(
    scene: Scene,
    city: u32,
    visited: &Visited,
    stream: &mut Stream,
) -> Option<usize> {
    let Scene { environment, trails, .. } = scene;
    let scores = (0..environment.choices).filter_map(|lane| {
        let (other, cost) = environment.candidate(city, lane);
        (!visited.contains(other as usize)).then(|| {
            let trail = environment.parameters.alpha * libm::log(trails.level(city, other));
            let heuristic = -environment.parameters.beta * libm::log(environment.positive(cost));
            (trail + heuristic - libm::log(-libm::log(stream.unit())), lane)
        })
    });
    scores.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, lane)| lane)
}
