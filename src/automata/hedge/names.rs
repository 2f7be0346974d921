//! Sets of names, closed under union, intersection and difference.
//!
//! A wildcard holds infinitely many names, so a set is stored as a default and two levels of
//! exceptions: whether it holds names in general, which namespaces differ from that, and which
//! names differ from their namespace. "Any name outside `u`, and also `{u}a`" is the default *yes*,
//! the namespace `u`, and the name `{u}a`.
//!
//! That form is unique, so equal sets compare equal. An operation on two sets looks only at what
//! either lists, in O(n log n).

use alloc::{collections::BTreeSet, string::String, vec::Vec};
use core::fmt;

/// A name in a namespace. Where namespaces are not in use, `local` is the whole name, with any
/// prefix.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct QName {
    /// The namespace; empty for none.
    pub namespace: String,
    /// The local name.
    pub local: String,
}

impl QName {
    /// The name `local` in `namespace`.
    pub(crate) fn new(namespace: &str, local: &str) -> Self {
        Self { namespace: namespace.into(), local: local.into() }
    }
}

impl fmt::Display for QName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.namespace.as_str() {
            "" => f.write_str(&self.local),
            namespace => write!(f, "{{{namespace}}}{}", self.local),
        }
    }
}

/// A set of names, possibly infinite. The default is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct NameSet {
    others: bool,
    namespaces: Vec<String>,
    names: Vec<QName>,
}

impl NameSet {
    /// Just `name`.
    pub(crate) fn one(name: QName) -> Self {
        Self { names: [name].into(), ..Self::default() }
    }

    /// Every name in `namespace`.
    pub(crate) fn namespace(namespace: &str) -> Self {
        Self { namespaces: [namespace.into()].into(), ..Self::default() }
    }

    /// Every name.
    pub(crate) fn any() -> Self {
        Self { others: true, ..Self::default() }
    }

    /// Whether there is no name in the set.
    pub(crate) fn is_empty(&self) -> bool {
        self.is_finite() && self.names.is_empty()
    }

    /// Whether the set is just its [`Self::listed_names`].
    pub(crate) fn is_finite(&self) -> bool {
        !self.others && self.namespaces.is_empty()
    }

    /// Whether the set holds the names of namespaces that it does not mention.
    pub(crate) fn holds_others(&self) -> bool {
        self.others
    }

    /// Whether the set holds the names in `namespace` that it does not mention.
    pub(crate) fn holds_namespace(&self, namespace: &str) -> bool {
        self.others
            != self.namespaces.binary_search_by(|listed| listed.as_str().cmp(namespace)).is_ok()
    }

    /// Whether the set holds any name in `namespace`.
    pub(crate) fn meets_namespace(&self, namespace: &str) -> bool {
        self.holds_namespace(namespace)
            || self.names.binary_search_by(|name| name.namespace.as_str().cmp(namespace)).is_ok()
    }

    /// Whether the set holds `name`.
    pub(crate) fn contains(&self, name: &QName) -> bool {
        self.holds_namespace(&name.namespace) != self.names.binary_search(name).is_ok()
    }

    /// Whether `other` holds each name of this set.
    pub(crate) fn is_subset(&self, other: &Self) -> bool {
        match self.is_finite() {
            true => self.names.iter().all(|name| other.contains(name)),
            false => self.difference(other).is_empty(),
        }
    }

    /// The namespaces that differ from [`Self::holds_others`], in order.
    pub(crate) fn listed_namespaces(&self) -> &[String] {
        &self.namespaces
    }

    /// The names that differ from their namespace, in order.
    pub(crate) fn listed_names(&self) -> &[QName] {
        &self.names
    }

    /// About how many bytes a copy takes.
    pub(crate) fn bytes(&self) -> usize {
        self.lengths().fold(64, |sum, length| sum + 64 + length)
    }

    /// The bytes of the longest name or namespace that it mentions.
    pub(crate) fn longest(&self) -> usize {
        self.lengths().max().unwrap_or(0)
    }

    fn lengths(&self) -> impl Iterator<Item = usize> {
        let names = self.names.iter().map(|name| name.namespace.len() + name.local.len());
        names.chain(self.namespaces.iter().map(String::len))
    }

    /// The names in either set.
    pub(crate) fn union(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a || b)
    }

    /// The union of the sets of `items`. It goes by halves, since one by one would be quadratic.
    pub(crate) fn union_of<T>(items: &[T], set_of: &impl Fn(&T) -> Self) -> Self {
        match items {
            [] => Self::default(),
            [only] => set_of(only),
            _ => {
                let (left, right) = items.split_at(items.len() / 2);
                Self::union_of(left, set_of).union(&Self::union_of(right, set_of))
            }
        }
    }

    /// The names in both sets.
    pub(crate) fn intersection(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a && b)
    }

    /// The names in this set that are not in `other`.
    pub(crate) fn difference(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a && !b)
    }

    fn combine(&self, other: &Self, keep: fn(bool, bool) -> bool) -> Self {
        let others = keep(self.others, other.others);
        let holds = |namespace: &str| {
            keep(self.holds_namespace(namespace), other.holds_namespace(namespace))
        };
        let namespaces: BTreeSet<_> = self.namespaces.iter().chain(&other.namespaces).collect();
        let names: BTreeSet<_> = self.names.iter().chain(&other.names).collect();
        let is_exception = |name: &&QName| {
            keep(self.contains(name), other.contains(name)) != holds(&name.namespace)
        };
        Self {
            others,
            namespaces: namespaces.into_iter().filter(|n| holds(n) != others).cloned().collect(),
            names: names.into_iter().filter(is_exception).cloned().collect(),
        }
    }
}

impl FromIterator<QName> for NameSet {
    fn from_iter<I: IntoIterator<Item = QName>>(names: I) -> Self {
        let names: BTreeSet<_> = names.into_iter().collect();
        Self { names: names.into_iter().collect(), ..Self::default() }
    }
}
