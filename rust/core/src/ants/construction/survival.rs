//! Products of many probabilities, as integers that order as the products do.
//!
//! A key is a float with a 27-bit exponent and a 36-bit mantissa, so a product over any tour stays
//! in range, and finding where an ant leaves the guide takes no logarithm.

pub type Key = i64;

const DROPPED_BITS: u32 = 16;
const MANTISSA_BITS: u32 = 52 - DROPPED_BITS;
const MANTISSA: Key = (1 << MANTISSA_BITS) - 1;
const ONE: u64 = 1.0_f64.to_bits();
/// A smaller chance of staying is never drawn anyway: uniforms are at least 2^-53.
pub const NEVER: f32 = 1e-19;

#[inline]
fn key_of(value: f64) -> Key {
    (value.to_bits() as Key - ONE as Key) >> DROPPED_BITS
}

/// The key of the product that `key` stands for, times `factor`.
#[inline]
pub fn times(key: Key, factor: f64) -> Key {
    let mantissa = f64::from_bits(ONE | ((key & MANTISSA) as u64) << DROPPED_BITS);
    (key & !MANTISSA) + key_of(mantissa * factor)
}

pub struct Product {
    value: f64,
    exponent: Key,
}

impl Product {
    pub const ONE: Self = Self { value: 1.0, exponent: 0 };

    #[inline]
    pub fn key(&self) -> Key {
        self.exponent + key_of(self.value)
    }

    #[inline]
    pub fn multiply(&mut self, factor: f64) {
        self.value *= factor;
    }

    /// Moves the exponent out of the float. Needed at least every 15 factors of [`NEVER`] or more.
    #[inline]
    pub fn normalise(&mut self) {
        self.exponent += key_of(self.value) & !MANTISSA;
        self.value = f64::from_bits(ONE | self.value.to_bits() & ((1 << 52) - 1));
    }
}

/// How many of 64 keys pass a test that holds for some first ones and fails for the rest.
#[inline(always)]
pub fn leading(keys: &[Key; 64], passes: impl Fn(Key) -> bool) -> usize {
    let mut count = 0;
    for step in [16, 4, 1] {
        let pass = |probe: usize| usize::from(passes(keys[(count + probe * step - 1) % 64]));
        count += step * (pass(1) + pass(2) + pass(3));
    }
    count + usize::from(passes(keys[63]))
}
