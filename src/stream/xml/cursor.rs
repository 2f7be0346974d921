//! The lexical rules of XML, over a slice that may end in the middle of a token.
//!
//! Past its end the slice reads as zeros, which no rule allows. So the rules need no case for a cut
//! token: they fail, and the cursor remembers the true cause. On `<a x`, for example, the rule for
//! `=` reads a zero and fails, and the parser then sees that the slice had ended and waits for more.

use crate::bytes::{span, tail};
use crate::chars::{is_ascii_name_char, is_char, is_name_char, is_name_start, is_space};
#[cfg(feature = "fast")]
use crate::stream::scan::vector;
use crate::stream::{Syntax, utf8};

/// Why parsing does not go on. Unlike a [`Halt`](crate::stream::Halt) it is one byte, which
/// saves much flash.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    Malformed(Syntax),
    /// The slice ends inside the token, which has had no effect so far.
    Cut,
    /// The token is done, and has changed where the next one comes from or how memory is divided.
    Pause,
    /// The token has had no effect, and is to be parsed again once memory has been divided anew.
    Reshare,
    Refused,
    /// The token, or what it adds to the stack, does not fit.
    Full,
    Encoding,
    Version,
    ExternalEntity,
    #[cfg(feature = "doctype")]
    EntityDepth,
    #[cfg(feature = "doctype")]
    Amplification,
    #[cfg(not(feature = "doctype"))]
    InternalSubset,
}

impl From<Syntax> for Stop {
    fn from(syntax: Syntax) -> Self {
        Self::Malformed(syntax)
    }
}

pub(super) type Parse<T = ()> = Result<T, Stop>;

/// The entities that need no declaration, their names padded in front.
const PREDEFINED: [([u8; 4], u8); 5] = [
    (*b"\0\0lt", b'<'),
    (*b"\0\0gt", b'>'),
    (*b"\0amp", b'&'),
    (*b"apos", b'\''),
    (*b"quot", b'"'),
];

/// What stands between `&` and `;`.
#[derive(Clone, Copy, Debug)]
pub(super) enum Reference<'a> {
    Character(char),
    /// One of the five entities that need no declaration.
    Predefined(char),
    Entity(&'a [u8]),
}

