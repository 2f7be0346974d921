//! The text of a DTD: a stack of open entities, and the tokens at its top.
//!
//! A reference pushes its entity's text, and nothing is copied. No token crosses the end of an
//! entity, so everything here looks at the innermost one only. Ten entities that each refer ten
//! times to the next would expand ten billion times, so each push is charged against an allowance.

use alloc::{format, rc::Rc, string::String, vec::Vec};

use crate::{
    chars::{is_char, is_name_start, is_ncname, is_space, token_len},
    schema::{Diagnostic, Place, ReadLimit, ReadOptions, Severity, Source},
};

/// The bytes that references may bring in for each byte of the DTD's files, beyond the free ones.
const AMPLIFICATION: usize = 2;
/// What a reference costs on top of its text, so that empty entities are not free.
const REFERENCE_COST: usize = 16;

/// A place in a file, cheap to keep in case something turns out to be wrong there.
#[derive(Clone, Debug)]
pub(super) struct Mark {
    file: Rc<Source>,
    offset: usize,
}

impl Mark {
    /// The file's location.
    pub(super) fn location(&self) -> &str {
        &self.file.location
    }

    pub(super) fn place(&self) -> Place {
        self.file.place(self.offset)
    }

    pub(super) fn diagnostic(&self, severity: Severity, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(severity, message).at(self.place())
    }

    pub(super) fn fault(&self, message: impl Into<String>) -> Diagnostic {
        self.diagnostic(Severity::Faulty, message)
    }

    pub(super) fn needs_xml_1_1(&self) -> Diagnostic {
        self.diagnostic(Severity::Limit, "this needs XML 1.1, which is not implemented")
    }
}

/// One inclusion of an entity. What opens in one must close in the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Inclusion(usize);

#[derive(Debug)]
struct Frame {
    source: Rc<Source>,
    at: usize,
    inclusion: Inclusion,
    /// The reference that opened it, as `%name` or `&name`; empty for the subsets.
    reference: String,
    /// For an internal entity, which has no places of its own: the reference in a file.
    reference_mark: Option<Mark>,
    /// Whether it is the external subset or an external entity, or was opened from one.
    is_external: bool,
}

#[derive(Debug)]
pub(super) struct Input {
    top: Frame,
    below: Vec<Frame>,
    inclusions: usize,
    max_depth: usize,
    max_expansion: usize,
    /// The bytes that references may still bring in.
    allowance: usize,
}

impl Input {
    /// Starts on a document, or on an external subset.
    pub(super) fn new(source: Rc<Source>, is_external: bool, options: &ReadOptions) -> Self {
        let max_depth = options.max_entity_depth as usize;
        let max_expansion = options.max_expansion as usize;
        let allowance = max_expansion.saturating_add(AMPLIFICATION * source.text.len());
        let (inclusion, reference) = (Inclusion(0), String::new());
        let top = Frame { source, at: 0, inclusion, reference, reference_mark: None, is_external };
        Self { top, below: Vec::new(), inclusions: 0, max_depth, max_expansion, allowance }
    }

    /// Allows for a file that has been read.
    pub(super) fn credit(&mut self, file: &Source) {
        self.allowance = self.allowance.saturating_add(AMPLIFICATION * file.text.len());
    }

    /// Goes into `source` for the `reference` at `mark`.
    pub(super) fn push(
        &mut self,
        reference: String,
        source: Rc<Source>,
        is_file: bool,
        mark: Mark,
    ) -> Result<(), Diagnostic> {
        let is_open = self.below.iter().chain([&self.top]).any(|open| open.reference == reference);
        if is_open && !reference.is_empty() {
            return Err(mark.fault(format!("`{reference};` refers to itself (No Recursion)")));
        }
        if self.below.len() >= self.max_depth {
            let message = format!("entities nest deeper than the limit of {}", self.max_depth);
            return Err(Diagnostic::past(ReadLimit::EntityDepth, message).at(mark.place()));
        }
        let cost = source.text.len() + REFERENCE_COST;
        self.allowance = self.allowance.checked_sub(cost).ok_or_else(|| {
            let message = format!(
                "entities expand past the limit of {} bytes and {AMPLIFICATION} times the DTD's size",
                self.max_expansion
            );
            Diagnostic::past(ReadLimit::Expansion, message).at(mark.place())
        })?;
        self.inclusions += 1;
        let frame = Frame {
            source,
            at: 0,
            inclusion: Inclusion(self.inclusions),
            reference,
            reference_mark: (!is_file).then_some(mark),
            is_external: is_file || self.top.is_external,
        };
        self.below.push(core::mem::replace(&mut self.top, frame));
        Ok(())
    }

    /// Leaves the innermost entity.
    pub(super) fn pop(&mut self) {
        if let Some(frame) = self.below.pop() {
            self.top = frame;
        }
    }

    pub(super) fn inclusion(&self) -> Inclusion {
        self.top.inclusion
    }

    /// Whether this is the external subset or an external entity, or was reached from one.
    pub(super) fn is_external(&self) -> bool {
        self.top.is_external
    }

    /// Whether this is the document's own text, and no entity's.
    pub(super) fn is_document(&self) -> bool {
        self.below.is_empty() && !self.top.is_external
    }

