//! The shapes of DTD, XML Schema and RELAX NG, in normal form.
//!
//! They are written much as compact RELAX NG is. A type's name stands before `=`, documentation in
//! `<>`, a default after `or`, and `!` is an obstacle.

use alloc::{format, string::String, vec::Vec};

use super::{NoFiles, ReadOptions, Resource, Schema, Severity};
use crate::{
    automata::Budget,
    compile::{CompileOptions, compile},
    shape::{Form, Key, Member, Occurs, Particle, ParticleId, Scalar, ShapeId, Shapes, Space},
};

fn unless_empty(before: &str, text: &str, after: &str) -> String {
    if text.is_empty() { String::new() } else { format!("{before}{text}{after}") }
}

fn shown(value: Option<impl core::fmt::Display>) -> String {
    value.map_or_else(String::new, |value| format!("{value}"))
}

fn scalar(scalar: &Scalar) -> String {
    match scalar {
        Scalar::Integer { min, max, .. } => format!("{}..{}", shown(*min), shown(*max)),
        Scalar::Enum { values, .. } => {
            values.iter().map(|it| format!("'{}'{}", it.0, unless_empty("<", &it.1, ">"))).collect()
        }
        Scalar::Text { max_bytes, space: Space::Preserve } => format!("text{}", shown(*max_bytes)),
        Scalar::Text { max_bytes, space: Space::Replace } => format!("line{}", shown(*max_bytes)),
        Scalar::Text { max_bytes, .. } => format!("token{}", shown(*max_bytes)),
        Scalar::Bytes { max_bytes, encoding } => format!("{encoding:?}{}", shown(*max_bytes)),
        Scalar::Float { is_single } => if *is_single { "float" } else { "double" }.into(),
        Scalar::Time(form) => format!("{form:?}"),
        other => format!("{other:?}"),
    }
}

fn count(occurs: Occurs) -> String {
    match (occurs.min, occurs.max) {
        (0, Some(1)) => "?".into(),
        (0, None) => "*".into(),
        (1, None) => "+".into(),
        (min, max) => format!("{{{min},{}}}", shown(max)),
    }
}

fn shape(shapes: &Shapes, id: ShapeId, open: &[ShapeId]) -> String {
    if open.contains(&id) {
        return shapes[id].name.clone();
    }
    let open = &[open, &[id]].concat();
    let form = match &shapes[id].form {
        Form::Scalar(it) => scalar(it),
        Form::Words { item, occurs } => {
            format!("[{}]{}", shape(shapes, *item, open), count(*occurs))
        }
        Form::Record(members) => format!("{{{}}}", particle(shapes, *members, open)),
        Form::Obstacle(_) => "!".into(),
        other => panic!("XML has no {other:?}"),
    };
    unless_empty("", &shapes[id].name, "=") + &unless_empty("<", &shapes[id].doc, ">") + &form
}

fn member(shapes: &Shapes, member: &Member, open: &[ShapeId]) -> String {
    let key = match &member.key {
        Key::Element { local, .. } => local.clone(),
        Key::Attribute { local, .. } => format!("@{local}"),
        other => format!("{other:?}"),
    };
    let (doc, value) = (unless_empty("<", &member.doc, ">"), shape(shapes, member.shape, open));
    format!("{key}{doc} {value}{}", unless_empty(" or ", &shown(member.default.as_ref()), ""))
}

fn particle(shapes: &Shapes, id: ParticleId, open: &[ShapeId]) -> String {
    let parts = Vec::from_iter(shapes[id].parts().iter().map(|&it| particle(shapes, it, open)));
    match &shapes[id] {
        Particle::Member(it) => member(shapes, it, open),
        Particle::Sequence(_) | Particle::Interleave(_) => parts.join(", "),
        Particle::Choice { name, .. } => format!("{name}({})", parts.join(" | ")),
        Particle::Repeat(_, occurs) => format!("({}){}", parts[0], count(*occurs)),
    }
}

/// The shape of the root `r`. Asking for it must leave the image as it is.
fn root(file: &str, text: &str) -> String {
    let [plain, schema] = [false, true].map(|shapes| {
        let options = ReadOptions { shapes, roots: ["r".into()].into(), ..ReadOptions::default() };
        Schema::read(&Resource::new(file, text), &mut NoFiles, &options).unwrap()
    });
    let image = |schema| compile(schema, &CompileOptions::default()).unwrap().into_bytes();
    assert!(plain.shapes().is_none() && image(&plain) == image(&schema));
    let shapes = schema.shapes().unwrap().normalized(Budget::DEFAULT).unwrap();
    shapes.roots.iter().map(|root| member(&shapes, root, &[])).collect()
}

fn xsd(body: &str) -> String {
    let namespaces = "xmlns='http://www.w3.org/2001/XMLSchema' xmlns:t='t' targetNamespace='t'";
    format!("<schema {namespaces}>{body}</schema>")
}

