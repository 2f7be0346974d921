//! Drives the peers that are libraries, for `run.py`.
//!
//!     peers quick-xml DOCUMENT            parses it
//!     peers xsd-schema SCHEMA DOCUMENT    validates it
//!     peers messages SCHEMA DOCUMENT      prints each library's nanoseconds for one small message

mod system;

use std::error::Error;
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::time::{Duration, Instant};

use quick_xml::events::Event;
use treegate::schema::{NoFiles, ReadOptions, Resource, Schema};
use treegate::{CompileOptions, Format, Validator};
use xsd_schema::validation::{
    CollectingValidationSink, SchemaValidator, ValidationFlags, drive_quick_xml,
};
use xsd_schema::{SchemaSet, SchemaSetBuilder};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

fn main() -> Outcome {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let open = |path| File::open(path).map(|file| BufReader::with_capacity(1 << 16, file));
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["quick-xml", document] => parse(open(document)?),
        ["xsd-schema", schema, document] => {
            let set = schema_set(schema)?;
            validate(&SchemaValidator::new(&set, ValidationFlags::default()), &set, open(document)?)
        }
        ["messages", schema, document] => messages(schema, &fs::read(document)?),
        _ => Err("usage: see the top of main.rs".into()),
    }
}

/// Reads every event and attribute, as an application must.
fn parse(input: impl BufRead) -> Outcome {
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(input), Vec::new());
    loop {
        match reader.read_event_into(&mut buffer)? {
            Event::Start(tag) | Event::Empty(tag) => {
                tag.attributes().try_for_each(|attribute| attribute.map(drop))?
            }
            Event::Eof => return Ok(()),
            _ => {}
        }
        buffer.clear();
    }
}

fn schema_set(path: &str) -> Outcome<SchemaSet> {
    Ok(SchemaSetBuilder::new()
        .add_source(&fs::read_to_string(path)?, path)?
        .compile()?
        .into_schema_set())
}

fn validate(validator: &SchemaValidator, set: &SchemaSet, input: impl BufRead) -> Outcome {
    let (mut errors, mut warnings) = (Vec::new(), Vec::new());
    let sink = CollectingValidationSink { errors: &mut errors, warnings: &mut warnings };
    drive_quick_xml(input, &mut validator.start_run(sink), set)?;
    errors.first().map_or(Ok(()), |error| Err(error.to_string().into()))
}

fn messages(path: &str, message: &[u8]) -> Outcome {
    let resource = Resource::new(path, fs::read(path)?);
    let schema = Schema::read(&resource, &mut NoFiles, &ReadOptions::default())?;
    let compiled = treegate::compile(&schema, &CompileOptions::default())?;
    let mut memory = [0; 4096];
    let mut ours = Validator::new(compiled.image(), Format::Xml, &mut memory)?;
    time("treegate", || {
        ours.reset();
        Ok(ours.feed(message).and_then(|()| ours.finish())?)
    })?;
    let mut libxml2 = system::Libxml2::new(path)?;
    time("libxml2", || libxml2.validate(message))?;
    let mut expat = system::Expat::new();
    time("expat", || expat.parse(message))?;
    let set = schema_set(path)?;
    let validator = SchemaValidator::new(&set, ValidationFlags::default());
    time("xsd-schema", || validate(&validator, &set, message))?;
    time("quick-xml", || parse(message))
}

/// Prints the median of five batches of a tenth of a second.
fn time(name: &str, mut run: impl FnMut() -> Outcome) -> Outcome {
    let mut batches = [0; 5];
    for nanoseconds in &mut batches {
        let (start, mut runs) = (Instant::now(), 0);
        while start.elapsed() < Duration::from_millis(100) {
            (0..100).try_for_each(|_| run())?;
            runs += 100;
        }
        *nanoseconds = start.elapsed().as_nanos() / runs;
    }
    batches.sort_unstable();
    println!("{name} {}", batches[2]);
    Ok(())
}
