//! Short cuts for a whole number of JSON with no exponent and at most 18 digits before its point.
//!
//! Those digits fit a word, so `12.50` is read as 12 with the fraction `50`, in one pass.

use super::{Integer, Parts, intervals::Cuts, multiple, tag};
use crate::bytes::u8_at;

const MAX_DIGITS: usize = 18;

/// The verdict on `text`, if a short cut can tell.
#[inline(always)]
pub(super) fn verdict(record: &[u8], text: &[u8]) -> Option<bool> {
    let digits = text.strip_prefix(b"-").unwrap_or(text);
    let (mut whole, mut rest) = (0u64, digits);
    while let [digit @ b'0'..=b'9', after @ ..] = rest {
        (whole, rest) = (whole.wrapping_mul(10).wrapping_add((digit & 15).into()), after);
    }
    let fraction = match rest {
        _ if digits.len() - rest.len() > MAX_DIGITS => return None,
        [] => rest,
        [b'.', fraction @ ..] => fraction,
        _ => return None,
    };
    let mut has_fraction = false;
    for &byte in fraction {
        if byte > b'9' {
            return None;
        }
        has_fraction |= byte != b'0';
    }
    let is_negative = digits.len() < text.len();
    match u8_at(record, 0) {
        tag::WITHIN => within(record, is_negative, whole, has_fraction),
        tag::MULTIPLE => is_multiple(record, whole, fraction),
        tag::WRITTEN_AS_INTEGER => Some(rest.is_empty()),
        _ => Parts { is_negative, whole: Some(whole), has_fraction }.passes(record).ok(),
    }
}

/// A number has the verdict of the integers on either side, if no cut lies between those.
#[inline(never)]
fn within(record: &[u8], is_negative: bool, whole: u64, has_fraction: bool) -> Option<bool> {
    let cuts = Cuts::of(record);
    let rank = |magnitude: u64| {
        let is_negative = is_negative && magnitude != 0;
        cuts.rank_of_integer(Integer { is_negative, argument: magnitude - u64::from(is_negative) })
    };
    let inner = rank(whole);
    (!has_fraction || rank(whole + 1) == inner).then(|| cuts.is_inside(inner))
}

/// Scales the number and the divisor to integers, if both then fit a word.
#[inline(never)]
fn is_multiple(record: &[u8], whole: u64, fraction: &[u8]) -> Option<bool> {
    let append = |sum: u64, digit: &u8| sum.checked_mul(10)?.checked_add((digit & 15).into());
    let number = fraction.iter().try_fold(whole, append)?;
    #[allow(clippy::useless_conversion, reason = "its width depends on the features")]
    let divisor = u64::try_from(multiple::divisor(record)).ok()?;
    let tens = multiple::power(record).checked_add(fraction.len().try_into().ok()?)?;
    let scale = 10u64.checked_pow(tens.unsigned_abs())?;
    let remainder = match tens {
        0.. => number.checked_rem(divisor.checked_mul(scale)?),
        _ => number.checked_mul(scale)?.checked_rem(divisor),
    };
    Some(remainder? == 0)
}
