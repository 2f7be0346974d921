//! The decoder of XML 1.0 (fifth edition) with namespaces.
//!
//! There is one [`Parser`], and it works on slices: a chunk in place, the replacement text of an
//! entity, or a token that a chunk's end cut, once the rest has been copied behind it. A token has no
//! effect until it is whole, so a cut one is simply parsed again. Text, comments, processing
//! instructions and CDATA are not tokens: they pass in pieces, and may have any length.
//!
//! For the chunks `<a>hi<b x` and `="1"/>`, the parser passes on `<a>` and `hi` from the first chunk
//! in place, and stops at `<b x`. Those four bytes are *carried*: copied to the start of the memory.
//! Bytes of the second chunk are appended until the [`framer`] sees the `>`, and then the tag is parsed
//! from memory. A token is parsed a bounded number of times, so the time is linear in the input.
//!
//! This module chooses the slice. [`stack`] has the layout of the memory.

mod attributes;
mod cursor;
#[cfg(feature = "doctype")]
mod declared;
mod demand;
#[cfg(feature = "doctype")]
mod entity;
mod framer;
mod parser;
mod prolog;
#[cfg(feature = "fast")]
mod quick;
mod stack;
#[cfg(feature = "doctype")]
mod subset;
mod tag;
#[cfg(test)]
mod tests;
pub(crate) mod tree;
mod value;

use super::encoding::{EMPTY_BUFFER, Transcoder};
use super::lines::LineCounter;
use super::{Halt, Syntax};
use crate::bytes::{
    strict::{put, shift, span},
    tail,
};
use crate::event::{Limit, Position, Sink};
use crate::message::Message;
use cursor::Stop;
#[cfg(feature = "doctype")]
pub(crate) use entity::EntityLimits;
use framer::Framer;
use parser::{Parser, Part, Section, State};
use stack::{Layout, MIN_TOKEN, Path, Stack, copy_to};

/// Decodes an XML document into events.
#[derive(Debug)]
pub(crate) struct XmlDecoder<'m> {
    pub memory: &'m mut [u8],
    layout: Layout,
    state: State,
    framer: Framer,
}

impl<'m> XmlDecoder<'m> {
    /// Memory for `depth` open names of 13 bytes on average, and for a start tag and namespace
    /// bindings of 336 bytes together. What one does not use, the other may.
    pub(crate) const fn memory_for(depth: usize) -> usize {
        depth.saturating_mul(14).saturating_add(336)
    }

    /// The least memory with which any token can be read.
    pub(crate) const MIN_MEMORY: usize = MIN_TOKEN;

    pub(crate) fn new(memory: &'m mut [u8]) -> Self {
        // Places in memory are kept in 32 bits.
        let len = memory.len().min(u32::MAX as usize);
        Self {
            memory: memory.get_mut(..len).unwrap_or_default(),
            layout: Layout::default(),
            state: State::new(Transcoder::BEFORE_DECLARATION, LineCounter::START),
            framer: Framer::Start,
        }
    }

    /// The same decoder, expanding entities as far as `limits` allow.
    #[cfg(feature = "doctype")]
    pub(crate) fn with_limits(mut self, limits: EntityLimits) -> Self {
        self.state.entities.limits = limits;
        self
    }

    /// Gets ready for another document.
    pub(crate) fn reset(&mut self) {
        let fresh = Self::new(core::mem::take(&mut self.memory));
        #[cfg(feature = "doctype")]
        let fresh = fresh.with_limits(self.state.entities.limits);
        *self = fresh;
    }

    /// What a decoder that has just been reset asks of a pool: all of it, since what the prolog
    /// declares may have any size.
    pub(crate) fn first_demand(&self) -> crate::event::Demand {
        demand::Request::Everything.demand(&self.layout, self.room())
    }

    /// Says that the host has turned this document into UTF-8, whatever encoding it declares.
    pub(crate) fn assume_utf8(&mut self) {
        self.state.is_transcoded = true;
    }

