//! The tables of a hedge automaton in first-child/next-sibling form.
//!
//! An [`Edge`] takes a state and a label to the [`Element`] that the child must match, and to the
//! state for its next sibling. An element has edges for its attributes, and the state that its
//! content begins in. State 0 holds the edges to the root. [`crate::engine`] shows the tables of a
//! small DTD.
//!
//! ```text
//! edge     label:2  child:2  next:2  program:2
//! row      flags:1  first edge:3  number of edges:2  exit program:2      a state is just a row
//! element  row:8  content:2  substitutes:2  built-in type:2
//! ```
//!
//! The table is sparse, because a state allows few of the schema's names. A short [`Row`] is
//! searched linearly, and a sorted one by bisection. Several edges of a row may have the same
//! label, if their guards differ or the schema is ambiguous. A lookup gives them all, as
//! [`Matches`].

#[cfg(feature = "fast")]
mod lookup;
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
#[cfg(feature = "fast")]
pub(crate) use lookup::{Key, Named, PackedRow, Recent};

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

/// The number of an [`Element`].
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct ElementId(pub u16);

/// The number of a state, whose edges are a [`Row`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct StateId(pub u16);

impl StateId {
    /// The state of the document itself, which has the edges to the root.
    pub(crate) const START: Self = Self(0);
    /// No state.
    #[cfg(feature = "recovery")]
    pub(crate) const NONE: Self = Self(NONE);
}

