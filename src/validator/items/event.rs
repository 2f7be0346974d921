//! The events of a data item, as a host gives them and a listener gets them.

use crate::{
    bytes::{array_at, put, span, u8_at},
    item::{self, Kind},
    validator::listener::text,
};

/// One event of a JSON or CBOR document.
///
/// `{"a": [1]}` is `Map`, `Text("a")`, `Array`, `Number("1")`, `End`, `End`. A long scalar comes as
/// any number of pieces and then its last part, which may be empty: `TextPiece("te")`, `Text("a")`.
///
/// `Number` is JSON's and needs the feature `json`. `Integer`, `Float`, `Simple`, `Bytes`, `Tag` and
/// keys other than text need `cbor`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Item<'a> {
    /// `null`.
    Null,
    /// `false` or `true`.
    Bool(bool),
    /// A number as JSON writes it, or its last part.
    Number(&'a str),
    /// A part of a number that goes on.
    NumberPiece(&'a str),
    /// A string without its escapes, or its last part. A lone surrogate has become U+FFFD.
    Text(&'a str),
    /// A part of a string that goes on.
    TextPiece(&'a str),
    /// An array begins. Its items follow, and then `End`.
    Array,
    /// A map begins. Its keys and values follow in turn, and then `End`.
    Map,
    /// The innermost array or map ends.
    End,
    /// An integer from −2⁶⁴ to 2⁶⁴ − 1.
    Integer(i128),
    /// A float of any width.
    Float(f64),
    /// A simple value other than `false`, `true` and `null`.
    Simple(u8),
    /// A byte string, or its last part. Items that are embedded in it make no events.
    Bytes(&'a [u8]),
    /// A part of a byte string that goes on.
    BytesPiece(&'a [u8]),
    /// The next item has this tag. There is no `End` for it.
    Tag(u64),
}

/// An [`Item`] with the content that the engine takes.
#[derive(Clone, Copy)]
pub(crate) enum ItemEvent<'e> {
    /// The start of an array or a map; a tag with its number; a scalar, or its last part.
    Whole(Kind, &'e [u8]),
    /// A part of a scalar that goes on.
    Piece(Kind, &'e [u8]),
    End,
}

impl<'a> Item<'a> {
    /// The event, with any number written to `buffer`. There is none for an integer out of range.
    pub(in crate::validator) fn encode(self, buffer: &'a mut [u8; 9]) -> Option<ItemEvent<'a>> {
        use ItemEvent::{End, Piece, Whole};
        let kind;
        (kind, *buffer) = match self {
            Self::Null => return Some(Whole(Kind::Null, &[])),
            Self::Bool(false) => return Some(Whole(Kind::False, &[])),
            Self::Bool(true) => return Some(Whole(Kind::True, &[])),
            Self::Number(text) => return Some(Whole(Kind::Number, text.as_bytes())),
            Self::NumberPiece(text) => return Some(Piece(Kind::Number, text.as_bytes())),
            Self::Text(text) => return Some(Whole(Kind::Text, text.as_bytes())),
            Self::TextPiece(text) => return Some(Piece(Kind::Text, text.as_bytes())),
            Self::Bytes(bytes) => return Some(Whole(Kind::Bytes, bytes)),
            Self::BytesPiece(bytes) => return Some(Piece(Kind::Bytes, bytes)),
            Self::Array => return Some(Whole(Kind::Array, &[])),
            Self::Map => return Some(Whole(Kind::Map, &[])),
            Self::End => return Some(End),
            Self::Float(float) => {
                put(buffer, 0, float.to_be_bytes());
                return Some(Whole(Kind::Float, span(buffer, 0, size_of::<f64>())));
            }
            Self::Integer(integer) => {
                let argument = if integer < 0 { -1 - integer } else { integer };
                (Kind::Integer, item::integer(integer < 0, argument.try_into().ok()?))
            }
            Self::Simple(number) => (Kind::Simple, item::integer(false, number.into())),
            Self::Tag(number) => (Kind::Tag, item::integer(false, number)),
        };
        Some(Whole(kind, buffer))
    }

    /// The public form of `event`.
    pub(in crate::validator) fn decode(event: ItemEvent<'a>) -> Self {
        let (kind, content) = match event {
            ItemEvent::Whole(kind, content) => (kind, content),
            ItemEvent::Piece(Kind::Number, piece) => return Self::NumberPiece(text(piece)),
            ItemEvent::Piece(Kind::Text, piece) => return Self::TextPiece(text(piece)),
            ItemEvent::Piece(_, piece) => return Self::BytesPiece(piece),
            ItemEvent::End => return Self::End,
        };
        let argument = u64::from_be_bytes(array_at(content, 1));
        match kind {
            Kind::Null => Self::Null,
            Kind::False | Kind::True => Self::Bool(kind == Kind::True),
            Kind::Number => Self::Number(text(content)),
            Kind::Text => Self::Text(text(content)),
            Kind::Array => Self::Array,
            Kind::Map => Self::Map,
            Kind::Integer if u8_at(content, 0) == 0 => Self::Integer(argument.into()),
            Kind::Integer => Self::Integer(-1 - i128::from(argument)),
            Kind::Float => Self::Float(f64::from_be_bytes(array_at(content, 0))),
            Kind::Bytes => Self::Bytes(content),
            Kind::Tag => Self::Tag(argument),
            Kind::Simple => Self::Simple(argument as u8),
        }
    }
}
