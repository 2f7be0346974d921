//! The short cut: tokens that lie whole in the chunk, outside embedding strings.
//!
//! A head is read in one load, and a string is passed where it lies. Any other token, and any fault
//! in one, is left to the general code.

use super::head::{Initial, major};
use super::{CborDecoder, Token};
use crate::item::{Kind, NestingSink};
use crate::stream::Halt;

impl CborDecoder {
    /// Decodes whole tokens from the start of `input`, and gives the rest.
    #[inline]
    pub(super) fn skim<'a>(
        &mut self,
        mut input: &'a [u8],
        sink: &mut impl NestingSink,
    ) -> Result<&'a [u8], Halt> {
        #[cfg(feature = "deterministic")]
        if self.encoding.is_demanded {
            return Ok(input);
        }
        if self.argument.missing > 0 {
            return Ok(input);
        }
        while self.token == Token::Head
            && !self.is_embedded()
            && !self.progress.is_over()
            && let Some((initial, argument, rest)) = split_head(input)
        {
            self.place = self.offset;
            if initial.major() == major::TEXT
                && let Some((text, rest)) = split_text(rest, argument)
            {
                self.offset += (input.len() - rest.len()) as u64;
                input = rest;
                self.scalar(Kind::Text, text, sink)?;
                continue;
            }
            if initial.major() == major::BYTES
                && let Some((bytes, rest)) = split(rest, argument)
                && sink.whole_bytes(bytes)
            {
                self.offset += (input.len() - rest.len()) as u64;
                input = rest;
                self.end_item(sink)?;
                continue;
            }
            self.offset += (input.len() - rest.len()) as u64;
            input = rest;
            self.initial = initial;
            self.item(sink, argument)?;
            if self.token == Token::Bytes
                && let Some((content, rest)) = split(input, argument)
            {
                input = rest;
                self.take(content, sink)?;
            }
        }
        if self.is_embedded() {
            self.end_embeddings(sink)?;
        }
        Ok(input)
    }
}

/// The initial byte and the argument of a whole head that has one, and the bytes after it.
#[inline(always)]
fn split_head(input: &[u8]) -> Option<(Initial, u64, &[u8])> {
    let (&first, rest) = input.split_first()?;
    let initial = Initial(first);
    let (argument, rest) = match initial.info() {
        info @ ..24 => (info.into(), rest),
        24 => rest.split_first().map(|(&byte, rest)| (byte.into(), rest))?,
        25 => rest.split_first_chunk().map(|(&b, rest)| (u16::from_be_bytes(b).into(), rest))?,
        26 => rest.split_first_chunk().map(|(&b, rest)| (u32::from_be_bytes(b).into(), rest))?,
        27 => rest.split_first_chunk().map(|(&b, rest)| (u64::from_be_bytes(b), rest))?,
        _ => return None,
    };
    Some((initial, argument, rest))
}

#[inline(always)]
fn split(input: &[u8], len: u64) -> Option<(&[u8], &[u8])> {
    input.split_at_checked(len.try_into().ok()?)
}

#[inline(always)]
fn split_text(input: &[u8], len: u64) -> Option<(&[u8], &[u8])> {
    split(input, len).filter(|(text, _)| text.is_ascii() || str::from_utf8(text).is_ok())
}
