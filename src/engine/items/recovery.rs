//! Takes back what a refused event did to the bits, so that validation can go on.
//!
//! Each word that an event changes is first written to a journal, at the free end of the memory. To
//! go on after an error, the words are restored and the item at fault is treated as one of which
//! nothing is wanted. The journal also tells a message which bits are new.

use super::{
    Run,
    frame::{Frame, NO_EDGE, flag},
};
use crate::{
    bytes::{array_at, put},
    engine::{Fault, Violation},
};

/// The bytes of an entry: an offset, and the word that was there.
const ENTRY: usize = 16;

/// What the current event has done so far.
#[derive(Default)]
pub(super) struct Journal {
    len: usize,
    /// Whether an entry found no room.
    is_incomplete: bool,
    ends_item: bool,
}

impl Journal {
    #[inline]
    pub(super) fn clear(&mut self) {
        *self = Self::default();
    }

    /// Notes whether the event, had it passed, would have popped an item.
    #[inline]
    pub(super) fn ends_item(&mut self, ends_item: bool) {
        self.ends_item = ends_item;
    }
}

impl Run<'_> {
    /// Notes the word at `at`, which is about to change.
    #[inline]
    pub(super) fn remember(&mut self, frame: Frame, at: usize) {
        let entry = self.journal_end().saturating_sub((self.journal.len + 1) * ENTRY);
        if entry < self.end {
            self.journal.is_incomplete = true;
            return;
        }
        let word = self.stack.word(frame, at);
        put(self.stack.0, entry, ((frame.0 + at) as u64).to_le_bytes());
        put(self.stack.0, entry + 8, word.to_le_bytes());
        self.journal.len += 1;
    }

    /// The journal grows down from here.
    #[inline]
    fn journal_end(&self) -> usize {
        #[cfg(feature = "fast")]
        return self.memo.start;
        #[cfg(not(feature = "fast"))]
        self.stack.0.len()
    }

    /// The offset and the word of the entry with this index.
    fn entry(&self, index: usize) -> (usize, [u8; 8]) {
        let entry = self.journal_end().saturating_sub((index + 1) * ENTRY);
        let offset = u64::from_le_bytes(array_at(self.stack.0, entry)) as usize;
        (offset, array_at(self.stack.0, entry + 8))
    }

    /// The word at `at` as it was before the refused event.
    pub(super) fn word_before(&self, frame: Frame, at: usize) -> u64 {
        let mut entries = (0..self.journal.len).map(|index| self.entry(index));
        let first = entries.find(|&(offset, _)| offset == frame.0 + at);
        first.map_or(self.stack.word(frame, at), |(_, word)| u64::from_le_bytes(word))
    }

    /// The positions in an automaton's word at `at` that the refused event took away. They are those
    /// of the values that the word has had since its last step.
    pub(super) fn lost_positions(&self, frame: Frame, at: usize) -> u64 {
        let entries = (0..self.journal.len).rev().map(|index| self.entry(index));
        let words = entries.filter(|it| it.0 == frame.0 + at).map(|it| u64::from_le_bytes(it.1));
        words.take_while(|word| word >> 32 == 0).fold(0, |all, word| all | word)
    }

    /// Whether [`Self::recover`] can go on from the refused event.
    pub(crate) fn can_recover(&self) -> bool {
        matches!(self.fault, Fault::Invalid(_))
            && !self.settings.is_complement
            && !self.journal.is_incomplete
    }

    /// Restores the words that the current event has changed, and tells whether the journal had all.
    pub(super) fn roll_back(&mut self) -> bool {
        if self.journal.is_incomplete {
            return false;
        }
        for index in (0..core::mem::take(&mut self.journal.len)).rev() {
            let (offset, word) = self.entry(index);
            put(self.stack.0, offset, word);
        }
        let mut frame = self.top;
        while frame != Frame::DOCUMENT {
            self.stack.set(frame, flag::IS_DECIDED, false);
            frame = self.stack.parent(frame);
        }
        true
    }

    /// Completes the refused event as if the item at fault were right.
    pub(crate) fn recover(&mut self) {
        self.note_ambiguity();
        self.roll_back();
        let parent = self.stack.parent(self.top);
        if self.fault == Violation::Item.into() {
            self.stack.set(parent, flag::IS_EXCUSED, true);
        }
        self.stack.set_edge(self.top, NO_EDGE);
        self.stack.set(self.top, flag::IS_EXCUSED, true);
        self.ignore_top();
        if self.journal.ends_item {
            #[cfg(feature = "unique")]
            self.recorder.close_scalar();
            self.pending = NO_EDGE;
            self.pop();
        }
    }
}
