//! The tree that both notations are parsed into.
//!
//! What depends on one file alone is already settled here: annotations are gone, names have their
//! namespaces and datatypes their libraries, and `div` and the shorthands are spelt out
//! (sections 4.1 to 4.4 and 4.8 to 4.15).

use alloc::{boxed::Box, string::String, vec, vec::Vec};

use super::shapes::notes::Notes;
use crate::automata::hedge::QName;

/// The namespace of the XML syntax.
pub(super) const NAMESPACE: &str = "http://relaxng.org/ns/structure/1.0";

/// The namespaces of ISO Schematron and of Schematron 1.5.
pub(super) const SCHEMATRON: [&str; 2] =
    ["http://purl.oclc.org/dsdl/schematron", "http://www.ascc.net/xml/schematron"];

/// What a token or a tag comes to in memory, over all steps, besides the URIs that it is given.
pub(super) const PIECE_SIZE: usize = 128;

/// One file.
#[derive(Debug)]
pub(super) struct Tree {
    pub root: Pattern,
    /// The other files that it names.
    pub links: Vec<Link>,
    /// The offset of its first Schematron annotation.
    pub schematron: Option<usize>,
    pub notes: Notes,
}

/// An index into [`Tree::links`].
#[derive(Clone, Copy, Debug)]
pub(super) struct LinkId(pub usize);

/// The target of an `include` or an `externalRef`.
#[derive(Debug)]
pub(super) struct Link {
    pub offset: usize,
    /// A URI reference, relative to the file.
    pub target: String,
    /// The namespace that the target inherits.
    pub namespace: String,
}

#[derive(Debug)]
pub(super) struct Pattern {
    /// Where it begins in its file.
    pub offset: usize,
    pub kind: Kind,
}

#[derive(Debug)]
pub(super) enum Kind {
    Empty,
    NotAllowed,
    Text,
    Element(Box<NameClass>, Box<Pattern>),
    Attribute(Box<NameClass>, Box<Pattern>),
    Join(Operator, Vec<Pattern>),
    OneOrMore(Box<Pattern>),
    List(Box<Pattern>),
    Data(Box<Data>),
    Value(Box<Value>),
    Ref(String),
    ParentRef(String),
    External(LinkId),
    Grammar(Vec<Component>),
}

impl Kind {
    pub(super) fn at(self, offset: usize) -> Pattern {
        Pattern { offset, kind: self }
    }

    pub(super) fn optional(body: Pattern) -> Self {
        Self::Join(Operator::Choice, vec![Self::Empty.at(body.offset), body])
    }

    pub(super) fn zero_or_more(body: Pattern, offset: usize) -> Self {
        Self::optional(Self::OneOrMore(body.into()).at(offset))
    }

    pub(super) fn mixed(body: Pattern, offset: usize) -> Self {
        Self::Join(Operator::Interleave, vec![Self::Text.at(offset), body])
    }
}

/// A way to join any number of patterns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Choice,
    Group,
    Interleave,
}

impl Operator {
    /// `parts`, of which there is at least one, as one pattern.
    pub(super) fn join(self, parts: Vec<Pattern>, offset: usize) -> Pattern {
        match <[Pattern; 1]>::try_from(parts) {
            Ok([only]) => only,
            Err(parts) => Kind::Join(self, parts).at(offset),
        }
    }
}

/// A datatype, by its library's URI and its name there.
#[derive(Debug)]
pub(super) struct DatatypeName {
    pub library: String,
    pub name: String,
}

impl DatatypeName {
    /// A datatype of the built-in library.
    pub(super) fn built_in(name: &str) -> Self {
        Self { library: String::new(), name: name.into() }
    }
}

#[derive(Debug)]
pub(super) struct Data {
    pub datatype: DatatypeName,
    pub params: Vec<Param>,
    pub except: Option<Pattern>,
}

#[derive(Debug)]
pub(super) struct Param {
    pub offset: usize,
    pub name: String,
    pub value: String,
}

#[derive(Debug)]
pub(super) struct Value {
    pub datatype: DatatypeName,
    pub text: String,
    /// The namespace of `text`, should it be a qualified name.
    pub namespace: Option<String>,
}

#[derive(Debug)]
pub(super) struct NameClass {
    pub offset: usize,
    pub kind: NameKind,
}

#[derive(Debug)]
pub(super) enum NameKind {
    Name(QName),
    /// `nsName`, or without a namespace `anyName`.
    Wildcard {
        namespace: Option<String>,
        except: Option<Box<NameClass>>,
    },
    Choice(Vec<NameClass>),
}

/// A member of a grammar.
#[derive(Debug)]
pub(super) enum Component {
    Definition(Definition),
    /// Another file's components, and the definitions that override some of them.
    Include {
        offset: usize,
        link: LinkId,
        overrides: Vec<Component>,
    },
}

/// A `define`, or without a name a `start`.
#[derive(Debug)]
pub(super) struct Definition {
    pub offset: usize,
    pub name: Option<String>,
    pub combine: Option<Operator>,
    pub body: Pattern,
}
