//! Items inside byte strings, as CDDL's `.cbor` has them, decoded as the string passes.
//!
//! Such strings nest, and any of them may come in chunks. So the head of an outer chunk can cut an
//! inner token anywhere. This is `[500]`, in two chunks:
//!
//! ```text
//! 5F  43 81 19 01  41 F4  FF        the string
//!        81 19 01     F4            its content
//! ```
//!
//! Only the innermost content can be inside a token, so one decoder does for all. Each open string
//! keeps just its count of bytes, with the array of its items, and these records form a list from
//! the innermost outward. A byte is the head of a chunk for the outermost string that is between
//! chunks, and content for all those around that. A step takes time linear in the open strings.

use super::head::{Argument, major};
use super::stack::{Progress, Shape, extra};
use super::{CborDecoder, Token};
use crate::bytes::{array_at, put, u8_at, u32_at};
use crate::event::Limit;
use crate::item::{Kind, Level, NestingSink};
use crate::stream::Halt;

/// The bytes of a [`Record`].
pub(super) const RECORD_LEN: usize = 14;

/// An embedding string, by the level of the array of its items. That is never zero, since it is
/// greater than the document's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Embedding(u32);

/// What is kept for an embedding string.
struct Record {
    count: Argument,
    outer: Embedding,
}

impl Embedding {
    /// The document itself, which ends the list.
    pub const NONE: Self = Self(0);

    fn level(self) -> Level {
        Level(self.0 as usize)
    }

    fn load(self, sink: &mut impl NestingSink) -> Record {
        let bytes = extra(sink, self.level(), RECORD_LEN);
        let count = Argument {
            value: u64::from_le_bytes(array_at(bytes, 0)),
            missing: u8_at(bytes, 8),
            is_chunked: u8_at(bytes, 9) != 0,
        };
        Record { count, outer: Self(u32_at(bytes, 10)) }
    }

    fn store(self, record: &Record, sink: &mut impl NestingSink) {
        let bytes = extra(sink, self.level(), RECORD_LEN);
        put(bytes, 0, record.count.value.to_le_bytes());
        put(bytes, 8, [record.count.missing, record.count.is_chunked.into()]);
        put(bytes, 10, record.outer.0.to_le_bytes());
    }

    /// Looks at this string and those around it. Gives the outermost for which the next byte is no
    /// content, or else how many bytes are content for all, up to `most`.
    #[cfg_attr(not(feature = "fast"), inline(never))]
    pub fn room(mut self, mut most: usize, sink: &mut impl NestingSink) -> Result<usize, Self> {
        let mut interrupting = Self::NONE;
        while self != Self::NONE {
            let record = self.load(sink);
            match record.count.content_len(most) {
                0 => interrupting = self,
                len => most = len,
            }
            self = record.outer;
        }
        if interrupting == Self::NONE { Ok(most) } else { Err(interrupting) }
    }

    /// Passes content to this string and those around it.
    #[cfg_attr(not(feature = "fast"), inline(never))]
    pub fn pass(mut self, content: &[u8], sink: &mut impl NestingSink) {
        while self != Self::NONE {
            let mut record = self.load(sink);
            record.count.value = record.count.value.wrapping_sub(content.len() as u64);
            self.store(&record, sink);
            sink.outer_piece(sink.parent(self.level()), content);
            self = record.outer;
        }
    }
}

impl CborDecoder {
    /// Starts to decode the content of the byte string that has just been opened.
    #[cfg_attr(not(feature = "fast"), inline(never))]
    pub(super) fn embed(&mut self, sink: &mut impl NestingSink) -> Result<(), Halt> {
        self.open(sink, Kind::Array, RECORD_LEN, None)?;
        self.progress = Progress { shape: Shape::Embedded, left: 0 };
        let outer = self.embedding;
        self.embedding = Embedding(sink.level().0.try_into().map_err(|_| Limit::Depth)?);
        self.embedding.store(&Record { count: self.argument, outer }, sink);
        (self.token, self.argument) = (Token::Head, Argument::default());
        Ok(())
    }

    /// Decodes a few bytes of `input`, and tells how many.
    #[cfg_attr(not(feature = "fast"), inline(always))]
    pub(super) fn step(
        &mut self,
        input: &[u8],
        sink: &mut impl NestingSink,
    ) -> Result<usize, Halt> {
        let room = self.embedding.room(input.len(), sink);
        // The byte belongs to the content of `holder`, so a fault in it is one of that content.
        let (len, holder) = match room {
            Ok(room) => (self.step_len(input.get(..room).unwrap_or_default()), self.embedding),
            Err(string) => (1, string.load(sink).outer),
        };
        let bytes = input.get(..len).unwrap_or_default();
        holder.pass(bytes, sink);
        let result = match room {
            Ok(_) => self.take(bytes, sink),
            Err(string) => self.take_between_chunks(string, u8_at(bytes, 0), sink),
        };
        match result {
            Err(Halt::Malformed(_)) if holder != Embedding::NONE => self.abandon(holder, sink)?,
            result => result?,
        }
        self.end_embeddings(sink)?;
        Ok(len)
    }

    /// Takes a byte of the head of a chunk of `string`, or its break.
    #[inline(never)]
    fn take_between_chunks(
        &mut self,
        string: Embedding,
        byte: u8,
        sink: &mut impl NestingSink,
    ) -> Result<(), Halt> {
        let mut record = string.load(sink);
        self.offset += 1;
        let result = record.count.push_between_chunks(byte, major::BYTES);
        string.store(&record, sink);
        result.map_err(|fault| self.fault_in_last_byte(fault))
    }

    /// Closes the embedding strings whose bytes are over, innermost first.
    pub(super) fn end_embeddings(&mut self, sink: &mut impl NestingSink) -> Result<(), Halt> {
        let mut string = self.embedding;
        while string != Embedding::NONE {
            let Record { count, outer } = string.load(sink);
            if count.is_over() {
                self.place = self.offset - 1;
                if string == self.embedding && self.is_between_embedded_items() {
                    self.embedding = outer;
                    self.close(sink)?;
                    self.end_string(sink)?;
                } else {
                    self.abandon(string, sink)?;
                }
            }
            string = outer;
        }
        Ok(())
    }

    fn is_between_embedded_items(&self) -> bool {
        self.progress.shape == Shape::Embedded
            && self.token == Token::Head
            && self.argument.missing == 0
    }

    /// Drops all that is open inside `string`, and goes on with that as with any byte string.
    fn abandon(&mut self, string: Embedding, sink: &mut impl NestingSink) -> Result<(), Halt> {
        Record { count: self.argument, outer: self.embedding } = string.load(sink);
        self.progress = Progress::restore(sink, string.level());
        (self.token, self.character_len) = (Token::Bytes, 0);
        let result = sink.abandon(sink.parent(string.level()));
        self.passed(result, sink)?;
        self.end_string_if_over(sink)
    }
}
