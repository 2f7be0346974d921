//! The elements of a schema file once their syntax is checked.

use alloc::{format, rc::Rc, string::String, vec::Vec};
use core::fmt::Display;

use super::version::FaultyIn;
pub(super) use crate::schema::xml::Prefixes;
use crate::{
    automata::hedge::UNBOUNDED,
    datatype::DatatypeError,
    schema::{Diagnostic, Place, Severity, Source},
};

/// The greatest finite occurrence bound.
pub(super) const HUGE: u64 = UNBOUNDED - 1;

/// An element in XML Schema's namespace.
pub(super) struct Node {
    /// Its local name.
    pub tag: &'static str,
    /// Its own attributes. White space is collapsed, except in the values of a datatype.
    pub attributes: Vec<(&'static str, String)>,
    pub children: Vec<Node>,
    /// The text of its `documentation`, if shapes are asked for.
    pub doc: String,
    pub prefixes: Rc<Prefixes>,
    pub source: Rc<Source>,
    pub offset: usize,
}

impl Node {
    /// An attribute's value.
    pub(super) fn get(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| *key == name).map(|(_, value)| value.as_str())
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    /// An attribute's value, or the empty string.
    pub(super) fn text(&self, name: &str) -> &str {
        self.get(name).unwrap_or("")
    }

    /// A boolean attribute's value.
    pub(super) fn flag(&self, name: &str) -> Option<bool> {
        self.get(name).map(|value| matches!(value, "true" | "1"))
    }

    /// `minOccurs` or `maxOccurs`. No document is long enough to tell that a bound stops at [`HUGE`].
    pub(super) fn occurs(&self, name: &str) -> u64 {
        match self.get(name) {
            None => 1,
            Some("unbounded") => UNBOUNDED,
            Some(number) => number.trim_start_matches('-').parse().unwrap_or(HUGE).min(HUGE),
        }
    }

    /// A key that orders bounds exactly, where [`Self::occurs`] gives [`HUGE`] for each.
    pub(super) fn magnitude(&self, name: &str) -> (usize, &str) {
        let digits = self.text(name).trim_start_matches(['+', '0']);
        (digits.len(), digits)
    }

    /// The items to pay for building this element and those in it, for the target `namespace`.
    pub(super) fn weight(&self, namespace: &str) -> usize {
        let values = self.attributes.iter().map(|(name, value)| match *name {
            "xpath" => value.len() * (2 + self.prefixes.longest() / 64),
            "namespace" | "memberTypes" => value.len(),
            _ => value.len() / 16,
        });
        let children = self.children.iter().map(|child| child.weight(namespace));
        16 + namespace.len() / 16 + values.chain(children).sum::<usize>()
    }

    /// The children with one of `tags`.
    pub(super) fn all<'a>(&'a self, tags: &'a [&str]) -> impl Iterator<Item = &'a Node> {
        self.children.iter().filter(|child| tags.contains(&child.tag))
    }

    /// The first child with one of `tags`.
    pub(super) fn child(&self, tags: &[&str]) -> Option<&Node> {
        self.children.iter().find(|child| tags.contains(&child.tag))
    }

    pub(super) fn place(&self) -> Place {
        self.source.place(self.offset)
    }

    /// This element breaks the specification's `rule`.
    pub(super) fn fault(&self, rule: &str, message: impl Display) -> Diagnostic {
        self.fault_in(FaultyIn::Both, rule, message)
    }

    /// This element breaks `rule`, which XML Schema 1.1 has relaxed so as to allow it.
    pub(super) fn fault_in_1_0(&self, rule: &str, message: impl Display) -> Diagnostic {
        self.fault_in(FaultyIn::Only1_0, rule, message)
    }

    /// This element breaks `rule` in these `versions`.
    pub(super) fn fault_in(
        &self,
        versions: FaultyIn,
        rule: &str,
        message: impl Display,
    ) -> Diagnostic {
        versions.fault(rule, message).at(self.place())
    }

    /// This element is past a limit.
    pub(super) fn limit(&self, message: impl Into<String>) -> Diagnostic {
        self.source.limit(self.offset, message)
    }

    /// This element uses `name`, which is XML Schema 1.1's.
    pub(super) fn newer(&self, name: &str) -> Diagnostic {
        newer(name).at(self.place())
    }

    /// The datatype that this element defines is faulty or past a limit.
    pub(super) fn refusal(&self, mut error: DatatypeError) -> Diagnostic {
        let versions = FaultyIn::of_literal(self.text("value"));
        error.message += versions.remark();
        versions.mark(Diagnostic::of_datatype(error)).at(self.place())
    }
}

/// The refusal of `name`, which is XML Schema 1.1's.
pub(super) fn newer(name: &str) -> Diagnostic {
    let message = format!("`{name}` belongs to XML Schema 1.1, which is not implemented");
    Diagnostic::new(Severity::Limit, message)
}
