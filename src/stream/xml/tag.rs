//! Start tags and end tags, with all the rules of namespaces.
//!
//! A start tag is gone over three times: for its syntax, for its namespace declarations, which bear
//! on the names before them too, and for its events. In `<p:a p:x="1" xmlns:p="u">`, neither `p:a` nor
//! `p:x` can be resolved until the last attribute has been read. If an attribute has a prefix there is
//! one more pass, so that `xsi:type` reaches the sink before the attributes that depend on it.
//!
//! Repeated attributes are found with a 32-bit Bloom filter of the names so far: only a name whose bit
//! is set already is compared with the earlier ones. That is quadratic at worst, so with `fast` a tag
//! with many attributes uses a search tree.

use super::attributes::{Attribute, declared_prefix, local_of, prefix_of};
use super::cursor::{Parse, Stop};
use super::demand::Request;
use super::parser::{Parser, Part};
use super::stack::{OTHER, REFERENCE, Stack, XML, XMLNS};
use super::tree::{Node, hash};
use crate::event::{MEASURES_TOKENS, Name, NamespaceId, Sink, is_reserved_binding};
use crate::stream::Syntax;

/// With more attributes than this, a fast build spends memory on finding repeated ones.
#[cfg(feature = "fast")]
pub(super) const FEW_ATTRIBUTES: usize = 16;
/// The same where memory is pooled, so that a tag takes no more of it than in a firmware.
#[cfg(feature = "fast")]
const FEW_POOLED_ATTRIBUTES: usize = 256;
/// Each pair of names with one hash costs a walk over the tag. Only names that were chosen for it
/// make more pairs than this.
#[cfg(feature = "fast")]
const MAX_COLLISIONS: u8 = 64;

/// The passes over a tag's attributes, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Pass {
    Namespaces,
    /// For the attributes that the sink wants before the others.
    First,
    Others,
}

/// The attributes so far: enough of them to tell that most are not repeated.
#[derive(Clone, Copy, Debug, Default)]
struct Seen {
    /// A bit for each local name's hash.
    mask: u32,
    /// If there are many: from local name and namespace to the place in the tag.
    #[cfg(feature = "fast")]
    tree: Option<super::tree::Tree>,
    /// How often the tree has led to another name.
    #[cfg(feature = "fast")]
    collisions: u8,
}

