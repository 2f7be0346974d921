//! A push decoder for CBOR (RFC 8949).
//!
//! Each item starts with a head that gives its type and a number. `A1 61 78 82 01 F5` is a map of
//! one member, the text "x", an array of two items, 1 and `true`. Its last byte also closes the
//! array and the map, since their counts have run out.
//!
//! The general code takes a head one byte at a time, so it does not matter where a chunk ends. It
//! takes constant time for a byte. Its only stack is a few bytes that the sink keeps with each open
//! container, and a declared length reserves nothing.
//!
//! | module | job |
//! |---|---|
//! | `head` | arguments, the chunks of a string, floats |
//! | `stack` | the counts of the open containers |
//! | `embedding` | items inside byte strings |
//! | `deterministic` | the encoding of section 4.2.1 |
//! | `quick` | the short cut for whole tokens |
//!
//! A refusal is placed at the head of its item. Where a container or an embedding string ends, it
//! is placed at the last byte of that.

#[cfg(feature = "deterministic")]
mod deterministic;
mod embedding;
mod head;
mod malformed;
#[cfg(feature = "fast")]
mod quick;
mod stack;
#[cfg(test)]
mod tests;

use super::{Halt, Syntax, utf8};
use crate::bytes::{put, span, tail, u8_at};
use crate::event::{Position, Refused};
use crate::item::{self, Kind, NestingSink};
use embedding::Embedding;
use head::{Argument, Initial, major};
use stack::{Progress, Shape};

pub(crate) use malformed::Malformed;

/// What the next byte is part of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Token {
    Head,
    Bytes,
    Text,
}

/// A push decoder for one data item.
pub(crate) struct CborDecoder {
    /// The bytes taken so far.
    offset: u64,
    /// Where the current item began; after a halt, the place of that.
    place: u64,
    /// That of the innermost container.
    progress: Progress,
    token: Token,
    initial: Initial,
    argument: Argument,
    /// The bytes so far of a character.
    character: [u8; 4],
    character_len: u8,
    /// The innermost byte string whose content is being decoded.
    embedding: Embedding,
    #[cfg(feature = "deterministic")]
    encoding: deterministic::Encoding,
}

impl CborDecoder {
    /// The spare bytes that an embedding string takes beyond those of a level.
    pub(crate) const EMBEDDING_SPARE: usize = embedding::RECORD_LEN;

    /// The most spare bytes that the decoder asks for with an item.
    pub(crate) const fn spare(is_deterministic: bool) -> usize {
        match is_deterministic {
            #[cfg(feature = "deterministic")]
            true => stack::MAX_SAVED + deterministic::KEYS_LEN,
            _ => stack::MAX_SAVED,
        }
    }

    pub(crate) fn new() -> Self {
        Self {
            offset: 0,
            place: 0,
            progress: Progress { shape: Shape::Counted, left: 1 },
            token: Token::Head,
            initial: Initial::default(),
            argument: Argument::default(),
            character: [0; 4],
            character_len: 0,
            embedding: Embedding::NONE,
            #[cfg(feature = "deterministic")]
            encoding: deterministic::Encoding::default(),
        }
    }

    /// A decoder for items that lie in a container which someone else has opened, and will close.
    pub(crate) fn in_array() -> Self {
        Self { progress: Progress { shape: Shape::IndefiniteArray, left: 0 }, ..Self::new() }
    }

    /// Makes any but the deterministic encoding malformed.
    #[cfg(feature = "deterministic")]
    pub(crate) fn demand_deterministic(&mut self) {
        self.encoding.is_demanded = true;
    }

