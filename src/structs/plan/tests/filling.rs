//! Random documents go through the real table and the real filler, into a model of the struct.
//!
//! The model checks each step against the types. Reading it back as a user would must then give
//! exactly the document's values, each under its key, and must meet no field that was never written.

use alloc::{
    collections::{BTreeMap, BTreeSet},
    format,
    string::{String, ToString},
    vec,
    vec::Vec,
};

use fastrand::Rng;

use super::{
    options, outline,
    random::{self, Author, Tree},
    read,
};
use crate::{
    Format, Stop, Validator,
    automata::Budget,
    event::{Limit, Name, NamespaceId},
    fill::{
        Time,
        machine::{Machine, Stack, State, Target},
        table::{NONE, Op, flag, kind},
    },
    item::{self, Kind},
    shape::{Key, Model, ShapeId},
    structs::plan::{self, Count, Definition, Plan, Step, TypeId, Value},
    validator::{Call, Observer},
};

/// One value in the struct.
struct Cell {
    value: Value,
    /// The names of the fields that lead to it.
    path: Vec<String>,
    text: Option<String>,
    /// The cells of each field that has been entered.
    fields: BTreeMap<usize, Vec<usize>>,
    marked: BTreeSet<usize>,
}

struct Struct<'p> {
    plan: &'p Plan,
    cells: Vec<Cell>,
    /// The cell of each open member.
    open: Vec<usize>,
    /// The cells that have been read.
    read: Vec<usize>,
}

impl<'p> Struct<'p> {
    fn new(plan: &'p Plan) -> Self {
        let mut target = Self { plan, cells: Vec::new(), open: vec![0], read: Vec::new() };
        target.add(Value::Defined(TypeId(plan.types.len() as u32 - 1)), Vec::new());
        target
    }

    fn add(&mut self, value: Value, path: Vec<String>) -> usize {
        let (text, fields, marked) = Default::default();
        self.cells.push(Cell { value, path, text, fields, marked });
        self.cells.len() - 1
    }

    fn take_step(&mut self, at: usize, step: Step) -> usize {
        let (cell, index) = (&mut self.cells[at], usize::from(step.field));
        assert_eq!(cell.value, Value::Defined(step.owner));
        let (field, is_variant) = match &self.plan.types[step.owner.0 as usize].definition {
            Definition::Struct(fields) => (&fields[index], false),
            Definition::Union(variants) => (&variants[index], true),
            other => panic!("{other:?} has no fields"),
        };
        let marks_itself = step.op == Op::Enter && !matches!(field.value, Value::Bytes(_));
        if step.op == Op::Mark || marks_itself {
            cell.marked.insert(index);
        }
        assert!(cell.marked.contains(&index) || !is_variant && !field.is_optional);
        assert!(!is_variant || cell.marked.len() == 1, "a variant is overwritten");
        let items = cell.fields.entry(index).or_default();
        match (step.op, field.count, items.last()) {
            (Op::Mark, ..) => return at,
            (Op::Enter, Count::One, Some(&last)) | (Op::Last, Count::List(_), Some(&last)) => {
                return last;
            }
            (Op::Push, Count::List(room), _) => assert!(items.len() < room as usize),
            (Op::Enter, Count::One, None) | (Op::Renew, Count::Each(_), _) => {}
            other => panic!("{other:?}"),
        }
        assert_ne!(field.value, Value::Unit);
        let path = cell.path.iter().chain([&field.name]).cloned().collect();
        let item = self.add(field.value, path);
        self.cells[at].fields.entry(index).or_default().push(item);
        item
    }

    fn read_back(&mut self, at: usize) {
        let Value::Defined(id) = self.cells[at].value else {
            assert!(self.cells[at].text.is_some(), "{:?} is not written", self.cells[at].path);
            return self.read.push(at);
        };
        let (fields, is_union) = match &self.plan.types[id.0 as usize].definition {
            Definition::Struct(fields) => (fields, false),
            Definition::Union(variants) => (variants, true),
            other => panic!("{other:?} is not among the shapes"),
        };
        assert!(!is_union || self.cells[at].marked.len() == 1, "no variant is chosen");
        for (index, field) in fields.iter().enumerate() {
            let cell = &self.cells[at];
            let is_there = cell.marked.contains(&index) || !is_union && !field.is_optional;
            if is_there && field.value != Value::Unit && !matches!(field.count, Count::Each(_)) {
                let items = cell.fields.get(&index).cloned().unwrap_or_default();
                let is_missing = items.is_empty() && field.count == Count::One;
                assert!(!is_missing || self.is_stream(field.value), "{} is missing", field.name);
                items.into_iter().for_each(|item| self.read_back(item));
            }
        }
    }

