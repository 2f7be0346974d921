//! Tells a document's encoding from its first bytes, and turns it into UTF-8.
//!
//! UTF-8, and the ASCII runs of the one-byte encodings, pass in place. What is not a character in
//! its encoding becomes a byte that is not UTF-8 either, so the parser reports it when it
//! gets there, after any earlier error. For example, the ISO-8859-1 bytes `61 E9 62` come out as
//! `a`, in place, and then `é` and `b` through a small buffer. Each byte is looked at a fixed number
//! of times.
//!
//! A document in XML 1.1 is passed on up to the first character that XML 1.0 reads differently, as
//! if it ended there. So the parser needs to know only XML 1.0. Likewise, a superset of ASCII that is
//! not decoded here is passed on up to its first character that is not ASCII.

use super::{Syntax, utf8};
use crate::bytes::{span, tail};
use crate::event::Limit;

/// Whether this build decodes more than UTF-8.
const TRANSCODES: bool = cfg!(feature = "encodings");

/// Room for transcoded text: one character where the stack is small.
pub(super) type Buffer = [u8; if cfg!(feature = "fast") { 512 } else { 4 }];

/// A [`Buffer`] to begin with.
pub(super) const EMPTY_BUFFER: Buffer = [0; size_of::<Buffer>()];

/// The encoding of the input, and how it came to be known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    /// Too few bytes have come to tell.
    Unknown,
    /// UTF-8, by default: nothing has indicated another encoding.
    Utf8,
    /// UTF-8, by a byte-order mark or a declaration.
    DeclaredUtf8,
    Utf16Le,
    Utf16Be,
    Latin1,
    Ascii,
    /// An encoding that this build does not decode, but in which ASCII stands for itself.
    AsciiSuperset,
    /// The same, and the next character is not ASCII.
    BeyondAscii,
}

impl Encoding {
    /// Whether text in this encoding needs no transcoding.
    #[inline]
    pub(super) fn is_utf8(self) -> bool {
        !TRANSCODES || matches!(self, Self::Unknown | Self::Utf8 | Self::DeclaredUtf8)
    }

    pub(super) fn is_utf16(self) -> bool {
        TRANSCODES && matches!(self, Self::Utf16Le | Self::Utf16Be)
    }

    /// The bytes of input to count for this byte of UTF-8.
    #[inline]
    pub(super) fn original_len(self, byte: u8) -> u8 {
        match byte {
            _ if self.is_utf8() => 1,
            0x80..0xC0 => 0,
            _ if !self.is_utf16() => 1,
            0xF0..0xF8 => 4,
            _ => 2,
        }
    }

    /// What to call bytes that are not in this encoding.
    pub(super) fn fault(self) -> Syntax {
        match self {
            Self::DeclaredUtf8 => Syntax::NotDeclaredUtf8,
            Self::Utf16Le | Self::Utf16Be => Syntax::NotUtf16,
            Self::Ascii => Syntax::NotAscii,
            _ => Syntax::NotUtf8,
        }
    }
}

/// The version of XML that the document declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "xml"), expect(dead_code, reason = "only XML has a version"))]
pub(super) enum Version {
    /// The first `>`, which may end a declaration, is yet to come.
    Unknown,
    /// 1.0, or one that is read as 1.0.
    Xml10,
    /// 1.1, and no character so far has needed it.
    Xml11,
    /// 1.1, and the next character needs it.
    NeedsXml11,
}

impl Version {
    pub(super) fn is_1_1(self) -> bool {
        cfg!(feature = "xml") && matches!(self, Self::Xml11 | Self::NeedsXml11)
    }
}

/// Whether the character that `utf8` begins with is a line end only in XML 1.1, or a control
/// character that only XML 1.0 allows as it is.
pub(crate) fn differs_in_xml_1_1(utf8: &[u8]) -> bool {
    matches!(utf8, [0x7F, ..] | [0xC2, 0x80..0xA0, ..] | [0xE2, 0x80, 0xA8, ..])
}

/// The encoding that the first `len` bytes of a document show, and the length of its byte-order
/// mark. `head` has them, and zeros for the missing ones.
fn sniff(head: [u8; 4], len: usize) -> Result<(Encoding, usize), Limit> {
    // UTF-32 with and without a mark, and EBCDIC.
    const OTHERS: [u32; 5] = [0xFEFF, 0xFFFE_0000, 0x3C, 0x3C00_0000, 0x4C6F_A794];
    let word = u32::from_be_bytes(head);
    let (encoding, mark) = match head {
        _ if len == 4 && OTHERS.contains(&word) => return Err(Limit::Encoding),
        _ if word >> 8 == 0xEF_BBBF => return Ok((Encoding::DeclaredUtf8, 3)),
        _ if word >> 16 == 0xFFFE => (Encoding::Utf16Le, 2),
        _ if word >> 16 == 0xFEFF => (Encoding::Utf16Be, 2),
        [0, 1..0x80, ..] => (Encoding::Utf16Be, 0),
        [1..0x80, 0, ..] if len > 1 => (Encoding::Utf16Le, 0),
        _ => return Ok((Encoding::Utf8, 0)),
    };
    if TRANSCODES { Ok((encoding, mark)) } else { Err(Limit::Encoding) }
}

