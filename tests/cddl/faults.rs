//! Faulty schemas, and those that only get a warning.

use treegate::schema::{NoFiles, ReadOptions, Resource, Schema, Severity};

use crate::{check, read};

/// `cddl` is faulty at its `§`, which is taken out, and the message has `words`.
#[track_caller]
fn fault(cddl: &str, words: &str) {
    let before = &cddl[..cddl.find('§').unwrap()];
    let line = before.split('\n').count();
    let column = before.rsplit('\n').next().unwrap().chars().count() + 1;
    let error = read(&cddl.replace('§', "")).unwrap_err();
    let place = &error.places[0];
    assert_eq!(
        (error.severity, place.line, place.column),
        (Severity::Faulty, line, column),
        "{error}"
    );
    assert!(error.message.contains(words), "{error}");
}

#[test]
fn syntax() {
    fault("§; nothing", "at least one rule");
    fault("a §: int", "expected `=`");
    fault("a = §", "expected a type, found the end of the file");
    fault("a = [int\nb §= 1", "expected `]`");
    fault("a = {x: int§]", "expected `}`");
    fault("a = [1, §, 2]", "expected a type");
    fault("a = {1 / 2 §=> int}", "needs parentheses");
    fault("a = {§[1]: int}", "write `=>`");
    fault("a = uint .ge 1 §.le 2", "needs parentheses");
    fault("a = [§3*2 int]", "least count");
    fault("a = §#8", "major types");
    fault("§a<t, t> = t", "twice");
}

#[test]
fn literals() {
    fault("a = §\"x\nb = 1", "not closed");
    fault(r#"a = "é§\d""#, "no such escape");
    fault(r#"a = "§\uD800""#, "no such escape");
    fault(r#"a = "§\u{110000}""#, "no such escape");
    fault(r#"a = "§\'""#, "no such escape");
    fault("a = §h'123'", "pairs of hex digits");
    fault("a = §b64'A'", "base64");
    fault("a = §007", "needless 0");
    fault("a = 0b1§2", "binary digit");
}

#[test]
fn names() {
    fault("a = [§heder]\nheader = 1", "`heder` is not defined; did you mean `header`?");
    fault("a = 1\nb = §string", "did you mean `tstr`?");
    fault("a = §b..c\nb = 1\nc = 2", "needs spaces");
    fault("a =§\u{a0}1", "U+00A0");
    fault("a = §b\nb<t> = t", "takes 1 generic argument, not 0");
    fault("a = 1\n§a = 2", "already defined");
    fault("a = 1\n§a<t> /= t", "generic parameters");
}

#[test]
fn meanings() {
    fault("a = §a / int", "`a` is defined by itself");
    fault("§a = b\nb = a", "defined by itself");
    fault("a = [g, x: §g]\ng = (1, 2)", "a type is needed");
    fault("a = bstr .cbor §g\ng = (1, 2)", "a type is needed");
    fault("a = {§int}", "needs a key");
    fault("a = [§~b]\nb = 1", "`~` needs");
    fault("a = 1§..2.0", "two integers or two floats");
    fault("a = [int] §.size 1", "applies only to");
    fault("a = tstr .size §tstr", "integers are needed");
    fault("a = int .lt §uint", "one number");
    fault("a = tstr .regexp §\"(\"", "");
    fault("a = \"x\" §.cat h'ff'", "not UTF-8");
    fault("a = 1 §.plus \"x\"", "one number");
}

#[test]
fn a_root_must_be_a_type() {
    let error = |root: &str| {
        let mut options = ReadOptions::default();
        options.roots = vec![root.into()];
        let file = Resource::new("s.cddl", "first = 1\npair = (1, 2)");
        Schema::read(&file, &mut NoFiles, &options).unwrap_err().message
    };
    assert!(error("frist").contains("did you mean `first`?"));
    assert!(error("pair").contains("cannot be the root"));
}

#[test]
fn warnings() {
    let warning = |cddl: &str| read(cddl).unwrap().warnings()[0].message.clone();
    assert!(warning("g = (1, 2)\na = 1").contains("no document is valid"));
    check("g<t> = t\na = 1", "", "1");
    assert!(warning("a = 1\nb = {int}").contains("the root does not use this"));
    assert!(warning("a = uri\nuri = tstr").contains("takes the place of the prelude's"));
    check("a = [int, uint]\nuint = nil", "[1, null]", "[null, null]|[1, 1]");
}

#[test]
fn only_cddl_joins_cddl() {
    let files = [Resource::new("a.cddl", "a = 1"), Resource::new("b.dtd", "<!ELEMENT a EMPTY>")];
    let error = Schema::read_all(&files, &mut NoFiles, &ReadOptions::default()).unwrap_err();
    assert_eq!(error.places[0].location, "b.dtd");
}
