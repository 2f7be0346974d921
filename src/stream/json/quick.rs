//! The short cuts: tokens that are whole and well-formed, each passed on in one call.
//!
//! They stop before anything else, such as a string with an escape, and leave that to the general
//! code. One turn of the loop takes a comma, a key, a colon and a value, so the processor can tell
//! from its place in the loop what comes next.

use super::parser::{Expect, Parser, is_space};
use crate::bytes::{span, tail, u8_at};
use crate::event::Refused;
use crate::item::{ItemSink, Kind, Skim};
use crate::stream::scan::vector::{ascii_string_len, blank_len, string_len};

/// A place in a piece of input.
struct Reader<'t> {
    text: &'t [u8],
    at: usize,
    /// Whether all so far is ASCII on one line, so that its length tells its columns.
    is_plain: bool,
    may_pass_over: bool,
}

impl<S: ItemSink> Parser<'_, S> {
    /// Takes as many tokens as it can, but none after the end of the document.
    #[inline]
    pub(super) fn quick(&mut self) -> Result<(), Refused> {
        loop {
            self.skim();
            let mut reader =
                Reader { text: self.text, at: self.at, is_plain: false, may_pass_over: false };
            let (byte, expect) = (u8_at(self.text, self.at), self.state.expect);
            let after = match expect {
                Expect::FirstKey | Expect::NextKey if byte == b'"' => Expect::Colon,
                _ if expect.is_value() => Expect::after_value_in(self.sink.innermost()),
                _ => return Ok(()),
            };
            let Some((kind, content, end)) = reader.scalar(byte, || false) else { return Ok(()) };
            self.is_plain = false;
            self.sink.scalar(kind, content).or_else(|_| self.recover_at(self.at))?;
            (self.at, self.state.expect) = (end, after);
        }
    }

    /// Takes the tokens that the sink's own short cuts take.
    #[inline(never)]
    fn skim(&mut self) {
        let Some(mut sink) = self.sink.skim() else { return };
        let mut reader = Reader {
            text: self.text,
            at: self.at,
            is_plain: self.is_plain,
            may_pass_over: self.may_pass_over,
        };
        let mut expect = self.state.expect;
        reader.skim(&mut expect, &mut sink);
        self.may_pass_over = reader.may_pass_over;
        (self.at, self.is_plain, self.state.expect) = (reader.at, reader.is_plain, expect);
    }

    /// As [`Self::recover`], for the token at `at`.
    #[cold]
    fn recover_at(&mut self, at: usize) -> Result<(), Refused> {
        (self.token_start, self.at) = (at, at);
        self.recover()
    }
}

impl<'t> Reader<'t> {
    /// Stops at the first token that is declined, or that is not ordinary.
    #[inline(always)]
    fn skim(&mut self, expect: &mut Expect, sink: &mut impl Skim) -> Option<()> {
        use Expect::*;
        loop {
            match *expect {
                FirstKey | NextKey | MemberEnd | Colon | MemberValue => {
                    self.members(expect, sink)?
                }
                Document | FirstItem | NextItem | ItemEnd => self.items(expect, sink)?,
                End => return None,
            }
            // What has ended the members or the items is a bracket, or nothing to take here.
            *expect = match (*expect, u8_at(self.text, self.at)) {
                (FirstItem | ItemEnd, b']') | (FirstKey | MemberEnd, b'}') => {
                    sink.close()?;
                    Expect::after_value_in(sink.innermost())
                }
                (before, bracket @ (b'[' | b'{')) if before.is_value() => {
                    let (kind, first) = if bracket == b'[' {
                        (Kind::Array, FirstItem)
                    } else {
                        (Kind::Map, FirstKey)
                    };
                    if let Some(levels) = self.pass_over(kind, sink.ignored_levels(kind)) {
                        sink.pass_over(levels);
                        *expect = Expect::after_value_in(sink.innermost());
                        continue;
                    }
                    sink.open(kind, None, 0)?;
                    first
                }
                _ => return None,
            };
            self.at += 1;
        }
    }

