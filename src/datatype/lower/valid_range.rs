//! A range of numbers that are all valid for an atom, so that the device can accept most numbers
//! without going through its facets.
//!
//! The range has integer ends and a number of decimal places. It may be too small, but never too
//! large: a number outside it gets the full check. `decimal` with `minExclusive 0` and
//! `maxInclusive 99.5` has the range from 1 to 99, so `42.5` is accepted at once, and `0.5` after
//! the full check.

use crate::{
    datatype::{Builtin, FacetKind, definition::Facets},
    value::{
        atom::{
            number::EXACT,
            point::{Point, class},
        },
        builtin::Scanner,
        section::{Record, ValidRange, library},
    },
};

/// Numbers that keep the built-in type's range and all of `facets` but the bounds.
pub(super) fn of_digits(builtin: Builtin, facets: &Facets) -> ValidRange {
    if builtin.scanner() != Scanner::Number
        || facets.members.is_some()
        || !facets.patterns.is_empty()
    {
        return ValidRange::NONE;
    }
    let mut range = Record(library::entry(builtin as u16)).valid_range();
    let total = facets.count(FacetKind::TotalDigits);
    let places = facets.count(FacetKind::FractionDigits).or(total.map(|total| total / 2));
    range.places = places.map_or(range.places, |places| places.min(range.places.into()) as u8);
    if let Some(whole @ ..=9) = total.map(|total| total.saturating_sub(range.places.into())) {
        let largest = 10i32.pow(whole as u32) - 1;
        (range.low, range.high) = (range.low.max(-largest), range.high.min(largest));
    }
    range
}

/// Moves an end of `range` inwards, to an integer that satisfies the bound.
pub(super) fn narrow(range: &mut ValidRange, kind: FacetKind, bound: &Point) {
    /// Beyond the nine digits that the shortcut reads.
    const FAR: i32 = i32::MAX - 1;
    let digits = bound.digits.held;
    let whole = match bound.major {
        _ if matches!(bound.class, class::NEGATIVE_INFINITY | class::INFINITY) => FAR,
        10.. => FAR,
        len => (0..len.max(0) as usize).fold(0, |whole, at| {
            whole * 10 + digits.get(at).map_or(0, |digit| i32::from(digit & 15))
        }),
    };
    let is_integer = digits.len() as i64 <= bound.major;
    let (floor, ceiling) = match bound.class {
        class::NOT_A_NUMBER => return *range = ValidRange::NONE,
        ..class::ZERO => (-whole - i32::from(!is_integer), -whole),
        _ => (whole, whole + i32::from(!is_integer)),
    };
    let admits_itself = kind.is_inclusive() && bound.minor == EXACT;
    if kind.is_lower_bound() {
        range.low = range.low.max(if admits_itself { ceiling } else { floor + 1 });
    } else {
        range.high = range.high.min(if admits_itself { floor } else { ceiling - 1 });
    }
}
