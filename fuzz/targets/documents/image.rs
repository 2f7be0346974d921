//! Opening and running a forged image. The parts are the image, a document and the choices.

#![no_main]

use treegate::{Framing, Image, Monitor, Validator};
use treegate_fuzz::choices::Choices;
use treegate_fuzz::outcome::{Hearing, describe, formats, run};
use treegate_fuzz::{items, parts, stream};

/// Makes the length and the checksum right, which the fuzzer never would.
fn repair(bytes: &mut [u8]) {
    if bytes.len() >= 16 {
        let len = bytes.len() as u32;
        bytes[8..12].copy_from_slice(&len.to_le_bytes());
        let checksum = crc32fast::hash(&[&bytes[..12], &bytes[16..]].concat());
        bytes[12..16].copy_from_slice(&checksum.to_le_bytes());
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [bytes, document, choices] = parts(input);
    let (mut bytes, mut choices) = (bytes.to_vec(), Choices(choices));
    repair(&mut bytes);
    let Ok(image) = Image::open(&bytes) else { return };
    _ = (image.form(), image.greatest_depth(), image.features().count());

    let (format, hearing) = (choices.pick(&formats(image)), choices.pick(&Hearing::ALL));
    let (spare, options) = (choices.pick(&[0, items::LARGE_MEMORY]), choices.options());
    let needed = options.memory_needed(&image, format).for_depth(24);
    let mut memory = vec![0xA5; needed.min(1 << 16) + spare];
    if let Ok(mut validator) = Validator::with_options(image, format, &options, &mut memory) {
        run(&mut validator, document, choices.0, hearing);
        validator.refine_report(document);
        validator.report().map(describe);
        if Monitor::memory_needed(&image) > 0 {
            stream::run(image, &mut validator, (format, Framing::Detect), document, &[], hearing);
        }
    }
});
