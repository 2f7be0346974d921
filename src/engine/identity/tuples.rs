//! The values of fields, and the tuples that they make, as bytes that are equal when they are.
//!
//! A short string or integer is spelt out: `007` is a byte for "an integer of one character", then
//! `7`. Any other value is stored once, as an entry of the index, whose offset then stands for it.
//! A tuple is its constraint and its values, one after the other.

use super::{
    Tag,
    index::{Draft, Index, excerpt, key, set_word, word, write},
};
use crate::{
    bytes::{span, tail, u8_at},
    engine::Found,
    event::Limit,
    value::{
        Builtin,
        atom::point::{Point, class},
    },
};

/// The value of a field: a byte with a kind and a length, and that many bytes.
#[derive(Clone, Copy)]
pub(super) struct Field(pub [u8; Field::SIZE]);

const LENGTH: u8 = 0x0F;
const ENTRY: u8 = 0x10;
const STRING: u8 = 0x20;
const INTEGER: u8 = 0x30;

/// In the place of a tuple's tag: the number of its constraint follows, in two bytes.
const WIDE_CONSTRAINT: u8 = 0xFF;

impl Field {
    pub(super) const SIZE: usize = 12;
    /// The first byte of a field that has selected no node so far.
    pub(super) const ABSENT: u8 = 0;
    /// An element that is nil, or has an error that has been reported.
    pub(super) const NO_VALUE: Self = Self([1; Self::SIZE]);

    /// The field for a value, whose `draft` is [`Tag::Value`] and then its canonical form. Messages
    /// show it as `text`, unless that form is plain to read.
    pub(super) fn new(
        memory: &mut [u8],
        index: &mut Index,
        draft: Draft,
        text: &[u8],
    ) -> Result<Self, Limit> {
        let canonical = tail(index.drafted(memory, draft), 1);
        let string = as_string(canonical);
        let mut bytes = [b'0'; Self::SIZE];
        let spelling = match string {
            Some(string) => Some((STRING, string.len(), 1, string)),
            None => as_integer(canonical),
        };
        if let Some((kind, len @ ..Self::SIZE, at, text)) = spelling {
            (bytes[0], bytes[1]) = (kind | len as u8, if at > 1 { b'-' } else { b'0' });
            write(&mut bytes, at, text);
            return Ok(Self(bytes));
        }
        let needs_excerpt = string.is_none();
        let entry = index.intern(memory, draft);
        if needs_excerpt && word(memory, entry) == 0 {
            let excerpt = index.store_excerpt(memory, text.trim_ascii())?;
            set_word(memory, entry, excerpt);
        }
        bytes[0] = ENTRY | 4;
        set_word(&mut bytes, 1, entry);
        Ok(Self(bytes))
    }

    /// Whether a field that begins with `head` has a value.
    pub(super) fn has_value(head: u8) -> bool {
        head >= ENTRY
    }
}

/// How to spell a canonical form, if it is that of one integer: its kind, its length, and the place
/// and the text of its digits. Before them may be a minus sign, and after them are zeros.
fn as_integer(canonical: &[u8]) -> Option<(u8, usize, usize, &[u8])> {
    let point = Point::from_key(of_type(canonical, Builtin::Decimal)?);
    let (digits, sign) = (point.digits.held, usize::from(point.class == class::NEGATIVE));
    let places = usize::from(u8::try_from(point.major).ok()?);
    // In a list, further items follow the digits.
    let is_integer = digits.len() <= places && digits.iter().all(u8::is_ascii_digit);
    is_integer.then_some((INTEGER, sign + places.max(1), 1 + sign, digits))
}

/// The rest of a canonical form, if it begins with `primitive`.
fn of_type(canonical: &[u8], primitive: Builtin) -> Option<&[u8]> {
    canonical.split_first().filter(|(first, _)| **first == primitive as u8).map(|(_, rest)| rest)
}

/// The characters of a canonical form, if it is that of one string.
fn as_string(canonical: &[u8]) -> Option<&[u8]> {
    let string = of_type(canonical, Builtin::String)?;
    string.iter().fold(true, |is_one, &byte| is_one & (byte != 0)).then_some(string)
}

/// Drafts the tuple of `fields`, which all have values, for the table of the key `constraint`.
pub(super) fn draft(
    memory: &mut [u8],
    index: &Index,
    constraint: u16,
    fields: &[[u8; Field::SIZE]],
) -> Result<Draft, Limit> {
    index.draft(memory, |out| {
        match constraint.to_le_bytes() {
            [low, 0] if low < WIDE_CONSTRAINT - Tag::Tuple as u8 => out(&[Tag::Tuple as u8 + low]),
            [low, high] => out(&[WIDE_CONSTRAINT, low, high]),
        }
        for field in fields {
            out(span(field, 0, 1 + usize::from(field[0] & LENGTH)));
        }
    })
}

/// Leaves a constraint's name and a tuple's values in `found`.
pub(super) fn describe(memory: &[u8], name: &[u8], tuple: usize, found: &mut Found) {
    found.set(name, b"");
    let tuple = key(memory, tuple);
    let mut fields = tail(tuple, if u8_at(tuple, 0) == WIDE_CONSTRAINT { 3 } else { 1 });
    while let [head, rest @ ..] = fields {
        let len = usize::from(head & LENGTH);
        let entry = (head & !LENGTH == ENTRY).then(|| word(rest, 0));
        found.append(match entry.map(|entry| (entry, word(memory, entry))) {
            None => span(rest, 0, len),
            Some((entry, 0)) => tail(key(memory, entry), 2),
            Some((_, at)) => excerpt(memory, at),
        });
        fields = tail(rest, len);
        found.append(if fields.is_empty() { b"" } else { b", " });
    }
}
