//! The attributes of a start tag whose syntax has been checked, and then its element's defaults.
//!
//! No list of them is kept, which would take memory. They are found again for each pass.

use super::parser::Parser;
use crate::bytes::{span, tail};
use crate::chars::is_space;
use crate::event::Sink;

/// A walk over the attributes of the current tag, and the one that it has come to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Attribute<'a> {
    pub name: &'a [u8],
    /// As it is written; a default is normalised already.
    pub value: &'a [u8],
    /// Where the name is in the tag; zero for a default.
    pub at: usize,
    /// Where in the tag the walk goes on.
    pub next: usize,
    /// The element's attribute list in the internal subset.
    #[cfg(feature = "doctype")]
    pub list: super::tree::Node,
    /// The next default from the internal subset.
    #[cfg(feature = "doctype")]
    declared: super::tree::Node,
    /// The index of the next default from the sink.
    #[cfg(feature = "doctype")]
    index: usize,
}

impl<'a> Attribute<'a> {
    pub(super) fn is_default(&self) -> bool {
        cfg!(feature = "doctype") && self.at == 0
    }

    /// Whether two walks over a tag have come to the same attribute.
    pub(super) fn is(&self, other: &Self) -> bool {
        #[cfg(feature = "doctype")]
        if (self.declared, self.index) != (other.declared, other.index) {
            return false;
        }
        self.at == other.at
    }

    /// Moves to the next attribute in `tag`, if there is one.
    fn advance_in(&mut self, tag: &'a [u8]) -> Option<()> {
        let at = find(tag, self.next, |byte| !is_space(byte))?;
        self.next = at;
        if cfg!(feature = "fast") && matches!(tag.get(at), Some(b'/' | b'>')) {
            return None;
        }
        #[cfg(feature = "fast")]
        if let equals = at + crate::stream::scan::vector::clear_of(tail(tag, at), b'=')
            && let Some(&[last, b'=', quote @ (b'"' | b'\'')]) =
                tail(tag, equals.wrapping_sub(1)).first_chunk()
            && !is_space(last)
        {
            return self.take_in(tag, (at, equals), equals + 1, quote);
        }
        let name_end = find(tag, at, |byte| byte == b'=' || is_space(byte))?;
        let open = find(tag, name_end, |byte| byte == b'"' || byte == b'\'')?;
        self.take_in(tag, (at, name_end), open, *tag.get(open)?)
    }

    /// Moves to the attribute whose name is in this range of `tag`, and whose `quote` is at `open`.
    #[inline(always)]
    fn take_in(
        &mut self,
        tag: &'a [u8],
        (at, name_end): (usize, usize),
        open: usize,
        quote: u8,
    ) -> Option<()> {
        let from = open + 1;
        #[cfg(feature = "fast")]
        let from = from + crate::stream::scan::vector::clear_of(tail(tag, from), quote);
        let close = find(tag, from, |byte| byte == quote)?;
        (self.name, self.value) = (tag.get(at..name_end)?, tag.get(open + 1..close)?);
        (self.at, self.next) = (at, close + 1);
        Some(())
    }
}

impl<'a, 'i: 'a, S: Sink<'i>> Parser<'a, S> {
    /// A walk that is before the first attribute of the current tag, which starts `element`.
    /// `_other`, a walk over the same tag, spares the search for its attribute list.
    #[inline(always)]
    pub(super) fn attributes(
        &self,
        element: &[u8],
        _other: Option<&Attribute<'a>>,
    ) -> Attribute<'a> {
        #[cfg(feature = "doctype")]
        let list = _other.map_or_else(|| self.stack.declared.attribute_list(element), |it| it.list);
        Attribute {
            name: &[],
            value: &[],
            at: 0,
            next: 1 + element.len(),
            #[cfg(feature = "doctype")]
            list,
            #[cfg(feature = "doctype")]
            declared: if self.sink.include_internal_subset() {
                super::tree::Node::NONE
            } else {
                self.stack.declared.first_default(list)
            },
            #[cfg(feature = "doctype")]
            index: 0,
        }
    }

    /// Moves to the next attribute if there is one. A default comes even if the tag overrides it.
    pub(super) fn advance(&self, _element: &[u8], attribute: &mut Attribute<'a>) -> bool {
        let found = attribute.advance_in(self.cursor.bytes);
        #[cfg(feature = "doctype")]
        let found = found.or_else(|| self.advance_to_default(_element, attribute));
        found.is_some()
    }

    #[cfg(feature = "doctype")]
    fn advance_to_default(&self, element: &[u8], attribute: &mut Attribute<'a>) -> Option<()> {
        attribute.at = 0;
        (attribute.name, attribute.value) =
            self.stack.declared.next_default(&mut attribute.declared).or_else(|| {
                let index = self.sink.has_defaults().then_some(attribute.index)?;
                attribute.index += 1;
                self.sink.attribute_default(element, index)
            })?;
        Some(())
    }
}

fn find(bytes: &[u8], from: usize, wanted: impl Fn(u8) -> bool) -> Option<usize> {
    tail(bytes, from).iter().position(|&byte| wanted(byte)).map(|index| from + index)
}

/// The prefix of a name, which may be empty.
pub(super) fn prefix_of(name: &[u8]) -> &[u8] {
    span(name, 0, name.iter().position(|&byte| byte == b':').unwrap_or(0))
}

/// A name without its prefix.
pub(super) fn local_of(name: &[u8]) -> &[u8] {
    match prefix_of(name) {
        [] => name,
        prefix => tail(name, prefix.len() + 1),
    }
}

/// The prefix that an attribute of this name declares, if it is a namespace declaration.
pub(super) fn declared_prefix(name: &[u8]) -> Option<&[u8]> {
    match name.strip_prefix(b"xmlns")? {
        [] => Some(&[]),
        [b':', prefix @ ..] => Some(prefix),
        _ => None,
    }
}
