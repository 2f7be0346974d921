//! Cuts a stream into messages, wherever its chunks end.
//!
//! A [`Framer`] keeps no bytes. It takes a [`Piece`] off the front of a chunk: some bytes of a
//! message, or none, and perhaps a [`Boundary`] after them. The JSON Lines `[1]\n[` and `2]\n` give:
//!
//! ```text
//! Begin   "[1]" End   Begin   "["          "2]" End
//! ```
//!
//! [`markup`] finds the end of an element, and [`netconf`] has the two framings of RFC 6242. Only a
//! decoder can find the end of a data item. Each byte is looked at a fixed number of times.

mod markup;
mod netconf;

use super::{encoding::Encoding, lines::LineCounter};
use crate::{
    bytes::{span, tail, u8_at},
    chars::is_space,
    event::Position,
};
use markup::Scanner;
use netconf::{Chunks, DELIMITER};

const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";
const RECORD_SEPARATOR: u8 = 0x1E;

/// What separates the messages of a [`Sequence`](crate::Sequence).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Framing {
    /// The stream shows it. JSON is `Records` if it begins with their separator, and else `Lines`.
    /// XML is `Concatenated` until a delimiter or a chunk of NETCONF comes. CBOR is `Concatenated`,
    /// and terms are `Lines`.
    Detect,
    /// Nothing, or white space in text: CBOR sequences (RFC 8742), JSON values, or XML documents.
    Concatenated,
    /// A line feed, as in JSON Lines. A blank line is no message.
    Lines,
    /// The byte 0x1E before each JSON text (RFC 7464).
    Records,
    /// `]]>]]>` after each XML document (RFC 6242, section 4.3).
    EndOfMessage,
    /// XML in chunks of declared sizes (RFC 6242, section 4.2). Until the first chunk, a message
    /// may end as in `EndOfMessage`, since a session's `hello` does.
    Chunked,
    /// The messages are the children of a root that need never end, as in XMPP. Each is validated
    /// as a document of its own, with the namespaces that the root declares.
    Children,
}

/// What the messages are written in, as far as framing goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Xml,
    Json,
    Cbor,
    Term,
}

/// How a stream breaks its framing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FramingFault {
    NotUtf8,
    NoSeparator,
    Truncated,
    Delimiter,
    Chunk,
    Unterminated,
    TextInRoot,
}

impl FramingFault {
    pub(crate) fn message(self) -> &'static str {
        match self {
            Self::NotUtf8 => "a stream of messages in text must be UTF-8",
            Self::NoSeparator => "expected the record separator, byte 0x1E, before a JSON text",
            Self::Truncated => "the record may have been cut short: no line feed ends it",
            Self::Delimiter => "expected `]]>]]>` or another document",
            Self::Chunk => "expected a line with `#` and a chunk's size, or with `##` after chunks",
            Self::Unterminated => "the stream ends before the message's `]]>]]>` or `##`",
            Self::TextInRoot => "only white space may stand between the messages",
        }
    }

    /// Whether the next message can still be found.
    pub(crate) fn is_recoverable(self) -> bool {
        matches!(self, Self::NoSeparator | Self::Truncated)
    }
}

/// What follows the bytes of a [`Piece`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Boundary {
    /// A document begins.
    Begin,
    /// It goes on, after bytes that belong to the framing.
    Resume,
    /// The `<` just before began a child of the root.
    Child,
    /// The message ends here if it is complete.
    LineEnd,
    /// The message ends.
    End,
    /// The input ends, and the root around the messages must be complete.
    RootEnd,
    Fault(FramingFault),
}

/// The front of a chunk.
pub(crate) struct Piece<'c> {
    /// How many bytes of the chunk it takes.
    pub len: usize,
    /// What it adds to the message.
    pub bytes: &'c [u8],
    pub then: Option<Boundary>,
}

impl<'c> Piece<'c> {
    /// `len` bytes of the framing.
    fn skip(len: usize) -> Self {
        Self { len, bytes: &[], then: None }
    }

    /// The first `len` bytes of `chunk`, which belong to the message.
    fn pass(chunk: &'c [u8], len: usize) -> Self {
        Self { len, bytes: span(chunk, 0, len), then: None }
    }

    fn fault(fault: FramingFault) -> Self {
        Self::skip(0).then(Boundary::Fault(fault))
    }

    fn then(self, boundary: Boundary) -> Self {
        Self { then: Some(boundary), ..self }
    }
}

#[derive(Clone, Copy, Debug)]
enum State {
    /// At the start, after this many bytes of a byte-order mark.
    Mark(u8),
    Between,
    /// Between a record separator and its text.
    Separated,
    /// In bytes that no separator came before.
    Stray,
    Line,
    Record,
    /// In a data item, whose end its decoder finds.
    Item,
    Markup(Scanner),
    /// In a message that ends in the delimiter, of which this many bytes are held back.
    Delimited(u8),
    /// After a whole document, and this many bytes of the delimiter.
    Delimiter(u8),
    Chunks(Chunks),
}

