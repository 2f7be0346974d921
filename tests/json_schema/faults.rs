//! Faulty schemas, and warnings.

use crate::*;

/// The line and the column of a diagnostic.
fn place(diagnostic: &Diagnostic) -> (usize, usize) {
    (diagnostic.places[0].line, diagnostic.places[0].column)
}

#[test]
fn a_keyword_without_a_meaning_is_refused_even_when_lenient() {
    for (member, column, words) in [
        ("'type': 'text'", 9, "not one of the types"),
        ("'type': ['null', 1]", 18, "needs a string"),
        ("'minimum': '1'", 12, "needs a number"),
        ("'multipleOf': 0", 15, "above 0"),
        ("'maxLength': 1.5", 14, "an integer"),
        ("'minItems': -1", 13, "not negative"),
        ("'required': true", 13, "list the name"),
        ("'required': [1]", 14, "needs a string"),
        ("'dependentRequired': {'a': 'b'}", 28, "an array of strings"),
        ("'enum': 'a'", 9, "an array"),
        ("'items': [{}]", 10, "prefixItems"),
        ("'exclusiveMinimum': true", 21, "draft 4"),
        ("'properties': {'a': 'string'}", 21, "not a string"),
        ("'anyOf': {}", 10, "an array of schemas"),
        ("'pattern': '(a'", 12, ""),
        ("'$ref': '#/$defs/a'", 9, "no value at `#/$defs/a`"),
        ("'$ref': '#a'", 9, "no anchor `#a`"),
        ("'$ref': 1", 9, "needs a string"),
        ("'a': 1,}", 8, "comma"),
    ] {
        let schema = format!("{{'not': {{\n{member}}}}}");
        assert_eq!(place(&refused(&schema, Severity::Faulty, words)), (2, column), "{member}");
        assert!(read(&schema, |options| options.lenient = true).is_err(), "{member}");
    }
}

#[test]
fn a_fault_that_leaves_the_meaning_clear_is_a_warning_when_lenient() {
    for (draft, member, words) in [
        (DRAFT_2020, "'title': 1", "needs a string"),
        (DRAFT_2020, "'required': ['a', 'a']", "twice"),
        (DRAFT_2020, "'allOf': []", "empty"),
        (
            DRAFT_2020,
            "'type': 'null', '$defs': {'unused': {'type': 'text'}}",
            "not one of the types",
        ),
        (DRAFT_2020, "'$id': '#a'", "$anchor"),
        (DRAFT_2020, "'$anchor': '1'", "anchor"),
        (
            DRAFT_2020,
            "'$ref': '#a', '$defs': {'x': {'$anchor': 'a'}, 'y': {'$anchor': 'a'}}",
            "two schemas",
        ),
        (DRAFT_4, "'required': []", "empty"),
        (DRAFT_4, "'not': false", "must be an object"),
        (DRAFT_4, "'exclusiveMaximum': true", "`maximum`"),
    ] {
        let schema = in_draft(draft, &format!("{{\n{member}}}"));
        let error = refused(&schema, Severity::Faulty, words);
        assert!(place(&error).0 == 2 && error.message.contains("--lenient"), "{error}");
        let lenient = read(&schema, |options| options.lenient = true).unwrap();
        assert_eq!(lenient.warnings().len(), 1, "{member}");
    }
}

#[test]
fn a_fault_in_another_file_is_placed_there_if_it_is_used() {
    let other = "{'$defs': {'good': {},\n'bad': {'minimum': null}}}";
    Files(&[("s.json", "{'$ref': 'o.json#/$defs/good'}"), ("o.json", other)]).gate();
    let files = Files(&[("s.json", "{'$ref': 'o.json#/$defs/bad'}"), ("o.json", other)]);
    let error = files.refused(Severity::Faulty, "minimum");
    assert_eq!((error.places[0].location.as_str(), error.places[0].line), ("o.json", 2));
}

#[test]
fn a_harmless_fault_is_a_warning_where_the_meta_schema_does_not_look() {
    let own = in_draft(
        DRAFT_7,
        "{'allOf': [{'$ref': '#/$defs/a'}, {'$ref': 'o.json'}], '$defs': {'a': {'examples': 1}}}",
    );
    let files = Files(&[("s.json", &own), ("o.json", "{'required': ['a', 'a']}")]);
    let schema = files.read_with(&ReadOptions::default()).unwrap();
    assert_eq!(schema.warnings().len(), 2);
    Gate::new(&schema).judges("{'a': 1}", "{}");
}

