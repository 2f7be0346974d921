use alloc::{format, string::String, vec, vec::Vec};

use fastrand::Rng;

use crate::{
    CompileOptions, Format, Validator,
    automata::Budget,
    item::Kind,
    schema::{
        NoFiles, ReadOptions, Resource, Schema, Source,
        json_tree::{Json, Value},
    },
    shape::{Form, Key, Occurs, Particle, ParticleId, Scalar, ShapeId, Shapes},
};

/// Reads a schema, in which `'` stands for `"`.
fn read(schema: &str) -> Schema {
    let options = ReadOptions { shapes: true, ..ReadOptions::default() };
    let resource = Resource::new("s.json", schema.replace('\'', "\""));
    Schema::read(&resource, &mut NoFiles, &options).unwrap()
}

fn shapes(schema: &str) -> Shapes {
    read(schema).shapes().unwrap().normalized(Budget::DEFAULT).unwrap()
}

fn or_nothing(bound: Option<impl core::fmt::Display>) -> String {
    bound.map(|it| format!("{it}")).unwrap_or_default()
}

/// A shape within the `open` ones.
fn show(shapes: &Shapes, id: ShapeId, open: &[ShapeId]) -> String {
    if open.contains(&id) {
        return format!("^{}", shapes[id].name);
    }
    let open = &[open, &[id]].concat();
    let form = match &shapes[id].form {
        Form::Scalar(Scalar::Integer { min, max, constants }) => {
            let names: String =
                constants.iter().map(|(name, it)| format!(" {name}={it}")).collect();
            format!("{}..{}{names}", or_nothing(*min), or_nothing(*max))
        }
        Form::Scalar(Scalar::Float { .. }) => "Float".into(),
        Form::Scalar(Scalar::Text { max_bytes, .. }) => format!("Text{}", or_nothing(*max_bytes)),
        Form::Scalar(Scalar::Bytes { max_bytes, encoding }) => {
            format!("{encoding:?}/{}", or_nothing(*max_bytes))
        }
        Form::Scalar(Scalar::Enum { values, .. }) => {
            format!("<{}>", values.iter().map(|it| &*it.0).collect::<Vec<_>>().join(" "))
        }
        Form::Scalar(other) => format!("{other:?}"),
        Form::Record(members) => format!("{{{}}}", show_members(shapes, *members, open)),
        Form::Array(items) => format!("[{}]", show_members(shapes, *items, open)),
        Form::OneOf(parts) => {
            parts.iter().map(|&it| show(shapes, it, open)).collect::<Vec<_>>().join(" | ")
        }
        _ => "!".into(),
    };
    if shapes[id].name.is_empty() { form } else { format!("{} {form}", shapes[id].name) }
}

fn show_members(shapes: &Shapes, id: ParticleId, open: &[ShapeId]) -> String {
    let parts = shapes[id].parts().iter().map(|&part| show_members(shapes, part, open));
    let parts = parts.collect::<Vec<_>>().join(", ");
    match &shapes[id] {
        Particle::Member(member) => {
            let key = match &member.key {
                Key::Name(name) => format!("{name}: "),
                Key::Wildcard => "*: ".into(),
                _ => String::new(),
            };
            let default = or_nothing(member.default.as_ref().map(|it| format!(" = {it}")));
            format!("{key}{}{default}", show(shapes, member.shape, open))
        }
        Particle::Repeat(_, Occurs::OPTIONAL) => format!("({parts})?"),
        Particle::Repeat(_, Occurs { min, max }) => format!("({parts}){min}-{}", or_nothing(*max)),
        _ => parts,
    }
}

/// Each case is a schema, ` => `, and its shape.
#[track_caller]
fn check(cases: &str) {
    for case in cases.split(";\n") {
        let (schema, expected) = case.split_once("=>").unwrap();
        let shapes = shapes(schema);
        assert_eq!(show(&shapes, shapes.roots[0].shape, &[]), expected.trim(), "{schema}");
    }
}

