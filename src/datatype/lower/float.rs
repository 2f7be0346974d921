//! Floating-point constants as decimal thresholds, so that the device needs no floating point.
//!
//! The numbers that round to a `float` or a `double` form an interval. Its ends lie halfway to the
//! neighbours and have finite decimal expansions.
//!
//! For example, `float` has 24 bits, so the neighbours of 1 are 1 − 2⁻²⁴ and 1 + 2⁻²³.
//! `maxInclusive="1"` thus admits every decimal number up to 1 + 2⁻²⁴, which is
//! 1.000000059604644775390625. That tie rounds to the even neighbour, 1, so it is admitted too. The
//! device compares digits with this threshold. Computing one takes time quadratic in the exponent,
//! which is at most 1,075.

use alloc::{format, string::String, vec::Vec};

use crate::{
    datatype::Builtin,
    value::atom::{
        number::{EXACT, ROUNDS_DOWN, ROUNDS_UP},
        point::{Digits, Point, class},
        round::Format,
    },
};

/// The digits of a threshold that are kept. No threshold of `float` has more than 113.
pub(super) const MAX_DIGITS: usize = 120;

/// The value of a text that is valid for `builtin`.
pub(in crate::datatype) fn value(builtin: Builtin, text: &str) -> f64 {
    match builtin {
        Builtin::Float => text.parse::<f32>().map_or(f64::NAN, f64::from),
        _ => text.parse().unwrap_or(f64::NAN),
    }
}

/// The keys of the lower and the upper end of the numbers that round as `text` does.
pub(super) fn thresholds(builtin: Builtin, text: &str) -> [Vec<u8>; 2] {
    let (value, format) = (value(builtin, text), Format::of(builtin));
    if value.is_nan() {
        return [(); 2].map(|()| key(class::NOT_A_NUMBER, 0, EXACT, &[]));
    }
    let (m, e) = decompose(value.abs(), format);
    // Ties go to the even neighbour.
    let (lower_tie, upper_tie) =
        if m % 2 == 0 { (ROUNDS_UP, ROUNDS_DOWN) } else { (ROUNDS_DOWN, ROUNDS_UP) };
    let (sign, infinity, inner_tie, outer_tie) = match value < 0.0 {
        true => (class::NEGATIVE, class::NEGATIVE_INFINITY, upper_tie, lower_tie),
        false => (class::POSITIVE, class::INFINITY, lower_tie, upper_tie),
    };
    let inner = match m {
        0 => threshold(class::NEGATIVE, 1, e - 1, inner_tie),
        // Below a power of two, numbers are twice as dense.
        _ if m == 1 << (format.precision - 1) && e > format.least_exponent => {
            threshold(sign, 4 * m - 1, e - 2, inner_tie)
        }
        _ => threshold(sign, 2 * m - 1, e - 1, inner_tie),
    };
    let outer = match value.is_infinite() {
        true => key(infinity, 0, outer_tie, &[]),
        false => threshold(sign, 2 * m + 1, e - 1, outer_tie),
    };
    if value < 0.0 { [outer, inner] } else { [inner, outer] }
}

/// The significand *m* and the exponent *e* for which `magnitude` is *m* × 2^*e* in `format`.
/// Infinity counts as the number after the greatest.
fn decompose(magnitude: f64, format: Format) -> (u64, i32) {
    if magnitude.is_infinite() {
        return (1 << (format.precision - 1), format.greatest_exponent + 1);
    }
    let (fraction, biased) =
        (magnitude.to_bits() & ((1 << 52) - 1), (magnitude.to_bits() >> 52) as i32);
    let (m, e) = if biased == 0 { (fraction, -1074) } else { (fraction | 1 << 52, biased - 1075) };
    let wanted = (e + 53 - format.precision as i32).max(format.least_exponent);
    (m.checked_shr((wanted - e) as u32).unwrap_or(0), wanted)
}

/// The key of `m` × 2^`e`.
fn threshold(sign: u8, m: u64, e: i32, tie: u32) -> Vec<u8> {
    let digits = decimal_digits([m], 1, e);
    let exponent = digits.len() as i64 + i64::from(e.min(0));
    let mut digits = Vec::from(digits.trim_end_matches('0'));
    // One digit more than a check holds tells it that the threshold goes on.
    if digits.len() > MAX_DIGITS {
        digits.truncate(MAX_DIGITS);
        digits.push(b'1');
    }
    key(sign, exponent, tie, &digits)
}

/// The decimal digits of *n* × 2^`power`, without the point that a negative power would put among
/// them. The `digits` of *n* are in `radix`, the highest first.
pub(in crate::datatype) fn decimal_digits(
    digits: impl IntoIterator<Item = u64>,
    radix: u64,
    power: i32,
) -> String {
    const LIMB: u128 = 10u128.pow(18);
    // The lowest comes first.
    let mut limbs: Vec<u128> = Vec::new();
    let mut multiply_and_add = |factor: u64, addend: u64| {
        let mut carry = u128::from(addend);
        for limb in &mut limbs {
            carry += *limb * u128::from(factor);
            (*limb, carry) = (carry % LIMB, carry / LIMB);
        }
        limbs.extend((carry > 0).then_some(carry));
    };
    digits.into_iter().for_each(|digit| multiply_and_add(radix, digit));
    // A negative power of two is the same power of five, with the point moved.
    let (base, count) = (if power < 0 { 5u64 } else { 2 }, power.unsigned_abs());
    (0..count).step_by(25).for_each(|done| multiply_and_add(base.pow(25.min(count - done)), 0));
    let padded: String = limbs.iter().rev().map(|limb| format!("{limb:018}")).collect();
    padded.trim_start_matches('0').into()
}

fn key(class: u8, major: i64, minor: u32, digits: &[u8]) -> Vec<u8> {
    let mut key = Vec::new();
    Point { class, major, minor, digits: Digits::whole(digits) }
        .write_header(&mut |piece| key.extend(piece));
    key.extend(digits);
    key
}