    /// Decodes the next bytes; `None` ends the input.
    #[inline(always)]
    pub(crate) fn feed<'i>(
        &mut self,
        chunk: Option<&[u8]>,
        sink: &mut impl Sink<'i>,
    ) -> Result<(), Halt> {
        self.decode(chunk, sink)?;
        if let Some(limit) = self.state.transcoder.limit() {
            return Err(limit.into());
        }
        if chunk.is_some() {
            return Ok(());
        }
        match (self.state.part, self.state.section, self.layout.carried) {
            (Part::Epilog, Section::None, 0) => Ok(()),
            (Part::Start | Part::Prolog | Part::AfterDoctype, Section::None, 0) => {
                Err(Syntax::ExpectedRoot.into())
            }
            _ => Err(Syntax::UnexpectedEnd.into()),
        }
    }

    /// The place of the halt, or else of the next character.
    pub(crate) fn position(&self) -> Position {
        self.state.position_after(span(self.memory, 0, self.layout.carried))
    }

    /// The names of the open elements as written, outermost first.
    pub(crate) fn path(&self) -> impl Iterator<Item = &[u8]> + Clone {
        Path(span(self.memory, self.room(), self.layout.height))
    }

    /// Whether the input so far ends in a token, which has had no effect yet.
    #[cfg(feature = "sequences")]
    pub(crate) fn is_in_token(&self) -> bool {
        self.layout.carried > 0
    }

    /// Whether the DOCTYPE names an external subset or a parameter entity that was not read.
    pub(crate) fn has_unread_declarations(&self) -> bool {
        self.state.has_unread_declarations
    }

    /// Writes the message for the error at which decoding halted.
    pub(crate) fn explain(&self, syntax: Syntax, message: &mut Message<'_>) {
        message.text(syntax.message());
        let offending_name = span(self.memory, self.layout.token, self.layout.scratch);
        if self.state.has_offending_name {
            message.text(" ").quoted(offending_name);
        }
        if let (Syntax::MismatchedEndTag | Syntax::UnexpectedEnd, Some(open)) =
            (syntax, self.path().last())
        {
            message.text(": ").quoted(open).text(" is still open");
        }
    }

    /// Decodes a chunk, or at the end of the input what has been held back.
    #[inline(always)]
    fn decode<'i>(
        &mut self,
        mut chunk: Option<&[u8]>,
        sink: &mut impl Sink<'i>,
    ) -> Result<(), Halt> {
        if self.memory.len() < MIN_TOKEN {
            return Err(Limit::Markup.into());
        }
        let mut buffer = EMPTY_BUFFER;
        loop {
            let State { transcoder, lines, .. } = &mut self.state;
            let mut text = transcoder.next(&mut chunk, &mut buffer, &mut lines.position.offset)?;
            // At the end of the input a carried token is parsed once more, so that an error inside
            // it is reported rather than the unexpected end.
            let is_last = text.is_empty();
            if is_last && (chunk.is_some() || self.layout.carried == 0) {
                return Ok(());
            }
            while self.has_input(&mut text) || is_last {
                while self.parse(&mut text, sink).map_err(|stop| self.halt(stop, sink))? {}
                if is_last {
                    return Ok(());
                }
            }
        }
    }

    /// Whether there is something to parse. Moves bytes from `text` to a cut token until there is.
    fn has_input(&mut self, text: &mut &[u8]) -> bool {
        if self.layout.carried == 0 {
            return self.state.is_in_entity() || !text.is_empty();
        }
        while let Some((&byte, rest)) = text.split_first() {
            *text = rest;
            put(self.memory, self.layout.carried, [byte]);
            self.layout.carried += 1;
            if self.framer.ends_with(byte) || self.layout.carried >= self.room() {
                return true;
            }
        }
        false
    }

    /// Parses the innermost entity, or else the carried token, or else `text`, as far as it can.
    /// Returns whether memory was divided anew, so that the same input is to be parsed again.
    #[inline(always)]
    fn parse<'i>(&mut self, text: &mut &[u8], sink: &mut impl Sink<'i>) -> Result<bool, Stop> {
        let is_in_entity = self.state.is_in_entity();
        let end = self.stack_end();
        let (below, _declared) = self.memory.split_at_mut_checked(end).unwrap_or_default();
        let (token, bytes) = below.split_at_mut_checked(self.layout.carried).unwrap_or_default();
        let stack = Stack {
            bytes,
            #[cfg(feature = "doctype")]
            declared: declared::Declared { bytes: _declared, index: self.layout.declared },
            layout: &mut self.layout,
            strings: sink.strings(),
        };
        let input = if token.is_empty() { *text } else { &*token };
        let mut parser = Parser::new(input, stack, &mut self.state, sink);
        let stop = parser.run();
        let left = parser.rest.len();
        if self.layout.carried == 0 && !is_in_entity {
            *text = tail(text, text.len() - left);
        }
        let stop = stop.err().unwrap_or(Stop::Pause);
        self.keep_rest(stop, left, text);
        self.after_parse(stop, sink)
    }

    /// Carries the `left` bytes that a parse did not take, if they cannot stay in `text`.
    ///
    /// Like the next two functions, it is out of line so that its frame is not under the parser's.
    #[inline(never)]
    fn keep_rest(&mut self, stop: Stop, left: usize, text: &mut &[u8]) {
        if self.layout.carried > 0 {
            shift(self.memory, self.layout.carried - left, 0, left);
        } else if stop == Stop::Cut {
            copy_to(self.memory, 0, core::mem::take(text));
        } else {
            return;
        }
        self.carry(left);
    }

    /// Acts on the `stop` of a parse, and returns what [`Self::parse`] does.
    #[inline(never)]
    fn after_parse<'i>(&mut self, stop: Stop, sink: &mut impl Sink<'i>) -> Result<bool, Stop> {
        match stop {
            Stop::Reshare => {
                let demand = self.state.request.demand(&self.layout, self.room());
                self.layout.scratch = 0;
                if sink.reshare(&mut self.memory, &demand) { Ok(true) } else { Err(Stop::Full) }
            }
            Stop::Pause | Stop::Cut => {
                #[cfg(feature = "doctype")]
                if self.state.part == Part::Subset {
                    declared::commit(self.memory, &mut self.layout, self.state.entities.innermost);
                }
                Ok(false)
            }
            _ => Err(stop),
        }
    }

    /// The halt for a stop that ends the document.
    #[inline(never)]
    fn halt<'i>(&mut self, stop: Stop, sink: &mut impl Sink<'i>) -> Halt {
        // The line counter is at the fault, and nothing after that may count.
        self.layout.carried = 0;
        Halt::Limit(match stop {
            Stop::Malformed(syntax) => return syntax.into(),
            Stop::Refused => return Halt::Refused,
            Stop::Full | Stop::Cut | Stop::Pause | Stop::Reshare => {
                sink.shortage(self.room(), self.layout.height)
            }
            Stop::Encoding => Limit::Encoding,
            Stop::Version => Limit::Version,
            Stop::ExternalEntity => Limit::ExternalEntity,
            #[cfg(feature = "doctype")]
            Stop::EntityDepth => Limit::EntityDepth,
            #[cfg(feature = "doctype")]
            Stop::Amplification => Limit::Amplification,
            #[cfg(not(feature = "doctype"))]
            Stop::InternalSubset => Limit::InternalSubset,
        })
    }

    /// Takes the first `len` bytes of memory for the beginning of a token.
    fn carry(&mut self, len: usize) {
        self.layout.carried = len;
        self.framer = Framer::Start;
        for &byte in span(self.memory, 0, len) {
            self.framer.ends_with(byte);
        }
    }

    /// Where the stack ends and the declarations begin.
    fn stack_end(&self) -> usize {
        #[cfg(feature = "doctype")]
        return self.memory.len() - self.layout.declared.len;
        #[cfg(not(feature = "doctype"))]
        self.memory.len()
    }

    /// The bytes before the stack.
    fn room(&self) -> usize {
        self.stack_end() - self.layout.height
    }
}
