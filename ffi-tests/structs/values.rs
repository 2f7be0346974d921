//! Reads each kind of field through emitted Rust. It is built beside the emitted files.

#![forbid(unsafe_code)]
#![no_std]

extern crate std;

mod each;
mod items;
mod kinds;
mod typed;
mod names {
    include!("names.rs");
}

use treegate::fill::{Filler, Layout, Value};
use treegate::{Format, Image, Limit, Listener, SetupError, Stop, Validator};

const DOCUMENT: &str = include_str!(env!("DOCUMENT"));

fn feed(image: &[u8], document: &str, listener: &mut impl Listener) -> Result<(), Stop> {
    let (image, mut memory) = (Image::open(image).unwrap(), [0; 8192]);
    let format = if image.is_for_items() { Format::Json } else { Format::Xml };
    let mut validator = Validator::new(image, format, &mut memory).unwrap();
    document.as_bytes().chunks(1).try_for_each(|byte| validator.feed_with(byte, listener))?;
    validator.finish_with(listener)
}

fn filler<T: Layout>(image: &[u8]) -> Result<Filler<T>, SetupError> {
    Filler::new(&Image::open(image).unwrap())
}

fn read<T: Layout>(image: &[u8], document: &str) -> Result<T, Stop> {
    let mut filler = filler(image).unwrap();
    feed(image, document, &mut filler).map(|()| filler.into_value())
}

fn fields_of_xml() {
    use kinds::{KINDS_IMAGE, Kinds, Link, Mode, Point};
    let it: Kinds = read(&KINDS_IMAGE, DOCUMENT).unwrap();
    assert_eq!((it.tls, it.mode, &*it.label, it.port), (true, Some(Mode::Static), "a b", 1883));
    assert_eq!((it.offset, it.gain, it.price), (Some(i64::MIN), Some(0.1), Some(-35.5)));
    assert_eq!((it.since.unwrap().hour, it.key.as_deref()), (6, Some(&[1, 2, 3][..])));
    assert!(it.has_locked && matches!(it.link, Some(Link::Host(hosts)) if hosts == ["one", "two"]));
    assert_eq!(it.point, [Point { x: -1, y: Some(2) }, Point { x: 3, y: None }]);

    let with =
        |rest| read::<Kinds>(&KINDS_IMAGE, &std::format!("<kinds><label/><port/>{rest}</kinds>"));
    assert_eq!(with("<link><baud>9600</baud></link>").unwrap().link, Some(Link::Baud(9600)));
    assert_eq!(with("<link><none/></link>").unwrap().link, Some(Link::None));
    assert_eq!(with("<key>AAAAAAAAAAAA</key>"), Err(Stop::Limit(Limit::Field)));
    assert_eq!(with("<point x='1'/><point x='2'/><point x='3'/>"), Err(Stop::Limit(Limit::List)));
    assert_eq!(filler::<Kinds>(&items::ITEMS_IMAGE).err(), Some(SetupError::WrongLayout));
}

fn fields_of_json() {
    use items::{ITEMS_IMAGE, ITEMS_LEVEL_LOW, Id, Items};
    let document = r#"{"level": -1, "id": 7, "rows": [[1], [2, 3]], "note": null}"#;
    let it: Items = read(&ITEMS_IMAGE, document).unwrap();
    assert_eq!((it.level, it.id, it.note), (ITEMS_LEVEL_LOW, Some(Id::Integer(7)), None));
    assert_eq!(it.rows.unwrap()[1].items, [2, 3]);
}

fn hostile_names() {
    use names::{NAMES_IMAGE, Names, OptionType, Signs};
    let document = r#"{"type": true, "1st": false, "option": {}, "signs": "self"}"#;
    let it: Names = read(&NAMES_IMAGE, document).unwrap();
    assert_eq!((it.type_, it.n1st, it.signs), (Some(true), Some(false), Some(Signs::Self_)));
    assert_eq!(it.option, Some(OptionType { option: None }));
}

fn callbacks() {
    let mut points = std::vec![];
    let mut one_point = filler::<each::Each>(&each::EACH_IMAGE).unwrap();
    let on_point = |name, item: &dyn core::any::Any| {
        points.extend(item.downcast_ref().map(|it: &each::Point| (name, it.x, it.y)));
    };
    feed(&each::EACH_IMAGE, DOCUMENT, &mut one_point.each(on_point)).unwrap();
    assert_eq!(points, [(each::EACH_NAME_POINT, -1, Some(2)), (each::EACH_NAME_POINT, 3, None)]);

    let mut numbers = std::vec![];
    let mut no_fields = filler::<typed::Typed>(&typed::TYPED_IMAGE).unwrap();
    let on_value = |name, value: Value<'_>| match (name, value) {
        (typed::TYPED_NAME_MODE, Value::Enum(mode)) => numbers.push(mode.into()),
        (typed::TYPED_NAME_PORT | typed::TYPED_NAME_X, Value::Integer(it)) => numbers.push(it),
        _ => {}
    };
    feed(&typed::TYPED_IMAGE, DOCUMENT, &mut no_fields.values(on_value)).unwrap();
    assert_eq!(numbers, [typed::Mode::Static as i128, 1883, -1, 3]);
}

fn main() {
    fields_of_xml();
    fields_of_json();
    hostile_names();
    callbacks();
}
