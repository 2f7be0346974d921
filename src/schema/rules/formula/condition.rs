//! What can be said of an element by its start tag alone.

use alloc::{boxed::Box, string::String, vec, vec::Vec};

use crate::automata::hedge::NameSet;

/// A Boolean combination of tests. The constructors fold constants away.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Condition {
    Name(NameSet),
    /// There is such an attribute. Only one with a single name has its value compared.
    Attribute(NameSet, Comparison),
    Not(Box<Self>),
    All(Vec<Self>),
}

/// What an attribute's value must be.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Comparison {
    Any,
    Equal(String),
    Unequal(String),
}

impl Default for Condition {
    fn default() -> Self {
        Self::constant(true)
    }
}

impl Condition {
    pub fn constant(value: bool) -> Self {
        if value { Self::All(Vec::new()) } else { Self::All(Vec::new()).negated() }
    }

    /// The value, if it is a constant.
    pub fn value(&self) -> Option<bool> {
        match self {
            Self::All(parts) if parts.is_empty() => Some(true),
            Self::Not(inner) => inner.value().map(|value| !value),
            _ => None,
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Not(inner) => *inner,
            _ => Self::Not(Box::new(self)),
        }
    }

    pub fn all(conditions: impl IntoIterator<Item = Self>) -> Self {
        let mut parts = Vec::new();
        for condition in conditions {
            match condition {
                _ if condition.value() == Some(false) => return condition,
                Self::All(more) => parts.extend(more),
                _ => parts.push(condition),
            }
        }
        if parts.len() == 1 { parts.remove(0) } else { Self::All(parts) }
    }

    /// The condition with each test replaced.
    pub fn given(&self, replace: &impl Fn(&Self) -> Self) -> Self {
        match self {
            Self::Not(inner) => inner.given(replace).negated(),
            Self::All(parts) => Self::all(parts.iter().map(|part| part.given(replace))),
            test => replace(test),
        }
    }

    /// About how many bytes a copy takes.
    pub fn bytes(&self) -> usize {
        match self {
            Self::Name(names) | Self::Attribute(names, Comparison::Any) => names.bytes(),
            Self::Attribute(names, Comparison::Equal(text) | Comparison::Unequal(text)) => {
                names.bytes() + text.len()
            }
            Self::Not(inner) => 16 + inner.bytes(),
            Self::All(parts) => parts.iter().fold(16, |sum, part| sum + part.bytes()),
        }
    }

    /// The tests that it is made of.
    pub fn tests(&self) -> Vec<&Self> {
        match self {
            Self::Not(inner) => inner.tests(),
            Self::All(parts) => parts.iter().flat_map(Self::tests).collect(),
            test => vec![test],
        }
    }
}
