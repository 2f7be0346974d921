//! Many messages in one stream, through one validator.
//!
//! The [`Framer`] says where messages begin and end. The validator is reset at each beginning and
//! finished at each end, so memory does not grow. It counts places from the start of its message,
//! and [`Places`] moves them into the stream.
//!
//! The children of a root need its namespaces, so there the decoder goes on from one message to the
//! next. Only the engine is reset, and it sees nothing of the root.

use super::{
    Cause, Format, Listener, Name, Phase, Report, Stop, Validator,
    listener::{Observer, observe},
};
use crate::{
    event::Position,
    stream::framing::{Boundary, Content, Framer, Framing, FramingFault},
};

/// Cuts a stream into messages, and has a [`Validator`] check each. Needs the feature `sequences`.
///
/// The stream may come in any chunks. Each message gets one verdict, as early as a document would.
/// Use one validator for the whole stream, and do not feed or reset it in between.
///
/// ```
/// use treegate::{Format, Framing, Image, Sequence, Validator};
///
/// let mut memory = [0; 512];
/// let mut validator = Validator::new(Image::WELL_FORMED, Format::Json, &mut memory)?;
/// let mut sequence = Sequence::new(Format::Json, Framing::Lines).expect("JSON has lines");
/// let mut faults = Vec::new();
/// for mut chunk in b"[1]\n[2,]\n[3]\n".chunks(5) {
///     while let Some(verdict) = sequence.feed(&mut validator, &mut chunk) {
///         if verdict.is_err() {
///             let report = sequence.report(&validator).expect("a report follows each failure");
///             faults.push((sequence.count(), report.position().offset));
///         }
///     }
/// }
/// assert_eq!(sequence.finish(&mut validator), None);
/// assert_eq!((sequence.count(), faults), (3, vec![(2, 7)]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sequence {
    framer: Framer,
    places: Places,
    start: Position,
    count: u64,
    progress: Progress,
}

/// How far the current message has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Progress {
    Between,
    Open,
    /// It has failed, and the rest of it is passed over.
    Failed,
    /// It was a child of the root, and the engine still holds what it found.
    AfterChild,
    /// It has failed, and nothing tells where the next begins.
    Lost(Stop),
}

/// The verdict on a message, if one has come.
type Verdict = Option<Result<(), Stop>>;

impl Sequence {
    /// A sequence at the start of its stream, unless `framing` does not suit `format`.
    #[must_use]
    pub fn new(format: Format, framing: Framing) -> Option<Self> {
        let content = match format {
            Format::Xml => Content::Xml,
            Format::Json => Content::Json,
            Format::Cbor => Content::Cbor,
            Format::Term => Content::Term,
            Format::Binary | Format::Events => return None,
        };
        let framer = Framer::new(content, framing)?;
        let start = framer.position();
        let places = Places { in_message: start, in_stream: start, is_one_line: false };
        Some(Self { framer, places, start, count: 0, progress: Progress::Between })
    }

    /// Takes bytes off `chunk` until a message has its verdict. Gives none once all are taken.
    ///
    /// After a failure, further calls go on with the next message, unless that
    /// [cannot be found](Self::is_lost).
    pub fn feed(
        &mut self,
        validator: &mut Validator<'_>,
        chunk: &mut &[u8],
    ) -> Option<Result<(), Stop>> {
        self.advance(validator, chunk, None)
    }

    /// Like [`feed`](Self::feed), and tells `listener` of the events that pass.
    pub fn feed_with(
        &mut self,
        validator: &mut Validator<'_>,
        chunk: &mut &[u8],
        listener: &mut dyn Listener,
    ) -> Option<Result<(), Stop>> {
        let mut verdict = None;
        while verdict.is_none() && !chunk.is_empty() {
            let listener = &mut InStream { listener, places: self.places };
            verdict = observe(listener, |observer| self.step(validator, chunk, Some(observer)));
        }
        verdict
    }

    /// Ends the stream, and gives the verdict on any message that was still open.
    pub fn finish(&mut self, validator: &mut Validator<'_>) -> Option<Result<(), Stop>> {
        self.end_stream(validator, None)
    }

