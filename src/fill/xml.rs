//! Follows the events of XML through a table.
//!
//! An attribute is entered, written and left in one go. A start tag has no event for its end, so it
//! is closed by whatever comes next: then the defaults of absent attributes are delivered, and any
//! member for the element's own text is entered.

use super::{
    machine::{Machine, Target},
    table::{NONE, flag, has, kind},
};
use crate::event::{Limit, Name};

/// The values of `State::mode` in XML. Zero is content.
pub(super) mod mode {
    pub const IN_TAG: u8 = 1;
    /// The same, after an `xsi:nil` that is true.
    pub const IN_NIL_TAG: u8 = 2;
}

impl<T: Target> Machine<'_, T> {
    /// An element begins.
    #[inline(always)]
    pub(super) fn start_element(&mut self, name: &Name<'_>) -> Result<(), Limit> {
        self.run(|this| {
            this.close_tag()?;
            if this.enter_named(name, 0)? {
                this.stack.state.mode = mode::IN_TAG;
                return Some(());
            }
            let state = &mut this.stack.state;
            state.skipped = state.skipped.wrapping_add(1);
            // A root without a member would leave an empty struct for a valid document.
            (state.height > 0 || state.row == NONE).then_some(())
        })
    }

    /// An attribute of the element that has just begun.
    #[inline(always)]
    pub(super) fn take_attribute(&mut self, name: &Name<'_>, value: &[u8]) -> Result<(), Limit> {
        self.run(|this| {
            if this.enter_named(name, flag::ATTRIBUTE)? {
                this.write(value)?;
                this.end_text()?;
                return Some(());
            }
            (!this.would_lose(name)).then_some(())
        })
    }

    /// Whether an attribute has come on an element that is only a value. That takes an `xsi:type`
    /// which extends a built-in type, and no layout provides for it.
    #[inline(always)]
    fn would_lose(&self, name: &Name<'_>) -> bool {
        let stack = &self.stack;
        stack.state.skipped == 0
            && stack.top.kind() > kind::COMPOUND
            && !stack.table.has(has::DTD)
            && name.namespace.0 != stack.table.xsi()
    }

    /// A piece of text. If it does not fit, the next event is refused.
    #[inline(always)]
    pub(super) fn take_text(&mut self, piece: &[u8]) {
        _ = self.run(|this| {
            this.close_tag()?;
            if this.stack.state.skipped == 0 { this.write(piece) } else { Some(()) }
        });
    }

    /// The innermost element ends.
    #[inline(always)]
    pub(super) fn end_element(&mut self) -> Result<(), Limit> {
        self.run(|this| {
            this.close_tag()?;
            if this.stack.state.skipped > 0 {
                this.stack.state.skipped -= 1;
                return Some(());
            }
            // A member for the element's own text lies on top of the element's.
            while this.stack.state.height > 0 && this.end_text()?.has(flag::TEXT) {}
            Some(())
        })
    }

    /// Enters the member of the current row that has this name and this role, and tells whether there
    /// is one.
    #[cfg_attr(feature = "fast", inline(always))]
    fn enter_named(&mut self, name: &Name<'_>, role: u8) -> Option<bool> {
        let (key, filter) = match self.stack.table.has(has::DTD) {
            true => (name.written, 0),
            false => (name.local, name.namespace.0),
        };
        let row = if self.stack.state.skipped == 0 { self.stack.state.row } else { NONE };
        for (index, member) in self.stack.table.row(row) {
            let is_named =
                || member.filter() == filter && self.stack.table.is_string(member.key(), key);
            if member.flags() & flag::ATTRIBUTE == role
                && (member.has(flag::ANY_NAME) || is_named())
            {
                if role == flag::ATTRIBUTE {
                    self.stack.note(member);
                } else if member.next() != NONE {
                    self.stack.state.row = member.next();
                }
                return self.enter(index).map(|()| true);
            }
        }
        Some(false)
    }

    #[cfg_attr(feature = "fast", inline(always))]
    fn close_tag(&mut self) -> Option<()> {
        let mode = core::mem::take(&mut self.stack.state.mode);
        if mode == 0 || !self.stack.top.has(flag::HAS_IMPLIED) {
            return Some(());
        }
        self.deliver_defaults()?;
        for (index, member) in self.stack.table.row(self.stack.state.row) {
            if member.has(flag::TEXT) && mode == mode::IN_TAG {
                return self.enter(index);
            }
        }
        Some(())
    }
}
