//! Identifiers, references, dialects and the meta-schemas.

use crate::*;

#[test]
fn pointers_have_escapes_and_reach_any_value() {
    gate(
        "{'prefixItems': [{'$ref': '#/$defs/a~1b~0%25'}, {'$ref': '#/x-list/1'}, {'$ref': '#/$defs/'}],
          '$defs': {'a/b~%': {'const': 1}, '': {'const': 3}}, 'x-list': [0, {'const': 2}]}",
    )
    .judges("[1, 2, 3]", "[0]|[1, 0]|[1, 2, 0]");
}

#[test]
fn an_id_is_the_base_of_the_references_within_it() {
    gate(
        "{'$id': 'https://example.com/a/top', '$ref': 'b/one#start', '$defs': {
            'x': {'const': 'outer'},
            'one': {'$id': 'b/one', '$defs': {'s': {'$anchor': 'start', '$ref': '../two#/$defs/x'}}},
            'two': {'$id': 'two', '$defs': {'x': {'$ref': '#/$defs/y'}, 'y': {'const': 'inner'}}}}}",
    )
    .judges("'inner'", "'outer'");
}

#[test]
fn before_2019_a_reference_hides_its_siblings() {
    let schema = "{'$ref': '#/definitions/n', 'maximum': 1, 'definitions': {'n': {'minimum': 0}}}";
    gate(&in_draft(DRAFT_7, schema)).judges("2", "-1");
    gate(&in_draft(DRAFT_2019, schema)).judges("1", "2|-1");
    gate(&in_draft(
        DRAFT_4,
        "{'items': {'$ref': '#n'}, 'definitions': {'a': {'id': '#n', 'minimum': 0}}}",
    ))
    .judges("[0]", "[-1]");
}

#[test]
fn a_file_without_a_dialect_has_that_of_each_that_refers_to_it() {
    let old = in_draft(DRAFT_4, "{'$ref': 'one.json'}");
    let both = "{'prefixItems': [{'$ref': 'old.json'}, {'$ref': 'one.json'}]}";
    Files(&[("s.json", both), ("old.json", &old), ("one.json", "{'const': 1}")])
        .gate()
        .judges("[2, 1]", "[2, 2]");
}

#[test]
fn an_embedded_resource_has_its_own_dialect() {
    let old = in_draft(DRAFT_4, "{'id': 'urn:old', 'items': [{'type': 'integer'}]}");
    gate(&format!("{{'$ref': 'urn:old', '$defs': {{'old': {old}}}}}")).judges("[1, '']", "[1.0]");
}

#[test]
fn an_embedded_resource_is_identified_by_the_rules_of_either_draft() {
    for (draft, members) in [
        (DRAFT_4, "'minimum': 0, 'exclusiveMinimum': true"),
        (DRAFT_7, "'$ref': '#/definitions/n', 'definitions': {'n': {'minimum': 1}}"),
    ] {
        let old = in_draft(draft, &format!("{{'$id': 'urn:old', {members}}}"));
        gate(&format!("{{'$ref': 'urn:old', '$defs': {{'old': {old}}}}}")).judges("1", "0");
    }
}

#[test]
fn before_2019_an_id_under_defs_is_a_last_resort() {
    let schema =
        "{'items': [{'$ref': '#a'}, {'$ref': 'urn:b'}, {'$ref': '#/$defs/b'}, {'$ref': '#c'}],
        'definitions': {'n': {'const': 'outer'}, 'c': {'$id': '#c', 'const': 'real'}},
        '$defs': {'a': {'$id': '#a', 'const': 'a'}, 'c': {'$id': '#c', 'type': 5},
            'b': {'$id': 'urn:b', 'allOf': [{'$ref': '#/definitions/n'}],
                  'definitions': {'n': {'const': 'inner'}}}}}";
    gate(&in_draft(DRAFT_7, schema))
        .judges("['a', 'inner', 'outer', 'real']", "[0]|['a', 'outer']|['a', 'inner', 'inner']");
}

#[test]
fn the_schemas_of_openapi_3_1_have_identifiers() {
    gate(
        "{'openapi': '3.1.0', '$ref': '#pet', 'components': {'schemas': {
            'a': {'$anchor': 'pet', '$ref': 'urn:b'}, 'b': {'$id': 'urn:b', 'const': 1}}}}",
    )
    .judges("1", "2");
}

#[test]
fn uris_are_compared_in_normal_form() {
    for (id, reference) in [
        ("urn:a", "URN:a"),
        ("https://Example.com/%7ea%c3%a9", "/~a%C3%A9"),
        ("/a/../b", "https://example.com/./b"),
        ("top?q", "?q"),
    ] {
        gate(&format!(
            "{{'$id': 'https://example.com/top', '$ref': '{reference}',
               '$defs': {{'a': {{'$id': '{id}', 'const': 1}}}}}}"
        ))
        .judges("1", "2");
    }
}

