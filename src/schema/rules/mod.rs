//! Rules: tree languages written as paths, formulas, expressions or small automata.
//!
//! On XML each rule becomes a track of its own, so that a rejection can name it. On ranked trees
//! the rules and the schema are intersected.

mod classes;
mod condition;
mod cursor;
mod expression;
mod formula;
mod machines;
mod mso;
mod names;
mod ranked;
mod track;
mod transducer;
mod xpath;

use alloc::{
    collections::BTreeSet,
    format,
    string::{String, ToString},
    vec::Vec,
};

use super::{Body, Diagnostic, Resource, Schema, Source};
use crate::automata::{Alphabet, Budget, hedge::NameSet};
use cursor::Cursor;
use names::{Naming, Prefixes};

/// Rules to put on top of a schema, or to use alone. Their syntax is in `docs/rules.md`.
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

    /// Adds a file of named rules.
    ///
    /// # Errors
    /// If it is not text. Its rules are read only when the schema is known.
    pub fn file(&mut self, resource: &Resource) -> Result<&mut Self, Diagnostic> {
        self.files.push(Source::decode(resource)?);
        Ok(self)
    }

    /// The schema of these rules alone: for ranked trees if a file declares an alphabet, else for
    /// XML. Each rule has the whole of `budget`.
    ///
    /// # Errors
    /// If a rule is faulty, uses what is not implemented, or is past the budget.
    pub fn to_schema(&self, budget: Budget) -> Result<Schema, Diagnostic> {
        self.apply(Reader { budget, ..Reader::default() })
    }

    /// The schema of the documents that `schema` accepts and that obey these rules.
    ///
    /// # Errors
    /// As for [`to_schema`](Self::to_schema).
    pub fn on_top_of(
        &self,
        Schema { body, warnings }: Schema,
        budget: Budget,
    ) -> Result<Schema, Diagnostic> {
        let (alphabet, declared) = match &body {
            Body::Ranked(automaton) => (Some(automaton.alphabet().clone()), NameSet::default()),
            Body::Xml(grammar) => (None, track::declared(grammar)),
        };
        let (body, names) = (Some(body), BTreeSet::new());
        self.apply(Reader { body, alphabet, declared, names, warnings, budget })
    }

    fn apply(&self, mut reader: Reader) -> Result<Schema, Diagnostic> {
        // Every alphabet is known before any rule is read, since `*` ranges over all of them.
        let mut files = Vec::new();
        for source in &self.files {
            let mut cursor = Cursor::new(source, true);
            files.push((reader.preamble(&mut cursor)?, cursor));
        }
        for (prefixes, cursor) in files {
            reader.named_rules(cursor, &prefixes)?;
        }
        for &(ref source, wanted) in &self.paths {
            let words: Vec<&str> = source.text.split_whitespace().collect();
            let name = format!("{} {}", if wanted { "require" } else { "forbid" }, words.join(" "));
            let mut cursor = Cursor::new(source, false);
            reader.rule(
                &mut cursor,
                Heading { name, wanted, notation: Notation::Path },
                &self.prefixes,
            )?;
            if !cursor.rest().is_empty() {
                return Err(cursor.expected("the end of the path"));
            }
        }
        let body = reader.body.unwrap_or_else(|| Body::Xml(track::anything().into()));
        Ok(Schema { body, warnings: reader.warnings })
    }
}

/// Whether a line of `source` begins as a rule does, which none can in another schema language.
pub(super) fn has_rule(source: &Source) -> bool {
    source.text.lines().any(|line| {
        let line = Source { location: String::new(), text: line.into() };
        heading(&mut Cursor::new(&line, true)).is_ok()
    })
}

/// How a rule is written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Notation {
    Path,
    Mso,
    Expression,
    Alternating,
    Walking,
}

/// What comes before a rule's text.
struct Heading {
    name: String,
    wanted: bool,
    notation: Notation,
}

/// Whether a rule is required or forbidden, and what may be spent on it.
#[derive(Clone, Copy)]
struct Demand {
    wanted: bool,
    budget: Budget,
}

fn heading(cursor: &mut Cursor<'_>) -> Result<Heading, Diagnostic> {
    let wanted = cursor.eat_keyword("require");
    if !wanted && !cursor.eat_keyword("forbid") {
        return Err(cursor.expected("`forbid` or `require`"));
    }
    let (start, name) = (*cursor, cursor.word("the rule's name")?);
    if name.is_empty() {
        return Err(start.fault("a rule's name cannot be empty"));
    }
    cursor.expect(":")?;
    let word = cursor.peek_word();
    let notation = match word {
        _ if !cursor.sees_after(word.len(), "{") => Notation::Path,
        "mso" => Notation::Mso,
        "expression" => Notation::Expression,
        "alternating" => Notation::Alternating,
        "walking" => Notation::Walking,
        _ => return Err(cursor.expected("`mso`, `expression`, `alternating` or `walking`")),
    };
    if notation != Notation::Path {
        cursor.advance(word.len());
        cursor.expect("{")?;
    }
    Ok(Heading { name, wanted, notation })
}

