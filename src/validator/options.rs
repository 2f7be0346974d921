//! What a validator is asked to do, and how its memory is shared out.

use core::fmt;

use super::{
    arena,
    host::Host,
    pool::{EMPTY_TABLE, HAS_POOL},
};
use crate::{
    engine::hedge,
    image::{Flag, Image, Layout, Needs},
    message::Message,
};

/// How a document arrives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// As the bytes of XML. Needs the feature `xml`.
    Xml,
    /// As the bytes of a term, such as `f(a,g(b))`. Needs the feature `terms`.
    Term,
    /// As the bytes of binary preorder. Needs the feature `binary`.
    Binary,
    /// As calls from the host's own parser.
    Events,
    /// As the bytes of JSON. Needs the feature `json`.
    Json,
    /// As the bytes of CBOR. Needs the feature `cbor`.
    Cbor,
}

impl Format {
    /// Whether documents for `image` can arrive this way, in this build.
    #[cfg_attr(has_elements, inline(always))]
    pub(crate) fn check(self, image: &Image<'_>) -> Result<(), SetupError> {
        let (is_ranked, is_built) = match self {
            Self::Xml => (false, cfg!(feature = "xml")),
            Self::Term => (true, cfg!(feature = "terms")),
            Self::Binary => (true, cfg!(feature = "binary")),
            Self::Json => (false, cfg!(feature = "json")),
            Self::Cbor => (false, cfg!(feature = "cbor")),
            Self::Events if cfg!(has_elements) || image.is_ranked() || self.gives_items(image) => {
                return Ok(());
            }
            Self::Events => return Err(SetupError::Unsupported),
        };
        #[cfg(feature = "items")]
        if image.layout() != Layout::Empty && self.gives_items(image) != image.is_for_items() {
            return Err(SetupError::WrongFormat);
        }
        if is_ranked != image.is_ranked() {
            return Err(SetupError::WrongFormat);
        }
        if is_built { Ok(()) } else { Err(SetupError::Unsupported) }
    }

    /// Whether documents for `image` that arrive this way are data items.
    #[inline(always)]
    pub(super) fn gives_items(self, _image: &Image<'_>) -> bool {
        match self {
            Self::Json | Self::Cbor => true,
            #[cfg(feature = "items")]
            Self::Events => _image.is_for_items(),
            _ => false,
        }
    }
}

/// Limits and choices for a [`Validator`](super::Validator).
///
/// ```
/// use treegate::{Format, Image, Limit, Options, Stop, Validator};
/// # use treegate::schema::{NoFiles, Resource, Schema};
/// # let dtd = Resource::new("box.dtd", "<!ELEMENT box (box?)>");
/// # let schema = Schema::read(&dtd, &mut NoFiles, &Default::default())?;
/// # let bytes = treegate::compile(&schema, &Default::default())?.into_bytes();
///
/// // `bytes` is the image of a schema in which a `box` may hold another.
/// let image = Image::open(&bytes)?;
/// let mut options = Options::default();
/// options.max_depth = Some(2);
/// let mut memory = vec![0; options.memory_needed(&image, Format::Xml).for_depth(2)];
/// let mut validator = Validator::with_options(image, Format::Xml, &options, &mut memory)?;
/// validator.feed(b"<box><box>")?;
/// assert_eq!(validator.feed(b"<box>"), Err(Stop::Limit(Limit::Depth)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Memory
///
/// For XML the memory is one pool: open elements, markup and keys each take what the document
/// needs. It has fixed shares instead if `max_markup` or `max_table` is set, or if it is 2 GiB or
/// more. The shares are also fixed for ranked trees, and for a host's events in a build with none
/// of the features `xml`, `identity` and `sets`.
///
/// For JSON and CBOR it is all for the open items, unless the schema wants unique items. Then their
/// table has a fixed share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The greatest depth, with the root at 1. In JSON and CBOR, scalars do not count. By default,
    /// what the memory allows.
    pub max_depth: Option<usize>,
    /// Bytes for one start tag and for the open names, the namespaces and the declared entities.
    /// By default, what the pool has.
    pub max_markup: Option<usize>,
    /// Bytes for the table of IDs and keys, or of unique items. By default, what the pool has; with
    /// fixed shares, 256 for each level of depth, if the schema has any. An ID takes 15 more than its
    /// length.
    pub max_table: Option<usize>,
    /// The most readings of one element that an ambiguous schema may have at once. The memory that
    /// is needed holds three for each level. With `max_markup` set, they get what is left over.
    pub max_alternatives: usize,
    /// How deep entity references may nest.
    pub max_entity_depth: u32,
    /// The bytes that entities and attribute defaults may add to any document.
    pub max_expansion: u32,
    /// The bytes that they may add beyond that for each byte of the document so far.
    pub max_amplification: u32,
    /// Whether to accept the well-formed documents that the image rejects, and no others.
    pub complement: bool,
    /// Whether to check IDs and keys.
    pub identity: bool,
    /// Whether the host has turned the XML into UTF-8, whatever encoding it declares. JSON is then
    /// taken to be UTF-8 without a byte-order mark.
    pub transcoded: bool,
    /// Whether CBOR must have the deterministic encoding of RFC 8949, section 4.2.1, or else is
    /// malformed. Needs the feature `deterministic`.
    pub deterministic: bool,
    /// In JSON and CBOR, how many bytes of a key that the schema does not name are kept for a
    /// report's path. Each level takes them, if the schema tests the values of such keys.
    pub max_name: u8,
}

