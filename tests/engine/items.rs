//! JSON and CBOR through the validator: bytes, a host's events, listeners and memory.

use treegate::schema::{NoFiles, Resource, Schema};
use treegate::{
    Compiled, Format, Image, Item, Limit, Listener, Options, OwnedValidator, Report, SetupError,
    Stop, Validator, Violation, compile,
};

use super::run_with;

const PUMP: &str = include_str!("../../examples/data/items/pump.schema.json");
const UPDATE: &str = include_str!("../../examples/data/items/update.cddl");

fn compiled(name: &str, text: &str) -> Compiled {
    let schema = Schema::read(&Resource::new(name, text), &mut NoFiles, &Default::default());
    compile(&schema.unwrap(), &Default::default()).unwrap()
}

/// Why `document` stops and at which offset, whatever its chunks.
fn stop(image: Image, format: Format, document: impl AsRef<[u8]>) -> Option<(Stop, u64)> {
    run_with(image, format, &Options::DEFAULT, document.as_ref()).map(|(stop, at, _)| (stop, at))
}

/// Writes down whole items, with a colon after a key, and the errors' places.
#[derive(Default)]
struct Log {
    items: Vec<String>,
    pieces: Vec<u8>,
    errors: Vec<String>,
}

impl Listener for Log {
    fn item(&mut self, item: Item<'_>, is_key: bool) {
        let mut joined = |last: &[u8]| [&std::mem::take(&mut self.pieces), last].concat();
        let words = match item {
            Item::NumberPiece(it) | Item::TextPiece(it) => return self.pieces.extend(it.bytes()),
            Item::BytesPiece(piece) => return self.pieces.extend(piece),
            Item::Number(it) | Item::Text(it) => String::from_utf8(joined(it.as_bytes())).unwrap(),
            Item::Bytes(last) => format!("{:x?}", joined(last)),
            other => format!("{other:?}"),
        };
        self.items.push(words + if is_key { ":" } else { "" });
    }

    fn error(&mut self, report: &Report<'_>) -> bool {
        self.errors.push(format!("{} {}", report.position().offset, report.pointer()));
        true
    }
}

/// What a listener hears of `document`, whatever its chunks, and the verdict.
fn listen(image: Image, format: Format, document: &[u8]) -> (String, Vec<String>, bool) {
    let [whole, bytes] = [usize::MAX, 1].map(|size| {
        let (mut log, mut memory) = (Log::default(), [0; 2048]);
        let mut validator = Validator::new(image, format, &mut memory).unwrap();
        document.chunks(size).for_each(|chunk| validator.feed_with(chunk, &mut log).unwrap());
        let is_valid = validator.finish_with(&mut log).is_ok();
        (log.items.join(" "), log.errors, is_valid)
    });
    assert_eq!(whole, bytes);
    whole
}

/// The verdict on a host's events, and how many of them passed.
fn pass(image: Image, items: &[Item]) -> Result<(), (Stop, u64)> {
    let mut memory = [0; 1024];
    let mut validator = Validator::new(image, Format::Events, &mut memory).unwrap();
    let verdict = items.iter().try_for_each(|&item| validator.item(item));
    let verdict = verdict.and_then(|()| validator.finish());
    verdict.map_err(|stop| (stop, validator.report().unwrap().position().offset))
}

#[test]
fn documents_stop_at_the_item_at_fault() {
    let (pump, update) = (compiled("a.json", PUMP), compiled("a.cddl", UPDATE));
    let wrong = Stop::Invalid(Violation::Value);
    let [good, bad] = [
        include_str!("../../examples/data/items/pump.json"),
        include_str!("../../examples/data/items/pump-bad.json"),
    ];
    assert_eq!(stop(pump.image(), Format::Json, good), None);
    assert_eq!(stop(pump.image(), Format::Json, bad), bad.find("24").map(|at| (wrong, at as u64)));
    assert_eq!(stop(pump.image(), Format::Json, "{,"), Some((Stop::Malformed, 1)));

    let good = include_bytes!("../../examples/data/items/update.cbor");
    let bad = include_bytes!("../../examples/data/items/update-bad.cbor");
    assert_eq!(stop(update.image(), Format::Cbor, good), None);
    assert_eq!(stop(update.image(), Format::Cbor, bad), Some((wrong, 35)));
    assert_eq!(stop(update.image(), Format::Cbor, &good[..40]), Some((Stop::Malformed, 40)));
}

