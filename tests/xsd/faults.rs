//! Faulty schemas, and those that use what is not implemented.

use treegate::schema::Severity;

use crate::{Gate, derived, plain, read, read_with, root};

#[track_caller]
fn breaks(rule: &str, body: &str) {
    let Err(error) = read(body) else { panic!("accepted {body}") };
    assert_eq!(error.severity, Severity::Faulty, "{error}");
    assert!(error.message.contains(&format!("[{rule}")), "{error}");
}

#[track_caller]
fn is_refused(words: &str, body: &str) {
    let error = read(body).unwrap_err();
    assert_eq!(error.severity, Severity::Limit, "{error}");
    assert!(error.message.contains(words), "{error}");
}

#[test]
fn the_schema_for_schemas() {
    for body in [
        "<element/>",
        "<element name='a b'/>",
        "<element name='a' minOccurs='1'/>",
        "<element name='a' type='p:t'/>",
        "<element name='a' block='list'/>",
        "<element name='a'>text</element>",
        "<element name='a' id='i'/><element name='b' id='i'/>",
        "<element name='a'/><include schemaLocation='x'/>",
        "<simpleType name='s'/>",
        &root("<attribute name='a'/><sequence/>"),
        &root("<sequence maxOccurs='-1'/>"),
        &root("<all><element name='a' maxOccurs='2'/></all>"),
        &root("<anyAttribute namespace='##any ##local'/>"),
    ] {
        breaks("schema for schemas", body);
    }
}

#[test]
fn declarations() {
    breaks("sch-props-correct.2", "<complexType name='t'/><complexType name='t'/>");
    breaks("src-resolve.4", "<element name='a' xmlns:p='urn:p' type='p:t'/>");
    breaks("src-element.1", "<element name='a' default='' fixed=''/>");
    breaks("src-element.2", &root("<all><element ref='r' nillable='true'/></all>"));
    breaks("src-element.3", "<element name='a' type='xs:int'><complexType/></element>");
    breaks("e-props-correct", "<element name='a' type='xs:int' default='x'/>");
    breaks("e-props-correct", "<element name='a' type='xs:ID' fixed='x'/>");
    breaks("cos-valid-default", "<element name='a' default=''><complexType/></element>");
    breaks(
        "e-props-correct.4",
        "<element name='h' type='xs:int'/><element name='m' type='xs:long' substitutionGroup='h'/>",
    );
    breaks(
        "e-props-correct.4",
        "<element name='h' final='#all'/><element name='m' type='xs:int' substitutionGroup='h'/>",
    );
    breaks("src-attribute.2", &root("<attribute name='a' default='' use='required'/>"));
    breaks(
        "au-props-correct.2",
        &(root("<attribute ref='a' fixed='2'/>") + "<attribute name='a' fixed='1'/>"),
    );
    breaks("no-xmlns", "<attribute name='xmlns'/>");
    breaks("ct-props-correct.4", &root("<attribute name='a'/><attribute name='a'/>"));
    breaks(
        "ct-props-correct.5",
        &root("<attribute name='a' type='xs:ID'/><attribute name='b' type='xs:ID'/>"),
    );
    breaks("p-props-correct", &root("<sequence minOccurs='2'/>"));
    breaks(
        "cos-element-consistent",
        &root("<sequence><element name='a'/><element name='a' type='xs:int'/></sequence>"),
    );
    breaks("cos-st-restricts", "<simpleType name='s'><list itemType='xs:IDREFS'/></simpleType>");
    breaks(
        "cos-st-restricts.3.1",
        "<simpleType name='s'><union memberTypes='xs:int xs:anySimpleType'/></simpleType>",
    );
    breaks("enumeration-required-notation", "<attribute name='a' type='xs:NOTATION'/>");
}

#[test]
fn cycles() {
    breaks("st-props-correct.2", "<simpleType name='s'><union memberTypes='s'/></simpleType>");
    breaks(
        "ct-props-correct.3",
        &derived("extension", "<complexContent><extension base='d'/></complexContent>", ""),
    );
    breaks("mg-props-correct.2", "<group name='g'><choice><group ref='g'/></choice></group>");
    breaks(
        "src-attribute_group.3",
        "<attributeGroup name='g'><attributeGroup ref='g'/></attributeGroup>",
    );
    breaks(
        "e-props-correct.6",
        "<element name='a' substitutionGroup='b'/><element name='b' substitutionGroup='a'/>",
    );
    let inner = root("<group ref='g'/>");
    let recursive = format!(
        "{inner}<group name='g'><sequence><choice minOccurs='0'>{inner}</choice></sequence></group>"
    );
    Gate::new(&recursive).accepts(&["<r><r><r/></r></r>"]);
}

