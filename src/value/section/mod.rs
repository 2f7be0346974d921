//! Views of the records in the values section. `docs/internals/datatype-records.md` gives their
//! bytes.
//!
//! The section is a [`Table`](table::Table) of *entries*, which refer to each other by number. An
//! entry is a datatype's record, or a constant, a pattern or a text that a record uses.
//!
//! ```text
//! every record  tag:1  built-in type:1  flags:1  patterns:1  size of its state:2
//! an atom       ...  valid range:9  facets
//! a facet       rule:1  entry that is shown:2  entry that is checked:2
//! ```
//!
//! So `int` with `maxInclusive 90` is an atom with one facet, whose entries are the text `90` for
//! messages and the number 90 as a point.
//!
//! The views are total: whatever the bytes, they give some answer.

pub(crate) mod library;
pub(crate) mod table;

use super::{Builtin, Families, Mismatch};
use crate::bytes::{tail, u8_at, u16_at, u32_at};

/// The first byte of a record.
pub(crate) mod tag {
    /// A built-in atomic type with facets.
    pub(crate) const ATOM: u8 = 1;
    /// A sequence of tokens.
    pub(crate) const LIST: u8 = 2;
    /// A decision among atoms and lists: a union or an exception.
    pub(crate) const CHOICE: u8 = 3;
    /// Another datatype, with a value that empty text stands for.
    pub(crate) const DEFAULT: u8 = 4;
}

/// The `whiteSpace` facet, from the weakest to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum WhiteSpace {
    Preserve,
    Replace,
    Collapse,
}

/// Something that a text can break. The numbers of the facets are part of the image format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Rule {
    Length = 0,
    MinLength = 1,
    MaxLength = 2,
    TotalDigits = 3,
    FractionDigits = 4,
    MinInclusive = 5,
    MinExclusive = 6,
    MaxInclusive = 7,
    MaxExclusive = 8,
    Pattern = 9,
    Enumeration = 10,
    /// The lexical space of a built-in type.
    Lexical = 11,
    /// The range of a built-in integer type.
    Range = 12,
    /// A `QName`'s prefix must be declared.
    Prefix = 13,
    /// An `ENTITY` must be declared.
    Entity = 14,
    /// Some member of a union must fit.
    Union = 15,
    /// RELAX NG's `except`.
    Excluded = 16,
    /// RELAX NG's `list`.
    Sequence = 17,
    /// A value must be comparable with each bound.
    Unordered = 18,
    /// Not a fault of the text: there is no verdict.
    Limit = 19,
}

impl Rule {
    /// The rule with this number.
    #[inline]
    pub(crate) fn from_number(number: u8) -> Self {
        use Rule::*;
        #[rustfmt::skip]
        const ALL: [Rule; 19] = [
            Length, MinLength, MaxLength, TotalDigits, FractionDigits, MinInclusive, MinExclusive,
            MaxInclusive, MaxExclusive, Pattern, Enumeration, Lexical, Range, Prefix, Entity, Union,
            Excluded, Sequence, Unordered,
        ];
        ALL.get(usize::from(number)).copied().unwrap_or(Limit)
    }
}

/// A datatype's record.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Record<'i>(pub &'i [u8]);

impl<'i> Record<'i> {
    // The offsets of the fields.
    const TAG: usize = 0;
    const BUILTIN: usize = 1;
    const FLAGS: usize = 2;
    const PATTERNS: usize = 3;
    const STATE_SIZE: usize = 4;
    const LOW: usize = 6;
    const HIGH: usize = 10;
    const PLACES: usize = 14;

    /// The bytes that all records begin with.
    const COMMON: usize = 6;
    /// The bytes before an atom's or a list's facets.
    pub(crate) const HEADER: usize = 15;
    /// The flag of a datatype that may hold IDs or references to them.
    pub(crate) const HAS_IDS: u8 = 4;
    /// The flag of an atom whose enumeration of points is sorted.
    pub(crate) const IS_SORTED: u8 = 8;
    /// The flag of a datatype whose patterns are not all tables, or are more than 255.
    pub(crate) const HAS_LARGE_PATTERNS: u8 = 16;
    /// The flag of a record that counts its state, and its steps' offsets, in
    /// [`Self::LARGE_UNIT`]s.
    pub(crate) const HAS_LARGE_STATE: u8 = 32;
    pub(crate) const LARGE_UNIT: usize = 256;

    #[inline]
    pub(super) fn tag(self) -> u8 {
        u8_at(self.0, Self::TAG)
    }

    /// The nearest built-in ancestor.
    #[inline]
    pub(super) fn builtin(self) -> Builtin {
        Builtin::from_number(u8_at(self.0, Self::BUILTIN).into()).unwrap_or(Builtin::AnySimpleType)
    }

    #[inline]
    pub(super) fn white_space(self) -> WhiteSpace {
        match u8_at(self.0, Self::FLAGS) & 3 {
            0 => WhiteSpace::Preserve,
            1 => WhiteSpace::Replace,
            _ => WhiteSpace::Collapse,
        }
    }

    #[inline]
    pub(super) fn has_ids(self) -> bool {
        u8_at(self.0, Self::FLAGS) & Self::HAS_IDS != 0
    }

    #[inline]
    pub(super) fn is_sorted(self) -> bool {
        u8_at(self.0, Self::FLAGS) & Self::IS_SORTED != 0
    }

    #[inline]
    pub(super) fn has_large_patterns(self) -> bool {
        Families::LARGE_PATTERNS.are_built()
            && u8_at(self.0, Self::FLAGS) & Self::HAS_LARGE_PATTERNS != 0
    }