    /// Like [`finish`](Self::finish), and tells `listener` of any last events.
    pub fn finish_with(
        &mut self,
        validator: &mut Validator<'_>,
        listener: &mut dyn Listener,
    ) -> Option<Result<(), Stop>> {
        let listener = &mut InStream { listener, places: self.places };
        observe(listener, |observer| self.end_stream(validator, Some(observer)))
    }

    /// How many messages have had their verdict. That is the number of the last one, from 1.
    #[must_use]
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Where in the stream the latest message begins.
    #[must_use]
    pub fn start(&self) -> Position {
        self.start
    }

    /// Whether a failure has hidden where the next message begins. Each later call then takes all
    /// of its bytes, and fails in the same way.
    #[must_use]
    pub fn is_lost(&self) -> bool {
        matches!(self.progress, Progress::Lost(_))
    }

    /// The [report](Validator::report) on the message that has just failed, with its place in the
    /// whole stream. A fault in a tag that spans chunks of NETCONF may get the start of a later chunk.
    #[must_use]
    pub fn report<'r>(&self, validator: &'r Validator<'_>) -> Option<Report<'r>> {
        let report = validator.report()?;
        Some(match validator.phase {
            Phase::Stopped(Cause::Framing(_)) => {
                Report::new(report.stop(), self.framer.position(), report.origin())
            }
            _ => self.places.relocate(&report),
        })
    }

    pub(crate) fn advance(
        &mut self,
        validator: &mut Validator<'_>,
        chunk: &mut &[u8],
        mut observer: Option<&mut dyn Observer>,
    ) -> Verdict {
        let mut verdict = None;
        while verdict.is_none() && !chunk.is_empty() {
            verdict = self.step(validator, chunk, lend(&mut observer));
        }
        verdict
    }

    pub(crate) fn end_stream(
        &mut self,
        validator: &mut Validator<'_>,
        observer: Option<&mut dyn Observer>,
    ) -> Verdict {
        if let Err(stop) = self.resume(validator) {
            return Some(Err(stop));
        }
        let boundary = self.framer.finish()?;
        (self.progress != Progress::Failed).then(|| self.cross(boundary, validator, observer))?
    }

    /// Takes one piece off `chunk`. The places change only in a step that passes no bytes.
    fn step(
        &mut self,
        validator: &mut Validator<'_>,
        chunk: &mut &[u8],
        mut observer: Option<&mut dyn Observer>,
    ) -> Verdict {
        if let Err(stop) = self.resume(validator) {
            *chunk = &[];
            return Some(Err(stop));
        }
        #[cfg(feature = "items")]
        if self.framer.is_in_item() {
            let end = match validator.advance_in_sequence(chunk, lend(&mut observer)) {
                Ok(end) => end,
                Err(stop) => return self.conclude(Err(stop), Progress::Lost(stop)),
            };
            self.framer.take(chunk, end.unwrap_or(chunk.len()));
            end.map(|_| self.framer.end_message())?;
            return self.cross(Boundary::End, validator, observer);
        }
        let piece = self.framer.next(chunk);
        if !piece.bytes.is_empty()
            && self.progress != Progress::Failed
            && let Err(stop) = validator.advance(Some(piece.bytes), lend(&mut observer))
        {
            let progress = match piece.then {
                _ if self.is_lost_after(stop) => Progress::Lost(stop),
                Some(Boundary::End) => Progress::Between,
                _ => Progress::Failed,
            };
            return self.conclude(Err(stop), progress);
        }
        self.cross(piece.then?, validator, observer)
    }

    /// Gets ready for more input, unless the stream is lost.
    fn resume(&mut self, validator: &mut Validator<'_>) -> Result<(), Stop> {
        match self.progress {
            Progress::Lost(stop) => return Err(stop),
            Progress::AfterChild => validator.restart_engine(false),
            _ => return Ok(()),
        }
        self.progress = Progress::Between;
        Ok(())
    }

