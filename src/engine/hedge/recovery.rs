//! Going on after an error, so that the next one reported is a new one.
//!
//! An unexpected element means that some are missing before it, or that it is misspelt or does not
//! belong. So the frame is widened to every state that more elements could have led to. If one of
//! those takes the element, it is validated; if none does, it is skipped.
//!
//! For the content model `(a, b, c)`, the children `a c` give one error, at `c`. The frame then
//! also gets the states after `b` and after `c`. The first of those takes `c`, so the end tag
//! passes.

use super::{Run, thread::Thread};
use crate::{
    engine::Violation,
    event::Context,
    image::{hedge::StateId, program::Program},
};

/// The most edges and threads that are looked at to widen a frame, so that an error takes a bounded
/// time however large the content model is.
const WIDENING_STEPS: usize = 1 << 15;

/// How a run goes on.
#[derive(PartialEq, Eq)]
pub(crate) enum Recovered {
    /// As if the event had passed.
    InPlace,
    /// After the end of the innermost element, which it must see no more of.
    AfterElement,
}

/// Values are not checked during recovery, so nothing is looked up.
struct NoContext;

impl Context for NoContext {
    fn namespace_of(&self, _: &[u8]) -> Option<&[u8]> {
        None
    }

    fn is_unparsed_entity(&self, _: &[u8]) -> bool {
        false
    }
}

impl Run<'_> {
    /// Recovers from the event that was just refused for `violation`.
    pub(crate) fn recover(&mut self, violation: Violation) -> Recovered {
        let is_rule = violation == Violation::Rule;
        match if is_rule { self.drop_broken_track() } else { violation } {
            Violation::Element => {
                if !is_rule {
                    self.widen();
                }
                if self.descend() != Ok(true) {
                    (self.stack.free, self.stack.failed_track) = (self.stack.end, 0);
                    return Recovered::AfterElement;
                }
            }
            Violation::Attribute if is_rule => _ = self.take_attribute(None),
            Violation::AttributeValue => _ = self.take_attribute(None),
            Violation::MissingAttribute if self.begin_content(false) == Ok(true) => {}
            Violation::MissingAttribute | Violation::Abstract | Violation::XsiType => {
                self.abandon();
                return Recovered::AfterElement;
            }
            Violation::Text | Violation::Markup => self.text.is_settled = true,
            Violation::Incomplete | Violation::Value => self.abandon(),
            _ => {}
        }
        (self.stack.free, self.stack.failed_track) = (self.stack.end, 0);
        Recovered::InPlace
    }

    /// A further violation in the event that was just refused.
    pub(crate) fn next_violation(&mut self) -> Option<Violation> {
        #[cfg(feature = "identity")]
        return self.identity.next_failure(&self.image, &mut self.found);
        #[cfg(not(feature = "identity"))]
        None
    }

    /// Closes the innermost element without checking it.
    fn abandon(&mut self) {
        self.stack.pop();
        _ = self.ascend(None, &NoContext);
    }

    /// Adds to the top frame the states that it can reach, as far as memory and steps go.
    fn widen(&mut self) {
        self.copy_threads(|track| track == 0);
        let (mut at, mut steps) = (self.stack.end, 0);
        // The widened frame needs as much room again for its own successors.
        while at < self.stack.free
            && self.stack.free - self.stack.end < (self.stack.ceiling - self.stack.free) / 2
        {
            let thread = self.stack.thread(at);
            let mut last = StateId::NONE;
            for edge in self
                .image
                .edges(self.content_row(thread))
                .filter(|edge| edge.next_state() != StateId::NONE)
            {
                steps += 1;
                if steps > WIDENING_STEPS {
                    break;
                }
                // The edges of a choice mostly lead to one state.
                let is_known = core::mem::replace(&mut last, edge.next_state())
                    == edge.next_state()
                    || self.stack.successors().any(|other| {
                        steps += 1;
                        self.stack.thread(other).state() == edge.next_state()
                    });
                if !is_known {
                    // The registers cannot be known after an edge that was not really taken.
                    let flags = if edge.program == Program::ALWAYS { 0 } else { Thread::UNGUARDED };
                    let next = thread.in_state(edge.next_state()).with(flags);
                    _ = self.stack.branch(&self.image, Some(at), next, Program::ALWAYS);
                }
            }
            at += self.stack.stride;
        }
        self.copy_threads(|track| track != 0);
        self.stack.commit();
    }

    /// Takes the broken rule out of the top frame, and tells how the event broke it.
    fn drop_broken_track(&mut self) -> Violation {
        let failed = core::mem::take(&mut self.stack.failed_track);
        self.copy_threads(|track| track != failed);
        self.stack.replace();
        self.rule_violation
    }

    fn copy_threads(&mut self, is_wanted: impl Fn(u16) -> bool) {
        for at in self.stack.frame() {
            let thread = self.stack.thread(at).cleared();
            if is_wanted(thread.track()) {
                _ = self.stack.branch(&self.image, Some(at), thread, Program::ALWAYS);
            }
        }
    }
}