/// Finds the boundaries of messages.
#[derive(Clone, Debug)]
pub(crate) struct Framer {
    pub framing: Framing,
    pub content: Content,
    state: State,
    /// The last byte that was taken.
    last: u8,
    /// Whether a message has ended.
    has_message: bool,
    stream: LineCounter,
    /// Counts the bytes inside the chunks of NETCONF.
    message: LineCounter,
}

impl Framer {
    /// A framer at the start of a stream, if `framing` suits `content`.
    pub(crate) fn new(content: Content, framing: Framing) -> Option<Self> {
        use {Content::*, Framing::*};
        let framing = match (content, framing) {
            (Cbor, Detect | Concatenated) => Concatenated,
            (Term, Detect | Lines) => Lines,
            (Cbor | Term, _) | (Json, EndOfMessage | Chunked | Children) | (Xml, Records) => {
                return None;
            }
            _ => framing,
        };
        let (mut state, mut stream) = (State::Mark(0), LineCounter::START);
        if content == Cbor {
            (state, stream.position) = (State::Between, Position::default());
        }
        let message = LineCounter::START;
        Some(Self { framing, content, state, last: 0, has_message: false, stream, message })
    }

    /// The place of the next byte in the stream.
    pub(crate) fn position(&self) -> Position {
        self.stream.position
    }

    /// Its place in the message, at a [`Boundary::Resume`].
    pub(crate) fn position_in_message(&self) -> Position {
        self.message.position
    }

    /// Whether only the decoder can tell where the message ends. Then [`Self::take`] its bytes.
    pub(crate) fn is_in_item(&self) -> bool {
        matches!(self.state, State::Item)
    }

    /// Whether the end of a message can be found only if it is well-formed.
    pub(crate) fn relies_on_markup(&self) -> bool {
        matches!(self.framing, Framing::Detect | Framing::Concatenated)
    }

