//! The reader of DTDs, from a file of its own and from a DOCTYPE.

#![no_main]

use treegate_fuzz::{parts, schema};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    schema::exercise("dtd", input);
    let [document, _, one, two] = parts(input);
    let doctype = schema::read("xml", [document, one, two]);
    if let Some(compiled) = doctype.and_then(|doctype| schema::compile(&doctype, false)) {
        _ = schema::verdict(&compiled, document);
    }
});
