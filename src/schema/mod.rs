//! Reading schemas: text in, automata out.
//!
//! Nothing here touches a file or a network. Whatever a schema includes comes from a [`Resolver`].
//! With the feature `std`, `Schema::from_path` brings one for the file system.
//!
//! Each language has a reader, which checks a schema against its specification and translates it.
//! DTD, XML Schema and RELAX NG all become one kind of grammar, so nothing after this module needs
//! a case for each. Timbuk becomes an [`Automaton`], and [`Rules`] become either.
//!
//! # Adding a schema language
//!
//! These steps are for a language that describes XML, inside this crate.
//!
//! 1. Make a folder in `src/schema/` with a function `read(Source, &mut Reading) -> Result<Grammar,
//!    Diagnostic>`. `dtd/` is the simplest model. If the syntax is XML, `xml::Xml` gives it as a
//!    tree with positions.
//! 2. Build the grammar as `dtd/lower.rs` does: declare an element type for each kind of element,
//!    give it expressions for its attributes and its content, and define its values in `Datatypes`.
//!    The compiler trims and optimizes, so the reader need not. For structs, also give
//!    `Reading::keep_shapes` the shapes, as `dtd/shapes.rs` does.
//! 3. Get other files from `Reading::resolver`. Report faults with `Source::fault`, and those that
//!    `--lenient` may pass with `Reading::tolerate`. Bound every recursion, and charge a `Meter`
//!    for work that can grow faster than the text.
//! 4. In `language.rs`, add the language with its extension and a way to tell it by content. Call
//!    the reader from [`Schema::read`].
//! 5. Add tests in `tests/`, a fuzz target, a page in `docs/schemas/`, and any limits to
//!    `docs/limits.md`.

mod cddl;
mod diagnostic;
mod dtd;
mod json;
mod json_tree;
mod language;
mod omega;
mod quota;
mod ranked_tree;
mod reading;
mod relaxng;
mod roots;
mod rules;
#[cfg(test)]
mod shape_tests;
mod source;
mod spelling;
mod timbuk;
mod warnings;
pub(crate) mod xml;
mod xsd;

use alloc::{boxed::Box, collections::BTreeMap, string::String, vec, vec::Vec};

use crate::{
    automata::{Automaton, omega::TreeAutomaton},
    constraint::ItemSchema,
    grammar::Grammar,
    shape::Shapes,
};
pub use diagnostic::{Diagnostic, Place, ReadLimit, Severity};
#[doc(hidden)] // For the command.
pub use dtd::Doctype;
use language::Language;
pub use reading::ReadOptions;
pub(crate) use reading::Reading;
use relaxng::Notation;
pub use rules::Rules;
pub(crate) use rules::{Monitored, TemporalRule};
pub(crate) use source::Source;
pub use source::{NoFiles, Reference, Resolver, Resource};
pub(crate) use warnings::Warnings;

/// A schema that has been read, ready to [`compile`](crate::compile()).
#[derive(Debug)]
pub struct Schema {
    pub(crate) body: Body,
    warnings: Vec<Diagnostic>,
    origin: Origin,
}

/// What a schema was made from.
#[derive(Clone, Debug, Default)]
struct Origin {
    /// The target namespaces of an XML Schema's files.
    namespaces: Vec<String>,
    /// The files on disk.
    files: Vec<String>,
    /// What the files of an XML Schema lack, and the way out.
    causes: Vec<String>,
    /// By namespace and name, each top-level element that cannot be valid, and an index in `causes`.
    impossible: BTreeMap<[String; 2], usize>,
    /// What the values look like, if that was asked for.
    shapes: Option<Shapes>,
}

/// What a schema describes.
#[derive(Clone, Debug)]
pub(crate) enum Body {
    Ranked(Automaton),
    /// Infinite trees.
    Parity(TreeAutomaton),
    Xml(Box<Grammar>),
    Items(Box<ItemSchema>),
    /// Streams of messages.
    Monitored(Box<Monitored>),
}

