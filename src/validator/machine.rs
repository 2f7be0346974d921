//! Each source of events, joined to the engine that suits the image.

#[cfg(feature = "ranked")]
use super::trees;
use super::{
    Cause, Format, Options, SetupError, Stop,
    host::{Event, Host},
    judge::{Hearing, Judge},
    listener::Observer,
};
#[cfg(feature = "ranked")]
use crate::engine::ranked;
#[cfg(any(feature = "xml", feature = "terms"))]
use crate::stream::Halt;
#[cfg(feature = "terms")]
use crate::stream::TermDecoder;
#[cfg(feature = "xml")]
use crate::stream::XmlDecoder;
#[cfg(feature = "binary")]
use crate::stream::binary::{BinaryDecoder, BinaryError};
use crate::{
    engine::{Allowed, Found, Violation, hedge},
    event::Position,
    image::{Flag, Image},
};

#[allow(clippy::large_enum_variant, reason = "there is no heap to box the larger one in")]
pub(super) enum Machine<'a> {
    Xml(XmlSource<'a>, Judge<'a>),
    #[cfg(feature = "ranked")]
    Ranked(RankedSource<'a>, trees::Judge<'a>),
}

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
    /// How many have passed.
    Events(u64, core::marker::PhantomData<&'a ()>),
}

