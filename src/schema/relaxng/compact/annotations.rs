//! Annotations. They mean nothing to validation, so they are checked, and dropped but for
//! the documentation and the defaults that shapes have.

use alloc::{collections::BTreeSet, format, string::String};

use super::{Parser, Result, Token};
use crate::automata::hedge::QName;
use crate::grammar::shapes::add_documentation;
use crate::schema::relaxng::shapes::notes::{ANNOTATIONS, Note};
use crate::schema::relaxng::syntax::{NAMESPACE, SCHEMATRON};

/// What an annotation belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Owner {
    /// A piece of the schema, so that its name must be foreign to RELAX NG.
    Schema,
    /// Another annotation.
    Annotation,
}

impl Parser<'_> {
    /// Any `##` comments and `[ ... ]` before a construct.
    pub(super) fn annotations(&mut self) -> Result<()> {
        let start = self.tokens;
        while self.eat(&Token::Documentation) {}
        if *self.peek() == Token::Sign("[") {
            self.annotation_content(Owner::Schema)?;
        }
        let (read, offset) = (&start[..start.len() - self.tokens.len()], self.offset());
        let note = (self.notes.is_some() && !read.is_empty()).then(|| self.note(read));
        if let (Some(notes), Some(note)) = (&mut self.notes, note) {
            notes.insert(offset, note);
        }
        Ok(())
    }

    /// What `tokens` say, which are the well-formed annotations before a construct.
    fn note(&self, tokens: &[(usize, Token)]) -> Note {
        let (mut note, mut depth) = (Note::default(), 0);
        for (index, (offset, token)) in tokens.iter().enumerate() {
            match token {
                Token::Documentation => {
                    let line = self.source.text[*offset..].lines().next().unwrap_or_default();
                    add_documentation(&mut note.doc, line.trim_start_matches('#'));
                }
                Token::Sign("[") => depth += 1,
                Token::Sign("]") => depth -= 1,
                Token::Prefixed(prefix, local)
                    if depth == 1 && self.prefixes.namespace(prefix) == Some(ANNOTATIONS) =>
                {
                    match (&**local, &tokens[index + 1..]) {
                        ("defaultValue", [(_, Token::Sign("=")), rest @ ..]) => {
                            note.default = Some(leading_text(rest));
                        }
                        ("documentation", [(_, Token::Sign("[")), rest @ ..]) => {
                            add_documentation(&mut note.doc, &leading_text(rest));
                        }
                        _ => {}
                    }
                }
                _ => {}
            }
        }
        note
    }

    /// Any `>> name [ ... ]` after a construct.
    pub(super) fn following_annotations(&mut self) -> Result<()> {
        while *self.peek() == Token::Sign(">>") {
            self.sibling = Some(self.offset());
            self.advance();
            self.annotation_element()?;
        }
        Ok(())
    }

    /// `name [ ... ]`.
    pub(super) fn annotation_element(&mut self) -> Result<()> {
        self.annotation_name(Owner::Schema)?;
        self.annotation_content(Owner::Annotation)
    }

    fn annotation_content(&mut self, owner: Owner) -> Result<()> {
        self.between("[", "]", |parser| {
            parser.annotation_attributes(owner)?;
            loop {
                match parser.peek() {
                    Token::Sign("]") => return Ok(()),
                    Token::Literal(_) if owner == Owner::Annotation => drop(parser.literal()?),
                    _ => {
                        parser.annotation_name(owner)?;
                        parser.annotation_content(Owner::Annotation)?;
                    }
                }
            }
        })
    }

    fn annotation_attributes(&mut self, owner: Owner) -> Result<()> {
        let mut seen = BTreeSet::new();
        while *self.peek_second() == Token::Sign("=") {
            let (offset, name) = (self.offset(), self.annotation_name(owner)?);
            let problem = match (name.namespace.trim_end_matches('/'), name.local.as_str()) {
                ("", "xmlns") | ("http://www.w3.org/2000/xmlns", _) => "declares a namespace",
                ("", _) if owner == Owner::Schema => "needs a namespace",
                _ if seen.contains(&name) => "is given twice",
                _ => {
                    seen.insert(name);
                    self.expect("=")?;
                    self.literal()?;
                    continue;
                }
            };
            let message = format!("the annotation attribute `{}` {problem}", name.local);
            return Err(self.source.fault(offset, message));
        }
        Ok(())
    }

    fn annotation_name(&mut self, owner: Owner) -> Result<QName> {
        let Token::Prefixed(prefix, local) = self.peek() else {
            return Ok(QName::new("", self.word("an annotation")?));
        };
        let offset = self.offset();
        self.advance();
        let namespace = self.namespace(prefix, offset)?;
        if self.prefixes.inherits(prefix) || (owner == Owner::Schema && namespace == NAMESPACE) {
            let message = "an annotation's namespace may be neither RELAX NG's nor inherited";
            return Err(self.source.fault(offset, message));
        }
        let name = QName::new(namespace, local);
        if SCHEMATRON.contains(&namespace) {
            self.schematron.get_or_insert(offset);
        }
        Ok(name)
    }
}

/// The literals that `tokens` begin with, joined.
fn leading_text(tokens: &[(usize, Token)]) -> String {
    let segments = tokens.iter().map_while(|(_, token)| match token {
        Token::Literal(segment) => Some(&**segment),
        Token::Sign("~") => Some(""),
        _ => None,
    });
    segments.collect()
}
