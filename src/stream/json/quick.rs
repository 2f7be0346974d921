//! The short cuts: tokens that are whole and well-formed, each passed on in one call.
//!
//! They stop before anything else, such as a string with an escape, and leave that to the general
//! code. One turn of the loop takes a comma, a key, a colon and a value, so the processor can tell
//! from its place in the loop what comes next.

use super::parser::{Expect, Parser};
use crate::bytes::{span, tail, u8_at};
use crate::chars::is_space;
use crate::event::Refused;
use crate::item::{ItemSink, Kind, Skim};
use crate::stream::scan::vector::{ascii_string_len, blank_len, string_len};

/// A place in a piece of input.
struct Reader<'r, 't> {
    text: &'t [u8],
    at: usize,
    /// Whether all so far is ASCII on one line, so that its length tells its columns.
    is_plain: &'r mut bool,
    may_pass_over: &'r mut bool,
}

impl<S: ItemSink> Parser<'_, S> {
    /// Takes as many tokens as it can, but none after the end of the document.
    #[inline]
    pub(super) fn quick(&mut self) -> Result<(), Refused> {
        loop {
            self.skim();
            let (byte, expect) = (u8_at(self.text, self.at), self.state.expect);
            let after = match expect {
                Expect::FirstKey | Expect::NextKey if byte == b'"' => Expect::Colon,
                _ if expect.is_value() => Expect::after_value_in(self.sink.innermost()),
                _ => return Ok(()),
            };
            let Self { text, at, is_plain, may_pass_over, .. } = self;
            let mut reader = Reader { text, at: *at, is_plain, may_pass_over };
            let Some((kind, content, end)) = reader.scalar(byte, || false) else { return Ok(()) };
            self.is_plain = false;
            self.sink.scalar(kind, content).or_else(|_| self.recover_at(self.at))?;
            (self.at, self.state.expect) = (end, after);
        }
    }

    /// Takes the tokens that the sink's own short cuts take.
    #[inline(never)]
    fn skim(&mut self) {
        let Self { text, at, is_plain, may_pass_over, state, sink, .. } = self;
        let Some(mut sink) = sink.skim() else { return };
        let (mut reader, mut expect) =
            (Reader { text, at: *at, is_plain, may_pass_over }, state.expect);
        reader.skim(&mut expect, &mut sink);
        (*at, state.expect) = (reader.at, expect);
    }

    /// As [`Self::recover`], for the token at `at`.
    #[cold]
    fn recover_at(&mut self, at: usize) -> Result<(), Refused> {
        (self.token_start, self.at) = (at, at);
        self.recover()
    }
}

impl<'t> Reader<'_, 't> {
    /// Stops at the first token that is declined, or that is not ordinary.
    #[inline(always)]
    fn skim(&mut self, expect: &mut Expect, sink: &mut impl Skim) -> Option<()> {
        use Expect::*;
        while *expect != End {
            while self.child(expect, sink)? {}
            match (*expect, u8_at(self.text, self.at)) {
                (FirstItem | ItemEnd, b']') | (FirstKey | MemberEnd, b'}') => sink.close()?,
                _ => return None,
            }
            (*expect, self.at) = (Expect::after_value_in(sink.innermost()), self.at + 1);
        }
        Some(())
    }

    /// Takes the next member or item, or only up to the bracket that opens it. Tells whether there is
    /// one, and the document goes on.
    #[inline(always)]
    fn child(&mut self, expect: &mut Expect, sink: &mut impl Skim) -> Option<bool> {
        use Expect::*;
        if let MemberEnd | ItemEnd = *expect {
            if !self.take(b',')? {
                return Some(false);
            }
            *expect = if *expect == MemberEnd { NextKey } else { NextItem };
        }
        if let FirstKey | NextKey = *expect {
            if self.skip_space()? != b'"' {
                return Some(false);
            }
            let key = self.string(|| false)?;
            sink.key(Kind::Text, key)?;
            (*expect, self.at) = (Colon, self.at + key.len() + 2);
        }
        if *expect == Colon {
            self.take(b':')?.then(|| *expect = MemberValue)?;
        }
        let byte = self.skip_space()?;
        if let b'[' | b'{' = byte {
            *expect = self.open(if byte == b'[' { Kind::Array } else { Kind::Map }, sink)?;
            return Some(*expect != End);
        }
        let Some((kind, content, end)) = self.scalar(byte, || sink.ignores(Kind::Text)) else {
            return Some(false);
        };
        *expect = match *expect {
            MemberValue => sink.value(kind, content).map(|()| MemberEnd)?,
            Document => return None,
            _ => sink.item(kind, content).map(|()| ItemEnd)?,
        };
        self.at = end;
        Some(true)
    }

    /// Opens the array or map that comes next, or passes over it if nothing is wanted of it. Tells
    /// what may follow.
    #[inline(always)]
    fn open(&mut self, kind: Kind, sink: &mut impl Skim) -> Option<Expect> {
        let most = sink.ignored_levels(kind);
        if most > 0 && *self.may_pass_over {
            if let Some((end, levels)) = ignored(self.text, self.at, most, self.is_plain) {
                sink.pass_over(levels);
                self.at = end;
                return Some(Expect::after_value_in(sink.innermost()));
            }
            // Trying again at each inner level would take quadratic time.
            *self.may_pass_over = false;
        }
        sink.open(kind, None, 0)?;
        self.at += 1;
        Some(if kind == Kind::Array { Expect::FirstItem } else { Expect::FirstKey })
    }

    /// Moves past white space, and tells whether `wanted` comes next. If so, moves past that too.
    #[inline(always)]
    fn take(&mut self, wanted: u8) -> Option<bool> {
        if *self.text.get(self.at)? != wanted && self.skip_space()? != wanted {
            return Some(false);
        }
        self.at += 1;
        Some(true)
    }

    /// Moves past white space, and returns any byte after it.
    #[inline(always)]
    fn skip_space(&mut self) -> Option<u8> {
        let mut byte = *self.text.get(self.at)?;
        if byte == b' ' {
            self.at += 1;
            byte = *self.text.get(self.at)?;
        }
        while byte <= b' ' && is_space(byte) {
            *self.is_plain = false;
            self.at += 1;
            self.at += blank_len(tail(self.text, self.at));
            byte = *self.text.get(self.at)?;
        }
        Some(byte)
    }

    /// The scalar that begins with `byte`: its kind, its content, and where it ends.
    #[inline(always)]
    fn scalar(
        &mut self,
        byte: u8,
        is_ignored: impl FnOnce() -> bool,
    ) -> Option<(Kind, &'t [u8], usize)> {
        let at = self.at;
        if byte == b'"' {
            let content = self.string(is_ignored)?;
            return Some((Kind::Text, content, at + content.len() + 2));
        }
        let rest = self.text.get(at..)?;
        let word =
            |word: &[u8], kind| rest.starts_with(word).then_some((kind, &[][..], at + word.len()));
        match byte {
            b't' => word(b"true", Kind::True),
            b'f' => word(b"false", Kind::False),
            b'n' => word(b"null", Kind::Null),
            _ => number_len(rest).map(|len| (Kind::Number, span(rest, 0, len), at + len)),
        }
    }

    /// The content of the string whose quote comes next, as it is written. It has no escape, unless
    /// its content `is_ignored`.
    #[inline(always)]
    fn string(&mut self, is_ignored: impl FnOnce() -> bool) -> Option<&'t [u8]> {
        let rest = self.text.get(self.at + 1..)?;
        let mut len = ascii_string_len(rest);
        if *rest.get(len)? != b'"' {
            let is_ascii;
            (len, is_ascii) = unusual_string_len(rest, len, is_ignored())?;
            *self.is_plain &= is_ascii;
        }
        rest.get(..len)
    }
}

