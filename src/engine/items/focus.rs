//! Stops a second run over a document where the branch that it meant fails.
//!
//! A branch's failure is no error while another branch lives, so nothing is kept of it but a bit. When
//! a later member shows that this was the branch meant, a host that still has the document can run
//! it again with a *focus* on that bit. Raising it is then an error, with a report like any other.

use super::{
    Run,
    blame::{Bit, Cause},
    frame::Frame,
};
use crate::engine::{Fault, Violation};

/// A bit of one item of a document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Focus {
    frame: Frame,
    bit: Bit,
    /// Tells the item from others whose frames lie in the same place.
    fingerprint: u64,
}

impl Run<'_> {
    /// Where to look for a better cause of the refusal, if there is one.
    pub(crate) fn earlier_cause(&self) -> Option<Focus> {
        use Violation::{Incomplete, Item, Member, Size, Type, Value};
        let Fault::Invalid(Incomplete | Item | Member | Size | Type | Value) = self.fault else {
            return None;
        };
        let blame = self.blame();
        let (frame, bit) = match blame.cause {
            Cause::Set(bit) if self.word_before(blame.frame, bit.at) & bit.mask != 0 => {
                (blame.frame, bit)
            }
            _ => blame.earlier?,
        };
        let focus = Focus { frame, bit, fingerprint: self.fingerprint(frame) };
        (self.focus != Some(focus)).then_some(focus)
    }

    /// Whether the refusal is that of a constant which belongs to another branch. A second run that
    /// ends so has found a branch that was not meant.
    pub(crate) fn is_at_discriminator(&self) -> bool {
        self.stack.kind(self.top) == crate::item::Kind::Text && self.is_at_constant()
    }

    /// Sets the focus of the run that has just been reset.
    pub(crate) fn set_focus(&mut self, focus: Option<Focus>) {
        self.focus = focus;
    }

    /// Whether `frame` has the focus, and its bit is set.
    #[inline]
    pub(super) fn is_focus_raised(&self, frame: Frame) -> bool {
        self.focus.is_some_and(|focus| {
            focus.frame == frame
                && self.is_set(frame, focus.bit)
                && focus.fingerprint == self.fingerprint(frame)
        })
    }

    /// The bit that ended the run.
    pub(super) fn fatal_bit(&self) -> (Frame, Bit) {
        let focus = self.focus.filter(|_| !self.is_set(Frame::DOCUMENT, Bit::FIRST));
        focus.map_or((Frame::DOCUMENT, Bit::FIRST), |focus| (focus.frame, focus.bit))
    }

    /// A hash of the indices that lead to `frame`. A collision could only change a message.
    #[cold]
    fn fingerprint(&self, mut frame: Frame) -> u64 {
        let mut hash = 0u64;
        while frame != Frame::DOCUMENT {
            frame = self.stack.parent(frame);
            hash = (hash.rotate_left(5) ^ u64::from(self.stack.size(frame)))
                .wrapping_mul(0x9E37_79B9_7F4A_7C15);
        }
        hash
    }
}
