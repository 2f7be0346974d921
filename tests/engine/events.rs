//! Events in from a host's parser, and events out to a listener.

use treegate::{Format, Listener, Name, Stop, Validator, Violation};

use crate::{compiled, documents::BOOK, outcome, xsd};

const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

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
    type Calls = fn(&mut Validator) -> Result<(), Stop>;
    let misuses: [Calls; 6] = [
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
