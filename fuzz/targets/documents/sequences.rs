//! Streams of messages in each framing, with monitors. The parts are a stream and the choices.

#![no_main]

use treegate::Framing::{Children, Chunked, Concatenated, Detect, EndOfMessage, Lines, Records};
use treegate::{Format, Stop, Validator};
use treegate_fuzz::outcome::{self, Hearing};
use treegate_fuzz::{choices::Choices, parts, samples, stream};

/// Whether each line that is not blank is valid as a document of its own.
fn verdicts_of_lines(validator: &mut Validator, stream: &[u8]) -> Vec<bool> {
    let is_blank = |line: &[u8]| line.iter().all(|byte| b" \t\r".contains(byte));
    let lines = stream.split(|&byte| byte == b'\n').filter(|line| !is_blank(line));
    lines.map(|line| outcome::run(validator, line, &[], Hearing::Deaf).stop.is_none()).collect()
}

/// In a tag that spans chunks of NETCONF, a fault's place is exact only if it is found early.
fn forget_place(message: &mut stream::Message) {
    if let (Err(Stop::Malformed), Some((offset, text))) = (message.verdict, &mut message.report) {
        (*offset, *text) = (0, text.split_once(": ").unwrap().1.into());
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [stream, choices] = parts(input);
    let (mut choices, [items, xml]) = (Choices(choices), *samples::MONITORED);
    let (image, format) = choices.pick(&[
        (items, Format::Json),
        (items, Format::Cbor),
        (xml, Format::Xml),
        (samples::ITEMS[1], Format::Json),
        (samples::ITEMS[5], Format::Cbor),
        (samples::XML[4], Format::Xml),
        (samples::RANKED[0], Format::Term),
    ]);
    let framing =
        choices.pick(&[Detect, Concatenated, Lines, Records, EndOfMessage, Chunked, Children]);
    let (hearing, options) = (choices.pick(&Hearing::ALL[1..]), choices.options());
    let sizes = if choices.0.is_empty() { &[0] } else { choices.0 };
    let mut memory = vec![0xA5; options.memory_needed(&image, format).for_depth(255)];
    let mut validator = Validator::with_options(image, format, &options, &mut memory).unwrap();

    let mut run = |hearing| {
        let [whole, cut] = [&[], sizes].map(|sizes| {
            let mut run =
                stream::run(image, &mut validator, (format, framing), stream, sizes, hearing)?;
            if format == Format::Xml && stream.windows(2).any(|pair| pair == b"\n#") {
                run.0.iter_mut().for_each(forget_place);
            }
            Some(run)
        });
        assert_eq!(whole, cut, "the chunks mattered");
        whole.map(|(messages, _)| messages)
    };
    let (Some(deaf), Some(heard)) = (run(Hearing::Deaf), run(hearing)) else { return };
    assert!(hearing != Hearing::Stops || deaf == heard, "the listener mattered");
    // Only the whole stream may have a byte-order mark, and it cannot be UTF-16.
    if (format, framing) == (Format::Json, Lines) && stream.is_ascii() && !stream.contains(&0) {
        let verdicts: Vec<_> = deaf.iter().map(|message| message.verdict.is_ok()).collect();
        assert_eq!(verdicts, verdicts_of_lines(&mut validator, stream), "a line alone differs");
    }
});
