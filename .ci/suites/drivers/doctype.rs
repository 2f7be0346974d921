//! Compiles the DOCTYPEs of documents to images, which the command does only in its own memory.
//!
//! Each line of input is the path for an image, a tab and a document's path. No image is written
//! if the DOCTYPE is missing or faulty.

use std::{error::Error, fs, io, path::Path};

use treegate::{
    CompileOptions,
    schema::{ReadOptions, Reference, Resolver, Resource, Schema},
};

/// Takes each reference for a path, relative to the file that holds it.
struct Files;

impl Resolver for Files {
    fn resolve(&mut self, reference: Reference<'_>) -> Result<Resource, String> {
        let path = Path::new(reference.base).with_file_name(reference.target);
        let bytes = fs::read(&path).map_err(|error| error.to_string())?;
        Ok(Resource::new(path.display().to_string(), bytes))
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    for line in io::stdin().lines() {
        let line = line?;
        let (image, document) = line.split_once('\t').ok_or("a line has no tab")?;
        let document = Resource::new(document, fs::read(document)?);
        if let Ok(schema) = Schema::from_doctype(&document, &mut Files, &ReadOptions::default()) {
            fs::write(image, treegate::compile(&schema, &CompileOptions::default())?.into_bytes())?;
        }
    }
    Ok(())
}
