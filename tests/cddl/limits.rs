//! What gets no verdict, and large schemas that do get one.

use treegate::schema::{NoFiles, ReadLimit, ReadOptions, Resource, Schema, Severity};

use crate::{check, read};

#[track_caller]
fn limit(cddl: &str, words: &str) {
    let error = read(cddl).unwrap_err();
    assert_eq!(error.severity, Severity::Limit, "{error}");
    assert!(error.message.contains(words) && !error.places.is_empty(), "{error}");
}

/// Rules `r0` to `rN`, each `template` with `@` for the next one's name. The last one is `last`.
fn chain(template: &str, count: usize, last: &str) -> String {
    let rule = |n| format!("r{n} = {}\n", template.replace('@', &format!("r{}", n + 1)));
    (0..count).map(rule).collect::<String>() + &format!("r{count} = {last}\n")
}

#[test]
fn what_is_not_implemented_is_named() {
    limit("a = tstr .b64u bstr", "`.b64u`");
    limit("a = 1\nunused = bstr .json any", "`.json`");
    limit("a = (1 / 2) .plus 10", "not a literal");
    limit("a = 'x' .cat tstr", "not a literal");
    limit("a = [g]\ng = (1, ? g)", "`g` is a group within itself");
    limit("a = {* (int => 1, tstr => 2)}", "rounds of a group of several entries");
    limit("a = {*2 (int ^ => 1, tstr => 2)}", "a cut on several keys");
    limit("a = {? h'01' => 1, * bstr .cbor int => 2}", "a `.cbor` key");
    limit("a = bstr .size (uint .bits 1)", "`.bits`");
    limit("a = 18446744073709551616", "more than 64 bits");
    limit("a = tstr .abnf 'x\nx = \"(\" [x] \")\"\n'", "recurs");
}

#[test]
fn depth_is_bounded() {
    let nested = |depth| format!("a = {}int{}", "[".repeat(depth), "]".repeat(depth));
    read(&nested(127)).unwrap();
    limit(&nested(128), "128 levels");
    read(&chain("@ / 1", 250, "0")).unwrap();
    limit(&chain("@ / 1", 260, "0"), "256 levels");
    limit(&chain("@ .plus 1", 260, "0"), "256 levels");
    for brackets in ["[r0]", "{r0}"] {
        read(&format!("a = {brackets}\n{}", chain("? (@, 1 => 1)", 60, "0 => 0"))).unwrap();
        limit(&format!("a = {brackets}\n{}", chain("? (@, 1 => 1)", 70, "0 => 0")), "128 levels");
    }
}

#[test]
fn names_and_containers_nest_to_any_depth() {
    check(&chain("@", 1000, "0"), "0", "1");
    read(&chain("[{1: #6.1(bstr .cbor @)}]", 300, "0")).unwrap();
}

#[test]
fn sizes_are_bounded() {
    limit("a = [*5000 int, int]", "4096 positions");
    let rivals: String = (0..11).map(|n| format!("int => {n},")).collect();
    limit(&format!("a = {{{rivals}}}"), "10 counted entries");
}

#[test]
fn growth_is_charged_to_the_budget() {
    let wide =
        |entry: &str| (0..40).map(|n| entry.replace('@', &n.to_string())).collect::<String>();
    let mut options = ReadOptions::default();
    options.budget = options.budget.divided_by(500);
    for cddl in [
        chain("@ .cat @", 60, r#""x""#),
        chain("@ .cat @", 60, r#""""#),
        format!("a = [r0]\n{}", chain("(@, @)", 60, "1")),
        format!("a = {{r0}}\n{}", chain("? (@, @)", 60, "1 => 1")),
        format!("a = &r0\n{}", chain("? (@, @)", 60, "1")),
        "a = g<1>\ng<t> = [g<[t]>]".into(),
        "a = g<1>\ng<t> = g<[t]>".into(),
        "a = [*1000000000000 (1, 2)]".into(),
        format!("a = {{{}}}", wide("* [@] => @,")),
        format!("a = {{{} + tstr => any}}", wide(r#"? ("a@" => 1, "b@" => 2),"#)),
    ] {
        let error = Schema::read(&Resource::new("s.cddl", &*cddl), &mut NoFiles, &options).err();
        assert_eq!(error.and_then(|it| it.limit()), Some(ReadLimit::Budget), "{cddl}");
    }
}
