//! Running a table on the strings of JSON and CBOR, where a pattern often decides early.
//!
//! The run stops at a *sink*, a state that no character leaves: `^x-` is decided after two
//! characters. With `fast`, it first tries whether eight characters all keep the state, as they do
//! along `[a-z]+`. None of those lookups waits for another, so the processor overlaps them.

use super::{
    ASCII_CLASSES, CLASS_COUNT, INITIAL, IS_WIDE, LONGEST, Pattern, Progress, RANGES, SHORTEST,
    class_of,
};
use crate::{
    bytes::{u8_at, u16_at, u32_at},
    chars::{count_chars, next_code_point},
    value::{Datatype, section::table::Table},
};

/// A table, with the entries that it refers to, and the numbers of its sinks.
#[derive(Clone, Copy)]
pub(in crate::value) struct Search<'i> {
    pattern: Pattern<'i>,
    entries: Table<'i>,
    sinks: [u16; 2],
}

impl<'i> Search<'i> {
    /// The search for the first of `entries`, if that is a table.
    #[inline]
    pub(in crate::value) fn new(entries: Table<'i>, sinks: [u16; 2]) -> Option<Self> {
        Some(Self { pattern: Pattern::new(entries.get(0))?, entries, sinks })
    }

    /// Whether all of `text` matches.
    #[inline]
    pub(in crate::value) fn matches(self, text: &[u8]) -> bool {
        self.pattern.accepts(self.advance(Progress::default(), text))
    }

    /// Reads one more piece, and tells whether the text so far matches.
    pub(in crate::value) fn feed(self, state: &mut [u8], piece: &[u8]) -> bool {
        let progress = self.advance(Progress::load(state), piece);
        progress.store(state);
        self.pattern.accepts(progress)
    }

    #[cfg_attr(feature = "fast", inline(always))]
    fn advance(self, Progress { state, mut characters }: Progress, text: &[u8]) -> Progress {
        let header = self.pattern.header;
        if (u32_at(header, SHORTEST), u32_at(header, LONGEST)) != (0, u32::MAX) {
            let count = count_chars(text);
            characters = characters.saturating_add(count.try_into().unwrap_or(u32::MAX));
        }
        let initial = u16_at(header, INITIAL);
        let (mut state, mut rest) = (state ^ initial, text);
        if cfg!(feature = "fast") && u8_at(header, IS_WIDE) == 0 {
            (state, rest) = self.run_on_ascii(state, text);
        }
        while let Some((c, later)) = next_code_point(rest).filter(|_| !self.is_sink(state)) {
            (state, rest) = (self.next(state, c), later);
        }
        Progress { state: state ^ initial, characters }
    }

    /// A short cut for a narrow table, eight characters at a time. Gives the text that it leaves.
    #[inline(always)]
    fn run_on_ascii(self, mut state: u16, mut text: &[u8]) -> (u16, &[u8]) {
        let Pattern { header, transitions } = self.pattern;
        let classes = usize::from(u8_at(header, CLASS_COUNT));
        let next = |state: u16, byte: u8| {
            let class = u8_at(header, ASCII_CLASSES + usize::from(byte & 0x7F));
            u16::from(u8_at(transitions, usize::from(state) * classes + usize::from(class)))
        };
        while let Some((chunk, rest)) = text.split_first_chunk::<8>() {
            if self.is_sink(state) {
                return (state, &[]);
            } else if !chunk.is_ascii() {
                return (state, text);
            } else if !chunk.iter().all(|&byte| next(state, byte) == state) {
                state = chunk.iter().fold(state, |state, &byte| next(state, byte));
            }
            text = rest;
        }
        while let [byte @ 0..0x80, rest @ ..] = text {
            (state, text) = (next(state, *byte), rest);
        }
        (state, text)
    }

    #[inline]
    fn next(self, state: u16, c: u32) -> u16 {
        let Pattern { header, transitions } = self.pattern;
        let class = if c < 0x80 {
            u8_at(header, ASCII_CLASSES + c as usize)
        } else {
            let ranges = u16_at(header, RANGES).wrapping_sub(Datatype::FIRST_ENTRY);
            class_of(self.entries.get(ranges.into()), c)
        };
        let cell =
            usize::from(state) * usize::from(u8_at(header, CLASS_COUNT)) + usize::from(class);
        match u8_at(header, IS_WIDE) {
            0 => u8_at(transitions, cell).into(),
            _ => u16_at(transitions, 2 * cell),
        }
    }

    #[inline]
    fn is_sink(self, state: u16) -> bool {
        state == self.sinks[0] || state == self.sinks[1]
    }
}
