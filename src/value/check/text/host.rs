//! Whether a text is a host name whose labels may be internationalized.
//!
//! A label is kept until its dot. One of letters, digits and hyphens follows RFC 1123. If it begins
//! with `xn--`, it is decoded, and must then pass [`label`](super::label)'s rules like one that is
//! written in Unicode. The lengths, 63 for a label and 253 for a name, are those in ASCII.
//!
//! The body is a byte of flags, and then the tables of [`Unicode`].

use super::{
    Stop,
    label::{Direction, Unicode},
    punycode,
};
use crate::{
    bytes::{put, tail, u8_at},
    chars::next_code_point,
    event::Limit,
    value::section::table::Table,
};

/// A flag: labels may be written in Unicode.
pub(crate) const TAKES_UNICODE: u8 = 1;
/// A flag: the name is what follows the last `@`. RFC 6531 has no other dot than the ASCII one, and
/// RFC 6532 only recommends normalization.
pub(crate) const IS_OF_MAILBOX: u8 = 2;

const LONGEST_LABEL: usize = 63;
/// The most characters of a name, in ASCII.
pub(crate) const LONGEST_NAME: usize = 253;
const PREFIX: &[u8] = b"xn--";

/// The bytes of scratch: a [`Stop`], the fields of a [`Name`], and a label of code points.
pub(crate) const SCRATCH: usize = 5 + 4 * LONGEST_LABEL;

/// A name, as far as it has been read.
struct Name<'a> {
    unicode: Unicode<'a>,
    flags: u8,
    /// The length in ASCII of the labels that have ended, with their dots.
    len: &'a mut u8,
    has_right_to_left: &'a mut u8,
    breaks_bidi_rule: &'a mut u8,
    label_len: &'a mut u8,
    label: &'a mut [u8],
}

/// Takes a piece. The verdict counts only if it `is_last`.
pub(super) fn read(
    body: &[u8],
    scratch: &mut [u8],
    mut piece: &[u8],
    is_last: bool,
) -> Result<bool, Limit> {
    let (flags, unicode) = (u8_at(body, 0), Unicode(Table(tail(body, 1))));
    if flags & IS_OF_MAILBOX != 0
        && let Some(at) = piece.iter().rposition(|&byte| byte == b'@')
    {
        scratch.fill(0);
        piece = tail(piece, at + 1);
    }
    let [stop, len, has_right_to_left, breaks_bidi_rule, label_len, label @ ..] =
        scratch.first_chunk_mut::<SCRATCH>().ok_or(Limit::Value)?;
    let mut name =
        Name { unicode, flags, len, has_right_to_left, breaks_bidi_rule, label_len, label };
    Stop::latch(stop, || {
        while let Some((c, rest)) = next_code_point(piece) {
            name.push(c)?;
            piece = rest;
        }
        if is_last { name.end_label() } else { Ok(()) }
    });
    Stop::verdict(*stop)
}

impl Name<'_> {
    fn push(&mut self, c: u32) -> Result<(), Stop> {
        Stop::unless(c < 0x80 || self.flags & TAKES_UNICODE != 0)?;
        // RFC 3490 adds the ideographic and the wide full stops.
        let is_wide_dot = matches!(c, 0x3002 | 0xFF0E | 0xFF61) && self.flags & IS_OF_MAILBOX == 0;
        if c == u32::from(b'.') || is_wide_dot {
            return self.end_label();
        }
        let len = usize::from(*self.label_len);
        Stop::unless(len < LONGEST_LABEL)?;
        put(self.label, 4 * len, c.to_le_bytes());
        *self.label_len += 1;
        Ok(())
    }

    fn end_label(&mut self) -> Result<(), Stop> {
        let len = usize::from(core::mem::take(self.label_len));
        let mut points = [0; LONGEST_LABEL];
        let stored = self.label.as_chunks().0.iter().take(len);
        points
            .iter_mut()
            .zip(stored)
            .for_each(|(c, &bytes)| *c = u32::from_le_bytes(bytes).min(char::MAX.into()));
        let label = points.get(..len).ok_or(Stop::Invalid)?;
        let (len, direction) = if label.iter().all(|&c| c < 0x80) {
            (len, self.ascii_label(&mut points, len)?)
        } else {
            (PREFIX.len() + punycode::encoded_len(label), self.unicode_label(label)?)
        };
        let total = usize::from(*self.len) + len;
        Stop::unless(len <= LONGEST_LABEL && total <= LONGEST_NAME)?;
        *self.len = total as u8 + 1;
        *self.has_right_to_left |= u8::from(direction.is_right_to_left);
        *self.breaks_bidi_rule |= u8::from(!direction.follows_rule);
        Stop::unless(*self.has_right_to_left & *self.breaks_bidi_rule == 0)
    }

    /// Checks the first `len` of `points`, which it may overwrite.
    fn ascii_label(
        &self,
        points: &mut [u32; LONGEST_LABEL],
        len: usize,
    ) -> Result<Direction, Stop> {
        let bytes = points.map(|c| (c as u8).to_ascii_lowercase());
        let label = bytes.get(..len).unwrap_or_default();
        Stop::unless(!matches!(label, [] | [b'-', ..] | [.., b'-']))?;
        Stop::unless(label.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'-'))?;
        match label.strip_prefix(PREFIX) {
            Some(encoded) => {
                self.unicode_label(punycode::decode(encoded, points).ok_or(Stop::Invalid)?)
            }
            None => Ok(Direction {
                is_right_to_left: false,
                follows_rule: bytes[0].is_ascii_alphabetic(),
            }),
        }
    }

    fn unicode_label(&self, label: &[u32]) -> Result<Direction, Stop> {
        Stop::unless(self.unicode.allows(label))?;
        Stop::unless(self.flags & IS_OF_MAILBOX != 0 || self.unicode.is_normalized(label))?;
        Ok(self.unicode.direction(label))
    }
}
