//! The public [`Validator`]: a decoder joined to the engine, in the caller's memory.
//!
//! Decoders know nothing of schemas, and the engine knows nothing of bytes. This module connects them
//! and turns whatever stops either into one [`Stop`] and one [`Report`].
//!
//! ```text
//! feed(bytes) -> decoder --+--> driver --> engine
//! start(name) -> host -----+       +-----> listener
//! ```
//!
//! | module | job |
//! |---|---|
//! | [`options`] | checks the format, and divides the memory |
//! | [`pool`], [`arena`] | move the boundaries in the memory as a document needs them |
//! | [`owned`] | a validator that holds its own memory |
//! | [`pipeline`] | picks the decoder and the engine, and dispatches each call to them |
//! | [`host`] | takes the place of the decoder when the host has its own parser |
//! | [`driver`], `ranked` | pass events to the engine, and add complements and error recovery |
//! | `items` | the jobs of `host` and `driver`, for JSON and CBOR |
//! | [`listener`] | hands accepted events to the host |
//! | [`report`], [`wording`] | tell where and why a document stopped |
//! | `sequence`, `monitor` | many messages in one stream, and the rules on their order |

mod arena;
mod driver;
mod host;
#[cfg(feature = "items")]
mod items;
mod listener;
#[cfg(feature = "monitors")]
mod monitor;
mod options;
mod owned;
mod pipeline;
mod pool;
#[cfg(feature = "ranked")]
mod ranked;
mod report;
#[cfg(feature = "sequences")]
mod sequence;
mod wording;

use core::fmt;

pub(crate) use host::Event;
#[cfg(feature = "items")]
pub use items::Item;
#[cfg(feature = "items")]
pub(crate) use items::{Call, ItemEvent, ItemObserver, Place};
#[cfg(feature = "structs")]
pub(crate) use listener::Unnamed;
use listener::observe;
pub use listener::{Listener, Name};
pub(crate) use listener::{Observer, Reply};
#[cfg(feature = "monitors")]
pub use monitor::{Monitor, RestoreError, Rule, RuleState};
pub use options::{Format, Memory, Options, SetupError};
pub use owned::OwnedValidator;
use pipeline::Pipeline;
pub use report::{Expected, Report};
#[cfg(feature = "sequences")]
pub use sequence::Sequence;

use crate::{
    engine::{Fault, Violation},
    event::Limit,
    image::Image,
    message::Message,
};

/// Why a document was not accepted. [`Validator::report`] has the details.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The schema rejects it.
    Invalid(Violation),
    /// It is not a document of its format.
    Malformed,
    /// There is no verdict.
    Limit(Limit),
    /// The host made a call at the wrong time, or one that does not suit the [`Format`].
    OutOfOrder,
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Invalid(violation) => Self::Invalid(violation),
            Fault::Limit(limit) => Self::Limit(limit),
        }
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(wording::summary(*self))
    }
}

impl core::error::Error for Stop {}

/// A [`Stop`] together with the details that are needed only to word its message.
#[derive(Clone, Copy)]
enum Cause {
    Stop(Stop),
    /// An error that was reported to the listener, which chose to go on.
    Reported(Stop),
    /// The host's events ended before the tree did.
    Unfinished,
    #[cfg(feature = "xml")]
    Event(host::EventError),
    #[cfg(feature = "items")]
    Item(items::ItemError),
    #[cfg(any(feature = "xml", feature = "terms", feature = "items"))]
    Syntax(crate::stream::Syntax),
    #[cfg(feature = "binary")]
    Binary(crate::stream::binary::BinaryError),
    #[cfg(feature = "sequences")]
    Framing(crate::stream::framing::FramingFault),
}

impl Cause {
    /// Why a decoder has halted. `refusal` is the reason that its sink keeps.
    #[cfg(any(feature = "xml", feature = "terms", feature = "items"))]
    fn of(halt: crate::stream::Halt, refusal: Stop) -> Self {
        use crate::stream::Halt;
        match halt {
            Halt::Refused => Self::Stop(refusal),
            Halt::Malformed(syntax) => Self::Syntax(syntax),
            Halt::Limit(limit) => Self::Stop(Stop::Limit(limit)),
        }
    }

    fn stop(self) -> Stop {
        match self {
            Self::Stop(stop) | Self::Reported(stop) => stop,
            _ => Stop::Malformed,
        }
    }
}

