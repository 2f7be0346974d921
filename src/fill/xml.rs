//! Follows the events of XML through a table.
//!
//! An attribute is entered, written and left in one go. A start tag has no event for its end, so it
//! is closed by whatever comes next: then the defaults of absent attributes are delivered, and any
//! member for the element's own text is entered.

use super::{
    machine::{Machine, Target, source},
    table::{NONE, flag, has},
};
use crate::{
    bytes::is_same,
    event::{Limit, Name},
};

/// The values of `State::mode` in XML. Zero is content.
pub(super) mod mode {
    pub const IN_TAG: u8 = 1;
    /// The same, after an `xsi:nil` that is true.
    pub const IN_NIL_TAG: u8 = 2;
}

impl<T: Target> Machine<'_, T> {
    /// An element begins.
    pub(crate) fn start(&mut self, name: &Name<'_>) -> Result<(), Limit> {
        self.run(|this| {
            if this.stack.state.skipped == 0 {
                this.close_tag()?;
                if let Some(index) = this.find(name, 0) {
                    this.stack.state.mode = mode::IN_TAG;
                    return this.enter(index, source::MARKUP);
                }
            }
            let state = &mut *this.stack.state;
            state.skipped = state.skipped.checked_add(1)?;
            // A root without a member would leave an empty struct for a valid document.
            (state.depth > 0 || state.row == NONE).then_some(())
        });
        self.outcome()
    }

    /// An attribute of the element that has just begun.
    pub(crate) fn attribute(&mut self, name: &Name<'_>, value: &[u8]) -> Result<(), Limit> {
        self.run(|this| match this.find(name, flag::ATTRIBUTE) {
            Some(index) if this.stack.state.skipped == 0 => {
                this.enter(index, source::MARKUP)?;
                this.write(value)?;
                this.end_text()
            }
            _ => Some(()),
        });
        self.outcome()
    }

    /// A piece of text.
    pub(crate) fn text(&mut self, piece: &[u8]) {
        self.run(|this| {
            if this.stack.state.skipped > 0 {
                return Some(());
            }
            this.close_tag()?;
            this.write(piece)
        });
    }

    /// The innermost element ends.
    pub(crate) fn end(&mut self) -> Result<(), Limit> {
        self.run(|this| {
            if let Some(skipped) = this.stack.state.skipped.checked_sub(1) {
                this.stack.state.skipped = skipped;
                return Some(());
            }
            this.close_tag()?;
            // The text member's frame, if there is one, lies on top of the element's.
            while this.stack.state.depth > 0 {
                this.end_word()?;
                let is_element = this.stack.state.source != source::OWN_TEXT;
                this.end_text()?;
                if is_element {
                    break;
                }
            }
            Some(())
        });
        self.outcome()
    }

    /// The member of the current row that has this name and this role.
    fn find(&self, name: &Name<'_>, role: u8) -> Option<u16> {
        let table = &self.stack.table;
        let (key, filter) =
            if table.has(has::DTD) { (name.written, 0) } else { (name.local, name.namespace.0) };
        let found = table.row(self.stack.state.row).find(|&(_, member)| {
            member.flags() & (flag::ATTRIBUTE | flag::TEXT) == role
                && member.filter() == filter
                && is_same(table.string(member.key()), key)
        });
        found.map(|(index, _)| index)
    }

    fn close_tag(&mut self) -> Option<()> {
        let mode = core::mem::take(&mut self.stack.state.mode);
        if mode == 0 || self.stack.state.row == NONE {
            return Some(());
        }
        self.deliver_defaults()?;
        match self.stack.table.row(self.stack.state.row).last() {
            Some((index, last)) if last.has(flag::TEXT) && mode == mode::IN_TAG => {
                self.enter(index, source::OWN_TEXT)
            }
            _ => Some(()),
        }
    }
}
