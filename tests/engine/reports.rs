//! What a report and a diagnostic say.

use treegate::schema::{NoFiles, ReadOptions, Resource, Schema};
use treegate::{Expected, Format, Validator};

use crate::{compiled, run, xsd};

/// What `schema` expected where it rejects `document`.
fn expected(schema: &str, document: &str) -> Vec<String> {
    let (schema, mut memory) = (compiled(schema), vec![0; 1 << 16]);
    let mut validator = Validator::new(schema.image(), Format::Xml, &mut memory).unwrap();
    validator.feed(document.as_bytes()).unwrap_err();
    let mut all = Vec::new();
    validator.report().unwrap().expected(|expected| {
        all.push(match expected {
            Expected::Name { local: text, .. } | Expected::Value(text) => text.into(),
            other => format!("{other:?}"),
        });
    });
    all.sort();
    all
}

#[test]
fn each_expected_thing_is_told_once() {
    let readings = "element r {
        (element a { element x { empty }?, element y { empty }, element x { text }? }, element b { empty })
      | (element a { element x { text }?, text }, element c { empty })
      | (element a { element x { xsd:int }? }, element d { empty }) }";
    assert_eq!(expected(readings, "<r><a><z/>"), ["End", "Text", "x", "y"]);
    let values = "element r {
        (attribute v { 'a' | 'b' | 'a' }, element x { empty })
      | (attribute v { 'b' | 'c' }, element y { empty }) }";
    assert_eq!(expected(values, "<r v='z'>"), ["a", "b", "c"]);
    assert_eq!(expected(values, "<r>"), ["v"]);
}

#[test]
fn long_lists_of_expected_things_are_whole() {
    let list = |each: fn(usize) -> String| (0..3000).map(each).collect::<Vec<_>>().join("|");
    let values = format!("<!ELEMENT r EMPTY> <!ATTLIST r v ({}) 'n0'>", list(|n| format!("n{n}")));
    assert_eq!(expected(&values, "<r v='z'>").len(), 3000);
    let names = format!("element r {{ element {} {{ empty }} }}", list(|n| format!("n{n}")));
    assert_eq!(expected(&names, "<r><z/>").len(), 3000);
}

#[test]
fn no_control_code_of_a_document_or_a_schema_reaches_a_message() {
    const CODES: &str = "&#10;&#x7F;&#x9B;&#x202E;";
    let is_clean = |text: &str| {
        text.contains("\\x0A\\x7F") && !text.contains(|c: char| c.is_control() || c == '\u{202E}')
    };
    let facet = |name| {
        xsd(&format!(
            "<xs:element name='a'><xs:simpleType><xs:restriction base='xs:string'>
            <xs:{name} value='{CODES}'/></xs:restriction></xs:simpleType></xs:element>"
        ))
    };
    let number = xsd("<xs:element name='a' type='xs:int'/>");
    for (schema, document) in [
        (&facet("enumeration"), "<a>x</a>".into()),
        (&facet("pattern"), "<a>x</a>".into()),
        (&number, format!("<a>x{CODES}</a>")),
        (&compiled("element a { empty }"), format!("<a xmlns='x{CODES}'/>")),
    ] {
        let (.., report) = run(schema, &document).unwrap();
        assert!(is_clean(&report), "{report}");
    }

    let file = Resource::new("\n\u{7F}\u{1b}[2J.dtd", "<!ELEMENT");
    let fault = Schema::read(&file, &mut NoFiles, &ReadOptions::default()).unwrap_err();
    assert!(is_clean(&fault.to_string()), "{fault}");
}
