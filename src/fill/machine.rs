//! The stack of open members, and the interface to where their values go.
//!
//! A frame is `member:2 source:1 unused:1 offset:4`, and then a bit for each key with a default that
//! has come. The row for a member's children follows from the table, so no frame holds it.
//!
//! The first value that does not fit stops the machine for the rest of the document. That is
//! reported only at the value's end, once the engine has passed it: a string that is too long for
//! the schema is invalid, and is not merely too long for its field.

use super::{
    Time,
    table::{FRAME_SIZE, Member, NONE, STATE_SIZE, Table, flag, kind},
};
use crate::{
    bytes::{put, span, u8_at, u16_at, u32_at},
    event::Limit,
};

/// What a frame's value comes from. Lower numbers are the kinds of JSON and CBOR.
pub(super) mod source {
    /// An element, an attribute or a default.
    pub const MARKUP: u8 = 16;
    /// The text of the element below, which ends with it.
    pub const OWN_TEXT: u8 = 17;
    /// One word of the list below.
    pub const WORD: u8 = 18;
}

/// The values of [`State::status`].
mod status {
    /// Zero stands for a document whose beginning was not seen, and so does not fit.
    pub const READY: u8 = 1;
    pub const LIST: u8 = 2;
    pub const DEPTH: u8 = 3;
}

/// Where in a C struct the innermost member lies. Other targets leave it alone.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct Place {
    pub offset: u32,
    pub size: u32,
    /// Where its length is kept, and in how many bytes.
    pub mark: u32,
    pub mark_size: u32,
    /// The bytes that have been appended to it.
    pub len: u32,
}

/// What is kept from one chunk to the next. It lies in a C user's struct, so any bytes must be one.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct State {
    pub place: Place,
    /// The open elements, arrays and maps inside something that is passed over.
    pub(super) skipped: u32,
    /// The bytes in the buffer.
    pub(super) len: u32,
    pub(super) depth: u16,
    /// The innermost member, and the row for its next child.
    pub(super) member: u16,
    pub(super) row: u16,
    /// The bits of base64 or hex that make no byte yet, after a leading one.
    pub(super) bits: u16,
    pub(super) source: u8,
    /// How far a start tag, or a scalar of JSON or CBOR, has come.
    pub(super) mode: u8,
    /// How far the text of the innermost scalar has come.
    pub(super) text: u8,
    status: u8,
}

const _: () = assert!(size_of::<State>() <= STATE_SIZE && align_of::<State>() == 4);

/// A scalar that has ended, as far as its member's kind uses these.
#[derive(Clone, Copy)]
pub(crate) struct Scalar {
    /// An integer is `bits`, or −1 − `bits` if this is set.
    pub is_negative: bool,
    /// Those of an integer or a float; or the number of an enumeration's value; or 1 for true.
    pub bits: u64,
    pub time: Time,
}

impl Scalar {
    pub(crate) const ZERO: Self = Self { is_negative: false, bits: 0, time: Time::ZERO };
}

/// Where values go. A method that gives `None` has found that one does not fit.
pub(crate) trait Target {
    /// The innermost member has begun. If it is the only one, the document has.
    fn enter(&mut self, stack: &mut Stack<'_>) -> Result<(), Limit>;

    /// The next bytes of the innermost member, which is text or bytes. Text is cut between
    /// characters. Without a struct, there is just one call.
    fn append(&mut self, stack: &mut Stack<'_>, bytes: &[u8]) -> Option<()>;

    /// The innermost member ends.
    fn leave(&mut self, stack: &mut Stack<'_>, scalar: &Scalar) -> Option<()>;
}

/// The open members.
pub(crate) struct Stack<'m> {
    pub table: Table<'m>,
    pub state: &'m mut State,
    frames: &'m mut [u8],
}

/// A stack joined to a target, for one call.
pub(crate) struct Machine<'m, T> {
    pub(super) stack: Stack<'m>,
    pub(super) buffer: &'m mut [u8],
    pub target: T,
}

impl<'m> Stack<'m> {
    /// The innermost member.
    pub(crate) fn top(&self) -> Member<'m> {
        self.table.member(self.state.member)
    }

    /// Whether the innermost member is a root.
    pub(crate) fn is_at_root(&self) -> bool {
        self.state.depth == 1
    }

    /// Whether callbacks hear of the innermost member. A tag is only the way to its content.
    pub(crate) fn is_told(&self) -> bool {
        #[cfg(feature = "cbor")]
        if self.state.source == crate::item::Kind::Tag as u8 {
            return false;
        }
        self.top().kind() != kind::SKIPPED
    }

