//! Fixed numbers for the ways in which a document can stop.

use crate::{Limit, Stop, Violation};

/// The detail of a `TG_INVALID` or a `TG_LIMIT`. The numbers are fixed, and later releases may add
/// to them.
#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum tg_reason {
    /// The status says all.
    TG_NO_REASON = 0,
    /// This element may not stand here.
    TG_INVALID_ELEMENT = 100,
    /// This element may not have this attribute.
    TG_INVALID_ATTRIBUTE = 101,
    /// An attribute has a wrong value.
    TG_INVALID_ATTRIBUTE_VALUE = 102,
    /// An attribute is missing.
    TG_INVALID_MISSING_ATTRIBUTE = 103,
    /// Text may not stand here.
    TG_INVALID_TEXT = 104,
    /// A comment, a CDATA section or other markup may not stand here.
    TG_INVALID_MARKUP = 105,
    /// The element ends too soon.
    TG_INVALID_INCOMPLETE = 106,
    /// The element's text is a wrong value.
    TG_INVALID_VALUE = 107,
    /// The element's type is abstract or has no valid content, or there is no declaration.
    TG_INVALID_ABSTRACT = 108,
    /// `xsi:type` names no type that the element may have.
    TG_INVALID_XSI_TYPE = 109,
    /// `xsi:nil` is not allowed, or has a wrong value.
    TG_INVALID_XSI_NIL = 110,
    /// An ID occurs twice.
    TG_INVALID_DUPLICATE_ID = 111,
    /// An IDREF names no ID.
    TG_INVALID_UNKNOWN_ID = 112,
    /// The values of an `xs:key` or an `xs:unique` occur twice.
    TG_INVALID_DUPLICATE_KEY = 113,
    /// The values of an `xs:keyref` are not those of a key.
    TG_INVALID_UNKNOWN_KEY = 114,
    /// A field of an identity constraint is absent, repeated, nillable or not a simple value.
    TG_INVALID_FIELD = 115,
    /// This symbol may not stand here.
    TG_INVALID_SYMBOL = 116,
    /// The alphabet has no such symbol.
    TG_INVALID_UNKNOWN_SYMBOL = 117,
    /// The document breaks a rule that was compiled on top of the schema.
    TG_INVALID_RULE = 118,
    /// The document is in a language that was to be excluded, as by a complement.
    TG_INVALID_EXCLUDED = 119,
    /// No data item of this kind may stand here.
    TG_INVALID_TYPE = 120,
    /// The map may not have a member with this key.
    TG_INVALID_MEMBER = 121,
    /// The array or the map may have no further item or member.
    TG_INVALID_ITEM = 122,
    /// The string is too long, or a declared length is not allowed.
    TG_INVALID_SIZE = 123,
    /// A key that the schema names occurs twice.
    TG_INVALID_DUPLICATE_MEMBER = 124,
    /// An item equals an earlier one of an array whose items must be unique.
    TG_INVALID_DUPLICATE_ITEM = 125,
    /// A byte string that must hold CBOR does not.
    TG_INVALID_EMBEDDED = 126,
    /// The item has no counterpart in JSON, and the schema is a JSON Schema.
    TG_INVALID_NOT_JSON = 127,
    /// The document nests deeper than the memory allows.
    TG_LIMIT_DEPTH = 300,
    /// A tag, with the open names, namespaces and declared entities, outgrew its memory.
    TG_LIMIT_MARKUP = 301,
    /// An ambiguous schema has more readings of the document than the memory holds.
    TG_LIMIT_ALTERNATIVES = 302,
    /// The table of IDs and keys is full.
    TG_LIMIT_TABLE = 303,
    /// Entity references nest too deeply.
    TG_LIMIT_ENTITY_DEPTH = 304,
    /// Entities expand to too much text for the size of the document.
    TG_LIMIT_AMPLIFICATION = 305,
    /// The document refers to an entity whose text or declaration is in a file that was not read.
    TG_LIMIT_EXTERNAL_ENTITY = 306,
    /// The document is in an encoding that this build does not decode.
    TG_LIMIT_ENCODING = 307,
    /// The document has an internal subset, and this build lacks the `doctype` feature.
    TG_LIMIT_INTERNAL_SUBSET = 308,
    /// A value is too long to be compared, or `xsi:type` names a datatype that was left out.
    TG_LIMIT_VALUE = 309,
    /// A particle with a bound past 32 bits was repeated more often than can be counted.
    TG_LIMIT_COUNT = 310,
    /// The document declares XML 1.1, and has something that XML 1.0 reads differently.
    TG_LIMIT_VERSION = 311,
    /// A value does not fit its field in the target, or there is no callback to take it.
    TG_LIMIT_FIELD = 312,
    /// A list in the target is full.
    TG_LIMIT_LIST = 313,
}

