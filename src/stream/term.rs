//! The decoder of terms such as `f(a,g(b))`.
//!
//! The sink knows each symbol's arity, so a wrong number of children shows at the first comma or
//! parenthesis that is out of place. Memory holds the open symbols from the front, as in `f(g(`,
//! then the name being read; and from the back, how many children each open symbol still lacks.
//!
//! So in the middle of `f(g(ab`, it holds `f(g(ab`, free bytes, and a 32-bit count for each of `g`
//! and `f`. Each byte of input takes constant time, and each name one lookup in the alphabet.

use super::encoding::{EMPTY_BUFFER, Encoding, Transcoder};
use super::lines::LineCounter;
use super::{Halt, Syntax, utf8};
use crate::bytes::{
    strict::{put, span, u32_at},
    tail,
};
use crate::event::{Limit, Position, RankedSink};
use crate::message::Message;

/// The size of a count of children.
const COUNT: usize = size_of::<u32>();

/// What may come next, white space aside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Expect {
    /// The first byte of a name.
    Symbol,
    /// More of a name, or its end.
    Name,
    /// The `(` after a symbol of this arity, which a leaf may do without.
    Children(u32),
    /// The `)` of `a()`.
    NoChildren,
    /// What follows a whole term: `,`, `)` or the end.
    Separator,
}

/// Decodes a term into its symbols, in preorder.
#[derive(Debug)]
pub(crate) struct TermDecoder<'m> {
    pub memory: &'m mut [u8],
    transcoder: Transcoder,
    /// Stays at the start of a name until the sink has taken it.
    lines: LineCounter,
    expect: Expect,
    /// The number of open symbols.
    depth: usize,
    /// The length of their names, each with its `(`.
    path_len: usize,
    /// The length of the name after them.
    name_len: usize,
}

impl<'m> TermDecoder<'m> {
    /// Memory for `depth` open symbols of 11 bytes on average, and a name of 128.
    pub(crate) const fn memory_for(depth: usize) -> usize {
        depth.saturating_mul(12 + COUNT).saturating_add(128)
    }

    pub(crate) fn new(memory: &'m mut [u8]) -> Self {
        Self {
            memory,
            transcoder: Transcoder::START,
            lines: LineCounter::START,
            expect: Expect::Symbol,
            depth: 0,
            path_len: 0,
            name_len: 0,
        }
    }

    /// Gets ready for another term.
    pub(crate) fn reset(&mut self) {
        *self = Self::new(core::mem::take(&mut self.memory));
    }

    /// Decodes the next bytes.
    pub(crate) fn feed(&mut self, chunk: &[u8], sink: &mut impl RankedSink) -> Result<(), Halt> {
        self.decode(Some(chunk), sink)
    }

    /// Ends the input.
    pub(crate) fn finish(&mut self, sink: &mut impl RankedSink) -> Result<(), Halt> {
        self.decode(None, sink)?;
        if self.expect == Expect::Name {
            self.end_name(sink)?;
        }
        match self.expect {
            Expect::Separator | Expect::Children(0) if self.depth == 0 => Ok(()),
            Expect::Children(1..) if self.depth == 0 => Err(Syntax::TooFewChildren.into()),
            _ => Err(Syntax::UnexpectedEnd.into()),
        }
    }

    /// The place of the halt, or else of the next byte.
    pub(crate) fn position(&self) -> Position {
        let mut lines = self.lines;
        if self.expect == Expect::Name {
            lines.advance(self.name(), self.transcoder.encoding);
        }
        lines.position
    }

    /// The open symbols, outermost first.
    pub(crate) fn path(&self) -> impl Iterator<Item = &[u8]> + Clone {
        span(self.memory, 0, self.path_len).split(|&byte| byte == b'(').take(self.depth)
    }

    /// Words the fault at which decoding halted.
    pub(crate) fn explain(&self, syntax: Syntax, message: &mut Message<'_>) {
        message.text(syntax.message());
        if matches!(syntax, Syntax::TooFewChildren | Syntax::TooManyChildren) {
            let symbol = match self.expect {
                Expect::Children(1..) | Expect::NoChildren => self.name(),
                _ => self.path().last().unwrap_or_default(),
            };
            message.text(" for ").quoted(symbol);
        }
    }

    fn decode(&mut self, mut chunk: Option<&[u8]>, sink: &mut impl RankedSink) -> Result<(), Halt> {
        let mut buffer = EMPTY_BUFFER;
        loop {
            let offset = &mut self.lines.position.offset;
            let piece = self.transcoder.next(&mut chunk, &mut buffer, offset)?;
            if piece.is_empty() {
                return Ok(());
            }
            piece.iter().try_for_each(|&byte| self.byte(byte, sink))?;
        }
    }

