//! Wildcards, and the algebra of their namespace constraints (§3.10).
//!
//! A constraint is held as a set of names, on which union and intersection are always exact. XML
//! Schema 1.0 cannot write every result: the intersection of `##other` in two different namespaces
//! leaves out both. That is a fault, but a lenient reading can go on with the exact set.

use alloc::{format, string::String, vec::Vec};

use super::symbols::Representation;
use crate::automata::hedge::NameSet;

/// What becomes of an item that a wildcard matches, from the weakest to the strongest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Process {
    Skip,
    Lax,
    Strict,
}

/// An `any` or `anyAttribute`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Wildcard {
    /// Whole namespaces, never single names.
    pub names: NameSet,
    pub process: Process,
}

impl Wildcard {
    /// The wildcard of `anyType`.
    pub(super) fn lax() -> Self {
        Self { names: NameSet::any(), process: Process::Lax }
    }

    pub(super) fn read(repr: Representation<'_>) -> Self {
        let target = &*repr.document.namespace;
        let names = match repr.node.get("namespace").unwrap_or("##any") {
            "##any" => NameSet::any(),
            "##other" => NameSet::any().difference(&namespaces(&[target, ""])),
            list => {
                let list = list.split_ascii_whitespace().map(|item| match item {
                    "##targetNamespace" => target,
                    "##local" => "",
                    namespace => namespace,
                });
                namespaces(&list.collect::<Vec<_>>())
            }
        };
        let process = match repr.node.text("processContents") {
            "skip" => Process::Skip,
            "lax" => Process::Lax,
            _ => Process::Strict,
        };
        Self { names, process }
    }

    /// The items to pay for a copy of it, or for a comparison.
    pub(super) fn weight(&self) -> usize {
        1 + self.names.listed_namespaces().iter().map(|uri| 2 + uri.len() / 16).sum::<usize>()
    }

    /// Wildcard Subset.
    pub(super) fn is_subset(&self, other: &Self) -> bool {
        self.names.difference(&other.names).is_empty()
    }

    /// Attribute Wildcard Union. It is processed as `self` is.
    pub(super) fn union(&self, other: &Self) -> Self {
        Self { names: self.names.union(&other.names), process: self.process }
    }

    /// Attribute Wildcard Intersection. It is processed as `self` is.
    pub(super) fn intersection(&self, other: &Self) -> Self {
        Self { names: self.names.intersection(&other.names), process: self.process }
    }

    /// In 1.0, a negation leaves out at most one namespace, and always the names in none.
    pub(super) fn is_expressible(&self) -> bool {
        match self.names.listed_namespaces() {
            [] => true,
            _ if !self.names.holds_others() => true,
            [first] | [first, _] => first.is_empty(),
            _ => false,
        }
    }

    /// The wildcard, for messages.
    pub(super) fn describe(&self) -> String {
        let listed = self.names.listed_namespaces().iter();
        let listed: Vec<_> =
            listed.map(|name| if name.is_empty() { "##local" } else { name }).collect();
        match (self.names.holds_others(), listed.join(" ")) {
            (true, list) if list.is_empty() => "the wildcard for any namespace".into(),
            (true, list) => format!("the wildcard for all but `{list}`"),
            (false, list) => format!("the wildcard for `{list}`"),
        }
    }
}

/// The names in any of `list`.
fn namespaces(list: &[&str]) -> NameSet {
    NameSet::union_of(list, &|namespace| NameSet::namespace(namespace))
}