#[track_caller]
fn check(file: &str, frame: impl Fn(&str) -> String, cases: &[(&str, &str)]) {
    let found = cases.iter().map(|&(text, expected)| (root(file, &frame(text)), expected));
    let wrong = found.filter(|(found, expected)| found.trim_start_matches("r ") != *expected);
    assert_eq!(Vec::from_iter(wrong), []);
}

#[test]
fn facets_narrow_a_scalar() {
    let restriction = |words: &str| {
        let (base, facets) = words.split_once(' ').unwrap_or((words, ""));
        let facets = facets.split(' ').filter_map(|facet| facet.split_once('='));
        let facets = String::from_iter(facets.map(|(name, it)| format!("<{name} value='{it}'/>")));
        let restriction = format!("<restriction base='{base}'>{facets}</restriction>");
        xsd(&format!("<element name='r'><simpleType>{restriction}</simpleType></element>"))
    };
    let cases = [
        ("unsignedShort minInclusive=1", "1..65535"),
        ("integer minExclusive=-5 maxExclusive=+07", "-4..6"),
        ("positiveInteger totalDigits=3", "1..999"),
        ("integer totalDigits=50 maxInclusive=9999999999999999999999999999999999999999", ".."),
        ("long enumeration=300 enumeration=-2", "-2..300"),
        ("decimal fractionDigits=0 minInclusive=-1.5 maxExclusive=2.5", "-1..2"),
        ("decimal fractionDigits=0 minExclusive=-.5 maxInclusive=3.0", "0..3"),
        ("decimal fractionDigits=2", "double"),
        ("float", "float"),
        ("boolean", "Bool"),
        ("gYearMonth", "YearMonth"),
        ("hexBinary length=6", "Hex6"),
        ("hexBinary pattern=.{8}", "Hex4"),
        ("base64Binary maxLength=32", "Base6432"),
        ("token maxLength=31", "token124"),
        ("string maxLength=31 pattern=[a-z]*", "text31"),
        ("normalizedString pattern=a{3} pattern=é{4}", "line8"),
        ("string whiteSpace=collapse", "token"),
        ("language maxLength=5", "token5"),
        ("QName maxLength=5", "token"),
        ("QName enumeration=t:a", "token"),
        ("duration enumeration=P1D", "token"),
        ("anyURI enumeration=z enumeration=a", "'z''a'"),
        ("NMTOKENS maxLength=3", "[token]{1,3}"),
    ];
    check("s.xsd", restriction, &cases);
}

#[test]
fn simple_types_keep_their_names_and_documentation() {
    let types =
        "<simpleType name='Mode'><annotation><documentation> How\n  it runs </documentation>
        <appinfo>no</appinfo></annotation><restriction base='token'><enumeration value='on'>
        <annotation><documentation>lit</documentation></annotation></enumeration>
        <enumeration value='off'/></restriction></simpleType>";
    let frame = |it: &str| {
        xsd(&format!("{types}<element name='r'><simpleType>{it}</simpleType></element>"))
    };
    let cases = [
        ("<list itemType='t:Mode'/>", "[Mode=<How\nit runs>'on'<lit>'off']*"),
        ("<restriction base='t:Mode'><enumeration value='on'/></restriction>", "'on'<lit>"),
        ("<union memberTypes='byte unsignedByte'/>", "-128..255"),
        ("<union memberTypes='t:Mode boolean'/>", "token5"),
    ];
    check("s.xsd", frame, &cases);
}

#[test]
fn a_complex_type_has_its_members_in_order() {
    let others = "<element name='head' abstract='true' type='boolean'/>
        <element name='z' substitutionGroup='t:head'/><element name='y' substitutionGroup='t:head'/>
        <element name='none' abstract='true'/>
        <group name='G'><choice><element name='q' type='date'/><element name='p' type='time'/></choice></group>";
    let frame = |it: &str| xsd(&format!("{others}<element name='r'>{it}</element>"));
    let cases = [
        ("", "!"),
        ("<complexType/>", "Null"),
        ("<complexType mixed='true'/>", "text"),
        (
            "<complexType><sequence><element name='b' type='boolean' default='true' maxOccurs='3'/>
             </sequence><attribute name='z' fixed='1.1' type='string' use='required'/>
             <attribute name='a' type='float' default='2'/></complexType>",
            "{@z text3, (@a float or 2)?, (b Bool or true){1,3}}",
        ),
        (
            "<complexType><sequence><element ref='t:head'/><group ref='t:G'/>
             <element ref='t:none' minOccurs='0'/></sequence></complexType>",
            "{head(z Bool | y Bool), G(q Date | p Time)}",
        ),
        (
            "<complexType mixed='true'><sequence><any maxOccurs='unbounded'/></sequence></complexType>",
            "{(Wildcard !)+, Text !}",
        ),
        (
            "<complexType><all><element name='n' type='boolean' nillable='true' default='1'/></all>
             <anyAttribute/></complexType>",
            "{(Wildcard !)*, n {(Nil Bool or false)?, Text Bool or 1}}",
        ),
    ];
    check("s.xsd", frame, &cases);
}

