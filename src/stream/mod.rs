//! Push decoders: bytes in any chunks go in, events come out.
//!
//! A decoder works in memory that its caller hands over and keeps nothing of a chunk but the token
//! that the chunk's end cut. Its events, its verdict and its position do not depend on the cuts.

#[cfg(feature = "binary")]
pub(crate) mod binary;
#[cfg(any(feature = "xml", feature = "terms"))]
mod encoding;
#[cfg(any(feature = "xml", feature = "terms"))]
mod lines;
#[cfg(feature = "xml")]
mod scan;
mod syntax;
#[cfg(feature = "terms")]
mod term;
#[cfg(any(feature = "xml", feature = "terms"))]
pub(crate) mod utf8;
#[cfg(feature = "xml")]
mod xml;

use crate::event::{Limit, Refused};

#[cfg(feature = "alloc")]
pub(crate) use encoding::differs_in_xml_1_1;
pub(crate) use syntax::Syntax;
#[cfg(feature = "terms")]
pub(crate) use term::TermDecoder;
#[cfg(feature = "doctype")]
pub(crate) use xml::EntityLimits;
#[cfg(feature = "xml")]
pub(crate) use xml::XmlDecoder;
#[cfg(feature = "fast")]
pub(crate) use xml::tree;

/// Why a decoder stopped. It takes no more input until it is reset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// The sink refused an event, and knows why.
    Refused,
    /// The input is not in the decoder's format.
    Malformed(Syntax),
    /// There is no telling.
    Limit(Limit),
}

impl From<Refused> for Halt {
    fn from(_: Refused) -> Self {
        Self::Refused
    }
}

impl From<Syntax> for Halt {
    fn from(syntax: Syntax) -> Self {
        Self::Malformed(syntax)
    }
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}
