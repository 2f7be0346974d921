//! Finding a name in a row by its text, for the engine's short cuts.
//!
//! In the order of a content model the likeliest names come first, so comparing is quicker than
//! hashing. For the rest of a long row, [`Recent`] remembers where names were found. Its answer is
//! always compared with the name, so a collision costs only the search that it would have saved.

#[cfg(feature = "xsi")]
use super::Flag;
use super::{
    EDGES, Edge, EdgeBytes, ElementId, Image, Label, Labels, Matches, Row, StateId, find, label_of,
};
use crate::{
    bytes::{array_at, is_same, likely},
    image::{Section, names::Spelling},
};

/// This many edges are compared one by one.
const FEW: usize = 6;

/// A name as the image knows it: the label of its namespace, and its text.
#[derive(Clone, Copy)]
pub(crate) struct Key<'n> {
    pub namespace: Label,
    pub text: &'n [u8],
}

/// A [`Row`] as it lies in the image, which takes one move to copy.
#[derive(Clone, Copy)]
pub(crate) struct PackedRow([u8; Row::SIZE]);

impl PackedRow {
    pub(crate) const EMPTY: Self = Self([0; Row::SIZE]);

    #[inline(always)]
    pub(crate) fn get(&self) -> Row {
        Row::from_bytes(&self.0)
    }
}

/// Where names were last found: two slots for each hash, the later first. A slot holds a row's first
/// edge in 24 bits, and in 8 the index of an edge that is the first with its label in that row.
pub(crate) struct Recent([[u32; 2]; Self::HASHES]);

impl Recent {
    const HASHES: usize = 32;
    pub(crate) const EMPTY: Self = Self([[0; 2]; Self::HASHES]);

    #[inline(always)]
    fn slots(&mut self, head: u32, text: &[u8]) -> &mut [u32; 2] {
        let ends = match *text {
            [first, .., last] => u32::from(first) << 8 | u32::from(last),
            _ => 0,
        };
        let hash =
            (ends << 16 | text.len() as u32).wrapping_add(head >> 4).wrapping_mul(0x9E37_79B1);
        &mut self.0[(hash >> (32 - Self::HASHES.ilog2())) as usize]
    }
}

/// The edges of a row from the first for some name on. Unlike [`Matches`], it fits in two registers.
#[derive(Clone, Copy)]
pub(crate) struct Named<'i>(&'i [EdgeBytes]);

impl<'i> Named<'i> {
    /// The edge, if there is just one.
    #[inline(always)]
    pub(crate) fn sole(self) -> Option<Edge> {
        Some(Edge::from_bytes(self.0.first()?)).filter(|edge| !edge.has_alternative)
    }

    #[inline(always)]
    pub(crate) fn all(self) -> Matches<'i> {
        Matches::new(self.0)
    }
}

impl<'i> Image<'i> {
    #[inline(always)]
    pub(crate) fn packed_state(&self, state: StateId) -> PackedRow {
        PackedRow(*self.state_bytes(state.0))
    }

    #[inline(always)]
    pub(crate) fn packed_element(&self, element: ElementId) -> PackedRow {
        PackedRow(array_at(self.element_bytes(element.0), 0))
    }

    /// The edges that stand in `row` itself for just this name.
    #[inline(always)]
    pub(crate) fn named(&self, row: Row, key: Key<'_>, recent: &mut Recent) -> Named<'i> {
        let Some(edges) = self.own_edges(row) else { return Named(&[]) };
        if !row.has(Row::SORTED) {
            let mut rest = edges;
            for _ in 0..FEW {
                match rest {
                    [first, later @ ..] if !self.is_for(first, key) => rest = later,
                    _ => return Named(rest),
                }
            }
        }
        self.recall(edges, row.first << 8 | u32::from(row.flags), key, recent)
    }

    #[inline(always)]
    fn own_edges(&self, row: Row) -> Option<&'i [EdgeBytes]> {
        let first = row.first as usize;
        likely(self.section(EDGES).as_chunks().0.get(first..first + usize::from(row.count)))
    }

    /// Whether the label of `edge` stands for `key`.
    #[inline(always)]
    fn is_for(&self, edge: &EdgeBytes, key: Key<'_>) -> bool {
        let spellings = self.section(Section::LABELS).as_chunks().0;
        let Some(&spelling) = spellings.get(usize::from(label_of(edge).0)) else { return false };
        let Spelling { offset, len, namespace } = Spelling::from_bytes(spelling);
        if usize::from(len) != key.text.len() || namespace != key.namespace {
            return false;
        }
        let offset = offset as usize;
        match self.section(Section::STRINGS).get(offset..offset.wrapping_add(len.into())) {
            Some(text) => is_same(text, key.text),
            None => false,
        }
    }

    /// [`Self::named`] for a long row, whose `head` is its first edge and its flags.
    #[inline(always)]
    fn recall(
        &self,
        edges: &'i [EdgeBytes],
        head: u32,
        key: Key<'_>,
        recent: &mut Recent,
    ) -> Named<'i> {
        let slots = recent.slots(head, key.text);
        for slot in *slots {
            if (slot ^ head) >> 8 == 0
                && let Some(found @ [first, ..]) = edges.get(usize::from(slot as u8)..)
                && self.is_for(first, key)
            {
                return Named(found);
            }
        }
        let found = self.search(edges, head as u8 & Row::SORTED != 0, key.namespace, key.text);
        if let (Ok(index), [_, ..]) = (u8::try_from(edges.len() - found.len()), found) {
            *slots = [head & !0xFF | u32::from(index), slots[0]];
        }
        Named(found)
    }

    #[inline(never)]
    fn search(
        &self,
        edges: &'i [EdgeBytes],
        is_sorted: bool,
        namespace: Label,
        text: &[u8],
    ) -> &'i [EdgeBytes] {
        match self.label(namespace, text) {
            Label::ANY => &[],
            label => find(edges, label, is_sorted),
        }
    }

    /// All edges of `row` that the name takes, given those that [`Self::named`] has found.
    #[inline(always)]
    pub(crate) fn or_shared(&self, named: Named<'i>, row: Row, key: Key<'_>) -> Matches<'i> {
        if !named.0.is_empty() {
            return named.all();
        }
        #[cfg(feature = "xsi")]
        if self.has(Flag::ExtendedRows) {
            let name = self.label(key.namespace, key.text);
            return self.shared_matching(row, Labels { name, namespace: key.namespace });
        }
        // The rows of rules are short, and most names take their wildcard.
        let edges = self.edge_bytes(row.first, row.count);
        if edges.len() <= FEW && edges.iter().all(|edge| label_of(edge) != key.namespace) {
            return Matches::new(find(edges, Label::ANY, false));
        }
        self.matching(row, Labels { name: Label::ANY, namespace: key.namespace })
    }
}
