//! Finds where the elements of one level begin and end.
//!
//! It counts tags, and knows only enough of XML to pass over what may look like one: in
//! `<a x=">"><!-- </a> --></a>` the element ends at the last byte. Whether the text is well-formed
//! is for the decoder to say. The decoder could find the end too, but not of a message that it has
//! given up, and every firmware would pay for stopping there.

use super::{Boundary, FramingFault, Piece, find};
use crate::{
    bytes::{tail, u8_at},
    chars::{is_space, quote_after},
};

/// A place in markup.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scanner {
    token: Token,
    /// How many elements are open.
    depth: usize,
    /// How many are open between two messages.
    floor: usize,
    /// Whether there has been a tag or a declaration.
    has_begun: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Token {
    Text,
    /// After `<`.
    Open,
    /// After `<!`.
    Bang,
    /// After `<!-`.
    Hyphen,
    /// After `<?` and this many letters of `xml`.
    Target(u8),
    /// In a comment, an instruction or CDATA, which ends in `count` times `mark` and then `>`.
    Section {
        mark: u8,
        count: u8,
        seen: u8,
    },
    /// In a start tag, and in these quotes if not zero.
    StartTag(u8),
    /// In a start tag, after `/`.
    Slash,
    EndTag,
    /// In a declaration, and in these quotes if not zero. A DOCTYPE's ends at its `[`.
    Declaration(u8),
}

impl Scanner {
    /// A scanner for the root, or for its children.
    pub(super) fn new(is_for_children: bool) -> Self {
        Self { token: Token::Text, depth: 0, floor: is_for_children.into(), has_begun: false }
    }

    pub(super) fn is_between_children(self) -> bool {
        self.token == Token::Text && self.is_in_root()
    }

    /// Whether all that was scanned is one comment or instruction.
    pub(super) fn is_after_comment(self) -> bool {
        self.token == Token::Text && !self.has_begun && self.floor == 0
    }

    fn is_in_root(self) -> bool {
        self.floor == 1 && self.depth == 1
    }

    /// The bytes up to the next boundary, or to the end of a comment before anything else.
    pub(super) fn scan<'c>(&mut self, chunk: &'c [u8]) -> Piece<'c> {
        let mut at = 0;
        loop {
            if self.token == Token::Text && self.depth > self.floor {
                at = find(tail(chunk, at), |byte| byte == b'<').map_or(chunk.len(), |len| at + len);
            }
            let Some(&byte) = chunk.get(at) else { return Piece::pass(chunk, at) };
            if let Some(boundary) = self.before(byte) {
                return Piece::pass(chunk, at).then(boundary);
            }
            at += 1;
            if self.take(byte) && self.depth == self.floor {
                return Piece::pass(chunk, at).then(Boundary::End);
            }
            if self.is_after_comment() {
                return Piece::pass(chunk, at);
            }
        }
    }

    /// The boundary before `byte`, if there is one.
    fn before(&mut self, byte: u8) -> Option<Boundary> {
        let fault = |fault| Some(Boundary::Fault(fault));
        match (self.token, byte) {
            (Token::Open, 0) => fault(FramingFault::NotUtf8),
            _ if !self.is_in_root() => None,
            (Token::Text, _) if byte != b'<' && !is_space(byte) => fault(FramingFault::TextInRoot),
            (Token::Bang, b'[') => fault(FramingFault::TextInRoot),
            (Token::Open, _) if !matches!(byte, b'/' | b'!' | b'?') => {
                self.token = Token::StartTag(0);
                Some(Boundary::Child)
            }
            _ => None,
        }
    }

    /// Takes a byte, and tells whether an element ends with it.
    fn take(&mut self, byte: u8) -> bool {
        use Token::*;
        let has_ended = byte == b'>' && matches!(self.token, Slash | EndTag);
        self.token = match (self.token, byte) {
            (Text, b'<') => Open,
            (Open, b'!') => Bang,
            (Open, b'?') => Target(0),
            (Open, b'/') => EndTag,
            (Bang, b'-') => Hyphen,
            (Bang, b'[') => Section { mark: b']', count: 2, seen: 0 },
            (Bang, _) => Declaration(0),
            (Hyphen, _) => Section { mark: b'-', count: 2, seen: 0 },
            (Target(seen @ ..3), _) if byte == u8_at(b"xml", seen.into()) => Target(seen + 1),
            (Target(3), _) if is_space(byte) => Declaration(0),
            (Target(_), _) => Section { mark: b'?', count: 1, seen: (byte == b'?').into() },
            (Section { count, seen, .. }, b'>') if seen == count => Text,
            (Section { mark, count, seen }, _) => {
                Section { mark, count, seen: if byte == mark { count.min(seen + 1) } else { 0 } }
            }
            (StartTag(0), b'>') => {
                self.depth = self.depth.saturating_add(1);
                Text
            }
            (EndTag, b'>') => {
                self.depth = self.depth.saturating_sub(1);
                Text
            }
            (Slash, b'>') | (Declaration(0), b'>' | b'[') => Text,
            (StartTag(0), b'/') => Slash,
            (Open | Slash, _) => StartTag(0),
            (StartTag(quote), _) => StartTag(quote_after(quote, byte)),
            (Declaration(quote), _) => Declaration(quote_after(quote, byte)),
            (Text, _) => {
                self.has_begun = true;
                Text
            }
            (EndTag, _) => EndTag,
        };
        self.has_begun |= matches!(self.token, StartTag(_) | EndTag | Declaration(_));
        has_ended
    }
}