    pub(super) fn mark(&self) -> Mark {
        let here = || Mark { file: self.top.source.clone(), offset: self.top.at };
        self.top.reference_mark.clone().unwrap_or_else(here)
    }

    /// What is left of the innermost entity.
    pub(super) fn rest(&self) -> &str {
        &self.top.source.text[self.top.at..]
    }

    pub(super) fn advance(&mut self, length: usize) {
        self.top.at += length;
    }

    pub(super) fn eat(&mut self, token: &str) -> bool {
        let is_next = self.rest().starts_with(token);
        if is_next {
            self.advance(token.len());
        }
        is_next
    }

    pub(super) fn expect(&mut self, token: &str) -> Result<(), Diagnostic> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    /// The fault that something other than `wanted` comes next.
    pub(super) fn expected(&self, wanted: &str) -> Diagnostic {
        let rest = self.rest();
        let found = match rest.chars().next() {
            None => "the end".into(),
            Some(c) if c.is_whitespace() => "white space".into(),
            Some(c) => format!("`{}`", &rest[..token_len(rest).max(c.len_utf8())]),
        };
        let within =
            self.top.reference_mark.as_ref().map(|_| format!(" in `{};`", self.top.reference));
        self.mark().fault(format!("expected {wanted}, found {found}{}", within.unwrap_or_default()))
    }

    /// Skips white space, and tells whether there was any.
    pub(super) fn skip_space(&mut self) -> bool {
        let length = self.rest().bytes().take_while(|&byte| is_space(byte)).count();
        self.advance(length);
        length > 0
    }

    /// Takes the text before `end`, and `end`.
    pub(super) fn until(&mut self, end: &str, what: &str) -> Result<&str, Diagnostic> {
        let start = self.top.at;
        let unclosed = || self.mark().fault(format!("this {what} has no closing `{end}`"));
        let length = self.rest().find(end).ok_or_else(unclosed)?;
        self.advance(length + end.len());
        Ok(&self.top.source.text[start..start + length])
    }

    /// Takes an opening quote.
    pub(super) fn quote(&mut self, what: &str) -> Result<&'static str, Diagnostic> {
        let quote = ["\"", "'"].into_iter().find(|quote| self.eat(quote));
        quote.ok_or_else(|| self.expected(&format!("a quoted {what}")))
    }

    /// Takes a quoted text in which nothing is expanded.
    pub(super) fn literal(&mut self, what: &str) -> Result<String, Diagnostic> {
        let quote = self.quote(what)?;
        self.until(quote, what).map(String::from)
    }

    /// Production 7.
    pub(super) fn nmtoken(&mut self, what: &str) -> Result<String, Diagnostic> {
        let token = String::from(&self.rest()[..token_len(self.rest())]);
        if token.is_empty() {
            return Err(self.expected(what));
        }
        self.advance(token.len());
        Ok(token)
    }

    /// The name of an element or an attribute, with at most one colon, inside it.
    pub(super) fn qname(&mut self, what: &str) -> Result<String, Diagnostic> {
        let is_qname = |prefix: &str, local: &str| is_ncname(prefix) && is_ncname(local);
        self.name(what, is_qname, "a colon may only stand between a prefix and a local name")
    }

    /// The name of an entity, a notation or a processing instruction.
    pub(super) fn ncname(&mut self, what: &str) -> Result<String, Diagnostic> {
        self.name(what, |_, _| false, "it may hold no colon")
    }

    fn name(
        &mut self,
        what: &str,
        allows_colon: fn(&str, &str) -> bool,
        rule: &str,
    ) -> Result<String, Diagnostic> {
        let name = &self.rest()[..token_len(self.rest())];
        if !name.starts_with(is_name_start) {
            return Err(self.expected(what));
        }
        if name.split_once(':').is_some_and(|(prefix, local)| !allows_colon(prefix, local)) {
            let message = format!("`{name}` cannot be {what}: {rule} (Namespaces in XML)");
            return Err(self.mark().fault(message));
        }
        let name = String::from(name);
        self.advance(name.len());
        Ok(name)
    }

    /// Takes `&name;` or `%name;`, and returns the name.
    pub(super) fn reference(&mut self) -> Result<String, Diagnostic> {
        self.advance(1);
        let name = self.ncname("an entity's name")?;
        self.expect(";")?;
        Ok(name)
    }

    /// Production 66, if it comes next.
    pub(super) fn character_reference(
        &mut self,
        is_xml_1_1: bool,
    ) -> Result<Option<char>, Diagnostic> {
        let mark = self.mark();
        if !self.eat("&#") {
            return Ok(None);
        }
        let radix = if self.eat("x") { 16 } else { 10 };
        let length = self.rest().chars().take_while(|c| c.is_digit(radix)).count();
        if length == 0 {
            return Err(self.expected("a character's number"));
        }
        let number = u32::from_str_radix(&self.rest()[..length], radix).ok();
        self.advance(length);
        self.expect(";")?;
        if is_xml_1_1 && matches!(number, Some(1..=8 | 0xB | 0xC | 0xE..0x20)) {
            return Err(mark.needs_xml_1_1());
        }
        let character = number.and_then(char::from_u32).filter(|&c| is_char(c));
        let illegal = || mark.fault("this is no character that XML allows (Legal Character)");
        character.map(Some).ok_or_else(illegal)
    }
}
