//! The sets of characters of an expression that is being parsed, and the bound on its size.

use alloc::{boxed::Box, format};

use super::syntax::MOST_PIECES;
use crate::{
    automata::{
        Pool,
        word::{CharSet, Expression, Node},
    },
    datatype::DatatypeError,
};

/// Keeps equal sets once, and counts what has been read.
#[derive(Default)]
pub(super) struct Builder {
    sets: Pool<CharSet>,
    pieces: usize,
}

impl Builder {
    /// One character of `set`.
    pub(super) fn set(&mut self, set: CharSet) -> Result<Node, DatatypeError> {
        self.count(set.ranges().len().max(1))?;
        Ok(Node::Set(self.sets.intern(set) as usize))
    }

    /// One character from `first` to `last`.
    pub(super) fn range(&mut self, first: u32, last: u32) -> Result<Node, DatatypeError> {
        self.set(CharSet::new([(first, last)]))
    }

    /// Any text.
    pub(super) fn anything(&mut self) -> Result<Node, DatatypeError> {
        Ok(Node::Repeat { body: Box::new(self.set(CharSet::all())?), min: 0, max: None })
    }

    /// Counts branches, characters or ranges, and fails if there are too many.
    pub(super) fn count(&mut self, pieces: usize) -> Result<(), DatatypeError> {
        self.pieces += pieces;
        if self.pieces > MOST_PIECES {
            let message = format!("a pattern has more than {MOST_PIECES} characters and ranges");
            return Err(DatatypeError::limit(message));
        }
        Ok(())
    }

    /// The expression with this root.
    pub(super) fn finish(self, root: Node) -> Expression {
        Expression { root, sets: self.sets.to_vec(), pieces: self.pieces }
    }
}
