//! Events in from a host's parser, and events out to a listener.

use treegate::{Format, Image, Limit, Listener, Name, Options, Stop, Validator, Violation};

use crate::{compiled, documents::BOOK, outcome, xsd};

const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

type Calls = fn(&mut Validator) -> Result<(), Stop>;

#[test]
fn a_host_may_give_xsi_type_after_the_attributes_that_depend_on_it() {
    let schema = xsd("<xs:element name='e' type='base'/><xs:complexType name='base'/><xs:complexType name='more'>
        <xs:complexContent><xs:extension base='base'><xs:attribute name='q' type='xs:QName'/></xs:extension></xs:complexContent></xs:complexType>");
    let mut memory = [0; 2048];
    let mut validator = Validator::new(schema.image(), Format::Events, &mut memory).unwrap();
    for (value, of, stop) in [
        ("p:x", "more", None),
        ("o:x", "more", Some(Violation::AttributeValue)),
        ("p:x", "base", Some(Violation::Attribute)),
    ] {
        validator.reset();
        validator.bind_prefix("p", "urn:p").unwrap();
        validator.start("", "e").unwrap();
        validator.attribute("", "q", value).unwrap();
        validator.attribute(XSI, "type", of).unwrap();
        assert_eq!(validator.end().and(validator.finish()).err(), stop.map(Stop::Invalid));
    }
}

#[test]
fn calls_out_of_order_are_never_valid() {
    let book = compiled(BOOK);
    let mut memory = [0; 2048];
    let mut validator = Validator::new(book.image(), Format::Events, &mut memory).unwrap();
    let misuses: [Calls; 8] = [
        |v| v.start("", "title").and(v.bind_prefix("p", "urn:p")).and(v.text("p:x")),
        |v| v.start("", "title").and(v.bind_prefix("p", "urn:p")).and(v.end()),
        |v| v.end(),
        |v| v.text("x"),
        |v| v.feed(b"<title/>"),
        |v| v.symbol("title"),
        |v| v.start("", "title").and(v.text("x")).and(v.attribute("", "a", "b")),
        |v| v.start("", "title").and(v.end()).and(v.start("", "title")),
    ];
    for misuse in misuses {
        validator.reset();
        assert_eq!(misuse(&mut validator), Err(Stop::OutOfOrder));
        assert_eq!(validator.finish(), Err(Stop::OutOfOrder));
    }
    validator.reset();
    validator.start("", "book").and(validator.start("", "title")).unwrap();
    assert_eq!(
        outcome(&mut validator).unwrap().2,
        "offset 2: the events end before the tree does; at /book/title"
    );
}

#[test]
fn events_that_no_xml_could_give_are_malformed() {
    let malformed_calls: [Calls; 14] = [
        |v| v.text("\0\u{1}\u{2}\u{1b}    "),
        |v| v.text("é\u{FFFE}"),
        |v| v.start("", ""),
        |v| v.start("", "1a"),
        |v| v.start("", "a b"),
        |v| v.attribute("", "", ""),
        |v| v.attribute("", "b", "\u{8}"),
        |v| v.attribute("", "b", "1").and(v.attribute("", "b", "2")),
        |v| v.bind_prefix("p", ""),
        |v| v.bind_prefix("p:q", "urn:p"),
        |v| v.bind_prefix("xml", "urn:p"),
        |v| v.bind_prefix("xmlns", "urn:p"),
        |v| v.bind_prefix("p", "http://www.w3.org/2000/xmlns/"),
        |v| v.bind_prefix("p", "urn:\u{1}"),
    ];
    let schemas = [
        compiled("<!ELEMENT a (a*)> <!ATTLIST a b CDATA #IMPLIED>"),
        compiled("start = any any = element * { attribute * { text }*, any* }"),
        xsd("<xs:element name='a'/>"),
    ];
    let mut memory = [0; 4096];
    for image in schemas.iter().map(|schema| schema.image()).chain([Image::WELL_FORMED]) {
        for (calls, complement) in
            malformed_calls.iter().flat_map(|calls| [(calls, false), (calls, true)])
        {
            let mut options = Options::default();
            options.complement = complement;
            let mut validator =
                Validator::with_options(image, Format::Events, &options, &mut memory).unwrap();
            validator.start("", "a").unwrap();
            assert_eq!(calls(&mut validator), Err(Stop::Malformed));
            assert_eq!(validator.finish(), Err(Stop::Malformed));
        }
    }
}

#[test]
fn only_a_dtd_takes_prefixes_and_ignores_namespaces() {
    let dtd = compiled("<!ELEMENT p:a EMPTY> <!ATTLIST p:a b CDATA #IMPLIED>");
    let mut memory = [0; 1024];
    let mut validator = Validator::new(dtd.image(), Format::Events, &mut memory).unwrap();
    validator.start("urn:p", "p:a").and(validator.attribute("urn:p", "b", "")).unwrap();
    assert_eq!(validator.attribute("urn:q", "b", ""), Err(Stop::Malformed));
    let mut validator = Validator::new(Image::WELL_FORMED, Format::Events, &mut memory).unwrap();
    assert_eq!(validator.start("urn:p", "p:a"), Err(Stop::Malformed));
}

#[test]
fn a_repeated_attribute_is_found_among_any_others() {
    let schemas = [xsd("<xs:element name='a'/>"), compiled("element a { attribute * { text }* }")];
    let (mut random, mut memory) = (fastrand::Rng::with_seed(3), vec![0; 1 << 16]);
    for schema in &schemas {
        let mut validator = Validator::new(schema.image(), Format::Events, &mut memory).unwrap();
        for _ in 0..200 {
            validator.reset();
            validator.start("", "a").unwrap();
            let mut seen = std::collections::HashSet::new();
            loop {
                let mut word = |len| (0..random.u8(len)).map(|_| random.char('a'..='c')).collect();
                let name: (String, String) = (word(0..3), word(1..5));
                let verdict = validator.attribute(&name.0, &name.1, "value");
                if !seen.insert(name) {
                    break assert_eq!(verdict, Err(Stop::Malformed));
                }
                assert_eq!(verdict, Ok(()));
            }
        }
    }
}

#[derive(Default)]
struct Log(String);

impl Listener for Log {
    fn start(&mut self, name: Name) {
        self.0 += &format!("<{}>", name.written);
    }

    fn attribute(&mut self, name: Name, value: &str) {
        self.0 += &format!("[{}={value}]", name.local);
    }

    fn text(&mut self, text: &str) {
        self.0 += text;
    }

    fn end(&mut self, name: Name) {
        self.0 += &format!("</{}>", name.written);
    }
}

#[test]
fn a_listener_hears_what_passed_and_nothing_after() {
    let schema =
        compiled("<!ELEMENT a (#PCDATA | b)*> <!ELEMENT b EMPTY> <!ATTLIST b unit CDATA 'mm'>");
    let (mut memory, mut log) = ([0; 1024], Log::default());
    let mut validator = Validator::new(schema.image(), Format::Xml, &mut memory).unwrap();
    let verdict = b"<a>x&amp;<b/><c/>y</a>"
        .chunks(1)
        .try_for_each(|byte| validator.feed_with(byte, &mut log));
    assert_eq!(verdict, Err(Stop::Invalid(Violation::Element)));
    assert_eq!(log.0, "<a>x&<b>[unit=mm]</b>");
}

#[test]
fn a_prefix_is_in_scope_for_its_element_at_any_depth() {
    const DEPTH: usize = 30_000;
    let schema = xsd("<xs:element name='e'><xs:complexType>
        <xs:sequence><xs:element ref='e' minOccurs='0' maxOccurs='2'/></xs:sequence>
        <xs:attribute name='even' type='xs:QName' fixed='a:x' xmlns:a='urn:even'/>
        <xs:attribute name='odd' type='xs:QName' fixed='a:x' xmlns:a='urn:odd'/>
        </xs:complexType></xs:element>");
    let mut memory = vec![0xA5; 400 * DEPTH];
    let mut validator = Validator::new(schema.image(), Format::Events, &mut memory).unwrap();
    let parity = |depth: usize| ["even", "odd"][depth % 2];
    let leaf = |v: &mut Validator, name, value: &str| {
        v.start("", "e").and(v.attribute("", name, value)).and(v.end())
    };
    for depth in 0..DEPTH {
        let uri = format!("urn:{}", parity(depth));
        validator.bind_prefix(&format!("p{depth}"), &uri).unwrap();
        validator.bind_prefix("p", &uri).unwrap();
        validator.start("", "e").unwrap();
        validator.attribute("", parity(depth / 2), &format!("p{}:x", depth / 2)).unwrap();
    }
    for depth in (1..DEPTH).rev() {
        leaf(&mut validator, parity(depth), "p:x").and(validator.end()).unwrap();
    }
    assert_eq!(leaf(&mut validator, "odd", "p1:x"), Err(Stop::Invalid(Violation::AttributeValue)));
}

#[test]
fn prefixes_and_names_share_the_markup_memory() {
    let mut options = Options::default();
    options.max_markup = Some(200);
    let (mut memory, long) = ([0; 200], "x".repeat(120));
    let mut validator =
        Validator::with_options(Image::WELL_FORMED, Format::Events, &options, &mut memory).unwrap();
    validator.bind_prefix("p", &long).unwrap();
    assert_eq!(validator.start("", &long), Err(Stop::Limit(Limit::Markup)));
    validator.reset();
    validator.start("", &long).unwrap();
    assert_eq!(validator.bind_prefix("p", &long), Err(Stop::Limit(Limit::Markup)));
}
