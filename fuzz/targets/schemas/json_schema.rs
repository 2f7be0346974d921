//! The reader of JSON Schema. The parts are a schema, a document and two files to refer to.

#![no_main]

use treegate::{Format, Options};
use treegate_fuzz::{items, parts, schema};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [text, document, one, two] = parts(input);
    let compiled =
        schema::read("json", [text, one, two]).and_then(|it| schema::compile(&it, false));
    if let Some(compiled) = compiled {
        _ = items::verdict(compiled.image(), Format::Json, &Options::default(), document, &[2]);
    }
});
