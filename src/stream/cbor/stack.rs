//! What the decoder keeps for each open container, in the spare bytes of its sink.
//!
//! The innermost container's [`Progress`] is in the decoder. A container that opens saves that of
//! its parent, as a function saves its caller's registers, and that usually takes one byte:
//!
//! ```text
//! [ extra ][ left: 8 bytes, only if it is large ][ left or LARGE: 6 bits, shape: 2 bits ]
//! ```
//!
//! `extra` is the state of an embedding string, or of the order of a map's keys.

use crate::bytes::{array_at, put, u8_at};
use crate::item::{Level, NestingSink};

/// Stands for a count that does not fit in the last byte.
const LARGE: u8 = 63;

/// The most bytes that a saved [`Progress`] takes.
pub(super) const MAX_SAVED: usize = 9;

/// How a container ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    /// After a number of items: an array or a map of definite length, a tag, or the document.
    Counted,
    /// At a break.
    IndefiniteArray,
    /// At a break that follows a value.
    IndefiniteMap,
    /// With the byte string that holds its items.
    Embedded,
}

/// How far a container has come.
#[derive(Clone, Copy, Debug)]
pub(super) struct Progress {
    pub shape: Shape,
    /// The items that have not ended, if they are counted. In any map it is even at a key.
    pub left: u64,
}

impl Progress {
    /// Counts an item that has ended. Tells whether it was the last.
    #[inline]
    pub fn advance(&mut self) -> bool {
        match self.shape {
            Shape::Counted => self.left = self.left.wrapping_sub(1),
            Shape::IndefiniteMap => self.left ^= 1,
            Shape::IndefiniteArray | Shape::Embedded => {}
        }
        self.is_over()
    }

    /// Whether all of the counted items have ended.
    #[inline]
    pub fn is_over(&self) -> bool {
        self.left == 0 && self.shape == Shape::Counted
    }

    /// Whether a break may come next.
    #[inline]
    pub fn allows_break(&self) -> bool {
        self.left == 0 && matches!(self.shape, Shape::IndefiniteArray | Shape::IndefiniteMap)
    }

    /// The spare bytes that [`Self::save`] needs.
    #[inline]
    pub fn saved_len(&self) -> usize {
        if self.left < LARGE.into() { 1 } else { MAX_SAVED }
    }

    /// Saves this with the container that has just been opened.
    #[inline]
    pub fn save(&self, sink: &mut impl NestingSink) {
        let len = self.saved_len();
        self.save_in(sink.spare(sink.level(), len));
    }

    /// Saves this in [`Self::saved_len`] bytes.
    #[inline(always)]
    pub fn save_in(&self, spare: &mut [u8]) {
        put(spare, 0, self.left.to_le_bytes());
        put(
            spare,
            self.saved_len() - 1,
            [(self.left.min(LARGE.into()) as u8) << 2 | self.shape as u8],
        );
    }

    /// What was saved with the container at `level`.
    #[inline]
    pub fn restore(sink: &mut impl NestingSink, level: Level) -> Self {
        let last = u8_at(sink.spare(level, 1), 0);
        Self::decode(last, || array_at(sink.spare(level, MAX_SAVED), 0))
    }

    /// What was saved with the innermost container.
    #[cfg(feature = "fast")]
    #[inline(always)]
    pub fn restore_from(sink: &mut impl crate::item::Skim) -> Self {
        Self::decode(u8_at(sink.spare(1), 0), || array_at(sink.spare(MAX_SAVED), 0))
    }

    #[inline(always)]
    fn decode(last: u8, large: impl FnOnce() -> [u8; 8]) -> Self {
        let shape = match last & 3 {
            0 => Shape::Counted,
            1 => Shape::IndefiniteArray,
            2 => Shape::IndefiniteMap,
            _ => Shape::Embedded,
        };
        let left = match last >> 2 {
            LARGE => u64::from_le_bytes(large()),
            left => left.into(),
        };
        Self { shape, left }
    }
}

/// The spare bytes of the container at `level`, which start with its `len` extra ones.
pub(super) fn extra(sink: &mut impl NestingSink, level: Level, len: usize) -> &mut [u8] {
    let saved = if u8_at(sink.spare(level, 1), 0) >> 2 == LARGE { MAX_SAVED } else { 1 };
    sink.spare(level, len + saved)
}
