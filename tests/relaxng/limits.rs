//! Large and deep schemas are read, or refused by name.

use treegate::schema::Severity;
use treegate::{Format, Limit, Options, Stop, Validator};

use crate::{Files, compact, rng};

/// Definitions `d0` to `d{length}`, each but the last made by `link` from the next one's name.
fn chain(length: usize, link: impl Fn(&str) -> String) -> String {
    let links = (0..length).map(|n| format!("d{n} = {}\n", link(&format!("d{}", n + 1))));
    format!(
        "start = element r {{d0}}\n{}d{length} = element e {{empty}}",
        links.collect::<String>()
    )
}

#[test]
fn nesting_is_bounded() {
    let nest = |depth| format!("{}empty{}", "element e {".repeat(depth), "}".repeat(depth));
    compact(&nest(200)).rejects(&["<e/>"]);
    Files(&[("s.rnc", &nest(5000))]).refused(Severity::Limit, "nest more than");
    let (open, close) = ("<element name='e'>".repeat(199), "</element>".repeat(199));
    Files(&[("s.rng", &rng(&format!("{open}<empty/>{close}")))]).gate().rejects(&["<e/>"]);
}

#[test]
fn nesting_is_bounded_across_files() {
    let (open, close) = ("element e {".repeat(190), "}".repeat(190));
    let nest = |next| format!("{open} external '{next}' {close}");
    let (a, b, c) = (nest("b"), nest("c"), nest("d"));
    Files(&[("a.rnc", &a), ("b", &b), ("c", &c), ("d", "empty")])
        .refused(Severity::Limit, "nest more than");
}

#[test]
fn a_chain_of_references_is_bounded_unless_elements_break_it() {
    compact(&chain(900, str::to_owned)).accepts(&["<r><e/></r>"]);
    Files(&[("s.rnc", &chain(2000, str::to_owned))]).refused(Severity::Limit, "nest more than");
    let through_elements = chain(2000, |next| format!("element e {{{next}}}"));
    assert!(Files(&[("s.rnc", &through_elements)]).read().is_ok());
}

#[test]
fn references_are_not_copied_out() {
    compact(&chain(100, |next| format!("{next} | {next}"))).accepts(&["<r><e/></r>"]);
    let doubling = chain(100, |next| format!("{next}, {next}"));
    assert!(Files(&[("s.rnc", &doubling)]).read().is_ok());
}

#[test]
fn too_many_alternatives_give_no_verdict() {
    let branches: Vec<_> =
        (0..8).map(|n| format!("(element a {{'{n}'}}, element b{n} {{empty}})")).collect();
    let gate = compact(&format!("element r {{ {} }}", branches.join(" | ")));
    let document = "<r><a>7</a><b7/></r>";
    gate.accepts(&[document]);
    let (mut options, mut memory) = (Options::default(), vec![0; 1 << 16]);
    options.max_alternatives = 4;
    let mut validator =
        Validator::with_options(gate.0.image(), Format::Xml, &options, &mut memory).unwrap();
    assert_eq!(validator.feed(document.as_bytes()), Err(Stop::Limit(Limit::Alternatives)));
}
