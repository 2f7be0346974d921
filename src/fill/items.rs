//! Follows the events of JSON and CBOR through a table.
//!
//! A key waits in the buffer until its value begins, since the value's kind can pick the member too.
//! A tag is a map with one member, whose key is the tag's number.

use super::{
    machine::{Machine, Target},
    table::{Member, NONE, flag},
};
use crate::{bytes::span, event::Limit, item::Kind, validator::Call};

/// The values of `State::mode` for data items.
mod mode {
    pub const PLAIN: u8 = 0;
    pub const IN_KEY: u8 = 1;
    pub const AFTER_KEY: u8 = 2;
}

impl<'m, T: Target> Machine<'m, T> {
    /// The next event. If a piece does not fit, the end of its scalar is refused.
    #[inline(never)]
    pub(crate) fn follow(&mut self, call: Call<'_>) -> Result<(), Limit> {
        let outcome = self.run(|this| {
            if let Call::Open(kind) | Call::Scalar(kind, _) = call {
                this.open(kind)?;
            }
            if let Call::Piece(piece) | Call::Scalar(_, piece) = call {
                this.piece(piece)?;
            }
            if let Call::Close(_) | Call::Scalar(..) = call { this.close() } else { Some(()) }
        });
        if call.is_in_scalar() { Ok(()) } else { outcome }
    }

    /// The first member of the current row, which tells what all of them match by.
    #[inline(always)]
    fn first(&self) -> Member<'m> {
        self.stack.table.member(self.stack.state.row)
    }

    #[inline(always)]
    fn open(&mut self, kind: Kind) -> Option<()> {
        let (state, has_keys) = (&self.stack.state, self.first().key() != 0);
        if state.skipped == 0 && state.mode != mode::IN_KEY {
            if has_keys && state.mode == mode::PLAIN {
                (self.stack.state.mode, self.stack.state.len) = (mode::IN_KEY, 0);
                return self.piece(&[kind as u8]);
            }
            if self.enter_match(kind)? {
                return Some(());
            }
        }
        self.stack.state.skipped = self.stack.state.skipped.wrapping_add(1);
        Some(())
    }

    #[cfg_attr(feature = "fast", inline(always))]
    fn piece(&mut self, piece: &[u8]) -> Option<()> {
        if self.stack.state.skipped > 0 {
            return Some(());
        } else if self.stack.state.mode != mode::IN_KEY {
            return self.write(piece);
        }
        // A key that outgrows the buffer is cut, and is then still longer than any in the table.
        let room = self.buffer.get_mut(self.stack.state.len as usize..)?;
        let len = room.len().min(piece.len());
        room.iter_mut().zip(piece).for_each(|(to, from)| *to = *from);
        self.stack.state.len += len as u32;
        Some(())
    }

    #[inline(always)]
    fn close(&mut self) -> Option<()> {
        if self.stack.state.skipped > 0 {
            self.stack.state.skipped -= 1;
            return Some(());
        }
        let first = self.first();
        if self.stack.state.mode == mode::IN_KEY {
            self.stack.state.mode = mode::AFTER_KEY;
            if !first.has(flag::BY_VALUE) {
                return Some(());
            }
            self.enter_match(Kind::Null)?.then_some(())?;
        } else if self.stack.top.has(flag::HAS_IMPLIED) && first.key() != 0 {
            self.deliver_defaults()?;
        }
        self.leave()
    }

    /// Enters the member for the key in the buffer and a value of this kind, and tells whether there
    /// is one. A key does not fit if it has members only for other kinds, or has come before.
    #[cfg_attr(feature = "fast", inline(always))]
    fn enter_match(&mut self, kind: Kind) -> Option<bool> {
        self.stack.state.mode = mode::PLAIN;
        let Some((index, member)) = self.find(kind) else { return Some(false) };
        let mut fits = admits(member, kind);
        if member.key() == 0 || member.has(flag::BY_VALUE) {
            self.stack.state.row = member.next();
        } else {
            fits &= self.stack.note(member) || member.next() == NONE;
        }
        if !fits {
            // The report names the innermost member.
            (self.stack.top, self.stack.state.member) = (member, index);
            return None;
        }
        self.enter(index)?;
        self.stack.state.source = kind as u8;
        Some(true)
    }

    /// A member with the key in the buffer: one that admits `kind`, if there is any.
    #[inline(always)]
    fn find(&self, kind: Kind) -> Option<(u16, Member<'m>)> {
        let (table, key) = (&self.stack.table, span(self.buffer, 0, self.stack.state.len as usize));
        let has_key = |(_, member): &(u16, Member<'_>)| table.is_string(member.key(), key);
        let mut found = None;
        for candidate in table.row(self.stack.state.row).filter(has_key) {
            found = Some(candidate);
            if admits(candidate.1, kind) {
                break;
            }
        }
        found
    }
}

#[inline(always)]
fn admits(member: Member<'_>, kind: Kind) -> bool {
    member.filter() >> kind as u8 & 1 != 0
}
