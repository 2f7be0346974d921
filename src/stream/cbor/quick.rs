//! The short cut: tokens that lie whole in the chunk.
//!
//! A head is read in one load, and a string is passed where it lies. Any other token, and any fault
//! in one, is left to the general code. Inside an embedding string, so is all that the sink's own short
//! cut declines.

use super::head::{self, Initial, major};
use super::stack::{Progress, Shape};
use super::{CborDecoder, Token};
use crate::bytes::{span, tail};
use crate::item::{self, Kind, NestingSink, Skim};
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
        while self.token == Token::Head && !self.progress.is_over() {
            let room = self.embedding.room(input.len(), sink).unwrap_or(0);
            let (len, tag) =
                if room > 0 { self.skim_tokens(span(input, 0, room), sink) } else { (0, None) };
            if len > 0 {
                // The short cut has refused nothing, so it does no harm that these come after their events.
                self.embedding.pass(span(input, 0, len), sink);
                input = tail(input, len);
            }
            // The sink's short cut may have declined halfway through a token.
            if let Some(number) = tag {
                let result = sink.scalar(Kind::Integer, &item::integer(false, number));
                self.passed(result, sink)?;
            } else if self.progress.is_over() {
                if sink.innermost().is_some() {
                    self.close(sink)?;
                    self.end_item(sink)?;
                }
            } else if self.is_embedded() {
                if len == 0 {
                    break;
                }
            } else if let Some(rest) = self.declined(input, sink)? {
                input = rest;
            } else {
                break;
            }
            if self.is_embedded() {
                self.end_embeddings(sink)?;
            }
        }
        Ok(input)
    }

    /// Passes a whole head to the sink itself, with any whole string. Gives the rest, if there is such a head.
    #[inline(always)]
    fn declined<'a>(
        &mut self,
        input: &'a [u8],
        sink: &mut impl NestingSink,
    ) -> Result<Option<&'a [u8]>, Halt> {
        let Some((initial, argument, rest)) = split_head(input) else { return Ok(None) };
        self.place = self.offset;
        if initial.major() == major::TEXT
            && let Some((text, rest)) = split_text(rest, argument)
        {
            self.offset += (input.len() - rest.len()) as u64;
            return self.scalar(Kind::Text, text, sink).map(|()| Some(rest));
        }
        self.offset += (input.len() - rest.len()) as u64;
        self.initial = initial;
        self.item(sink, argument)?;
        match split(rest, argument) {
            Some((content, rest)) if self.token == Token::Bytes => {
                self.take(content, sink).map(|()| Some(rest))
            }
            _ => Ok(Some(rest)),
        }
    }

    /// Passes tokens to the sink's own short cut for as long as that takes them. Gives their bytes, and
    /// the number of a tag that has been opened without it.
    #[inline(never)]
    fn skim_tokens(
        &mut self,
        mut input: &[u8],
        sink: &mut impl NestingSink,
    ) -> (usize, Option<u64>) {
        let Some(mut sink) = sink.skim_any() else { return (0, None) };
        let (len, mut progress, mut tag) = (input.len(), self.progress, None);
        let mut place = 0;
        while !progress.is_over()
            && tag.is_none()
            && let Some((rest, has_ended)) = token(input, &mut progress, &mut tag, &mut sink)
        {
            (place, input) = (len - input.len(), rest);
            let mut is_over = if has_ended { progress.advance() } else { progress.is_over() };
            while is_over && sink.innermost().is_some() {
                let parent = Progress::restore_from(&mut sink);
                let Some(()) = sink.close() else { break };
                progress = parent;
                is_over = progress.advance();
            }
        }
        if input.len() < len {
            (self.progress, self.place) = (progress, self.offset + place as u64);
            self.offset += (len - input.len()) as u64;
        }
        (len - input.len(), tag)
    }
}

/// Passes on the first token of `input`. Gives the bytes after it, and whether it is a whole item.
#[inline(always)]
fn token<'a>(
    input: &'a [u8],
    progress: &mut Progress,
    tag: &mut Option<u64>,
    sink: &mut impl Skim,
) -> Option<(&'a [u8], bool)> {
    let Some((initial, argument, mut rest)) = split_head(input) else {
        return indefinite(input, progress, sink);
    };
    let number = item::integer(initial.major() == major::NEGATIVE, argument);
    let float;
    let (kind, content): (_, &[u8]) = match (initial.major(), initial) {
        (major::UNSIGNED | major::NEGATIVE, _) => (Kind::Integer, &number),
        (major @ (major::BYTES | major::TEXT), _) => {
            let content;
            (content, rest) = if major == major::TEXT {
                split_text(rest, argument)?
            } else {
                split(rest, argument)?
            };
            (if major == major::TEXT { Kind::Text } else { Kind::Bytes }, content)
        }
        (major @ (major::ARRAY | major::MAP | major::TAG), _) => {
            let (kind, len, left) = match major {
                major::ARRAY => (Kind::Array, argument, argument),
                major::MAP => (Kind::Map, argument, argument.checked_mul(2)?),
                _ => (Kind::Tag, 1, 1),
            };
            sink.open(kind, Some(len), progress.saved_len())?;
            progress.save_in(sink.spare(progress.saved_len()));
            *progress = Progress { shape: Shape::Counted, left };
            if kind == Kind::Tag && sink.key(Kind::Integer, &number).is_none() {
                *tag = Some(argument);
            }
            return Some((rest, false));
        }
        (_, Initial::FALSE) => (Kind::False, &[]),
        (_, Initial::TRUE) => (Kind::True, &[]),
        (_, Initial::NULL) => (Kind::Null, &[]),
        (_, Initial::HALF | Initial::SINGLE | Initial::DOUBLE) => {
            float = head::float(initial, argument).to_be_bytes();
            (Kind::Float, &float)
        }
        _ => return None,
    };
    sink.scalar(kind, content).map(|()| (rest, true))
}

/// The same for a token that opens or ends an array or a map of indefinite length.
#[inline(always)]
fn indefinite<'a>(
    input: &'a [u8],
    progress: &mut Progress,
    sink: &mut impl Skim,
) -> Option<(&'a [u8], bool)> {
    let (&first, rest) = input.split_first()?;
    let (kind, shape) = match Initial(first) {
        Initial::BREAK if progress.allows_break() => {
            let parent = Progress::restore_from(sink);
            sink.close()?;
            *progress = parent;
            return Some((rest, true));
        }
        Initial(0x9F) => (Kind::Array, Shape::IndefiniteArray),
        Initial(0xBF) => (Kind::Map, Shape::IndefiniteMap),
        _ => return None,
    };
    sink.open(kind, None, progress.saved_len())?;
    progress.save_in(sink.spare(progress.saved_len()));
    *progress = Progress { shape, left: 0 };
    Some((rest, false))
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