#[test]
fn numbers_have_their_tightest_range() {
    check(
        "{'type': 'integer', 'minimum': -1.5, 'exclusiveMaximum': 256} => -1..255;
        {'type': 'integer', 'exclusiveMinimum': -1.5, 'maximum': 1e40} => -1..;
        {'type': 'number', 'multipleOf': 10, 'minimum': -15, 'maximum': 259} => -10..250;
        {'type': 'number', 'multipleOf': 0.1} => Float;
        {'allOf': [{'minimum': 0.5}, {'type': 'integer'}]} => 1..;
        {'type': 'number', 'minimum': 0.2, 'maximum': 0.8} => Float;
        {'enum': [3, 1.0, 2e1]} => 1..20;
        {'oneOf': [{'const': 0, 'title': 'off'}, {'const': 4, 'title': 'on'}]} => 0..4 off=0 on=4;
        {'$schema': 'http://json-schema.org/draft-04/schema#',
         'type': 'integer', 'minimum': 0, 'exclusiveMinimum': true} => 1..",
    );
}

#[test]
fn strings_have_their_meaning_and_bound() {
    check(
        "{'type': 'string', 'maxLength': 5} => Text20;
        {'type': 'string', 'maxLength': 5, 'allOf': [{'pattern': '^[a-z]*$'}]} => Text5;
        {'type': 'string', 'pattern': '[a-z]{3}'} => Text;
        {'type': 'string', 'format': 'uuid'} => Text36;
        {'type': 'string', 'format': 'date-time'} => Time(DateTime);
        {'type': 'string', 'anyOf': [{'format': 'date'}, {'const': 'never'}]} => Text10;
        {'type': 'string', 'contentEncoding': 'base64', 'maxLength': 8} => Base64/6;
        {'enum': ['a', 'b', 'c'], 'allOf': [{'enum': ['c', 'a', 'z']}]} => <c a>;
        {'type': 'string', 'if': {'minLength': 1}, 'then': {'maxLength': 1}} => Text",
    );
}

#[test]
fn kinds_unite() {
    check(
        "{'type': ['null', 'string', 'boolean']} => Bool | Text | Null;
        {'anyOf': [{'type': 'string'}, {}]} => !;
        {'not': {'type': 'string'}} => !;
        {'type': 'object'} => !;
        {'properties': {}} => {};
        {'items': {'type': 'boolean'}} => [(Bool)0-]",
    );
}

#[test]
fn members_are_gathered_from_all_subschemas() {
    check(
        "{'properties': {'b': {'type': 'integer'}, 'no': false},
          'allOf': [{'properties': {'a': {'type': 'null'}, 'b': {'maximum': 9}}, 'required': ['b']}]}
            => {b: ..9, (a: Null)?};
        {'properties': {'a': {'type': 'null'}, 'b': {'type': 'null'}},
         'oneOf': [{'required': ['a']}, {'required': ['b']}]} => {(a: Null)?, (b: Null)?};
        {'oneOf': [{'properties': {'k': {'const': 'x'}, 'x': {'type': 'null'}}, 'required': ['k', 'x']},
                   {'properties': {'k': {'const': 'y'}}, 'required': ['k']}]} => {k: <x y>, (x: Null)?};
        {'properties': {'n': {'type': 'integer'}, 'o': {'type': 'object'}}, 'if': {'required': ['n']},
         'then': {'properties': {'n': {'maximum': 1}, 'o': {'properties': {'p': {'enum': [1]}}}}},
         'dependentSchemas': {'n': {'properties': {'d': {'const': 2, 'default': 2}}, 'required': ['d']}}}
            => {(n: ..)?, (o: {(p: 1..1)?})?, (d: 2..2)?};
        {'properties': {'a': {'type': 'null'}}, 'additionalProperties': false,
         'allOf': [{'properties': {'b': {'type': 'null'}}}]} => {(a: Null)?};
        {'properties': {}, 'required': ['a']} => {a: !};
        {'additionalProperties': {'type': 'null'}, 'required': ['a']} => {a: Null, (*: !)0-};
        {'properties': {}, 'additionalProperties': {}} => {};
        {'patternProperties': {'^x': true}, 'additionalProperties': false} => {(*: !)0-}",
    );
}

