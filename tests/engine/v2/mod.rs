//! A user of what the second release added. The modules are what its `treegate compile` wrote, with
//! the flags that `ffi-tests/compatibility/v2.c` lists.
//!
//! Never edit this folder. If a test here fails or does not build, a promise has been broken.

mod automata;
#[rustfmt::skip]
mod kinds;
#[rustfmt::skip]
mod pump;
#[rustfmt::skip]
mod update;

use std::{error::Error, path::Path};

use treegate::files::{Catalogs, Confinement, FileResolver};
use treegate::fill::{Filler, Time, Value};
use treegate::schema::{NoFiles, ReadOptions, Resource, Rules, Schema};
use treegate::structs::{StructErrorKind, StructOptions, Structs};
use treegate::{
    Compiled, Format, Framing, Image, Item, Limit, Listener, Monitor, Options, OwnedValidator,
    RuleState, Sequence, SetupError, Stop, Validator, Violation, compile,
};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

fn compiled(name: &str, text: &str, options: &ReadOptions) -> Outcome<(Schema, Compiled)> {
    let schema = Schema::read_all(&[Resource::new(name, text)], &mut NoFiles, options)?;
    let compiled = compile(&schema, &Default::default())?;
    Ok((schema, compiled))
}

fn feed(validator: &mut Validator, document: &[u8], to: &mut impl Listener) -> Result<(), Stop> {
    validator.reset();
    validator.feed_with(document, to)?;
    validator.finish_with(to)
}

#[test]
fn xml_fills_an_emitted_struct() -> Outcome {
    use kinds::{Kinds, Link, Mode, Point};
    let (image, mut memory) = (Image::open(&kinds::KINDS_IMAGE)?, [0; kinds::kinds_memory(3)]);
    let mut validator = Validator::new(image, Format::Xml, &mut memory)?;
    let mut filler = Filler::<Kinds>::new(&image)?;
    assert_eq!(Filler::<pump::Pump>::new(&image).err(), Some(SetupError::WrongLayout));

    let long = b"<kinds><label>123456789</label><port/></kinds>";
    assert_eq!(feed(&mut validator, long, &mut filler), Err(Stop::Limit(Limit::Field)));
    let document = b"<kinds mode='static'><label> a  b </label><port/><gain>0.5</gain>\
        <since>1970-01-02T00:00:00Z</since><key>AQID</key><link><baud>9600</baud></link>\
        <point x='-1' y='2'/><point x='3'/></kinds>";
    feed(&mut validator, document, &mut filler)?;
    assert!(validator.high_water_mark().is_some_and(|used| used <= kinds::kinds_memory(3)));
    let it = filler.into_value();
    assert_eq!((it.tls, it.mode, &*it.label, it.port), (true, Some(Mode::Static), "a b", 1883));
    assert_eq!((it.gain, it.since.as_ref().map(Time::unix_time)), (Some(0.5), Some(86_400)));
    assert_eq!((it.key.as_deref(), it.link), (Some(&[1, 2, 3][..]), Some(Link::Baud(9600))));
    assert_eq!(it.point, [Point { x: -1, y: Some(2) }, Point { x: 3, y: None }]);
    Ok(())
}

#[test]
fn json_passes_a_list_through_an_emitted_struct() -> Outcome {
    let image = Image::open(&pump::PUMP_IMAGE)?;
    let mut owned = OwnedValidator::<{ pump::PUMP_MEMORY_MAX }>::new();
    owned.set_up(image, Format::Json, &Options::DEFAULT)?;
    let (mut filler, mut hours) = (Filler::<pump::Pump>::new(&image)?, Vec::new());
    let document = br#"{"name": "A", "schedule": [{"hour": 6, "rpm": 0}, {"hour": 7, "rpm": 0}]}"#;
    owned.with(|validator| {
        let mut each = filler.each(|name, item| {
            hours.push((name, item.downcast_ref::<pump::Schedule>().map(|item| item.hour)));
        });
        feed(validator, document, &mut each)
    })?;
    assert_eq!(hours, [6, 7].map(|hour| (pump::PUMP_NAME_SCHEDULE, Some(hour))));
    assert_eq!((&*filler.value().name, filler.value().mode), ("A", None));
    Ok(())
}

#[test]
fn cbor_gives_typed_values() -> Outcome {
    let (image, mut memory) = (Image::open(&update::UPDATE_IMAGE)?, [0; update::UPDATE_MEMORY_MAX]);
    let mut validator = Validator::new(image, Format::Cbor, &mut memory)?;
    let (mut filler, mut seen) = (Filler::<update::Update>::new(&image)?, Vec::new());
    let document =
        b"\xA3\x67version\x07\x68manifest\x45\x81\x82\x61x\x01\x69signature\x500123456789abcdef";
    let note = |name, value: Value| match (name, value) {
        (update::UPDATE_NAME_VERSION, Value::Integer(version)) => seen.push(version),
        (update::UPDATE_NAME_SIGNATURE, Value::Bytes(bytes)) => seen.push(bytes.len() as i128),
        _ => {}
    };
    feed(&mut validator, document, &mut filler.values(note))?;
    assert_eq!(seen, [7, 16]);
    Ok(())
}

