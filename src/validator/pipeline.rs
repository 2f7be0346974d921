//! Joins each source of events to the engine that suits the image.
//!
//! The format and the image are known only at run time, and there is no heap for trait objects. So
//! the combinations are the variants of one enum, and each method is a `match` over them. A variant
//! exists only if its feature is on, so a build with one decoder has no dispatch left.

#[cfg(feature = "items")]
use super::items;
#[cfg(feature = "ranked")]
use super::ranked;
use super::{Cause, Format, Options, SetupError, Stop, host::Event, listener::Observer};
#[cfg(has_elements)]
use super::{
    driver::{Driver, EngineSink},
    host::Host,
};
#[cfg(feature = "terms")]
use crate::stream::TermDecoder;
#[cfg(feature = "binary")]
use crate::stream::binary::{BinaryDecoder, BinaryError};
use crate::{
    engine::{Allowed, Found, Violation, hedge},
    event::Position,
    image::{Flag, Image},
};
#[cfg(feature = "xml")]
use crate::{
    event::{MEASURES_TOKENS, Sink},
    stream::XmlDecoder,
};

/// A source of events, and the driver of the engine that receives them.
#[allow(clippy::large_enum_variant, reason = "there is no heap to box the larger one in")]
pub(super) enum Pipeline<'a> {
    #[cfg(has_elements)]
    Xml(XmlSource<'a>, Driver<'a>),
    #[cfg(feature = "items")]
    Items(items::Pipeline<'a>),
    #[cfg(feature = "ranked")]
    Ranked(RankedSource<'a>, ranked::Driver<'a>),
}

#[cfg(has_elements)]
#[allow(clippy::large_enum_variant, reason = "there is no heap to box the larger one in")]
pub(super) enum XmlSource<'a> {
    #[cfg(feature = "xml")]
    Bytes(XmlDecoder<'a>),
    Events(Host<'a>),
}

#[cfg(feature = "ranked")]
pub(super) enum RankedSource<'a> {
    #[cfg(feature = "terms")]
    Term(TermDecoder<'a>),
    #[cfg(feature = "binary")]
    Binary(BinaryDecoder),
    /// Symbols from the host, with the number of those that have passed.
    Events(u64, core::marker::PhantomData<&'a ()>),
}

#[cfg_attr(
    not(has_elements),
    allow(unused_variables, unreachable_code, reason = "XML alone uses them")
)]
impl<'a> Pipeline<'a> {
    /// A pipeline that must be reset before use.
    #[inline(always)]
    pub(super) fn new(
        image: Image<'a>,
        format: Format,
        options: &Options,
        memory: &'a mut [u8],
    ) -> Result<Self, SetupError> {
        format.check(&image)?;
        let is_complement = options.complement != image.has(Flag::Complement);
        #[cfg(feature = "items")]
        if format.gives_items(&image) {
            return items::Pipeline::new(image, format, options, memory, is_complement)
                .map(Self::Items);
        }
        #[cfg(any(has_elements, feature = "ranked"))]
        let shares = options.share(&image, format, memory)?;
        #[cfg(feature = "ranked")]
        if image.is_ranked() {
            let source = match format {
                #[cfg(feature = "terms")]
                Format::Term => RankedSource::Term(TermDecoder::new(shares.markup)),
                #[cfg(feature = "binary")]
                Format::Binary => RankedSource::Binary(BinaryDecoder::default()),
                Format::Events => RankedSource::Events(0, core::marker::PhantomData),
                _ => return Err(SetupError::Unsupported),
            };
            return Ok(Self::Ranked(
                source,
                ranked::Driver::new(
                    crate::engine::ranked::Run::new(image, shares.engine),
                    is_complement,
                ),
            ));
        }
        #[cfg(has_elements)]
        return Self::for_xml(image, format, options, shares, is_complement);
        #[cfg(not(has_elements))]
        Err(SetupError::Unsupported)
    }

