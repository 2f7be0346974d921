//! The rules of simplification and the restrictions of section 7.

use crate::{Files, Gate, compact, faulty_compact, lenient};

#[test]
fn rules_of_simplification() {
    for (schema, words) in [
        ("x = empty", "`start` is not defined (section 4.18)"),
        ("start = notAllowed  unused = x", "`x` is not defined (section 4.18)"),
        ("start = parent x  x = notAllowed", "no grammar here"),
        ("start = notAllowed  start = notAllowed", "section 4.17"),
        ("start |= notAllowed  start &= notAllowed", "section 4.17"),
        ("start = element r {x}  x = y?  y = notAllowed, x", "section 4.19"),
        ("element * - * {empty}", "section 4.16"),
        ("namespace p = 'u'  element p:* - (a | p:*) {empty}", "section 4.16"),
        ("element r { attribute * - xmlns {text}* }", "section 4.16"),
        ("element r { token { length = '1' } }", "no parameter `length`"),
        ("element r { xsd:token { enumeration = 'a' } }", "no parameter `enumeration`"),
        ("element r { xsd:integr }", "no datatype `integr`"),
        ("datatypes d = 's:x'  start = notAllowed  unused = d:t", "library `s:x` is not known"),
        ("element r { xsd:int 'one' }", "one"),
        ("element r { xsd:int { length = '1' } }", "length"),
    ] {
        faulty_compact(schema, words);
    }
}

#[test]
fn a_lenient_reading_takes_attributes_out_of_a_repeated_group() {
    let read = |content: &str| {
        let text = format!("element r {{ {content} }}");
        Files(&[("s.rnc", &text)]).read_with(&lenient())
    };
    faulty_compact("element r { (attribute a {text}, attribute b {text})* }", "`--lenient`");
    Gate::new(&read("(attribute a {text}, element e {empty})*").unwrap())
        .accepts(&["<r/>", "<r a=''><e/></r>"])
        .rejects(&["<r a=''/>", "<r><e/></r>", "<r a=''><e/><e/></r>"]);
    Gate::new(&read("(attribute a {text}?, element e {empty})+").unwrap())
        .accepts(&["<r><e/></r>", "<r a=''><e/><e/></r>"])
        .rejects(&["<r a=''/>"]);
    assert!(read("(attribute a | b {text}, element e {empty})+").is_err());
}

#[test]
fn restrictions() {
    for (content, section) in [
        ("attribute a { element e {empty} }", "7.1.1"),
        ("attribute a { attribute b {text} }", "7.1.1"),
        ("(attribute a {text}, element e {empty})+", "7.1.2"),
        ("((attribute a {text}? & text) | empty)*", "7.1.2"),
        ("list { text }", "7.1.3"),
        ("list { 'a' & 'b' }", "7.1.3"),
        ("list { list { 'a' } }", "7.1.3"),
        ("token - ('a'?)", "7.1.4"),
        ("token - list { 'a' }", "7.1.4"),
        ("token, token", "7.2"),
        ("token+", "7.2"),
        ("mixed { token? }", "7.2"),
        ("attribute a { token, text }", "7.2"),
        ("attribute a {text}, attribute a | b {text}?", "7.3"),
        ("attribute * - a {text}* & attribute * - b {text}*", "7.3"),
        ("attribute * {text}", "7.3"),
        ("element a {empty} & element * {text}*", "7.4"),
        ("mixed { text, element a {empty} }", "7.4"),
    ] {
        faulty_compact(&format!("element r {{ {content} }}"), &format!("(section {section})"));
    }
    for start in ["text", "empty", "element a {empty}+", "element a {empty}, element b {empty}"] {
        faulty_compact(start, "(section 7.1.5)");
    }
}

#[test]
fn restrictions_apply_to_the_simplified_grammar() {
    compact(
        "start = (empty, element r { (attribute a {text}, empty)+, (notAllowed, bad)? }) | notAllowed
         bad = element bad { token, token }
         unused = unused",
    )
    .accepts(&["<r a=''/>"]);
    compact("element r { mixed { attribute a {text} & element a {text} } }")
        .accepts(&["<r a=''>x<a/></r>"]);
}

#[test]
fn a_clash_is_placed_at_both_patterns() {
    let schema = "start = element r { one, two }\none = attribute a {text}\ntwo = empty | attribute a {text}";
    let error = faulty_compact(schema, "the attribute `a` could occur twice");
    let places: Vec<_> = error.places.iter().map(|place| (place.line, place.column)).collect();
    assert_eq!(places, [(3, 15), (2, 7)]);
}

#[test]
fn a_lenient_reading_takes_the_facets_that_are_no_parameters() {
    let text =
        "element a { xsd:string { whiteSpace='collapse' enumeration='x y' enumeration='z' } }";
    faulty_compact(text, "`--lenient`");
    Gate::new(&Files(&[("s.rnc", text)]).read_with(&lenient()).unwrap())
        .accepts(&["<a> x  y </a>", "<a>z</a>"])
        .rejects(&["<a>x</a>"]);
}