impl Default for Options {
    fn default() -> Self {
        Self::DEFAULT
    }
}

/// An amount of memory that grows with depth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Memory {
    /// Bytes at depth 0.
    pub fixed: usize,
    /// Bytes for each level.
    pub per_level: usize,
}

impl Memory {
    /// The bytes for documents of at most `depth` levels.
    #[must_use]
    #[inline(never)]
    pub const fn for_depth(self, depth: usize) -> usize {
        self.fixed.saturating_add(self.per_level.saturating_mul(depth))
    }

    #[inline(always)]
    pub(super) fn plus(self, other: Self) -> Self {
        Self {
            fixed: self.fixed.saturating_add(other.fixed),
            per_level: self.per_level.saturating_add(other.per_level),
        }
    }

    const fn of((fixed, per_level): (usize, usize)) -> Self {
        Self { fixed, per_level }
    }

    /// What a linear function of the depth gives.
    #[cfg(any(feature = "xml", feature = "terms"))]
    fn linear(bytes: fn(usize) -> usize) -> Self {
        Self { fixed: bytes(0), per_level: bytes(1) - bytes(0) }
    }
}

/// Why a validator could not be set up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SetupError {
    /// The memory is shorter than this many bytes.
    Short(usize),
    /// The format and the image are not for the same kind of document.
    WrongFormat,
    /// The format's decoder or engine, or the feature of an option or a struct, was left out of this build.
    Unsupported,
    /// The types that are to be filled were made for another image.
    WrongLayout,
}

impl SetupError {
    pub(crate) fn explain(self, message: &mut Message<'_>) {
        match self {
            Self::Short(needed) => {
                message.text("the memory must be at least ").number(needed as u64).text(" bytes")
            }
            Self::WrongLayout => message.text("the struct was made for another image"),
            Self::WrongFormat if cfg!(feature = "items") => message.text(
                "XML needs a schema for XML, JSON and CBOR one for either, and ranked trees a tree automaton",
            ),
            Self::Unsupported if cfg!(feature = "items") => message.text(
                "the format needs its feature: `xml`, `elements`, `json`, `cbor`, `deterministic`, `terms` or `binary`; a struct may need `floats`",
            ),
            Self::WrongFormat => {
                message.text("XML needs a schema for XML, and ranked trees a tree automaton")
            }
            Self::Unsupported => {
                message.text("the format needs its feature: `xml`, `terms` or `binary`; a struct may need `floats`")
            }
        };
    }
}

impl fmt::Display for SetupError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Message::display(f, |message| self.explain(message))
    }
}

impl core::error::Error for SetupError {}

/// The bytes that a table gets for each level of depth, unless its size is given.
pub(super) const TABLE_PER_LEVEL: usize = 256;

/// The table's links have 31 bits, so a larger memory gets fixed shares.
pub(super) const MAX_POOL: usize = i32::MAX as usize;

/// The greatest depth, the bytes of the table and the engine, and the least bytes of the markup.
struct Sizes {
    depth: usize,
    table: usize,
    engine: usize,
    markup: usize,
}

/// The caller's memory, shared out.
pub(super) struct Shares<'m> {
    pub depth: usize,
    pub is_pooled: bool,
    pub engine: &'m mut [u8],
    #[cfg(feature = "identity")]
    pub table: &'m mut [u8],
    pub markup: &'m mut [u8],
}

impl Options {
    /// As deep as the memory allows, with every check on.
    pub const DEFAULT: Self = Self {
        max_depth: None,
        max_markup: None,
        max_table: None,
        max_alternatives: 256,
        max_entity_depth: 64,
        max_expansion: 8 << 20,
        max_amplification: 100,
        complement: false,
        identity: true,
        transcoded: false,
        deterministic: false,
        max_name: 31,
    };

    /// The memory that a validator with these options needs. It is the same on every machine, and
    /// no later release asks for more for the same image and options.
    #[must_use]
    pub fn memory_needed(&self, image: &Image<'_>, format: Format) -> Memory {
        #[cfg(feature = "items")]
        if format.gives_items(image) {
            return super::items::memory(image, format, self);
        }
        sum(&self.parts(image, format))
    }

    pub(super) fn checks_identity(&self, image: &Image<'_>) -> bool {
        self.identity && !image.has(Flag::NoIdentity)
    }