    /// Acts on a boundary that the framer has found.
    fn cross(
        &mut self,
        boundary: Boundary,
        validator: &mut Validator<'_>,
        observer: Option<&mut dyn Observer>,
    ) -> Verdict {
        match boundary {
            Boundary::Begin => self.begin(validator),
            Boundary::Resume => self.anchor(),
            Boundary::Child => {
                validator.restart_engine(true);
                let Position { offset, line, column } = self.framer.position();
                self.start = Position { offset: offset - 1, line, column: column - 1 };
                self.progress = Progress::Open;
            }
            Boundary::LineEnd if self.progress == Progress::Open && validator.is_complete() => {
                self.framer.end_message();
                return self.end(validator, observer);
            }
            Boundary::LineEnd => {}
            Boundary::End => return self.end(validator, observer),
            Boundary::RootEnd => {
                let stop = validator.advance(None, observer).err()?;
                return self.conclude(Err(stop), Progress::Lost(stop));
            }
            Boundary::Fault(fault) => return self.break_framing(fault, validator),
        }
        None
    }

    fn begin(&mut self, validator: &mut Validator<'_>) {
        // A message of JSON has no encoding of its own.
        validator.pipeline.reset(validator.is_transcoded || self.framer.content == Content::Json);
        validator.phase = Phase::Reading;
        if self.framer.framing == Framing::Children {
            validator.restart_engine(false);
        }
        self.anchor();
        (self.start, self.progress) = (self.framer.position(), Progress::Open);
    }

    /// Notes where the next byte is, in the message and in the stream.
    fn anchor(&mut self) {
        let in_stream = self.framer.position();
        let in_message = match self.framer.content {
            Content::Cbor => Position::default(),
            _ => self.framer.position_in_message(),
        };
        let is_one_line = self.framer.framing == Framing::Lines;
        self.places = Places { in_message, in_stream, is_one_line };
    }

    fn end(
        &mut self,
        validator: &mut Validator<'_>,
        observer: Option<&mut dyn Observer>,
    ) -> Verdict {
        if core::mem::replace(&mut self.progress, Progress::Between) == Progress::Failed {
            return None;
        }
        // In malformed markup the framer can see an end where the decoder still waits for one.
        if self.framer.framing != Framing::Children || validator.is_in_token() {
            return match validator.advance(None, observer) {
                Err(stop) if self.is_lost_after(stop) => {
                    self.conclude(Err(stop), Progress::Lost(stop))
                }
                verdict => self.conclude(verdict, Progress::Between),
            };
        }
        let error = validator.pipeline.recovered_error();
        validator.phase = error.map_or(Phase::Accepted, |it| Phase::Stopped(Cause::Reported(it)));
        self.conclude(error.map_or(Ok(()), Err), Progress::AfterChild)
    }

    /// Acts on a fault in what separates the messages.
    fn break_framing(&mut self, fault: FramingFault, validator: &mut Validator<'_>) -> Verdict {
        // In other chunks this would have come first. The framer gives its own fault again.
        if self.progress == Progress::Open
            && let Some(stop) = validator.fault_in_token()
        {
            return self.conclude(Err(stop), Progress::Failed);
        }
        match self.progress {
            Progress::Failed if fault.is_recoverable() => return self.end(validator, None),
            // The message has been counted, but the host must hear that the stream is lost.
            Progress::Failed => self.count -= 1,
            Progress::Between => self.begin(validator),
            _ => {}
        }
        validator.phase = Phase::Stopped(Cause::Framing(fault));
        let lost = Progress::Lost(Stop::Malformed);
        self.conclude(
            Err(Stop::Malformed),
            if fault.is_recoverable() { Progress::Between } else { lost },
        )
    }

    fn is_lost_after(&self, stop: Stop) -> bool {
        self.framer.framing == Framing::Children
            || stop == Stop::OutOfOrder
            || stop == Stop::Malformed && self.framer.relies_on_markup()
    }

    /// Counts a message, and gives its verdict.
    fn conclude(&mut self, verdict: Result<(), Stop>, progress: Progress) -> Verdict {
        (self.count, self.progress) = (self.count + 1, progress);
        Some(verdict)
    }
}

