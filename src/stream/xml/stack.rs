//! The decoder's memory.
//!
//! ```text
//! | token | scratch ->        <- stack | declarations |
//! ```
//!
//! The token's room is used only when a chunk cuts the token, but it is set aside always, so that
//! memory runs out at the same byte however the input is cut. The scratch holds a value while it is
//! normalised. The stack holds each open element's name with a `>` after it, and [`Node`]s: the
//! namespace bindings under their element's name, and the entities that are being expanded.
//!
//! Inside `<a xmlns:p="u"><p:b>`, the stack is, from its newest byte:
//!
//! ```text
//! p:b>  a>  [node: p -> u]
//! ```
//!
//! An end tag is checked by comparing it with the first bytes. Popping `a` also pops the nodes that
//! follow it, which ends their scope. Both take time in the bytes that they cover.

use super::cursor::{Parse, Stop};
use super::tree::{HEADER, Node, TRAILER, Tree, hash};
use crate::bytes::{
    strict::{self, put, span, u8_at},
    tail, u16_at,
};
use crate::event::{Context, NamespaceId, XML_NAMESPACE, XMLNS_NAMESPACE};

/// The least room that is kept for a token: enough to tell `<![CDATA[` or any character.
pub(super) const LEAST_TOKEN: usize = 12;

/// The kind of node that binds a prefix, its key. Its value is a head and the URI.
pub(super) const BINDING: u8 = 1;
/// The kind of any other node. No name begins with either.
pub(super) const OTHER: u8 = 2;

/// The bindings that need no declaration. No real node can have these numbers, since a node is
/// longer than two bytes.
pub(super) const XML: Node = Node(1);
pub(super) const XMLNS: Node = Node(2);

/// The head of a binding: the sink's number for the URI, and in fast builds its hash.
const BINDING_HEAD: usize = if cfg!(feature = "fast") { 6 } else { 2 };

/// How the memory is divided, and the roots of the search trees in it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Layout {
    /// The room set aside for the token.
    pub token: usize,
    /// The bytes in the scratch.
    pub scratch: usize,
    /// The bytes on the stack.
    pub height: usize,
    bindings: Tree,
    /// The binding of the empty prefix, which most names need.
    default: Node,
    /// Its URI, as a distance from the stack's end and a length, and the sink's number for it.
    #[cfg(feature = "fast")]
    default_namespace: (usize, usize, u16),
    #[cfg(feature = "doctype")]
    pub declared: super::declared::Index,
}

/// The memory, while input is being parsed.
pub(super) struct Stack<'a> {
    /// From the end of a carried token to the start of the declarations.
    pub bytes: &'a mut [u8],
    /// The length of the carried token.
    pub carried: usize,
    pub layout: &'a mut Layout,
    #[cfg(feature = "doctype")]
    pub declared: super::declared::Declared<'a>,
}

