//! Faults that leave a schema's meaning clear.

use treegate::schema::Severity;

use crate::{Gate, derived, file, plain, read_with, root};

/// The gate of a schema that breaks `rule`, and so is read only leniently.
#[track_caller]
fn forgiven_with(rule: &str, text: &str, files: &[(&str, String)]) -> Gate {
    let error = read_with(text, files, false).unwrap_err();
    assert_eq!(error.severity, Severity::Faulty, "{error}");
    assert!(error.message.contains(rule) && error.message.contains("`--lenient`"), "{error}");
    let schema = read_with(text, files, true).unwrap();
    let warning = &schema.warnings()[0].message;
    assert!(warning.contains(rule) && !warning.contains("--lenient"), "{warning}");
    Gate::of(&schema)
}

#[track_caller]
fn forgiven(rule: &str, body: &str) -> Gate {
    forgiven_with(rule, &plain(body), &[])
}

const R: &str = "<element name='r' type='d'/>";
const A: &str = "<sequence><element name='a'/></sequence>";

#[test]
fn a_bad_restriction_means_what_it_says() {
    let restricted = |base, own| derived("restriction", base, own) + R;
    forgiven("rcase-", &restricted(A, "<sequence><element name='b'/></sequence>"))
        .accepts(&["<r><b/></r>"])
        .rejects(&["<r><a/></r>"]);
    forgiven("restriction.5", &restricted(A, "")).accepts(&["<r/>"]).rejects(&["<r><a/></r>"]);
    let fixed = ["<attribute name='x' fixed='1'/>", "<attribute name='x' fixed='2'/>"];
    forgiven("restriction.2.1", &restricted(fixed[0], fixed[1]))
        .accepts(&["<r x='2'/>"])
        .rejects(&["<r x='1'/>"]);
    forgiven("restriction.2.2", &restricted("", fixed[0])).accepts(&["<r x='1'/>"]);
}

#[test]
fn each_of_two_inconsistent_declarations_holds_in_its_place() {
    let model = "<sequence><element name='a' type='xs:int'/><element name='a' type='xs:boolean'/></sequence>";
    forgiven("cos-element-consistent", &root(model))
        .accepts(&["<r><a>5</a><a>true</a></r>"])
        .rejects(&["<r><a>5</a><a>5</a></r>", "<r><a>true</a><a>true</a></r>"]);
}

#[test]
fn default_and_fixed_values() {
    let using = |own: &str| {
        root(&format!("<attribute ref='x' {own}/>"))
            + "<attribute name='x' type='xs:int' fixed='1'/>"
    };
    forgiven("au-props", &using("fixed='2'")).accepts(&["<r x='2'/>"]).rejects(&["<r x='1'/>"]);
    for own in ["default='2'", "default='x'"] {
        forgiven("au-props", &using(own)).accepts(&["<r/>", "<r x='1'/>"]).rejects(&["<r x='2'/>"]);
    }
    forgiven("e-props", "<element name='r' type='xs:int' default='x'/>")
        .accepts(&["<r>1</r>"])
        .rejects(&["<r/>"]);
    forgiven("an ID", "<element name='r' type='xs:ID' default='x'/>").accepts(&["<r/>"]);
    let ids = root("<attribute name='x' type='xs:ID'/><attribute name='y' type='xs:ID'/>");
    forgiven("IDs", &ids).accepts(&["<r x='a' y='b'/>"]).rejects(&["<r x='a' y='a'/>"]);
}

#[test]
fn derivations() {
    let extended = |base, own| derived("extension", base, own) + R;
    forgiven("final", &extended(A, "").replace("name='b'", "name='b' final='#all'"))
        .accepts(&["<r><a/></r>"]);
    forgiven("mixed", &extended(A, "").replace("name='d'", "name='d' mixed='true'"))
        .accepts(&["<r>x<a/></r>"]);
    forgiven(
        "simple content",
        &extended("<simpleContent><extension base='xs:int'/></simpleContent>", A),
    )
    .accepts(&["<r><a/></r>"])
    .rejects(&["<r>1</r>"]);
    let short = "<simpleContent><restriction base='xs:anyType'><length value='1'/></restriction></simpleContent>";
    forgiven("src-ct.2", &root(short)).accepts(&["<r>x</r>"]).rejects(&["<r>xx</r>"]);
    let group = root("<all><element ref='h'/></all>")
        + "<element name='h' type='xs:anySimpleType'/><element name='m' type='xs:anyType' substitutionGroup='h'/>";
    forgiven("e-props-correct.4", &group).accepts(&["<r><m/></r>"]);
}

