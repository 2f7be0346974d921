//! RELAX NG through the public API, and the compiler and the engine against a plain oracle.

#![cfg(feature = "alloc")]

mod blame;
mod composition;
mod faults;
mod ids;
mod limits;
mod patterns;
mod random;
mod syntax;

use treegate::schema::{Diagnostic, ReadOptions, Reference, Resolver, Resource, Schema, Severity};
use treegate::{CompileOptions, Compiled, Format, Report, Validator};

/// Files by location. The first is the schema.
#[derive(Clone, Copy)]
struct Files<'a>(&'a [(&'a str, &'a str)]);

impl Files<'_> {
    fn read_with(mut self, options: &ReadOptions) -> Result<Schema, Diagnostic> {
        let (location, text) = self.0[0];
        let resource = Resource::new(location, text);
        Schema::read(&resource, &mut self, options)
    }

    fn read(self) -> Result<Schema, Diagnostic> {
        self.read_with(&ReadOptions::default())
    }

    #[track_caller]
    fn gate(self) -> Gate {
        Gate::new(&self.read().unwrap())
    }

    /// Asserts that reading fails with a message that has `words` in it.
    #[track_caller]
    fn refused(self, severity: Severity, words: &str) -> Diagnostic {
        let schema: String = self.0[0].1.chars().take(300).collect();
        let Err(error) = self.read() else { panic!("this was read: {schema}") };
        assert!(error.message.contains(words), "`{words}` is not in `{error}`, for: {schema}");
        assert_eq!(error.severity, severity, "{error}");
        assert!(!error.places.is_empty(), "{error}");
        error
    }
}

impl Resolver for Files<'_> {
    fn resolve(&mut self, reference: Reference<'_>) -> Result<Resource, String> {
        let folder = reference.base.rfind('/').map_or("", |slash| &reference.base[..=slash]);
        let location = format!("{folder}{}", reference.target);
        match self.0.iter().find(|(known, _)| *known == location) {
            Some(&(_, text)) => Ok(Resource::new(location, text)),
            None => Err(format!("there is no `{location}`")),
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

    /// What `look` makes of the report on `document`, if it is not accepted.
    fn report<T>(&self, document: &str, look: impl FnOnce(Report<'_>) -> T) -> Option<T> {
        let mut memory = vec![0; 1 << 16];
        let mut validator = Validator::new(self.0.image(), Format::Xml, &mut memory).unwrap();
        let verdict = validator.feed(document.as_bytes()).and_then(|()| validator.finish());
        verdict.err().map(|_| look(validator.report().unwrap()))
    }

    #[track_caller]
    fn accepts(&self, documents: &[&str]) -> &Self {
        for document in documents {
            assert_eq!(self.report(document, |report| report.to_string()), None, "{document}");
        }
        self
    }

    #[track_caller]
    fn rejects(&self, documents: &[&str]) -> &Self {
        for document in documents {
            let stop = self.report(document, |report| report.stop());
            assert!(matches!(stop, Some(treegate::Stop::Invalid(_))), "{stop:?} for {document}");
        }
        self
    }
}

#[track_caller]
fn compact(schema: &str) -> Gate {
    Files(&[("s.rnc", schema)]).gate()
}

#[track_caller]
fn faulty_compact(schema: &str, words: &str) -> Diagnostic {
    Files(&[("s.rnc", schema)]).refused(Severity::Faulty, words)
}

/// `schema`, with RELAX NG's namespace declared on its root.
fn rng(schema: &str) -> String {
    let (name, rest) = schema.split_at(schema.find([' ', '/', '>']).unwrap());
    format!("{name} xmlns='http://relaxng.org/ns/structure/1.0'{rest}")
}

fn lenient() -> ReadOptions {
    let mut options = ReadOptions::default();
    options.lenient = true;
    options
}