    #[inline]
    fn byte(&mut self, byte: u8, sink: &mut impl RankedSink) -> Result<(), Halt> {
        let is_space = byte.is_ascii_whitespace();
        if !is_space && !matches!(byte, b'(' | b')' | b',') {
            match self.expect {
                Expect::Name => return self.keep(byte),
                Expect::Symbol => {
                    (self.expect, self.name_len) = (Expect::Name, 0);
                    return self.keep(byte);
                }
                _ => {}
            }
        } else if self.expect == Expect::Name {
            self.end_name(sink)?;
        }
        if !is_space {
            self.expect = self.punctuation(byte)?;
        }
        self.lines.step(byte, self.transcoder.encoding);
        Ok(())
    }

    /// Takes a byte that is neither white space nor part of an expected name.
    fn punctuation(&mut self, byte: u8) -> Result<Expect, Halt> {
        match (self.expect, byte) {
            (Expect::Children(0), b'(') => Ok(Expect::NoChildren),
            (Expect::Children(arity), b'(') => self.open(arity),
            (Expect::Children(1..), _) => Err(Syntax::TooFewChildren.into()),
            (Expect::NoChildren, b')') => Ok(Expect::Separator),
            (Expect::NoChildren, _) => Err(Syntax::TooManyChildren.into()),
            (Expect::Symbol, b')') if self.depth > 0 => Err(Syntax::TooFewChildren.into()),
            (Expect::Symbol | Expect::Name, _) => Err(Syntax::ExpectedSymbol.into()),
            _ if self.depth == 0 => Err(Syntax::TrailingInput.into()),
            _ => self.separator(byte),
        }
    }

    /// Takes the byte after a child.
    fn separator(&mut self, byte: u8) -> Result<Expect, Halt> {
        let at = self.counts_start();
        match (byte, u32_at(self.memory, at).checked_sub(1)) {
            (b',', Some(lacking)) => {
                put(self.memory, at, lacking.to_le_bytes());
                Ok(Expect::Symbol)
            }
            (b')', None) => {
                let path = span(self.memory, 0, self.path_len.saturating_sub(1));
                self.path_len = path.iter().rposition(|&byte| byte == b'(').map_or(0, |at| at + 1);
                self.depth -= 1;
                Ok(Expect::Separator)
            }
            (b',', None) => Err(Syntax::TooManyChildren.into()),
            (b')', Some(_)) => Err(Syntax::TooFewChildren.into()),
            _ => Err(Syntax::ExpectedSeparator.into()),
        }
    }

    /// Makes the last symbol, which is no leaf, the innermost open one.
    fn open(&mut self, arity: u32) -> Result<Expect, Halt> {
        let end = self.path_len + self.name_len;
        if end + 1 + COUNT > self.counts_start() {
            return Err(Limit::Depth.into());
        }
        put(self.memory, end, [b'(']);
        self.path_len = end + 1;
        self.depth += 1;
        put(self.memory, self.counts_start(), (arity - 1).to_le_bytes());
        Ok(Expect::Symbol)
    }

    /// Adds a byte to the name.
    fn keep(&mut self, byte: u8) -> Result<(), Halt> {
        let end = self.path_len + self.name_len;
        if end >= self.counts_start() {
            self.expect = Expect::Symbol;
            let is_deep = self.name_len < self.memory.len() / 2;
            return Err(if is_deep { Limit::Depth } else { Limit::Markup }.into());
        }
        put(self.memory, end, [byte]);
        self.name_len += 1;
        Ok(())
    }

    /// Hands the name to the sink.
    fn end_name(&mut self, sink: &mut impl RankedSink) -> Result<(), Halt> {
        self.expect = Expect::Symbol;
        let name = span(self.memory, self.path_len, self.name_len);
        let encoding = self.transcoder.encoding;
        // A name that the alphabet has is UTF-8, so only the others need checking.
        let (symbol, arity) = sink.look_up(name).map_err(|_| unknown(name, encoding))?;
        sink.symbol(symbol)?;
        self.lines.advance(name, encoding);
        self.expect = Expect::Children(arity);
        Ok(())
    }

    fn name(&self) -> &[u8] {
        span(self.memory, self.path_len, self.name_len)
    }

    fn counts_start(&self) -> usize {
        self.memory.len() - self.depth * COUNT
    }
}

