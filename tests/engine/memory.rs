//! One memory for markup, frames and keys. The oracle is a validator with ample fixed shares.

use fastrand::Rng;
use treegate::{
    Compiled, Format, Image, KeyBounds, Limit, Options, OwnedValidator, Stop, Validator, Violation,
};

use crate::{Outcome, compiled, outcome, run_with, schema, xsd};

const NESTED: &str = "<!ELEMENT a (#PCDATA | a | k)*> <!ELEMENT k (#PCDATA)>
    <!ATTLIST a n CDATA #IMPLIED xmlns:p CDATA #IMPLIED> <!ATTLIST k n CDATA #IMPLIED>";
const WITH_IDS: &str = "<!ELEMENT a (#PCDATA | a | k)*> <!ELEMENT k (#PCDATA)>
    <!ATTLIST a n CDATA #IMPLIED xmlns:p CDATA #IMPLIED> <!ATTLIST k n ID #IMPLIED>";
const AMBIGUOUS: &str = "start = a  k = element k { attribute n { xsd:ID }?, text }
    a = element a { attribute n { text }?, (text | a | k)* }
      | element a { attribute n { text }?, (text | a | k)*, element k { attribute n { xsd:ID }?, xsd:int } }";
const WITH_KEYS: &str = "<xs:element name='a'><xs:complexType mixed='true'>
    <xs:choice minOccurs='0' maxOccurs='unbounded'><xs:element ref='a'/><xs:element ref='k'/></xs:choice>
    <xs:attribute name='n'/></xs:complexType>
    <xs:unique name='u'><xs:selector xpath='.//k'/><xs:field xpath='.'/><xs:field xpath='@n'/></xs:unique>
    </xs:element><xs:element name='k'><xs:complexType><xs:simpleContent><xs:extension base='xs:token'>
    <xs:attribute name='n' type='xs:NCName'/></xs:extension></xs:simpleContent></xs:complexType></xs:element>";

/// The outcome in `size` bytes, which must not depend on the chunks, and the high-water mark.
fn run_in(image: Image, size: usize, document: &str) -> Option<(Outcome, usize)> {
    let mut memory = vec![0xA5; size];
    let mut validator = Validator::new(image, Format::Xml, &mut memory).ok()?;
    let [bytes, sevens, whole] = [1, 7, usize::MAX].map(|chunk| {
        validator.reset();
        _ = document.as_bytes().chunks(chunk).try_for_each(|chunk| validator.feed(chunk));
        outcome(&mut validator)
    });
    assert_eq!((&whole, &whole), (&bytes, &sevens), "{size} bytes for {document}");
    Some((whole, validator.high_water_mark()?))
}

fn limit_in(image: Image, size: usize, document: &str) -> Option<Limit> {
    match run_in(image, size, document) {
        None => Some(Limit::Markup),
        Some((Some((Stop::Limit(limit), ..)), _)) => Some(limit),
        Some(_) => None,
    }
}

/// The least memory in which `document` gets a verdict.
fn fit(image: Image, document: &str) -> usize {
    let sizes: Vec<_> = (0..1 << 14).collect();
    sizes.partition_point(|&size| limit_in(image, size, document).is_some())
}

fn random_document(random: &mut Rng) -> String {
    let subset = random.u8(..4) == 0;
    let mut document = String::from(if subset {
        "<!DOCTYPE a [<!ENTITY e 'a&#38;lt;b'><!ENTITY t '<k>&e;</k>'>]><a>"
    } else {
        "<a>"
    });
    let mut depth = 1;
    for _ in 0..random.usize(..16) {
        let (number, long) = (random.u8(..40), "x".repeat(random.usize(..90)));
        document += &match random.u8(..11) {
            0 | 1 => {
                depth += 1;
                format!("<a n='{long}&amp;'>")
            }
            2 if depth > 1 => {
                depth -= 1;
                "</a >".into()
            }
            3 => format!("<a xmlns:p='urn:{long}'/>"),
            4 => format!("<?p{long} data?><!--c-->"),
            5 => format!("<k n='i{number}'>{long}&#x0000000000000041;\r\n{long}</k>"),
            6 if subset => format!("<a n='&e;{long}&e;'>&t;</a>"),
            7 if random.u8(..6) == 0 => {
                ["</k>", "<q:k/>", "<z/>", "<k n=>"][random.usize(..4)].into()
            }
            _ => format!("<k n='i{number}'>{}</k>", random.u8(..3)),
        };
    }
    document + &"</a>".repeat(depth)
}