/// A place in a slice. After a fault it is the place of the fault.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cursor<'a> {
    pub bytes: &'a [u8],
    pub at: usize,
    /// What kept the cursor from reading a character. It is the cause of any fault that follows.
    pub read_error: Option<utf8::Fault>,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0, read_error: None }
    }

    /// What has not been read.
    pub(super) fn rest(&self) -> &'a [u8] {
        tail(self.bytes, self.at)
    }

    /// What has been read from `start` on.
    pub(super) fn since(&self, start: usize) -> &'a [u8] {
        span(self.bytes, start, self.at.wrapping_sub(start))
    }

    /// Places a fault at `at`.
    pub(super) fn fault_at(&mut self, at: usize, syntax: Syntax) -> Stop {
        self.at = at;
        syntax.into()
    }

    pub(super) fn is_cut(&self) -> bool {
        self.read_error == Some(utf8::Fault::Cut)
    }

    pub(super) fn peek(&mut self) -> u8 {
        self.bytes.get(self.at).copied().unwrap_or_else(|| {
            self.read_error = Some(utf8::Fault::Cut);
            0
        })
    }

    /// Reads `byte` if it is next.
    pub(super) fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == byte;
        self.at += usize::from(found);
        found
    }

    /// Reads `word` if it is next.
    pub(super) fn eat_word(&mut self, word: &[u8]) -> bool {
        let start = self.at;
        let found = word.iter().all(|&byte| self.eat(byte));
        if !found {
            self.at = start;
        }
        found
    }

    pub(super) fn expect(&mut self, byte: u8, otherwise: Syntax) -> Parse {
        if self.eat(byte) { Ok(()) } else { Err(otherwise.into()) }
    }

    /// Reads any white space, and tells whether there was some.
    pub(super) fn spaces(&mut self) -> bool {
        let start = self.at;
        while is_space(self.peek()) {
            self.at += 1;
        }
        self.at > start
    }

    pub(super) fn expect_spaces(&mut self) -> Parse {
        if self.spaces() { Ok(()) } else { Err(Syntax::ExpectedSpace.into()) }
    }

    /// Reads any white space and a `>`.
    pub(super) fn close(&mut self) -> Parse {
        self.spaces();
        self.expect(b'>', Syntax::ExpectedClose)
    }

    /// Reads `=` with any white space around it.
    pub(super) fn equals(&mut self) -> Parse {
        self.spaces();
        self.expect(b'=', Syntax::ExpectedEquals)?;
        self.spaces();
        Ok(())
    }

    /// Reads an opening quote.
    pub(super) fn quote(&mut self) -> Parse<u8> {
        let quote @ (b'"' | b'\'') = self.peek() else { return Err(Syntax::ExpectedQuote.into()) };
        self.at += 1;
        Ok(quote)
    }

    /// Reads the next character if it is `wanted`.
    fn eat_if(&mut self, wanted: fn(char) -> bool) -> bool {
        match utf8::decode(self.rest()) {
            Ok((c, len)) if wanted(c) => {
                self.at += len;
                return true;
            }
            Ok(_) => {}
            Err(fault) => self.read_error = Some(fault),
        }
        false
    }

    /// Reads any character that XML allows.
    #[inline]
    pub(super) fn character(&mut self) -> Parse {
        if matches!(self.peek(), b' '..0x80) {
            self.at += 1;
        } else if !self.eat_if(is_char) {
            return Err(Syntax::Character.into());
        }
        Ok(())
    }

    /// Reads name characters up to a colon.
    pub(super) fn name_characters(&mut self) {
        #[cfg(feature = "fast")]
        {
            self.at += vector::plain_name_len(self.rest()).unwrap_or(0);
        }
        loop {
            let byte = self.peek();
            if is_ascii_name_char(byte) {
                self.at += 1;
            } else if byte.is_ascii() || !self.eat_if(is_name_char) {
                return;
            }
        }
    }

    /// Reads a name up to a colon.
    fn name_part(&mut self) -> Parse {
        match self.peek() {
            b':' => return Err(Syntax::Colon.into()),
            byte if byte.is_ascii_alphabetic() || self.eat_if(is_name_start) => {}
            _ => return Err(Syntax::ExpectedName.into()),
        }
        self.name_characters();
        Ok(())
    }

    /// Reads a name that has no colon.
    pub(super) fn ncname(&mut self) -> Parse {
        self.name_part()?;
        if self.peek() == b':' { Err(Syntax::Colon.into()) } else { Ok(()) }
    }

    /// Reads a name that may have a prefix.
    pub(super) fn qname(&mut self) -> Parse {
        self.name_part()?;
        if self.eat(b':') { self.ncname() } else { Ok(()) }
    }

    /// Reads a reference, from its `&`.
    pub(super) fn reference(&mut self) -> Parse<Reference<'a>> {
        let start = self.at;
        self.at += 1;
        if self.eat(b'#') {
            let code = self.character_code()?;
            return match char::from_u32(code).filter(|&c| is_char(c)) {
                Some(c) => Ok(Reference::Character(c)),
                None if matches!(code, 1..0x20) => {
                    Err(self.fault_at(start, Syntax::ControlReference))
                }
                None => Err(self.fault_at(start, Syntax::CharacterReference)),
            };
        }
        self.ncname().map_err(|_| Syntax::Reference)?;
        let name = self.since(start + 1);
        self.expect(b';', Syntax::Reference)?;

        let packed = name.iter().fold(0, |packed: u32, &byte| packed << 8 | u32::from(byte));
        let predefined = PREDEFINED.iter().find(|(known, _)| u32::from_be_bytes(*known) == packed);
        Ok(match predefined {
            Some(&(_, c)) if name.len() <= 4 => Reference::Predefined(c.into()),
            _ => Reference::Entity(name),
        })
    }

    /// Reads the rest of a character reference, after `&#`.
    fn character_code(&mut self) -> Parse<u32> {
        let radix = if self.eat(b'x') { 16 } else { 10 };
        let (start, mut code) = (self.at, 0);
        loop {
            let digit = match self.peek() {
                byte @ b'0'..=b'9' => byte - b'0',
                byte if radix == 16 && byte.is_ascii_hexdigit() => (byte & 7) + 9,
                b';' if self.at > start => break,
                _ => return Err(Syntax::Reference.into()),
            };
            code = (code * radix + u32::from(digit)).min(u32::from(char::MAX) + 1);
            self.at += 1;
        }
        self.at += 1;
        Ok(code)
    }

    /// Reads an attribute value with its quotes.
    pub(super) fn attribute_value(&mut self) -> Parse {
        let quote = self.quote()?;
        while !self.eat(quote) {
            #[cfg(feature = "fast")]
            if let len @ 1.. = vector::plain_value_len(self.rest()) {
                self.at += len;
                continue;
            }
            match self.peek() {
                b'<' => return Err(Syntax::LessThanInValue.into()),
                b'&' => _ = self.reference()?,
                _ => self.character()?,
            }
        }
        Ok(())
    }
}