/// The open brackets of a value of which nothing is wanted.
struct Brackets {
    /// A bit for each, the innermost lowest: whether it is a map's.
    maps: u64,
    depth: usize,
    deepest: usize,
    most: usize,
}

impl Skim for Brackets {
    fn key(&mut self, _: Kind, _: &[u8]) -> Option<()> {
        Some(())
    }

    fn value(&mut self, _: Kind, _: &[u8]) -> Option<()> {
        Some(())
    }

    fn item(&mut self, _: Kind, _: &[u8]) -> Option<()> {
        Some(())
    }

    fn ignores(&self, _: Kind) -> bool {
        true
    }

    #[inline(always)]
    fn open(&mut self, kind: Kind, _: Option<u64>, _: usize) -> Option<()> {
        (self.maps, self.depth) = (self.maps << 1 | u64::from(kind == Kind::Map), self.depth + 1);
        self.deepest = self.deepest.max(self.depth);
        (self.depth <= self.most).then_some(())
    }

    #[inline(always)]
    fn close(&mut self) -> Option<()> {
        (self.maps, self.depth) = (self.maps >> 1, self.depth - 1);
        Some(())
    }

    #[inline(always)]
    fn innermost(&self) -> Option<Kind> {
        (self.depth > 0).then_some(if self.maps & 1 != 0 { Kind::Map } else { Kind::Array })
    }
}

/// The end and the depth of the array or map at `at`, if it is whole and ordinary and nests at most
/// `most` deep.
#[inline(never)]
fn ignored(text: &[u8], at: usize, most: usize, is_plain: &mut bool) -> Option<(usize, usize)> {
    let mut brackets = Brackets { maps: 0, depth: 0, deepest: 0, most: most.min(64) };
    let mut reader = Reader { text, at, is_plain, may_pass_over: &mut false };
    reader.skim(&mut Expect::Document, &mut brackets)?;
    Some((reader.at, brackets.deepest))
}

/// The length of the string that `bytes` begin with, whose first `len` are plain, and whether it is ASCII.
#[inline(never)]
fn unusual_string_len(bytes: &[u8], mut len: usize, takes_escapes: bool) -> Option<(usize, bool)> {
    let mut is_ascii = true;
    loop {
        len += match *bytes.get(len..)? {
            [b'"', ..] => return Some((len, is_ascii)),
            [b'\\', ..] if !takes_escapes => return None,
            [b'\\', b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..] => 2,
            [b'\\', b'u', a, b, c, d, ..] if [a, b, c, d].iter().all(u8::is_ascii_hexdigit) => 6,
            [0x80..=0xFF, ..] => {
                is_ascii = false;
                Some(string_len(tail(bytes, len))).filter(|&len| len > 0)?
            }
            _ => return None,
        };
        len += ascii_string_len(tail(bytes, len));
    }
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
