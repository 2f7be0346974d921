//! `decimal`, the integers, `float` and `double`, read as strings of digits.
//!
//! A number is 0.*digits* × 10^*exponent*. Nothing is rounded: for a floating-point bound the
//! compiler stores the decimal number at which rounding crosses it.
//!
//! So `-012.50` is negative, with the digits `125` and the exponent 2. Two numbers compare by sign,
//! then by exponent, then by digits. That needs no floating-point code, and works at any length.

use super::{
    point::{Digits, Order, Point, class},
    scan::{Byte, COUNT, MALFORMED, PHASE, Scan, Word},
};
use crate::value::Builtin;

/// The power of ten that the digits' place gives them, as an i32.
const PLACE: Word = Word(12);
/// The magnitude of the written exponent.
const EXPONENT: Word = Word(16);
/// The last four letters of `INF` or `NaN`.
const LETTERS: Word = Word(20);
/// The sign as written, or zero.
const SIGN: Byte = Byte(3);

const HAS_DIGIT: u8 = 1;
const NEGATIVE_EXPONENT: u8 = 2;

const START: u8 = 0;
const WHOLE: u8 = 1;
const FRACTION: u8 = 2;
const AFTER_E: u8 = 3;
const IN_EXPONENT: u8 = 4;
const SPECIAL: u8 = 5;

/// Places and exponents stop here, so that their sum fits an i32.
const MAX_PLACE: i32 = 1 << 28;
const MAX_EXPONENT: u32 = 1 << 29;

/// The `minor` of a constant that a value can equal. Any other is a threshold of rounding.
pub(crate) const EXACT: u32 = 0;
/// The `minor` of a threshold that itself rounds down.
pub(crate) const ROUNDS_DOWN: u32 = 1;
/// The `minor` of a threshold that itself rounds up.
pub(crate) const ROUNDS_UP: u32 = 2;

/// Reads one more byte. Tells whether it could belong to the lexical form.
#[inline]
pub(super) fn step(builtin: Builtin, scan: &mut Scan, byte: u8) -> bool {
    let phase = match (scan.byte(PHASE), byte) {
        (phase @ (START | WHOLE | FRACTION), b'0'..=b'9') => {
            digit(scan, byte, phase == FRACTION);
            phase.max(WHOLE)
        }
        (START, b'+' | b'-') => {
            scan.set_byte(SIGN, byte);
            WHOLE
        }
        (START | WHOLE, b'.') if !builtin.is_integer() => FRACTION,
        _ if !builtin.is_floating() => return false,
        (WHOLE | FRACTION, b'e' | b'E') if scan.has(HAS_DIGIT) => {
            scan.lower(HAS_DIGIT);
            AFTER_E
        }
        (AFTER_E, b'+' | b'-') => {
            scan.raise(if byte == b'-' { NEGATIVE_EXPONENT } else { 0 });
            IN_EXPONENT
        }
        (AFTER_E | IN_EXPONENT, b'0'..=b'9') => {
            let exponent = scan.word(EXPONENT).min(MAX_EXPONENT / 2) * 10 + u32::from(byte & 15);
            scan.set_word(EXPONENT, exponent.min(MAX_EXPONENT));
            scan.raise(HAS_DIGIT);
            IN_EXPONENT
        }
        (START | WHOLE | SPECIAL, b'A'..) if !scan.has(HAS_DIGIT) => {
            scan.set_word(LETTERS, scan.word(LETTERS) << 8 | u32::from(byte));
            SPECIAL
        }
        _ => return false,
    };
    scan.set_byte(PHASE, phase);
    true
}

#[inline]
fn digit(scan: &mut Scan, digit: u8, in_fraction: bool) {
    scan.raise(HAS_DIGIT);
    let is_leading_zero = digit == b'0' && scan.word(COUNT) == 0;
    if !is_leading_zero {
        scan.hold_digit(digit);
    }
    let place = scan.word(PLACE) as i32;
    if is_leading_zero == in_fraction && place.unsigned_abs() < MAX_PLACE as u32 {
        scan.set_word(PLACE, (if in_fraction { place - 1 } else { place + 1 }) as u32);
    }
}

/// Whether the number has so many digits that they were not counted.
pub(in crate::value) fn is_uncounted(scan: &Scan) -> bool {
    (scan.word(PLACE) as i32).unsigned_abs().max(scan.word(COUNT)) >= MAX_PLACE as u32
}

/// The number that was read, if the text was one.
pub(super) fn point<'s>(scan: &'s Scan) -> Option<Point<'s>> {
    let (digits, sign) = (scan.digits(), scan.byte(SIGN));
    let class = match (&scan.word(LETTERS).to_be_bytes(), sign) {
        _ if scan.has(MALFORMED) => return None,
        (b"\0INF", 0) => class::INFINITY,
        (b"\0INF", b'-') => class::NEGATIVE_INFINITY,
        (b"\0NaN", 0) => class::NOT_A_NUMBER,
        _ if !scan.has(HAS_DIGIT) => return None,
        _ if digits.len == 0 => class::ZERO,
        (_, b'-') => class::NEGATIVE,
        _ => class::POSITIVE,
    };
    let (place, written) = (scan.word(PLACE), scan.word(EXPONENT));
    let exponent = match scan.has(NEGATIVE_EXPONENT) {
        _ if digits.len == 0 => 0,
        true => place.wrapping_sub(written),
        false => place.wrapping_add(written),
    };
    Some(Point { class, major: (exponent as i32).into(), minor: EXACT, digits })
}

/// Compares a number with a constant.
pub(super) fn compare(value: &Point, constant: &Point) -> Order {
    let order = if value.class == constant.class {
        value.compare_shifted(0, constant).reversed_if(value.class == class::NEGATIVE)
    } else if value.class.max(constant.class) == class::NOT_A_NUMBER {
        Order::Neither
    } else {
        value.class.cmp(&constant.class).into()
    };
    match (order, constant.minor) {
        (Order::Equal, ROUNDS_DOWN) => Order::Less,
        (Order::Equal, ROUNDS_UP) => Order::Greater,
        _ => order,
    }
}

/// Whether `value` is within the range of the built-in type.
pub(super) fn is_in_range(builtin: Builtin, value: &Point) -> bool {
    let (low, high) = builtin.range();
    [(low, Order::Less), (high, Order::Greater)].into_iter().all(|(bound, beyond)| {
        let (class, digits) = match bound.as_bytes() {
            [] => return true,
            [b'0'] => (class::ZERO, [].as_slice()),
            [b'-', digits @ ..] => (class::NEGATIVE, digits),
            digits => (class::POSITIVE, digits),
        };
        let major = digits.len() as i64;
        compare(value, &Point { class, major, minor: EXACT, digits: Digits::whole(digits) })
            != beyond
    })
}

/// How many digits `value` needs in all, and after the point.
pub(super) fn total_and_fraction(value: &Point) -> (u64, u64) {
    let fraction = (value.digits.len as i64).wrapping_sub(value.major).max(0);
    (fraction.wrapping_add(value.major.max(0)) as u64, fraction as u64)
}
