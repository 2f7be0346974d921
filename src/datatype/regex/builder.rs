//! The sets of characters of an expression that is being parsed, and the bounds on its size.

use alloc::{boxed::Box, format};

use crate::{
    automata::{
        Pool,
        word::{CharSet, Expression, Node},
    },
    datatype::DatatypeError,
};

/// How deeply groups, subtractions and rules may nest.
const DEEPEST: usize = 64;
/// How many branches, characters and ranges of distinct classes a pattern may have in all.
const MAX_PIECES: usize = 1_000_000;

pub(super) type Parsed<T> = Result<T, DatatypeError>;

/// Fails if `what` may not nest to this `depth`.
pub(super) fn check_depth(what: &str, depth: usize) -> Parsed<()> {
    let limit = || DatatypeError::limit(format!("{what} nests more than {DEEPEST} deep"));
    if depth > DEEPEST { Err(limit()) } else { Ok(()) }
}

/// Fails if a pattern may not have so many `pieces`.
pub(super) fn check_size(pieces: usize) -> Parsed<()> {
    let message = || format!("a pattern has more than {MAX_PIECES} characters and ranges");
    if pieces > MAX_PIECES { Err(DatatypeError::limit(message())) } else { Ok(()) }
}

/// Keeps equal sets once, and counts what has been read.
#[derive(Default)]
pub(super) struct Builder {
    sets: Pool<CharSet>,
    pieces: usize,
}

impl Builder {
    /// One character of `set`.
    pub(super) fn set(&mut self, set: CharSet) -> Parsed<Node> {
        self.count(set.ranges().len().max(1))?;
        Ok(Node::Set(self.sets.intern(set) as usize))
    }

    /// One character from `first` to `last`.
    pub(super) fn range(&mut self, first: u32, last: u32) -> Parsed<Node> {
        self.set(CharSet::new([(first, last)]))
    }

    /// Any text.
    pub(super) fn anything(&mut self) -> Parsed<Node> {
        Ok(Node::Repeat { body: Box::new(self.set(CharSet::all())?), min: 0, max: None })
    }

    /// Counts branches, characters or ranges, and fails if there are too many.
    pub(super) fn count(&mut self, pieces: usize) -> Parsed<()> {
        self.pieces += pieces;
        check_size(self.pieces)
    }

    /// The expression with this root.
    pub(super) fn finish(self, root: Node) -> Expression {
        Expression { root, sets: self.sets.to_vec(), pieces: self.pieces }
    }
}
