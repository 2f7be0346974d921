//! Element type declarations and their content models.
//!
//! A content model is read by recursive descent. Each group remembers the entity in which its `(`
//! stood, since its `)` must stand in the same one.

use alloc::{format, string::String, vec::Vec};

use hashbrown::HashSet;

use super::{
    ambiguity,
    input::{Inclusion, Mark},
    parser::Parser,
};
use crate::schema::{Diagnostic, Severity};

/// How deeply the groups of a content model may nest.
const MAX_DEPTH: usize = 128;
const GROUP_NESTING: &str = "Proper Group/PE Nesting";

#[derive(Debug)]
pub(super) struct Element {
    pub name: String,
    pub content: Content,
    /// The comment before it.
    pub doc: String,
    pub is_external_markup: bool,
}

/// Production 46.
#[derive(Debug)]
pub(super) enum Content {
    Empty,
    Any,
    Mixed(Vec<String>),
    Children(Particle),
}

/// Production 48.
#[derive(Debug)]
pub(super) struct Particle {
    pub term: Term,
    /// Whether it has `?` or `*`.
    pub is_optional: bool,
    /// Whether it has `+` or `*`.
    pub repeats: bool,
}

#[derive(Debug)]
pub(super) enum Term {
    Name(String, Mark),
    Sequence(Vec<Particle>),
    Choice(Vec<Particle>),
}

impl Parser<'_, '_> {
    /// Production 45, after the keyword.
    pub(super) fn element_declaration(&mut self) -> Result<(), Diagnostic> {
        self.space()?;
        let mark = self.input.mark();
        let name = self.input.qname("an element's name")?;
        self.space()?;
        let content = self.content()?;
        if self.declared.element_index.contains_key(&name) {
            let message = format!("`{name}` is declared twice (Unique Element Type Declaration)");
            return self.invalid(&mark, message);
        }
        if let Content::Children(model) = &content
            && let Some(clash) = ambiguity::clash(model)
        {
            self.reading.warn(|| clash.diagnostic(&name));
        }
        let doc = core::mem::take(&mut self.comment);
        let (declared, is_external_markup) = (&mut self.declared, self.is_external_markup);
        declared.element_index.insert(name.clone(), declared.elements.len());
        declared.elements.push(Element { name, content, doc, is_external_markup });
        Ok(())
    }

    fn content(&mut self) -> Result<Content, Diagnostic> {
        let opening = self.input.inclusion();
        if self.input.eat("EMPTY") {
            return Ok(Content::Empty);
        }
        if self.input.eat("ANY") {
            return Ok(Content::Any);
        }
        if !self.input.eat("(") {
            return Err(self.input.expected("`EMPTY`, `ANY` or `(`"));
        }
        self.separators()?;
        if self.input.eat("#PCDATA") {
            self.mixed(opening).map(Content::Mixed)
        } else {
            self.group(opening, 1).map(Content::Children)
        }
    }

    /// Production 51, after `#PCDATA`.
    fn mixed(&mut self, opening: Inclusion) -> Result<Vec<String>, Diagnostic> {
        let (mut names, mut seen) = (Vec::new(), HashSet::new());
        self.separators()?;
        while self.input.eat("|") {
            self.separators()?;
            let mark = self.input.mark();
            let name = self.input.qname("an element's name")?;
            self.keep(name.len())?;
            if !seen.insert(name.clone()) {
                self.invalid(&mark, format!("`{name}` is listed twice (No Duplicate Types)"))?;
            }
            names.push(name);
            self.separators()?;
        }
        self.close(")", opening, GROUP_NESTING)?;
        if !self.input.eat("*") && !names.is_empty() {
            return Err(self.input.expected("`*` after mixed content"));
        }
        Ok(names)
    }

    /// Productions 49 and 50, after the `(` in `opening`.
    fn group(&mut self, opening: Inclusion, depth: usize) -> Result<Particle, Diagnostic> {
        if depth > MAX_DEPTH {
            let message = format!("groups nest deeper than the limit of {MAX_DEPTH}");
            return Err(self.input.mark().diagnostic(Severity::Limit, message));
        }
        self.keep(size_of::<Particle>())?;
        let mut parts = Vec::from([self.particle(depth)?]);
        let is_choice = self.input.rest().starts_with('|');
        let connector = if is_choice { "|" } else { "," };
        while self.input.eat(connector) {
            parts.push(self.particle(depth)?);
        }
        if !self.input.rest().starts_with(')') {
            let connectors = if parts.len() == 1 { "`,`, `|" } else { &format!("`{connector}") };
            return Err(self.input.expected(&format!("{connectors}` or `)`")));
        }
        self.close(")", opening, GROUP_NESTING)?;
        Ok(self.occurrence(if is_choice { Term::Choice(parts) } else { Term::Sequence(parts) }))
    }

    /// Production 48, with the white space around it.
    fn particle(&mut self, depth: usize) -> Result<Particle, Diagnostic> {
        self.separators()?;
        let (mark, opening) = (self.input.mark(), self.input.inclusion());
        let particle = if self.input.eat("(") {
            self.group(opening, depth + 1)?
        } else {
            let name = self.input.qname("an element's name")?;
            self.keep(name.len())?;
            self.occurrence(Term::Name(name, mark))
        };
        self.separators()?;
        Ok(particle)
    }

    fn occurrence(&mut self, term: Term) -> Particle {
        let sign = ["?", "*", "+"].into_iter().find(|sign| self.input.eat(sign));
        let is_optional = matches!(sign, Some("?" | "*"));
        Particle { term, is_optional, repeats: matches!(sign, Some("*" | "+")) }
    }
}
