//! The checks that JSON and CBOR share.

use treegate::{Format, Image, Item, Listener, Options, Stop, Validator};

use crate::outcome::{self, Hearing, describe, run};
use crate::{choices::Choices, parts, samples};

/// With this much memory, `fast` remembers the results of long programs.
pub const LARGE_MEMORY: usize = 80 << 10;

/// Gives the events of one validator to another, as a host with its own parser would.
struct Relay<'a>(Validator<'a>);

impl Listener for Relay<'_> {
    fn item(&mut self, item: Item<'_>, _: bool) {
        _ = self.0.item(item);
    }
}

/// As [`outcome::verdict`]. Also panics if more memory, a refined report, a host's events or the
/// complement contradict the verdict.
pub fn verdict(
    image: Image,
    format: Format,
    options: &Options,
    document: &[u8],
    sizes: &[u8],
) -> Result<(), Stop> {
    let verdict = outcome::verdict(image, format, options, document, sizes);
    if matches!(verdict, Err(Stop::Limit(_))) {
        return verdict;
    }
    let memory = |format| {
        let depth = options.max_depth.unwrap_or(24);
        vec![0xA5; options.memory_needed(&image, format).for_depth(depth) + LARGE_MEMORY]
    };
    let (mut first, mut second) = (memory(format), memory(Format::Events));
    let mut validator = Validator::with_options(image, format, options, &mut first).unwrap();
    let stop = run(&mut validator, document, &[], Hearing::Deaf).stop;
    assert_eq!(stop, verdict.err(), "more memory mattered");
    validator.refine_report(document);
    validator.report().map(describe);
    assert_eq!(validator.finish().is_ok(), verdict.is_ok(), "refining changed the verdict");
    if verdict.is_err() || image.as_bytes().is_empty() {
        return verdict;
    }

    let mut options = *options;
    let host = Validator::with_options(image, Format::Events, &options, &mut second);
    let mut relay = Relay(host.unwrap());
    validator.reset();
    _ = (validator.feed_with(document, &mut relay), validator.finish_with(&mut relay));
    let relayed = relay.0.finish();
    // A listener gets U+FFFD for a lone surrogate.
    let has_escapes = format == Format::Json && document.contains(&b'\\');
    assert!(has_escapes || matches!(relayed, Ok(()) | Err(Stop::Limit(_))), "events: {relayed:?}");

    options.complement ^= true;
    let mut validator = Validator::with_options(image, format, &options, &mut first).unwrap();
    assert!(run(&mut validator, document, &[], Hearing::Deaf).stop.is_some(), "the complement");
    verdict
}

/// Takes a document and the choices. `is_well_formed` is another parser's opinion, if it has one.
pub fn exercise(format: Format, input: &[u8], is_well_formed: fn(&[u8]) -> Option<bool>) {
    let [document, choices] = parts(input);
    let mut choices = Choices(choices);
    let (image, mut options) = (choices.pick(&*samples::ITEMS), choices.options());
    let valid = verdict(image, format, &options, document, choices.0);
    (options.complement, options.deterministic) = (false, false);
    let ours = outcome::verdict(Image::WELL_FORMED, format, &options, document, choices.0);
    assert!(!(valid.is_ok() && ours == Err(Stop::Malformed)), "it is valid and malformed");
    if let (Ok(()) | Err(Stop::Malformed), Some(theirs)) = (ours, is_well_formed(document)) {
        assert_eq!(ours.is_ok(), theirs, "another parser disagrees");
    }
}