    /// The open members, outermost first.
    pub(super) fn members(&self) -> impl Iterator<Item = Member<'m>> {
        (1..=self.state.depth).map(|depth| self.table.member(u16_at(self.frame(depth), 0)))
    }

    /// The frame at `depth`, from 1. That of the document is empty.
    fn frame(&self, depth: u16) -> &[u8] {
        span(self.frames, self.start_of(depth), self.table.frame_size())
    }

    fn frame_mut(&mut self, depth: u16) -> &mut [u8] {
        let start = self.start_of(depth);
        self.frames.get_mut(start..start.wrapping_add(self.table.frame_size())).unwrap_or(&mut [])
    }

    fn start_of(&self, depth: u16) -> usize {
        usize::from(depth.wrapping_sub(1)).wrapping_mul(self.table.frame_size())
    }

    /// The byte of the innermost frame that has the bit for `member`'s key, and that bit.
    pub(super) fn bit_of(&mut self, member: Member<'_>) -> Option<(&mut u8, u8)> {
        let (bit, frame) = (member.next(), self.frame_mut(self.state.depth));
        let byte = frame.get_mut(FRAME_SIZE + usize::from(bit / 8)).filter(|_| bit != NONE)?;
        Some((byte, 1 << (bit % 8)))
    }

    /// Opens the member with this index, if there is a frame for it.
    fn push(&mut self, index: u16, source: u8) -> Option<()> {
        let (member, offset) = (self.table.member(index), self.state.place.offset);
        if let Some((byte, bit)) = self.bit_of(member) {
            *byte |= bit;
        }
        let depth = self.state.depth.wrapping_add(1);
        let frame = self.frame_mut(depth);
        frame.fill(0);
        let [low, high] = index.to_le_bytes();
        *frame.first_chunk_mut()? = [low, high, source];
        put(frame, 4, offset.to_le_bytes());

        let has_row = matches!(member.kind(), kind::COMPOUND | kind::WORDS);
        let state = &mut *self.state;
        (state.depth, state.member, state.source) = (depth, index, source);
        state.row = if has_row { member.argument() } else { NONE };
        (state.len, state.bits, state.text, state.place.len) = (0, 1, 0, 0);
        Some(())
    }

    fn pop(&mut self) {
        let (child, depth) = (self.top(), self.state.depth.saturating_sub(1));
        let offset = u32_at(self.frame(self.state.depth), 4);
        let frame = self.frame(depth);
        let (index, source) = (u16_at(frame, 0), u8_at(frame, 2));
        let state = &mut *self.state;
        (state.depth, state.member, state.source, state.len) = (depth, index, source, 0);
        state.place.offset = offset;
        state.row = match depth {
            0 => NONE,
            #[cfg(feature = "items")]
            _ if source == crate::item::Kind::Array as u8 => child.next(),
            _ => self.table.member(index).argument(),
        };
        #[cfg(not(feature = "items"))]
        let _ = child;
    }
}

impl<'m, T: Target> Machine<'m, T> {
    /// `work` holds the frames and the buffer.
    #[inline(always)]
    pub(crate) fn new(
        table: &'m [u8],
        state: &'m mut State,
        work: &'m mut [u8],
        target: T,
    ) -> Self {
        let table = Table::new(table);
        let (frames, buffer) = work.split_at_mut_checked(table.frames_size()).unwrap_or_default();
        Self { stack: Stack { table, state, frames }, buffer, target }
    }

    /// A document begins, to be validated by the image with this checksum; or else something that is no
    /// document, such as the element around a stream's messages.
    pub(crate) fn begin(&mut self, checksum: Option<u32>) {
        let belongs = checksum.is_none_or(|checksum| checksum == self.stack.table.checksum());
        *self.stack.state = State {
            row: if checksum.is_some() { 0 } else { NONE },
            status: if belongs { status::READY } else { 0 },
            ..State::default()
        };
    }

    /// Whether all has fitted so far.
    pub(super) fn is_ready(&self) -> bool {
        self.stack.state.status == status::READY
    }

    /// What to answer at the end of an event.
    pub(super) fn outcome(&self) -> Result<(), Limit> {
        match self.stack.state.status {
            status::READY => Ok(()),
            status::LIST => Err(Limit::List),
            status::DEPTH => Err(Limit::Depth),
            _ => Err(Limit::Field),
        }
    }

    /// Runs `event`, unless the machine has stopped. It stops if that gives `None`.
    #[inline(always)]
    pub(super) fn run(&mut self, event: impl FnOnce(&mut Self) -> Option<()>) {
        if self.is_ready() && event(self).is_none() && self.is_ready() {
            self.stack.state.status = 0;
        }
    }

    /// The member with this index begins.
    pub(super) fn enter(&mut self, index: u16, source: u8) -> Option<()> {
        let pushed = self.stack.push(index, source).ok_or(Limit::Depth);
        self.stack.state.status = match pushed.and_then(|()| self.target.enter(&mut self.stack)) {
            Ok(()) => return Some(()),
            Err(Limit::List) => status::LIST,
            Err(Limit::Depth) => status::DEPTH,
            Err(_) => 0,
        };
        None
    }

    /// The innermost member ends.
    pub(super) fn leave(&mut self) -> Option<()> {
        let mut scalar = Scalar::ZERO;
        self.convert(&mut scalar)?;
        self.target.leave(&mut self.stack, &scalar)?;
        if self.stack.top().has(flag::NIL) && scalar.bits != 0 {
            self.stack.state.mode = super::xml::mode::IN_NIL_TAG;
        }
        self.stack.pop();
        Some(())
    }

    /// Gives their defaults to the attributes or members of the innermost one that have not come.
    pub(super) fn deliver_defaults(&mut self) -> Option<()> {
        for (index, member) in self.stack.table.row(self.stack.state.row) {
            if member.default() != 0
                && self.stack.bit_of(member).is_some_and(|(byte, bit)| *byte & bit == 0)
            {
                self.enter(index, source::MARKUP)?;
                self.end_text()?;
            }
        }
        Some(())
    }
}
