//! Conditional inclusion, and schemas that are meant for XML Schema 1.1.

use treegate::schema::{Diagnostic, Schema, Severity};

use crate::{Gate, derived, plain, read_with, root};

const NEWER: &str = "vc:minVersion='1.1'";

/// A schema file whose `schema` element has the `conditions`.
fn under(conditions: &str, body: &str) -> String {
    let vc = "xmlns:vc='http://www.w3.org/2007/XMLSchema-versioning'";
    plain(body).replacen(' ', &format!(" {vc} {conditions} "), 1)
}

fn read(conditions: &str, body: &str) -> Result<Schema, Diagnostic> {
    read_with(&under(conditions, body), &[], false)
}

#[test]
fn each_condition_hides_what_a_1_0_processor_must_not_see() {
    for (condition, is_seen) in [
        ("minVersion=' 1 '", true),
        ("minVersion='1.01'", false),
        ("maxVersion='1.1'", true),
        ("maxVersion='1.00'", false),
        ("typeAvailable='xs:int xs:anyType'", true),
        ("typeAvailable='xs:int xs:error'", false),
        ("typeAvailable='int'", false),
        ("typeAvailable=''", true),
        ("typeUnavailable='xs:int xs:error'", true),
        ("typeUnavailable='xs:int'", false),
        ("typeUnavailable=''", false),
        ("facetAvailable='xs:pattern'", true),
        ("facetAvailable='xs:assertion'", false),
        ("facetUnavailable='xs:assertion'", true),
        ("facetUnavailable='xs:length'", false),
        ("minVersion='1.0' vc:maxVersion='1.0'", false),
        ("unknown='1.1'", true),
    ] {
        let schema = read("", &root(&format!("<attribute name='x' vc:{condition}/>"))).unwrap();
        assert_eq!(Gate::of(&schema).complaint("<r x=''/>").is_none(), is_seen, "{condition}");
    }
    for condition in ["minVersion='1e0'", "typeAvailable='p:t'", "facetAvailable='1'"] {
        let error = read("", &format!("<element name='r' vc:{condition}/>")).unwrap_err();
        assert_eq!(error.severity, Severity::Faulty, "{error}");
    }
}

#[test]
fn what_is_hidden_is_not_checked() {
    let body = format!(
        "<element name='r' {NEWER}><alternative/>text</element>
         <element name='r' type='xs:int' vc:maxVersion='1.1'/>"
    );
    Gate::of(&read("", &body).unwrap()).accepts(&["<r>1</r>"]).rejects(&["<r>x</r>"]);
}

#[test]
fn a_schema_that_declares_1_1_and_uses_it_has_no_verdict() {
    let choice = |a, b| format!("<choice><element name='{a}'/><element name='{b}'/></choice>");
    for body in [
        &root("<all><element name='a' maxOccurs='2'/></all>"),
        &root("<choice><any/><element name='a'/></choice>"),
        &derived("restriction", &choice("a", "b"), &choice("b", "a")),
        "<attributeGroup name='g'><attributeGroup ref='g'/></attributeGroup>",
        "<attribute name='a' type='xs:ID' default='x'/>",
    ] {
        assert_eq!(read("", body).unwrap_err().severity, Severity::Faulty, "{body}");
        assert_eq!(read(NEWER, body).unwrap_err().severity, Severity::Limit, "{body}");
        let main = under(NEWER, "<include schemaLocation='part'/>");
        let error = read_with(&main, &[("part", plain(body))], false).unwrap_err();
        assert_eq!(error.severity, Severity::Limit, "{body}");
    }
    let assertion = root(&format!("<assert {NEWER} test='false()'/>"));
    assert_eq!(read(NEWER, &assertion).unwrap_err().severity, Severity::Limit);
    let wrong = "<element name='a' type='missing'/>";
    assert_eq!(read(NEWER, wrong).unwrap_err().severity, Severity::Faulty);
}

#[test]
fn a_schema_that_only_declares_1_1_is_read_with_a_warning() {
    let schema = read(NEWER, "<element name='r' type='xs:int'/>").unwrap();
    assert!(schema.warnings()[0].message.contains("`vc:minVersion`"));
    Gate::of(&schema).accepts(&["<r>1</r>"]).rejects(&["<r>x</r>"]);
    assert_eq!(read("vc:minVersion='1.0' vc:maxVersion='1.1'", "").unwrap().warnings(), []);
}

#[test]
fn a_hidden_file_is_left_out_only_for_a_reason_and_with_a_warning() {
    let int = "<element name='a' type='xs:int'/>";
    let files = [
        ("old", under("vc:maxVersion='1.1'", int)),
        ("new", under(NEWER, "<element name='a' type='xs:dateTimeStamp'/>")),
        ("declared", under(NEWER, int)),
        ("never", under("vc:maxVersion='1.0'", int)),
    ];
    let including = |names: &[&str], particle: &str| {
        let links = names.iter().map(|name| format!("<include schemaLocation='{name}'/>"));
        let body = links.collect::<String>() + &root(&format!("<choice>{particle}</choice>"));
        read_with(&plain(&body), &files, false)
    };
    let lax = "<any processContents='lax'/>";
    for names in [&["new", "old"][..], &["old", "new"], &["declared"], &["never", "old"]] {
        let schema = including(names, lax).unwrap();
        assert_eq!(schema.warnings().len(), 1, "{names:?}");
        Gate::of(&schema).accepts(&["<r><a>1</a></r>"]).rejects(&["<r><a>x</a></r>"]);
    }
    assert_eq!(including(&["new"], lax).unwrap_err().severity, Severity::Limit);
    let error = including(&["never"], "<element ref='a'/>").unwrap_err();
    assert!(error.severity == Severity::Limit && error.message.contains("hide it"), "{error}");
}
