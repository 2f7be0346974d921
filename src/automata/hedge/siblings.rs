//! The first-child/next-sibling form of a hedge automaton.
//!
//! Read as a binary tree, a document has each element's content on the left and its later siblings
//! on the right, and an end tag is a leaf. An [`Edge`] is then a top-down rule: from a state and a
//! letter to the [`Element`] for the left and the [`State`] for the right. Where no two edges of a
//! state compete, this is a deterministic top-down automaton.
//!
//! With `#` for an end tag, `<r><a/><b/></r>` is the tree `r(a(#, b(#, #)), #)`. A stream meets its
//! nodes in preorder. At a start tag the engine finds the edge, pushes the state for the right, and
//! goes on with the element for the left. At an end tag it pops.

use alloc::{string::String, vec, vec::Vec};
use core::hash::{Hash, Hasher};

use hashbrown::HashSet;

use super::{AttributeDefault, Instance, Padding, QName, TypeId, Usage, ValueId};
use crate::automata::{
    Pool,
    word::{GuardId, ProgramId, Programs},
};

/// What an edge reads. A name is looked up as itself, then as its namespace, then as [`Self::Any`],
/// and the first of these that has edges is used.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Letter {
    Any,
    /// Text that is not just white space.
    Text,
    /// No input: the edge is one branch of a [`Content::Fork`].
    Branch,
    /// Any name that another state has edges for, and this one has not.
    Shared,
    Namespace(String),
    Name(QName),
}

/// An index into [`Siblings::letters`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct LetterId(pub u32);

impl LetterId {
    pub(crate) const ANY: Self = Self(0);
    pub(crate) const TEXT: Self = Self(1);
    pub(crate) const BRANCH: Self = Self(2);
    pub(crate) const SHARED: Self = Self(3);
}

/// An index into [`Siblings::states`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct StateId(pub u32);

/// An index into [`Siblings::elements`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ElementId(pub u32);

/// Whether an attribute is required, so that a report can tell which are missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Need {
    Optional = 0,
    /// It is part of an optional group.
    WithOthers = 1,
    /// It is required, or one of a required choice.
    Always = 2,
}

/// Where an edge leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Target {
    /// Nowhere: the edge is an exception to a wildcard.
    Nowhere,
    /// To a child, and then to the state.
    Child(ElementId, StateId),
    /// Straight to the state, over text or by a branch of a [`Content::Fork`].
    State(StateId),
    /// To the element's whole text as a value.
    Value(ValueId),
    /// To an attribute's value.
    Attribute(ValueId, Need),
    /// Wherever this state's edge for the name leads. This and the rest are for [`Letter::Shared`].
    Link(StateId),
    /// To the child that `table` has for the name, and then to `next`.
    Children { table: StateId, next: StateId },
    /// To the value that `table` has for the attribute's name.
    Attributes { table: StateId, need: Need },
    /// To the type that `table` has for the name, with a [`Deferred`](super::Deferred) value.
    Deferred { table: StateId, value: ValueId, is_fixed: bool },
}

/// A rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Edge {
    pub letter: LetterId,
    pub program: ProgramId,
    pub target: Target,
}

/// Packs the common edges into one number, since minimizing hashes every row in every round.
impl Hash for Edge {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        let (first, second) = match self.target {
            Target::Child(child, next) => (child.0, next.0),
            Target::Attribute(value, need) => (value.0, need as u32),
            other => return (self.letter, self.program, other).hash(state),
        };
        let fields = [self.letter.0, self.program.0, first, second];
        state.write_u128(fields.iter().fold(0, |all, &field| all << 32 | u128::from(field)));
    }
}

/// A position in a content model, between two children.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct State {
    /// In the order of the content model.
    pub edges: Vec<Edge>,
    /// When the end tag may come.
    pub exit: GuardId,
    pub padding: Padding,
}

/// How an element's content begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Content {
    /// No content will do.
    Impossible,
    State(StateId),
    Value(ValueId),
    /// With every edge of this state at once.
    Fork(StateId),
}

/// The rule for one element: its attributes, and where its content starts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Element {
    pub attributes: Vec<Edge>,
    /// When the attributes may end.
    pub exit: GuardId,
    pub content: Content,
    /// The state whose edges lead from the name of each substitute type to its element.
    pub substitutes: Option<StateId>,
    /// As in the type, but for its `substitutes` and `deferred`.
    pub instance: Option<Instance>,
    pub constraints: Vec<u32>,
    pub defaults: Vec<AttributeDefault>,
}

