//! Why an event was refused, and what could have come instead.
//!
//! A report is worded after the input that it speaks of has gone, and there is no heap to copy that
//! input to. So [`Found`] keeps the beginning of the offending name and value in a fixed buffer,
//! and all else is borrowed from the image.

use heapless::Vec;

use crate::{event::Limit, image::ROOMY};

/// The way in which a well-formed document departs from its schema.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Violation {
    /// This element may not stand here.
    Element,
    /// This element may not have this attribute.
    Attribute,
    /// An attribute has a wrong value.
    AttributeValue,
    /// An attribute is missing.
    MissingAttribute,
    /// Text may not stand here.
    Text,
    /// A comment, a CDATA section or other markup may not stand here.
    Markup,
    /// The element ends too soon; or an array or a map ends, and is not as a whole what it must be.
    Incomplete,
    /// The element's text, or a scalar, is a wrong value.
    Value,
    /// The element's type is abstract or has no valid content, or there is no declaration.
    Abstract,
    /// `xsi:type` names no type that the element may have.
    XsiType,
    /// `xsi:nil` is not allowed, or has a wrong value.
    XsiNil,
    /// An ID occurs twice.
    DuplicateId,
    /// An IDREF names no ID.
    UnknownId,
    /// The values of an `xs:key` or an `xs:unique` occur twice.
    DuplicateKey,
    /// The values of an `xs:keyref` are not those of a key.
    UnknownKey,
    /// A field of an identity constraint is absent, repeated, nillable or not a simple value.
    Field,
    /// This symbol may not stand here.
    Symbol,
    /// The alphabet has no such symbol.
    UnknownSymbol,
    /// The document breaks a rule that was compiled on top of the schema.
    Rule,
    /// The document is in a language that was to be excluded, as by a complement.
    Excluded,
    /// No data item of this kind may stand here.
    Type,
    /// The map may not have a member with this key.
    Member,
    /// The array or the map may have no further item or member.
    Item,
    /// The string is too long, or a declared length is not allowed.
    Size,
    /// A key that the schema names occurs twice.
    DuplicateMember,
    /// An item equals an earlier one of an array whose items must be unique.
    DuplicateItem,
    /// A byte string that must hold CBOR does not.
    Embedded,
    /// The item has no counterpart in JSON, and the schema is a JSON Schema.
    NotJson,
}

/// Why the engine refused an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    Invalid(Violation),
    Limit(Limit),
}

impl From<Violation> for Fault {
    fn from(violation: Violation) -> Self {
        Self::Invalid(violation)
    }
}

impl From<Limit> for Fault {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// An [`Expected`](crate::Expected) in the image's bytes, so that a message needs no conversion.
#[derive(Clone, Copy)]
pub(crate) enum Allowed<'i> {
    Name { uri: &'i [u8], local: &'i [u8] },
    Namespace(&'i [u8]),
    Any,
    Value(&'i [u8]),
    Text,
    End,
}

/// The beginnings of a name and of its value or namespace, kept for a message.
#[derive(Default)]
pub(crate) struct Found {
    bytes: Vec<u8, { if ROOMY { 240 } else { 40 } }, u8>,
    name_len: u8,
    is_cut: bool,
}

impl Found {
    /// Forgets what was found.
    #[inline]
    pub(crate) fn clear(&mut self) {
        self.bytes.clear();
        (self.name_len, self.is_cut) = (0, false);
    }

    /// Keeps `name` and `detail` in the place of what was there.
    #[cold]
    pub(crate) fn set(&mut self, name: &[u8], detail: &[u8]) {
        self.clear();
        self.append(name);
        self.name_len = self.bytes.len() as u8;
        self.append(detail);
    }

    /// Extends the detail, by whole characters.
    pub(crate) fn append(&mut self, text: &[u8]) {
        for &byte in text {
            let starts_character = byte & 0xC0 != 0x80;
            self.is_cut |= starts_character && self.bytes.len() + 4 > self.bytes.capacity();
            if self.is_cut || self.bytes.push(byte).is_err() {
                return;
            }
        }
    }

    pub(crate) fn name(&self) -> &[u8] {
        self.bytes.get(..self.name_len.into()).unwrap_or(&[])
    }

    pub(crate) fn detail(&self) -> &[u8] {
        self.bytes.get(self.name_len.into()..).unwrap_or(&[])
    }

    /// The name and the detail together.
    #[cfg(feature = "structs")]
    pub(crate) fn all(&self) -> &[u8] {
        &self.bytes
    }

    /// Whether some of the text did not fit.
    pub(crate) fn is_cut(&self) -> bool {
        self.is_cut
    }
}