    fn is_stream(&self, value: Value) -> bool {
        let Value::Defined(id) = value else { return false };
        let (Definition::Struct(fields) | Definition::Union(fields)) =
            &self.plan.types[id.0 as usize].definition
        else {
            return false;
        };
        fields.iter().all(|it| matches!(it.count, Count::Each(_)) || self.is_stream(it.value))
    }

    fn top(&mut self) -> &mut Cell {
        &mut self.cells[*self.open.last().unwrap()]
    }
}

impl Target for Struct<'_> {
    fn clear(&mut self) {}

    fn enter(&mut self, stack: &mut Stack<'_>) -> Option<()> {
        let (member, mut at) = (stack.top, *self.open.last().unwrap());
        if member.steps() != NONE {
            let steps = &self.plan.steps[member.steps().into()..];
            let last = steps.iter().position(|step| step.is_last).unwrap();
            at = steps[..=last].iter().fold(at, |at, &step| self.take_step(at, step));
        }
        self.open.push(at);
        if member.kind() > kind::NULL {
            assert!(!matches!(self.top().value, Value::Defined(_)));
            assert_eq!(self.top().text.replace(String::new()), None, "a value is overwritten");
        }
        Some(())
    }

    fn number(&mut self, _: &Stack<'_>, is_negative: bool, bits: u64) -> Option<()> {
        self.top().text =
            Some(if is_negative { -1 - i128::from(bits) } else { bits.into() }.to_string());
        Some(())
    }

    fn time(&mut self, _: &Stack<'_>, _: &Time) -> Option<()> {
        None
    }

    fn takes_pieces(&self, _: &Stack<'_>) -> bool {
        true
    }

    fn append(&mut self, _: &mut Stack<'_>, bytes: &[u8]) -> Option<()> {
        self.top().text.as_mut()?.push_str(str::from_utf8(bytes).ok()?);
        Some(())
    }

    fn leave(&mut self, stack: &Stack<'_>) -> Option<()> {
        let at = self.open.pop()?;
        if stack.top.has(flag::EACH) {
            self.read_back(at);
        }
        Some(())
    }
}

type Filler<'m> = Machine<'m, Struct<'m>>;

fn text_of(tree: &Tree<'_>) -> String {
    match tree {
        Tree::Number(number) => number.to_string(),
        Tree::Text(text) => text.clone(),
        _ => String::new(),
    }
}

fn name(text: &str) -> Name<'_> {
    Name { written: text.as_bytes(), local: text.as_bytes(), uri: &[], namespace: NamespaceId(0) }
}

fn feed_element(filler: &mut Filler<'_>, key: &str, tree: &Tree<'_>) -> Result<(), Limit> {
    filler.start(&name(key))?;
    if let Tree::Record(members) = tree {
        let (attributes, children): (Vec<_>, Vec<_>) =
            members.iter().partition(|it| matches!(it.0.key, Key::Attribute { .. }));
        for (member, value) in attributes {
            filler.attribute(&name(&member.name), text_of(value).as_bytes())?;
        }
        children.iter().try_for_each(|(member, it)| feed_element(filler, &member.name, it))?;
    } else if !text_of(tree).is_empty() {
        filler.text(text_of(tree).as_bytes());
    }
    filler.end(&name(key))
}

fn scalar(filler: &mut Filler<'_>, kind: Kind, content: &[u8]) -> Result<(), Limit> {
    filler.follow(Call::Scalar(kind, content))
}

