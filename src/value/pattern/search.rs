//! Running a table on the strings of JSON and CBOR, where a pattern often decides early.
//!
//! The run stops at a *sink*, a state that no character leaves: `^x-` reads two characters of any
//! text. While the state stays the same, as it does along `[a-z]+`, no lookup waits for the one
//! before it, so the processor overlaps them.

use super::{
    ASCII_CLASSES, CHARACTERS, CLASS_COUNT, INITIAL, IS_WIDE, LONGEST, Pattern, Progress, RANGES,
    SHORTEST, class_of,
};
use crate::{
    bytes::{put, tail, u8_at, u16_at, u32_at},
    chars::next_code_point,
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
        put(state, 0, progress.state.to_le_bytes());
        put(state, CHARACTERS, progress.characters.to_le_bytes());
        self.pattern.accepts(progress)
    }

    #[cfg_attr(feature = "fast", inline(always))]
    fn advance(self, Progress { state, mut characters }: Progress, text: &[u8]) -> Progress {
        let header = self.pattern.header;
        if (u32_at(header, SHORTEST), u32_at(header, LONGEST)) != (0, u32::MAX) {
            let count = text.iter().filter(|&&byte| byte & 0xC0 != 0x80).count();
            characters = characters.saturating_add(count.try_into().unwrap_or(u32::MAX));
        }
        let initial = u16_at(header, INITIAL);
        let state = match u8_at(header, IS_WIDE) != 0 {
            false if cfg!(feature = "fast") => self.run(state ^ initial, false, text),
            is_wide => self.run(state ^ initial, is_wide, text),
        };
        Progress { state: state ^ initial, characters }
    }

    #[inline(always)]
    fn run(self, mut state: u16, is_wide: bool, mut text: &[u8]) -> u16 {
        let Pattern { header, transitions } = self.pattern;
        let row_size = usize::from(u8_at(header, CLASS_COUNT)) << u8::from(is_wide);
        while state != self.sinks[0] && state != self.sinks[1] {
            let row = tail(transitions, usize::from(state) * row_size);
            state = loop {
                let Some((c, rest)) = next_code_point(text) else { return state };
                text = rest;
                let class = usize::from(match c {
                    ..0x80 => u8_at(header, ASCII_CLASSES + c as usize),
                    _ => self.class_beyond_ascii(c),
                });
                let next = if is_wide { u16_at(row, 2 * class) } else { u8_at(row, class).into() };
                if next != state {
                    break next;
                }
            };
        }
        state
    }

    #[cfg_attr(feature = "fast", inline(never))]
    fn class_beyond_ascii(&self, c: u32) -> u8 {
        let index = u16_at(self.pattern.header, RANGES).wrapping_sub(Datatype::FIRST_ENTRY);
        class_of(self.entries.get(index.into()), c)
    }
}
