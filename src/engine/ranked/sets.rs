//! Any automaton, on sets of states and rules.
//!
//! A frame holds the rules of its symbol that are still possible: the parent allows their target,
//! and the finished children have their states. Going down, the live rules give the states that
//! the next child may have; coming up, the child's own live rules give the states that it has. The
//! automaton is trimmed, so while a rule is live the tree can be completed.
//!
//! With `a -> p`, `b -> q`, rule 0 `f(p,q) -> r`, rule 1 `f(q,p) -> r`, and `r` final:
//!
//! | after | live rules of `f` | states for the next node |
//! |---|---|---|
//! | | | `r` |
//! | `f` | 0, 1 | `p`, `q` |
//! | `a`, which has the state `p` | 0 | `q` |
//! | `a` again | refused, because no rule for `a` has the target `q` | |
//!
//! Rules are bit masks, and each move down or up scans one column of the image or two.

use super::Run;
use crate::{
    bytes::{
        array_at, put,
        strict::{self, u16_at},
        u8_at,
    },
    image::{Image, ranked::STARTS},
};

/// In a frame, after the symbol: the number of the current child, from 1.
const PLACE: usize = 2;
/// In a frame: the live rules.
pub(super) const RULES: usize = 4;

/// The states for the next node, and a spare set of rules; then the frames.
pub(super) fn memory(image: &Image<'_>) -> (usize, usize) {
    (image.section(STARTS).len() + 8 * image.width(), RULES + 8 * image.width())
}

impl Run<'_> {
    pub(super) fn reset_sets(&mut self) {
        self.memory.iter_mut().zip(self.image.section(STARTS)).for_each(|(to, from)| *to = *from);
    }

    pub(super) fn sets_allow(&self, symbol: u16) -> bool {
        self.image.column(symbol, 0).any(|entry| self.has_state(entry.state))
    }

    pub(super) fn step_sets(&mut self, symbol: u16) -> bool {
        let mut frame = self.top;
        if !self.rules_of_states(symbol, 0, frame + RULES) {
            return false;
        }
        let (mut symbol, mut place) = (symbol, 0);
        // Finish nodes, and hand their states to their parents, until one has a child to come.
        while place >= self.image.arity(symbol) {
            if frame == self.base {
                self.top = frame;
                return true;
            }
            self.states_of_rules(symbol, 0, frame + RULES);
            frame -= self.stride;
            (symbol, place) = (u16_at(self.memory, frame), u16_at(self.memory, frame + PLACE));
            let spare = self.image.section(STARTS).len();
            self.rules_of_states(symbol, place, spare);
            for offset in (0..self.stride - RULES).step_by(8) {
                let live = self.word(frame + RULES + offset) & self.word(spare + offset);
                strict::put(self.memory, frame + RULES + offset, live.to_le_bytes());
            }
        }
        strict::put(self.memory, frame + PLACE, (place + 1).to_le_bytes());
        self.states_of_rules(symbol, place + 1, frame + RULES);
        self.top = frame + self.stride;
        true
    }

    // From here on, the image's entries choose the offsets, so the accessors are not strict.

    /// Makes the current set those states that the rules at `rules` have at `place`.
    fn states_of_rules(&mut self, symbol: u16, place: u16, rules: usize) {
        self.clear(0, self.image.section(STARTS).len());
        for entry in self.image.column(symbol, place) {
            if self.word(rules + 8 * usize::from(entry.word)) & entry.rules != 0 {
                let byte = usize::from(entry.state / 8);
                put(self.memory, byte, [u8_at(self.memory, byte) | 1 << (entry.state % 8)]);
            }
        }
    }

    /// Writes at `rules` those that have a state of the current set at `place`; tells if any do.
    fn rules_of_states(&mut self, symbol: u16, place: u16, rules: usize) -> bool {
        self.clear(rules, self.stride - RULES);
        let mut any = false;
        for entry in self.image.column(symbol, place) {
            if self.has_state(entry.state) {
                let at = rules + 8 * usize::from(entry.word);
                put(self.memory, at, (self.word(at) | entry.rules).to_le_bytes());
                any = true;
            }
        }
        any
    }

    #[inline]
    fn has_state(&self, state: u16) -> bool {
        u8_at(self.memory, usize::from(state / 8)) >> (state % 8) & 1 != 0
    }

    #[inline]
    fn word(&self, at: usize) -> u64 {
        u64::from_le_bytes(array_at(self.memory, at))
    }

    fn clear(&mut self, at: usize, len: usize) {
        strict::check(self.memory, at, len);
        self.memory.get_mut(at..at + len).unwrap_or(&mut []).fill(0);
    }
}
