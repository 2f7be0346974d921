//! Schema files: how they are found, and how their bytes become text.

use alloc::{format, string::String, vec::Vec};

use super::{Diagnostic, Place, Severity};
use crate::{
    automata::OverBudget,
    charset::{Signs, Transcoder},
};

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
    encoding: Option<String>,
}

impl Resource {
    /// The file at `location`, whose contents are `bytes`.
    #[must_use]
    pub fn new(location: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { location: location.into(), bytes: bytes.into(), encoding: None }
    }

    /// The same file, to be read in the encoding `name` unless it marks another itself.
    #[must_use]
    pub fn with_encoding(self, name: impl Into<String>) -> Self {
        Self { encoding: Some(name.into()), ..self }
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
    /// Decodes by the byte-order mark, else by the XML declaration, else as the resource says,
    /// else as UTF-8.
    pub(crate) fn decode(resource: &Resource) -> Result<Self, Diagnostic> {
        let mut source = Self { location: resource.location.clone(), text: String::new() };
        let unknown = |name| source.limit(0, format!("the encoding `{name}` is not implemented"));
        let mut signs = Signs::of(&resource.bytes).map_err(unknown)?;
        signs.label = signs.label.or_else(|| resource.encoding.clone());
        let mut transcoder = Transcoder::new(signs.charset().map_err(unknown)?);
        let mut utf8 = Vec::with_capacity(resource.bytes.len());
        let bytes = &resource.bytes[signs.mark..];
        bytes.chunks(usize::MAX).chain([&[][..]]).for_each(|it| transcoder.push(it, &mut utf8));
        utf8.truncate(transcoder.fault().map_or(usize::MAX, |offset| offset as usize));
        source.text = String::from_utf8(utf8).unwrap_or_default();
        if source.text.contains('\r') {
            source.text = with_line_feeds(&source.text);
        }
        if transcoder.fault().is_none() {
            return Ok(source);
        }
        let name = transcoder.name();
        // Only XML and DTDs can.
        let is_markup = source.text.trim_start().starts_with('<');
        let or_declare = if is_markup { ", or declare its encoding" } else { "" };
        let message = format!("these bytes are not {name}; save the file as UTF-8{or_declare}");
        Err(source.fault(source.text.len(), message))
    }

    /// As [`Self::decode`], for an external entity: its declaration must agree with its first bytes
    /// (XML 1.0, section 4.3.3).
    pub(crate) fn decode_entity(resource: &Resource) -> Result<Self, Diagnostic> {
        let source = Self::decode(resource)?;
        let message = match Signs::of(&resource.bytes) {
            Ok(ref signs @ Signs { label: Some(ref label), .. }) if signs.is_contradicted() => {
                format!("this file declares `{label}`, but is in {}", signs.evidence())
            }
            Ok(signs) if signs.is_unmarked_utf16() => {
                "UTF-16 needs a byte-order mark or an encoding declaration".into()
            }
            _ => return Ok(source),
        };
        Err(source.fault(0, message))
    }

    /// The place of the byte at `offset`. This takes a pass over the text, so a loop must not ask
    /// for one that it may not report.
    pub(crate) fn place(&self, offset: usize) -> Place {
        let before = &self.text[..self.text.floor_char_boundary(offset)];
        let line_start = before.rfind('\n').map_or(0, |end| end + 1);
        let line = self.text[line_start..].lines().next().unwrap_or_default();
        Place {
            location: self.location.clone(),
            line: before.matches('\n').count() + 1,
            column: before[line_start..].chars().count() + 1,
            line_text: if line.len() <= LONGEST_QUOTED { line } else { "" }.into(),
        }
    }

    /// A broken rule at `offset`.
    pub(crate) fn fault(&self, offset: usize, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Faulty, message).at(self.place(offset))
    }

    /// The budget has run out at `offset`.
    pub(crate) fn over_budget(&self, offset: usize, error: OverBudget) -> Diagnostic {
        Diagnostic::over_budget(error).at(self.place(offset))
    }

    /// A fixed limit that is passed at `offset`, or a feature there that is not implemented.
    pub(crate) fn limit(&self, offset: usize, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Limit, message).at(self.place(offset))
    }
}

/// `text` with `\n` for each `\r\n`, and for each other `\r`.
fn with_line_feeds(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    for (index, piece) in text.split('\r').enumerate() {
        if index > 0 && !piece.starts_with('\n') {
            result.push('\n');
        }
        result += piece;
    }
    result
}
