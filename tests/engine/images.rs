//! Images: the same bytes every time, refused when damaged, and harmless when forged.

use treegate::{Format, Image, ImageError, Listener, Options, Report, SetupError, Stop, Validator};

use crate::{compiled, documents::BOOK, run_with};

const KEYS: &str = "<schema xmlns='http://www.w3.org/2001/XMLSchema'><element name='r'><complexType><sequence maxOccurs='3'>
    <element name='a' type='int' nillable='true' maxOccurs='2'/><any namespace='##other' minOccurs='0'/></sequence></complexType>
    <unique name='u'><selector xpath='.//a'/><field xpath='.'/></unique></element></schema>";
const SWAPS: &str = "Ops a:0 b:0 f:2\nAutomaton A\nStates p q r\nFinal States r\nTransitions\na -> p\nb -> q\nf(p,q) -> r\nf(q,p) -> r";

/// Keys and references in nested scopes, so that a forged note can confuse their records.
const REFERENCES: &str = "<x:schema xmlns:x='http://www.w3.org/2001/XMLSchema'><x:element name='r'><x:complexType>
    <x:choice maxOccurs='400'><x:element ref='r' minOccurs='0'/><x:element name='a' type='x:date' maxOccurs='300'/></x:choice>
    <x:attribute name='k' type='x:string'/><x:attribute name='to' type='x:string'/></x:complexType>
    <x:key name='k'><x:selector xpath='.//r'/><x:field xpath='@k'/></x:key>
    <x:keyref name='f' refer='k'><x:selector xpath='r'/><x:field xpath='@to'/></x:keyref>
    <x:unique name='u'><x:selector xpath='a'/><x:field xpath='.'/></x:unique></x:element></x:schema>";

/// Schemas of each layout, each with a valid document.
fn samples() -> [(String, Format, &'static str); 7] {
    [
        (BOOK.into(), Format::Xml, "<book><title/><chapter id='a'>x<ref to='a'/></chapter></book>"),
        (KEYS.into(), Format::Xml, "<r><a>1</a><a>2</a><a>3</a></r>"),
        ("element r { (element a { xsd:int | empty } | element a { attribute b { text } }) & text }".into(), Format::Xml, "<r>x<a>1</a></r>"),
        (REFERENCES.into(), Format::Xml, "<r><r k='1' to='1'><a>2020-01-01</a></r></r>"),
        (SWAPS.into(), Format::Term, "f(a,b)"),
        (SWAPS.replace("f(q,p)", "f(p,p)"), Format::Term, "f(a,b)"),
        (SWAPS.replace("f(q,p)", "f(r,r)"), Format::Term, "f(f(a,b),f(a,b))"),
    ]
}

#[test]
fn compiling_twice_gives_the_same_bytes() {
    for (schema, ..) in samples() {
        assert_eq!(compiled(&schema).into_bytes(), compiled(&schema).into_bytes());
    }
}

#[test]
fn every_truncation_extension_and_flipped_bit_is_refused() {
    for (schema, ..) in samples() {
        let mut bytes = compiled(&schema).into_bytes();
        assert!(Image::open(&bytes).is_ok());
        assert!((0..bytes.len()).all(|len| Image::open(&bytes[..len]).is_err()));
        for bit in 0..8 * bytes.len() {
            bytes[bit / 8] ^= 1 << (bit % 8);
            assert!(Image::open(&bytes).is_err());
            bytes[bit / 8] ^= 1 << (bit % 8);
        }
        bytes.push(0);
        assert_eq!(Image::open(&bytes).err(), Some(ImageError::Damaged));
    }
}

fn repair_checksum(bytes: &mut [u8]) {
    let checksum = crc32fast::hash(&[&bytes[..12], &bytes[16..]].concat());
    bytes[12..16].copy_from_slice(&checksum.to_le_bytes());
}

#[test]
fn a_later_version_or_feature_is_refused_as_such() {
    let refusal = |at: usize, byte: u8| {
        let mut bytes = compiled(BOOK).into_bytes();
        bytes[at] = byte;
        repair_checksum(&mut bytes);
        Image::open(&bytes).unwrap_err()
    };
    assert_eq!(refusal(4, 2), ImageError::Version(2));
    // A layout, a flag, the next feature and the last.
    for (at, byte) in [(6, 5), (7, 32), (18, 1), (19, 0x80)] {
        assert_eq!(refusal(at, byte), ImageError::Later);
    }
}

struct GoOn;

impl Listener for GoOn {
    fn error(&mut self, report: &Report) -> bool {
        !report.to_string().is_empty()
    }
}

#[test]
fn a_forged_image_cannot_panic_or_hang() {
    let (mut random, mut memory, mut runs) = (fastrand::Rng::with_seed(4), vec![0; 8192], 0);
    for (schema, format, document) in samples() {
        let original = compiled(&schema).into_bytes();
        for _ in 0..1500 {
            let mut bytes = original.clone();
            for _ in 0..random.u8(1..6) {
                bytes[random.usize(6..original.len())] =
                    [0, 1, 2, 0xFF, random.u8(..)][random.usize(..5)];
            }
            repair_checksum(&mut bytes);
            let Ok(Ok(mut validator)) =
                Image::open(&bytes).map(|image| Validator::new(image, format, &mut memory))
            else {
                continue;
            };
            _ = if random.bool() {
                validator.feed(document.as_bytes())
            } else {
                validator.feed_with(document.as_bytes(), &mut GoOn)
            };
            _ = validator.finish();
            assert!(validator.report().is_none_or(|report| !report.to_string().is_empty()));
            runs += 1;
        }
    }
    assert!(runs > 3000, "{runs}");
}

#[test]
fn the_stated_memory_is_enough_and_no_less_is() {
    for (schema, format, document) in samples() {
        let (schema, mut options) = (compiled(&schema), Options::default());
        options.max_depth = Some(3);
        let mut memory = vec![0; options.memory_needed(&schema.image(), format).for_depth(3)];
        let short = SetupError::Short(memory.len());
        assert_eq!(
            Validator::with_options(schema.image(), format, &options, &mut memory[1..]).err(),
            Some(short)
        );
        let mut validator = Validator::new(schema.image(), format, &mut memory).unwrap();
        assert_eq!(
            validator.feed(document.as_bytes()).and(validator.finish()),
            Ok(()),
            "{document}"
        );
    }
}

/// With debug assertions, this fails on any access that runs past the end of a part of the memory.
#[test]
fn a_table_or_a_markup_buffer_of_any_size_gives_the_verdict_or_a_limit() {
    let declared = "<!DOCTYPE r [<!ENTITY e '<a>1</a>'>]><r xmlns:p='urn:p' xmlns=''>&e;</r>";
    let more = [(KEYS.into(), Format::Xml, declared)];
    for (schema, format, document) in samples().into_iter().chain(more) {
        let schema = compiled(&schema);
        for (is_table, size) in (0..600).flat_map(|size| [(true, size), (false, size)]) {
            let mut options = Options::default();
            options.max_depth = Some(4);
            *if is_table { &mut options.max_table } else { &mut options.max_markup } = Some(size);
            let outcome = run_with(schema.image(), format, &options, document.as_bytes());
            assert!(matches!(outcome, None | Some((Stop::Limit(_), ..))), "{size}: {outcome:?}");
        }
    }
}
