//! Rounding a decimal number to a `float` or a `double` with integers alone, for keys.
//!
//! The mantissa is a big-endian number in the scanner's buffer. With 64 bytes it keeps 150 digits,
//! and remembers whether anything was dropped.
//!
//! Two texts are the same key if they round to the same number, so keys cannot do without rounding
//! as bounds do. For `0.1` as a `float`, the mantissa 1 is shifted up to fill the buffer and
//! divided by ten. Its first 24 bits, rounded, give 13,421,773 × 2^−27. Each power of ten costs a
//! pass or two over the buffer.

use super::point::{Digits, Point, class};
use crate::{
    bytes::{array_at, tail, u8_at},
    value::Builtin,
};

/// A binary floating-point format: its finite numbers are *m* × 2^*e*.
#[derive(Clone, Copy)]
pub(crate) struct Format {
    /// *m* is below 2 to this power.
    pub precision: u32,
    pub least_exponent: i32,
    pub greatest_exponent: i32,
}

impl Format {
    /// The format of `float`, or else of `double`.
    pub(crate) fn of(builtin: Builtin) -> Self {
        match builtin {
            Builtin::Float => Self { precision: 24, least_exponent: -149, greatest_exponent: 104 },
            _ => Self { precision: 53, least_exponent: -1074, greatest_exponent: 971 },
        }
    }
}

/// Beyond this power of ten, everything rounds to zero or to infinity.
const EXTREME: i64 = 400;

/// `bytes` × 2^`exponent`, and a little more if `is_inexact`.
struct Mantissa<'a> {
    bytes: &'a mut [u8],
    exponent: i32,
    is_inexact: bool,
}

impl Mantissa<'_> {
    fn is_full(&self) -> bool {
        u8_at(self.bytes, 0) != 0
    }

    fn multiply(&mut self, factor: u32, mut carry: u32) {
        for byte in self.bytes.iter_mut().rev() {
            carry += u32::from(*byte) * factor;
            *byte = carry as u8;
            carry >>= 8;
        }
    }

    fn divide<const DIVISOR: u32>(&mut self) {
        let mut remainder = 0;
        for byte in self.bytes.iter_mut() {
            remainder = remainder << 8 | u32::from(*byte);
            *byte = (remainder / DIVISOR) as u8;
            remainder %= DIVISOR;
        }
        self.is_inexact |= remainder != 0;
    }

    fn fill(&mut self) {
        for _ in 0..self.bytes.iter().take_while(|&&byte| byte == 0).count() {
            self.multiply(256, 0);
            self.exponent = self.exponent.wrapping_sub(8);
        }
    }

    /// Multiplies by ten to the `power`, and moves the result to the first byte.
    fn scale(&mut self, power: i32) {
        for _ in 0..power {
            if self.is_full() {
                self.divide::<256>();
                self.exponent = self.exponent.wrapping_add(8);
            }
            self.multiply(10, 0);
        }
        for _ in power..0 {
            self.fill();
            self.divide::<10>();
        }
        self.fill();
    }

    /// The nearest *m* and *e*, with ties to even, and whether what was dropped cannot change them.
    fn round(&self, format: Format) -> (u64, i32, bool) {
        let rest = tail(self.bytes, 8);
        let mut below_half = self.is_inexact || rest.iter().any(|&byte| byte != 0);
        let mut m = u64::from_be_bytes(array_at(self.bytes, 0));
        let mut e = self.exponent.wrapping_add(8 * rest.len() as i32);
        // What was dropped is worth less than the last bytes, so it can only carry through ones.
        let mut may_carry = self.is_inexact && rest.iter().take(48).all(|&byte| byte == 0xFF);
        let (mut half, mut is_correct) = (false, true);
        while m >> format.precision != 0 || e < format.least_exponent {
            below_half |= half;
            (half, m, e) = (m & 1 != 0, m >> 1, e.wrapping_add(1));
            is_correct = half || !may_carry;
            may_carry &= half;
        }
        m += u64::from(half && (below_half || m & 1 != 0));
        let overflow = u32::from(m >> format.precision != 0);
        (m >> overflow, e.wrapping_add_unsigned(overflow), is_correct)
    }
}

/// The finite, non-zero number 0.`digits` × 10^`power`, rounded: *m* in `major` and *e* in `minor`.
/// Also tells whether the rounding is known to be correct. It is not if the number is so near to a
/// tie that the digits which were dropped could decide it.
pub(crate) fn round(
    format: Format,
    sign: u8,
    power: i64,
    digits: impl Iterator<Item = u8>,
    room: &mut [u8],
) -> (Point<'static>, bool) {
    let bytes = room.get_mut(..64).unwrap_or_default();
    bytes.fill(0);
    let mut mantissa = Mantissa { bytes, exponent: 0, is_inexact: false };
    let mut power = power.clamp(-EXTREME, EXTREME) as i32;
    for digit in digits {
        if mantissa.is_full() || power < -2 * EXTREME as i32 {
            mantissa.is_inexact = true;
            break;
        }
        mantissa.multiply(10, u32::from(digit & 15));
        power -= 1;
    }
    mantissa.scale(power);
    let (m, e, is_correct) = mantissa.round(format);
    let (class, m, e) = match (m, e) {
        (0, _) => (class::ZERO, 0, 0),
        (m, e) if e <= format.greatest_exponent => (sign, m, e),
        _ if sign == class::NEGATIVE => (class::NEGATIVE_INFINITY, 0, 0),
        _ => (class::INFINITY, 0, 0),
    };
    (Point { class, major: m as i64, minor: e as u32, digits: Digits::whole(&[]) }, is_correct)
}
