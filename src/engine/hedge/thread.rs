//! A thread: one way in which the schema may be reading an open element.
//!
//! ```text
//! position:2  element:2  pending:2  flags:2  registers:4 each
//! ```
//!
//! An open element costs this much memory at the least, so two of the fields are unions. What they
//! hold depends on how far the element has been read, and on [`Thread::VALUE`]. They are private,
//! and each meaning has a typed method:
//!
//! | phase | `VALUE` | position | pending |
//! |---|---|---|---|
//! | in the start tag | no | [`Thread::actual_element`] | [`Thread::deferred_default`] |
//! | in the start tag, after `xsi:type` | yes | [`Thread::datatype`] | [`Thread::fixed_element`] |
//! | in the content | no | [`Thread::state`] | [`Thread::awaited`] |
//! | in the content | yes | [`Thread::datatype`] | [`Thread::deferred_default`] |
//!
//! The phase is not stored, because the kind of the event tells it.

use crate::{
    bytes::u16_at,
    image::hedge::{ElementId, StateId},
    value::Datatype,
};

/// A thread without its registers. The default is the document's own, before the root.
#[derive(Clone, Copy, Default)]
pub(super) struct Thread {
    position: u16,
    /// The element that the parent's edge chose. `xsi:type` does not change it.
    pub element: ElementId,
    pending: u16,
    flags: u16,
}

/// The offsets of the fields in memory.
pub(super) mod field {
    pub(in super::super) const POSITION: usize = 0;
    pub(super) const ELEMENT: usize = 2;
    pub(super) const PENDING: usize = 4;
    pub(in super::super) const FLAGS: usize = 6;
}

impl Thread {
    /// The bytes before the registers.
    pub(super) const SIZE: usize = 8;

    /// It is the first of its frame. This is how the start of a frame is found from above.
    pub(super) const FIRST: u16 = 1;
    /// The element has simple content: its text must be a value of [`Self::datatype`].
    pub(super) const VALUE: u16 = 2;
    /// The element is nil, and must be empty.
    pub(super) const NIL: u16 = 4;
    /// The element is nil, and would otherwise have a simple value.
    pub(super) const SIMPLE: u16 = 8;
    /// Error recovery has skipped edges that change the registers, so every guard passes.
    pub(super) const UNGUARDED: u16 = 16;
    /// Its track's language is to be excluded, so it is no error if the track has no successor.
    pub(super) const EXCLUDED: u16 = 32;
    /// The flags from this one up are the number of its track. Frames are in order of tracks.
    pub(super) const TRACK: u16 = 64;

    /// The thread of a child whose start tag has just begun.
    #[inline(always)]
    pub(super) fn for_child(element: ElementId, flags: u16) -> Self {
        Self { position: element.0, element, pending: 0, flags }
    }

    /// The element whose attributes and content apply: the chosen one, or what `xsi:type` named.
    #[inline(always)]
    pub(super) fn actual_element(self) -> ElementId {
        ElementId(self.position)
    }

    /// The state of the content model.
    #[inline(always)]
    pub(super) fn state(self) -> StateId {
        StateId(self.position)
    }

    /// The datatype of simple content.
    #[inline(always)]
    pub(super) fn datatype(self) -> Datatype {
        Datatype(self.position)
    }

    /// While a child is open, the element that the child must match for this thread to go on.
    #[inline(always)]
    pub(super) fn awaited(self) -> ElementId {
        ElementId(self.pending)
    }

    /// The datatype that holds the declaration's default, if `xsi:type` named a type that lacks it.
    #[inline(always)]
    pub(super) fn deferred_default(self) -> Option<Datatype> {
        (cfg!(feature = "xsi") && self.pending != 0).then_some(Datatype(self.pending))
    }

    /// The element whose attributes apply, if `xsi:type` named a type for a fixed value.
    #[inline(always)]
    pub(super) fn fixed_element(self) -> Option<ElementId> {
        self.pending.checked_sub(1).map(ElementId)
    }

    /// The flags that its children inherit: zero on the main track.
    #[inline]
    pub(super) fn track(self) -> u16 {
        if cfg!(feature = "sets") { self.flags & !(Self::EXCLUDED - 1) } else { 0 }
    }

    /// Whether it has any of `flags`.
    #[inline]
    pub(super) fn is(self, flags: u16) -> bool {
        self.flags & flags != 0
    }

    #[inline(always)]
    pub(super) fn with(self, flags: u16) -> Self {
        Self { flags: self.flags | flags, ..self }
    }

    #[inline(always)]
    pub(super) fn without(self, flags: u16) -> Self {
        Self { flags: self.flags & !flags, ..self }
    }

    #[inline(always)]
    pub(super) fn in_state(self, state: StateId) -> Self {
        Self { position: state.0, ..self }
    }

    #[inline(always)]
    pub(super) fn awaiting(self, child: ElementId) -> Self {
        Self { pending: child.0, ..self }
    }

    /// With nothing pending, so that threads that differed only in a finished child are equal.
    #[inline(always)]
    pub(super) fn cleared(self) -> Self {
        Self { pending: 0, ..self }
    }

    /// With simple content of `datatype`.
    #[cfg(any(feature = "xsi", feature = "fast"))]
    #[inline(always)]
    pub(super) fn with_value(self, datatype: Datatype) -> Self {
        Self { position: datatype.0, ..self.with(Self::VALUE) }
    }

    /// With the type that `xsi:type` has named, and any [`Self::deferred_default`].
    #[cfg(feature = "xsi")]
    #[inline(always)]
    pub(super) fn with_type(self, element: ElementId, default: Option<Datatype>) -> Self {
        Self { position: element.0, pending: default.map_or(0, |datatype| datatype.0), ..self }
    }

    /// With the attributes of `element`, and the fixed value that `datatype` holds.
    #[cfg(feature = "xsi")]
    #[inline(always)]
    pub(super) fn with_fixed(self, element: ElementId, datatype: Datatype) -> Self {
        Self { pending: element.0.wrapping_add(1), ..self.with_value(datatype) }
    }

    /// Past the start tag. `content` is a datatype if it `is_value`, and otherwise a state.
    #[inline(always)]
    pub(super) fn in_content(self, content: u16, is_value: bool) -> Self {
        let value = if self.is(Self::NIL) { Self::SIMPLE } else { Self::VALUE };
        let flags = self.flags & !Self::VALUE | if is_value { value } else { 0 };
        // A deferred default is needed at the end tag, but a fixed element is needed no more.
        let is_fixed = cfg!(feature = "xsi") && self.is(Self::VALUE);
        Self { position: content, flags, pending: if is_fixed { 0 } else { self.pending }, ..self }
    }

    #[inline(always)]
    pub(super) fn from_bytes(bytes: &[u8; Self::SIZE]) -> Self {
        Self {
            position: u16_at(bytes, field::POSITION),
            element: ElementId(u16_at(bytes, field::ELEMENT)),
            pending: u16_at(bytes, field::PENDING),
            flags: u16_at(bytes, field::FLAGS),
        }
    }

    #[inline]
    pub(super) fn to_bytes(self) -> [u8; Self::SIZE] {
        let pair = |low: u16, high: u16| u64::from(low) | u64::from(high) << 16;
        (pair(self.position, self.element.0) | pair(self.pending, self.flags) << 32).to_le_bytes()
    }
}
