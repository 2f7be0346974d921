//! The entries that every image has without storing them: a record for each built-in type.
//!
//! They are built at compile time from the methods of [`Builtin`], in the same bytes as an image's
//! records. So the checks need not know whether a datatype is built in.

use super::{Record, Step, ValidRange, tag};
use crate::value::{Builtin, atom::scan, list};

/// The longest prefix of a `QName`, and the longest `ENTITY`, that a check can hold.
pub(crate) const LONGEST_NAME: usize = 64;
/// The state of the most demanding built-in type, `ENTITIES`.
pub(in crate::value) const LARGEST_STATE: usize = list::HEAD + scan::HEAD + LONGEST_NAME;

/// The item of each built-in list is a choice of one step, numbered after the types.
const ITEMS: [Builtin; 3] = [Builtin::Nmtoken, Builtin::IdRef, Builtin::Entity];
const COUNT: usize = Builtin::ALL.len() + ITEMS.len();

type Bytes = [u8; Record::HEADER];

static ENTRIES: [Bytes; COUNT] = {
    let mut entries = [[0; Record::HEADER]; COUNT];
    let mut number = 0;
    while number < COUNT {
        entries[number] = match number.checked_sub(Builtin::ALL.len()) {
            None => builtin_record(Builtin::ALL[number]),
            Some(index) => item_record(ITEMS[index]),
        };
        number += 1;
    }
    entries
};

/// The entry with this number, or nothing.
#[inline]
pub(crate) fn entry(number: u16) -> &'static [u8] {
    ENTRIES.get(usize::from(number)).map_or(&[], |entry| entry)
}

/// The bytes of its text that a check of `builtin` must hold, whatever the facets.
pub(crate) const fn capacity(builtin: Builtin) -> usize {
    match builtin {
        Builtin::QName | Builtin::Notation | Builtin::Entity => LONGEST_NAME,
        // Rounding works there.
        Builtin::Float | Builtin::Double => 64,
        Builtin::Boolean => "false".len(),
        _ => builtin.range().1.len() + 1,
    }
}

const fn builtin_record(builtin: Builtin) -> Bytes {
    match builtin.item() {
        None => record(
            tag::ATOM,
            builtin,
            scan::HEAD + capacity(builtin),
            valid_range(builtin).to_bytes(),
        ),
        Some(item) => {
            let choice = Builtin::ALL.len() as u8 + (builtin as u8 - Builtin::Nmtokens as u8);
            let size = list::HEAD + scan::HEAD + capacity(item);
            record(tag::LIST, builtin, size, [choice, 0, 0, 0, 0, 0, 0, 0, 0])
        }
    }
}

const fn item_record(item: Builtin) -> Bytes {
    let ([a, b], [c, d]) = (Step::ACCEPT.to_le_bytes(), Step::REJECT.to_le_bytes());
    record(tag::CHOICE, item, scan::HEAD + capacity(item), [item as u8, 0, 0, 0, a, b, c, d, 0])
}

const fn record(tag: u8, builtin: Builtin, state_size: usize, rest: [u8; 9]) -> Bytes {
    let ids = if builtin.role().is_some() { Record::HAS_IDS } else { 0 };
    let [a, b, c, d, e, f, g, h, i] = rest;
    let flags = builtin.white_space() as u8 | ids;
    [tag, builtin as u8, flags, 0, state_size as u8, 0, a, b, c, d, e, f, g, h, i]
}

const fn valid_range(builtin: Builtin) -> ValidRange {
    const fn parsed(bound: &str, otherwise: i32) -> i32 {
        if let Ok(bound) = i32::from_str_radix(bound, 10) { bound } else { otherwise }
    }
    let (low, high) = builtin.range();
    let has_point = matches!(builtin, Builtin::Float | Builtin::Double | Builtin::Decimal);
    let places = if has_point { u8::MAX } else { 0 };
    ValidRange { low: parsed(low, i32::MIN), high: parsed(high, i32::MAX), places }
}
