//! The byte format of a compiled schema, used in place.
//!
//! A device has no memory to load a schema into. So an image has no pointers and needs no
//! alignment, and the engine reads it where it lies, in flash. It is a header and nine sections,
//! most of which are arrays of records that refer to each other by index. The DTD in
//! [`crate::engine`] takes 232 bytes:
//!
//! ```text
//! | header | strings | labels | slots | elements | states | edges | ops | values | notes |
//!     68       10        32       16       28        40      24     14      0        0
//! ```
//!
//! Opening checks the header and the checksum, in one pass over the bytes. It does not check the
//! indices, because the code to do so would take flash. Instead every view is total: an index out
//! of range reads as zeros, and every chain of links is bounded. So an image that was made by hand
//! can give wrong verdicts, but no panic, stray read or endless loop.
//!
//! Each record's writer stands beside its reader; `docs/internals/image.md` has the bytes.

mod checksum;
mod header;
pub(crate) mod hedge;
#[cfg(feature = "items")]
pub(crate) mod items;
#[cfg(feature = "monitors")]
pub(crate) mod monitors;
pub(crate) mod names;
mod needs;
pub(crate) mod notes;
pub(crate) mod program;
#[cfg(feature = "ranked")]
pub(crate) mod ranked;

use core::fmt;

pub(crate) use header::{Flag, Layout, Section};
#[cfg(feature = "alloc")]
pub(crate) use header::{Header, Sections};
pub(crate) use needs::Needs;

use crate::{bytes::span, message::Message};

/// Whether to spend memory and code on speed. Microcontrollers have neither to spare.
pub(crate) const ROOMY: bool = cfg!(feature = "fast");

/// A compiled schema: a checked view of read-only bytes.
///
/// One image serves any number of validators, on any number of threads.
#[derive(Clone, Copy)]
pub struct Image<'i> {
    bytes: &'i [u8],
    /// Their beginning, or zeros if they are too short. As an array it needs no checks of bounds.
    header: &'i [u8; header::SIZE],
    /// The sections, where there is memory to keep them. Otherwise each use reads the header.
    sections: [&'i [u8]; if ROOMY { Section::COUNT } else { 0 }],
}

/// Why bytes are not an image that this build can run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ImageError {
    /// They do not begin with the magic number.
    NotAnImage,
    /// They are in a later version of the format.
    Version(u16),
    /// They use a feature, a flag or a layout that only a later release knows.
    Later,
    /// They were cut short, extended or changed.
    Damaged,
    /// They need a Cargo feature that this build left out.
    Feature(Feature),
}

/// A Cargo feature of this crate that an image needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Feature(u8);

/// What the engine keeps for each open node, which decides its memory and speed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// One state.
    Deterministic,
    /// One state for each of at most 64 deterministic automata.
    Union,
    /// A set of states.
    StateSets,
    /// A bit for each formula of an alternating automaton. All images for JSON and CBOR have it.
    Alternating,
}

impl<'i> Image<'i> {
    /// The first bytes of every image.
    pub const MAGIC: [u8; 4] = *b"\x89TGI";

    /// The schema that every well-formed document in XML, JSON or CBOR satisfies. It has no bytes.
    pub const WELL_FORMED: Self = Self { bytes: &[], header: &[0; _], sections: [&[]; _] };

    /// Checks `bytes` and borrows them. They need no alignment.
    ///
    /// # Errors
    /// If they are not a whole image, or need a feature that this build lacks.
    pub fn open(bytes: &'i [u8]) -> Result<Self, ImageError> {
        let image = Self::assume_checked(bytes);
        image.check().map(|()| image)
    }

    /// The checks that [`Self::open`] makes.
    pub(crate) fn check(&self) -> Result<(), ImageError> {
        header::check(self)?;
        let missing = self.needs().without(Needs::BUILT).first();
        missing.map_or(Ok(()), |feature| Err(ImageError::Feature(feature)))
    }

    /// A view of bytes that [`Self::open`] has passed before. Other bytes give wrong verdicts.
    pub(crate) fn assume_checked(bytes: &'i [u8]) -> Self {
        let header = bytes.first_chunk().unwrap_or(Self::WELL_FORMED.header);
        let image = Self { bytes, header, ..Self::WELL_FORMED };
        Self { sections: core::array::from_fn(|index| header::section(&image, index)), ..image }
    }

    /// The bytes that were opened.
    #[must_use]
    pub fn as_bytes(&self) -> &'i [u8] {
        self.bytes
    }

    /// Whether the documents are ranked trees, and not XML, JSON or CBOR.
    #[must_use]
    pub fn is_ranked(&self) -> bool {
        // No other build opens such an image.
        cfg!(feature = "ranked") && matches!(self.layout(), Layout::Members | Layout::Rules)
    }

    /// The form that the compiler chose.
    #[must_use]
    pub fn form(&self) -> Form {
        match self.layout() {
            Layout::Members if self.width() > 1 => Form::Union,
            #[cfg(feature = "items")]
            Layout::Items => Form::Alternating,
            _ if self.needs().has(Needs::SETS) => Form::StateSets,
            _ => Form::Deterministic,
        }
    }

    /// The Cargo features that a build needs to run this image.
    pub fn features(&self) -> impl Iterator<Item = Feature> + use<> {
        self.needs().features()
    }

    #[inline(always)]
    pub(crate) fn section(&self, section: Section) -> &'i [u8] {
        match self.sections.get(section.0) {
            Some(cached) => cached,
            None => header::section(self, section.0),
        }
    }

    /// Bytes of the string pool.
    #[inline(always)]
    fn string(&self, offset: u32, len: u32) -> &'i [u8] {
        span(self.section(Section::STRINGS), offset as usize, len as usize)
    }
}

impl fmt::Debug for Image<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Image").field("form", &self.form()).field("len", &self.bytes.len()).finish()
    }
}

impl ImageError {
    pub(crate) fn explain(self, message: &mut Message<'_>) {
        match self {
            Self::NotAnImage => message.text("not a treegate image"),
            Self::Version(version) => message
                .text("the image has format version ")
                .number(version.into())
                .text(", which needs a later treegate"),
            Self::Later => message.text("the image uses a feature that needs a later treegate"),
            Self::Damaged => message.text("the image is damaged: its length or checksum is wrong"),
            Self::Feature(feature) => message
                .text("the image needs the feature `")
                .text(feature.name())
                .text("`, which this build left out"),
        };
    }
}

impl fmt::Display for ImageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Message::display(f, |message| self.explain(message))
    }
}

impl core::error::Error for ImageError {}