#[test]
fn a_lone_surrogate_is_not_taken_for_another_character() {
    let schema = r"{'$ref': '#/$defs/\ud800', '$defs': {'\ufffd': true}}";
    refused(schema, Severity::Faulty, "lone surrogate");
    refused(r"{'pattern': '\ud800'}", Severity::Limit, "lone surrogate");
    gate(r"{'pattern': '\\ud800'}").judges(r"'\ud800'", r"'\ufffd'");
}

#[test]
fn a_resource_is_found_in_a_file_that_another_reference_loads() {
    for order in
        ["{'$ref': 'urn:part'}, {'$ref': 'b.json'}", "{'$ref': 'b.json'}, {'$ref': 'urn:part'}"]
    {
        let bundle = "{'$defs': {'p': {'$id': 'urn:part', 'const': 1}}}";
        Files(&[("s.json", &format!("{{'allOf': [{order}]}}")), ("b.json", bundle)])
            .gate()
            .judges("1", "2");
    }
}

#[test]
fn a_generic_list_is_copied_for_each_type_of_item() {
    let list_of = |name| {
        format!(
            "{{'$id': '{name}s', '$ref': 'list', '$defs': {{'t': {{'$dynamicAnchor': 'T', 'type': '{name}'}}}}}}"
        )
    };
    let list =
        "{'$id': 'list', 'items': {'$dynamicRef': '#T'}, '$defs': {'t': {'$dynamicAnchor': 'T'}}}";
    let (strings, numbers) = (list_of("string"), list_of("number"));
    gate(&format!("{{'prefixItems': [{strings}, {numbers}, {list}]}}"))
        .judges("[['a'], [1], ['a', 1]]", "[[1]]|[[], ['a']]");
}

#[test]
fn a_recursive_reference_leads_to_the_outermost_anchor() {
    let tree = "{'$recursiveAnchor': true, 'properties': {'child': {'$recursiveRef': '#'}}}";
    for (is_anchor, valid, invalid) in
        [(true, "", "{'child': {'x': 1}}"), (false, "{'child': {'x': 1}}", "")]
    {
        let closed = format!(
            "{{'$recursiveAnchor': {is_anchor}, '$ref': 't.json', 'unevaluatedProperties': false}}"
        );
        let gate = Files(&[("s.json", &in_draft(DRAFT_2019, &closed)), ("t.json", tree)]).gate();
        gate.judges("{'child': {}}", "{'x': 1}");
        gate.judges(valid, invalid);
    }
}

#[test]
fn a_meta_schema_chooses_vocabularies() {
    let schema = in_draft("urn:meta", "{'items': false, 'minimum': 1, 'format': 'ipv4'}");
    let meta = |names: &[&str], other| {
        let each = names
            .iter()
            .map(|it| format!("'https://json-schema.org/draft/2020-12/vocab/{it}': true, "));
        in_draft(
            DRAFT_2020,
            &format!("{{'$vocabulary': {{{}'urn:other': {other}}}}}", each.collect::<String>()),
        )
    };
    Files(&[
        ("s.json", &schema),
        ("urn:meta", &meta(&["core", "applicator", "format-assertion"], false)),
    ])
    .gate()
    .judges("0|'1.2.3.4'", "[1]|'x'");
    Files(&[("s.json", &schema), ("urn:meta", &meta(&["core"], true))])
        .refused(Severity::Limit, "`urn:other`");
}

#[test]
fn the_meta_schemas_need_no_files() {
    for draft in [DRAFT_4, DRAFT_6, DRAFT_7, DRAFT_2019, DRAFT_2020] {
        gate(&format!("{{'$ref': '{draft}'}}")).judges(
            "{}|{'type': ['null', 'array'], 'not': {'maxItems': 0}, 'x-own': 1}",
            "1|{'type': 'text'}|{'not': {'maxItems': -1}}|{'allOf': []}|{'definitions': {'a': {'required': 1}}}",
        );
    }
    gate(&format!("{{'$ref': '{DRAFT_7}/definitions/nonNegativeInteger'}}")).judges("0", "-1");
    gate(&format!(
        "{{'$ref': '{DRAFT_2020}', '$dynamicAnchor': 'meta', 'unevaluatedProperties': false}}"
    ))
    .judges("{'items': {'title': ''}}", "{'items': {'titel': ''}}");
}

#[test]
fn a_root_is_a_definition_an_anchor_or_a_pointer() {
    let schema = "{'$defs': {'a/b': {'const': 1}, 'c': {'$anchor': 'two', 'const': 2}}, 'not': {'const': 3}}";
    let with =
        |roots: &[&str]| read(schema, |it| it.roots = roots.iter().map(|&it| it.into()).collect());
    Gate::new(&with(&["a/b", "two"]).unwrap()).judges("1|2", "3|4");
    Gate::new(&with(&["#/not", "/$defs/c"]).unwrap()).judges("2|3", "1");
    assert!(with(&["d"]).unwrap_err().message.contains("no definition"));
}
