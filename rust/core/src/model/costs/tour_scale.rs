//! Fixed point for local search on costs that are spread too widely for one [`super::Scale`].
//!
//! The step follows from a known tour: an arc dearer than all of it is of no use, and is capped.
//! The tour may itself need some huge arcs. Where its costs leave a gap that dwarfs all smaller
//! ones, the middle of the gap gets longer steps, so the huge arcs still count first and the others
//! keep their digits.

use super::Length;

/// The known tour takes about this many steps, which leaves room for penalties and kicks.
const TOUR_BITS: i32 = 50;
const CAP: Length = 2 << TOUR_BITS;
/// A gap shrinks to 2^this times all smaller gaps together. The second is for crowded scales.
const GAP_BITS: [i32; 2] = [24, 13];
/// The finest difference should take at least this many steps, and needs no more than that many.
const FEWEST_STEPS: f64 = 256.0;
const AMPLE_STEPS: f64 = (1 << 24) as f64;
/// A scale is replaced by one whose steps are this much finer.
const WORTH_REPLACING: f64 = 1024.0;
const LARGEST_SUM: f64 = 1e60;

/// The costs within `reach` of one of the tour's count in this `unit`, or a finer one.
struct Level {
    unit: f64,
    reach: f64,
    gaps: usize,
}

/// Costs from `start` on count `height` and their excess in `unit`s.
struct Segment {
    start: f64,
    unit: f64,
    height: f64,
    steps: Length,
}

pub struct TourScale {
    segments: Vec<Segment>,
    /// Steps for each unit.
    factor: f64,
    /// No open arc costs more.
    pub dearest: Length,
    closed: Length,
}

fn power_of_two_above(value: f64) -> f64 {
    libm::ldexp(1.0, libm::frexp(value).1)
}

/// From the finest to the coarsest. `values` are the tour's distinct costs in order, from 0.
fn levels(values: &[f64], finest: f64, gap_bits: i32) -> Vec<Level> {
    let mut gaps: Vec<_> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
    gaps.sort_unstable_by(f64::total_cmp);
    let (widest, margin) = (libm::ldexp(1.0, gap_bits), libm::ldexp(1.0, (gap_bits - 8).min(10)));
    let mut finer = Vec::new();
    let mut level = Level { unit: power_of_two_above(finest), reach: f64::INFINITY, gaps: 0 };
    let mut sum = 1.0;
    for gap in gaps {
        if gap / level.unit > 2.0 * widest * sum {
            finer.push(Level { reach: margin * sum * level.unit, ..level });
            let unit = power_of_two_above(gap / (widest * sum));
            level = Level { unit, reach: f64::INFINITY, gaps: 0 };
        }
        level.gaps += 1;
        sum += gap / level.unit;
        if sum > LARGEST_SUM {
            // The finer levels no longer count, and floats would soon run out.
            let shrink = power_of_two_above(sum);
            (sum, level.unit) = (sum / shrink, level.unit * shrink);
            finer.clear();
        }
    }
    finer.push(level);
    finer
}

fn segments(values: &[f64], levels: &[Level]) -> Vec<Segment> {
    let mut segments = vec![Segment { start: 0.0, unit: levels[0].unit, height: 0.0, steps: 0 }];
    let mut begin = |start: f64, unit: f64| {
        let last = &segments[segments.len() - 1];
        let start = start.max(last.start);
        let height = last.height + (start - last.start) / last.unit;
        segments.push(Segment { start, unit, height, steps: 0 });
    };
    for (&low, &high) in values.iter().zip(values[1..].iter().chain(&[f64::INFINITY])) {
        let crossed = || levels.windows(2).filter(|pair| 2.0 * pair[0].reach < high - low);
        crossed().for_each(|pair| begin(low + pair[0].reach, pair[1].unit));
        if high.is_finite() {
            crossed().rev().for_each(|pair| begin(high - pair[0].reach, pair[0].unit));
        }
    }
    segments
}

impl TourScale {
    /// `legs` are the true costs along the tour, `finest` > 0 is the least difference that matters,
    /// and `closed_cost` exceeds any tour of open arcs.
    pub fn new(legs: &[f64], finest: f64, closed_cost: f64) -> Self {
        let finite: Vec<_> = legs.iter().map(|leg| leg.min(closed_cost).abs()).collect();
        let mut values = [&finite[..], &[0.0]].concat();
        values.sort_unstable_by(f64::total_cmp);
        values.dedup();
        let [roomy, tight] = GAP_BITS.map(|bits| levels(&values, finest, bits));
        let mut scale = Self::over(segments(&values, &roomy), &finite);
        // With one gap to a level, no two kinds of huge arcs are weighed against each other.
        if scale.factor < FEWEST_STEPS && tight[1..].iter().all(|level| level.gaps == 1) {
            scale = Self::over(segments(&values, &tight), &finite);
        }
        if legs.contains(&f64::INFINITY) {
            scale.closed = scale.fix(closed_cost);
            scale.dearest = scale.closed / 2;
        }
        scale
    }

    fn over(segments: Vec<Segment>, legs: &[f64]) -> Self {
        let mut scale = Self { segments, factor: 1.0, dearest: CAP, closed: 2 * CAP };
        let height = |&cost: &f64| {
            let segment = scale.segment(cost);
            segment.height + (cost - segment.start) / segment.unit
        };
        let total = legs.iter().map(height).sum::<f64>().max(1.0);
        scale.factor = libm::ldexp(1.0, TOUR_BITS) / power_of_two_above(total);
        for segment in &mut scale.segments {
            segment.steps = ((segment.height * scale.factor) as Length).min(CAP);
        }
        scale
    }

    #[inline]
    fn segment(&self, cost: f64) -> &Segment {
        &self.segments[self.segments.partition_point(|segment| segment.start <= cost) - 1]
    }

    fn step_at(&self, cost: f64) -> f64 {
        self.segment(cost).unit / self.factor
    }

    #[inline]
    pub fn fix(&self, cost: f64) -> Length {
        if cost == f64::INFINITY {
            return self.closed;
        }
        let segment = self.segment(cost);
        let excess = ((cost - segment.start) / segment.unit * self.factor + 0.5) as Length;
        (segment.steps + excess.min(CAP)).min(self.dearest)
    }

    /// Whether a search from a tour with these `legs` needs the scale that was `made` for them.
    pub fn gives_way_to(&self, made: &Self, legs: &[f64], finest: f64) -> bool {
        let total = legs.iter().fold(0, |total: Length, &leg| total.saturating_add(self.fix(leg)));
        let unfit = |&leg: &f64| {
            let step = self.step_at(leg);
            let coarse = step * AMPLE_STEPS > finest && step > WORTH_REPLACING * made.step_at(leg);
            leg.is_finite() && (coarse || self.fix(leg) == self.dearest)
        };
        total >= CAP || legs.iter().any(unfit)
    }
}
