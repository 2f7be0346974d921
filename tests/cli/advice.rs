//! Messages that name the cause and the way out, and flags that do what the advice says.

use super::*;

const XSD: &str =
    "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema' targetNamespace='http://a.test/1'>
    <xs:element name='a'><xs:complexType/></xs:element></xs:schema>";

#[test]
fn xinclude_is_named() {
    let folder = Folder::with(&[("a.rnc", "element a { element b { empty } }")]);
    let xmlns = "xmlns:i='http://www.w3.org/2001/XInclude'";
    let run = |schema, document: String| folder.pipe(&format!("validate -s {schema} -"), document);
    run("a.rnc", format!("<a {xmlns}><i:include href='b'/></a>")).ends(1, "xmllint --xinclude");
    run("list.dtd", format!("<list {xmlns}/>")).ends(1, "xmllint --xinclude");
    run("a.rnc", "<a><b xml:base='b'/></a>".into()).ends(1, "--nofixup-base-uris");
}

#[test]
fn a_second_document_is_named() {
    let folder = Folder::with(&[]);
    let run = |document| folder.pipe("validate --well-formed -", document);
    for document in [
        "<a/>\n<?xml version='1.0'?><a/>",
        "<a/>\u{FEFF}<?xml version='1.0'?><a/>",
        "<a/><!DOCTYPE a><a/>",
        "<a/><a/>",
        "<a><?xml version='1.0'?><a/>",
    ] {
        run(document).ends(1, "a second document");
    }
    for document in [" <?xml version='1.0'?><a/>", "<a/></a>", "<a/>a"] {
        assert!(!run(document).ends(1, "").err.contains("second"));
    }
}

#[test]
fn a_namespace_that_is_nearly_right_is_named() {
    let folder = Folder::with(&[("a.xsd", XSD), ("b.xsd", &XSD.replace("http://w", "https://w"))]);
    let run = |document| folder.pipe("validate -s a.xsd -", document);
    run("<a\nxmlns='https://a.test/1'/>").ends(1, "`https://a.test/1` as `http://a.test/1`");
    run("<a xmlns='http://a.test/1/'/>").ends(1, "must match exactly");
    assert!(!run("<a xmlns='http://a.test/2'/>").ends(1, "").err.contains("exactly"));
    let xsi = "<a xmlns='http://a.test/1' xmlns:i='https://www.w3.org/2001/XMLSchema-instance'
        i:schemaLocation='http://a.test/1 a.xsd'/>";
    run(xsi).ends(1, "as `http://www.w3.org/2001/XMLSchema-instance`");
    folder.pipe("validate -", xsi).ends(1, "must match exactly");
    let slip = xsi.replace("https", "http").replace("Location", "location");
    run(&slip).ends(1, "did you mean `i:schemaLocation`?");
    folder.run("inspect b.xsd").ends(2, "must match exactly");
}

#[test]
fn an_attribute_keeps_its_namespace() {
    let schema = "namespace p = 'urn:p' element a { attribute xml:space { text }, attribute p:href { text } }";
    let folder = Folder::with(&[("a.rnc", schema)]);
    let run = |document| folder.pipe("validate -s a.rnc -", document);
    run("<a/>").ends(1, "`xml:space`").ends(1, "`href` in `urn:p`");
    run("<a space=''/>").ends(1, "did you mean `xml:space`?");
    run("<a xmlns:q='urn:p' q:herf=''/>").ends(1, "did you mean `q:href`?");
}

#[test]
fn a_prefix_that_an_unread_dtd_may_declare_is_explained() {
    let folder = Folder::with(&[]);
    let document = "<!DOCTYPE list SYSTEM 'list.dtd'><list p:a=''/>";
    folder.pipe("validate --well-formed -", document).ends(1, "validate against the DTD");
    assert!(!folder.pipe("validate -s list.dtd -", document).ends(1, "").err.contains("not read"));
}

#[test]
fn xml_1_1_is_named_wherever_it_is_needed() {
    let folder = Folder::with(&[("far.dtd", "<!ELEMENT\u{85}a ANY>")]);
    for rest in [
        "<!DOCTYPE a [<!ELEMENT a ANY>]><a>&#27;</a>",
        "<!DOCTYPE a [<!ELEMENT a ANY><!ENTITY e '&#27;'>]><a/>",
        "<!DOCTYPE a [<!ELEMENT\u{2028}a ANY>]><a/>",
        "\u{85}<!DOCTYPE a [<!ELEMENT a ANY>]><a/>",
        "<!DOCTYPE a SYSTEM 'far.dtd'><a/>",
    ] {
        folder.write("a.xml", format!("<?xml version='1.1'?>{rest}"));
        folder.run("validate a.xml").ends(3, "XML 1.1");
    }
}

#[test]
fn only_the_first_error_lists_all_that_was_expected() {
    let names = Vec::from_iter((0..500).map(|n| format!("name{n}"))).join("|");
    let dtd = format!("<!ELEMENT a (a*)> <!ATTLIST a v ({names}) #IMPLIED>");
    let rnc = format!("element a {{ element {names} {{ empty }}* }}");
    let folder = Folder::with(&[("a.dtd", &dtd), ("a.rnc", &rnc)]);
    for (schema, wrong) in [("a.dtd", "<a v='nmae499'/>"), ("a.rnc", "<nmae499/>")] {
        let document = format!("<a>{}</a>", wrong.repeat(300));
        let errors = folder.pipe(&format!("validate -k --json -s {schema} -"), document).objects();
        let listed = |index: usize| errors[index]["expected"].as_array().unwrap().len();
        assert_eq!((errors.len(), listed(1), listed(299)), (300, 32, 32));
        assert!(listed(0) >= 500 && errors[0]["expects_more"].is_null());
        assert_eq!(errors[1]["expects_more"], true);
        assert_eq!(errors[1]["help"][0], "did you mean `name499`?");
    }
}

