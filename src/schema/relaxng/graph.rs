//! A whole schema as one graph of patterns, in which a reference is just an edge.

use alloc::{string::String, vec, vec::Vec};
use core::{ops::Index, slice};

use super::datatypes::Typed;
use super::files::Position;
use super::syntax::Operator;
use crate::automata::hedge::NameSet;

/// An index into [`Graph::nodes`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct NodeId(pub usize);

/// A pattern.
#[derive(Clone, Debug)]
pub(super) struct Node {
    pub position: Position,
    pub form: Form,
}

/// The patterns of the simple syntax (section 5).
#[derive(Clone, Debug)]
pub(super) enum Form {
    Empty,
    NotAllowed,
    Text,
    /// A `data` with its exception, or a `value`.
    Data(Typed, Option<NodeId>),
    List(NodeId),
    Attribute(NameSet, NodeId),
    Element(Element),
    OneOrMore(NodeId),
    Join(Operator, Vec<NodeId>),
}

#[derive(Clone, Debug)]
pub(super) struct Element {
    pub names: NameSet,
    pub content: NodeId,
    /// The `define` that it stands in.
    pub define: Option<String>,
}

impl Form {
    /// The operands. An element's content is not one: only through it may the graph have cycles.
    pub(super) fn parts(&self) -> &[NodeId] {
        match self {
            Self::Empty | Self::NotAllowed | Self::Text | Self::Element(_) => &[],
            Self::Data(_, except) => except.as_slice(),
            Self::List(part) | Self::Attribute(_, part) | Self::OneOrMore(part) => {
                slice::from_ref(part)
            }
            Self::Join(_, parts) => parts,
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    pub start: NodeId,
}

impl Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0]
    }
}

impl Graph {
    pub(super) fn add(&mut self, position: Position, form: Form) -> NodeId {
        self.nodes.push(Node { position, form });
        NodeId(self.nodes.len() - 1)
    }

    /// If `id` is an attribute with one name, perhaps optional: whether it is required.
    pub(super) fn single_attribute(&self, id: NodeId) -> Option<bool> {
        let is_single = |id: NodeId| match &self[id].form {
            Form::Attribute(names, _) => names.is_finite() && names.listed_names().len() == 1,
            _ => false,
        };
        let is_optional = |a, b: NodeId| is_single(a) && matches!(self[b].form, Form::Empty);
        match &self[id].form {
            Form::Join(Operator::Choice, parts) if let [a, b] = parts[..] => {
                (is_optional(a, b) || is_optional(b, a)).then_some(false)
            }
            _ => is_single(id).then_some(true),
        }
    }

    /// The patterns that the start leads to, in the order of their ids.
    pub(super) fn reachable(&self) -> impl Iterator<Item = (NodeId, &Node)> {
        let mut is_reached = vec![false; self.nodes.len()];
        let mut pending = vec![self.start];
        while let Some(id) = pending.pop() {
            if !core::mem::replace(&mut is_reached[id.0], true) {
                match &self[id].form {
                    Form::Element(element) => pending.push(element.content),
                    form => pending.extend(form.parts()),
                }
            }
        }
        let nodes = self.nodes.iter().enumerate();
        nodes.filter(move |&(id, _)| is_reached[id]).map(|(id, node)| (NodeId(id), node))
    }
}