    /// Takes the next piece off `chunk`, which is not empty.
    pub(crate) fn next<'c>(&mut self, chunk: &mut &'c [u8]) -> Piece<'c> {
        let (piece, was_in_line) = (self.piece(chunk), matches!(self.state, State::Line));
        if matches!(self.state, State::Chunks(_)) {
            self.message.advance(piece.bytes, Encoding::Utf8);
        }
        if was_in_line {
            // The decoder counts the columns of a line, so there is no need to look at it again.
            self.stream.position.offset += piece.bytes.len() as u64;
            *chunk = tail(chunk, piece.bytes.len());
            self.take(chunk, piece.len - piece.bytes.len());
        } else {
            self.take(chunk, piece.len);
        }
        match piece.then {
            Some(Boundary::Begin) => self.message = LineCounter::START,
            Some(Boundary::End) => self.end_message(),
            _ => {}
        }
        piece
    }

    /// Takes `len` bytes off `chunk`.
    pub(crate) fn take(&mut self, chunk: &mut &[u8], len: usize) {
        let taken = span(chunk, 0, len);
        *chunk = tail(chunk, len);
        self.last = taken.last().copied().unwrap_or(self.last);
        // Neither binary data nor a byte-order mark has columns.
        if self.content == Content::Cbor || matches!(self.state, State::Mark(_)) {
            self.stream.position.offset += len as u64;
        } else {
            self.stream.advance(taken, Encoding::Utf8);
        }
    }

    /// Goes on to the next message.
    pub(crate) fn end_message(&mut self) {
        self.has_message = true;
        if self.framing != Framing::Children && !matches!(self.state, State::Chunks(_)) {
            self.state = State::Between;
        }
    }

    /// What the end of the input means.
    pub(crate) fn finish(&mut self) -> Option<Boundary> {
        let fault = |fault| Some(Boundary::Fault(fault));
        match core::mem::replace(&mut self.state, State::Between) {
            State::Mark(1 | 2) => fault(FramingFault::NotUtf8),
            State::Mark(_) | State::Between | State::Separated | State::Stray => None,
            State::Record => Some(self.end_of_record()),
            State::Markup(scanner) if self.framing == Framing::Children => {
                (!scanner.is_between_children()).then_some(Boundary::RootEnd)
            }
            State::Line | State::Item | State::Markup(_) => Some(Boundary::End),
            State::Chunks(chunks) if chunks.is_between_messages() => None,
            State::Delimited(_) | State::Delimiter(_) | State::Chunks(_) => {
                fault(FramingFault::Unterminated)
            }
        }
    }

    fn piece<'c>(&mut self, chunk: &'c [u8]) -> Piece<'c> {
        let byte = u8_at(chunk, 0);
        let is_next = |text, seen: u8| byte == u8_at(text, seen.into());
        match &mut self.state {
            State::Mark(seen @ ..3) if is_next(BYTE_ORDER_MARK, *seen) => {
                *seen += 1;
                Piece::skip(1)
            }
            State::Mark(1 | 2) => Piece::fault(FramingFault::NotUtf8),
            State::Mark(_) => self.enter(State::Between, Piece::skip(0)),
            State::Stray if byte != RECORD_SEPARATOR => Piece::skip(1),
            State::Between | State::Separated | State::Stray => self.between(byte),
            State::Line => match find(chunk, |byte| byte == b'\n') {
                Some(at) => Piece { len: at + 1, ..Piece::pass(chunk, at) }.then(Boundary::End),
                None => Piece::pass(chunk, chunk.len()),
            },
            State::Record => self.record(chunk),
            State::Item => Piece::pass(chunk, chunk.len()),
            State::Markup(scanner) => {
                let piece = scanner.scan(chunk);
                // A comment after a document must not keep the next from having a declaration.
                if self.has_message && scanner.is_after_comment() {
                    self.state = State::Between;
                }
                piece
            }
            State::Delimited(held) => netconf::delimited(held, chunk),
            State::Delimiter(seen) if is_next(DELIMITER, *seen) => {
                *seen += 1;
                if usize::from(*seen) == DELIMITER.len() {
                    self.state = State::Between;
                }
                Piece::skip(1)
            }
            State::Delimiter(_) => Piece::fault(FramingFault::Delimiter),
            State::Chunks(chunks) => chunks.piece(chunk),
        }
    }

    /// Takes a byte between two messages, or begins the next with it.
    fn between(&mut self, byte: u8) -> Piece<'static> {
        use {Content::*, Framing::*};
        if self.content != Cbor && is_space(byte) {
            return Piece::skip(1);
        }
        let begins_chunk = byte == b'#' && self.last == b'\n';
        if self.framing == Detect {
            self.framing = match (self.content, byte) {
                (Json, RECORD_SEPARATOR) => Records,
                (Json, _) => Lines,
                (_, b']') if self.has_message => {
                    self.framing = Chunked;
                    return self.enter(State::Delimiter(1), Piece::skip(1));
                }
                _ if begins_chunk => Chunked,
                _ => Detect,
            };
        }
        let state = match self.framing {
            Records if byte == RECORD_SEPARATOR => {
                return self.enter(State::Separated, Piece::skip(1));
            }
            Records if matches!(self.state, State::Between) => {
                return self.enter(State::Stray, Piece::fault(FramingFault::NoSeparator));
            }
            Chunked if begins_chunk => {
                return self.enter(State::Chunks(Chunks::AFTER_HASH), Piece::skip(1));
            }
            Records => State::Record,
            Lines => State::Line,
            EndOfMessage | Chunked => State::Delimited(0),
            _ if self.content == Xml => State::Markup(Scanner::new(self.framing == Children)),
            _ => State::Item,
        };
        self.enter(state, Piece::skip(0).then(Boundary::Begin))
    }

    /// A text of RFC 7464 ends at the next separator. To wait for that would hold its verdict back,
    /// so a line feed after a whole text ends it too.
    fn record<'c>(&mut self, chunk: &'c [u8]) -> Piece<'c> {
        match find(chunk, |byte| (byte == b'\n') | (byte == RECORD_SEPARATOR)) {
            Some(at) if u8_at(chunk, at) == b'\n' => {
                Piece::pass(chunk, at + 1).then(Boundary::LineEnd)
            }
            Some(0) => self.enter(State::Between, Piece::skip(0).then(self.end_of_record())),
            end => Piece::pass(chunk, end.unwrap_or(chunk.len())),
        }
    }

    /// Nothing shows that a number or a literal is whole but white space after it.
    fn end_of_record(&self) -> Boundary {
        match self.last.is_ascii_alphanumeric() {
            true => Boundary::Fault(FramingFault::Truncated),
            false => Boundary::End,
        }
    }

    fn enter<'c>(&mut self, state: State, piece: Piece<'c>) -> Piece<'c> {
        self.state = state;
        piece
    }
}

/// The index of the first byte that `is_wanted`.
#[inline]
fn find(bytes: &[u8], is_wanted: impl Fn(u8) -> bool) -> Option<usize> {
    // A test of a whole block, with no early exit, compiles to vector instructions.
    let has_none = |block: &&[u8; 16]| !block.iter().fold(false, |any, &it| any | is_wanted(it));
    let blocks = if cfg!(feature = "fast") { bytes.as_chunks().0 } else { &[] };
    let skipped = 16 * blocks.iter().take_while(has_none).count();
    tail(bytes, skipped).iter().position(|&byte| is_wanted(byte)).map(|at| skipped + at)
}
