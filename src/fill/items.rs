//! Follows the events of JSON and CBOR through a table.
//!
//! A key waits in the buffer until its value begins, since the value's kind can pick the member too.
//! A tag is a map with one member, whose key is the tag's number, and ends with that member.

use super::{
    machine::{Machine, Target},
    table::flag,
};
use crate::{
    bytes::{is_same, span},
    event::Limit,
    item::Kind,
    validator::ItemEvent,
};

/// The values of `State::mode` for data items.
mod mode {
    pub const BETWEEN: u8 = 0;
    /// In a scalar that goes to the buffer, to be looked up.
    pub const KEY: u8 = 1;
    /// In the scalar of the innermost member.
    pub const VALUE: u8 = 2;
    /// In or before an item that is passed over.
    pub const IGNORED: u8 = 3;
}

impl<T: Target> Machine<'_, T> {
    /// The next event.
    pub(crate) fn item(&mut self, event: ItemEvent<'_>, is_key: bool) -> Result<(), Limit> {
        let is_piece = matches!(event, ItemEvent::Piece(..));
        self.run(|this| match event {
            ItemEvent::End => this.end_container(),
            ItemEvent::Whole(kind, content) | ItemEvent::Piece(kind, content) => {
                this.part(kind, content, is_key, is_piece)
            }
        });
        if is_piece { Ok(()) } else { self.outcome() }
    }

    /// The key of the member that did not fit: a byte for its kind, and its content.
    pub(crate) fn key_at_fault(&self) -> &[u8] {
        self.stack.table.string(self.stack.top().key())
    }

    fn part(&mut self, kind: Kind, content: &[u8], is_key: bool, has_more: bool) -> Option<()> {
        let opens = matches!(kind, Kind::Array | Kind::Map);
        if self.stack.state.skipped > 0 {
            self.stack.state.skipped = self.stack.state.skipped.checked_add(opens.into())?;
            return Some(());
        }
        if self.stack.state.mode == mode::BETWEEN {
            self.stack.state.mode = self.begin_item(kind, is_key)?;
        }
        let mode = self.stack.state.mode;
        if cfg!(feature = "cbor") && kind == Kind::Tag {
            if mode == mode::VALUE {
                self.stack.state.mode = mode::BETWEEN;
                self.keep_key(&[Kind::Integer as u8]);
                self.keep_key(content);
            }
            return Some(());
        }
        match mode {
            mode::KEY => self.keep_key(content),
            mode::VALUE => self.write(content)?,
            _ => self.stack.state.skipped = opens.into(),
        }
        if has_more {
            return Some(());
        }
        self.stack.state.mode = mode::BETWEEN;
        match mode {
            _ if opens => return Some(()),
            mode::KEY if is_key => return Some(()),
            // It is an item that is told from others by its value.
            mode::KEY if self.enter_match(Kind::Null)? => self.leave()?,
            mode::KEY => return None,
            mode::VALUE => self.leave()?,
            _ => {}
        }
        self.end_tags()
    }

    /// An item begins. Gives the mode for it.
    fn begin_item(&mut self, kind: Kind, is_key: bool) -> Option<u8> {
        if is_key || self.stack.table.member(self.stack.state.row).has(flag::BY_VALUE) {
            self.stack.state.len = 0;
            if kind.is_container() {
                return is_key.then_some(mode::IGNORED);
            }
            self.keep_key(&[kind as u8]);
            return Some(mode::KEY);
        }
        Some(if self.enter_match(kind)? { mode::VALUE } else { mode::IGNORED })
    }

    /// Enters the member for the key in the buffer and a value of this kind, and tells whether there
    /// is one. A key that has members only for other kinds does not fit.
    fn enter_match(&mut self, kind: Kind) -> Option<bool> {
        let table = self.stack.table;
        let key = span(self.buffer, 0, self.stack.state.len as usize);
        let mut found = None;
        for (index, member) in table.row(self.stack.state.row) {
            if is_same(table.string(member.key()), key) {
                found = Some(index);
                if member.filter() >> kind as u8 & 1 != 0 {
                    return self.enter(index, kind as u8).map(|()| true);
                }
            }
        }
        let Some(index) = found else { return Some(false) };
        self.stack.state.member = index;
        None
    }

    /// A key that outgrows the buffer is cut, and is then still longer than any in the table.
    fn keep_key(&mut self, piece: &[u8]) {
        let room = self.buffer.get_mut(self.stack.state.len as usize..).unwrap_or_default();
        let len = room.len().min(piece.len());
        room.iter_mut().zip(piece).for_each(|(to, from)| *to = *from);
        self.stack.state.len += len as u32;
    }

    fn end_container(&mut self) -> Option<()> {
        match self.stack.state.skipped.checked_sub(1) {
            Some(skipped) => self.stack.state.skipped = skipped,
            None if self.stack.state.source == Kind::Map as u8 => {
                self.deliver_defaults()?;
                self.leave()?;
            }
            None => self.leave()?,
        }
        if self.stack.state.skipped == 0 { self.end_tags() } else { Some(()) }
    }

    /// An item has ended, and so have any tags around it.
    fn end_tags(&mut self) -> Option<()> {
        while cfg!(feature = "cbor") && self.stack.state.source == Kind::Tag as u8 {
            self.leave()?;
        }
        Some(())
    }
}
