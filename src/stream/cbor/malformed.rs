//! The ways in which CBOR can be malformed, each with its message.

use crate::stream::{Halt, Syntax};

/// A rule of RFC 8949 that the input breaks: the syntax errors of appendix F, text that is not UTF-8
/// (section 5.3.1), or any demand for the deterministic encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Malformed {
    Reserved,
    Indefinite,
    Break,
    Chunk,
    Simple,
    NotUtf8,
    #[cfg(feature = "deterministic")]
    Encoding(super::deterministic::Deviation),
}

impl Malformed {
    /// The fault in words.
    pub(crate) fn message(self) -> &'static str {
        match self {
            Self::Reserved => "no item starts with this byte",
            Self::Indefinite => "an integer or a tag cannot have an indefinite length",
            Self::Break => "expected an item, and not a break",
            Self::Chunk => "expected a break, or a string of the same type with a definite length",
            Self::Simple => "a simple value below 32 cannot take two bytes",
            Self::NotUtf8 => "this text string is not UTF-8",
            #[cfg(feature = "deterministic")]
            Self::Encoding(deviation) => deviation.message(),
        }
    }
}

impl From<Malformed> for Halt {
    fn from(malformed: Malformed) -> Self {
        Self::Malformed(Syntax::Cbor(malformed))
    }
}
