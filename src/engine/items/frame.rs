//! The stack of open items.
//!
//! ```text
//! | parent's frame | key | spare | back:2 state:2 kind:1 flags:1 edge:2 size:4 | words | search:4 |
//!                                ^ a frame's offset
//! ```
//!
//! `back` is the distance to the parent, and `edge` the index of the parent's edge that led here.
//! The words are bits, counters and scratch, as the state's programs use them. Only a scalar has a
//! `search`. The key is that of a member which the schema does not name, kept for messages, and the
//! spare bytes are the decoder's. The frame at offset 0 stands for the document.

use crate::{
    bytes::{array_at, put, u8_at, u16_at, u32_at},
    image::items::{FRAME_HEADER, FRAME_SIZE_FIELD, StateId},
    item::Kind,
};

const BACK: usize = 0;
const STATE: usize = 2;
const KIND: usize = 4;
const FLAGS: usize = 5;
const EDGE: usize = 6;

/// The edge of a child of which nothing is wanted.
pub(super) const NO_EDGE: u16 = u16::MAX;
/// The bytes of a search among constants.
pub(super) const SEARCH: usize = 4;

/// The bits of a frame's flags.
pub(super) mod flag {
    /// The item is a key.
    pub const IS_KEY: u8 = 1;
    /// A key of this map has ended, and its value has not.
    pub const IN_VALUE: u8 = 2;
    /// No further child can change an output.
    pub const IS_DECIDED: u8 = 4;
    /// An error was reported for it: its size is no further error, and as a key it takes no edge.
    pub const IS_EXCUSED: u8 = 8;
    /// The key of the open member follows the frame.
    pub const KEEPS_KEY: u8 = 16;
    /// An error was reported for a member that selects among this map's branches.
    #[cfg(feature = "recovery")]
    pub const IS_AMBIGUOUS: u8 = 32;
}

/// The offset of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Frame(pub usize);

impl Frame {
    pub(super) const DOCUMENT: Self = Self(0);
}

/// A copy of a frame's header, which the short cuts read in one go.
#[cfg(feature = "fast")]
#[derive(Clone, Copy)]
pub(super) struct Header {
    pub back: u16,
    pub state: StateId,
    pub kind: u8,
    pub flags: u8,
    pub edge: u16,
    pub size: u32,
}

#[cfg(feature = "fast")]
impl Header {
    #[inline(always)]
    pub(super) fn has(self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    #[inline(always)]
    pub(super) fn is_array(self) -> bool {
        self.kind == Kind::Array as u8
    }

    #[inline(always)]
    pub(super) fn is_container(self) -> bool {
        [Kind::Array, Kind::Map, Kind::Tag].iter().any(|&kind| self.kind == kind as u8)
    }
}

/// The memory of the frames. An image gives the offsets within one, so all access is total.
pub(crate) struct Stack<'a>(pub &'a mut [u8]);

#[cfg(feature = "fast")]
impl Stack<'_> {
    #[inline(always)]
    pub(super) fn header(&self, frame: Frame) -> Option<Header> {
        let bytes: &[u8; FRAME_HEADER] =
            self.0.get(frame.0..frame.0 + FRAME_HEADER)?.first_chunk()?;
        Some(Header {
            back: u16_at(bytes, BACK),
            state: StateId(u16_at(bytes, STATE)),
            kind: bytes[KIND],
            flags: bytes[FLAGS],
            edge: u16_at(bytes, EDGE),
            size: u32_at(bytes, FRAME_SIZE_FIELD),
        })
    }

    /// Writes the fields of a header that change.
    #[inline(always)]
    pub(super) fn update_header(&mut self, frame: Frame, header: Header) {
        if let Some(bytes) = self.0.get_mut(frame.0..frame.0 + FRAME_HEADER) {
            put(bytes, FLAGS, [header.flags]);
            put(bytes, FRAME_SIZE_FIELD, header.size.to_le_bytes());
        }
    }

    /// Writes the other fields.
    #[inline(always)]
    pub(super) fn push_header(&mut self, frame: Frame, header: Header) {
        if let Some(bytes) = self.0.get_mut(frame.0..frame.0 + FRAME_HEADER) {
            put(bytes, BACK, header.back.to_le_bytes());
            put(bytes, STATE, header.state.0.to_le_bytes());
            put(bytes, KIND, [header.kind]);
            put(bytes, EDGE, header.edge.to_le_bytes());
        }
    }

    #[inline(always)]
    pub(super) fn set_word(&mut self, frame: Frame, at: usize, word: u64) {
        put(self.0, frame.0 + at, word.to_le_bytes());
    }

    /// Zeroes the bytes from `start` to `end`, which is the end of the stack.
    #[inline(always)]
    pub(super) fn clear(&mut self, start: usize, end: usize) {
        match self.0.get_mut(start..).and_then(<[u8]>::first_chunk_mut::<32>) {
            Some(block) if end - start <= block.len() => *block = [0; _],
            _ => self.bytes(start, end - start).fill(0),
        }
    }
}