    #[cfg(has_elements)]
    #[inline(always)]
    fn for_xml(
        image: Image<'a>,
        format: Format,
        options: &Options,
        shares: super::options::Shares<'a>,
        is_complement: bool,
    ) -> Result<Self, SetupError> {
        let source = match format {
            #[cfg(feature = "xml")]
            Format::Xml => {
                let decoder = XmlDecoder::new(shares.markup);
                #[cfg(feature = "doctype")]
                let decoder = decoder.with_limits(crate::stream::EntityLimits {
                    depth: options.max_entity_depth,
                    expansion: options.max_expansion,
                    amplification: options.max_amplification,
                });
                XmlSource::Bytes(decoder)
            }
            Format::Events => XmlSource::Events(Host::new(shares.markup)),
            _ => return Err(SetupError::Unsupported),
        };
        let run = hedge::Run::new(image, shares.engine, options.max_alternatives);
        #[cfg(feature = "identity")]
        let run = if options.checks_identity(&image) { run.with_table(shares.table) } else { run };
        Ok(Self::Xml(source, Driver::new(run, shares.depth, is_complement, shares.is_pooled)))
    }

    pub(super) fn reset(&mut self, _is_transcoded: bool) {
        match self {
            #[cfg(feature = "items")]
            Self::Items(items) => items.reset(_is_transcoded),
            #[cfg(has_elements)]
            Self::Xml(source, driver) => {
                driver.reset();
                match source {
                    #[cfg(feature = "xml")]
                    XmlSource::Bytes(decoder) => {
                        decoder.reset();
                        if _is_transcoded {
                            decoder.assume_utf8();
                        }
                        // Without these features no token of the prolog can run out of memory
                        // after it has had an effect, so each can ask for itself.
                        if MEASURES_TOKENS || cfg!(feature = "doctype") {
                            let demand = decoder.first_demand();
                            EngineSink::new(driver, None).reshare(&mut decoder.memory, &demand);
                        }
                    }
                    XmlSource::Events(host) => host.reset(),
                }
            }
            #[cfg(feature = "ranked")]
            Self::Ranked(source, driver) => {
                driver.reset();
                match source {
                    #[cfg(feature = "terms")]
                    RankedSource::Term(decoder) => decoder.reset(),
                    #[cfg(feature = "binary")]
                    RankedSource::Binary(decoder) => *decoder = BinaryDecoder::default(),
                    RankedSource::Events(count, _) => *count = 0,
                }
            }
        }
    }

