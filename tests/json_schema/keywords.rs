//! What each keyword accepts, and how the drafts differ.

use crate::*;

#[test]
fn boolean_schemas() {
    gate("true").judges("1|[]|{'a': null}", "");
    gate("false").judges("", "1|[]|{}");
}

#[test]
fn an_integer_is_told_by_its_value_but_in_draft_4_by_its_text() {
    let schema = "{'type': ['integer', 'null']}";
    gate(schema).judges("7|7.0|1e400|250e-1|null", "7.5|1e-400|'7'|false");
    gate(&in_draft(DRAFT_4, schema)).judges("7|-0|null", "7.0|7.5");
}

#[test]
fn bounds_are_exact_and_the_tighter_counts() {
    gate("{'minimum': 0.1, 'exclusiveMinimum': 0, 'maximum': 2, 'exclusiveMaximum': 2}")
        .judges("0.1|1.99999999999999999999|'x'", "0.09999999999999999999|2|20e-1");
    gate(&in_draft(
        DRAFT_4,
        "{'minimum': 1, 'exclusiveMinimum': true, 'maximum': 2, 'exclusiveMaximum': false}",
    ))
    .judges("1.5|2", "1|2.5");
    gate("{'multipleOf': 0.01}").judges("19.99|0|1e9|[]", "19.995");
}

#[test]
fn lengths_are_in_code_points() {
    gate("{'minLength': 2, 'maxLength': 2.0}")
        .judges(r"'жё'|'\uD83D\uDE00a'|5", r"'\uD83D\uDE00'|'abc'");
    gate("{'maxLength': 1e30, 'maxItems': 0, 'minProperties': 1}")
        .judges("'a'|[]|{'a': 1}", "[1]|{}");
}

#[test]
fn constants_are_compared_by_value() {
    gate("{'enum': ['', 'on', 10, null, [1, [true]], {'a': {}, 'b': 0}]}").judges(
        r"''|'\u006fn'|1e1|null|[1.0, [true]]|{'b': -0, 'a': {}}",
        "'o'|1|false|[1]|[1, [1]]|[1, [true], 2]|{'a': {}}|{'a': [], 'b': 0}|{'a': {}, 'b': 0, 'c': 0}",
    );
    gate("{'enum': []}").judges("", "null|[]");
}

#[test]
fn additional_members_have_no_name_and_match_no_pattern() {
    gate(
        "{'properties': {'xa': {'minimum': 1}, 'b': true}, 'patternProperties': {'^x': {'maximum': 5}},
          'additionalProperties': {'type': 'null'}, 'propertyNames': {'maxLength': 2}}",
    )
    .judges("{'xa': 3, 'xb': 0, 'b': 9, 'c': null}|[]", "{'xa': 0}|{'xa': 6}|{'c': 1}|{'ccc': null}");
}

#[test]
fn each_occurrence_of_a_repeated_member_is_checked_and_counted() {
    gate("{'properties': {'a': {'type': 'number'}}}")
        .judges("{'a': 1, 'a': 2}", "{'a': 1, 'a': ''}|{'a': '', 'a': 1}");
    gate("{'maxProperties': 1}").judges("", "{'a': 1, 'a': 1}");
    // Either value alone is invalid, so both together must not pass.
    gate(
        "{'oneOf': [{'properties': {'a': {'minimum': 2}}}, {'properties': {'a': {'minimum': 3}}}]}",
    )
    .judges("{'a': 2}", "{'a': 3}|{'a': 2, 'a': 3}|{'a': 3, 'a': 2}");
}

#[test]
fn dependencies_hold_in_every_draft() {
    let old = "{'dependencies': {'a': ['b'], 'c': {'maxProperties': 1}}}";
    let new =
        "{'dependentRequired': {'a': ['b']}, 'dependentSchemas': {'c': {'maxProperties': 1}}}";
    for schema in [&in_draft(DRAFT_4, old), old, new] {
        gate(schema).judges("{'a': 1, 'b': 1}|{'c': 1}|1", "{'a': 1}|{'b': 1, 'c': 1}");
    }
    gate(&in_draft(DRAFT_7, new)).judges("{'a': 1}", "");
}

#[test]
fn a_condition_can_be_the_negation_of_its_consequence() {
    let either = "{'anyOf': [{'const': 1}, {'const': 'a'}]}";
    gate(&format!("{{'if': {{'not': {either}}}, 'then': {either}}}")).judges("1|'a'", "2");
}

#[test]
fn tuples_in_both_spellings() {
    let old = in_draft(DRAFT_2019, "{'items': [{'const': 1}], 'additionalItems': {'const': 2}}");
    for schema in [&old, "{'prefixItems': [{'const': 1}], 'items': {'const': 2}}"] {
        gate(schema).judges("[]|[1]|[1, 2, 2]", "[2]|[1, 1]");
    }
    gate(&in_draft(DRAFT_7, "{'additionalItems': false}")).judges("[1]", "");
}

#[test]
fn contains_counts_from_2019() {
    let schema = "{'contains': {'const': 1}, 'minContains': 2, 'maxContains': 3}";
    gate(schema).judges("[1, 0, 1]|[1, 1, 1]|{}", "[]|[1, 0]|[1, 1, 1, 1]");
    gate(&in_draft(DRAFT_6, schema)).judges("[1]|[1, 1, 1, 1]", "[0]");
}

#[test]
fn unique_items_of_any_value_or_of_a_few() {
    gate("{'uniqueItems': true}")
        .judges("[1, '1', [1], true]", "[1, 1.0]|[{'a': 1, 'b': 2}, {'b': 2, 'a': 1}]");
    gate("{'uniqueItems': true, 'items': {'anyOf': [{'enum': ['r', 2]}, {'type': 'boolean'}]}}")
        .judges("['r', 2, true, false]", "[2, 'r', 2.0]|[true, true]|['w']");
    gate("{'uniqueItems': true, 'prefixItems': [true, true], 'items': {'const': 1}}")
        .judges("[2, 3, 1]", "[2, 2]|[1, 2, 1]");
}

#[test]
fn only_the_branches_that_hold_evaluate_members() {
    gate(
        "{'anyOf': [{'properties': {'a': {'const': 1}}}, {'patternProperties': {'^b': {'const': 2}}}],
          'if': {'required': ['a']}, 'then': {'properties': {'c': true}},
          'not': {'properties': {'d': true}, 'required': ['never']},
          'unevaluatedProperties': false}",
    )
    .judges("{'a': 1, 'bb': 2, 'c': 0}|{'b': 2}|{}", "{'a': 0}|{'a': 1, 'b': 0}|{'c': 0}|{'d': 0}");
}

#[test]
fn contains_evaluates_items_only_in_2020() {
    let schema = "{'contains': {'type': 'string'}, 'unevaluatedItems': {'type': 'null'}}";
    gate(schema).judges("['a', null, 'b']", "['a', 1]");
    gate(&in_draft(DRAFT_2019, schema)).judges("", "['a']");
}

#[test]
fn formats_are_annotations_unless_asserted() {
    let schema = "{'allOf': [{'format': 'ipv4'}, {'format': 'colour'}]}";
    let plain = read(schema, |_| {}).unwrap();
    assert!(plain.unchecked().eq(["format `colour`", "format `ipv4`"]));
    Gate::new(&plain).judges("'x'", "");
    let asserted = read(schema, |options| options.assert_format = true).unwrap();
    assert!(asserted.unchecked().eq(["format `colour`"]));
    Gate::new(&asserted).judges("'10.0.0.1'|1", "'x'");
}
