//! A host's prefixes, in a search tree at the end of its memory. Only `fast` builds have this.
//!
//! A small build keeps each binding among the host's records, and walks over all records to resolve
//! a prefix. Neither way can replace the other. The walk takes quadratic time on a document with many
//! bindings, which matters only where memory is ample. The tree takes 20 more bytes for each binding,
//! and brings code that a firmware without an XML decoder has no other use for.

use super::implicit_namespace;
use crate::{
    bytes::{tail, u32_at},
    event::{Context, Limit},
    stream::tree::{HEADER, Node, TRAILER, Tree},
};

/// A node's key is a prefix. Its value is its owner in this many bytes, and then the namespace.
const OWNER: usize = 4;
/// The bytes of a binding, beside its prefix and its namespace.
pub(super) const BINDING: usize = HEADER + OWNER + TRAILER;

/// The bindings in scope. Each has an *owner*: a number for the element that it was made in.
#[derive(Clone, Copy, Default)]
pub(super) struct Prefixes {
    tree: Tree,
    newest: Node,
}

impl Prefixes {
    /// The bytes that they take.
    pub(super) fn size(self) -> usize {
        self.newest.0 as usize
    }

    /// Adds a binding. `memory` is the free bytes and the earlier bindings.
    pub(super) fn bind(
        &mut self,
        memory: &mut [u8],
        owner: usize,
        prefix: &[u8],
        uri: &[u8],
    ) -> Result<(), Limit> {
        let size = (self.size() + BINDING).saturating_add(prefix.len()).saturating_add(uri.len());
        let start = memory.len().checked_sub(size).ok_or(Limit::Markup)?;
        self.newest = Node(size.try_into().map_err(|_| Limit::Markup)?);
        let owner = (owner as u32).to_le_bytes();
        let contents = prefix.iter().chain(&owner).chain(uri);
        memory.iter_mut().skip(start + HEADER).zip(contents).for_each(|(to, from)| *to = *from);
        self.newest.format(memory, 0, prefix.len(), OWNER + uri.len());
        self.tree.insert(memory, self.newest);
        Ok(())
    }

    /// Whether the newest binding is one of `owner`'s.
    pub(super) fn end_with(self, memory: &[u8], owner: usize) -> bool {
        self.size() > 0 && u32_at(self.newest.value(memory), 0) as usize == owner
    }

    /// Removes the bindings of `owner`, which are the newest.
    pub(super) fn unbind(&mut self, memory: &mut [u8], owner: usize) {
        while self.end_with(memory, owner) {
            self.tree.remove(memory, self.newest);
            self.newest.0 -= self.newest.size(memory) as u32;
        }
    }
}

/// The bindings, with their memory.
pub(super) struct Scope<'m>(pub Prefixes, pub &'m [u8]);

impl Context for Scope<'_> {
    fn namespace_of(&self, prefix: &[u8]) -> Option<&[u8]> {
        let Self(prefixes, memory) = *self;
        match prefixes.tree.find(memory, prefix) {
            Node::NONE => implicit_namespace(prefix),
            binding => Some(tail(binding.value(memory), OWNER)),
        }
    }

    fn is_unparsed_entity(&self, _: &[u8]) -> bool {
        false
    }
}
