//! A file as a tree of nodes, and the ways through it.
//!
//! Nodes lie in document order, and each knows where its descendants end. So in `<a><b/>x</a>` the
//! nodes are the document, `a`, `b` and `x`; the first child of `a` comes right after it, and the
//! next sibling of `b` comes where `b` ends.

use alloc::{borrow::Cow, rc::Rc, string::String, vec::Vec};
use core::{iter, ops::Range};

use super::{Prefixes, prefixes::split_name};

/// A node's number in document order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NodeId(pub(super) usize);

impl NodeId {
    pub(super) const DOCUMENT: Self = Self(0);
}

/// The nodes and attributes of a file. Names and text are borrowed from it where they can be.
#[derive(Debug, Default)]
pub(super) struct Tree<'s> {
    pub nodes: Vec<NodeData<'s>>,
    pub attributes: Vec<AttributeData<'s>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Document,
    Element,
    Text,
    /// A comment, a processing instruction or the start of an entity.
    Markup,
}

#[derive(Debug)]
pub(super) struct NodeData<'s> {
    pub kind: Kind,
    /// An element's name as it is written, or a text.
    pub string: Cow<'s, str>,
    pub offset: usize,
    pub parent: NodeId,
    /// The first node after its descendants.
    pub end: NodeId,
    pub attributes: Range<usize>,
    pub prefixes: Rc<Prefixes>,
}

#[derive(Debug)]
pub(super) struct AttributeData<'s> {
    pub written: Cow<'s, str>,
    pub value: Cow<'s, str>,
    pub offset: usize,
}

/// An attribute that is no namespace declaration.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Attribute<'a> {
    /// Its name with any prefix.
    pub written: &'a str,
    /// Its namespace; empty for none.
    pub namespace: &'a str,
    /// Its name without the prefix.
    pub name: &'a str,
    /// Its normalised value.
    pub value: &'a str,
    /// Where its name is in the file; for a default, where its element is.
    pub offset: usize,
}

/// A node of a tree.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node<'a> {
    tree: &'a Tree<'a>,
    id: NodeId,
}

impl<'a> Node<'a> {
    pub(super) fn document(tree: &'a Tree<'a>) -> Self {
        Self { tree, id: NodeId::DOCUMENT }
    }

    fn data(self) -> &'a NodeData<'a> {
        &self.tree.nodes[self.id.0]
    }

    pub(crate) fn id(self) -> NodeId {
        self.id
    }

    /// Another node of the same tree.
    pub(crate) fn other(self, id: NodeId) -> Self {
        Self { id, ..self }
    }

    /// Where it begins in the file. What comes from an entity is placed at or near the reference.
    pub(crate) fn offset(self) -> usize {
        self.data().offset
    }

    pub(crate) fn is_document(self) -> bool {
        self.data().kind == Kind::Document
    }

    pub(crate) fn is_element(self) -> bool {
        self.data().kind == Kind::Element
    }

    /// Its characters, if it is text.
    pub(crate) fn text(self) -> Option<&'a str> {
        (self.data().kind == Kind::Text).then_some(&self.data().string)
    }

    /// The text in it at any depth.
    pub(crate) fn all_text(self) -> String {
        self.descendants().filter_map(Self::text).collect()
    }

    /// Whether it is text with more than white space in it.
    pub(crate) fn has_characters(self) -> bool {
        self.text().is_some_and(|text| !text.trim_ascii().is_empty())
    }

    /// An element's name with any prefix; empty for other nodes.
    pub(crate) fn written(self) -> &'a str {
        if self.is_element() { &self.data().string } else { "" }
    }

    /// An element's name without the prefix; empty for other nodes.
    pub(crate) fn name(self) -> &'a str {
        split_name(self.written()).1
    }

    /// An element's namespace; empty for none, and for other nodes.
    pub(crate) fn namespace(self) -> &'a str {
        let expanded = self.is_element().then(|| self.prefixes().expand(self.written()));
        expanded.flatten().map_or("", |(namespace, _)| namespace)
    }

    pub(crate) fn prefixes(self) -> &'a Rc<Prefixes> {
        &self.data().prefixes
    }

    pub(crate) fn attributes(self) -> impl Iterator<Item = Attribute<'a>> {
        self.tree.attributes[self.data().attributes.clone()].iter().map(move |data| {
            let AttributeData { written, value, offset } = data;
            // The default namespace is not for attributes.
            let (namespace, name) = match split_name(written) {
                ("", _) => ("", &**written),
                _ => self.prefixes().expand(written).unwrap_or(("", written)),
            };
            Attribute { written, namespace, name, value, offset: *offset }
        })
    }

    /// The value of the attribute `name` in `namespace`.
    pub(crate) fn attribute(self, namespace: &str, name: &str) -> Option<&'a str> {
        let found = self.attributes().find(|it| it.name == name && it.namespace == namespace);
        found.map(|attribute| attribute.value)
    }

    pub(crate) fn parent(self) -> Option<Self> {
        (!self.is_document()).then(|| self.other(self.data().parent))
    }

    /// This node and those around it, innermost first.
    pub(crate) fn ancestors(self) -> impl Iterator<Item = Self> {
        iter::successors(Some(self), |node| node.parent())
    }

    /// This node and those in it, in document order.
    pub(crate) fn descendants(self) -> impl Iterator<Item = Self> {
        (self.id.0..self.data().end.0).map(move |index| self.other(NodeId(index)))
    }

    pub(crate) fn children(self) -> impl Iterator<Item = Self> {
        self.siblings(NodeId(self.id.0 + 1), self.data().end)
    }

    /// This node and its later siblings.
    pub(crate) fn onward(self) -> impl Iterator<Item = Self> {
        self.siblings(self.id, self.parent().unwrap_or(self).data().end)
    }

    fn siblings(self, first: NodeId, end: NodeId) -> impl Iterator<Item = Self> {
        let node = move |id: NodeId| (id != end).then(|| self.other(id));
        iter::successors(node(first), move |earlier| node(earlier.data().end))
    }
}