#[test]
fn more_alternatives_get_more_memory() {
    let pair =
        |n, content, next| format!("(element a{n} {{ {content} }}, element {next}{n} {{ empty }})");
    let either = |n| format!("({} | {})", pair(n, "empty", 'b'), pair(n, "text", 'c'));
    let schema = format!("element r {{ {} }}", Vec::from_iter((0..7).map(either)).join(" & "));
    let folder = Folder::with(&[("r.rnc", &schema)]);
    let all = |name| String::from_iter((0..7).map(|n| format!("<{name}{n}/>")));
    let document = format!("<r>{}{}</r>", all('a'), all('b'));
    let run = |most| {
        folder.pipe(
            &format!("validate -s r.rnc --max-depth 2 --max-alternatives {most} -"),
            &document,
        )
    };
    run(100).ends(3, "--max-alternatives");
    run(128).ends(0, "");
    run(4_000_000_000_u64).ends(0, "");
}

#[test]
fn the_advice_on_an_unread_entity_heeds_the_flags() {
    let document = "<!DOCTYPE a [<!ENTITY e SYSTEM 'absent.xml'>]><a>&e;</a>";
    let folder = Folder::with(&[("a.rnc", "element a { text }"), ("a.xml", document)]);
    folder.run("validate -s a.rnc a.xml").ends(3, "--allow-read");
    let allowed = folder.run("validate -s a.rnc --allow-read . a.xml").ends(3, "warning: ");
    assert!(!allowed.err.contains("--allow-read"), "{allowed:#?}");
}

#[test]
fn a_schema_that_is_not_loaded_is_pointed_out() {
    let schema = "<schema xmlns='http://www.w3.org/2001/XMLSchema'>
        <element name='open'><complexType><sequence><any/></sequence></complexType></element>
        <element name='closed'><complexType><sequence><element name='a'/></sequence></complexType></element>
      </schema>";
    let folder = Folder::with(&[("s.xsd", schema)]);
    let check = |document: &str| folder.pipe("validate -s s.xsd -", document);
    let strict =
        check("<open xmlns:e='urn:e'>\n<e:b/></open>").ends(1, "declares this one in `urn:e`");
    assert!(strict.err.contains("another `--schema`") && !strict.err.contains("expected"));
    check("<closed><b xmlns='urn:e'/></closed>").ends(1, "no schema is loaded for `urn:e`");
    check(
        "<closed xmlns:e='urn:e' xmlns:i='http://www.w3.org/2001/XMLSchema-instance' i:type='e:t'/>",
    )
    .ends(1, "no schema is loaded for `urn:e`");
}

#[test]
fn a_root_that_lacks_a_substitute_is_told_why() {
    let holder = |name, content| {
        format!(
            "<xs:element name='{name}'><xs:complexType><xs:sequence>{content}</xs:sequence></xs:complexType></xs:element>"
        )
    };
    let schema = [
        "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema' xmlns='urn:a' targetNamespace='urn:a'>
        <xs:element name='head' abstract='true'/><xs:element name='other' abstract='true'/>
        <xs:element name='fine'/><xs:complexType name='base' abstract='true'/>",
        &holder("near", "<xs:element ref='head'/>"),
        &holder("far", "<xs:choice><xs:element ref='other'/><xs:element ref='fine'/></xs:choice><xs:element ref='near'/>"),
        &holder("typed", "<xs:element name='a' type='base'/>"),
        "</xs:schema>",
    ];
    let folder = Folder::with(&[("s.xsd", &schema.concat())]);
    for (root, cause) in [("near", "head` is abstract"), ("far", "head` is"), ("typed", "base`")] {
        let hint = format!("{} xsi:schemaLocation='urn:a s.xsd'", named::XSI);
        for command in ["validate --json -s s.xsd -", "validate --json -k -"] {
            let run = folder.pipe(command, format!("<p:{root} xmlns:p='urn:a' {hint}/>"));
            let error = run.objects().into_iter().find(|it| it["type"] == "error").unwrap();
            let help = error["help"][0].as_str().unwrap_or_default();
            assert!(help.contains(cause) && help.contains("another `--schema`"), "{error}");
        }
    }
}

#[test]
fn what_the_bytes_probably_are_is_named() {
    let folder = Folder::with(&[]);
    let run = |document: &[u8]| folder.pipe("validate --well-formed -", document);
    run(b"<?xml version='1.0' encoding='Shift_JIS'?><a>\x87\x40</a>").ends(1, "windows-31J");
    run(b"<?xml version='1.0' encoding='EUC_JP'?><a>\xA4\xA2</a>").ends(0, "");
    run(b"PK\x03\x04").ends(1, "ZIP");
    run(b"\xFD7zXZ\0").ends(1, "xz");
    if cfg!(target_os = "linux") {
        folder.run("inspect LIST.dtd").ends(2, "`list.dtd` differs only in letter case");
    }
}

#[test]
fn unusual_ways_to_save_items_are_named() {
    let folder = Folder::with(&[("r.cddl", "r = int"), ("a.jsonl", "1\r2\r")]);
    folder.write("a.cbor", [0xD9_u8, 0xD9, 0xF7, 1]);
    folder.run("validate -s r.cddl a.cbor").ends(1, "#6.55799(RULE)");
    folder.run("validate -s r.cddl a.jsonl").ends(1, "a CR alone");
}