#[test]
fn identity_constraints() {
    let with = |selector: &str, field: &str, more: &str| {
        let key =
            format!("<key name='k'><selector xpath='{selector}'/><field xpath='{field}'/></key>");
        format!("<element name='r'>{key}{more}</element>")
    };
    assert!(read(&with(" . // a / child::xs:* | *", "./b/@ xs:c|.//@*", "")).is_ok());
    for selector in ["", "/a", "a//b", "a/", "..", "@a", "a[1]", "p:a", "a|"] {
        breaks("c-selector-xpath", &with(selector, ".", ""));
    }
    breaks("c-fields-xpaths", &with("a", "@b/c", ""));
    let two = "<keyref name='f' refer='k'><selector xpath='a'/><field xpath='b'/><field xpath='c'/></keyref>";
    breaks("c-props-correct.2", &with("a", ".", two));
    breaks("c-props-correct.1", &with("a", ".", &two.replace("'k'", "'f'")));
}

#[test]
fn extensions() {
    let (a, b) = ("<sequence><element name='a'/></sequence>", "<all><element name='b'/></all>");
    breaks("cos-all-limited", &derived("extension", a, b));
    breaks(
        "cos-ct-extends.1.4",
        &derived("extension", a, a).replace("name='d'", "name='d' mixed='true'"),
    );
    breaks(
        "cos-ct-extends.1.1",
        &derived("extension", a, a).replace("name='b'", "name='b' final='extension'"),
    );
    breaks("src-ct.1", &root("<complexContent><extension base='xs:int'/></complexContent>"));
    breaks("src-ct.2", &root("<simpleContent><restriction base='xs:int'/></simpleContent>"));
}

#[test]
fn restrictions_of_attributes() {
    let base = "<attribute name='a' type='xs:int' use='required' fixed='1'/><anyAttribute namespace='urn:a'/>";
    let with = |own| derived("restriction", base, own);
    assert!(read(&with("<attribute name='a' type='xs:byte' use='required' fixed='01'/>")).is_ok());
    for (clause, own) in [
        ("2.1", "<attribute name='a' type='xs:int' fixed='1'/>"),
        ("2.1", "<attribute name='a' type='xs:long' use='required' fixed='1'/>"),
        ("2.1", "<attribute name='a' type='xs:int' use='required'/>"),
        ("2.2", "<attribute name='b'/>"),
        ("3", "<attribute name='a' use='prohibited'/>"),
        ("4", "<anyAttribute/>"),
        ("4", "<anyAttribute namespace='urn:a' processContents='lax'/>"),
    ] {
        breaks(&format!("derivation-ok-restriction.{clause}"), &with(own));
    }
}

#[test]
fn restrictions_of_particles() {
    let (a, b, maybe_c) =
        ("<element name='a'/>", "<element name='b'/>", "<element name='c' minOccurs='0'/>");
    let group = |tag: &str, parts: &[&str]| {
        format!("<{tag}>{}</{}>", parts.concat(), tag.split(' ').next().unwrap())
    };
    let sequence = |parts: &[&str]| group("sequence", parts);
    let two = sequence(&["<any maxOccurs='2'/>"]);
    // Each base, a restriction of it, something that is none, and the rule that says so.
    for (base, good, bad, rule) in [
        (
            sequence(&[a]),
            sequence(&["<element name='a' type='xs:int'/>"]),
            sequence(&[b]),
            "NameAndTypeOK",
        ),
        (
            sequence(&[a, maybe_c, b]),
            sequence(&[a, &sequence(&[b])]),
            sequence(&[a, maybe_c]),
            "Recurse]",
        ),
        (group("choice", &[a, b]), sequence(&[b]), group("choice", &[b, a]), "RecurseLax"),
        (
            group("all", &[a, b, maybe_c]),
            sequence(&[b, a]),
            sequence(&[b, maybe_c]),
            "RecurseUnordered",
        ),
        (
            group("choice maxOccurs='2'", &[a, b]),
            sequence(&[b, a]),
            sequence(&[b, a, b]),
            "MapAndSum",
        ),
        (two.clone(), sequence(&[a, b]), sequence(&[a, b, a]), "NSRecurseCheckCardinality"),
        (two.clone(), sequence(&[a]), sequence(&[maybe_c]), "NSCompat"),
        (
            two,
            sequence(&["<any namespace='urn:a'/>"]),
            sequence(&["<any processContents='lax'/>"]),
            "NSSubset",
        ),
    ] {
        read(&derived("restriction", &base, &good)).unwrap();
        breaks(&format!("rcase-{rule}"), &derived("restriction", &base, &bad));
    }
}

