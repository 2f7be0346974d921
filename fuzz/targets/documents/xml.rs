//! The XML decoder under each sample image. The parts are a document and the choices.

#![no_main]

use libfuzzer_sys::{fuzz_mutator, fuzz_target};
use treegate::{Format, Image, Stop};
use treegate_fuzz::{choices::Choices, markup, outcome::verdict, parts, samples};

fuzz_target!(|input: &[u8]| {
    let [document, choices] = parts(input);
    let mut choices = Choices(choices);
    let (image, mut options) = (choices.pick(&*samples::XML), choices.options());
    let valid = verdict(image, Format::Xml, &options, document, choices.0);
    options.complement = false;
    let well_formed = verdict(Image::WELL_FORMED, Format::Xml, &options, document, choices.0);

    // A DTD's image may supply entities, and defaults that declare prefixes.
    let needs_no_dtd = !document.contains(&b'&') && !document.contains(&b':');
    assert!(!(needs_no_dtd && valid.is_ok() && well_formed == Err(Stop::Malformed)));
    if let (Ok(()), Ok(text)) = (well_formed, str::from_utf8(document))
        && !["\0", "<?xml", "<!DOCTYPE"].iter().any(|mark| text.contains(mark))
    {
        roxmltree::Document::parse(text).expect("another parser finds it malformed");
    }
});

fuzz_mutator!(|data: &mut [u8], len: usize, max_len: usize, seed: u32| {
    markup::mutate(data, len, max_len, seed)
});