impl<'a> Machine<'a> {
    /// A machine that is yet to be reset.
    #[inline]
    pub(super) fn new(
        image: Image<'a>,
        format: Format,
        options: &Options,
        memory: &'a mut [u8],
    ) -> Result<Self, SetupError> {
        format.check(&image)?;
        let shares = options.share(&image, format, memory)?;
        let is_complement = options.complement != image.has(Flag::Complement);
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
                trees::Judge::new(ranked::Run::new(image, shares.engine), is_complement),
            ));
        }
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
        Ok(Self::Xml(source, Judge::new(run, shares.depth, is_complement)))
    }

    pub(super) fn reset(&mut self, _is_transcoded: bool) {
        match self {
            Self::Xml(source, judge) => {
                judge.reset();
                match source {
                    #[cfg(feature = "xml")]
                    XmlSource::Bytes(decoder) => {
                        decoder.reset();
                        if _is_transcoded {
                            decoder.assume_utf8();
                        }
                    }
                    XmlSource::Events(host) => host.reset(),
                }
            }
            #[cfg(feature = "ranked")]
            Self::Ranked(source, judge) => {
                judge.reset();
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
        let complete = |is_complete| match chunk {
            None if is_complete => Ok(()),
            None => Err(Cause::Unfinished),
            Some(_) => Err(Cause::Stop(Stop::OutOfOrder)),
        };
        match self {
            #[cfg(feature = "xml")]
            Self::Xml(XmlSource::Bytes(decoder), judge) => {
                let sink = &mut Hearing::new(judge, _observer);
                let outcome = decoder.feed(chunk, sink);
                outcome.map_err(|halt| cause(halt, sink.judge.fault.into()))
            }
            Self::Xml(XmlSource::Events(host), _) => complete(host.is_complete),
            #[cfg(feature = "terms")]
            Self::Ranked(RankedSource::Term(decoder), judge) => {
                let sink = &mut trees::terms::Hearing {
                    judge,
                    observer: _observer,
                    stop: Stop::Malformed,
                };
                let outcome = match chunk {
                    Some(chunk) => decoder.feed(chunk, sink),
                    None => decoder.finish(sink),
                };
                outcome.map_err(|halt| cause(halt, sink.stop))
            }
            #[cfg(feature = "binary")]
            Self::Ranked(RankedSource::Binary(decoder), judge) => match chunk {
                Some(chunk) => trees::feed_binary(decoder, judge, chunk, _observer),
                None if judge.is_complete() => Ok(()),
                None => Err(Cause::Binary(BinaryError::Truncated)),
            },
            #[cfg(feature = "ranked")]
            Self::Ranked(RankedSource::Events(..), judge) => complete(judge.is_complete()),
        }
    }

    pub(super) fn event(&mut self, event: Event<'_>) -> Result<(), Cause> {
        match self {
            Self::Xml(XmlSource::Events(host), judge) => {
                host.event(event, &mut Hearing::new(judge, None))
            }
            #[cfg(any(feature = "xml", feature = "ranked"))]
            _ => Err(Cause::Stop(Stop::OutOfOrder)),
        }
    }

    /// The next node of a ranked tree, by its symbol's name.
    #[cfg(feature = "ranked")]
    pub(super) fn symbol(&mut self, name: &[u8]) -> Result<(), Stop> {
        match self {
            Self::Ranked(RankedSource::Events(count, _), judge) if !judge.is_complete() => {
                let symbol = judge.run.look_up(name)?;
                judge.symbol(symbol.into(), &mut None)?;
                *count += 1;
                Ok(())
            }
            _ => Err(Stop::OutOfOrder),
        }
    }

    pub(super) fn position(&self) -> Position {
        let offset = match self {
            #[cfg(feature = "xml")]
            Self::Xml(XmlSource::Bytes(decoder), _) => return decoder.position(),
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

    /// The last error that the document went on after.
    pub(super) fn passed_error(&self) -> Option<Stop> {
        match self {
            Self::Xml(_, judge)
                if cfg!(feature = "recovery") && judge.has_failed && !judge.has_escaped() =>
            {
                Some(judge.fault.into())
            }
            _ => None,
        }
    }

    pub(super) fn path(&self, each: &mut dyn FnMut(&[u8])) {
        match self {
            #[cfg(feature = "xml")]
            Self::Xml(XmlSource::Bytes(decoder), _) => decoder.path().for_each(each),
            Self::Xml(XmlSource::Events(host), _) => host.path().for_each(each),
            #[cfg(feature = "ranked")]
            Self::Ranked(_, judge) if judge.has_escaped => {}
            #[cfg(feature = "ranked")]
            Self::Ranked(_, judge) => judge.run.path(each),
        }
    }

    pub(super) fn expected(
        &self,
        violation: Violation,
        most: usize,
        each: &mut dyn FnMut(Allowed<'a>),
    ) {
        match self {
            Self::Xml(_, judge) => judge.run.expected(violation, most, each),
            #[cfg(feature = "ranked")]
            Self::Ranked(_, judge) if judge.has_escaped || violation == Violation::Excluded => {}
            #[cfg(feature = "ranked")]
            Self::Ranked(_, judge) => judge.run.expected(each),
        }
    }

    pub(super) fn found(&self) -> &Found {
        match self {
            Self::Xml(_, judge) => &judge.run.found,
            #[cfg(feature = "ranked")]
            Self::Ranked(_, judge) => &judge.run.found,
        }
    }

    pub(super) fn hedge_run(&self) -> Option<&hedge::Run<'a>> {
        match self {
            Self::Xml(_, judge) => Some(&judge.run),
            #[cfg(feature = "ranked")]
            Self::Ranked(..) => None,
        }
    }

    /// Says what `syntax` means, with the names that the decoder knows.
    #[cfg(any(feature = "xml", feature = "terms"))]
    pub(super) fn explain(
        &self,
        syntax: crate::stream::Syntax,
        message: &mut crate::message::Message<'_>,
    ) {
        match self {
            #[cfg(feature = "xml")]
            Self::Xml(XmlSource::Bytes(decoder), judge) => {
                decoder.explain(syntax, message);
                if syntax == crate::stream::Syntax::UndeclaredPrefix
                    && decoder.has_unread_declarations()
                    && !judge.run.image.has(Flag::Dtd)
                    && !judge.run.image.has(Flag::InternalSubset)
                {
                    message.text(", unless by the DTD, which was not read");
                }
            }
            #[cfg(feature = "terms")]
            Self::Ranked(RankedSource::Term(decoder), _) => decoder.explain(syntax, message),
            _ => {}
        }
    }
}

#[cfg(any(feature = "xml", feature = "terms"))]
fn cause(halt: Halt, refusal: Stop) -> Cause {
    match halt {
        Halt::Refused => Cause::Stop(refusal),
        Halt::Malformed(syntax) => Cause::Syntax(syntax),
        Halt::Limit(limit) => Cause::Stop(Stop::Limit(limit)),
    }
}
