//! The decoder of JSON (RFC 8259).
//!
//! It has no buffer and no stack. Strings and numbers pass in pieces, so they may have any length,
//! and the sink knows which brackets are open. Between two chunks there is only a [`State`]: the
//! token that was cut, and what may follow it. For the chunks `["a\` and `n",1]` a sink gets:
//!
//! ```text
//! open(Array) open(Text) piece("a")          piece("\n") close  open(Number) piece("1") close  close
//! ```
//!
//! [`parser`] is the grammar and [`scalars`] has the tokens. With the feature `fast`, `quick` takes
//! the tokens that are whole and well-formed. Each byte is looked at a fixed number of times.

mod fault;
mod parser;
#[cfg(feature = "fast")]
mod quick;
mod scalars;
#[cfg(test)]
mod tests;

use super::encoding::{EMPTY_BUFFER, Encoding, Transcoder};
use super::lines::LineCounter;
use super::{Halt, Syntax};
use crate::bytes::tail;
use crate::event::Position;
use crate::item::ItemSink;
pub(crate) use fault::Fault;
use parser::{Expect, Parser};
pub(crate) use scalars::Digits;
use scalars::Token;

/// Decodes a JSON document into data items.
#[derive(Clone, Debug)]
pub(crate) struct JsonDecoder {
    transcoder: Transcoder,
    state: State,
}

/// What lasts from one piece of input to the next.
#[derive(Clone, Debug)]
struct State {
    lines: LineCounter,
    /// Where the last token began.
    token_start: Position,
    /// The token that is not whole yet.
    token: Token,
    /// What may come after it.
    expect: Expect,
    /// An escaped high surrogate that waits for a low one; else zero.
    surrogate: u16,
    /// The bytes so far of a character that is not ASCII.
    character: [u8; 4],
}

impl JsonDecoder {
    /// A decoder at the start of its input.
    pub(crate) const START: Self = Self {
        transcoder: Transcoder::START,
        state: State {
            lines: LineCounter::START,
            token_start: LineCounter::START.position,
            token: Token::None,
            expect: Expect::Document,
            surrogate: 0,
            character: [0; 4],
        },
    };

    /// Says that the input is UTF-8 without a byte-order mark, whatever its first bytes look like.
    pub(crate) fn assume_utf8(&mut self) {
        self.transcoder.encoding = Encoding::Utf8;
    }

    /// Decodes the next bytes; `None` ends the input.
    #[inline]
    pub(crate) fn feed(
        &mut self,
        mut chunk: Option<&[u8]>,
        sink: &mut impl ItemSink,
    ) -> Result<(), Halt> {
        #[cfg(feature = "fast")]
        match chunk {
            Some(mut text) if self.transcoder.passes_json(text) => {
                while !text.is_empty() {
                    text = tail(text, self.feed_document(text, sink)?);
                }
                return Ok(());
            }
            None if self.is_complete() && self.transcoder.passes_json(&[]) => return Ok(()),
            _ => {}
        }
        let mut buffer = EMPTY_BUFFER;
        loop {
            let offset = &mut self.state.lines.position.offset;
            let mut text = self.transcoder.next(&mut chunk, &mut buffer, offset)?;
            let is_over = text.is_empty();
            if is_over && chunk.is_none() && self.state.is_in_outermost_number() {
                // A blank ends the number and the document, and is not taken.
                text = b" ";
            }
            while !text.is_empty() {
                let len = self.feed_document(text, sink)?;
                text = if is_over { &[] } else { tail(text, len) };
            }
            if is_over {
                let is_cut = chunk.is_none() && !self.is_complete();
                return if is_cut { Err(Syntax::UnexpectedEnd.into()) } else { Ok(()) };
            }
        }
    }

    /// Decodes `text`, which is UTF-8 and has no byte-order mark, and stops early if the document
    /// ends in it. Returns how many bytes it took. A number ends only at the byte after it.
    #[inline(always)]
    pub(crate) fn feed_document(
        &mut self,
        text: &[u8],
        sink: &mut impl ItemSink,
    ) -> Result<usize, Halt> {
        Parser::new(&mut self.state, text, self.transcoder.encoding, sink).run()
    }

    /// Whether the document has ended, so that only white space may follow.
    pub(crate) fn is_complete(&self) -> bool {
        self.state.is_complete()
    }

    /// The place of the halt, or else of the next character.
    pub(crate) fn position(&self) -> Position {
        self.state.lines.position
    }
}

impl State {
    #[inline]
    fn is_complete(&self) -> bool {
        self.expect == Expect::End && matches!(self.token, Token::None)
    }

    /// Whether the input may end here, in a number. One inside brackets may have been cut short, so
    /// its value means nothing.
    fn is_in_outermost_number(&self) -> bool {
        matches!((self.token, self.expect), (Token::Number(digits), Expect::End) if digits.is_complete())
    }

    /// Moves back to the start of the character of which `len` bytes have been counted.
    fn step_back(&mut self, len: u8) {
        let Position { offset, column, .. } = &mut self.lines.position;
        *offset = offset.wrapping_sub(len.into());
        *column = column.wrapping_sub(1);
    }
}

/// What to call bytes that are not in `encoding`.
fn encoding_fault(encoding: Encoding) -> Halt {
    if encoding.is_utf16() { Syntax::NotUtf16.into() } else { Fault::NotUtf8.into() }
}
