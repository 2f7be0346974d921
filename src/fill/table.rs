//! The table of a layout: which member a name stands for, and what type its value has.
//!
//! Like an image, it is bytes that are read in place, and an index out of range reads as zeros.
//!
//! ```text
//! | header | members | strings | steps |
//! ```
//!
//! A *row* is the members that may come at one point. They lie side by side, and the first that
//! matches is taken. What matches none is validated and passed over; but a root must match, and so
//! must an item of an array whose row has members, and the value of a key that the row has.
//! The roots are the row at index 0.
//!
//! | the row of | a member matches by |
//! |---|---|
//! | an element | the flags `ATTRIBUTE` and `TEXT`; the key, a local name; the filter, the image's label for the namespace |
//! | a map or a tag | the key, which is a byte for its [`Kind`](crate::item::Kind) and then its content; the filter, a bit for each kind that the value may have |
//! | an array, or the document | the filter alone. Each member names the row for the next item, so the rows are a word automaton |
//! | words | nothing: it has one member |
//!
//! Under a DTD the key is the name as written, and the filter is zero.
//!
//! A string is its length in two bytes and then its bytes. The one at offset 0 is empty, and stands
//! for no default; an empty default has another offset. An enumeration is the number of its values
//! in two bytes, and then each as a string.

use crate::{
    bytes::{is_same, record, span, tail, u8_at, u16_at, u32_at},
    validator::SetupError,
};

/// The first byte of a table.
pub(crate) const VERSION: u8 = 1;
/// Stands for a row without members, and for no steps.
pub(crate) const NONE: u16 = u16::MAX;
/// The bytes at the start of the working memory, before the frames and the buffer.
pub(crate) const STATE_SIZE: usize = 48;
/// The bytes of a frame, before its bits for defaults.
pub(crate) const FRAME_SIZE: usize = 8;
/// The least buffer. It also bounds the text of a number or a time.
#[cfg(feature = "alloc")]
pub(crate) const MIN_BUFFER: usize = 64;

const HEADER_SIZE: usize = 20;
const MEMBER_SIZE: usize = 16;

/// The bits of [`Header::flags`].
pub(crate) mod has {
    /// Names are matched as written.
    pub(crate) const DTD: u8 = 1;
    /// The build needs the feature `floats`.
    pub(crate) const FLOATS: u8 = 2;
    /// There are no steps: each value goes to a callback, whole.
    pub(crate) const NO_STRUCT: u8 = 4;
    /// The documents are JSON or CBOR.
    pub(crate) const ITEMS: u8 = 8;
    /// The bits that have no meaning yet.
    pub(crate) const UNKNOWN: u8 = !15;
}

/// The bits of [`MemberRecord::flags`].
pub(crate) mod flag {
    /// It is the last of its row.
    pub(crate) const LAST: u8 = 1;
    pub(crate) const ATTRIBUTE: u8 = 2;
    /// It is the text of its row's element, and the last of the row.
    pub(crate) const TEXT: u8 = 4;
    /// It is `xsi:nil`, and also an `ATTRIBUTE`.
    pub(crate) const NIL: u8 = 8;
    /// On every member of a row of an array: the item is a scalar that is matched as a key would be,
    /// and the filter is all ones. Its type is `Null`.
    pub(crate) const BY_VALUE: u8 = 16;
    /// In XML: it is a wildcard, and matches any element. Its type is `SKIPPED`.
    pub(crate) const ANY_NAME: u8 = BY_VALUE;
    /// Its last step renews one struct for each item, and a callback gets that at the item's end.
    pub(crate) const EACH: u8 = 32;
    /// Tabs and line ends become spaces.
    pub(crate) const REPLACE: u8 = 64;
    /// On a `COMPOUND`, set by the writer: its row has a default or a `TEXT` member.
    pub(crate) const HAS_IMPLIED: u8 = REPLACE;
    /// White space is collapsed. Every scalar of XML but text and enumerations has this.
    pub(crate) const COLLAPSE: u8 = 128;
}

/// The numbers of [`MemberRecord::kind`].
pub(crate) mod kind {
    /// Its steps are taken, and its content is passed over without a word to a callback.
    pub(crate) const SKIPPED: u8 = 0;
    /// An element, a map, an array or a tag. The argument is its row.
    pub(crate) const COMPOUND: u8 = 1;
    /// Scalars between spaces. The argument is their row.
    pub(crate) const WORDS: u8 = 2;
    /// Its steps are taken, and nothing is stored.
    pub(crate) const NULL: u8 = 3;
    pub(crate) const BOOL: u8 = 4;
    pub(crate) const SIGNED: u8 = 5;
    pub(crate) const UNSIGNED: u8 = 6;
    pub(crate) const SINGLE: u8 = 7;
    pub(crate) const DOUBLE: u8 = 8;
    /// The argument's low byte is the first part that is written, and its high byte the last: from
    /// 0 for the year to 5 for the second.
    pub(crate) const TIME: u8 = 9;
    /// The argument is the offset of the enumeration among the strings.
    pub(crate) const ENUM: u8 = 10;
    pub(crate) const TEXT: u8 = 11;
    /// A byte string of CBOR. Any default is in hex.
    pub(crate) const BYTES: u8 = 12;
    pub(crate) const BASE64: u8 = 13;
    pub(crate) const HEX: u8 = 14;
}