    /// The bytes that this record means by the size or the offset at `at` in `bytes`.
    #[inline]
    fn scaled(self, bytes: &[u8], at: usize) -> usize {
        let is_large = Families::LARGE_PATTERNS.are_built()
            && u8_at(self.0, Self::FLAGS) & Self::HAS_LARGE_STATE != 0;
        usize::from(u16_at(bytes, at)) * if is_large { Self::LARGE_UNIT } else { 1 }
    }

    /// Whether this is a default that is valid in every document. One that may name an entity is
    /// not, and has `ENTITY` as its built-in type.
    #[inline]
    pub(super) fn is_valid_default(self) -> bool {
        self.tag() == tag::DEFAULT && u8_at(self.0, Self::BUILTIN) != Builtin::Entity as u8
    }

    /// How many of the facets are patterns. They come first.
    #[inline]
    pub(super) fn patterns(self) -> usize {
        u8_at(self.0, Self::PATTERNS).into()
    }

    /// The bytes of scratch that a check needs.
    #[inline]
    pub(crate) fn state_size(self) -> usize {
        self.scaled(self.0, Self::STATE_SIZE)
    }

    /// The `index`th of a list's or a default's three numbers.
    #[inline]
    pub(super) fn operand(self, index: usize) -> u16 {
        u16_at(self.0, Self::COMMON + 2 * index)
    }

    /// The numbers that a numeric atom admits without a look at its facets.
    #[inline]
    pub(crate) fn valid_range(self) -> ValidRange {
        let Some(header) = self.0.first_chunk::<{ Record::HEADER }>() else {
            return ValidRange::NONE;
        };
        ValidRange {
            low: u32_at(header, Self::LOW) as i32,
            high: u32_at(header, Self::HIGH) as i32,
            places: u8_at(header, Self::PLACES),
        }
    }

    /// An atom's or a list's facets.
    #[inline]
    pub(super) fn facets(self) -> impl ExactSizeIterator<Item = Facet<'i>> {
        tail(self.0, Self::HEADER).as_chunks().0.iter().map(Facet)
    }

    /// An atom's facet, if it has just one.
    #[inline]
    pub(super) fn only_facet(self) -> Option<Facet<'i>> {
        self.0.get(Self::HEADER..)?.try_into().ok().map(Facet)
    }

    /// A choice's steps.
    #[inline]
    pub(super) fn steps(self) -> &'i [[u8; Step::SIZE]] {
        tail(self.0, Self::COMMON).as_chunks().0
    }
}

/// Every number from `low` to `high` that is written with at most `places` digits after the point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ValidRange {
    pub low: i32,
    pub high: i32,
    pub places: u8,
}

impl ValidRange {
    /// No number.
    pub(crate) const NONE: Self = Self { low: 1, high: 0, places: 0 };

    /// The part of a record's header that follows the common one.
    pub(crate) const fn to_bytes(self) -> [u8; Record::HEADER - Record::COMMON] {
        let ([a, b, c, d], [e, f, g, h]) = (self.low.to_le_bytes(), self.high.to_le_bytes());
        [a, b, c, d, e, f, g, h, self.places]
    }
}

/// A rule, the entry that spells it for people, and the entry that it is checked with.
#[derive(Clone, Copy, Debug)]
pub(super) struct Facet<'i>(&'i [u8; 5]);

impl Facet<'_> {
    // The offsets of the fields.
    const RULE: usize = 0;
    const SHOWN: usize = 1;
    const DATA: usize = 3;

    #[inline]
    pub(super) fn rule(self) -> Rule {
        Rule::from_number(u8_at(self.0, Self::RULE))
    }

    #[inline]
    pub(super) fn shown(self) -> u16 {
        u16_at(self.0, Self::SHOWN)
    }

    #[inline]
    pub(super) fn data(self) -> u16 {
        u16_at(self.0, Self::DATA)
    }

    /// Passes if `holds`, and otherwise names this facet as the one that failed.
    #[inline]
    pub(super) fn require(self, holds: bool) -> Result<(), Mismatch> {
        if holds { Ok(()) } else { Err(Mismatch::new(self.rule(), self.shown())) }
    }
}

/// One test of a choice: an atom or a list, the offset of its state, and where each outcome leads.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step<'i>(pub &'i [u8; 8]);

impl Step<'_> {
    // The offsets of the fields.
    const DATATYPE: usize = 0;
    const OFFSET: usize = 2;
    const IF_PASSED: usize = 4;
    const IF_FAILED: usize = 6;

    pub(crate) const SIZE: usize = 8;
    /// A target: the text is valid, and the step's datatype gives its value.
    pub(crate) const ACCEPT: u16 = 0xFFFF;
    /// A target: the text is invalid, for the reason that the step's datatype gave.
    pub(crate) const REJECT: u16 = 0xFFFE;
    /// A target: no member of the union fits.
    pub(crate) const NO_MEMBER: u16 = 0xFFFD;
    /// A target: the text is among the exceptions.
    pub(crate) const EXCLUDED: u16 = 0xFFFC;

    #[inline]
    pub(super) fn datatype(self) -> u16 {
        u16_at(self.0, Self::DATATYPE)
    }

    /// Where its state begins in that of `choice`.
    #[inline]
    pub(super) fn offset(self, choice: Record) -> usize {
        choice.scaled(self.0, Self::OFFSET)
    }

    /// A later step's index, or one of the four targets.
    #[inline]
    pub(super) fn target(self, passed: bool) -> u16 {
        u16_at(self.0, if passed { Self::IF_PASSED } else { Self::IF_FAILED })
    }
}

#[test]
fn each_rule_comes_back_from_its_number() {
    for number in 0..=Rule::Limit as u8 {
        assert_eq!(Rule::from_number(number) as u8, number);
    }
}