    /// Takes a chunk, or the end of the input.
    pub(super) fn feed<'h>(
        &'h mut self,
        chunk: Option<&[u8]>,
        _observer: Option<&'h mut dyn Observer>,
    ) -> Result<(), Cause> {
        #[cfg(any(has_elements, feature = "ranked"))]
        let complete = |is_complete| match chunk {
            None if is_complete => Ok(()),
            None => Err(Cause::Unfinished),
            Some(_) => Err(Cause::Stop(Stop::OutOfOrder)),
        };
        match self {
            #[cfg(feature = "items")]
            Self::Items(items) => items.feed(chunk, _observer),
            #[cfg(feature = "xml")]
            Self::Xml(XmlSource::Bytes(decoder), driver) => {
                let sink = &mut EngineSink::new(driver, _observer);
                let outcome = decoder.feed(chunk, sink);
                outcome.map_err(|halt| Cause::of(halt, sink.driver.fault.into()))
            }
            #[cfg(has_elements)]
            Self::Xml(XmlSource::Events(host), _) => complete(host.is_complete),
            #[cfg(feature = "terms")]
            Self::Ranked(RankedSource::Term(decoder), driver) => {
                let sink = &mut ranked::terms::SymbolSink {
                    driver,
                    observer: _observer,
                    stop: Stop::Malformed,
                };
                let outcome = match chunk {
                    Some(chunk) => decoder.feed(chunk, sink),
                    None => decoder.finish(sink),
                };
                outcome.map_err(|halt| Cause::of(halt, sink.stop))
            }
            #[cfg(feature = "binary")]
            Self::Ranked(RankedSource::Binary(decoder), driver) => match chunk {
                Some(chunk) => ranked::feed_binary(decoder, driver, chunk, _observer),
                None if driver.is_complete() => Ok(()),
                None => Err(Cause::Binary(BinaryError::Truncated)),
            },
            #[cfg(feature = "ranked")]
            Self::Ranked(RankedSource::Events(..), driver) => complete(driver.is_complete()),
        }
    }

    pub(super) fn event(&mut self, event: Event<'_>) -> Result<(), Cause> {
        match self {
            #[cfg(has_elements)]
            Self::Xml(XmlSource::Events(host), driver) => {
                host.event(event, &mut EngineSink::new(driver, None))
            }
            #[cfg(any(feature = "xml", feature = "ranked", feature = "items"))]
            _ => Err(Cause::Stop(Stop::OutOfOrder)),
        }
    }

    /// The pipeline for data items. A call that needs it is out of order for any other.
    #[cfg(feature = "items")]
    pub(super) fn items(&mut self) -> Result<&mut items::Pipeline<'a>, Cause> {
        match self {
            Self::Items(items) => Ok(items),
            #[cfg(any(has_elements, feature = "ranked"))]
            _ => Err(Cause::Stop(Stop::OutOfOrder)),
        }
    }

    /// The next node of a ranked tree, by its symbol's name.
    #[cfg(feature = "ranked")]
    pub(super) fn symbol(&mut self, name: &[u8]) -> Result<(), Stop> {
        match self {
            Self::Ranked(RankedSource::Events(count, _), driver) if !driver.is_complete() => {
                let symbol = driver.run.look_up(name)?;
                driver.symbol(symbol.into(), &mut None)?;
                *count += 1;
                Ok(())
            }
            _ => Err(Stop::OutOfOrder),
        }
    }

    pub(super) fn position(&self) -> Position {
        let offset = match self {
            #[cfg(feature = "items")]
            Self::Items(items) => return items.position(),
            #[cfg(feature = "xml")]
            Self::Xml(XmlSource::Bytes(decoder), _) => return decoder.position(),
            #[cfg(has_elements)]
            Self::Xml(XmlSource::Events(host), _) => host.count,
            #[cfg(feature = "terms")]
            Self::Ranked(RankedSource::Term(decoder), _) => return decoder.position(),
            #[cfg(feature = "binary")]
            Self::Ranked(RankedSource::Binary(decoder), _) => decoder.offset,
            #[cfg(feature = "ranked")]
            Self::Ranked(RankedSource::Events(count, _), _) => *count,
        };
        Position { offset, line: 0, column: 0 }
    }

    /// The memory of the table, of the engine and of the markup, for those that there are.
    pub(super) fn areas(&mut self) -> [Option<&mut &'a mut [u8]>; 3] {
        match self {
            #[cfg(feature = "items")]
            Self::Items(items) => {
                let (table, stack) = items.driver.run.areas();
                [table, Some(stack), None]
            }
            #[cfg(has_elements)]
            Self::Xml(source, driver) => {
                let (table, engine) = driver.run.areas();
                let markup = match source {
                    #[cfg(feature = "xml")]
                    XmlSource::Bytes(decoder) => &mut decoder.memory,
                    XmlSource::Events(host) => &mut host.memory,
                };
                [table, Some(engine), Some(markup)]
            }
            #[cfg(feature = "terms")]
            Self::Ranked(RankedSource::Term(decoder), driver) => {
                [None, Some(&mut driver.run.memory), Some(&mut decoder.memory)]
            }
            #[cfg(feature = "ranked")]
            Self::Ranked(_, driver) => [None, Some(&mut driver.run.memory), None],
        }
    }

    #[cfg(all(feature = "structs", feature = "capi"))]
    pub(super) fn checksum(&self) -> Result<u32, SetupError> {
        match self {
            #[cfg(feature = "items")]
            Self::Items(items) if items.has_decoder() => Ok(items.driver.run.checksum()),
            #[cfg(feature = "xml")]
            Self::Xml(XmlSource::Bytes(_), driver) => Ok(driver.checksum()),
            _ => Err(SetupError::WrongFormat),
        }
    }

    pub(super) fn high_water_mark(&self) -> Option<usize> {
        match self {
            #[cfg(feature = "items")]
            Self::Items(items) => Some(items.high_water_mark()),
            #[cfg(has_elements)]
            Self::Xml(_, driver) => driver.is_pooled.then_some(driver.high_water_mark),
            #[cfg(feature = "ranked")]
            Self::Ranked(..) => None,
        }
    }

    /// The last error after which a listener chose to go on.
    pub(super) fn recovered_error(&self) -> Option<Stop> {
        match self {
            #[cfg(feature = "items")]
            Self::Items(items) if cfg!(feature = "recovery") && items.driver.has_failed => {
                Some(items.driver.run.fault.into())
            }
            #[cfg(has_elements)]
            Self::Xml(_, driver)
                if cfg!(feature = "recovery")
                    && driver.has_failed
                    && !driver.is_in_complement() =>
            {
                Some(driver.fault.into())
            }
            _ => None,
        }
    }

    pub(super) fn path(&self, each: &mut dyn FnMut(&[u8])) {
        match self {
            #[cfg(feature = "items")]
            Self::Items(items) => items.driver.run.path(each),
            #[cfg(feature = "xml")]
            Self::Xml(XmlSource::Bytes(decoder), _driver) => {
                decoder.path().for_each(&mut *each);
                #[cfg(feature = "structs")]
                _driver.attribute_at_fault().into_iter().for_each(each);
            }
            #[cfg(has_elements)]
            Self::Xml(XmlSource::Events(host), _) => host.path().for_each(each),
            #[cfg(feature = "ranked")]
            Self::Ranked(_, driver) if driver.is_in_complement => {}
            #[cfg(feature = "ranked")]
            Self::Ranked(_, driver) => driver.run.path(each),
        }
    }

    pub(super) fn expected(
        &self,
        violation: Violation,
        most: usize,
        each: &mut dyn FnMut(Allowed<'a>),
    ) {
        match self {
            #[cfg(feature = "items")]
            Self::Items(items) => items::wording::expected(&items.driver.run, violation, each),
            #[cfg(has_elements)]
            Self::Xml(_, driver) => driver.run.expected(violation, most, each),
            #[cfg(feature = "ranked")]
            Self::Ranked(_, driver)
                if driver.is_in_complement || violation == Violation::Excluded => {}
            #[cfg(feature = "ranked")]
            Self::Ranked(_, driver) => driver.run.expected(each),
        }
    }

    pub(super) fn found(&self) -> &Found {
        match self {
            #[cfg(feature = "items")]
            Self::Items(items) => &items.driver.run.found,
            #[cfg(has_elements)]
            Self::Xml(_, driver) => &driver.run.found,
            #[cfg(feature = "ranked")]
            Self::Ranked(_, driver) => &driver.run.found,
        }
    }

    #[cfg(feature = "items")]
    pub(super) fn as_items(&self) -> Option<&items::Pipeline<'a>> {
        match self {
            Self::Items(items) => Some(items),
            #[cfg(any(has_elements, feature = "ranked"))]
            _ => None,
        }
    }

    #[cfg(all(feature = "items", feature = "recovery"))]
    pub(super) fn as_items_mut(&mut self) -> Option<&mut items::Pipeline<'a>> {
        match self {
            Self::Items(items) => Some(items),
            #[cfg(any(has_elements, feature = "ranked"))]
            _ => None,
        }
    }

    pub(super) fn hedge_run(&self) -> Option<&hedge::Run<'a>> {
        match self {
            #[cfg(feature = "items")]
            Self::Items(_) => None,
            #[cfg(has_elements)]
            Self::Xml(_, driver) => Some(&driver.run),
            #[cfg(feature = "ranked")]
            Self::Ranked(..) => None,
        }
    }

    /// Says what `syntax` means, with the names that the decoder knows.
    #[cfg(any(feature = "xml", feature = "terms", feature = "items"))]
    pub(super) fn explain(
        &self,
        syntax: crate::stream::Syntax,
        message: &mut crate::message::Message<'_>,
    ) {
        match self {
            #[cfg(feature = "items")]
            Self::Items(_) => _ = message.text(syntax.message()),
            #[cfg(feature = "xml")]
            Self::Xml(XmlSource::Bytes(decoder), driver) => {
                decoder.explain(syntax, message);
                if syntax == crate::stream::Syntax::UndeclaredPrefix
                    && decoder.has_unread_declarations()
                    && !driver.run.image.has(Flag::Dtd)
                    && !driver.run.image.has(Flag::InternalSubset)
                {
                    message.text(", unless by the DTD, which was not read");
                }
            }
            #[cfg(feature = "terms")]
            Self::Ranked(RankedSource::Term(decoder), _) => decoder.explain(syntax, message),
            #[cfg(any(has_elements, feature = "ranked"))]
            _ => {}
        }
    }
}