impl From<Stop> for tg_reason {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Invalid(violation) => violation.into(),
            Stop::Limit(limit) => limit.into(),
            Stop::Malformed | Stop::OutOfOrder => Self::TG_NO_REASON,
        }
    }
}

impl From<Violation> for tg_reason {
    fn from(violation: Violation) -> Self {
        match violation {
            Violation::Element => Self::TG_INVALID_ELEMENT,
            Violation::Attribute => Self::TG_INVALID_ATTRIBUTE,
            Violation::AttributeValue => Self::TG_INVALID_ATTRIBUTE_VALUE,
            Violation::MissingAttribute => Self::TG_INVALID_MISSING_ATTRIBUTE,
            Violation::Text => Self::TG_INVALID_TEXT,
            Violation::Markup => Self::TG_INVALID_MARKUP,
            Violation::Incomplete => Self::TG_INVALID_INCOMPLETE,
            Violation::Value => Self::TG_INVALID_VALUE,
            Violation::Abstract => Self::TG_INVALID_ABSTRACT,
            Violation::XsiType => Self::TG_INVALID_XSI_TYPE,
            Violation::XsiNil => Self::TG_INVALID_XSI_NIL,
            Violation::DuplicateId => Self::TG_INVALID_DUPLICATE_ID,
            Violation::UnknownId => Self::TG_INVALID_UNKNOWN_ID,
            Violation::DuplicateKey => Self::TG_INVALID_DUPLICATE_KEY,
            Violation::UnknownKey => Self::TG_INVALID_UNKNOWN_KEY,
            Violation::Field => Self::TG_INVALID_FIELD,
            Violation::Symbol => Self::TG_INVALID_SYMBOL,
            Violation::UnknownSymbol => Self::TG_INVALID_UNKNOWN_SYMBOL,
            Violation::Rule => Self::TG_INVALID_RULE,
            Violation::Excluded => Self::TG_INVALID_EXCLUDED,
            Violation::Type => Self::TG_INVALID_TYPE,
            Violation::Member => Self::TG_INVALID_MEMBER,
            Violation::Item => Self::TG_INVALID_ITEM,
            Violation::Size => Self::TG_INVALID_SIZE,
            Violation::DuplicateMember => Self::TG_INVALID_DUPLICATE_MEMBER,
            Violation::DuplicateItem => Self::TG_INVALID_DUPLICATE_ITEM,
            Violation::Embedded => Self::TG_INVALID_EMBEDDED,
            Violation::NotJson => Self::TG_INVALID_NOT_JSON,
        }
    }
}

impl From<Limit> for tg_reason {
    fn from(limit: Limit) -> Self {
        match limit {
            Limit::Depth => Self::TG_LIMIT_DEPTH,
            Limit::Markup => Self::TG_LIMIT_MARKUP,
            Limit::Alternatives => Self::TG_LIMIT_ALTERNATIVES,
            Limit::Table => Self::TG_LIMIT_TABLE,
            Limit::EntityDepth => Self::TG_LIMIT_ENTITY_DEPTH,
            Limit::Amplification => Self::TG_LIMIT_AMPLIFICATION,
            Limit::ExternalEntity => Self::TG_LIMIT_EXTERNAL_ENTITY,
            Limit::Encoding => Self::TG_LIMIT_ENCODING,
            Limit::InternalSubset => Self::TG_LIMIT_INTERNAL_SUBSET,
            Limit::Value => Self::TG_LIMIT_VALUE,
            Limit::Count => Self::TG_LIMIT_COUNT,
            Limit::Version => Self::TG_LIMIT_VERSION,
            Limit::Field => Self::TG_LIMIT_FIELD,
            Limit::List => Self::TG_LIMIT_LIST,
        }
    }
}
