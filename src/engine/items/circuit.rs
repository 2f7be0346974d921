//! Runs the programs of states and edges, and carries what they decide towards the root.
//!
//! A bit that is set is known to be true. One that is clear is unknown until its item ends, and false
//! from then on. So the gates need no third value: a negated input simply waits for the end.

use super::{
    Run,
    frame::{Frame, NO_EDGE, flag},
};
use crate::{
    bytes::put,
    engine::{Fault, Violation},
    event::Refused,
    image::items::{Code, FRAME_HEADER, FRAME_SIZE_FIELD, Op, Program, StateId, state_flag},
    value::check,
};

/// How much is known of an item.
#[derive(Clone, Copy)]
pub(super) enum Progress {
    Open,
    /// Its size field holds the size that it will have.
    Declared,
    Ended,
}

impl Progress {
    #[inline]
    fn has_ended(self) -> bool {
        matches!(self, Self::Ended)
    }
}

/// What a program did.
#[derive(Clone, Copy, Default)]
pub(super) struct Effects {
    pub has_changed: bool,
    pub skips: bool,
    /// Whether the child was like an earlier one.
    pub repeats: bool,
}

impl Run<'_> {
    /// Works out the outputs of `frame`, and passes them up for as long as they change anything. If
    /// they make the document invalid, that is `violation`.
    ///
    /// A bit is set only once, so all calls together climb no further than there are bits.
    pub(super) fn settle(
        &mut self,
        mut frame: Frame,
        mut progress: Progress,
        mut violation: Violation,
    ) -> Result<(), Fault> {
        while !self.is_in_complement && self.stack.state(frame) != StateId::ANY {
            let state = self.state_of(frame);
            self.execute(state.program(), frame, frame, progress);
            if self.is_fatal(frame) {
                #[cfg(feature = "recovery")]
                if self.is_follow_on_error() && self.roll_back() {
                    break;
                }
                return self.reject(violation);
            }
            let (parent, index) = (self.stack.parent(frame), self.stack.edge(frame));
            if index == NO_EDGE {
                break;
            }
            let is_all_set = |outputs| !self.stack.word(frame, FRAME_HEADER) & outputs == 0;
            if state.has(state_flag::MAY_STOP) && state.output_mask().is_some_and(is_all_set) {
                self.stack.set(frame, flag::IS_DECIDED, true);
            }
            let leave = self.image.item_edge(self.state_of(parent), index).leave();
            let effects = self.execute(leave, parent, frame, progress);
            if !effects.has_changed {
                break;
            }
            if effects.repeats {
                violation = Violation::DuplicateItem;
            }
            (frame, progress) = (parent, Progress::Open);
        }
        Ok(())
    }

    /// Whether the bits of `frame` say that the document is invalid.
    #[inline]
    fn is_fatal(&self, frame: Frame) -> bool {
        #[cfg(feature = "recovery")]
        if self.is_focus_raised(frame) {
            return true;
        }
        frame == Frame::DOCUMENT && self.stack.bit(frame, 0)
    }

    /// Runs `program` on `frame`.
    pub(super) fn execute(
        &mut self,
        program: Program,
        frame: Frame,
        child: Frame,
        progress: Progress,
    ) -> Effects {
        let (mut effects, mut count, mut is_gate_over) = (Effects::default(), 0, false);
        for op in self.image.program(program) {
            let code = op.code();
            if !code.is_effect() {
                count =
                    self.term(op, frame, child, progress) + if is_gate_over { 0 } else { count };
            } else if count >= op.threshold() {
                effects.skips |= code == Code::Skip;
                effects.has_changed |= self.effect(op, frame);
            }
            effects.repeats |= code == Code::ChildAgain && count > 0;
            is_gate_over = code.is_effect();
        }
        effects
    }

    /// What a term counts.
    #[inline(always)]
    fn term(&mut self, op: Op<'_>, frame: Frame, child: Frame, progress: Progress) -> usize {
        if op.code() != Code::ChildAgain || !progress.has_ended() {
            return self.plain_term(op, frame, child, progress);
        }
        let word = self.stack.word(frame, op.at());
        let outputs = self.stack.word(child, op.threshold()) & op.mask();
        self.write(frame, op.at(), word | outputs);
        usize::from(word & outputs != 0)
    }

    /// What a term counts, unless it is one that changes the frame. A check counts nothing here, since
    /// [`Self::end_checks`] has raised its bit.
    #[inline(always)]
    pub(super) fn plain_term(
        &self,
        op: Op<'_>,
        frame: Frame,
        child: Frame,
        progress: Progress,
    ) -> usize {
        let code = op.code();
        let word = self.stack.word(if code == Code::Child { child } else { frame }, op.at());
        let is_size = op.at() == FRAME_SIZE_FIELD;
        let is_excused =
            || cfg!(feature = "recovery") && is_size && self.stack.has(frame, flag::IS_EXCUSED);
        let is_final = progress.has_ended() || is_size && matches!(progress, Progress::Declared);
        match code {
            Code::Set | Code::Child => ones(word & op.mask()),
            Code::ClearAtEnd if !progress.has_ended() => 0,
            Code::Clear | Code::ClearAtEnd => ones(!word & op.mask()),
            Code::Ended => progress.has_ended().into(),
            Code::AtLeast => (word as u32 >= op.number() && !is_excused()).into(),
            Code::Below => (is_final && (word as u32) < op.number()).into(),
            _ => 0,
        }
    }

    /// Does what `op` says, and tells whether that changed the frame.
    #[inline(always)]
    fn effect(&mut self, op: Op<'_>, frame: Frame) -> bool {
        let old = self.stack.word(frame, op.at());
        let new = op.code().apply(old, op.mask());
        if new != old {
            self.write(frame, op.at(), new);
        }
        new != old
    }

    #[inline(always)]
    fn write(&mut self, frame: Frame, at: usize, word: u64) {
        #[cfg(feature = "recovery")]
        self.remember(frame, at);
        put(self.stack.0, frame.0 + at, word.to_le_bytes());
    }

    /// Raises the bit of each check of the innermost item that holds. If the content came `whole`, the checks
    /// have not been fed.
    ///
    /// It is a pass of its own, so that the stack of a check does not add to that of the gates.
    #[inline(never)]
    pub(super) fn end_checks(&mut self, whole: Option<&[u8]>) -> Result<(), Refused> {
        let (frame, mut holds) = (self.top, false);
        if !self.state_of(frame).has(state_flag::HAS_CHECKS) || self.is_in_complement {
            return Ok(());
        }
        for op in self.image.program(self.state_of(frame).program()) {
            // The op after a check raises its bit.
            if core::mem::take(&mut holds) {
                self.write(frame, op.at(), self.stack.word(frame, op.at()) | op.mask());
            } else if op.code() == Code::Check {
                let kind = self.stack.kind(frame);
                let scratch = self.stack.bytes(frame.0 + op.at(), op.threshold());
                let verdict = check::holds(self.image.check_record(op), kind, scratch, whole);
                holds = verdict.map_err(|limit| self.refuse(limit.into()))?;
            }
        }
        Ok(())
    }

    /// Passes a piece of the content to each check of `frame`.
    pub(super) fn feed_checks(&mut self, frame: Frame, piece: &[u8]) {
        for op in self.image.program(self.state_of(frame).program()) {
            if op.code() == Code::Check {
                let scratch = self.stack.bytes(frame.0 + op.at(), op.threshold());
                check::feed(self.image.check_record(op), scratch, piece);
            }
        }
    }
}

/// The number of ones. There are usually none or one, and few targets have an instruction for it.
#[inline(always)]
pub(super) fn ones(mut word: u64) -> usize {
    let mut count = 0;
    while word != 0 {
        word &= word - 1;
        count += 1;
    }
    count
}
