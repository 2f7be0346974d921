//! Rules: tree languages written as paths, formulas, expressions or small automata.
//!
//! On XML each rule becomes a track of its own, so that a rejection can name it. On ranked trees
//! the rules and the schema are intersected. `forbid //a//b`, on XML, goes through these steps:
//!
//! 1. `reader` and `heading` find the rule and its notation.
//! 2. `formula` parses the path. It divides start tags into the classes that the rule can tell
//!    apart, here `a`, `b` and any other, and has an automaton built over those classes.
//! 3. `track` writes that automaton as element types of the grammar. In effect there is one for
//!    "outside any `a`" and one for "inside an `a`", which has no child `b`.
//!
//! `ranked` takes the place of the last step for ranked trees, and has the notations that only they
//! have. The constructions themselves are in `automata::ranked`, and
//! `docs/automata/constructions.md` has their costs. `temporal` has the rules that judge a stream
//! of documents, and not one alone.

pub(super) mod cursor;
mod formula;
mod heading;
mod names;
mod ranked;
mod reader;
mod temporal;
mod track;
pub(super) mod warnings;

use alloc::{format, vec::Vec};

use super::{Diagnostic, NoFiles, ReadOptions, Reading, Resolver, Resource, Schema, Source};
use crate::automata::{Budget, omega::Property};
use cursor::Cursor;
pub(super) use heading::has_rule;
use heading::{Heading, Notation};
use names::Prefixes;
use reader::Reader;
pub(crate) use temporal::{Monitored, TemporalRule};

/// Rules to put on top of a schema, or to use alone. Their syntax is in `docs/schemas/rules.md`,
/// and that of temporal rules in `docs/monitors.md`.
///
/// ```
/// use treegate::{CompileOptions, Format, Validator, automata::Budget, compile, schema::Rules};
///
/// let schema = Rules::default().forbid("//comment//script").to_schema(Budget::DEFAULT)?;
/// let compiled = compile(&schema, &CompileOptions::default())?;
/// let mut memory = [0; 4096];
/// let mut validator = Validator::new(compiled.image(), Format::Xml, &mut memory)?;
/// assert!(validator.feed(b"<page><script/><comment><p>").is_ok());
/// assert!(validator.feed(b"<script>").is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Rules {
    files: Vec<Source>,
    /// Each path, and whether it is required.
    paths: Vec<(Source, bool)>,
    prefixes: Prefixes,
    is_closed: bool,
}

impl Rules {
    pub(super) fn of(file: Source) -> Self {
        Self { files: [file].into(), ..Self::default() }
    }

    /// Adds the rule that the XPath expression `path` is false, or selects nothing.
    pub fn forbid(&mut self, path: &str) -> &mut Self {
        self.paths.push((Source { location: "<forbid>".into(), text: path.into() }, false));
        self
    }

    /// Adds the rule that the XPath expression `path` is true, or selects something.
    pub fn require(&mut self, path: &str) -> &mut Self {
        self.paths.push((Source { location: "<require>".into(), text: path.into() }, true));
        self
    }

    /// Declares a prefix for [`forbid`](Self::forbid) and [`require`](Self::require). The empty
    /// one is for element names without a prefix.
    pub fn namespace(&mut self, prefix: &str, uri: &str) -> &mut Self {
        self.prefixes.insert(prefix.into(), uri.into());
        self
    }

    /// Says that streams will also be judged at their [ends](crate::Rule::holds_at_end). A temporal
    /// rule that can fail only there then draws no warning.
    pub fn closed(&mut self) -> &mut Self {
        self.is_closed = true;
        self
    }

    /// Adds a file of named rules; or a `.ltl`, `.s1s` or `.hoa` file, as one rule with its name.
    ///
    /// # Errors
    /// If it is not text. Its rules are read only when the schema is known.
    pub fn file(&mut self, resource: &Resource) -> Result<&mut Self, Diagnostic> {
        self.files.push(Source::decode(resource)?);
        Ok(self)
    }

    /// The schema of these rules alone: for ranked trees if a file declares an alphabet, for JSON and CBOR
    /// if all rules are temporal and no proposition is for XML, else for XML. All the rules together have `budget`.
    ///
    /// # Errors
    /// If a rule is faulty, uses what is not implemented, or is past the budget.
    pub fn to_schema(&self, budget: Budget) -> Result<Schema, Diagnostic> {
        self.read(None, &mut NoFiles, &ReadOptions { budget, ..ReadOptions::default() })
    }

    /// The schema of the documents that `schema` accepts and that obey these rules.
    ///
    /// # Errors
    /// As for [`to_schema`](Self::to_schema).
    pub fn on_top_of(&self, schema: Schema, budget: Budget) -> Result<Schema, Diagnostic> {
        self.read(Some(schema), &mut NoFiles, &ReadOptions { budget, ..ReadOptions::default() })
    }

    /// Like [`on_top_of`](Self::on_top_of), or without a schema like [`to_schema`](Self::to_schema).
    /// The schemas that propositions name come from `resolver`, and are read with `options`.
    /// Each gets an equal share of its limits.
    ///
    /// # Errors
    /// As for [`to_schema`](Self::to_schema), and for those schemas as for [`Schema::read`].
    pub fn read(
        &self,
        schema: Option<Schema>,
        resolver: &mut dyn Resolver,
        options: &ReadOptions,
    ) -> Result<Schema, Diagnostic> {
        if self.files.is_empty()
            && self.paths.is_empty()
            && let Some(schema) = schema
        {
            return Ok(schema);
        }
        let mut reader = Reader::new(schema, options.budget);
        reader.temporal.is_closed = self.is_closed;
        // Every alphabet is known before any rule is read, since `*` ranges over all of them.
        let mut files = Vec::new();
        for source in &self.files {
            let mut cursor = Cursor::new(source, true);
            let is_bare = Property::is_named(&source.location);
            files.push(((!is_bare).then(|| reader.preamble(&mut cursor)).transpose()?, cursor));
        }
        for (prefixes, cursor) in files {
            match prefixes {
                Some(prefixes) => reader.named_rules(cursor, &prefixes)?,
                None => reader.bare_rule(cursor.source)?,
            }
        }
        for &(ref source, wanted) in &self.paths {
            let words: Vec<&str> = source.text.split_whitespace().collect();
            let name = format!("{} {}", if wanted { "require" } else { "forbid" }, words.join(" "));
            let mut cursor = Cursor::new(source, false);
            let heading = Heading { name, wanted, notation: Notation::Path };
            reader.rule(&mut cursor, heading, &self.prefixes)?;
            if !cursor.rest().is_empty() {
                return Err(cursor.expected("the end of the path"));
            }
        }
        reader.finish(Reading::new(resolver, options))
    }
}
