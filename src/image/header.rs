//! The header: what an image is, and where its sections lie.
//!
//! ```text
//! magic:4  version:2  layout:1  flags:1  length:4  checksum:4
//! needs:4  greatest depth:4  states:2  width:2  counters:2  xsi:2  offsets of the sections:4 each
//! ```
//!
//! The first line keeps its meaning in every version. The length and the checksum are tested before
//! the version, so that a damaged image is not taken for one from a later release.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use super::{Image, ImageError, Needs, checksum::crc32};
use crate::bytes::{span, tail, u8_at, u16_at, u32_at};

const FORMAT_VERSION: u16 = 1;
const LAST_LAYOUT: u8 = 4;

// The offsets of the fields.
const VERSION: usize = 4;
const LAYOUT: usize = 6;
const FLAGS: usize = 7;
const LENGTH: usize = 8;
const CHECKSUM: usize = 12;
const NEEDS: usize = 16;
const GREATEST_DEPTH: usize = 20;
const STATES: usize = 24;
const WIDTH: usize = 26;
const COUNTERS: usize = 28;
const XSI: usize = 30;
/// Where each section starts. The last one ends with the image.
const OFFSETS: usize = 32;
pub(super) const SIZE: usize = OFFSETS + 4 * Section::COUNT;

/// Which tables an image holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Layout {
    /// None: any well-formed XML passes.
    #[default]
    Empty = 0,
    /// A hedge automaton in first-child/next-sibling form.
    Hedge = 1,
    /// Deterministic top-down automata on ranked trees.
    Members = 2,
    /// The rules of any automaton on ranked trees.
    Rules = 3,
    /// An alternating automaton on the data items of JSON and CBOR.
    #[cfg(feature = "items")]
    Items = 4,
}

/// A yes-or-no fact about an image.
#[derive(Clone, Copy)]
pub(crate) enum Flag {
    /// The language is the complement of the automaton's.
    Complement = 1,
    /// It is a DTD: names are matched as written.
    Dtd = 2,
    /// The DTD includes the internal subset of the one document that it was read for.
    InternalSubset = 4,
    /// The DTD's attribute defaults can change a verdict.
    DefaultsMatter = 8,
    /// IDs and keys are not checked, because whoever compiled it asked for that.
    NoIdentity = 16,
    /// Rows may refer to other rows, and may have edges that an `xsi:` attribute must take.
    ExtendedRows = 64,
}

impl Flag {
    /// The bits that have no meaning yet.
    const UNKNOWN: u8 = 32 | 128;
}

/// The number of a section. Past the names, its meaning depends on the [`Layout`].
#[derive(Clone, Copy)]
pub(crate) struct Section(pub usize);

impl Section {
    pub(crate) const COUNT: usize = 9;
    pub(crate) const STRINGS: Self = Self(0);
    pub(crate) const LABELS: Self = Self(1);
    pub(crate) const SLOTS: Self = Self(2);
}

pub(super) fn check(image: &Image<'_>) -> Result<(), ImageError> {
    let Image { bytes, header, .. } = *image;
    if bytes.first_chunk() != Some(&Image::MAGIC) {
        return Err(ImageError::NotAnImage);
    }
    let is_whole = u32_at(header, LENGTH) as usize == bytes.len()
        && u32_at(header, CHECKSUM) == checksum(bytes);
    match u16_at(header, VERSION) {
        _ if !is_whole => Err(ImageError::Damaged),
        FORMAT_VERSION if is_later(image) => Err(ImageError::Later),
        FORMAT_VERSION if is_consistent(image) => Ok(()),
        FORMAT_VERSION => Err(ImageError::Damaged),
        version => Err(ImageError::Version(version)),
    }
}

/// Whether the image says something that this release cannot understand, and so must not ignore.
fn is_later(image: &Image<'_>) -> bool {
    u8_at(image.header, LAYOUT) > LAST_LAYOUT
        || u8_at(image.header, FLAGS) & Flag::UNKNOWN != 0
        || image.needs().0 >= Needs::END
}

fn is_consistent(image: &Image<'_>) -> bool {
    // A reversed or overlong section reads as empty, and then the lengths do not add up.
    let total = (0..Section::COUNT).fold(SIZE, |sum, i| sum.wrapping_add(section(image, i).len()));
    total == image.bytes.len() && u8_at(image.header, LAYOUT) != Layout::Empty as u8
}

fn checksum(bytes: &[u8]) -> u32 {
    crc32([span(bytes, 0, CHECKSUM), tail(bytes, CHECKSUM + 4)])
}

