//! Findings about JSON, and the schema that a document names.

use serde_json::json;

use super::{SCHEMA, folder};

#[test]
fn a_finding_has_a_caret_and_a_suggestion() {
    let folder = folder(&[("a.json", "{\"name\": \"x\",\n \"color\": 1}")]);
    let run = folder.run("validate -s pump.json a.json").ends(1, "a.json:2:2");
    run.ends(1, "|  ^^^^^^^\n").ends(1, "did you mean `colour`?");
    folder.pipe("validate -s pump.json -", r#"{"colour": "yelow"}"#).ends(1, "mean `yellow`?");
}

#[test]
fn the_branch_is_the_one_that_a_later_member_selects() {
    let schema = r#"{"oneOf": [
        {"properties": {"type": {"const": "box"}, "size": {"type": "integer"}}},
        {"properties": {"type": {"const": "bag"}}}]}"#;
    let folder = folder(&[("s.json", schema)]);
    let document = format!(r#"{{"size": "x", "note": "{}", "type": "box"}}"#, "x".repeat(400_000));
    folder.pipe("validate -s s.json -", &document).ends(1, "<stdin>:1:10");
    folder.pipe("validate -s s.json --format jsonl -", format!("\n{document}")).ends(1, ":2:10");
    let lines = format!("{{\"type\": \"bag\"}}\n{document}\n  {document}");
    let run = folder.pipe("validate -s s.json --format jsonl --keep-going -", lines);
    run.ends(1, ":2:10").ends(1, ":3:12").ends(1, "in /size");
}

#[test]
fn keep_going_gives_each_error_its_pointer() {
    let document = r#"{"a/b": [1, true, 3, "x"]}"#;
    let run = folder(&[]).pipe("validate -s pump.json -k --json -", document).ends(1, "");
    let places = run.objects().into_iter().map(|it| json!([it["path"], it["column"]]));
    assert_eq!(json!(Vec::from_iter(places)), json!([["/a~1b/1", 13], ["/a~1b/3", 22], ["", 26]]));
}

#[test]
fn keep_going_draws_no_conclusions_from_a_wrong_discriminator() {
    let kind = |name| json!({"properties": {"kind": {"const": name}}});
    let case = |name, member| json!({"if": kind(name), "then": {"required": [member]}});
    let cases = json!({"allOf": [case("box", "size"), case("bag", "weight")]});
    let then = json!({"if": kind("box"), "then": {"properties": {"size": {"type": "integer"}}}});
    for (mut schema, members, at_fault) in [
        (json!({"oneOf": [kind("box"), kind("bag")]}), r#""kind": "bxo""#, "/0/kind"),
        (cases, r#""kind": "bxo""#, "/0/kind"),
        (then, r#""size": "x", "kind": "box""#, "/0/size"),
    ] {
        schema["properties"] = json!({"kind": {"enum": ["box", "bag"]}, "id": {"type": "string"}});
        let folder = folder(&[("s.json", &json!({ "items": schema }).to_string())]);
        let document = format!(r#"[{{{members}, "id": 1}}]"#);
        let run = folder.pipe("validate -s s.json -k --json -", &document).ends(1, "");
        let paths = Vec::from_iter(run.objects().into_iter().map(|it| it["path"].clone()));
        assert_eq!(paths, [at_fault, "/0/id"], "{schema}");
        assert_eq!(run.objects()[1]["note"], "expected a string");
    }
}

#[test]
fn a_member_that_has_come_is_not_expected() {
    let schema = r#"{"not": {"required": ["a", "b"]}, "properties": {"c": {"type": "null"}}}"#;
    let run = folder(&[("s.json", schema)]).pipe("validate -s s.json --json -", r#"{"a":1,"b":1}"#);
    assert_eq!(run.ends(1, "").objects()[0]["expected"], json!(["c"]));
}

#[test]
fn an_extension_tells_the_format_in_any_case() {
    folder(&[("LOG.JSONL", "1\n2\n")]).run("validate --well-formed LOG.JSONL").ends(0, "");
}

#[test]
fn flags_change_the_language() {
    let (folder, document) = (folder(&[]), r#"{"name": "x", "since": "May"}"#);
    folder.pipe("validate -s pump.json -", document).ends(0, "");
    folder.pipe("validate -s pump.json --assert-format -", document).ends(1, "/since");
    folder.pipe("validate -s pump.json --complement -", document).ends(1, "");
    folder.pipe("validate -s pump.json --complement -", "[]").ends(0, "");
    folder.pipe("validate -s pump.json --complement -", "[").ends(1, "");
    folder.pipe("validate -s pump.json --deterministic -", document).ends(2, "is for CBOR");
    folder.pipe("validate --well-formed --max-depth 2 -", "[[[]]]").ends(3, "--max-depth");
}

#[test]
fn a_document_names_its_schema_in_any_member_of_its_root() {
    let folder = folder(&[("no.json", "false")]);
    let decoys = r#""name": "\"$schema\":\\", "a/b": [{"$schema": "no.json"}]"#;
    let long = "x".repeat(300_000);
    for (document, status, words) in [
        (r#"{"$schema": "pump.json", "name": ""}"#.into(), 0, ""),
        (format!(r#"{{"name": "{long}", "\u0024schema": "pump.json"}}"#), 0, ""),
        (format!(r#"{{{decoys}, "$schema": "pump.json"}}"#), 1, "/a~1b/0"),
        (r#"{"$schema": "pump.json#/properties/since", "a": 1}"#.into(), 0, ""),
        (format!("{{{decoys}}}"), 1, "no `$schema`"),
        (r#"{"$schema": 1}"#.into(), 1, "no `$schema`"),
        (r#"{"a": 1,}"#.into(), 1, ":1:"),
        (r#"{"$schema": "lost.json"}"#.into(), 2, "lost.json"),
        (
            r#"{"$schema": "http://json-schema.org/draft-07/schema#", "title": 1}"#.into(),
            1,
            "/title",
        ),
    ] {
        folder.write("a.json", &document);
        folder.run("validate a.json").ends(status, words);
        folder.pipe("validate -", &document).ends(status, words);
    }
    let late = format!(r#"{{"name": "{long}", "$schema": "pump.json"}}"#);
    folder.pipe("validate --max-markup 1K -", &late).ends(3, "cannot be read again");
    let wide = Vec::from_iter(late.encode_utf16().flat_map(u16::to_le_bytes));
    folder.pipe("validate -", wide).ends(0, "");
}

#[test]
fn a_document_may_name_only_what_looks_like_a_schema_or_is_in_a_catalog() {
    let catalog = "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>
        <uri name='https://example.org/pump' uri='pump.json'/></catalog>";
    let folder =
        folder(&[("catalog.xml", catalog), ("schemas/a.json", SCHEMA), ("a.schema.json", SCHEMA)]);
    for (uri, status) in [
        ("https://example.org/pump", 0),
        ("../schemas/a.json", 0),
        ("../a.schema.json", 0),
        ("../pump.json", 2),
    ] {
        folder.write("data/a.json", json!({ "$schema": uri, "name": "" }).to_string());
        folder.run("validate --catalog catalog.xml data/a.json").ends(status, "");
    }
}

#[test]
fn no_line_of_a_stream_has_an_encoding_of_its_own() {
    for lines in [&b"1\n\xEF\xBB\xBF2"[..], b"1\n[\0]\0"] {
        folder(&[]).pipe("validate --well-formed --format jsonl -", lines).ends(1, "in message 2");
    }
}
