//! How ant colonies hold costs and lengths as integers.

use xsum::{Xsum, XsumSmall};

use super::limits::MAX_CITIES;
use super::scale::{Length, Scale};

/// An arc keeps so few of a float's bits that the kernel can add up a tour without overflow.
const DROPPED_BITS: u32 = MAX_CITIES.next_power_of_two().ilog2();

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Lengths {
    /// A tour's length is the sum of its arcs'.
    FixedPoint(Scale),
    /// The bits of a float, which order as its value does. A tour must be measured as a whole.
    FloatingPoint {
        /// Taken off every arc.
        offset: f64,
        /// What a closed arc costs.
        closed: f64,
        size: usize,
    },
}

/// Rounded once, so the order of the terms does not matter, and a greater sum never gives less.
pub fn exact_sum(terms: impl Iterator<Item = f64>) -> f64 {
    let mut sum = XsumSmall::new();
    terms.for_each(|term| sum.add(term));
    // Adding 0 turns the -0 of an empty sum into 0.
    sum.sum() + 0.0
}

impl Lengths {
    /// The step of a fixed-point length.
    pub fn unit(&self) -> Option<f64> {
        match self {
            Self::FixedPoint(scale) => Some(scale.unit()),
            Self::FloatingPoint { .. } => None,
        }
    }

    /// A true cost as a finite one that ranks tours alike.
    #[inline]
    pub fn reduced(&self, cost: f64) -> f64 {
        match *self {
            Self::FixedPoint(scale) => scale.fix(cost) as f64,
            Self::FloatingPoint { offset, closed, .. } => (cost.min(closed) - offset).abs(),
        }
    }

    #[inline]
    pub fn of_arc(&self, cost: f64) -> Length {
        match self {
            Self::FixedPoint(scale) => scale.fix(cost),
            Self::FloatingPoint { .. } => (self.reduced(cost).to_bits() >> DROPPED_BITS) as Length,
        }
    }

    /// A tour's length, from the true costs of its arcs.
    pub fn of_legs(&self, legs: impl Iterator<Item = f64>) -> Length {
        match self {
            Self::FixedPoint(scale) => legs.map(|cost| scale.fix(cost)).sum(),
            Self::FloatingPoint { .. } => {
                exact_sum(legs.map(|cost| self.reduced(cost))).to_bits() as Length
            }
        }
    }

    /// A number in proportion to an arc's reduced cost.
    #[inline]
    pub fn arc_magnitude(&self, cost: Length) -> f64 {
        match self {
            Self::FixedPoint(_) => cost as f64,
            Self::FloatingPoint { .. } => f64::from_bits((cost as u64) << DROPPED_BITS),
        }
    }

    /// A number in proportion to a tour's reduced length.
    #[inline]
    pub fn tour_magnitude(&self, length: Length) -> f64 {
        match self {
            Self::FixedPoint(_) => length as f64,
            Self::FloatingPoint { .. } => f64::from_bits(length as u64).clamp(0.0, f64::MAX),
        }
    }

    /// A tour's length in the problem's own terms.
    pub fn value(&self, length: Length) -> f64 {
        match *self {
            Self::FixedPoint(scale) => length as f64 * scale.unit(),
            Self::FloatingPoint { offset, size, .. } => {
                libm::fma(offset, size as f64, self.tour_magnitude(length)).min(f64::MAX)
            }
        }
    }
}
