//! The ways in which JSON can be malformed. What JSON's relatives allow is named as such.

use crate::stream::{Halt, Syntax};

/// A rule of JSON that the input breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    ExpectedValue,
    ExpectedKey,
    ExpectedColon,
    ExpectedItemEnd,
    ExpectedMemberEnd,
    ExpectedDigit,
    LeadingZero,
    Escape,
    ExpectedHex,
    LineBreak,
    Control,
    NotUtf8,
    Comment,
    TrailingComma,
    SingleQuotes,
    NotFinite,
    Yaml,
    Xml,
}

impl Fault {
    /// The fault in words.
    pub(in crate::stream) fn message(self) -> &'static str {
        match self {
            Self::ExpectedValue => "expected a value",
            Self::ExpectedKey => "expected a member's name in double quotes",
            Self::ExpectedColon => "expected `:`",
            Self::ExpectedItemEnd => "expected `,` or `]`",
            Self::ExpectedMemberEnd => "expected `,` or `}`",
            Self::ExpectedDigit => "expected a digit",
            Self::LeadingZero => "a number cannot have a leading zero",
            Self::Escape => "unknown escape; write `\\\\` for a backslash",
            Self::ExpectedHex => "`\\u` needs four hexadecimal digits",
            Self::LineBreak => "the string is not closed on its line; write `\\n` for a line break",
            Self::Control => "a control character in a string must be escaped",
            Self::NotUtf8 => "these bytes are not UTF-8",
            Self::Comment => "JSON has no comments",
            Self::TrailingComma => "JSON allows no trailing comma before this bracket",
            Self::SingleQuotes => "JSON has no single quotes; write double quotes",
            Self::NotFinite => "JSON has no `NaN` or `Infinity`",
            Self::Yaml => "this is not JSON; if it is YAML, convert it first",
            Self::Xml => "this is not JSON; it looks like XML",
        }
    }
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Self {
        Self::Malformed(Syntax::Json(fault))
    }
}
