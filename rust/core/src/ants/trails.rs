//! Sparse pheromone trails.
//!
//! An arc without deposits soon sinks to the floor, so one value stands for nearly all arcs. Each
//! city keeps its arcs on the guide, the tour last deposited, and a short list of other arcs above
//! the floor. Every value equals the entry of a dense matrix to the bit.

use serde::{Deserialize, Serialize, Serializer};

use crate::model::tour::{NOWHERE, Sides, check_permutation, same_sides, sides};
use crate::support::error::{Result, ensure};

/// No trail is more than 2^24 times the floor, at any size and number of candidates.
pub const MAX_TRAIL_RATIO_BITS: f64 = 24.0;
/// The floor stays within these, however far a change moves the scale of the costs.
pub const FLOOR_LIMITS: (f64, f64) = (1e-100, 1e100);

#[derive(Debug, Clone, Copy)]
pub struct Raised {
    pub to: u32,
    pub level: f64,
    /// A cache for the kernel: see [`Trails::note_heuristics`].
    pub heuristic: f32,
}

impl Raised {
    #[inline]
    fn new(to: u32, level: f64) -> Self {
        Self { to, level, heuristic: 0.0 }
    }
}

/// Multiply all trails by `keep`, add `deposit` along the guide, and clamp.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Update {
    pub keep: f64,
    pub deposit: f64,
    pub lowest: f64,
    pub highest: f64,
}

impl Update {
    #[inline]
    fn apply(&self, level: f64, deposit: f64) -> f64 {
        let level = self.keep * level + deposit;
        let level = if level < self.lowest { self.lowest } else { level };
        if level > self.highest { self.highest } else { level }
    }
}

/// The floor is within [`FLOOR_LIMITS`], and all trails within [`MAX_TRAIL_RATIO_BITS`] of it.
pub struct Trails {
    symmetric: bool,
    floor: f64,
    guide: Vec<u32>,
    /// The far ends of each city's arcs on the guide, in no order where costs are symmetric.
    sides: Vec<Sides>,
    side_levels: Vec<[f64; 2]>,
    others: Vec<Vec<Raised>>,
    /// The cities with other arcs, and those whose arcs changed since [`Self::mark_seen`].
    active: Vec<u32>,
    is_active: Vec<bool>,
    /// Those among them whose sides or other arcs may have new ends.
    rearranged: Vec<u32>,
    changed: bool,
    /// An update known to change no bit.
    settled: Option<Update>,
}

impl Trails {
    /// All trails at `floor`, but for the `raised` (from, to, level).
    pub fn new(
        symmetric: bool,
        floor: f64,
        guide: &[u32],
        raised: impl Iterator<Item = (u32, u32, f64)>,
    ) -> Self {
        let size = guide.len();
        let sides = sides(guide, symmetric);
        let mut side_levels = vec![[floor; 2]; size];
        let mut others = vec![Vec::new(); size];
        for (from, to, level) in raised {
            match sides[from as usize].iter().position(|&side| side == to) {
                Some(side) => side_levels[from as usize][side] = level,
                None => others[from as usize].push(Raised::new(to, level)),
            }
        }
        Self {
            symmetric,
            floor,
            guide: guide.to_vec(),
            sides,
            side_levels,
            others,
            active: (0..size as u32).collect(),
            is_active: vec![true; size],
            rearranged: (0..size as u32).collect(),
            changed: true,
            settled: None,
        }
    }

    pub fn saved(&self) -> SavedTrails {
        let mut raised = Vec::with_capacity(self.guide.len() * 5 / 2);
        self.all_raised().for_each(|arc| raised.push(arc));
        SavedTrails { guide: self.guide.clone(), floor: self.floor, raised }
    }

    #[inline]
    pub fn floor(&self) -> f64 {
        self.floor
    }

    #[inline]
    pub fn guide(&self) -> &[u32] {
        &self.guide
    }

    #[inline]
    pub fn sides(&self) -> (&[Sides], &[[f64; 2]]) {
        (&self.sides, &self.side_levels)
    }

    #[inline]
    pub fn others(&self, city: u32) -> &[Raised] {
        &self.others[city as usize]
    }

    /// Gives each arc off the guide its `heuristic(from, to)`, if it has none yet.
    #[inline]
    pub fn note_heuristics(&mut self, heuristic: impl Fn(u32, u32) -> f32) {
        for &city in &self.rearranged {
            for arc in &mut self.others[city as usize] {
                if arc.heuristic == 0.0 {
                    arc.heuristic = heuristic(city, arc.to);
                }
            }
        }
    }

    /// The arcs from `city` that are above the floor.
    #[inline]
    pub fn raised(&self, city: u32) -> impl Iterator<Item = Raised> {
        let sides = self.sides[city as usize].into_iter().zip(self.side_levels[city as usize]);
        let sides = sides.map(|(to, level)| Raised::new(to, level));
        let sides = sides.filter(|arc| arc.to != NOWHERE && arc.level > self.floor);
        sides.chain(self.others(city).iter().copied())
    }

    /// Every (from, to, level) above the floor.
    pub fn all_raised(&self) -> impl Iterator<Item = (u32, u32, f64)> {
        let cities = 0..self.guide.len() as u32;
        cities.flat_map(|from| self.raised(from).map(move |arc| (from, arc.to, arc.level)))
    }

    pub fn level(&self, from: u32, to: u32) -> f64 {
        self.raised(from).find(|arc| arc.to == to).map_or(self.floor, |arc| arc.level)
    }

    /// If anything changed since [`Self::mark_seen`]: the cities whose sides have other ends, or
    /// whose other arcs may differ. The levels of all sides may differ.
    pub fn changes(&self) -> Option<&[u32]> {
        self.changed.then_some(&self.active)
    }