#[test]
fn an_ambiguity_names_both_particles_and_is_a_warning_when_lenient() {
    let body = root(
        "<sequence>\n<any minOccurs='0' processContents='skip'/>\n<element name='a'/></sequence>",
    );
    let error = read(&body).unwrap_err();
    assert!(
        error
            .message
            .contains("the wildcard for any namespace on line 2 or the element `a` on line 3")
    );
    assert_eq!(error.places.iter().map(|place| place.line).collect::<Vec<_>>(), [3, 2]);

    let schema = read_with(&plain(&body), &[], true).unwrap();
    let warning = &schema.warnings()[0].message;
    assert_eq!(error.message, format!("{warning}; `--lenient` makes this a warning"));
    Gate::of(&schema)
        .accepts(&["<r><a/></r>", "<r><b/><a/></r>"])
        .rejects(&["<r><b/></r>", "<r><a/><a/></r>"]);
}

#[test]
fn version_1_1_is_refused_by_name() {
    is_refused("`assert`", &root("<assert test='1'/>"));
    is_refused("`notQName`", &root("<anyAttribute notQName='a'/>"));
    is_refused("`xs:dateTimeStamp`", "<element name='a' type='xs:dateTimeStamp'/>");
}

#[test]
fn a_rule_that_version_1_1_relaxes_says_so() {
    let all = |name| format!("<all><element name='{name}'/></all>");
    let says_so = |body: &str| {
        let error = read(body).unwrap_err();
        assert_eq!(error.severity, Severity::Faulty, "{error}");
        error.message.contains("only XML Schema 1.1 allows")
    };
    for body in [
        &root("<all><element name='a' maxOccurs='2'/></all>"),
        &root("<all><any/></all>"),
        &root("<attribute name='a' targetNamespace='urn:a'/>"),
        &derived("extension", &all("a"), &all("b")),
        "<element name='a' substitutionGroup='b c'/>",
        "<element name='a'><key ref='k'/></element>",
        "<attribute name='a' type='xs:ID' default='x'/>",
    ] {
        assert!(says_so(body), "{body}");
    }
    assert!(!says_so(&root("<all><element name='a' maxOccurs='x'/></all>")));
    assert!(!says_so(&root("<all><choice/></all>")));
}

#[test]
fn an_extension_cannot_undo_a_restriction() {
    let chain = |base, restriction, mixed: bool, own: &str| {
        derived("restriction", base, restriction)
            + &format!(
                "<complexType name='e' mixed='{mixed}'><complexContent>
                   <extension base='d'>{own}</extension></complexContent></complexType>"
            )
    };
    let back = |own| {
        let base = "<attribute name='a' type='xs:int' fixed='1'/>";
        chain(base, "<attribute name='a' use='prohibited'/>", false, own)
    };
    read(&back("<attribute name='a' type='xs:byte' fixed='1'/>")).unwrap();
    breaks("cos-ct-extends.1.5", &back("<attribute name='a' type='xs:int'/>"));
    let retyped = back("<attribute name='a' type='xs:string' fixed='1'/>");
    breaks("cos-ct-extends.1.5", &retyped);
    assert_eq!(read_with(&plain(&retyped), &[], true).unwrap().warnings().len(), 1);

    let optional = "<sequence><element name='a' minOccurs='0'/></sequence>";
    read(&chain(optional, "", false, optional)).unwrap();
    breaks("cos-ct-extends.1.5", &chain(optional, "", true, optional));
}

