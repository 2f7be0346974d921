//! The built-in datatypes. They live in the library, so an image only names them.
//!
//! The order of [`Builtin`] groups the types by scanner and by lexical space, so that most
//! questions about one are a comparison of numbers, which takes less flash than a table.

use super::{Families, IdRole, section::WhiteSpace};

/// A built-in type of XML Schema 1.0, or an attribute type of a DTD.
///
/// The numbers are part of the image format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(u8)]
pub(crate) enum Builtin {
    AnySimpleType,
    String,
    NormalizedString,
    Token,
    // A DTD's types differ from their namesakes: only U+0020 is white space, and they need no
    // feature.
    DtdCdata,
    DtdNmtoken,
    DtdNmtokens,
    DtdId,
    DtdIdRef,
    DtdIdRefs,
    DtdEntity,
    DtdEntities,
    Language,
    Nmtoken,
    Name,
    NcName,
    Id,
    IdRef,
    Entity,
    AnyUri,
    QName,
    Notation,
    Boolean,
    HexBinary,
    Base64Binary,
    Nmtokens,
    IdRefs,
    Entities,
    Float,
    Double,
    Decimal,
    Integer,
    NonPositiveInteger,
    NegativeInteger,
    Long,
    Int,
    Short,
    Byte,
    NonNegativeInteger,
    UnsignedLong,
    UnsignedInt,
    UnsignedShort,
    UnsignedByte,
    PositiveInteger,
    Duration,
    DateTime,
    Time,
    Date,
    GYearMonth,
    GYear,
    GMonthDay,
    GDay,
    GMonth,
}

use Builtin::*;

/// Which scanner reads a type's text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scanner {
    Text,
    Number,
    Duration,
    Calendar,
}

/// The names in the order of [`Builtin::ALL`]. One string takes less flash than an array of them.
const NAMES: &str = "anySimpleType string normalizedString token \
    CDATA NMTOKEN NMTOKENS ID IDREF IDREFS ENTITY ENTITIES \
    language NMTOKEN Name NCName ID IDREF ENTITY anyURI QName NOTATION boolean hexBinary \
    base64Binary NMTOKENS IDREFS ENTITIES float double decimal integer nonPositiveInteger \
    negativeInteger long int short byte nonNegativeInteger unsignedLong unsignedInt unsignedShort \
    unsignedByte positiveInteger duration dateTime time date gYearMonth gYear gMonthDay gDay gMonth";

impl Builtin {
    /// Every type, at its number.
    #[rustfmt::skip]
    pub(crate) const ALL: [Self; 53] = [
        AnySimpleType, String, NormalizedString, Token,
        DtdCdata, DtdNmtoken, DtdNmtokens, DtdId, DtdIdRef, DtdIdRefs, DtdEntity, DtdEntities,
        Language, Nmtoken, Name, NcName, Id, IdRef, Entity, AnyUri, QName, Notation, Boolean,
        HexBinary, Base64Binary, Nmtokens, IdRefs, Entities, Float, Double, Decimal, Integer,
        NonPositiveInteger, NegativeInteger, Long, Int, Short, Byte, NonNegativeInteger,
        UnsignedLong, UnsignedInt, UnsignedShort, UnsignedByte, PositiveInteger,
        Duration, DateTime, Time, Date, GYearMonth, GYear, GMonthDay, GDay, GMonth,
    ];

    /// The type with this number.
    #[inline]
    pub(crate) fn from_number(number: usize) -> Option<Self> {
        Self::ALL.get(number).copied()
    }

    /// XML Schema's type with this local name.
    pub(crate) fn named(name: &[u8]) -> Option<Self> {
        let mut all = Self::ALL.iter().zip(NAMES.as_bytes().split(|&byte| byte == b' '));
        all.find(|(builtin, known)| *known == name && !builtin.is_dtd()).map(|found| *found.0)
    }

