//! Gathers the text of a scalar in the buffer, and makes a value of it at its end.
//!
//! White space is normalised, and base64 and hex are decoded, on the way in. Text and bytes move on
//! to the struct whenever the buffer is full, so their length costs no memory here. Anything else
//! must fit in the buffer.

use super::{
    machine::{Machine, Scalar, Target, source},
    number::Decimal,
    table::{Member, flag, has, kind},
    time,
};
use crate::{
    bytes::{is_same, span, u8_at},
    chars::is_space,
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
}

impl<T: Target> Machine<'_, T> {
    /// The next text or content of the innermost member.
    pub(super) fn write(&mut self, piece: &[u8]) -> Option<()> {
        let member = self.stack.top();
        let is_scalar = member.kind() > kind::NULL || member.kind() == kind::WORDS;
        if !is_scalar || self.stack.state.depth == 0 {
            return Some(());
        }
        if ROOMY && self.is_verbatim(member, piece) {
            self.stack.state.text |= text::SOME | text::WORD;
            return self.keep_all(member, piece);
        }
        for &byte in piece {
            self.write_byte(byte)?;
        }
        self.stack.state.text |= text::SOME;
        Some(())
    }

    /// Whether `piece` goes to the buffer just as it is.
    #[inline(always)]
    fn is_verbatim(&self, member: Member<'_>, piece: &[u8]) -> bool {
        let state = &*self.stack.state;
        let is_plain = match member.kind() {
            kind::WORDS | kind::BASE64 | kind::HEX => false,
            kind::BYTES => state.source < source::MARKUP,
            _ => state.source != source::WORD && state.text & text::SPACE == 0,
        };
        let has_spaces = || piece.iter().fold(false, |has, &byte| has | (byte <= b' '));
        is_plain && !piece.is_empty() && !(self.normalises(member) && has_spaces())
    }

    /// The content of CBOR's numbers is binary, whatever the member's flags say.
    #[inline(always)]
    fn normalises(&self, member: Member<'_>) -> bool {
        (!cfg!(feature = "items") || self.stack.state.source >= source::MARKUP)
            && member.has(flag::REPLACE | flag::COLLAPSE)
    }

    #[inline(always)]
    fn keep_all(&mut self, member: Member<'_>, piece: &[u8]) -> Option<()> {
        let len = self.stack.state.len as usize;
        if len == 0 && self.streams(member) {
            return self.target.append(&mut self.stack, piece);
        }
        match self.buffer.get_mut(len..len + piece.len() + 3) {
            Some(room) => room.get_mut(..piece.len())?.copy_from_slice(piece),
            None => return piece.iter().try_for_each(|&byte| self.keep(member, byte)),
        }
        self.stack.state.len += piece.len() as u32;
        Some(())
    }

    fn write_byte(&mut self, mut byte: u8) -> Option<()> {
        let is_blank = is_space(byte);
        if cfg!(has_elements) && is_blank && self.stack.state.source == source::WORD {
            return self.leave();
        }
        if cfg!(has_elements) && self.stack.top().kind() == kind::WORDS {
            if is_blank {
                return Some(());
            }
            self.enter(self.stack.state.row, source::WORD)?;
        }
        let (member, is_normalised) = (self.stack.top(), self.normalises(self.stack.top()));
        let state = &mut *self.stack.state;
        let is_default = state.source >= source::MARKUP;
        if member.kind() > kind::BYTES || member.kind() == kind::BYTES && is_default {
            if is_blank || byte == b'=' {
                return Some(());
            }
            let width = if member.kind() == kind::BASE64 { 6 } else { 4 };
            state.bits = state.bits << width | u16::from(digit(byte, width)?);
            let Some(surplus) = state.bits.checked_ilog2()?.checked_sub(8) else { return Some(()) };
            byte = (state.bits >> surplus) as u8;
            state.bits = state.bits & ((1 << surplus) - 1) | 1 << surplus;
        } else if cfg!(has_elements) && is_normalised {
            if is_blank && member.has(flag::COLLAPSE) {
                state.text |= (state.text & text::WORD) << 1;
                return Some(());
            }
            byte = if is_blank { b' ' } else { byte };
            if core::mem::replace(&mut state.text, text::WORD) & text::SPACE != 0 {
                self.keep(member, b' ')?;
            }
        }
        self.keep(member, byte)
    }

    /// Adds to the buffer. A character begins only where all of it has room.
    fn keep(&mut self, member: Member<'_>, byte: u8) -> Option<()> {
        let continues = byte & 0xC0 == 0x80 && member.kind() == kind::TEXT;
        if self.stack.state.len as usize + 4 > self.buffer.len() && !continues {
            self.streams(member).then_some(())?;
            self.flush()?;
        }
        *self.buffer.get_mut(self.stack.state.len as usize)? = byte;
        self.stack.state.len += 1;
        Some(())
    }

    /// Whether the target takes the value of `member` in pieces.
    #[inline(always)]
    fn streams(&self, member: Member<'_>) -> bool {
        member.kind() >= kind::TEXT && !self.stack.table.has(has::NO_STRUCT)
    }

    fn flush(&mut self) -> Option<()> {
        let len = core::mem::take(&mut self.stack.state.len) as usize;
        // The zero is for a C callback, to which it ends a string.
        *self.buffer.get_mut(len).unwrap_or(&mut 0) = 0;
        self.target.append(&mut self.stack, span(self.buffer, 0, len))
    }

    /// Ends any word of a list that is open.
    pub(super) fn end_word(&mut self) -> Option<()> {
        if cfg!(has_elements) && self.stack.state.source == source::WORD {
            self.leave()?;
            self.stack.state.text = text::SOME;
        }
        Some(())
    }

    /// The innermost member ends, and gets its default if it has had no text.
    pub(super) fn end_text(&mut self) -> Option<()> {
        if self.stack.state.text & text::SOME == 0 {
            self.write(self.stack.table.string(self.stack.top().default()))?;
        }
        self.end_word()?;
        self.leave()
    }

    /// Makes the innermost member's value of what is in the buffer.
    #[inline(always)]
    pub(super) fn convert(&mut self, scalar: &mut Scalar) -> Option<()> {
        let (member, state) = (self.stack.top(), &*self.stack.state);
        let text = span(self.buffer, 0, state.len as usize);
        match member.kind() {
            // One digit alone is no byte.
            kind::HEX if state.bits != 1 => return None,
            kind::BASE64 if state.bits >> 6 != 0 => return None,
            kind::TEXT.. => self.flush()?,
            #[cfg(feature = "items")]
            kind::BOOL if state.source == crate::item::Kind::True as u8 => scalar.bits = 1,
            kind::BOOL => scalar.bits = matches!(u8_at(text, 0), b't' | b'1').into(),
            kind::SIGNED | kind::UNSIGNED => integer(state.source, text, scalar)?,
            #[cfg(feature = "floats")]
            kind::SINGLE | kind::DOUBLE => {
                scalar.bits = super::float::bits(member.kind(), state.source, text)?;
            }
            kind::TIME => time::read(text, member.argument().to_le_bytes(), &mut scalar.time)?,
            kind::ENUM => scalar.bits = self.position_in(member.argument().into(), text)?.into(),
            _ => {}
        }
        Some(())
    }

    /// The number of `text` in the enumeration at this offset.
    fn position_in(&self, mut at: usize, text: &[u8]) -> Option<u16> {
        let table = &self.stack.table;
        let mut len = 0;
        (0..table.count(at) as u16).find(|_| {
            at += 2 + len;
            let value = table.string(at);
            len = value.len();
            is_same(value, text)
        })
    }
}

