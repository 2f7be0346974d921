//! Dialects: a draft, and those of its vocabularies that a meta-schema has chosen.

use alloc::{format, string::String};
use core::fmt;

use super::keyword::{KEYWORDS, Keyword};

/// A version of the specification.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Draft {
    D4 = 4,
    D6 = 6,
    D7 = 7,
    D2019 = 2019,
    D2020 = 2020,
}

impl Draft {
    pub(super) const ALL: [Self; 5] = [Self::D4, Self::D6, Self::D7, Self::D2019, Self::D2020];

    /// The URI that those of its meta-schemas and vocabularies begin with.
    pub(super) fn folder(self) -> &'static str {
        match self {
            Self::D4 => "http://json-schema.org/draft-04/",
            Self::D6 => "http://json-schema.org/draft-06/",
            Self::D7 => "http://json-schema.org/draft-07/",
            Self::D2019 => "https://json-schema.org/draft/2019-09/",
            Self::D2020 => "https://json-schema.org/draft/2020-12/",
        }
    }

    /// The draft in whose folder `uri` lies, and the rest of it. People mix up `http` and `https`.
    pub(super) fn split(uri: &str) -> Option<(Self, &str)> {
        let path = official_path(uri)?;
        let rest = |draft: Self| path.strip_prefix(official_path(draft.folder())?);
        Self::ALL.into_iter().find_map(|draft| Some((draft, rest(draft)?)))
    }

    /// The names of its vocabularies.
    pub(super) fn vocabularies(self) -> &'static [(&'static str, Vocabulary)] {
        use Vocabulary::*;
        match self {
            Self::D4 | Self::D6 | Self::D7 => &[],
            Self::D2019 => &[
                ("core", Core),
                ("applicator", Applicator),
                ("validation", Validation),
                ("meta-data", MetaData),
                ("format", Format),
                ("content", Content),
            ],
            Self::D2020 => &[
                ("core", Core),
                ("applicator", Applicator),
                ("unevaluated", Unevaluated),
                ("validation", Validation),
                ("meta-data", MetaData),
                ("format-annotation", Format),
                ("format-assertion", Format),
                ("content", Content),
            ],
        }
    }
}

impl fmt::Display for Draft {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::D2019 => f.write_str("draft 2019-09"),
            Self::D2020 => f.write_str("draft 2020-12"),
            _ => write!(f, "draft {}", *self as u16),
        }
    }
}

/// The path of `uri`, if it is on the specification's site.
pub(super) fn official_path(uri: &str) -> Option<&str> {
    let rest = uri.strip_prefix("http://").or_else(|| uri.strip_prefix("https://"))?;
    rest.strip_prefix("json-schema.org/")
}

/// A group of keywords that a meta-schema can leave out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Vocabulary {
    Core,
    Applicator,
    Unevaluated,
    Validation,
    MetaData,
    Format,
    Content,
    /// The keywords that 2019-09 has replaced, and that the standard meta-schemas still reserve.
    Compatibility,
}

/// The keywords that a schema is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Dialect {
    pub draft: Draft,
    /// A bit for each [`Vocabulary`].
    vocabularies: u8,
    /// Whether its meta-schema makes `format` an assertion.
    pub asserts_format: bool,
    /// Whether `"nullable": true` adds `null` to the `type` beside it.
    pub has_nullable: bool,
}

impl Dialect {
    /// That of a schema which names none.
    pub(super) const DEFAULT: Self = Self::standard(Draft::D2020);

    /// That of OpenAPI 3.0. Later versions have the default.
    pub(super) const OPENAPI_3_0: Self = Self { has_nullable: true, ..Self::standard(Draft::D4) };

    /// The dialect of `draft`'s own meta-schema.
    pub(super) const fn standard(draft: Draft) -> Self {
        Self { draft, vocabularies: u8::MAX, asserts_format: false, has_nullable: false }
    }

    /// The dialect of a meta-schema in `draft` with these members in its `$vocabulary`.
    ///
    /// # Errors
    /// A message, if one is required and unknown.
    pub(super) fn custom<'a>(
        draft: Draft,
        members: impl Iterator<Item = (&'a str, bool)>,
    ) -> Result<Self, String> {
        let mut dialect =
            Self { vocabularies: 1 << Vocabulary::Core as u8, ..Self::standard(draft) };
        for (uri, is_required) in members {
            let known = Draft::split(uri).and_then(|(draft, rest)| {
                let name = rest.strip_prefix("vocab/")?;
                Some((draft, *draft.vocabularies().iter().find(|known| known.0 == name)?))
            });
            let Some((draft, (name, vocabulary))) = known else {
                if is_required {
                    return Err(format!("the vocabulary `{uri}` is not implemented"));
                }
                continue;
            };
            dialect.draft = draft;
            dialect.vocabularies |= 1 << vocabulary as u8;
            dialect.asserts_format |= name == "format-assertion" || name == "format" && is_required;
        }
        Ok(dialect)
    }

    /// The keyword `name`, if it is one here.
    pub(super) fn keyword(self, name: &str) -> Option<&'static Keyword> {
        let is_meant = |it: &&Keyword| it.name == name && it.drafts.contains(&self.draft);
        KEYWORDS
            .iter()
            .find(is_meant)
            .filter(|it| self.vocabularies >> it.vocabulary as u8 & 1 != 0)
    }

    /// The keyword that gives a schema its URI.
    pub(super) fn id_keyword(self) -> &'static str {
        if self.draft == Draft::D4 { "id" } else { "$id" }
    }

    /// Whether `$ref` replaces the schema that it stands in, and `$id` also makes anchors.
    pub(super) fn is_before_2019(self) -> bool {
        self.draft < Draft::D2019
    }
}
