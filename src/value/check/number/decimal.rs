//! Reads the text of a number of JSON, of any length, with a few counters.
//!
//! The number is ±0.*digits* × 10^*exponent*. For `-0.01250e3` the significant digits are `125`,
//! their place gives the power −1, and so the exponent is 2. A comparison needs no more digits than
//! the constant has, so only the first few are held, and the others are counted.
//!
//! The decoder has checked the syntax. XML Schema's scanner, which must do that itself and knows
//! many types, would cost a firmware several times the flash.

use core::cmp::Ordering;

use super::{
    Parts,
    multiple::{Word, append_digit},
};
use crate::bytes::{array_at, put};

const NEGATIVE: u8 = 1;
const AFTER_POINT: u8 = 2;
const AFTER_E: u8 = 4;
const NEGATIVE_EXPONENT: u8 = 8;

/// A written exponent stops growing here. No text is long enough for the place of its digits to
/// bring it back near a constant's.
const HUGE_EXPONENT: i64 = 1 << 59;

// The counters of a scan, of 8 bytes each.
/// The digits from the first that is not zero.
const SEEN: usize = 0;
/// The same, up to the last that is not zero.
const LEN: usize = 8;
/// The power of ten that their place gives them.
const PLACE: usize = 16;
/// The magnitude of the written exponent.
const EXPONENT: usize = 24;
const FLAGS: usize = 32;

/// The bytes of a scan. They start as zeros.
pub(super) type Head = [u8; FLAGS + 1];

/// What has been read of a number. It is changed in place, since a copy would burden the stack.
pub(super) struct Scan<'a>(pub &'a mut Head);

impl Scan<'_> {
    /// The bytes of a scan that has read nothing.
    pub(super) const START: Head = [0; _];

    #[inline(always)]
    fn get(&self, counter: usize) -> i64 {
        i64::from_le_bytes(array_at(self.0, counter))
    }

    #[inline(always)]
    fn set(&mut self, counter: usize, value: i64) {
        put(self.0, counter, value.to_le_bytes());
    }

    #[inline(always)]
    fn add(&mut self, counter: usize, more: i64) {
        self.set(counter, self.get(counter).wrapping_add(more));
    }

    #[inline(always)]
    fn has(&self, flags: u8) -> bool {
        self.0[FLAGS] & flags != 0
    }

    /// Reads more text. In `held` it keeps as many digits as fit; or, unless `divisor` is zero, the
    /// [`remainder`] of the significant digits by that.
    #[cfg_attr(feature = "fast", inline(always))]
    pub(super) fn read(&mut self, text: &[u8], divisor: Word, held: &mut [u8]) {
        for &byte in text {
            match (byte, self.has(AFTER_E)) {
                (b'0'..=b'9', false) => self.digit(byte, divisor, held),
                (b'0'..=b'9', true) if !self.has_huge_exponent() => {
                    self.set(EXPONENT, self.get(EXPONENT) * 10 + i64::from(byte & 15));
                }
                (b'-', false) => self.0[FLAGS] |= NEGATIVE,
                (b'-', true) => self.0[FLAGS] |= NEGATIVE_EXPONENT,
                (b'.', _) => self.0[FLAGS] |= AFTER_POINT,
                (b'e' | b'E', _) => self.0[FLAGS] |= AFTER_E,
                _ => {}
            }
        }
    }

    #[inline(always)]
    fn digit(&mut self, digit: u8, divisor: Word, held: &mut [u8]) {
        let is_leading_zero = digit == b'0' && self.get(SEEN) == 0;
        self.add(PLACE, i64::from(!self.has(AFTER_POINT)) - i64::from(is_leading_zero));
        if is_leading_zero {
            return;
        }
        if divisor == 0
            && let Some(place) =
                usize::try_from(self.get(SEEN)).ok().and_then(|at| held.get_mut(at))
        {
            *place = digit;
        }
        self.add(SEEN, 1);
        // The zeros before a digit that is not zero turn out to be significant.
        while digit != b'0' && self.get(LEN) < self.get(SEEN) {
            self.add(LEN, 1);
            if divisor != 0 {
                let next = if self.get(LEN) == self.get(SEEN) { digit & 15 } else { 0 };
                put(held, 0, append_digit(remainder(held), next, divisor).to_le_bytes());
            }
        }
    }

    /// Whether the written exponent may have been too large to keep.
    #[inline(always)]
    pub(super) fn has_huge_exponent(&self) -> bool {
        !(0..HUGE_EXPONENT).contains(&self.get(EXPONENT))
    }

    pub(super) fn is_written_as_integer(&self) -> bool {
        !self.has(AFTER_POINT | AFTER_E)
    }

    /// The number that was read. `text` is all of it, or the digits that were held.
    pub(super) fn decimal<'t>(&self, mut text: &'t [u8]) -> Decimal<'t> {
        let (len, place, written) = (self.get(LEN), self.get(PLACE), self.get(EXPONENT));
        let sign = if self.has(NEGATIVE) { -1 } else { 1 };
        let (sign, exponent) = match self.has(NEGATIVE_EXPONENT) {
            _ if len == 0 => (0, 0),
            true => (sign, place.wrapping_sub(written)),
            false => (sign, place.wrapping_add(written)),
        };
        while let [..=b'0', rest @ ..] = text {
            text = rest;
        }
        Decimal { sign, exponent, len, text }
    }
}

/// The remainder that a scan with a divisor holds.
#[inline(always)]
pub(super) fn remainder(held: &[u8]) -> Word {
    Word::from_le_bytes(array_at(held, 0))
}

/// ±0.*digits* × 10^`exponent`, with no zero at either end of the digits.
pub(super) struct Decimal<'a> {
    /// −1, 0 or 1.
    pub sign: i8,
    pub exponent: i64,
    /// The number of digits.
    pub len: i64,
    /// It begins with the first of them. It may have a point among them, and anything after them.
    pub text: &'a [u8],
}

impl Decimal<'_> {
    /// The values of the digits that are known, and then zeros without end.
    pub(super) fn digits(&self) -> Digits<'_> {
        Digits { text: self.text, left: usize::try_from(self.len).unwrap_or(usize::MAX) }
    }

    pub(super) fn parts(&self) -> Parts {
        // The first digit is not zero, so 21 of them overflow.
        let mut digits = self.digits().take(self.exponent.clamp(0, 21) as usize);
        let whole =
            digits.try_fold(0u64, |sum, digit| sum.checked_mul(10)?.checked_add(digit.into()));
        Parts { is_negative: self.sign < 0, whole, has_fraction: self.len > self.exponent }
    }

    /// Compares it with a constant, whose text is just its digits.
    pub(super) fn compare(&self, constant: &Self) -> Ordering {
        let mut order = self.exponent.cmp(&constant.exponent);
        for (digit, other) in self.digits().zip(constant.text) {
            order = order.then(digit.cmp(&(other & 15)));
        }
        order = order.then(self.len.cmp(&constant.len));
        self.sign.cmp(&constant.sign).then(if self.sign < 0 { order.reverse() } else { order })
    }
}

/// See [`Decimal::digits`].
pub(super) struct Digits<'a> {
    text: &'a [u8],
    left: usize,
}

impl Iterator for Digits<'_> {
    type Item = u8;

    fn next(&mut self) -> Option<u8> {
        match self.text {
            [b'.', digit, rest @ ..] | [digit, rest @ ..] if self.left > 0 => {
                (self.text, self.left) = (rest, self.left - 1);
                Some(digit & 15)
            }
            _ => Some(0),
        }
    }
}