/// Reads the text of an integer, or the content of a number of CBOR.
fn integer(_source: u8, text: &[u8], scalar: &mut Scalar) -> Option<()> {
    let (is_negative, magnitude) = match () {
        #[cfg(feature = "cbor")]
        () if _source == crate::item::Kind::Integer as u8 => {
            scalar.is_negative = u8_at(text, 0) != 0;
            scalar.bits = u64::from_be_bytes(crate::bytes::array_at(text, 1));
            return Some(());
        }
        #[cfg(all(feature = "cbor", feature = "floats"))]
        () if _source == crate::item::Kind::Float as u8 => super::float::whole(text)?,
        () => Decimal::read(text)?.whole()?,
    };
    scalar.is_negative = is_negative && magnitude > 0;
    scalar.bits = magnitude - u64::from(scalar.is_negative);
    Some(())
}

/// The value of a digit of hex, or of base64 in either alphabet.
fn digit(byte: u8, width: u16) -> Option<u8> {
    let value = match byte {
        b'0'..=b'9' if width == 4 => byte - b'0',
        b'A'.. if width == 4 => (byte | 0x20) - b'a' + 10,
        b'A'..=b'Z' => byte - b'A',
        b'a'..=b'z' => byte - b'a' + 26,
        b'0'..=b'9' => byte - b'0' + 52,
        b'+' | b'-' => 62,
        b'/' | b'_' => 63,
        _ => return None,
    };
    (value >> width == 0).then_some(value)
}
