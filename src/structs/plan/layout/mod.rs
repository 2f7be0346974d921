//! Gives each node one field, children first.
//!
//! | node | field |
//! |---|---|
//! | a scalar | its value; nothing to store, if it is a constant |
//! | a record, or an array of several members | a struct, or the union that it consists of |
//! | a plain list, or words | a list, which lies in the struct around it |
//! | a tag | that of its content |
//! | one of several kinds | a union, which is optional if `null` is among them |

mod groups;

use alloc::{format, string::String, vec::Vec};

use super::{
    Count, Definition, Value,
    arrays::{self, Automaton},
    graph::{Content, DOCUMENT, Edge, Graph, NodeId},
    obstacles::{MAX_SIZE, Problem},
    pieces::{Piece, Slot, Title, Types},
    scalars::Leaf,
    terms::Term,
    walk::Walk,
};
use crate::{
    automata::{Meter, OverBudget, Pool},
    fill::table::kind,
    shape::{Form, Key, Model, Scalar},
    structs::StructOptions,
};

/// The fields of all nodes.
pub(super) struct Layout<'a> {
    pub graph: &'a Graph<'a>,
    pub walk: &'a Walk,
    pub options: &'a StructOptions,
    pub types: Types,
    /// The names of the lists that go to a callback.
    pub names: Pool<String>,
    nodes: Vec<Laid>,
}

/// What has become of a node.
#[derive(Default)]
pub(super) struct Laid {
    /// It has one field. There is none if the node is not kept, or is an obstacle.
    pub piece: Option<Piece>,
    /// For an array.
    pub automaton: Automaton,
    /// Each with the edge that has it, unless the node itself does.
    pub problems: Vec<(Option<usize>, Problem)>,
}

impl core::ops::Index<NodeId> for Layout<'_> {
    type Output = Laid;

    fn index(&self, id: NodeId) -> &Laid {
        &self.nodes[id.0]
    }
}

impl<'a> Layout<'a> {
    pub(super) fn new(
        graph: &'a Graph<'a>,
        walk: &'a Walk,
        options: &'a StructOptions,
        meter: &mut Meter,
    ) -> Result<Self, OverBudget> {
        let nodes = graph.nodes.iter().map(|_| Laid::default()).collect();
        let (types, names) = Default::default();
        let mut layout = Self { graph, walk, options, types, names, nodes };
        for &node in &walk.order {
            let cost = |edge: &Edge<'_>| 256 + edge.member.map_or(0, |member| member.doc.len());
            meter.hold(graph[node].edges.iter().map(cost).sum())?;
            let mut builder = Builder { title: layout.title(node), layout: &mut layout, node };
            layout.nodes[node.0].piece = builder.piece(meter)?;
        }
        Ok(layout)
    }

    /// Whether the value of this edge of `node` is read.
    pub(super) fn keeps(&self, node: NodeId, index: usize) -> bool {
        let edge = &self.graph[node].edges[index];
        let is_laid = self[edge.target].piece.is_some();
        let is_cut = self.walk.cuts.contains(&(node, index));
        self.graph.wants(edge) && if is_cut { self.options.typed } else { is_laid }
    }

    /// The field of a node that is kept.
    pub(super) fn slot(&self, node: NodeId) -> Option<&Slot> {
        self[node].piece.as_ref()?.slots.first()
    }

    /// The default of `edge`, and the node that reads it.
    pub(super) fn default(&self, edge: &Edge<'a>) -> Option<(&'a str, NodeId)> {
        let default = edge.member?.default.as_deref()?;
        let reads = |node: NodeId| match &self.graph[node].content {
            Content::Scalar(leaf) => {
                self.graph.shapes.model != Model::Items || leaf.admits(default)
            }
            content => matches!(content, Content::Words),
        };
        let reader = match &self.graph[edge.target] {
            _ if *edge.key() == Key::Position => None,
            // It would be delivered under the other branches too.
            _ if edge.is_in_branch && !matches!(edge.key(), Key::Element { .. } | Key::Text) => {
                None
            }
            // Any default would pass for a text, so that is tried last.
            node if matches!(node.content, Content::OneOf) => {
                let parts = node.edges.iter().map(|part| part.target).filter(|&part| reads(part));
                let has_length = |it: &_| matches!(it, Content::Scalar(leaf) if leaf.has_length());
                parts.min_by_key(|&part| has_length(&self.graph[part].content))
            }
            _ => Some(edge.target).filter(|&target| reads(target)),
        };
        Some((default, reader?))
    }

    /// Whether `edge` gets a value even if it is absent.
    pub(super) fn is_defaulted(&self, edge: &Edge<'a>) -> bool {
        !matches!(edge.key(), Key::Element { .. } | Key::Text) && self.default(edge).is_some()
    }