#[test]
fn the_format_must_suit_the_image() {
    let (items, xml) = (compiled("a.json", "{}"), compiled("a.dtd", "<!ELEMENT a EMPTY>"));
    for (schema, format) in [(&items, Format::Xml), (&items, Format::Term), (&xml, Format::Cbor)] {
        let error = Validator::new(schema.image(), format, &mut [0; 1024]).err();
        assert_eq!(error, Some(SetupError::WrongFormat));
    }
    assert_eq!(pass(xml.image(), &[Item::Null]), Err((Stop::OutOfOrder, 0)));
    assert_eq!(stop(Image::WELL_FORMED, Format::Json, r#"[{"a": 1}, []]"#), None);
}

#[test]
fn options_are_followed() {
    let with = |change: fn(&mut Options), format, document: &[u8]| {
        let mut options = Options::DEFAULT;
        change(&mut options);
        run_with(Image::WELL_FORMED, format, &options, document).map(|outcome| outcome.0)
    };
    assert_eq!(with(|it| it.max_depth = Some(2), Format::Json, b"[[1]]"), None);
    assert_eq!(
        with(|it| it.max_depth = Some(2), Format::Json, b"[[[]]]"),
        Some(Stop::Limit(Limit::Depth))
    );
    assert_eq!(with(|it| it.deterministic = false, Format::Cbor, b"\x18\x01"), None);
    assert_eq!(
        with(|it| it.deterministic = true, Format::Cbor, b"\x18\x01"),
        Some(Stop::Malformed)
    );
    assert_eq!(
        with(|it| it.complement = true, Format::Json, b"1"),
        Some(Stop::Invalid(Violation::Excluded))
    );
}

#[test]
fn a_pointer_is_escaped_and_its_keys_are_cut() {
    let schema = compiled("a.json", r#"{"additionalProperties": {"items": {"type": "null"}}}"#);
    let (mut options, mut memory) = (Options::DEFAULT, [0; 256]);
    options.max_name = 5;
    let mut validator =
        Validator::with_options(schema.image(), Format::Json, &options, &mut memory).unwrap();
    assert!(validator.feed(br#"{"a/b~cdef": [null, 1]}"#).is_err());
    assert_eq!(validator.report().unwrap().pointer().to_string(), "/a~1b~0c/1");
}

#[test]
fn the_high_water_mark_is_the_least_memory() {
    let schema = compiled("a.cddl", UPDATE);
    let document = include_bytes!("../../examples/data/items/update.cbor");
    let run = |len| {
        let mut memory = vec![0xA5; len];
        let mut validator = Validator::new(schema.image(), Format::Cbor, &mut memory).unwrap();
        validator.feed(document).map(|()| validator.high_water_mark().unwrap())
    };
    let needed = Options::DEFAULT.memory_needed(&schema.image(), Format::Cbor);
    let mark = run(needed.for_depth(schema.image().greatest_depth().unwrap())).unwrap();
    assert_eq!((run(mark), run(mark - 1)), (Ok(mark), Err(Stop::Limit(Limit::Depth))));
}

#[test]
fn unique_items_have_a_table_that_moves_with_its_validator() {
    let bytes = compiled("a.json", r#"{"uniqueItems": true}"#).into_bytes().leak();
    let (image, mut options) = (Image::open(bytes).unwrap(), Options::DEFAULT);
    let mut owned = OwnedValidator::<1024>::new();
    owned.set_up(image, Format::Json, &options).unwrap();
    owned.with(|validator| validator.feed(br#"["tea", {"a": 1}, "#)).unwrap();
    let mut moved = Box::new(owned);
    let verdict = moved.with(|validator| validator.feed(br#"{"a": 1.0}]"#));
    assert!(matches!(verdict, Err(Stop::Invalid(_))), "{verdict:?}");

    options.max_table = Some(64);
    let many = format!("{:?}", Vec::from_iter(0..50));
    let outcome = run_with(image, Format::Json, &options, many.as_bytes());
    assert_eq!(outcome.map(|outcome| outcome.0), Some(Stop::Limit(Limit::Table)));
}

#[test]
fn a_listener_hears_the_document() {
    let json = br#"{"a\n": [-1.5, true, null], "\ud800": {}}"#;
    let heard = "Map a\n: Array -1.5 Bool(true) Null End \u{FFFD}: Map End End";
    assert_eq!(listen(Image::WELL_FORMED, Format::Json, json).0, heard);

    let cbor = b"\xA2\x20\xC1\xF9\x3E\x00\x80\xF7";
    let heard = "Map Integer(-1): Tag(1) Float(1.5) Array: End: Simple(23) End";
    assert_eq!(listen(Image::WELL_FORMED, Format::Cbor, cbor).0, heard);

    // The second string holds no item, which the schema allows.
    let schema = compiled("a.cddl", "a = [* bstr .cbor [bstr .cbor uint] / bstr .size 3]");
    let heard = "Array [81, 42, 18, 63] [81, ff, 1] End";
    let cbor = b"\x82\x44\x81\x42\x18\x63\x43\x81\xFF\x01";
    assert_eq!(listen(schema.image(), Format::Cbor, cbor), (heard.into(), vec![], true));
}

#[test]
fn a_listener_can_go_on_after_errors() {
    let json = br#"{"name": 7, "schedule": [{"hour": 24, "rpm": 1}, {"hour": 1}]}"#;
    let (heard, errors, is_valid) = listen(compiled("a.json", PUMP).image(), Format::Json, json);
    assert_eq!(errors, ["9 /name", "34 /schedule/0/hour", "59 /schedule/1"]);
    assert_eq!((heard.as_str(), is_valid), ("Map name:", false));
}

#[test]
fn a_host_gives_items_whole_or_in_pieces() {
    use Item::*;
    let schema = compiled("a.cddl", "a = [tstr .size 3, #6.1(uint), bstr .cbor [500], {-1: 1.5}]");
    let items = |last| {
        let embedded = [BytesPiece(b"\x81\x19"), BytesPiece(b""), Bytes(last)];
        let map = [Map, Integer(-1), Float(1.5), End, End];
        [&[Array, TextPiece("te"), Text("a"), Tag(1), Integer(7)][..], &embedded, &map].concat()
    };
    assert_eq!(pass(schema.image(), &items(b"\x01\xF4")), Ok(()));
    assert!(matches!(pass(schema.image(), &items(b"\x01\xF5")), Err((Stop::Invalid(_), 7))));

    let schema = compiled("a.json", r#"{"const": -150}"#);
    assert_eq!(pass(schema.image(), &[NumberPiece("-1."), NumberPiece("5e2"), Number("")]), Ok(()));
}

#[test]
fn a_host_must_give_one_item() {
    use Item::*;
    let schema = compiled("a.cddl", "a = any");
    for items in [
        &[End][..],
        &[Null, Null],
        &[Map, Text("a"), End],
        &[Array, Tag(1), End],
        &[Array, TextPiece("a"), End],
        &[TextPiece("a"), Number("1")],
    ] {
        let last = items.len() as u64 - 1;
        assert_eq!(pass(schema.image(), items), Err((Stop::OutOfOrder, last)), "{items:?}");
    }
    for item in
        [Number(""), Number("01"), Number("1."), Number("NaN"), Simple(22), Integer(1 << 64)]
    {
        assert_eq!(pass(schema.image(), &[item]), Err((Stop::Malformed, 0)), "{item:?}");
    }
    for item in [Array, Tag(1), TextPiece("a"), BytesPiece(b"a")] {
        assert_eq!(pass(schema.image(), &[item]), Err((Stop::Malformed, 1)), "{item:?}");
    }
}
