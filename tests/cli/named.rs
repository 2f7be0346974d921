//! The schemas that documents name.

use crate::Folder;

pub const XSI: &str = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";

pub fn xsd(attributes: &str, body: &str) -> String {
    format!("<schema xmlns='http://www.w3.org/2001/XMLSchema' {attributes}>{body}</schema>")
}

#[test]
fn a_doctype_is_relative_to_its_document() {
    let document = "<!-- > ' --><!DOCTYPE list SYSTEM 'list.dtd' [<?x ']>?>]><list/>";
    let folder = Folder::with(&[
        ("a.xml", document),
        ("b c/a.xml", document),
        ("b c/list.dtd", "<!ENTITY % more SYSTEM '../b%20c/more.ent'>%more;"),
        ("b c/more.ent", "<!ELEMENT list (list)?> <!ATTLIST list n CDATA #REQUIRED>"),
    ]);
    let run = crate::Run::from(folder.command("validate a.xml").arg("b c/a.xml").output().unwrap());
    assert_eq!(run.ends(1, "`n`").out, "a.xml: valid\nb c/a.xml: invalid\n");
}

#[test]
fn a_faulty_doctype_is_invalid_and_a_missing_one_is_trouble() {
    let folder = Folder::with(&[]);
    let check = |doctype| folder.pipe("validate -", format!("<!DOCTYPE list {doctype}><list/>"));
    check("[<!ELEMENT list EMPTY><!ELEMENT list ANY>]").ends(1, "declared twice");
    check("[<!ELEMENT list EMPTY>").ends(1, "expected");
    check("").ends(1, "not declared");
    check("SYSTEM 'lost.dtd'").ends(2, "cannot read `lost.dtd`");
    check("SYSTEM 'lost.dtd'><list></odd").ends(1, "");
    folder.write("odd.dtd", "<?xml encoding='?'?>");
    check("SYSTEM 'odd.dtd'").ends(1, "not a legal value");
    check("SYSTEM '.'").ends(2, "not a regular file");
    check("SYSTEM 'http://example.invalid/list.dtd'").ends(2, "--catalog");
}

#[test]
fn a_given_schema_opens_nothing_that_the_document_names() {
    let folder = Folder::with(&[("secret", "<item/>")]);
    let document =
        "<!DOCTYPE list SYSTEM 'list.dtd' [<!ENTITY e SYSTEM 'secret'>]><list>&e;</list>";
    folder.pipe("validate -", document).ends(0, "");
    folder.pipe("validate -s list.dtd -", document).ends(3, "not read");
    folder.pipe("validate -s list.dtd -", "<!DOCTYPE list SYSTEM 'lost'><list/>").ends(0, "");
}

#[test]
fn a_warning_about_a_shared_schema_is_given_once() {
    let document = "<!DOCTYPE r SYSTEM 'r.dtd'><r/>";
    let dtd = "<!ELEMENT r (r?, r?)>";
    let folder = Folder::with(&[("r.dtd", dtd), ("a.xml", document), ("b.xml", document)]);
    assert_eq!(folder.run("validate a.xml b.xml").ends(0, "").err.matches("warning").count(), 1);
}

#[test]
fn hints_may_name_several_namespaces() {
    let any = "<element name='a'><complexType><sequence><any/></sequence></complexType></element>";
    let folder = Folder::with(&[
        ("a.xsd", &xsd("targetNamespace='urn:a'", any)),
        ("b.xsd", &xsd("", "<element name='b' type='string'/>")),
    ]);
    let check = |location, child| {
        let hints =
            format!("xsi:schemaLocation='urn:a a.xsd' xsi:noNamespaceSchemaLocation='{location}'");
        folder.pipe("validate -", format!("<a:a xmlns:a='urn:a' {XSI} {hints}>{child}</a:a>"))
    };
    check("b.xsd", "<b>x</b>").ends(0, "");
    check("b.xsd", "<b><b/></b>").ends(1, "`b`");
    check("lost.xsd", "<b/>").ends(2, "lost.xsd");
}

#[test]
fn an_xml_model_goes_before_a_doctype_of_entities() {
    let folder = Folder::with(&[("r.rnc", "element r { 'x' }")]);
    let prolog =
        "<?xml-model href='r.sch'?><?xml-model href='r.rnc'?><!DOCTYPE r [<!ENTITY e 'x'>]>";
    folder.pipe("validate -", format!("{prolog}<r>&e;</r>")).ends(0, "Schematron");
    folder.pipe("validate -", format!("{prolog}<r>y</r>")).ends(1, "`y`");
    folder.pipe("validate -", "<?xml-model href='r.sch'?><r/>").ends(3, "not implemented");
}

#[test]
fn a_hinted_schema_counts_whatever_its_file_is_called() {
    let entry = "<uri name='http://t.invalid/b' uri='out/b.xml'/>";
    let strict = xsd("targetNamespace='urn:b'", "<element name='b' type='int'/>");
    let folder = Folder::with(&[
        ("c.xml", &crate::catalogs::catalog(entry)),
        ("in  here/a.xsd", &xsd("", "<element name='a'/>")),
        ("out/b.xml", &strict),
        ("in  here/b.xsd", &strict),
    ]);
    for target in ["http://t.invalid/b", "b.xsd"] {
        let hints =
            format!("xsi:noNamespaceSchemaLocation='a.xsd' xsi:schemaLocation='urn:b {target}'");
        folder.write("in  here/a.xml", format!("<a {XSI} {hints}><b xmlns='urn:b'>x</b></a>"));
        let run = folder.command("validate --catalog c.xml").arg("in  here/a.xml").output();
        crate::Run::from(run.unwrap()).ends(1, "not a valid int");
    }
}
