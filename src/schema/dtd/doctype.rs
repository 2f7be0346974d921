//! A DOCTYPE that is read for what it adds to a document, and not as the document's schema.

use alloc::vec::Vec;

use super::parser::Parser;
use crate::grammar::Dtd;
use crate::schema::{Diagnostic, ReadOptions, Reading, Resolver, Resource, Source};

/// The entities and attribute defaults of a document's DOCTYPE, with those in the files that it
/// names. A validator opens no file, so it gets them through
/// [`Schema::with_doctype`](crate::schema::Schema::with_doctype).
#[derive(Clone, Debug)]
pub struct Doctype {
    pub(in crate::schema) dtd: Dtd,
    declares_elements: bool,
    warnings: Vec<Diagnostic>,
}

impl Doctype {
    /// Reads the DOCTYPE of `document`. Nothing after it is needed.
    ///
    /// # Errors
    /// If it is malformed, needs declarations from a file that `resolver` cannot give, or is past
    /// a limit.
    pub fn read(
        document: &Resource,
        resolver: &mut dyn Resolver,
        options: &ReadOptions,
    ) -> Result<Self, Diagnostic> {
        Self::of(Source::decode(document)?, resolver, options)
    }

    pub(in crate::schema) fn of(
        source: Source,
        resolver: &mut dyn Resolver,
        options: &ReadOptions,
    ) -> Result<Self, Diagnostic> {
        // Nothing is validated against this DTD, so it need not be valid itself.
        let options = ReadOptions { lenient: true, ..options.clone() };
        let mut reading = Reading::new(resolver, &options);
        let mut parser = Parser::new(source, false, &mut reading);
        parser.doctype()?;
        let declares_elements = !parser.declared.elements.is_empty();
        let dtd = parser.into_dtd();
        Ok(Self { dtd, declares_elements, warnings: reading.warnings.into_vec() })
    }

    /// Whether it declares an element, and so is a schema too.
    #[must_use]
    pub fn declares_elements(&self) -> bool {
        self.declares_elements
    }

    /// The reader's warnings, such as that an entity's file could not be read.
    #[must_use]
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}
