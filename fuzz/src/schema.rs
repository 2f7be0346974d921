//! From a schema's text to a verdict.

use treegate::automata::Budget;
use treegate::schema::{ReadOptions, Reference, Resolver, Resource, Schema};
use treegate::{CompileOptions, Compiled, Image, Options, Stop};

use crate::{assert_printable, outcome, parts};

/// Small, so that a blow-up ends soon.
pub const BUDGET: Budget = Budget::DEFAULT.divided_by(200);

/// As the last file, this has the schema read with its shapes.
pub const SHAPES: &[u8] = b"shapes";

/// Three files, of which a reference's length picks one. The first is the schema itself.
struct Files([Resource; 3]);

impl Resolver for Files {
    fn resolve(&mut self, reference: Reference<'_>) -> Result<Resource, String> {
        let file = self.0.get(reference.target.len() % 4);
        file.cloned().ok_or_else(|| "there is no such file".into())
    }
}

/// Reads the first of `texts`, which may include any of them. Without an extension, the content
/// tells the language; with `xml`, it is a document's DOCTYPE.
pub fn read(extension: &str, texts: [&[u8]; 3]) -> Option<Schema> {
    let files = [0, 1, 2].map(|index| Resource::new(format!("{index}.{extension}"), texts[index]));
    let mut options = ReadOptions::default();
    (options.budget, options.max_schema_size, options.max_expansion) = (BUDGET, 1 << 20, 1 << 16);
    options.lenient = texts[0].ends_with(b" ");
    options.assert_format = texts[0].starts_with(b" ");
    options.shapes = texts[2] == SHAPES;
    let reader = if extension == "xml" { Schema::from_doctype } else { Schema::read };
    let schema = reader(&files[0].clone(), &mut Files(files), &options);
    schema.map_err(|diagnostic| assert_printable(&diagnostic.to_string())).ok()
}

/// Compiles a schema, and checks that its image opens.
pub fn compile(schema: &Schema, complement: bool) -> Option<Compiled> {
    let mut options = CompileOptions::default();
    (options.budget, options.complement) = (BUDGET, complement);
    let compiled = treegate::compile(schema, &options).ok()?;
    Image::open(compiled.image().as_bytes()).unwrap();
    Some(compiled)
}

/// The verdict on a document in the first format that suits the image.
pub fn verdict(compiled: &Compiled, document: &[u8]) -> Result<(), Stop> {
    let format = outcome::formats(compiled.image())[0];
    let mut options = Options::default();
    (options.max_markup, options.max_expansion) = (Some(4096), 8192);
    outcome::verdict(compiled.image(), format, &options, document, &[2])
}

/// Takes a schema, a document and two files to include. Reads, compiles and validates.
pub fn exercise(extension: &str, input: &[u8]) -> Option<(Schema, Result<(), Stop>)> {
    let [text, document, one, two] = parts(input);
    let schema = read(extension, [text, one, two])?;
    let verdict = verdict(&compile(&schema, false)?, document);
    Some((schema, verdict))
}