/// Turns chunks of input into pieces of UTF-8.
#[derive(Clone, Copy, Debug)]
pub(super) struct Transcoder {
    pub encoding: Encoding,
    pub version: Version,
    /// Input that earlier chunks left over, the first byte lowest: a cut character, or a beginning
    /// too short to tell the encoding.
    held: [u8; 4],
    held_len: u8,
}

impl Transcoder {
    pub(super) const START: Self =
        Self { encoding: Encoding::Unknown, version: Version::Xml10, held: [0; 4], held_len: 0 };

    /// Ends a piece after the first `>`, so that a declaration can change how the rest is read.
    #[cfg(feature = "xml")]
    pub(super) const BEFORE_DECLARATION: Self = Self { version: Version::Unknown, ..Self::START };

    /// Whether the input passes in place, whatever characters it has.
    #[inline]
    fn is_transparent(&self) -> bool {
        self.encoding.is_utf8()
            && self.encoding != Encoding::AsciiSuperset
            && !self.version.is_1_1()
    }

    /// Whether all of `chunk`, which is JSON, passes as it is. That is quicker to tell than to take it.
    #[cfg(all(feature = "fast", feature = "json"))]
    #[inline]
    pub(super) fn passes_json(&mut self, chunk: &[u8]) -> bool {
        if let (Encoding::Unknown, 0, [b'[' | b'{', 1..=0xFF, ..]) =
            (self.encoding, self.held_len, chunk)
        {
            self.encoding = Encoding::Utf8;
        }
        self.held_len == 0 && matches!(self.encoding, Encoding::Utf8 | Encoding::DeclaredUtf8)
    }

    /// How much of `chunk` passes in place, when nothing is held.
    #[inline(never)]
    fn len_in_place(&mut self, chunk: &[u8]) -> usize {
        if !self.is_transparent() {
            return chunk.iter().take_while(|&&byte| byte < 0x7F).count();
        }
        if self.version == Version::Unknown
            && let Some(at) = chunk.iter().position(|&byte| byte == b'>')
        {
            self.version = Version::Xml10;
            return at + 1;
        }
        chunk.len()
    }

    /// Why the input was not passed on beyond some character, if it was not.
    #[inline]
    pub(super) fn limit(&self) -> Option<Limit> {
        match (self.encoding, self.version) {
            (Encoding::BeyondAscii, _) => Some(Limit::Encoding),
            (_, Version::NeedsXml11) => Some(Limit::Version),
            _ => None,
        }
    }

    /// The number of bytes that have been taken and not yet passed on.
    pub(super) fn held_len(&self) -> usize {
        self.held_len.into()
    }

