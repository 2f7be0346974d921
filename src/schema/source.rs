//! Schema files: how they are found, and how their bytes become text.

use alloc::{borrow::ToOwned, format, string::String, vec::Vec};

use encoding_rs::{DecoderResult, Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Diagnostic, Place, Severity};

/// The longest line that a [`Place`] keeps a copy of.
const LONGEST_QUOTED: usize = 64 << 10;

/// One file's mention of another.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Reference<'a> {
    /// The location of the file that holds the reference.
    pub base: &'a str,
    /// The URI reference or system identifier as written; empty for an import without one.
    pub target: &'a str,
    /// A DTD's public identifier, or the namespace of an import.
    pub public_id: Option<&'a str>,
}

impl<'a> Reference<'a> {
    /// The mention of `target` in the file at `base`.
    #[must_use]
    pub fn new(base: &'a str, target: &'a str, public_id: Option<&'a str>) -> Self {
        Self { base, target, public_id }
    }
}

/// A file's bytes and where they came from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Resource {
    /// Names the file in messages, and is the base of its references. One file has one location.
    pub location: String,
    /// The contents, in any encoding that the file marks.
    pub bytes: Vec<u8>,
}

impl Resource {
    /// The file at `location`, whose contents are `bytes`.
    #[must_use]
    pub fn new(location: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { location: location.into(), bytes: bytes.into() }
    }
}

/// Finds the files that a schema includes.
pub trait Resolver {
    /// The file that `reference` means.
    ///
    /// # Errors
    /// A message for the user, saying why there is none.
    fn resolve(&mut self, reference: Reference<'_>) -> Result<Resource, String>;
}

/// The resolver for a schema that stands alone.
#[derive(Clone, Copy, Debug)]
pub struct NoFiles;

impl Resolver for NoFiles {
    fn resolve(&mut self, reference: Reference<'_>) -> Result<Resource, String> {
        Err(format!("`{}` is needed, and no other files were provided", reference.target))
    }
}

/// A decoded file, without its byte-order mark and with `\n` for every line end.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    /// The location of its [`Resource`].
    pub location: String,
    /// Its text.
    pub text: String,
}

impl Source {
    /// Decodes by the byte-order mark, else by the XML declaration, else as UTF-8.
    pub(crate) fn decode(resource: &Resource) -> Result<Self, Diagnostic> {
        let mut source = Self { location: resource.location.clone(), text: String::new() };
        let (charset, bytes) = Charset::of(&resource.bytes).map_err(|label| {
            let message = format!("the encoding `{label}` is not implemented");
            source.limit(0, message)
        })?;
        let is_whole = charset.decode(bytes, &mut source.text);
        if source.text.contains('\r') {
            source.text = source.text.replace("\r\n", "\n").replace('\r', "\n");
        }
        if is_whole {
            return Ok(source);
        }
        let name = charset.name();
        let message =
            format!("these bytes are not {name}; save the file as UTF-8, or declare its encoding");
        Err(source.fault(source.text.len(), message))
    }

    /// As [`Self::decode`], for an external entity: its declaration must agree with its first bytes
    /// (XML 1.0, section 4.3.3).
    pub(crate) fn decode_entity(resource: &Resource) -> Result<Self, Diagnostic> {
        let source = Self::decode(resource)?;
        let (evident, mark) = evident_encoding(&resource.bytes).unzip();
        match declared_encoding(source.text.as_bytes()) {
            Some(label) if !may_declare(evident, label) => {
                let label = String::from_utf8_lossy(label);
                let found = evident.map_or("an 8-bit encoding", Encoding::name);
                Err(source.fault(0, format!("this file declares `{label}`, but is in {found}")))
            }
            None if mark == Some(0) => {
                Err(source.fault(0, "UTF-16 needs a byte-order mark or an encoding declaration"))
            }
            _ => Ok(source),
        }
    }

    /// The place of the byte at `offset`.
    pub(crate) fn place(&self, offset: usize) -> Place {
        let before = &self.text[..self.text.floor_char_boundary(offset)];
        let line_start = before.rfind('\n').map_or(0, |end| end + 1);
        let line_text = self.text[line_start..].lines().next();
        Place {
            location: self.location.clone(),
            line: before.matches('\n').count() + 1,
            column: before[line_start..].chars().count() + 1,
            line_text: line_text
                .filter(|line| line.len() <= LONGEST_QUOTED)
                .unwrap_or("")
                .to_owned(),
        }
    }

