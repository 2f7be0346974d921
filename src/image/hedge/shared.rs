//! Rows that share their edges, in an image with [`Flag::ExtendedRows`](super::Flag::ExtendedRows).
//!
//! A thousand types that each allow a group of a thousand elements would take a million edges. Here
//! the group is one row, and each type has one edge that refers to it.
//!
//! A name that a row has no edge for is looked for where its *references* lead. These are its edges
//! with the label [`Label::BRANCH`]:
//!
//! | child | the name is looked for in | an edge that is found there |
//! |---|---|---|
//! | a state, called a *table* | that state's row | takes the reference's `next` and program |
//! | [`NONE`], in a *link* | the row of the state `next`, and where its references lead | is taken unchanged |
//!
//! Text and wildcards always have their edges in the row itself. A lookup costs one search for each
//! table and link that it passes.

use core::iter::{once, successors};

use super::{
    Edge, EdgeBytes, Image, Label, Labels, Matches, NONE, Program, Row, StateId, find, find_any,
    label_of,
};

impl Edge {
    /// In a reference to the types that `xsi:type` may name: `next` is a datatype with a default.
    pub(crate) const DEFAULT: Program = Program(2);
    /// The same for a fixed value.
    pub(crate) const FIXED: Program = Program(3);

    /// What an edge means, given the `reference` to its table. An edge that never passes keeps its
    /// program, because it is there to keep a name from a wildcard.
    #[inline(always)]
    pub(super) fn through(self, reference: Option<&EdgeBytes>) -> Self {
        match reference.map(Self::from_bytes) {
            Some(Self { next, program, .. }) if self.program != Program::NEVER => {
                Self { next, program, ..self }
            }
            _ => self,
        }
    }
}

impl<'i> Image<'i> {
    /// See [`Self::matching`].
    #[inline(never)]
    pub(super) fn shared_matching(&self, row: Row, labels: Labels) -> Matches<'i> {
        self.first_edges(row, labels.name).unwrap_or_else(|| {
            Matches::new(find_any(
                self.edge_bytes(row.first, row.count),
                labels,
                row.has(Row::SORTED),
            ))
        })
    }

    /// All edges of `row`, with those that it shares in the place of its references.
    pub(crate) fn all_edges(&self, row: Row) -> impl Iterator<Item = Edge> + use<'_, 'i> {
        self.parts(row).enumerate().flat_map(move |(index, (part, reference))| {
            let edges = self.edge_bytes(part.first, part.count);
            let is_found_here = move |edge: &&EdgeBytes| {
                let first = || self.first_edges(row, label_of(edge));
                label_of(edge) != Label::BRANCH
                    && (index == 0
                        || first()
                            .is_some_and(|it| edges.as_ptr_range().contains(&it.edges.as_ptr())))
            };
            edges
                .iter()
                .filter(is_found_here)
                .map(move |it| Edge::from_bytes(it).through(reference))
        })
    }

    /// The edges for `name` in the first part of `row` that has any.
    fn first_edges(&self, row: Row, name: Label) -> Option<Matches<'i>> {
        if name >= Label::URI {
            return None;
        }
        self.parts(row).find_map(|(part, reference)| {
            let edges = self.labelled(part, name);
            (!edges.is_empty()).then_some(Matches { edges, reference })
        })
    }

    /// `row` and the rows that it shares, in the order of a search, each table with its reference.
    #[inline(always)]
    fn parts(&self, row: Row) -> impl Iterator<Item = (Row, Option<&'i EdgeBytes>)> + use<'_, 'i> {
        let references = |row| {
            let rest = self.labelled(row, Label::BRANCH).iter();
            rest.take_while(|edge| label_of(edge) == Label::BRANCH)
        };
        let linked = move |&row: &Row| {
            let link = references(row).next().map(Edge::from_bytes);
            link.filter(|link| link.child == NONE).map(|link| self.state(link.next_state()))
        };
        // The bound ends a forged cycle.
        successors(Some(row), linked).take(self.state_count()).flat_map(move |row| {
            let tables = references(row).filter_map(|reference| {
                let table = Edge::from_bytes(reference).child;
                (table != NONE).then(|| (self.state(StateId(table)), Some(reference)))
            });
            once((row, None)).chain(tables)
        })
    }

    fn labelled(&self, row: Row, label: Label) -> &'i [EdgeBytes] {
        find(self.edge_bytes(row.first, row.count), label, row.has(Row::SORTED))
    }
}
