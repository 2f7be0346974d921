//! The format of a document: by `--format`, by its name, or by its first bytes.

use treegate::{BINARY_MAGIC, Format, Framing, Image};

use super::input::Input;
use crate::failure::Failure;

/// Enough bytes to tell text from a document of CBOR that is one string.
const SAMPLE: usize = 260;

/// What `--format` takes.
#[derive(clap::ValueEnum, Clone, Copy, PartialEq, Eq)]
pub enum FormatName {
    Xml,
    Term,
    Binary,
    Json,
    /// JSON Lines
    Jsonl,
    /// JSON text sequences (RFC 7464)
    Jsonseq,
    Cbor,
    /// A CBOR sequence
    Cborseq,
}

impl FormatName {
    /// The format of `input`, which is to be validated under `image` unless it names its own.
    pub fn of(input: &mut Input, image: Option<&Image>) -> Result<Self, Failure> {
        let name = input.name.to_ascii_lowercase();
        let name = name.strip_suffix(".gz").unwrap_or(&name);
        let named = Self::of_extension(name.rsplit_once('.').map_or("", |(_, it)| it));
        let is_for_items = image.is_some_and(Image::is_for_items);
        let is_for_any = image.is_none_or(|it| it.as_bytes() == Image::WELL_FORMED.as_bytes());
        Ok(match named {
            Some(format) if format.is_items() && (is_for_items || is_for_any) => format,
            _ if !is_for_items && input.head().starts_with(&BINARY_MAGIC) => Self::Binary,
            Some(format @ (Self::Term | Self::Xml)) => format,
            _ if input.head().starts_with(b"<?xml") => Self::Xml,
            // No item of CBOR begins with the record separator.
            _ if (is_for_items || is_for_any) && input.head().starts_with(b"\x1E") => Self::Jsonseq,
            _ if is_for_items => Self::of_item(input)?,
            _ if is_for_any && starts_as_json(input)? => Self::Json,
            // An array, a map or a tag.
            _ if is_for_any && matches!(input.head(), [0x80..0xE0, ..]) => Self::Cbor,
            _ if image.is_some_and(Image::is_ranked) => Self::Term,
            _ => Self::Xml,
        })
    }

    fn of_extension(extension: &str) -> Option<Self> {
        Some(match extension {
            "xml" => Self::Xml,
            "term" => Self::Term,
            "json" => Self::Json,
            "jsonl" | "ndjson" => Self::Jsonl,
            "jsonseq" | "json-seq" => Self::Jsonseq,
            "cbor" => Self::Cbor,
            "cborseq" => Self::Cborseq,
            _ => return None,
        })
    }

    /// JSON or CBOR. Other text is taken for JSON, whose messages suit it better.
    fn of_item(input: &mut Input) -> Result<Self, Failure> {
        if starts_as_json(input)? {
            return Ok(Self::Json);
        }
        while is_text(input.head()) && input.head().len() < SAMPLE && input.read()? {}
        Ok(if is_one_string(input.head()) || !is_text(input.head()) {
            Self::Cbor
        } else {
            Self::Json
        })
    }

    /// The format of each document in the stream.
    pub fn format(self) -> Format {
        match self {
            Self::Xml => Format::Xml,
            Self::Term => Format::Term,
            Self::Binary => Format::Binary,
            Self::Json | Self::Jsonl | Self::Jsonseq => Format::Json,
            Self::Cbor | Self::Cborseq => Format::Cbor,
        }
    }

    /// How the stream is cut into messages, if it holds several.
    pub fn framing(self) -> Option<Framing> {
        match self {
            Self::Jsonl => Some(Framing::Lines),
            Self::Jsonseq => Some(Framing::Records),
            Self::Cborseq => Some(Framing::Concatenated),
            _ => None,
        }
    }

    /// Whether it is JSON or CBOR.
    pub fn is_items(self) -> bool {
        matches!(self.format(), Format::Json | Format::Cbor)
    }
}

/// Whether the first thing in `input` but white space can start a value of JSON.
fn starts_as_json(input: &mut Input) -> Result<bool, Failure> {
    const LONGEST_WORD: usize = "false".len();
    loop {
        let head = input.text(&input.head()[..input.head().len().min(SAMPLE)]);
        let text = head.trim_start_matches([' ', '\t', '\r', '\n']);
        let is_json = text.starts_with(|c| matches!(c, '{' | '[' | '"' | '-' | '0'..='9'))
            || ["true", "false", "null"].iter().any(|word| text.starts_with(word));
        let is_known = is_json || text.len() >= LONGEST_WORD || input.head().len() >= SAMPLE;
        if is_known || !input.read()? {
            return Ok(is_json);
        }
    }
}

/// Whether `document` is one short string of CBOR, whose head is a printable character too.
pub fn is_one_string(document: &[u8]) -> bool {
    match document {
        [first @ (0x40..0x58 | 0x60..0x78), rest @ ..] => rest.len() == usize::from(first & 31),
        [0x58 | 0x78, len, rest @ ..] => rest.len() == usize::from(*len),
        _ => false,
    }
}

/// Whether `head` starts as UTF-8 text does.
fn is_text(head: &[u8]) -> bool {
    let head = &head[..head.len().min(SAMPLE)];
    let is_utf8 = str::from_utf8(head).err().is_none_or(|error| error.error_len().is_none());
    (head.first().is_none_or(u8::is_ascii) || head.starts_with("\u{FEFF}".as_bytes()))
        && is_utf8
        && head.iter().all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace())
}
