//! Tests on the content of a scalar of JSON or CBOR, as it passes.
//!
//! A test is a record that refers to nothing outside itself. Its first byte tells which test it is.
//! Content that comes in pieces is summed up in a scratch, whose size the record's
//! `datatype::Check` gives.

pub(crate) mod number;
pub(crate) mod text;

use crate::{bytes::u8_at, event::Limit, item::Kind, message::Message};

/// The first byte of a record for numbers is below this, and that of one for strings is not.
pub(crate) const FIRST_TEXT_TAG: u8 = 16;

/// Takes the next piece of the content. `scratch` has just the size asked for, and starts as zeros.
#[inline]
pub(crate) fn feed(record: &[u8], scratch: &mut [u8], piece: &[u8]) {
    match u8_at(record, 0) {
        ..FIRST_TEXT_TAG => number::feed(record, scratch, piece),
        _ => text::feed(record, scratch, piece),
    }
}

/// Whether the content passes: `whole`, or else the pieces that were fed. An integer, a float or a
/// simple value is always whole, and needs no scratch. Nor does any whole number with `fast`.
#[inline]
pub(crate) fn holds(
    record: &[u8],
    kind: Kind,
    scratch: &mut [u8],
    whole: Option<&[u8]>,
) -> Result<bool, Limit> {
    match u8_at(record, 0) {
        ..FIRST_TEXT_TAG => number::holds(record, kind, scratch, whole),
        _ => text::holds(record, scratch, whole),
    }
}

/// Writes what passes, such as "a number of at most 10".
pub(crate) fn explain(record: &[u8], message: &mut Message) {
    match u8_at(record, 0) {
        ..FIRST_TEXT_TAG => number::explain(record, message),
        _ => text::explain(record, message),
    }
}
