//! Finds the end of a run of plain text: characters that a decoder can pass on unchanged.
//!
//! Most bytes of a document are in such runs, so this is where decoding spends its time. In
//! `tea &amp; rice` the first run has 4 bytes. A run also ends at a carriage return, which must be
//! normalised, and at anything that is not a whole, legal character.
//!
//! [`plain_character`] is the definition, and a small build applies it a character at a time. With the
//! feature `fast`, `vector` gives the same answers for many bytes at a time.

#[cfg(feature = "fast")]
mod lanes;
#[cfg(feature = "fast")]
pub(super) mod vector;

use super::utf8;
use crate::chars::is_char;

/// Three ASCII characters that end a run.
pub(super) type Stops = [u8; 3];

/// What ends a run of an element's text.
pub(super) const TEXT_STOPS: Stops = *b"]<&";

/// The length of the run of plain characters at the start of `bytes`.
#[inline]
pub(super) fn plain_len(bytes: &[u8], stops: Stops) -> usize {
    #[cfg(feature = "fast")]
    return vector::plain_len(bytes, stops);
    #[cfg(not(feature = "fast"))]
    plain_len_by_character(bytes, stops)
}

#[cfg(any(not(feature = "fast"), test))]
fn plain_len_by_character(bytes: &[u8], stops: Stops) -> usize {
    let mut len = 0;
    while let Some(width) = plain_character(crate::bytes::tail(bytes, len), stops) {
        len += width;
    }
    len
}

/// The length of the first character if it is plain: whole, allowed in XML, and neither a carriage
/// return nor one of `stops`.
#[inline(always)]
pub(super) fn plain_character(bytes: &[u8], [a, b, c]: Stops) -> Option<usize> {
    match *bytes.first()? {
        byte @ b' '..0x80 => (byte != a && byte != b && byte != c).then_some(1),
        b'\r' => None,
        _ => utf8::decode(bytes).ok().filter(|&(c, _)| is_char(c)).map(|(_, len)| len),
    }
}