fn feed_item(filler: &mut Filler<'_>, tree: &Tree<'_>) -> Result<(), Limit> {
    match tree {
        Tree::Null => scalar(filler, Kind::Null, &[]),
        Tree::Number(number) if number % 2 == 0 => {
            scalar(filler, Kind::Number, number.to_string().as_bytes())
        }
        Tree::Number(number) => {
            scalar(filler, Kind::Integer, &item::integer(*number < 0, *number.max(&!number) as u64))
        }
        Tree::Text(text) => scalar(filler, Kind::Text, text.as_bytes()),
        Tree::Bytes(text) => scalar(filler, Kind::Bytes, text.as_bytes()),
        Tree::Tag(number, content) => {
            filler.follow(Call::Open(Kind::Tag))?;
            scalar(filler, Kind::Integer, &item::integer(false, *number))?;
            feed_item(filler, content)?;
            filler.follow(Call::Close(Kind::Tag))
        }
        Tree::Record(members) | Tree::Array(members) => {
            let kind = if matches!(tree, Tree::Record(_)) { Kind::Map } else { Kind::Array };
            filler.follow(Call::Open(kind))?;
            for (member, value) in members {
                if let Key::Name(key) = &member.key {
                    scalar(filler, Kind::Text, key.as_bytes())?;
                }
                feed_item(filler, value)?;
            }
            filler.follow(Call::Close(kind))
        }
    }
}

/// The values of `tree` as a user finds them in the struct, each with the fields that lead to it.
fn fill(plan: &Plan, model: Model, tree: &Tree<'_>) -> Vec<(i128, Vec<String>)> {
    let table = plan.header.write(&plan.members, &plan.strings, [].into_iter());
    let mut work = vec![0; plan.header.work_size()];
    let mut filler = Machine::new(&table, State::default(), &mut work, Struct::new(plan));
    filler.begin(Some(plan.header.checksum));
    match model {
        Model::Items => feed_item(&mut filler, tree).unwrap(),
        _ => feed_element(&mut filler, "r", tree).unwrap(),
    }
    filler.target.read_back(0);
    let cells = filler.target.read.iter().map(|&at| &filler.target.cells[at]);
    let values = cells.flat_map(|cell| {
        let words = cell.text.iter().flat_map(|text| text.split_whitespace());
        words.map(|word| (word.parse().unwrap(), cell.path.clone()))
    });
    values.filter(|(value, _)| *value > 0).collect()
}

/// Compares the values that were found with those that were written.
fn compare(
    mut found: Vec<(i128, Vec<String>)>,
    Author { values: written, markers, .. }: &Author<'_, '_>,
) {
    let mut latest = BTreeMap::new();
    for (value, path) in &found {
        assert!(latest.insert(path, value) < Some(value), "{path:?} is out of order");
    }
    found.sort();
    assert!(found.iter().map(|it| it.0).eq(written.iter().map(|it| it.0)), "{found:?}");
    for ((_, fields), (_, keys)) in found.iter().zip(written) {
        let is_key = |name: &&String| name.starts_with('k') && !name.contains('_');
        let field = fields.iter().rfind(is_key).map(String::as_str);
        // A variant of one field may be named after the constant that opens it.
        let is_marker = field.is_some_and(|field| markers.contains(&field));
        assert!(field == keys.last().copied() || is_marker, "{keys:?} is in {fields:?}");
    }
}

/// Names the case if it fails.
struct Case(String);

impl Drop for Case {
    fn drop(&mut self) {
        if std::thread::panicking() {
            std::eprintln!("{}", self.0);
        }
    }
}

#[test]
fn a_filled_struct_has_exactly_the_values_of_its_document() {
    let (_, compiled) = read("a.rnc", "element r { empty }");
    let mut value_count = 0;
    for seed in 0..500 {
        let rng = &mut Rng::with_seed(seed);
        let model = if seed % 3 == 0 { Model::Xml } else { Model::Items };
        let shapes = random::shapes(rng, model);
        let normal = shapes.normalized(Budget::DEFAULT).unwrap();
        let (flag, key) = (rng.choice(["--skip", "--keep", "--each"]).unwrap(), rng.u8(..24));
        let key = format!("k{key}");
        let make = |flags: &str| {
            plan::make(
                &normal,
                &compiled.image(),
                &options(&format!("--max-items 99 --max-length 99 {flags}")),
            )
        };
        for (flag, plan) in [("", make("")), (flag, make(&format!("{flag} {key}")))] {
            let Ok(plan) = plan else { continue };
            let _case = Case(format!("seed {seed} {flag} {key}: {}", outline(&plan)));
            for _ in 0..6 {
                let mut author = Author::new(rng, &shapes);
                let Some(tree) = author.tree(shapes.roots[0].shape) else { continue };
                author.values.retain(|(_, keys)| match flag {
                    "--skip" => !keys.contains(&&key[..]),
                    "--keep" => keys.contains(&&key[..]),
                    _ => true,
                });
                compare(fill(&plan, model, &tree), &author);
                value_count += author.values.len();
            }
        }
    }

    assert!(value_count > 1000, "{value_count}");
}

