//! Formats, limits and choices.

use super::{
    arguments::{self, given},
    status::tg_status::{self, TG_BAD_ARGUMENT},
};
use crate::{Format, Options};

/// How a document arrives: one of the `TG_FORMAT_` numbers.
pub type tg_format = u32;

/// As calls from the host's own parser: `tg_start` and the other events, `tg_pass_item`, or
/// `tg_symbol`.
pub const TG_FORMAT_EVENTS: tg_format = 0;
/// As the bytes of XML. Needs the feature `xml`.
pub const TG_FORMAT_XML: tg_format = 1;
/// As the bytes of a term, such as `f(a,g(b))`. Needs the feature `terms`.
pub const TG_FORMAT_TERM: tg_format = 2;
/// As the bytes of binary preorder. Needs the feature `binary`.
pub const TG_FORMAT_BINARY: tg_format = 3;
/// As the bytes of JSON. Needs the feature `json`. A build with neither that nor `cbor` does not know
/// this number or the next.
pub const TG_FORMAT_JSON: tg_format = 4;
/// As the bytes of CBOR. Needs the feature `cbor`.
pub const TG_FORMAT_CBOR: tg_format = 5;

/// A flag: accept the well-formed documents that the schema rejects, and no others.
pub const TG_COMPLEMENT: u32 = 1;
/// A flag: do not check IDs and keys.
pub const TG_NO_IDENTITY: u32 = 2;
/// A flag of `tg_options`: the host has turned the XML into UTF-8, whatever it declares. JSON is
/// then taken to be UTF-8 without a byte-order mark.
pub const TG_TRANSCODED: u32 = 4;
/// A flag of `tg_options`: CBOR is malformed unless it has the deterministic encoding of RFC 8949,
/// section 4.2.1. Needs the feature `deterministic`.
pub const TG_DETERMINISTIC: u32 = 16;

/// Limits and choices for a validator. Zero is the default of every field.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct tg_options {
    /// `TG_COMPLEMENT`, `TG_NO_IDENTITY`, `TG_TRANSCODED` and `TG_DETERMINISTIC`, joined by `|`.
    pub flags: u32,
    /// The greatest depth, with the root at 1. In JSON and CBOR, scalars do not count. By default,
    /// what the memory allows.
    pub max_depth: usize,
    /// Bytes for one start tag and for the open names, the namespaces and the declared entities.
    /// Setting this or `max_table` gives the memory fixed shares. By default it is one pool.
    pub max_markup: usize,
    /// Bytes for the table of IDs and keys, or of unique items. With fixed shares, which JSON and
    /// CBOR always have, by default they grow with the depth.
    pub max_table: usize,
    /// The most readings of one element that an ambiguous schema may have at once.
    pub max_alternatives: usize,
    /// How deep entity references may nest.
    pub max_entity_depth: u32,
    /// The bytes that entities and attribute defaults may add to any document.
    pub max_expansion: u32,
    /// The bytes that they may add beyond that for each byte of the document so far.
    pub max_amplification: u32,
    /// In JSON and CBOR, how many bytes of a key that the schema does not name are kept for the path
    /// in a message, up to 255. Each level takes them, if the schema tests the values of such keys.
    pub max_name: usize,
    /// Must be zero.
    pub reserved: [usize; 7],
}

pub(super) fn format(format: tg_format) -> Result<Format, tg_status> {
    match format {
        TG_FORMAT_EVENTS => Ok(Format::Events),
        TG_FORMAT_XML => Ok(Format::Xml),
        TG_FORMAT_TERM => Ok(Format::Term),
        TG_FORMAT_BINARY => Ok(Format::Binary),
        TG_FORMAT_JSON if cfg!(feature = "items") => Ok(Format::Json),
        TG_FORMAT_CBOR if cfg!(feature = "items") => Ok(Format::Cbor),
        _ => Err(TG_BAD_ARGUMENT),
    }
}

/// The options behind a C argument, which may be null.
///
/// # Safety
/// As for [`arguments::optional`].
pub(super) unsafe fn options(options: *const tg_options) -> Result<Options, tg_status> {
    // SAFETY: the caller's.
    let Some(options) = unsafe { arguments::optional(options) }? else {
        return Ok(Options::DEFAULT);
    };
    arguments::check_reserved(&options.reserved)?;
    if options.flags & !(TG_COMPLEMENT | TG_NO_IDENTITY | TG_TRANSCODED | TG_DETERMINISTIC) != 0 {
        return Err(TG_BAD_ARGUMENT);
    }
    let default = Options::DEFAULT;
    Ok(Options {
        max_depth: given(options.max_depth),
        max_markup: given(options.max_markup),
        max_table: given(options.max_table),
        max_alternatives: given(options.max_alternatives).unwrap_or(default.max_alternatives),
        max_entity_depth: given(options.max_entity_depth).unwrap_or(default.max_entity_depth),
        max_expansion: given(options.max_expansion).unwrap_or(default.max_expansion),
        max_amplification: given(options.max_amplification).unwrap_or(default.max_amplification),
        complement: options.flags & TG_COMPLEMENT != 0,
        identity: options.flags & TG_NO_IDENTITY == 0,
        transcoded: options.flags & TG_TRANSCODED != 0,
        deterministic: options.flags & TG_DETERMINISTIC != 0,
        max_name: given(options.max_name)
            .map_or(Ok(default.max_name), u8::try_from)
            .map_err(|_| TG_BAD_ARGUMENT)?,
    })
}
