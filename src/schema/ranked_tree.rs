//! Reading a ranked document whole.
//!
//! The validator streams a tree, but an explanation or a transducer needs all of it at once. Binary
//! preorder has no brackets: the reader counts the children that are still missing, and the tree is
//! complete when there are none.

use alloc::{format, vec::Vec};

use super::{Diagnostic, Resource, Severity, Source};
use crate::{
    automata::{Alphabet, Budget, Meter, TermError, Tree},
    stream::binary::{BINARY_MAGIC, BinaryDecoder, BinaryError},
};

/// The memory that a node can take while it is read, if its label is new.
const NODE: usize = 256;

impl Tree {
    /// Reads a file that holds a term, or binary preorder with the symbols of `alphabet`.
    ///
    /// # Errors
    /// If it is neither, or if the tree outgrows both `budget` and the default one.
    pub fn read(
        document: &Resource,
        alphabet: &Alphabet,
        budget: Budget,
    ) -> Result<Self, Diagnostic> {
        let afford = |nodes: usize| {
            Meter::for_reading(budget)
                .afford(nodes.saturating_mul(NODE))
                .map_err(Diagnostic::over_budget)
        };
        if document.bytes.starts_with(&BINARY_MAGIC) {
            afford(document.bytes.len())?;
            return from_binary(&document.bytes, alphabet).map_err(|(offset, reason)| {
                let message = format!("{}, at byte {offset}: {reason}", document.location);
                Diagnostic::new(Severity::Faulty, message)
            });
        }
        let source = Source::decode(document)?;
        afford(source.text.matches(['(', ',']).count())?;
        source.text.parse().map_err(|TermError { offset, message }| source.fault(offset, message))
    }
}

/// The tree in `bytes`, or the offset of the fault and what it is.
fn from_binary(bytes: &[u8], alphabet: &Alphabet) -> Result<Tree, (u64, &'static str)> {
    let (mut decoder, mut nodes, mut missing) = (BinaryDecoder::default(), Vec::new(), 1_u64);
    for &byte in bytes {
        let offset = decoder.offset;
        if missing == 0 {
            return Err((offset, BinaryError::Trailing.message()));
        }
        if let Some(number) = decoder.push(byte).map_err(|error| (offset, error.message()))? {
            let symbol = alphabet.numbered(number).ok_or((offset, "no symbol has this number"))?;
            missing = missing - 1 + alphabet.arity(symbol) as u64;
            nodes.push(symbol);
            decoder.advance();
        }
    }
    if missing > 0 {
        return Err((decoder.offset, BinaryError::Truncated.message()));
    }
    Ok(Tree::from_preorder(alphabet, nodes))
}
