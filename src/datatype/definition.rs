//! What a datatype is, once its chain of restrictions is folded into one set of facets.
//!
//! ```text
//! byte, maxInclusive 9      Atom(Byte, bounds: [maxInclusive 9])
//! a list of those           List(item: that atom)
//! int | boolean, pattern 1  Union([guard: int,     value: int with the pattern],
//!                                 [guard: boolean, value: boolean with the pattern])
//! ```
//!
//! A member of a union has two datatypes because the specification first picks the member that
//! admits the text, and only then applies the union's own facets.

use alloc::{string::String, vec::Vec};

use super::{Builtin, FacetKind};
use crate::{
    automata::hedge::{QName, ValueId},
    value::{atom::space::is_normal, section::WhiteSpace},
};

/// A datatype.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Definition {
    /// A built-in atomic type, restricted.
    Atom(Builtin, Facets),
    List(List),
    /// The first member whose guard admits a text decides on it.
    Union(Vec<Member>),
    /// The values of `of` whose texts `excluded` does not admit.
    Except {
        of: ValueId,
        excluded: ValueId,
    },
    /// `of`, with empty text standing for `value`.
    Default {
        of: ValueId,
        value: Constant,
    },
}

impl Definition {
    /// The definition of a built-in type.
    pub(super) fn of_builtin(builtin: Builtin) -> Self {
        let mut facets = Facets::new(builtin.white_space());
        let Some(item) = builtin.item() else { return Self::Atom(builtin, facets) };
        facets.set_count(FacetKind::MinLength, 1);
        Self::List(List { item: item.id(), facets, sequence: None })
    }

    /// About how many bytes it takes.
    pub(super) fn size(&self) -> usize {
        let own = match self {
            Self::Atom(_, facets) => facets.size(),
            Self::List(List { facets, sequence, .. }) => {
                facets.size() + sequence.as_ref().map_or(0, |it| size_of_val(&it.edges[..]))
            }
            Self::Union(members) => size_of_val(&members[..]),
            Self::Except { .. } => 0,
            Self::Default { value, .. } => value.size(),
        };
        size_of::<Self>() + own
    }

    /// The facets, which only atoms and lists have.
    pub(super) fn facets(&self) -> Option<&Facets> {
        match self {
            Self::Atom(_, facets) | Self::List(List { facets, .. }) => Some(facets),
            _ => None,
        }
    }

    /// The datatypes that this one is made of.
    pub(super) fn parts(&self) -> Vec<ValueId> {
        match self {
            Self::Atom(..) => Vec::new(),
            Self::List(list) => {
                let edges = list.sequence.iter().flat_map(|sequence| &sequence.edges);
                edges.map(|edge| edge.token).chain([list.item]).collect()
            }
            Self::Union(members) => members
                .iter()
                .flat_map(|member| [Some(member.value), member.separate_guard()])
                .flatten()
                .collect(),
            Self::Except { of, excluded } => Vec::from([*of, *excluded]),
            Self::Default { of, .. } => Vec::from([*of]),
        }
    }
}

/// Tokens separated by white space.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct List {
    /// What each token is. It holds no list.
    pub item: ValueId,
    pub facets: Facets,
    /// What the tokens must spell: RELAX NG's pattern, or the enumeration in `facets`.
    pub sequence: Option<TokenAutomaton>,
}

/// A nondeterministic automaton over tokens. State zero is initial.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct TokenAutomaton {
    /// Whether each state is final.
    pub finals: Vec<bool>,
    pub edges: Vec<Edge>,
}

/// A transition on any token that is a value of `token`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Edge {
    pub from: usize,
    pub to: usize,
    pub token: ValueId,
}

/// A member of a union.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Member {
    /// The member as it was declared. The first whose guard admits a text is the one that applies.
    pub guard: ValueId,
    /// The member with the union's own facets added.
    pub value: ValueId,
}

impl Member {
    /// The guard, if the union has facets of its own.
    pub(super) fn separate_guard(self) -> Option<ValueId> {
        (self.guard != self.value).then_some(self.guard)
    }
}

/// The facets in force, but for those that the built-in type checks itself.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Facets {
    pub white_space: WhiteSpace,
    /// By [`FacetKind::COUNTS`].
    pub counts: [Option<u64>; 5],
    /// At most one lower bound, and then at most one upper bound.
    pub bounds: Vec<(FacetKind, Constant)>,
    /// Indexes of patterns that must all match.
    pub patterns: Vec<usize>,
    /// The enumeration. In a member of a union, it has the other members' values too.
    pub members: Option<Vec<Constant>>,
    /// The facets that derived types may not change.
    pub fixed: Vec<FacetKind>,
}

impl Facets {
    /// No facet but `white_space`.
    pub(super) const fn new(white_space: WhiteSpace) -> Self {
        Self {
            white_space,
            counts: [None; 5],
            bounds: Vec::new(),
            patterns: Vec::new(),
            members: None,
            fixed: Vec::new(),
        }
    }

    fn size(&self) -> usize {
        let bounds = self.bounds.iter().map(|bound| &bound.1);
        let constants = bounds.chain(self.members.iter().flatten());
        constants.map(Constant::size).sum::<usize>() + size_of_val(&self.patterns[..])
    }

    /// The value of a facet on a length or on digits.
    pub(super) fn count(&self, kind: FacetKind) -> Option<u64> {
        FacetKind::COUNTS.iter().position(|&known| known == kind).and_then(|at| self.counts[at])
    }

    /// Sets a facet on a length or on digits.
    pub(super) fn set_count(&mut self, kind: FacetKind, count: u64) {
        if let Some(at) = FacetKind::COUNTS.iter().position(|&known| known == kind) {
            self.counts[at] = Some(count);
        }
    }

    /// The least and the greatest length that the facets allow.
    pub(super) fn lengths(&self) -> (u64, Option<u64>) {
        let exact = self.count(FacetKind::Length);
        (
            exact.or(self.count(FacetKind::MinLength)).unwrap_or(0),
            exact.or(self.count(FacetKind::MaxLength)),
        )
    }

    /// The members of the enumeration that a text of the atomic type `builtin` can spell.
    pub(super) fn members_of(&self, builtin: Builtin) -> impl Iterator<Item = &Constant> {
        self.members.iter().flatten().filter(move |member| {
            member.items.is_none()
                && member.key[0] == builtin.primitive() as u8
                && (builtin.is_dtd() || is_normal(self.white_space, member.text.as_bytes()))
        })
    }
}

/// A value that a schema spells out.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Constant {
    /// With its white space normalised.
    pub text: String,
    /// Equal exactly when the values are. An atom's begins with its primitive type's number.
    pub key: Vec<u8>,
    /// The items, if it is a list.
    pub items: Option<Vec<Constant>>,
}

impl Constant {
    /// A string.
    pub(super) fn string(text: &str) -> Self {
        let key = [&[Builtin::String as u8], text.as_bytes()].concat();
        Self { text: text.into(), key, items: None }
    }

    /// A notation.
    pub(super) fn notation(QName { namespace, local }: &QName) -> Self {
        let key = [&[Builtin::Notation as u8], local.as_bytes(), b" ", namespace.as_bytes()];
        Self { text: local.clone(), key: key.concat(), items: None }
    }

    fn size(&self) -> usize {
        let items: usize = self.items.iter().flatten().map(Self::size).sum();
        2 * size_of::<Self>() + self.text.len() + self.key.len() + items
    }

    /// An atom's key without the type's number.
    pub(super) fn form(&self) -> &[u8] {
        &self.key[1..]
    }
}