impl Stack<'_> {
    /// The length of the longest token that memory could hold.
    #[inline]
    pub(super) fn room(&self) -> usize {
        self.carried + self.top()
    }

    /// Where the stack's newest byte is.
    #[inline]
    pub(super) fn top(&self) -> usize {
        self.bytes.len().wrapping_sub(self.layout.height)
    }

    /// Sets aside room for a token of `len` bytes, and empties the scratch.
    pub(super) fn reserve(&mut self, len: usize) {
        self.layout.token = len.max(LEAST_TOKEN);
        self.layout.scratch = 0;
    }

    fn scratch_start(&self) -> usize {
        self.layout.token.saturating_sub(self.carried)
    }

    /// Fails unless `len` more bytes fit.
    fn need(&self, len: usize) -> Parse {
        let used = self.layout.token + self.layout.scratch;
        if len <= self.room().saturating_sub(used) { Ok(()) } else { Err(Stop::Full) }
    }

    pub(super) fn scratch(&self) -> &[u8] {
        span(self.bytes, self.scratch_start(), self.layout.scratch)
    }

    #[cfg(feature = "doctype")]
    pub(super) fn scratch_mut(&mut self) -> &mut [u8] {
        let start = self.scratch_start();
        self.bytes.get_mut(start..start + self.layout.scratch).unwrap_or_default()
    }

    /// Appends to the scratch.
    pub(super) fn write(&mut self, bytes: &[u8]) -> Parse {
        self.need(bytes.len())?;
        copy_to(self.bytes, self.scratch_start() + self.layout.scratch, bytes);
        self.layout.scratch += bytes.len();
        Ok(())
    }

    /// Pushes a node whose value is `head` and then `moved` bytes, which are all of the scratch or
    /// none of it.
    pub(super) fn push_node(
        &mut self,
        kind: u8,
        key: &[u8],
        head: &[u8],
        moved: usize,
    ) -> Parse<Node> {
        let before_moved = HEADER + key.len() + head.len();
        self.need(before_moved + TRAILER)?;
        self.layout.scratch -= moved;
        self.layout.height += before_moved + moved + TRAILER;
        let (from, start) = (self.scratch_start(), self.top());
        if cfg!(feature = "fast")
            && let Some((below, above)) = self.bytes.split_at_mut_checked(start + before_moved)
            && let Some(scratch) = below.get(from..from + moved)
        {
            copy_to(above, 0, scratch);
        } else {
            for index in (0..moved).rev() {
                put(self.bytes, start + before_moved + index, [u8_at(self.bytes, from + index)]);
            }
        }
        copy_to(self.bytes, start + HEADER, key);
        copy_to(self.bytes, start + HEADER + key.len(), head);
        let node = Node(self.layout.height as u32);
        node.format(self.bytes, kind, key.len(), head.len() + moved);
        Ok(node)
    }

    /// Binds `prefix` to the URI in the scratch, for the element that is pushed next.
    #[inline(never)]
    pub(super) fn bind(&mut self, prefix: &[u8], id: NamespaceId) -> Parse {
        let uri_hash = if cfg!(feature = "fast") { hash(self.scratch()) } else { 0 };
        let head = (u64::from(uri_hash) << 16 | u64::from(id.0)).to_le_bytes();
        let head = span(&head, 0, BINDING_HEAD);
        let node = self.push_node(BINDING, prefix, head, self.layout.scratch)?;
        self.layout.bindings.insert(self.bytes, node);
        if prefix.is_empty() {
            self.set_default(node);
        }
        Ok(())
    }

    /// The binding of `prefix`. That of the empty prefix may be [`Node::NONE`], for no namespace.
    #[inline]
    pub(super) fn binding(&self, prefix: &[u8]) -> Option<Node> {
        match prefix {
            b"" => Some(self.layout.default),
            _ if prefix == b"xml" => Some(XML),
            _ if prefix == b"xmlns" => Some(XMLNS),
            _ => Some(self.layout.bindings.find(self.bytes, prefix)).filter(|node| !node.is_none()),
        }
    }

    #[inline]
    pub(super) fn uri(&self, binding: Node) -> &[u8] {
        match binding {
            XML => XML_NAMESPACE.as_bytes(),
            XMLNS => XMLNS_NAMESPACE.as_bytes(),
            _ => tail(binding.value(self.bytes), BINDING_HEAD),
        }
    }

    /// The sink's number for the URI of a binding that was declared.
    #[inline]
    pub(super) fn namespace(&self, binding: Node) -> NamespaceId {
        NamespaceId(u16_at(binding.value(self.bytes), 0))
    }

    /// A number that is the same for bindings of the same URI, and seldom otherwise.
    #[cfg(feature = "fast")]
    pub(super) fn fingerprint(&self, binding: Node) -> u32 {
        match binding {
            XML | XMLNS => binding.0,
            _ => crate::bytes::u32_at(binding.value(self.bytes), size_of::<u16>()),
        }
    }

    pub(super) fn push_element(&mut self, name: &[u8]) -> Parse {
        self.need(name.len() + 1)?;
        self.layout.height += name.len() + 1;
        let top = self.top();
        copy_to(self.bytes, top, name);
        copy_to(self.bytes, top + name.len(), b">");
        Ok(())
    }

    /// The stack, newest byte first.
    #[inline]
    pub(super) fn records(&self) -> &[u8] {
        tail(self.bytes, self.top())
    }

    /// Pops the innermost element, whose name has `len` bytes, and its bindings.
    pub(super) fn pop_element(&mut self, len: usize) {
        self.layout.height -= len + 1;
        while self.bytes.get(self.top()) == Some(&BINDING) {
            self.pop_binding();
        }
    }

    fn pop_binding(&mut self) {
        let node = Node(self.layout.height as u32);
        self.layout.bindings.remove(self.bytes, node);
        self.layout.height -= node.size(self.bytes);
        if node == self.layout.default {
            self.set_default(self.layout.bindings.find(self.bytes, b""));
        }
    }

    fn set_default(&mut self, binding: Node) {
        self.layout.default = binding;
        #[cfg(feature = "fast")]
        {
            let (uri, id) = (self.uri(binding), self.namespace(binding));
            let distance = (binding.0 as usize).saturating_sub(HEADER + BINDING_HEAD);
            self.layout.default_namespace = (distance, uri.len(), id.0);
        }
    }

    /// The namespace of elements that have no prefix.
    #[cfg(feature = "fast")]
    #[inline]
    pub(super) fn default_namespace(&self) -> (&[u8], NamespaceId) {
        let (distance, len, id) = self.layout.default_namespace;
        (span(self.bytes, self.bytes.len().wrapping_sub(distance), len), NamespaceId(id))
    }
}

impl Context for Stack<'_> {
    fn namespace_of(&self, prefix: &[u8]) -> Option<&[u8]> {
        self.binding(prefix).filter(|&binding| binding != XMLNS).map(|binding| self.uri(binding))
    }

    #[cfg(feature = "doctype")]
    fn is_unparsed_entity(&self, name: &[u8]) -> bool {
        self.declared.entity(name) == Some(crate::event::Entity::Unparsed)
    }

    #[cfg(not(feature = "doctype"))]
    fn is_unparsed_entity(&self, _: &[u8]) -> bool {
        false
    }
}

/// The names on a stack, outermost first.
#[derive(Clone)]
pub(super) struct Path<'a>(pub &'a [u8]);

impl<'a> Iterator for Path<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        loop {
            let (&last, before) = self.0.split_last()?;
            if last == b'>' {
                let end_of_next = before.iter().rposition(|&byte| byte == b'>' || byte == 0);
                let (rest, name) = before.split_at_checked(end_of_next.map_or(0, |at| at + 1))?;
                self.0 = rest;
                return Some(name);
            }
            self.0 = self.0.get(..self.0.len().checked_sub(Node::size_of_last(self.0))?)?;
        }
    }
}

/// Copies `bytes` to `at`.
#[cfg_attr(not(feature = "fast"), inline(never))]
pub(super) fn copy_to(memory: &mut [u8], at: usize, bytes: &[u8]) {
    strict::check(memory, at, bytes.len());
    for (place, &byte) in memory.get_mut(at..).unwrap_or_default().iter_mut().zip(bytes) {
        *place = byte;
    }
}
