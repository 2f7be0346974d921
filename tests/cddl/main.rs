//! CDDL through the public API: schemas in, verdicts on CBOR and JSON out.

#![cfg(feature = "alloc")]

mod arrays;
mod controls;
mod faults;
mod item;
mod limits;
mod maps;
mod messages;
mod oracle;
mod random;
mod types;
mod undefined;

use item::Item;
use treegate::schema::{Diagnostic, NoFiles, ReadOptions, Resource, Schema};
use treegate::{CompileOptions, Compiled, Format, Stop, Validator};

fn read(cddl: &str) -> Result<Schema, Diagnostic> {
    Schema::read(&Resource::new("s.cddl", cddl), &mut NoFiles, &ReadOptions::default())
}

fn compile(schema: &Schema) -> Compiled {
    treegate::compile(schema, &CompileOptions::default()).unwrap()
}

fn image(cddl: &str) -> Compiled {
    compile(&read(cddl).unwrap_or_else(|error| panic!("{error}\nin {cddl}")))
}

/// The offset at which `document` is rejected, if it is. It is the same in any chunks.
fn rejection(compiled: &Compiled, format: Format, document: &[u8]) -> Option<u64> {
    let mut memory = vec![0; 1 << 14];
    let mut validator = Validator::new(compiled.image(), format, &mut memory).unwrap();
    let offsets = [usize::MAX, 1, 3].map(|size| {
        validator.reset();
        let fed = document.chunks(size).try_for_each(|chunk| validator.feed(chunk));
        match fed.and_then(|()| validator.finish()) {
            Ok(()) => None,
            Err(Stop::Invalid(_)) => Some(validator.report().unwrap().position().offset),
            Err(stop) => panic!("{stop:?} on {document:02x?}"),
        }
    });
    assert_eq!(offsets, [offsets[0]; 3], "{document:02x?}");
    offsets[0]
}

/// The verdict on `item` in CBOR. It is the same with lengths and without.
fn accepts(compiled: &Compiled, item: &Item) -> bool {
    let [definite, indefinite] =
        [true, false].map(|it| rejection(compiled, Format::Cbor, &item.cbor(it)).is_none());
    assert_eq!(definite, indefinite, "{item:?}");
    definite
}

/// Checks the verdicts on items in diagnostic notation. Each list has a `|` between its items.
#[track_caller]
fn check(cddl: &str, valid: &str, invalid: &str) {
    check_by(cddl, [valid, invalid], |compiled, text| accepts(compiled, &Item::parse(text)));
}

/// As [`check`], for JSON.
#[track_caller]
fn check_json(cddl: &str, valid: &str, invalid: &str) {
    check_by(cddl, [valid, invalid], |compiled, text| {
        rejection(compiled, Format::Json, text.as_bytes()).is_none()
    });
}

#[track_caller]
fn check_by(cddl: &str, lists: [&str; 2], accepts: impl Fn(&Compiled, &str) -> bool) {
    let compiled = image(cddl);
    for (list, is_valid) in lists.into_iter().zip([true, false]) {
        for text in list.split_terminator('|') {
            assert_eq!(accepts(&compiled, text), is_valid, "{text} under {cddl}");
        }
    }
}

/// The offset at which an item in diagnostic notation is rejected.
fn offset(cddl: &str, item: &str) -> Option<u64> {
    rejection(&image(cddl), Format::Cbor, &Item::parse(item).cbor(true))
}