#[test]
fn a_simple_type_can_be_final_for_extension() {
    let body = "<simpleType name='s' final='#all'><restriction base='xs:int'/></simpleType>"
        .to_owned()
        + &root("<simpleContent><extension base='s'/></simpleContent>");
    breaks("cos-ct-extends", &body);
    read(&body.replace("#all", "restriction list union")).unwrap();
}

#[test]
fn a_notation_type_needs_an_enumeration_among_its_bases() {
    let with = |facet: &str| {
        format!(
            "<notation name='n' public='p'/><attribute name='a' type='t'/>
             <simpleType name='s'><restriction base='xs:NOTATION'>{facet}</restriction></simpleType>
             <simpleType name='t'><restriction base='s'/></simpleType>"
        )
    };
    read(&with("<enumeration value='n'/>")).unwrap();
    breaks("enumeration-required-notation", &with("<pattern value='n'/>"));
}

#[test]
fn a_redefinition_keeps_the_kind_of_a_type() {
    let old = plain("<simpleType name='s'><restriction base='xs:int'/></simpleType>");
    let new = plain(
        "<redefine schemaLocation='old.xsd'><complexType name='s'>
           <simpleContent><extension base='s'/></simpleContent></complexType></redefine>",
    );
    let error = read_with(&new, &[("old.xsd", old)], false).unwrap_err();
    assert!(error.message.contains("cannot redefine a `simpleType`"), "{error}");
}

#[test]
fn notation_needs_an_enumeration_as_an_item_and_as_content() {
    for body in [
        "<simpleType name='s'><list itemType='xs:NOTATION'/></simpleType>",
        "<simpleType name='s'><union><simpleType><restriction base='xs:NOTATION'/></simpleType></union></simpleType>",
        &root("<simpleContent><extension base='xs:NOTATION'/></simpleContent>"),
    ] {
        breaks("enumeration-required-notation", body);
    }
}

#[test]
fn an_element_comes_back_only_with_a_restriction_of_its_type() {
    let a =
        |of: &str| format!("<sequence><element name='a' type='xs:{of}' minOccurs='0'/></sequence>");
    let back = |of: &str| {
        derived("restriction", &a("int"), "")
            + &root(&format!(
                "<complexContent><extension base='d'>{}</extension></complexContent>",
                a(of)
            ))
    };
    read(&back("byte")).unwrap();
    breaks("cos-ct-extends.1.5", &back("long"));
}

#[test]
fn only_element_content_with_an_all_group_takes_more_attributes() {
    let body = derived("extension", "<all><element name='a'/></all>", "<attribute name='x'/>");
    read(&body).unwrap();
    breaks("cos-all-limited", &body.replace("<complexType", "<complexType mixed='true'"));
}

#[test]
fn bounds_past_64_bits_are_still_ordered() {
    let (less, more) = ("9".repeat(30), format!("+01{}", "0".repeat(30)));
    let a = |min: &str, max: &str| {
        format!("<sequence><element name='a' minOccurs='{min}' maxOccurs='{max}'/></sequence>")
    };
    read(&derived("restriction", &a(&less, &more), &a(&more, &more))).unwrap();
    breaks("p-props-correct", &root(&a(&more, &less)));
    breaks("rcase-NameAndTypeOK", &derived("restriction", &a("0", &less), &a("0", &more)));
    breaks("rcase-NameAndTypeOK", &derived("restriction", &a(&more, &more), &a(&less, &more)));
    is_refused(
        "64 bits",
        &format!(
            "<simpleType name='s'><restriction base='xs:string'>
               <minLength value='{more}'/><maxLength value='{less}'/></restriction></simpleType>"
        ),
    );
}

#[test]
fn a_default_final_spares_anonymous_types() {
    let with = |body| plain(body).replacen(' ', " finalDefault='#all' ", 1);
    let inner = "<simpleType name='s'><list><simpleType><restriction base='xs:int'/></simpleType></list></simpleType>";
    let named = "<simpleType name='s'><list itemType='t'/></simpleType>
                 <simpleType name='t'><restriction base='xs:int'/></simpleType>";
    read_with(&with(inner), &[], false).unwrap();
    assert!(read_with(&with(named), &[], false).unwrap_err().message.contains("is final"));
}
