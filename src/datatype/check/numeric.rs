//! Writes the records of the checks on numbers, which [`crate::value::check::number`] describes.

use alloc::{vec, vec::Vec};
use core::ops::Bound;

use super::{Check, Number, NumberError};
use crate::{
    image::Needs,
    value::check::number::{self, Precision, cut, scratch, tag},
};

/// The numbers between a lower and an upper end.
pub(crate) type Interval = (Bound<Number>, Bound<Number>);

/// The most intervals in one record, which counts their ends in 16 bits.
const MAX_INTERVALS: usize = u16::MAX as usize / 2;
/// Up to here, a double holds every integer.
const EXACT_IN_DOUBLE: u128 = 1 << 53;
/// The integers of CBOR are from minus this, and below it.
const CBOR_END: i128 = 1 << 64;

/// A place between numbers.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Cut {
    BelowAll,
    /// Just before the number, or with `true` just after it.
    At(Number, bool),
    AboveAll,
}

impl Check {
    /// Checks of which one passes exactly if a number is in one of `intervals`. It takes tens of
    /// thousands to make more than one.
    pub(crate) fn within(intervals: impl IntoIterator<Item = Interval>) -> Vec<Self> {
        let cut = |bound, is_upper: bool| match bound {
            Bound::Included(number) => Cut::At(number, is_upper),
            Bound::Excluded(number) => Cut::At(number, !is_upper),
            Bound::Unbounded if is_upper => Cut::AboveAll,
            Bound::Unbounded => Cut::BelowAll,
        };
        let intervals = intervals.into_iter().map(|(low, high)| [cut(low, false), cut(high, true)]);
        union(intervals.collect()).chunks(MAX_INTERVALS).map(Self::disjoint).collect()
    }

    fn disjoint(intervals: &[[Cut; 2]]) -> Self {
        let starts_inside = intervals[0][0] == Cut::BelowAll;
        let cuts: Vec<_> = (intervals.as_flattened().iter())
            .filter_map(|cut| match cut {
                Cut::At(number, is_after) => Some((number, *is_after)),
                _ => None,
            })
            .collect();
        let positions = cuts.iter().map(|&(number, is_after)| {
            let value = number.to_i128().filter(|value| value.unsigned_abs() <= EXACT_IN_DOUBLE)?;
            Some(2 * value as i64 + i64::from(is_after))
        });
        if let Some(positions) = positions.collect::<Option<Vec<_>>>() {
            return Self::within_integers(starts_inside, &positions);
        }
        // Rounding can empty an interval or a gap, so the floats have a union of their own.
        let floats = union(intervals.iter().map(|ends| ends.each_ref().map(first_float)).collect());
        let mut floats = floats.into_iter().flatten().skip(starts_inside.into());
        let mut record = header(tag::WITHIN, starts_inside, cut::SIZE, cuts.len());
        let mut digits_at = record.len() + cuts.len() * cut::SIZE;
        for &(number, is_after) in &cuts {
            record.extend(floats.next().unwrap_or(i64::MAX).to_le_bytes());
            record.extend(&first_integer(number, is_after).to_le_bytes()[..9]);
            record.extend([number.sign as u8, is_after.into()]);
            record.extend(number.exponent.to_le_bytes());
            record.extend((digits_at as u32).to_le_bytes());
            record.extend((number.digits.len() as u16).to_le_bytes());
            digits_at += number.digits.len();
        }
        record.extend(cuts.iter().flat_map(|(number, _)| number.digits.bytes()));
        let longest = cuts.iter().map(|(number, _)| number.digits.len()).max();
        Self::of_numbers(record, longest.unwrap_or(0))
    }

    fn within_integers(starts_inside: bool, positions: &[i64]) -> Self {
        let bits = positions.iter().map(|&at| 65 - at.max(!at).leading_zeros() as usize).max();
        let width = bits.unwrap_or(1).div_ceil(8);
        let mut record = header(tag::WITHIN_INTEGERS, starts_inside, width, positions.len());
        positions.iter().for_each(|at| record.extend(&at.to_be_bytes()[8 - width..]));
        Self::of_numbers(record, scratch::FLOOR)
    }

