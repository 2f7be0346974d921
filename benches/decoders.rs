//! The speed of the decoders, on generated inputs.
//!
//! XML is checked for well-formedness alone. Terms need an alphabet, so they run with a one-state
//! automaton that accepts them all.

use std::fmt::Write;

use criterion::{Criterion, Throughput};
use fastrand::Rng;
use treegate::schema::{NoFiles, ReadOptions, Resource, Schema};
use treegate::{CompileOptions, Format, Image, Validator, compile};

/// About the size of each large input.
const SIZE: usize = 1 << 20;
const CHUNK: usize = 1 << 16;

/// A document whose root has `attributes`, filled with items up to `size`.
fn document(
    size: usize,
    attributes: &str,
    mut item: impl FnMut(&mut Rng, usize) -> String,
) -> String {
    let mut random = Rng::with_seed(1);
    let mut text = format!("<root{attributes}>\n");
    for index in 0.. {
        if text.len() >= size {
            break;
        }
        text += &item(&mut random, index);
    }
    text + "</root>\n"
}

fn word(random: &mut Rng) -> String {
    (0..random.usize(2..10)).map(|_| random.lowercase()).collect()
}

fn record(random: &mut Rng, _: usize) -> String {
    let (name, description) = (word(random), word(random));
    format!(
        "  <variant>\n    <configItem>\n      <name>{name}</name>\n      \
         <description>{description}</description>\n    </configItem>\n  </variant>\n"
    )
}

fn point(random: &mut Rng, _: usize) -> String {
    let [lat, lon, ele] = [90.0, 180.0, 4000.0].map(|most| random.f64() * most);
    format!("  <trkpt lat=\"{lat:.6}\" lon=\"{lon:.6}\"><ele>{ele:.1}</ele></trkpt>\n")
}

fn paragraph(random: &mut Rng, mut word: impl FnMut(&mut Rng) -> String) -> String {
    let words: Vec<String> = (0..random.usize(40..160)).map(|_| word(random)).collect();
    let lines: Vec<String> = words.chunks(12).map(|line| line.join(" ")).collect();
    format!("<para>{}</para>\n", lines.join("\n"))
}

fn kana(random: &mut Rng) -> String {
    (0..random.usize(1..5)).map(|_| random.char('ぁ'..='ゖ')).collect()
}

/// One tag with very many attributes, each in a namespace of its own.
fn wide_tag() -> String {
    let mut attributes = String::new();
    for index in 0..SIZE / 40 {
        write!(attributes, " xmlns:p{index}='urn:{index}' p{index}:a='1'").unwrap();
    }
    document(0, &attributes, record)
}

fn term(random: &mut Rng, size: usize, out: &mut String) {
    if size < 3 {
        return out.push_str("leaf");
    }
    let left = random.usize(1..size - 1);
    out.push_str("node(");
    term(random, left, out);
    out.push(',');
    term(random, size - 1 - left, out);
    out.push(')');
}

fn measure(
    criterion: &mut Criterion,
    name: &str,
    validator: &mut Validator,
    input: &[u8],
    chunk: usize,
) {
    let mut group = criterion.benchmark_group("decode");
    group.throughput(Throughput::Bytes(input.len() as u64));
    group.bench_function(name, |bencher| {
        bencher.iter(|| {
            validator.reset();
            input.chunks(chunk).for_each(|chunk| validator.feed(chunk).unwrap());
            validator.finish().unwrap();
        });
    });
}

fn xml(criterion: &mut Criterion) {
    let records = document(SIZE, "", record);
    let utf16: Vec<u8> =
        format!("\u{FEFF}{records}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let prefixed = |_: &mut Rng, index| format!("  <p:item p:id='{index}'/>\n");
    let references = |_: &mut Rng, _| "<a>&name; &amp; &#233;</a>\n".to_owned();
    let entities =
        format!("<!DOCTYPE root [<!ENTITY name '<b>text</b>'>]>{}", document(SIZE, "", references));

    let mut memory = vec![0; 16 * SIZE];
    let mut validator = Validator::new(Image::WELL_FORMED, Format::Xml, &mut memory).unwrap();
    let mut measure =
        |name, input: &[u8], chunk| measure(criterion, name, &mut validator, input, chunk);
    measure("xml/markup", records.as_bytes(), CHUNK);
    measure("xml/markup in 64-byte chunks", records.as_bytes(), 64);
    measure("xml/markup in 1-byte chunks", records.as_bytes(), 1);
    measure("xml/markup in UTF-16", &utf16, CHUNK);
    for (name, input) in [
        ("xml/attributes", document(SIZE, " xmlns='urn:track'", point)),
        ("xml/prefixes", document(SIZE, " xmlns:p='urn:p'", prefixed)),
        ("xml/prose", document(SIZE, "", |random, _| paragraph(random, word))),
        ("xml/prose in kana", document(SIZE, "", |random, _| paragraph(random, kana))),
        ("xml/entities", entities),
        ("xml/one wide tag", wide_tag()),
        ("xml/1 KiB message", document(1 << 10, "", record)),
    ] {
        measure(name, input.as_bytes(), CHUNK);
    }
}

fn terms(criterion: &mut Criterion) {
    let automaton = "Ops leaf:0 node:2\nAutomaton all\nStates q\nFinal States q\nTransitions\nleaf -> q\nnode(q,q) -> q\n";
    let resource = Resource::new("all.timbuk", automaton);
    let schema = Schema::read(&resource, &mut NoFiles, &ReadOptions::default()).unwrap();
    let compiled = compile(&schema, &CompileOptions::default()).unwrap();
    let mut input = String::new();
    term(&mut Rng::with_seed(1), SIZE / 5, &mut input);

    let mut memory = vec![0; SIZE];
    let mut validator = Validator::new(compiled.image(), Format::Term, &mut memory).unwrap();
    measure(criterion, "term", &mut validator, input.as_bytes(), CHUNK);
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    xml(&mut criterion);
    terms(&mut criterion);
    criterion.final_summary();
}
