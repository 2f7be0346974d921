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
    strict::{self, shift, span},
    tail, u16_at,
};
use crate::event::{Context, NamespaceId, XML_NAMESPACE, XMLNS_NAMESPACE};

/// The least room that is kept for a token: enough to tell `<![CDATA[` or any character.
pub(super) const MIN_TOKEN: usize = 12;

/// The kind of node that binds a prefix, its key. Its value is the sink's number for the namespace,
/// and then either a [`REFERENCE`] or the URI and its [`HASH`].
pub(super) const BINDING: u8 = 1;
/// The kind of any other node. No name begins with either.
pub(super) const OTHER: u8 = 2;

/// The bindings that need no declaration. No real node can have these numbers, since a node is
/// longer than two bytes.
pub(super) const XML: Node = Node(1);
pub(super) const XMLNS: Node = Node(2);

/// The size of the sink's number for a namespace.
const NUMBER: usize = size_of::<u16>();
/// The size of a reference to a URI in the sink's strings: two zeros, which no URI begins with, a
/// length in 16 bits and an offset in 32.
pub(super) const REFERENCE: usize = 8;
/// The size of the hash after a URI, which only fast builds have.
const HASH: usize = if cfg!(feature = "fast") { size_of::<u32>() } else { 0 };

/// The bytes that a binding takes on the stack.
pub(super) fn binding_size(prefix: &[u8], uri: &[u8], is_known: bool) -> usize {
    let text = if is_known { REFERENCE } else { uri.len() + HASH };
    HEADER + prefix.len() + NUMBER + text + TRAILER
}

/// How the memory is divided, and the roots of the search trees in it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Layout {
    /// The bytes of a cut token at the start of the memory.
    pub carried: usize,
    /// The room set aside for the token.
    pub token: usize,
    /// The bytes in the scratch.
    pub scratch: usize,
    /// The bytes on the stack.
    pub height: usize,
    bindings: Tree,
    /// The binding of the empty prefix, which most names need.
    default: Node,
    /// The sink's number for its namespace.
    #[cfg(feature = "fast")]
    default_number: u16,
    #[cfg(feature = "fast")]
    default_uri: UriPlace,
    #[cfg(feature = "doctype")]
    pub declared: super::declared::Index,
}

/// Where the text of a namespace is.
#[cfg(feature = "fast")]
#[derive(Clone, Copy, Debug, Default)]
struct UriPlace {
    /// Whether it is in the sink's strings, and not on the stack.
    is_known: bool,
    /// Its distance from the end of either.
    distance: usize,
    len: usize,
}

/// The memory, while input is being parsed.
pub(super) struct Stack<'a> {
    /// From the end of a carried token to the start of the declarations.
    pub bytes: &'a mut [u8],
    pub layout: &'a mut Layout,
    /// The sink's strings, which bindings may refer to.
    pub strings: &'a [u8],
    #[cfg(feature = "doctype")]
    pub declared: super::declared::Declared<'a>,
}

impl Stack<'_> {
    /// The length of the longest token that memory could hold.
    #[inline]
    pub(super) fn room(&self) -> usize {
        self.layout.carried + self.top()
    }

    /// Where the stack's newest byte is.
    #[inline]
    pub(super) fn top(&self) -> usize {
        self.bytes.len().wrapping_sub(self.layout.height)
    }

    /// The bytes of the stack and of the declarations.
    #[inline]
    pub(super) fn held(&self) -> usize {
        #[cfg(feature = "doctype")]
        return self.layout.height + self.declared.bytes.len();
        #[cfg(not(feature = "doctype"))]
        self.layout.height
    }

    /// Sets aside room for a token of `len` bytes, and empties the scratch.
    pub(super) fn reserve(&mut self, len: usize) {
        self.layout.token = len.max(MIN_TOKEN);
        self.layout.scratch = 0;
    }

    fn scratch_start(&self) -> usize {
        self.layout.token.saturating_sub(self.layout.carried)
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
        shift(self.bytes, from, start + before_moved, moved);
        copy_to(self.bytes, start + HEADER, key);
        copy_to(self.bytes, start + HEADER + key.len(), head);
        let node = Node(self.layout.height as u32);
        node.format(self.bytes, kind, key.len(), head.len() + moved);
        Ok(node)
    }

    /// Binds `prefix` to the URI in the scratch, for the element that is pushed next. If the URI has a
    /// place in the sink's strings, only that is kept.
    #[inline(never)]
    pub(super) fn bind(
        &mut self,
        prefix: &[u8],
        id: NamespaceId,
        known: Option<(u32, u16)>,
    ) -> Parse {
        if let Some((offset, len)) = known {
            self.layout.scratch = 0;
            self.write(&(u64::from(offset) << 32 | u64::from(len) << 16).to_le_bytes())?;
        } else if cfg!(feature = "fast") {
            self.write(&hash(self.scratch()).to_le_bytes())?;
        }
        let node = self.push_node(BINDING, prefix, &id.0.to_le_bytes(), self.layout.scratch)?;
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
            _ => match tail(binding.value(self.bytes), NUMBER) {
                &[0, 0, a, b, c, d, e, f] => {
                    let (len, offset) =
                        (u16::from_le_bytes([a, b]), u32::from_le_bytes([c, d, e, f]));
                    crate::bytes::span(self.strings, offset as usize, len.into())
                }
                text => span(text, 0, text.len().saturating_sub(HASH)),
            },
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
            _ if self.is_known(binding) => !u32::from(self.namespace(binding).0),
            _ => binding.value(self.bytes).last_chunk().map_or(0, |&hash| u32::from_le_bytes(hash)),
        }
    }

    /// Whether a binding that was declared refers to the sink's strings.
    #[cfg(feature = "fast")]
    fn is_known(&self, binding: Node) -> bool {
        matches!(tail(binding.value(self.bytes), NUMBER).as_array::<REFERENCE>(), Some([0, 0, ..]))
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
            let (uri, is_known) = (self.uri(binding), self.is_known(binding));
            let end = if is_known { self.strings } else { &*self.bytes }.as_ptr_range().end;
            let distance = end.addr().wrapping_sub(uri.as_ptr().addr());
            self.layout.default_uri = UriPlace { is_known, distance, len: uri.len() };
            self.layout.default_number = self.namespace(binding).0;
        }
    }

    /// The sink's number for the namespace of elements that have no prefix.
    #[cfg(feature = "fast")]
    #[inline(always)]
    pub(super) fn default_number(&self) -> NamespaceId {
        NamespaceId(self.layout.default_number)
    }

    /// The namespace of elements that have no prefix.
    #[cfg(feature = "fast")]
    #[inline]
    pub(super) fn default_namespace(&self) -> (&[u8], NamespaceId) {
        let UriPlace { is_known, distance, len } = self.layout.default_uri;
        let bytes = if is_known { self.strings } else { &*self.bytes };
        let uri = crate::bytes::span(bytes, bytes.len().wrapping_sub(distance), len);
        (uri, self.default_number())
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
