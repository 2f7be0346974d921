//! Modules that use the names of another, which is not given.

use treegate::schema::{NoFiles, ReadOptions, Resource, Schema};
use treegate::{Format, Limit, Stop, Validator};

use crate::{Item, check, image, read};

/// As [`check`] for a module with an import, and the `open` items get no verdict.
#[track_caller]
fn check_module(rules: &str, valid: &str, invalid: &str, open: &str) {
    let cddl = format!("{rules}\n;# import other");
    check(&cddl, valid, invalid);
    let (compiled, mut memory) = (image(&cddl), vec![0; 1 << 14]);
    for (text, size) in open.split_terminator('|').flat_map(|text| [(text, 1), (text, usize::MAX)])
    {
        let mut validator = Validator::new(compiled.image(), Format::Cbor, &mut memory).unwrap();
        let fed = Item::parse(text).cbor(true).chunks(size).try_for_each(|it| validator.feed(it));
        assert_eq!(fed, Err(Stop::Limit(Limit::Value)), "{text} under {rules}");
        assert!(validator.report().unwrap().message().to_string().contains("does not define"));
    }
}

#[test]
fn an_undefined_type_gives_no_verdict_on_any_kind() {
    let all = r#"1|1.5|null|true|""|"x"|h''|[]|[1]|{}|{1: 1}|1(1)"#;
    check_module("a = b", "", "", all);
    check_module("a = any .ne b<int>", "", "", all);
    check_module("a = b .and (any .ne c)", "", "", all);
    let members = "{1: 1}|{1: null}|{1: []}|{1: {}}|{1: [[1]]}|{1: h'01'}";
    check_module("a = {? 1 => b}", "{}", "{2: 0}|[]", members);
}

#[test]
fn what_does_not_depend_on_it_keeps_its_verdict() {
    check_module("a = int / b", "1", "", "null");
    check_module("a = [* x: int / #6.1(b)]", "[]|[1]", "[null]|[2(1)]", "[1, 1(1)]");
    check_module("a = bstr .cbor b", "", "h''|h'ff'|1", "h'01'|h'80'");
    check_module("a = 1\nunused = [b]", "1", "2", "");
}

#[test]
fn it_may_be_a_group_a_key_or_a_value() {
    check_module("a = [int, b]", "", "1|{}", "[]|[1]|[1, 2, 3]");
    check_module("a = {b, * any => any}", "", "[]", "{}|{1: 1}");
    check_module("a = {? (tstr .size b) ^ => 1, * any => any}", "", "[]", r#"{"x": 2}"#);
    for rules in ["a = &b", "a = 0 .. b", "a = uint .bits b", "a = ~b", "a = #6.<b>(any) / 2"] {
        check_module(rules, "", "", "1");
    }
}

#[test]
fn each_name_gets_one_warning() {
    let schema = read("a = [b, b, c]\n  ;# include other").unwrap();
    assert_eq!(schema.warnings().len(), 2);
    assert!(schema.warnings()[1].message.starts_with("`c` is not defined"));
    let mut options = ReadOptions::default();
    options.lenient = true;
    let schema = Schema::read(&Resource::new("s.cddl", "a = b"), &mut NoFiles, &options).unwrap();
    assert!(schema.warnings()[0].message.contains("no verdict"));
}
