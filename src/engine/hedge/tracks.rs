//! Rules and excluded languages, as further threads in the same frames.
//!
//! A product of the schema with each rule would be exponential in the number of rules, and would
//! not know which rule failed. So each automaton runs by itself. Its threads are a *track*, and
//! carry its number in their flags. The schema is track 0, and a frame with one rule might be:
//!
//! ```text
//! [ track 0: state 3 | track 0: state 4 | track 1: state 9 ]
//! ```
//!
//! An event is refused if the schema's track or a rule's has no successor. The track of an excluded
//! language is the other way round: it may lose its threads, and the document is refused if it
//! still has one when the root has ended. Time and memory are the sum of those of the tracks.
//! A proposition's track may lose its threads too, and decides nothing.

use super::{Run, thread::Thread};
use crate::{
    engine::{Fault, Violation},
    image::{
        Image,
        hedge::StateId,
        notes::{MAX_TRACKS, Note, PROPOSITION, Topic},
        program::Program,
    },
};

/// The number of tracks beside the main one.
pub(super) fn count(image: &Image<'_>) -> usize {
    (1..MAX_TRACKS).map_while(|number| track(image, number)).count()
}

fn track<'i>(image: &Image<'i>, number: usize) -> Option<Note<'i>> {
    image.note(Topic::Track, 0, number.checked_sub(1)?)
}

fn is_proposition(name: &[u8]) -> bool {
    cfg!(feature = "monitors") && name == PROPOSITION
}

impl Run<'_> {
    /// Adds a thread for each further track to the root's frame.
    pub(super) fn begin_tracks(&mut self) {
        self.stack.failed_track = 0;
        for number in 1..MAX_TRACKS {
            let Some(Note { detail: state, bytes: name }) = track(&self.image, number) else {
                break;
            };
            let flags = (number as u16 * Thread::TRACK)
                | if name.is_empty() || is_proposition(name) { Thread::EXCLUDED } else { 0 };
            // The memory and the limit on alternatives both allow for one thread a track.
            _ = self.stack.branch(
                &self.image,
                None,
                Thread::default().in_state(StateId(state)).with(flags),
                Program::ALWAYS,
            );
        }
    }

    /// Turns `fault` into [`Violation::Rule`], if it was a rule's track that had no successor.
    pub(crate) fn name_broken_rule(&mut self, fault: Fault) -> Fault {
        let rule = track(&self.image, (self.stack.failed_track / Thread::TRACK).into());
        let (Fault::Invalid(_violation), Some(rule)) = (fault, rule) else { return fault };
        #[cfg(feature = "recovery")]
        {
            self.rule_violation = _violation;
        }
        self.found.set(rule.bytes, b"");
        Violation::Rule.into()
    }

    /// Whether the root has ended, and an excluded language has accepted it.
    #[inline]
    pub(super) fn is_excluded(&self) -> bool {
        let decides = |thread: Thread| {
            let number = (thread.track() / Thread::TRACK).into();
            !cfg!(feature = "monitors")
                || !track(&self.image, number).is_some_and(|it| is_proposition(it.bytes))
        };
        let is_excluded = |thread: Thread| thread.is(Thread::EXCLUDED) && decides(thread);
        self.stack.top == 0 && self.stack.frame().any(|at| is_excluded(self.stack.thread(at)))
    }

    /// Whether the track with this number has accepted the root, which has ended.
    #[cfg(feature = "monitors")]
    pub(crate) fn has_track(&self, number: u16) -> bool {
        self.stack.frame().any(|at| self.stack.thread(at).track() / Thread::TRACK == number)
    }
}
