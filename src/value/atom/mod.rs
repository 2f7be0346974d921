//! Atomic types: white space, then the patterns and a scanner side by side, then the other facets.
//!
//! ```text
//! piece -> space -+-> pattern, pattern, ...                      -+-> finish: the facets
//!                 +-> text, number, calendar or duration scanner -+
//! ```
//!
//! A scanner is a state machine for one group of lexical spaces. It keeps in a [`Scan`] just what
//! the facets will ask about: a length, and as much of the value as the longest constant has. The
//! state of an atom is those of its patterns, followed by that of its scanner.

pub(super) mod calendar;
mod duration;
pub(crate) mod number;
pub(crate) mod point;
pub(crate) mod round;
pub(crate) mod scan;
pub(crate) mod space;
pub(super) mod text;

use core::cmp::Ordering;

use super::{
    Builtin, Families, Mismatch, Values,
    builtin::Scanner,
    pattern,
    section::{Facet, Record, Rule, WhiteSpace, table::Table},
};
use crate::{bytes::array_at, event::Context};
use point::{Order, Point};
use scan::{MALFORMED, SPACING, Scan};

/// Reads one more piece of the text.
pub(super) fn feed(values: Values, record: Record, state: &mut [u8], mut text: &[u8]) {
    let Some((patterns, state)) = pattern::split_state(values, record, state) else { return };
    let Some(mut scan) = Scan::new(state) else { return };
    let builtin = record.builtin();
    // The scanner of base64 skips white space itself, which saves a pass over long values.
    let is_raw = builtin == Builtin::Base64Binary && patterns.is_empty();
    let white_space = if is_raw { WhiteSpace::Preserve } else { record.white_space() };
    let mut spacing = scan.byte(SPACING);
    while let Some(piece) = space::next_piece(white_space, &mut spacing, &mut text) {
        if scan.has(MALFORMED) || !read(builtin, &mut scan, piece) {
            return scan.raise(MALFORMED);
        }
        if !patterns.is_empty() {
            _ = pattern::feed(values, record, patterns, piece);
        }
    }
    scan.set_byte(SPACING, spacing);
}

fn read(builtin: Builtin, scan: &mut Scan, piece: &[u8]) -> bool {
    let mut bytes = piece.iter();
    match builtin.scanner() {
        Scanner::Text => text::read(builtin, scan, piece),
        Scanner::Number if Families::NUMBERS.are_built() => {
            bytes.all(|&byte| number::step(builtin, scan, byte))
        }
        Scanner::Duration if Families::CALENDAR.are_built() => {
            bytes.all(|&byte| duration::step(scan, byte))
        }
        Scanner::Calendar if Families::CALENDAR.are_built() => {
            bytes.all(|&byte| calendar::step(builtin, scan, byte))
        }
        _ => false,
    }
}

/// The value of an ordered type that was read, if the text was one.
pub(super) fn point<'s>(builtin: Builtin, scan: &'s Scan) -> Option<Point<'s>> {
    match builtin.scanner() {
        Scanner::Number if Families::NUMBERS.are_built() => number::point(scan),
        Scanner::Duration if Families::CALENDAR.are_built() => duration::point(scan),
        Scanner::Calendar if Families::CALENDAR.are_built() => calendar::point(builtin, scan),
        _ => None,
    }
}

/// The verdict on what was read. The state is left as it is.
pub(super) fn finish(
    values: Values,
    record: Record,
    state: &mut [u8],
    context: &dyn Context,
) -> Result<(), Mismatch> {
    let (patterns, state) = pattern::split_state(values, record, state).ok_or(Mismatch::LIMIT)?;
    let scan = Scan::new(state).ok_or(Mismatch::LIMIT)?;
    let builtin = record.builtin();
    if builtin.is_dtd() || !builtin.needs().are_built() {
        return Err(Mismatch::LIMIT);
    }
    let verdict = match builtin.scanner() {
        Scanner::Text => check_text(values, record, &scan, context),
        _ => check_point(values, record, &scan),
    };
    // If the other facets reached a limit, a pattern that fails still gives a definite verdict.
    match verdict {
        Err(mismatch) if mismatch.rule != Rule::Limit => verdict,
        _ => pattern::finish(values, record, patterns).and(verdict),
    }
}

