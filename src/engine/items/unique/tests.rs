//! The recorder against a comparison of whole trees.

use alloc::{collections::BTreeMap, format, vec, vec::Vec};

use fastrand::Rng;

use super::Recorder;
use crate::{
    event::Limit,
    item::{Kind, integer},
};

/// A scalar has the number of its value, and a container whether it must be unique.
#[derive(Clone, Debug)]
enum Item {
    Scalar(usize, Kind, Vec<u8>),
    Container(Kind, bool, Vec<Item>),
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Value {
    Scalar(usize),
    Array(Vec<Value>),
    Members(Kind, BTreeMap<Value, Value>),
}

impl Item {
    fn value(&self) -> Value {
        match self {
            Self::Scalar(value, ..) => Value::Scalar(*value),
            Self::Container(Kind::Array, _, items) => {
                Value::Array(items.iter().map(Self::value).collect())
            }
            Self::Container(kind, _, items) => {
                let members = items.chunks(2).map(|pair| (pair[0].value(), pair[1].value()));
                Value::Members(*kind, members.collect())
            }
        }
    }
}

/// For each value, the ways to write it.
fn scalars() -> Vec<Vec<(Kind, Vec<u8>)>> {
    let numbers = |texts: &str| texts.split(' ').map(|text| (Kind::Number, text.into())).collect();
    let int = |value: i128| (Kind::Integer, integer(value < 0, value.max(!value) as u64).to_vec());
    let float = |value: f64| (Kind::Float, value.to_be_bytes().to_vec());
    let mut all = vec![
        numbers("1 1.0 1e0 10E-1 0.01e+2"),
        numbers("0 -0 0.0e7 0e99999999999999999999999"),
        numbers("-1 -0.10e1"),
        numbers("10 1e1 10.00"),
        numbers("0.001 1e-3"),
        numbers("100 1e2"),
        numbers("100.5 1005e-1 1.00500e2"),
        numbers("1e4000000000 10e3999999999"),
        vec![int(12), float(12.0)],
        vec![int(-12), float(-12.0)],
        vec![int(-1 << 64), float(-(2f64.powi(64)))],
        vec![int(1 << 53), float(2f64.powi(53))],
        vec![int((1 << 53) + 1)],
        vec![float(1.5)],
        vec![float(f64::NAN), float(-f64::NAN)],
        vec![float(f64::INFINITY)],
        vec![(Kind::Bytes, b"1".into())],
    ];
    all.extend(["", "1", "a text that is not short"].map(|text| vec![(Kind::Text, text.into())]));
    all.extend([Kind::Null, Kind::False, Kind::True].map(|kind| vec![(kind, Vec::new())]));
    all
}

fn some_item(random: &mut Rng, stock: &[Item], depth: u32) -> Item {
    let (kind, len) = match random.u8(..8) {
        0..3 if depth > 0 => (Kind::Array, random.usize(..4)),
        3 | 4 if depth > 0 => (Kind::Map, 2 * random.usize(..7)),
        5 if depth > 0 => (Kind::Tag, 2),
        _ => return random.choice(stock).unwrap().clone(),
    };
    let items = (0..len).map(|_| some_item(random, stock, depth - 1)).collect();
    Item::Container(kind, kind == Kind::Array && random.bool(), items)
}

/// A copy with its members in another order. It is equal unless a key is repeated.
fn shuffled(random: &mut Rng, item: &Item) -> Item {
    let Item::Container(kind, _, items) = item else { return item.clone() };
    let mut items: Vec<_> = items.iter().map(|item| shuffled(random, item)).collect();
    if *kind == Kind::Map {
        random.shuffle(items.as_chunks_mut::<2>().0);
    }
    Item::Container(*kind, *kind == Kind::Array && random.bool(), items)
}

fn scalar(recorder: &mut Recorder, kind: Kind, content: &[u8]) -> Result<bool, Limit> {
    recorder.open(kind, false)?;
    recorder.piece(content)?;
    recorder.close()
}

/// Passes `item`, asserts the answer for each item inside it, and counts the repetitions.
fn pass(
    recorder: &mut Recorder,
    random: &mut Rng,
    item: &Item,
    repetitions: &mut usize,
) -> Result<bool, Limit> {
    match item {
        Item::Scalar(_, kind, content) => {
            recorder.open(*kind, false)?;
            content.chunks(random.usize(1..5)).try_for_each(|piece| recorder.piece(piece))?;
        }
        Item::Container(kind, is_unique, items) => {
            recorder.open(*kind, *is_unique)?;
            let values: Vec<_> = items.iter().map(Item::value).collect();
            for (at, child) in items.iter().enumerate() {
                let expected = *is_unique && values[..at].contains(&values[at]);
                assert_eq!(pass(recorder, random, child, repetitions)?, expected, "{at} {item:?}");
                *repetitions += usize::from(expected);
            }
        }
    }
    recorder.close()
}

#[test]
fn it_agrees_with_comparing_trees_or_runs_out() {
    let (random, scalars) = (&mut Rng::with_seed(1), scalars());
    let (mut repetitions, mut full) = (0, 0);
    for _ in 0..3000 {
        let mut stock = vec![Item::Scalar(usize::MAX, Kind::Text, b"a".into())];
        let absent: &[_] =
            if random.bool() { &[Kind::Number] } else { &[Kind::Integer, Kind::Float] };
        for _ in 0..random.usize(1..8) {
            let value = random.usize(..scalars.len());
            let spellings =
                scalars[value].iter().filter(|(kind, _)| !absent.contains(kind)).cloned();
            stock.extend(spellings.map(|(kind, content)| Item::Scalar(value, kind, content)));
        }
        let mut items: Vec<_> = (0..4).map(|_| some_item(random, &stock, 2)).collect();
        items.extend([0, 1].map(|at| shuffled(random, &items[at])));
        let document = Item::Container(Kind::Array, random.u8(..8) != 0, items);
        let size = if random.u8(..4) == 0 { random.usize(..400) } else { 20_000 };
        let mut table = vec![0xAA; size];
        let mut recorder = Recorder::new(&mut table);
        match pass(&mut recorder, random, &document, &mut repetitions) {
            Ok(is_repeated) => assert!(!is_repeated && recorder.in_use() == 0),
            Err(limit) => {
                assert!(limit == Limit::Table && size < 400);
                full += 1;
            }
        }
    }
    assert!(repetitions > 3000 && full > 200);
}

#[test]
fn large_items_take_linear_room() {
    const LEN: usize = 5000;
    let mut table = vec![0; 200 * LEN];
    let recorder = &mut Recorder::new(&mut table);
    recorder.open(Kind::Array, true).unwrap();
    for is_second in [false, true] {
        (0..LEN).for_each(|_| recorder.open(Kind::Array, true).unwrap());
        recorder.open(Kind::Map, false).unwrap();
        for at in 0..LEN {
            let name = format!("{}", if is_second { at * 7 % LEN } else { at });
            for kind in [Kind::Text, Kind::Number] {
                assert_eq!(scalar(recorder, kind, name.as_bytes()), Ok(false));
            }
        }
        (0..LEN).for_each(|_| assert_eq!(recorder.close(), Ok(false)));
        assert_eq!(recorder.close(), Ok(is_second));
    }
}

#[test]
fn numbers_that_cannot_be_compared_give_no_verdict() {
    let mut table = [0; 100];
    let mut recorder = Recorder::new(&mut table);
    recorder.open(Kind::Array, true).unwrap();
    assert_eq!(scalar(&mut recorder, Kind::Number, b"1e99999999999999999"), Ok(false));
    assert_eq!(scalar(&mut recorder, Kind::Number, b"1e9999999999999999999"), Err(Limit::Value));
    assert_eq!(scalar(&mut recorder, Kind::Integer, &integer(false, 1)), Err(Limit::Value));
}

#[test]
fn a_forged_image_cannot_make_a_map_unique() {
    let mut table = [0; 1024];
    let mut recorder = Recorder::new(&mut table);
    recorder.open(Kind::Array, true).unwrap();
    recorder.open(Kind::Map, true).unwrap();
    for _ in 0..4 {
        recorder.open(Kind::Null, false).unwrap();
        assert_eq!(recorder.close(), Ok(false));
    }
    assert_eq!(recorder.close(), Ok(false));
}