    /// Those of [`Self::changes`] whose sides may have other ends. A city may be listed twice.
    pub fn rearranged(&self) -> &[u32] {
        &self.rearranged
    }

    pub fn mark_seen(&mut self) {
        self.changed = false;
        self.rearranged.clear();
        self.active.retain(|&city| {
            self.is_active[city as usize] = !self.others[city as usize].is_empty();
            self.is_active[city as usize]
        });
    }

    /// Makes `tour`, of three cities or more, the guide. One with the guide's arcs changes nothing.
    pub fn follow(&mut self, tour: &[u32]) {
        let mut moved = false;
        let (mut before, mut city) = (tour[tour.len() - 2], tour[tour.len() - 1]);
        let lacks = |sides: Sides, to: u32| (sides[0] != to) & (sides[1] != to);
        let mut arrives_anew = lacks(self.sides[before as usize], city);
        for &after in tour {
            let leaves_anew = lacks(self.sides[city as usize], after);
            if arrives_anew | leaves_anew {
                self.replace_sides(city, [after, if self.symmetric { before } else { NOWHERE }]);
                moved = true;
            }
            (before, city, arrives_anew) = (city, after, leaves_anew);
        }
        if moved {
            self.guide.copy_from_slice(tour);
            (self.changed, self.settled) = (true, None);
        }
    }

    fn replace_sides(&mut self, city: u32, wanted: Sides) {
        let index = city as usize;
        let others = &mut self.others[index];
        for (to, level) in self.sides[index].into_iter().zip(self.side_levels[index]) {
            if to != NOWHERE && level > self.floor {
                others.push(Raised::new(to, level));
            }
        }
        self.sides[index] = wanted;
        self.side_levels[index] = wanted.map(|to| {
            let listed = others.iter().rposition(|arc| arc.to == to);
            listed.map_or(self.floor, |entry| others.swap_remove(entry).level)
        });
        self.activate(city);
    }

    fn activate(&mut self, city: u32) {
        self.rearranged.push(city);
        if !std::mem::replace(&mut self.is_active[city as usize], true) {
            self.active.push(city);
        }
    }

    /// Sets each trail to the floor, plus a positive `share` for each of `tours` that has its arc.
    pub fn count_uses(&mut self, share: f64, tours: &[&[Sides]]) {
        let floor = self.floor;
        let level_of = |uses: usize| floor + share * uses as f64;
        for city in 0..self.guide.len() {
            let own = self.sides[city];
            self.others[city].clear();
            if tours.iter().all(|tour| same_sides(tour[city], own)) {
                self.side_levels[city] = [level_of(tours.len()); 2];
                continue;
            }
            let ends = || tours.iter().flat_map(|tour| tour[city]);
            let level = |to: u32| level_of(ends().filter(|&end| end == to).count());
            self.side_levels[city] = own.map(level);
            for to in ends() {
                if !own.contains(&to) && self.others[city].iter().all(|arc| arc.to != to) {
                    self.others[city].push(Raised::new(to, level(to)));
                }
            }
            self.activate(city as u32);
        }
        (self.changed, self.settled) = (true, None);
    }

    #[inline]
    pub fn update(&mut self, update: Update) {
        if self.settled == Some(update) {
            return;
        }
        let floor = update.apply(self.floor, 0.0);
        let mut changed = floor != self.floor;
        self.floor = floor;
        for level in self.side_levels.as_flattened_mut() {
            let updated = update.apply(*level, update.deposit);
            changed |= updated != *level;
            *level = updated;
        }
        for &city in &self.active {
            let (others, mut kept) = (&mut self.others[city as usize], 0);
            let arcs = others.as_mut_slice();
            for index in 0..arcs.len() {
                let arc = arcs[index];
                let updated = update.apply(arc.level, 0.0);
                changed |= updated.to_bits() != arc.level.to_bits();
                arcs[kept] = Raised { level: updated, ..arc };
                kept += usize::from(updated > floor);
            }
            others.truncate(kept);
        }
        self.changed |= changed;
        self.settled = (!changed).then_some(update);
    }
}

/// Trails in a snapshot.
#[derive(Serialize, Deserialize)]
pub struct SavedTrails {
    /// The same random numbers give other tours on another rotation or direction of the guide.
    guide: Vec<u32>,
    floor: f64,
    #[serde(serialize_with = "in_order")]
    raised: Vec<(u32, u32, f64)>,
}

/// Equal trails give equal bytes, whatever their past.
fn in_order<S: Serializer>(
    raised: &[(u32, u32, f64)],
    serializer: S,
) -> std::result::Result<S::Ok, S::Error> {
    let mut raised = raised.to_vec();
    raised.sort_unstable_by_key(|arc| (arc.0, arc.1));
    raised.serialize(serializer)
}

impl SavedTrails {
    pub fn check(&self, size: usize) -> Result<()> {
        let Self { ref guide, floor, ref raised } = *self;
        check_permutation(guide, size)?;
        let highest = floor * libm::exp2(MAX_TRAIL_RATIO_BITS);
        let sensible = |&(from, to, level): &(u32, u32, f64)| {
            from != to && (from.max(to) as usize) < size && floor < level && level <= highest
        };
        ensure!(
            (FLOOR_LIMITS.0..=FLOOR_LIMITS.1).contains(&floor)
                && raised.iter().all(sensible)
                && raised.is_sorted_by(|a, b| (a.0, a.1) < (b.0, b.1)),
            "damaged snapshot"
        );
        Ok(())
    }

    pub fn restored(&self, symmetric: bool) -> Trails {
        Trails::new(symmetric, self.floor, &self.guide, self.raised.iter().copied())
    }
}
