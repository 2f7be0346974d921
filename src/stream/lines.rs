//! Offsets, lines and columns, counted over text that has already been decoded.
//!
//! Parsers keep no position. They hand over what they have consumed, in bulk, at the end of a chunk
//! or at a fault. That keeps counting out of their inner loops, and lets it use vectors. After
//! `a\r\né` in UTF-8, the position is offset 5, line 2, column 2.

use super::encoding::Encoding;
use super::utf8::is_continuation;
use crate::event::Position;

/// The position after the text that it has been shown.
#[derive(Clone, Copy, Debug)]
pub(super) struct LineCounter {
    pub position: Position,
    /// The last byte was a carriage return, so a line feed would end no further line.
    after_return: bool,
}

impl LineCounter {
    pub(super) const START: Self =
        Self { position: Position { offset: 0, line: 1, column: 1 }, after_return: false };

    /// Moves past `text`, which is UTF-8 now and came in `encoding`.
    pub(super) fn advance(&mut self, text: &[u8], encoding: Encoding) {
        #[cfg(feature = "fast")]
        if let [first, ..] = *text
            && text.len() > 16
        {
            self.step(first, encoding);
            return self.advance_after_first(text, encoding);
        }
        for &byte in text {
            self.step(byte, encoding);
        }
    }

    /// Moves past `len` bytes of UTF-8 that are ASCII and end no line.
    #[cfg(all(feature = "fast", feature = "json"))]
    #[inline]
    pub(super) fn advance_columns(&mut self, len: usize) {
        self.position.offset += len as u64;
        self.position.column += len as u64;
        self.after_return &= len == 0;
    }

    /// Moves past all of `text` but its first byte, many bytes at a time.
    #[cfg(feature = "fast")]
    fn advance_after_first(&mut self, text: &[u8], encoding: Encoding) {
        use super::scan::vector::{Class, count};

        let characters = |text| count(text, Class::Character) as u64;
        let Position { offset, line, column } = &mut self.position;
        *offset += match encoding {
            _ if encoding.is_utf8() => text.len() as u64 - 1,
            _ if !encoding.is_utf16() => characters(text),
            _ => 2 * (characters(text) + count(text, Class::Supplementary) as u64),
        };
        let line_ends = count(text, Class::LineEnd);
        *line += line_ends as u64;
        // A line feed that completes a pair is no line end, but it takes no column either.
        let head = if line_ends > 0 { text } else { text.get(..2).unwrap_or(text) };
        match last_line_break(head) {
            Some(at) => *column = 1 + characters(crate::bytes::tail(text, at)),
            None => *column += characters(text),
        }
        self.after_return = text.ends_with(b"\r");
    }

    /// Moves past one byte of UTF-8.
    #[inline]
    pub(super) fn step(&mut self, byte: u8, encoding: Encoding) {
        let Position { offset, line, column } = &mut self.position;
        *offset = offset.wrapping_add(encoding.original_len(byte).into());
        if byte == b'\r' || byte == b'\n' {
            *line = line.wrapping_add(u64::from(byte == b'\r' || !self.after_return));
            *column = 1;
        } else if !is_continuation(byte) {
            *column = column.wrapping_add(1);
        }
        self.after_return = byte == b'\r';
    }
}

/// The index of the last carriage return or line feed.
#[cfg(feature = "fast")]
fn last_line_break(text: &[u8]) -> Option<usize> {
    let is_break = |&byte: &u8| (byte == b'\r') | (byte == b'\n');
    let (_, blocks) = text.as_rchunks::<32>();
    let has_none = |block: &&[u8; 32]| !block.iter().fold(false, |any, byte| any | is_break(byte));
    let skipped = 32 * blocks.iter().rev().take_while(has_none).count();
    text.get(..text.len() - skipped)?.iter().rposition(is_break)
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::string::String;

    #[test]
    fn any_cuts_give_the_position_by_definition() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..1_000 {
            let others = random.usize(3..40);
            let pick = |_| ['\r', '\n', 'é', '𝄞'].get(random.usize(..=others)).unwrap_or(&'a');
            let text: String = (0..200).map(pick).collect();
            let lines = text.replace("\r\n", "\n").replace('\r', "\n");
            let line = lines.split('\n').count() as u64;
            let column = 1 + lines.rsplit('\n').next().unwrap().chars().count() as u64;
            for (encoding, offset) in [
                (Encoding::Utf8, text.len()),
                (Encoding::Latin1, text.chars().count()),
                (Encoding::Utf16Le, 2 * text.encode_utf16().count()),
            ] {
                let mut counter = LineCounter::START;
                for piece in text.as_bytes().chunks(random.usize(1..150)) {
                    counter.advance(piece, encoding);
                }
                assert_eq!(counter.position, Position { offset: offset as u64, line, column });
            }
        }
    }
}
