//! The short cut: tokens that are whole and well-formed, each passed to the sink in one call.
//!
//! It stops before anything else, such as a string with an escape, and leaves that to the general
//! code. One turn of its loop takes a comma, a key, a colon and a value, so the processor can tell
//! from its place in the loop what comes next.

use super::parser::{Expect, Parser, is_space};
use crate::bytes::{span, tail, u8_at};
use crate::event::Refused;
use crate::item::{ItemSink, Kind};
use crate::stream::scan::vector::{blank_len, string_len};

impl<S: ItemSink> Parser<'_, S> {
    /// Takes as many tokens as it can, but none after the end of the document.
    #[inline(never)]
    pub(super) fn quick(&mut self) -> Result<(), Refused> {
        use Expect::*;
        let (text, mut at, mut expect) = (self.text, self.at, self.state.expect);
        let mut after = Expect::after_value_in(self.sink.innermost());
        while expect != End {
            let mut byte = skip_space(text, &mut at);
            match (expect, byte) {
                (MemberEnd, b',') | (ItemEnd, b',') => {
                    expect = if expect == MemberEnd { NextKey } else { NextItem };
                    at += 1;
                    byte = skip_space(text, &mut at);
                }
                (FirstItem | ItemEnd, b']') | (FirstKey | MemberEnd, b'}') => {
                    self.sink.close().or_else(|_| self.recover_at(at))?;
                    after = Expect::after_value_in(self.sink.innermost());
                    (expect, at) = (after, at + 1);
                    continue;
                }
                _ => {}
            }
            if let (FirstKey | NextKey, b'"') = (expect, byte) {
                let Some(key) = string(text, at) else { break };
                self.sink.scalar(Kind::Text, key).or_else(|_| self.recover_at(at))?;
                (expect, at) = (Colon, at + key.len() + 2);
                byte = skip_space(text, &mut at);
            }
            if (expect, byte) == (Colon, b':') {
                (expect, at) = (MemberValue, at + 1);
                byte = skip_space(text, &mut at);
            }
            if !expect.is_value() {
                break;
            }
            if byte == b'{' || byte == b'[' {
                let kind;
                (kind, expect, after) = match byte {
                    b'{' => (Kind::Map, FirstKey, MemberEnd),
                    _ => (Kind::Array, FirstItem, ItemEnd),
                };
                self.sink.open(kind, None, 0).or_else(|_| self.recover_at(at))?;
                at += 1;
            } else {
                let Some((kind, content, len)) = scalar(text, at, byte) else { break };
                self.sink.scalar(kind, content).or_else(|_| self.recover_at(at))?;
                (expect, at) = (after, at + len);
            }
        }
        (self.at, self.state.expect) = (at, expect);
        Ok(())
    }

    /// As [`Self::recover`], for the token at `at`.
    #[cold]
    fn recover_at(&mut self, at: usize) -> Result<(), Refused> {
        (self.token_start, self.at) = (at, at);
        self.recover()
    }
}

/// Moves past white space, and returns the byte after it; zero at the end.
#[inline(always)]
fn skip_space(text: &[u8], at: &mut usize) -> u8 {
    let mut byte = u8_at(text, *at);
    while byte <= b' ' && is_space(byte) {
        *at += 1;
        byte = u8_at(text, *at);
        if byte == b' ' {
            *at += blank_len(tail(text, *at));
            byte = u8_at(text, *at);
        }
    }
    byte
}

/// The scalar that begins with `byte` at `at`: its kind, its content, and its length in `text`.
#[inline(always)]
fn scalar(text: &[u8], at: usize, byte: u8) -> Option<(Kind, &[u8], usize)> {
    let word =
        |word: &[u8], kind| tail(text, at).starts_with(word).then_some((kind, &[][..], word.len()));
    match byte {
        b'"' => string(text, at).map(|content| (Kind::Text, content, content.len() + 2)),
        b't' => word(b"true", Kind::True),
        b'f' => word(b"false", Kind::False),
        b'n' => word(b"null", Kind::Null),
        _ => number_len(tail(text, at)).map(|len| (Kind::Number, span(text, at, len), len)),
    }
}

/// The content of the string whose quote is at `at`, if it has no escape.
#[inline(always)]
fn string(text: &[u8], at: usize) -> Option<&[u8]> {
    let rest = text.get(at + 1..)?;
    let (content, after) = rest.split_at_checked(string_len(rest))?;
    (after.first() == Some(&b'"')).then_some(content)
}

/// The length of the number that `bytes` begin with, if they go on after it.
#[inline(always)]
fn number_len(bytes: &[u8]) -> Option<usize> {
    let after_digits = |start: usize| {
        let len = tail(bytes, start).iter().position(|byte| !byte.is_ascii_digit())?;
        (len > 0).then_some(start + len)
    };
    let sign = usize::from(u8_at(bytes, 0) == b'-');
    let mut len = after_digits(sign)?;
    if u8_at(bytes, sign) == b'0' && len > sign + 1 {
        return None;
    }
    if u8_at(bytes, len) == b'.' {
        len = after_digits(len + 1)?;
    }
    if u8_at(bytes, len) | 0x20 == b'e' {
        len = after_digits(len + 1 + usize::from(matches!(u8_at(bytes, len + 1), b'+' | b'-')))?;
    }
    Some(len)
}
