//! The decoder against a recursive one that has the whole input, on seeded items and chunkings.

use alloc::{vec, vec::Vec};

use super::*;
use crate::event::Limit;
use crate::item::{ItemSink, Level};

/// An item as the sink got it.
#[derive(Clone, Debug, PartialEq)]
struct Node {
    kind: Kind,
    len: Option<u64>,
    content: Vec<u8>,
    children: Vec<Node>,
}

fn node(kind: Kind, len: Option<u64>, content: &[u8], children: Vec<Node>) -> Node {
    // A whole text comes without its length.
    let len = len.filter(|_| kind.is_container() || kind == Kind::Bytes);
    Node { kind, len, content: content.to_vec(), children }
}

/// Builds the tree. It refuses the byte `!` in a text, and an array that ends with five items.
#[derive(Default)]
struct Builder {
    open: Vec<(Node, Vec<u8>)>,
    root: Option<Node>,
    embeds: bool,
    refuses: bool,
}

impl ItemSink for Builder {
    fn open(&mut self, kind: Kind, len: Option<u64>, spare: usize) -> Result<(), Refused> {
        assert!(spare <= CborDecoder::spare(true) + CborDecoder::EMBEDDING_SPARE);
        self.open.push((node(kind, len, &[], vec![]), vec![0; spare]));
        Ok(())
    }

    fn piece(&mut self, bytes: &[u8]) -> Result<(), Refused> {
        let (node, _) = self.open.last_mut().unwrap();
        assert!(!bytes.is_empty() && (node.kind != Kind::Text || str::from_utf8(bytes).is_ok()));
        node.content.extend(bytes);
        let is_refused = self.refuses && node.kind == Kind::Text && bytes.contains(&b'!');
        if is_refused { Err(Refused) } else { Ok(()) }
    }

    fn close(&mut self) -> Result<(), Refused> {
        let (node, _) = self.open.pop().unwrap();
        if self.refuses && node.children.len() == 5 {
            return Err(Refused);
        }
        match self.open.last_mut() {
            Some((parent, _)) => parent.children.push(node),
            None => self.root = Some(node),
        }
        Ok(())
    }

    fn innermost(&self) -> Option<Kind> {
        self.kind(self.level())
    }
}

impl NestingSink for Builder {
    fn level(&self) -> Level {
        Level(self.open.len())
    }

    fn parent(&self, level: Level) -> Level {
        Level(level.0 - 1)
    }

    fn kind(&self, level: Level) -> Option<Kind> {
        Some(self.open[level.0.checked_sub(1)?].0.kind)
    }

    fn spare(&mut self, level: Level, len: usize) -> &mut [u8] {
        let spare = &mut self.open[level.0 - 1].1;
        let start = spare.len() - len;
        &mut spare[start..]
    }

    fn is_embedding(&self) -> bool {
        self.embeds
    }

    fn outer_piece(&mut self, level: Level, bytes: &[u8]) {
        assert_eq!(self.kind(level), Some(Kind::Bytes));
        self.open[level.0 - 1].0.content.extend(bytes);
    }

    fn abandon(&mut self, level: Level) -> Result<(), Refused> {
        assert_eq!(self.kind(level), Some(Kind::Bytes));
        self.open.truncate(level.0);
        Ok(())
    }
}

/// The recursive decoder.
struct Naive<'a> {
    input: &'a [u8],
    embeds: bool,
    is_strict: bool,
}

fn half(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f64::from(bits & 1023));
    let magnitude = match exponent {
        0 => fraction / f64::from(1 << 24),
        31 => f64::from_bits(0x7FF << 52 | u64::from(bits & 1023) << 42),
        _ => (fraction + 1024.0) * f64::from(1 << exponent) / f64::from(1 << 25),
    };
    magnitude.copysign(if bits >> 15 == 0 { 1.0 } else { -1.0 })
}

