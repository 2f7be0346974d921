//! The namespace declarations in scope at an element.
//!
//! An element that declares nothing shares its parent's [`Prefixes`]. One that does adds a link to
//! the chain, so nothing is copied, and a look-up takes at most one search for each ancestor.

use alloc::{collections::BTreeMap, rc::Rc, string::String};

use crate::chars::is_ncname;
use crate::event::{Context, XML_NAMESPACE};

/// A map from prefixes to namespaces.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Prefixes {
    own: BTreeMap<String, String>,
    outer: Option<Rc<Self>>,
    longest: usize,
}

impl Prefixes {
    /// The scope of an element that declares `own`, inside `outer`.
    pub(super) fn new(own: BTreeMap<String, String>, outer: Rc<Self>) -> Self {
        let lengths = own.iter().map(|(prefix, namespace)| prefix.len().max(namespace.len()));
        Self { longest: lengths.fold(outer.longest, usize::max), own, outer: Some(outer) }
    }

    /// The namespace of `prefix`. The empty prefix always has one, which may be empty.
    pub(crate) fn namespace(&self, prefix: &str) -> Option<&str> {
        let mut scopes = core::iter::successors(Some(self), |scope| scope.outer.as_deref());
        match scopes.find_map(|scope| scope.own.get(prefix)) {
            Some(namespace) => Some(namespace),
            None if prefix == "xml" => Some(XML_NAMESPACE),
            None => prefix.is_empty().then_some(""),
        }
    }

    /// The namespace and local part of a qualified name.
    pub(crate) fn expand<'a>(&'a self, name: &'a str) -> Option<(&'a str, &'a str)> {
        let (prefix, local) = split_name(name);
        Some((self.namespace(prefix)?, local))
    }

    /// The same for any text, which may be no qualified name.
    pub(crate) fn expand_checked<'a>(&'a self, text: &'a str) -> Option<(&'a str, &'a str)> {
        let (prefix, local) = split_name(text);
        let is_name = is_ncname(local) && (local.len() == text.len() || is_ncname(prefix));
        self.namespace(prefix).zip(is_name.then_some(local))
    }

    /// The length of the longest prefix or namespace.
    pub(crate) fn longest(&self) -> usize {
        self.longest
    }
}

impl Context for Prefixes {
    fn namespace_of(&self, prefix: &[u8]) -> Option<&[u8]> {
        self.namespace(str::from_utf8(prefix).ok()?).map(str::as_bytes)
    }

    /// Only the document can tell, so in a schema any name may be one.
    fn is_unparsed_entity(&self, _: &[u8]) -> bool {
        true
    }
}

/// The prefix of `name`, which may be empty, and its local part. On so few bytes a loop is quicker
/// than `split_once`.
pub(super) fn split_name(name: &str) -> (&str, &str) {
    match name.bytes().position(|byte| byte == b':') {
        Some(colon) => (&name[..colon], &name[colon + 1..]),
        None => ("", name),
    }
}
