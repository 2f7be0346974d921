//! JSON Schema through the public API, and the reader, the compiler and the engine against a plain
//! oracle.

#![cfg(feature = "alloc")]

mod faults;
mod files;
mod keywords;
mod limits;
mod messages;
mod oracle;
mod random;
mod references;

use treegate::schema::{Diagnostic, ReadOptions, Reference, Resolver, Resource, Schema, Severity};
use treegate::{CompileOptions, Compiled, Format, Stop, Validator};

const DRAFT_4: &str = "http://json-schema.org/draft-04/schema#";
const DRAFT_6: &str = "http://json-schema.org/draft-06/schema#";
const DRAFT_7: &str = "http://json-schema.org/draft-07/schema#";
const DRAFT_2019: &str = "https://json-schema.org/draft/2019-09/schema";
const DRAFT_2020: &str = "https://json-schema.org/draft/2020-12/schema";

/// Files by the references that name them. The first is the schema. In all texts of these tests,
/// `'` stands for `"`.
#[derive(Clone, Copy)]
struct Files<'a>(&'a [(&'a str, &'a str)]);

impl Files<'_> {
    fn read_with(mut self, options: &ReadOptions) -> Result<Schema, Diagnostic> {
        let resource = self.resolve(Reference::new("", self.0[0].0, None)).unwrap();
        Schema::read(&resource, &mut self, options)
    }

    #[track_caller]
    fn gate(self) -> Gate {
        Gate::new(&self.read_with(&ReadOptions::default()).unwrap())
    }

    /// Asserts that reading fails with a message that has `words` in it.
    #[track_caller]
    fn refused(self, severity: Severity, words: &str) -> Diagnostic {
        let schema: String = self.0[0].1.chars().take(300).collect();
        let Err(error) = self.read_with(&ReadOptions::default()) else { panic!("read: {schema}") };
        assert!(error.message.contains(words), "`{words}` is not in `{error}`, for: {schema}");
        assert_eq!(error.severity, severity, "{error}");
        assert!(!error.places.is_empty(), "{error}");
        error
    }
}

impl Resolver for Files<'_> {
    fn resolve(&mut self, reference: Reference<'_>) -> Result<Resource, String> {
        match self.0.iter().find(|(known, _)| *known == reference.target) {
            Some(&(location, text)) => Ok(Resource::new(location, text.replace('\'', "\""))),
            None => Err(format!("there is no `{}`", reference.target)),
        }
    }
}

/// A compiled schema.
struct Gate(Compiled);

impl Gate {
    #[track_caller]
    fn new(schema: &Schema) -> Self {
        Self(treegate::compile(schema, &CompileOptions::default()).unwrap())
    }

    /// Whether `document` is valid. Asserts that there is a verdict, with the same report in chunks
    /// of any size.
    #[track_caller]
    fn is_valid(&self, document: &str) -> bool {
        let document = document.replace('\'', "\"");
        let mut memory = vec![0; 1 << 16];
        let [whole, bytewise, chunked] = [usize::MAX, 1, 7].map(|size| {
            let mut validator = Validator::new(self.0.image(), Format::Json, &mut memory).unwrap();
            let fed = document.as_bytes().chunks(size).try_for_each(|chunk| validator.feed(chunk));
            let verdict = fed.and_then(|()| validator.finish());
            verdict.map_err(|stop| (stop, validator.report().unwrap().to_string()))
        });
        assert_eq!([&bytewise, &chunked], [&whole; 2], "{document}");
        assert!(matches!(whole, Ok(()) | Err((Stop::Invalid(_), _))), "{whole:?} for {document}");
        whole.is_ok()
    }

    /// Asserts the verdicts of documents, which have `|` between them.
    #[track_caller]
    fn judges(&self, valid: &str, invalid: &str) {
        for (documents, expected) in [(valid, true), (invalid, false)] {
            for document in documents.split_terminator('|') {
                assert_eq!(self.is_valid(document), expected, "{document}");
            }
        }
    }
}

#[track_caller]
fn gate(schema: &str) -> Gate {
    Files(&[("s.json", schema)]).gate()
}

/// The object `schema`, with a `$schema` that names `draft`.
fn in_draft(draft: &str, schema: &str) -> String {
    format!("{{'$schema': '{draft}', {}", &schema[1..])
}

/// Reads `schema` with the default options, as `choose` changes them.
fn read(schema: &str, choose: impl FnOnce(&mut ReadOptions)) -> Result<Schema, Diagnostic> {
    let mut options = ReadOptions::default();
    choose(&mut options);
    Files(&[("s.json", schema)]).read_with(&options)
}

#[track_caller]
fn refused(schema: &str, severity: Severity, words: &str) -> Diagnostic {
    Files(&[("s.json", schema)]).refused(severity, words)
}
