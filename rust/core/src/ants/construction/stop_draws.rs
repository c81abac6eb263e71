//! Where an ant must stop: 16 random bits for each position, drawn before it sets out.
//!
//! The stop chance is the chance that the ant must look around before it follows the guide on. An
//! ant sets out from each position once, so the same bits can serve both directions.

use super::lanes::{Lanes, Threshold, Thresholds};
use super::positions::PositionSet;
use crate::support::random::{Stream, WideStream};

const STEPS: f32 = 65_536.0;

/// That of a stop chance a little above `chance`, or of 1 if that is no number.
#[inline(always)]
pub fn threshold(chance: f32) -> Threshold {
    let steps = chance * STEPS;
    let steps = if steps < STEPS - 1.0 { steps } else { STEPS - 1.0 };
    // This rounds to a whole number in the low bits. Unlike a cast, it is vectorised.
    (steps + 8_388_608.0).to_bits() as Threshold ^ Threshold::MIN
}

/// The exact chance of a stop.
#[inline(always)]
pub fn stop_chance(threshold: Threshold) -> f32 {
    (i32::from(threshold) + 32_769) as f32 / STEPS
}

/// Fills `stop_draws` with the positions at which the ant stops, for both directions.
#[inline(always)]
pub fn draw_stops(
    lanes: impl Lanes,
    thresholds: [&[Thresholds]; 2],
    stream: &mut Stream,
    stop_draws: &mut [PositionSet; 2],
) {
    let mut wide = WideStream::new(stream);
    let size = thresholds[0].len() * 32;
    let [forward, backward] = stop_draws;
    let words = forward.make_room(size).iter_mut().zip(backward.make_room(size));
    for ((forward, backward), (ahead, behind)) in words.zip(thresholds[0].iter().zip(thresholds[1]))
    {
        let numbers = bytemuck::cast([lanes.random_bits(&mut wide), lanes.random_bits(&mut wide)]);
        *forward = lanes.at_most(numbers, *ahead).to_le_bytes();
        *backward = lanes.at_most(numbers, *behind).to_le_bytes();
    }
}
