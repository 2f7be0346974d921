//! Push decoders: bytes in any chunks go in, events come out.
//!
//! A device gets a document in pieces, and cannot hold all of it. So a decoder works in memory that
//! its caller hands over, and keeps nothing of a chunk but the token that the chunk's end cut. Its
//! events, its verdict and its position do not depend on where the cuts are.
//!
//! `xml`, `json`, `cbor`, `term` and `binary` are the decoders. The text formats share `encoding`
//! (any input to UTF-8), `utf8`, `lines` (positions), `scan` (runs of plain text) and `syntax` (error
//! messages). `framing` cuts a stream of many documents into them.
//!
//! # Adding a decoder
//!
//! `term.rs` is the shortest complete example.
//!
//! 1. Add a feature to `Cargo.toml`, list it under `full`, and declare the module here behind it.
//! 2. Write a struct over a `&mut [u8]` with `feed`, `reset` and `position`. It pushes into a sink of
//!    [`crate::event`], stops with a [`Halt`], and uses no heap, recursion, panic or `core::fmt`. Charge
//!    a token's memory whether or not a chunk cuts it, or the limits would depend on the chunks.
//! 3. Add the ways in which its input can be malformed to [`Syntax`].
//! 4. In `validator/options.rs`, add a [`Format`](crate::Format) and its default memory. In
//!    `validator/pipeline.rs`, add a variant to the sources; the compiler then points at each `match`.
//! 5. Give the format a number in `ffi/options.rs`, and a name in the command's `validate`.
//! 6. Test that every chunking gives the same events and position, as `xml/tests/chunking.rs` does.
//!    Add a fuzz target, a row in `.ci/firmware/sizes.py` and a section in `docs/streams.md`.

#[cfg(feature = "binary")]
pub(crate) mod binary;
#[cfg(feature = "cbor")]
mod cbor;
#[cfg(any(feature = "xml", feature = "terms", feature = "json", feature = "sequences"))]
mod encoding;
#[cfg(feature = "sequences")]
pub(crate) mod framing;
#[cfg(feature = "json")]
mod json;
#[cfg(any(feature = "xml", feature = "terms", feature = "json", feature = "sequences"))]
mod lines;
#[cfg(feature = "xml")]
mod scan;
mod syntax;
#[cfg(feature = "terms")]
mod term;
#[cfg(any(feature = "xml", feature = "terms", feature = "items", feature = "sequences"))]
pub(crate) mod utf8;
#[cfg(feature = "xml")]
mod xml;

use crate::event::{Limit, Refused};

#[cfg(feature = "cbor")]
pub(crate) use cbor::CborDecoder;
#[cfg(feature = "alloc")]
pub(crate) use encoding::differs_in_xml_1_1;
#[cfg(feature = "json")]
pub(crate) use json::{Digits, JsonDecoder};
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
    /// A limit was reached, so there is no verdict.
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
