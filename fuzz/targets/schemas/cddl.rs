//! The reader of CDDL. The parts are a schema, a document and a second file of the schema. The
//! document is tried as CBOR and as JSON.

#![no_main]

use treegate::schema::{NoFiles, ReadOptions, Resource, Schema};
use treegate::{Format, Options};
use treegate_fuzz::{assert_printable, items, parts, schema};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [first, document, second] = parts(input);
    let files = [Resource::new("0.cddl", first), Resource::new("1.cddl", second)];
    let mut options = ReadOptions::default();
    (options.budget, options.lenient) = (schema::BUDGET, first.ends_with(b" "));
    let read = Schema::read_all(&files, &mut NoFiles, &options);
    let read = read.map_err(|diagnostic| assert_printable(&diagnostic.to_string()));
    if let Some(compiled) = read.ok().and_then(|read| schema::compile(&read, false)) {
        for format in [Format::Cbor, Format::Json] {
            _ = items::verdict(compiled.image(), format, &Options::default(), document, &[2]);
        }
    }
});
