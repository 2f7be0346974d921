//! Large and deep schemas are read, or refused by name.

use treegate::schema::{ReadOptions, Severity};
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

/// `count` copies of `text` joined by `sign`, with their numbers for `@`.
fn numbered(count: usize, text: &str, sign: &str) -> String {
    Vec::from_iter((0..count).map(|n| text.replace('@', &n.to_string()))).join(sign)
}

/// Asserts that `files` are read as a rule, but not with the options that `lower` makes.
#[track_caller]
fn outgrows(files: Files<'_>, lower: fn(&mut ReadOptions), words: &str) {
    files.read().unwrap();
    let mut options = ReadOptions::default();
    lower(&mut options);
    let error = files.read_with(&options).unwrap_err();
    assert!(error.severity == Severity::Limit && error.message.contains(words), "{error}");
}

fn small(options: &mut ReadOptions) {
    options.max_schema_size = 50_000;
}

#[test]
fn tokens_tags_and_their_namespaces_count_towards_the_size() {
    let uri = "u".repeat(1000);
    let tokens = |count| format!("element r {{ {} }}", numbered(count, "text", ","));
    let tags = |count, ns| {
        rng(&format!("<element name='r' ns='{ns}'>{}</element>", "<text/>".repeat(count)))
    };
    for file in [
        ("s.rnc", tokens(500)),
        ("s.rnc", format!("default namespace = '{uri}' {}", tokens(50))),
        ("s.rng", tags(500, "")),
        ("s.rng", tags(100, &uri)),
    ] {
        outgrows(Files(&[(file.0, &file.1)]), small, "files come to");
    }
}

#[test]
fn a_file_counts_for_each_grammar_and_each_namespace_that_uses_it() {
    let part = format!("text #{}", " ".repeat(5000));
    let root = |used| format!("element r {{ {} }}", numbered(12, used, ","));
    let prefixes = numbered(12, "namespace p@ = '@'", " ");
    for main in
        [root("grammar { start = external 'x' }"), prefixes + &root("external 'x' inherit = p@")]
    {
        outgrows(Files(&[("s.rnc", &main), ("x", &part)]), small, "files come to");
    }
    let mut options = ReadOptions::default();
    small(&mut options);
    let shared = format!("start = {}", root("external 'x'"));
    Files(&[("s.rnc", &shared), ("x", &part)]).read_with(&options).unwrap();
}

#[test]
fn the_checks_on_names_have_a_budget() {
    let elements = numbered(50, "element e@ { shared }", "|");
    let ids = numbered(50, "attribute a@ { xsd:IDREF }", ",");
    let ids = format!("start = {elements} shared = {ids}");
    let children = format!(
        "start = {} shared = {}",
        numbered(200, "element e@ { shared+ & element x { empty } }", "|"),
        numbered(200, "element c@ { empty }", "|")
    );
    // A limit is no fault, so leniency does not forgive it.
    let lower =
        |options: &mut ReadOptions| (options.budget.steps, options.lenient) = (1 << 20, true);
    outgrows(Files(&[("s.rnc", &ids)]), lower, "ID types ran out of its budget");
    outgrows(Files(&[("s.rnc", &children)]), lower, "overlaps ran out of its budget");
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
