//! JSON Lines and CBOR sequences.

use serde_json::{Value, json};

use super::folder;

/// The status, and the `keys` of each error, for a file `name` that holds `stream`.
fn errors(name: &str, stream: &[u8], flags: &str, keys: &[&str]) -> (i32, Value) {
    let folder = folder(&[]);
    folder.write(name, stream);
    let [whole, cut] = ["128K", "1"].map(|size| {
        let run = folder.run(&format!("validate --json --chunk-size {size} {flags} {name}"));
        let errors = run.objects().into_iter().filter(|it| it["type"] == "error");
        (
            run.status,
            errors.map(|it| Value::from_iter(keys.iter().map(|&key| it[key].clone()))).collect(),
        )
    });
    assert_eq!(whole, cut);
    whole
}

#[test]
fn each_line_is_a_message() {
    let lines = b"\xEF\xBB\xBF{\"name\":\"\"}\r\n\n \n{\"name\":1}\n{\"name\" 1}\n{\"name\":\n{\"name\":\"\"}\n{}";
    let errors = |flags| errors("a.jsonl", lines, flags, &["index", "line", "column", "offset"]);
    assert_eq!(errors("-s pump.json"), (1, json!([[2, 4, 9, 27]])));
    let all = json!([[2, 4, 9, 27], [3, 5, 9, 38], [4, 6, 9, 49], [6, 8, 2, 63]]);
    assert_eq!(errors("-s pump.json -k"), (1, all));
}

#[test]
fn a_stream_may_be_empty_or_long() {
    let folder = folder(&[]);
    folder.pipe("validate -s pump.json --format jsonl -", "").ends(0, "");
    folder.pipe("validate -s pump.json --format cborseq -", "").ends(0, "");
    folder.write("a.ndjson", "{\"name\": \"x\"}\n".repeat(30_000) + "[]\n");
    folder.run("validate -s pump.json a.ndjson").ends(1, "30001 | []").ends(1, "in message 30001");
}

#[test]
fn an_error_outweighs_a_limit_in_another_message() {
    let flags = "--well-formed -k --max-depth 1";
    assert_eq!(errors("a.jsonl", b"[[]]\n1", flags, &["status"]), (3, json!([[3]])));
    assert_eq!(errors("a.jsonl", b"]\n[[]]\n1", flags, &["status"]), (1, json!([[1], [3]])));
}

#[test]
fn a_cbor_sequence_goes_on_until_it_is_malformed() {
    let items = b"\xA1\x01\x60\xA1\x01\x00\xA1\x01\x60\xA1\x01\xF5\xFF\xA1\x01\x00";
    let errors = |items, flags| errors("a.cborseq", items, flags, &["index", "offset", "bytes"]);
    assert_eq!(errors(&items[..3], "-s reading.cddl"), (0, json!([])));
    assert_eq!(errors(&items[..4], "-s reading.cddl"), (1, json!([[2, 4, "a1"]])));
    assert_eq!(errors(items, "-s reading.cddl"), (1, json!([[2, 5, "00"]])));
    let all = json!([[2, 5, "00"], [4, 11, "f5"], [5, 12, "ff"]]);
    assert_eq!(errors(items, "-s reading.cddl -k"), (1, all));
    assert_eq!(errors(&items[3..6], "-s reading.cddl --complement"), (0, json!([])));
    let (status, excluded) = errors(&items[3..], "-s reading.cddl --complement");
    assert_eq!((status, &excluded[0][0]), (1, &json!(2)));
}

#[test]
fn a_second_document_draws_advice() {
    folder(&[]).pipe("validate --well-formed -", "{}\n{}").ends(1, "--format jsonl");
    folder(&[]).pipe("validate --well-formed -", b"\x80\x80").ends(1, "--format cborseq");
}