#[test]
fn any_memory_gives_the_verdict_or_a_limit_and_more_is_never_worse() {
    let mut ample = Options::default();
    (ample.max_markup, ample.max_table) = (Some(1 << 14), Some(1 << 14));
    let mut random = Rng::with_seed(1);
    for schema in [compiled(NESTED), compiled(WITH_IDS), compiled(AMBIGUOUS), xsd(WITH_KEYS)] {
        for _ in 0..20 {
            let (image, document) = (schema.image(), random_document(&mut random));
            let expected = run_with(image, Format::Xml, &ample, document.as_bytes());
            let least = fit(image, &document);
            for extra in [0, 1, random.usize(..40), random.usize(..400), 17_000, 100_000] {
                let (found, mark) = run_in(image, least + extra, &document).unwrap();
                // A message leaves out a name for which there is no room.
                let brief = |outcome: &Outcome| outcome.as_ref().map(|it| (it.0, it.1));
                assert_eq!(
                    brief(&found),
                    brief(&expected),
                    "{least} + {extra} bytes for {document}"
                );
                assert!(mark <= least, "{mark} of {least} bytes for {document}");
            }
            assert!(limit_in(image, random.usize(..least), &document).is_some(), "{document}");
        }
    }
}

#[test]
fn each_part_can_have_nearly_all_and_is_named_when_it_runs_out() {
    const SIZE: usize = 2000;
    let schema = compiled(WITH_IDS);
    let tag = |count| format!("<a n='{}'/>", "x".repeat(count));
    let deep = |count| "<a>".repeat(count) + &"</a>".repeat(count);
    let keys = |count| {
        let keys: String = (0..count).map(|number| format!("<k n='i{number:03}'/>")).collect();
        format!("<a>{keys}</a>")
    };
    let cases: [(&dyn Fn(usize) -> String, _, _); 3] =
        [(&tag, 1900, Limit::Markup), (&deep, 130, Limit::Depth), (&keys, 98, Limit::Table)];
    for (document, count, limit) in cases {
        let (found, mark) = run_in(schema.image(), SIZE, &document(count)).unwrap();
        assert!(found.is_none() && mark > SIZE * 9 / 10, "{limit:?}: {found:?} in {mark}");
        assert_eq!(limit_in(schema.image(), SIZE, &document(2 * count)), Some(limit));
    }
}

#[test]
fn events_share_their_memory_too() {
    let schema = xsd(WITH_KEYS);
    let mut memory = [0; 2000];
    let mut validator = Validator::new(schema.image(), Format::Events, &mut memory).unwrap();
    validator.start("", "a").and(validator.attribute("", "n", &"x".repeat(1500))).unwrap();
    let mut key = |number: u8| {
        validator.bind_prefix("p", "urn:p")?;
        validator.start("", "k").and(validator.attribute("", "n", "n"))?;
        validator.text(&number.to_string()).and(validator.end())
    };
    (0..60).try_for_each(&mut key).unwrap();
    assert_eq!(key(7), Err(Stop::Invalid(Violation::DuplicateKey)));
}

