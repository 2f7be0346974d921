//! What a report says, and which branch of a choice it speaks of.

use treegate::{Format, Listener, Report, Validator};

use super::{Files, Gate};

/// Asserts that each document's report, without its position, is the text after it.
#[track_caller]
fn reports(schema: &str, cases: &[(&str, &str)]) {
    let Gate(compiled) = Files(&[("s.json", schema)]).gate();
    let mut memory = vec![0; 1 << 16];
    let mut validator = Validator::new(compiled.image(), Format::Json, &mut memory).unwrap();
    for (document, expected) in cases {
        let document = document.replace('\'', "\"").into_bytes();
        let [whole, bytewise] = [usize::MAX, 1].map(|size| {
            validator.reset();
            let fed = document.chunks(size).try_for_each(|chunk| validator.feed(chunk));
            fed.and_then(|()| validator.finish()).unwrap_err();
            let first = validator.report().unwrap().to_string();
            validator.refine_report(&document);
            (first, validator.report().unwrap().to_string())
        });
        assert_eq!(whole, bytewise);
        assert_eq!(whole.1.split_once(": ").unwrap().1, *expected);
    }
}

#[test]
fn a_report_says_what_was_wanted() {
    let schema = "{'additionalProperties': false, 'required': ['mode', 'port'], 'properties': {
        'mode': {'enum': ['static', 'dhcp']}, 'port': {'type': 'integer'},
        'tags': {'maxItems': 1, 'items': {'type': ['string', 'null'], 'maxLength': 2}}}}";
    reports(
        schema,
        &[
            ("{}", "the object lacks a required member; missing: `mode`, `port`"),
            (
                "{'port': 1, 'mod'",
                "the member `mod` is not allowed here; expected `mode` or `tags`",
            ),
            (
                "{'mode': 'dhpc'",
                "the value `dhpc` is not allowed here; expected `dhcp` or `static`; at /mode",
            ),
            ("{'port': '", "a string is not allowed here; expected an integer; at /port"),
            (
                "{'tags': [1",
                "a number is not allowed here; expected `null` or a string; at /tags/0",
            ),
            (
                "{'tags': ['abcd",
                "the string is too long; expected at most 2 characters; at /tags/0",
            ),
            ("{'tags': [null, [", "the array is too large; expected at most 1 item; at /tags/1"),
        ],
    );
}

#[test]
fn a_discriminator_picks_the_branch_wherever_it_stands() {
    let schema = "{'items': {'oneOf': [
        {'required': ['type', 'size'], 'properties': {'type': {'const': 'box'}, 'size': {'items': {'type': 'number'}}}},
        {'required': ['type', 'r'], 'properties': {'type': {'const': 'ball'}}}]}}";
    let wrong_size = "`null` is not allowed here; expected a number; at /1/size/0";
    reports(
        schema,
        &[
            ("[{'type': 'ball', 'r': 1}, {'type': 'box', 'size': [null]}]", wrong_size),
            (
                "[{'size': [null], 'type': 'ball', 'r': 1}, {'size': [null], 'type': 'box'}]",
                wrong_size,
            ),
            ("[{'type': 'ball'}]", "the object lacks a required member; missing: `r`; at /0"),
            (
                "[{'type': 'cone'}]",
                "the value `cone` is not allowed here; expected `ball` or `box`; at /0/type",
            ),
            ("[{'type': 'box', 'type': 'ball'}]", "the member `type` occurs twice; at /0"),
        ],
    );
}

#[test]
fn of_branches_that_fail_together_the_nearest_is_reported() {
    reports(
        "{'anyOf': [{'required': ['c', 'd']}, {'required': ['a', 'b']}]}",
        &[("{'a': 1}", "the object lacks a required member; missing: `b`")],
    );
    reports(
        "{'anyOf': [{'required': ['a']}, {'required': ['b']}]}",
        &[("{}", "the object lacks a required member; missing: `a` or `b`")],
    );
}

#[test]
fn a_condition_is_never_the_fault() {
    let schema = "{'if': {'required': ['k'], 'properties': {'k': {'const': 'dc'}}},
        'then': {'properties': {'v': {'type': 'null'}}}, 'else': {'properties': {'v': {'type': 'string'}}}}";
    let not_null = "a number is not allowed here; expected `null`; at /v";
    let no_string = "a number is not allowed here; expected a string; at /v";
    reports(
        schema,
        &[
            ("{'k': 'dc', 'v': 9", not_null),
            ("{'v': 9, 'k': 'dc'", not_null),
            ("{'v': 9, 'k': 'ac'", no_string),
            ("{'v': 9}", no_string),
        ],
    );
}

#[test]
fn going_on_finds_each_fault_once() {
    struct Pointers(Vec<String>);

    impl Listener for Pointers {
        fn error(&mut self, report: &Report<'_>) -> bool {
            self.0.push(report.pointer().to_string());
            true
        }

        fn wants_events(&self) -> bool {
            false
        }
    }

    let schema = "{'additionalProperties': {'maxItems': 2, 'items': {'required': ['id'], 'type': 'object'}}}";
    let Gate(compiled) = Files(&[("s.json", schema)]).gate();
    let document = br#"{"a/b": [{}, "x", {"id": 1}, {"id": 2}], "c": [{"id": 3}, [[]]]}"#;
    for size in [1, usize::MAX] {
        let (mut memory, mut pointers) = (vec![0; 1 << 16], Pointers(Vec::new()));
        let mut validator = Validator::new(compiled.image(), Format::Json, &mut memory).unwrap();
        document.chunks(size).for_each(|chunk| validator.feed_with(chunk, &mut pointers).unwrap());
        assert!(validator.finish_with(&mut pointers).is_err());
        assert_eq!(pointers.0, ["/a~1b/0", "/a~1b/1", "/a~1b/2", "/c/1"]);
    }
}