/// Lends `observer` for one call.
fn lend<'o>(observer: &'o mut Option<&mut dyn Observer>) -> Option<&'o mut dyn Observer> {
    observer.as_mut().map(|observer| &mut **observer as _)
}

impl Validator<'_> {
    /// Resets the engine alone: for a child of the root, or else to see no events until one comes.
    fn restart_engine(&mut self, _is_for_child: bool) {
        self.phase = Phase::Reading;
        match &mut self.pipeline {
            #[cfg(feature = "xml")]
            super::Pipeline::Xml(super::pipeline::XmlSource::Bytes(_), driver) => {
                if _is_for_child {
                    driver.reset()
                } else {
                    driver.skip_all()
                }
            }
            _ => self.phase = Phase::Stopped(Cause::Stop(Stop::OutOfOrder)),
        }
    }

    /// Whether the XML decoder holds a token that is not whole.
    fn is_in_token(&self) -> bool {
        #[cfg(feature = "xml")]
        if let super::Pipeline::Xml(super::pipeline::XmlSource::Bytes(decoder), _) = &self.pipeline
        {
            return decoder.is_in_token();
        }
        false
    }

    /// Ends the input if it is in such a token, and gives any fault in the part that has come.
    fn fault_in_token(&mut self) -> Option<Stop> {
        let stop = self.is_in_token().then(|| self.advance(None, None))?.err();
        #[cfg(feature = "xml")]
        if let Phase::Stopped(Cause::Syntax(crate::stream::Syntax::UnexpectedEnd)) = self.phase {
            return None;
        }
        stop
    }

    /// Whether a whole data item has come.
    fn is_complete(&self) -> bool {
        #[cfg(feature = "items")]
        return self.pipeline.as_items().is_some_and(|items| items.driver.run.is_complete());
        #[cfg(not(feature = "items"))]
        false
    }
}

/// One place, as the validator counts it and as the stream does. The two agree on the bytes since.
#[derive(Clone, Copy, Debug)]
struct Places {
    in_message: Position,
    in_stream: Position,
    /// Whether the message is one line, even if a carriage return is in it.
    is_one_line: bool,
}

impl Places {
    /// `report` with its place in the stream. One in an earlier chunk of NETCONF gets the start of
    /// the latest.
    fn relocate<'r>(self, report: &Report<'r>) -> Report<'r> {
        let (from, mut to, at) = (self.in_message, self.in_stream, report.position());
        if let Some(len) = at.offset.checked_sub(from.offset) {
            to.offset += len;
            match at.line.saturating_sub(from.line) {
                0 => to.column += at.column.saturating_sub(from.column),
                _ if self.is_one_line => to.column += len.saturating_sub(1),
                lines => (to.line, to.column) = (to.line + lines, at.column),
            }
        }
        Report::new(report.stop(), to, report.origin())
    }
}

/// A listener whose errors have their places in the stream.
struct InStream<'l> {
    listener: &'l mut dyn Listener,
    places: Places,
}

impl Listener for InStream<'_> {
    fn start(&mut self, name: Name<'_>) {
        self.listener.start(name);
    }

    fn attribute(&mut self, name: Name<'_>, value: &str) {
        self.listener.attribute(name, value);
    }

    fn text(&mut self, text: &str) {
        self.listener.text(text);
    }

    fn end(&mut self, name: Name<'_>) {
        self.listener.end(name);
    }

    fn symbol(&mut self, number: u32, name: &str) {
        self.listener.symbol(number, name);
    }

    #[cfg(feature = "items")]
    fn item(&mut self, item: super::Item<'_>, is_key: bool) {
        self.listener.item(item, is_key);
    }

    fn error(&mut self, report: &Report<'_>) -> bool {
        self.listener.error(&self.places.relocate(report))
    }

    fn wants_events(&self) -> bool {
        self.listener.wants_events()
    }

    #[cfg(feature = "structs")]
    fn lend_observer(&mut self, act: super::Unnamed<'_>) {
        self.listener.lend_observer(act);
    }
}
