//! Each form of the engine, on documents that are made here.

use criterion::{Criterion, Throughput};
use treegate::automata::Budget;
use treegate::schema::{NoFiles, ReadOptions, Resource, Schema};
use treegate::{CompileOptions, Form, Format, Validator, compile, write_binary};

fn bench(
    criterion: &mut Criterion,
    name: &str,
    (schema, budget): (&str, Budget),
    form: Form,
    document: &[u8],
) {
    let resource = Resource::new(name, schema);
    let schema = Schema::read(&resource, &mut NoFiles, &ReadOptions::default()).expect("a schema");
    let mut options = CompileOptions::default();
    options.budget = budget;
    let compiled = compile(&schema, &options).expect("an image");
    assert_eq!(compiled.image().form(), form, "{name}");
    let format = if compiled.image().is_ranked() { Format::Binary } else { Format::Xml };
    let mut memory = vec![0; 1 << 20];
    let mut validator = Validator::new(compiled.image(), format, &mut memory).expect("memory");
    let mut group = criterion.benchmark_group("engine");
    group.throughput(Throughput::Bytes(document.len() as u64)).bench_function(name, |bencher| {
        bencher.iter(|| {
            validator.reset();
            validator.feed(document).and_then(|()| validator.finish()).expect("a valid document");
        });
    });
    group.finish();
}

fn ranked(criterion: &mut Criterion) {
    let head = "Ops a:0 b:0 f:2\nAutomaton A\nStates p q\n";
    let any = format!("{head}Final States p\nTransitions\na -> p\nb -> p\nf(p,p) -> p");
    let one_kind =
        format!("{head}Final States p q\nTransitions\na -> p\nb -> q\nf(p,p) -> p\nf(q,q) -> q");
    let tree = (0..16).fold(vec![0], |child, _| [&[2][..], &child, &child].concat());
    let mut bytes = Vec::new();
    write_binary(tree, |byte| bytes.push(byte));
    bench(criterion, "ranked DTA", (&any, Budget::DEFAULT), Form::Deterministic, &bytes);
    bench(criterion, "ranked union", (&one_kind, Budget::DEFAULT), Form::Union, &bytes);
    bench(criterion, "ranked sets", (&one_kind, Budget::new(0, 0)), Form::StateSets, &bytes);
}

fn xml(criterion: &mut Criterion) {
    let item =
        |id| format!("<item kind='a' id='i{id}'><name>bolt</name><count>12</count></item>\n");
    let document = format!("<list>{}</list>", (0..5000).map(item).collect::<String>());
    let attributes = "attribute kind { 'a' | 'b' }, attribute id { text }";
    let (name, count) = ("element name { text }", "element count { xsd:int }");
    let cases = [
        ("XML sequence", format!("{attributes}, {name}, {count}"), Form::Deterministic),
        (
            "XML interleave",
            format!("{attributes}, ({name} & {count} & element note {{ text }}?)"),
            Form::Deterministic,
        ),
        (
            "XML IDs",
            format!("{}, {name}, {count}", attributes.replace("text", "xsd:ID")),
            Form::Deterministic,
        ),
        (
            "XML ambiguous",
            format!("({attributes}, {name}, {count}) | ({attributes}, {name})"),
            Form::StateSets,
        ),
    ];
    for (title, item, form) in cases {
        let schema = format!("element list {{ element item {{ {item} }}* }}");
        bench(criterion, title, (&schema, Budget::DEFAULT), form, document.as_bytes());
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    ranked(&mut criterion);
    xml(&mut criterion);
    criterion.final_summary();
}