impl Stack<'_> {
    /// Fills in a header, over zeros.
    #[inline]
    pub(super) fn write_header(&mut self, frame: Frame, parent: Frame, kind: Kind, flags: u8) {
        put(self.0, frame.0 + BACK, ((frame.0 - parent.0) as u16).to_le_bytes());
        put(self.0, frame.0 + KIND, [kind as u8, flags]);
    }

    #[inline]
    pub(super) fn parent(&self, frame: Frame) -> Frame {
        // Each step goes down, also where a forged image has overwritten a header.
        Frame(frame.0.saturating_sub(usize::from(u16_at(self.0, frame.0 + BACK)).max(1)))
    }

    #[inline]
    pub(super) fn state(&self, frame: Frame) -> StateId {
        StateId(u16_at(self.0, frame.0 + STATE))
    }

    #[inline]
    pub(super) fn set_state(&mut self, frame: Frame, state: StateId) {
        put(self.0, frame.0 + STATE, state.0.to_le_bytes());
    }

    #[inline]
    pub(super) fn kind(&self, frame: Frame) -> Kind {
        Kind::of(u8_at(self.0, frame.0 + KIND))
    }

    #[inline]
    pub(super) fn has(&self, frame: Frame, flag: u8) -> bool {
        u8_at(self.0, frame.0 + FLAGS) & flag != 0
    }

    #[inline]
    pub(super) fn set(&mut self, frame: Frame, flags: u8, on: bool) {
        if let Some(byte) = self.0.get_mut(frame.0 + FLAGS) {
            *byte = if on { *byte | flags } else { *byte & !flags };
        }
    }

    #[inline]
    pub(super) fn edge(&self, frame: Frame) -> u16 {
        u16_at(self.0, frame.0 + EDGE)
    }

    #[inline]
    pub(super) fn set_edge(&mut self, frame: Frame, edge: u16) {
        put(self.0, frame.0 + EDGE, edge.to_le_bytes());
    }

    /// The bytes, items or members so far.
    #[inline]
    pub(super) fn size(&self, frame: Frame) -> u32 {
        self.counter(frame, FRAME_SIZE_FIELD)
    }

    #[inline]
    pub(super) fn counter(&self, frame: Frame, at: usize) -> u32 {
        u32_at(self.0, frame.0 + at)
    }

    #[inline]
    pub(super) fn set_counter(&mut self, frame: Frame, at: usize, count: u32) {
        put(self.0, frame.0 + at, count.to_le_bytes());
    }

    /// Adds to a counter, which stops at its greatest value.
    #[inline]
    pub(super) fn add(&mut self, frame: Frame, at: usize, more: usize) {
        let sum = self.counter(frame, at).saturating_add(more.try_into().unwrap_or(u32::MAX));
        self.set_counter(frame, at, sum);
    }

    #[inline]
    pub(super) fn word(&self, frame: Frame, at: usize) -> u64 {
        u64::from_le_bytes(array_at(self.0, frame.0 + at))
    }

    #[inline]
    pub(super) fn bit(&self, frame: Frame, bit: usize) -> bool {
        u8_at(self.0, frame.0 + FRAME_HEADER + bit / 8) >> (bit % 8) & 1 != 0
    }

    #[inline]
    pub(super) fn set_bit(&mut self, frame: Frame, bit: usize) {
        if let Some(byte) = self.0.get_mut(frame.0 + FRAME_HEADER + bit / 8) {
            *byte |= 1 << (bit % 8);
        }
    }

    /// The `len` bytes at `at`, or none.
    #[inline]
    pub(super) fn bytes(&mut self, at: usize, len: usize) -> &mut [u8] {
        self.0.get_mut(at..at.wrapping_add(len)).unwrap_or(&mut [])
    }
}
