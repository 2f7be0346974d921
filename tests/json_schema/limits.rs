//! Deep schemas need no stack, and what can explode stops at the budget.

use treegate::schema::ReadLimit;

use crate::*;

/// Far more levels than a test's stack has room for frames.
const DEEP: usize = 20_000;

/// `count` copies of `template`, with `@` for the copy's number and `^` for the next.
fn each(template: &str, count: usize) -> String {
    let copy = |n: usize| template.replace('@', &n.to_string()).replace('^', &(n + 1).to_string());
    (0..count).map(copy).collect::<Vec<_>>().join(", ")
}

#[test]
fn depth_takes_no_stack() {
    let nest = |open: &str, core: &str, close: &str| {
        [&open.repeat(DEEP), core, &close.repeat(DEEP)].concat()
    };
    gate(&nest("{'not': ", "{'const': 1}", "}")).judges("1", "2");
    assert!(read(&nest("{'items': ", "false", "}"), |_| {}).is_ok());
    assert!(read(&format!("{{'const': {}}}", nest("[", "1", "]")), |_| {}).is_ok());
}

#[test]
fn a_chain_of_references_takes_no_stack() {
    let chain = each("'d@': {'$ref': '#/$defs/d^'}", DEEP);
    let end = format!("'d{DEEP}': {{'properties': {{'a': true}}}}");
    gate(&format!(
        "{{'$ref': '#/$defs/d0', 'unevaluatedProperties': false, '$defs': {{{chain}, {end}}}}}"
    ))
    .judges("{'a': 1}", "{'b': 1}");
}

#[test]
fn shared_definitions_are_not_unfolded() {
    let chain = each(
        "'d@': {'anyOf': [{'$ref': '#/$defs/d^', 'minProperties': 1}, {'$ref': '#/$defs/d^'}]}",
        60,
    );
    let end = "'d60': {'properties': {'a': true}}";
    gate(&format!(
        "{{'$ref': '#/$defs/d0', 'unevaluatedProperties': false, '$defs': {{{chain}, {end}}}}}"
    ))
    .judges("{'a': 1}", "{'b': 1}");
}

#[test]
fn independent_choices_do_not_multiply() {
    let choices =
        each("{'anyOf': [{'properties': {'a@': {'const': 1}}}, {'required': ['b@']}]}", 200);
    gate(&format!("{{'allOf': [{choices}]}}"))
        .judges("{'a7': 1}|{'a199': 2, 'b199': 0}", "{'a199': 2}");
}

#[test]
fn dynamic_scopes_stop_at_the_budget() {
    // Each level binds its anchor in one of two ways. Long names spend the budget sooner.
    let name = "n".repeat(10_000);
    let branch =
        |id| format!("{{'$id': '{id}@', '$dynamicAnchor': '{name}@', '$ref': 'top#/$defs/d^'}}");
    let levels = each(&format!("'d@': {{'anyOf': [{}, {}]}}", branch("a"), branch("b")), 30);
    let schema =
        format!("{{'$id': 'top', '$ref': '#/$defs/d0', '$defs': {{{levels}, 'd30': true}}}}");
    assert_eq!(refused(&schema, Severity::Limit, "budget").limit(), Some(ReadLimit::Budget));
}

#[test]
fn fixed_limits_are_named() {
    refused("{'contains': true, 'minContains': 1e10}", Severity::Limit, "4294967294");
    refused(r"{'pattern': '(a)\\1'}", Severity::Limit, "back-reference");
    let endless = in_draft("urn:meta", "{'title': ''}");
    Files(&[("s.json", &endless), ("urn:meta", &endless)])
        .refused(Severity::Limit, "16 meta-schemas");
    let error =
        read("{'title': 'long enough'}", |options| options.max_schema_size = 9).unwrap_err();
    assert_eq!(error.limit(), Some(ReadLimit::SchemaSize));
}

#[test]
fn choices_that_are_met_from_the_inside_out_have_the_same_limit() {
    let definitions = each("'d^': {'required': ['@'], 'not': {'$ref': '#/$defs/d@'}}", 3000);
    let items = each("{'$ref': '#/$defs/d@'}", 3000);
    let schema = format!("{{'prefixItems': [{items}], '$defs': {{'d0': true, {definitions}}}}}");
    let error = treegate::compile(&read(&schema, |_| {}).unwrap(), &Default::default());
    assert!(error.unwrap_err().to_string().contains("400 deep"));
}

#[test]
fn a_full_table_is_reported_at_the_same_item_whatever_the_chunks() {
    let (gate, document) = (gate("{'uniqueItems': true}"), b"[1,null,[true],false]");
    let mut pointers = std::collections::BTreeSet::new();
    for size in 8..120 {
        let mut options = treegate::Options::DEFAULT;
        options.max_table = Some(size);
        let [whole, cut] = [document.len(), 1].map(|len| {
            let memory = &mut [0; 1024];
            let mut validator =
                Validator::with_options(gate.0.image(), Format::Json, &options, memory).unwrap();
            _ = document.chunks(len).try_for_each(|chunk| validator.feed(chunk));
            validator.report().map(|report| report.pointer().to_string())
        });
        assert_eq!(whole, cut, "a table of {size} bytes");
        pointers.insert(whole);
    }
    assert!(pointers.contains(&None) && pointers.contains(&Some("/1".into())), "{pointers:?}");
}