    /// The local name.
    pub(crate) fn spelling(self) -> &'static [u8] {
        NAMES.as_bytes().split(|&byte| byte == b' ').nth(self as usize).unwrap_or(&[])
    }

    /// The type that this one is derived from.
    pub(crate) fn base(self) -> Option<Self> {
        Some(match self {
            AnySimpleType => return None,
            NormalizedString => String,
            Token => NormalizedString,
            Language | Nmtoken | Name => Token,
            NcName => Name,
            Id | IdRef | Entity => NcName,
            Integer => Decimal,
            NonPositiveInteger | Long | NonNegativeInteger => Integer,
            NegativeInteger => NonPositiveInteger,
            Int => Long,
            Short => Int,
            Byte => Short,
            UnsignedLong | PositiveInteger => NonNegativeInteger,
            UnsignedInt => UnsignedLong,
            UnsignedShort => UnsignedInt,
            UnsignedByte => UnsignedShort,
            _ => AnySimpleType,
        })
    }

    /// The type whose value space holds this one's values.
    pub(crate) fn primitive(self) -> Self {
        if self <= Entity {
            String
        } else if self.is_integer() {
            Decimal
        } else {
            self
        }
    }

    /// Whether this is one of a DTD's types.
    #[inline]
    pub(crate) fn is_dtd(self) -> bool {
        (DtdCdata..=DtdEntities).contains(&self)
    }

    /// Whether `xsi:type` can name this type with no help from the image. The values of `NOTATION`
    /// are the schema's notations.
    pub(crate) fn stands_alone(self) -> bool {
        !self.is_dtd() && self != Notation
    }

    /// Whether this is `integer` or derived from it.
    #[inline]
    pub(crate) fn is_integer(self) -> bool {
        (Integer..=PositiveInteger).contains(&self)
    }

    /// Whether this is `float` or `double`.
    #[inline]
    pub(crate) fn is_floating(self) -> bool {
        matches!(self, Float | Double)
    }

    /// Whether this is `QName` or `NOTATION`, whose values are in a namespace.
    #[cfg(feature = "alloc")]
    pub(crate) fn is_qualified(self) -> bool {
        matches!(self, QName | Notation)
    }

    /// The type of the items, for XML Schema's three lists.
    pub(crate) const fn item(self) -> Option<Self> {
        match self {
            Nmtokens => Some(Nmtoken),
            IdRefs => Some(IdRef),
            Entities => Some(Entity),
            _ => None,
        }
    }

    /// The scanner that reads the type.
    #[inline]
    pub(crate) fn scanner(self) -> Scanner {
        match self {
            _ if self < Float => Scanner::Text,
            _ if self < Duration => Scanner::Number,
            Duration => Scanner::Duration,
            _ => Scanner::Calendar,
        }
    }

    /// The type's own `whiteSpace` facet.
    pub(crate) const fn white_space(self) -> WhiteSpace {
        match self {
            AnySimpleType | String | DtdCdata => WhiteSpace::Preserve,
            NormalizedString => WhiteSpace::Replace,
            _ => WhiteSpace::Collapse,
        }
    }

    /// Whether the type's tokens define IDs or refer to them.
    pub(crate) const fn role(self) -> Option<IdRole> {
        match self {
            DtdId | Id => Some(IdRole::Id),
            DtdIdRef | DtdIdRefs | IdRef | IdRefs => Some(IdRole::Reference),
            _ => None,
        }
    }

    /// The least and the greatest value of an integer type; empty where there is none.
    pub(crate) const fn range(self) -> (&'static str, &'static str) {
        match self {
            NonPositiveInteger => ("", "0"),
            NegativeInteger => ("", "-1"),
            Long => ("-9223372036854775808", "9223372036854775807"),
            Int => ("-2147483648", "2147483647"),
            Short => ("-32768", "32767"),
            Byte => ("-128", "127"),
            NonNegativeInteger => ("0", ""),
            UnsignedLong => ("0", "18446744073709551615"),
            UnsignedInt => ("0", "4294967295"),
            UnsignedShort => ("0", "65535"),
            UnsignedByte => ("0", "255"),
            PositiveInteger => ("1", ""),
            _ => ("", ""),
        }
    }

    /// The features that a build needs to check the type.
    pub(crate) fn needs(self) -> Families {
        match self.scanner() {
            _ if self <= DtdEntities => Families::NONE,
            Scanner::Text => Families::DATATYPES,
            Scanner::Number if self.is_floating() => Families::FLOATS,
            Scanner::Number => Families::NUMBERS,
            Scanner::Duration | Scanner::Calendar => Families::CALENDAR,
        }
    }
}