/// A hedge automaton in first-child/next-sibling form. State 0 holds the edges to the root.
#[derive(Clone, Debug)]
pub(crate) struct Siblings {
    pub states: Vec<State>,
    pub elements: Vec<Element>,
    /// For each of [`Hedge::tracks`](super::Hedge::tracks), the state with its edges to the root.
    pub tracks: Vec<StateId>,
    /// For each element, a type that it was made from.
    pub origins: Vec<TypeId>,
    pub letters: Pool<Letter>,
    pub programs: Programs,
    pub usage: Usage,
}

impl Siblings {
    pub(crate) fn state(&self, id: StateId) -> &State {
        &self.states[id.0 as usize]
    }

    pub(crate) fn element(&self, id: ElementId) -> &Element {
        &self.elements[id.0 as usize]
    }

    pub(crate) fn letter(&self, id: LetterId) -> &Letter {
        &self.letters[id.0 as usize]
    }

    /// Whether any row refers to another.
    pub(crate) fn has_shared_rows(&self) -> bool {
        self.rows().flatten().any(|edge| edge.letter == LetterId::SHARED)
    }

    /// The edges of each state, and those for each element's attributes.
    pub(crate) fn rows(&self) -> impl Iterator<Item = &Vec<Edge>> {
        let states = self.states.iter().map(|state| &state.edges);
        states.chain(self.elements.iter().map(|element| &element.attributes))
    }

    /// The edges of a state of a content model, with those that it shares written out.
    pub(super) fn unshared(&self, id: StateId) -> Vec<Edge> {
        let (mut edges, mut mentioned) = (Vec::new(), HashSet::new());
        let mut rows = vec![(id, None)];
        while let Some((row, reference)) = rows.pop() {
            let first = edges.len();
            for &edge in &self.state(row).edges {
                match (edge.target, reference) {
                    (Target::Link(link), _) => rows.push((link, None)),
                    (Target::Children { table, next }, _) => {
                        rows.push((table, Some((edge.program, next))));
                    }
                    _ if mentioned.contains(&edge.letter) => {}
                    (Target::Child(child, _), Some((program, next))) => {
                        edges.push(Edge { program, target: Target::Child(child, next), ..edge });
                    }
                    _ => edges.push(edge),
                }
            }
            mentioned.extend(edges[first..].iter().map(|edge| edge.letter));
        }
        edges
    }

    /// `letter`, and then the wildcards that stand in for it where it has no edges.
    pub(super) fn fallbacks(&self, letter: LetterId) -> impl Iterator<Item = LetterId> + use<> {
        let (namespace, is_name) = match self.letter(letter) {
            Letter::Name(name) => {
                (self.letters.find(&Letter::Namespace(name.namespace.clone())), true)
            }
            other => (None, matches!(other, Letter::Namespace(_))),
        };
        [Some(letter), namespace.map(LetterId), is_name.then_some(LetterId::ANY)]
            .into_iter()
            .flatten()
    }
}

impl Edge {
    /// The edge, with other numbers for what it leads to.
    pub(super) fn renamed(
        self,
        element: impl Fn(ElementId) -> ElementId,
        mut state: impl FnMut(StateId) -> StateId,
    ) -> Self {
        let target = match self.target {
            Target::Child(child, next) => Target::Child(element(child), state(next)),
            Target::State(next) => Target::State(state(next)),
            Target::Children { table, next } => {
                Target::Children { table: state(table), next: state(next) }
            }
            Target::Link(link) => Target::Link(state(link)),
            Target::Attributes { table, need } => Target::Attributes { table: state(table), need },
            Target::Deferred { table, value, is_fixed } => {
                Target::Deferred { table: state(table), value, is_fixed }
            }
            other => other,
        };
        Self { target, ..self }
    }
}

impl Element {
    /// The element, with other numbers for its states.
    pub(super) fn renamed(&self, mut state: impl FnMut(StateId) -> StateId) -> Self {
        let content = match self.content {
            Content::State(first) => Content::State(state(first)),
            Content::Fork(fork) => Content::Fork(state(fork)),
            other => other,
        };
        let mut renamed =
            Self { content, substitutes: self.substitutes.map(&mut state), ..self.clone() };
        renamed.attributes.iter_mut().for_each(|edge| *edge = edge.renamed(|id| id, &mut state));
        renamed
    }
}
