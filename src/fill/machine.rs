//! The stack of open members, and the interface to where their values go.
//!
//! A frame keeps the parent's `offset:4 member:2 row:2` for when its member ends, and then a bit for
//! each of the member's keys that has a default and has come.
//!
//! The first value that does not fit stops the machine for the rest of the document. That is
//! reported only at the value's end, once the engine has passed it: a string that is too long for
//! the schema is invalid, and is not merely too long for its field.

use super::{
    Time,
    table::{FRAME_SIZE, Member, NONE, STATE_SIZE, Table, flag, has, kind},
};
use crate::{
    bytes::{put, u16_at, u32_at},
    event::Limit,
    validator::Observer,
};

/// The [`State::source`] of XML and of defaults. Lower numbers are the kinds of JSON and CBOR.
pub(super) const MARKUP: u8 = 16;

/// The values of [`State::status`].
pub(super) mod status {
    /// A value has not fitted, or the beginning of the document was not seen.
    pub const FIELD: u8 = 0;
    pub const READY: u8 = 1;
    pub const LIST: u8 = 2;
    pub const DEPTH: u8 = 3;
}

/// Where in a C struct the innermost member lies. Other targets leave it alone.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct Place {
    pub offset: u32,
    /// Zero for a member without a field.
    pub size: u32,
    /// The bytes that have been appended to it.
    pub len: u32,
    /// Where that number is kept, and in how many bytes.
    pub mark: u32,
    pub mark_size: u32,
}

/// What is kept from one chunk to the next. It lies in a C user's struct, so any bytes must be one.
/// The smallest fields come first, where a small processor's shortest instructions reach them.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct State {
    pub(super) status: u8,
    /// How far a start tag, or a member of a map, has come.
    pub(super) mode: u8,
    /// How far the text of the innermost scalar has come, and what it comes from.
    pub(super) text: u8,
    pub(super) source: u8,
    /// The innermost member, and the row for its next child.
    pub(super) member: u16,
    pub(super) row: u16,
    /// The bits of base64 or hex that make no byte yet, after a leading one.
    pub(super) bits: u32,
    /// The bytes in the buffer.
    pub(super) len: u32,
    /// The bytes of the frames.
    pub(super) height: u32,
    /// What is open of something that is passed over.
    pub(super) skipped: u32,
    pub place: Place,
}

const _: () = assert!(size_of::<State>() <= STATE_SIZE && align_of::<State>() == 4);

/// Where values go. Each method is about the innermost member, and gives `None` if the target has no
/// room for it.
pub(crate) trait Target {
    /// A document begins.
    fn clear(&mut self);