#[test]
fn a_cycle_that_says_nothing_is_refused() {
    let schema = "{'$ref': '#/$defs/a', '$defs': {'a': {'allOf': [\n{'$ref': '#'}]}}}";
    assert_eq!(place(&refused(schema, Severity::Faulty, "refers to itself")), (2, 1));
    refused("{'not': {'$ref': '#'}}", Severity::Faulty, "refers to itself");
}

#[test]
fn the_reference_that_closes_a_cycle_adds_nothing() {
    let judges = |schema: &str, valid, invalid| {
        let schema = read(schema, |_| {}).unwrap();
        assert!(matches!(schema.warnings(), [only] if only.message.contains("closes the cycle")));
        Gate::new(&schema).judges(valid, invalid);
    };
    judges("{'allOf': [{'$ref': '#'}, {'const': 1}]}", "1", "2");
    judges("{'anyOf': [{'$ref': '#'}, {'const': 1}]}", "1", "2");
    // Each way into the cycle gets all of it.
    judges(
        "{'prefixItems': [{'$ref': '#/$defs/a'}, {'$ref': '#/$defs/b'}], '$defs': {
            'a': {'$ref': '#/$defs/b', 'minimum': 1}, 'b': {'$ref': '#/$defs/a', 'maximum': 2}}}",
        "[1, 2]",
        "[0, 1]|[3, 1]|[1, 0]|[1, 3]",
    );
    // A base that lists its subtypes, each of which extends it.
    judges(
        "{'required': ['id'], 'oneOf': [{'$ref': '#', 'required': ['a']}, {'$ref': '#', 'required': ['b']}]}",
        "{'id': 0, 'a': 0}|{'id': 0, 'b': 0}",
        "{'a': 0}|{'id': 0}|{'id': 0, 'a': 0, 'b': 0}",
    );
}

#[test]
fn other_dialects_and_yaml_are_named() {
    refused("{'$schema': 'http://json-schema.org/draft-03/schema#'}", Severity::Limit, "draft-03");
    refused("{'$schema': 'urn:unknown'}", Severity::Unreadable, "not a draft of JSON Schema");
    for name in ["s.json", "s.yaml", "s"] {
        Files(&[(name, "# A comment\n$schema: x\ntype: object")]).refused(Severity::Faulty, "YAML");
    }
    Files(&[("s", " {'const': 1}")]).gate().judges("1", "2");
}

#[test]
fn keywords_without_effect_draw_one_warning() {
    let warnings = |draft, schema| {
        let schema = read(&in_draft(draft, schema), |_| {}).unwrap();
        schema.warnings().iter().map(|warning| warning.message.clone()).collect::<Vec<_>>()
    };
    for (draft, schema, words) in [
        (DRAFT_2020, "{'requierd': [], 'not': {'requierd': []}}", "did you mean `required`?"),
        (DRAFT_2020, "{'additionalProperty': false}", "`additionalProperties`?"),
        (DRAFT_2020, "{'maxlength': 1}", "`maxLength`?"),
        (DRAFT_2020, "{'minimum': 1, 'minimum': 2}", "only the last"),
        (DRAFT_4, "{'const': 1}", "draft 4 has no such keyword"),
        (DRAFT_7, "{'nullable': false, 'not': {'type': 'array', 'nullable': true}}", "OpenAPI"),
        (DRAFT_7, "{'definitions': {'a': false}}", "every document is valid; pick a definition"),
        (DRAFT_2020, "{'title': 'Order', 'price': 7}", "is this file a JSON Schema?"),
        (
            DRAFT_7,
            "{'items': {'$ref': '#', 'title': '', 'maxItems': 1}}",
            "`maxItems` beside `$ref`",
        ),
    ] {
        let found = warnings(draft, schema);
        assert!(matches!(&found[..], [only] if only.contains(words)), "{found:?}");
    }
    let quiet = "{'x-type': 1, 'unit': 'V', '$defs': {}, 'properties': {'requierd': {}}}";
    assert_eq!(warnings(DRAFT_7, quiet), [""; 0]);
}
