//! A schema as a graph: subschemas, whose clauses refer to each other.
//!
//! Drafts, URIs and dynamic scopes are gone by now. What speaks of the item alone is a formula
//! already, and the rest waits until the formulas of the subschemas are known.

use alloc::{vec, vec::Vec};
use core::ops::Index;

use crate::constraint::Id;

/// The most values that [`Clause::Values`] lists.
pub(super) const FEW: usize = 64;

/// A subschema of a [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct SubschemaId(pub u32);

impl SubschemaId {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The members that a keyword applies to.
#[derive(Debug)]
pub(super) enum Keys {
    /// Those with this name.
    Name(Vec<u8>),
    /// Those whose key satisfies this pattern.
    Pattern(Id),
    /// Those that the subschema has no name or pattern for, which is what this formula says.
    Additional(Id),
}

/// One of the things that a subschema demands.
#[derive(Debug)]
pub(super) enum Clause {
    /// This formula holds.
    Formula(Id),
    /// It demands nothing, but tells that the other clauses allow only a few values. Each of these
    /// formulas holds of one value.
    Values(Vec<Id>),
    /// A reference, or a part of `allOf`.
    Also(SubschemaId),
    AnyOf(Vec<SubschemaId>),
    OneOf(Vec<SubschemaId>),
    Not(SubschemaId),
    If {
        condition: SubschemaId,
        then: Option<SubschemaId>,
        otherwise: Option<SubschemaId>,
    },
    /// The schema holds if the formula `present` does.
    Dependent {
        present: Id,
        schema: SubschemaId,
    },
    Members {
        keys: Keys,
        value: SubschemaId,
    },
    Names(SubschemaId),
    /// The item at `index`, if there is one.
    Item {
        index: u32,
        item: SubschemaId,
    },
    /// All items from the index `from` on. The subschema has a clause for each earlier one.
    Items {
        from: u32,
        item: SubschemaId,
    },
    /// `evaluates` tells whether `unevaluatedItems` passes over the items that match.
    Contains {
        item: SubschemaId,
        least: u32,
        most: Option<u32>,
        evaluates: bool,
    },
    Unique,
    UnevaluatedProperties(SubschemaId),
    UnevaluatedItems(SubschemaId),
}

impl Clause {
    /// Its memory in bytes, by estimate.
    pub(super) fn size(&self) -> usize {
        size_of::<(Self, u32)>()
            + match self {
                Self::Members { keys: Keys::Name(name), .. } => name.len(),
                Self::Values(values) => size_of_val(&values[..]),
                Self::AnyOf(branches) | Self::OneOf(branches) => size_of_val(&branches[..]),
                _ => 0,
            }
    }

    /// The subschemas that it applies to the item itself.
    fn in_place(&self) -> Vec<SubschemaId> {
        match *self {
            Self::Also(schema) | Self::Not(schema) | Self::Dependent { schema, .. } => vec![schema],
            Self::AnyOf(ref branches) | Self::OneOf(ref branches) => branches.clone(),
            Self::If { condition, then, otherwise } => {
                [Some(condition), then, otherwise].into_iter().flatten().collect()
            }
            _ => Vec::new(),
        }
    }

    /// The subschema that it applies to the item's children.
    fn below(&self) -> Option<SubschemaId> {
        match *self {
            Self::Members { value: schema, .. }
            | Self::Names(schema)
            | Self::Item { item: schema, .. }
            | Self::Items { item: schema, .. }
            | Self::Contains { item: schema, .. }
            | Self::UnevaluatedProperties(schema)
            | Self::UnevaluatedItems(schema) => Some(schema),
            _ => None,
        }
    }
}

/// The clauses of each subschema, with their lines.
#[derive(Debug, Default)]
pub(super) struct Graph(pub Vec<Vec<(Clause, u32)>>);

impl Index<SubschemaId> for Graph {
    type Output = [(Clause, u32)];

    fn index(&self, id: SubschemaId) -> &Self::Output {
        &self.0[id.index()]
    }
}

impl Graph {
    /// The subschemas, each after those that it applies to the same item.
    ///
    /// # Errors
    /// One that is applied to the same item without end.
    pub(super) fn in_place_order(&self) -> Result<Vec<SubschemaId>, SubschemaId> {
        let (order, on_cycle) = self.postorder(Clause::in_place);
        on_cycle.map_or(Ok(order), Err)
    }

    /// The subschemas, each after those that it uses, as far as cycles allow.
    pub(super) fn order_of_use(&self) -> Vec<SubschemaId> {
        self.postorder(|clause| clause.in_place().into_iter().chain(clause.below()).collect()).0
    }

    /// Searches depth first. Also returns the source of an edge that closes a cycle.
    fn postorder(
        &self,
        edges: impl Fn(&Clause) -> Vec<SubschemaId>,
    ) -> (Vec<SubschemaId>, Option<SubschemaId>) {
        #[derive(Clone, Copy)]
        enum Visit {
            New,
            Open,
            Done,
        }
        let successors = |id| self[id].iter().flat_map(|(clause, _)| edges(clause));
        let mut visits = vec![Visit::New; self.0.len()];
        let (mut order, mut on_cycle, mut path) = (Vec::new(), None, Vec::new());
        let mut starts = (0..self.0.len() as u32).map(SubschemaId);
        loop {
            let next =
                path.last_mut().map_or_else(|| starts.next(), |(_, rest)| Iterator::next(rest));
            match next.map(|id| (id, visits[id.index()])) {
                Some((id, Visit::New)) => {
                    visits[id.index()] = Visit::Open;
                    path.push((id, successors(id)));
                }
                Some((_, Visit::Open)) => on_cycle = on_cycle.or(path.last().map(|&(id, _)| id)),
                Some((_, Visit::Done)) => {}
                None => {
                    let Some((id, _)) = path.pop() else { return (order, on_cycle) };
                    visits[id.index()] = Visit::Done;
                    order.push(id);
                }
            }
        }
    }
}