fn single(bits: u32) -> f64 {
    let nan = u64::from(bits >> 31) << 63 | 0x7FF << 52 | u64::from(bits & 0x7F_FFFF) << 29;
    if f32::from_bits(bits).is_nan() { f64::from_bits(nan) } else { f32::from_bits(bits).into() }
}

fn is_half(value: f64) -> bool {
    // The magnitudes of halves ascend with their bits, NaNs included.
    let bits = value.abs().to_bits();
    let found = (0..15).rev().fold(0, |found, bit| {
        if half(found | 1 << bit).to_bits() <= bits { found | 1 << bit } else { found }
    });
    half(found).to_bits() == bits
}

fn is_single(value: f64) -> bool {
    if value.is_nan() { value.to_bits() << 35 == 0 } else { f64::from(value as f32) == value }
}

impl<'a> Naive<'a> {
    fn take(&mut self, len: u64) -> Option<&'a [u8]> {
        self.input.split_off(..usize::try_from(len).ok()?)
    }

    fn eat_break(&mut self) -> bool {
        self.input.first() == Some(&0xFF) && self.take(1).is_some()
    }

    fn head(&mut self) -> Option<(u8, u8, Option<u64>)> {
        let first = self.take(1)?[0];
        let (major, info) = (first >> 5, first & 31);
        let argument = match info {
            ..24 => info.into(),
            24..28 => self.take(1 << (info - 24))?.iter().fold(0, |n, &b| n << 8 | u64::from(b)),
            31 if (2..6).contains(&major) && !self.is_strict => return Some((major, info, None)),
            _ => return None,
        };
        let is_long = major != 7 && shortest(major, argument)[0] != first;
        (!(self.is_strict && is_long)).then_some((major, info, Some(argument)))
    }

    fn string(&mut self, major: u8, len: Option<u64>) -> Option<Vec<u8>> {
        if let Some(len) = len {
            let bytes = self.take(len)?;
            return (major == 2 || str::from_utf8(bytes).is_ok()).then(|| bytes.to_vec());
        }
        let mut content = vec![];
        while !self.eat_break() {
            let (_, _, len) = self.head().filter(|head| head.0 == major)?;
            content.extend(self.string(major, Some(len?))?);
        }
        Some(content)
    }

    fn embedded(input: &'a [u8]) -> Option<Node> {
        let mut naive = Self { input, embeds: true, is_strict: false };
        let mut items = vec![];
        while !naive.input.is_empty() {
            items.push(naive.item()?);
        }
        Some(node(Kind::Array, None, &[], items))
    }

    fn container(&mut self, kind: Kind, len: Option<u64>) -> Option<Node> {
        let (mut items, mut count, mut previous) = (vec![], 0, &[][..]);
        while len.map_or_else(|| !self.eat_break(), |len| count < len) {
            let start = self.input;
            items.push(self.item()?);
            if kind == Kind::Map {
                let key = &start[..start.len() - self.input.len()];
                (!self.is_strict || key > previous).then_some(())?;
                previous = key;
                items.push(self.item()?);
            }
            count += 1;
        }
        Some(node(kind, len, &[], items))
    }

    fn item(&mut self) -> Option<Node> {
        let (major, info, len) = self.head()?;
        let argument = len.unwrap_or(0);
        let leaf = |kind, content: &[u8]| Some(node(kind, None, content, vec![]));
        let float = |value: f64| leaf(Kind::Float, &value.to_be_bytes());
        let number = |kind| leaf(kind, &item::integer(major == 1, argument));
        match (major, info) {
            (0 | 1, _) => number(Kind::Integer),
            (2, _) => {
                let content = self.string(2, len)?;
                let inner = self.embeds.then(|| Naive::embedded(&content)).flatten();
                Some(node(Kind::Bytes, len, &content, inner.into_iter().collect()))
            }
            (3, _) => leaf(Kind::Text, &self.string(3, len)?),
            (4, _) => self.container(Kind::Array, len),
            (5, _) => self.container(Kind::Map, len),
            (6, _) => {
                let inner = self.item()?;
                let is_bignum = matches!(argument, 2 | 3) && inner.kind == Kind::Bytes;
                let is_long = is_bignum && (inner.content.len() <= 8 || inner.content[0] == 0);
                let children = vec![number(Kind::Integer)?, inner];
                (!(self.is_strict && is_long)).then(|| node(Kind::Tag, Some(1), &[], children))
            }
            (_, 20) => leaf(Kind::False, &[]),
            (_, 21) => leaf(Kind::True, &[]),
            (_, 22) => leaf(Kind::Null, &[]),
            (_, 24) if argument < 32 => None,
            (_, 25) => float(half(argument as u16)),
            (_, 26) if self.is_strict && is_half(single(argument as u32)) => None,
            (_, 26) => float(single(argument as u32)),
            (_, 27) if self.is_strict && is_single(f64::from_bits(argument)) => None,
            (_, 27) => float(f64::from_bits(argument)),
            _ => number(Kind::Simple),
        }
    }
}

