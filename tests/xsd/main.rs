//! XML Schema through the public API.

#![cfg(feature = "alloc")]

mod composition;
mod documents;
mod faults;
mod identity;
mod lenient;
mod limits;
mod models;
mod restrictions;
mod versions;

use treegate::schema::{Diagnostic, ReadOptions, Reference, Resolver, Resource, Schema};
use treegate::{CompileOptions, Compiled, Format, Options, Stop, Validator, compile};

/// Other files, by name.
struct Files<'a>(&'a [(&'a str, String)]);

impl Resolver for Files<'_> {
    fn resolve(&mut self, reference: Reference<'_>) -> Result<Resource, String> {
        let file = self.0.iter().find(|(name, _)| *name == reference.target);
        file.map(|(name, text)| resource(name, text)).ok_or_else(|| "no such file".into())
    }
}

fn resource(location: &str, text: &str) -> Resource {
    Resource::new(location, text)
}

/// A schema file. XML Schema's namespace is the default one, and `t` is the target's prefix.
fn file(namespace: &str, body: &str) -> String {
    format!(
        "<schema xmlns='http://www.w3.org/2001/XMLSchema' xmlns:t='{namespace}' \
         targetNamespace='{namespace}'>{body}</schema>"
    )
}

/// A schema file with no target namespace. `body` is written without prefixes on its tags, and
/// gets them here, so that references without a prefix mean its own definitions.
fn plain(body: &str) -> String {
    let body = body.replace('<', "<xs:").replace("<xs:/", "</xs:");
    format!("<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>{body}</xs:schema>")
}

/// The element `r`, with the anonymous complex type `body`.
fn root(body: &str) -> String {
    format!("<element name='r'><complexType>{body}</complexType></element>")
}

/// The type `d`, derived by `method` from the type `b`.
fn derived(method: &str, base: &str, own: &str) -> String {
    format!(
        "<complexType name='b'>{base}</complexType><complexType name='d'>
           <complexContent><{method} base='b'>{own}</{method}></complexContent></complexType>"
    )
}

fn read_with(text: &str, files: &[(&str, String)], lenient: bool) -> Result<Schema, Diagnostic> {
    let mut options = ReadOptions::default();
    options.lenient = lenient;
    Schema::read(&resource("main.xsd", text), &mut Files(files), &options)
}

fn read(body: &str) -> Result<Schema, Diagnostic> {
    read_with(&plain(body), &[], false)
}

/// A compiled schema.
struct Gate(Compiled);

impl Gate {
    #[track_caller]
    fn new(body: &str) -> Self {
        Self::of(&read(body).unwrap())
    }

    #[track_caller]
    fn of(schema: &Schema) -> Self {
        Self(compile(schema, &CompileOptions::default()).unwrap())
    }

    /// Why `document` does not pass, if it does not. The prefixes `xsi` and `xs` are declared for it.
    fn stop(&self, document: &str) -> Option<(Stop, String)> {
        let root = document.find("]>").map_or(0, |end| end + 2);
        let (name, rest) =
            document.split_at(root + document[root..].find([' ', '/', '>']).unwrap());
        let document = format!(
            "{name} xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' \
             xmlns:xs='http://www.w3.org/2001/XMLSchema'{rest}"
        );
        let image = self.0.image();
        let mut options = Options::default();
        options.max_alternatives = 256;
        let mut memory =
            vec![0; options.memory_needed(&image, Format::Xml).for_depth(16) + (1 << 14)];
        let mut validator =
            Validator::with_options(image, Format::Xml, &options, &mut memory).unwrap();
        let stop = validator.feed(document.as_bytes()).and_then(|()| validator.finish()).err()?;
        Some((stop, validator.report().unwrap().to_string()))
    }

    /// Why `document` is invalid, if it is.
    #[track_caller]
    fn complaint(&self, document: &str) -> Option<String> {
        let (stop, message) = self.stop(document)?;
        assert!(matches!(stop, Stop::Invalid(_)), "{document}: {message}");
        Some(message)
    }

    #[track_caller]
    fn accepts(&self, documents: &[&str]) -> &Self {
        for document in documents {
            assert_eq!(self.complaint(document), None, "{document}");
        }
        self
    }

    #[track_caller]
    fn rejects(&self, documents: &[&str]) -> &Self {
        for document in documents {
            assert!(self.complaint(document).is_some(), "accepted {document}");
        }
        self
    }
}