impl Body {
    /// What it says of one document alone.
    pub(crate) fn of_messages(&self) -> &Self {
        if let Self::Monitored(monitored) = self { &monitored.messages } else { self }
    }

    fn with_doctype(&self, doctype: &Doctype) -> Self {
        match self {
            Self::Xml(grammar) => Self::Xml(grammar.with_declarations(&doctype.dtd).into()),
            Self::Monitored(monitored) => {
                let messages = monitored.messages.with_doctype(doctype);
                Self::Monitored(Monitored { messages, ..Monitored::clone(monitored) }.into())
            }
            other => other.clone(),
        }
    }
}

impl Schema {
    /// Reads a DTD, an XML Schema, the schemas in a WSDL file, a RELAX NG grammar in either syntax,
    /// a JSON Schema, CDDL, a Timbuk automaton or a file of [`Rules`].
    /// The language is told by the location's extension, or else by the content.
    ///
    /// # Errors
    /// If the schema is faulty, needs a file that `resolver` cannot give, or is past a limit.
    pub fn read(
        resource: &Resource,
        resolver: &mut dyn Resolver,
        options: &ReadOptions,
    ) -> Result<Self, Diagnostic> {
        let source = Source::decode(resource)?;
        let mut reading = Reading::new(resolver, options);
        let grammar = match Language::of(&source, &mut reading)? {
            Language::Timbuk if options.roots.is_empty() => {
                let body = timbuk::read_body(&source, options.budget)?;
                return Ok(Self { body, warnings: Vec::new(), origin: Origin::default() });
            }
            Language::Timbuk => {
                return Err(source.fault(0, "a tree automaton has no root elements to choose from"));
            }
            Language::Rules if options.roots.is_empty() => {
                return Rules::of(source).read(None, reading.resolver, options);
            }
            Language::Rules => {
                return Err(source.fault(0, "rules have no root elements to choose from"));
            }
            Language::Json => {
                let items = json::read(source, &mut reading)?;
                return Ok(reading.finish_items(items));
            }
            Language::Cddl => {
                let items = cddl::read(vec![source], &reading)?;
                return Ok(reading.finish_items(items));
            }
            Language::Dtd => dtd::read(source, &mut reading)?,
            Language::Xsd => xsd::read(vec![source], &mut reading)?,
            Language::RelaxNg => relaxng::read(source, Notation::Xml, &mut reading)?,
            Language::Compact => relaxng::read(source, Notation::Compact, &mut reading)?,
        };
        reading.finish(grammar)
    }

    /// Reads several XML Schemas or WSDL files as one schema, as if a further one imported them
    /// all; or several files of CDDL, as if they were joined in this order. A single resource may be
    /// in any language that [`read`](Self::read) takes.
    ///
    /// # Errors
    /// As for [`read`](Self::read), or if there are none, or one of several is in another language.
    pub fn read_all(
        resources: &[Resource],
        resolver: &mut dyn Resolver,
        options: &ReadOptions,
    ) -> Result<Self, Diagnostic> {
        match resources {
            [] => return Err(Diagnostic::new(Severity::Unreadable, "no schema was given")),
            [only] => return Self::read(only, resolver, options),
            _ => {}
        }
        let mut reading = Reading::new(resolver, options);
        let sources: Vec<_> = resources.iter().map(Source::decode).collect::<Result<_, _>>()?;
        let is_cddl = Language::of(&sources[0], &mut reading)? == Language::Cddl;
        let (language, fault) = match is_cddl {
            true => (Language::Cddl, "only CDDL can be combined with CDDL, and this is none"),
            false => (Language::Xsd, "only XML Schemas can be combined, and this is none"),
        };
        for source in &sources {
            if Language::of(source, &mut reading)? != language {
                return Err(source.fault(0, fault));
            }
        }
        if is_cddl {
            let items = cddl::read(sources, &reading)?;
            return Ok(reading.finish_items(items));
        }
        let grammar = xsd::read(sources, &mut reading)?;
        reading.finish(grammar)
    }