    fn title(&self, node: NodeId) -> Title<'a> {
        let shape = self.graph[node].shape;
        let mut context =
            shape.and_then(|it| self.walk.names.get(&it)).cloned().unwrap_or_default();
        let shape = shape.map(|shape| &self.graph.shapes[shape]);
        let name = match shape {
            Some(shape) if !shape.name.is_empty() => shape.name.clone(),
            Some(_) if context.is_empty() => "item".into(),
            Some(_) => context.remove(0),
            None => "document".into(),
        };
        let doc = match (shape.map_or("", |shape| &shape.doc), &self.graph[DOCUMENT].edges[..]) {
            ("", [Edge { target, member: Some(root), .. }]) if *target == node => &root.doc,
            (doc, _) => doc,
        };
        Title { name, context, doc }
    }
}

/// Lays out one node.
struct Builder<'l, 'a> {
    layout: &'l mut Layout<'a>,
    node: NodeId,
    title: Title<'a>,
}

impl<'a> Builder<'_, 'a> {
    fn edges(&self) -> &'a [Edge<'a>] {
        &self.layout.graph[self.node].edges
    }

    fn report(&mut self, edge: Option<usize>, problem: Problem) {
        self.layout.nodes[self.node.0].problems.push((edge, problem));
    }

    fn piece(&mut self, meter: &mut Meter) -> Result<Option<Piece>, OverBudget> {
        let node = &self.layout.graph[self.node];
        if matches!(node.content, Content::Array | Content::List) && !self.order_items(meter)? {
            return Ok(None);
        }
        let is_typed = self.layout.options.typed;
        for index in 0..node.edges.len() {
            if !is_typed && self.layout.walk.cuts.contains(&(self.node, index)) {
                self.report(Some(index), Problem::NoLayout("it is recursive".into()));
            }
            self.check_default(index);
        }
        let term = node.term.prune(&|edge| self.layout.keeps(self.node, edge));
        Ok(match (&node.content, term) {
            (Content::Obstacle(why), _) => {
                self.report(None, Problem::NoLayout((*why).into()));
                None
            }
            (Content::Scalar(leaf), _) => Some(Piece::of_value(self.scalar(leaf))),
            (Content::Document, term) => Some(self.document(term.filter(|_| !is_typed))),
            (Content::List | Content::Words | Content::Tag(_) | Content::OneOf, None) => None,
            (_, None) => Some(Piece::of_value(Value::Unit)),
            _ if is_typed => Some(Piece::of_value(Value::Unit)),
            (Content::Record | Content::Array, Some(term)) => Some(self.record(&term)),
            (Content::List | Content::Words, _) => Some(self.plain_list(&node.term)),
            (Content::Tag(_), _) => Some(self.value(0)),
            (Content::OneOf, _) => self.one_of(),
        })
    }

    /// Finds the automaton of an array, or reports that there is none.
    fn order_items(&mut self, meter: &mut Meter) -> Result<bool, OverBudget> {
        let (layout, edges) = (&*self.layout, self.edges());
        let alike = |one: usize, other: usize| {
            let looks = |edge: usize| (edges[edge].target, &edges[edge].name, edges[edge].is_named);
            one == other
                || !layout.keeps(self.node, one) && !layout.keeps(self.node, other)
                || layout.options.typed && looks(one) == looks(other)
        };
        match arrays::automaton(layout.graph.shapes, &layout.graph[self.node], &alike, meter)? {
            Some(automaton) => self.layout.nodes[self.node.0].automaton = automaton,
            None => {
                let why = "the kind of an item does not decide its place in the array";
                self.report(None, Problem::NoLayout(why.into()));
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Reports a default that does not fit its field.
    fn check_default(&mut self, index: usize) {
        let default = self.layout.default(&self.edges()[index]);
        let Some((default, mut reader)) = default.filter(|_| self.layout.keeps(self.node, index))
        else {
            return;
        };
        let (graph, mut values) = (self.layout.graph, alloc::vec![default]);
        if let (Content::Words, [item]) = (&graph[reader].content, &graph[reader].edges[..]) {
            values = default.split_ascii_whitespace().collect();
            let count = self.layout.slot(reader).map(|slot| slot.field.count);
            if matches!(count, Some(Count::List(room)) if values.len() > room as usize) {
                self.report(Some(index), Problem::DefaultItems(values.len()));
            }
            reader = item.target;
        }
        if let Content::Scalar(leaf @ Leaf { length: Some(room), .. }) = &graph[reader].content {
            let needed = values.iter().map(|value| leaf.length_of(value)).max().unwrap_or(0);
            if needed > *room as usize {
                self.report(Some(index), Problem::DefaultLength(needed));
            }
        }
    }

    fn scalar(&mut self, leaf: &Leaf<'_>) -> Value {
        match leaf.length {
            None if leaf.has_length() => self.report(None, Problem::Length),
            Some(length) if u64::from(length) >= MAX_SIZE => self.report(None, Problem::TooLong),
            _ => {}
        }
        let definition = match (leaf.scalar, leaf.value()) {
            _ if leaf.is_constant() && !self.layout.options.typed => return Value::Unit,
            (Scalar::Enum { values, .. }, _) if leaf.kind == kind::ENUM && !values.is_empty() => {
                Definition::Enum(values.clone())
            }
            (Scalar::Integer { constants, .. }, Value::Integer(it)) if !constants.is_empty() => {
                Definition::Constants(it, constants.clone())
            }
            (_, value) => return value,
        };
        self.layout.types.define(&self.title, definition)
    }

    /// The piece for what an edge leads to, as that node has it.
    fn value(&self, index: usize) -> Piece {
        let edge = &self.edges()[index];
        let slot = self.layout.slot(edge.target).cloned();
        Piece::of_edge(index, slot.unwrap_or_else(|| Slot::new("", Value::Unit))).named(&edge.name)
    }

    /// The piece for one occurrence of a member.
    fn member(&self, index: usize) -> Piece {
        let (edge, mut piece) = (&self.edges()[index], self.value(index));
        let Slot { field, needs_no_flag, .. } = &mut piece.slots[0];
        field.is_attribute = matches!(edge.key(), Key::Attribute { .. } | Key::Nil);
        field.default = self.layout.default(edge).map(|(default, _)| default.into());
        field.doc = edge.member.map_or(String::new(), |member| member.doc.clone());
        if field.doc.is_empty() && !matches!(field.value, Value::Defined(_)) {
            field.doc.clone_from(&self.layout.graph.shapes[edge.shape].doc);
        }
        *needs_no_flag |= self.layout.is_defaulted(edge) || *edge.key() == Key::Nil;
        piece
    }

    fn record(&mut self, term: &Term<'_>) -> Piece {
        if let Term::Choice(_, branches) = term
            && self.is_union(branches)
        {
            let variants = branches.iter().map(|branch| self.variant(branch)).collect();
            return self.union(variants, Some(self.title.clone()));
        }
        let piece = self.group(term).without_void();
        if piece.slots.is_empty() {
            return Piece::of_value(Value::Unit);
        }
        self.layout.types.enclose(piece, &self.title)
    }

    fn plain_list(&mut self, term: &Term<'_>) -> Piece {
        let Term::Repeat(_, occurs) = term else { return self.value(0) };
        let name = match &self.edges()[0] {
            Edge { is_named: true, name, .. } => name.clone(),
            _ => format!("{}_item", self.title.name),
        };
        let mut piece = self.list(self.value(0).named(&name), &[0], occurs.max);
        let slot = &mut piece.slots[0];
        slot.is_inline = true;
        slot.needs_no_flag = occurs.min > 0 || slot.field.count == Count::One;
        piece
    }

    fn one_of(&mut self) -> Option<Piece> {
        let (edges, shapes) = (self.edges(), self.layout.graph.shapes);
        let is_null = |edge: usize| shapes[edges[edge].shape].form == Form::Scalar(Scalar::Null);
        let parts = (0..edges.len()).filter(|&it| self.layout.keeps(self.node, it) && !is_null(it));
        let parts: Vec<_> = parts.collect();
        let piece = match parts[..] {
            [] => return None,
            [part] => self.value(part),
            _ => {
                let variants = parts.iter().map(|&part| self.variant(&Term::Edge(part))).collect();
                self.union(variants, Some(self.title.clone()))
            }
        };
        Some(if parts.len() < edges.len() { piece.optional() } else { piece })
    }

    /// The piece whose one field is the document's struct.
    fn document(&mut self, term: Option<Term<'_>>) -> Piece {
        debug_assert_eq!(self.node, DOCUMENT);
        let piece = match term {
            None => Piece::default(),
            Some(Term::Edge(root)) => {
                let piece = self.member(root);
                let slot = &piece.slots[0];
                let definition = self.layout.types.definition(slot.field.value);
                if slot.is_plain() && matches!(definition, Some(Definition::Struct(_))) {
                    return piece;
                }
                let name = groups::content_name(slot);
                piece.named(name)
            }
            Some(term) => self.group(&term),
        };
        self.layout.types.enclose(piece, &self.title)
    }
}