    /// A broken rule at `offset`.
    pub(crate) fn fault(&self, offset: usize, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Faulty, message).at(self.place(offset))
    }

    /// A limit that is passed at `offset`.
    pub(crate) fn limit(&self, offset: usize, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Limit, message).at(self.place(offset))
    }
}

/// How a file's bytes stand for characters. `encoding_rs` follows the web, to which the first two
/// are other names of windows-1252.
#[derive(Clone, Copy, Debug)]
enum Charset {
    Ascii,
    Latin1,
    Other(&'static Encoding),
}

impl Charset {
    /// The charset and the bytes after any mark, or the name of one that is not implemented.
    fn of(bytes: &[u8]) -> Result<(Self, &[u8]), String> {
        match bytes {
            [0, 0, 0xFE, 0xFF, ..]
            | [0xFF, 0xFE, 0, 0, ..]
            | [0, 0, 0, b'<', ..]
            | [b'<', 0, 0, 0, ..] => return Err("UTF-32".into()),
            [0x4C, 0x6F, 0xA7, 0x94, ..] => return Err("EBCDIC".into()),
            _ => {}
        }
        if let Some((encoding, mark)) = evident_encoding(bytes) {
            return Ok((Self::Other(encoding), &bytes[mark..]));
        }
        let label = declared_encoding(bytes).unwrap_or(b"UTF-8").to_ascii_lowercase();
        let charset = match Encoding::for_label_no_replacement(&label) {
            None => return Err(String::from_utf8_lossy(&label).to_uppercase()),
            Some(_) if label.ends_with(b"ascii") || label.starts_with(b"ansi") => Self::Ascii,
            Some(web) if web == WINDOWS_1252 && !label.ends_with(b"1252") => Self::Latin1,
            // The declaration was legible as ASCII, so a claim of UTF-16 cannot be true.
            Some(encoding) => Self::Other(encoding.output_encoding()),
        };
        Ok((charset, bytes))
    }

    fn name(self) -> &'static str {
        match self {
            Self::Ascii => "US-ASCII",
            Self::Latin1 => "ISO-8859-1",
            Self::Other(encoding) => encoding.name(),
        }
    }

    /// Appends the text up to the first bad byte, and tells whether there was none.
    fn decode(self, bytes: &[u8], text: &mut String) -> bool {
        let good = match self {
            Self::Ascii => Encoding::ascii_valid_up_to(bytes),
            Self::Latin1 => bytes.len(),
            Self::Other(encoding) => {
                let mut decoder = encoding.new_decoder_without_bom_handling();
                let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
                text.reserve(room.unwrap_or(0));
                let (result, _) = decoder.decode_to_string_without_replacement(bytes, text, true);
                return result == DecoderResult::InputEmpty;
            }
        };
        text.extend(bytes[..good].iter().copied().map(char::from));
        good == bytes.len()
    }
}

/// The encoding that the first bytes show, whatever is declared, and the length of its mark.
fn evident_encoding(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    Encoding::for_bom(bytes).or(match bytes {
        [1..=255, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=255, ..] => Some((UTF_16BE, 0)),
        _ => None,
    })
}

fn declared_encoding(bytes: &[u8]) -> Option<&[u8]> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    declaration.first().filter(|byte| byte.is_ascii_whitespace())?;
    let mut pieces = declaration.split(|byte| b"'\"".contains(byte));
    pieces.find(|piece| piece.trim_ascii_start().starts_with(b"encoding"))?;
    pieces.next()
}

/// Whether a file whose first bytes show `evident` may declare `label`.
fn may_declare(evident: Option<&'static Encoding>, label: &[u8]) -> bool {
    let label = label.to_ascii_lowercase();
    let declared = if label == b"utf16" { Some(UTF_16LE) } else { Encoding::for_label(&label) };
    match evident {
        None => declared != Some(UTF_16LE) && declared != Some(UTF_16BE),
        // To `encoding_rs`, a name that gives no byte order is little-endian.
        Some(big) if big == UTF_16BE && declared == Some(UTF_16LE) => !label.ends_with(b"le"),
        Some(_) => declared == evident,
    }
}
