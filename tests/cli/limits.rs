//! Each flag moves its limit, and each limit names its flag. `.ci/limits.py` tries the defaults.

use crate::Folder;

#[test]
fn limits_name_their_flags() {
    let folder = Folder::with(&[]);
    let deep = "<list><item>".repeat(50_000) + &"</item></list>".repeat(50_000);
    folder.pipe("validate -s list.dtd -", &deep).ends(0, "");
    folder.pipe("validate -s list.dtd --max-depth 99999 -", &deep).ends(3, "--max-depth");
    folder.pipe("validate -s list.dtd --max-markup 1K -", &deep).ends(3, "--max-markup");
    folder.pipe("validate -s list.dtd --max-markup 1K -", &deep).ends(3, "the markup limit");
    let items: String = (0..99).map(|n| format!("<item id='i{n}'/>")).collect();
    let ids = format!("<list>{items}{items}</list>");
    folder.pipe("validate -s list.dtd -", &ids).ends(1, "occurs twice");
    folder.pipe("validate -s list.dtd --max-table 1K -", &ids).ends(3, "--max-table");
    folder.pipe("validate -s list.dtd --no-identity -", &ids).ends(0, "");
}

#[test]
fn the_limits_on_entities_hold_in_documents_and_in_dtds() {
    let entities = format!("<!ENTITY a '{}'><!ENTITY b '{}'>", "x".repeat(999), "&a;".repeat(999));
    let folder = Folder::with(&[
        ("a.xml", &format!("<!DOCTYPE r [{entities}]><r>&b;</r>")),
        ("a.dtd", &format!("{entities}<!ELEMENT r EMPTY><!ATTLIST r c CDATA '&b;'>")),
    ]);
    for command in ["validate --well-formed a.xml", "inspect a.dtd"] {
        let run = |flags| folder.run(&format!("{command} {flags}"));
        run("--max-entity-depth 2").ends(0, "");
        run("--max-entity-depth 1").ends(3, "--max-entity-depth");
        run("--max-expansion 1K").ends(3, "--max-expansion");
    }
    folder
        .run("validate --well-formed a.xml --max-expansion 1K --max-amplification 999")
        .ends(0, "");
}

#[test]
fn a_schema_is_measured_whole_and_no_part_is_left_out() {
    let padding = " ".repeat(600);
    let xsd = |body| format!("<schema xmlns='http://www.w3.org/2001/XMLSchema'>{body}</schema>");
    let include = "<include schemaLocation='part.xsd'/>";
    let folder = Folder::with(&[
        ("top.xsd", &xsd(format!("{}<element name='r'/>{padding}", include.repeat(9)))),
        ("part.xsd", &xsd(padding.clone())),
    ]);
    folder.run("inspect top.xsd --max-schema-size 2K").ends(0, "");
    for arguments in [
        "inspect top.xsd --max-schema-size 1500",
        "inspect list.dtd --catalog top.xsd --max-schema-size 500",
        "minimize lists.timbuk --max-schema-size 9",
    ] {
        folder.run(arguments).ends(3, "--max-schema-size");
    }
}

#[test]
fn rules_name_the_budget() {
    let arguments = "inspect list.dtd --forbid //item/list[../item] --budget 0.0000001";
    Folder::with(&[]).run(arguments).ends(3, "--budget");
}