#[test]
fn only_defaults_that_fit_are_kept() {
    check(
        "{'properties': {'a': {'type': 'integer', 'default': 1e2}}} => {(a: .. = 100)?};
        {'properties': {'a': {'type': 'integer', 'minimum': 1, 'default': 0}}} => {(a: 1..)?};
        {'properties': {'a': {'type': 'boolean', 'default': 'true'}}} => {(a: Bool)?};
        {'properties': {'a': {'type': 'string', 'format': 'time', 'default': '08:30:00+01:00'}}}
            => {(a: Time(Time) = 08:30:00+01:00)?};
        {'properties': {'a': {'type': 'string', 'format': 'date', 'default': '2020-13-01'}}}
            => {(a: Time(Date))?};
        {'properties': {'a': {'contentEncoding': 'base64', 'default': 'QQ=='},
                        'b': {'contentEncoding': 'base16', 'default': 'abc'}}}
            => {(a: Base64/ = QQ==)?, (b: Hex/)?};
        {'properties': {'a': {'enum': ['x'], 'default': 'y'}}} => {(a: <x>)?};
        {'properties': {'a': {'$ref': '#/$defs/B'}, 'b': {'$ref': '#/$defs/B', 'default': false}},
         '$defs': {'B': {'type': 'boolean', 'default': true}}} => {(a: B Bool = true)?, (b: B Bool = false)?}",
    );
}

#[test]
fn items_have_their_positions_and_counts() {
    check(
        "{'items': {'type': 'null'}, 'minItems': 1, 'maxItems': 3} => [(Null)1-3];
        {'items': {'enum': ['a', 'b']}, 'uniqueItems': true} => [(<a b>)0-2];
        {'type': 'array'} => [(!)0-];
        {'prefixItems': [{'const': 1}, {'const': 2}], 'items': {'const': 3}, 'minItems': 1, 'maxItems': 4}
            => [1..1, (2..2, (3..3)0-2)?];
        {'prefixItems': [{'const': 1}], 'unevaluatedItems': false} => [(1..1)?];
        {'$schema': 'http://json-schema.org/draft-07/schema#',
         'items': [{'const': 1}], 'additionalItems': false, 'minItems': 1} => [1..1]",
    );
}

#[test]
fn definitions_name_their_shapes() {
    check(
        "{'$ref': '#/$defs/List', '$defs': {'List': {'type': 'object',
          'properties': {'next': {'$ref': '#/$defs/List'}}}}} => List {(next: ^List)?};
        {'anyOf': [{'$ref': '#/$defs/E'}, {'type': 'null'}], '$defs': {'E': {'enum': ['a']}}} => E <a> | Null;
        {'$ref': '#/$defs/A', '$defs': {'A': {'type': 'null', 'allOf': [{'$ref': '#/$defs/A'}]}}} => A Null",
    );
    let shapes = shapes("{'title': 'Lamp', 'description': 'It shines.', 'type': 'boolean'}");
    assert_eq!(shapes.roots[0].doc, "Lamp\n\nIt shines.");
}

/// A schema that gives each value a type, so that its shape must admit all that it does.
fn random_schema(depth: u32, rng: &mut Rng) -> String {
    // `S` is a subschema, and `N` a small number.
    const TEMPLATES: [&str; 16] = [
        "{'type': ['null', 'integer'], 'minimum': N.5}",
        "{'type': 'number', 'exclusiveMaximum': N, 'multipleOf': 0.5}",
        "{'type': ['string', 'boolean'], 'maxLength': N}",
        "{'enum': [N, 'x', 'éé']}",
        "{'type': 'string', 'pattern': '^x*$', 'maxLength': N}",
        "{'type': 'number', 'multipleOf': 2, 'minimum': N}",
        "{'type': 'object', 'properties': {'a': S, 'b': S}}",
        "{'type': 'object', 'properties': {'a': S, 'b': S}, 'required': ['a']}",
        "{'type': 'object', 'properties': {'b': S}, 'additionalProperties': false}",
        "{'type': 'array', 'items': S, 'maxItems': N, 'uniqueItems': true}",
        "{'type': 'array', 'prefixItems': [S], 'items': S, 'minItems': N}",
        "{'allOf': [S, S]}",
        "{'anyOf': [S, S, S]}",
        "{'oneOf': [S, S, S]}",
        "{'if': S, 'then': S, 'else': S}",
        "{'allOf': [S], 'if': S, 'then': S}",
    ];
    let template = TEMPLATES[rng.usize(if depth == 0 { 0..6 } else { 3..16 })];
    let fill = |sign| match sign {
        'S' => random_schema(depth - 1, rng),
        'N' => format!("{}", rng.u8(..4)),
        _ => String::from(sign),
    };
    template.chars().map(fill).collect()
}

