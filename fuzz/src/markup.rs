//! Mutations that keep XML well-formed. Changing bytes seldom gets past a schema's parser.

use std::ops::Range;

use fastrand::Rng;
use roxmltree::Document;

use crate::parts;

/// Values at the edges of what schemas say.
const VALUES: &str = "0 1 2 -1 255 65535 65536 4294967295 4294967296 18446744073709551616 1e999 \
    unbounded true false #all ##any ##other ##local * . .//* a:b NaN P0D 0000-01-01 (a|b)*a.{9} []";

/// Where the first part of an input has its elements, attributes and values, in that order.
fn spans(input: &[u8]) -> Option<[Vec<Range<usize>>; 3]> {
    let [first, _] = parts(input);
    let document = Document::parse(str::from_utf8(first).ok()?).ok()?;
    let nodes = || document.root_element().descendants();
    let attributes = || nodes().flat_map(|node| node.attributes());
    let texts = nodes().filter(|node| node.text().is_some_and(|text| !text.trim().is_empty()));
    let texts = texts.filter(|node| node.is_text()).map(|node| node.range());
    Some([
        nodes().skip(1).filter(|node| node.is_element()).map(|node| node.range()).collect(),
        attributes().map(|attribute| attribute.range()).collect(),
        attributes().map(|attribute| attribute.range_value()).chain(texts).collect(),
    ])
}

/// `input`, in which a piece is dropped, or is joined or replaced by one of its kind from `donor`.
fn graft(input: &[u8], donor: &[u8], random: &mut Rng) -> Option<Vec<u8>> {
    let kind = random.usize(..3);
    let place = random.choice(&spans(input)?[kind])?.clone();
    let scion = &donor[random.choice(&spans(donor)?[kind])?.clone()];
    let piece = match random.u8(..5) {
        0 => Vec::new(),
        1 if kind == 2 => random.choice(VALUES.split(' ').collect::<Vec<_>>())?.into(),
        1 | 2 => [&input[place.clone()], b" ", scion].concat(),
        _ => scion.into(),
    };
    Some([&input[..place.start], &piece, &input[place.end..]].concat())
}

/// Writes a graft of `donor` on `input` to `out`, and gives its length.
pub fn cross(input: &[u8], donor: &[u8], out: &mut [u8], seed: u32) -> Option<usize> {
    let grafted = graft(input, donor, &mut Rng::with_seed(seed.into()))?;
    out.get_mut(..grafted.len())?.copy_from_slice(&grafted);
    Some(grafted.len())
}

/// Changes the first `len` bytes of `data`, by a graft or else as libFuzzer does.
pub fn mutate(data: &mut [u8], len: usize, max_len: usize, seed: u32) -> usize {
    let input = data[..len].to_vec();
    let grafted = seed.is_multiple_of(2).then(|| cross(&input, &input, &mut data[..max_len], seed));
    grafted.flatten().unwrap_or_else(|| libfuzzer_sys::fuzzer_mutate(data, len, max_len))
}
