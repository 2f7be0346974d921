//! JSON's grammar, over one piece of UTF-8.
//!
//! Lines are counted late: at the end of the piece, or at a fault. Until then a token's start is
//! only an index.

use super::scalars::Token;
use super::{Fault, State};
use crate::bytes::span;
use crate::chars::is_space;
use crate::event::Refused;
use crate::item::{ItemSink, Kind};
use crate::stream::encoding::Encoding;
use crate::stream::{Halt, Syntax};

/// What may come next, white space aside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Expect {
    /// The outermost value.
    Document,
    /// A value or `]`.
    FirstItem,
    /// A value, after a comma.
    NextItem,
    /// A value, after a colon.
    MemberValue,
    /// A string or `}`.
    FirstKey,
    /// A string, after a comma.
    NextKey,
    Colon,
    /// `,` or `]`.
    ItemEnd,
    /// `,` or `}`.
    MemberEnd,
    /// Nothing.
    End,
}

impl Expect {
    /// What follows a value that lies directly in `container`.
    #[inline]
    pub(super) fn after_value_in(container: Option<Kind>) -> Self {
        match container {
            None => Self::End,
            Some(Kind::Map) => Self::MemberEnd,
            Some(_) => Self::ItemEnd,
        }
    }

    #[inline]
    pub(super) fn is_value(self) -> bool {
        matches!(self, Self::Document | Self::FirstItem | Self::NextItem | Self::MemberValue)
    }
}

/// Stands for no index.
const NOWHERE: usize = usize::MAX;

/// A decoder at work on one piece.
pub(super) struct Parser<'a, S> {
    pub state: &'a mut State,
    pub sink: &'a mut S,
    pub text: &'a [u8],
    pub encoding: Encoding,
    /// The next byte.
    pub at: usize,
    /// The start of the last token, unless lines have been counted past it.
    pub token_start: usize,
    /// How far lines have been counted.
    counted: usize,
    /// Whether the bytes from there on are known to be ASCII on one line.
    #[cfg(feature = "fast")]
    pub is_plain: bool,
    /// Whether it is still worth trying to pass over an ignored value as a whole.
    #[cfg(feature = "fast")]
    pub may_pass_over: bool,
}

impl<'a, S: ItemSink> Parser<'a, S> {
    #[inline]
    pub(super) fn new(
        state: &'a mut State,
        text: &'a [u8],
        encoding: Encoding,
        sink: &'a mut S,
    ) -> Self {
        Self {
            state,
            sink,
            text,
            encoding,
            at: 0,
            token_start: NOWHERE,
            counted: 0,
            #[cfg(feature = "fast")]
            is_plain: encoding.is_utf8(),
            #[cfg(feature = "fast")]
            may_pass_over: true,
        }
    }

    /// Parses up to the end of the piece or of the document, and returns how far that is.
    #[cfg_attr(not(feature = "fast"), inline(always))]
    pub(super) fn run(&mut self) -> Result<usize, Halt> {
        let result = self.parse();
        self.count_lines();
        let Err(halt) = result else { return Ok(self.at) };
        match self.state.token {
            Token::Word(_) => self.state.lines.position = self.state.token_start,
            _ if halt == Halt::Refused => self.state.lines.position = self.state.token_start,
            Token::Character(len) => self.state.step_back(len),
            _ => {}
        }
        Err(halt)
    }

    #[cfg_attr(feature = "fast", inline)]
    #[cfg_attr(not(feature = "fast"), inline(never))]
    fn parse(&mut self) -> Result<(), Halt> {
        let was_complete = self.state.is_complete();
        loop {
            #[cfg(feature = "fast")]
            if matches!(self.state.token, Token::None) && !was_complete {
                self.quick()?;
            }
            let Some(&byte) = self.text.get(self.at) else { return Ok(()) };
            if self.state.is_complete() && !was_complete {
                return Ok(());
            }
            #[cfg(feature = "fast")]
            {
                self.is_plain = false;
            }
            match self.state.token {
                Token::None if is_space(byte) => self.at += 1,
                Token::None => {
                    self.token_start = self.at;
                    self.begin_token(byte)?;
                }
                token => self.continue_token(token, byte)?,
            }
        }
    }