#[test]
fn an_element_of_a_wildcard_is_not_taken_for_a_named_one() {
    let values = |content: &str, flags: &str, children: &[&str]| {
        let schema = format!(
            "start = element r {{ {content} }}\n\
             a = element a {{ xsd:byte }}\nb = element b {{ xsd:byte }}\nany = element * {{ text }}"
        );
        let plan = super::plan("a.rnc", &schema, &format!("--skip-obstacles {flags}")).unwrap();
        let members: Vec<_> =
            children.iter().map(|name| random::element(name, ShapeId(0))).collect();
        let tree = Tree::Record(members.iter().zip((1..).map(Tree::Number)).collect());
        fill(&plan, Model::Xml, &tree).into_iter().map(|it| it.0).collect::<Vec<_>>()
    };
    assert_eq!(values("a?, b, any*", "", &["b", "a", "b"]), [1]);
    assert_eq!(values("a?, b, any*", "--skip b", &["b", "a"]), [0; 0]);
    assert_eq!(values("attribute * { text }*, a, any*", "", &["a", "a"]), [1]);
    assert_eq!(values("a, b?, any*", "", &["a", "x", "b"]), [1]);
    assert_eq!(values("any, b", "", &["b", "b"]), [2]);
    assert_eq!(values("a, any*, b, any*", "", &["a", "x", "b", "x"]), [1, 3]);
}

/// The values that a validator puts in the struct for `document`, which it gets whole and in bytes.
fn filled(file: &str, schema: &str, flags: &str, document: &[u8]) -> Result<Vec<String>, Stop> {
    let (plan, (_, compiled)) = (super::plan(file, schema, flags).unwrap(), read(file, schema));
    let format = if file.ends_with("json") { Format::Json } else { Format::Cbor };
    let table = plan.header.write(&plan.members, &plan.strings, [].into_iter());
    let [whole, in_bytes] = [document.len(), 1].map(|size| {
        let (mut memory, mut work) = (vec![0; 4096], vec![0; plan.header.work_size()]);
        let mut validator = Validator::new(compiled.image(), format, &mut memory).unwrap();
        let mut filler = Machine::new(&table, State::default(), &mut work, Struct::new(&plan));
        for chunk in document.chunks(size).map(Some).chain([None]) {
            validator.advance(chunk, Some(&mut filler))?;
        }
        Ok(filler.target.cells.into_iter().filter_map(|cell| cell.text).collect())
    });
    assert_eq!(whole, in_bytes);
    whole
}

#[test]
fn a_byte_string_with_embedded_items_is_one_value() {
    let values = |flags| {
        filled("a.cddl", "r = [p: bstr .cbor uint, n: uint]", flags, b"\x82\x41\x01\x05").unwrap()
    };
    assert_eq!(values("--max-length 4"), ["\x01", "5"]);
    assert_eq!(values("--skip p"), ["5"]);
}

#[test]
fn an_item_after_the_last_that_has_a_place_is_refused() {
    let schema = r#"{"anyOf": [
        {"properties": {"a": {"items": {"type": "integer"}, "maxItems": 1}}},
        {"properties": {"b": {"type": "integer"}}}
    ]}"#;
    let values = |document: &str| filled("a.json", schema, "", document.as_bytes());
    assert_eq!(values(r#"{"a": [1]}"#).unwrap(), ["1"]);
    assert!(matches!(values(r#"{"a": [1, 2]}"#), Err(Stop::Limit(_))));
}

#[test]
fn a_key_that_comes_twice_is_refused() {
    let schema = r#"{"properties": {"s": {"type": "string", "maxLength": 3}}}"#;
    let values = |document: &str| filled("a.json", schema, "", document.as_bytes());
    assert_eq!(values(r#"{"x": 1, "s": "abc", "x": 2}"#).unwrap(), ["abc"]);
    assert!(matches!(values(r#"{"s": "abc", "s": "d"}"#), Err(Stop::Limit(_))));
}
