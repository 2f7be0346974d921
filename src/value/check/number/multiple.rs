//! Whether a number is a multiple of a decimal divisor.
//!
//! Let the number be *d* × 10^*s* and the divisor *m* × 10^*t*, where neither *d* nor *m* ends in
//! zero. If *s* < *t*, the quotient has a fraction. Otherwise *m* must divide *d* × 10^(*s* − *t*).
//! The remainder of *d* is kept as its digits pass, and further tens stop mattering once they have
//! supplied all the twos and fives in *m*. So `3e400` is a multiple of `0.75`: 3 leaves 3 of 75,
//! 30 leaves 30, and 300 leaves none.
//!
//! ```text
//! tag:1  (the number of digits of m):1  t:4  (the least whole multiple) − 1:8  m:16  digits of m
//! ```

use super::{Decimal, Float, Integer, tag};
use crate::{
    bytes::{array_at, span, u8_at, u32_at},
    event::Limit,
};

const LEN: usize = 1;
const POWER: usize = 2;
const LAST: usize = 6;
const SIGNIFICAND: usize = 14;
const DIGITS: usize = 30;

/// It holds ten times *m*.
#[cfg(feature = "numbers")]
pub(super) type Word = u128;
#[cfg(not(feature = "numbers"))]
pub(super) type Word = u64;

/// The most digits of *m*.
#[cfg(feature = "alloc")]
pub(crate) const LONGEST_DIVISOR: usize = 37;
/// The same without the feature `numbers`.
#[cfg(feature = "alloc")]
pub(crate) const LONGEST_SHORT_DIVISOR: usize = 18;

/// The record's *m*, or zero if it is of another check.
#[inline]
pub(super) fn divisor(record: &[u8]) -> Word {
    match u8_at(record, 0) {
        tag::MULTIPLE => Word::from_le_bytes(array_at(record, SIGNIFICAND)),
        _ => 0,
    }
}

/// The record's *t*.
#[inline]
pub(super) fn power(record: &[u8]) -> i32 {
    u32_at(record, POWER) as i32
}

/// The digits of the record's *m*.
pub(super) fn digits(record: &[u8]) -> &[u8] {
    span(record, DIGITS, u8_at(record, LEN).into())
}

/// The remainder of a number, after one more digit is written behind it.
#[cfg_attr(not(feature = "fast"), inline(never))]
pub(super) fn append_digit(remainder: Word, digit: u8, divisor: Word) -> Word {
    let mut remainder = remainder.wrapping_mul(10).wrapping_add(digit.into());
    // The quotient is one digit, and a division would cost a kilobyte of flash.
    for bit in (0..4).rev() {
        remainder = remainder.checked_sub(divisor << bit).unwrap_or(remainder);
    }
    remainder
}

/// The verdict on `number`, whose digits leave `remainder`.
#[cfg_attr(not(feature = "fast"), inline(never))]
pub(super) fn has_decimal(record: &[u8], number: &Decimal, remainder: Word) -> bool {
    number.sign == 0 || divides(record, remainder, number.exponent.wrapping_sub(number.len))
}

/// The verdict on *d* × 10^`s`, where *d* leaves `remainder`.
fn divides(record: &[u8], mut remainder: Word, s: i64) -> bool {
    let (tens, divisor) = (s.wrapping_sub(power(record).into()), divisor(record));
    let mut left = tens.clamp(0, Word::BITS.into()) as u32;
    while left > 0 && remainder != 0 {
        (remainder, left) = (append_digit(remainder, 0, divisor), left - 1);
    }
    tens >= 0 && remainder == 0
}

pub(super) fn has_integer(record: &[u8], Integer { is_negative, argument }: Integer) -> bool {
    // The modulus may be 2^64, so the record has the greatest remainder in its place.
    let last = u64::from_le_bytes(array_at(record, LAST));
    let remainder = if cfg!(feature = "fast") {
        argument.checked_rem(last.wrapping_add(1)).unwrap_or(argument)
    } else {
        long_division(argument, last)
    };
    remainder == if is_negative { last } else { 0 }
}

/// `number` modulo `last` + 1, a bit at a time.
fn long_division(mut number: u64, last: u64) -> u64 {
    let mut remainder = 0;
    for _ in 0..u64::BITS {
        // It is at most the bits that have been taken, so it cannot overflow.
        (remainder, number) = (remainder << 1 | number >> 63, number << 1);
        if remainder > last {
            remainder -= last + 1;
        }
    }
    remainder
}

pub(super) fn has_float(record: &[u8], number: Float) -> Result<bool, Limit> {
    match number.magnitude() {
        None => Ok(false),
        Some((0, _)) => Ok(true),
        Some((m, e)) => {
            let (d, s) = super::shortest::shortest(m, e);
            let remainder = Word::from(d).checked_rem(divisor(record));
            Ok(remainder.is_some_and(|remainder| divides(record, remainder, s.into())))
        }
    }
}

#[test]
fn long_division_agrees_with_the_processor() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut draw = || [u64::MAX, random.u64(..)][random.usize(..2)] >> random.u32(..64);
    for _ in 0..20_000 {
        let (number, last) = (draw(), draw());
        let expected = u128::from(number) % (u128::from(last) + 1);
        assert_eq!(u128::from(long_division(number, last)), expected);
    }
}
