//! JSON, CBOR or a host's events, joined to the engine for data items.
//!
//! None of the three sources has memory of its own. The caller's is the table for unique items, if
//! the schema has any, and then the engine's stack.
//!
//! | module | job |
//! |---|---|
//! | [`call`] | a decoder's calls, and which events they make |
//! | [`event`] | the events as a host sees them |
//! | [`host`] | checks a host's events, and passes them on |
//! | `refine` | reads a rejected document again, for a better report |
//! | [`sink`] | passes a decoder's events to the engine, and adds listeners and recovery |
//! | `skim` | tells a listener of the events that take the engine's short cuts |
//! | [`wording`] | says why a document is invalid |

mod call;
mod event;
mod host;
#[cfg(feature = "recovery")]
mod refine;
mod sink;
#[cfg(feature = "fast")]
mod skim;
pub(super) mod wording;

pub(crate) use call::{Call, Place};
pub use event::Item;
pub(crate) use event::ItemEvent;
pub(super) use host::ItemError;

use super::{Cause, Format, Memory, Options, SetupError, Stop, listener::Observer};
#[cfg(feature = "cbor")]
use crate::stream::CborDecoder;
#[cfg(feature = "json")]
use crate::stream::JsonDecoder;
use crate::{
    engine::items::{Run, Settings},
    event::{Limit, Position},
    image::Image,
};
use host::Host;
pub(crate) use sink::ItemObserver;
use sink::{Driver, ObservedSink};

/// A source of data items, and the engine that receives them.
pub(super) struct Pipeline<'a> {
    source: Source,
    pub driver: Driver<'a>,
}

enum Source {
    #[cfg(feature = "json")]
    Json(JsonDecoder),
    #[cfg(feature = "cbor")]
    Cbor(CborDecoder),
    Events(Host),
}

impl<'a> Pipeline<'a> {
    /// A pipeline that must be reset before use. `format` has been checked.
    #[inline(always)]
    pub(super) fn new(
        image: Image<'a>,
        format: Format,
        options: &Options,
        memory: &'a mut [u8],
        is_complement: bool,
    ) -> Result<Self, SetupError> {
        let (stack, table) = (stack_memory(&image, format, options), table_memory(&image, options));
        let needed = stack.plus(table).for_depth(options.max_depth.unwrap_or(1));
        if memory.len() < needed {
            return Err(SetupError::Short(needed));
        }
        #[cfg(feature = "unique")]
        let (table, memory) = memory
            .split_at_mut_checked(table_share(stack, table, memory.len()))
            .ok_or(SetupError::Short(needed))?;
        let source = match format {
            #[cfg(feature = "json")]
            Format::Json => Source::Json(JsonDecoder::START),
            #[cfg(feature = "cbor")]
            Format::Cbor => Source::Cbor(cbor_decoder(options)?),
            _ => Source::Events(Host::new()),
        };
        let max_depth = options.max_depth.unwrap_or(usize::MAX);
        let settings = Settings { max_depth, max_name: options.max_name, is_complement };
        let run = Run::new(image, memory, settings);
        #[cfg(feature = "unique")]
        let run = run.with_table(table);
        #[cfg(feature = "cbor")]
        let run = if format == Format::Cbor { run.without_numbers() } else { run };
        Ok(Self { source, driver: Driver::new(run) })
    }

    pub(super) fn reset(&mut self, _is_transcoded: bool) {
        self.driver.reset();
        match &mut self.source {
            #[cfg(feature = "json")]
            Source::Json(decoder) => {
                *decoder = JsonDecoder::START;
                if _is_transcoded {
                    decoder.assume_utf8();
                }
            }
            #[cfg(feature = "cbor")]
            Source::Cbor(decoder) => decoder.reset(),
            Source::Events(host) => *host = Host::new(),
        }
    }

