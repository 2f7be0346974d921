//! Samples, inclusion, differences, explanations and pictures of schemas for XML.

#![cfg(feature = "alloc")]

mod examples;
mod pictures;
mod properties;
mod samples;
mod xsd;

use treegate::{
    CompileOptions, Compiled, Format, Options, Stop, Validator,
    automata::Budget,
    compile,
    questions::{NoAnswer, Scope, member_outside},
    schema::{NoFiles, ReadOptions, Resource, Schema},
};

fn resource(location: &str, text: &str) -> Resource {
    Resource::new(location, text)
}

fn read(location: &str, text: &str) -> Option<Schema> {
    Schema::read(&resource(location, text), &mut NoFiles, &ReadOptions::default()).ok()
}

fn rnc(text: &str) -> Schema {
    read("schema.rnc", text).expect(text)
}

fn dtd(text: &str) -> Schema {
    read("schema.dtd", text).expect(text)
}

fn xsd(body: &str) -> Schema {
    let text = format!("<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>{body}</xs:schema>");
    read("schema.xsd", &text).expect(body)
}

fn compiled(schema: &Schema) -> Compiled {
    compile(schema, &CompileOptions::default()).unwrap()
}

/// Whether each document is valid. Each must have a verdict.
fn verdicts(compiled: &Compiled, documents: &[impl AsRef<str>]) -> Vec<bool> {
    let image = compiled.image();
    let mut memory = vec![0; Options::default().memory_needed(&image, Format::Xml).for_depth(500)];
    let mut validator = Validator::new(image, Format::Xml, &mut memory).unwrap();
    let verdict = |document: &str| {
        validator.reset();
        match validator.feed(document.as_bytes()).and_then(|()| validator.finish()) {
            Ok(()) => true,
            Err(Stop::Invalid(_)) => false,
            Err(stop) => panic!("{document}: {stop}"),
        }
    };
    documents.iter().map(AsRef::as_ref).map(verdict).collect()
}

fn accepts(schema: &Schema, document: &str) -> bool {
    verdicts(&compiled(schema), &[document])[0]
}

/// The witness against inclusion, checked once more.
fn outside(inner: &Schema, outer: &Schema, scope: Scope) -> Result<Option<String>, NoAnswer> {
    let witness = member_outside(inner, outer, scope, Budget::DEFAULT.divided_by(10))?;
    assert!(witness.iter().all(|it| accepts(inner, it) && !accepts(outer, it)), "{witness:?}");
    Ok(witness)
}
