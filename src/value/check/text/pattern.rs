//! Whether a string matches an automaton of [`crate::value::pattern`].
//!
//! The body is a byte of flags, the numbers of a table's sinks (two u16, `FFFF` for none), and a
//! [`Table`] of entries as in the values section. The first entry is the automaton, and the others
//! are its ranges. The scratch is the automaton's.

use crate::{
    bytes::{tail, u8_at, u16_at},
    event::Limit,
    value::{
        Values,
        pattern::{is_state_set, search::Search, state_set},
        section::table::Table,
    },
};

/// A flag: a string passes if it does not match.
pub(crate) const IS_NEGATED: u8 = 1;
/// A flag: each byte is read as the code point with its number.
pub(crate) const IS_ON_BYTES: u8 = 2;

const SINKS: usize = 1;
const ENTRIES: usize = 5;

/// Whether all of `text` passes, if a table on characters can tell. It needs no scratch.
#[inline]
pub(super) fn matches(body: &[u8], text: &[u8]) -> Option<bool> {
    let flags = u8_at(body, 0);
    let search = search(body).filter(|_| flags & IS_ON_BYTES == 0)?;
    Some(search.matches(text) != (flags & IS_NEGATED != 0))
}

/// Takes a piece, and tells whether the string so far passes.
pub(super) fn read(body: &[u8], scratch: &mut [u8], mut piece: &[u8]) -> Result<bool, Limit> {
    let flags = u8_at(body, 0);
    while flags & IS_ON_BYTES != 0
        && let Some(at) = piece.iter().position(|byte| !byte.is_ascii())
        && let Some((ascii, [byte, rest @ ..])) = piece.split_at_checked(at)
    {
        feed(body, scratch, ascii)?;
        feed(body, scratch, &[0xC0 | byte >> 6, byte & 0xBF])?;
        piece = rest;
    }
    Ok(feed(body, scratch, piece)? != (flags & IS_NEGATED != 0))
}

fn feed(body: &[u8], scratch: &mut [u8], text: &[u8]) -> Result<bool, Limit> {
    let entries = tail(body, ENTRIES);
    let entry = Table(entries).get(0);
    let has_matched = match is_state_set(entry) {
        true => state_set::feed(Values::new(entries), entry, scratch, text),
        false => search(body).map(|search| search.feed(scratch, text)),
    };
    has_matched.ok_or(Limit::Value)
}

#[inline]
fn search(body: &[u8]) -> Option<Search<'_>> {
    Search::new(Table(tail(body, ENTRIES)), [u16_at(body, SINKS), u16_at(body, SINKS + 2)])
}