impl<'a, 'i: 'a, S: Sink<'i>> Parser<'a, S> {
    /// Parses a tag of any kind, after `<`.
    pub(super) fn tag(&mut self) -> Parse {
        let is_end_tag = self.cursor.eat(b'/');
        if !MEASURES_TOKENS && !is_end_tag && !self.cursor.is_cut() && self.must_ask() {
            return self.ask(Request::StartTag, 0);
        }
        let start = self.cursor.at;
        self.cursor.qname()?;
        let element = self.cursor.since(start);
        if is_end_tag {
            self.end_tag(element)?;
        } else if !self.start_tag(element)? {
            return Ok(());
        }
        self.end_element(element)
    }

    /// Parses a start tag after its name, and opens the element. Returns whether it is empty.
    fn start_tag(&mut self, element: &[u8]) -> Parse<bool> {
        let is_empty = self.rest_of_tag()?;
        self.cursor.bytes = self.cursor.since(0);
        if MEASURES_TOKENS && self.must_ask() {
            self.ask(Request::StartTag, self.added_by_tag(element))?;
        }
        self.stack.reserve(self.cursor.at);
        self.state.part = Part::Content;
        self.open_element(element)?;
        let answer = self.sink.open(&self.stack);
        self.handle_answer(answer, 0)?;
        self.cursor.at = self.cursor.bytes.len();
        Ok(is_empty)
    }

    /// Parses an end tag after its name, which must be the innermost element's.
    fn end_tag(&mut self, element: &[u8]) -> Parse {
        self.cursor.close()?;
        let is_match = matches!(self.stack.records().strip_prefix(element), Some([b'>', ..]));
        if MEASURES_TOKENS && self.must_ask() {
            self.ask(Request::Other, if is_match { 0 } else { element.len() })?;
        }
        self.stack.reserve(self.cursor.at);
        if is_match {
            return Ok(());
        }
        if cfg!(feature = "doctype") && self.stack.records().first() == Some(&OTHER) {
            return Err(Syntax::UnbalancedEntity.into());
        }
        Err(self.fault_with_name(0, Syntax::MismatchedEndTag, element))
    }

    /// Checks the syntax of a start tag after its name. Returns whether it ends with `/>`.
    fn rest_of_tag(&mut self) -> Parse<bool> {
        let cursor = &mut self.cursor;
        loop {
            let is_apart = cursor.spaces();
            if cursor.eat(b'/') {
                return cursor.expect(b'>', Syntax::ExpectedClose).map(|()| true);
            }
            if cursor.eat(b'>') {
                return Ok(false);
            }
            if !is_apart {
                return Err(Syntax::ExpectedAttribute.into());
            }
            cursor.qname()?;
            cursor.equals()?;
            cursor.attribute_value()?;
        }
    }

    /// Opens `element` and passes on its start and its attributes.
    ///
    /// The steps that make no event are kept out of line, so that their frames are not on the
    /// call stack together with the sink's.
    fn open_element(&mut self, element: &[u8]) -> Parse {
        let (mut pass, mut has_prefix) = (Pass::Namespaces, false);
        let mut _count = 0;
        loop {
            let height = self.stack.layout.height;
            let mut seen = Seen::default();
            #[cfg(feature = "fast")]
            if self.size_of_seen(_count) > 0 {
                seen.tree = Some(super::tree::Tree::default());
            }
            let mut attribute = self.attributes(element, None);
            while self.advance(element, &mut attribute) {
                if pass == Pass::Namespaces {
                    _count += 1;
                    has_prefix |= !matches!(prefix_of(attribute.name), b"" | b"xmlns");
                    self.bind(&attribute, Node(height as u32))?;
                } else if self.pass_of(&attribute)? == pass
                    && self.is_new(element, &attribute, &mut seen)?
                {
                    self.pass_attribute(&attribute)?;
                }
            }
            if pass == Pass::Namespaces {
                self.start_element(element)?;
            } else if cfg!(feature = "fast") {
                // Drops the tree of the attributes that were seen.
                self.stack.layout.height = height;
            }
            pass = match pass {
                Pass::Namespaces if has_prefix => Pass::First,
                Pass::Namespaces | Pass::First => Pass::Others,
                Pass::Others => return Ok(()),
            };
        }
    }

    /// Acts on `attribute` if it declares a namespace. Bindings above `outer` are this tag's.
    #[inline(never)]
    fn bind(&mut self, attribute: &Attribute<'a>, outer: Node) -> Parse {
        #[cfg(feature = "doctype")]
        if attribute.is_default() {
            self.charge_default(attribute)?;
        }
        let Some(prefix) = declared_prefix(attribute.name) else { return Ok(()) };
        if attribute.is_default() && self.stack.binding(prefix) > Some(outer.max(XMLNS)) {
            return Ok(());
        }
        self.normalize_attribute(attribute)?;
        let uri = self.stack.scratch();
        let id = match (prefix, uri) {
            _ if is_reserved_binding(prefix, uri) => Err(Syntax::ReservedNamespace),
            ([], []) => Ok(NamespaceId::NONE),
            (_, []) => Err(Syntax::EmptyNamespace),
            _ => Ok(self.sink.namespace(uri)),
        };
        let id = id.map_err(|fault| self.cursor.fault_at(attribute.at, fault))?;
        self.stack.bind(prefix, id, self.known_text(id, uri))
    }

    /// The place of `uri` in the sink's strings, if a reference to that is shorter than a copy.
    #[inline]
    pub(super) fn known_text(&self, id: NamespaceId, uri: &[u8]) -> Option<(u32, u16)> {
        self.sink.place_of_namespace(id).filter(|_| uri.len() > REFERENCE)
    }

    /// The bytes that it takes to find a repeated one among `_count` attributes.
    #[inline]
    pub(super) fn size_of_seen(&self, _count: usize) -> usize {
        #[cfg(feature = "fast")]
        if _count > if self.sink.is_pooled() { FEW_POOLED_ATTRIBUTES } else { FEW_ATTRIBUTES } {
            use super::tree::{HEADER, TRAILER};
            return _count * (HEADER + size_of::<u64>() + size_of::<u32>() + TRAILER);
        }
        0
    }

    fn start_element(&mut self, element: &[u8]) -> Parse {
        self.stack.push_element(element)?;
        let binding = match self.stack.binding(prefix_of(element)) {
            None => return Err(self.fault_with_name(1, Syntax::UndeclaredPrefix, element)),
            Some(XMLNS) => return Err(self.cursor.fault_at(1, Syntax::ReservedNamespace)),
            Some(binding) => binding,
        };
        let answer = self.sink.start(expand(&self.stack, self.sink, element, binding));
        self.handle_answer(answer, 0)
    }

    fn end_element(&mut self, element: &[u8]) -> Parse {
        let binding = self.stack.binding(prefix_of(element)).unwrap_or_default();
        let answer = self.sink.end(expand(&self.stack, self.sink, element, binding), &self.stack);
        self.handle_answer(answer, 0)?;
        self.stack.pop_element(element.len());
        if self.stack.layout.height == 0 {
            self.state.part = Part::Epilog;
        }
        Ok(())
    }

    /// The pass in which `attribute` is passed on.
    #[inline(never)]
    fn pass_of(&mut self, attribute: &Attribute<'a>) -> Parse<Pass> {
        Ok(match self.attribute_binding(attribute.name) {
            None => {
                return Err(self.fault_with_name(
                    attribute.at,
                    Syntax::UndeclaredPrefix,
                    attribute.name,
                ));
            }
            Some(Node::NONE | XMLNS) => Pass::Others,
            Some(binding) => {
                let name = expand(&self.stack, self.sink, attribute.name, binding);
                if self.sink.goes_first(name) { Pass::First } else { Pass::Others }
            }
        })
    }

    /// The binding of the prefix of an attribute's name. The default namespace is not for them.
    fn attribute_binding(&self, name: &[u8]) -> Option<Node> {
        match prefix_of(name) {
            [] => Some(Node::NONE),
            prefix => self.stack.binding(prefix),
        }
    }

    /// The [`Stack::fingerprint`] of the namespace of an attribute's name.
    #[cfg(feature = "fast")]
    fn fingerprint(&self, name: &[u8]) -> u32 {
        self.stack.fingerprint(self.attribute_binding(name).unwrap_or_default())
    }

    fn pass_attribute(&mut self, attribute: &Attribute<'a>) -> Parse {
        if declared_prefix(attribute.name).is_some() && !self.sink.wants_namespace_declarations() {
            return Ok(());
        }
        let mut value = attribute.value;
        if !self.is_normal(attribute) {
            self.normalize_attribute(attribute)?;
            value = self.stack.scratch();
        }
        let binding = self.attribute_binding(attribute.name).unwrap_or_default();
        let name = expand(&self.stack, self.sink, attribute.name, binding);
        let answer = self.sink.attribute(name, value, &self.stack);
        self.handle_answer(answer, attribute.at)?;
        self.stack.layout.scratch = 0;
        Ok(())
    }

    /// Whether `attribute` is the first of its name. If not, it is a default that has been
    /// overridden, or a fault.
    #[inline(never)]
    fn is_new(
        &mut self,
        element: &[u8],
        attribute: &Attribute<'a>,
        seen: &mut Seen,
    ) -> Parse<bool> {
        let mut earlier = self.attributes(element, Some(attribute));
        if !self.may_be_repeated(attribute, seen, &mut earlier.next)? {
            return Ok(true);
        }
        while self.advance(element, &mut earlier) && !earlier.is(attribute) {
            if attribute.is_default() && earlier.name == attribute.name {
                return Ok(false);
            }
            if local_of(earlier.name) != local_of(attribute.name) {
                continue;
            }
            // A short prefix can stand for a long URI, so comparing URIs in a well-formed tag could
            // take quadratic time. Their hashes are compared first.
            #[cfg(feature = "fast")]
            if self.fingerprint(earlier.name) != self.fingerprint(attribute.name) {
                continue;
            }
            let uri = |name| self.stack.uri(self.attribute_binding(name).unwrap_or_default());
            if uri(earlier.name) == uri(attribute.name) {
                return Err(self.fault_with_name(
                    attribute.at,
                    Syntax::DuplicateAttribute,
                    attribute.name,
                ));
            }
            if cfg!(feature = "fast") {
                // The URIs were chosen to share a hash.
                return Err(Stop::Full);
            }
        }
        #[cfg(feature = "fast")]
        if seen.tree.is_some() {
            seen.collisions += 1;
            if seen.collisions > MAX_COLLISIONS {
                return Err(Stop::Full);
            }
        }
        Ok(true)
    }

    /// Notes `attribute`, and tells whether one like it has been seen. May move `_from`, the place
    /// in the tag from which to look for that one, nearer to it.
    fn may_be_repeated(
        &mut self,
        attribute: &Attribute<'a>,
        seen: &mut Seen,
        _from: &mut usize,
    ) -> Parse<bool> {
        let local = hash(local_of(attribute.name));
        #[cfg(feature = "fast")]
        if let Some(tree) = &mut seen.tree {
            let namespace = self.fingerprint(attribute.name);
            let key = (u64::from(namespace) << 32 | u64::from(local)).to_le_bytes();
            let earlier = tree.find(self.stack.bytes, &key);
            if !earlier.is_none() {
                *_from = crate::bytes::u32_at(earlier.value(self.stack.bytes), 0) as usize;
                return Ok(true);
            }
            let at = if attribute.is_default() { attribute.next } else { attribute.at };
            let node = self.stack.push_node(OTHER, &key, &(at as u32).to_le_bytes(), 0)?;
            tree.insert(self.stack.bytes, node);
            return Ok(false);
        }
        let before = seen.mask;
        seen.mask |= 1 << (local % u32::BITS);
        Ok(seen.mask == before)
    }
}

/// The name that `written` stands for, given the binding of its prefix.
pub(super) fn expand<'n, 'i>(
    stack: &'n Stack<'_>,
    sink: &impl Sink<'i>,
    written: &'n [u8],
    binding: Node,
) -> Name<'n> {
    let uri = stack.uri(binding);
    let namespace =
        if matches!(binding, XML | XMLNS) { sink.namespace(uri) } else { stack.namespace(binding) };
    Name { written, local: local_of(written), uri, namespace }
}