    /// The check for multiples of `divisor`, and whether an integer of CBOR other than 0 is one.
    /// If none is, the check does not serve for those.
    pub(crate) fn multiple_of(divisor: &Number) -> Result<(Self, bool), NumberError> {
        let len = divisor.digits.len();
        if divisor.sign <= 0 {
            return Err(NumberError::NotPositive);
        } else if len > number::LONGEST_DIVISOR {
            return Err(NumberError::LongDivisor);
        }
        let significand: u128 = divisor.digits.parse().map_err(|_| NumberError::Malformed)?;
        let power = divisor.exponent - len as i32;
        let last = numerator(significand, power).and_then(|least| u64::try_from(least - 1).ok());
        let mut record = vec![tag::MULTIPLE, len as u8];
        record.extend(power.to_le_bytes());
        record.extend(last.unwrap_or(0).to_le_bytes());
        record.extend(significand.to_le_bytes());
        record.extend(divisor.digits.bytes());
        let mut check = Self::of_numbers(record, scratch::REMAINDER);
        check.needs.add(Needs::NUMBERS, len > number::LONGEST_SHORT_DIVISOR);
        Ok((check, last.is_some()))
    }

    /// The check that a number has no fraction.
    pub(crate) fn integer() -> Self {
        Self::of_numbers(vec![tag::INTEGER], 0)
    }

    /// The check that a number of JSON has neither a point nor an exponent.
    pub(crate) fn written_as_integer() -> Self {
        Self::of_numbers(vec![tag::WRITTEN_AS_INTEGER], 0)
    }

    /// The check that a float, or the double nearest to a number of JSON, has this precision.
    pub(crate) fn fits(precision: Precision) -> Self {
        Self::of_numbers(vec![tag::FITS, precision as u8], scratch::ROUNDING)
    }

    /// The check that a number is an unsigned integer with no bit outside `mask`.
    pub(crate) fn only_bits(mask: u64) -> Self {
        Self::of_numbers([&[tag::BITS][..], &mask.to_le_bytes()].concat(), scratch::FLOOR)
    }

    fn of_numbers(record: Vec<u8>, held: usize) -> Self {
        Self { record: record.into(), scratch: scratch::HEAD + held, needs: Needs(0) }
    }
}

fn header(tag: u8, starts_inside: bool, width: usize, count: usize) -> Vec<u8> {
    let [low, high] = (count as u16).to_le_bytes();
    vec![tag, (width as u8) << 1 | u8::from(starts_inside), low, high]
}

/// The same points, as ascending intervals that are not empty and do not touch.
fn union<T: Ord>(mut intervals: Vec<[T; 2]>) -> Vec<[T; 2]> {
    intervals.retain(|[low, high]| low < high);
    intervals.sort_unstable();
    intervals.dedup_by(|[low, high], [_, end]| {
        let touches = low <= end;
        if touches && high > end {
            core::mem::swap(high, end);
        }
        touches
    });
    intervals
}

/// The least integer above a cut, kept just within reach of CBOR's.
fn first_integer(number: &Number, is_after: bool) -> i128 {
    let truncated = number.truncated().unwrap_or(i128::from(number.sign) * i128::MAX);
    let is_below_cut = if number.is_integer() { is_after } else { number.sign > 0 };
    truncated.saturating_add(is_below_cut.into()).clamp(-CBOR_END, CBOR_END)
}

/// The [ordinal](number::ordinal) of the least double above a cut.
fn first_float(cut: &Cut) -> i64 {
    let (number, is_after) = match cut {
        Cut::BelowAll => return i64::MIN,
        Cut::At(number, is_after) => (number, *is_after),
        Cut::AboveAll => return i64::MAX,
    };
    // A constant beyond the range of doubles equals neither infinity nor zero.
    let nearest = number.to_f64();
    let is_below_cut = match nearest {
        _ if nearest.is_infinite() => number.sign < 0,
        0.0 if number.sign != 0 => number.sign > 0,
        _ => is_after,
    };
    number::ordinal(nearest.to_bits()) + i64::from(is_below_cut)
}

/// The numerator of `significand` × 10^`power` in lowest terms: its least multiple that is whole.
fn numerator(mut significand: u128, power: i32) -> Option<u128> {
    for prime in [2, 5] {
        let mut left = -power;
        while left > 0 && significand.is_multiple_of(prime) {
            (significand, left) = (significand / prime, left - 1);
        }
    }
    significand.checked_mul(10u128.checked_pow(power.max(0) as u32)?)
}