    /// Takes the next piece off `input`; an empty one once the chunk is used up. `None` is the end
    /// of the input; `input` is also set to that at a character that is past a
    /// [limit](Self::limit). A byte-order mark is dropped and counted in `offset`.
    #[cfg_attr(feature = "fast", inline)]
    #[cfg_attr(not(feature = "fast"), inline(never))]
    pub(super) fn next<'a, 'c: 'a>(
        &mut self,
        input: &mut Option<&'c [u8]>,
        buffer: &'a mut Buffer,
        offset: &mut u64,
    ) -> Result<&'a [u8], Limit> {
        let is_end = input.is_none();
        let mut nothing: &[u8] = &[];
        let chunk = input.as_mut().unwrap_or(&mut nothing);
        if self.encoding == Encoding::Unknown {
            *offset = self.begin(chunk, is_end)? as u64;
            if self.encoding == Encoding::Unknown {
                return Ok(&[]);
            }
        }
        if self.held_len == 0 && !self.encoding.is_utf16() {
            let len = self.len_in_place(chunk);
            if len > 0 || chunk.is_empty() {
                let piece = span(chunk, 0, len);
                *chunk = tail(chunk, len);
                return Ok(piece);
            }
        }
        let piece = self.transcode(chunk, is_end, buffer);
        if self.limit().is_some() {
            *input = None;
        }
        Ok(piece)
    }

    /// Detects the encoding if enough bytes have come. Returns the length of the mark it dropped.
    #[inline(never)]
    fn begin(&mut self, chunk: &mut &[u8], is_end: bool) -> Result<usize, Limit> {
        let len = self.look_ahead(chunk);
        // A document in UTF-8 that begins with a tag or a bracket is known at once.
        let is_known = matches!(self.held, [b'<', 1..=0xFF, ..])
            || cfg!(feature = "json") && matches!(self.held, [b'[' | b'{', 1..=0xFF, ..]);
        if len < 4 && !is_end && !is_known {
            self.hold(chunk, len);
            return Ok(0);
        }
        let (encoding, mark) = sniff(self.held, len)?;
        self.encoding = encoding;
        self.consume(chunk, mark);
        Ok(mark)
    }

    /// Fills `buffer` with as many characters as are certain to fit.
    #[inline(never)]
    fn transcode<'a>(
        &mut self,
        chunk: &mut &[u8],
        is_end: bool,
        buffer: &'a mut Buffer,
    ) -> &'a [u8] {
        let mut filled = 0;
        while let Some(out) = buffer.get_mut(filled..).and_then(<[u8]>::first_chunk_mut) {
            // Only held bytes of UTF-8 come this way: the rest passes in place.
            if self.is_transparent() && self.held_len == 0 {
                break;
            }
            if cfg!(feature = "fast")
                && self.held_len == 0
                && let Some(rest) = self.copy_ascii(chunk, out)
            {
                (*chunk, filled) = (rest, filled + 1);
                continue;
            }
            let len = self.look_ahead(chunk);
            if self.encoding == Encoding::AsciiSuperset && len > 0 && !self.held[0].is_ascii() {
                // What is in the buffer is parsed first, since it may have an error.
                if filled == 0 {
                    self.encoding = Encoding::BeyondAscii;
                }
                break;
            }
            let (written, used) = match self.character(out) {
                (written, used) if used <= len => (written, used),
                _ if is_end && len > 0 => (invalid(out), len),
                _ => {
                    self.hold(chunk, len);
                    break;
                }
            };
            if differs_in_xml_1_1(out) {
                // What is in the buffer is parsed first, since it may declare the version.
                if filled > 0 {
                    break;
                }
                if self.version.is_1_1() {
                    self.version = Version::NeedsXml11;
                    break;
                }
            }
            self.consume(chunk, used);
            filled += written;
        }
        span(buffer, 0, filled)
    }

    /// Writes the first character of `chunk` if it is ASCII, and returns the rest.
    #[inline]
    fn copy_ascii<'c>(&self, chunk: &'c [u8], [out, ..]: &mut [u8; 4]) -> Option<&'c [u8]> {
        let (byte, rest) = match (self.encoding, chunk) {
            (Encoding::Utf16Le, [byte, 0, rest @ ..])
            | (Encoding::Utf16Be, [0, byte, rest @ ..])
            | (Encoding::Latin1 | Encoding::Utf8 | Encoding::DeclaredUtf8, [byte, rest @ ..]) => {
                (*byte, rest)
            }
            _ => return None,
        };
        *out = byte;
        (byte < 0x7F).then_some(rest)
    }

    /// Writes the first character in `held`. Returns its lengths in `out` and in the input.
    fn character(&self, out: &mut [u8; 4]) -> (usize, usize) {
        let [a, b, c, d] = self.held;
        let (first, second) = match self.encoding {
            Encoding::Utf16Le if TRANSCODES => ([b, a], [d, c]),
            Encoding::Utf16Be if TRANSCODES => ([a, b], [c, d]),
            Encoding::Latin1 if TRANSCODES => ([0, a], [0, 0]),
            Encoding::Ascii if TRANSCODES && !a.is_ascii() => return (invalid(out), 1),
            _ => {
                *out = self.held;
                // These two may begin a character that must be seen whole.
                let len = match a {
                    _ if self.is_transparent() => 1,
                    0xC2 => 2,
                    0xE2 => 3,
                    _ => 1,
                };
                return (len, len);
            }
        };
        let [first, second] = [first, second].map(|unit| u32::from(u16::from_be_bytes(unit)));
        let (code, used) = match (first, second) {
            (0xD800..0xDC00, 0xDC00..0xE000) => {
                (0x1_0000 + ((first & 0x3FF) << 10 | second & 0x3FF), 4)
            }
            (0xD800..0xDC00, _) => (first, 4),
            _ => (first, if self.encoding.is_utf16() { 2 } else { 1 }),
        };
        match char::from_u32(code) {
            Some(c) => (utf8::encode(c, out).len(), used),
            None => (invalid(out), used),
        }
    }

    /// Copies the start of `chunk` behind the held bytes, without taking it. Returns how many
    /// bytes there are together.
    fn look_ahead(&mut self, chunk: &[u8]) -> usize {
        let mut len = self.held_len();
        for (place, &byte) in self.held.iter_mut().skip(len).zip(chunk) {
            *place = byte;
            len += 1;
        }
        len
    }

    /// Keeps the `len` bytes of the look-ahead, which reached the end of `chunk`.
    fn hold(&mut self, chunk: &mut &[u8], len: usize) {
        self.held_len = len as u8;
        *chunk = &[];
    }

    /// Drops `len` bytes: held ones first, then those of `chunk`.
    fn consume(&mut self, chunk: &mut &[u8], len: usize) {
        *chunk = tail(chunk, len.saturating_sub(self.held_len()));
        self.held = u32::from_le_bytes(self.held).unbounded_shr(8 * len as u32).to_le_bytes();
        self.held_len = self.held_len.saturating_sub(len as u8);
    }
}

/// Writes a byte that no UTF-8 holds, and returns its length.
fn invalid(out: &mut [u8; 4]) -> usize {
    *out = [0xFF; 4];
    1
}
