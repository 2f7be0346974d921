//! Gathers the text of a scalar in the buffer, and makes a value of it at its end.
//!
//! White space is normalised, and base64 and hex are decoded, on the way in. Text and bytes move on
//! to the struct whenever the buffer is full, so their length costs no memory here. Anything else
//! must fit in the buffer.

use super::{
    Time,
    machine::{MARKUP, Machine, Target},
    number,
    table::{Member, flag, kind},
};
use crate::{
    bytes::{span, u8_at},
    image::ROOMY,
};

/// The bits of `State::text`.
mod text {
    /// There has been text, so no default applies.
    pub const SOME: u8 = 1;
    /// There has been more than white space.
    pub const WORD: u8 = 2;
    /// White space has come since, and becomes a space if a further word does.
    pub const SPACE: u8 = 4;
    /// The member is one word of a list.
    pub const IN_LIST: u8 = 8;
    /// Base64 has had an `=`, after which no digit may come.
    pub const PADDED: u8 = 16;
}

impl<'m, T: Target> Machine<'m, T> {
    /// The next text or content of the innermost member.
    #[cfg_attr(feature = "fast", inline(always))]
    pub(super) fn write(&mut self, piece: &[u8]) -> Option<()> {
        if matches!(self.stack.top.kind(), kind::SKIPPED | kind::COMPOUND | kind::NULL) {
            return Some(());
        }
        if ROOMY && self.is_verbatim(piece) {
            self.stack.state.text = text::SOME | text::WORD;
            return self.keep_all(piece);
        }
        self.write_bytes(piece)
    }

    /// Whether `piece` goes to the buffer just as it is.
    #[inline(always)]
    fn is_verbatim(&self, piece: &[u8]) -> bool {
        let is_plain = self.stack.top.kind() != kind::WORDS
            && !self.is_encoded()
            && self.stack.state.text < text::SPACE;
        let has_spaces = || piece.iter().fold(false, |has, &byte| has | (byte <= b' '));
        is_plain && !piece.is_empty() && !(self.normalises() && has_spaces())
    }

    /// The content of CBOR's numbers is binary, whatever the member's flags say.
    #[inline(always)]
    fn normalises(&self) -> bool {
        cfg!(has_elements) && self.is_markup() && self.stack.top.has(flag::REPLACE | flag::COLLAPSE)
    }

    #[inline(always)]
    fn is_markup(&self) -> bool {
        !cfg!(feature = "items") || self.stack.state.source == MARKUP
    }

    /// Whether the text is base64 or hex, as the default of a byte string is too.
    #[inline(always)]
    fn is_encoded(&self) -> bool {
        let kind = self.stack.top.kind();
        kind > kind::BYTES && is_built(kind::HEX)
            || cfg!(feature = "cbor") && kind == kind::BYTES && self.is_markup()
    }

    #[inline(always)]
    fn keep_all(&mut self, piece: &[u8]) -> Option<()> {
        let len = self.stack.state.len as usize;
        if len == 0 && self.streams() {
            return self.target.append(&mut self.stack, piece);
        }
        match self.buffer.get_mut(len..len + piece.len() + 3) {
            Some(room) => room.get_mut(..piece.len())?.copy_from_slice(piece),
            None => return piece.iter().try_for_each(|&byte| self.keep(byte)),
        }
        self.stack.state.len += piece.len() as u32;
        Some(())
    }

    #[cfg_attr(feature = "fast", inline(never))]
    #[cfg_attr(not(feature = "fast"), inline(always))]
    fn write_bytes(&mut self, piece: &[u8]) -> Option<()> {
        for &byte in piece {
            self.write_byte(byte)?;
        }
        self.stack.state.text |= text::SOME;
        Some(())
    }

    #[inline(always)]
    fn write_byte(&mut self, mut byte: u8) -> Option<()> {
        // XML has no other control codes.
        let is_blank = byte <= b' ';
        if cfg!(has_elements) && is_blank && self.stack.state.text & text::IN_LIST != 0 {
            return self.end_word();
        }
        if cfg!(has_elements) && self.stack.top.kind() == kind::WORDS {
            if is_blank {
                return Some(());
            }
            self.enter(self.stack.state.row)?;
            self.stack.state.text = text::IN_LIST;
        }
        let (member, is_encoded, normalises) =
            (self.stack.top, self.is_encoded(), self.normalises());
        let state = &mut self.stack.state;
        if is_encoded {
            if is_blank || byte == b'=' {
                state.text |= if cfg!(feature = "items") && !is_blank { text::PADDED } else { 0 };
                return Some(());
            } else if cfg!(feature = "items") && state.text & text::PADDED != 0 {
                return None;
            }
            let width = if member.kind() == kind::BASE64 { 6 } else { 4 };
            state.bits = state.bits << width | digit(byte, width)?;
            let Some(surplus) = 23_u32.checked_sub(state.bits.leading_zeros()) else {
                return Some(());
            };
            byte = (state.bits >> surplus) as u8;
            state.bits = state.bits & ((1 << surplus) - 1) | 1 << surplus;
        } else if normalises && is_blank {
            if member.has(flag::COLLAPSE) {
                state.text |= (state.text & text::WORD) << 1;
                return Some(());
            }
            byte = b' ';
        } else if normalises {
            let before = state.text;
            state.text = before & text::IN_LIST | text::WORD;
            if before & text::SPACE != 0 {
                self.keep(b' ')?;
            }
        }
        self.keep(byte)
    }

