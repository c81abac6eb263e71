//! Sets of ants within a party, the ants that walk together.
//!
//! Which move an ant makes next is random, so a branch on it would be mispredicted all the time.
//! Instead, all ants that are due for one kind of move make it in turn, and the processor overlaps
//! their work. Each ant has its own random stream, so the order cannot change a tour.

pub type Members = u32;
pub const PARTY: usize = Members::BITS as usize;

#[inline(always)]
pub fn everyone(count: usize) -> Members {
    Members::MAX >> (PARTY - count)
}

/// The set of just `ant` if `condition` holds, else the empty one.
#[inline(always)]
pub fn only_if(ant: usize, condition: bool) -> Members {
    Members::from(condition) << ant
}

#[inline(always)]
pub fn each(mut members: Members) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let ant = (members != 0).then(|| members.trailing_zeros() as usize);
        members &= members.wrapping_sub(1);
        ant
    })
}
