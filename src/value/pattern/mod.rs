//! The `pattern` facet: a deterministic automaton over classes of characters, and a range of
//! lengths.
//!
//! Characters that the pattern does not tell apart are one class, which keeps the table narrow. So
//! `[a-z]+[0-9]` has three columns: letters, digits and all others. A character costs a lookup of
//! its class, by bisection outside ASCII, and one of the next state. Six bytes carry a match from
//! one piece of text to the next.
//!
//! A pattern whose table would be too large is left to [`state_set`].

#[cfg(feature = "items")]
pub(super) mod search;
pub(crate) mod state_set;
#[cfg(feature = "items")]
pub(crate) mod token;

use super::{
    Families, Mismatch, Values,
    section::{Record, Rule},
};
use crate::{
    bytes::{put, u8_at, u16_at, u32_at},
    chars::next_char,
};

/// The bytes of a table's state: the automaton's, and the characters so far.
const STATE: usize = 6;
/// The offset of the latter.
const CHARACTERS: usize = 2;

// The fields of a pattern's header.
const CLASS_COUNT: usize = 0;
/// Whether a transition takes two bytes.
const IS_WIDE: usize = 1;
/// The entry that gives the classes of the characters outside ASCII.
const RANGES: usize = 2;
const INITIAL: usize = 4;
/// The states from this one on are final.
const FIRST_FINAL: usize = 6;
const SHORTEST: usize = 8;
const LONGEST: usize = 12;
const ASCII_CLASSES: usize = 16;
/// The bytes of a pattern before its transitions.
const HEADER: usize = ASCII_CLASSES + 128;

/// How far a match has come.
#[derive(Clone, Copy, Default)]
struct Progress {
    /// The state, xor the initial one, so that zeros are the start.
    state: u16,
    characters: u32,
}

impl Progress {
    fn load(bytes: &[u8]) -> Self {
        Self { state: u16_at(bytes, 0), characters: u32_at(bytes, CHARACTERS) }
    }

    #[inline(always)]
    fn store(self, bytes: &mut [u8]) {
        put(bytes, 0, self.state.to_le_bytes());
        put(bytes, CHARACTERS, self.characters.to_le_bytes());
    }
}

/// A view of a pattern's entry.
#[derive(Clone, Copy)]
struct Pattern<'i> {
    header: &'i [u8; HEADER],
    transitions: &'i [u8],
}

impl<'i> Pattern<'i> {
    #[inline]
    fn new(entry: &'i [u8]) -> Option<Self> {
        let (header, transitions) = entry.split_first_chunk()?;
        (Families::PATTERNS.are_built() && !is_state_set(entry))
            .then_some(Self { header, transitions })
    }

    #[inline]
    fn advance(self, values: Values, progress: Progress, mut text: &[u8]) -> Progress {
        let (classes, is_wide) =
            (usize::from(u8_at(self.header, CLASS_COUNT)), u8_at(self.header, IS_WIDE) != 0);
        let initial = u16_at(self.header, INITIAL);
        let mut state = progress.state ^ initial;
        let mut count = text.len();
        // ASCII text with a narrow table has a tighter loop. The general loop takes what it leaves.
        while cfg!(feature = "fast")
            && !is_wide
            && let [byte @ 0..0x80, rest @ ..] = text
            && let class = u8_at(self.header, ASCII_CLASSES + usize::from(*byte))
            && let Some(&next) =
                self.transitions.get(usize::from(state) * classes + usize::from(class))
        {
            (state, text) = (next.into(), rest);
        }
        while let Some((&byte, rest)) = text.split_first() {
            let class = if byte.is_ascii() {
                text = rest;
                u8_at(self.header, ASCII_CLASSES + usize::from(byte))
            } else {
                let (c, after) = next_char(text).unwrap_or_default();
                count = count.wrapping_sub(rest.len().wrapping_sub(after.len()));
                text = after;
                class_of(values.entry(u16_at(self.header, RANGES)), c.into())
            };
            let cell = usize::from(state) * classes + usize::from(class);
            state = match is_wide {
                true => u16_at(self.transitions, 2 * cell),
                false => u8_at(self.transitions, cell).into(),
            };
        }
        let characters = progress.characters.saturating_add(count.try_into().unwrap_or(u32::MAX));
        Progress { state: state ^ initial, characters }
    }