    /// Adds to the buffer. A character begins only where all of it has room.
    fn keep(&mut self, byte: u8) -> Option<()> {
        let continues = byte & 0xC0 == 0x80 && self.stack.top.kind() == kind::TEXT;
        if self.stack.state.len as usize + 4 > self.buffer.len() && !continues {
            self.streams().then_some(())?;
            self.flush()?;
        }
        *self.buffer.get_mut(self.stack.state.len as usize)? = byte;
        self.stack.state.len += 1;
        Some(())
    }

    /// Whether the target takes the innermost member's value in pieces.
    #[inline(always)]
    fn streams(&self) -> bool {
        self.stack.top.kind() >= kind::TEXT && self.target.takes_pieces(&self.stack)
    }

    fn flush(&mut self) -> Option<()> {
        let len = core::mem::take(&mut self.stack.state.len) as usize;
        if !self.target.takes_pieces(&self.stack) {
            *self.buffer.get_mut(len)? = 0;
        }
        self.target.append(&mut self.stack, self.buffer.get(..len)?)
    }

    #[inline(always)]
    fn end_word(&mut self) -> Option<()> {
        self.stack.state.text = text::SOME;
        self.leave()
    }

    /// The innermost member ends, and gets its default if it has had no text. Gives that member.
    pub(super) fn end_text(&mut self) -> Option<Member<'m>> {
        if self.stack.state.text & text::SOME == 0 && self.stack.top.default() != 0 {
            self.write(self.stack.table.string(self.stack.top.default()))?;
        }
        if cfg!(has_elements) && self.stack.state.text & text::IN_LIST != 0 {
            self.end_word()?;
        }
        let member = self.stack.top;
        self.leave().map(|()| member)
    }

    /// Makes the innermost member's value of what is in the buffer, and passes it on.
    #[inline(always)]
    pub(super) fn convert(&mut self) -> Option<()> {
        let (member, state) = (self.stack.top, &self.stack.state);
        let text = span(self.buffer, 0, state.len as usize);
        let (is_negative, bits) = match member.kind() {
            kind if !is_built(kind) => return None,
            // Unless the schema has checked them, digits may be left over.
            kind::BASE64 | kind::HEX if cfg!(feature = "items") && state.bits >> 6 != 0 => {
                return None;
            }
            kind::HEX if cfg!(feature = "items") && state.bits != 1 => return None,
            kind::TEXT.. if ROOMY && text.is_empty() && self.streams() => return Some(()),
            kind::TEXT.. => return self.flush(),
            kind::BOOL => {
                let is_true = is_true(state.source, text);
                #[cfg(has_elements)]
                if is_true && member.has(flag::NIL) {
                    self.stack.state.mode = super::xml::mode::IN_NIL_TAG;
                }
                (false, is_true.into())
            }
            kind::SIGNED | kind::UNSIGNED => number::integer(state.source, text)?,
            #[cfg(feature = "floats")]
            kind::SINGLE | kind::DOUBLE => {
                (false, super::float::bits(member.kind(), state.source, text)?)
            }
            kind::TIME => {
                let mut time = Time::default();
                time.read(text, member.argument().to_le_bytes())?;
                return self.target.time(&self.stack, &time);
            }
            kind::ENUM => (false, self.stack.table.position(member.argument(), text)?.into()),
            _ => return Some(()),
        };
        self.target.number(&self.stack, is_negative, bits)
    }
}

/// Whether this build can have validated a value of this kind. In XML, most need a datatype's feature.
#[inline(always)]
const fn is_built(kind: u8) -> bool {
    match kind {
        kind::SINGLE | kind::DOUBLE => cfg!(feature = "floats"),
        _ if cfg!(feature = "items") => true,
        kind::SIGNED | kind::UNSIGNED => cfg!(feature = "numbers"),
        kind::TIME => cfg!(feature = "calendar"),
        kind::BOOL | kind::BASE64 | kind::HEX => cfg!(feature = "datatypes"),
        _ => true,
    }
}

#[inline(always)]
fn is_true(_source: u8, text: &[u8]) -> bool {
    #[cfg(feature = "items")]
    if _source == crate::item::Kind::True as u8 {
        return true;
    }
    matches!(u8_at(text, 0), b't' | b'1')
}

/// The value of a digit of hex, or of base64 in either alphabet.
#[inline(always)]
fn digit(byte: u8, width: u32) -> Option<u32> {
    // The first character of each range, how many it has, and the value of the first.
    const HEX: &[[u8; 3]] = &[[b'0', 10, 0], [b'A', 6, 10], [b'a', 6, 10]];
    const BASE64: &[[u8; 3]] = &[
        [b'A', 26, 0],
        [b'a', 26, 26],
        [b'0', 10, 52],
        [b'+', 1, 62],
        [b'/', 1, 63],
        [b'-', 1, 62],
        [b'_', 1, 63],
    ];
    let mut ranges = if width == 4 { HEX } else { BASE64 }.iter();
    ranges.find_map(|&[first, len, value]| {
        let offset = byte.wrapping_sub(first);
        (offset < len).then(|| (offset + value).into())
    })
}
