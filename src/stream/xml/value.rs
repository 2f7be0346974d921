//! The normalisation of attribute values (XML 1.0, section 3.3.3), into the scratch.
//!
//! References are replaced, and each literal tab or line end becomes a space: `a&#9;b\r\nc` gives
//! `a\tb c`. Most values need neither, and are passed on in place with no copy.

use super::attributes::Attribute;
use super::cursor::{Cursor, Parse, Reference};
use super::parser::Parser;
use crate::chars::is_space;
use crate::event::Sink;
use crate::stream::{Syntax, utf8};

impl<'a, 'i: 'a, S: Sink<'i>> Parser<'a, S> {
    /// Whether normalising would leave the value as it is.
    pub(super) fn is_normal(&self, attribute: &Attribute<'a>) -> bool {
        #[cfg(feature = "doctype")]
        if attribute.is_default() {
            return true;
        } else if !(cfg!(feature = "fast") && attribute.list.is_none())
            && attribute.value.contains(&b' ')
            && self.stack.declared.is_tokenized(attribute.list, attribute.name)
        {
            return false;
        }
        let is_plain = |&byte: &u8| (byte >= b' ') & (byte != b'&');
        if cfg!(feature = "fast") {
            // With no early exit this becomes vector code.
            return attribute.value.iter().fold(true, |all, byte| all & is_plain(byte));
        }
        attribute.value.iter().all(is_plain)
    }

    /// Puts the normalised value of an attribute of the current tag into the empty scratch.
    pub(super) fn normalize_attribute(&mut self, attribute: &Attribute<'a>) -> Parse {
        if attribute.is_default() {
            return self.stack.write(attribute.value);
        }
        self.normalize(attribute.value)?;
        #[cfg(feature = "doctype")]
        if self.stack.declared.is_tokenized(attribute.list, attribute.name) {
            self.collapse_spaces();
        }
        Ok(())
    }

    /// Appends the normalised form of `literal`, a part of the current token, to the scratch.
    #[inline(never)]
    pub(super) fn normalize(&mut self, literal: &'a [u8]) -> Parse {
        // With no early exit this becomes vector code.
        let is_plain = |all, &byte| all & (byte >= b' ') & (byte != b'&') & (byte != b'<');
        if cfg!(feature = "fast") && !literal.is_empty() && literal.iter().fold(true, is_plain) {
            return self.stack.write(literal);
        }
        let start = literal.as_ptr().addr().wrapping_sub(self.cursor.bytes.as_ptr().addr());
        let mut cursor = Cursor::new(literal);
        loop {
            #[cfg(feature = "fast")]
            if let len @ 1.. = crate::stream::scan::vector::plain_value_len(cursor.rest()) {
                self.stack.write(crate::bytes::span(cursor.rest(), 0, len))?;
                cursor.at += len;
            }
            let at = start + cursor.at;
            match cursor.rest() {
                [] => return Ok(()),
                [b'\r', b'\n', ..] if self.has_raw_line_ends() => cursor.at += 1,
                _ => match self.normalize_next(&mut cursor)? {
                    #[cfg(feature = "doctype")]
                    Some(name) => self.entity_in_value(at, name)?,
                    #[cfg(not(feature = "doctype"))]
                    Some(name) => self.pass_entity(at, name)?,
                    None => {}
                },
            }
        }
    }

    /// Appends what the next byte or reference stands for, or returns the name of an entity.
    pub(super) fn normalize_next(&mut self, cursor: &mut Cursor<'a>) -> Parse<Option<&'a [u8]>> {
        match cursor.peek() {
            b'<' => return Err(Syntax::LessThanInValue.into()),
            b'&' => match cursor.reference()? {
                Reference::Entity(name) => return Ok(Some(name)),
                Reference::Character(c) | Reference::Predefined(c) => {
                    self.stack.write(utf8::encode(c, &mut [0; 4]))?;
                }
            },
            byte => {
                cursor.at += 1;
                self.stack.write(&[if is_space(byte) { b' ' } else { byte }])?;
            }
        }
        Ok(None)
    }

    /// Leaves one space between the tokens in the scratch, and none around them.
    #[cfg(feature = "doctype")]
    pub(super) fn collapse_spaces(&mut self) {
        let value = self.stack.scratch_mut();
        let (mut len, mut previous) = (0_usize, b' ');
        for index in 0..value.len() {
            let byte = crate::bytes::strict::u8_at(value, index);
            if byte != b' ' || previous != b' ' {
                crate::bytes::strict::put(value, len, [byte]);
                len += 1;
            }
            previous = byte;
        }
        self.stack.layout.scratch = len.saturating_sub(usize::from(previous == b' '));
    }
}
