//! Hedge automata: tree automata for nodes with any number of children.
//!
//! A state is an [`ElementType`], and its rule is a regular [`Expr`]ession over the attributes,
//! text and child elements that it admits. For example, the type `List` may have the rule
//! `item:Item+`: one or more children that are named `item` and have the type `Item`. Every schema
//! language for documents is read into this one shape. [`types`], [`expr`] and [`names`] define it.
//!
//! Five steps lead from there to something that runs on a stream:
//!
//! | step | in | result |
//! |---|---|---|
//! | [`Hedge::trimmed`] | [`trim`] | every element that can be begun can be finished |
//! | [`Hedge::factored`] | [`factor`] | elements of one name that attributes tell apart are one |
//! | [`Hedge::encode`] | [`encode`], with [`glushkov`], [`masks`], [`interleave`] and [`rows`] | the first-child/next-sibling form, in [`siblings`] |
//! | [`Siblings::minimized`] | [`minimize`] | bisimilar states are merged |
//! | [`Siblings::top_down`] | [`top_down`] | a deterministic automaton, if conflux elimination finds one |

mod encode;
mod expr;
mod factor;
mod glushkov;
mod interleave;
mod masks;
mod minimize;
mod names;
mod rows;
mod siblings;
mod top_down;
mod trim;
mod types;

use alloc::{string::String, vec::Vec};

use super::{Budget, OverBudget};
pub(crate) use expr::{Expr, ExprId, Exprs, UNBOUNDED, WIDE};
pub(crate) use glushkov::{DEEPEST, Usage};
pub(crate) use names::{NameSet, QName};
pub(crate) use siblings::{
    Content, Edge, Element, ElementId, Letter, LetterId, Need, Siblings, State, StateId, Target,
};
pub(crate) use top_down::{Clash, Obstacle};
pub(crate) use types::{AttributeDefault, Deferred, ElementType, Instance, Nil, Padding};

/// The steps that encoding may take. Memory runs out before time here: a step makes an edge, which
/// with its copies on the way to an image takes about 56 bytes.
fn encoding_steps(budget: Budget) -> u64 {
    budget.bytes / 56
}

/// Why a hedge automaton could not be encoded.
#[derive(Clone, Copy, Debug)]
pub(crate) enum TooLarge {
    /// The content models take more steps than were allowed.
    Budget,
    /// A content model nests too deeply.
    Nesting,
    /// The attributes of one type need more than [`MAX_REGISTERS`](super::word::MAX_REGISTERS).
    Registers,
}

impl From<OverBudget> for TooLarge {
    fn from(_: OverBudget) -> Self {
        Self::Budget
    }
}

/// An index into [`Hedge::types`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TypeId(pub u32);

/// A set of strings. To the automaton it is an opaque letter; datatypes give it a meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ValueId(pub u32);

/// A hedge automaton.
#[derive(Clone, Debug, Default)]
pub(crate) struct Hedge {
    /// The expressions of all types.
    pub exprs: Exprs,
    /// The states.
    pub types: Vec<ElementType>,
    /// A choice of the elements that may be the root.
    pub start: ExprId,
    /// Further languages that run side by side with this one.
    pub tracks: Vec<Track>,
    /// The content that is given as a word automaton. Only tracks have any.
    pub content_states: Vec<ContentState>,
}

/// An index into [`Hedge::content_states`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ContentStateId(pub u32);

/// A state of a word automaton over children. Content is given this way where an expression for it
/// could be exponentially larger. The caller must have trimmed the automaton.
#[derive(Clone, Debug)]
pub(crate) struct ContentState {
    /// Whether the end tag may come.
    pub may_end: bool,
    /// Each [`Expr::Element`] that may come, and where it leads.
    pub steps: Vec<(ExprId, ContentStateId)>,
}

/// A language that a document must also be in, or must not be in.
///
/// The product of many automata is exponential, but running them side by side is linear, and tells
/// which one failed. Identity constraints and IDs are checked for the main language alone.
#[derive(Clone, Debug)]
pub(crate) struct Track {
    pub role: Role,
    /// A choice of the elements that may be the root.
    pub start: ExprId,
}

/// What the language of a [`Track`] means for a document.
#[derive(Clone, Debug)]
pub(crate) enum Role {
    /// It must be in it. The rule's name is not empty.
    Rule(String),
    /// It must not be in it.
    Excluded,
    /// Either will do, and a monitor is told which.
    Proposition,
}

impl Hedge {
    /// Adds a type that admits nothing yet, so that recursive types can refer to it.
    pub(crate) fn declare(&mut self, origin: String) -> TypeId {
        self.types.push(ElementType::impossible(origin));
        TypeId(self.types.len() as u32 - 1)
    }
}
