//! Fixed point: equal tours get equal lengths, and no search can loop on rounding.

/// A length or a cost as an integer that orders as the true value does.
pub type Length = i64;

/// A scale resolves costs down to a millionth of the dearest.
const RESOLVED_BITS: u32 = 20;

/// One step for all costs, taken from the dearest. It is quick, and suits all but wide spreads.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Scale {
    /// A power of two, so whole costs stay exact.
    pub factor: f64,
    /// No open arc costs more.
    pub dearest: Length,
    /// What a closed arc costs: more than a whole tour of open ones, as far as 64 bits allow.
    pub closed: Length,
}

impl Scale {
    pub fn new(size: usize, dearest_cost: f64) -> Self {
        let size_bits = size.next_power_of_two().ilog2() as i32;
        let cost_bits = (60 - 2 * size_bits).clamp(30, 46);
        let (_, exponent) = libm::frexp(dearest_cost);
        Self {
            factor: libm::ldexp(1.0, (cost_bits - exponent).min(1000)),
            dearest: 1 << cost_bits,
            closed: 1 << (cost_bits + size_bits + 1).min(61 - size_bits),
        }
    }

    pub fn unit(&self) -> f64 {
        1.0 / self.factor
    }

    #[inline]
    pub fn fix(&self, cost: f64) -> Length {
        ((cost * self.factor + 0.5) as Length).min(self.closed)
    }

    /// Whether this cost, or difference of costs, has so many steps that rounding does no harm.
    pub fn resolves(&self, cost: f64) -> bool {
        self.fix(cost) >= self.dearest >> RESOLVED_BITS
    }

    /// Whether this cost is resolved, or needs no rounding.
    pub fn holds(&self, cost: f64) -> bool {
        self.resolves(cost) || self.fix(cost) as f64 * self.unit() == cost
    }
}
