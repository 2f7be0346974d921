//! The numbers that an atom surely admits, so that the device can pass them without its facets.

use crate::{
    datatype::{Builtin, FacetKind, definition::Facets},
    value::{
        atom::{
            number::EXACT,
            point::{Point, class},
        },
        builtin::Scanner,
        section::{Record, Sure, library},
    },
};

/// Numbers that keep the built-in type's range and all of `facets` but the bounds.
pub(super) fn of_digits(builtin: Builtin, facets: &Facets) -> Sure {
    if builtin.scanner() != Scanner::Number
        || facets.members.is_some()
        || !facets.patterns.is_empty()
    {
        return Sure::NONE;
    }
    let mut sure = Record(library::entry(builtin as u16)).sure();
    let total = facets.count(FacetKind::TotalDigits);
    let places = facets.count(FacetKind::FractionDigits).or(total.map(|total| total / 2));
    sure.places = places.map_or(sure.places, |places| places.min(sure.places.into()) as u8);
    if let Some(whole @ ..=9) = total.map(|total| total.saturating_sub(sure.places.into())) {
        let largest = 10i32.pow(whole as u32) - 1;
        (sure.low, sure.high) = (sure.low.max(-largest), sure.high.min(largest));
    }
    sure
}

/// Moves an end of `sure` to an integer that keeps the bound.
pub(crate) fn narrow(sure: &mut Sure, kind: FacetKind, bound: &Point) {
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
        class::NOT_A_NUMBER => return *sure = Sure::NONE,
        ..class::ZERO => (-whole - i32::from(!is_integer), -whole),
        _ => (whole, whole + i32::from(!is_integer)),
    };
    let admits_itself = kind.is_inclusive() && bound.minor == EXACT;
    if kind.is_lower_bound() {
        sure.low = sure.low.max(if admits_itself { ceiling } else { floor + 1 });
    } else {
        sure.high = sure.high.min(if admits_itself { floor } else { ceiling - 1 });
    }
}