    /// Reads the DTD that a document declares: its internal subset, then its external one. The root
    /// is the one that the DOCTYPE names, and `standalone="yes"` is checked. Nothing after the
    /// DOCTYPE is needed.
    ///
    /// # Errors
    /// As for [`read`](Self::read). Here a [`Severity::Faulty`] means that the document is invalid.
    pub fn from_doctype(
        document: &Resource,
        resolver: &mut dyn Resolver,
        options: &ReadOptions,
    ) -> Result<Self, Diagnostic> {
        let mut reading = Reading::new(resolver, options);
        let grammar = dtd::read_doctype(Source::decode(document)?, &mut reading)?;
        reading.finish(grammar)
    }

    /// This schema for the documents that have `doctype`, and for no others. Its image expands that
    /// DOCTYPE's entities and adds its defaults, also those from other files.
    #[doc(hidden)] // For the command.
    #[must_use]
    pub fn with_doctype(&self, doctype: &Doctype) -> Self {
        let body = self.body.with_doctype(doctype);
        Self { body, warnings: self.warnings.clone(), origin: self.origin.clone() }
    }

    /// The files that `from_path` read, catalogs among them: those for a build script to watch.
    /// Empty for a schema that was read in another way.
    #[must_use]
    pub fn files(&self) -> &[String] {
        &self.origin.files
    }

    #[cfg(feature = "std")]
    pub(crate) fn with_files(mut self, files: Vec<String>) -> Self {
        self.origin.files = files;
        self
    }

    /// Whether this is an XML Schema with a file whose target is `namespace`; empty for none.
    #[must_use]
    #[doc(hidden)] // For the command.
    pub fn has_namespace(&self, namespace: &str) -> bool {
        self.origin.namespaces.iter().any(|target| target == namespace)
    }

    /// Why no document can have this top-level element, if the cause is an abstract element or
    /// type for which the XML Schemas that were read have no substitute. The text is for people.
    #[doc(hidden)] // For the command.
    #[must_use]
    pub fn why_impossible(&self, namespace: &str, local: &str) -> Option<&str> {
        let cause = self.origin.impossible.get(&[namespace, local].map(String::from))?;
        Some(&self.origin.causes[*cause])
    }

    /// See [`ReadOptions::shapes`].
    pub(crate) fn shapes(&self) -> Option<&Shapes> {
        self.origin.shapes.as_ref()
    }

    /// Whether this is CDDL.
    #[must_use]
    #[doc(hidden)] // For the command.
    pub fn is_cddl(&self) -> bool {
        matches!(self.body.of_messages(), Body::Items(items) if items.is_cddl)
    }

    /// The annotations of a JSON Schema that decide no verdict, such as formats. The texts are for
    /// people.
    pub fn unchecked(&self) -> impl Iterator<Item = &str> {
        let items =
            if let Body::Items(items) = self.body.of_messages() { Some(items) } else { None };
        items.into_iter().flat_map(|items| &items.unchecked).map(String::as_str)
    }

    /// The warnings about a schema that could be used all the same.
    #[must_use]
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The automaton, if this is a schema for finite ranked trees.
    #[must_use]
    pub fn automaton(&self) -> Option<&Automaton> {
        match &self.body {
            Body::Ranked(automaton) => Some(automaton),
            _ => None,
        }
    }

    /// The automaton, if this is Timbuk with priorities. It is for infinite trees, and has no image.
    #[must_use]
    pub fn parity_automaton(&self) -> Option<&TreeAutomaton> {
        match &self.body {
            Body::Parity(automaton) => Some(automaton),
            _ => None,
        }
    }
}

impl From<Automaton> for Schema {
    fn from(automaton: Automaton) -> Self {
        Self { body: Body::Ranked(automaton), warnings: Vec::new(), origin: Origin::default() }
    }
}
