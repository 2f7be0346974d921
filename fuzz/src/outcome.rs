//! Running a document, and checking that the way of running it makes no difference.

use std::fmt::Write;

use treegate::{Format, Image, Item, Listener, Name, Options, Report, SetupError, Stop, Validator};

use crate::{assert_printable, choices::Choices, parts, samples};

/// All that a host can learn from a run.
#[derive(Debug, Default, PartialEq)]
pub struct Outcome {
    /// Why the document was not accepted.
    pub stop: Option<Stop>,
    /// The report's offset and text.
    pub report: Option<(u64, String)>,
    /// The events that passed.
    pub events: String,
    /// The errors that the listener heard of.
    pub errors: String,
}

/// A listener that writes down all that it hears.
pub struct Recorder {
    /// The events that passed.
    pub events: String,
    /// The errors.
    pub errors: String,
    /// Text since the last other event. How much passes before a rejection depends on the chunks.
    text: String,
    hearing: Hearing,
}

impl Recorder {
    /// One that has heard nothing yet.
    pub fn new(hearing: Hearing) -> Self {
        Self { events: String::new(), errors: String::new(), text: String::new(), hearing }
    }

    /// Drops the text that has passed before a rejection.
    pub fn forget_text(&mut self) {
        self.text.clear();
    }

    fn record(&mut self, event: std::fmt::Arguments<'_>) {
        write!(self.events, "{}\0{event}\0", self.text).unwrap();
        self.text.clear();
    }
}

impl Listener for Recorder {
    fn start(&mut self, name: Name<'_>) {
        self.record(format_args!("<{}|{}", name.uri, name.written));
    }

    fn attribute(&mut self, name: Name<'_>, value: &str) {
        self.record(format_args!("@{}|{}={value}", name.uri, name.written));
    }

    fn text(&mut self, text: &str) {
        self.text.push_str(text);
    }

    fn end(&mut self, name: Name<'_>) {
        self.record(format_args!("/{}", name.written));
    }

    fn symbol(&mut self, number: u32, name: &str) {
        self.record(format_args!("{number} {name}"));
    }

    fn item(&mut self, item: Item<'_>, is_key: bool) {
        use Item::{Bytes, BytesPiece, Number, NumberPiece, Text, TextPiece};
        match item {
            Number(piece) | NumberPiece(piece) | Text(piece) | TextPiece(piece) => self.text(piece),
            Bytes(piece) | BytesPiece(piece) => {
                self.text.extend(piece.iter().map(|&it| it as char))
            }
            _ => {}
        }
        let item = match item {
            NumberPiece(_) | TextPiece(_) | BytesPiece(_) => return,
            Number(_) => Number(""),
            Text(_) => Text(""),
            Bytes(_) => Bytes(&[]),
            other => other,
        };
        self.record(format_args!("{item:?} {is_key}"));
    }

    fn error(&mut self, report: &Report<'_>) -> bool {
        self.forget_text();
        writeln!(self.errors, "{report}").unwrap();
        self.hearing != Hearing::Stops
    }

    fn wants_events(&self) -> bool {
        self.hearing != Hearing::OnlyErrors
    }
}

/// Whether a run has a listener, and what that does on an error.
#[derive(Clone, Copy, PartialEq)]
pub enum Hearing {
    /// There is none.
    Deaf,
    /// It stops at the first error.
    Stops,
    /// It goes on to further errors.
    GoesOn,
    /// It goes on, and wants no events. The short cuts of `fast` then stay in use.
    OnlyErrors,
}

impl Hearing {
    /// Each of them.
    pub const ALL: [Self; 4] = [Self::Deaf, Self::Stops, Self::GoesOn, Self::OnlyErrors];
}

/// The formats whose bytes `image` can judge.
pub fn formats(image: Image) -> Vec<Format> {
    let suits = |&format: &Format| {
        !matches!(Validator::new(image, format, &mut []), Err(SetupError::WrongFormat))
    };
    let all = [Format::Xml, Format::Term, Format::Binary, Format::Json, Format::Cbor];
    all.into_iter().filter(suits).collect()
}

/// Cuts `bytes` into chunks of one more than `sizes`, over and over; with none, they stay whole.
/// Each is a copy, so that a sanitizer sees any read past it.
pub fn chunks(mut bytes: &[u8], sizes: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let mut sizes = sizes.iter().cycle();
    std::iter::from_fn(move || {
        let size = sizes.next().map_or(bytes.len(), |&size| bytes.len().min(usize::from(size) + 1));
        bytes.split_off(..size).filter(|chunk| !chunk.is_empty()).map(<[u8]>::to_vec)
    })
}

/// A report's offset and text.
pub fn describe(report: Report<'_>) -> (u64, String) {
    let text = report.to_string();
    assert_printable(&text);
    (report.position().offset, text)
}

/// Feeds `document` in [`chunks`].
pub fn run(validator: &mut Validator, document: &[u8], sizes: &[u8], hearing: Hearing) -> Outcome {
    let mut recorder = Recorder::new(hearing);
    validator.reset();
    let fed = chunks(document, sizes).try_for_each(|chunk| match hearing {
        Hearing::Deaf => validator.feed(&chunk),
        _ => validator.feed_with(&chunk, &mut recorder),
    });
    let finished = match hearing {
        Hearing::Deaf => validator.finish(),
        _ => validator.finish_with(&mut recorder),
    };
    assert!(fed.is_ok() || fed == finished, "{fed:?} became {finished:?}");
    let (report, Recorder { events, errors, .. }) = (validator.report().map(describe), recorder);
    Outcome { stop: finished.err(), report, events, errors }
}

/// Runs `document` whole and in chunks of `sizes`, with and without a listener, and panics unless
/// all agree. Gives the verdict.
pub fn verdict(
    image: Image,
    format: Format,
    options: &Options,
    document: &[u8],
    sizes: &[u8],
) -> Result<(), Stop> {
    let depth = options.max_depth.unwrap_or(24);
    let mut memory = vec![0xA5; options.memory_needed(&image, format).for_depth(depth)];
    let mut validator = Validator::with_options(image, format, options, &mut memory).unwrap();
    let sizes = if sizes.is_empty() { &[0] } else { sizes };
    let [deaf, stops, goes_on, only_errors] = Hearing::ALL.map(|hearing| {
        let whole = run(&mut validator, document, &[], hearing);
        assert_eq!(whole, run(&mut validator, document, sizes, hearing), "the chunks mattered");
        whole
    });
    assert_eq!((deaf.stop, &deaf.report), (stops.stop, &stops.report), "the listener mattered");
    assert_eq!(deaf.stop.is_none(), goes_on.stop.is_none(), "going on changed the verdict");
    assert_eq!(goes_on.errors, only_errors.errors, "wanting events changed the errors");
    deaf.stop.map_or(Ok(()), Err)
}

/// Takes a ranked tree and the choices. Checks that the complement rejects what an image accepts.
pub fn exercise_tree(format: Format, input: &[u8]) {
    let [document, choices] = parts(input);
    let mut choices = Choices(choices);
    let (image, mut options) = (choices.pick(&*samples::RANKED), choices.options());
    let one = verdict(image, format, &options, document, choices.0);
    options.complement ^= true;
    let other = verdict(image, format, &options, document, choices.0);
    assert!(one.is_err() || matches!(other, Err(Stop::Invalid(_))), "the complement: {other:?}");
}
