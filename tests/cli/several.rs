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

#[test]
fn a_models_language_is_told_by_its_file() {
    let folder = folder();
    folder.write("lax", folder.read("lax.xsd"));
    folder.write("rules.xml", "<schema xmlns='http://purl.oclc.org/dsdl/schematron'/>");
    let check = |document: &str| {
        folder.write("a.xml", document);
        folder.run("validate a.xml")
    };
    let holding = |value| {
        let content = number("urn:n n.xsd", value);
        format!("<?xml-model href='lax'?><box xmlns='urn:box' {XSI}>{content}</box>")
    };
    check(&holding("1")).ends(0, "");
    check(&holding("x")).ends(1, "`x`");
    check("<?xml-model href='any.rnc'?><?xml-model href='rules.xml'?><r/>").ends(0, "Schematron");
    check("<?xml-model href='rules.xml'?><r/>").ends(3, "Schematron");
    check("<?xml-model href='any.rnc'?><?xml-model href='a.css' type='text/css'?><r/>")
        .ends(0, "CSS");
    check("<?xml-model href='any.rnc'?><?xml-model href='x.rnc' schematypens=''?><r/>").ends(1, "");
    folder.write("latin.rnc", b"element r { '\xE9' }");
    check("<?xml-model href='latin.rnc' type='text/plain; charset=latin1'?><r>é</r>").ends(0, "");
    folder
        .pipe("validate --group odd -", "<!DOCTYPE list SYSTEM 'list.dtd'><list/>")
        .ends(0, "`odd`");
}

#[test]
fn hints_for_an_inner_vocabulary_leave_the_root_to_another_schema() {
    let folder = folder();
    folder
        .write("open.rnc", "any = element * { (attribute * { text } | text | any)* } start = any");
    let check = |model, value| {
        let root = format!("<box xmlns='urn:box' {XSI} xsi:schemaLocation='urn:n n.xsd'>");
        let document =
            format!("<?xml-model href='{model}'?>{root}<n xmlns='urn:n'>{value}</n></box>");
        folder.pipe("validate -", document)
    };
    for model in ["strict.xsd", "open.rnc"] {
        check(model, "1").ends(0, "");
        check(model, "x").ends(1, "`x`");
    }
}

#[test]
fn a_hint_for_the_xml_namespace_needs_no_file() {
    let hints = "lax.xsd http://www.w3.org/XML/1998/namespace http://t.invalid/xml.xsd";
    let check = |content| folder().pipe("validate -", boxed(hints, content));
    check("<a xml:space='preserve'/>").ends(0, "");
    check("<a xml:space='odd'/>").ends(1, "`odd`");
}

#[test]
fn services_may_each_hold_the_schema_that_they_share() {
    let folder = folder();
    let wsdl = |types: String| {
        format!(
            "<definitions xmlns='http://schemas.xmlsoap.org/wsdl/'><types>{types}</types></definitions>"
        )
    };
    folder.write("a.wsdl", wsdl(folder.read("n.xsd")));
    folder.write("b.wsdl", wsdl(folder.read("n.xsd") + &folder.read("strict.xsd")));
    let check = |document| folder.pipe("validate -s a.wsdl -s b.wsdl -", document);
    check("<box xmlns='urn:box'><n xmlns='urn:n'>1</n></box>").ends(0, "already defines");
    check("<s:Envelope xmlns:s='urn:soap'/>").ends(1, "no schema is loaded for `urn:soap`");
    let data_set = "<element name='d'><complexType><sequence><element ref='schema'/></sequence></complexType></element>";
    folder.write("c.wsdl", wsdl(xsd("", data_set)));
    folder.run("inspect c.wsdl").ends(2, "another `--schema`");
    let open =
        xsd("targetNamespace='http://www.w3.org/2001/XMLSchema'", "<element name='schema'/>");
    folder.write("open.xsd", open);
    folder.run("inspect c.wsdl -s open.xsd").ends(0, "");
}

#[test]
fn the_questions_take_further_schemas() {
    let folder = folder();
    let sample = folder.run("sample strict.xsd -s n.xsd --root {urn:box}box").ends(0, "");
    folder.pipe("explain -s strict.xsd -s n.xsd -", &sample.out).ends(0, "");
    folder.pipe("explain -s strict.xsd -", &sample.out).ends(1, "");
    assert!(folder.run("draw strict.xsd -s n.xsd").ends(0, "").out.contains("int"));
}
