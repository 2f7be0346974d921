//! The reader of Timbuk. The image must agree with the automaton, which must read back as written.

#![no_main]

use treegate::{Stop, automata::Tree};
use treegate_fuzz::{parts, schema};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((read, verdict)) = schema::exercise("timbuk", input) else { return };
    let automaton = read.automaton().unwrap();
    let written = automaton.to_string();
    let again = schema::read("timbuk", [written.as_bytes(), b"", b""]).expect("it reads back");
    assert_eq!(again.automaton().unwrap().rules().len(), automaton.rules().len());

    let [_, document, _] = parts(input);
    let text = str::from_utf8(document).ok().filter(|text| !text.contains(['\0', '\u{FEFF}']));
    if let Some(text) = text
        && !matches!(verdict, Err(Stop::Limit(_)))
    {
        let is_accepted = text.parse::<Tree>().is_ok_and(|tree| automaton.accepts(&tree));
        assert_eq!(is_accepted, verdict.is_ok(), "{verdict:?}");
    }
});
