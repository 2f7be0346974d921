//! The tables of a hedge automaton in first-child/next-sibling form.
//!
//! An [`Edge`] takes a state and a label to the [`Element`] that judges the child and the state for
//! its next sibling. An element has edges for its attributes, and the state that its content
//! begins in. State 0 holds the edges to the root.

#[cfg(feature = "xsi")]
mod shared;

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

#[cfg(feature = "xsi")]
use super::Flag;
use super::{
    Image, Section,
    names::{Label, Labels},
    program::Program,
};
use crate::bytes::{record, span, u16_at, u32_at};

/// The section of [`Element`]s.
pub(crate) const ELEMENTS: Section = Section(3);
/// The section of the states' [`Row`]s.
pub(crate) const STATES: Section = Section(4);
/// The section of [`Edge`]s.
pub(crate) const EDGES: Section = Section(5);
/// The section of datatypes, whose bytes the `value` module defines.
pub(crate) const VALUES: Section = Section(7);

/// Stands where there is no state or datatype.
pub(crate) const NONE: u16 = u16::MAX;

/// One transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Edge {
    pub label: Label,
    /// The element for a child, or the datatype of an attribute or a value.
    pub child: u16,
    /// The state that follows. For an attribute, how surely it is needed: 0, 1 or 2 for always.
    pub next: u16,
    pub program: Program,
    /// Whether a later edge of the row has the same label.
    pub has_twin: bool,
}

/// As one word, since the compiler hashes whole rows.
#[cfg(feature = "alloc")]
impl core::hash::Hash for Edge {
    #[inline]
    fn hash<H: core::hash::Hasher>(&self, state: &mut H) {
        let fields = [self.label.0, self.child, self.next, self.program.0];
        state.write_u64(fields.iter().fold(0, |word, &field| word << 16 | u64::from(field)));
    }
}

type EdgeBytes = [u8; 8];

impl Edge {
    const TWIN: u16 = 1 << 15;
    /// Programs are numbered below this.
    #[cfg(feature = "alloc")]
    pub(crate) const PROGRAMS: usize = Self::TWIN as usize;

    #[inline(always)]
    fn from_bytes(bytes: &EdgeBytes) -> Self {
        Self {
            label: label_of(bytes),
            child: u16_at(bytes, 2),
            next: u16_at(bytes, 4),
            program: Program(u16_at(bytes, 6) & !Self::TWIN),
            has_twin: u16_at(bytes, 6) & Self::TWIN != 0,
        }
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn write(self, out: &mut Vec<u8>) {
        let program = self.program.0 | if self.has_twin { Self::TWIN } else { 0 };
        out.extend(
            [self.label.0, self.child, self.next, program].map(u16::to_le_bytes).as_flattened(),
        );
    }
}

#[inline]
fn label_of(edge: &EdgeBytes) -> Label {
    Label(u16_at(edge, 0))
}

/// A run of edges, and what it takes to leave: by the end tag, or by the end of the attributes.
#[derive(Clone, Copy)]
pub(crate) struct Row {
    /// The index of the first edge, in 24 bits. Rows share their tails.
    pub first: u32,
    pub flags: u8,
    pub count: u16,
    pub exit: Program,
}

impl Row {
    const SIZE: usize = 8;

    /// The edges are in order of label. Otherwise they are in the order of the content model.
    pub(crate) const SORTED: u8 = 1;

    /// Of a state: comments and processing instructions pass.
    pub(crate) const MARKUP: u8 = 2;
    /// Of a state: white space passes.
    pub(crate) const SPACE: u8 = 4;
    /// Of a state: CDATA sections and character references pass, if their text does.
    pub(crate) const ESCAPES: u8 = 8;
    /// Of a state: any text passes, with no change of state.
    pub(crate) const TEXT: u8 = 16;