    /// Takes a chunk, or the end of the input.
    #[inline]
    pub(super) fn feed<'h>(
        &'h mut self,
        chunk: Option<&[u8]>,
        observer: Option<&'h mut dyn Observer>,
    ) -> Result<(), Cause> {
        let sink = &mut ObservedSink::new(&mut self.driver, observer);
        let outcome = match (&mut self.source, chunk) {
            #[cfg(feature = "json")]
            (Source::Json(decoder), _) => decoder.feed(chunk, sink),
            #[cfg(feature = "cbor")]
            (Source::Cbor(decoder), Some(chunk)) => decoder.feed(chunk, sink),
            #[cfg(feature = "cbor")]
            (Source::Cbor(decoder), None) => decoder.finish(),
            (Source::Events(_), Some(_)) => return Err(Cause::Stop(Stop::OutOfOrder)),
            (Source::Events(_), None) if sink.driver.run.is_complete() => Ok(()),
            (Source::Events(_), None) => return Err(Cause::Unfinished),
        };
        outcome.map_err(|halt| Cause::of(halt, sink.driver.run.fault.into()))
    }

    /// Takes `chunk` up to the end of the document, and tells how far that is if it has come.
    #[cfg(feature = "sequences")]
    pub(super) fn feed_document<'h>(
        &'h mut self,
        chunk: &[u8],
        observer: Option<&'h mut dyn Observer>,
    ) -> Result<Option<usize>, Cause> {
        let sink = &mut ObservedSink::new(&mut self.driver, observer);
        let outcome: Result<usize, _> = match &mut self.source {
            Source::Events(_) => return Err(Cause::Stop(Stop::OutOfOrder)),
            _ if sink.driver.run.is_complete() => Ok(0),
            #[cfg(feature = "json")]
            Source::Json(decoder) => decoder.feed_document(chunk, sink),
            #[cfg(feature = "cbor")]
            Source::Cbor(decoder) => decoder.feed_item(chunk, sink),
        };
        let run = &sink.driver.run;
        let len = outcome.map_err(|halt| Cause::of(halt, run.fault.into()))?;
        Ok(run.is_complete().then_some(len))
    }

    pub(super) fn event(&mut self, event: ItemEvent<'_>) -> Result<(), Cause> {
        match &mut self.source {
            Source::Events(host) => host.event(event, &mut self.driver.run),
            #[cfg(any(feature = "json", feature = "cbor"))]
            _ => Err(Cause::Stop(Stop::OutOfOrder)),
        }
    }

    #[cfg(all(feature = "structs", feature = "capi"))]
    pub(super) fn has_decoder(&self) -> bool {
        !matches!(self.source, Source::Events(_))
    }

    pub(super) fn position(&self) -> Position {
        match &self.source {
            #[cfg(feature = "json")]
            Source::Json(decoder) => decoder.position(),
            #[cfg(feature = "cbor")]
            Source::Cbor(decoder) => decoder.position(),
            Source::Events(host) => Position { offset: host.count, line: 0, column: 0 },
        }
    }

    pub(super) fn high_water_mark(&self) -> usize {
        let run = &self.driver.run;
        #[cfg(feature = "unique")]
        return run.high_water_mark() + run.table_high_water_mark();
        #[cfg(not(feature = "unique"))]
        run.high_water_mark()
    }

    /// The words for `limit`, where they differ from those for XML.
    pub(super) fn explain(&self, limit: Limit) -> Option<&'static str> {
        match (limit, &self.source) {
            (Limit::Table, _) => {
                Some("the table limit was reached: there is no room for more unique items")
            }
            #[cfg(feature = "cbor")]
            (Limit::Value, Source::Cbor(decoder)) if self.driver.run.fault != limit.into() => {
                decoder.explain_limit()
            }
            (Limit::Value, _) if !cfg!(feature = "floats") => {
                Some("the limit on values was reached, or this number needs the feature `floats`")
            }
            _ => None,
        }
    }
}

#[cfg(feature = "cbor")]
#[inline(always)]
fn cbor_decoder(options: &Options) -> Result<CborDecoder, SetupError> {
    match options.deterministic {
        false => Ok(CborDecoder::new()),
        #[cfg(feature = "deterministic")]
        true => {
            let mut decoder = CborDecoder::new();
            decoder.demand_deterministic();
            Ok(decoder)
        }
        #[cfg(not(feature = "deterministic"))]
        true => Err(SetupError::Unsupported),
    }
}

/// All the memory that a pipeline needs.
pub(super) fn memory(image: &Image<'_>, format: Format, options: &Options) -> Memory {
    stack_memory(image, format, options).plus(table_memory(image, options))
}

/// The least memory of the table for unique items.
#[inline(always)]
fn table_memory(_image: &Image<'_>, _options: &Options) -> Memory {
    #[cfg(feature = "unique")]
    if _image.needs().has(crate::image::Needs::UNIQUE) {
        return match _options.max_table {
            Some(bytes) => Memory { fixed: bytes, per_level: 0 },
            None => Memory { fixed: 0, per_level: super::options::TABLE_PER_LEVEL },
        };
    }
    Memory::default()
}

/// The table's part of `len` bytes: what it needs at the greatest depth that they allow.
#[cfg(feature = "unique")]
fn table_share(stack: Memory, table: Memory, len: usize) -> usize {
    let total = stack.plus(table);
    let depth = len.saturating_sub(total.fixed).checked_div(total.per_level).unwrap_or(0);
    table.for_depth(depth).min(super::options::MAX_POOL)
}

/// The memory of the engine's stack, with the bytes that a decoder keeps on it.
#[inline(always)]
fn stack_memory(image: &Image<'_>, _format: Format, options: &Options) -> Memory {
    let (fixed, per_level) = Run::memory(image, options.max_name);
    #[cfg(feature = "cbor")]
    if _format != Format::Json {
        // A byte string and the array of its items are two levels, and only the array has spare bytes.
        let embedding = (CborDecoder::spare(false) + CborDecoder::EMBEDDING_SPARE).div_ceil(2);
        let spare = CborDecoder::spare(options.deterministic).max(embedding);
        let saved = if _format == Format::Cbor { image.number_surplus() } else { 0 };
        return Memory { fixed: fixed - saved, per_level: per_level + spare };
    }
    Memory { fixed, per_level }
}