/// One transition. What `child` and `next` hold depends on the row that it stands in:
///
/// | an edge for | `child` | `next` |
/// |---|---|---|
/// | a child | [`Self::element`] | [`Self::next_state`] |
/// | text | | [`Self::next_state`] |
/// | an attribute | its datatype | [`Self::necessity`] |
/// | a branch of a fork | a datatype, if `next` is [`NONE`] | a state |
/// | a type that `xsi:type` may name | [`Self::element`] | the datatype of a default or fixed value |
/// | an attribute's value, in an index | the datatype of an edge that admits it | that edge's program |
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Edge {
    pub label: Label,
    pub child: u16,
    pub next: u16,
    /// The guard on the registers, and the effects on them.
    pub program: Program,
    /// Whether a later edge of the row has the same label.
    pub has_alternative: bool,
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

/// How much an attribute is needed: 0 is optional, 1 is needed with others, and 2 is always needed.
/// Only messages use it. It is the exit guard of the element's row that demands attributes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Necessity(u16);

impl Necessity {
    /// The least, which every edge of any kind has at least.
    pub(crate) const OPTIONAL: Self = Self(0);
    /// Needed in some combinations of attributes.
    pub(crate) const CONDITIONAL: Self = Self(1);
}

type EdgeBytes = [u8; 8];

impl Edge {
    const HAS_ALTERNATIVE: u16 = 1 << 15;
    /// Programs are numbered below this.
    #[cfg(feature = "alloc")]
    pub(crate) const PROGRAMS: usize = Self::HAS_ALTERNATIVE as usize;

    // The offsets of the fields.
    const LABEL: usize = 0;
    const CHILD: usize = 2;
    const NEXT: usize = 4;
    const PROGRAM: usize = 6;

    /// The element that the child must match.
    #[inline(always)]
    pub(crate) fn element(self) -> ElementId {
        ElementId(self.child)
    }

    /// The state for the child's next sibling, or for what follows the text.
    #[inline(always)]
    pub(crate) fn next_state(self) -> StateId {
        StateId(self.next)
    }

    /// How much the attribute is needed.
    #[inline(always)]
    pub(crate) fn necessity(self) -> Necessity {
        Necessity(self.next)
    }

    /// The values of an attribute are indexed only if it has at least this many edges.
    #[cfg(feature = "fast")]
    pub(crate) const MIN_INDEXED: usize = 3;

    /// The edge of the attribute `label` that this entry of an index stands for.
    #[cfg(feature = "fast")]
    #[inline(always)]
    pub(crate) fn indexed(self, label: Label) -> Self {
        Self { label, program: Program(self.next), ..self }
    }

    #[inline(always)]
    fn from_bytes(bytes: &EdgeBytes) -> Self {
        Self {
            label: label_of(bytes),
            child: u16_at(bytes, Self::CHILD),
            next: u16_at(bytes, Self::NEXT),
            program: Program(u16_at(bytes, Self::PROGRAM) & !Self::HAS_ALTERNATIVE),
            has_alternative: u16_at(bytes, Self::PROGRAM) & Self::HAS_ALTERNATIVE != 0,
        }
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn write(self, out: &mut Vec<u8>) {
        let program = self.program.0 | if self.has_alternative { Self::HAS_ALTERNATIVE } else { 0 };
        out.extend(
            [self.label.0, self.child, self.next, program].map(u16::to_le_bytes).as_flattened(),
        );
    }
}

#[inline]
fn label_of(edge: &EdgeBytes) -> Label {
    Label(u16_at(edge, Edge::LABEL))
}

/// The edges of a state or an element, and the guard that must hold at the end tag or at the end
/// of the attributes.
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
    // The offsets of the fields. The head is the flags in one byte, then `first`.
    const HEAD: usize = 0;
    const COUNT: usize = 4;
    const EXIT: usize = 6;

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
        let head = u32_at(bytes, Self::HEAD);
        Self {
            first: head >> 8,
            flags: head as u8,
            count: u16_at(bytes, Self::COUNT),
            exit: Program(u16_at(bytes, Self::EXIT)),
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

/// An element type: its attributes and its content.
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
    // The offsets of the fields, after the row.
    const CONTENT: usize = Row::SIZE;
    const SUBSTITUTES: usize = 10;
    const BUILTIN: usize = 12;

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
    /// `xsi:nil` may be false. Without [`Self::NIL_TRUE`] it may not be true.
    pub(crate) const NIL_FALSE: u8 = 64;
    /// `xsi:nil` may be true. Without [`Self::NIL_FALSE`] it may be either, and has no effect.
    pub(crate) const NIL_TRUE: u8 = 128;

    #[inline(always)]
    fn from_bytes(bytes: &[u8; Self::SIZE]) -> Self {
        Self {
            row: Row::from_bytes(bytes),
            content: u16_at(bytes, Self::CONTENT),
            substitutes: u16_at(bytes, Self::SUBSTITUTES),
            builtin: u16_at(bytes, Self::BUILTIN),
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

/// The edges with one label: the first of these, and those of the rest that have its label.
///
/// Here and below, what is called out of line passes only references, and a record is taken apart
/// where it is used. A struct that crossed a call would need room on a microcontroller's stack.
pub(crate) struct Matches<'i> {
    edges: &'i [EdgeBytes],
    /// The reference that led to them, if they are in a shared table.
    #[cfg(feature = "xsi")]
    reference: Option<&'i EdgeBytes>,
}

impl<'i> Matches<'i> {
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

impl Iterator for Matches<'_> {
    type Item = Edge;

    #[inline(always)]
    fn next(&mut self) -> Option<Edge> {
        let (first, rest) = self.edges.split_first()?;
        let edge = self.read(first);
        self.edges = match rest {
            _ if !edge.has_alternative => &[],
            [next, ..] if cfg!(feature = "fast") && label_of(next) == edge.label => rest,
            _ => find(rest, edge.label, false),
        };
        Some(edge)
    }
}

impl<'i> Image<'i> {
    #[inline(always)]
    pub(crate) fn state(&self, state: StateId) -> Row {
        Row::from_bytes(self.state_bytes(state.0))
    }

    #[inline]
    fn state_bytes(&self, state: u16) -> &[u8; Row::SIZE] {
        record(self.section(STATES), state.into())
    }

    #[inline(always)]
    pub(crate) fn element(&self, element: ElementId) -> Element {
        Element::from_bytes(self.element_bytes(element.0))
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

    /// The edges of `row` for the most specific of `labels` that has any.
    #[inline(always)]
    pub(crate) fn matching(&self, row: Row, labels: Labels) -> Matches<'i> {
        #[cfg(feature = "xsi")]
        if self.has(Flag::ExtendedRows) {
            return self.shared_matching(row, labels);
        }
        Matches::new(find_any(self.edge_bytes(row.first, row.count), labels, row.has(Row::SORTED)))
    }
}

/// What [`find`] gives for the most specific of `labels` that has an edge.
#[inline]
fn find_any(edges: &[EdgeBytes], labels: Labels, is_sorted: bool) -> &[EdgeBytes] {
    let wildcard = if labels.name == Label::TEXT { Label::TEXT } else { Label::ANY };
    // A name that the schema lacks has the label `ANY`. Searching for that first would let a
    // wildcard for all names win over one for the name's namespace, so it is left until last.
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
