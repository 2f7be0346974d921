//! The types and the errors for schemas that are written by hand.

use alloc::{
    format,
    string::{String, ToString},
    vec::Vec,
};

use super::{outline, plan, read};
use crate::{
    automata::Budget,
    structs::{StructErrorKind, StructOptions},
};

/// Each case is a schema, flags, and the outline of its struct or else the error.
#[track_caller]
fn check(file: &str, cases: &[(&str, &str, &str)]) {
    let wrong = cases.iter().filter_map(|&(schema, flags, expected)| {
        let found = plan(file, schema, flags).map_or_else(|it| it.to_string(), |it| outline(&it));
        (found != expected)
            .then(|| format!("{schema} {flags}\n  gives {found}\n  not   {expected}"))
    });
    let wrong: Vec<_> = wrong.collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// A grammar whose root `r` has this content, in which `a` to `d` are elements that hold a byte.
fn grammar(content: &str) -> String {
    let elements = ["a", "b", "c", "d"].map(|it| format!("{it} = element {it} {{ xsd:byte }}\n"));
    format!("start = element r {{ {content} }}\n{}", elements.concat())
}

#[track_caller]
fn check_content(cases: &[(&str, &str, &str)]) {
    let schemas: Vec<_> = cases.iter().map(|case| grammar(case.0)).collect();
    let cases = cases.iter().zip(&schemas).map(|(case, schema)| (&schema[..], case.1, case.2));
    check("a.rnc", &cases.collect::<Vec<_>>());
}

#[test]
fn scalars_take_the_least_room() {
    check(
        "a.cddl",
        &[
            (
                "r = {a: 0..255, b: 0..256, c: -128..127, d: -129..0}",
                "",
                "{a: u8, b: u16, c: i8, d: i16}",
            ),
            ("r = {a: uint, b: int, c: 0..4294967295}", "", "{a: u64, b: i64, c: u32}"),
            ("r = {version: 1, ? debug: null, a: bool}", "", "{debug?: unit, a: bool}"),
            ("r = {? a: (0..9) .default 3, ? b: 0..9}", "", "{a: u8, b?: u8}"),
            ("r = {(a: 0..9, ? b: (0..9) .default 3) // c: 0..9}", "", "{a?: u8, b?: u8, c?: u8}"),
            ("r = {a: tstr .size (0..4), b: bstr}", "--max-length 9", "{a: text(4), b: bytes(9)}"),
            ("r = {a: tstr .size (0..4)}", "--max-length a=2 --max-length /a=7", "{a: text(7)}"),
            (r#"r = {a: "on" / "off", b: int}"#, "--text a --text b", "{a: text(3), b: text(60)}"),
            ("r = 0..9", "", "{value: u8}"),
        ],
    );
}

#[test]
fn groups_become_unions_and_lists() {
    check_content(&[
        ("a, (b, c)?", "", "{a: i8, b?: i8, c?: i8}"),
        ("a, (b | c)", "", "{a: i8, b_or_c: <b: i8, c: i8>}"),
        ("element x { a | b | c | d }", "", "{x: <a: i8, b: i8, c: i8, d: i8>}"),
        ("a, (b* | c)", "--max-items 3", "{a: i8, b_or_c?: <b: i8[3], c: i8>}"),
        ("(a+ | b)*", "--max-items 3", "{a_or_b: <a: i8, b: i8>[3]}"),
        ("(a, b?)*", "--max-items b=3", "{a_and_b: {a: i8, b?: i8}[3]}"),
        ("(a?, b)*", "--max-items 3", "{a: i8[3], b: i8[3]}"),
        ("element x { empty }*", "--max-items 3", "{x: {}[3]}"),
        (
            "element x { xsd:hexBinary }*",
            "--max-items 3 --max-length 2",
            "{x: {value: bytes(2)}[3]}",
        ),
    ]);
}

#[test]
fn items_become_lists_structs_and_unions() {
    check(
        "a.cddl",
        &[
            ("r = {? a: [0*2 bool], ? b: [1*2 bool]}", "", "{a?: bool[2], b: bool[2]}"),
            ("r = [* [0*2 bool]]", "--max-items 5", "{items: {items: bool[2]}[5]}"),
            (
                "r = {a: bool / null, b: [0*2 (bool / null)]}",
                "",
                "{a?: bool, b: {value?: bool}[2]}",
            ),
            ("r = #6.1(null) / #6.2(bool)", "", "{value: <tag_1: unit, tag_2: bool>}"),
            (
                "r = decfrac",
                "--max-length 8",
                "{exponent: i64, mantissa: <integer: i64, biguint: bytes(8), bignint: bytes(8)>}",
            ),
            ("r = {a: bool / 0..9}", "", "{a: <boolean: bool, integer: u8>}"),
            ("r = #6.18([? id: 0..9, on: bool])", "", "{id?: u8, on: bool}"),
            ("r = [2*2 a: 0..9, b: 0..9]", "", "{a: u8[2], b: u8}"),
            ("r = [get: 0, id: 0..9] / [set: 1, to: 0..9]", "", "{value: <get: u8, set: u8>}"),
            ("r = {1 => bool, -2 => bool}", "--skip 1", "{key_minus_2: bool}"),
        ],
    );
}

const TRACK: &str = "element t { a, element s { element p { b, c }* }* }*, d";

#[test]
fn paths_pick_what_is_kept() {
    check_content(&[
        (TRACK, "--keep p --each p", "{t: {s: {p: {b: i8, c: i8}[each]}}}"),
        (
            TRACK,
            "--each p --skip c --max-items t=2",
            "{t: {a: i8, s: {p: {b: i8}[each]}}[2], d: i8}",
        ),
        (TRACK, "--keep /r/d", "{d: i8}"),
        ("(a | b)*", "--keep b --max-items 2", "{b: i8[2]}"),
        ("(a | b)*", "--each a --max-items 2", "{a: i8[each], b: i8[2]}"),
        (TRACK, "--keep /r/a", "the path `/r/a` of --keep matches nothing"),
        (TRACK, "--each d", "the path `d` of --each matches no list"),
    ]);
}

#[test]
fn a_type_is_split_only_where_the_options_differ() {
    let schema = "r = {a: point, b: point, c: point}\npoint = {x: int, name: tstr}";
    let count = |flags| plan("a.cddl", schema, flags).unwrap().types.len();
    assert_eq!(count("--max-length 8"), 2);
    assert_eq!(count("--max-length 8 --max-length /b/name=8"), 2);
    assert_eq!(count("--max-length 8 --max-length /b/name=9"), 3);
}

#[test]
fn roots_are_those_that_nothing_contains() {
    let elements = "<!ELEMENT a (c?)> <!ELEMENT c (#PCDATA)>";
    check(
        "a.dtd",
        &[
            (elements, "--max-length 4", "{c?: text(4)}"),
            (
                &format!("{elements} <!ELEMENT b EMPTY>"),
                "--max-length 4",
                "{root: <a: {c?: text(4)}, b: unit>}",
            ),
        ],
    );
}

const TREE: &str = "r = {on: bool, ? left: r}";

#[test]
fn recursion_is_cut_where_the_paths_end() {
    check(
        "a.cddl",
        &[
            (
                TREE,
                "",
                "`/left` has no layout, as it is recursive: give --skip-obstacles, or --skip /left",
            ),
            (TREE, "--skip-obstacles", "{on: bool}"),
            (
                "r = {a: t, b: all}\nall = [0*2 t]\nt = {on: bool, c: all}",
                "--skip-obstacles",
                "{a: {on: bool}, b: {on: bool}[2]}",
            ),
            (TREE, "--skip /left/left", "{on: bool, left?: {on: bool}}"),
            (TREE, "--keep /left/on", "{left?: {on: bool}}"),
        ],
    );
    let omitted = plan("a.cddl", TREE, "--skip-obstacles").unwrap().omitted;
    assert_eq!(omitted, [("/left".into(), "it is recursive".into())]);
}

#[test]
fn types_that_all_contain_one_another_are_not_chained() {
    let names: Vec<_> = (0..40).map(|it| format!("e{it}")).collect();
    let elements = names.iter().map(|it| format!("<!ELEMENT {it} ({})*>", names.join("|")));
    let schema = format!("<!ELEMENT r (e0)>{}", elements.collect::<String>());
    let plan = plan("a.dtd", &schema, "--skip-obstacles --max-items 9").unwrap();
    assert_eq!(plan.header.levels, 3);
}

#[test]
fn callbacks_need_no_bounds() {
    let levels = |schema| plan("a.cddl", schema, "--typed").unwrap().header.levels;
    assert_eq!([levels(TREE), levels("r = {a: [* {b: int}]}")], [32, 4]);
    let plan = plan("a.cddl", r#"r = {a: [* tstr], b: "x" / "y"}"#, "--typed").unwrap();
    assert_eq!((plan.header.buffer, plan.types.len(), plan.steps.len()), (260, 2, 0));
    assert_eq!(plan.names, ["r", "a", "b"]);
}

#[test]
fn the_flags_that_an_error_names_cure_it() {
    let schema = r#"r = {a: p, "x/y\n": p, c: [* bool], d: [? int, int], e: any, ? f: r}
                    p = {name: tstr}"#;
    let error = plan("a.cddl", schema, "").unwrap_err();
    let paths: Vec<_> = error.obstacles().map(|(path, _)| path).collect();
    assert_eq!(paths, ["/f", "/a/name", r"/x~1y\x0A/name", "/c", "/d", "/e"]);
    let cures = error.obstacles().map(|(_, line)| line.rsplit_once(", or ").unwrap().1);
    let flags = cures.collect::<Vec<_>>().join(" ").replace("=N", "=4");
    assert_eq!(
        outline(&plan("a.cddl", schema, &flags).unwrap()),
        "{a: {name: text(4)}, x/y\n: {name: text(4)}, c: bool[4]}"
    );
}

#[test]
fn limits_are_named() {
    check(
        "a.cddl",
        &[
            (
                "r = {a: tstr / bstr}",
                "",
                "`/a` has no greatest length: give --max-length N, or --max-length /a=N",
            ),
            (
                r#"r = {? a: tstr .default "seven77"}"#,
                "--max-length 4",
                "`/a` has no room for its default: give --max-length /a=7",
            ),
            (
                "r = {a: bool, b: {c: [* int]}}",
                "--max-items 3000000",
                "the struct takes 16 MiB or more, above all as `/b/c` has room for 3000000 items: \
                 give a smaller --max-items N, --max-items /b/c=N, --each /b/c, or --skip /b/c",
            ),
            (
                "r = {a: [0*9 {b: tstr}]}",
                "--max-length 2000000",
                "the struct takes 16 MiB or more, above all as `/a/b` has room for 2000000 bytes: \
                 give --max-length /a/b=N, or --skip /a/b",
            ),
        ],
    );
    let values: Vec<_> = (0..70).map(|it| format!("\"{it:01000}\"")).collect();
    let error = plan("a.cddl", &format!("r = {}", values.join(" / ")), "").unwrap_err();
    assert_eq!(error.kind(), StructErrorKind::Obstacle);
    assert!(error.to_string().contains("more bytes of names and values"), "{error}");
}

#[test]
fn paths_are_counted_and_not_followed() {
    let rules = (0..60).map(|it| format!("r{it} = {{a: r{0}, b: r{0}}}\n", it + 1));
    let schema = rules.collect::<String>() + "r60 = tstr";
    let error = plan("a.cddl", &schema, "").unwrap_err();
    assert_eq!(error.obstacles().count(), 10);
    assert!(error.to_string().ends_with("and over a million more"), "{error}");
}

#[test]
fn a_struct_may_be_too_large_without_any_bound() {
    let rules: String = (0..24).map(|n| format!("r{n} = {{a: r{0}, b: r{0}}}\n", n + 1)).collect();
    let error = plan("a.cddl", &(rules + "r24 = int"), "").unwrap_err();
    assert_eq!(error.to_string(), "the struct takes 16 MiB or more, as it has so many fields");
}

#[test]
fn each_use_of_an_enumeration_is_charged() {
    let list = |each: fn(u32) -> String| (0..300).map(each).collect::<String>();
    let (members, values) = (list(|n| format!("m{n}: e, ")), list(|n| format!("\"v{n}\" / ")));
    let (schema, compiled) = read("a.cddl", &format!("r = {{{members}}} e = {values} \"v\""));
    let shapes = schema.shapes().unwrap().normalized(Budget::DEFAULT).unwrap();
    let options = StructOptions { budget: Budget::new(1_000_000, u64::MAX), ..Default::default() };
    let error = crate::structs::plan::make(&shapes, &compiled.image(), &options).unwrap_err();
    assert!(error.to_string().contains("steps"), "{error}");
}
