//! The two framings of NETCONF (RFC 6242). The message `<ok/>` comes as one of these:
//!
//! ```text
//! <ok/>]]>]]>          \n#3\n<ok\n#2\n/>\n##\n
//! ```

use super::{Boundary, FramingFault, Piece, find};
use crate::bytes::{span, u8_at};

pub(super) const DELIMITER: &[u8] = b"]]>]]>";
/// For each length of a prefix of the delimiter, that of the longest shorter one that ends it.
const BORDERS: &[u8] = &[0, 0, 1, 0, 1, 2];

/// The next piece of a message that ends in the delimiter, by Knuth, Morris and Pratt. The `held`
/// bytes need no buffer, since they are a prefix of the delimiter.
pub(super) fn delimited<'c>(held: &mut u8, chunk: &'c [u8]) -> Piece<'c> {
    let len = usize::from(*held);
    if u8_at(chunk, 0) == u8_at(DELIMITER, len) {
        *held += 1;
        return Piece {
            then: (len + 1 == DELIMITER.len()).then_some(Boundary::End),
            ..Piece::skip(1)
        };
    }
    if len == 0 {
        return Piece::pass(chunk, find(chunk, |byte| byte == b']').unwrap_or(chunk.len()));
    }
    *held = u8_at(BORDERS, len);
    Piece { bytes: span(DELIMITER, 0, len - usize::from(*held)), ..Piece::skip(0) }
}

/// A place in chunked framing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Chunks {
    next: Expect,
    /// Whether the message has had a chunk.
    is_open: bool,
}

#[derive(Clone, Copy, Debug)]
enum Expect {
    LineFeed,
    Hash,
    /// A size's first digit, or the second `#`.
    SizeOrEnd,
    /// A further digit of this size, or the line feed.
    Digit(u32),
    /// This many bytes of the message.
    Data(u32),
    LastLineFeed,
}

impl Chunks {
    /// After the first `#` of a stream.
    pub(super) const AFTER_HASH: Self = Self { next: Expect::SizeOrEnd, is_open: false };

    pub(super) fn is_between_messages(self) -> bool {
        !self.is_open && matches!(self.next, Expect::LineFeed | Expect::Hash)
    }

    pub(super) fn piece<'c>(&mut self, chunk: &'c [u8]) -> Piece<'c> {
        let mut piece = Piece::skip(1);
        self.next = match (self.next, u8_at(chunk, 0)) {
            (Expect::Data(left), _) => {
                let len = left.min(u32::try_from(chunk.len()).unwrap_or(u32::MAX));
                piece = Piece::pass(chunk, len as usize);
                if len == left { Expect::LineFeed } else { Expect::Data(left - len) }
            }
            (Expect::LineFeed, b'\n') => Expect::Hash,
            (Expect::Hash, b'#') => Expect::SizeOrEnd,
            (Expect::SizeOrEnd, b'#') if self.is_open => Expect::LastLineFeed,
            (Expect::SizeOrEnd, digit @ b'1'..=b'9') => Expect::Digit((digit - b'0').into()),
            (Expect::Digit(size), digit @ b'0'..=b'9')
                if let Ok(size) = (u64::from(size) * 10 + u64::from(digit - b'0')).try_into() =>
            {
                Expect::Digit(size)
            }
            (Expect::Digit(size), b'\n') => {
                piece.then = Some(if self.is_open { Boundary::Resume } else { Boundary::Begin });
                self.is_open = true;
                Expect::Data(size)
            }
            (Expect::LastLineFeed, b'\n') => {
                (piece.then, self.is_open) = (Some(Boundary::End), false);
                Expect::LineFeed
            }
            _ => return Piece::fault(FramingFault::Chunk),
        };
        piece
    }
}
