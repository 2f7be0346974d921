//! Tells when a token that a chunk cut may have become whole.
//!
//! Parsing the token again for each new byte would take quadratic time. The framer sees each byte
//! once, never misses a token's end, and calls for a parse only a few times before it. In
//! `<a x=">">` it tracks the quotes, and so asks for a parse only at the second `>`.

use crate::chars::{is_ascii_name_char, is_space, quote_after};
use crate::event::MEASURES_TOKENS;

/// What has been seen of a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Framer {
    Start,
    /// `<`.
    Open,
    /// `<!`.
    Bang,
    /// A character or a delimiter: a few bytes at most.
    Short,
    /// A reference, or the target of a processing instruction.
    Name,
    /// A tag, in the given quotes if not zero.
    Tag(u8),
    /// A declaration, in the given quotes if not zero. Unlike a tag's, they may hold `<`.
    Declaration(u8),
}

impl Framer {
    /// Takes the token's next byte. Returns whether the token may end with it.
    pub(super) fn ends_with(&mut self, byte: u8) -> bool {
        *self = match (*self, byte) {
            (Self::Start, b'<') => Self::Open,
            (Self::Start, b'&' | b'%') | (Self::Open, b'?') => Self::Name,
            (Self::Open, b'!') => Self::Bang,
            (Self::Start, _) | (Self::Bang, b'-' | b'[') => Self::Short,
            // A start tag that is not measured asks for memory now, as it would if it were whole.
            (Self::Open, _) if !MEASURES_TOKENS => {
                *self = Self::Tag(0);
                return true;
            }
            (Self::Open, _) => Self::Tag(0),
            (Self::Bang, _) => Self::Declaration(0),
            // Only the XML declaration goes on after this.
            (Self::Name, _) if is_space(byte) => {
                *self = Self::Tag(0);
                return true;
            }
            (Self::Tag(quote), _) => Self::Tag(quote_after(quote, byte)),
            (Self::Declaration(quote), _) => Self::Declaration(quote_after(quote, byte)),
            (Self::Name | Self::Short, _) => *self,
        };
        match *self {
            Self::Short => true,
            Self::Name => byte.is_ascii() && byte != b':' && !is_ascii_name_char(byte),
            Self::Tag(0) | Self::Declaration(0) => matches!(byte, b'>' | b'<' | b'['),
            Self::Tag(_) => byte == b'<',
            _ => false,
        }
    }
}
