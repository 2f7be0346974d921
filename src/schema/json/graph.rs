//! A schema as a graph: subschemas, whose clauses refer to each other.
//!
//! Drafts, URIs and dynamic scopes are gone by now. What speaks of the item alone is a formula
//! already, and the rest waits until the formulas of the subschemas are known.

use alloc::{collections::BTreeMap, vec, vec::Vec};
use core::ops::Index;

use crate::{automata::components, constraint::Id};

/// The most values that [`Clause::Values`] lists.
pub(super) const FEW: usize = 64;

/// A subschema of a [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct SubschemaId(pub u32);

impl SubschemaId {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The members that a keyword applies to.
#[derive(Clone, Debug)]
pub(super) enum Keys {
    /// Those with this name.
    Name(Vec<u8>),
    /// Those whose key satisfies this pattern.
    Pattern(Id),
    /// Those that the subschema has no name or pattern for, which is what this formula says.
    Additional(Id),
}

/// One of the things that a subschema demands.
#[derive(Clone, Debug)]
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
    pub(super) fn in_place(&self) -> Vec<SubschemaId> {
        match *self {
            Self::Also(schema) | Self::Not(schema) | Self::Dependent { schema, .. } => vec![schema],
            Self::AnyOf(ref branches) | Self::OneOf(ref branches) => branches.clone(),
            Self::If { condition, then, otherwise } => {
                [Some(condition), then, otherwise].into_iter().flatten().collect()
            }
            _ => Vec::new(),
        }
    }

    /// As [`Self::in_place`], to replace them.
    pub(super) fn in_place_mut(&mut self) -> Vec<&mut SubschemaId> {
        match self {
            Self::Also(schema) | Self::Not(schema) | Self::Dependent { schema, .. } => vec![schema],
            Self::AnyOf(branches) | Self::OneOf(branches) => branches.iter_mut().collect(),
            Self::If { condition, then, otherwise } => {
                [Some(condition), then.as_mut(), otherwise.as_mut()].into_iter().flatten().collect()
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

/// Subschemas that refer to each other.
#[derive(Debug, Default)]
pub(super) struct Graph {
    /// The clauses of each, with their lines.
    pub clauses: Vec<Vec<(Clause, u32)>>,
    /// The subschema that each copy was made of.
    originals: BTreeMap<SubschemaId, SubschemaId>,
}

impl Index<SubschemaId> for Graph {
    type Output = [(Clause, u32)];

    fn index(&self, id: SubschemaId) -> &Self::Output {
        &self.clauses[id.index()]
    }
}

impl Graph {
    pub(super) fn ids(&self) -> impl Iterator<Item = SubschemaId> + use<> {
        (0..self.clauses.len() as u32).map(SubschemaId)
    }

    /// Adds a subschema that has the place of `original` in messages.
    pub(super) fn add_copy(
        &mut self,
        original: SubschemaId,
        clauses: Vec<(Clause, u32)>,
    ) -> SubschemaId {
        let copy = SubschemaId(self.clauses.len() as u32);
        self.clauses.push(clauses);
        self.originals.insert(copy, original);
        copy
    }

    /// The subschema that `id` is a copy of, or else itself.
    pub(super) fn original(&self, id: SubschemaId) -> SubschemaId {
        self.originals.get(&id).copied().unwrap_or(id)
    }

    /// Whether `id` is a constant that closes a cycle, and so is written in no line.
    pub(super) fn is_unwritten(&self, id: SubschemaId) -> bool {
        matches!(self[id], [(_, 0)])
    }

    /// The subschemas that `id` applies to the item itself.
    pub(super) fn in_place(&self, id: SubschemaId) -> impl Iterator<Item = SubschemaId> {
        self[id].iter().flat_map(|(clause, _)| clause.in_place())
    }

    /// Each subschema's strongly connected component under [`Self::in_place`]. No edge leads to a
    /// higher one.
    pub(super) fn in_place_components(&self) -> Vec<u32> {
        let successors = |index| self.in_place(SubschemaId(index as u32)).map(SubschemaId::index);
        components(self.clauses.len(), successors)
    }

    /// The subschemas in the order of their [components](Self::in_place_components).
    pub(super) fn by_rank(&self, components: &[u32]) -> Vec<SubschemaId> {
        let mut ids: Vec<_> = self.ids().collect();
        ids.sort_unstable_by_key(|id| components[id.index()]);
        ids
    }

    /// The subschemas, each after those that it uses, as far as cycles allow.
    pub(super) fn postorder(&self) -> Vec<SubschemaId> {
        let successors =
            |id| self.in_place(id).chain(self[id].iter().filter_map(|(it, _)| it.below()));
        let mut is_seen = vec![false; self.clauses.len()];
        let (mut order, mut path, mut starts) = (Vec::new(), Vec::new(), self.ids());
        loop {
            match path.last_mut().map_or_else(|| starts.next(), |(_, rest)| Iterator::next(rest)) {
                Some(id) if is_seen[id.index()] => {}
                Some(id) => {
                    is_seen[id.index()] = true;
                    path.push((id, successors(id)));
                }
                None => match path.pop() {
                    Some((id, _)) => order.push(id),
                    None => return order,
                },
            }
        }
    }
}
