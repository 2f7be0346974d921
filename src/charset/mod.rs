//! Character encodings on a workstation: telling a file's, and turning it into UTF-8.
//!
//! The decoders know UTF-8, UTF-16, ISO-8859-1 and ASCII. All others come from `encoding_rs`, which
//! follows the web's Encoding Standard. XML's names are IANA's, and [`iana`] mends the places where
//! the two differ.

mod iana;
mod transcoder;

use alloc::{string::String, vec::Vec};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

pub use transcoder::Transcoder;

/// How much of a file can hold its XML declaration.
const LONGEST_DECLARATION: usize = 1 << 16;

/// A character encoding.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Charset {
    pub name: &'static str,
    /// The web's encoding that is the same or nearly so.
    table: &'static Encoding,
    correct: iana::Correction,
}

impl Charset {
    /// The encoding that `label` names.
    pub(crate) fn named(label: &str) -> Option<Self> {
        let find = |label: &str| {
            let table = Encoding::for_label_no_replacement(iana::web_label(label).as_bytes())?;
            Some(iana::charset(label, table))
        };
        let label = label.trim_ascii().to_ascii_lowercase();
        // Java writes `ISO8859_1` and `EUC_JP`.
        find(&label).or_else(|| find(&label.replace('_', "-")))
    }

    fn unicode(table: &'static Encoding) -> Self {
        iana::charset("", table)
    }
}

/// What the first bytes of a file tell of its encoding.
#[derive(Debug)]
pub(crate) struct Signs {
    /// The encoding that a byte-order mark shows, or the zeros of UTF-16.
    evident: Option<&'static Encoding>,
    /// The length of the byte-order mark.
    pub mark: usize,
    /// The encoding that the XML declaration names.
    pub label: Option<String>,
}

impl Signs {
    /// The signs in `head`, or the name of an encoding whose declaration cannot even be read.
    pub(crate) fn of(head: &[u8]) -> Result<Self, String> {
        let (evident, mark) = match head {
            [0, 0, 0xFE, 0xFF, ..]
            | [0xFF, 0xFE, 0, 0, ..]
            | [0, 0, 0, b'<', ..]
            | [b'<', 0, 0, 0, ..] => return Err("UTF-32".into()),
            [0x4C, 0x6F, 0xA7, 0x94, ..] => return Err("EBCDIC".into()),
            _ if let Some((encoding, mark)) = Encoding::for_bom(head) => (Some(encoding), mark),
            [1..=255, 0, ..] => (Some(UTF_16LE), 0),
            [0, 1..=255, ..] => (Some(UTF_16BE), 0),
            _ => (None, 0),
        };
        // A declaration is in ASCII, so without its zeros UTF-16 reads like all others.
        let ascii = head[mark..].iter().copied().filter(|&byte| byte != 0);
        let start: Vec<_> = ascii.take(LONGEST_DECLARATION).take_while(|&it| it != b'>').collect();
        let label = declared(&start).map(|label| String::from_utf8_lossy(label).into());
        Ok(Self { evident, mark, label })
    }

    /// The file's encoding, or the name of one that is not implemented. The bytes go before the
    /// declaration, and without either it is UTF-8.
    pub(crate) fn charset(&self) -> Result<Charset, String> {
        match (self.evident, &self.label) {
            (None, Some(label)) if !self.is_contradicted() => {
                Charset::named(label).ok_or_else(|| label.clone())
            }
            (evident, _) => Ok(Charset::unicode(evident.unwrap_or(UTF_8))),
        }
    }

    /// Whether the declaration names an encoding that the first bytes cannot be in.
    pub(crate) fn is_contradicted(&self) -> bool {
        let Some(label) = &self.label else { return false };
        let declared = Charset::named(label).map(|charset| charset.table);
        match self.evident {
            None => declared == Some(UTF_16LE) || declared == Some(UTF_16BE),
            // To `encoding_rs`, a name that gives no byte order is little-endian.
            Some(big) if big == UTF_16BE && declared == Some(UTF_16LE) => {
                label.to_ascii_lowercase().ends_with("le")
            }
            evident => declared != evident,
        }
    }

    /// Whether it is UTF-16 with neither a mark nor a declaration, which XML does not allow.
    pub(crate) fn is_unmarked_utf16(&self) -> bool {
        self.evident.is_some() && self.mark == 0 && self.label.is_none()
    }

    /// What the bytes themselves show, for a message.
    pub(crate) fn evidence(&self) -> &'static str {
        self.evident.map_or("an 8-bit encoding", Encoding::name)
    }
}

/// The value of `encoding` in the XML declaration that `text` begins with.
fn declared(text: &[u8]) -> Option<&[u8]> {
    let declaration = text.strip_prefix(b"<?xml")?;
    declaration.first().filter(|byte| byte.is_ascii_whitespace())?;
    let mut pieces = declaration.split(|byte| b"'\"".contains(byte));
    pieces.find(|piece| piece.trim_ascii_start().starts_with(b"encoding"))?;
    pieces.next()
}
