//! Running a document, and checking that the way of running it makes no difference.

use std::fmt::Write;

use treegate::{Format, Image, Listener, Name, Options, Report, Stop, Validator};

use crate::{assert_printable, choices::Choices, parts, samples};

/// All that a host can learn from a run.
#[derive(Debug, Default, PartialEq)]
pub struct Outcome {
    /// Why the document was not accepted.
    pub stop: Option<Stop>,
    /// The report's offset and text.
    pub report: Option<(u64, String)>,
    /// The events that passed, and the errors that were passed over.
    pub events: String,
}

struct Recorder {
    events: String,
    /// Text since the last other event. How much passes before a rejection depends on the chunks.
    text: String,
    goes_on: bool,
}

impl Recorder {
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

    fn error(&mut self, report: &Report<'_>) -> bool {
        self.text.clear();
        self.record(format_args!("!{report}"));
        self.goes_on
    }
}

/// Whether a run has a listener, and what that does on an error.
#[derive(Clone, Copy)]
pub enum Hearing {
    /// There is none.
    Deaf,
    /// It stops at the first error.
    Stops,
    /// It goes on to further errors.
    GoesOn,
}

/// Feeds `document` in chunks of `sizes`, over and over; with none, whole.
pub fn run(validator: &mut Validator, document: &[u8], sizes: &[u8], hearing: Hearing) -> Outcome {
    let goes_on = matches!(hearing, Hearing::GoesOn);
    let mut recorder = Recorder { events: String::new(), text: String::new(), goes_on };
    let (mut rest, mut sizes) = (document, sizes.iter().cycle());
    validator.reset();
    let mut fed = Ok(());
    while !rest.is_empty() && fed.is_ok() {
        let size = sizes.next().map_or(rest.len(), |&size| rest.len().min(usize::from(size) + 1));
        // A copy, so that a sanitizer sees any read past the chunk.
        let chunk = rest.split_off(..size).unwrap().to_vec();
        fed = match hearing {
            Hearing::Deaf => validator.feed(&chunk),
            _ => validator.feed_with(&chunk, &mut recorder),
        };
    }
    let finished = match hearing {
        Hearing::Deaf => validator.finish(),
        _ => validator.finish_with(&mut recorder),
    };
    assert!(fed.is_ok() || fed == finished, "{fed:?} became {finished:?}");
    let report = validator.report().map(|report| (report.position().offset, report.to_string()));
    report.iter().for_each(|(_, text)| assert_printable(text));
    Outcome { stop: finished.err(), report, events: recorder.events }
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
    let [deaf, stops, goes_on] = [Hearing::Deaf, Hearing::Stops, Hearing::GoesOn].map(|hearing| {
        let whole = run(&mut validator, document, &[], hearing);
        assert_eq!(whole, run(&mut validator, document, sizes, hearing), "the chunks mattered");
        whole
    });
    assert_eq!((deaf.stop, &deaf.report), (stops.stop, &stops.report), "the listener mattered");
    assert_eq!(deaf.stop.is_none(), goes_on.stop.is_none(), "going on changed the verdict");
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