#[derive(Clone, Copy)]
enum Phase {
    Reading,
    Accepted,
    Stopped(Cause),
}

/// Checks one document after another against an image, with no heap.
///
/// Give it bytes with [`feed`](Self::feed), in any chunks, or events with [`start`](Self::start)
/// and the methods after it; then call [`finish`](Self::finish). Once a call has failed, each later
/// one fails in the same way until [`reset`](Self::reset).
///
/// ```
/// use treegate::{Format, Image, Stop, Validator, Violation};
/// # use treegate::schema::{NoFiles, Resource, Schema};
/// # let dtd = Resource::new("list.dtd", "<!ELEMENT list (item+)> <!ELEMENT item (#PCDATA)>");
/// # let schema = Schema::read(&dtd, &mut NoFiles, &Default::default())?;
/// # let bytes = treegate::compile(&schema, &Default::default())?.into_bytes();
///
/// // `bytes` is the image of a schema in which a `list` holds at least one `item`.
/// let mut memory = [0; 512];
/// let mut validator = Validator::new(Image::open(&bytes)?, Format::Xml, &mut memory)?;
/// for chunk in b"<list><item>tea</item></list>".chunks(5) {
///     validator.feed(chunk)?;
/// }
/// validator.finish()?;
///
/// validator.reset();
/// assert_eq!(validator.feed(b"<list></list>"), Err(Stop::Invalid(Violation::Incomplete)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Validator<'a> {
    pipeline: Pipeline<'a>,
    phase: Phase,
    is_transcoded: bool,
}

impl<'a> Validator<'a> {
    /// A validator that goes as far as `memory` allows. [`Options::memory_needed`] tells how much a
    /// depth takes. The memory needs no alignment, and may hold anything.
    ///
    /// # Errors
    /// If the memory is too short for even one level, or the format does not suit the image.
    #[inline]
    pub fn new(image: Image<'a>, format: Format, memory: &'a mut [u8]) -> Result<Self, SetupError> {
        Self::with_options(image, format, &Options::DEFAULT, memory)
    }

    /// A validator with these limits and choices.
    ///
    /// # Errors
    /// If the memory is too short for the options, or the format does not suit the image.
    #[inline]
    pub fn with_options(
        image: Image<'a>,
        format: Format,
        options: &Options,
        memory: &'a mut [u8],
    ) -> Result<Self, SetupError> {
        let mut validator = Self::without_reset(image, format, options, memory)?;
        validator.reset();
        Ok(validator)
    }

    /// A validator that must be reset before use. The C API moves it into the caller's memory
    /// first, so that the stack frames of building and of resetting do not add up.
    #[inline(always)]
    pub(crate) fn without_reset(
        image: Image<'a>,
        format: Format,
        options: &Options,
        memory: &'a mut [u8],
    ) -> Result<Self, SetupError> {
        let pipeline = Pipeline::new(image, format, options, memory)?;
        Ok(Self { pipeline, phase: Phase::Reading, is_transcoded: options.transcoded })
    }

    /// Prepares for another document. It takes the same time however large the memory is.
    pub fn reset(&mut self) {
        self.pipeline.reset(self.is_transcoded);
        self.phase = Phase::Reading;
    }

    /// Takes the next bytes of the document.
    ///
    /// # Errors
    /// As soon as the document can no longer be accepted.
    pub fn feed(&mut self, chunk: &[u8]) -> Result<(), Stop> {
        self.advance(Some(chunk), None)
    }

    /// Like [`feed`](Self::feed), and tells `listener` of the events that pass.
    ///
    /// # Errors
    /// As soon as the document can no longer be accepted, unless the listener wants to go on.
    pub fn feed_with(&mut self, chunk: &[u8], listener: &mut dyn Listener) -> Result<(), Stop> {
        observe(listener, |observer| self.advance(Some(chunk), Some(observer)))
    }

    /// Ends the document. Only success here means that it is valid.
    ///
    /// # Errors
    /// If the document is not accepted.
    pub fn finish(&mut self) -> Result<(), Stop> {
        self.advance(None, None)
    }

    /// Like [`finish`](Self::finish), and tells `listener` of any last events.
    ///
    /// # Errors
    /// If the document is not accepted.
    pub fn finish_with(&mut self, listener: &mut dyn Listener) -> Result<(), Stop> {
        observe(listener, |observer| self.advance(None, Some(observer)))
    }

