//! Verdicts, statuses and the form of findings.

use serde_json::json;

use crate::Folder;

#[test]
fn an_error_shows_its_line_and_what_was_meant() {
    let run = Folder::with(&[]).pipe("validate -s list.dtd -", "<list>\n  <itme/>\n</list>");
    let expected = "\
error: element `itme` is not allowed here in `list`
 --> <stdin>:2:3
  |
2 |   <itme/>
  |   ^^^^^
  |
  = note: in /list/itme
  = note: expected `item` or the end tag
  = help: did you mean `item`?
";
    assert_eq!((run.status, &*run.out, &*run.err), (1, "<stdin>: invalid\n", expected));
}

#[test]
fn statuses_follow_the_contract() {
    let folder = Folder::with(&[
        ("good.xml", "<list><item/></list>"),
        ("bad.xml", "<list>x</list>"),
        ("cut.xml", "<list>"),
        ("bad.dtd", "<!ELEMENT"),
        ("good.term", "cons(a, nil)"),
    ]);
    for (arguments, status) in [
        ("-s list.dtd good.xml", 0),
        ("-s list.dtd good.xml bad.xml", 1),
        ("-s list.dtd bad.xml lost.xml", 2),
        ("-s list.dtd --root item good.xml", 1),
        ("-s list.dtd --max-depth 1 good.xml", 3),
        ("-s list.dtd --max-depth 1 good.xml bad.xml", 1),
        ("-s list.dtd --complement good.xml", 1),
        ("-s list.dtd --complement bad.xml", 0),
        ("-s list.dtd --complement cut.xml", 1),
        ("-s bad.dtd good.xml", 2),
        ("-s list.dtd good.term", 2),
        ("-s lists.timbuk good.term", 0),
        ("-s lists.timbuk good.xml", 2),
        ("--well-formed bad.xml", 0),
        ("--well-formed cut.xml", 1),
        ("--well-formed - -", 2),
        ("--rules - -", 2),
        ("--well-formed --max-depth 0 good.xml", 2),
        ("good.xml", 1),
        ("good.term", 2),
    ] {
        let run = folder.run(&format!("validate --quiet {arguments}"));
        assert_eq!((run.status, &*run.out), (status, ""), "{arguments}");
        assert!(status > 1 || run.err.is_empty() || arguments.contains("depth"), "{run:?}");
    }
}

#[test]
fn formats_are_told_by_content() {
    let folder = Folder::with(&[("nameless", crate::TIMBUK)]);
    folder.pipe("validate -s nameless -", "cons(a,nil)").ends(0, "");
    folder.pipe("validate -s nameless -", "cnos(a,nil)").ends(1, "did you mean `cons`?");
    folder.pipe("validate -s nameless -", b"\x89TGB\x7F").ends(1, "byte 4");
    folder.pipe("validate -s nameless --format binary -", "nil").ends(1, "byte 0");
}

#[test]
fn keep_going_gives_one_object_for_each_error() {
    let document = "<list>\n<item colour='gren'/>\n<odd><deeper/></odd>\n<item/></list>";
    let run = Folder::with(&[]).pipe("validate -s list.dtd -k --json -", document).ends(1, "");
    let [value, element] = &run.objects()[..] else { panic!("{run:?}") };
    assert_eq!(value["help"], json!(["did you mean `green`?"]));
    assert_eq!(
        *element,
        json!({
            "type": "error", "status": 1,
            "message": "element `odd` is not allowed here in `list`",
            "file": "<stdin>", "line": 3, "column": 1, "offset": 29,
            "path": "/list/odd", "expected": ["item", "#end"],
        })
    );
}

#[test]
fn many_files_are_reported_in_order() {
    let folder = Folder::with(&[]);
    let names: Vec<_> = (0..30).map(|n| format!("{n}.xml")).collect();
    for (n, name) in names.iter().enumerate() {
        folder.write(name, format!("<list>{}</list>", "<odd/>".repeat(n % 3 * 20)));
    }
    let run =
        |jobs| folder.run(&format!("validate -s list.dtd -k --json -j{jobs} {}", names.join(" ")));
    let (alone, together) = (run(1).ends(1, ""), run(4).ends(1, ""));
    assert_eq!(alone.objects().len(), 10 * (1 + 20 + 40));
    assert_eq!(alone.out, together.out);
}