    #[inline]
    fn accepts(self, progress: Progress) -> bool {
        let [initial, first_final] =
            [u16_at(self.header, INITIAL), u16_at(self.header, FIRST_FINAL)];
        let lengths = u32_at(self.header, SHORTEST)..=u32_at(self.header, LONGEST);
        progress.state ^ initial >= first_final && lengths.contains(&progress.characters)
    }
}

/// Each range is its class and then its first character in three bytes.
pub(super) fn class_of(ranges: &[u8], c: u32) -> u8 {
    let (mut low, mut high) = (0, ranges.len() / 4);
    while high - low > 1 {
        let middle = (low + high) / 2;
        *if u32_at(ranges, 4 * middle) >> 8 <= c { &mut low } else { &mut high } = middle;
    }
    u8_at(ranges, 4 * low)
}

/// Whether the pattern in `entry` is known to match all of `text`.
#[inline]
pub(super) fn matches(values: Values, entry: &[u8], text: &[u8]) -> bool {
    Pattern::new(entry)
        .is_some_and(|pattern| pattern.accepts(pattern.advance(values, Progress::default(), text)))
}

/// Whether `entry` is run on sets of states. A table has at least one class.
#[inline]
pub(super) fn is_state_set(entry: &[u8]) -> bool {
    Families::LARGE_PATTERNS.are_built() && u8_at(entry, CLASS_COUNT) == 0
}

/// The bytes of scratch that the pattern in `entry` needs.
#[inline]
pub(crate) fn state_size(entry: &[u8]) -> usize {
    if is_state_set(entry) { state_set::state_size(entry) } else { STATE }
}

/// Splits the states of `record`'s patterns off the front of its own, and cuts that to its size.
#[inline]
pub(super) fn split_state<'s>(
    values: Values,
    record: Record,
    state: &'s mut [u8],
) -> Option<(&'s mut [u8], &'s mut [u8])> {
    let size = if record.has_large_patterns() {
        all_states(values, record)
    } else {
        STATE * record.patterns()
    };
    state.get_mut(..record.state_size())?.split_at_mut_checked(size)
}

#[cold]
fn all_states(values: Values, record: Record) -> usize {
    let patterns = record.facets().take_while(|facet| facet.rule() == Rule::Pattern);
    patterns.fold(0, |sum, facet| sum.saturating_add(state_size(values.entry(facet.data()))))
}

/// Runs each of `record`'s patterns over one more piece, and checks that all match the text so far.
pub(super) fn feed(
    values: Values,
    record: Record,
    mut states: &mut [u8],
    piece: &[u8],
) -> Result<(), Mismatch> {
    let (mut facets, mut verdict) = (record.facets(), Ok(()));
    while !states.is_empty()
        && let Some(facet) = facets.next()
    {
        let entry = values.entry(facet.data());
        let state = states.split_off_mut(..state_size(entry)).ok_or(Mismatch::LIMIT)?;
        let has_matched = match Pattern::new(entry) {
            _ if is_state_set(entry) => state_set::feed(values, entry, state, piece),
            Some(pattern) => {
                let progress = pattern.advance(values, Progress::load(state), piece);
                progress.store(state);
                Some(pattern.accepts(progress))
            }
            None => None,
        };
        verdict = verdict.and(has_matched.map_or(Err(Mismatch::LIMIT), |it| facet.require(it)));
    }
    verdict
}

/// Checks that each of `record`'s patterns has matched.
#[inline]
pub(super) fn finish(values: Values, record: Record, states: &mut [u8]) -> Result<(), Mismatch> {
    if states.is_empty() { Ok(()) } else { feed(values, record, states, &[]) }
}
