//! Sets of ants within a batch, the ants that walk together.
//!
//! Which move an ant makes next is random, so a branch on it would be mispredicted all the time.
//! Instead, all ants that are due for one kind of move make it in turn, and the processor overlaps
//! their work. Each ant has its own random stream, so the order cannot change a tour.

pub type AntSet = u32;
pub const BATCH: usize = AntSet::BITS as usize;

#[inline(always)]
pub fn all_ants(count: usize) -> AntSet {
    AntSet::MAX >> (BATCH - count)
}

/// The set of just `ant` if `condition` holds, else the empty one.
#[inline(always)]
pub fn only_if(ant: usize, condition: bool) -> AntSet {
    AntSet::from(condition) << ant
}

#[inline(always)]
pub fn each(mut ants: AntSet) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let ant = (ants != 0).then(|| ants.trailing_zeros() as usize);
        ants &= ants.wrapping_sub(1);
        ant
    })
}
