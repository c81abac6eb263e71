//! Skipping ahead: an ant follows the guide until it draws a stop, and only there looks around.

use super::ant::{Ant, Batch};
use super::batch::{AntSet, each, only_if};
use super::context::Context;
use super::fallback::Fallback;
use super::lanes::{Lanes, USUAL_CHOICES};
use super::positions::BitWindow;
use super::stop_draws::draw_stops;
use super::tables::{AHEAD, BEHIND, GuideEntry};
use super::thinning::{Choices, Looks, look_around};

/// Visits positions from the ant's own up, until it has drawn a stop or a visited one is next.
#[inline(always)]
fn run_forward(entries: &[GuideEntry], ant: &mut Ant) {
    let (mut window, mut onward) = (BitWindow::from(ant.here), u64::MAX << (ant.here % 8));
    let mut stops = ant.stop_draws[AHEAD].read(window) & onward << u32::from(ant.has_looked);
    let mut visited = ant.visited.read(window);
    let mut barred = stops << 1 | visited & onward << 1;
    while barred == 0 {
        ant.visited.write(window, visited | onward);
        (window, onward, barred) = (window.next(), u64::MAX, stops >> 63);
        (stops, visited) = (ant.stop_draws[AHEAD].read(window), ant.visited.read(window));
        barred |= stops << 1 | visited;
    }
    ant.visited.write(window, visited | onward & !barred & (barred - 1));
    let last = window.position(barred.trailing_zeros()) - 1;
    let entry = entries[last as usize];
    ant.walk.length += entry.walked - ant.entry.walked;
    (ant.remaining, ant.here, ant.entry) = (ant.remaining - (last - ant.here), last, entry);
}

/// The mirror image of [`run_forward`].
#[inline(always)]
fn run_backward(entries: &[GuideEntry], ant: &mut Ant) {
    let (mut window, mut onward) = (BitWindow::up_to(ant.here), u64::MAX >> (7 - ant.here % 8));
    let mut stops = ant.stop_draws[BEHIND].read(window) & onward >> u32::from(ant.has_looked);
    let mut visited = ant.visited.read(window);
    let mut barred = stops >> 1 | visited & onward >> 1;
    while barred == 0 {
        ant.visited.write(window, visited | onward);
        (window, onward, barred) = (window.previous(), u64::MAX, stops << 63);
        (stops, visited) = (ant.stop_draws[BEHIND].read(window), ant.visited.read(window));
        barred |= stops >> 1 | visited;
    }
    ant.visited.write(window, visited | onward & !(u64::MAX >> barred.leading_zeros()));
    let last = window.position(64 - barred.leading_zeros());
    let entry = entries[last as usize];
    ant.walk.length += ant.entry.walked - entry.walked;
    (ant.remaining, ant.here, ant.entry) = (ant.remaining - (ant.here - last), last, entry);
}

/// After a jump: draws the direction in which the ant would follow the guide. True is forward.
#[inline(always)]
fn orient<const GREEDY: bool>(ant: &mut Ant) -> bool {
    let [ahead, behind] = ant.open_guide();
    // A greedy step would not go by this draw, so the ant must look.
    if GREEDY && ahead > 0.0 && behind > 0.0 {
        ant.stop_draws[AHEAD].insert(ant.here);
        ant.stop_draws[BEHIND].insert(ant.here);
    }
    ant.chances.third() * (ahead + behind) < ahead
}

/// Takes the ants `under_way` to their last cities.
///
/// Every ant finishes: a tour shows itself to be long only near its end, so a lower bound would
/// spare few jumps (8% to 14% on u1060, and under 2% on 10,000 cities).
#[inline(always)]
pub fn walk<const GREEDY: bool>(
    lanes: impl Lanes,
    context: Context,
    batch: &mut Batch,
    fallback: &mut Fallback,
    mut under_way: AntSet,
) {
    let (entries, choices) = (&context.tables.entries[..], context.environment.choices);
    let thresholds = context.tables.thresholds.each_ref().map(Vec::as_slice);
    let (mut forward, mut looks) = (0, Looks::default());
    for index in each(under_way) {
        let ant = &mut batch[index];
        draw_stops(lanes, thresholds, &mut ant.stream, &mut ant.stop_draws);
        forward |= only_if(index, orient::<GREEDY>(ant));
    }
    while under_way != 0 {
        for index in each(under_way & forward) {
            run_forward(entries, &mut batch[index]);
        }
        for index in each(under_way & !forward) {
            run_backward(entries, &mut batch[index]);
        }
        let (ants, looks, sets) = (&mut *batch, &mut looks, [under_way, forward]);
        let Choices { leaving, stuck } = if choices == USUAL_CHOICES {
            lanes.enabled(
                #[inline(always)]
                move || look_around::<GREEDY>(lanes, context, USUAL_CHOICES, ants, looks, sets),
            )
        } else {
            lanes.enabled(
                #[inline(always)]
                move || look_around::<GREEDY>(lanes, context, choices, ants, looks, sets),
            )
        };
        for index in each(stuck) {
            under_way ^= only_if(index, batch[index].remaining == 0);
        }
        if stuck & under_way != 0 {
            let (ants, fallback, stuck) = (&mut *batch, &mut *fallback, stuck & under_way);
            lanes.enabled(
                #[inline(always)]
                move || fallback.choose(lanes, context, ants, stuck),
            );
        }
        let jumping = (leaving | stuck) & under_way;
        forward &= !jumping;
        for index in each(jumping) {
            let ant = &mut batch[index];
            ant.jump(entries);
            forward |= only_if(index, orient::<GREEDY>(ant));
        }
    }
}