#[derive(Default)]
struct Reader {
    /// The schema and the rules so far, if there are any.
    body: Option<Body>,
    /// The symbols, if the trees are ranked.
    alphabet: Option<Alphabet>,
    /// The elements that the schema names.
    declared: NameSet,
    /// The names of the rules in files.
    names: BTreeSet<String>,
    warnings: Vec<Diagnostic>,
    budget: Budget,
}

impl Reader {
    /// Reads the declarations that a file begins with.
    fn preamble(&mut self, cursor: &mut Cursor<'_>) -> Result<Prefixes, Diagnostic> {
        let mut prefixes = Prefixes::new();
        loop {
            let start = *cursor;
            let prefix = if cursor.eat_keyword("alphabet") {
                if matches!(self.body, Some(Body::Xml(_))) {
                    return Err(
                        start.fault("these rules are for ranked trees, and the schema for XML")
                    );
                }
                symbols(cursor, self.alphabet.get_or_insert_default())?;
                continue;
            } else if cursor.eat_keyword("default") {
                cursor.expect_keyword("namespace").map(|()| "")?
            } else if !cursor.eat_keyword("namespace") {
                return Ok(prefixes);
            } else if cursor.peek_name().is_empty() {
                return Err(cursor.expected("a prefix"));
            } else {
                cursor.advance(cursor.peek_name().len())
            };
            cursor.expect("=")?;
            if prefixes.insert(prefix.into(), cursor.literal()?).is_some() {
                return Err(start.fault("this is declared twice"));
            }
        }
    }

    fn named_rules(
        &mut self,
        mut cursor: Cursor<'_>,
        prefixes: &Prefixes,
    ) -> Result<(), Diagnostic> {
        loop {
            let (start, heading) = (cursor, heading(&mut cursor)?);
            if !self.names.insert(heading.name.clone()) {
                return Err(start.fault(format!("there is a rule `{}` already", heading.name)));
            }
            let is_braced = heading.notation != Notation::Path;
            self.rule(&mut cursor, heading, prefixes)?;
            if is_braced {
                cursor.expect("}")?;
            }
            if cursor.rest().is_empty() {
                return Ok(());
            }
        }
    }

    fn rule(
        &mut self,
        cursor: &mut Cursor<'_>,
        Heading { name, wanted, notation }: Heading,
        prefixes: &Prefixes,
    ) -> Result<(), Diagnostic> {
        let (start, demand) = (*cursor, Demand { wanted, budget: self.budget });
        if let Some(alphabet) = &self.alphabet {
            let mut automaton = ranked::read(cursor, notation, alphabet, demand)?;
            if let Some(Body::Ranked(before)) = &self.body {
                let both = before.intersection(&automaton, self.budget);
                automaton = both.map_err(|error| start.limit(error.to_string()))?;
                automaton = ranked::smaller(automaton, self.budget);
            }
            self.body = Some(Body::Ranked(automaton));
            return Ok(());
        }
        let (Body::Xml(grammar), Notation::Path | Notation::Mso) =
            (self.body.get_or_insert_with(|| Body::Xml(track::anything().into())), notation)
        else {
            return Err(
                start.fault("this is for ranked trees, and needs an `alphabet` or a Timbuk schema")
            );
        };
        let naming =
            if grammar.dtd.is_some() { Naming::AsWritten } else { Naming::Namespaces(prefixes) };
        let language = formula::read(cursor, notation == Notation::Mso, naming, demand)?;
        self.warnings.extend(track::slips(&language.names, &self.declared, cursor.source));
        track::add(grammar, name, &language).map_err(|error| start.limit(error.message))?;
        if grammar.hedge.exprs.iter().len() as u64 > self.budget.bytes / 256 {
            return Err(start.limit("the rules up to this one outgrow the budget of memory"));
        }
        Ok(())
    }
}

/// Reads a list such as `f:2, a:0`, which may be empty.
fn symbols(cursor: &mut Cursor<'_>, alphabet: &mut Alphabet) -> Result<(), Diagnostic> {
    let mut is_due = heading(&mut cursor.clone()).is_err();
    while is_due {
        let (start, name) = (*cursor, cursor.word("a symbol with its arity, as in `f:2`")?);
        cursor.expect(":")?;
        start.declare(alphabet, &name, cursor.number("an arity")?)?;
        is_due = cursor.eat(",");
    }
    Ok(())
}