    /// Words for the [`Limit::Value`](crate::Limit::Value) with which the decoder itself halts.
    pub(crate) fn explain_limit(&self) -> Option<&'static str> {
        #[cfg(feature = "deterministic")]
        if self.encoding.is_demanded {
            return Some(deterministic::LIMIT);
        }
        None
    }

    /// Gets ready for another document.
    pub(crate) fn reset(&mut self) {
        let _old = core::mem::replace(self, Self::new());
        #[cfg(feature = "deterministic")]
        if _old.encoding.is_demanded {
            self.demand_deterministic();
        }
    }

    /// Whether the item has ended.
    #[inline]
    pub(crate) fn is_complete(&self) -> bool {
        self.progress.is_over()
    }

    /// The start of the current item; after a halt, the place of that.
    pub(crate) fn position(&self) -> Position {
        Position { offset: self.place, line: 0, column: 0 }
    }

    /// Decodes the next bytes of a document.
    #[cfg_attr(not(feature = "fast"), inline(always))]
    pub(crate) fn feed(&mut self, chunk: &[u8], sink: &mut impl NestingSink) -> Result<(), Halt> {
        if self.feed_item(chunk, sink)? < chunk.len() {
            self.place = self.offset;
            return Err(Syntax::TrailingInput.into());
        }
        Ok(())
    }

    /// Decodes up to the end of the item or of the chunk, and tells how many bytes that took.
    #[cfg_attr(not(feature = "fast"), inline(always))]
    pub(crate) fn feed_item(
        &mut self,
        chunk: &[u8],
        sink: &mut impl NestingSink,
    ) -> Result<usize, Halt> {
        let mut input = chunk;
        loop {
            #[cfg(feature = "fast")]
            {
                input = self.skim(input, sink)?;
            }
            if input.is_empty() || self.is_complete() {
                return Ok(chunk.len() - input.len());
            }
            #[cfg(feature = "deterministic")]
            if self.encoding.is_demanded {
                self.check_byte(u8_at(input, 0), sink)?;
            }
            input = tail(input, self.step(input, sink)?);
        }
    }

    /// The input has ended.
    pub(crate) fn finish(&mut self) -> Result<(), Halt> {
        self.place = self.offset;
        if self.is_complete() { Ok(()) } else { Err(Syntax::UnexpectedEnd.into()) }
    }

    #[inline]
    fn is_embedded(&self) -> bool {
        self.embedding != Embedding::NONE
    }

    /// How many bytes to take at once: a run of a string's content, or else one.
    fn step_len(&self, input: &[u8]) -> usize {
        #[cfg(feature = "deterministic")]
        if self.encoding.is_watching() {
            return 1;
        }
        let content = span(input, 0, self.argument.content_len(input.len()));
        let len = match self.token {
            Token::Bytes => content.len(),
            Token::Text if cfg!(feature = "fast") && self.character_len == 0 => {
                str::from_utf8(content).map_or_else(|error| error.valid_up_to(), str::len)
            }
            _ => 1,
        };
        len.max(1)
    }

    /// Decodes the bytes of one step.
    ///
    /// In a small build, the functions from here to the sink are kept apart and end in tail calls,
    /// so that their frames do not add up.
    #[cfg_attr(not(feature = "fast"), inline(never))]
    fn take(&mut self, bytes: &[u8], sink: &mut impl NestingSink) -> Result<(), Halt> {
        let byte = u8_at(bytes, 0);
        self.offset += bytes.len() as u64;
        if self.token == Token::Head {
            return self.take_head(byte, sink);
        }
        if self.argument.content_len(1) > 0 {
            self.take_content(bytes, sink)?;
        } else {
            let major = if self.token == Token::Text { major::TEXT } else { major::BYTES };
            let result = self.argument.push_between_chunks(byte, major);
            result.map_err(|fault| self.fault_in_last_byte(fault))?;
        }
        self.end_string_if_over(sink)
    }

    fn take_head(&mut self, byte: u8, sink: &mut impl NestingSink) -> Result<(), Halt> {
        if self.argument.missing > 0 {
            self.argument.push(byte);
        } else {
            (self.place, self.initial) = (self.offset - 1, Initial(byte));
            self.argument.begin(self.initial)?;
        }
        if self.argument.missing > 0 {
            return Ok(());
        }
        let (initial, argument) = (self.initial, self.argument.value);
        match initial {
            Initial::BREAK if self.progress.allows_break() => {
                self.close(sink)?;
                return self.end_item(sink);
            }
            Initial::BREAK => return Err(Malformed::Break.into()),
            Initial(0x1F | 0x3F | 0xDF) => return Err(Malformed::Indefinite.into()),
            _ => {}
        }
        #[cfg(feature = "deterministic")]
        if self.is_strict() {
            self.check_head(initial, argument)?;
        }
        self.item(sink, argument)
    }

    /// Passes on a run of bytes or of whole characters, or takes one byte of a character.
    #[cfg_attr(not(feature = "fast"), inline(never))]
    fn take_content(&mut self, bytes: &[u8], sink: &mut impl NestingSink) -> Result<(), Halt> {
        self.argument.value = self.argument.value.wrapping_sub(bytes.len() as u64);
        let mut piece = bytes;
        if let (Token::Text, &[byte]) = (self.token, bytes) {
            put(&mut self.character, self.character_len.into(), [byte]);
            self.character_len += 1;
            piece = span(&self.character, 0, self.character_len.into());
            match utf8::decode(piece) {
                Ok(_) => self.character_len = 0,
                // Each chunk of a text must be UTF-8 by itself.
                Err(utf8::Fault::Cut) if self.argument.value > 0 => return Ok(()),
                Err(_) => {
                    self.place = self.offset - u64::from(self.character_len);
                    return Err(Malformed::NotUtf8.into());
                }
            }
        }
        let result = sink.piece(piece);
        self.passed(result, sink)
    }

    /// Begins the item whose head has [`Self::initial`] and `argument`.
    #[inline(always)]
    fn item(&mut self, sink: &mut impl NestingSink, argument: u64) -> Result<(), Halt> {
        match self.initial.major() {
            major::BYTES | major::TEXT => self.string(sink, argument),
            major::ARRAY | major::MAP | major::TAG => self.container(sink, argument),
            _ => self.number_or_simple(sink, argument),
        }
    }

    #[cfg_attr(feature = "fast", inline(always))]
    #[cfg_attr(not(feature = "fast"), inline(never))]
    fn number_or_simple(&mut self, sink: &mut impl NestingSink, argument: u64) -> Result<(), Halt> {
        let initial = self.initial;
        let mut number = item::integer(initial.major() == major::NEGATIVE, argument);
        let (kind, len) = match (initial.major(), initial) {
            (major::UNSIGNED | major::NEGATIVE, _) => (Kind::Integer, 9),
            (_, Initial::FALSE) => (Kind::False, 0),
            (_, Initial::TRUE) => (Kind::True, 0),
            (_, Initial::NULL) => (Kind::Null, 0),
            (_, Initial::HALF | Initial::SINGLE | Initial::DOUBLE) => {
                put(&mut number, 0, head::float(initial, argument).to_be_bytes());
                (Kind::Float, 8)
            }
            (_, Initial::LONG_SIMPLE) if argument < 32 => return Err(Malformed::Simple.into()),
            _ => (Kind::Simple, 9),
        };
        self.scalar(kind, span(&number, 0, len), sink)
    }

    #[cfg_attr(feature = "fast", inline(always))]
    fn scalar(
        &mut self,
        kind: Kind,
        content: &[u8],
        sink: &mut impl NestingSink,
    ) -> Result<(), Halt> {
        let result = sink.scalar(kind, content);
        self.passed(result, sink)?;
        self.end_item(sink)
    }

    #[cfg_attr(not(feature = "fast"), inline(never))]
    fn string(&mut self, sink: &mut impl NestingSink, len: u64) -> Result<(), Halt> {
        let initial = self.initial;
        let is_chunked = initial.is_indefinite();
        let is_text = initial.major() == major::TEXT;
        let kind = if is_text { Kind::Text } else { Kind::Bytes };
        let result = sink.open(kind, (!is_chunked).then_some(len), 0);
        self.passed(result, sink)?;
        self.argument = Argument { value: len, missing: 0, is_chunked };
        if !is_text && sink.is_embedding() {
            return self.embed(sink);
        }
        self.token = if is_text { Token::Text } else { Token::Bytes };
        self.end_string_if_over(sink)
    }

    #[cfg_attr(not(feature = "fast"), inline(never))]
    fn container(&mut self, sink: &mut impl NestingSink, argument: u64) -> Result<(), Halt> {
        let initial = self.initial;
        let (kind, len, left, indefinite) = match initial.major() {
            major::ARRAY => (Kind::Array, argument, argument, Shape::IndefiniteArray),
            // No input is long enough to tell 2⁶³ members from more.
            major::MAP => {
                (Kind::Map, argument, argument.min(u64::MAX / 2) * 2, Shape::IndefiniteMap)
            }
            _ => (Kind::Tag, 1, 1, Shape::Counted),
        };
        let (len, shape) =
            if initial.is_indefinite() { (None, indefinite) } else { (Some(len), Shape::Counted) };
        let extra = match kind {
            #[cfg(feature = "deterministic")]
            Kind::Map if self.encoding.is_demanded => deterministic::KEYS_LEN,
            _ => 0,
        };
        self.open(sink, kind, extra, len)?;
        self.progress = Progress { shape, left };
        if kind == Kind::Tag {
            let result = sink.scalar(Kind::Integer, &item::integer(false, argument));
            self.passed(result, sink)?;
        } else if self.progress.is_over() {
            self.close(sink)?;
            self.end_item(sink)?;
        }
        Ok(())
    }

    /// Opens a container with `extra` spare bytes, and saves the progress of its parent.
    #[inline]
    fn open(
        &mut self,
        sink: &mut impl NestingSink,
        kind: Kind,
        extra: usize,
        len: Option<u64>,
    ) -> Result<(), Halt> {
        let result = sink.open(kind, len, extra + self.progress.saved_len());
        self.passed(result, sink)?;
        self.progress.save(sink);
        Ok(())
    }

    /// Closes the innermost container, which ends with the last byte taken.
    fn close(&mut self, sink: &mut impl NestingSink) -> Result<(), Halt> {
        self.place = self.offset - 1;
        self.progress = Progress::restore(sink, sink.level());
        let result = sink.close();
        self.passed(result, sink)
    }

    #[inline]
    fn end_string_if_over(&mut self, sink: &mut impl NestingSink) -> Result<(), Halt> {
        if self.argument.is_over() { self.end_string(sink) } else { Ok(()) }
    }

    fn end_string(&mut self, sink: &mut impl NestingSink) -> Result<(), Halt> {
        self.token = Token::Head;
        let result = sink.close();
        self.passed(result, sink)?;
        self.end_item(sink)
    }

    /// Counts an item that has ended, and closes the containers that end with it.
    #[cfg_attr(feature = "fast", inline(always))]
    fn end_item(&mut self, sink: &mut impl NestingSink) -> Result<(), Halt> {
        loop {
            #[cfg(feature = "deterministic")]
            if self.encoding.is_demanded {
                self.check_end(sink)?;
            }
            if !self.progress.advance() || sink.innermost().is_none() {
                return Ok(());
            }
            self.close(sink)?;
        }
    }

    /// Halts if the sink has refused an event, unless it wants to go on.
    #[inline(always)]
    fn passed(&self, result: Result<(), Refused>, sink: &mut impl NestingSink) -> Result<(), Halt> {
        match result {
            Err(_) if cfg!(feature = "recovery") && sink.recover(self.position()) => Ok(()),
            result => Ok(result?),
        }
    }

    fn fault_in_last_byte(&mut self, fault: Malformed) -> Halt {
        self.place = self.offset - 1;
        fault.into()
    }
}