    /// The memory of the engine, of the table and of the markup.
    #[inline(always)]
    fn parts(&self, image: &Image<'_>, format: Format) -> [Memory; 3] {
        let engine = match image.layout() {
            Layout::Hedge => Memory::of(hedge::Run::memory(image)),
            #[cfg(feature = "ranked")]
            Layout::Members | Layout::Rules => {
                Memory::of(crate::engine::ranked::Run::memory(image))
            }
            _ => Memory::default(),
        };
        let table = match self.max_table {
            _ if !cfg!(feature = "identity")
                || !self.checks_identity(image)
                || image.layout() != Layout::Hedge =>
            {
                (0, 0)
            }
            Some(bytes) => (bytes, 0),
            None => (0, if image.needs().has(Needs::IDENTITY) { TABLE_PER_LEVEL } else { 0 }),
        };
        let markup = match format {
            #[cfg(feature = "xml")]
            Format::Xml => Memory::linear(crate::stream::XmlDecoder::memory_for),
            #[cfg(feature = "terms")]
            Format::Term => Memory::linear(crate::stream::TermDecoder::memory_for),
            Format::Events if !image.is_ranked() => Memory::of(Host::memory(image)),
            _ => return [engine, Memory::of(table), Memory::default()],
        };
        [engine, Memory::of(table), self.max_markup.map_or(markup, |bytes| Memory::of((bytes, 0)))]
    }

    #[inline(always)]
    pub(super) fn share<'m>(
        &self,
        image: &Image<'_>,
        format: Format,
        memory: &'m mut [u8],
    ) -> Result<Shares<'m>, SetupError> {
        let parts = self.parts(image, format);
        let is_pooled = self.is_pooled(image, memory.len());
        // A depth that was asked for must fit, so then a pool begins with the fixed shares.
        let Sizes { depth, table, engine, markup } = match is_pooled && self.max_depth.is_none() {
            true => initial_sizes(&parts),
            false => self.fixed_sizes(&parts, image, memory.len()),
        };
        let short = SetupError::Short(table.saturating_add(engine).saturating_add(markup));
        let [_table, engine, rest] = arena::split(memory, table, engine).ok_or(short)?;
        if rest.len() < markup {
            return Err(short);
        }
        let len = self.max_markup.unwrap_or(usize::MAX).min(rest.len());
        Ok(Shares {
            depth,
            is_pooled,
            engine,
            #[cfg(feature = "identity")]
            table: _table,
            markup: rest.get_mut(..len).ok_or(short)?,
        })
    }

    /// Whether `len` bytes are to be one [pool](super::pool).
    #[inline(always)]
    fn is_pooled(&self, image: &Image<'_>, len: usize) -> bool {
        let is_xml = !cfg!(feature = "ranked") || !image.is_ranked();
        let has_shares = self.max_markup.is_some() || self.max_table.is_some();
        HAS_POOL && is_xml && !has_shares && len <= MAX_POOL
    }

    /// Fixed shares of `len` bytes. They add up to more than that if it is too little.
    #[inline(always)]
    fn fixed_sizes(&self, parts: &[Memory; 3], image: &Image<'_>, len: usize) -> Sizes {
        let total = sum(parts);
        let fitting =
            len.saturating_sub(total.fixed).checked_div(total.per_level).unwrap_or(usize::MAX - 1);
        // Levels that no valid document has are better spent on markup. One more lets the schema,
        // and not the limit, refuse a child that is too deep.
        let useful = image
            .greatest_depth()
            .filter(|_| !self.complement)
            .map_or(usize::MAX, |depth| depth.saturating_add(1));
        let depth = self.max_depth.unwrap_or(fitting.min(useful).max(1));
        // The alternatives and the table keep the share of the levels that were saved.
        let levels = self.max_depth.unwrap_or(fitting.max(1));
        let engine =
            parts[0].for_depth(if image.needs().has(Needs::SETS) { levels } else { depth });
        let table = parts[1].for_depth(levels);
        let engine = match self.max_markup {
            Some(markup) if cfg!(feature = "sets") && !image.is_ranked() => {
                engine.max(len.saturating_sub(table).saturating_sub(markup))
            }
            _ => engine,
        };
        Sizes { depth, table, engine, markup: parts[2].for_depth(depth) }
    }
}

/// The sizes that a pool begins with: those of an empty document.
#[inline(always)]
fn initial_sizes([engine, table, _]: &[Memory; 3]) -> Sizes {
    Sizes {
        depth: usize::MAX - 1,
        table: if table.per_level > 0 { EMPTY_TABLE } else { 0 },
        engine: engine.fixed,
        #[cfg(feature = "xml")]
        markup: crate::stream::XmlDecoder::MIN_MEMORY,
        #[cfg(not(feature = "xml"))]
        markup: 0,
    }
}

fn sum(parts: &[Memory; 3]) -> Memory {
    parts.iter().fold(Memory::default(), |sum, &part| sum.plus(part))
}
