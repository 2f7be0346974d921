//! The two notations.

use treegate::schema::Severity;

use crate::{Files, compact, faulty_compact, rng};

#[test]
fn both_notations_give_one_image() {
    let xml = rng("<grammar ns='d' xmlns:p='u' p:note=''
            datatypeLibrary='http://www.w3.org/2001/XMLSchema-datatypes'>
          <p:note><element/></p:note>
          <start><element name=' r '>
            <optional><attribute name='a'/></optional>
            <zeroOrMore><attribute><nsName ns='u'><except><name>p:no</name></except></nsName></attribute></zeroOrMore>
            <mixed><oneOrMore><ref name='item'/></oneOrMore></mixed>
          </element></start>
          <div><define name='item' combine='choice'><element name='p:n'>
            <data type='int'><param name='minInclusive'>1</param><except><value>2</value></except></data>
          </element></define></div>
          <define name='item'><element><choice><name>l</name><name>m</name></choice>
            <list><value type='int'>3</value><data type='token' datatypeLibrary=''/></list>
          </element></define>
        </grammar>");
    let compact = compact(
        "default namespace = 'd'  namespace p = 'u'
         start = element r { attribute a {text}?, attribute p:* - p:no {text}*, mixed { item+ } }
         div { item |= element p:n { xsd:int { minInclusive = '1' } - '2' } }
         item = element l | m { list { xsd:int '3', token } }",
    );
    compact.accepts(&["<r xmlns='d' a=''>x<n xmlns='u'>3</n><m>03 y</m></r>"]);
    assert_eq!(Files(&[("s.rng", &xml)]).gate().0.into_bytes(), compact.0.into_bytes());
}

#[test]
fn an_attribute_takes_only_its_own_ns() {
    let schema = rng("<element name='r' ns='d'><attribute name='a'/><attribute name='b' ns='d'/>
        <attribute><name>c</name></attribute></element>");
    Files(&[("s.rng", &schema)])
        .gate()
        .accepts(&["<r xmlns='d' xmlns:d='d' a='' d:b='' d:c=''/>"])
        .rejects(&["<r xmlns='d' xmlns:d='d' d:a='' d:b='' d:c=''/>"]);
}

#[test]
fn the_xml_syntax_is_checked() {
    for (content, words) in [
        ("", "`element` needs a pattern"),
        ("<group/>", "`group` needs a pattern"),
        ("<name>a</name>", "`name` is not a pattern"),
        ("<empty/>x", "may not hold text"),
        ("<empty name='a'/>", "has no attribute `name`"),
        ("<text><empty/></text>", "`empty` is not allowed here in `text`"),
        ("<attribute name='a'><text/><text/></attribute>", "not allowed here"),
        ("<attribute/>", "needs a name"),
        ("<attribute name='q:a'/>", "not declared"),
        ("<attribute name='1a'/>", "not a qualified name"),
        ("<attribute name='\u{93F}'/>", "not a qualified name"),
        ("<value>a<n:note xmlns:n='n'/></value>", "not allowed here"),
        ("<data/>", "needs the attribute `type`"),
        (
            "<data type='token'><except><value/></except><param name='a'/></data>",
            "not allowed here",
        ),
        ("<empty datatypeLibrary='relative'/>", "not an absolute URI"),
        ("<externalRef href='a#b'/>", "fragment"),
        ("<grammar><start combine='group'><empty/></start></grammar>", "`combine` must be"),
        ("<grammar><include href='a'><include href='b'/></include></grammar>", "not allowed here"),
    ] {
        let schema = rng(&format!("<element name='r'>{content}</element>"));
        Files(&[("s.rng", &schema)]).refused(Severity::Faulty, words);
    }
}

#[test]
fn compact_literals_escapes_and_keywords() {
    compact(concat!(
        "start = \\element  # a comment, which an escaped line feed ends\\x{A}",
        "\\element = \\x{65}lement text { attribute div { string '''a'\nb''' ~ \"\\xx{A}\\n\" } }",
    ))
    .accepts(&["<text div=\"a'&#10;b&#10;\\n\"/>"])
    .rejects(&["<text div=\"a'\"/>"]);
}

#[test]
fn compact_annotations_are_passed_over() {
    compact(
        "namespace n = 'n'
         n:rule [ test = 'x' 'text' ~ 'more' inner [ a = '' ] ]
         ## The root.
         [ n:a = '1' n:e [] plain [] ]
         start = element [ n:a = '' ] r >> n:f [] {
           ## One.
           ([ n:a = '' ] xsd:int { [ n:a = '' ] maxInclusive = '1' } >> n:g [ 'x' ])? >> n:h []
         }
         last []",
    )
    .accepts(&["<r>1</r>", "<r/>"])
    .rejects(&["<r>2</r>"]);
}

#[test]
fn an_annotation_cannot_stand_beside_the_root() {
    for schema in
        ["element r {empty} >> x []", "(element r {empty} >> x [])", "notAllowed+ >> x []"]
    {
        faulty_compact(schema, "only pattern");
    }
    for schema in [
        "element r >> x [] { empty >> x [] }",
        "start = element r {empty} >> x []",
        "element r {empty} | element s {empty} >> x []",
    ] {
        compact(schema).accepts(&["<r/>"]);
    }
}

#[test]
fn schematron_rules_get_one_warning() {
    let namespace = "http://purl.oclc.org/dsdl/schematron";
    let xml =
        rng(&format!("<notAllowed xmlns:s='{namespace}'>\n<s:rule/>\n<s:rule/></notAllowed>"));
    let compact = format!("namespace s = '{namespace}'\ns:rule []\ns:rule [] start = notAllowed");
    for file in [("s.rng", xml.as_str()), ("s.rnc", compact.as_str())] {
        let schema = Files(&[file]).read().unwrap();
        let [warning] = schema.warnings() else { panic!("{:?}", schema.warnings()) };
        assert!(warning.message.contains("Schematron") && warning.places[0].line == 2, "{warning}");
    }
}

#[test]
fn the_compact_syntax_is_checked() {
    for (schema, words) in [
        ("element r { text, text | empty }", "needs parentheses"),
        ("element r { token - 'a' | 'b' }", "needs parentheses"),
        ("element r { 'b' | token - 'a' }", "needs parentheses"),
        ("element * - a | b {empty}", "needs parentheses"),
        ("element r { text", "expected `}`, but found the end of the file"),
        ("element r { 'a\n' }", "not closed"),
        ("element r { '\\x{0}' }", "not a character"),
        ("element r { '\\x{41' }", "not a character"),
        ("element r { start }", "expected a pattern, but found the keyword `start`"),
        ("element r { empty ## late\n }", "must precede"),
        ("element r {empty} x", "expected the end of the file"),
        ("element p:r {empty}", "prefix `p` is not declared"),
        ("element r { d:int }", "prefix `d` is not declared"),
        ("namespace p = 'a' namespace p = 'a' empty", "declared twice"),
        ("namespace xml = 'a' empty", "reserved"),
        ("datatypes xsd = 's:x' empty", "must stand for"),
        ("[ a = '' ] element r {empty}", "needs a namespace"),
        ("e [ a = '' a = '' ]", "given twice"),
        ("namespace p = inherit  p:e []", "inherited"),
        ("start = @", "cannot begin with '@'"),
    ] {
        faulty_compact(schema, words);
    }
}