/// The halt for a name that the sink does not know.
fn unknown(mut name: &[u8], encoding: Encoding) -> Halt {
    while let Ok((_, len)) = utf8::decode(name) {
        name = tail(name, len);
    }
    if name.is_empty() { Halt::Refused } else { encoding.fault().into() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::event::Refused;
    use alloc::{format, string::String, vec, vec::Vec};

    const ALPHABET: [(&str, u32); 4] = [("a", 0), ("g", 1), ("f", 2), ("é𝄞", 0)];

    impl RankedSink for Vec<u32> {
        fn look_up(&mut self, name: &[u8]) -> Result<(u32, u32), Refused> {
            let mut symbols = (0..).zip(ALPHABET);
            let (number, (_, arity)) =
                symbols.find(|(_, (known, _))| known.as_bytes() == name).ok_or(Refused)?;
            Ok((number, arity))
        }

        fn symbol(&mut self, symbol: u32) -> Result<(), Refused> {
            self.push(symbol);
            Ok(())
        }
    }

    /// The symbols, or the halt with its place and path; the same at each chunk size.
    fn decode_in(input: &[u8], memory: usize) -> String {
        let outcomes = [1, 2, 3, usize::MAX].map(|size| {
            let (mut memory, mut symbols) = (vec![0; memory], Vec::new());
            let mut decoder = TermDecoder::new(&mut memory);
            let fed = input.chunks(size).try_for_each(|chunk| decoder.feed(chunk, &mut symbols));
            let Err(halt) = fed.and_then(|()| decoder.finish(&mut symbols)) else {
                return format!("{symbols:?}");
            };
            let mut words = Vec::new();
            match halt {
                Halt::Malformed(syntax) => {
                    decoder.explain(syntax, &mut Message(&mut |piece| words.extend(piece)))
                }
                other => words.extend(format!("{other:?}").bytes()),
            }
            let path = decoder.path().collect::<Vec<_>>().join(&b'/');
            let [words, path] = [words, path].map(|bytes| String::from_utf8(bytes).unwrap());
            format!("{} /{path}: {words}", decoder.position().offset)
        });
        assert!(outcomes.iter().all(|outcome| *outcome == outcomes[0]), "{outcomes:?}");
        outcomes[0].clone()
    }

    fn decode(input: impl AsRef<[u8]>) -> String {
        decode_in(input.as_ref(), TermDecoder::memory_for(4))
    }

    #[test]
    fn symbols_come_in_preorder() {
        assert_eq!(decode("a"), "[0]");
        assert_eq!(decode("f(g(a),a)"), "[2, 1, 0, 0]");
        assert_eq!(decode("\u{FEFF}\r\n f ( a( ) ,\té𝄞 )\r\n\r\n"), "[2, 0, 3]");
    }

    #[test]
    fn utf16_is_told_with_or_without_a_mark() {
        for text in ["\u{FEFF}g(é𝄞)", "g(é𝄞)"] {
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                assert_eq!(
                    decode(text.encode_utf16().flat_map(order).collect::<Vec<_>>()),
                    "[1, 3]"
                );
            }
        }
    }

    #[test]
    fn faults_are_at_the_earliest_byte() {
        for (input, expected) in [
            ("", "0 /: the input ends before the document does"),
            ("g(f(a,a)", "8 /g: the input ends before the document does"),
            ("g", "1 /: too few children for `g`"),
            ("f(g,a)", "3 /f: too few children for `g`"),
            ("g(f(a))", "5 /g/f: too few children for `f`"),
            ("g()", "2 /g: too few children for `g`"),
            ("g(a,a)", "3 /g: too many children for `g`"),
            ("a(a)", "2 /: too many children for `a`"),
            ("f(a a)", "4 /f: expected `,` or `)`"),
            ("f(,a)", "2 /f: expected a symbol"),
            ("a a", "2 /: there is more input after the end of the document"),
            ("f(a, what)", "5 /f: Refused"),
        ] {
            assert_eq!(decode(input), expected, "{input}");
        }
        assert!(decode(b"g(\xE9)").starts_with("2 /g: these bytes are not UTF-8"));
    }

    #[test]
    fn memory_is_a_limit() {
        assert_eq!(decode_in(b"g(g(g(a)))", 19), "[1, 1, 1, 0]");
        assert_eq!(decode_in(b"g(g(g(a)))", 17), "5 /g/g: Limit(Depth)");
        assert_eq!(decode_in(&[b'x'; 20], 17), "0 /: Limit(Markup)");
    }
}
