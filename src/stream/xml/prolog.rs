//! The XML declaration and the head of the DOCTYPE (XML 1.0, section 2.8).
//!
//! The declaration can change how the bytes after it are decoded. So the parser pauses after it, and
//! the transcoder never passes on more than the first `>` until then.

use super::cursor::{Cursor, Parse, Stop};
use super::parser::{Parser, Part};
use crate::bytes::span;
use crate::event::Sink;
use crate::stream::Syntax;
use crate::stream::encoding::{Encoding, Version};

/// The names of the encodings that the decoder knows, with spaces between.
const UTF_8: &[u8] = b"UTF-8 UTF8";
const UTF_16: &[u8] = b"UTF-16 UTF16 UCS-2 ISO-10646-UCS-2";
const LATIN_1: &[u8] =
    b"ISO-8859-1 ISO_8859-1 ISO8859-1 LATIN1 L1 ISO-IR-100 IBM819 CP819 csISOLatin1";
const ASCII: &[u8] = b"US-ASCII ASCII ANSI_X3.4-1968";
/// How the names of the encodings with more than one byte for an ASCII character begin.
const WIDE: &[u8] = b"UTF-16 UTF16 UTF-32 UCS-2 ISO-10646-UCS-2";
/// How the names of the supersets of ASCII begin.
const ASCII_SUPERSETS: &[u8] = b"ISO-8859 ISO_8859 ISO8859 LATIN US-ASCII ASCII ANSI_X windows- \
    CP125 CP437 CP85 IBM437 IBM85 KOI8 macintosh EUC- GB Big5 Shift_JIS";

impl<'a, 'i: 'a, S: Sink<'i>> Parser<'a, S> {
    /// Whether this is the start of UTF-16 with no byte-order mark (XML 1.0, section 4.3.3).
    pub(super) fn must_declare_encoding(&self) -> bool {
        let state = &*self.state;
        state.part == Part::Start
            && state.transcoder.encoding.is_utf16()
            && state.lines.position.offset == 0
    }

    /// Parses the XML declaration, after `<?xml`.
    #[inline(never)]
    pub(super) fn xml_declaration(&mut self) -> Parse {
        let must_declare = self.must_declare_encoding();
        let cursor = &mut self.cursor;
        let version = match cursor.setting(b"version")? {
            b"1.1" => Version::Xml11,
            [b'1', b'.', minor @ ..]
                if !minor.is_empty() && minor.iter().all(u8::is_ascii_digit) =>
            {
                Version::Xml10
            }
            version => return Err(cursor.bad_setting(version)),
        };
        let name = cursor.setting(b"encoding")?;
        let name_at = cursor.at.wrapping_sub(name.len() + 1);
        if name.first().is_some_and(|first| !first.is_ascii_alphabetic()) {
            return Err(cursor.bad_setting(name));
        }
        let is_standalone = match cursor.setting(b"standalone")? {
            b"yes" => true,
            b"no" | b"" => false,
            other => return Err(cursor.bad_setting(other)),
        };
        cursor.spaces();
        if !cursor.eat_word(b"?>") {
            return Err(Syntax::XmlDeclaration.into());
        }
        if name.is_empty() && must_declare {
            return Err(cursor.fault_at(0, Syntax::UnmarkedUtf16));
        }
        if !name.is_empty() && !self.state.is_transcoded {
            let encoding = &mut self.state.transcoder.encoding;
            *encoding = declared(name, *encoding).inspect_err(|_| cursor.at = name_at)?;
        }
        self.state.transcoder.version = version;
        self.state.is_standalone = is_standalone;
        self.state.part = Part::Prolog;
        self.report_token();
        Err(Stop::Pause)
    }

    /// Parses a DOCTYPE up to its end or its internal subset, after `<!DOCTYPE`.
    #[inline(never)]
    pub(super) fn doctype(&mut self) -> Parse {
        let cursor = &mut self.cursor;
        cursor.expect_spaces()?;
        cursor.qname()?;
        let is_external = cursor.spaces() && cursor.external_id(false)?;
        cursor.spaces();
        self.state.part = match cursor.peek() {
            #[cfg(feature = "doctype")]
            b'[' => Part::Subset,
            #[cfg(not(feature = "doctype"))]
            b'[' => return Err(Stop::InternalSubset),
            b'>' => Part::AfterDoctype,
            _ => return Err(Syntax::ExpectedClose.into()),
        };
        cursor.at += 1;
        self.state.has_unread_declarations = is_external;
        self.report_token();
        Ok(())
    }
}

