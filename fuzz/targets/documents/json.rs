//! The JSON decoder under each sample image. The parts are a document and the choices.

#![no_main]

use serde_json::value::RawValue;
use treegate::Format;
use treegate_fuzz::items;

/// serde_json reads neither UTF-16 nor a byte-order mark.
fn is_well_formed(document: &[u8]) -> Option<bool> {
    let is_utf8 = !matches!(document, [0 | 0xEF | 0xFE | 0xFF, ..] | [_, 0, ..]);
    is_utf8.then(|| serde_json::from_slice::<&RawValue>(document).is_ok())
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| items::exercise(Format::Json, input, is_well_formed));