    /// Moves past the array or map that comes next, if it is whole and ordinary and nests at most
    /// `most` deep. Tells how deep it does.
    #[inline(always)]
    fn pass_over(&mut self, kind: Kind, most: usize) -> Option<usize> {
        if most == 0 || !self.may_pass_over {
            return None;
        }
        let passed = ignored(self.text, self.at, kind, most);
        // After a failure, trying again at each inner level would take quadratic time.
        self.may_pass_over = passed.is_some();
        let (levels, is_plain);
        (self.at, levels, is_plain) = passed?;
        self.is_plain &= is_plain;
        Some(levels)
    }

    /// Takes members for as long as their values are scalars.
    #[inline(always)]
    fn members(&mut self, expect: &mut Expect, sink: &mut impl Skim) -> Option<()> {
        use Expect::*;
        loop {
            if *expect == MemberEnd {
                if !self.take(b',') {
                    return Some(());
                }
                *expect = NextKey;
            }
            if let FirstKey | NextKey = *expect {
                if self.skip_space() != b'"' {
                    return Some(());
                }
                let key = self.string(|| false)?;
                sink.key(Kind::Text, key)?;
                (*expect, self.at) = (Colon, self.at + key.len() + 2);
            }
            if *expect == Colon {
                self.take(b':').then(|| *expect = MemberValue)?;
            }
            let byte = self.skip_space();
            let Some((kind, content, end)) = self.scalar(byte, || sink.ignores(Kind::Text)) else {
                return Some(());
            };
            sink.value(kind, content)?;
            (*expect, self.at) = (MemberEnd, end);
        }
    }

    /// Takes items for as long as they are scalars. A document that is one is left alone.
    #[inline(always)]
    fn items(&mut self, expect: &mut Expect, sink: &mut impl Skim) -> Option<()> {
        use Expect::*;
        loop {
            if *expect == ItemEnd {
                if !self.take(b',') {
                    return Some(());
                }
                *expect = NextItem;
            }
            let byte = self.skip_space();
            let scalar =
                self.scalar(byte, || sink.ignores(Kind::Text)).filter(|_| *expect != Document);
            let Some((kind, content, end)) = scalar else { return Some(()) };
            sink.item(kind, content)?;
            (*expect, self.at) = (ItemEnd, end);
        }
    }

    /// Moves past white space and `wanted`, if that comes next.
    #[inline(always)]
    fn take(&mut self, wanted: u8) -> bool {
        let is_there = u8_at(self.text, self.at) == wanted || self.skip_space() == wanted;
        self.at += usize::from(is_there);
        is_there
    }

    /// Moves past white space, and returns the byte after it; zero at the end.
    #[inline(always)]
    fn skip_space(&mut self) -> u8 {
        let mut byte = u8_at(self.text, self.at);
        if byte == b' ' {
            self.at += 1;
            byte = u8_at(self.text, self.at);
        }
        while byte <= b' ' && is_space(byte) {
            self.is_plain = false;
            self.at += 1;
            self.at += blank_len(tail(self.text, self.at));
            byte = u8_at(self.text, self.at);
        }
        byte
    }

    /// The scalar that begins with `byte`: its kind, its content, and where it ends.
    #[inline(always)]
    fn scalar(
        &mut self,
        byte: u8,
        is_ignored: impl FnOnce() -> bool,
    ) -> Option<(Kind, &'t [u8], usize)> {
        let (at, rest) = (self.at, tail(self.text, self.at));
        let word =
            |word: &[u8], kind| rest.starts_with(word).then_some((kind, &[][..], at + word.len()));
        if byte == b'"' {
            return self
                .string(is_ignored)
                .map(|content| (Kind::Text, content, at + content.len() + 2));
        }
        match byte {
            b'{' | b'[' => None,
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
            self.is_plain &= is_ascii;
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

/// The end of the array or map at `at`, its depth, and whether it is ASCII on one line.
#[inline(never)]
fn ignored(text: &[u8], at: usize, kind: Kind, most: usize) -> Option<(usize, usize, bool)> {
    let mut brackets = Brackets { maps: 0, depth: 0, deepest: 0, most: most.min(64) };
    brackets.open(kind, None, 0)?;
    let mut reader = Reader { text, at: at + 1, is_plain: true, may_pass_over: false };
    let mut expect = if kind == Kind::Map { Expect::FirstKey } else { Expect::FirstItem };
    reader.skim(&mut expect, &mut brackets);
    (expect == Expect::End).then_some((reader.at, brackets.deepest, reader.is_plain))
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
