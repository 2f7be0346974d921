//! More than one schema: given together, inside WSDL, or named by a document.

use crate::{
    Folder,
    named::{XSI, xsd},
};

/// `box` in `urn:box` holds anything, laxly or strictly. `n` in `urn:n` is an integer.
fn folder() -> Folder {
    let holder = |process| {
        let any = format!("<any processContents='{process}' maxOccurs='unbounded'/>");
        let content = format!("<complexType><sequence>{any}</sequence></complexType>");
        xsd("targetNamespace='urn:box'", &format!("<element name='box'>{content}</element>"))
    };
    Folder::with(&[
        ("lax.xsd", &holder("lax")),
        ("strict.xsd", &holder("strict")),
        ("n.xsd", &xsd("targetNamespace='urn:n'", "<element name='n' type='int'/>")),
        ("any.rnc", "element r { text }"),
        ("x.rnc", "element r { 'x' }"),
    ])
}

fn boxed(schema: &str, content: &str) -> String {
    format!("<box xmlns='urn:box' {XSI} xsi:schemaLocation='urn:box {schema}'>{content}</box>")
}

fn number(hint: &str, value: &str) -> String {
    format!("<n xmlns='urn:n' xsi:schemaLocation='{hint}'>{value}</n>")
}

#[test]
fn given_schemas_are_one() {
    let folder = folder();
    let bad = boxed("lost.xsd", "<n xmlns='urn:n'>x</n>");
    folder.pipe("validate -s lax.xsd -", &bad).ends(0, "");
    folder.pipe("validate -s lax.xsd -s n.xsd -s ./n.xsd -", &bad).ends(1, "not a valid int");
    folder.run("compile lax.xsd --schema n.xsd -o both.tgi").ends(0, "");
    folder.pipe("validate -s both.tgi -", &bad).ends(1, "not a valid int");
    folder.run("inspect lax.xsd -s x.rnc").ends(2, "only XML Schemas can be combined");
    folder.run("inspect lax.xsd -s both.tgi").ends(2, "is an image");
}

#[test]
fn wsdl_holds_and_imports_schemas() {
    let wsdl = |body: &str| {
        let namespaces = "xmlns:w='http://schemas.xmlsoap.org/wsdl/' xmlns:b='urn:b'";
        format!("<w:definitions {namespaces}>{body}</w:definitions>")
    };
    let a =
        xsd("targetNamespace='urn:a'", "<import namespace='urn:b'/><element name='a' type='b:T'/>");
    let b = xsd(
        "targetNamespace='urn:b'",
        "<simpleType name='T'><restriction base='int'/></simpleType>",
    );
    let more = xsd("targetNamespace='urn:a'", "<element name='c' type='date'/>");
    let back = "<w:import location='top'/>";
    let folder = Folder::with(&[
        ("top", &wsdl("<w:import location='types.wsdl'/>")),
        ("types.wsdl", &wsdl(&format!("{back}<w:types>{a}{b}{more}</w:types>"))),
        ("none.wsdl", &wsdl("")),
    ]);
    folder.pipe("validate -s top -", "<a xmlns='urn:a'>1</a>").ends(0, "");
    folder.pipe("validate -s top -", "<a xmlns='urn:a'>x</a>").ends(1, "`x`");
    folder.pipe("validate -s top -", "<c xmlns='urn:a'>2001-01-01</c>").ends(0, "");
    folder.run("inspect none.wsdl").ends(2, "no XML Schema");
}

#[test]
fn every_schema_that_is_named_counts() {
    let folder = folder();
    let models = "<?xml-model href='any.rnc'?><?xml-model href='x.rnc'?>";
    folder.pipe("validate -", format!("{models}<r>x</r>")).ends(0, "");
    folder.pipe("validate -", format!("{models}<r>y</r>")).ends(1, "the xml-model `x.rnc`");
    let both = |dtd| format!("<?xml-model href='x.rnc'?><!DOCTYPE r [{dtd}]>");
    folder.pipe("validate -", both("<!ELEMENT r ANY>") + "<r>y</r>").ends(1, "`x.rnc`");
    folder.pipe("validate -", both("<!ELEMENT r EMPTY>") + "<r>x</r>").ends(1, "the DOCTYPE");
    folder.pipe("validate -", both("<!-- <!ELEMENT r EMPTY> -->") + "<r>x</r>").ends(0, "");
    let run = folder.pipe("validate -k -", both("<!ELEMENT r EMPTY>") + "<r>y</r>").ends(1, "");
    assert_eq!(run.err.matches("error:").count(), 2);
}

#[test]
fn a_group_is_followed_only_on_request() {
    let folder = folder();
    let grouped = "<?xml-model href='x.rnc' group='final'?>";
    let document = format!("{grouped}<?xml-model href='any.rnc' group=''?><r>y</r>");
    folder.pipe("validate -", &document).ends(0, "");
    folder.pipe("validate --group final -", &document).ends(1, "`y`");
    folder.pipe("validate -", format!("{grouped}<r>x</r>")).ends(1, "--group final");
}

#[test]
fn a_charset_tells_how_to_read_the_schema() {
    let folder = folder();
    folder.write("latin.rnc", b"element r { '\xC3\xA9' }");
    let with = |charset| format!("<?xml-model href='latin.rnc' charset='{charset}'?><r>é</r>");
    folder.pipe("validate -", with("UTF-8")).ends(0, "");
    folder.pipe("validate -", with("ISO-8859-1")).ends(1, "Ã©");
    folder.pipe("validate -", with("x-none")).ends(3, "`x-none`");
}

#[test]
fn hints_below_the_root_are_followed_in_a_file() {
    let folder = folder();
    let padding = format!("<!--{}-->", " ".repeat(300_000));
    for schema in ["lax.xsd", "strict.xsd"] {
        for (value, status) in [("1", 0), ("x", 1)] {
            let document = boxed(schema, &(padding.clone() + &number("urn:n n.xsd", value)));
            folder.write("a.xml", &document);
            let utf16 = format!("\u{FEFF}{document}");
            folder.write("b.xml", Vec::from_iter(utf16.encode_utf16().flat_map(u16::to_le_bytes)));
            folder.run("validate a.xml").ends(status, "");
            folder.run("validate b.xml").ends(status, "");
            folder.pipe("validate -", &document).ends(3, "`n.xsd` is named below the root");
        }
    }
    folder.write("part.xml", number("urn:n n.xsd", "x"));
    let doctype = "<!DOCTYPE box [<!ENTITY part SYSTEM 'part.xml'>]>";
    folder.write("a.xml", doctype.to_owned() + &boxed("lax.xsd", "&part;"));
    folder.run("validate a.xml").ends(1, "not a valid int");
    folder.write("a.xml", boxed("lax.xsd", &number("urn:n lost.xsd", "1")));
    folder.run("validate a.xml").ends(2, "lost.xsd");
}

#[test]
fn a_hint_that_adds_nothing_passes_through_a_pipe() {
    let folder = folder();
    for hint in ["urn:n ./n.xsd", "urn:n http://t.invalid/n.xsd"] {
        let document = |value| boxed("lax.xsd urn:n n.xsd", &number(hint, value));
        folder.pipe("validate -", document("1")).ends(0, "");
        folder.pipe("validate -", document("x")).ends(1, "not a valid int");
    }
}