fn head_of_width(major: u8, argument: u64, log: u8) -> Vec<u8> {
    [&[major << 5 | (24 + log)], &argument.to_be_bytes()[8 - (1 << log)..]].concat()
}

fn shortest(major: u8, argument: u64) -> Vec<u8> {
    let log = (0..3).find(|log| argument >> (8 << log) == 0).unwrap_or(3);
    if argument < 24 {
        vec![major << 5 | argument as u8]
    } else {
        head_of_width(major, argument, log)
    }
}

/// Writes random items. If it is tidy, most of them are in the deterministic encoding.
struct Writer {
    rng: fastrand::Rng,
    is_tidy: bool,
}

impl Writer {
    fn is_sloppy(&mut self) -> bool {
        self.rng.u8(..if self.is_tidy { 60 } else { 3 }) == 0
    }

    fn head(&mut self, major: u8, argument: u64) -> Vec<u8> {
        let log = self.rng.u8(..4);
        let fits = log == 3 || argument >> (8 << log) == 0;
        if fits && self.is_sloppy() {
            head_of_width(major, argument, log)
        } else {
            shortest(major, argument)
        }
    }

    fn string(&mut self, major: u8, mut content: &[u8]) -> Vec<u8> {
        if !self.is_sloppy() {
            return [&self.head(major, content.len() as u64), content].concat();
        }
        let mut bytes = vec![major << 5 | 31];
        while !content.is_empty() {
            let chunk = content.split_off(..self.rng.usize(..=content.len().min(6))).unwrap();
            bytes.extend([&self.head(major, chunk.len() as u64), chunk].concat());
        }
        [bytes, vec![0xFF]].concat()
    }

    fn container(&mut self, major: u8, entries: &[Vec<u8>]) -> Vec<u8> {
        if self.is_sloppy() {
            return [vec![major << 5 | 31], entries.concat(), vec![0xFF]].concat();
        }
        [self.head(major, entries.len() as u64), entries.concat()].concat()
    }

    fn items(&mut self, depth: u32) -> Vec<Vec<u8>> {
        if self.rng.u8(..40) == 0 {
            return (0..self.rng.usize(60..70)).map(|i| vec![0x80 * (i % 2) as u8]).collect();
        }
        (0..self.rng.usize(..6)).map(|_| self.item(depth - 1)).collect()
    }

    fn damaged(&mut self, mut bytes: Vec<u8>) -> Vec<u8> {
        let at = self.rng.usize(..=bytes.len());
        match self.rng.u8(..12) {
            0 => bytes.truncate(at),
            1 => bytes.insert(at, self.rng.u8(..)),
            2 => bytes.insert(at, 0xFF),
            3 if at < bytes.len() => bytes[at] ^= 1 << self.rng.u8(..8),
            _ => {}
        }
        bytes
    }