/// One step on the way from a struct to the place of a member's value. Each names a field of the
/// struct, or a variant of the union, that the steps so far have reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    /// Goes to the field. If that is optional it becomes present, and a variant becomes the chosen
    /// one. For a field that is a list or bytes, a `Mark` must have done that.
    #[cfg_attr(not(feature = "alloc"), allow(dead_code, reason = "it is what the others are not"))]
    Enter = 0,
    /// Makes the field present or chosen, and stays in the struct.
    Mark = 1,
    /// Goes to a new item of the field's list.
    Push = 2,
    /// Goes to the last item of the field's list.
    Last = 3,
    /// Clears the field, which stands for each item of a list in turn, and goes to it.
    Renew = 4,
}

/// Added to an [`Op`] in the last step of a member.
pub(crate) const LAST_STEP: u8 = 8;

/// A member, as the compiler fills it in.
#[cfg(feature = "alloc")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct MemberRecord {
    /// The offset of a string.
    pub key: u16,
    pub filter: u16,
    /// The number that callbacks get for its name.
    pub name: u16,
    /// In an array, the row for the next item. For an element, the rest of its row that a later
    /// sibling may match; [`NONE`] leaves that as it is. For an attribute or a map's member, [`NONE`]
    /// or the bit of the frame that tells that its key has come: a default then stays out, and the key
    /// does not fit a second time. Of several members with one key, all have that bit, and one has
    /// any default.
    pub next: u16,
    pub argument: u16,
    /// The offset of a string.
    pub default: u16,
    /// The index of its first step, or [`NONE`].
    pub steps: u16,
    pub kind: u8,
    pub flags: u8,
}

/// What a table says of itself.
#[cfg(feature = "alloc")]
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Header {
    pub flags: u8,
    /// That of the image which the table belongs to.
    pub checksum: u32,
    /// That image's label for the namespace of `xsi:type`.
    pub xsi: u16,
    /// The most members that are open at once, from a root down to a scalar.
    pub levels: u16,
    /// The bytes of a frame's bits for defaults.
    pub bits: u16,
    /// At least [`MIN_BUFFER`], and 4 more than each key of a map and each value of an enumeration.
    /// With `NO_STRUCT`, it is also 4 more than the longest text or bytes that a callback may get.
    pub buffer: u32,
}

#[cfg(feature = "alloc")]
impl Header {
    /// The bytes of working memory, after the [`STATE_SIZE`].
    pub(crate) fn work_size(&self) -> usize {
        usize::from(self.levels) * (FRAME_SIZE + usize::from(self.bits)) + self.buffer as usize
    }

    /// The table. There are fewer than [`NONE`] members, and at most that many bytes of strings. Each
    /// step is its operation, whether it is the last, and the index of its field. C has its steps
    /// elsewhere, and gives none.
    pub(crate) fn write(
        &self,
        members: &[MemberRecord],
        strings: &[u8],
        steps: impl Iterator<Item = (Op, bool, u16)>,
    ) -> alloc::vec::Vec<u8> {
        let mut table = alloc::vec![VERSION, self.flags];
        let [count, len] = [members.len(), strings.len()].map(|number| number as u16);
        table.extend(
            [self.levels, self.bits, count, len, self.xsi].map(u16::to_le_bytes).as_flattened(),
        );
        table.extend([self.checksum, self.buffer].map(u32::to_le_bytes).as_flattened());
        let mut has_implied = alloc::vec![false; members.len() + 1];
        for (index, it) in members.iter().enumerate().rev() {
            let has_later = it.flags & flag::LAST == 0 && has_implied[index + 1];
            has_implied[index] = has_later || it.default != 0 || it.flags & flag::TEXT != 0;
        }
        for it in members {
            let row =
                has_implied.get(usize::from(it.argument)).filter(|_| it.kind == kind::COMPOUND);
            let flags = it.flags | if row == Some(&true) { flag::HAS_IMPLIED } else { 0 };
            let words = [it.key, it.filter, it.name, it.next, it.argument, it.default, it.steps];
            table.extend(words.map(u16::to_le_bytes).as_flattened());
            table.extend([it.kind, flags]);
        }
        table.extend(strings);
        for (op, is_last, field) in steps {
            table.push(op as u8 | if is_last { LAST_STEP } else { 0 });
            table.extend(field.to_le_bytes());
        }
        table
    }
}