#[test]
fn slips_that_no_document_can_feel() {
    for slip in [
        "<annotation id='1'/>",
        "<annotation id='i'/><annotation id='i'/>",
        "<annotation><documentation xml:lang='en_GB'/></annotation>",
        "<import namespace=''/>",
        "<notation name='n'/>",
        "<notation name='n' public='p'/><notation name='n' public='q'/>",
        "<group name='g'/>",
        "<simpleType name='s'><restriction base='xs:int'><enumeration value='1' fixed='true'/></restriction></simpleType>",
    ] {
        let text = plain(&format!("{slip}<element name='r'/>")).replacen(
            ' ',
            " targetNamespace='urn:a' ",
            1,
        );
        forgiven_with("", &text, &[]).accepts(&["<r xmlns='urn:a'/>"]);
    }
    forgiven_with(
        "targetNamespace",
        &file("", "<element name='r'/>").replace("xmlns:t=''", ""),
        &[],
    )
    .accepts(&["<r/>"]);
}

#[test]
fn imports() {
    let import = |name: &str| format!("<import namespace='urn:b' schemaLocation='{name}'/>");
    let files = [
        ("one", file("urn:b", "<element name='b' type='int'/>")),
        ("two", file("urn:b", "<element name='b' type='boolean'/><element name='c'/>")),
        ("other", file("urn:c", "<element name='c'/>")),
    ];
    forgiven_with("defined twice", &plain(&(import("one") + &import("two"))), &files)
        .accepts(&["<b xmlns='urn:b'>5</b>"])
        .rejects(&["<b xmlns='urn:b'>true</b>"]);
    forgiven_with("src-import.1", &file("urn:b", &import("one")), &files)
        .accepts(&["<b xmlns='urn:b'>5</b>"]);
    forgiven_with("src-import.3", &plain(&import("other")), &files)
        .accepts(&["<c xmlns='urn:c'/>"]);
}

#[test]
fn a_fault_that_leaves_the_meaning_open_is_never_forgiven() {
    for body in [
        "<element name='a' type='missing'/>",
        "<element name='a' type='xs:int'/><element name='a'/>",
        "<element name='a' type='xs:int' fixed='x'/>",
        &root("<sequence minOccur='0'/>"),
        &root("<sequence minOccurs='2'/>"),
    ] {
        let error = read_with(&plain(body), &[], true).unwrap_err();
        assert_eq!(error, read_with(&plain(body), &[], false).unwrap_err());
    }
}

#[test]
fn an_element_that_cannot_be_valid_still_wins_over_a_wildcard() {
    let others = "<element name='head' abstract='true'/><element name='m' substitutionGroup='head'/>
        <element name='lone' abstract='true'/><complexType name='none' abstract='true'/>
        <complexType name='endless'><sequence><element name='x' type='endless'/></sequence></complexType>";
    for (element, child) in [
        ("ref='head'", "<head/>"),
        ("ref='lone'", "<lone/>"),
        ("name='x' type='none'", "<x/>"),
        ("name='x' type='endless'", "<x/>"),
    ] {
        let any = "<any processContents='skip' maxOccurs='2'/>";
        let model = format!("<sequence><element {element} minOccurs='0'/>{any}</sequence>");
        forgiven("cos-nonambig", &(root(&model) + others))
            .accepts(&["<r><y/></r>", &format!("<r><y/>{child}</r>")])
            .rejects(&[&format!("<r>{child}</r>"), &format!("<r>{child}<y/></r>")]);
        // So does an element that only such a one could follow.
        let model = format!(
            "<choice><sequence><element name='a'/><element {element}/></sequence>{any}</choice>"
        );
        forgiven("cos-nonambig", &(root(&model) + others))
            .accepts(&["<r><y/><a/></r>"])
            .rejects(&["<r><a/></r>", "<r><a/><y/></r>"]);
    }
}

#[test]
fn any_simple_type_as_a_member_or_an_item() {
    let simple = |body| format!("<element name='r'><simpleType>{body}</simpleType></element>");
    forgiven("restricts.3.1", &simple("<union memberTypes='xs:int xs:anySimpleType'/>"))
        .accepts(&["<r>1</r>", "<r>a b</r>", "<r/>"])
        .rejects(&["<r><a/></r>"]);
    let pair = "<restriction><simpleType><list itemType='xs:anySimpleType'/></simpleType>
        <length value='2'/></restriction>";
    forgiven("restricts.2.1", &simple(pair))
        .accepts(&["<r> a  1 </r>"])
        .rejects(&["<r>a</r>", "<r>a b c</r>"]);
}

#[test]
fn an_element_wins_over_two_wildcards_that_overlap() {
    let any = |namespace, process| {
        format!(
            "<any namespace='{namespace}' processContents='{process}' minOccurs='0' maxOccurs='unbounded'/>"
        )
    };
    for process in ["lax", "skip"] {
        for namespaces in
            [["##any", "##local"], ["##local urn:p", "##any"], ["##local", "##local urn:p"]]
        {
            let [first, second] = namespaces.map(|namespace| any(namespace, process));
            let b = "<element name='b' type='xs:int' minOccurs='0'/>";
            forgiven("cos-nonambig", &root(&format!("<sequence>{first}{b}{second}</sequence>")))
                .accepts(&["<r><q/><b>1</b><b>x</b></r>", "<r><q/><q xmlns='urn:p'/></r>"])
                .rejects(&["<r><b>x</b></r>", "<r><q/><b>x</b></r>"]);
        }
    }
}