    fn item(&mut self, depth: u32) -> Vec<u8> {
        let number = self.rng.u64(..) >> self.rng.u32(..64);
        match self.rng.u8(..if depth == 0 { 6 } else { 12 }) {
            major @ (0 | 1) => self.head(major, number),
            2 => shortest(7, number % 40),
            3 => {
                let log = self.rng.u8(1..4);
                head_of_width(7, number.reverse_bits() >> (64 - (8 << log)), log)
            }
            4 | 5 => {
                let characters = ["a", "b", "!", "é", "€", "😀"];
                let text: Vec<_> =
                    (0..number % 4).map(|_| characters[self.rng.usize(..6)]).collect();
                self.string(3, text.concat().as_bytes())
            }
            6 => [self.head(6, number % 5), self.item(depth - 1)].concat(),
            7 | 8 => {
                let content = self.items(depth).concat();
                let content = self.damaged(content);
                self.string(2, &content)
            }
            9 => {
                let items = self.items(depth);
                self.container(4, &items)
            }
            _ => {
                let mut keys = self.items(depth);
                if !self.is_sloppy() {
                    keys.sort();
                }
                keys.iter_mut().for_each(|key| key.extend(self.item(depth / 3)));
                self.container(5, &keys)
            }
        }
    }
}

type Outcome = Result<Node, (Halt, u64)>;

fn decode(
    input: &[u8],
    mut sink: Builder,
    is_strict: bool,
    mut len: impl FnMut() -> usize,
) -> Outcome {
    let mut decoder = CborDecoder::new();
    if is_strict {
        decoder.demand_deterministic();
    }
    let (mut rest, mut result) = (input, Ok(()));
    while result.is_ok() && !rest.is_empty() {
        result = decoder.feed(rest.split_off(..len().min(rest.len())).unwrap(), &mut sink);
    }
    let result = result.and_then(|()| decoder.finish());
    result.map(|()| sink.root.unwrap()).map_err(|halt| (halt, decoder.position().offset))
}

fn whole(input: &[u8], is_strict: bool) -> Outcome {
    decode(input, Builder::default(), is_strict, || usize::MAX)
}

#[test]
fn random_items_agree_with_the_recursive_decoder_in_any_chunks() {
    let mut accepted = [0; 2];
    for seed in 0..6000 {
        let (embeds, is_strict, refuses) = (seed & 1 != 0, seed & 2 != 0, seed % 5 == 0);
        let mut writer = Writer { rng: fastrand::Rng::with_seed(seed), is_tidy: is_strict };
        let input = writer.item(3);
        let input = writer.damaged(input);
        let sink = || Builder { embeds, refuses, ..Builder::default() };
        let outcome = decode(&input, sink(), is_strict, || usize::MAX);
        assert_eq!(decode(&input, sink(), is_strict, || 1), outcome, "{input:02x?}");
        let chunked = decode(&input, sink(), is_strict, || writer.rng.usize(..12));
        assert_eq!(chunked, outcome, "{input:02x?}");
        if !refuses {
            let mut naive = Naive { input: &input, embeds, is_strict };
            let expected = naive.item().filter(|_| naive.input.is_empty());
            accepted[usize::from(is_strict)] += u32::from(expected.is_some());
            assert_eq!(outcome.ok(), expected, "{input:02x?}");
        }
    }
    assert!(accepted.iter().all(|count| (1000..2200).contains(count)), "{accepted:?}");
}

