//! One party of ants, from setting out to coming home.

use std::mem::swap;

use super::ant::Ant;
use super::lanes::Lanes;
use super::walk::Walk;
use super::{Sampler, Scene, skipping, stepping};
use crate::random::Stream;

/// The blocks that the default number of candidates fills. Loops over them are unrolled.
const USUAL_BLOCKS: usize = 3;

/// Fills `walks`, with one of `ants` for each.
pub fn send(
    lanes: impl Lanes,
    sampler: Sampler,
    scene: Scene,
    stream_of: impl Fn(usize) -> Stream,
    ants: &mut [Ant],
    walks: &mut [Walk],
) {
    let party = &mut ants[..walks.len()];
    // The ants borrow the walks, so that their memory serves again.
    let mut trade = |party: &mut [Ant]| {
        party.iter_mut().zip(&mut *walks).for_each(|(ant, walk)| swap(&mut ant.walk, walk));
    };
    trade(party);
    let usual = Scene { blocks: USUAL_BLOCKS, ..scene };
    match scene.blocks {
        USUAL_BLOCKS => lanes.enabled(
            #[inline(always)]
            || go_round(lanes, sampler, usual, stream_of, party),
        ),
        _ => lanes.enabled(
            #[inline(always)]
            || go_round(lanes, sampler, scene, stream_of, party),
        ),
    }
    trade(party);
}

#[inline(always)]
fn go_round(
    lanes: impl Lanes,
    sampler: Sampler,
    scene: Scene,
    stream_of: impl Fn(usize) -> Stream,
    party: &mut [Ant],
) {
    for (index, ant) in party.iter_mut().enumerate() {
        ant.set_out(scene, stream_of(index));
    }
    match sampler {
        Sampler::Skipping => skipping::walk(lanes, scene, party),
        Sampler::Stepping => stepping::walk_by_weight(lanes, scene, party),
        Sampler::Logarithms => {
            for ant in &mut *party {
                stepping::walk_by_logarithm(lanes, scene, ant);
            }
        }
    }
    for ant in party {
        ant.go_home(scene);
    }
}
