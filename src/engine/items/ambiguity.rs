//! Keeps one wrong discriminator from causing many errors.
//!
//! After its error, `"type": "bxo"` counts as right, so it fits every `if` and every branch of a
//! `oneOf` at once. What the choices of its map make of that is no further error: such an event is
//! taken back with no report. The check costs a pass over the gates of each marked map, at errors only.

use super::{
    Run,
    blame::{Bit, Gate},
    frame::{Frame, flag},
};
use crate::{
    image::items::{Code, Op},
    item::Kind,
};

/// Deeper than this, follow-on errors are reported too. Each takes a walk to the root, and only a
/// listener can put an end to those.
const MAX_QUIET_DEPTH: usize = 64;

impl Run<'_> {
    /// Marks the map of the member at fault, if its choices mean nothing once that counts as right.
    pub(super) fn note_ambiguity(&mut self) {
        let (map, index) = (self.stack.parent(self.top), self.stack.edge(self.top));
        let state = self.state_of(map);
        if self.stack.kind(map) != Kind::Map || self.is_in_key() || index >= state.named() {
            return;
        }
        // The edge has a gate for each formula that the value is asked about.
        let has_acted = |gate: &Gate<'_>| {
            let outputs = |op: Op<'_>| Bit::each(op.at(), op.mask());
            gate.ops(Code::Child).flat_map(outputs).any(|output| self.is_set(self.top, output))
                && gate.ops(Code::Raise).any(|op| self.has_changed(map, op))
        };
        let acted = self.gates(self.image.item_edge(state, index).leave()).filter(has_acted);
        if acted.count() > 1 || self.blame().earlier.is_some() {
            self.stack.set(map, flag::IS_AMBIGUOUS, true);
        }
    }

    /// Whether the current event has come to the root through the gates of an ambiguous map.
    #[cold]
    pub(super) fn is_follow_on_error(&self) -> bool {
        let has_new_input = |map| {
            let gates = self.gates(self.state_of(map).program());
            gates.flat_map(|gate| gate.ops(Code::Set)).any(|op| self.has_changed(map, op))
        };
        let frames =
            core::iter::successors(Some(self.top), |&frame| Some(self.stack.parent(frame)));
        self.depth <= MAX_QUIET_DEPTH
            && frames
                .take_while(|&frame| frame != Frame::DOCUMENT)
                .any(|frame| self.stack.has(frame, flag::IS_AMBIGUOUS) && has_new_input(frame))
    }

    /// Whether the current event has changed a bit of `frame` that `op` names.
    fn has_changed(&self, frame: Frame, op: Op<'_>) -> bool {
        (self.stack.word(frame, op.at()) ^ self.word_before(frame, op.at())) & op.mask() != 0
    }
}
