//! XML on the engine: reports, forms, limits, identity and complements.

use treegate::{Form, Format, Image, Limit, Options, Stop, Violation};

use crate::{compiled, run, run_with, stops, xsd};

pub const BOOK: &str =
    "<!ELEMENT book (title, author*, chapter+)> <!ELEMENT title (#PCDATA)> <!ELEMENT author EMPTY>
    <!ELEMENT chapter (#PCDATA | ref)*> <!ELEMENT ref EMPTY> <!ATTLIST ref to IDREF #REQUIRED>
    <!ATTLIST chapter id ID #IMPLIED kind (front | main) #IMPLIED>";

#[test]
fn reports_say_where_what_and_what_instead() {
    let book = compiled(BOOK);
    assert_eq!(run(&book, "<book><title/><chapter id='a'>x<ref to='a'/></chapter></book>"), None);
    let says = |document, violation, words: &str| {
        let report = stops(&book, document, Stop::Invalid(violation));
        assert!(report.ends_with(words), "{report}");
    };
    says(
        "<book><title/>^<titel/>",
        Violation::Element,
        "element `titel` is not allowed here in `book`; expected `author` or `chapter`; at /book/titel",
    );
    says(
        "<book><title/>^</book>",
        Violation::Incomplete,
        "element `book` ends too soon; expected `author` or `chapter`; at /book",
    );
    says(
        "<book> ^x",
        Violation::Text,
        "text is not allowed here in `book`; expected `title`; at /book",
    );
    says(
        "<chapter id='a' ^king='main'>",
        Violation::Attribute,
        "is not allowed on `chapter`; expected `kind`; at /chapter",
    );
    says(
        "<chapter ^kind='back'>",
        Violation::AttributeValue,
        "expected `front` or `main`; at /chapter",
    );
    says("^<ref/>", Violation::MissingAttribute, "missing: `to`; at /ref");
    says("<author>^<!---->", Violation::Markup, "expected the end tag; at /author");
    says(
        "<chapter><ref to='b'/>^</chapter>",
        Violation::UnknownId,
        "no element has the ID `b`, which is referred to; at /chapter",
    );
    says(
        "<book><title/><chapter id='a'/><chapter ^id='a'/>",
        Violation::DuplicateId,
        "the ID `a` occurs twice; at /book/chapter",
    );
}

#[test]
fn an_element_that_cannot_be_finished_is_rejected_at_its_start() {
    let schema = compiled(
        "<!ELEMENT a (b | (c, b) | d)> <!ELEMENT b (b)> <!ELEMENT c EMPTY> <!ELEMENT d EMPTY>",
    );
    stops(&schema, "<a>^<b>", Stop::Invalid(Violation::Element));
    stops(&schema, "<a>^<c/>", Stop::Invalid(Violation::Element));
    assert_eq!(schema.image().greatest_depth(), Some(2));
}

#[test]
fn the_deterministic_form_is_found_behind_an_ambiguous_grammar() {
    let form = |grammar: &str| {
        compiled(
            &grammar
                .replace('X', "element a { element x { empty } }")
                .replace('Y', "element a { element y { empty } }")
                .replace('P', "element p { empty }")
                .replace('Q', "element q { empty }"),
        )
    };
    let product = form("element r { (X, P) | (Y, Q) | (X, Q) | (Y, P) }");
    assert_eq!((product.image().form(), product.obstacle()), (Form::Deterministic, None));
    assert_eq!(run(&product, "<r><a><y/></a><p/></r>"), None);
    let diagonal = form("element r { (X, P) | (Y, Q) }");
    assert_eq!(diagonal.image().form(), Form::StateSets);
    assert!(diagonal.obstacle().unwrap().contains("only later events tell"));
    stops(&diagonal, "<r><a><y/></a>^<p/></r>", Stop::Invalid(Violation::Element));
}

#[test]
fn a_sequence_of_optional_elements_takes_linear_room() {
    let size = |count: usize| {
        let parts: Vec<_> =
            (0..count).map(|number| format!("element e{number} {{ empty }}?")).collect();
        let schema = compiled(&format!("element r {{ {} }}", parts.join(",")));
        assert_eq!(run(&schema, "<r><e3/><e4/><e90/></r>"), None);
        stops(&schema, "<r><e30/>^<e4/></r>", Stop::Invalid(Violation::Element));
        schema.into_bytes().len()
    };
    assert!(size(200) < size(100) * 21 / 10);
}

#[test]
fn each_limit_gives_no_verdict() {
    let stop = |schema: &str, change: fn(&mut Options), document: &str| {
        let mut options = Options::default();
        change(&mut options);
        run_with(compiled(schema).image(), Format::Xml, &options, document.as_bytes())
            .map(|outcome| outcome.0)
    };
    let nest = "<!ELEMENT a (a?)>";
    assert_eq!(stop(nest, |options| options.max_depth = Some(2), "<a><a/></a>"), None);
    assert_eq!(
        stop(nest, |options| options.max_depth = Some(2), "<a><a><a/></a></a>"),
        Some(Stop::Limit(Limit::Depth))
    );
    let ids = "<book><title/><chapter id='a'/><chapter id='a'/></book>";
    assert_eq!(
        stop(BOOK, |options| options.max_table = Some(20), ids),
        Some(Stop::Limit(Limit::Table))
    );
    assert_eq!(stop(BOOK, |options| options.identity = false, ids), None);
    let three = "element a { '1' } | element a { element b { empty } } | element a { empty }";
    assert_eq!(stop(three, |options| options.max_alternatives = 3, "<a/>"), None);
    assert_eq!(
        stop(three, |options| options.max_alternatives = 2, "<a/>"),
        Some(Stop::Limit(Limit::Alternatives))
    );
}

#[test]
fn a_complement_accepts_the_well_formed_documents_that_the_schema_rejects() {
    let (book, mut options) = (compiled(BOOK), Options::default());
    options.complement = true;
    let stop = |image, document: &str| {
        run_with(image, Format::Xml, &options, document.as_bytes()).map(|outcome| outcome.0)
    };
    assert_eq!(stop(book.image(), "<title>x</title>"), Some(Stop::Invalid(Violation::Excluded)));
    assert_eq!(stop(book.image(), "<title><b/></title>"), None);
    assert_eq!(stop(book.image(), "<ref to='nowhere'/>"), None);
    assert_eq!(stop(book.image(), "<title><b></title>"), Some(Stop::Malformed));
    assert_eq!(stop(Image::WELL_FORMED, "<a/>"), Some(Stop::Invalid(Violation::Excluded)));
}

#[test]
fn nested_counters_merge_instead_of_multiplying() {
    let schema = xsd("<xs:element name='r'><xs:complexType><xs:sequence minOccurs='3' maxOccurs='5'>
        <xs:element name='a' minOccurs='100' maxOccurs='200'/></xs:sequence></xs:complexType></xs:element>");
    let passes = |count: usize| {
        run(&schema, &format!("<r>{}</r>", "<a/>".repeat(count))).map(|outcome| outcome.0)
    };
    assert_eq!(
        [299, 300, 1000, 1001].map(passes),
        [
            Some(Stop::Invalid(Violation::Incomplete)),
            None,
            None,
            Some(Stop::Invalid(Violation::Element))
        ]
    );
}

/// A root with `groups` that hold `item`s and `use`s, under the given constraints.
fn keyed(on_root: &str, on_group: &str) -> treegate::Compiled {
    let leaf = |name| {
        format!(
            "<xs:element name='{name}'><xs:complexType><xs:attribute name='n' type='xs:decimal'/></xs:complexType></xs:element>"
        )
    };
    let content = format!(
        "<xs:complexType><xs:choice minOccurs='0' maxOccurs='unbounded'><xs:element ref='g'/>{}{}</xs:choice></xs:complexType>",
        leaf("item"),
        leaf("use")
    );
    xsd(&format!(
        "<xs:element name='r'>{content}{on_root}</xs:element><xs:element name='g'>{content}{on_group}</xs:element>"
    ))
}

const KEY: &str = "<xs:key name='k'><xs:selector xpath='item'/><xs:field xpath='@n'/></xs:key>";
const KEYREF: &str =
    "<xs:keyref name='u' refer='k'><xs:selector xpath='.//use'/><xs:field xpath='@n'/></xs:keyref>";

#[test]
fn keys_compare_values_within_their_scope() {
    let schema = keyed("", KEY);
    assert_eq!(
        run(&schema, "<r><g><item n='1'/><g><item n='1'/></g></g><g><item n='1'/></g></r>"),
        None
    );
    let report = stops(
        &schema,
        "<g><item n='1'/><g><item n='1'/></g>^<item n='+1.0'/></g>",
        Stop::Invalid(Violation::DuplicateKey),
    );
    assert!(report.contains("the key `1` occurs twice under the constraint `k`"), "{report}");
    stops(&schema, "<g>^<item/></g>", Stop::Invalid(Violation::Field));
}

#[test]
fn keys_are_handed_up_unless_they_conflict() {
    let schema = keyed(KEYREF, KEY);
    assert_eq!(run(&schema, "<r><use n='1'/><g><item n='1'/><g><item n='1'/></g></g></r>"), None);
    stops(
        &schema,
        "<r><use n='2'/><g><item n='1'/></g>^</r>",
        Stop::Invalid(Violation::UnknownKey),
    );
    stops(
        &schema,
        "<r><use n='1'/><g><item n='1'/></g><g><item n='1'/></g>^</r>",
        Stop::Invalid(Violation::UnknownKey),
    );
}

#[test]
fn a_short_prefix_cannot_stand_for_a_huge_key() {
    let schema = xsd("<xs:element name='r' type='xs:QName'>
        <xs:key name='k'><xs:selector xpath='.'/><xs:field xpath='.'/></xs:key></xs:element>");
    let mut options = Options::default();
    options.max_markup = Some(1 << 13);
    let stop = |len| {
        let document = format!("<r xmlns:p='{}'>p:a</r>", "u".repeat(len));
        run_with(schema.image(), Format::Xml, &options, document.as_bytes()).map(|found| found.0)
    };
    assert_eq!([stop(2048), stop(2049)], [None, Some(Stop::Limit(Limit::Value))]);
}

#[test]
fn a_value_is_read_once_however_long_its_enumeration() {
    let members: Vec<_> = (0..10_000).map(|number| format!("m{number}")).collect();
    let dtd = compiled(&format!("<!ELEMENT r EMPTY> <!ATTLIST r a ({}) 'm0'>", members.join("|")));
    let mut options = Options::default();
    options.max_markup = Some(1 << 18);
    let stop = |value: &str| {
        let document = format!("<r a='{value}'/>");
        run_with(dtd.image(), Format::Xml, &options, document.as_bytes()).map(|found| found.0)
    };
    assert_eq!(stop(&format!("{}m9999 ", " ".repeat(100_000))), None);
    for wrong in ["", " ", "m1 m2", " m10000", &"m".repeat(100_000)] {
        assert_eq!(stop(wrong), Some(Stop::Invalid(Violation::AttributeValue)));
    }
}