    #[inline(always)]
    fn from_bytes(bytes: &[u8]) -> Self {
        let head = u32_at(bytes, 0);
        Self {
            first: head >> 8,
            flags: head as u8,
            count: u16_at(bytes, 4),
            exit: Program(u16_at(bytes, 6)),
        }
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn write(self, out: &mut Vec<u8>) {
        out.extend((self.first << 8 | u32::from(self.flags)).to_le_bytes());
        out.extend([self.count, self.exit.0].map(u16::to_le_bytes).as_flattened());
    }

    #[inline]
    pub(crate) fn has(self, flag: u8) -> bool {
        self.flags & flag != 0
    }
}

/// What judges one element.
#[derive(Clone, Copy)]
pub(crate) struct Element {
    /// The attributes.
    pub row: Row,
    /// The first state of the content, or [`NONE`] if no content will do.
    pub content: u16,
    /// The state whose edges are the types that `xsi:type` may name, or [`NONE`].
    pub substitutes: u16,
    /// The built-in datatype whose descendants `xsi:type` may name, or [`NONE`].
    pub builtin: u16,
}

impl Element {
    const SIZE: usize = 14;

    /// `content` is a datatype.
    pub(crate) const VALUE: u8 = 2;
    /// `content` is a state whose edges are all taken at once, to values or to a state.
    pub(crate) const FORK: u8 = 4;
    /// There are notes on identity constraints or defaults.
    pub(crate) const NOTES: u8 = 8;
    /// `xsi:type` must name another type.
    pub(crate) const ABSTRACT: u8 = 16;
    /// The `xsi:` attributes are special.
    pub(crate) const XSI: u8 = 32;
    /// `xsi:nil` may be false. Alone, it may not be true.
    pub(crate) const NIL_FALSE: u8 = 64;
    /// `xsi:nil` may be true. Alone, it may be either and has no effect.
    pub(crate) const NIL_TRUE: u8 = 128;

    #[inline(always)]
    fn from_bytes(bytes: &[u8; Self::SIZE]) -> Self {
        Self {
            row: Row::from_bytes(bytes),
            content: u16_at(bytes, 8),
            substitutes: u16_at(bytes, 10),
            builtin: u16_at(bytes, 12),
        }
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn write(self, out: &mut Vec<u8>) {
        self.row.write(out);
        out.extend(
            [self.content, self.substitutes, self.builtin].map(u16::to_le_bytes).as_flattened(),
        );
    }
}

/// The edges with one label: the first of these, and its twins among the rest.
///
/// Here and below, what is called out of line passes only references, and a record is taken apart
/// where it is used. A struct that crossed a call would need room on a microcontroller's stack.
pub(crate) struct Twins<'i> {
    edges: &'i [EdgeBytes],
    /// The reference that led to them, if they are in a shared table.
    #[cfg(feature = "xsi")]
    reference: Option<&'i EdgeBytes>,
}

impl<'i> Twins<'i> {
    #[inline(always)]
    fn new(edges: &'i [EdgeBytes]) -> Self {
        Self {
            edges,
            #[cfg(feature = "xsi")]
            reference: None,
        }
    }

    #[inline(always)]
    fn read(&self, edge: &EdgeBytes) -> Edge {
        let edge = Edge::from_bytes(edge);
        #[cfg(feature = "xsi")]
        let edge = edge.through(self.reference);
        edge
    }
}

#[cfg(feature = "fast")]
impl Twins<'_> {
    #[inline(always)]
    pub(crate) fn is_empty(&self) -> bool {
        self.edges.is_empty()
    }

    /// The edge, if there is just one.
    #[inline(always)]
    pub(crate) fn sole(&self) -> Option<Edge> {
        Some(self.read(self.edges.first()?)).filter(|edge| !edge.has_twin)
    }
}

impl Iterator for Twins<'_> {
    type Item = Edge;

    #[inline(always)]
    fn next(&mut self) -> Option<Edge> {
        let (first, rest) = self.edges.split_first()?;
        let edge = self.read(first);
        self.edges = match rest {
            _ if !edge.has_twin => &[],
            [next, ..] if cfg!(feature = "fast") && label_of(next) == edge.label => rest,
            _ => find(rest, edge.label, false),
        };
        Some(edge)
    }
}

impl<'i> Image<'i> {
    #[inline(always)]
    pub(crate) fn state(&self, state: u16) -> Row {
        Row::from_bytes(self.state_bytes(state))
    }