    /// Binds `prefix`, empty for the default, to `uri` for the element that starts next. Only
    /// values that hold a prefix need it, such as that of `xsi:type`. No text or end may come
    /// before that element.
    ///
    /// # Errors
    /// See [`start`](Self::start).
    pub fn bind_prefix(&mut self, prefix: &str, uri: &str) -> Result<(), Stop> {
        self.event(Event::Prefix(prefix.as_bytes(), uri.as_bytes()))
    }

    /// An element begins. `uri` is its namespace, empty for none. Under a DTD it is ignored,
    /// `local` is the name as written, and namespace declarations are attributes.
    ///
    /// The host has replaced references and normalised line ends and attribute values. With the
    /// feature `xml`, an event that no XML could give is [`Stop::Malformed`]: a bad name, character
    /// or binding, or an attribute that comes twice. Without it, the host must rule those out.
    ///
    /// # Errors
    /// If the document can no longer be accepted, or the format is not [`Format::Events`]. A
    /// missing attribute, and any wrong one under an XML Schema, fails the call after the last one.
    pub fn start(&mut self, uri: &str, local: &str) -> Result<(), Stop> {
        self.event(Event::Start(uri.as_bytes(), local.as_bytes()))
    }

    /// An attribute of the element that has just begun.
    ///
    /// # Errors
    /// See [`start`](Self::start).
    pub fn attribute(&mut self, uri: &str, local: &str, value: &str) -> Result<(), Stop> {
        self.event(Event::Attribute(uri.as_bytes(), local.as_bytes(), value.as_bytes()))
    }

    /// A piece of text.
    ///
    /// # Errors
    /// See [`start`](Self::start).
    pub fn text(&mut self, text: &str) -> Result<(), Stop> {
        self.event(Event::Text(text.as_bytes()))
    }

    /// The innermost element ends.
    ///
    /// # Errors
    /// See [`start`](Self::start).
    pub fn end(&mut self) -> Result<(), Stop> {
        self.event(Event::End)
    }

    /// The next node of a ranked tree, in preorder.
    ///
    /// # Errors
    /// If the tree can no longer be accepted, or the format is not [`Format::Events`].
    #[cfg(feature = "ranked")]
    pub fn symbol(&mut self, name: &str) -> Result<(), Stop> {
        self.symbol_bytes(name.as_bytes())
    }

    /// The next event of a JSON or CBOR document.
    ///
    /// ```
    /// use treegate::{Format, Image, Item, Validator};
    /// # use treegate::schema::{NoFiles, Resource, Schema};
    /// # let file = Resource::new("pump.json", r#"{"properties": {"rpm": {"maximum": 3000}}}"#);
    /// # let schema = Schema::read(&file, &mut NoFiles, &Default::default())?;
    /// # let bytes = treegate::compile(&schema, &Default::default())?.into_bytes();
    ///
    /// // `bytes` is the image of a schema in which `rpm` is at most 3000.
    /// let mut memory = [0; 256];
    /// let mut validator = Validator::new(Image::open(&bytes)?, Format::Events, &mut memory)?;
    /// validator.item(Item::Map)?;
    /// validator.item(Item::Text("rpm"))?;
    /// assert!(validator.item(Item::Number("3.5e3")).is_err());
    /// assert_eq!(validator.report().unwrap().pointer().to_string(), "/rpm");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the document can no longer be accepted. An event that no document could give here is
    /// [`Stop::OutOfOrder`], as is any unless the format is [`Format::Events`] and the image is for
    /// data items. Content that neither JSON nor CBOR has is [`Stop::Malformed`].
    #[cfg(feature = "items")]
    pub fn item(&mut self, item: Item<'_>) -> Result<(), Stop> {
        match item.encode(&mut [0; _]) {
            Some(event) => self.item_event(event),
            None => self
                .step(|pipeline| pipeline.items().and(Err(Cause::Item(items::ItemError::Range)))),
        }
    }

