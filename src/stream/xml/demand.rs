//! Tells the sink how much memory a token will take, before the token has any effect.
//!
//! A sink may share its memory with the decoder's. The parser has borrowed the memory, so it cannot
//! be divided anew during a parse. The parser therefore stops with [`Stop::Reshare`], and the same
//! token is parsed again afterwards. That happens at most twice for a token: once if the token
//! itself does not fit, and once for its events.
//!
//! `<a xmlns="u" b="1&#10;2">` has 25 bytes. It asks for those, for 29 to bind the namespace, 2 for
//! the name `a`, and 7 to normalise the value in.

use super::attributes::declared_prefix;
use super::cursor::{Cursor, Parse, Reference, Stop};
use super::parser::Parser;
use super::stack::{Layout, MIN_TOKEN};
use crate::event::{Demand, MEASURES_TOKENS, Sink};

/// What memory has been asked for, since the current token began.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Request {
    None,
    /// All that is free, since the token did not fit.
    Everything,
    StartTag,
    /// A piece of text, which needs no room of its own.
    Text,
    /// Any other token.
    Other,
}

impl Request {
    /// The demand that this stands for. `layout` has the token's length, and as its scratch the
    /// bytes that the token will add. `room` is what the decoder has for both.
    #[inline]
    pub(super) fn demand(self, layout: &Layout, room: usize) -> Demand {
        let carried = layout.carried;
        let is_measured = MEASURES_TOKENS && matches!(self, Self::StartTag | Self::Other);
        let least = if is_measured { layout.token } else { MIN_TOKEN }.max(carried);
        let wanted = match (self, layout.scratch) {
            _ if !MEASURES_TOKENS => usize::MAX,
            (Self::Everything, _) => usize::MAX,
            (_, Demand::UNKNOWN) => Demand::UNKNOWN,
            (_, added) => least.saturating_add(added),
        };
        let opens = self == Self::StartTag;
        Demand { room, kept: carried, least, wanted, len: layout.token, opens }
    }
}

impl<'a, 'i: 'a, S: Sink<'i>> Parser<'a, S> {
    /// Whether the current token has yet to ask for the memory of its events.
    #[inline]
    pub(super) fn must_ask(&self) -> bool {
        self.sink.is_pooled() && matches!(self.state.request, Request::None | Request::Everything)
    }

    /// Asks for the memory of the token up to the cursor, which adds nothing to the stack.
    #[inline]
    pub(super) fn make_room(&mut self, request: Request) -> Parse {
        if MEASURES_TOKENS && self.must_ask() { self.ask(request, 0) } else { Ok(()) }
    }

    /// Asks for the memory of the token up to the cursor, and for `added` bytes beside it.
    pub(super) fn ask(&mut self, request: Request, added: usize) -> Parse {
        self.state.request = request;
        if !MEASURES_TOKENS {
            return Err(Stop::Reshare);
        }
        self.stack.reserve(self.cursor.at);
        self.stack.layout.scratch = added;
        let demand = request.demand(self.stack.layout, self.stack.room());
        if !self.sink.has_room(&demand) {
            return Err(Stop::Reshare);
        }
        self.stack.layout.scratch = 0;
        Ok(())
    }

    /// The most bytes that the current start tag takes beside itself, or [`Demand::UNKNOWN`].
    #[inline(never)]
    pub(super) fn added_by_tag(&self, element: &[u8]) -> usize {
        // The scratch also holds the name that an error is about.
        let (mut bindings, mut peak, mut scratch, mut count) = (0, 0, element.len(), 0);
        let mut attribute = self.attributes(element, None);
        while self.advance(element, &mut attribute) {
            let value = attribute.value;
            if !self.is_normal(&attribute) {
                if cfg!(feature = "doctype") && refers_to_entity(value) {
                    return Demand::UNKNOWN;
                }
                scratch = scratch.max(value.len());
            }
            if let Some(prefix) = declared_prefix(attribute.name) {
                // The namespace passes through the scratch, even if the binding does not keep it.
                peak = peak.max(bindings + value.len());
                let is_known = self.known_text(self.sink.namespace(value), value).is_some();
                bindings += super::stack::binding_size(prefix, value, is_known);
            }
            (scratch, count) = (scratch.max(attribute.name.len()), count + 1);
        }
        peak.max(bindings + element.len() + 1 + scratch + self.size_of_seen(count))
    }

    /// Sets aside room for the token up to the cursor, which makes no event, and reports it.
    #[inline(never)]
    pub(super) fn report_token(&mut self) {
        self.stack.reserve(self.cursor.at);
        self.report_use();
    }

    /// Tells the sink how much of the decoder's memory is in use.
    #[inline]
    pub(super) fn report_use(&mut self) {
        if self.sink.is_pooled() {
            let Layout { token, scratch, .. } = *self.stack.layout;
            self.sink.note_use(self.stack.held() + token + scratch, false);
        }
    }
}

/// Whether an attribute value refers to an entity other than the predefined ones.
fn refers_to_entity(value: &[u8]) -> bool {
    value.iter().enumerate().filter(|&(_, &byte)| byte == b'&').any(|(at, _)| {
        let mut cursor = Cursor { at, ..Cursor::new(value) };
        matches!(cursor.reference(), Ok(Reference::Entity(_)))
    })
}
