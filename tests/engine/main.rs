//! The engine, the image and the front door, through the public API.

mod documents;
mod events;
mod images;
mod items;
mod memory;
mod recovery;
mod reports;
mod shortcuts;
mod trees;
mod v1;
mod v2;

use treegate::schema::{NoFiles, ReadOptions, Resource, Schema};
use treegate::{CompileOptions, Compiled, Format, Image, Options, Stop, Validator, compile};

fn schema(text: &str) -> Schema {
    let resource = Resource::new("schema", text);
    Schema::read(&resource, &mut NoFiles, &ReadOptions::default()).unwrap()
}

fn compiled(text: &str) -> Compiled {
    compile(&schema(text), &CompileOptions::default()).unwrap()
}

fn xsd(body: &str) -> Compiled {
    compiled(&format!("<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>{body}</xs:schema>"))
}

/// Why a document stopped, at which offset, and the whole report.
type Outcome = Option<(Stop, u64, String)>;

fn outcome(validator: &mut Validator) -> Outcome {
    validator.finish().err()?;
    let report = validator.report().unwrap();
    Some((report.stop(), report.position().offset, report.to_string()))
}

/// Runs a document whole and in small chunks on one validator, and insists that they agree.
fn run_with(image: Image, format: Format, options: &Options, document: &[u8]) -> Outcome {
    let mut memory =
        vec![
            0xA5;
            options.memory_needed(&image, format).for_depth(options.max_depth.unwrap_or(40))
        ];
    let mut validator = Validator::with_options(image, format, options, &mut memory).unwrap();
    let [whole, bytes, triples] = [usize::MAX, 1, 3].map(|size| {
        validator.reset();
        _ = document.chunks(size).try_for_each(|chunk| validator.feed(chunk));
        outcome(&mut validator)
    });
    assert_eq!((&whole, &whole), (&bytes, &triples));
    whole
}

fn run(schema: &Compiled, document: &str) -> Outcome {
    run_with(schema.image(), Format::Xml, &Options::default(), document.as_bytes())
}

/// Asserts that `document` stops for `stop` where it has a `^`, and gives the report.
#[track_caller]
fn stops(schema: &Compiled, document: &str, stop: Stop) -> String {
    let (found, offset, report) = run(schema, &document.replace('^', "")).expect("a rejection");
    assert_eq!((found, Some(offset as usize)), (stop, document.find('^')), "{report}");
    report
}