#[test]
fn derived_types_add_their_members() {
    let types = "<complexType name='U'><complexContent><extension base='t:T'><sequence>
        <element name='y' type='t:T' block='#all' minOccurs='0'/></sequence><attribute name='a' type='date' use='required'/>
        </extension></complexContent></complexType>
        <complexType name='T'><attribute name='z' type='time' use='required'/></complexType>
        <simpleType name='S'><restriction base='float'/></simpleType>
        <complexType name='M'><simpleContent><extension base='t:S'>
        <attribute name='unit' type='token' use='required'/></extension></simpleContent></complexType>";
    let cases = [
        ("type='t:T' block='extension'", "T={@z Time}"),
        ("type='t:U'", "U={@z Time, @a Date, (y T={@z Time})?}"),
        ("type='t:T'", "T={@z Time, (@a Date)?, (y T={@z Time})?}"),
        ("type='t:M' default='1'", "M={@unit token, Text S=float or 1}"),
        ("type='float'", "float"),
        ("type='t:S' block='extension'", "S=float"),
        ("type='t:S'", "{Text S=float, (@unit token)?}"),
    ];
    check("s.xsd", |it| xsd(&format!("{types}<element name='r' {it}/>")), &cases);
}

#[test]
fn a_dtd_has_shapes() {
    let cases = [
        ("<!ELEMENT r ANY>", "!"),
        (
            "<!ELEMENT r (#PCDATA)><!ATTLIST r xmlns CDATA #FIXED 'u' xmlns:p CDATA #IMPLIED>",
            "text",
        ),
        ("<!ELEMENT r (#PCDATA | r)*>", "r={(r r)*, Text !}"),
        (
            "<!ELEMENT r (z | a | lost)+><!-- last --><!ELEMENT z EMPTY><!ELEMENT a (#PCDATA)>",
            "r={((z<last> Null | a text))+}",
        ),
        (
            "<!ELEMENT r EMPTY><!-- unit --><!ATTLIST r u (kg | g) 'g'>
             <!-- both --><!ATTLIST r b NMTOKENS #REQUIRED a CDATA #FIXED 'xy'>",
            "r={(@u<unit> 'kg''g' or g)?, @b [token]+, (@a text2 or xy)?}",
        ),
    ];
    check("s.dtd", |it| it.into(), &cases);
}

#[test]
fn compact_relax_ng_has_shapes() {
    let frame = |it: &str| {
        format!(
            "namespace a = 'http://relaxng.org/ns/compatibility/annotations/1.0'
             start = element r {{ {it} }}
             Mode = \n## lit\n'on' | 'off'
             ## a tree\nTree = element tree {{ Tree* }}
             Either = element y {{ empty }} | element x {{ text }}"
        )
    };
    let cases = [
        ("Mode", "Mode='on'<lit>'off'"),
        ("Mode | 'auto'", "'on'<lit>'off''auto'"),
        ("xsd:boolean?", "token5"),
        ("xsd:boolean | (notAllowed, text)", "Bool"),
        ("list { xsd:float, xsd:float, xsd:float? }", "[float]{2,3}"),
        ("Either, attribute b { Mode }", "{@b Mode='on'<lit>'off', Either(y Null | x text)}"),
        ("Tree", "{tree<a tree> Tree=<a tree>{(tree<a tree> Tree)*}}"),
        ("xsd:date, attribute * { text }*", "{(Wildcard !)*, Text Date}"),
        ("mixed { element (b | a) { empty } }", "{(a Null | b Null), Text !}"),
        ("(attribute b { text } | attribute a { empty })+", "{(@b text)?, (@a Null)?}"),
        (
            "## how many\n[ a:defaultValue = '1' ~ '2' ] attribute n { xsd:byte }?,
             [ a:defaultValue = 'x' ] attribute m { xsd:boolean }?",
            "{(@n<how many> -128..127 or 12)?, (@m Bool)?}",
        ),
    ];
    check("s.rnc", frame, &cases);
}

#[test]
fn relax_ng_in_xml_has_documentation_and_defaults() {
    let grammar = "<grammar xmlns='http://relaxng.org/ns/structure/1.0'
        xmlns:a='http://relaxng.org/ns/compatibility/annotations/1.0'>
        <start><element name='r'><a:documentation>top</a:documentation><ref name='R'/></element></start>
        <define name='R'><optional><attribute name='m' a:defaultValue='off'><choice>
        <value>on</value><a:documentation>lit</a:documentation><value>off</value>
        </choice></attribute></optional></define></grammar>";
    assert_eq!(root("s.rng", grammar), "r<top> R={(@m 'on'<lit>'off' or off)?}");
}

#[test]
fn shapes_are_charged_to_the_budget() {
    let dtd = String::from_iter((0..100).map(|index| format!("<!ELEMENT e{index} EMPTY>")));
    let options =
        ReadOptions { shapes: true, budget: Budget::new(1000, 1000), ..ReadOptions::default() };
    let fault = Schema::read(&Resource::new("s.dtd", dtd), &mut NoFiles, &options).unwrap_err();
    assert_eq!(fault.severity, Severity::Limit);
}
