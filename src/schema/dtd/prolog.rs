//! What a file says about itself: XML and text declarations, and the characters it may hold.

use alloc::{format, string::String};

use super::input::Input;
use crate::{
    chars::{is_char, is_name_char, is_space},
    schema::{Diagnostic, Source},
    stream::differs_in_xml_1_1,
};

/// What a document's XML declaration means for its DTD.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Header {
    /// Whether it says `standalone="yes"`.
    pub is_standalone: bool,
    /// Whether its version is later than 1.0, so that its entities' may be.
    pub is_later_version: bool,
    /// Whether it is 1.1, which has other rules for some characters.
    pub is_xml_1_1: bool,
}

/// Production 23, if it comes next.
pub(super) fn xml_declaration(input: &mut Input) -> Result<Header, Diagnostic> {
    if !open(input) {
        return Ok(Header::default());
    }
    let version = field(input, "version", is_version)?;
    let version = version.ok_or_else(|| input.expected("` version`"))?;
    field(input, "encoding", is_encoding_name)?;
    let standalone = field(input, "standalone", |value| matches!(value, "yes" | "no"))?;
    input.skip_space();
    input.expect("?>")?;
    let is_standalone = standalone.is_some_and(|value| value == "yes");
    let header =
        Header { is_standalone, is_later_version: version != "1.0", is_xml_1_1: version == "1.1" };
    check_version(input, header).map(|()| header)
}

/// Production 77, if it comes next, in an entity of a document with `header`.
pub(super) fn text_declaration(input: &mut Input, header: Header) -> Result<(), Diagnostic> {
    check_version(input, header)?;
    let mark = input.mark();
    if !open(input) {
        return Ok(());
    }
    let version = field(input, "version", is_version)?;
    if let Some(version) = version.filter(|version| version != "1.0" && !header.is_later_version) {
        return Err(mark.fault(format!("an XML 1.0 document cannot include XML {version}")));
    }
    if field(input, "encoding", is_encoding_name)?.is_none() {
        return Err(mark.fault("a text declaration must name its encoding: add encoding=\"UTF-8\""));
    }
    input.skip_space();
    input.expect("?>")
}

/// Production 2, over a whole file.
pub(super) fn check_characters(source: &Source) -> Result<(), Diagnostic> {
    // Only these bytes can begin a forbidden character. With no early exit this is vector code.
    let is_suspect = |byte: u8| (byte < b' ') & !is_space(byte) | (byte == 0xEF);
    if !source.text.bytes().fold(false, |any, byte| any | is_suspect(byte)) {
        return Ok(());
    }
    let Some((offset, c)) = source.text.char_indices().find(|&(_, c)| !is_char(c)) else {
        return Ok(());
    };
    Err(source.fault(offset, format!("XML does not allow the character U+{:04X}", u32::from(c))))
}

/// Refuses the rest of `input` if XML 1.0 would misread it, in a document with `header`.
fn check_version(input: &mut Input, header: Header) -> Result<(), Diagnostic> {
    let rest = if header.is_xml_1_1 { input.rest() } else { "" };
    let Some(at) = (0..rest.len()).find(|&at| differs_in_xml_1_1(&rest.as_bytes()[at..])) else {
        return Ok(());
    };
    input.advance(at);
    Err(input.mark().needs_xml_1_1())
}

fn open(input: &mut Input) -> bool {
    let after = input.rest().strip_prefix("<?xml");
    after.is_some_and(|after| !after.starts_with(is_name_char)) && input.eat("<?xml")
}

/// The value of the pseudo-attribute `name`, if that comes next after white space.
fn field(
    input: &mut Input,
    name: &str,
    is_legal: fn(&str) -> bool,
) -> Result<Option<String>, Diagnostic> {
    if !input.rest().trim_ascii_start().starts_with(name) || !input.skip_space() {
        return Ok(None);
    }
    input.expect(name)?;
    input.skip_space();
    input.expect("=")?;
    input.skip_space();
    let mark = input.mark();
    let value = input.literal("value")?;
    if !is_legal(&value) {
        return Err(mark.fault(format!("`{value}` is not a legal value for `{name}`")));
    }
    Ok(Some(value))
}

fn is_version(text: &str) -> bool {
    let is_number = |minor: &str| !minor.is_empty() && minor.bytes().all(|b| b.is_ascii_digit());
    text.strip_prefix("1.").is_some_and(is_number)
}

fn is_encoding_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c))
}