    /// The member has begun.
    fn enter(&mut self, stack: &mut Stack<'_>) -> Option<()>;

    /// Its value is `bits`, or −1 − `bits` if it is negative. For a float those are its own; for an
    /// enumeration, the number of the value; and 1 is true.
    fn number(&mut self, stack: &Stack<'_>, is_negative: bool, bits: u64) -> Option<()>;

    /// Its value is a time.
    fn time(&mut self, stack: &Stack<'_>, time: &Time) -> Option<()>;

    /// The next of its bytes, or of its text, which is cut between characters.
    fn append(&mut self, stack: &mut Stack<'_>, bytes: &[u8]) -> Option<()>;

    /// Whether it takes text and bytes in several pieces. If not, a zero follows the only one.
    fn takes_pieces(&self, stack: &Stack<'_>) -> bool;

    /// It ends.
    fn leave(&mut self, stack: &Stack<'_>) -> Option<()>;

    /// Lends any observer that is to hear of each event first.
    fn with_raw(&self, _tell: impl FnOnce(&mut dyn Observer)) {}
}

/// The open members.
#[repr(C)]
pub(crate) struct Stack<'m> {
    pub state: State,
    /// The innermost. It is zeros between documents.
    pub top: Member<'m>,
    pub table: Table<'m>,
    frames: &'m mut [u8],
}

/// A stack joined to a target, for one call.
#[repr(C)]
pub(crate) struct Machine<'m, T> {
    pub(super) stack: Stack<'m>,
    pub(super) buffer: &'m mut [u8],
    pub target: T,
}

impl<'m> Stack<'m> {
    /// Whether callbacks hear of the innermost member. A tag is only the way to its content.
    pub(crate) fn is_told(&self) -> bool {
        #[cfg(feature = "cbor")]
        if self.table.has(has::ITEMS) && self.top.filter() == 1 << crate::item::Kind::Tag as u8 {
            return false;
        }
        self.top.kind() != kind::SKIPPED
    }

    /// The members around the innermost, outermost first.
    pub(super) fn ancestors(&self) -> impl Iterator<Item = Member<'m>> {
        let (size, height) = (self.table.frame_size(), self.state.height as usize);
        let starts = core::iter::successors(Some(size), move |start| Some(start + size));
        let starts = starts.take_while(move |&start| start < height);
        starts.map(|start| self.table.member(u16_at(self.frames, start + 4)))
    }

    /// Whether the `next` of a member with a default is a bit. That of an element is a row.
    #[inline(always)]
    fn has_bit(&self, member: Member<'_>) -> bool {
        member.has(flag::ATTRIBUTE) || cfg!(feature = "items") && self.table.has(has::ITEMS)
    }

    /// Notes that the key of `member`, a child of the innermost one, has come. Tells whether that is
    /// news, and matters for a default.
    pub(super) fn note(&mut self, member: Member<'_>) -> bool {
        let bit = member.next();
        let start = (self.state.height as usize).wrapping_sub(self.table.frame_size());
        let frame = self.frames.get_mut(start..self.state.height as usize).unwrap_or_default();
        frame.get_mut(FRAME_SIZE + usize::from(bit / 8)).is_some_and(|byte| {
            let before = *byte;
            *byte |= 1 << (bit % 8);
            *byte != before
        })
    }

    /// Opens the member with this index, if there is a frame for it.
    #[inline(always)]
    fn push(&mut self, index: u16) -> Option<()> {
        let state = &mut self.state;
        let (start, size) = (state.height as usize, self.table.frame_size());
        let (frame, bits) =
            self.frames.get_mut(start..)?.get_mut(..size)?.split_first_chunk_mut::<FRAME_SIZE>()?;
        put(frame, 0, state.place.offset.to_le_bytes());
        put(frame, 4, state.member.to_le_bytes());
        put(frame, 6, state.row.to_le_bytes());
        bits.iter_mut().for_each(|byte| *byte = 0);
        self.top = self.table.member(index);
        let has_row = matches!(self.top.kind(), kind::COMPOUND | kind::WORDS);
        (state.member, state.row) = (index, if has_row { self.top.argument() } else { NONE });
        (state.text, state.source, state.bits, state.len) = (0, MARKUP, 1, 0);
        (state.height, state.place.size, state.place.len) = ((start + size) as u32, 0, 0);
        Some(())
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<()> {
        let state = &mut self.state;
        state.height = state.height.wrapping_sub(self.table.frame_size() as u32);
        let frame: &[u8; FRAME_SIZE] = self.frames.get(state.height as usize..)?.first_chunk()?;
        (state.place.offset, state.len) = (u32_at(frame, 0), 0);
        (state.member, state.row) = (u16_at(frame, 4), u16_at(frame, 6));
        self.top = self.table.member(state.member);
        Some(())
    }
}

impl<'m, T: Target> Machine<'m, T> {
    /// `work` holds the frames and the buffer. The caller keeps the [state](Self::state) afterwards.
    #[inline(always)]
    pub(crate) fn new(table: &'m [u8], state: State, work: &'m mut [u8], target: T) -> Self {
        let table = Table::new(table);
        let (frames, buffer) = work.split_at_mut(table.frames_size().min(work.len()));
        let top = table.member(state.member);
        Self { stack: Stack { state, top, table, frames }, buffer, target }
    }

    pub(crate) fn state(&self) -> State {
        self.stack.state
    }

    /// A document begins, to be validated by the image with this checksum; or else something that is
    /// no document, such as the element around a stream's messages.
    #[inline(always)]
    pub(super) fn restart(&mut self, checksum: Option<u32>) {
        self.stack.top = self.stack.table.member(NONE);
        self.stack.state = State { member: NONE, ..State::default() };
        match checksum {
            Some(checksum) => {
                self.target.clear();
                self.stack.state.status = (checksum == self.stack.table.checksum()).into();
            }
            None => (self.stack.state.status, self.stack.state.row) = (status::READY, NONE),
        }
    }

    /// Runs `event`, unless the machine has stopped. It stops if that gives `None`.
    #[inline(always)]
    pub(super) fn run(&mut self, event: impl FnOnce(&mut Self) -> Option<()>) -> Result<(), Limit> {
        if self.stack.state.status == status::READY && event(self).is_some() {
            return Ok(());
        }
        Err(self.stop())
    }

    #[cold]
    #[inline(never)]
    fn stop(&mut self) -> Limit {
        match self.stack.state.status {
            status::LIST => Limit::List,
            status::DEPTH => Limit::Depth,
            _ => {
                self.stack.state.status = status::FIELD;
                Limit::Field
            }
        }
    }

    /// The member with this index begins.
    #[cfg_attr(feature = "fast", inline(always))]
    pub(super) fn enter(&mut self, index: u16) -> Option<()> {
        self.stack.state.status = status::DEPTH;
        self.stack.push(index)?;
        self.stack.state.status = status::LIST;
        self.target.enter(&mut self.stack)?;
        self.stack.state.status = status::READY;
        Some(())
    }

    /// The innermost member ends.
    pub(super) fn leave(&mut self) -> Option<()> {
        self.convert()?;
        self.target.leave(&self.stack)?;
        self.stack.pop()
    }

    /// Gives their defaults to the attributes or members of the innermost one that have not come.
    #[inline(always)]
    pub(super) fn deliver_defaults(&mut self) -> Option<()> {
        for (index, member) in self.stack.table.row(self.stack.state.row) {
            if member.default() != 0 && self.stack.has_bit(member) && self.stack.note(member) {
                self.enter(index)?;
                self.end_text()?;
            }
        }
        Some(())
    }
}