#[test]
fn each_initial_byte_agrees_with_the_recursive_decoder_in_each_place() {
    // At the root; in a tag, an array and both strings; as a key and a value, with a length and without.
    let places: [&[u8]; 10] =
        [b"", b"\xC1", b"\x81", b"\x9F", b"\x5F", b"\x7F", b"\xA1", b"\xA1\0", b"\xBF", b"\xBF\0"];
    let ends: [&[u8]; 7] = [b"", b"\x1F", b"\x20", b"\xFF", b"\0\xFF", b"\xFF\xFF", b"\0\0"];
    for (place, end) in places.into_iter().flat_map(|place| ends.map(|end| (place, end))) {
        for initial in 0..=u8::MAX {
            let input = [place, &[initial], end].concat();
            let mut naive = Naive { input: &input, embeds: false, is_strict: false };
            let expected = naive.item().filter(|_| naive.input.is_empty());
            assert_eq!(whole(&input, false).ok(), expected, "{input:02x?}");
        }
    }
}

#[test]
fn floats_are_widened_exactly_and_known_to_be_shortest() {
    for bits in 0..=u16::MAX {
        assert_eq!(head::float(Initial::HALF, bits.into()), half(bits).to_bits());
    }
    for exponent in 0..512 {
        for fraction in (0..23).map(|bit| 1 << bit).chain([0, 0x7F_FFFF]) {
            let bits: u32 = exponent << 23 | fraction;
            let value = single(bits);
            assert_eq!(head::float(Initial::SINGLE, bits.into()), value.to_bits());
            assert_eq!(whole(&head_of_width(7, bits.into(), 2), true).is_ok(), !is_half(value));
            for wide in [value, value / 2.0, value * 2.0] {
                let outcome = whole(&head_of_width(7, wide.to_bits(), 3), true);
                assert_eq!(outcome.is_ok(), !is_single(wide), "{wide:e}");
            }
        }
    }
}

#[test]
fn a_fault_has_its_place() {
    use deterministic::Deviation;
    let cases: [(&[u8], Halt, u64); 11] = [
        (b"\x82\x01\x1C", Malformed::Reserved.into(), 2),
        (b"\x81\x3F", Malformed::Indefinite.into(), 1),
        (b"\x82\x00\xFF", Malformed::Break.into(), 2),
        (b"\x81\xF8\x1F", Malformed::Simple.into(), 1),
        (b"\x64a\xE2\x82b", Malformed::NotUtf8.into(), 2),
        (b"\x9B\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF", Syntax::UnexpectedEnd.into(), 9),
        (b"\x80\x00", Syntax::TrailingInput.into(), 1),
        (b"\x81\x19\x00\xFF", Deviation::LongArgument.into(), 1),
        (b"\xC2\x41\x01", Deviation::LongBignum.into(), 1),
        (b"\xA2\x62ab\x00\x62aa\x00", Deviation::KeyOrder.into(), 5),
        (b"\xA2\x81\x01\x00\x81\x01\x00", Deviation::RepeatedKey.into(), 4),
    ];
    for (input, halt, offset) in cases {
        assert_eq!(whole(input, true), Err((halt, offset)), "{input:02x?}");
    }
    assert_eq!(whole(b"\x5F\x40\x60\xFF", false), Err((Malformed::Chunk.into(), 2)));
}

#[test]
fn keys_that_agree_for_longer_than_is_kept_get_no_verdict() {
    let map = |differing: usize| {
        let first = [shortest(2, 300), vec![0; 300], vec![0]].concat();
        let mut second = first.clone();
        second[differing] = 1;
        whole(&[vec![0xA2], first, second].concat(), true)
    };
    assert!(map(deterministic::KEPT - 1).is_ok());
    assert_eq!(map(deterministic::KEPT), Err((Limit::Value.into(), 305)));
}

#[test]
fn a_sequence_is_taken_item_by_item() {
    let (mut decoder, mut input) = (CborDecoder::new(), &b"\x01\x82\x61a\x80\x9F\xFF\x1C"[..]);
    for len in [1, 4, 2] {
        assert_eq!(decoder.feed_item(input, &mut Builder::default()), Ok(len));
        assert!(decoder.is_complete());
        decoder.reset();
        input = &input[len..];
    }
    assert!(decoder.feed_item(input, &mut Builder::default()).is_err());
}