#[inline(never)]
fn check_text(
    values: Values,
    record: Record,
    scan: &Scan,
    context: &dyn Context,
) -> Result<(), Mismatch> {
    let builtin = record.builtin();
    if !text::is_complete(builtin, scan) {
        return Err(Mismatch::malformed(builtin));
    }
    let namespace = text::resolve(builtin, scan, context)?;
    for facet in record.facets() {
        if facet.rule() == Rule::Enumeration {
            let members = Table(values.entry(facet.data()));
            facet.require(text::is_member(builtin, scan, namespace, members))?;
        } else {
            check_count(values, facet, text::length(builtin, scan))?;
        }
    }
    Ok(())
}

/// Checks a length, or a number of digits, if `facet` is about one.
#[inline]
pub(super) fn check_count(values: Values, facet: Facet, count: u64) -> Result<(), Mismatch> {
    let bound = u64::from_le_bytes(array_at(values.entry(facet.data()), 0));
    facet.require(match facet.rule() {
        Rule::Length => count == bound,
        Rule::MinLength => count >= bound,
        Rule::MaxLength | Rule::TotalDigits | Rule::FractionDigits => count <= bound,
        _ => true,
    })
}

#[inline(never)]
fn check_point(values: Values, record: Record, scan: &Scan) -> Result<(), Mismatch> {
    let builtin = record.builtin();
    let Some(value) = &point(builtin, scan) else { return Err(Mismatch::malformed(builtin)) };
    let is_number = Families::NUMBERS.are_built() && builtin.scanner() == Scanner::Number;
    for facet in record.facets() {
        if is_number && number::is_uncounted(scan) {
            return Err(Mismatch::LIMIT);
        }
        match facet.rule() {
            Rule::TotalDigits => check_count(values, facet, number::total_and_fraction(value).0)?,
            Rule::FractionDigits => {
                check_count(values, facet, number::total_and_fraction(value).1)?
            }
            Rule::Pattern => {}
            Rule::Enumeration => {
                let members = Table(values.entry(facet.data()));
                facet.require(is_member(record, value, members).ok_or(Mismatch::LIMIT)?)?;
            }
            _ => check_bound(facet, value.compare(builtin.scanner(), values.entry(facet.data())))?,
        }
    }
    if is_number && !number::is_in_range(builtin, value) {
        return Err(Mismatch::new(Rule::Range, builtin as u16));
    }
    Ok(())
}

fn check_bound(facet: Facet, order: Order) -> Result<(), Mismatch> {
    let rule = facet.rule();
    facet.require(match order {
        Order::Less => matches!(rule, Rule::MaxInclusive | Rule::MaxExclusive),
        Order::Equal => matches!(rule, Rule::MinInclusive | Rule::MaxInclusive),
        Order::Greater => matches!(rule, Rule::MinInclusive | Rule::MinExclusive),
        Order::Neither => return Err(Mismatch::new(Rule::Unordered, facet.shown())),
        Order::Unknown => return Err(Mismatch::LIMIT),
    })
}

/// Whether `value` is among `members`, if that can be told.
///
/// A floating-point member is two keys: the thresholds between which numbers round to it.
fn is_member(record: Record, value: &Point, members: Table) -> Option<bool> {
    let builtin = record.builtin();
    let order =
        |key| Some(value.compare(builtin.scanner(), key)).filter(|&order| order != Order::Unknown);
    let (mut index, end) = match cfg!(feature = "fast") && record.is_sorted() {
        true => candidates(builtin, value, members),
        false => (0, members.len()),
    };
    while index < end {
        let low = order(members.get(index))?;
        index += 1;
        if builtin.is_floating() {
            if low == Order::Greater && order(members.get(index))? == Order::Less {
                return Some(true);
            }
            index += 1;
        }
        if low == Order::Equal {
            return Some(true);
        }
    }
    Some(false)
}

/// The first and the end of the keys that `value` can be among, by binary search. The `members` are
/// sorted by class, and then by value.
fn candidates(builtin: Builtin, value: &Point, members: Table) -> (usize, usize) {
    let keys = 1 + usize::from(builtin.is_floating());
    let (mut low, mut high) = (0, members.len() / keys);
    while high - low > 1 {
        let middle = (low + high) / 2;
        let key = members.get(keys * middle);
        let order = match value.class.cmp(&Point::from_key(key).class) {
            Ordering::Equal => value.compare(builtin.scanner(), key),
            unequal => unequal.into(),
        };
        match order {
            Order::Less => high = middle,
            Order::Equal | Order::Greater => low = middle,
            Order::Neither | Order::Unknown => break,
        }
    }
    (keys * low, keys * high)
}