#[inline(always)]
pub(super) fn section<'i>(image: &Image<'i>, index: usize) -> &'i [u8] {
    let offsets = tail(image.header, OFFSETS).as_chunks().0;
    let offset = |index| {
        offsets
            .get(index)
            .map_or(image.bytes.len(), |at: &[u8; 4]| u32::from_le_bytes(*at) as usize)
    };
    image.bytes.get(offset(index)..offset(index + 1)).unwrap_or(&[])
}

impl Image<'_> {
    /// The greatest depth of a valid document, if there is one. The root is at depth 1.
    #[must_use]
    pub fn greatest_depth(&self) -> Option<usize> {
        Some(u32_at(self.header, GREATEST_DEPTH) as usize).filter(|&depth| depth != 0)
    }

    /// The number of states in the tables.
    #[must_use]
    pub fn state_count(&self) -> usize {
        u16_at(self.header, STATES).into()
    }

    /// What tells this image from others.
    #[cfg(any(feature = "monitors", feature = "structs"))]
    pub(crate) fn checksum(&self) -> u32 {
        u32_at(self.header, CHECKSUM)
    }

    pub(crate) fn layout(&self) -> Layout {
        match u8_at(self.header, LAYOUT) {
            1 => Layout::Hedge,
            2 => Layout::Members,
            3 => Layout::Rules,
            #[cfg(feature = "items")]
            4 => Layout::Items,
            _ => Layout::Empty,
        }
    }

    pub(crate) fn has(&self, flag: Flag) -> bool {
        u8_at(self.header, FLAGS) & flag as u8 != 0
    }

    pub(crate) fn needs(&self) -> Needs {
        Needs(u32_at(self.header, NEEDS))
    }

    /// See [`Header::width`].
    pub(crate) fn width(&self) -> usize {
        u16_at(self.header, WIDTH).into()
    }

    /// See [`Header::counters`].
    pub(crate) fn counters(&self) -> usize {
        u16_at(self.header, COUNTERS).into()
    }

    /// See [`Header::xsi`].
    pub(crate) fn xsi(&self) -> u16 {
        u16_at(self.header, XSI)
    }
}

/// The bytes of each section.
#[cfg(feature = "alloc")]
pub(crate) type Sections = [Vec<u8>; Section::COUNT];

/// The fields of a header that is to be written.
#[cfg(feature = "alloc")]
#[derive(Default)]
pub(crate) struct Header {
    pub layout: Layout,
    pub flags: u8,
    pub needs: Needs,
    pub greatest_depth: Option<u32>,
    pub states: u16,
    /// The words that an open node needs: registers, members' cells or masks of rules.
    pub width: u16,
    /// How many pairs of registers, at the end, are counters.
    pub counters: u16,
    /// The label of the `xsi` namespace if its attributes are special, else zero.
    pub xsi: u16,
}

#[cfg(feature = "alloc")]
impl Header {
    /// Sets `flag` if `condition` holds.
    pub(crate) fn set(&mut self, flag: Flag, condition: bool) {
        self.flags |= u8::from(condition) * flag as u8;
    }

    /// The whole image, unless it is too long for its length field.
    pub(crate) fn write(&self, sections: &Sections) -> Option<Vec<u8>> {
        use crate::bytes::put;
        let mut bytes = alloc::vec![0; SIZE];
        for (index, section) in sections.iter().enumerate() {
            let start = u32::try_from(bytes.len()).ok()?;
            put(&mut bytes, OFFSETS + 4 * index, start.to_le_bytes());
            bytes.extend(section);
        }
        let length = u32::try_from(bytes.len()).ok()?;
        put(&mut bytes, 0, Image::MAGIC);
        put(&mut bytes, VERSION, FORMAT_VERSION.to_le_bytes());
        put(&mut bytes, LAYOUT, [self.layout as u8]);
        put(&mut bytes, FLAGS, [self.flags]);
        put(&mut bytes, LENGTH, length.to_le_bytes());
        put(&mut bytes, NEEDS, self.needs.0.to_le_bytes());
        put(&mut bytes, GREATEST_DEPTH, self.greatest_depth.unwrap_or(0).to_le_bytes());
        put(&mut bytes, STATES, self.states.to_le_bytes());
        put(&mut bytes, WIDTH, self.width.to_le_bytes());
        put(&mut bytes, COUNTERS, self.counters.to_le_bytes());
        put(&mut bytes, XSI, self.xsi.to_le_bytes());
        let checksum = checksum(&bytes);
        put(&mut bytes, CHECKSUM, checksum.to_le_bytes());
        Some(bytes)
    }
}
