//! Word automata over the items of an array, in Glushkov's form.
//!
//! `[tstr, * int]` has two positions. The first item takes position 0, and each later one position 1:
//!
//! | position | item | may be followed by | may be last |
//! |--:|---|---|---|
//! | 0 | `tstr` | 1 | yes |
//! | 1 | `int` | 1 | yes |
//!
//! The automaton need not be deterministic: the engine keeps a bit for each position.

use alloc::vec::Vec;

use super::Id;

/// A word automaton whose states are reached by one formula each.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Positions {
    pub positions: Vec<Position>,
    /// The positions that the first item may take.
    pub first: Vec<u32>,
    /// Whether the empty array is accepted.
    pub accepts_empty: bool,
}

/// A state of [`Positions`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Position {
    /// What an item must satisfy to take this position.
    pub item: Id,
    /// The positions that the next item may take.
    pub follow: Vec<u32>,
    /// Whether the array may end here.
    pub is_last: bool,
}
