//! Explanations and pictures.

use treegate::{
    questions::{draw, explain},
    schema::Severity,
};

use super::*;

const GRAMMAR: &str = "start = element r { (N, element x { empty }) | (W, element y { empty }) }
    N = element v { xsd:int }
    W = element v { xsd:NMTOKEN }";

fn explained(document: &str) -> String {
    explain(&rnc(GRAMMAR), &resource("a.xml", document), Budget::DEFAULT).unwrap().to_string()
}

#[test]
fn a_later_sibling_tells_which_type_wins() {
    assert!(explained("<r><v>1</v><x/></r>").contains("\n  <v> (line 1) as element `v` in `N`"));
    assert!(explained("<r><v>1</v><y/></r>").contains("\n  <v> (line 1) as element `v` in `W`"));
}

#[test]
fn each_reading_of_a_rejected_element_has_its_reason() {
    let text = explained("<r>\n<v>a b</v></r>");
    assert!(text.starts_with("rejected"), "{text}");
    assert_eq!(
        text.lines().filter(|it| it.starts_with("  <v> (line 2)") && it.contains("`a b`")).count(),
        2
    );
}

#[test]
fn a_picture_has_the_models_and_keeps_names_as_text() {
    let picture =
        draw(&dtd("<!ELEMENT a (b+, (a | b)?)> <!ELEMENT b EMPTY>"), Budget::DEFAULT).unwrap();
    assert!(picture.contains(r"a\nb+, (a | b)?\l") && picture.contains(r#"t0 -> t1 [label="b"]"#));
    let picture =
        draw(&read("\"&\u{1b}.rnc", "element a { empty }").unwrap(), Budget::DEFAULT).unwrap();
    assert!(picture.contains("\\\"&amp;\u{fffd}.rnc"), "{picture}");
}

#[test]
fn a_dtd_reads_names_as_written() {
    let schema = dtd("<!ELEMENT p:a ANY> <!ENTITY e 'text'>
        <!ATTLIST p:a xmlns:p CDATA #REQUIRED xml:lang CDATA #REQUIRED>");
    let explained = |text| explain(&schema, &resource("a.xml", text), Budget::DEFAULT);
    let text = explained("<p:a xmlns:p='urn:p' xml:lang='en'/>").unwrap().to_string();
    assert!(text.ends_with("\n<p:a> (line 1) as p:a\n"), "{text}");
    let fault = explained("<p:a").unwrap_err().to_string();
    assert!(fault.contains("`a.xml` is not well-formed"), "{fault}");
}

#[test]
fn an_explanation_has_the_verdict_of_the_validator() {
    let schema = dtd("<!ELEMENT r ANY>");
    let explained = |text| explain(&schema, &resource("a.xml", text), Budget::DEFAULT);
    assert!(!explained("<odd><r></odd>").unwrap().is_accepted());
    for malformed in ["<?a:b?><r/>", "<?xml version='1.0' encoding='UTF-16'?><r/>"] {
        let fault = explained(malformed).unwrap_err();
        assert!(
            matches!(&fault, NoAnswer::Document(it) if it.severity == Severity::Faulty),
            "{fault}"
        );
    }
}
