//! Remembers what long programs have made of their inputs.
//!
//! A choice among thirty branches has a hundred gates, but documents reach few combinations of its
//! bits. So this builds the deterministic automaton lazily, as engines for regular expressions do. It
//! is a direct-mapped cache at the end of the memory, if that is plentiful, and it outlasts a reset. A
//! document that needs the room takes it, so no figure for memory has to count it.

use crate::{engine::items::frame::Stack, image::items::Program};

/// The words of a frame that a short cut copies.
pub(super) const WORDS: usize = 3;
pub(super) type Words = [u64; WORDS];

/// The words of an entry's key, and of all of it.
const KEY: usize = 3 + WORDS;
const ENTRY: usize = KEY + WORDS;
/// The fewest and the most entries. Between those, their number follows the image's size.
const ENTRIES: (usize, usize) = (256, 16 << 10);
/// The bytes that stay free below the cache, for the journal of an event.
const GAP: usize = 16 << 10;

/// In the first word of an entry: the child is skipped. Programs have offsets below this.
const SKIPS: u64 = 1 << 31;
const HAS_ENDED: u64 = 1 << 30;
/// It keeps a key from being the zeros of an empty entry.
const IS_USED: u64 = 1 << 29;

/// Where the cache lies.
#[derive(Clone, Copy)]
pub(in crate::engine::items) struct Memo {
    /// Its offset; the memory's length if there is none.
    pub start: usize,
    /// How far the stack may reach while the cache is there.
    pub stack_limit: usize,
    /// What a hash is shifted by to give an index; zero if there is no cache.
    shift: u32,
}

/// All that a result depends on, besides the words.
#[derive(Clone, Copy)]
pub(super) struct Key([u64; 3]);

impl Key {
    #[inline(always)]
    pub(super) fn new(program: Program, second: u32, third: u64, has_ended: bool) -> Self {
        let flags = IS_USED | if has_ended { HAS_ENDED } else { 0 };
        Self([u64::from(second) << 32 | u64::from(program.0) | flags, third, 0])
    }

    /// The key for an item whose size matters.
    #[inline(always)]
    pub(super) fn with_size(self, size: u32) -> Self {
        Self([self.0[0], self.0[1], size.into()])
    }
}

/// The place of a key in the cache.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    at: usize,
    key: [u64; KEY],
}

impl Memo {
    /// An empty cache in `memory`, if that has room to spare and the programs' offsets fit a key.
    pub(in crate::engine::items) fn new(memory: &mut [u8], image_len: usize) -> Self {
        let (len, room) = (memory.len(), memory.len() / (4 * 8 * ENTRY));
        if room < ENTRIES.0 || image_len as u64 >= IS_USED {
            return Self { start: len, stack_limit: len, shift: 0 };
        }
        let bits = (image_len / 4).clamp(ENTRIES.0, ENTRIES.1).min(room).ilog2();
        let start = len - ((8 * ENTRY) << bits);
        memory.get_mut(start..).unwrap_or(&mut []).fill(0);
        Self { start, stack_limit: start - GAP, shift: 64 - bits }
    }

    /// Gives up the cache if the stack is to reach to `end`, in a memory of `len` bytes.
    #[inline]
    pub(in crate::engine::items) fn make_room(&mut self, end: usize, len: usize) {
        if end > self.stack_limit {
            *self = Self { start: len, stack_limit: len, shift: 0 };
        }
    }

    #[inline(always)]
    pub(super) fn entry(&self, Key([first, second, size]): Key, [a, b, c]: Words) -> Option<Entry> {
        let mix = |word: u64, odd: u64| word.wrapping_mul(odd);
        let left = mix(first ^ b.rotate_left(17) ^ size << 24, 0x9E37_79B9_7F4A_7C15);
        let right =
            mix(a ^ c.rotate_left(41), 0xC2B2_AE3D_27D4_EB4F) ^ mix(second, 0x1656_67B1_9E37_79F9);
        let index = (left ^ right) >> (self.shift & 63);
        let at = self.start.wrapping_add((index as usize).wrapping_mul(8 * ENTRY));
        (self.shift != 0).then_some(Entry { at, key: [first, second, size, a, b, c] })
    }
}

impl Entry {
    /// The words and whether the child is skipped, if they are known.
    #[inline(always)]
    pub(super) fn get(self, stack: &Stack<'_>) -> Option<(Words, bool)> {
        let bytes: &[u8; 8 * ENTRY] = stack.0.get(self.at..)?.first_chunk()?;
        let word = |index: usize| u64::from_ne_bytes(bytes.as_chunks().0[index]);
        let first = (word(0) & !SKIPS) ^ self.key[0];
        let differences = (1..KEY).fold(first, |bits, index| bits | word(index) ^ self.key[index]);
        (differences == 0)
            .then(|| (core::array::from_fn(|index| word(KEY + index)), word(0) & SKIPS != 0))
    }

    #[inline(always)]
    pub(super) fn set(mut self, stack: &mut Stack<'_>, (words, skips): (Words, bool)) {
        self.key[0] |= if skips { SKIPS } else { 0 };
        let places = stack.bytes(self.at, 8 * ENTRY).as_chunks_mut().0.iter_mut();
        places
            .zip(self.key.into_iter().chain(words))
            .for_each(|(place, word)| *place = word.to_ne_bytes());
    }
}
