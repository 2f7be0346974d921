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
    scratch::HEAD,
};
use crate::bytes::array_at;

const NEGATIVE: u8 = 1;
const AFTER_POINT: u8 = 2;
const AFTER_E: u8 = 4;
const NEGATIVE_EXPONENT: u8 = 8;

/// A written exponent stops growing here. No text is long enough for the place of its digits to
/// bring it back near a constant's.
const HUGE_EXPONENT: i64 = 1 << 59;

/// What has been read of a number. It starts as zeros.
#[derive(Default)]
pub(super) struct Scan {
    /// The digits from the first that is not zero.
    seen: i64,
    /// The same, up to the last that is not zero.
    len: i64,
    /// The power of ten that their place gives them.
    place: i64,
    /// The magnitude of the written exponent.
    exponent: i64,
    flags: u8,
    /// Those `len` digits, modulo the divisor if there is one.
    pub remainder: Word,
}

impl Scan {
    /// The scan in a scratch. If there is a divisor, its remainder is held in place of digits.
    #[cfg_attr(not(feature = "fast"), inline(never))]
    pub(super) fn load(head: &[u8; HEAD], held: &[u8]) -> Self {
        let [seen, len, place, exponent] =
            [0, 8, 16, 24].map(|at| i64::from_le_bytes(array_at(head, at)));
        let remainder = Word::from_le_bytes(array_at(held, 0));
        Self { seen, len, place, exponent, flags: head[HEAD - 1], remainder }
    }

    pub(super) fn store(&self, head: &mut [u8; HEAD]) {
        let words = [self.seen, self.len, self.place, self.exponent];
        for (to, word) in head.as_chunks_mut().0.iter_mut().zip(words) {
            *to = word.to_le_bytes();
        }
        head[HEAD - 1] = self.flags;
    }

    /// Reads more text. With a `divisor` other than zero it keeps the remainder, and otherwise as
    /// many digits as fit in `held`.
    #[cfg_attr(feature = "fast", inline(always))]
    pub(super) fn read(&mut self, text: &[u8], divisor: Word, held: &mut [u8]) {
        for &byte in text {
            match (byte, self.has(AFTER_E)) {
                (b'0'..=b'9', false) => self.digit(byte, divisor, held),
                (b'0'..=b'9', true) if (0..HUGE_EXPONENT).contains(&self.exponent) => {
                    self.exponent = self.exponent * 10 + i64::from(byte & 15);
                }
                (b'-', false) => self.flags |= NEGATIVE,
                (b'-', true) => self.flags |= NEGATIVE_EXPONENT,
                (b'.', _) => self.flags |= AFTER_POINT,
                (b'e' | b'E', _) => self.flags |= AFTER_E,
                _ => {}
            }
        }
    }

    #[inline(always)]
    fn digit(&mut self, digit: u8, divisor: Word, held: &mut [u8]) {
        if digit == b'0' && self.seen == 0 {
            self.place = self.place.wrapping_sub(self.has(AFTER_POINT).into());
            return;
        }
        if let Some(place) = usize::try_from(self.seen).ok().and_then(|at| held.get_mut(at)) {
            *place = digit;
        }
        self.seen = self.seen.wrapping_add(1);
        self.place = self.place.wrapping_add((!self.has(AFTER_POINT)).into());
        if digit != b'0' {
            // The zeros before this digit have turned out to be significant.
            while divisor != 0 && self.len < self.seen {
                self.len += 1;
                let next = if self.len == self.seen { digit & 15 } else { 0 };
                self.remainder = append_digit(self.remainder, next, divisor);
            }
            self.len = self.seen;
        }
    }

    fn has(&self, flags: u8) -> bool {
        self.flags & flags != 0
    }

    pub(super) fn is_written_as_integer(&self) -> bool {
        !self.has(AFTER_POINT | AFTER_E)
    }

    /// The number that was read. `text` is all of it, or the digits that were held.
    pub(super) fn decimal<'a>(&self, text: &'a [u8]) -> Decimal<'a> {
        let (sign, exponent) = match self.len {
            0 => (0, 0),
            _ => (
                if self.has(NEGATIVE) { -1 } else { 1 },
                match self.has(NEGATIVE_EXPONENT) {
                    true => self.place.wrapping_sub(self.exponent),
                    false => self.place.wrapping_add(self.exponent),
                },
            ),
        };
        let mut text = text;
        while let [..=b'0', rest @ ..] = text {
            text = rest;
        }
        Decimal { sign, exponent, len: self.len, text }
    }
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