impl<'a> Cursor<'a> {
    /// Reads ` name="value"` if it is next. Returns the value, which is then not empty.
    fn setting(&mut self, name: &[u8]) -> Parse<&'a [u8]> {
        let before = self.at;
        if !(self.spaces() && self.eat_word(name)) {
            self.at = before;
            return Ok(&[]);
        }
        self.equals()?;
        let quote = self.quote()?;
        let start = self.at;
        self.name_characters();
        let value = self.since(start);
        if value.is_empty() || !value.is_ascii() {
            return Err(self.fault_at(start, Syntax::XmlDeclaration));
        }
        self.expect(quote, Syntax::XmlDeclaration)?;
        Ok(value)
    }

    /// The fault in the setting that was just read, or that is missing.
    fn bad_setting(&mut self, value: &[u8]) -> Stop {
        let with_quote = value.len() + usize::from(!value.is_empty());
        self.fault_at(self.at - with_quote, Syntax::XmlDeclaration)
    }

    /// Reads `SYSTEM` or `PUBLIC` and the literals if they are next. A notation may do with a
    /// public identifier alone.
    pub(super) fn external_id(&mut self, is_notation: bool) -> Parse<bool> {
        if self.eat_word(b"PUBLIC") {
            self.expect_spaces()?;
            self.public_id()?;
            if is_notation && self.rest().trim_ascii_start().starts_with(b">") {
                return Ok(true);
            }
        } else if !self.eat_word(b"SYSTEM") {
            return Ok(false);
        }
        self.expect_spaces()?;
        let quote = self.quote()?;
        while !self.eat(quote) {
            self.character()?;
        }
        Ok(true)
    }

    fn public_id(&mut self) -> Parse {
        let quote = self.quote()?;
        while !self.eat(quote) {
            match self.peek() {
                b'\n'
                | b'\r'
                | b' '
                | b'!'
                | b'#'..=b'%'
                | b'\''..=b';'
                | b'='
                | b'?'..=b'Z'
                | b'_'
                | b'a'..=b'z' => self.at += 1,
                _ => return Err(Syntax::PublicId.into()),
            }
        }
        Ok(())
    }
}

/// Whether `name`, or if `by_prefix` its beginning, is one of `names`, in any case.
fn is_among(name: &[u8], names: &[u8], by_prefix: bool) -> bool {
    names.split(|&byte| byte == b' ').any(|known| {
        known.eq_ignore_ascii_case(if by_prefix { span(name, 0, known.len()) } else { name })
    })
}

/// The encoding of a document that declares `name` and whose first bytes showed `found`.
fn declared(name: &[u8], found: Encoding) -> Parse<Encoding> {
    let is = |names| is_among(name, names, false);
    let transcodes = cfg!(feature = "encodings");
    match found {
        Encoding::Utf16Le if transcodes && (is(UTF_16) || is(b"UTF-16LE")) => Ok(found),
        Encoding::Utf16Be if transcodes && (is(UTF_16) || is(b"UTF-16BE")) => Ok(found),
        Encoding::Utf8 | Encoding::DeclaredUtf8 if is(UTF_8) => Ok(Encoding::DeclaredUtf8),
        Encoding::Utf8 if transcodes && is(LATIN_1) => Ok(Encoding::Latin1),
        Encoding::Utf8 if transcodes && is(ASCII) => Ok(Encoding::Ascii),
        Encoding::Utf8 if is_among(name, ASCII_SUPERSETS, true) => Ok(Encoding::AsciiSuperset),
        Encoding::Utf8 if !is_among(name, WIDE, true) => Err(Stop::Encoding),
        _ => Err(Syntax::WrongEncoding.into()),
    }
}