#[test]
fn a_known_namespace_takes_no_memory_while_it_is_in_scope() {
    let known = format!("urn:{}", "n".repeat(200));
    let schema = compiled(&format!(
        "namespace n = '{known}' start = element n:a {{ attribute * {{ text }}*, any }}
         any = element * {{ attribute * {{ text }}* }}?"
    ));
    let child = format!("<b n='{}'/>", "x".repeat(1000));
    let document = |other: &str| format!("<a xmlns='{known}' xmlns:p='{other}'>{child}</a>");
    let [with_known, with_other] =
        [&known, &known.to_uppercase()].map(|uri| fit(schema.image(), &document(uri)));
    assert!(with_known < 1250 && with_other >= with_known + 190, "{with_known}, {with_other}");
    let twice = format!("<a xmlns='{known}' xmlns:p='{known}' xmlns:q='{known}' p:n='' q:n=''/>");
    assert_eq!(crate::run(&schema, &twice).unwrap().0, Stop::Malformed);
}

#[test]
fn a_superset_of_ascii_is_read_as_far_as_it_is_ascii() {
    let run = |name: &str, rest: &[u8]| {
        let head = format!("<?xml version='1.0' encoding='{name}'?>");
        let document = [head.as_bytes(), rest].concat();
        let outcome = run_with(Image::WELL_FORMED, Format::Xml, &Options::default(), &document);
        outcome.map(|(stop, offset, _)| (stop, offset as i64 - head.len() as i64))
    };
    for name in ["windows-1252", "iso-8859-15", "KOI8-R", "Shift_JIS"] {
        assert_eq!(run(name, b"<a b='\x7F'>&#233;</a>"), None);
        assert_eq!(run(name, b"<a>x\xC3\xA9</a>"), Some((Stop::Limit(Limit::Encoding), 4)));
        assert_eq!(run(name, b"<a/>\xE9"), Some((Stop::Limit(Limit::Encoding), 4)));
        assert_eq!(run(name, b"<a></b>\xE9"), Some((Stop::Malformed, 3)));
    }
    assert_eq!(run("UTF-7", b"<a/>").unwrap().0, Stop::Limit(Limit::Encoding));
}

#[test]
fn an_owned_validator_goes_on_after_it_has_moved() {
    let schema: &'static Compiled = Box::leak(Box::new(xsd(WITH_KEYS)));
    let mut owned = OwnedValidator::<1024>::new();
    assert_eq!(owned.with(|validator| validator.finish()), Err(Stop::OutOfOrder));
    owned.set_up(schema.image(), Format::Xml, &Options::DEFAULT).unwrap();
    owned.with(|validator| validator.feed(b"<a><k n='x'>1</k><k n='x'>2</k><k n")).unwrap();
    let mut moved = Box::new(owned);
    let verdict = moved.with(|validator| validator.feed(b"='x'>1</k>"));
    assert_eq!(verdict, Err(Stop::Invalid(Violation::DuplicateKey)));
}

#[test]
fn keys_are_bounded_where_the_selected_elements_are() {
    let keys = |max: &str, other: &str| {
        let text = format!(
            "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'><xs:element name='r'>
            <xs:complexType><xs:sequence maxOccurs='3'>
            <xs:element name='k' type='xs:int' maxOccurs='{max}'/>
            <xs:element name='o' type='{other}' maxOccurs='unbounded'/></xs:sequence></xs:complexType>
            <xs:key name='u'><xs:selector xpath='k'/><xs:field xpath='.'/></xs:key>
            </xs:element></xs:schema>"
        );
        let mut options = treegate::schema::ReadOptions::default();
        options.roots = vec!["r".into()];
        let resource = treegate::schema::Resource::new("schema", text);
        let schema =
            treegate::schema::Schema::read(&resource, &mut treegate::schema::NoFiles, &options);
        KeyBounds::of(&schema.unwrap(), 2).map(|bounds| bounds.keys)
    };
    assert_eq!(keys("5", "xs:int"), Some(3 * 5 + 1));
    assert_eq!((keys("unbounded", "xs:int"), keys("5", "xs:ID")), (None, None));
    assert_eq!(KeyBounds::of(&schema(NESTED), 9).map(|bounds| bounds.keys), Some(0));
}
