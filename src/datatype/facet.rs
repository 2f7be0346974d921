//! The constraining facets, as a schema writes them.

use core::fmt;

use crate::{event::Context, value::section::Rule};

/// The name of a facet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FacetKind {
    Length,
    MinLength,
    MaxLength,
    TotalDigits,
    FractionDigits,
    MinInclusive,
    MinExclusive,
    MaxInclusive,
    MaxExclusive,
    Pattern,
    Enumeration,
    WhiteSpace,
}

const NAMES: [(FacetKind, &str); 12] = [
    (FacetKind::Length, "length"),
    (FacetKind::MinLength, "minLength"),
    (FacetKind::MaxLength, "maxLength"),
    (FacetKind::TotalDigits, "totalDigits"),
    (FacetKind::FractionDigits, "fractionDigits"),
    (FacetKind::MinInclusive, "minInclusive"),
    (FacetKind::MinExclusive, "minExclusive"),
    (FacetKind::MaxInclusive, "maxInclusive"),
    (FacetKind::MaxExclusive, "maxExclusive"),
    (FacetKind::Pattern, "pattern"),
    (FacetKind::Enumeration, "enumeration"),
    (FacetKind::WhiteSpace, "whiteSpace"),
];

impl FacetKind {
    /// The facets whose values are counts.
    pub(super) const COUNTS: [Self; 5] =
        [Self::Length, Self::MinLength, Self::MaxLength, Self::TotalDigits, Self::FractionDigits];

    /// Whether this is `minInclusive` or `minExclusive`.
    pub(super) fn is_lower_bound(self) -> bool {
        matches!(self, Self::MinInclusive | Self::MinExclusive)
    }

    /// Whether this is `minInclusive` or `maxInclusive`.
    pub(super) fn is_inclusive(self) -> bool {
        matches!(self, Self::MinInclusive | Self::MaxInclusive)
    }

    /// The facet that a schema calls `name`.
    pub(crate) fn from_name(name: &str) -> Option<Self> {
        NAMES.iter().find(|known| known.1 == name).map(|known| known.0)
    }

    /// The rule that a value breaks if it does not keep the facet. None can break `whiteSpace`.
    pub(super) fn rule(self) -> Option<Rule> {
        Some(match self {
            Self::Length => Rule::Length,
            Self::MinLength => Rule::MinLength,
            Self::MaxLength => Rule::MaxLength,
            Self::TotalDigits => Rule::TotalDigits,
            Self::FractionDigits => Rule::FractionDigits,
            Self::MinInclusive => Rule::MinInclusive,
            Self::MinExclusive => Rule::MinExclusive,
            Self::MaxInclusive => Rule::MaxInclusive,
            Self::MaxExclusive => Rule::MaxExclusive,
            Self::Pattern => Rule::Pattern,
            Self::Enumeration => Rule::Enumeration,
            Self::WhiteSpace => return None,
        })
    }
}

/// What a schema calls the facet.
impl fmt::Display for FacetKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(NAMES.iter().find(|known| known.0 == *self).map_or("", |known| known.1))
    }
}

/// One facet of a restriction.
#[derive(Clone, Copy)]
pub(crate) struct Facet<'a> {
    pub kind: FacetKind,
    /// The value as written.
    pub value: &'a str,
    /// Whether derived types may not change it.
    pub fixed: bool,
    /// The namespaces in scope, for an enumeration of `QName`s.
    pub context: &'a dyn Context,
}
