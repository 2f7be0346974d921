//! Prints the least seconds of some passes over documents that are in memory, for `run.py`.
//!
//!     items json SCHEMA LINES        validates each line
//!     items jsonschema SCHEMA LINES  has jsonschema-rs do so
//!     items cbor SCHEMA FILE...      validates each file
//!     items ciborium - FILE...       decodes each file to a `Value`

use std::error::Error;
use std::fs;
use std::hint::black_box;
use std::time::{Duration, Instant};

use jsonschema::json::JsonText;
use treegate::schema::{ReadOptions, Schema};
use treegate::{CompileOptions, Format, Validator};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

fn main() -> Outcome {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [job, schema, paths @ ..] = &arguments[..] else {
        return Err("usage: see the top of main.rs".into());
    };
    let files = paths.iter().map(fs::read).collect::<Result<Vec<_>, _>>()?;
    let whole: Vec<_> = files.iter().map(Vec::as_slice).collect();
    let lines = whole.iter().flat_map(|file| file.split(|&byte| byte == b'\n'));
    let lines: Vec<_> = lines.filter(|line| !line.is_empty()).collect();
    match job.as_str() {
        "json" => validate(schema, Format::Json, &lines),
        "jsonschema" => {
            let options = jsonschema::options_for::<JsonText>().should_validate_formats(false);
            let validator = options.build(&serde_json::from_slice(&fs::read(schema)?)?)?;
            time(&lines, |line| match validator.is_valid(JsonText::parse(line)?.root()) {
                true => Ok(()),
                false => Err("a line is invalid".into()),
            })
        }
        "cbor" => validate(schema, Format::Cbor, &whole),
        "ciborium" => time(&whole, |item| {
            black_box(ciborium::from_reader::<ciborium::Value, _>(item)?);
            Ok(())
        }),
        _ => Err("usage: see the top of main.rs".into()),
    }
}

fn validate(schema: &str, format: Format, documents: &[&[u8]]) -> Outcome {
    let schema = Schema::from_path(schema, &ReadOptions::default())?;
    let compiled = treegate::compile(&schema, &CompileOptions::default())?;
    let mut memory = vec![0; 4 << 20];
    let mut validator = Validator::new(compiled.image(), format, &mut memory)?;
    time(documents, |document| {
        validator.reset();
        Ok(validator.feed(document).and_then(|()| validator.finish())?)
    })
}

fn time(documents: &[&[u8]], mut run: impl FnMut(&[u8]) -> Outcome) -> Outcome {
    let (first, mut least) = (Instant::now(), Duration::MAX);
    while first.elapsed() < Duration::from_millis(50) {
        let start = Instant::now();
        documents.iter().try_for_each(|document| run(document))?;
        least = least.min(start.elapsed());
    }
    println!("{:e}", least.as_secs_f64());
    Ok(())
}