    /// Takes the first byte of a token, or leaves it for the token that it begins.
    fn begin_token(&mut self, byte: u8) -> Result<(), Halt> {
        use Expect::*;
        self.state.expect = match (self.state.expect, byte) {
            (ItemEnd, b',') => NextItem,
            (MemberEnd, b',') => NextKey,
            (Colon, b':') => MemberValue,
            (FirstItem | ItemEnd, b']') | (FirstKey | MemberEnd, b'}') => {
                self.close()?;
                Expect::after_value_in(self.sink.innermost())
            }
            (FirstKey | NextKey, b'"') => {
                self.begin_string()?;
                Colon
            }
            (expect, b'[') if expect.is_value() => {
                self.open(Kind::Array)?;
                FirstItem
            }
            (expect, b'{') if expect.is_value() => {
                self.open(Kind::Map)?;
                FirstKey
            }
            (expect, _) => {
                let after = Expect::after_value_in(self.sink.innermost());
                if !(expect.is_value() && self.begin_scalar(byte)?) {
                    return Err(unexpected(expect, byte));
                }
                after
            }
        };
        self.at += 1;
        Ok(())
    }

    pub(super) fn open(&mut self, kind: Kind) -> Result<(), Refused> {
        self.sink.open(kind, None, 0).or_else(|_| self.recover())
    }

    pub(super) fn piece(&mut self, bytes: &[u8]) -> Result<(), Refused> {
        self.sink.piece(bytes).or_else(|_| self.recover())
    }

    pub(super) fn close(&mut self) -> Result<(), Refused> {
        self.sink.close().or_else(|_| self.recover())
    }

    /// Asks the sink whether to go on after it has refused the last token.
    #[cfg_attr(feature = "recovery", cold)]
    pub(super) fn recover(&mut self) -> Result<(), Refused> {
        if !cfg!(feature = "recovery") {
            return Err(Refused);
        }
        self.count_lines();
        if self.sink.recover(self.state.token_start) { Ok(()) } else { Err(Refused) }
    }

    /// Counts lines up to the next byte, and notes the last token's start on the way.
    fn count_lines(&mut self) {
        if self.token_start != NOWHERE {
            self.count_to(self.token_start);
            self.state.token_start = self.state.lines.position;
            self.token_start = NOWHERE;
        }
        self.count_to(self.at);
    }

    fn count_to(&mut self, end: usize) {
        let text = span(self.text, self.counted, end.wrapping_sub(self.counted));
        self.counted = end;
        #[cfg(feature = "fast")]
        if self.is_plain {
            return self.state.lines.advance_columns(text.len());
        }
        self.state.lines.advance(text, self.encoding);
    }
}

/// The fault of a `byte` with which nothing that is expected begins.
fn unexpected(expect: Expect, byte: u8) -> Halt {
    use Expect::*;
    Halt::from(match (expect, byte) {
        (_, b'/' | b'#') => Fault::Comment,
        (End, _) => return Syntax::TrailingInput.into(),
        (_, b'\'') => Fault::SingleQuotes,
        (NextItem, b']') | (NextKey, b'}') => Fault::TrailingComma,
        (Document, b'<') => Fault::Xml,
        (Document, b'A'..=b'Z' | b'a'..=b'z' | b'%' | b'$') => Fault::Yaml,
        (Document | FirstItem | NextItem | MemberValue, _) => Fault::ExpectedValue,
        (FirstKey | NextKey, _) => Fault::ExpectedKey,
        (Colon, _) => Fault::ExpectedColon,
        (ItemEnd, _) => Fault::ExpectedItemEnd,
        (MemberEnd, _) => Fault::ExpectedMemberEnd,
    })
}
