//! JSON and CBOR.

mod cbor;
mod json;
mod sequences;

use crate::Folder;

const SCHEMA: &str = r#"{
    "type": "object", "required": ["name"], "additionalProperties": false,
    "properties": {
        "$schema": {}, "name": {"type": "string"}, "colour": {"enum": ["green", "yellow"]},
        "a/b": {"items": {"type": "integer"}}, "since": {"format": "date"}
    }
}"#;

const CDDL: &str = "reading = {1: tstr, ? 2: [* point], ? 3: bstr .cbor point}
    point = {\"x\": int, ? \"y\": int}";

/// A folder with `files`, beside `pump.json` and `reading.cddl`.
fn folder(files: &[(&str, &str)]) -> Folder {
    Folder::with(&[&[("pump.json", SCHEMA), ("reading.cddl", CDDL)], files].concat())
}

#[test]
fn the_format_is_told_by_flag_name_or_content() {
    let folder = folder(&[("xml.json", "<list/>"), ("any.cddl", "a = any")]);
    for document in
        [&b" {\"name\": \"x\"}"[..], b"\xEF\xBB\xBF{\"name\":\"\"}", b"\xA1\x64name\x61x"]
    {
        folder.pipe("validate -s pump.json -", document).ends(0, "");
        folder.pipe("validate --well-formed -", document).ends(0, "");
    }
    for scalar in ["\x01", "eHello", "false\r\n", "17"] {
        folder.pipe("validate -s any.cddl -", scalar).ends(0, "");
    }
    folder.pipe("validate -s any.cddl --format cbor -", "17").ends(1, "more input");
    folder.pipe("validate -s pump.json -", "name: x\n").ends(1, "<stdin>:1:");
    folder.run("validate --well-formed xml.json").ends(1, "");
    folder.run("validate -s list.dtd xml.json").ends(0, "");
    folder.run("validate -s list.dtd pump.json").ends(1, "looks like JSON");
    folder.pipe("validate -s list.dtd --format json -", "{}").ends(2, "schema");
}

#[test]
fn an_image_gives_the_verdicts_of_its_schema() {
    let folder = folder(&[("old.json", r#"{"required": ["since"]}"#)]);
    folder.run("compile pump.json --except old.json -o new.tgi").ends(0, "");
    folder.pipe("validate -s new.tgi -", r#"{"name": ""}"#).ends(0, "");
    folder.pipe("validate -s new.tgi -", r#"{"name": "", "since": ""}"#).ends(1, "");
    folder.pipe("validate -s new.tgi --assert-format -", "{}").ends(2, "is an image");
}

#[test]
fn a_header_names_the_decoders() {
    for (arguments, decoders) in
        [("pump.json", "json"), ("reading.cddl", "cbor"), ("pump.json --format both", "json,cbor")]
    {
        let header =
            folder(&[]).run(&format!("compile --emit c --name a {arguments}")).ends(0, "").out;
        assert!(header.contains(&format!("A_DECODERS \"{decoders}\"")), "{header}");
    }
}

#[test]
fn inspect_tells_what_is_not_checked() {
    let unchecked = |flag| {
        let run = folder(&[]).run(&format!("inspect --json pump.json{flag}")).ends(0, "");
        run.objects()[0]["unchecked"].to_string()
    };
    assert!(unchecked("").contains("date"));
    assert_eq!(unchecked(" --assert-format"), "[]");
}

#[test]
fn fit_is_the_least_memory_that_gives_a_verdict() {
    let folder = folder(&[("a.json", r#"{"name": "x", "a/b": [1]}"#)]);
    folder.write("a.cbor", b"\xA2\x01\x60\x03\x44\xA1\x61x\x00");
    for (schema, document) in [("pump.json", "a.json"), ("reading.cddl", "a.cbor")] {
        let facts = folder.run(&format!("inspect --json {schema} --fit {document}")).objects();
        let fit = facts[0]["fit"].as_u64().unwrap();
        let run = |size| folder.run(&format!("validate -s {schema} --memory {size} {document}"));
        run(fit).ends(0, "");
        run(fit - 1).ends(3, "--memory");
    }
}

#[test]
fn questions_are_refused_by_name() {
    let folder = folder(&[("a.json", "{}")]);
    for command in [
        "subset pump.json pump.json",
        "sample reading.cddl",
        "draw pump.json",
        "explain -s pump.json a.json",
    ] {
        let name = command.split(' ').next().unwrap();
        folder.run(command).ends(3, &format!("`{name}`")).ends(3, "JSON Schema");
    }
    folder.run("validate -s pump.json --forbid //a a.json").ends(3, "JSON Schema");
}