/// A view of a table.
#[derive(Clone, Copy)]
pub(crate) struct Table<'t> {
    header: &'t [u8; HEADER_SIZE],
    members: &'t [u8],
    /// The strings, and then the steps.
    rest: &'t [u8],
}

/// A view of a member's record.
#[derive(Clone, Copy)]
pub(crate) struct Member<'t>(&'t [u8; MEMBER_SIZE]);

impl<'t> Table<'t> {
    pub(crate) fn new(bytes: &'t [u8]) -> Self {
        let header = record(bytes, 0);
        let len = usize::from(u16_at(header, 6)) * MEMBER_SIZE;
        Self {
            header,
            members: span(bytes, HEADER_SIZE, len),
            rest: tail(bytes, HEADER_SIZE + len),
        }
    }

    /// Refuses a table that this build cannot run, or that was made for an image with another checksum.
    pub(crate) fn check(&self, checksum: u32) -> Result<(), SetupError> {
        let lacking = has::UNKNOWN | if cfg!(feature = "floats") { 0 } else { has::FLOATS };
        match u8_at(self.header, 0) {
            _ if self.checksum() != checksum => Err(SetupError::WrongLayout),
            VERSION if !self.has(lacking) => Ok(()),
            _ => Err(SetupError::Unsupported),
        }
    }

    pub(crate) fn has(&self, flags: u8) -> bool {
        u8_at(self.header, 1) & flags != 0
    }

    pub(crate) fn checksum(&self) -> u32 {
        u32_at(self.header, 12)
    }

    pub(super) fn xsi(&self) -> u16 {
        u16_at(self.header, 10)
    }

    pub(super) fn frame_size(&self) -> usize {
        FRAME_SIZE + usize::from(u16_at(self.header, 4))
    }

    pub(super) fn frames_size(&self) -> usize {
        usize::from(u16_at(self.header, 2)).wrapping_mul(self.frame_size())
    }

    pub(super) fn member(&self, index: u16) -> Member<'t> {
        Member(record(self.members, index.into()))
    }

    /// The members of a row, with their indices.
    #[inline(always)]
    pub(super) fn row(&self, first: u16) -> impl Iterator<Item = (u16, Member<'t>)> + use<'t> {
        let mut rest = tail(self.members, usize::from(first) * MEMBER_SIZE);
        let mut index = first.wrapping_sub(1);
        core::iter::from_fn(move || {
            let (member, others) = rest.split_first_chunk()?;
            rest = if Member(member).has(flag::LAST) { &[] } else { others };
            index = index.wrapping_add(1);
            Some((index, Member(member)))
        })
    }

    #[cfg_attr(feature = "fast", inline(always))]
    pub(super) fn string(&self, at: usize) -> &'t [u8] {
        let found = self.rest.get(at..).and_then(<[u8]>::split_first_chunk);
        found.and_then(|(len, rest)| rest.get(..u16::from_le_bytes(*len).into())).unwrap_or(&[])
    }

    /// Whether the string at this offset is `text`.
    #[cfg_attr(feature = "fast", inline(always))]
    pub(super) fn is_string(&self, at: usize, text: &[u8]) -> bool {
        is_same(self.string(at), text)
    }

    /// The number of `text` in the enumeration at this offset.
    pub(super) fn position(&self, enumeration: u16, text: &[u8]) -> Option<u16> {
        let mut at = usize::from(enumeration) + 2;
        (0..u16_at(self.rest, enumeration.into())).find(|_| {
            let start = at;
            at += 2 + self.string(at).len();
            self.is_string(start, text)
        })
    }

    /// The steps from this one on. There are none from [`NONE`].
    pub(super) fn steps(&self, first: u16) -> &'t [[u8; 3]] {
        tail(self.rest, usize::from(u16_at(self.header, 8)) + 3 * usize::from(first)).as_chunks().0
    }
}

impl Member<'_> {
    pub(super) fn key(self) -> usize {
        u16_at(self.0, 0).into()
    }

    pub(crate) fn filter(self) -> u16 {
        u16_at(self.0, 2)
    }

    pub(crate) fn name(self) -> u16 {
        u16_at(self.0, 4)
    }

    pub(super) fn next(self) -> u16 {
        u16_at(self.0, 6)
    }

    pub(super) fn argument(self) -> u16 {
        u16_at(self.0, 8)
    }

    pub(super) fn default(self) -> usize {
        u16_at(self.0, 10).into()
    }

    pub(crate) fn steps(self) -> u16 {
        u16_at(self.0, 12)
    }

    pub(crate) fn kind(self) -> u8 {
        self.0[14]
    }

    pub(super) fn flags(self) -> u8 {
        self.0[15]
    }

    pub(crate) fn has(self, flags: u8) -> bool {
        self.flags() & flags != 0
    }
}
