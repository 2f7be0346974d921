//! What a finding about JSON or CBOR has of its own: a JSON Pointer, the bytes at fault, advice.

use treegate::{Expected, Format, Report, Stop, Violation};

use super::{Input, advice, cbor};
use crate::{finding::Bytes, validate::format::is_one_string};

/// To find an item takes a walk from the document's start, so only the first errors get one.
const MAX_WALKS: u64 = 100;

/// A key or an index as a step of a JSON Pointer.
pub fn step(key: &str) -> String {
    key.replace('~', "~0").replace('/', "~1")
}

/// The item of CBOR that error `number` is about, whose path has `steps`.
pub fn bytes(report: &Report, number: u64, steps: usize, input: &Input) -> Option<Bytes> {
    let offset = report.position().offset.checked_sub(input.message.map_or(0, |it| it.offset))?;
    let is_at_end = report.stop() == Stop::Invalid(Violation::Incomplete);
    let is_in_sequence = input.message.is_some();
    let start = match input.document_from(0) {
        Some(document) if number <= MAX_WALKS || is_in_sequence && offset < 1000 => {
            let offset = usize::try_from(offset).ok()?;
            cbor::start_of_item(document, offset, is_at_end.then_some(steps)) as u64
        }
        _ if is_at_end => return None,
        _ => offset,
    };
    cbor::show(input.document_from(start)?)
}

/// The likely cause of `report`, and the way out.
pub fn advice(report: &Report, expected: &[Expected], input: &Input) -> Option<String> {
    let format = input.format.format();
    let is_trailing = report.message().to_string().starts_with("there is more input after");
    let offset = report.position().offset.saturating_sub(input.message.map_or(0, |it| it.offset));
    let has_at = |offset: u64, bytes: &[u8]| {
        input.document_from(offset).is_some_and(|it| it.starts_with(bytes))
    };
    let advice = match report.stop() {
        _ if input.document_from(0).is_some_and(|start| is_hex(start, format)) => {
            "this looks like hex text, and CBOR is binary; `xxd -r -p` turns it into that"
        }
        _ if format == Format::Cbor && input.document_from(0).is_some_and(is_text) => {
            "this looks like text, and CBOR is binary; convert diagnostic notation or base64 \
             first, or pass `--format json` for JSON"
        }
        Stop::Invalid(_)
            if format == Format::Cbor && offset == 0 && has_at(0, &[0xD9, 0xD9, 0xF7]) =>
        {
            "this is the tag of self-described CBOR; allow it with `#6.55799(RULE)`, or remove it"
        }
        Stop::Invalid(Violation::Member | Violation::Value) => {
            let found = [report.name(), report.value()].into_iter().find(|it| !it.is_empty())?;
            return advice::nearest(found, expected);
        }
        Stop::Malformed if is_trailing && input.message.is_none() => match format {
            Format::Json => "for several documents, pass `--sequence` or `--format jsonl`",
            _ => "for several items in a row, pass `--sequence` or `--format cborseq`",
        },
        Stop::Malformed if is_trailing && has_at(offset.saturating_sub(1), b"\r") => {
            "a CR alone does not end a line; convert it to LF, or pass `--framing concatenated`"
        }
        Stop::Malformed => return advice::on_packing(input.head(), report.position()),
        _ => return None,
    };
    Some(advice.into())
}

/// Whether `document` starts with printable ASCII, and yet is not one short string of CBOR.
fn is_text(document: &[u8]) -> bool {
    let is_printable = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    document.len() > 3 && !is_one_string(document) && document.iter().take(64).all(is_printable)
}

/// Whether `document` starts with hex digits, as tools and specifications print CBOR.
fn is_hex(document: &[u8], format: Format) -> bool {
    let start = String::from_utf8_lossy(&document[..document.len().min(64)]);
    let text = start.split('#').next().unwrap_or_default().replace("0x", "");
    let digits = text.trim_start_matches("h'").replace([' ', '\t', '\r', '\n', ',', '\''], "");
    // A number of JSON is more likely to be just that.
    let is_number = format == Format::Json && digits.parse::<f64>().is_ok();
    digits.len() >= 2 && digits.bytes().all(|byte| byte.is_ascii_hexdigit()) && !is_number
}
