//! Doubles, taken apart with integers alone.
//!
//! The magnitude of a finite double is *m* × 2^*e*. It is a value of a narrower format if, with the
//! zeros at the end of *m* moved into *e*, both are in that format's range. So 1.5, which is
//! 3 × 2^−1, is a `float16`, and 0.1, whose *m* has 52 bits, is not.

use super::{Decimal, Parts, Precision, scratch};
use crate::{
    event::Limit,
    value::{
        Builtin,
        atom::round::{Format, round},
    },
};

const FRACTION_BITS: u32 = 52;
/// The *e* of the subnormal doubles, and of the least normal ones.
pub(super) const MIN_EXPONENT: i32 = -1074;
/// The least *m* of a normal double.
pub(super) const MIN_NORMAL: u64 = 1 << FRACTION_BITS;
const INFINITY: u64 = 0x7FF << FRACTION_BITS;

/// The bits of a double.
#[derive(Clone, Copy)]
pub(crate) struct Float(pub u64);

impl Float {
    pub(crate) fn is_negative(self) -> bool {
        self.0 >> 63 != 0
    }

    pub(crate) fn is_nan(self) -> bool {
        self.0 << 1 > INFINITY << 1
    }

    /// Its *m* and *e*, if it is finite.
    pub(crate) fn magnitude(self) -> Option<(u64, i32)> {
        let fraction = self.0 & (MIN_NORMAL - 1);
        match (self.0 >> FRACTION_BITS) as i32 & 0x7FF {
            0x7FF => None,
            0 => Some((fraction, MIN_EXPONENT)),
            biased => Some((fraction | MIN_NORMAL, biased - 1 + MIN_EXPONENT)),
        }
    }

    /// An infinity counts as having a fraction, since it is no integer.
    pub(crate) fn parts(self) -> Parts {
        let (whole, has_fraction) = match self.magnitude() {
            None => (None, true),
            Some((_, 12..)) => (None, false),
            Some((m, e)) => {
                // With `m` at the top of the word, the point is never to the right of it.
                let (m, shift) = (m << 11, (11 - e) as u32);
                (Some(m.unbounded_shr(shift)), m != 0 && m.trailing_zeros() < shift)
            }
        };
        Parts { is_negative: self.is_negative(), whole, has_fraction }
    }

    /// Whether it is a value of the format with so many `bits`.
    pub(super) fn fits(self, bits: u8) -> bool {
        self.magnitude().is_none_or(|(m, e)| fits(m, e, bits))
    }
}

/// A number that orders doubles other than NaN. Neighbours differ by one, and both zeros are 0.
pub(crate) fn ordinal(bits: u64) -> i64 {
    let magnitude = bits as i64 & i64::MAX;
    if Float(bits).is_negative() { -magnitude } else { magnitude }
}

fn fits(m: u64, e: i32, bits: u8) -> bool {
    let (precision, least, end) =
        if bits == Precision::Half as u8 { (11, -24, 16) } else { (24, -149, 128) };
    let (low, high) = (e + m.trailing_zeros() as i32, e + 64 - m.leading_zeros() as i32);
    m == 0 || high - low <= precision && least <= low && high <= end
}

/// Whether the double nearest to `number` is a value of the format with so many `bits`.
pub(super) fn nearest_fits(number: &Decimal, bits: u8) -> Result<bool, Limit> {
    match number.exponent {
        _ if number.sign == 0 => Ok(true),
        ..-44 | 40.. => Ok(false),
        _ if cfg!(feature = "floats") => rounded_fits(number, bits),
        _ => Err(Limit::Value),
    }
}

#[inline(never)]
fn rounded_fits(number: &Decimal, bits: u8) -> Result<bool, Limit> {
    let digits = number.digits().take(number.len.clamp(0, scratch::ROUNDING as i64) as usize);
    let (nearest, is_correct) =
        round(Format::of(Builtin::Double), 0, number.exponent, digits, &mut [0; 64]);
    is_correct.then(|| fits(nearest.major as u64, nearest.minor as i32, bits)).ok_or(Limit::Value)
}
