//! Findings about CBOR, and the flags for CDDL.

use serde_json::json;

use super::folder;

#[test]
fn a_finding_shows_the_item_at_fault() {
    let folder = folder(&[]);
    let long = [&b"\xA1\x01\x58\x20"[..], &[0; 32]].concat();
    let cases: [(&[u8], _); 6] = [
        (b"\xA1\x01\xF9\x3E\x00", json!([2, "/1", "f9 3e 00", "1.5"])),
        (b"\xA1\x01\xC1\x9F\x20\xF6\xFF", json!([2, "/1", "c1 9f 20 f6 ff", "1([_ -1, null])"])),
        (
            b"\xA2\x01\x60\x02\x81\xBF\x61y\x00\xFF",
            json!([9, "/2/0", "bf 61 79 00 ff", "{_ \"y\": 0}"]),
        ),
        (b"\xA1\x02\x81\xA1\x61x\x00", json!([6, "", "a1 02 81 a1 61 78 00", "{2: [{\"x\": 0}]}"])),
        (b"\xA2\x01\x60\x03\x44\xA1\x61x\xF5", json!([8, "/3/x", "f5", "true"])),
        (b"\xA1\x01\x1C", json!([2, "", "1c", null])),
    ];
    for (document, expected) in cases {
        let run = folder.pipe("validate -s reading.cddl --json -", document).ends(1, "");
        let found =
            ["offset", "path", "bytes", "notation"].map(|key| run.objects()[0][key].clone());
        assert_eq!(json!(found), expected, "{run:?}");
    }
    let run = folder.pipe("validate -s reading.cddl -", long).ends(1, "<stdin>, byte 2");
    run.ends(1, "the bytes are 58 20 00").ends(1, "00 ..., which is h'0000");
}

#[test]
fn hex_text_is_called_that() {
    let folder = folder(&[("a.cbor", "A1 01 60\n")]);
    folder.run("validate -s reading.cddl a.cbor").ends(1, "hex text");
    folder.run("validate --well-formed a.cbor").ends(1, "hex text");
    folder.pipe("validate -s reading.cddl -", "a10160").ends(1, "hex text");
}

#[test]
fn diagnostic_notation_and_base64_are_called_text() {
    let folder = folder(&[("a.cbor", "{1: \"a\"}\n"), ("b.cbor", "oQFhYQ==\n")]);
    folder.run("validate -s reading.cddl a.cbor").ends(1, "looks like text");
    folder.run("validate -s reading.cddl b.cbor").ends(1, "looks like text");
}

#[test]
fn the_deterministic_encoding_can_be_demanded() {
    let (folder, document) = (folder(&[]), b"\xA2\x02\x80\x01\x60");
    folder.pipe("validate -s reading.cddl -", document).ends(0, "");
    folder.pipe("validate -s reading.cddl --deterministic -", document).ends(1, "sorts before");
    let key = [&b"\x59\x01\x00"[..], &[7; 256], b"\x00"].concat();
    let tied = [&b"\xA2"[..], &key, &key].concat();
    folder.pipe("validate --well-formed --deterministic -", tied).ends(3, "two keys agree");
}

#[test]
fn several_files_make_one_schema_whose_root_can_be_chosen() {
    let folder = folder(&[("path.cddl", "path = [+ point]")]);
    folder.pipe("validate -s path.cddl -s reading.cddl -", b"\x81\xA1\x61x\x00").ends(0, "");
    folder.pipe("validate -s reading.cddl --root point -", r#"{"x": 1}"#).ends(0, "");
    folder.pipe("validate -s reading.cddl -", r#"{"x": 1}"#).ends(1, "");
    folder.pipe("validate -s reading.cddl --root line -", "{}").ends(2, "line");
    folder.pipe("validate -", b"\x80").ends(2, "names no schema");
}