    /// Where and why the document was not accepted. There is none while it still may be, nor
    /// after errors that a [`Listener`] chose to go on from.
    #[must_use]
    pub fn report(&self) -> Option<Report<'_>> {
        match self.phase {
            Phase::Reading | Phase::Accepted | Phase::Stopped(Cause::Reported(_)) => None,
            Phase::Stopped(cause) => Some(Report::new(
                cause.stop(),
                self.pipeline.position(),
                report::Origin::Stopped(self),
            )),
        }
    }

    /// The most bytes of its memory that the document has used since the last reset.
    ///
    /// It is taken between events. Storing a key, or following the readings of an ambiguous schema,
    /// takes some more bytes for a moment; `treegate inspect --fit` counts those too.
    ///
    /// There is none for ranked trees, nor where the memory for XML has
    /// [fixed shares](Options#memory).
    #[must_use]
    pub fn high_water_mark(&self) -> Option<usize> {
        self.pipeline.high_water_mark()
    }

    /// What an observer is told when a root [begins](Observer::begin), if one gets events at all.
    #[cfg(all(feature = "structs", feature = "capi"))]
    pub(crate) fn checksum(&self) -> Result<u32, SetupError> {
        self.pipeline.checksum()
    }

    /// Takes a chunk, or the end of the input.
    pub(crate) fn advance(
        &mut self,
        chunk: Option<&[u8]>,
        observer: Option<&mut dyn Observer>,
    ) -> Result<(), Stop> {
        if chunk.is_none() && matches!(self.phase, Phase::Accepted) {
            return Ok(());
        }
        self.step(|pipeline| pipeline.feed(chunk, observer.map(|observer| observer as _)))?;
        if chunk.is_none() {
            self.step(|pipeline| {
                pipeline.recovered_error().map_or(Ok(()), |stop| Err(Cause::Reported(stop)))
            })?;
            self.phase = Phase::Accepted;
        }
        Ok(())
    }

    /// Takes `chunk` up to the end of a data item, and tells how far that is if it has come.
    #[cfg(all(feature = "items", feature = "sequences"))]
    fn advance_in_sequence(
        &mut self,
        chunk: &[u8],
        observer: Option<&mut dyn Observer>,
    ) -> Result<Option<usize>, Stop> {
        let mut len = None;
        self.step(|pipeline| {
            len = pipeline.items()?.feed_document(chunk, observer.map(|observer| observer as _))?;
            Ok(())
        })?;
        Ok(len)
    }

    pub(crate) fn event(&mut self, event: Event<'_>) -> Result<(), Stop> {
        self.step(|pipeline| pipeline.event(event))
    }

    #[cfg(feature = "items")]
    pub(crate) fn item_event(&mut self, event: ItemEvent<'_>) -> Result<(), Stop> {
        self.step(|pipeline| pipeline.items()?.event(event))
    }

    #[cfg(feature = "ranked")]
    pub(crate) fn symbol_bytes(&mut self, name: &[u8]) -> Result<(), Stop> {
        self.step(|pipeline| pipeline.symbol(name).map_err(Cause::Stop))
    }

    #[inline]
    fn step(
        &mut self,
        step: impl FnOnce(&mut Pipeline<'a>) -> Result<(), Cause>,
    ) -> Result<(), Stop> {
        let cause = match self.phase {
            Phase::Reading => match step(&mut self.pipeline) {
                Ok(()) => return Ok(()),
                Err(cause) => cause,
            },
            Phase::Accepted => Cause::Stop(Stop::OutOfOrder),
            Phase::Stopped(cause) => cause,
        };
        self.phase = Phase::Stopped(cause);
        Err(cause.stop())
    }

    fn explain_syntax(&self, message: &mut Message<'_>) {
        match self.phase {
            #[cfg(any(feature = "xml", feature = "terms", feature = "items"))]
            Phase::Stopped(Cause::Syntax(syntax)) => self.pipeline.explain(syntax, message),
            #[cfg(feature = "xml")]
            Phase::Stopped(Cause::Event(error)) => _ = message.text(error.message()),
            #[cfg(feature = "items")]
            Phase::Stopped(Cause::Item(error)) => _ = message.text(error.message()),
            #[cfg(feature = "binary")]
            Phase::Stopped(Cause::Binary(error)) => _ = message.text(error.message()),
            #[cfg(feature = "sequences")]
            Phase::Stopped(Cause::Framing(fault)) => _ = message.text(fault.message()),
            _ => _ = message.text("the events end before the tree does"),
        }
    }
}

impl fmt::Debug for Validator<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Validator").field("report", &self.report()).finish_non_exhaustive()
    }
}
