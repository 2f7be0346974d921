//! Validates documents in several chunkings, with the library as a firmware has it: `full`, without
//! `fast`. It is also built with the command's own library.
//!
//! Each line of input is an image's path, empty for well-formedness, a tab and a document's path.
//! Each line of output is the command's exit status for it, and the offset, line and column of
//! any fault. `encoding` stands for an encoding that only a workstation reads.

use std::{error::Error, fs, io};

use treegate::{Format, Image, Limit, Options, Position, Stop, Validator};

/// The pages that no document reaches cost nothing.
const MEMORY: usize = 1 << 30;
/// A prime, so that the cuts fall everywhere in markup that repeats.
const SMALL_CHUNK: usize = 7;

fn main() -> Result<(), Box<dyn Error>> {
    let mut memory = vec![0; MEMORY];
    let mut options = Options::default();
    options.max_alternatives = 100_000;
    for line in io::stdin().lines() {
        let line = line?;
        let (image, document) = line.split_once('\t').ok_or("a line has no tab")?;
        let bytes = (!image.is_empty()).then(|| fs::read(image)).transpose()?;
        let image = bytes.as_deref().map_or(Ok(Image::WELL_FORMED), Image::open)?;
        let format = match document.rsplit('.').next() {
            _ if image.is_ranked() => Format::Term,
            Some("json") => Format::Json,
            Some("cbor") => Format::Cbor,
            _ => Format::Xml,
        };
        // The suites of XML are too large to go byte by byte.
        let sizes =
            &[SMALL_CHUNK, 1][..if matches!(format, Format::Json | Format::Cbor) { 2 } else { 1 }];
        let mut validator = Validator::with_options(image, format, &options, &mut memory)?;
        let document = fs::read(document)?;
        let whole = outcome(&mut validator, &document, usize::MAX);
        let mut cuts = sizes.iter().map(|&size| outcome(&mut validator, &document, size));
        match cuts.find(|cut| *cut != whole) {
            None => println!("{whole}"),
            Some(cut) => println!("{whole} as a whole, but {cut} in chunks"),
        }
    }
    Ok(())
}

fn outcome(validator: &mut Validator, document: &[u8], chunk_size: usize) -> String {
    validator.reset();
    let fed = document.chunks(chunk_size).try_for_each(|chunk| validator.feed(chunk));
    let status = match fed.and_then(|()| validator.finish()) {
        Ok(()) => return "0".into(),
        Err(Stop::Limit(Limit::Encoding)) => return "encoding".into(),
        Err(Stop::Limit(_)) => 3,
        Err(_) => 1,
    };
    let report = validator.report().expect("a report follows each failure");
    // The words are not compared, but writing them must not overflow or fail an assertion.
    report.describe(|_| {});
    let Position { offset, line, column, .. } = report.position();
    format!("{status} {offset} {line} {column}")
}