#[test]
fn items_go_out_to_a_listener_and_in_from_a_host() -> Outcome {
    struct Keys(usize);
    impl Listener for Keys {
        fn item(&mut self, item: Item<'_>, is_key: bool) {
            self.0 += usize::from(is_key && matches!(item, Item::Text(_)));
        }
    }
    let mut reading = ReadOptions::default();
    reading.assert_format = true;
    let text = r#"{"properties": {"ip": {"format": "ipv4"}}}"#;
    let (schema, compiled) = compiled("host.json", text, &reading)?;
    assert!(compiled.image().is_for_items() && schema.unchecked().next().is_none());

    let (mut options, mut memory, mut keys) = (Options::DEFAULT, [0; 4096], Keys(0));
    (options.deterministic, options.max_name) = (true, 16);
    let mut cbor = Validator::with_options(compiled.image(), Format::Cbor, &options, &mut memory)?;
    feed(&mut cbor, b"\xA2\x61a\x01\x61b\x02", &mut keys)?;
    assert_eq!(keys.0, 2);
    assert_eq!(feed(&mut cbor, b"\xA2\x61b\x01\x61a\x02", &mut keys), Err(Stop::Malformed));

    let mut host = Validator::new(compiled.image(), Format::Events, &mut memory)?;
    [Item::Map, Item::TextPiece("i"), Item::Text("p")]
        .into_iter()
        .try_for_each(|x| host.item(x))?;
    assert_eq!(host.item(Item::Text("10.0.0")), Err(Stop::Invalid(Violation::Value)));
    let report = host.report().ok_or("no report")?;
    assert_eq!(report.pointer().to_string(), "/ip");
    assert!(!report.to_heapless::<20>().is_empty());
    Ok(())
}

#[test]
fn a_monitor_follows_a_sequence() -> Outcome {
    let mut rules = Rules::default();
    rules.file(&Resource::new("a.rules", "require once: ltl { G(login -> X G !login) }"))?;
    let schema = rules.read(None, &mut NoFiles, &ReadOptions::default())?;
    let compiled = compile(&schema, &Default::default())?;
    let (image, mut memory, mut saved) = (compiled.image(), [0; 4096], [0; 6]);
    let mut states = vec![0; Monitor::memory_needed(&image)];
    let mut validator = Validator::new(image, Format::Json, &mut memory)?;
    let mut monitor = Monitor::new(image, &mut states)?;
    let mut sequence = Sequence::new(Format::Json, Framing::Lines).ok_or("a wrong framing")?;

    let mut stream = &b"{\"login\": true}\n{\"login\": true}"[..];
    assert_eq!(sequence.feed(&mut validator, &mut stream), Some(Ok(())));
    monitor.step(&validator)?;
    let saved = monitor.save(&mut saved)?;
    assert_eq!(sequence.feed(&mut validator, &mut stream), None);
    assert_eq!(sequence.finish(&mut validator), Some(Ok(())));
    assert_eq!((sequence.count(), sequence.start().line, sequence.is_lost()), (2, 2, false));
    assert!(sequence.report(&validator).is_none());
    assert_eq!(monitor.step(&validator), Err(Stop::Invalid(Violation::Rule)));

    assert!(monitor.rules().all(|rule| rule.state() == RuleState::Broken));
    monitor.restore(saved)?;
    let rule = monitor.rules().next().ok_or("no rule")?;
    assert_eq!((rule.name(), rule.state(), rule.holds_at_end()), ("once", RuleState::Open, true));
    Ok(())
}

#[test]
fn a_build_script_writes_structs() -> Outcome {
    let (mut reading, mut options) = (ReadOptions::default(), StructOptions::default());
    reading.shapes = true;
    let (schema, compiled) = compiled("probe.cddl", "probe = {name: tstr}", &reading)?;
    let error = Structs::new(&schema, &compiled.image(), &options).err().ok_or("no obstacle")?;
    assert_eq!((error.kind(), error.obstacles().count()), (StructErrorKind::Obstacle, 1));
    options.max_length = Some(7);
    let structs = Structs::new(&schema, &compiled.image(), &options)?;
    assert!(structs.to_c("probe").contains("char name[8];"));
    assert!(structs.to_rust("probe").contains("pub struct Probe"));
    assert!(structs.features().any(|feature| feature == "structs"));
    Ok(())
}

#[test]
fn schemas_are_read_from_disk() -> Outcome {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("ffi-tests/compatibility/v2");
    let (path, options) = (folder.join("level.cddl"), ReadOptions::default());
    assert_eq!(Schema::from_path(&path, &options)?.files().len(), 1);

    let (catalogs, confinement) = (Catalogs::new(&[], &options)?, Confinement::only(&[folder]));
    let mut resolver = FileResolver::confined(&catalogs, &confinement);
    Schema::read(&resolver.open(&path)?, &mut resolver, &options)?;
    resolver.check_size()?;
    assert_eq!(resolver.files(), [path]);
    Ok(())
}