/// Some scalars, and the small arrays and objects of some of those.
fn small_documents() -> Vec<String> {
    let common = ["null", "1", "2", "'x'", "'é'"];
    let others = ["true", "0", "0.5", "3", "''", "'xxx'", "'éé'", "[]", "{}"];
    let mut all = Vec::from(others.map(String::from));
    for a in common {
        all.extend(
            ["A", "[A]", "[[A]]", "{'a': A}", "{'b': A}", "{'b': [A]}"]
                .map(|it| it.replace('A', a)),
        );
        all.extend(
            common.iter().flat_map(|b| [format!("[{a}, {b}]"), format!("{{'a': {a}, 'b': {b}}}")]),
        );
    }
    all.iter().map(|it| it.replace('\'', "\"")).collect()
}

fn admits(shapes: &Shapes, id: ShapeId, value: Value<'_>) -> bool {
    let text = value.as_str().or(value.as_number()).unwrap_or_default();
    match (&shapes[id].form, value.kind()) {
        (Form::OneOf(parts), _) => parts.iter().any(|&part| admits(shapes, part, value)),
        (Form::Scalar(Scalar::Null), Kind::Null)
        | (Form::Scalar(Scalar::Bool), Kind::True)
        | (Form::Scalar(Scalar::Float { .. }), Kind::Number) => true,
        (Form::Scalar(Scalar::Integer { min, max, .. }), Kind::Number) => {
            let range = min.unwrap_or(i128::MIN)..=max.unwrap_or(i128::MAX);
            text.parse().is_ok_and(|it| range.contains(&it))
        }
        (Form::Scalar(Scalar::Enum { values, .. }), Kind::Text) => {
            values.iter().any(|(value, _)| value == text)
        }
        (Form::Scalar(Scalar::Text { max_bytes, .. }), Kind::Text) => {
            max_bytes.is_none_or(|max| text.len() as u64 <= max)
        }
        (Form::Array(items), Kind::Array) => {
            let values: Vec<_> = value.items().map(|item| (Key::Position, item)).collect();
            ends(shapes, *items, &values, 0).contains(&values.len())
        }
        (Form::Record(members), Kind::Map) => {
            let values =
                value.members().map(|(key, it)| (Key::Name(key.as_str().unwrap().into()), it));
            let orders: [Vec<_>; 2] = [values.clone().collect(), values.rev().collect()];
            orders.iter().any(|values| ends(shapes, *members, values, 0).contains(&values.len()))
        }
        _ => false,
    }
}

/// Where a particle can end among `values` if it begins at `start`.
fn ends(shapes: &Shapes, id: ParticleId, values: &[(Key, Value<'_>)], start: usize) -> Vec<usize> {
    let step = |starts: Vec<usize>, &part: &ParticleId| -> Vec<_> {
        starts.into_iter().flat_map(|start| ends(shapes, part, values, start)).collect()
    };
    match &shapes[id] {
        Particle::Member(member) => {
            let next = values.get(start).filter(|(key, _)| *key == member.key);
            next.filter(|it| admits(shapes, member.shape, it.1))
                .map(|_| start + 1)
                .into_iter()
                .collect()
        }
        Particle::Repeat(part, Occurs { min, max }) => (*min..=max.unwrap_or(values.len() as u64))
            .flat_map(|count| (0..count).map(|_| part).fold(vec![start], step))
            .collect(),
        group => group.parts().iter().fold(vec![start], step),
    }
}

#[test]
fn a_shape_admits_each_valid_document() {
    const SEEDS: u64 = 100;
    let (documents, mut memory, mut valid) = (small_documents(), vec![0; 1 << 14], 0);
    for seed in 0..SEEDS {
        let text = random_schema(3, &mut Rng::with_seed(seed));
        let schema = read(&text);
        let compiled = crate::compile(&schema, &CompileOptions::default()).unwrap();
        let shapes = schema.shapes().unwrap();
        for document in &documents {
            let mut validator =
                Validator::new(compiled.image(), Format::Json, &mut memory).unwrap();
            if validator.feed(document.as_bytes()).and_then(|()| validator.finish()).is_ok() {
                let source = Source::decode(&Resource::new("d.json", document.clone())).unwrap();
                let json = Json::parse(&source).unwrap();
                assert!(admits(shapes, shapes.roots[0].shape, json.root()), "{document} in {text}");
                valid += 1;
            }
        }
    }
    assert!(valid > SEEDS);
}