    #[inline]
    fn state_bytes(&self, state: u16) -> &[u8; Row::SIZE] {
        record(self.section(STATES), state.into())
    }

    #[inline(always)]
    pub(crate) fn element(&self, element: u16) -> Element {
        Element::from_bytes(self.element_bytes(element))
    }

    #[inline]
    fn element_bytes(&self, element: u16) -> &[u8; Element::SIZE] {
        record(self.section(ELEMENTS), element.into())
    }

    /// The edges that stand in `row` itself.
    #[inline]
    pub(crate) fn edges(&self, row: Row) -> impl Iterator<Item = Edge> + use<'i> {
        self.edge_bytes(row.first, row.count).iter().map(Edge::from_bytes)
    }

    /// All edges of `row`. Without `xsi` no row is shared.
    #[cfg(not(feature = "xsi"))]
    #[inline]
    pub(crate) fn all_edges(&self, row: Row) -> impl Iterator<Item = Edge> + use<'i> {
        self.edges(row)
    }

    #[cfg_attr(feature = "fast", inline(always))]
    fn edge_bytes(&self, first: u32, count: u16) -> &'i [EdgeBytes] {
        span(self.section(EDGES), 8 * first as usize, 8 * usize::from(count)).as_chunks().0
    }

    /// The edges of `row` for just this name. In a row that is in the order of the content model
    /// the likeliest come first, so comparing is quicker than hashing.
    #[cfg(feature = "fast")]
    #[inline(always)]
    pub(crate) fn named(&self, row: Row, namespace: Label, text: &[u8]) -> Twins<'i> {
        let mut rest = self.edge_bytes(row.first, row.count);
        if row.has(Row::SORTED) {
            rest = self.search(rest, namespace, text);
        } else {
            while let [first, later @ ..] = rest
                && !self.spells(label_of(first), namespace, text)
            {
                rest = later;
            }
        }
        #[cfg(feature = "xsi")]
        if rest.is_empty() && self.has(Flag::ExtendedRows) {
            return self.shared_named(row, namespace, text);
        }
        Twins::new(rest)
    }

    #[cfg(feature = "fast")]
    #[inline(never)]
    fn search(&self, sorted: &'i [EdgeBytes], namespace: Label, text: &[u8]) -> &'i [EdgeBytes] {
        match self.label(namespace, text) {
            Label::ANY => &[],
            label => find(sorted, label, true),
        }
    }

    /// The edges of `row` for the most specific of `labels` that has any.
    #[inline(always)]
    pub(crate) fn matching(&self, row: Row, labels: Labels) -> Twins<'i> {
        #[cfg(feature = "xsi")]
        if self.has(Flag::ExtendedRows) {
            return self.shared_matching(row, labels);
        }
        Twins::new(find_any(self.edge_bytes(row.first, row.count), labels, row.has(Row::SORTED)))
    }
}

/// What [`find`] gives for the most specific of `labels` that has an edge.
#[inline]
fn find_any(edges: &[EdgeBytes], labels: Labels, is_sorted: bool) -> &[EdgeBytes] {
    let wildcard = if labels.name == Label::TEXT { Label::TEXT } else { Label::ANY };
    // A name that the schema lacks is `ANY`, but its namespace must have the first word.
    let name = if labels.name == Label::ANY { labels.namespace } else { labels.name };
    for &label in &[name, labels.namespace, wildcard] {
        if let found @ [_, ..] = find(edges, label, is_sorted) {
            return found;
        }
    }
    &[]
}

/// The edges from the first with `label` on, or none.
#[inline]
fn find(edges: &[EdgeBytes], label: Label, is_sorted: bool) -> &[EdgeBytes] {
    let at = if is_sorted {
        Some(edges.partition_point(|edge| label_of(edge) < label))
    } else {
        edges.iter().position(|edge| label_of(edge) == label)
    };
    match at.and_then(|at| edges.get(at..)) {
        Some(rest @ [first, ..]) if label_of(first) == label => rest,
        _ => &[],
    }
}
