//! The state of one atom's scanner, kept in the caller's scratch bytes.
//!
//! All zeros is the state before the first character. Each scanner gives the registers of the head
//! its own meaning. The buffer holds the start of the text, or of its significant digits: as much
//! as the longest constant that the value will be compared with.
//!
//! ```text
//! spacing:1  phase:1  flags:1  own:1  count:4  significant:4  own:20  buffer
//! ```

use super::point::Digits;
use crate::bytes::strict::{self, array_at, put, u8_at, u32_at};

/// The size of the head.
pub(crate) const HEAD: usize = 32;

/// A register of one byte, by its offset in the head.
#[derive(Clone, Copy)]
pub(super) struct Byte(pub usize);
/// A register of four bytes.
#[derive(Clone, Copy)]
pub(super) struct Word(pub usize);
/// A register of eight bytes.
#[derive(Clone, Copy)]
pub(super) struct Long(pub usize);

/// The state of white-space normalisation.
pub(super) const SPACING: Byte = Byte(0);
/// Where the scanner stands in the lexical form.
pub(super) const PHASE: Byte = Byte(1);
const FLAGS: Byte = Byte(2);
/// How many bytes were offered to the buffer.
pub(super) const COUNT: Word = Word(4);
/// How many digits there were up to the last that is not zero.
const SIGNIFICANT: Word = Word(8);

/// The flag of a text that is outside the lexical space. The other bits are each scanner's own.
pub(super) const MALFORMED: u8 = 0x80;

/// A view of a scanner's state.
pub(in crate::value) struct Scan<'s> {
    head: &'s mut [u8; HEAD],
    pub buffer: &'s mut [u8],
}

impl<'s> Scan<'s> {
    /// The state in `bytes`, if there is room for one.
    #[inline]
    pub(in crate::value) fn new(bytes: &'s mut [u8]) -> Option<Self> {
        bytes.split_first_chunk_mut().map(|(head, buffer)| Self { head, buffer })
    }

    #[inline(always)]
    pub(super) fn byte(&self, register: Byte) -> u8 {
        u8_at(self.head, register.0)
    }

    #[inline(always)]
    pub(super) fn set_byte(&mut self, register: Byte, value: u8) {
        strict::check(self.head, register.0, 1);
        if let Some(place) = self.head.get_mut(register.0) {
            *place = value;
        }
    }

    #[inline(always)]
    pub(super) fn word(&self, register: Word) -> u32 {
        u32_at(self.head, register.0)
    }

    #[inline(always)]
    pub(super) fn set_word(&mut self, register: Word, value: u32) {
        put(self.head, register.0, value.to_le_bytes());
    }

    #[inline(always)]
    pub(super) fn long(&self, register: Long) -> u64 {
        u64::from_le_bytes(array_at(self.head, register.0))
    }

    #[inline(always)]
    pub(super) fn set_long(&mut self, register: Long, value: u64) {
        put(self.head, register.0, value.to_le_bytes());
    }

    /// Whether any of `flags` is raised.
    #[inline(always)]
    pub(super) fn has(&self, flags: u8) -> bool {
        self.byte(FLAGS) & flags != 0
    }

    #[inline(always)]
    pub(super) fn raise(&mut self, flags: u8) {
        self.set_byte(FLAGS, self.byte(FLAGS) | flags);
    }

    #[inline(always)]
    pub(super) fn lower(&mut self, flags: u8) {
        self.set_byte(FLAGS, self.byte(FLAGS) & !flags);
    }

    /// Appends to the buffer what fits of `bytes`, and gives that part.
    pub(super) fn hold(&mut self, bytes: &[u8]) -> &mut [u8] {
        let count = self.word(COUNT);
        self.set_word(COUNT, count.saturating_add(bytes.len().try_into().unwrap_or(u32::MAX)));
        let room = self.buffer.get_mut(count as usize..).unwrap_or_default();
        room.iter_mut().zip(bytes).for_each(|(place, &byte)| *place = byte);
        let len = room.len().min(bytes.len());
        room.get_mut(..len).unwrap_or_default()
    }

    /// All that was offered to the buffer, if it fitted.
    pub(super) fn held(&self) -> Option<&[u8]> {
        self.buffer.get(..self.word(COUNT) as usize)
    }

    /// Appends one digit.
    #[inline]
    pub(super) fn hold_digit(&mut self, digit: u8) {
        let count = self.word(COUNT);
        if let Some(place) = self.buffer.get_mut(count as usize) {
            *place = digit;
        }
        self.set_word(COUNT, count.saturating_add(1));
        if digit != b'0' {
            self.set_word(SIGNIFICANT, count.saturating_add(1));
        }
    }

    /// The digits so far, without trailing zeros.
    #[inline]
    pub(super) fn digits(&self) -> Digits<'_> {
        let len = self.word(SIGNIFICANT) as usize;
        Digits { held: self.buffer.get(..len).unwrap_or(self.buffer), len }
    }
}
