//! Many messages in one stream: JSON Lines, and CBOR sequences (RFC 8742).
//!
//! Each message is a document of its own. One validator takes them in turn and is reset between
//! them, so memory does not grow. It counts places from the message's start, and the [`Input`]
//! knows where that is.

use std::ops::Range;

use super::{
    check::Checker,
    input::{Input, Message},
    stream::{Errors, Run},
};
use crate::failure::{Failure, Outcome, Status};

/// What ends a message.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Framing {
    /// A line feed. A blank line is no message.
    Lines,
    /// The end of a data item.
    Items,
}

/// A pass over the messages of one stream.
struct Sequence<'a, 'e> {
    checker: &'a Checker<'a>,
    framing: Framing,
    run: Run<'a>,
    errors: Errors<'e>,
    state: State,
    /// That of the messages so far.
    status: Status,
}

/// How far the current message has come.
#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// There is nothing of it yet, or only white space.
    Blank,
    Open,
    /// It has failed, and the rest of its line is passed over.
    Failed,
}

impl Checker<'_> {
    /// Validates each message of `input`.
    pub(super) fn sequence(
        &self,
        framing: Framing,
        run: Run,
        errors: Errors,
        input: &mut Input,
    ) -> Outcome {
        if framing == Framing::Lines && !input.is_ascii_compatible() {
            return Err(Failure::limit("JSON Lines in UTF-16 are not implemented")
                .help("save the stream as UTF-8"));
        }
        let (state, status) = (State::Blank, Status::Yes);
        let mut sequence = Sequence { checker: self, framing, run, errors, state, status };
        let outcome = sequence.all(input);
        let Sequence { errors, status, .. } = sequence;
        outcome.map(|()| status).map_err(|failure| errors.outweigh(failure))
    }
}

impl Sequence<'_, '_> {
    fn all(&mut self, input: &mut Input) -> Result<(), Failure> {
        let has_mark = self.framing == Framing::Lines && input.head().starts_with(b"\xEF\xBB\xBF");
        let mut skipped = if has_mark { 3 } else { 0 };
        let line = (self.framing == Framing::Lines).into();
        input.message = Some(Message { number: 1, offset: skipped as u64, line });
        while let Some(mut block) = input.next()? {
            self.errors.keep_going = self.checker.keeps_going();
            self.checker.progress.add(block.len());
            block.start += std::mem::take(&mut skipped);
            while !block.is_empty() {
                let len = block.len().min(self.checker.arguments.chunk_size);
                block.start += self.take(block.start..block.start + len, input)?;
            }
        }
        self.end_message(input)
    }

    /// Takes `chunk` of the input's window as far as the end of a message, and tells how far that is.
    fn take(&mut self, chunk: Range<usize>, input: &mut Input) -> Result<usize, Failure> {
        let bytes = &input.head()[chunk.clone()];
        let end = match self.framing {
            Framing::Lines => self.take_line(bytes, input)?,
            Framing::Items => self.take_item(bytes, input)?,
        };
        let Some(len) = end else { return Ok(chunk.len()) };
        let is_message = self.state != State::Blank;
        self.end_message(input)?;
        let offset = input.offset_of(chunk.start + len);
        if let Some(message) = &mut input.message {
            message.number += u64::from(is_message);
            message.line += u64::from(self.framing == Framing::Lines);
            message.offset = offset;
        }
        Ok(len)
    }

    fn take_line(&mut self, bytes: &[u8], input: &Input) -> Result<Option<usize>, Failure> {
        let end = memchr::memchr(b'\n', bytes);
        let line = &bytes[..end.unwrap_or(bytes.len())];
        if self.state == State::Blank && line.iter().any(|byte| !b" \t\r".contains(byte)) {
            self.state = State::Open;
        }
        if self.state != State::Failed && !self.errors.feed(&mut self.run, Some(line), input) {
            self.fail(input, true)?;
        }
        Ok(end.map(|end| end + 1))
    }

    fn take_item(&mut self, bytes: &[u8], input: &Input) -> Result<Option<usize>, Failure> {
        self.state = State::Open;
        let end = self.errors.feed_message(&mut self.run, bytes, input);
        // Only the decoder could have found the next item.
        end.or_else(|_| self.fail(input, false).map(|()| None))
    }

    fn end_message(&mut self, input: &Input) -> Result<(), Failure> {
        if self.state == State::Open && !self.errors.feed(&mut self.run, None, input) {
            self.fail(input, true)?;
        }
        self.run.validator.reset();
        self.state = State::Blank;
        Ok(())
    }

    /// Reports why the current message has failed. That ends the stream, unless the next message
    /// can be found and is wanted.
    fn fail(&mut self, input: &Input, has_next: bool) -> Result<(), Failure> {
        self.state = State::Failed;
        match self.checker.failure(&mut self.run, &self.errors, input) {
            Some(failure) if has_next && self.errors.keep_going => {
                self.status = self.status.and(failure.status);
                self.errors.pass_on(failure)
            }
            Some(failure) => Err(failure),
            // Each of its errors has been reported already.
            None => {
                self.status = self.status.and(Status::No);
                Ok(())
            }
        }
    }
}
